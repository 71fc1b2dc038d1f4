//! A simulated network as the source of a pipeline.

use std::sync::Arc;

use anyhow::Context;
use gratdiff_gnss::StationName;
use gratdiff_gnss::station::StationInfo;
use gratdiff_ingest::model::ModelSettings;
use gratdiff_node_agent::{AgentSettings, Roster};
use gratdiff_simulator::{Air, Scenario, Simulation, Station, Truth};

use super::pipeline::{Ingest, Observed, StationEpoch};

/// A simulation, and what its stations need to run.
pub struct SimulatedNetwork {
    /// The settings of its agents.
    pub agents: AgentSettings,
    simulation: Simulation,
    names: Vec<StationName>,
    infos: Vec<Arc<StationInfo>>,
}

impl SimulatedNetwork {
    /// Sets the scenario up.
    pub fn new(scenario: Scenario) -> anyhow::Result<Self> {
        let interval_s = scenario.interval_s;
        let simulation = Simulation::new(scenario).context("cannot simulate this")?;
        let stations = simulation.stations().iter();
        let (names, infos): (Vec<_>, Vec<_>) =
            stations.map(|station| (station.name.clone(), Arc::new(station.info.clone()))).unzip();
        let positions_m = infos.iter().map(|info| info.approximate_position_m);
        let roster = Arc::new(Roster::by_region(names.iter().cloned().zip(positions_m).collect())?);
        let agents = AgentSettings::new(names[0].clone(), roster, interval_s);
        Ok(Self { agents, simulation, names, infos })
    }

    /// The same with another atmosphere.
    #[must_use]
    pub fn with_air(self, air: Air) -> Self {
        Self { simulation: self.simulation.with_air(air), ..self }
    }

    /// Its stations.
    pub fn stations(&self) -> &[Station] {
        self.simulation.stations()
    }

    /// Ingest for its stations.
    pub fn ingest(&self) -> Ingest {
        let settings =
            ModelSettings { systems: self.simulation.systems(), ..ModelSettings::default() };
        Ingest::new(&self.names, &self.agents.roster, &settings)
    }

    /// The next epoch as the network sees it, and its truth.
    pub fn next_epoch(&mut self) -> (Observed, Truth) {
        let step = self.simulation.next_epoch();
        let stations = step.epochs.into_iter().zip(&self.infos).map(|(epoch, info)| StationEpoch {
            epoch: Some(epoch),
            info: info.clone(),
            ..StationEpoch::default()
        });
        let products = Arc::new(self.simulation.products().clone());
        (Observed { time: step.time, products, stations: stations.collect() }, step.truth)
    }
}

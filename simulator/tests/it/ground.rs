//! A simulated network's ingest, and the errors of the clocks that come of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, StationName};
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_monitor::compare::{ClockSeries, Comparison, Settings, compare};
use gratdiff_node_agent::{AgentSettings, Roster};
use gratdiff_simulator::{Scenario, Simulation, Truth};
use gratdiff_wire::StationModel;
use gratdiff_wire::solution::SatClock;

pub struct Ground {
    pub simulation: Simulation,
    pub modellers: Vec<Modeller>,
    roster: Arc<Roster>,
    /// The clocks that give true ranges with the network's orbits, whose radial error they absorb.
    pub truth: ClockSeries,
    /// All that was true at the last epoch.
    pub last: Option<Truth>,
}

impl Ground {
    pub fn new(scenario: Scenario) -> Self {
        let simulation = Simulation::new(scenario).unwrap();
        let modeller = |name: &StationName| Modeller::new(name.clone(), ModelSettings::default());
        let modellers =
            simulation.stations().iter().map(|station| modeller(&station.name)).collect();
        let placed = simulation.stations().iter();
        let placed =
            placed.map(|station| (station.name.clone(), station.info.approximate_position_m));
        let roster = Arc::new(Roster::by_region(placed.collect()).unwrap());
        Self { simulation, modellers, roster, truth: ClockSeries::new(), last: None }
    }

    pub fn settings(&self) -> AgentSettings {
        let first = self.roster.stations()[0].clone();
        AgentSettings::new(first, self.roster.clone(), self.simulation.scenario().interval_s)
    }

    /// The next epoch's models, in the roster's order.
    pub fn next_epoch(&mut self) -> (GpsTime, Vec<Option<StationModel>>) {
        let step = self.simulation.next_epoch();
        let products = self.simulation.products();
        let sky = Sky::at(step.time, products, self.simulation.systems());
        for seen in sky.satellites() {
            let truth = step.truth.satellite(seen.sat).unwrap();
            let radial_m = seen.position_m.norm() - truth.motion.position_m.norm();
            self.truth
                .entry(seen.sat)
                .or_default()
                .push((step.time, (truth.clock_m + radial_m) / LIGHT_M_S));
        }
        let stations = self.modellers.iter_mut().zip(self.simulation.stations()).zip(&step.epochs);
        let models = stations.map(|((modeller, station), epoch)| {
            Some(modeller.model(epoch, &station.info, &sky, products))
        });
        let mut models: Vec<_> = models.collect();
        models.sort_by_key(|model| model.as_ref().map(|model| self.roster.place(&model.station)));
        self.last = Some(step.truth);
        (step.time, models)
    }
}

#[derive(Default)]
pub struct Published {
    clocks: ClockSeries,
    sigmas_m: BTreeMap<(Sat, GpsTime), f64>,
}

impl Published {
    /// Gives how many clocks were not withheld.
    pub fn add(&mut self, time: GpsTime, clocks: &[SatClock]) -> usize {
        let clocks = clocks.iter().filter(|clock| clock.withheld.is_none());
        for clock in clocks.clone() {
            self.clocks.entry(clock.sat).or_default().push((time, clock.clock_m / LIGHT_M_S));
            self.sigmas_m.insert((clock.sat, time), clock.sigma_m);
        }
        clocks.count()
    }

    /// Every arc counts, however short.
    pub fn against(&self, truth: &ClockSeries) -> Comparison {
        compare(&self.clocks, truth, Settings { warm_up_s: Some(0.0), min_arc_s: Some(0.0) })
            .unwrap()
    }

    /// The largest error in multiples of its stated sigma, beyond an offset per epoch and per arc.
    pub fn worst_sigmas(&self, comparison: &Comparison) -> f64 {
        let errors = comparison.arcs.iter().flat_map(|arc| {
            arc.errors_ns.iter().map(|&(time, error_ns)| (arc.sat, time, error_ns))
        });
        errors
            .map(|(sat, time, error_ns)| {
                error_ns.abs() * 1e-9 * LIGHT_M_S / self.sigmas_m[&(sat, time)]
            })
            .fold(0.0, f64::max)
    }
}

/// The root mean square of all errors.
pub fn std_ns(comparison: &Comparison) -> f64 {
    let errors: Vec<f64> =
        comparison.arcs.iter().flat_map(|arc| &arc.errors_ns).map(|error| error.1).collect();
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

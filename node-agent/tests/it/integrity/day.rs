//! A network's observations in memory, read or simulated once for all tests.

use std::path::Path;
use std::sync::OnceLock;

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, StationName, Systems};
use gratdiff_ingest::inputs::discover;
use gratdiff_monitor::compare::{ClockSeries, read_clocks};
use gratdiff_simulator::{Scenario, Simulation};

use super::outcome::Outcome;

pub const INTERVAL_S: f64 = 30.0;

/// One epoch of the whole network.
#[derive(Clone)]
pub struct Moment {
    pub time: GpsTime,
    pub products: Products,
    pub epochs: Vec<Option<Epoch>>,
}

pub struct Day {
    pub systems: Systems,
    pub names: Vec<StationName>,
    pub infos: Vec<StationInfo>,
    pub moments: Vec<Moment>,
    pub truth: ClockSeries,
    clean: OnceLock<Outcome>,
}

impl Day {
    /// The whole of 2016-005, in GPS, GLONASS and Galileo.
    pub fn real(data: &Path) -> &'static Self {
        static DAY: OnceLock<Day> = OnceLock::new();
        DAY.get_or_init(|| Self {
            truth: read_clocks(&data.join("network-2016-005/truth/gbm18782.sp3.gz"))
                .unwrap()
                .content,
            ..Self::read(data, ["network-2016-005/input", "models"], "GRE", 24.0)
        })
    }

    /// Two hours of twenty simulated stations, in GPS and Galileo.
    pub fn simulated() -> &'static Self {
        static DAY: OnceLock<Day> = OnceLock::new();
        DAY.get_or_init(|| Self::simulate(240))
    }

    /// A whole day of the same.
    pub fn simulated_whole() -> &'static Self {
        static DAY: OnceLock<Day> = OnceLock::new();
        DAY.get_or_init(|| Self::simulate(2880))
    }

    /// A real day without its true clocks.
    pub fn read(data: &Path, folders: [&str; 2], systems: &str, hours: f64) -> Self {
        let inputs = discover(&folders.map(|folder| data.join(folder))).unwrap();
        let mut products = Products::default();
        for (kind, path) in &inputs.product_files {
            products.load(*kind, path).unwrap();
        }
        let start = inputs
            .stations
            .iter()
            .filter_map(|files| files.span().0)
            .min()
            .unwrap()
            .rounded_to(INTERVAL_S);
        let moment = |index: usize| Moment {
            time: start.plus_seconds(INTERVAL_S * index as f64),
            products: products.clone(),
            epochs: vec![None; inputs.stations.len()],
        };
        let mut moments: Vec<Moment> =
            (0..(hours * 3600.0 / INTERVAL_S) as usize).map(moment).collect();
        for (place, files) in inputs.stations.iter().enumerate() {
            let mut source = files.open();
            while let Some(epoch) = source.next_epoch() {
                let index = epoch.time.seconds_since(start) / INTERVAL_S;
                let Some(moment) = moments.get_mut(index.round() as usize) else { break };
                if (index - index.round()).abs() < 1e-3 {
                    moment.epochs[place] = Some(epoch);
                }
            }
        }
        Self {
            systems: systems.parse().unwrap(),
            names: inputs.stations.iter().map(|files| files.name().clone()).collect(),
            infos: inputs.stations.iter().map(|files| files.info().clone()).collect(),
            moments,
            truth: ClockSeries::new(),
            clean: OnceLock::new(),
        }
    }

    fn simulate(epochs: usize) -> Self {
        let systems = "GE".parse().unwrap();
        let scenario =
            Scenario { stations: 20, systems, interval_s: INTERVAL_S, ..Scenario::default() };
        let mut simulation = Simulation::new(scenario).unwrap();
        let mut truth = ClockSeries::new();
        let moment = |_| {
            let step = simulation.next_epoch();
            let products = simulation.products().clone();
            for sat in &step.truth.satellites {
                // A clock absorbs the radial error of the orbit that it belongs to.
                let Some(used) = products.orbits.motion(sat.sat, step.time) else { continue };
                let radial_m = used.position_m.norm() - sat.motion.position_m.norm();
                truth
                    .entry(sat.sat)
                    .or_default()
                    .push((step.time, (sat.clock_m + radial_m) / LIGHT_M_S));
            }
            Moment {
                time: step.time,
                products,
                epochs: step.epochs.into_iter().map(Some).collect(),
            }
        };
        let moments = (0..epochs).map(moment).collect();
        Self {
            systems: simulation.scenario().systems,
            names: simulation.stations().iter().map(|station| station.name.clone()).collect(),
            infos: simulation.stations().iter().map(|station| station.info.clone()).collect(),
            moments,
            truth,
            clean: OnceLock::new(),
        }
    }

    pub fn place(&self, station: &str) -> usize {
        self.names.iter().position(|name| name.as_str() == station).unwrap()
    }

    /// Minutes into the day.
    pub fn minutes(&self, time: GpsTime) -> f64 {
        time.seconds_since(self.moments[0].time) / 60.0
    }

    /// The run without a fault.
    pub fn clean(&'static self) -> &'static Outcome {
        self.clean.get_or_init(|| self.run(|_| ()))
    }
}

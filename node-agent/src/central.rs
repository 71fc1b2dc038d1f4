//! The reference solver: the agents' equations, summed and solved in one place (the paper's C-BLUE).

use std::sync::Arc;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::solution::Convergence;
use gratdiff_wire::{Solution, StationModel};

use crate::Tuning;
use crate::estimator::{Estimator, Seat};
use crate::network::Network;
use crate::summary::mix_summaries;

/// All stations' filters, with no messages between them.
#[derive(Debug)]
pub struct Central {
    estimators: Vec<Estimator>,
    tuning: Tuning,
    /// The last epoch, and the shortest step between epochs so far.
    pace: Option<(GpsTime, f64)>,
}

impl Central {
    /// A solver for these stations.
    pub fn new(stations: &[StationName], tuning: Tuning) -> Self {
        Self {
            estimators: stations
                .iter()
                .map(|station| Estimator::new(station.clone(), tuning.clone()))
                .collect(),
            tuning,
            pace: None,
        }
    }

    /// Solves one epoch. `models` has one entry for each station, in order.
    pub fn solve(
        &mut self,
        time: GpsTime,
        models: Vec<Option<StationModel>>,
    ) -> Vec<Arc<Solution>> {
        let agents = self.estimators.len();
        let shortest =
            |(last, shortest_s): (GpsTime, f64)| time.seconds_since(last).min(shortest_s);
        let step_s = self.pace.map(shortest);
        self.pace = Some((time, step_s.unwrap_or(f64::INFINITY)));
        let interval_s = step_s.unwrap_or(1.0);
        let stations = self.estimators.iter_mut().zip(models).enumerate();
        let opened: Vec<_> = stations
            .map(|(place, (estimator, model))| {
                estimator.open(time, Seat { place, agents, interval_s }, model)
            })
            .collect();
        let parts: Vec<_> = opened.iter().map(|opened| (1.0, &opened.summary)).collect();
        let network = Network::solve(&mix_summaries(&parts), &self.tuning).unwrap_or_default();
        let close = |(estimator, opened): (&mut Estimator, _)| {
            Arc::new(estimator.close(opened, &network, Convergence::default()))
        };
        self.estimators.iter_mut().zip(opened).map(close).collect()
    }
}

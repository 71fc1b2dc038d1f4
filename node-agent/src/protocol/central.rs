//! The reference solver: the agents' equations, summed and solved in one place (the paper's C-BLUE).

use std::sync::Arc;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_schedules::overlay::ALL_TO_ALL_LIMIT;
use gratdiff_wire::solution::Convergence;
use gratdiff_wire::{Solution, StationModel};

use crate::Tuning;
use crate::blocks::interface::Node;
use crate::blocks::network::Network;
use crate::integrity::audit::Auditor;
use crate::protocol::estimator::Estimator;

/// All stations' filters, with no messages between them.
#[derive(Debug)]
pub struct Central {
    estimators: Vec<Estimator>,
    auditor: Auditor,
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
            auditor: Auditor::default(),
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
                estimator.open(time, Node { place, agents, interval_s }, model)
            })
            .collect();
        let Some(first) = self.estimators.first() else { return Vec::new() };
        let senders = self.estimators.iter().map(|estimator| &estimator.station);
        let parts: Vec<_> =
            senders.zip(&opened).map(|(sender, own)| (sender, 1.0, &own.summary)).collect();
        // As the agents do: only where each of them would hold every station's term.
        let network = if agents <= ALL_TO_ALL_LIMIT {
            self.auditor.solve(time, &parts, first.state.history(), &self.tuning).1
        } else {
            Network::solve(&self.auditor.mix(time, &parts), &self.tuning).unwrap_or_default()
        };
        let close = |(estimator, opened): (&mut Estimator, _)| {
            Arc::new(estimator.close(opened, &network, Convergence::default()))
        };
        self.estimators.iter_mut().zip(opened).map(close).collect()
    }
}

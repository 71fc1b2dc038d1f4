//! The reference solver: the agents' equations, summed and solved in one place (the paper's C-BLUE).

use std::ops::Range;
use std::sync::Arc;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_schedules::overlay;
use gratdiff_wire::solution::Convergence;
use gratdiff_wire::{Solution, StationModel};

use crate::Tuning;
use crate::blocks;
use crate::blocks::interface::Node;
use crate::blocks::network::Network;
use crate::integrity::audit::{Auditor, History, Part, Terms, withhold_incoherent};
use crate::protocol::estimator::Estimator;

/// All stations' filters, with no messages between them.
#[derive(Debug)]
pub struct Central {
    estimators: Vec<Estimator>,
    /// The overlay's first groups, each of which is audited as its agents would.
    groups: Vec<(Range<usize>, Auditor)>,
    tuning: Tuning,
    /// The last epoch, and the shortest step between epochs so far.
    pace: Option<(GpsTime, f64)>,
}

impl Central {
    /// A solver for these stations.
    pub fn new(stations: &[StationName], tuning: Tuning) -> Self {
        let group = |first: usize| first..first + overlay::merges(stations.len(), first)[0].len();
        let next = |last: usize| (last < stations.len()).then(|| group(last));
        let groups = std::iter::successors(next(0), |last| next(last.end));
        Self {
            estimators: stations
                .iter()
                .map(|station| Estimator::new(station.clone(), tuning.clone()))
                .collect(),
            groups: groups.map(|members| (members, Auditor::default())).collect(),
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
        let has_groups = self.groups.len() > 1;
        let opened: Vec<_> = stations
            .map(|(place, (estimator, model))| {
                let mut opened = estimator.open(time, Node { place, agents, interval_s }, model);
                if has_groups {
                    withhold_incoherent(&mut opened.summary, estimator.state.blocks.ledger(time));
                }
                opened
            })
            .collect();
        let Some(first) = self.estimators.first() else { return Vec::new() };
        let senders = self.estimators.iter().map(|estimator| &estimator.station);
        let parts: Vec<_> =
            senders.zip(&opened).map(|(sender, own)| (sender, 1.0, &own.summary)).collect();
        let history = first.state.history();
        let network = match &mut self.groups[..] {
            [(_, auditor)] => {
                auditor.solve(time, Terms { parts: &parts, whole: None }, history, &self.tuning).1
            }
            groups => solve_by_groups(groups, time, &parts, history, &self.tuning),
        };
        let close = |(estimator, opened): (&mut Estimator, _)| {
            Arc::new(estimator.close(opened, &network, Convergence::default()))
        };
        self.estimators.iter_mut().zip(opened).map(close).collect()
    }
}

fn solve_by_groups(
    groups: &mut [(Range<usize>, Auditor)],
    time: GpsTime,
    parts: &[Part<f64>],
    history: History,
    tuning: &Tuning,
) -> Network {
    let sum = |(members, auditor): &mut (Range<usize>, Auditor)| {
        auditor.mix_group(time, Terms { parts: &parts[members.clone()], whole: None }, history)
    };
    let sums: Vec<_> = groups.iter_mut().map(sum).collect();
    let all = blocks::mix(&Vec::from_iter(sums.iter().map(|sum| (1.0, sum)))).summary;
    let network = Network::solve(&all, tuning).unwrap_or_default();
    for (members, auditor) in groups {
        let terms = parts[members.clone()].iter().map(|part| (part.0, part.2));
        auditor.review(time, terms, &network, history);
    }
    network
}

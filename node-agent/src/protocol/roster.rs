//! Who is in the network, and who talks to whom.

use std::collections::HashMap;

use gratdiff_gnss::{StationName, Vec3};
use gratdiff_schedules::{Layer, Schedule, overlay, regions};
use gratdiff_wire::round::MAX_AGENTS;

/// How many agents may stand in for one. A block is a region, and most of a region can fail at once.
const DEPUTIES: usize = 24;
/// A schedule that is not exact runs until differences between nodes have shrunk by this factor.
const CONTRACTION: f64 = 1e-4;
const MAX_SUMMARY_ROUNDS: usize = 600;

/// Why stations and a schedule make no roster.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum RosterError {
    #[error("a network has 1 to {MAX_AGENTS} stations, not {0}")]
    Size(usize),
    #[error("station {0} is listed twice")]
    Duplicate(StationName),
    #[error(
        "the schedule has no node for station {0}; make one for these stations, or leave the station out"
    )]
    NotScheduled(StationName),
    #[error("the schedule cannot be used: {0}")]
    Schedule(String),
}

/// The stations of a network, in the order of their schedule. All agents hold the same one.
#[derive(Debug)]
pub struct Roster {
    stations: Vec<StationName>,
    places: HashMap<StationName, usize>,
    schedule: Schedule,
    exact: bool,
    rounds: usize,
    /// By layer, the agents in an order in which those that enter it with equal values are adjacent,
    /// and for each agent its run in that order. Empty where links are prescribed.
    equals: Vec<(Vec<usize>, Vec<std::ops::Range<usize>>)>,
}

/// Values with no rational relation, so that only the same mixture of them gives the same number.
fn probe(count: usize) -> Vec<f64> {
    (0..count).map(|node| (1e4 * (node as f64 + 1.0).sin()).fract()).collect()
}

fn apply(layer: &Layer, values: &[f64]) -> Vec<f64> {
    let mixed = |node: usize| {
        layer.senders(node).iter().map(|&(sender, weight)| weight * values[sender]).sum()
    };
    (0..values.len()).map(mixed).collect()
}

impl Roster {
    /// A network in which any agent can reach any other. The order of `stations` does not matter.
    pub fn new(stations: Vec<StationName>) -> Result<Self, RosterError> {
        Self::by_region(stations.into_iter().map(|station| (station, None)).collect())
    }

    /// The same, with stations meeting their neighbours first, which makes the messages smaller.
    ///
    /// A position may be rough or missing, but all agents must be given the same.
    pub fn by_region(mut stations: Vec<(StationName, Option<Vec3>)>) -> Result<Self, RosterError> {
        if stations.is_empty() || stations.len() > MAX_AGENTS {
            return Err(RosterError::Size(stations.len()));
        }
        stations.sort_by(|a, b| a.0.cmp(&b.0));
        let place = |(_, position_m): &(StationName, Option<Vec3>)| {
            position_m.unwrap_or_default().map(|along_m| (along_m / 1e3).round() as i32).into()
        };
        let order = regions::order(&stations.iter().map(place).collect::<Vec<_>>());
        Self::in_order(order.into_iter().map(|index| stations[index].0.clone()).collect())
    }

    /// The same, from the [`stations`](Self::stations) of such a roster.
    pub fn in_order(stations: Vec<StationName>) -> Result<Self, RosterError> {
        if stations.is_empty() || stations.len() > MAX_AGENTS {
            return Err(RosterError::Size(stations.len()));
        }
        let schedule = overlay::exact(stations.iter().map(ToString::to_string).collect());
        let mut roster = Self::assemble(stations, schedule)?;
        let mut values = probe(roster.len());
        for layer in &roster.schedule.layers {
            let mut order: Vec<usize> = (0..values.len()).collect();
            order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
            let (mut runs, mut start) = (vec![0..0; values.len()], 0);
            for run in order.chunk_by(|&a, &b| values[b] - values[a] < 1e-14) {
                run.iter().for_each(|&node| runs[node] = start..start + run.len());
                start += run.len();
            }
            roster.equals.push((order, runs));
            values = apply(layer, &values);
        }
        Ok(roster)
    }

    /// A network whose links are prescribed.
    ///
    /// A node of the schedule that is none of `stations` is in the roster too: it has no
    /// observations, but its agent must run, to pass on those of others.
    pub fn with_schedule(
        stations: &[StationName],
        schedule: Schedule,
    ) -> Result<Self, RosterError> {
        schedule.validate().map_err(|cause| RosterError::Schedule(cause.to_string()))?;
        let names = schedule.nodes.iter().map(|node| node.parse().map_err(RosterError::Schedule));
        let mut names: Vec<StationName> = names.collect::<Result<_, _>>()?;
        for station in stations {
            let place = schedule
                .index_of(station.as_str())
                .or_else(|| schedule.index_of(&station.site_code()));
            names[place.ok_or_else(|| RosterError::NotScheduled(station.clone()))?] =
                station.clone();
        }
        let roster = Self::assemble(names, schedule)?;
        match stations.iter().find(|station| roster.place(station).is_none()) {
            Some(station) => Err(RosterError::NotScheduled(station.clone())),
            None => Ok(roster),
        }
    }

    fn assemble(stations: Vec<StationName>, schedule: Schedule) -> Result<Self, RosterError> {
        let mut places = HashMap::with_capacity(stations.len());
        for (place, station) in stations.iter().enumerate() {
            if places.insert(station.clone(), place).is_some() {
                return Err(RosterError::Duplicate(station.clone()));
            }
        }
        let exact = schedule.is_exact();
        let spread = |values: &[f64]| {
            values.iter().map(|value| (value - values[0]).abs()).fold(0.0, f64::max)
        };
        let mut values = probe(stations.len());
        let mut rounds = 0;
        while rounds == 0
            || (!exact && spread(&values) > CONTRACTION && rounds < MAX_SUMMARY_ROUNDS)
        {
            values = schedule.mix(&values);
            rounds += schedule.layers.len();
        }
        Ok(Self { stations, places, schedule, exact, rounds, equals: Vec::new() })
    }

    /// The stations, in order.
    pub fn stations(&self) -> &[StationName] {
        &self.stations
    }

    /// Where a station stands in that order.
    pub fn place(&self, station: &StationName) -> Option<usize> {
        self.places.get(station).copied()
    }

    /// The schedule.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The rounds that the curvature rule needs on this schedule.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    pub(crate) fn len(&self) -> usize {
        self.stations.len()
    }

    /// Whether its schedule was given to it.
    pub fn has_prescribed_links(&self) -> bool {
        self.equals.is_empty()
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.exact
    }

    /// Agents that hold the same value as `sender` in this round, in the order that `asker` tries them.
    pub(crate) fn deputies(&self, round: usize, sender: usize, asker: usize) -> Vec<usize> {
        let Some((order, runs)) = self.equals.get(round) else { return Vec::new() };
        let equals = &order[runs[sender].clone()];
        // Spread over the run, since neighbours in it may fail together, and over the askers.
        let is_coprime = |stride: &usize| {
            (2..=*stride).all(|by| !(stride.is_multiple_of(by) && equals.len().is_multiple_of(by)))
        };
        let stride = ((equals.len() * 3 / 8).max(1)..equals.len()).find(is_coprime).unwrap_or(1);
        let picks = (0..equals.len()).map(|pick| equals[(asker + pick * stride) % equals.len()]);
        picks.filter(|&agent| agent != sender && agent != asker).take(DEPUTIES).collect()
    }
}

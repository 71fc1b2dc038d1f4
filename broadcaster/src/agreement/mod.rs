//! What several agents' solutions of one epoch have in common.
//!
//! Honest agents that lost different messages differ by a common offset and some millimetres. So
//! the offsets are removed, and each satellite takes the median, if most agents lie close to it.

mod clocks;
mod slow;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::solution::{SatClock, SlowProducts};
use gratdiff_wire::{Fault, Solution};

/// No more solutions than this are compared, however many there are.
pub(crate) const MAX_VOTERS: usize = 15;

/// When solutions count as agreed.
#[derive(Clone, Debug, PartialEq)]
pub struct AgreementSettings {
    /// The fewest agents that must agree. They must also be most of those that are compared.
    pub min_agents: usize,
    /// A solution counts only if its agent heard more than this share of the network, or all of it.
    pub quorum: f64,
    /// The size of the network, where each agent's own word for it is not to be taken.
    pub agents_configured: Option<u32>,
    /// How far an agent's clock may lie from the median, unless twice its sigma is more.
    pub tolerance_m: f64,
}

impl Default for AgreementSettings {
    fn default() -> Self {
        Self { min_agents: 2, quorum: 0.5, agents_configured: None, tolerance_m: 0.02 }
    }
}

impl AgreementSettings {
    pub(crate) fn has_quorum(&self, solution: &Solution) -> bool {
        let configured = self.agents_configured.unwrap_or(solution.agents_configured);
        solution.agents_heard >= configured
            || f64::from(solution.agents_heard) > self.quorum * f64::from(configured)
    }

    /// How many of `voters` must agree.
    fn needed(&self, voters: usize) -> usize {
        (voters / 2 + 1).max(self.min_agents.min(MAX_VOTERS))
    }
}

/// One epoch of the network's solution.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Agreed {
    /// The epoch.
    pub time: GpsTime,
    /// Names the orbits to which the clocks belong.
    pub orbit_id: u32,
    /// When the clocks' datum was founded.
    pub founded: GpsTime,
    /// Every satellite that most agents saw, sorted, whether withheld or not.
    pub clocks: Vec<SatClock>,
    /// The biases and the ionosphere, if enough agents sent them.
    pub slow: Option<Arc<SlowProducts>>,
    /// Every solution of this epoch that was at hand, agreeing or not, sorted by station.
    pub solutions: Vec<Arc<Solution>>,
    /// Solutions of earlier epochs that came after those had closed.
    pub late: Vec<Arc<Solution>>,
    /// The agents whose clocks are far from what the others agree on.
    pub faults: Vec<Fault>,
}

/// Why an epoch has no agreed solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoAgreement {
    /// Too few solutions came.
    #[error("too few agents sent a solution")]
    TooFewAgents,
    /// The solutions come from a minority of the network.
    #[error("the agents heard too little of the network")]
    NoQuorum,
    /// No epoch, orbit and datum is shared by most agents.
    #[error("the agents use different orbits or datums")]
    Split,
}

/// What the solutions of one epoch agree on; `None` if nothing. See [`try_agree`] for the reason.
pub fn agree(solutions: &[Arc<Solution>], settings: &AgreementSettings) -> Option<Agreed> {
    try_agree(solutions, settings).ok()
}

/// What the solutions of one epoch agree on. Their order does not matter.
pub fn try_agree(
    solutions: &[Arc<Solution>],
    settings: &AgreementSettings,
) -> Result<Agreed, NoAgreement> {
    let mut solutions = solutions.to_vec();
    solutions.sort_by(|a, b| a.station.cmp(&b.station));
    solutions.dedup_by(|a, b| a.station == b.station);
    let voters = voters(&solutions, settings)?;
    let (clocks, faults) = clocks::vote(&voters, settings);
    let slow = slow::vote(&voters, settings);
    let &Solution { time, orbit_id, founded, .. } = voters[0];
    Ok(Agreed { time, orbit_id, founded, clocks, slow, solutions, late: Vec::new(), faults })
}

/// An even sample of the majority that has a quorum and shares an epoch, an orbit and a datum.
fn voters<'a>(
    solutions: &'a [Arc<Solution>],
    settings: &AgreementSettings,
) -> Result<Vec<&'a Solution>, NoAgreement> {
    let least = settings.min_agents.max(1);
    if solutions.len() < least {
        return Err(NoAgreement::TooFewAgents);
    }
    let mut groups = BTreeMap::<_, Vec<&Solution>>::new();
    for solution in solutions.iter().filter(|solution| settings.has_quorum(solution)) {
        groups
            .entry((solution.time, solution.founded, solution.orbit_id))
            .or_default()
            .push(solution);
    }
    let with_quorum: usize = groups.values().map(Vec::len).sum();
    let largest = groups.into_values().min_by_key(|group| Reverse(group.len())).unwrap_or_default();
    if with_quorum < least {
        return Err(NoAgreement::NoQuorum);
    }
    if largest.len() < least.max(with_quorum / 2 + 1) {
        return Err(NoAgreement::Split);
    }
    Ok(sample(&largest, MAX_VOTERS))
}

/// At most `most` of the items, evenly spaced.
fn sample<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    let count = items.len().min(most);
    (0..count).map(|index| items[index * items.len() / count]).collect()
}

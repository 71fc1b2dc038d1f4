//! Spares the agents of one process from mixing the same summaries one after another.
//!
//! In a round all members of the merged blocks mix the same parts, and many often share a host.

use std::cell::RefCell;
use std::sync::Arc;

use gratdiff_wire::Round;
use gratdiff_wire::round::Summary;

use crate::blocks;

/// A message that holds a summary, and its weight.
type Part = (f64, Arc<Round>);

thread_local! {
    static LAST: RefCell<(Vec<Part>, Arc<Summary>)> = RefCell::default();
}

fn is_equal(ours: &Summary, theirs: &Summary) -> bool {
    let Summary { weight, agents, orbit_id, founded, clocks, tallies, slow, suspicion } = ours;
    (agents, weight, orbit_id, founded, suspicion)
        == (&theirs.agents, &theirs.weight, &theirs.orbit_id, &theirs.founded, &theirs.suspicion)
        && clocks.equals(&theirs.clocks)
        && (tallies, slow) == (&theirs.tallies, &theirs.slow)
}

/// The weighted sum of the parts. It is worked out unless this thread has just mixed equal ones.
pub(super) fn shared_mixture(parts: Vec<Part>) -> Arc<Summary> {
    let is_same = |((weight, ours), (other, theirs)): (&Part, &Part)| {
        let both = ours.summary().zip(theirs.summary());
        weight == other && (Arc::ptr_eq(ours, theirs) || both.is_some_and(|(a, b)| is_equal(a, b)))
    };
    LAST.with_borrow_mut(|(last, mixture)| {
        if parts.len() != last.len() || !parts.iter().zip(&*last).all(is_same) {
            let summaries = parts.iter().filter_map(|part| Some((part.0, part.1.summary()?)));
            *mixture = Arc::new(blocks::mix(&Vec::from_iter(summaries)).summary);
        }
        *last = parts;
        mixture.clone()
    })
}

#[cfg(test)]
mod tests {
    use gratdiff_wire::round::Body;

    use super::*;

    #[test]
    fn only_equal_parts_get_the_last_mixture() {
        let parts = |weight: f64, suspicion: f32| {
            let summary = Summary { weight: 1.0, agents: vec![1], suspicion, ..Summary::default() };
            let round =
                Round::new("A".parse().unwrap(), Default::default(), 1, Body::Summary(summary));
            vec![(weight, Arc::new(round))]
        };
        let first = shared_mixture(parts(0.5, 0.0));
        assert!(Arc::ptr_eq(&first, &shared_mixture(parts(0.5, 0.0))));
        assert_eq!(shared_mixture(parts(0.5, 2.0)).suspicion, 2.0);
        assert_eq!(shared_mixture(parts(0.25, 2.0)).weight, 0.25);
        assert_eq!(shared_mixture([parts(0.25, 2.0), parts(0.25, 2.0)].concat()).weight, 0.5);
    }
}

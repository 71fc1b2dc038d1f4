//! How long to wait before connecting again.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

/// A connection that lasted this long ends a run of failures.
const STABLE: Duration = Duration::from_secs(10);

/// Waits that double with each failure. Each is cut by up to half at random, so that the clients
/// of a caster that restarts do not all return at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backoff {
    /// The wait after the first failure.
    pub first: Duration,
    /// The longest wait.
    pub longest: Duration,
}

impl Default for Backoff {
    fn default() -> Self {
        Self { first: Duration::from_millis(500), longest: Duration::from_secs(60) }
    }
}

/// A run of failures.
pub(crate) struct Retries {
    backoff: Backoff,
    next: Duration,
}

impl Retries {
    pub(crate) fn new(backoff: Backoff) -> Self {
        Self { backoff, next: backoff.first }
    }

    /// The wait after a connection that carried data for `lasted`, or that the caster refused.
    pub(crate) fn wait(&mut self, lasted: Duration, refused: bool) -> Duration {
        if lasted >= STABLE {
            self.next = self.backoff.first;
        }
        let wait = self.next.min(self.backoff.longest);
        // Casters ban addresses that keep asking for what they were refused.
        self.next = wait.saturating_mul(if refused { 4 } else { 2 });
        let chance = RandomState::new().hash_one(()) as f64 / u64::MAX as f64;
        wait - (wait / 2).mul_f64(chance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_grow_to_their_bound_and_start_over_after_a_good_connection() {
        let mut retries = Retries::new(Backoff::default());
        for full_s in [0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 60.0, 60.0] {
            let wait_s = retries.wait(Duration::from_secs(1), false).as_secs_f64();
            assert!((full_s / 2.0..=full_s).contains(&wait_s), "{wait_s} of {full_s}");
        }
        let waits: Vec<_> = (0..9).map(|_| retries.wait(STABLE, false)).collect();
        assert!(waits.iter().all(|wait| wait.as_millis() <= 500));
        assert!(waits.iter().any(|wait| *wait != waits[0]));
    }
}

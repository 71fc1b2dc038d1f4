//! How long to wait before connecting again.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

/// Public casters ban addresses that ask again sooner.
const AFTER_REFUSAL: Duration = Duration::from_secs(10);
/// Knocking at a host that is away troubles nobody, and its return must be seen soon.
const LONGEST_AFTER_LOSS: Duration = Duration::from_secs(5);

/// Waits that double with each failure. They vary at random, so that the clients of a caster that
/// restarts do not all return at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backoff {
    /// The wait after a connection was lost. After a refusal it is 10 s, unless `longest` is less.
    pub first: Duration,
    /// The longest wait, unless the caster asks for more.
    pub longest: Duration,
}

impl Default for Backoff {
    fn default() -> Self {
        Self { first: Duration::from_millis(500), longest: Duration::from_secs(60) }
    }
}

fn doubled(wait: Duration, times: u32) -> Duration {
    wait.saturating_mul(2_u32.saturating_pow(times))
}

fn chance() -> f64 {
    RandomState::new().hash_one(()) as f64 / u64::MAX as f64
}

impl Backoff {
    /// The wait after a connection ended or found no host, as `earlier` ones did.
    pub(crate) fn after_loss(&self, earlier: u32) -> Duration {
        let longest = self.longest.min(LONGEST_AFTER_LOSS.max(self.first));
        let wait = doubled(self.first, earlier).min(longest);
        wait - (wait / 2).mul_f64(chance())
    }

    /// The wait after a refusal that follows `earlier` ones.
    pub(crate) fn after_refusal(&self, earlier: u32) -> Duration {
        doubled(AFTER_REFUSAL.mul_f64(1.0 + 0.1 * chance()), earlier).min(self.longest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_grow_to_their_bounds_and_vary() {
        let backoff = Backoff::default();
        for (earlier, full_s) in [(0, 0.5), (1, 1.0), (3, 4.0), (4, 5.0), (u32::MAX, 5.0)] {
            let wait_s = backoff.after_loss(earlier).as_secs_f64();
            assert!((full_s / 2.0..=full_s).contains(&wait_s), "{wait_s} of {full_s}");
        }
        for (earlier, least_s) in [(0, 10.0), (1, 20.0), (2, 40.0), (3, 60.0), (u32::MAX, 60.0)] {
            let wait_s = backoff.after_refusal(earlier).as_secs_f64();
            assert!((least_s..=f64::min(1.1 * least_s, 60.0)).contains(&wait_s), "{wait_s}");
        }
        assert!((0..9).any(|_| backoff.after_loss(0) != backoff.after_loss(0)));
    }
}

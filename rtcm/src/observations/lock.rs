//! Lock time indicators: each stands for a span of times for which the phase has been tracked.

const LAST_FINE_INDICATOR: u32 = 704;
/// A counter that stands still below this shows a receiver that keeps losing lock.
const LEAST_STOP_MS: u32 = 30_000;

/// The phase has been tracked for at least `least_ms`, and as far as is known under `below_ms`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Lock {
    least_ms: u32,
    below_ms: u32,
}

/// DF407: 32 steps to each doubling.
fn fine_ms(indicator: u32) -> u32 {
    let doublings = (indicator / 32).saturating_sub(1);
    (indicator - 32 * doublings) << doublings
}

/// The DF407 for a lock of this length.
pub(super) fn fine_indicator(lock_ms: u32) -> u32 {
    let doublings = lock_ms.max(32).ilog2() - 5;
    ((lock_ms >> doublings) + 32 * doublings).min(LAST_FINE_INDICATOR)
}

impl Lock {
    /// The last indicator vouches for no more than its own least time.
    fn of(indicator: u32, last: u32, least_ms: impl Fn(u32) -> u32) -> Self {
        let below_ms = least_ms((indicator + 1).min(last));
        Self { least_ms: least_ms(indicator.min(last)), below_ms }
    }

    /// From DF013 and its kin: 24 steps to each doubling of the step, from 1 s.
    pub fn legacy(indicator: u32) -> Self {
        Self::of(indicator, 127, |indicator| match indicator {
            127 => 937_000,
            _ => 1000 * (((24 + indicator % 24) << (indicator / 24)) - 24),
        })
    }

    /// From DF402 of MSM4 and MSM5: each step doubles, from 32 ms.
    pub fn coarse(indicator: u32) -> Self {
        Self::of(indicator, 15, |indicator| if indicator == 0 { 0 } else { 16 << indicator })
    }

    /// From DF407 of MSM6 and MSM7.
    pub fn fine(indicator: u32) -> Self {
        Self::of(indicator, LAST_FINE_INDICATOR, fine_ms)
    }

    /// Whether tracking has only just begun.
    pub fn is_fresh(self) -> bool {
        self.least_ms == 0
    }

    /// Whether this can be the same lock that was `earlier`, `elapsed_s` ago.
    ///
    /// It need not have grown by that much: some receivers stop counting after a minute.
    pub fn continues(self, earlier: Self, elapsed_s: f64) -> bool {
        let covers_the_gap = (0.0..f64::from(self.below_ms) / 1e3).contains(&elapsed_s);
        covers_the_gap && self.least_ms >= earlier.least_ms
    }

    /// Whether a counter that has shown this for `shown_s` has stopped counting.
    pub fn has_stopped(self, shown_s: f64) -> bool {
        self.least_ms >= LEAST_STOP_MS && shown_s * 1e3 > f64::from(self.below_ms - self.least_ms)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scales_have_the_corners_of_the_standard() {
        let legacy_s = [23, 24, 47, 48, 72, 96, 120, 126].map(|i| Lock::legacy(i).least_ms / 1000);
        assert_eq!(legacy_s, [23, 24, 70, 72, 168, 360, 744, 936]);
        assert_eq!([1, 15].map(|i| Lock::coarse(i).least_ms), [32, 524_288]);
        assert_eq!([63, 65, 96, 704].map(fine_ms), [63, 66, 128, 67_108_864]);
        for indicator in 1..=704 {
            assert_eq!(fine_indicator(fine_ms(indicator)), indicator);
            assert_eq!(fine_indicator(fine_ms(indicator) - 1), indicator - 1);
        }
    }

    #[test]
    fn a_counter_has_stopped_once_it_outlasts_its_step() {
        let minute = Lock::coarse(12);
        assert!(minute.has_stopped(70.0) && !minute.has_stopped(60.0));
        assert!(!Lock::coarse(5).has_stopped(70.0));
    }

    #[test]
    fn a_lock_shorter_than_a_gap_is_a_new_one_even_if_it_grew() {
        assert!(Lock::legacy(20).continues(Lock::legacy(5), 15.0));
        assert!(!Lock::legacy(20).continues(Lock::legacy(5), 30.0));
        assert!(!Lock::legacy(4).continues(Lock::legacy(5), 1.0));
        assert!(!Lock::coarse(15).continues(Lock::coarse(15), 3600.0));
    }
}

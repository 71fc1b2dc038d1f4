//! How often something that goes by epochs really happens.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use gratdiff_algebra::median::lower_median;
use gratdiff_gnss::GpsTime;

/// The least silence that counts as a fault.
pub const LEAST_PATIENCE: Duration = Duration::from_secs(10);
/// The longest interval at which stations commonly stream.
pub const LONGEST_USUAL_INTERVAL_S: f64 = 30.0;
const KEPT_STEPS: usize = 5;
/// A longer step is a gap, and says nothing of the interval.
const LONGEST_STEP_S: f64 = 120.0;

/// How long something that is due at this interval may stay away.
pub fn patience(interval_s: f64) -> Duration {
    Duration::from_secs_f64(3.0 * interval_s).max(LEAST_PATIENCE)
}

/// The latest epoch of a series, and the steps that led to it.
#[derive(Clone, Debug, Default)]
pub struct Cadence {
    /// The epoch, and when it came.
    pub last: Option<(GpsTime, Instant)>,
    steps_s: VecDeque<f64>,
}

impl Cadence {
    pub fn note(&mut self, time: GpsTime, at: Instant) {
        let step_s = self.last.replace((time, at)).map(|last| time.seconds_since(last.0));
        if let Some(step_s) = step_s.filter(|&step_s| step_s > 0.0 && step_s <= LONGEST_STEP_S) {
            self.steps_s.truncate(KEPT_STEPS - 1);
            self.steps_s.push_front(step_s);
        }
    }

    /// The usual step, once there has been one.
    pub fn interval_s(&self) -> Option<f64> {
        lower_median(self.steps_s.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_and_repeats_leave_the_interval_as_it_is() {
        let mut cadence = Cadence::default();
        let intervals_s = [0, 30, 30, 120, 150, 900, 0, 30].map(|second| {
            cadence.note(GpsTime::from_week(2400, f64::from(second)), Instant::now());
            cadence.interval_s()
        });
        assert_eq!((intervals_s[0], &intervals_s[1..]), (None, &[Some(30.0); 7][..]));
    }
}

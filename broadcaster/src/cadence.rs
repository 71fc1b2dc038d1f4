//! The interval at which epochs really come, which is longer than the configured one if the
//! stations observe less often.

use std::collections::VecDeque;

use gratdiff_gnss::GpsTime;

/// A longer step is an outage: no stream has such an interval.
const LONGEST_INTERVAL_S: f64 = 60.0;
const KEPT_STEPS: usize = 8;

/// Learns the interval of a series of epochs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cadence {
    last: Option<GpsTime>,
    steps_s: VecDeque<f64>,
}

impl Cadence {
    /// Takes an epoch. One that is repeated or a little behind changes nothing.
    pub fn note(&mut self, time: GpsTime) {
        let step_s = self.last.map_or(f64::INFINITY, |last| time.seconds_since(last));
        if step_s.abs() > LONGEST_INTERVAL_S {
            self.last = Some(time);
        } else if step_s > 0.0 {
            self.last = Some(time);
            self.steps_s.truncate(KEPT_STEPS - 1);
            self.steps_s.push_front(step_s);
        }
    }

    /// The longest recent step but one, since a single missed epoch is no change of interval.
    pub fn interval_s(&self) -> Option<f64> {
        let mut steps_s = Vec::from(self.steps_s.clone());
        steps_s.sort_by(f64::total_cmp);
        steps_s.get(steps_s.len().saturating_sub(2)).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_data_and_ignores_a_miss_an_outage_and_a_repeat() {
        let after = |seconds: &[i32]| {
            let mut cadence = Cadence::default();
            seconds.iter().for_each(|&at| cadence.note(GpsTime::from_week(2000, at.into())));
            cadence.interval_s()
        };
        assert_eq!((after(&[0]), after(&[0, 30])), (None, Some(30.0)));
        assert_eq!(after(&[0, 5, 10, 20, 15, 20, 25, 300, 305]), Some(5.0));
        assert_eq!(after(&[0, 5, 10, 15, 30, 60]), Some(15.0));
        assert_eq!(after(&[0, 30, 60, 61, 62, 63, 64, 65, 66, 67]), Some(1.0));
    }
}

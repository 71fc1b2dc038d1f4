//! How long a stream may be silent before its connection is taken for dead.

use std::time::Duration;

/// Mobile links stall for some seconds and recover.
const LEAST_PATIENCE: Duration = Duration::from_secs(20);
/// A rhythm is trusted once it has held for this long, and for five of its longest pauses.
const LEAST_HISTORY: Duration = Duration::from_secs(10);

/// The pauses between a connection's data.
#[derive(Default)]
pub(crate) struct Rhythm {
    history: Duration,
    longest_pause: Duration,
}

impl Rhythm {
    pub(crate) fn note_pause(&mut self, pause: Duration) {
        self.history += pause;
        self.longest_pause = self.longest_pause.max(pause);
    }

    pub(crate) fn patience(&self) -> Duration {
        if self.history < LEAST_HISTORY.max(5 * self.longest_pause) {
            return Duration::MAX;
        }
        LEAST_PATIENCE.max(3 * self.longest_pause)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_lasting_rhythm_shortens_the_wait() {
        let patience_s = |pauses_s: &[u64]| {
            let mut rhythm = Rhythm::default();
            pauses_s.iter().for_each(|&pause_s| rhythm.note_pause(Duration::from_secs(pause_s)));
            rhythm.patience().as_secs()
        };
        assert_eq!([patience_s(&[1; 10]), patience_s(&[30; 5])], [20, 90]);
        // A greeting, then the first epoch of a stream whose next comes in a minute.
        assert_eq!(patience_s(&[0, 0, 0, 0, 0, 12]), u64::MAX);
    }
}

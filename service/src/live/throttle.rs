//! Keeps a repeated event from flooding the log.

use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(60);

/// Lets a number of lines a minute through, and counts the rest.
#[derive(Debug)]
pub struct Throttle {
    per_minute: u32,
    window_start: Option<Instant>,
    passed: u32,
    suppressed: u64,
}

impl Throttle {
    pub fn per_minute(lines: u32) -> Self {
        Self { per_minute: lines, window_start: None, passed: 0, suppressed: 0 }
    }

    /// If a line may be written now, how many were suppressed since the last.
    pub fn admit(&mut self, now: Instant) -> Option<u64> {
        if self.window_start.is_none_or(|start| now.duration_since(start) >= WINDOW) {
            (self.window_start, self.passed) = (Some(now), 0);
        }
        if self.passed == self.per_minute {
            self.suppressed += 1;
            return None;
        }
        self.passed += 1;
        Some(std::mem::take(&mut self.suppressed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_how_many_lines_it_held_back() {
        let (mut throttle, start) = (Throttle::per_minute(2), Instant::now());
        let verdicts =
            [0, 1, 2, 59, 60, 61].map(|s| throttle.admit(start + Duration::from_secs(s)));
        assert_eq!(verdicts, [Some(0), Some(0), None, None, Some(2), Some(0)]);
    }
}

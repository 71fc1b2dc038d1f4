//! Tells of files that cannot be written, for as long as that lasts.

use std::fmt::Display;
use std::time::{Duration, Instant};

use super::{Trouble, Troubles};

/// A full disk still takes the small writes that fit a file's last block.
const RECOVERY: (u32, Duration) = (3, Duration::from_secs(5));
const REMEDY: &str = "Free space on that disk, or mend the permissions. Writing resumes by itself.";

pub struct WriteWatch {
    cause: &'static str,
    what: &'static str,
    /// When a write last failed, and how many have succeeded since.
    failed: Option<(Instant, u32)>,
}

impl WriteWatch {
    pub fn new(cause: &'static str, what: &'static str) -> Self {
        Self { cause, what, failed: None }
    }

    pub fn is_failing(&self) -> bool {
        self.failed.is_some()
    }

    pub fn note(&mut self, troubles: &Troubles, outcome: Result<(), impl Display>) {
        match (outcome, &mut self.failed) {
            (Err(error), _) => {
                let what = format!("{}: {error}.", self.what);
                troubles.raise(Trouble::new(self.cause, "", what, REMEDY));
                self.failed = Some((Instant::now(), 0));
            }
            (Ok(()), Some((at, successes))) => {
                *successes += 1;
                if *successes >= RECOVERY.0 && at.elapsed() >= RECOVERY.1 {
                    troubles.clear(self.cause, "");
                    self.failed = None;
                }
            }
            (Ok(()), None) => {}
        }
    }
}

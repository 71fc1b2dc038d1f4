//! What the readers of ephemerides in a process share.

use std::sync::Mutex;
use std::time::Duration;

use tokio::sync::watch;

use super::lock;

/// What the heralds of a process share.
#[derive(Default)]
pub struct Library {
    /// Wakes them when another process asks for their ephemerides.
    pub asked: watch::Sender<()>,
    pub from_stream: Mutex<Duration>,
}

impl Library {
    /// The uptime at which the configured stream of ephemerides last brought one; at first zero.
    pub fn last_from_stream(&self) -> Duration {
        *lock(&self.from_stream)
    }
}

//! Shares what the connections of a process learn about a caster. `pace` has the rules.

mod pace;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use tokio::sync::watch;
use tokio::time::sleep_until;

use self::pace::{Host, Pace};
use crate::Remote;
use crate::error::Failure;
use crate::gga::Wishes;

/// What is known of one caster.
#[derive(Default)]
struct Shared {
    host: watch::Sender<Host>,
    wishes: Arc<Wishes>,
}

fn shared_by_all_at(authority: String) -> Arc<Shared> {
    static CASTERS: Mutex<BTreeMap<String, Weak<Shared>>> = Mutex::new(BTreeMap::new());
    let mut casters = CASTERS.lock().unwrap_or_else(PoisonError::into_inner);
    casters.retain(|_, shared| shared.strong_count() > 0);
    let known = casters.entry(authority).or_default();
    known.upgrade().unwrap_or_else(|| {
        let shared = Arc::default();
        *known = Arc::downgrade(&shared);
        shared
    })
}

/// One stream's attempts to connect.
pub(crate) struct Attempts {
    shared: Arc<Shared>,
    pace: Pace,
}

impl Attempts {
    pub(crate) fn at(remote: &Remote) -> Self {
        let shared = shared_by_all_at(remote.url.authority().to_ascii_lowercase());
        Self { shared, pace: Pace::new(remote.backoff, Instant::now()) }
    }

    /// Which of the caster's mountpoints want a position.
    pub(crate) fn wishes(&self) -> Arc<Wishes> {
        Arc::clone(&self.shared.wishes)
    }

    /// Waits until the stream may try to connect.
    pub(crate) async fn turn(&mut self) {
        let mut changes = self.shared.host.subscribe();
        loop {
            let (now, mut due) = (Instant::now(), None);
            // Joining the end of the queue is no news to the others.
            self.shared.host.send_if_modified(|host| {
                due = self.pace.due(host, now);
                false
            });
            match due {
                Some(due) if due <= now => return,
                Some(due) => tokio::select! {
                    () = sleep_until(due.into()) => {}
                    _ = changes.changed() => {}
                },
                None => _ = changes.changed().await,
            }
        }
    }

    pub(crate) fn admitted(&mut self) {
        self.shared.host.send_modify(|host| self.pace.admitted(host, Instant::now()));
    }

    /// Gives the time until the next attempt, by this stream or by another in its stead.
    pub(crate) fn failed(&mut self, failure: &Failure) -> Duration {
        let mut wait = Duration::ZERO;
        self.shared.host.send_modify(|host| {
            wait = self.pace.failed(host, failure.setback, failure.retry_after, Instant::now());
        });
        wait
    }
}

impl Drop for Attempts {
    fn drop(&mut self) {
        self.shared.host.send_modify(|host| self.pace.withdraw(host));
    }
}

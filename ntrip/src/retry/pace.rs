//! When each stream of a caster may try to connect, without I/O or a clock.
//!
//! A stream whose connection ends tries again at once. While the caster is away or refuses all,
//! its streams queue, and only the first of them tries: the probe. When that gets through, all
//! return. A stream that is refused while others flow has a fault of its own, and waits ever
//! longer by itself.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::Backoff;
use crate::error::Setback;

/// A connection that lasted this long ends a run of failures.
const STABLE: Duration = Duration::from_secs(10);

/// What the streams of one caster know of it.
#[derive(Debug, Default)]
pub(super) struct Host {
    /// The open connections.
    flowing: usize,
    /// Whether its last answer, or the lack of one, holds for every mountpoint.
    down: bool,
    /// Whether it has ever admitted a stream.
    has_served: bool,
    queue: VecDeque<u64>,
    next_probe: Option<Instant>,
    failed_probes: u32,
    /// How often it has come back.
    returns: u64,
}

impl Host {
    fn come_back(&mut self) {
        let Self { flowing, has_served, returns, .. } = *self;
        *self = Self { flowing, has_served, returns: returns + 1, ..Self::default() };
    }
}

/// One stream's record of failures.
#[derive(Debug)]
pub(super) struct Pace {
    id: u64,
    backoff: Backoff,
    /// Nothing lets it try before this.
    earliest: Instant,
    /// When it tries outside the queue, unless the caster comes back before.
    planned: Instant,
    returns_seen: u64,
    admitted: Option<Instant>,
    losses: u32,
    refusals: u32,
    /// It was refused while others flowed, so its refusals say nothing of the caster.
    has_own_fault: bool,
}

impl Pace {
    pub(super) fn new(backoff: Backoff, now: Instant) -> Self {
        static STREAMS: AtomicU64 = AtomicU64::new(0);
        Self {
            id: STREAMS.fetch_add(1, Ordering::Relaxed),
            backoff,
            earliest: now,
            planned: now,
            returns_seen: 0,
            admitted: None,
            losses: 0,
            refusals: 0,
            has_own_fault: false,
        }
    }

    /// When to try; `None` while another stream is the probe. Ask again when `host` changes.
    pub(super) fn due(&self, host: &mut Host, now: Instant) -> Option<Instant> {
        if !host.queue.contains(&self.id) {
            let due = if host.returns == self.returns_seen { self.planned } else { self.earliest };
            if due > now || !host.down {
                return Some(due);
            }
            host.queue.push_back(self.id);
        }
        (host.queue.front() == Some(&self.id)).then(|| host.next_probe.unwrap_or(now))
    }

    pub(super) fn admitted(&mut self, host: &mut Host, now: Instant) {
        if host.down || host.flowing == 0 || host.queue.contains(&self.id) {
            host.come_back();
        }
        (host.flowing, host.has_served) = (host.flowing + 1, true);
        (self.admitted, self.has_own_fault) = (Some(now), false);
    }

    /// Gives the wait until this stream or the next probe tries.
    pub(super) fn failed(
        &mut self,
        host: &mut Host,
        setback: Setback,
        asked: Option<Duration>,
        now: Instant,
    ) -> Duration {
        if self.admitted.is_some_and(|admitted| now - admitted >= STABLE) {
            (self.losses, self.refusals) = (0, 0);
        }
        // Attempts that were under way together count as one probe.
        let is_probe = host.queue.front().is_none_or(|&id| id == self.id);
        self.withdraw(host);
        let least = match setback {
            Setback::Ended => self.backoff.after_loss(count(&mut self.losses)),
            Setback::Unreachable => self.backoff.after_loss(host.failed_probes),
            _ => self.backoff.after_refusal(0).max(asked.unwrap_or_default()),
        };
        let stays_out_of_queue = match setback {
            Setback::Ended => true,
            // One mountpoint's long wait must not hold up the others.
            Setback::Busy if asked.is_some() && host.flowing > 0 => true,
            Setback::Unreachable | Setback::Busy => {
                host.down |= host.flowing == 0;
                false
            }
            Setback::Login | Setback::Mountpoint => {
                if host.down {
                    host.come_back();
                }
                self.has_own_fault |= host.flowing > 0;
                self.has_own_fault
            }
        };
        let wait = match setback {
            Setback::Login | Setback::Mountpoint if self.has_own_fault => {
                least.max(self.backoff.after_refusal(count(&mut self.refusals)))
            }
            // A login that has never worked is wrong, and no outage.
            Setback::Login if !host.has_served => {
                least.max(self.backoff.after_refusal(host.failed_probes))
            }
            _ => least,
        };
        self.earliest = if setback == Setback::Unreachable { now } else { now + least };
        (self.planned, self.returns_seen) = (now + wait, host.returns);
        if stays_out_of_queue {
            return wait;
        }
        host.queue.push_back(self.id);
        host.failed_probes = host.failed_probes.saturating_add(is_probe.into());
        host.next_probe = host.next_probe.max(Some(self.planned));
        host.next_probe.map_or(wait, |probe| probe - now)
    }

    /// Gives up its connection and its place in the queue.
    pub(super) fn withdraw(&mut self, host: &mut Host) {
        host.flowing -= usize::from(self.admitted.take().is_some());
        host.queue.retain(|&id| id != self.id);
    }
}

/// Adds one, and gives the count before.
fn count(failures: &mut u32) -> u32 {
    std::mem::replace(failures, failures.saturating_add(1))
}

//! The caster's limits, and the count of connections that enforces them.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// What a caster allows its clients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Open connections, including those that have not yet asked for anything.
    pub max_connections: usize,
    /// The same, from one address. Mobile networks put many rovers behind one.
    pub max_connections_per_address: usize,
    /// The size of a request's header.
    pub max_request_bytes: usize,
    /// The time from connecting to being admitted, TLS and the password check included.
    pub request_timeout: Duration,
    /// A client that takes no data for this long, once its buffers are full, is dropped.
    pub write_timeout: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_connections: 10_000,
            max_connections_per_address: 10_000,
            max_request_bytes: 8 * 1024,
            request_timeout: Duration::from_secs(10),
            write_timeout: Duration::from_secs(10),
        }
    }
}

#[derive(Default)]
struct Counts {
    total: usize,
    by_address: HashMap<IpAddr, usize>,
}

/// The open connections.
#[derive(Clone, Default)]
pub(super) struct Occupancy(Arc<Mutex<Counts>>);

impl Occupancy {
    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn take_seat(&self, address: IpAddr, limits: &Limits) -> Option<Seat> {
        let mut counts = self.counts();
        let from_there = counts.by_address.get(&address).copied().unwrap_or_default();
        if counts.total >= limits.max_connections
            || from_there >= limits.max_connections_per_address
        {
            return None;
        }
        counts.total += 1;
        counts.by_address.insert(address, from_there + 1);
        Some(Seat { occupancy: self.clone(), address })
    }
}

/// One connection's place, which is freed when this is dropped.
pub(super) struct Seat {
    occupancy: Occupancy,
    address: IpAddr,
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut counts = self.occupancy.counts();
        counts.total -= 1;
        if let Some(from_there @ 2..) = counts.by_address.remove(&self.address) {
            counts.by_address.insert(self.address, from_there - 1);
        }
    }
}

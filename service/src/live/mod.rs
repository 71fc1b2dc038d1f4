//! The tokio shells around the cores: `ingest`, `agent`, `broadcast` and `run`.
//!
//! ```text
//! feed ─ stream ─ ingest ─ bus ─ agent ═ bus ═ agents ─ bus ─ broadcast ─ outlets
//!           └─ ephemerides ─ shelf ─ product_files ─ product_fetch
//! ```
//!
//! `region` adds the regional atmosphere, and the mountpoints for RTK receivers. `hosts` compares
//! this process with the network's others.
//!
//! A [`Service`](crate::Service) starts the tasks that its [`Plan`] names. They share a [`Context`],
//! and report to its [`status`], from which `http` answers. What degrades the service is among its
//! [`Troubles`]: a task raises what it meets, and `diagnosis` finds the rest.

pub(crate) mod activity;
mod agent;
mod archive;
mod broadcast;
mod cadence;
mod caster;
mod checkpoint;
mod clock;
pub(crate) mod cold_start;
mod context;
mod diagnosis;
mod ephemerides;
mod ephemeris_feed;
mod faults;
mod feed;
#[cfg(test)]
pub(crate) mod fixtures;
mod gauges;
mod hosts;
mod http;
mod ingest;
mod jobs;
mod library;
mod lost_locks;
mod metadata;
mod metric_names;
mod monitor;
mod outlets;
mod product_fetch;
mod product_files;
mod product_state;
mod product_troubles;
mod readiness;
mod recorder;
pub(crate) mod region;
mod reload;
mod service;
mod shelf;
mod solutions;
mod stations;
pub mod status;
mod stream;
pub(crate) mod stream_log;
mod tags;
mod throttle;
mod troubles;
mod writes;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use clock::host_time;
pub use context::{Context, Plan, Role};
pub use readiness::{is_fresh, not_ready};
pub(crate) use service::Supervisor;
pub use service::block_on;
pub use troubles::{Trouble, Troubles};

/// A task that panics is started again, and must not take the shared state with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

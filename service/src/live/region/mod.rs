//! The regional atmosphere, the two mountpoints that serve RTK receivers, and Compact SSR.
//!
//! ```text
//!                            ┌─ compact
//! agent ─ exchange ═ bus ═ fields ─ bases ─┐
//! ingest ─ nearest ────────────────────────┴─ mountpoints
//! ```
//!
//! A client's position stays in its [`Client`], and reaches no log or metric from here.

mod bases;
mod client;
mod compact;
mod compact_archive;
mod exchange;
mod fields;
pub mod mountpoints;
mod nearest;
mod quality;
pub mod watch;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use gratdiff_broadcaster::region::Field;
use gratdiff_gnss::StationName;
use gratdiff_wire::atmosphere::{self, Atmosphere};
use gratdiff_wire::port::Received;

use self::client::Client;
pub use self::exchange::Exchange;
pub use self::fields::Fields;
pub use self::nearest::{Relays, keep_relaying};
pub use self::quality::RegionStation;
use super::{Context, Role, is_fresh, lock};

/// What the tasks of the region share.
#[derive(Default)]
pub struct Regional {
    field: Mutex<Option<(Arc<Field>, Instant)>>,
    /// Clients of `VIRTUAL` that have no base yet.
    arrivals: Mutex<Vec<Client>>,
    /// When each station's atmosphere last came.
    heard: Mutex<BTreeMap<StationName, Instant>>,
    /// When an epoch was last skipped for lack of time.
    skipped_at: Mutex<Option<Instant>>,
    compact: Mutex<compact::Shown>,
    onsets: Mutex<watch::Onsets>,
    pub(super) relays: Relays,
}

impl Context {
    /// The atmosphere of the latest epoch, unless that is stale.
    pub(crate) fn field(&self) -> Option<Arc<Field>> {
        let latest = lock(&self.region.field).clone();
        latest.filter(|(_, at)| is_fresh(self, *at)).map(|(field, _)| field)
    }

    /// The atmosphere, if it is sound and from a station of the network.
    fn accept_atmosphere(&self, received: Received<Atmosphere>) -> Option<Arc<Atmosphere>> {
        let accepted = self.status.accept_kind(atmosphere::TOPIC, received, &self.clock);
        accepted.filter(|one| self.is_member(&one.station)).map(Arc::new)
    }

    pub(crate) fn serves_virtual(&self) -> bool {
        self.plan.has(Role::Broadcast) && self.plan.config.virtual_base.enabled
    }

    /// Stations' streams do not travel over the bus, so only a process that reads them can relay them.
    pub(crate) fn serves_nearest(&self) -> bool {
        let plan = &self.plan;
        plan.has(Role::Broadcast) && plan.has(Role::Ingest) && plan.config.virtual_base.nearest
    }
}

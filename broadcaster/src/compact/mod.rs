//! The regional atmosphere as a one-way stream: Compact SSR.
//!
//! ```text
//! Field ─ each network of the Layout ─ orbits, clocks, atmosphere, biases ─ CompactBatch
//! ```
//!
//! An *update* sends everything, worked out together. Between updates only the clocks are sent.
//! `docs/compact-ssr.md` has the method.

mod biases;
mod fit;
mod layout;
mod levels;
mod network;
mod satellites;
mod surface;
#[cfg(test)]
mod tests;
mod update;
mod user_model;

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, Sat, System};
use gratdiff_rtcm::compact::{Grid, Header, Mask, Orbit};
use gratdiff_rtcm::ssr::UpdateInterval;
use gratdiff_wire::solution::{SlowProducts, Withheld};

use self::biases::medians;
use self::fit::mean;
pub use self::layout::Layout;
use self::network::NetworkState;
use self::satellites::Satellite;
use self::update::Frames;
use crate::Agreed;
use crate::cadence::Cadence;
use crate::held::HeldProducts;
use crate::region::{Delays, Field};

/// The file of the stream.
pub const STREAM: &str = "corrections.compact.rtcm3";
/// The file of its grid.
pub const GRID: &str = "grid.def";
/// The time between updates, unless another is asked for or the epochs come less often.
pub const UPDATE_S: f64 = 5.0;

/// One epoch of the stream.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CompactBatch {
    /// Its frames. Empty between whole seconds, and without a grid or ephemerides.
    pub frames: Vec<u8>,
    /// What it says, if it is an update.
    pub update: Option<UpdateReport>,
}

/// What an update serves, and what it leaves out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct UpdateReport {
    /// The time to the next.
    pub interval_s: f64,
    /// How many networks it has corrections for.
    pub networks: usize,
    /// Its satellites.
    pub corrected: Vec<Sat>,
    /// The satellites that the stations see, and that no network gets.
    pub withheld: BTreeMap<Sat, Withheld>,
    /// How many biases and delays of the others did not fit their field or frame.
    pub withheld_values: u64,
}

/// What users hold since the last update.
#[derive(Default)]
struct Sent {
    mask: Mask,
    iod_ssr: u8,
    /// Each satellite's orbit and clock.
    satellites: BTreeMap<Sat, (Orbit, f64)>,
}

/// Makes the Compact SSR messages of each epoch. It must be given every field, in order.
pub struct CompactGenerator {
    layout: Layout,
    interval_s: f64,
    update_s: f64,
    networks: Vec<NetworkState>,
    cadence: Cadence,
    held: HeldProducts,
    previous: Option<GpsTime>,
    /// How many updates have been due.
    updates: u64,
    sent: Sent,
}

impl CompactGenerator {
    /// A generator for epochs `interval_s` apart, with an update every `update_s`.
    pub fn new(layout: Layout, interval_s: f64, update_s: f64) -> Self {
        let (networks, cadence, held, previous, updates, sent) = Default::default();
        Self { layout, interval_s, update_s, networks, cadence, held, previous, updates, sent }
    }

    /// The grid to which the last batch refers. Networks may be added to it, but none changes.
    pub fn grid(&self) -> &Grid {
        self.layout.grid()
    }

    /// The messages of one epoch, of which `field`, `agreed` and `sky` all are.
    pub fn batch(
        &mut self,
        field: &Field,
        agreed: &Agreed,
        sky: &Sky,
        products: &Products,
    ) -> CompactBatch {
        self.layout.follow(field);
        for network in &self.layout.grid().networks {
            if !network.points.is_empty()
                && self.networks.iter().all(|known| known.id != network.id)
            {
                self.networks.push(NetworkState::new(network));
            }
        }
        let delays: Vec<_> =
            self.networks.iter_mut().map(|one| one.patch.read(field, sky)).collect();
        let (time, slow) = (field.time, self.held.update(agreed));
        // The stations' delays hold only for the orbits that the agents used.
        if time != time.rounded_to(1.0) || (sky.time, sky.orbit_id) != (time, agreed.orbit_id) {
            return CompactBatch::default();
        }
        self.cadence.note(time);
        let epochs_s = self.cadence.interval_s().unwrap_or(0.0).max(self.interval_s);
        let [clocks, updates] = [epochs_s, epochs_s.max(self.update_s)].map(|interval_s| Header {
            time,
            interval: UpdateInterval::covering(interval_s),
            ..Header::default()
        });
        let period = |time: GpsTime| (time.seconds_of_week() / updates.interval.seconds()) as i64;
        let is_new_period = self.previous.replace(time).map(period) != Some(period(time));
        if !is_new_period && clocks.interval != updates.interval {
            return CompactBatch {
                frames: self.clocks(&delays, clocks, sky, products),
                update: None,
            };
        }
        self.updates += 1;
        // A user who sees an update missing starts all ambiguities anew, as they must after our start.
        if self.updates == 1 {
            return CompactBatch::default();
        }
        let seen = delays.iter().flatten().flat_map(|one| one.satellites.keys().copied());
        let (satellites, withheld) = satellites::corrected(seen.collect(), agreed, sky, products);
        self.update(&delays, (satellites, withheld), [clocks, updates], sky, slow.as_deref())
    }

    fn update(
        &mut self,
        delays: &[Option<Delays>],
        (mut satellites, mut withheld): (BTreeMap<Sat, Satellite>, BTreeMap<Sat, Withheld>),
        [clocks, header]: [Header; 2],
        sky: &Sky,
        slow: Option<&SlowProducts>,
    ) -> CompactBatch {
        let (mut networks, mut unfit) = (Vec::new(), 0);
        for (network, delays) in self.networks.iter_mut().zip(delays) {
            let Some(delays) = delays else { continue };
            let update = network.update(delays, &satellites, sky, slow);
            let wanted = delays.satellites.keys().filter(|sat| satellites.contains_key(sat));
            unfit += wanted.count() - update.as_ref().map_or(0, |one| one.atmosphere.slants.len());
            networks.extend(update.filter(|one| !one.atmosphere.slants.is_empty()));
        }
        let mask = update::mask(&networks);
        let listed: BTreeSet<Sat> = mask.satellites().collect();
        let unlisted = satellites.extract_if(.., |sat, _| !listed.contains(sat));
        withheld.extend(unlisted.map(|(sat, _)| (sat, Withheld::OutOfRange)));
        let iod_ssr = (self.sent.iod_ssr + u8::from(mask != self.sent.mask)) % 16;
        let held = satellites.iter().map(|(&sat, one)| (sat, (one.orbit, one.clock_m))).collect();
        self.sent = Sent { mask, iod_ssr, satellites: held };
        let mut frames = Frames::new(Header { iod_ssr, ..header }, &self.sent.mask);
        if !listed.is_empty() {
            frames.add_orbits(&satellites);
            let clocks_m = satellites.iter().map(|(&sat, one)| (sat, one.clock_m));
            frames.add_clocks(clocks_m.collect(), Header { iod_ssr, ..clocks });
            frames.add_networks(&networks);
        }
        let report = UpdateReport {
            interval_s: header.interval.seconds(),
            networks: networks.len(),
            corrected: listed.into_iter().collect(),
            withheld,
            withheld_values: frames.withheld_values + unfit as u64,
        };
        CompactBatch { frames: frames.bytes, update: Some(report) }
    }

    /// The clocks that keep the phases right with the orbits and biases that users hold.
    fn clocks(
        &mut self,
        delays: &[Option<Delays>],
        header: Header,
        sky: &Sky,
        products: &Products,
    ) -> Vec<u8> {
        let held = self.sent.satellites.iter().filter_map(|(&sat, &(orbit, clock_m))| {
            Some((sat, Satellite::held(sat, orbit, clock_m, sky, products)?))
        });
        let (satellites, mut all_m) = (held.collect(), BTreeMap::<Sat, Vec<f64>>::new());
        for (network, delays) in self.networks.iter_mut().zip(delays) {
            let moved_m =
                delays.as_ref().map_or(Vec::new(), |one| network.moved_m(one, &satellites, sky));
            // What a constellation shares is a station's clock.
            let mut shared_m = BTreeMap::<System, Vec<f64>>::new();
            moved_m.iter().for_each(|(sat, m)| shared_m.entry(sat.system).or_default().push(*m));
            let shared_m = medians(shared_m);
            moved_m.iter().for_each(|(sat, m)| {
                all_m.entry(*sat).or_default().push(m - shared_m[&sat.system])
            });
        }
        let clock = |(sat, moved_m): (Sat, Vec<f64>)| {
            (sat, satellites[&sat].clock_m - mean(moved_m.into_iter()))
        };
        let header = Header { iod_ssr: self.sent.iod_ssr, ..header };
        let mut frames = Frames::new(header, &self.sent.mask);
        if !self.sent.satellites.is_empty() {
            frames.add_clocks(all_m.into_iter().map(clock).collect(), header);
        }
        frames.bytes
    }
}

//! From a station's observations to its linear model, one epoch at a time.
//!
//! Each epoch passes through these modules in turn:
//!
//! 1. `screening` keeps the satellites with an orbit, a known `channel` and possible values.
//! 2. `locator` checks the position of the station's `metadata`, with a `single_point` solution now and then.
//! 3. `receiver_clock` finds the instant of sampling, and undoes millisecond jumps.
//! 4. `site` subtracts the physical model from every signal.
//! 5. `tracking` continues each `arc` unless `slips` objects, and makes the tracks.
//! 6. `clock_guess` gives a first guess to each satellite clock that the products lack.

mod arc;
mod channel;
mod checkpoint;
mod clock_guess;
mod findings;
mod locator;
mod metadata;
mod receiver_clock;
mod remarks;
mod robust;
mod screening;
mod settings;
mod signal_choice;
mod single_point;
mod site;
mod slips;
mod tracking;

use std::collections::BTreeMap;

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::physics::ocean_loading::Coefficients;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::{self, Sky};
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Sat, StationName, Vec3};
use gratdiff_wire::{FaultKind, StationModel};
use serde::{Deserialize, Serialize};

use self::channel::ChannelFit;
pub use self::checkpoint::CheckpointError;
use self::clock_guess::ClockGuesses;
use self::findings::Findings;
use self::locator::{Location, Locator, is_near_earth};
pub use self::metadata::Metadata;
use self::receiver_clock::Reading;
pub use self::remarks::Remark;
use self::screening::{Candidate, explain_no_tracks, screen};
pub use self::settings::ModelSettings;
use self::site::Site;
use self::tracking::{Scene, Tracking};

/// How far a time tag may be from the sky's time for the orbits' expansion to hold.
pub const MAX_TAG_OFFSET_S: f64 = 1.0;
/// Codes that scatter more than this about the receiver's clock were not taken at this position.
const MISPLACED_SCATTER_M: f64 = 40.0;
/// No antenna stands further from its marker.
const MAX_ECCENTRICITY_M: f64 = 1000.0;
/// The search for a site's ocean loading is slow, and is repeated only for files loaded since.
const LOADING_LOOKUP_S: f64 = 1800.0;

/// Turns one station's epochs into [`StationModel`]s. It does no I/O.
#[derive(Clone, Debug)]
pub struct Modeller {
    name: StationName,
    settings: ModelSettings,
    memory: Memory,
    hint_m: Option<Vec3>,
    guesses: ClockGuesses,
    /// The site's ocean loading, and the time slot in which it was looked up.
    loading: Option<(GpsTime, Option<Coefficients>)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Memory {
    time: Option<GpsTime>,
    channels: BTreeMap<Sat, ChannelFit>,
    locator: Locator,
    tracking: Tracking,
}

/// What one call of [`Modeller::model`] was given.
#[derive(Clone, Copy)]
struct Given<'a> {
    info: &'a StationInfo,
    sky: &'a Sky,
    products: &'a Products,
    /// The epoch's time tag, counted from the sky's time.
    tag_s: f64,
}

impl Modeller {
    /// A modeller that has seen nothing yet.
    pub fn new(name: StationName, settings: ModelSettings) -> Self {
        let (memory, guesses) = Default::default();
        Self { name, settings, memory, hint_m: None, guesses, loading: None }
    }

    /// The station.
    pub fn name(&self) -> &StationName {
        &self.name
    }

    /// Linearises at this estimate while the position is not known and the codes put the station
    /// within 20 m of it.
    pub fn linearise_at(&mut self, position_m: Vec3) {
        self.hint_m = Some(position_m);
    }

    /// Takes the loss-of-lock flags of an epoch that is otherwise skipped.
    pub fn skip(&mut self, epoch: &Epoch) {
        self.memory.tracking.note_lost_locks(epoch);
    }

    /// The model at `sky.time`, from which `epoch.time` may be up to a second away.
    ///
    /// An epoch that cannot be used gives a model without tracks, whose faults say why. An epoch
    /// earlier than the last one begins everything anew.
    pub fn model(
        &mut self,
        epoch: &Epoch,
        info: &StationInfo,
        sky: &Sky,
        products: &Products,
    ) -> StationModel {
        let sky = &*self.guesses.complete(sky);
        let mut findings = Findings::new(self.name.clone());
        let mut model = StationModel {
            station: self.name.clone(),
            time: sky.time,
            orbit_id: sky.orbit_id,
            position_m: Vec3::zeros(),
            position_known: false,
            zenith_delay_m: 0.0,
            tracks: Vec::new(),
            faults: Vec::new(),
        };
        let given = Given { info, sky, products, tag_s: epoch.time.seconds_since(sky.time) };
        if given.tag_s.abs() > MAX_TAG_OFFSET_S || self.memory.time == Some(sky.time) {
            findings.station(FaultKind::BadObservation, None);
        } else {
            if self.memory.time > Some(sky.time) {
                self.memory = Memory::default();
            }
            self.memory.time = Some(sky.time);
            self.skip(epoch);
            let Memory { channels, tracking, .. } = &mut self.memory;
            let open_bands = |sat| tracking.open_bands(sat, sky.time, &self.settings);
            let candidates =
                screen(epoch, sky, &self.settings, channels, open_bands, &mut findings);
            if !products.orbits.is_empty() && !products.orbits.covers(sky.time) {
                findings.network(FaultKind::OrbitsExpired);
            }
            self.fill(&mut model, &candidates, given, &mut findings);
            self.guesses.fill(&mut model.tracks, sky);
        }
        StationModel { faults: findings.faults, ..model }
    }

    fn fill(
        &mut self,
        model: &mut StationModel,
        candidates: &[Candidate],
        given: Given,
        findings: &mut Findings,
    ) {
        let Some((location, reading)) = self.place(candidates, given) else {
            return explain_no_tracks(FaultKind::NoPosition, candidates, findings);
        };
        if location.refused_m.is_some() {
            findings.station(FaultKind::StationPosition, location.refused_m);
        }
        let site = self.site(location.position_m, given, findings);
        (model.position_m, model.position_known) = (location.position_m, location.known);
        model.zenith_delay_m = site.antenna.zenith.total_m();
        let Some(reading) = reading else {
            return explain_no_tracks(FaultKind::NoReceiverClock, candidates, findings);
        };
        let scene = Scene {
            candidates,
            site: &site,
            settings: &self.settings,
            position_m: location.position_m,
            time: given.sky.time,
            tag_s: given.tag_s,
            reading,
        };
        model.tracks = self.memory.tracking.tracks(&scene, findings);
    }

    /// The position and the receiver's clock, after a new single-point solution if one is called for.
    fn place(
        &mut self,
        candidates: &[Candidate],
        given: Given,
    ) -> Option<(Location, Option<Reading>)> {
        let placed = |modeller: &Self| {
            let location =
                modeller.memory.locator.locate(modeller.published_m(given), modeller.hint_m)?;
            let clock = &modeller.memory.tracking.clock;
            Some((location, clock.read(candidates, &location.position_m, given.tag_s)))
        };
        if !self.settings.moving
            && !self.memory.locator.is_due(given.sky.time)
            && let Some((location, Some(reading))) = placed(self)
            && reading.scatter_m < MISPLACED_SCATTER_M
        {
            return Some((location, Some(reading)));
        }
        let stated_m = given.info.approximate_position_m.filter(is_near_earth);
        let starts_m = self.memory.locator.mean_m().or(stated_m).into_iter().chain([Vec3::zeros()]);
        let mut solutions =
            starts_m.filter_map(|start_m| single_point::solve(candidates, given.tag_s, start_m));
        if let Some(found) = solutions.next() {
            self.memory.locator.add(found, given.sky.time, self.settings.moving);
        }
        placed(self)
    }

    fn metadata<'a>(&'a self, given: Given<'a>, near_m: Option<Vec3>) -> Metadata<'a> {
        Metadata::new(
            &self.name,
            &self.settings,
            given.info,
            given.products,
            near_m,
            given.sky.time,
        )
    }

    fn published_m(&self, given: Given) -> Option<Vec3> {
        if self.settings.moving || self.settings.estimate_position {
            return None;
        }
        // One that is listed far away is still wanted, to be reported as wrong.
        let far_m = || given.products.coordinates.position_m(&self.name, None, given.sky.time);
        self.metadata(given, self.memory.locator.mean_m()).position_m().or_else(far_m)
    }

    fn site<'a>(&mut self, marker_m: Vec3, given: Given<'a>, findings: &mut Findings) -> Site<'a> {
        let Given { sky, products, .. } = given;
        let metadata = self.metadata(given, Some(marker_m));
        let (kind, radome) = metadata.antenna();
        let antenna = products.antennas.receiver(kind, radome);
        if antenna.is_none() {
            findings.station(FaultKind::UnknownAntenna, None);
        }
        let stated_m = metadata.eccentricity_m();
        let eccentricity_m = Some(stated_m).filter(|stated_m| stated_m.norm() < MAX_ECCENTRICITY_M);
        if eccentricity_m.is_none() {
            findings.station(FaultKind::StationPosition, None);
        }
        let slot = sky.time.rounded_to(LOADING_LOOKUP_S);
        self.loading.take_if(|(looked_up, _)| *looked_up != slot);
        let look_up = || (slot, products.loading.site(&self.name, marker_m).cloned());
        let loading = self.loading.get_or_insert_with(look_up).1.as_ref();
        let eccentricity_m = eccentricity_m.unwrap_or_default();
        let antenna = sky::Site::new(marker_m, eccentricity_m, antenna, loading, sky);
        Site { antenna, products, time: sky.time }
    }
}

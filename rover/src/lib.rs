//! A user of the service: precise point positioning from SSR bytes, ephemerides and an ANTEX file.
//!
//! [`Rover`] does no I/O. `corrections` turns the stream into a sky, the ingest model reduces the
//! observations against it, `filter` makes the float solution, and `lanes` and `fixing` the fixed
//! one. [`Log`] scores the solutions.

mod code_noise;
mod corrections;
mod filter;
mod fixing;
mod inbox;
mod lanes;
mod log;
mod measurement;
mod page;
mod score;
mod wide_lane;

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_wire::{Fault, FaultKind};

use self::corrections::Corrections;
use self::filter::Filter;
pub use self::fixing::Fix;
use self::inbox::Inbox;
pub use self::inbox::MessageCounts;
pub use self::lanes::Fractions;
use self::lanes::Lanes;
pub use self::log::Log;
use self::measurement::Measurement;
pub use self::score::{Accuracy, Integerness, Run, Score, is_wrong_fix};

/// Time tags are taken to mean the nearest multiple of this.
const EPOCH_GRID_S: f64 = 0.02;
/// A time tag up to this early still gets the corrections of the epoch that it stands for.
const EARLY_TAG_S: f64 = 0.5;
const MIN_SATELLITES: usize = 4;
/// Old ephemerides are dropped once in this time.
const TIDY_S: f64 = 3600.0;

/// How a [`Rover`] works.
#[derive(Clone, Debug, PartialEq)]
pub struct RoverSettings {
    /// The systems, the mask, the antenna, and `moving` for a kinematic solution. A position in
    /// them is not used.
    pub model: ModelSettings,
    /// Whether to fix ambiguities where the service's biases allow it.
    pub fix: bool,
    /// Forgets everything at each multiple of this in GPS time, to measure convergence.
    pub restart_s: Option<f64>,
}

impl Default for RoverSettings {
    /// Kinematic, with fixing, and never restarted.
    fn default() -> Self {
        let model = ModelSettings { moving: true, ..ModelSettings::default() };
        Self { model, fix: true, restart_s: None }
    }
}

/// One epoch's solution.
#[derive(Clone, Debug, PartialEq)]
pub struct Position {
    /// The epoch.
    pub time: GpsTime,
    /// The first solution since the last restart.
    pub started: GpsTime,
    /// The first fix since then.
    pub first_fix: Option<GpsTime>,
    /// The marker, with float ambiguities.
    pub float_m: Vec3,
    /// Its formal standard deviation in three dimensions.
    pub sigma_m: f64,
    /// The fixed solution, if one passed its tests.
    pub fix: Option<Fix>,
    /// The total zenith delay.
    pub zenith_delay_m: f64,
    /// The satellites that were used.
    pub satellites: usize,
    /// Each one's ambiguities.
    pub fractions: Vec<Fractions>,
    /// What was wrong with the observations.
    pub faults: Vec<Fault>,
}

impl Position {
    /// The fixed position, or else the float one.
    pub fn best_m(&self) -> Vec3 {
        self.fix.map_or(self.float_m, |fix| fix.position_m)
    }
}

/// Why an epoch has no solution.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error, serde::Serialize,
)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Unsolved {
    #[error("no satellite has both fresh corrections and the ephemeris that they name")]
    NoCorrections,
    #[error("too few corrected satellites are tracked on two frequencies")]
    TooFewSatellites,
    #[error("the epoch is not later than the last one")]
    OutOfOrder,
}

/// Everything that a restart forgets.
struct Session {
    modeller: Modeller,
    /// With the time of its first solution.
    filter: Option<(GpsTime, Filter)>,
    first_fix: Option<GpsTime>,
}

/// A receiver's positioning engine.
pub struct Rover {
    settings: RoverSettings,
    products: Products,
    inbox: Inbox,
    corrections: Corrections,
    session: Session,
    time: Option<GpsTime>,
}

impl Session {
    fn new(name: StationName, settings: &RoverSettings) -> Self {
        let model =
            ModelSettings { position_m: None, estimate_position: true, ..settings.model.clone() };
        let modeller = Modeller::new(name, model);
        Self { modeller, filter: None, first_fix: None }
    }
}

impl Rover {
    /// Takes the ephemerides, antennas, ocean loading and Earth rotation of `products`, and from
    /// SINEX an antenna or height that the station does not state. Their orbits, biases and positions
    /// are not a user's, and are not used.
    pub fn new(name: StationName, settings: RoverSettings, products: &Products) -> Self {
        let Products { ephemerides, antennas, loading, earth_rotation, .. } = products.clone();
        Self {
            products: Products {
                ephemerides,
                antennas,
                loading,
                earth_rotation,
                coordinates: products.coordinates.clone(),
                ..Products::default()
            },
            inbox: Inbox::default(),
            corrections: Corrections::default(),
            session: Session::new(name, &settings),
            settings,
            time: None,
        }
    }

    /// Takes anew what [`Self::new`] took of `products`, apart from the ephemerides.
    pub fn renew_products(&mut self, products: &Products) {
        self.products.antennas.clone_from(&products.antennas);
        self.products.loading.clone_from(&products.loading);
        self.products.earth_rotation.clone_from(&products.earth_rotation);
        self.products.coordinates.clone_from(&products.coordinates);
    }

    /// Takes the next bytes of the correction stream, RTCM SSR or IGS SSR, with any ephemerides in
    /// it. `near` is the time to within hours. A correction waits for the observations of its epoch.
    pub fn push_corrections(&mut self, bytes: &[u8], near: GpsTime) {
        for ephemeris in self.inbox.push(bytes, near) {
            self.add_ephemeris(ephemeris);
        }
    }

    /// Takes recorded corrections from `read`, which gives no bytes at their end, until they are
    /// well past `time`.
    pub fn read_corrections<E>(
        &mut self,
        time: GpsTime,
        mut read: impl FnMut(&mut [u8]) -> Result<usize, E>,
    ) -> Result<(), E> {
        let mut buffer = [0; 4096];
        while !self.inbox.is_well_ahead_of(time.plus_seconds(EARLY_TAG_S)) {
            let length = read(&mut buffer)?;
            if length == 0 {
                self.inbox.cut();
            }
            self.push_corrections(&buffer[..length], time);
            self.apply_due(time);
            if length == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Says that the correction stream's connection was lost.
    pub fn cut_corrections(&mut self) {
        self.inbox.cut();
    }

    /// The epoch of the last correction that came.
    pub fn latest_correction(&self) -> Option<GpsTime> {
        self.inbox.latest()
    }

    /// What became of the correction stream's messages.
    pub fn message_counts(&self) -> MessageCounts {
        self.inbox.counts()
    }

    /// Takes a broadcast ephemeris.
    pub fn add_ephemeris(&mut self, ephemeris: Ephemeris) {
        self.products.ephemerides.insert(ephemeris);
    }

    /// The nominal time of an epoch, whose tag may be some milliseconds off it.
    pub fn nominal_time(epoch: &Epoch) -> GpsTime {
        epoch.time.rounded_to(EPOCH_GRID_S)
    }

    fn apply_due(&mut self, time: GpsTime) {
        self.inbox.take_due(time).into_iter().for_each(|message| self.corrections.apply(message));
    }

    /// Solves one epoch. A step back in time is refused once, and then restarts the rover.
    pub fn solve(&mut self, epoch: &Epoch, info: &StationInfo) -> Result<Position, Unsolved> {
        let time = Self::nominal_time(epoch);
        let elapsed_s = self.advance(time)?;
        let sky = self.corrections.sky(time, self.settings.model.systems, &self.products);
        let Session { modeller, filter, first_fix } = &mut self.session;
        let model = modeller.model(epoch, info, &sky, &self.products);
        let measure = |track| Measurement::of(track, &self.corrections, time, elapsed_s);
        let measurements: Vec<_> = model.tracks.iter().filter_map(measure).collect();
        let enough = measurements.len() >= MIN_SATELLITES;
        if let Some((_, filter)) = filter {
            filter
                .predict(&sky, (self.settings.model.moving && enough).then_some(model.position_m));
        }
        if !enough {
            return Err(if sky.satellites().is_empty() {
                Unsolved::NoCorrections
            } else {
                Unsolved::TooFewSatellites
            });
        }
        let (started, filter) =
            filter.get_or_insert_with(|| (time, Filter::new(model.position_m, time)));
        let outliers = filter.update(&measurements, model.position_m);
        modeller.linearise_at(filter.position_m());

        let lanes = Lanes::of(filter, time);
        let fix = self.settings.fix.then(|| fixing::fix(filter, &lanes)).flatten();
        *first_fix = first_fix.or(fix.map(|_| time));
        let mut faults = model.faults;
        for (kind, sats) in
            [(FaultKind::CodeOutlier, &outliers.codes), (FaultKind::PhaseOutlier, &outliers.phases)]
        {
            let station = Some(model.station.clone());
            faults.extend(sats.iter().map(|&sat| Fault {
                kind,
                station: station.clone(),
                sat: Some(sat),
                size_m: None,
            }));
        }
        Ok(Position {
            time,
            started: *started,
            first_fix: *first_fix,
            float_m: filter.position_m(),
            sigma_m: filter.position_sigma_m(),
            fix,
            zenith_delay_m: model.zenith_delay_m + filter.zenith_excess_m(),
            satellites: measurements.len() - outliers.phases.len(),
            fractions: lanes::fractions(filter, &lanes, time),
            faults,
        })
    }

    /// Moves on to `time`, restarting if that is due, and gives the seconds since the last epoch.
    fn advance(&mut self, time: GpsTime) -> Result<f64, Unsolved> {
        let last = self.time.replace(time);
        let begins = |period_s: f64| {
            let slot = |time: GpsTime| (time.seconds_since(GpsTime::default()) / period_s).floor();
            last.is_some_and(|last| slot(last) != slot(time))
        };
        if last > Some(time) || self.settings.restart_s.is_some_and(begins) {
            self.session = Session::new(self.session.modeller.name().clone(), &self.settings);
        }
        if last >= Some(time) {
            return Err(Unsolved::OutOfOrder);
        }
        if let Some(last) = last.filter(|_| begins(TIDY_S)) {
            self.products.drop_before(last);
        }
        let elapsed_s = last.map_or(f64::INFINITY, |last| time.seconds_since(last));
        // A fast receiver has an epoch of its own nearer to that correction.
        self.apply_due(time.plus_seconds(EARLY_TAG_S.min(0.4 * elapsed_s)));
        Ok(elapsed_s)
    }
}

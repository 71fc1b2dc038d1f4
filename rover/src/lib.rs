//! A user of the service: precise point positioning from SSR bytes, ephemerides and an ANTEX file.
//!
//! [`Rover`] does no I/O. `corrections` turns the stream into a sky and `priors` of the atmosphere, the
//! ingest model reduces the observations against it, `filter` makes the float solution, and `fixing`
//! the fixed one. `session` leads an epoch through them. [`Log`] scores the solutions.

mod corrections;
mod filter;
mod fixing;
mod inbox;
mod lanes;
mod log;
mod measurement;
mod page;
mod position;
mod priors;
mod score;
mod session;

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_ingest::model::ModelSettings;
use gratdiff_rtcm::compact::Grid;

pub use self::corrections::CompactTrouble;
use self::corrections::Corrections;
pub use self::fixing::Fix;
use self::inbox::Inbox;
pub use self::inbox::MessageCounts;
pub use self::lanes::Fractions;
pub use self::log::Log;
pub use self::position::{Position, Unsolved};
pub use self::score::{Accuracy, Integerness, Run, Score, is_wrong_fix};
use self::session::{Given, Session};

/// Time tags are taken to mean the nearest multiple of this.
const EPOCH_GRID_S: f64 = 0.02;
/// A time tag up to this early still gets the corrections of the epoch that it stands for.
const EARLY_TAG_S: f64 = 0.5;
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

/// A receiver's positioning engine.
pub struct Rover {
    restart_s: Option<f64>,
    products: Products,
    inbox: Inbox,
    corrections: Corrections,
    session: Session,
    time: Option<GpsTime>,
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
            restart_s: settings.restart_s,
            session: Session::new(name, settings),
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

    /// Takes the grid that Compact SSR refers to. What the stream has said for an earlier grid is dropped.
    pub fn set_grid(&mut self, grid: Grid) {
        self.corrections.set_grid(grid);
        if self.session.regional {
            self.session.forget_estimate();
        }
    }

    /// Whether the latest solution rests on Compact SSR.
    pub fn uses_compact(&self) -> bool {
        self.session.regional
    }

    /// Why the Compact SSR that has come could not be read at the latest epoch, if it could not.
    pub fn compact_trouble(&self) -> Option<CompactTrouble> {
        self.session.trouble
    }

    /// Takes the next bytes of the correction stream, with any ephemerides in it: RTCM SSR, IGS SSR or
    /// Compact SSR. Of a stream with both kinds, Compact SSR is used where and while it serves.
    /// `near` is the time to within hours. A correction waits for the observations of its epoch.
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
        self.advance(time)?;
        let given = Given { time, epoch, info, products: &self.products };
        self.session.solve(&mut self.corrections, given)
    }

    /// Moves on to `time`, restarting if that is due.
    fn advance(&mut self, time: GpsTime) -> Result<(), Unsolved> {
        let last = self.time.replace(time);
        let begins = |period_s: f64| {
            let slot = |time: GpsTime| (time.seconds_since(GpsTime::default()) / period_s).floor();
            last.is_some_and(|last| slot(last) != slot(time))
        };
        if last > Some(time) || self.restart_s.is_some_and(begins) {
            self.session.restart();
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
        Ok(())
    }
}

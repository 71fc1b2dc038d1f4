//! What a station's coordinates mean: their frame, their epoch, and how the station moves.

use std::fmt;
use std::str::FromStr;

use super::{Frame, Plate};
use crate::{GpsTime, Vec3};

/// Above the fastest plate.
const MAX_SPEED_M_YR: f64 = 0.3;

/// The time at which coordinates hold, as a decimal year.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CoordinateEpoch(f64);

impl From<GpsTime> for CoordinateEpoch {
    fn from(time: GpsTime) -> Self {
        Self(2000.0 + (time.mjd() - 51_544.0) / 365.25)
    }
}

impl FromStr for CoordinateEpoch {
    type Err = String;

    /// Reads a decimal year or a date.
    fn from_str(text: &str) -> Result<Self, String> {
        let year = text.trim().replace(',', ".").parse().map(Self).ok();
        let epoch = year.or_else(|| text.parse::<GpsTime>().ok().map(Self::from));
        let cause = || format!("{text:?} is not an epoch such as 2010.0 or 2010-01-01");
        epoch.filter(|epoch| (1980.0..2100.0).contains(&epoch.0)).ok_or_else(cause)
    }
}

impl fmt::Display for CoordinateEpoch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}", (self.0 * 1e4).round() / 1e4)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Motion {
    /// It stands still in the frame, and so moves with the frame's plate if that has one.
    WithFrame,
    Velocity(Vec3),
    Plate(Plate),
}

/// Converts a station's coordinates to the frame of the orbits at any time, and back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Datum {
    frame: Frame,
    epoch: Option<CoordinateEpoch>,
    motion: Motion,
}

impl From<Frame> for Datum {
    /// For a station that stands still in the frame.
    fn from(frame: Frame) -> Self {
        Self { frame, epoch: frame.usual_epoch_yr.map(CoordinateEpoch), motion: Motion::WithFrame }
    }
}

impl Datum {
    /// For coordinates that hold at `epoch`. The station moves by its velocity in the frame, or with
    /// a plate; with neither it stands still in the frame.
    pub fn new(
        frame: Frame,
        epoch: Option<CoordinateEpoch>,
        velocity_m_yr: Option<Vec3>,
        plate: Option<Plate>,
    ) -> Result<Self, &'static str> {
        let motion = match (velocity_m_yr, plate) {
            (None, None) => Motion::WithFrame,
            (None, Some(plate)) => Motion::Plate(plate),
            (Some(velocity), None) if velocity.norm() < MAX_SPEED_M_YR => {
                Motion::Velocity(velocity)
            }
            (Some(_), None) => return Err("no ground moves that fast: give metres a year"),
            (Some(_), Some(_)) => return Err("give a velocity or a plate, not both"),
        };
        let epoch = epoch.or(Self::from(frame).epoch);
        if epoch.is_none() && motion != Motion::WithFrame {
            return Err("a velocity or a plate needs the epoch of the coordinates");
        }
        Ok(Self { frame, epoch, motion })
    }

    /// The frame.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// Where the station with these coordinates is at `time`, in the frame of the orbits.
    pub fn to_orbit_frame_m(&self, coordinates_m: Vec3, time: GpsTime) -> Vec3 {
        let (year, helmert) = (CoordinateEpoch::from(time).0, &self.frame.from_itrf2020);
        let epoch_yr = self.epoch.map_or(year, |epoch| epoch.0);
        let itrf2020_m = match self.motion {
            Motion::WithFrame => helmert.inverse_m(coordinates_m, year),
            Motion::Velocity(velocity_m_yr) => {
                helmert.inverse_m(coordinates_m + velocity_m_yr * (year - epoch_yr), year)
            }
            Motion::Plate(plate) => {
                let then_m = helmert.inverse_m(coordinates_m, epoch_yr);
                then_m + plate.velocity_m_yr(&then_m) * (year - epoch_yr)
            }
        };
        Frame::of_orbits(year).from_itrf2020.forward_m(itrf2020_m, year)
    }

    /// The inverse: the coordinates, in this frame and at its epoch, of a position found at `time`.
    pub fn to_own_frame_m(&self, position_m: Vec3, time: GpsTime) -> Vec3 {
        // The shift is the same to a micrometre at points some metres apart.
        position_m - (self.to_orbit_frame_m(position_m, time) - position_m)
    }

    /// The years from the epoch to `time` over which nothing accounts for the motion of the plate.
    pub fn unmodelled_years(&self, time: GpsTime) -> f64 {
        let drifts = self.motion == Motion::WithFrame && !self.frame.is_plate_fixed();
        let epoch = self.epoch.filter(|_| drifts);
        epoch.map_or(0.0, |epoch| (CoordinateEpoch::from(time).0 - epoch.0).abs())
    }
}

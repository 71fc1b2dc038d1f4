//! Orbits as an SP3 file tabulates them.

use std::collections::BTreeMap;

use crate::{GpsTime, Sat, Vec3};

/// One satellite at one epoch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sp3Record {
    /// The satellite.
    pub sat: Sat,
    /// Its centre of mass.
    pub position_m: Vec3,
    /// Its clock, without the periodic relativistic term.
    pub clock_s: Option<f64>,
    /// The position is a prediction.
    pub predicted: bool,
    /// The satellite manoeuvred since the previous epoch.
    pub manoeuvre: bool,
}

/// The content of an SP3 file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sp3 {
    /// The orbit accuracy that the header states, where it does.
    pub accuracy_m: BTreeMap<Sat, f64>,
    /// In order of time. A record without a position has a zero vector, as in the file.
    pub epochs: Vec<(GpsTime, Vec<Sp3Record>)>,
}

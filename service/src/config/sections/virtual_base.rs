//! The regional atmosphere, and the mountpoints that serve RTK receivers.

use gratdiff_gnss::frame::{Datum, Frame, Plate};
use serde::Deserialize;

use crate::config::Year;

/// The mountpoint that makes a base where the client is.
pub const VIRTUAL: &str = "VIRTUAL";
/// The mountpoint that relays the nearest real station.
pub const NEAREST: &str = "NEAREST";

/// The regional atmosphere, and the mountpoints that serve RTK receivers.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct VirtualBaseSection {
    pub enabled: bool,
    pub nearest: bool,
    pub max_distance_km: f64,
    pub move_km: f64,
    pub gga_wait_s: f64,
    pub frame: Option<Frame>,
    pub epoch: Option<Year>,
    pub plate: Option<Plate>,
    pub show_positions: bool,
}

impl Default for VirtualBaseSection {
    fn default() -> Self {
        Self {
            enabled: true,
            nearest: true,
            max_distance_km: 100.0,
            move_km: 3.0,
            gga_wait_s: 30.0,
            frame: None,
            epoch: None,
            plate: None,
            show_positions: false,
        }
    }
}

impl VirtualBaseSection {
    /// What the coordinates of a virtual base mean, unless they are in the orbits' frame.
    pub fn datum(&self) -> Result<Option<Datum>, &'static str> {
        let epoch = self.epoch.map(|year| year.0);
        match self.frame {
            Some(frame) => Datum::new(frame, epoch, None, self.plate).map(Some),
            None if (epoch, self.plate) == (None, None) => Ok(None),
            None => Err("epoch and plate need a frame, such as \"ITRF2020\""),
        }
    }
}

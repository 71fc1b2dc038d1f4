//! Collects one epoch's faults.

use gratdiff_gnss::{Sat, StationName};
use gratdiff_wire::{Fault, FaultKind};

pub(super) struct Findings {
    station: StationName,
    pub faults: Vec<Fault>,
}

impl Findings {
    pub fn new(station: StationName) -> Self {
        Self { station, faults: Vec::new() }
    }

    /// A fault of the whole station.
    pub fn station(&mut self, kind: FaultKind, size_m: Option<f64>) {
        self.faults.push(Fault { kind, station: Some(self.station.clone()), sat: None, size_m });
    }

    /// A fault of what all stations were given.
    pub fn network(&mut self, kind: FaultKind) {
        self.faults.push(Fault { kind, station: None, sat: None, size_m: None });
    }

    /// A fault of this station's observations of one satellite.
    pub fn track(&mut self, kind: FaultKind, sat: Sat) {
        let station = Some(self.station.clone());
        self.faults.push(Fault { kind, station, sat: Some(sat), size_m: None });
    }

    /// A fault of the satellite, for which the station is not to blame.
    pub fn satellite(&mut self, kind: FaultKind, sat: Sat) {
        self.faults.push(Fault { kind, station: None, sat: Some(sat), size_m: None });
    }
}

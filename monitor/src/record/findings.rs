//! Sums up the faults that services report at every epoch.

use std::collections::BTreeMap;

use gratdiff_gnss::{GpsTime, Sat, StationName};
use gratdiff_wire::{Fault, FaultKind};
use serde::Serialize;

/// Beyond this many findings, new ones are summed by their kind alone.
const MAX_FINDINGS: usize = 20_000;
/// A finding that returns after this long is news again.
const PAUSE_S: f64 = 1800.0;

/// One kind of fault of one station or satellite, over the whole run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Finding {
    pub kind: FaultKind,
    /// Whether it calls for a look, unlike what every network meets every day.
    pub notable: bool,
    pub station: Option<StationName>,
    pub sat: Option<Sat>,
    /// At how many epochs it held.
    pub epochs: u64,
    pub first: GpsTime,
    pub last: GpsTime,
    /// Its largest size, where it has one.
    pub size_m: Option<f64>,
}

impl Finding {
    /// Whose fault it is: a station, a satellite, both, or the network.
    pub fn subject(&self) -> String {
        match (&self.station, self.sat) {
            (Some(station), Some(sat)) => format!("{sat} at {station}"),
            (Some(station), None) => station.to_string(),
            (None, Some(sat)) => sat.to_string(),
            (None, None) => "the network".to_owned(),
        }
    }
}

/// An everyday fault that is summed for each station, over its satellites.
fn is_stations_routine(kind: FaultKind) -> bool {
    use FaultKind::*;
    matches!(
        kind,
        CycleSlip
            | ReceiverClockJump
            | DataGap
            | MissingSignal
            | NoPosition
            | CodeOutlier
            | BadObservation
            | NoReceiverClock
            | PhaseOutlier
            | PoorFit
    )
}

/// An everyday fault that is summed for each satellite, over the stations that report it.
fn is_satellites_routine(kind: FaultKind) -> bool {
    use FaultKind::*;
    matches!(kind, NoOrbit | Unhealthy | Geostationary | UnknownChannel | UncertainAttitude)
}

/// Whether a kind of fault calls for a look, unlike what every network meets every day.
pub fn is_notable(kind: FaultKind) -> bool {
    !(is_stations_routine(kind) || is_satellites_routine(kind))
}

type Key = (bool, FaultKind, Option<StationName>, Option<Sat>);

#[derive(Default)]
pub(super) struct Findings(BTreeMap<Key, Finding>);

impl Findings {
    /// Whether the fault belongs in the log: it is notable and news.
    pub fn add(&mut self, fault: &Fault, time: GpsTime) -> bool {
        let kind = fault.kind;
        // An ephemeris that has merely run out is a gap in the navigation files.
        let notable =
            is_notable(kind) && !(kind == FaultKind::StaleEphemeris && fault.size_m.is_none());
        let station = fault.station.clone().filter(|_| !is_satellites_routine(kind));
        let mut key = (!notable, kind, station, fault.sat.filter(|_| !is_stations_routine(kind)));
        if self.0.len() >= MAX_FINDINGS && !self.0.contains_key(&key) {
            key = (!notable, kind, None, None);
        }
        let finding = self.0.entry(key).or_insert_with_key(|(_, _, station, sat)| {
            let (station, sat) = (station.clone(), *sat);
            Finding {
                kind,
                notable,
                station,
                sat,
                epochs: 0,
                first: time,
                last: time,
                size_m: None,
            }
        });
        let is_news = finding.epochs == 0 || time.seconds_since(finding.last) > PAUSE_S;
        // It costs users the satellite, so the log has it, but only once.
        let first_expiry = kind == FaultKind::StaleEphemeris && finding.epochs == 0;
        finding.epochs += u64::from(finding.epochs == 0 || time != finding.last);
        finding.last = time;
        let sizes_m =
            finding.size_m.into_iter().chain(fault.size_m.filter(|size_m| size_m.is_finite()));
        finding.size_m = sizes_m.max_by(|a, b| a.abs().total_cmp(&b.abs()));
        (notable && is_news) || first_expiry
    }

    /// The notable ones first, then by kind, station and satellite.
    pub fn into_sorted(self) -> Vec<Finding> {
        self.0.into_values().collect()
    }
}

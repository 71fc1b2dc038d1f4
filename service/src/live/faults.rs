//! Counts every fault, and names each in the log when it begins.

use std::collections::HashMap;
use std::time::Instant;

use gratdiff_gnss::{GpsTime, Sat, StationName};
use gratdiff_wire::{Fault, FaultKind};
use metrics::{Counter, counter};
use tracing::{info, warn};

use super::throttle::Throttle;

/// A fault that was absent this long begins anew.
const FORGOTTEN_AFTER_S: f64 = 600.0;
const LINES_PER_KIND_AND_MINUTE: u32 = 20;
/// Past this many series, further faults are counted without their satellite, then by kind alone.
const MAX_SERIES: usize = 20_000;

type Key = (FaultKind, Option<StationName>, Option<Sat>);

struct Series {
    count: Counter,
    last_seen: Option<GpsTime>,
}

/// The faults that a process has seen.
#[derive(Default)]
pub struct FaultLog {
    series: HashMap<Key, Series>,
    throttles: HashMap<FaultKind, Throttle>,
}

impl FaultLog {
    pub fn record(&mut self, time: GpsTime, fault: &Fault) {
        let series =
            self.series.entry(self.key(fault)).or_insert_with_key(|(kind, station, sat)| {
                let count = counter!(
                    "gratdiff_faults_total",
                    "kind" => kind.label(),
                    "station" => station.as_ref().map(StationName::to_string).unwrap_or_default(),
                    "satellite" => sat.map(|sat| sat.to_string()).unwrap_or_default(),
                );
                Series { count, last_seen: None }
            });
        // Several stations report one fault of a satellite; it counts once an epoch.
        let last_seen = series.last_seen.replace(time);
        if last_seen != Some(time) {
            series.count.increment(1);
        }
        if last_seen.is_none_or(|last| time.seconds_since(last).abs() > FORGOTTEN_AFTER_S) {
            self.log(time, fault);
        }
    }

    fn key(&self, fault: &Fault) -> Key {
        use FaultKind::{Geostationary, NoOrbit, UncertainAttitude, Unhealthy};
        let same_everywhere = fault.sat.is_some()
            && matches!(fault.kind, NoOrbit | Unhealthy | Geostationary | UncertainAttitude);
        let key = (fault.kind, fault.station.clone().filter(|_| !same_everywhere), fault.sat);
        match self.series.len() / MAX_SERIES {
            0 => key,
            _ if self.series.contains_key(&key) => key,
            1 => (key.0, key.1, None),
            _ => (key.0, None, None),
        }
    }

    fn log(&mut self, time: GpsTime, fault: &Fault) {
        use FaultKind::*;
        let throttle = self.throttles.entry(fault.kind);
        let throttle = throttle.or_insert_with(|| Throttle::per_minute(LINES_PER_KIND_AND_MINUTE));
        let Some(suppressed) = throttle.admit(Instant::now()) else { return };
        let (kind, size_m) = (fault.kind.label(), fault.size_m);
        let station = fault.station.as_ref().map(StationName::as_str);
        let satellite = fault.sat.map(tracing::field::display);
        let suppressed = (suppressed > 0).then_some(suppressed);
        let meaning = fault.kind.meaning();
        let everyday = matches!(
            fault.kind,
            CycleSlip
                | CodeOutlier
                | PhaseOutlier
                | PoorFit
                | MissingSignal
                | Geostationary
                | UncertainAttitude
        );
        if everyday {
            info!(epoch = %time, kind, station, satellite, size_m, suppressed, "{meaning}");
        } else {
            warn!(epoch = %time, kind, station, satellite, size_m, suppressed, "{meaning}");
        }
    }
}

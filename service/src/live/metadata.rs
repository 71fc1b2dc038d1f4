//! Tells the operator where a stream, the configuration and SINEX differ about a station.

use std::sync::Arc;

use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_ingest::model::{Metadata, ModelSettings, Remark};
use tracing::warn;

use super::{Context, Trouble};
use crate::config::Station;

const CAUSE: &str = "station_metadata";
const REMEDY: &str = "correct the receiver or the SINEX file, or settle it in the station's table \
     with antenna, eccentricity-m or position-m";
/// How often the check is repeated, for a new SINEX file or a change in the stream.
const CHECK_INTERVAL_S: f64 = 60.0;

/// Logs each remark once, and holds a trouble while any is a doubt.
pub struct MetadataCheck {
    context: Arc<Context>,
    name: StationName,
    settings: ModelSettings,
    started: Option<GpsTime>,
    checked: Option<GpsTime>,
    remarks: Vec<Remark>,
}

impl MetadataCheck {
    pub fn new(context: Arc<Context>, station: &Station) -> Self {
        let settings = context.plan.config.model_settings(station);
        let name = station.name.clone();
        Self { context, name, settings, started: None, checked: None, remarks: Vec::new() }
    }

    /// The marker in the frame of the orbits, if it is known.
    pub fn position_m(&self, said: &StationInfo, near_m: Vec3, time: GpsTime) -> Option<Vec3> {
        let products = self.context.shelf.products();
        Metadata::new(&self.name, &self.settings, said, &products, Some(near_m), time).position_m()
    }

    /// Takes what the stream has said by `time`.
    pub fn update(&mut self, said: &StationInfo, time: GpsTime) {
        let is_recent = |then: GpsTime| time.seconds_since(then).abs() < CHECK_INTERVAL_S;
        let is_described = !said.antenna.is_empty() && said.approximate_position_m.is_some();
        // A new stream may not have got round to its station messages yet.
        let is_early = is_recent(*self.started.get_or_insert(time)) && !is_described;
        if is_early || self.checked.is_some_and(is_recent) {
            return;
        }
        let Context { shelf, troubles, .. } = &*self.context;
        let remarks =
            Metadata::new(&self.name, &self.settings, said, &shelf.products(), None, time)
                .remarks();
        for remark in remarks.iter().filter(|one| !one.is_doubt && !self.remarks.contains(one)) {
            warn!(station = self.name.as_str(), "{remark}");
        }
        let doubts = remarks.iter().filter(|one| one.is_doubt).map(Remark::to_string);
        match doubts.reduce(|one, next| format!("{one}. {next}")) {
            Some(what) => troubles.raise(Trouble::new(CAUSE, self.name.as_str(), what, REMEDY)),
            None => troubles.clear(CAUSE, self.name.as_str()),
        }
        (self.checked, self.remarks) = (Some(time), remarks);
    }
}

impl Drop for MetadataCheck {
    fn drop(&mut self) {
        self.context.troubles.clear(CAUSE, self.name.as_str());
    }
}

//! The virtual base and the stations behind it.

use std::sync::Arc;

use gratdiff_broadcaster::region::Field;
use gratdiff_monitor::region::ErrorMap;
use gratdiff_plot::{Map, Tone};
use serde::{Deserialize, Serialize};

use super::gather::View;
use super::overview::Overview;
use super::sheets::Sheet;
use super::units::length;
use crate::live::Context;
pub use crate::live::region::RegionStation;

/// What the mountpoint `VIRTUAL` serves.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VirtualBase {
    /// The time between its epochs.
    pub interval_s: f64,
    /// That of most stations' streams, if this process reads them.
    pub stations_interval_s: Option<f64>,
    /// How far from the nearest of its stations a client is served.
    pub max_distance_km: f64,
    /// The frame of a base's coordinates, unless it is that of the orbits.
    pub frame: Option<String>,
    /// The stations whose atmospheres were in the latest epoch.
    pub stations: Vec<RegionStation>,
    #[serde(skip)]
    field: Option<Arc<Field>>,
}

pub(super) fn read(context: &Context, view: &View) -> Option<VirtualBase> {
    let (config, field) = (&context.plan.config, context.field());
    let intervals_s = view.activity.streams.values().filter_map(|log| log.epochs.interval_s());
    context.serves_virtual().then(|| VirtualBase {
        interval_s: view.activity.interval_s(config.network.interval_s),
        stations_interval_s: gratdiff_algebra::median::median(intervals_s),
        max_distance_km: config.virtual_base.max_distance_km,
        frame: config.virtual_base.frame.map(|frame| frame.to_string()),
        stations: RegionStation::all(context),
        field,
    })
}

/// What users get, in a few sentences.
pub(super) fn summary(overview: &Overview) -> Option<String> {
    let base = overview.virtual_base.as_ref()?;
    let (interval_s, frame) = (base.interval_s, base.frame.as_deref());
    let mut words = match base.stations.len() {
        0 => "VIRTUAL has no working station yet.".into(),
        count => format!(
            "VIRTUAL sends an epoch every {interval_s} s, within {} km of {count} stations, in {}.",
            base.max_distance_km,
            frame.unwrap_or("the ITRF at the current epoch"),
        ),
    };
    if !base.stations.is_empty() && !base.stations.iter().any(|one| one.has_neighbour) {
        words += " No two stations are within 300 km, so it is no better than the nearest one.";
    }
    let offered_s = base.stations_interval_s.map(|interval_s| interval_s.round().max(1.0));
    if let Some(offered_s) = offered_s.filter(|&offered_s| offered_s < overview.report.interval_s) {
        words += &format!(
            " The stations send every {offered_s} s: for that rate, set interval-s = {offered_s} \
             under [network] on every host."
        );
    } else if offered_s.is_none() && overview.report.interval_s > 1.0 {
        words += " For 1 Hz, the stations must send that, and interval-s under [network] be 1.";
    }
    Some(words)
}

/// The expected error, unless the stations are too far apart to make a region.
pub(super) fn map(overview: &Overview) -> Option<Map> {
    let base = overview.virtual_base.as_ref()?;
    let field =
        base.field.as_ref().filter(|_| base.stations.iter().any(|one| one.has_neighbour))?;
    Some(ErrorMap::of(field).figure())
}

/// The stations that have a neighbour, those in trouble first.
pub(super) fn sheet(overview: &Overview) -> Sheet {
    let stations = overview.virtual_base.iter().flat_map(|base| &base.stations);
    let rows = stations.filter(|one| one.has_neighbour).map(|one| {
        let is_poor = one.is_unfixed() || one.is_rough();
        let cells = vec![
            one.name.to_string(),
            format!("{} of {}", one.fixed_tracks, one.tracks),
            one.leave_one_out_m.map_or("-".into(), length),
        ];
        (if is_poor { Tone::Warning } else { Tone::Good }, cells)
    });
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|row| row.0 == Tone::Good);
    let headers = &["Station", "Fixed satellites", "Leave-one-out error"];
    Sheet { title: "Stations of the virtual base", headers, rows }
}

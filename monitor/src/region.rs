//! How well a region's atmosphere is known: the stations' fixes, and a map of a user's error.

use std::collections::BTreeMap;
use std::fmt;

use gratdiff_broadcaster::region::Field;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_plot::{Map, Page, Table, Tone};
use serde::Serialize;

use crate::compact::CompactSummary;

/// Up to this distance from a station a virtual base is of use.
pub const SERVED_M: f64 = 100e3;
/// The map has this many cells along its longer side.
const CELLS: f64 = 36.0;
/// A run's map is the RMS of one epoch in this long.
const SAMPLE_S: f64 = 600.0;
/// Up to which expected error each colour holds.
const GRADES: [(f64, Tone, &str); 4] = [
    (0.01, Tone::Good, "under 1 cm"),
    (0.02, Tone::Plain, "1 to 2 cm"),
    (0.04, Tone::Warning, "2 to 4 cm"),
    (f64::INFINITY, Tone::Bad, "over 4 cm"),
];

/// The expected error on a grid over the stations, as the RMS over some epochs.
#[derive(Clone, Debug, Default)]
pub struct ErrorMap {
    stations: BTreeMap<StationName, Vec3>,
    size_m: f64,
    /// Each cell's centre, its sum of squares and their count.
    cells: Vec<(Vec3, f64, f64)>,
}

/// A region over a whole run.
#[derive(Clone, Debug, Default, Serialize)]
pub struct RegionSummary {
    stations: BTreeMap<StationName, StationTotals>,
    virtual_bases: Vec<BaseSummary>,
    /// The Compact SSR stream, if there is one.
    pub compact: Option<CompactSummary>,
    #[serde(skip)]
    map: ErrorMap,
    #[serde(skip)]
    sampled: Option<GpsTime>,
}

#[derive(Clone, Debug, Default, Serialize)]
struct StationTotals {
    tracks: usize,
    fixed_tracks: usize,
    leave_one_out_m: Rms,
}

/// A virtual base over a whole run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct BaseSummary {
    pub name: String,
    pub position_m: Vec3,
    pub epochs: u64,
    /// The least distance to a sound station.
    pub nearest_m: f64,
    expected_error_m: Rms,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(into = "Option<f64>")]
struct Rms(f64, f64);

impl Rms {
    fn add(&mut self, value: Option<f64>) {
        value.into_iter().for_each(|value| *self = Self(self.0 + value * value, self.1 + 1.0));
    }
}

impl From<Rms> for Option<f64> {
    fn from(Rms(squares, count): Rms) -> Self {
        (count > 0.0).then(|| (squares / count).sqrt())
    }
}

impl fmt::Display for Rms {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Option::<f64>::from(*self) {
            Some(size_m) => write!(out, "{:.1} cm", size_m * 1e2),
            None => out.write_str("unknown"),
        }
    }
}

impl ErrorMap {
    /// The map of one epoch.
    pub fn of(field: &Field) -> Self {
        let mut map = Self::default();
        map.add(field);
        map
    }

    /// Adds an epoch. A new station starts the map again, on a grid that covers it.
    pub fn add(&mut self, field: &Field) {
        let known = self.stations.len();
        self.stations.extend(field.stations().into_iter().map(|one| (one.name, one.position_m)));
        if self.stations.len() > known {
            self.lay_out();
        }
        for (centre_m, squares_m2, count) in &mut self.cells {
            if let Some(error_m) = field.expected_error_m(centre_m) {
                (*squares_m2, *count) = (*squares_m2 + error_m * error_m, *count + 1.0);
            }
        }
    }

    fn lay_out(&mut self) {
        let places: Vec<Geodetic> = self.stations.values().map(Geodetic::of).collect();
        let Some(&first) = places.first() else { return };
        let radius_m = first.position_m().norm();
        let across_m = radius_m * first.latitude_rad.cos().max(0.1);
        let east_m = |place: &Geodetic| {
            let (sin, cos) = (place.longitude_rad - first.longitude_rad).sin_cos();
            sin.atan2(cos) * across_m
        };
        let north_m = |place: &Geodetic| (place.latitude_rad - first.latitude_rad) * radius_m;
        let span_m = |of: &dyn Fn(&Geodetic) -> f64| {
            let (low, high) =
                places.iter().map(of).fold((0.0, 0.0), |(a, b), m| (m.min(a), m.max(b)));
            (low - SERVED_M, high - low + 2.0 * SERVED_M)
        };
        let ((west_m, width_m), (south_m, height_m)) = (span_m(&east_m), span_m(&north_m));
        self.size_m = width_m.max(height_m) / CELLS;
        let size_m = self.size_m;
        let steps_m =
            |from_m: f64| (0..=CELLS as u32).map(move |step| from_m + f64::from(step) * size_m);
        let centre_m = |east_m: f64, north_m: f64| {
            let latitude_rad = first.latitude_rad + north_m / radius_m;
            Geodetic {
                latitude_rad,
                longitude_rad: first.longitude_rad + east_m / across_m,
                ..first
            }
            .position_m()
        };
        let is_served = |centre_m: &Vec3| {
            self.stations.values().any(|at_m| (at_m - centre_m).norm() <= SERVED_M)
        };
        let all = steps_m(south_m)
            .flat_map(|north_m| steps_m(west_m).map(move |east_m| centre_m(east_m, north_m)));
        self.cells = all.filter(is_served).map(|centre_m| (centre_m, 0.0, 0.0)).collect();
    }

    /// The map as a figure.
    pub fn figure(&self) -> Map {
        let title =
            Map::new("Expected error of a virtual base: L1 phase, one sigma, at the zenith");
        let mut map = GRADES.iter().fold(title, |map, grade| map.legend(grade.1, grade.2));
        for &(centre_m, squares_m2, count) in &self.cells {
            if let Some(grade) = GRADES.iter().find(|grade| (squares_m2 / count).sqrt() < grade.0) {
                map.shade(&centre_m, self.size_m, grade.1);
            }
        }
        self.stations.iter().for_each(|(name, at_m)| map.station(name.as_str(), at_m, Tone::Muted));
        map
    }
}

impl BaseSummary {
    /// A base that has had no epoch yet.
    pub fn new(name: &str, position_m: Vec3) -> Self {
        Self {
            name: name.into(),
            position_m,
            epochs: 0,
            nearest_m: f64::MAX,
            expected_error_m: Rms::default(),
        }
    }

    /// Adds an epoch at which it had observations.
    pub fn add(&mut self, field: &Field) {
        self.epochs += 1;
        self.nearest_m =
            field.nearest(&self.position_m).map_or(self.nearest_m, |one| one.1.min(self.nearest_m));
        self.expected_error_m.add(field.expected_error_m(&self.position_m));
    }
}

impl RegionSummary {
    /// Adds an epoch.
    pub fn add(&mut self, field: &Field) {
        for one in field.stations().into_iter().filter(|one| one.has_neighbour) {
            let totals = self.stations.entry(one.name).or_default();
            totals.tracks += one.tracks;
            totals.fixed_tracks += one.fixed_tracks;
            totals.leave_one_out_m.add(one.leave_one_out_m);
        }
        // The first sample waits for the first fixes.
        if field.time.seconds_since(*self.sampled.get_or_insert(field.time)) >= SAMPLE_S {
            self.sampled = Some(field.time);
            self.map.add(field);
        }
    }

    /// Adds a finished base.
    pub fn add_base(&mut self, base: BaseSummary) {
        self.virtual_bases.push(base);
    }

    /// Whether there is nothing to tell.
    pub fn is_empty(&self) -> bool {
        self.stations.is_empty() && self.virtual_bases.is_empty() && self.compact.is_none()
    }

    /// What is wrong, if few of a station's ambiguities were fixed.
    pub fn warning(&self) -> Option<String> {
        let poor = self
            .stations
            .iter()
            .filter(|(_, one)| one.tracks > 1000 && 2 * one.fixed_tracks < one.tracks);
        let names: Vec<&str> = poor.map(|(name, _)| name.as_str()).collect();
        (!names.is_empty()).then(|| {
            format!(
                "under half of the ambiguities of {} were fixed against the neighbours, so virtual bases gain \
                 little there; check the coordinates and antennas, which must be right to 2 cm, or add stations",
                names.join(", ")
            )
        })
    }

    pub(crate) fn report(&self, page: &mut Page) {
        page.heading("Regional atmosphere");
        self.to_string()
            .lines()
            .for_each(|line| _ = page.paragraph(line.get(LABEL_WIDTH..).unwrap_or(line)));
        if !self.map.cells.is_empty() {
            let mut map = self.map.figure();
            self.virtual_bases
                .iter()
                .for_each(|base| map.station(&base.name, &base.position_m, Tone::Plain));
            page.add(map);
        }
        let mut table = Table::new(["Station", "Tracks fixed", "Missed by the others"]);
        for (name, one) in &self.stations {
            table.row([
                name.to_string(),
                percent(one.fixed_tracks, one.tracks),
                one.leave_one_out_m.to_string(),
            ]);
        }
        page.folded("Each station of the region", table);
    }
}

const LABEL_WIDTH: usize = 12;

fn percent(part: usize, whole: usize) -> String {
    format!("{:.0}%", 100.0 * part as f64 / whole.max(1) as f64)
}

/// The lines for the terminal.
impl fmt::Display for RegionSummary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = || self.stations.values();
        if !self.stations.is_empty() {
            let fixed =
                percent(all().map(|one| one.fixed_tracks).sum(), all().map(|one| one.tracks).sum());
            let missed = all()
                .map(|one| one.leave_one_out_m)
                .fold(Rms::default(), |a, b| Rms(a.0 + b.0, a.1 + b.1));
            let count = self.stations.len();
            writeln!(
                out,
                "{:LABEL_WIDTH$}{count} stations have neighbours: {fixed} of their tracks fixed, leave-one-out error {missed}",
                "Region"
            )?;
        }
        for BaseSummary { name, epochs, nearest_m, expected_error_m, .. } in &self.virtual_bases {
            let km = nearest_m / 1e3;
            writeln!(
                out,
                "{:LABEL_WIDTH$}Virtual base {name}: {epochs} epochs, {km:.0} km from a station, expected error {expected_error_m}",
                ""
            )?;
        }
        if let Some(compact) = &self.compact {
            writeln!(out, "{:LABEL_WIDTH$}Compact SSR: {compact}", "")?;
            if let Some(omissions) = compact.omissions() {
                writeln!(out, "{:LABEL_WIDTH$}It withheld at times: {omissions}", "")?;
            }
        }
        Ok(())
    }
}

//! Groups files by station.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use gratdiff_gnss::file::FileError;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName};

use super::StationSource;
use super::survey::Survey;

/// The most stations that are read from files.
pub const MAX_STATIONS: usize = 2_000;
/// Headers can hold a receiver's own fix, which wanders by tens of metres from file to file.
const SAME_PLACE_M: f64 = 200.0;

/// One station's files.
#[derive(Clone, Debug)]
pub struct StationFiles {
    name: StationName,
    /// At least one, ordered by first epoch.
    files: Vec<Survey>,
    remark: Option<FileError>,
}

impl StationFiles {
    /// The station's name: normally its four-character site code, in capitals.
    pub fn name(&self) -> &StationName {
        &self.name
    }

    /// What its earliest file says about it.
    pub fn info(&self) -> &StationInfo {
        &self.files[0].info
    }

    /// Its files, earliest first.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| file.path.as_path())
    }

    /// The shortest time between epochs among its files.
    pub fn interval_s(&self) -> Option<f64> {
        self.files.iter().filter_map(|file| file.interval_s).min_by(f64::total_cmp)
    }

    /// The first epoch, and the last as far as the headers state it.
    pub fn span(&self) -> (Option<GpsTime>, Option<GpsTime>) {
        let latest = self.files.iter().filter_map(|file| file.last).max();
        let last = self.files.last().and_then(|file| file.last.and(latest));
        (self.files.first().map(|file| file.first), last)
    }

    /// Its epochs. Files are opened as their turn comes.
    pub fn open(&self) -> StationSource {
        StationSource::new(self.files.clone(), self.remark.clone())
    }
}

/// Why two files that give the same name cannot be of one station.
fn difference(one: &Survey, other: &Survey) -> Option<&'static str> {
    let differ =
        |a: &Option<StationName>, b: &Option<StationName>| a.is_some() && b.is_some() && a != b;
    let places = one.info.approximate_position_m.zip(other.info.approximate_position_m);
    let same_receiver =
        one.info.receiver == other.info.receiver && one.receiver_serial == other.receiver_serial;
    if places.is_some_and(|(here, there)| (here - there).norm() > SAME_PLACE_M) {
        Some("position")
    } else if differ(&one.names.long, &other.names.long) {
        Some("long name")
    } else if differ(&one.names.file_code, &other.names.file_code) && !same_receiver {
        Some("file name and receiver")
    } else {
        None
    }
}

pub(super) fn into_stations(mut surveys: Vec<Survey>) -> Result<Vec<StationFiles>, FileError> {
    // Where stations share a marker, the one whose file names agree with it keeps it.
    let misnamed = |file: &Survey| {
        file.names.file_code.as_ref().is_some_and(|code| *code != file.names.station)
    };
    surveys.sort_by_cached_key(|file| (misnamed(file), file.path.clone()));
    let mut taken: BTreeSet<_> = surveys.iter().map(|file| file.names.station.clone()).collect();
    let mut namesakes = BTreeMap::<StationName, Vec<StationFiles>>::new();
    let mut count = 0;
    for file in surveys {
        let stations = namesakes.entry(file.names.station.clone()).or_default();
        let objection = |station: &StationFiles| {
            station.files.iter().find_map(|other| difference(&file, other))
        };
        if let Some(station) = stations.iter_mut().find(|station| objection(station).is_none()) {
            station.files.push(file);
            continue;
        }
        count += 1;
        if count > MAX_STATIONS {
            return Err(FileError::new(
                &file.path,
                format!("there are more than {MAX_STATIONS} stations"),
            ));
        }
        let mut station =
            StationFiles { name: file.names.station.clone(), files: Vec::new(), remark: None };
        if let Some(what) = stations.first().and_then(objection) {
            let name = free_name(&file, &mut taken);
            let cause = format!(
                "another station is called {}, with a different {what}; this one goes by {name}",
                station.name
            );
            (station.name, station.remark) = (name, Some(FileError::new(&file.path, cause)));
        }
        station.files.push(file);
        stations.push(station);
    }
    let mut stations: Vec<_> = namesakes.into_values().flatten().collect();
    stations.iter_mut().for_each(|station| station.files.sort_by_key(|file| file.first));
    stations.sort_by(|one, other| one.name.cmp(&other.name));
    Ok(stations)
}

fn free_name(file: &Survey, taken: &mut BTreeSet<StationName>) -> StationName {
    let shared = &file.names.station;
    let short: String = shared.as_str().chars().take(20).collect();
    let numbered = (2..).filter_map(|number: usize| format!("{short}-{number}").parse().ok());
    let own = [&file.names.file_code, &file.names.long].into_iter().flatten().cloned();
    own.chain(numbered).find(|name| taken.insert(name.clone())).unwrap_or_else(|| shared.clone())
}

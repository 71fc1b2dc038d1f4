//! Merges the stations' files into the network's epochs.

use std::path::Path;
use std::sync::Arc;

use gratdiff_gnss::file::{FileError, FileKind, recognise};
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::orbit::Voter;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Systems};
use gratdiff_ingest::inputs::{EpochPicker, StationFiles, StationSource};
use gratdiff_monitor::record::Recorder;
use rayon::prelude::*;

use super::census::Census;
use super::pipeline::{Observed, STATIONS_PER_THREAD, StationEpoch};

/// The most skipped epochs whose loss-of-lock flags are kept for the next one.
const MAX_SKIPPED: usize = 3600;

/// Which epochs are wanted.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Grid {
    pub interval_s: f64,
    pub from: Option<GpsTime>,
    /// The last, inclusive.
    pub until: Option<GpsTime>,
}

struct Feed {
    name: StationName,
    source: StationSource,
    picker: EpochPicker,
    census: Census,
    next: Option<(GpsTime, StationEpoch)>,
    info: Arc<StationInfo>,
    given: u64,
    /// The station's name, if its data are RTCM, which lacks part of the eccentricity.
    captured: Option<StationName>,
}

impl Feed {
    /// Reads on to the first epoch on the grid after `last`.
    fn advance(&mut self, grid: &Grid, last: Option<GpsTime>, products: &Products) {
        let mut skipped: Vec<Epoch> = Vec::new();
        while let Some(epoch) = self.source.next_epoch() {
            let time = epoch.time.rounded_to(grid.interval_s);
            let is_picked = self.picker.pick(epoch.time).is_some();
            if grid.until.is_some_and(|until| time > until) {
                self.census.note_outside_span();
                break;
            }
            if grid.from.is_some_and(|from| time < from) {
                self.census.note_outside_span();
                continue;
            }
            if !is_picked || last.is_some_and(|last| time <= last) {
                self.census.note_off_grid(epoch.time.seconds_since(time));
                skipped.extend((skipped.len() < MAX_SKIPPED).then_some(epoch));
                continue;
            }
            self.census.note_taken(&epoch);
            let said = self.source.info();
            if let Some(name) = &self.captured {
                let eccentricity_m = products.coordinates.eccentricity_m(name, said, time);
                self.info = Arc::new(StationInfo { eccentricity_m, ..said.clone() });
            } else if *self.info != *said {
                self.info = Arc::new(said.clone());
            }
            self.next =
                Some((time, StationEpoch { epoch: Some(epoch), skipped, info: self.info.clone() }));
            return;
        }
    }

    fn take(&mut self, time: GpsTime) -> StationEpoch {
        let due = self.next.take_if(|next| next.0 == time);
        self.given += u64::from(due.is_some());
        due.map_or_else(
            || StationEpoch { info: self.info.clone(), ..StationEpoch::default() },
            |next| next.1,
        )
    }
}

/// The epochs at which any station has observations, in order.
pub struct Timeline {
    feeds: Vec<Feed>,
    /// The feeds that gave the last epoch, and must read on.
    spent: Vec<bool>,
    last: Option<GpsTime>,
    grid: Grid,
    products: Arc<Products>,
}

impl Timeline {
    /// Opens the stations' files.
    pub fn new(stations: &[StationFiles], products: Products, grid: Grid) -> Self {
        let is_capture = |path: &Path| recognise(path) == Ok(FileKind::Rtcm);
        let feed = |files: &StationFiles| Feed {
            name: files.name().clone(),
            source: files.open(),
            picker: EpochPicker::new(grid.interval_s),
            census: Census::default(),
            next: None,
            info: Arc::default(),
            given: 0,
            captured: files.paths().all(is_capture).then(|| files.name().clone()),
        };
        Self {
            feeds: stations.iter().map(feed).collect(),
            spent: vec![true; stations.len()],
            last: None,
            grid,
            products: Arc::new(products),
        }
    }

    /// How many epochs each station has given.
    pub fn epochs_given(&self) -> impl Iterator<Item = u64> {
        self.feeds.iter().map(|feed| feed.given)
    }

    /// Tells the summary what each station's files lacked of the `selected` constellations.
    pub fn explain(&self, selected: Systems, recorder: &mut Recorder) {
        for Feed { name, census, .. } in &self.feeds {
            let of_systems = selected.iter().map(|one| (Some(one), census.system_lack(one)));
            for (system, lack) in of_systems.chain([(None, census.station_lack(selected))]) {
                lack.into_iter().for_each(|reason| recorder.explain(name, system, reason));
            }
        }
    }

    /// The faults that reading has met.
    pub fn take_problems(&mut self) -> Vec<FileError> {
        self.feeds.iter_mut().flat_map(|feed| feed.source.take_problems()).collect()
    }
}

impl Iterator for Timeline {
    type Item = Observed;

    fn next(&mut self) -> Option<Observed> {
        let feeds = self.feeds.par_iter_mut().zip(&self.spent).with_min_len(STATIONS_PER_THREAD);
        feeds
            .filter(|feed| *feed.1)
            .for_each(|(feed, _)| feed.advance(&self.grid, self.last, &self.products));
        let time = self.feeds.iter().filter_map(|feed| Some(feed.next.as_ref()?.0)).min()?;
        let stations: Vec<StationEpoch> =
            self.feeds.iter_mut().map(|feed| feed.take(time)).collect();
        self.spent = stations.iter().map(|station| station.epoch.is_some()).collect();
        self.last = Some(time);
        for (feed, _) in self.feeds.iter_mut().zip(&self.spent).filter(|feed| *feed.1) {
            for ephemeris in feed.source.take_ephemerides() {
                let voter = Voter::Station(feed.name.clone());
                Arc::make_mut(&mut self.products).ephemerides.insert_from(voter, ephemeris);
            }
        }
        Some(Observed { time, products: self.products.clone(), stations })
    }
}

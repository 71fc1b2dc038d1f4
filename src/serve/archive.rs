//! Observation and navigation files as a source of streams.

use std::collections::VecDeque;

use anyhow::ensure;
use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::file::FileKind;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::{Ephemerides, Products};
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Systems};
use gratdiff_ingest::inputs::{Inputs, StationFiles, StationSource};
use tracing::warn;

use super::{Source, Tick};

/// Receivers' clocks put one instant up to a few milliseconds apart.
const TICK_S: f64 = 0.02;

struct Station {
    name: StationName,
    source: StationSource,
    /// Read, and not yet given out.
    next: Option<Epoch>,
    /// As of the last epoch given out; the source is one further.
    info: StationInfo,
}

impl Station {
    fn open(files: &StationFiles, from: GpsTime) -> Self {
        let (name, info) = (files.name().clone(), files.info().clone());
        let mut station = Self { name, source: files.open(), next: None, info };
        station.advance();
        while station.next_time().is_some_and(|time| time < from) {
            station.advance();
        }
        station
    }

    fn next_time(&self) -> Option<GpsTime> {
        self.next.as_ref().map(|epoch| epoch.time.rounded_to(TICK_S))
    }

    fn advance(&mut self) -> Option<Epoch> {
        self.info.clone_from(self.source.info());
        let given = std::mem::replace(&mut self.next, self.source.next_epoch());
        self.source.take_problems().iter().for_each(|problem| warn!("{problem}"));
        given
    }
}

/// Archived stations. Each ephemeris comes when it went on the air, not before.
pub struct Archive {
    stations: Vec<Station>,
    logged: Ephemerides,
    /// Those not yet given out, in the order of their transmission.
    waiting: VecDeque<Ephemeris>,
}

impl Archive {
    /// Opens the files at `from`, and checks that some epoch lies between then and `until`.
    pub fn open(
        inputs: Inputs,
        from: Option<GpsTime>,
        until: Option<GpsTime>,
    ) -> anyhow::Result<Self> {
        inputs.ignored.iter().for_each(|problem| warn!("not used: {problem}"));
        ensure!(!inputs.stations.is_empty(), "there are no observation files to serve");
        let open = |files| Station::open(files, from.unwrap_or_default());
        let stations: Vec<_> = inputs.stations.iter().map(open).collect();
        let first = stations.iter().filter_map(Station::next_time).min();
        ensure!(
            first.is_some_and(|first| until.is_none_or(|until| first <= until)),
            "the files have no epoch from --from to --until; their first is {}",
            inputs.stations.iter().filter_map(|files| files.span().0).min().unwrap_or_default()
        );
        let mut products = Products::default();
        for (kind, path) in
            inputs.product_files.iter().filter(|file| file.0 == FileKind::Navigation)
        {
            let problems = products.load(*kind, path).unwrap_or_else(|fault| vec![fault]);
            problems.iter().for_each(|problem| warn!("{problem}"));
        }
        let mut logged = products.ephemerides;
        logged.add_logged(inputs.ephemerides);
        if logged.is_empty() {
            warn!("no navigation file: the streams carry only the ephemerides of RTCM captures");
        }
        let served = logged.iter().filter(|one| Systems::GRECJ.contains(one.sat.system));
        let mut waiting: Vec<_> = served.cloned().collect();
        waiting.sort_by_key(Ephemeris::available_from);
        Ok(Self { stations, logged, waiting: waiting.into() })
    }
}

impl Source for Archive {
    fn names(&self) -> Vec<StationName> {
        self.stations.iter().map(|station| station.name.clone()).collect()
    }

    fn info(&self, station: usize) -> &StationInfo {
        &self.stations[station].info
    }

    fn next_tick(&mut self) -> Option<Tick> {
        let time = self.stations.iter().filter_map(Station::next_time).min()?;
        let mut tick = Tick { time, ..Tick::default() };
        while let Some(sent) = self.waiting.pop_front_if(|one| one.available_from() <= time) {
            tick.ephemerides.push(sent);
        }
        for (index, station) in self.stations.iter_mut().enumerate() {
            if station.next_time() == Some(time) {
                tick.ephemerides.extend(station.source.take_ephemerides());
                tick.epochs.extend(station.advance().map(|epoch| (index, epoch)));
            }
        }
        tick.ephemerides.retain(|one| time <= one.expires());
        // RINEX 2 states no GLONASS channels, and MSM cannot carry a phase without one.
        for observed in tick.epochs.iter_mut().flat_map(|(_, epoch)| &mut epoch.satellites) {
            let logged = || self.logged.glonass_channel(observed.sat, time);
            observed.channel = observed.channel.or_else(logged);
        }
        Some(tick)
    }
}

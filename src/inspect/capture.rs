//! Inspects an RTCM capture.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::Path;

use gratdiff_gnss::file::FileError;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Sat, System};
use gratdiff_ingest::inputs::{Capture, CaptureBytes, DateSource};
use gratdiff_rtcm::frame::{Frame, Framer};
use gratdiff_rtcm::ssr::{self, Body, Format, Message};
use serde::Serialize;

use super::Report;
use super::observations::Tally;

/// What a capture holds besides observations.
#[derive(Debug, Serialize)]
pub struct Stream {
    pub date_source: DateSource,
    /// Frames by message number.
    pub messages: BTreeMap<u16, u64>,
    /// The numbers of those that are not decoded.
    pub unread_messages: Vec<u16>,
    /// Different ephemerides, by their reference times.
    pub ephemerides: Series,
    /// Messages of corrections, by what they correct.
    pub corrections: BTreeMap<&'static str, Series>,
}

#[derive(Debug, Default, Serialize)]
pub struct Series {
    pub count: u64,
    pub first: Option<GpsTime>,
    pub last: Option<GpsTime>,
    pub satellites: BTreeSet<Sat>,
}

impl Series {
    fn add(&mut self, time: GpsTime, sats: impl IntoIterator<Item = Sat>) {
        self.count += 1;
        self.first = Some(self.first.map_or(time, |first| first.min(time)));
        self.last = self.last.max(Some(time));
        self.satellites.extend(sats);
    }
}

pub(super) fn read(
    path: &Path,
    date: Option<GpsTime>,
    mut tally: Tally<impl Write>,
    report: &mut Report,
) -> anyhow::Result<()> {
    let capture = Capture::survey(path, date, || None)?;
    let (mut reader, mut ephemerides) = (capture.open()?, Series::default());
    loop {
        let epoch = reader.next_epoch();
        reader
            .take_ephemerides()
            .iter()
            .for_each(|one| ephemerides.add(one.reference_time, [one.sat]));
        let Some(epoch) = epoch else { break };
        tally.add(&epoch)?;
    }
    let counts = reader.counts();
    let mut corrections = BTreeMap::new();
    if counts.unread.keys().any(|&number| ssr::is_ssr(number)) {
        for ((number, cause), count) in read_corrections(path, capture.start(), &mut corrections)? {
            let error = || {
                FileError::new(
                    path,
                    format!("messages {number} that cannot be read: {count}; {cause}"),
                )
            };
            reader.problems().note("unreadable corrections", count, error);
        }
    }
    report.observations = Some(tally.finish()?).filter(|found| found.epochs > 0);
    report.station = Some(reader.info().clone()).filter(|info| *info != StationInfo::default());
    report.rtcm = Some(Stream {
        date_source: capture.date_source(),
        unread_messages: counts.unread.into_keys().filter(|&number| !ssr::is_ssr(number)).collect(),
        messages: counts.messages,
        ephemerides,
        corrections,
    });
    // Stray bytes and cut frames belong to any recording; only a broken archive is damage.
    let damage = reader.problems().first_where(|kind| kind == "read errors").cloned();
    report.add_account(reader.problems(), damage);
    Ok(())
}

/// Sums up the SSR messages. Gives those that cannot be read, counted by number and cause.
fn read_corrections(
    path: &Path,
    mut near: GpsTime,
    series: &mut BTreeMap<&'static str, Series>,
) -> Result<BTreeMap<(u16, String), u64>, FileError> {
    let mut unreadable = BTreeMap::new();
    // GLONASS messages have only a time of day, so another message must fix the day first.
    let first = ssr_frames(path)?
        .find_map(|frame| clock_time(&Message::decode(frame.payload(), near).ok()?));
    near = first.unwrap_or(near);
    for frame in ssr_frames(path)? {
        match Message::decode(frame.payload(), near) {
            Ok(message) => {
                near = clock_time(&message).unwrap_or(near);
                let (name, sats) = content(&message.body);
                series.entry(name).or_default().add(message.header.time, sats);
            }
            Err(cause) => *unreadable.entry((frame.number(), cause.to_string())).or_default() += 1,
        }
    }
    Ok(unreadable)
}

fn ssr_frames(path: &Path) -> Result<impl Iterator<Item = Frame>, FileError> {
    let (mut bytes, mut framer) = (Some(CaptureBytes::open(path)?), Framer::new());
    let frames = std::iter::from_fn(move || {
        loop {
            if let Some(frame) = framer.next_frame() {
                return Some(frame);
            }
            match bytes.as_mut()?.next_block() {
                Ok(Some(block)) => framer.push(block),
                _ => {
                    framer.cut();
                    bytes = None;
                }
            }
        }
    });
    Ok(frames.filter(|frame| ssr::is_ssr(frame.number())))
}

/// The time of a clock message that has a time of week. Biases are often stamped hours earlier.
fn clock_time(message: &Message) -> Option<GpsTime> {
    let is_daily = message.system == System::Glonass && message.format == Format::Rtcm;
    (matches!(message.body, Body::Clock(_) | Body::Combined(_)) && !is_daily)
        .then_some(message.header.time)
}

fn content(body: &Body) -> (&'static str, Vec<Sat>) {
    fn sats<T>(records: &[(Sat, T)]) -> Vec<Sat> {
        records.iter().map(|record| record.0).collect()
    }
    match body {
        Body::Orbit(records) => ("orbits", sats(records)),
        Body::Clock(records) => ("clocks", sats(records)),
        Body::Combined(records) => ("orbits and clocks", sats(records)),
        Body::HighRateClock(records) => ("high-rate clocks", sats(records)),
        Body::CodeBias(records) => ("code biases", sats(records)),
        Body::PhaseBias(records) => ("phase biases", sats(records)),
        Body::Ura(records) => ("URA", sats(records)),
        Body::Vtec(_) => ("ionosphere", Vec::new()),
    }
}

//! Dates a recording from what it holds.

use std::collections::BTreeMap;

use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Sat, System};
use rtcm_rs::Message;
use serde::Serialize;

use crate::clock::{Clock, DAY_S, Stamp, WEEK_S};
use crate::frame::{Frame, frames};
use crate::{Counts, StreamDecoder, ephemeris, library, observations, station};

/// Only so many frames are searched for a date: a long recording drifts away from its start.
const DATING_FRAMES: usize = 20_000;

/// What gave a recording's date, from the weakest evidence to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum DatedBy {
    /// Nothing in the recording: the week is that of the hint, and may well be wrong.
    Hint,
    /// GPS ephemerides, whose weeks repeat after 19.6 years: the last such date before the hint.
    GpsWeek,
    /// Galileo or BeiDou ephemerides.
    FullWeek,
    /// Message 1013, which states the date.
    SystemParameters,
}

/// What a look through the start of a recording found.
#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    /// The time of the first observation, or else of the ephemerides.
    pub start: GpsTime,
    /// How its week is known.
    pub dated_by: DatedBy,
    /// What the first station messages say, which may come long after the first epoch.
    pub station: StationInfo,
    /// The GLONASS channels, as first stated.
    pub channels: BTreeMap<Sat, i8>,
}

impl Survey {
    /// Looks through a recording, or its first megabytes. `hint` is the best outside guess of its
    /// date, such as the file's name or time of change gives.
    pub fn of(capture: &[u8], hint: GpsTime) -> Self {
        let (mut station, mut channels) = (StationInfo::default(), BTreeMap::new());
        let (mut clues, mut stamp, mut seen) = (Vec::new(), None, Vec::new());
        for (index, frame) in frames(capture).enumerate() {
            let mut stated = Vec::new();
            if let Some(Ok(message)) = observations::read(&frame, &mut Counts::default()) {
                // A time of day says less than a time of week, and serves only without one.
                if matches!(stamp, None | Some(Stamp::MoscowDay(_))) {
                    let is_daily = matches!(message.stamp, Stamp::MoscowDay(_));
                    stamp = stamp.filter(|_| is_daily).or(Some(message.stamp));
                }
                stated = message.channels;
            } else if matches!(frame.number(), 1005..=1008 | 1033)
                && !seen.contains(&frame.number())
            {
                seen.push(frame.number());
                station::update(&mut station, &library::parse(frame.bytes()));
            } else if frame.number() == 1020 {
                stated.extend(channel_of(&frame));
            } else if index < DATING_FRAMES {
                clues.extend(clue_of(&frame, hint));
            }
            for (sat, channel) in stated {
                channels.entry(sat).or_insert(channel);
            }
        }
        let (dated_by, date) = best_of(clues).unwrap_or((DatedBy::Hint, hint));
        let start = stamp.map_or(date, |stamp| Clock::new(date).resolve(stamp));
        Self { start, dated_by, station, channels }
    }

    /// A decoder for the recording, from its first byte.
    pub fn decoder(&self) -> StreamDecoder {
        let mut decoder = StreamDecoder::new(self.start);
        self.channels.iter().for_each(|(&sat, &channel)| decoder.set_glonass_channel(sat, channel));
        decoder
    }
}

fn channel_of(frame: &Frame) -> Option<(Sat, i8)> {
    let Message::Msg1020(message) = library::parse(frame.bytes()) else { return None };
    let sat = Sat::new(System::Glonass, message.glo_satellite_id.into());
    Some((sat, message.glo_satellite_freq_chan_number)).filter(|(_, channel)| *channel <= 13)
}

fn clue_of(frame: &Frame, hint: GpsTime) -> Option<(DatedBy, GpsTime)> {
    let dated = |dated_by, near| {
        let ephemeris = ephemeris::decode(frame, near).filter(|one| one.is_plausible())?;
        Some((dated_by, ephemeris.reference_time))
    };
    match frame.number() {
        1013 => {
            let Message::Msg1013(message) = library::parse(frame.bytes()) else { return None };
            let days = f64::from(message.modified_julian_day_number) - GpsTime::default().mjd();
            let utc = GpsTime::from_week(0, days * DAY_S + f64::from(message.seconds_of_day_s));
            (days > 0.0).then(|| (DatedBy::SystemParameters, GpsTime::from_utc_reading(utc)))
        }
        // Half a cycle of weeks back, less a little for a hint that is early.
        1019 => dated(DatedBy::GpsWeek, hint.plus_seconds(-500.0 * WEEK_S)),
        1042 | 1045 | 1046 => dated(DatedBy::FullWeek, hint),
        _ => None,
    }
}

/// The median of the strongest kind of clue: receivers also send stale ephemerides.
fn best_of(mut clues: Vec<(DatedBy, GpsTime)>) -> Option<(DatedBy, GpsTime)> {
    clues.sort_unstable();
    let strongest = clues.chunk_by(|a, b| a.0 == b.0).next_back()?;
    Some(strongest[strongest.len() / 2])
}

//! The line that opens an epoch or an event.

use super::Header;
use super::lines::columns;
use crate::{GpsTime, Sat};

/// What an epoch line announces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    /// Observations, after a power failure or not.
    Observations { time: GpsTime, power_failed: bool },
    /// Flags 2 to 5: header records.
    Event,
    /// Flag 6: slips that have been repaired, in the form of observations.
    RepairedSlips,
}

#[derive(Clone, Debug)]
pub(super) struct EpochLine {
    pub content: Content,
    /// How many satellites or header records follow.
    pub count: usize,
    /// The satellites, in the formats that list them here.
    pub sats: Vec<Option<Sat>>,
    pub number: u64,
}

impl EpochLine {
    /// `None` if `line` is no epoch line.
    pub fn parse(line: &str, number: u64, header: &Header) -> Option<Self> {
        let (rest, time_end) = match header.version < 3.0 {
            true => (line, 26),
            false => (line.strip_prefix('>')?, 28),
        };
        let flag = rest.get(time_end..time_end + 3)?.strip_prefix("  ")?;
        let time = || Some(header.time_system.to_gps(parse_time(&rest[..time_end])?));
        let content = match flag {
            " " | "0" | "1" => Content::Observations { time: time()?, power_failed: flag == "1" },
            "2" | "3" | "4" | "5" if !rest[..time_end].contains('.') || time().is_some() => {
                Content::Event
            }
            "6" => time().map(|_| Content::RepairedSlips)?,
            _ => return None,
        };
        let count = match columns(rest, time_end + 3..time_end + 6).trim() {
            "" if content == Content::Event => 0,
            digits => digits.parse().ok()?,
        };
        Some(Self { content, count, sats: Vec::new(), number })
    }

    /// Adds up to `most` of the satellites that `list` names, three columns each.
    pub fn add_sats(&mut self, list: &str, most: usize, header: &Header) {
        let wanted = most.min(self.count - self.sats.len()).min(list.len() / 3);
        self.sats.extend((0..wanted).map(|index| header.sat(&list[3 * index..3 * index + 3])));
    }
}

/// Reads year, month, day, hour, minute and second. Two-digit years run from 1980 to 2079.
pub(super) fn parse_time(text: &str) -> Option<GpsTime> {
    let mut words = text.split_ascii_whitespace();
    let mut whole = || words.next()?.parse::<u16>().ok().map(u32::from);
    let year = match whole()? as i32 {
        year @ 0..80 => year + 2000,
        year @ 80..100 => year + 1900,
        year => year,
    };
    let (month, day, hour, minute) = (whole()?, whole()?, whole()?, whole()?);
    let second = words.next()?.parse().ok()?;
    words.next().is_none().then(|| GpsTime::from_date(year, month, day, hour, minute, second))?
}

//! Finds a date for a capture, whose messages may give only a time of week.

use std::path::Path;
use std::time::UNIX_EPOCH;

use gratdiff_gnss::GpsTime;
use serde::Serialize;

/// The years that a number in a file's name is taken for: RTCM 3 dates from 2004.
const YEARS: std::ops::Range<i32> = 2004..2080;

/// Where the week of a capture comes from, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum DateSource {
    /// Its own ephemerides or message 1013.
    Messages,
    /// The user.
    Given,
    /// The file's name.
    FileName,
    /// The other input files.
    OtherFiles,
    /// The time at which the file was last changed, which is only a guess.
    FileTime,
}

/// Noon of the day that a file's name gives, and the byte at which that date starts.
///
/// It may be `20240131`, `2024-01-31`, `2024_01_31` or `2024031`, each with more digits after it,
/// or the day of the year and the year of `site031a.24x`.
pub(super) fn date_in(name: &str) -> Option<(usize, GpsTime)> {
    let digits_at = |at: usize| {
        name.get(at..).map_or(0, |rest| rest.bytes().take_while(u8::is_ascii_digit).count())
    };
    let number = |at: usize, width| {
        (digits_at(at) >= width).then(|| name[at..at + width].parse::<u32>().ok())?
    };
    let ordinal = |year: i32, day: u32| {
        let noon = GpsTime::from_date(year, 1, 1, 12, 0, 0.0)?
            .plus_seconds((f64::from(day) - 1.0) * 86_400.0);
        (noon.calendar().year == year).then_some(noon)
    };
    let from = |at: usize| {
        let year = number(at, 4).map(|year| year as i32).filter(|year| YEARS.contains(year))?;
        let calendar = |month_at, day_at| {
            GpsTime::from_date(year, number(month_at, 2)?, number(day_at, 2)?, 12, 0, 0.0)
        };
        match digits_at(at) {
            4 if digits_at(at + 5) == 3 => ordinal(year, number(at + 5, 3)?),
            4 if digits_at(at + 5) == 2 => calendar(at + 5, at + 8),
            count if count % 2 == 1 => ordinal(year, number(at + 4, 3)?),
            _ => calendar(at + 4, at + 6),
        }
    };
    let mut starts =
        (0..name.len()).filter(|&at| at == 0 || !name.as_bytes()[at - 1].is_ascii_digit());
    let short = || {
        let year = number(name.find('.').filter(|dot| matches!(dot, 8 | 10))? + 1, 2)?;
        Some((4, ordinal(2000 + year as i32, number(4, 3)?)?))
    };
    starts.find_map(|at| Some((at, from(at)?))).or_else(short)
}

/// The best guess that does not come from the capture's own messages.
pub(super) fn hint(
    path: &Path,
    given: Option<GpsTime>,
    other_files: impl FnOnce() -> Option<GpsTime>,
) -> (DateSource, GpsTime) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // A bare date means the whole day, and a time of day is resolved to within 12 hours.
    let centred = |time: GpsTime| {
        if time.seconds_of_day() == 0.0 { time.plus_seconds(43_200.0) } else { time }
    };
    let changed = || {
        let metadata = path.ancestors().find_map(|file| file.metadata().ok())?;
        Some(GpsTime::from_unix(
            metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_secs_f64(),
        ))
    };
    (given.map(|time| (DateSource::Given, centred(time))))
        .or_else(|| Some((DateSource::FileName, date_in(&name)?.1)))
        .or_else(|| Some((DateSource::OtherFiles, centred(other_files()?))))
        .unwrap_or_else(|| (DateSource::FileTime, changed().unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_dates_that_loggers_put_in_names() {
        for name in [
            "20240131-010900.rtcm",
            "GMSD7_20240131.rtcm3",
            "base_2024-01-31_06-00-00.rtcm3",
            "base202401310600.rtcm3",
            "WTZR00DEU_S_20240310600_01H.rtcm",
            "é_2024_031.bin",
            "site031a.24r",
        ] {
            assert_eq!(date_in(name).unwrap().1.to_string(), "2024-01-31T12:00:00", "{name}");
        }
        for name in [
            "1012_first.rtcm",
            "port2101.rtcm3",
            "20241331.rtcm",
            "2023366.rtcm",
            "2024é",
            "12024031",
        ] {
            assert_eq!(date_in(name), None, "{name}");
        }
    }
}

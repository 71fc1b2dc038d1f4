//! GPS time, the one time scale used inside the product.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

const SECOND_NS: i64 = 1_000_000_000;
const DAY_NS: i64 = 86_400 * SECOND_NS;
const WEEK_NS: i64 = 7 * DAY_NS;
/// The modified Julian date of 1980-01-06.
const GPS_EPOCH_MJD: i64 = 44_244;
/// The modified Julian dates at whose start UTC fell one more second behind GPS time.
const LEAP_SECOND_MJD: [i64; 18] = [
    44_786, 45_151, 45_516, 46_247, 47_161, 47_892, 48_257, 48_804, 49_169, 49_534, 50_083, 50_630,
    51_179, 53_736, 54_832, 56_109, 57_204, 57_754,
];

/// BeiDou time is this far behind GPS time.
pub const GPS_MINUS_BDT_S: f64 = 14.0;
/// The GPS week in which BeiDou week 0 falls.
pub const BDT_FIRST_WEEK: i64 = 1356;

/// An instant in GPS time, to the nanosecond. Arithmetic saturates.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GpsTime(i64);

/// A date and a time of day.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Calendar {
    pub year: i32,
    pub month: u32,
    pub day: u32,
    pub hour: u32,
    pub minute: u32,
    pub second: f64,
}

/// Text that is not a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a GPS time between 1980 and 2199 such as 2016-01-05T12:00:00")]
pub struct NotATime(pub String);

impl GpsTime {
    /// The instant this many nanoseconds after 1980-01-06T00:00:00.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// Nanoseconds since 1980-01-06T00:00:00.
    pub const fn nanos(self) -> i64 {
        self.0
    }

    /// From a full GPS week number and seconds into that week.
    pub fn from_week(week: i64, seconds: f64) -> Self {
        Self(week.saturating_mul(WEEK_NS)).plus_seconds(seconds)
    }

    /// From a date in GPS time; `None` if there is no such date between 1980 and 2199.
    pub fn from_date(
        year: i32,
        month: u32,
        day: u32,
        hour: u32,
        minute: u32,
        second: f64,
    ) -> Option<Self> {
        let in_range = (1980..2200).contains(&year)
            && (1..=12).contains(&month)
            && (1..=31).contains(&day)
            && hour <= 24
            && minute < 60
            && (0.0..61.0).contains(&second);
        if !in_range {
            return None;
        }
        let midnight = Self((mjd_of(year, month, day) - GPS_EPOCH_MJD) * DAY_NS);
        (midnight.calendar().day == day).then(|| {
            midnight.plus_seconds(f64::from(hour * 3600 + minute * 60)).plus_seconds(second)
        })
    }

    /// The GPS time at which a UTC clock shows `reading`.
    pub fn from_utc_reading(reading: Self) -> Self {
        let mjd = reading.0.div_euclid(DAY_NS) + GPS_EPOCH_MJD;
        reading.plus_seconds(LEAP_SECOND_MJD.partition_point(|&leap| leap <= mjd) as f64)
    }

    /// The GPS time at a Unix time.
    pub fn from_unix(seconds: f64) -> Self {
        Self::from_utc_reading(Self(0).plus_seconds(seconds - 315_964_800.0))
    }

    /// GPS time minus UTC at this instant.
    pub fn leap_seconds(self) -> i64 {
        let passed = |&(&mjd, count): &(&i64, i64)| {
            (mjd - GPS_EPOCH_MJD) * DAY_NS + count * SECOND_NS <= self.0
        };
        LEAP_SECOND_MJD.iter().zip(1..).take_while(passed).count() as i64
    }

    /// What a UTC clock shows at this instant.
    pub fn utc_reading(self) -> Self {
        self.plus_seconds(-self.leap_seconds() as f64)
    }

    /// This instant moved by `seconds`.
    #[must_use]
    pub fn plus_seconds(self, seconds: f64) -> Self {
        // Casts, since `trunc` and `round` are calls into libm on a baseline x86-64.
        let whole = seconds as i64;
        let rest_ns = (seconds - whole as f64) * 1e9 + 0.5_f64.copysign(seconds);
        Self(self.0.saturating_add(whole.saturating_mul(SECOND_NS)).saturating_add(rest_ns as i64))
    }

    /// Seconds from `earlier` to this instant.
    pub fn seconds_since(self, earlier: Self) -> f64 {
        self.0.saturating_sub(earlier.0) as f64 / 1e9
    }

    /// The nearest multiple of `interval_s`.
    #[must_use]
    pub fn rounded_to(self, interval_s: f64) -> Self {
        let step = ((interval_s * 1e9).round() as i64).max(1);
        Self(self.0.saturating_add(step / 2).div_euclid(step).saturating_mul(step))
    }

    /// The full GPS week number.
    pub fn week(self) -> i64 {
        self.0.div_euclid(WEEK_NS)
    }

    /// Seconds since the start of the GPS week.
    pub fn seconds_of_week(self) -> f64 {
        self.0.rem_euclid(WEEK_NS) as f64 / 1e9
    }

    /// Seconds since midnight.
    pub fn seconds_of_day(self) -> f64 {
        self.0.rem_euclid(DAY_NS) as f64 / 1e9
    }

    /// The modified Julian date, in GPS time.
    pub fn mjd(self) -> f64 {
        (self.0.div_euclid(DAY_NS) + GPS_EPOCH_MJD) as f64 + self.seconds_of_day() / 86_400.0
    }

    /// The day of the year, from 1.
    pub fn day_of_year(self) -> u32 {
        (self.0.div_euclid(DAY_NS) + GPS_EPOCH_MJD - mjd_of(self.calendar().year, 1, 1) + 1) as u32
    }

    /// The date and time of day, in GPS time.
    pub fn calendar(self) -> Calendar {
        let mjd = self.0.div_euclid(DAY_NS) + GPS_EPOCH_MJD;
        let guess = 1859 + (mjd as f64 / 365.2425).floor() as i32;
        let year = if mjd_of(guess, 1, 1) <= mjd { guess } else { guess - 1 };
        let month = (1..=12).rev().find(|&month| mjd_of(year, month, 1) <= mjd).unwrap_or(1);
        let nanos = self.0.rem_euclid(DAY_NS);
        let minutes = (nanos / (60 * SECOND_NS)) as u32;
        Calendar {
            year,
            month,
            day: (mjd - mjd_of(year, month, 1) + 1) as u32,
            hour: minutes / 60,
            minute: minutes % 60,
            second: (nanos % (60 * SECOND_NS)) as f64 / 1e9,
        }
    }
}

/// The modified Julian date of a Gregorian date, counting years from March.
fn mjd_of(year: i32, month: u32, day: u32) -> i64 {
    let year = i64::from(year) - i64::from(month < 3);
    let months = i64::from((month + 9) % 12);
    365 * year + year / 4 - year / 100 + year / 400 + (153 * months + 2) / 5 + i64::from(day)
        - 678_882
}

impl fmt::Display for GpsTime {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Calendar { year, month, day, hour, minute, second } = self.calendar();
        write!(out, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{:02}", second as u32)?;
        match self.0.rem_euclid(SECOND_NS) {
            0 => Ok(()),
            nanos => write!(out, ".{}", format!("{nanos:09}").trim_end_matches('0')),
        }
    }
}

impl fmt::Debug for GpsTime {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl FromStr for GpsTime {
    type Err = NotATime;

    /// Reads ISO 8601: a date, or a date and a time of day. A final `Z` changes nothing.
    fn from_str(text: &str) -> Result<Self, NotATime> {
        let parse = || {
            let bare = text.trim().trim_end_matches(['Z', 'z']);
            let (date, clock) = bare.split_once(['T', 't', ' ']).unwrap_or((bare, "0"));
            let (mut date, mut clock) = (date.splitn(3, '-'), clock.splitn(3, ':'));
            Self::from_date(
                date.next()?.parse().ok()?,
                date.next()?.parse().ok()?,
                date.next()?.parse().ok()?,
                clock.next()?.parse().ok()?,
                clock.next().unwrap_or("0").parse().ok()?,
                clock.next().unwrap_or("0").parse().ok()?,
            )
        };
        parse().ok_or_else(|| NotATime(text.to_owned()))
    }
}

impl Serialize for GpsTime {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() { out.collect_str(self) } else { self.0.serialize(out) }
    }
}

impl<'de> Deserialize<'de> for GpsTime {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() {
            String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
        } else {
            i64::deserialize(input).map(Self)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_igs_calendar() {
        let time: GpsTime = "2016-01-05T12:00:30.5".parse().unwrap();
        assert_eq!((time.week(), time.seconds_of_week(), time.day_of_year()), (1878, 216_030.5, 5));
        assert_eq!(time.mjd().floor(), 57_392.0);
        assert_eq!(time.to_string(), "2016-01-05T12:00:30.5");
    }

    #[test]
    fn every_day_survives_the_calendar() {
        for day in 0..80_000 {
            let time = GpsTime::from_nanos(day * DAY_NS);
            assert_eq!(time.to_string().parse(), Ok(time));
        }
    }

    #[test]
    fn the_last_leap_second_came_with_2017() {
        let utc = |text: &str| GpsTime::from_utc_reading(text.parse().unwrap());
        assert_eq!(utc("2016-12-31T23:59:59").leap_seconds(), 17);
        assert_eq!(utc("2017-01-01").to_string(), "2017-01-01T00:00:18");
        assert_eq!(GpsTime::from_unix(1_483_228_800.0), utc("2017-01-01"));
    }

    #[test]
    fn refuses_dates_that_do_not_exist() {
        for text in ["2015-02-29", "2016-13-01", "noon", "2016-01-05T12:00:00+02:00", ""] {
            assert!(text.parse::<GpsTime>().is_err(), "{text}");
        }
    }
}

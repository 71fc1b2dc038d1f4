//! Turns times of week and of day into instants, by way of a time known to be near.

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::time::GPS_MINUS_BDT_S;

pub(crate) const DAY_S: f64 = 86_400.0;
pub(crate) const WEEK_S: f64 = 7.0 * DAY_S;
/// GLONASS time is UTC plus three hours, with UTC's leap seconds.
const MOSCOW_S: f64 = 3.0 * 3600.0;

/// The instant nearest to `near` that lies `seconds` into a period counted from the GPS epoch.
pub(crate) fn nearest(near: GpsTime, seconds: f64, period_s: f64) -> GpsTime {
    near.plus_seconds(-seconds).rounded_to(period_s).plus_seconds(seconds)
}

/// An observation message's time field, in milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stamp {
    GpsWeek(u32),
    BeidouWeek(u32),
    MoscowDay(u32),
}

impl Stamp {
    pub fn is_valid(self) -> bool {
        match self {
            Self::GpsWeek(ms) | Self::BeidouWeek(ms) => ms < 604_800_000,
            Self::MoscowDay(ms) => ms < 86_401_000,
        }
    }
}

/// What a stream's time is known to be near.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub near: GpsTime,
    /// Leap seconds that the stream announces and our table does not have yet.
    unlisted_leap_s: f64,
}

impl Clock {
    pub fn new(near: GpsTime) -> Self {
        Self { near, unlisted_leap_s: 0.0 }
    }

    /// Takes a stated GPS − UTC. One below our table's comes from a receiver that is out of date.
    pub fn hear_leap_seconds(&mut self, stated_s: u8) {
        // Around a listed leap second, the receiver may be a moment ahead of `near`.
        let unlisted_s = i64::from(stated_s) - self.near.plus_seconds(3600.0).leap_seconds();
        self.unlisted_leap_s = if (1..=3).contains(&unlisted_s) { unlisted_s as f64 } else { 0.0 };
    }

    /// What a GLONASS clock shows at `time`.
    pub fn to_moscow(self, time: GpsTime) -> GpsTime {
        time.utc_reading().plus_seconds(MOSCOW_S - self.unlisted_leap_s)
    }

    /// When a GLONASS clock shows `reading`.
    pub fn at_moscow(self, reading: GpsTime) -> GpsTime {
        let utc = reading.plus_seconds(-MOSCOW_S);
        GpsTime::from_utc_reading(utc).plus_seconds(self.unlisted_leap_s)
    }

    pub fn resolve(self, stamp: Stamp) -> GpsTime {
        let within = |near, ms, period_s| nearest(near, f64::from(ms) / 1e3, period_s);
        match stamp {
            Stamp::GpsWeek(ms) => within(self.near, ms, WEEK_S),
            Stamp::BeidouWeek(ms) => within(self.near, ms, WEEK_S).plus_seconds(GPS_MINUS_BDT_S),
            Stamp::MoscowDay(ms) => self.at_moscow(within(self.to_moscow(self.near), ms, DAY_S)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resolved(near: &str, stamp: Stamp) -> String {
        Clock::new(near.parse().unwrap()).resolve(stamp).to_string()
    }

    #[test]
    fn weeks_and_days_roll_over_both_ways() {
        assert_eq!(resolved("2018-07-14T23:59", Stamp::GpsWeek(1)), "2018-07-15T00:00:00.001");
        assert_eq!(resolved("2018-07-17", Stamp::BeidouWeek(604_790_000)), "2018-07-15T00:00:04");
        assert_eq!(resolved("2018-07-14T20:00", Stamp::MoscowDay(0)), "2018-07-14T21:00:18");
    }

    #[test]
    fn glonass_time_takes_the_leap_second() {
        let near = "2017-01-01T00:00:16";
        assert_eq!(resolved(near, Stamp::MoscowDay(10_799_000)), "2017-01-01T00:00:16");
        assert_eq!(resolved(near, Stamp::MoscowDay(10_800_000)), "2017-01-01T00:00:18");
    }

    #[test]
    fn a_stream_can_tell_of_a_new_leap_second_but_not_take_one_back() {
        let mut clock = Clock::new("2031-01-05T21:00".parse().unwrap());
        for (stated_s, expected) in [(19, "2031-01-05T21:00:19"), (15, "2031-01-05T21:00:18")] {
            clock.hear_leap_seconds(stated_s);
            assert_eq!(clock.resolve(Stamp::MoscowDay(0)).to_string(), expected);
        }
    }
}

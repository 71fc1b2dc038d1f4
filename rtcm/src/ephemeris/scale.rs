//! The weeks and seconds by which Keplerian ephemerides are dated.

use gratdiff_gnss::time::{BDT_FIRST_WEEK, GPS_MINUS_BDT_S};
use gratdiff_gnss::{GpsTime, System};

use crate::clock::{WEEK_S, nearest};

/// A constellation's time scale, as its week field counts it.
pub(super) struct Scale {
    first_week: i64,
    weeks: i64,
    behind_gps_s: f64,
}

impl Scale {
    pub fn of(system: System) -> Self {
        let (first_week, weeks, behind_gps_s) = match system {
            System::Galileo => (1024, 4096, 0.0),
            System::Beidou => (BDT_FIRST_WEEK, 8192, GPS_MINUS_BDT_S),
            _ => (0, 1024, 0.0),
        };
        Self { first_week, weeks, behind_gps_s }
    }

    pub fn week_field(&self, time: GpsTime) -> u16 {
        (time.plus_seconds(-self.behind_gps_s).week() - self.first_week).rem_euclid(self.weeks)
            as u16
    }

    pub fn seconds_field(&self, time: GpsTime) -> f32 {
        time.plus_seconds(-self.behind_gps_s).seconds_of_week() as f32
    }

    pub fn in_week_of(&self, near: GpsTime, seconds: f32) -> GpsTime {
        nearest(near, f64::from(seconds) + self.behind_gps_s, WEEK_S)
    }

    pub fn reference_time(&self, week: u16, toe_s: f32, near: GpsTime) -> GpsTime {
        const MARGIN_S: f64 = 4.0 * 3600.0;
        let weeks_s = (self.first_week + i64::from(week)) as f64 * WEEK_S;
        let seconds = weeks_s + f64::from(toe_s) + self.behind_gps_s;
        let rollover_s = self.weeks as f64 * WEEK_S;
        let stated = nearest(near, seconds % rollover_s, rollover_s);
        // Around the end of a week, some senders give the week of transmission and some that of toe.
        let current = self.in_week_of(near, toe_s);
        let straddles = !(MARGIN_S..WEEK_S - MARGIN_S).contains(&f64::from(toe_s))
            && current.seconds_since(near).abs() < MARGIN_S
            && current.seconds_since(stated).abs() <= WEEK_S;
        if straddles { current } else { stated }
    }
}

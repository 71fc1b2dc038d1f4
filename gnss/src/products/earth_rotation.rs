//! The pole and UT1 between and near the days that are published.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::GpsTime;
use crate::physics::earth_orientation::EarthOrientation;

/// In a month the pole wanders by 0.1″ at most, which is 3 mm of pole tide.
const MAX_AGE_DAYS: f64 = 30.0;
/// A day's rates are followed this far.
const RATE_REACH_DAYS: f64 = 3.0;

/// The Earth's rotation on one day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RotationRecord {
    /// The instant.
    pub time: GpsTime,
    /// The pole's x and y.
    pub pole_rad: [f64; 2],
    /// Their rates.
    pub pole_rate_rad_day: [f64; 2],
    /// UT1 minus GPS time, which has no leap seconds to interpolate across.
    pub ut1_minus_gps_s: f64,
    /// The length of the day beyond 86,400 s.
    pub day_excess_s: f64,
}

/// The published days.
#[derive(Clone, Debug, Default)]
pub struct EarthRotation(Arc<BTreeMap<GpsTime, RotationRecord>>);

impl EarthRotation {
    /// The orientation at `time`, if a day within a month of it is known.
    pub fn at(&self, time: GpsTime) -> Option<EarthOrientation> {
        let days_since = |record: &RotationRecord| time.seconds_since(record.time) / 86_400.0;
        let near = |record: &&RotationRecord| days_since(record).abs() <= MAX_AGE_DAYS;
        let before = self.0.range(..=time).next_back().map(|(_, record)| record).filter(near);
        let after = self.0.range(time..).next().map(|(_, record)| record).filter(near);
        let values = |of: &RotationRecord| {
            crate::Vec3::new(of.pole_rad[0], of.pole_rad[1], of.ut1_minus_gps_s)
        };
        let now = match (before, after) {
            (Some(before), Some(after)) if before.time < after.time => {
                let share = days_since(before) / (days_since(before) - days_since(after));
                values(before).lerp(&values(after), share)
            }
            _ => {
                let only = before.or(after)?;
                let [x, y] = only.pole_rate_rad_day;
                let days = days_since(only).clamp(-RATE_REACH_DAYS, RATE_REACH_DAYS);
                values(only) + crate::Vec3::new(x, y, -only.day_excess_s) * days
            }
        };
        Some(EarthOrientation {
            pole_x_rad: now.x,
            pole_y_rad: now.y,
            ut1_minus_utc_s: now.z + time.leap_seconds() as f64,
        })
    }
}

impl Extend<RotationRecord> for EarthRotation {
    fn extend<I: IntoIterator<Item = RotationRecord>>(&mut self, records: I) {
        Arc::make_mut(&mut self.0).extend(records.into_iter().map(|record| (record.time, record)));
    }
}

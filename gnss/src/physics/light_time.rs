//! The signal's flight: the satellite moves and the Earth turns while it lasts.

use crate::{EARTH_ROTATION_RAD_S, LIGHT_M_S, Vec3};

/// A satellite's Earth-fixed motion about an epoch. Over a second the expansion errs by 0.02 mm.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Motion {
    pub position_m: Vec3,
    pub velocity_m_s: Vec3,
    pub acceleration_m_s2: Vec3,
}

/// The straight path from a satellite to a station.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    /// Its length.
    pub range_m: f64,
    /// The unit vector towards the satellite, in the Earth-fixed axes of reception.
    pub line_of_sight: Vec3,
    /// When the signal left, counted from the motion's epoch.
    pub sent_s: f64,
}

impl Motion {
    /// The position `after_s` past the epoch.
    pub fn position_at(&self, after_s: f64) -> Vec3 {
        self.position_m + (self.velocity_m_s + 0.5 * after_s * self.acceleration_m_s2) * after_s
    }

    /// The velocity `after_s` past the epoch.
    pub fn velocity_at(&self, after_s: f64) -> Vec3 {
        self.velocity_m_s + after_s * self.acceleration_m_s2
    }

    /// The path of the signal that reaches `station_m` at `received_s` past the epoch.
    pub fn path_to(&self, station_m: &Vec3, received_s: f64) -> Path {
        let mut towards_m = self.position_at(received_s) - station_m;
        let mut flight_s = 0.0;
        // Each pass gains a factor of c over the range rate, 1e5 or more.
        for _ in 0..2 {
            flight_s = towards_m.norm() / LIGHT_M_S;
            towards_m = turned_back(&self.position_at(received_s - flight_s), flight_s) - station_m;
        }
        let range_m = towards_m.norm();
        Path { range_m, line_of_sight: towards_m / range_m, sent_s: received_s - flight_s }
    }
}

/// An Earth-fixed position in the Earth-fixed axes of `flight_s` later.
fn turned_back(position_m: &Vec3, flight_s: f64) -> Vec3 {
    let sin = EARTH_ROTATION_RAD_S * flight_s;
    let cos = 1.0 - 0.5 * sin * sin;
    let [x, y, z] = (*position_m).into();
    Vec3::new(cos * x + sin * y, cos * y - sin * x, z)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `geodist` of RTKLIB-EX 2.5.0 gives this range from the point of transmission.
    #[test]
    fn matches_rtklib() {
        let (sent_from_m, expected_m) = (Vec3::new(15e6, -12e6, 18e6), 21_046_368.892_5);
        let (velocity_m_s, received_s) = (Vec3::new(-1000.0, 2000.0, 2166.0), 0.004);
        let sent_s = received_s - expected_m / LIGHT_M_S;
        let motion = Motion {
            position_m: sent_from_m - velocity_m_s * sent_s,
            velocity_m_s,
            acceleration_m_s2: Vec3::zeros(),
        };
        let path = motion.path_to(&Vec3::new(4_027_881.0, 306_998.0, 4_919_499.0), received_s);
        assert!((path.range_m - expected_m).abs() < 2e-4, "{path:?}");
        assert!((path.sent_s - sent_s).abs() < 1e-10);
    }
}

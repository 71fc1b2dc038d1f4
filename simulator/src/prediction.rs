//! Predicted orbits and clocks, issued every six hours like the IGS's ultra-rapid ones.

use gratdiff_gnss::formats::sp3::{Sp3, Sp3Record};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, System, Vec3};

use crate::orbit::track_axes;
use crate::satellite::Satellite;

const HOUR_S: f64 = 3600.0;
const PERIOD_S: f64 = 6.0 * HOUR_S;
/// A file comes out this long after its last observation.
const LATENCY_S: f64 = 3.0 * HOUR_S;
/// It reaches this far back and ahead from there.
const SPAN_S: [f64; 2] = [-HOUR_S, 13.0 * HOUR_S];

/// The last observed epochs of the files that come out after `after` and by `until`.
/// Without `after`, of the last two: the newer may not have taken over yet.
pub fn issued(after: Option<GpsTime>, until: GpsTime) -> impl Iterator<Item = GpsTime> {
    let last_by =
        |time: GpsTime| ((time.seconds_since(GpsTime::default()) - LATENCY_S) / PERIOD_S) as i64;
    let first = after.map_or(last_by(until) - 1, |after| last_by(after) + 1);
    (first..=last_by(until)).map(|issue| GpsTime::default().plus_seconds(issue as f64 * PERIOD_S))
}

/// The error outwards, along and across the track, per unit of the error along it after six hours.
///
/// Each part is a constant and a term once per revolution, and grows as the prediction ages.
fn error(satellite: &Satellite, observed: GpsTime, age_s: f64) -> Vec3 {
    let mut random = satellite.random.named("prediction").numbered(observed.nanos());
    let (sin, cos) = (satellite.orbit.rate_rad_s() * age_s).sin_cos();
    let mut part = |size: f64| {
        size * 0.5f64.sqrt() * (random.normal(1.0) + random.normal(sin) + random.normal(cos))
    };
    let growth = (0.16 + 0.84 * (age_s / PERIOD_S).powi(2)).sqrt();
    let system = satellite.sat.system;
    let scale = if matches!(system, System::Gps | System::Galileo) { 1.0 } else { 2.0 };
    Vec3::new(part(0.2), part(1.0), part(0.5)) * (growth * scale)
}

/// The file whose observations end at `observed`, for satellites all in low or all in high orbit.
pub fn file(satellites: &[Satellite], observed: GpsTime, orbit_error_m: f64) -> Option<Sp3> {
    let interval_s = if satellites.first()?.sat.system == System::Leo { 120.0 } else { 900.0 };
    let clocks_m: Vec<f64> = satellites.iter().map(|one| one.clock_m(observed)).collect();
    let epoch = |index: i32| {
        let age_s = f64::from(index) * interval_s;
        let time = observed.plus_seconds(age_s);
        let record = |(satellite, clock_m): (&Satellite, &f64)| {
            let state = satellite.orbit.state(time);
            let [radial, along, across] = track_axes(state);
            let off_m = error(satellite, observed, age_s) * orbit_error_m;
            Sp3Record {
                sat: satellite.sat,
                position_m: state[0] + radial * off_m.x + along * off_m.y + across * off_m.z,
                clock_s: Some((clock_m + satellite.drift_m_s * age_s) / LIGHT_M_S),
                predicted: index >= 0,
                manoeuvre: false,
            }
        };
        (time, satellites.iter().zip(&clocks_m).map(record).collect())
    };
    let [first, last] = SPAN_S.map(|span_s| (span_s / interval_s) as i32);
    Some(Sp3 { epochs: (first..=last).map(epoch).collect(), ..Sp3::default() })
}

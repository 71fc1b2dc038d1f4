//! The ephemerides that satellites send: wrong by a metre or so, and in the steps of RTCM's fields.

use std::f64::consts::PI;

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris, Glonass, Kepler, NavMessage};
use gratdiff_gnss::orbit::KeplerConstants;
use gratdiff_gnss::physics::relativity::periodic_clock_m;
use gratdiff_gnss::signal::ionosphere_free_weights;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, System, Vec3};

use crate::orbit::track_axes;
use crate::random::Random;
use crate::satellite::Satellite;

/// A constellation's timetable and errors.
#[derive(Clone, Copy)]
struct Habits {
    period_s: f64,
    /// From the reference time to the first transmission.
    sent_s: f64,
    /// The RMS error along the track. Across it is half of that, and radially a fifth.
    orbit_m: f64,
    clock_m: f64,
}

fn habits(system: System) -> Option<Habits> {
    let (period_s, sent_s, orbit_m, clock_m) = match system {
        System::Gps => (7200.0, -7200.0, 0.9, 0.3),
        System::Glonass => (1800.0, -900.0, 1.6, 1.5),
        System::Galileo => (600.0, 660.0, 0.3, 0.15),
        System::Beidou => (3600.0, 0.0, 0.5, 0.4),
        System::Qzss => (3600.0, -3600.0, 1.0, 0.3),
        _ => return None,
    };
    Some(Habits { period_s, sent_s, orbit_m, clock_m })
}

/// The reference time of a constellation's ephemeris number `issue`, counted from 1980.
fn reference_time(system: System, habits: &Habits, issue: i64) -> GpsTime {
    let reading = GpsTime::default().plus_seconds(issue as f64 * habits.period_s);
    match system {
        System::Glonass => GpsTime::from_utc_reading(reading.plus_seconds(900.0)),
        _ => reading.plus_seconds(KeplerConstants::of(system).behind_s),
    }
}

/// The nearest multiple of `unit` times two to the power of minus `bits`.
fn stepped(value: f64, unit: f64, bits: i32) -> f64 {
    let step = unit / 2f64.powi(bits);
    (value / step).round() * step
}

/// An angle as a field of 32 bits holds it.
fn stepped_angle(angle_rad: f64) -> f64 {
    f64::from((angle_rad / PI * 2f64.powi(31)).round() as i64 as i32) * PI / 2f64.powi(31)
}

/// The ephemerides that a satellite starts to send after `after` and by `until`.
/// Without `after`, the last two, so that the one before the current is known too.
pub fn sent(satellite: &Satellite, after: Option<GpsTime>, until: GpsTime) -> Vec<Ephemeris> {
    let system = satellite.sat.system;
    let Some(habits) = habits(system) else { return Vec::new() };
    let last_by = |time: GpsTime| {
        let guess =
            ((time.seconds_since(GpsTime::default()) - habits.sent_s) / habits.period_s) as i64;
        let is_out = reference_time(system, &habits, guess).plus_seconds(habits.sent_s) <= time;
        guess - i64::from(!is_out)
    };
    let first = after.map_or(last_by(until) - 1, |after| last_by(after) + 1);
    (first..=last_by(until)).map(|issue| ephemeris(satellite, &habits, issue)).collect()
}

/// One ephemeris in the making.
struct Upload<'a> {
    satellite: &'a Satellite,
    time: GpsTime,
    /// From the centre of mass to what is sent: outwards, along the track and across it.
    off_m: Vec3,
    /// The clock at `time`, as SP3 would have it.
    clock_m: f64,
}

fn ephemeris(satellite: &Satellite, habits: &Habits, issue: i64) -> Ephemeris {
    let sat = satellite.sat;
    let time = reference_time(sat.system, habits, issue);
    let transmitted = time.plus_seconds(habits.sent_s);
    // Errors persist from one ephemeris to the next, as those of one upload do.
    let error = |name: &str, sigma_m: f64| {
        let random: Random = satellite.random.named("broadcast").named(name);
        sigma_m
            * (random.wander(time, 6.0 * 3600.0) + random.named("fit").numbered(issue).normal(0.2))
    };
    let antenna_m = satellite.antenna.offset_m(sat.system, satellite.biases[0].signal.band).z;
    let off_m = Vec3::new(error("radial", 0.2), error("along", 1.0), error("across", 0.5));
    let upload = Upload {
        satellite,
        time,
        off_m: off_m * habits.orbit_m - Vec3::x() * antenna_m,
        clock_m: satellite.predicted_clock_m(transmitted, time) + error("clock", habits.clock_m),
    };
    let orbit = match satellite.channel {
        Some(channel) => BroadcastOrbit::Glonass(upload.glonass(channel)),
        None => BroadcastOrbit::Kepler(upload.kepler(issue)),
    };
    let (message, transmitted) = (NavMessage::Primary, Some(transmitted));
    Ephemeris { sat, message, reference_time: time, transmitted, health: 0, orbit }
}

impl Upload<'_> {
    fn glonass(&self, channel: i8) -> Glonass {
        let [position_m, velocity_m_s] = self.satellite.orbit.state(self.time);
        let [radial, along, across] = track_axes([position_m, velocity_m_s]);
        let sent_m =
            position_m + radial * self.off_m.x + along * self.off_m.y + across * self.off_m.z;
        let clock_m = self.clock_m + periodic_clock_m(&position_m, &velocity_m_s);
        Glonass {
            clock_s: stepped(clock_m / LIGHT_M_S, 1.0, 30),
            clock_rate: stepped(self.satellite.drift_m_s / LIGHT_M_S, 1.0, 40),
            position_m: sent_m.map(|m| stepped(m, 1e3, 11)),
            velocity_m_s: velocity_m_s.map(|m_s| stepped(m_s, 1e3, 20)),
            channel,
            ..Glonass::default()
        }
    }

    /// The group delays, and how far the clock that is sent lies from that of the clock's pair.
    fn group_delays_s(&self) -> ([f64; 2], f64) {
        let bias_s = |band| self.satellite.code_bias_m(band) / LIGHT_M_S;
        match self.satellite.sat.system {
            System::Galileo => {
                let [_, e5b] = ionosphere_free_weights(1575.42, 1207.14);
                let delays_s = [bias_s(1), e5b * (bias_s(1) - bias_s(7))];
                (delays_s.map(|s| stepped(s, 1.0, 32)), delays_s[1] - delays_s[0])
            }
            System::Beidou => {
                let delays_s = [bias_s(2) - bias_s(6), bias_s(7) - bias_s(6)];
                (delays_s.map(|s| stepped(s, 1e-10, 0)), -bias_s(6))
            }
            _ => ([stepped(bias_s(1), 1.0, 31), 0.0], 0.0),
        }
    }

    fn kepler(&self, issue: i64) -> Kepler {
        let (system, orbit) = (self.satellite.sat.system, &self.satellite.orbit);
        let (exact, a) = (orbit.elements_at(self.time), orbit.semi_major_m());
        let sqrt_a = stepped((a + self.off_m.x).sqrt(), 1.0, 19);
        let kepler_rate = (KeplerConstants::of(system).gm_m3_s2 / sqrt_a.powi(6)).sqrt();
        let (group_delay_s, shift_s) = self.group_delays_s();
        let rate = stepped(self.satellite.drift_m_s / LIGHT_M_S, 1.0, 43);
        let iod = if system == System::Beidou { 1 } else { (issue % 128) as u16 };
        Kepler {
            clock_time: self.time,
            clock: [stepped(self.clock_m / LIGHT_M_S + shift_s, 1.0, 31), rate, 0.0],
            iode: iod,
            iodc: iod,
            sqrt_a,
            eccentricity: stepped(exact.eccentricity, 1.0, 33),
            i0: stepped_angle(exact.i0 + self.off_m.z / a),
            omega0: stepped_angle(exact.omega0),
            omega_dot: stepped(exact.omega_dot, PI, 43),
            omega: stepped_angle(exact.omega),
            m0: stepped_angle(exact.m0 + self.off_m.y / a),
            delta_n: stepped(orbit.rate_rad_s() - kepler_rate, PI, 43),
            crc: stepped(exact.crc, 1.0, 5),
            cus: stepped(exact.cus, 1.0, 29),
            accuracy_m: if system == System::Galileo { 3.12 } else { 2.0 },
            group_delay_s,
            ..Kepler::default()
        }
    }
}

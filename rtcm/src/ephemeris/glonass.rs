//! Message 1020.

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris, Glonass, NavMessage};
use gratdiff_gnss::{GpsTime, Sat, System, Vec3};
use rtcm_rs::Message;
use rtcm_rs::msg::Msg1020T;

use crate::clock::{Clock, DAY_S, nearest};

/// GLONASS numbers the days of four years, from a leap year's first.
const CYCLE_DAYS: f64 = 1461.0;
/// 1980, in which the GPS epoch is the sixth day, starts such a cycle.
const DAY_NUMBER_OF_GPS_EPOCH: f64 = 6.0;

/// The Moscow time of the frame. Its day number keeps a stale ephemeris from passing for today's,
/// but not every sender fills that in.
fn frame_time(message: &Msg1020T, now: GpsTime) -> Option<GpsTime> {
    let minutes = f64::from(message.tk_h) * 60.0 + f64::from(message.tk_min);
    let days = f64::from(message.glo_m_nt_d) - DAY_NUMBER_OF_GPS_EPOCH;
    let time = nearest(now, days * DAY_S + minutes * 60.0, CYCLE_DAYS * DAY_S);
    let is_credible = (-0.5..30.0).contains(&(now.seconds_since(time) / DAY_S));
    (message.glo_m_nt_d > 0 && is_credible).then_some(time)
}

pub(super) fn read(m: &Msg1020T, clock: Clock) -> Option<Ephemeris> {
    let now = clock.to_moscow(clock.near);
    let reference = nearest(frame_time(m, now).unwrap_or(now), f64::from(m.tb_min) * 60.0, DAY_S);
    let acceleration_km_s2 =
        [m.xn_second_deriv_km_s2, m.yn_second_deriv_km_s2, m.zn_second_deriv_km_s2];
    let velocity_km_s = [m.xn_first_deriv_km_s, m.yn_first_deriv_km_s, m.zn_first_deriv_km_s];
    (m.glo_satellite_freq_chan_number <= 13 && m.tb_min <= 24 * 60).then(|| Ephemeris {
        sat: Sat::new(System::Glonass, m.glo_satellite_id.into()),
        message: NavMessage::Primary,
        reference_time: clock.at_moscow(reference),
        transmitted: None,
        health: m.glo_eph_health_flag.into(),
        orbit: BroadcastOrbit::Glonass(Glonass {
            clock_s: -m.tau_n_s,
            clock_rate: m.gamma_n.into(),
            position_m: Vec3::new(m.xn_km, m.yn_km, m.zn_km) * 1e3,
            velocity_m_s: Vec3::from(velocity_km_s) * 1e3,
            acceleration_m_s2: Vec3::from(acceleration_km_s2.map(f64::from)) * 1e3,
            channel: m.glo_satellite_freq_chan_number,
            age_days: m.en_d,
        }),
    })
}

pub(super) fn write(ephemeris: &Ephemeris, orbit: &Glonass) -> Message {
    let clock = Clock::new(ephemeris.reference_time);
    let tb_min = (clock.to_moscow(ephemeris.reference_time).seconds_of_day() / 60.0) as u16;
    let frame = clock.to_moscow(ephemeris.available_from());
    let frame_s = frame.seconds_of_day() as u32;
    let days = (frame.seconds_since(GpsTime::default()) / DAY_S).floor();
    let [position_km, velocity_km_s, acceleration_km_s2] =
        [orbit.position_m, orbit.velocity_m_s, orbit.acceleration_m_s2].map(|metres| metres / 1e3);
    let day_number = days + DAY_NUMBER_OF_GPS_EPOCH - 1.0;
    let day_of_cycle = day_number.rem_euclid(CYCLE_DAYS) as u16 + 1;
    let unhealthy = u8::from(ephemeris.health != 0);
    Message::Msg1020(Msg1020T {
        glo_satellite_id: ephemeris.sat.prn as u8,
        glo_satellite_freq_chan_number: orbit.channel.clamp(-7, 13),
        p1_ind: 1,
        tk_h: (frame_s / 3600) as u8,
        tk_min: (frame_s / 60 % 60) as u8,
        tk_s: (frame_s % 60) as u8,
        glo_eph_health_flag: unhealthy,
        p2_flag: (tb_min / 15 % 2) as u8,
        tb_min,
        xn_km: position_km.x,
        yn_km: position_km.y,
        zn_km: position_km.z,
        xn_first_deriv_km_s: velocity_km_s.x,
        yn_first_deriv_km_s: velocity_km_s.y,
        zn_first_deriv_km_s: velocity_km_s.z,
        xn_second_deriv_km_s2: acceleration_km_s2.x as f32,
        yn_second_deriv_km_s2: acceleration_km_s2.y as f32,
        zn_second_deriv_km_s2: acceleration_km_s2.z as f32,
        gamma_n: orbit.clock_rate as f32,
        glo_m_3str_ln_flag: unhealthy,
        tau_n_s: -orbit.clock_s,
        en_d: orbit.age_days.min(31),
        glo_m_nt_d: day_of_cycle,
        glo_m_m_ind: 1,
        // BNC drops an ephemeris without the fifth string. Its two offsets of time scales are not
        // in navigation files, and stay zero.
        additional_data_flag: 1,
        na_d: day_of_cycle,
        // 1992 is the field's zero.
        glo_m_n4_year: (1980.0 + 4.0 * (day_number / CYCLE_DAYS).floor()).clamp(1992.0, 2116.0)
            as u16,
        glo_m_5str_ln_flag: unhealthy,
        ..Default::default()
    })
}

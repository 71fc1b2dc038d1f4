//! Messages 1019, 1042, 1044, 1045 and 1046, whose orbit fields `rtcm-rs` names alike.

use std::f64::consts::PI;

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris, Kepler, NavMessage};
use gratdiff_gnss::{GpsTime, Sat, System};
use rtcm_rs::Message;
use rtcm_rs::msg::{Msg1019T, Msg1042T, Msg1044T, Msg1045T, Msg1046T};

use super::accuracy::{sisa_index, sisa_m, ura_index, ura_m};
use super::scale::Scale;

/// An angle in semicircles, from −1 to just below 1.
fn semicircles(angle_rad: f64) -> f64 {
    const HALF_STEP: f64 = 1.0 / (1u64 << 32) as f64;
    (angle_rad / PI + 1.0 + HALF_STEP).rem_euclid(2.0) - 1.0 - HALF_STEP
}

/// The ephemeris of the message `$m`, given the fields of [`Kepler`] that are particular to it.
macro_rules! ephemeris {
    ($m:ident, $near:ident, $system:ident, $prn:ident, $week:ident, $kind:ident, $health:expr,
     { $($particular:tt)* }) => {{
        let scale = Scale::of(System::$system);
        let reference_time = scale.reference_time($m.$week, $m.toe_s, $near);
        Ephemeris {
            sat: Sat::new(System::$system, $m.$prn.into()),
            message: NavMessage::$kind,
            reference_time,
            transmitted: None,
            health: $health,
            orbit: BroadcastOrbit::Kepler(Kepler {
                clock_time: scale.in_week_of(reference_time, $m.toc_s),
                sqrt_a: $m.sqrt_a_sqrt_m,
                eccentricity: $m.eccentricity,
                i0: $m.i0_sc * PI,
                i_dot: f64::from($m.idot_sc_s) * PI,
                omega0: $m.omega0_sc * PI,
                omega_dot: $m.omegadot_sc_s * PI,
                omega: $m.omega_sc * PI,
                m0: $m.m0_sc * PI,
                delta_n: f64::from($m.delta_n_sc_s) * PI,
                cuc: $m.cuc_rad.into(),
                cus: $m.cus_rad.into(),
                crc: $m.crc_m.into(),
                crs: $m.crs_m.into(),
                cic: $m.cic_rad.into(),
                cis: $m.cis_rad.into(),
                $($particular)*
            }),
        }
    }};
}

/// RINEX packs a Galileo signal's data validity and its two bits of health, from bit `shift` on.
fn galileo_health(validity: u8, status: u8, shift: u32) -> u32 {
    u32::from(validity | status << 1) << shift
}

pub(super) fn read(message: &Message, near: GpsTime) -> Option<Ephemeris> {
    Some(match message {
        Message::Msg1019(m) => {
            ephemeris!(m, near, Gps, gps_satellite_id, gps_week_number, Primary, m.sv_health_ind.into(), {
                clock: [m.af0_s, m.af1_s_s.into(), m.af2_s_s2.into()],
                iode: m.iode.into(),
                iodc: m.iodc,
                accuracy_m: ura_m(m.ura_index),
                group_delay_s: [m.tgd_s.into(), 0.0],
            })
        }
        Message::Msg1042(m) => {
            let health = m.sv_health_flag.into();
            // The 0.1 ns steps are not exact in the f32 that `rtcm-rs` gives.
            let exact_s = |delay_s: f32| (f64::from(delay_s) * 1e10).round() / 1e10;
            ephemeris!(m, near, Beidou, bds_satellite_id, bds_week_number, Primary, health, {
                clock: [m.a0_s, m.a1_s_s, m.a2_s_s2.into()],
                iode: m.aode.into(),
                iodc: m.aodc.into(),
                accuracy_m: ura_m(m.ura_index),
                group_delay_s: [m.tgd1_s, m.tgd2_s].map(exact_s),
            })
        }
        Message::Msg1044(m) => {
            let health = m.sv_health_ind.into();
            ephemeris!(m, near, Qzss, qzss_satellite_id, qzss_week_number, Primary, health, {
                clock: [m.af0_s, m.af1_s_s.into(), m.af2_s_s2.into()],
                iode: m.iode.into(),
                iodc: m.iodc,
                accuracy_m: ura_m(m.ura_index),
                group_delay_s: [m.tgd_s.into(), 0.0],
            })
        }
        Message::Msg1045(m) => {
            let health = galileo_health(m.e5a_data_validity_flag, m.e5a_sig_health_ind, 3);
            ephemeris!(m, near, Galileo, gal_satellite_id, gal_week_number, GalileoFnav, health, {
                clock: [m.af0_s, m.af1_s_s, m.af2_s_s2.into()],
                iode: m.iodnav,
                iodc: m.iodnav,
                accuracy_m: sisa_m(m.sisa_e1_e5a_index),
                group_delay_s: [m.bgd_e1_e5a_s.into(), 0.0],
            })
        }
        Message::Msg1046(m) => {
            let health = galileo_health(m.e1_b_data_validity_flag, m.e1_b_sig_health_ind, 0)
                | galileo_health(m.e5b_data_validity_flag, m.e5b_sig_health_ind, 6);
            ephemeris!(m, near, Galileo, gal_satellite_id, gal_week_number, Primary, health, {
                clock: [m.af0_s, m.af1_s_s, m.af2_s_s2.into()],
                iode: m.iodnav,
                iodc: m.iodnav,
                accuracy_m: sisa_m(m.sisa_e1_e5b_index),
                group_delay_s: [m.bgd_e1_e5a_s.into(), m.bgd_e1_e5b_s.into()],
            })
        }
        _ => return None,
    })
}

/// `None` for a constellation without a message here.
pub(super) fn write(ephemeris: &Ephemeris, k: &Kepler) -> Option<Message> {
    let scale = Scale::of(ephemeris.sat.system);
    let (prn, week) = (ephemeris.sat.prn as u8, scale.week_field(ephemeris.reference_time));
    macro_rules! message {
        ($variant:ident, $fields:ident { $($particular:tt)* }) => {
            Message::$variant($fields {
                toe_s: scale.seconds_field(ephemeris.reference_time),
                toc_s: scale.seconds_field(k.clock_time),
                sqrt_a_sqrt_m: k.sqrt_a,
                eccentricity: k.eccentricity,
                i0_sc: semicircles(k.i0),
                idot_sc_s: (k.i_dot / PI) as _,
                omega0_sc: semicircles(k.omega0),
                omegadot_sc_s: k.omega_dot / PI,
                omega_sc: semicircles(k.omega),
                m0_sc: semicircles(k.m0),
                delta_n_sc_s: (k.delta_n / PI) as f32,
                cuc_rad: k.cuc as f32,
                cus_rad: k.cus as f32,
                crc_m: k.crc as f32,
                crs_m: k.crs as f32,
                cic_rad: k.cic as f32,
                cis_rad: k.cis as f32,
                $($particular)*
            })
        };
    }
    // A file may flag a signal of the other message; the flag then goes on this message's own.
    let galileo_bits = |shift: u32, own: u32| {
        let health = ephemeris.health;
        (if health & own == 0 { health | health >> 3 | health >> 6 } else { health >> shift }) as u8
            & 7
    };
    let (e1, e5a, e5b) = (galileo_bits(0, 0o707), galileo_bits(3, 0o070), galileo_bits(6, 0o707));
    Some(match (ephemeris.sat.system, ephemeris.message) {
        (System::Gps, _) => message!(
            Msg1019,
            Msg1019T {
                gps_satellite_id: prn,
                gps_week_number: week,
                ura_index: ura_index(k.accuracy_m),
                code_on_l2_ind: 1,
                iode: k.iode as u8,
                iodc: k.iodc % 1024,
                af0_s: k.clock[0],
                af1_s_s: k.clock[1] as f32,
                af2_s_s2: k.clock[2] as f32,
                tgd_s: k.group_delay_s[0] as f32,
                sv_health_ind: ephemeris.health.min(63) as u8,
                l2_p_data_flag: 0,
                fit_interval_ind: 0,
            }
        ),
        (System::Qzss, _) => message!(
            Msg1044,
            Msg1044T {
                qzss_satellite_id: prn,
                qzss_week_number: week,
                ura_index: ura_index(k.accuracy_m),
                code_on_l2_ind: 2,
                iode: k.iode as u8,
                iodc: k.iodc % 1024,
                af0_s: k.clock[0],
                af1_s_s: k.clock[1] as f32,
                af2_s_s2: k.clock[2] as f32,
                tgd_s: k.group_delay_s[0] as f32,
                sv_health_ind: ephemeris.health.min(63) as u8,
                fit_interval_ind: 0,
            }
        ),
        (System::Beidou, _) => message!(
            Msg1042,
            Msg1042T {
                bds_satellite_id: prn,
                bds_week_number: week,
                ura_index: ura_index(k.accuracy_m),
                aode: k.iode.min(31) as u8,
                aodc: k.iodc.min(31) as u8,
                a0_s: k.clock[0],
                a1_s_s: k.clock[1],
                a2_s_s2: k.clock[2] as f32,
                tgd1_s: k.group_delay_s[0] as f32,
                tgd2_s: k.group_delay_s[1] as f32,
                sv_health_flag: (ephemeris.health != 0).into(),
            }
        ),
        (System::Galileo, NavMessage::GalileoFnav) => message!(
            Msg1045,
            Msg1045T {
                gal_satellite_id: prn,
                gal_week_number: week,
                iodnav: k.iode,
                sisa_e1_e5a_index: sisa_index(k.accuracy_m),
                af0_s: k.clock[0],
                af1_s_s: k.clock[1],
                af2_s_s2: k.clock[2] as f32,
                bgd_e1_e5a_s: k.group_delay_s[0] as f32,
                e5a_sig_health_ind: e5a >> 1,
                e5a_data_validity_flag: e5a & 1,
                reserved_489_7: 0,
            }
        ),
        (System::Galileo, NavMessage::Primary) => message!(
            Msg1046,
            Msg1046T {
                gal_satellite_id: prn,
                gal_week_number: week,
                iodnav: k.iode,
                sisa_e1_e5b_index: sisa_index(k.accuracy_m),
                af0_s: k.clock[0],
                af1_s_s: k.clock[1],
                af2_s_s2: k.clock[2] as f32,
                bgd_e1_e5a_s: k.group_delay_s[0] as f32,
                bgd_e1_e5b_s: k.group_delay_s[1] as f32,
                e5b_sig_health_ind: e5b >> 1,
                e5b_data_validity_flag: e5b & 1,
                e1_b_sig_health_ind: e1 >> 1,
                e1_b_data_validity_flag: e1 & 1,
                reserved_502_2: 0,
            }
        ),
        _ => return None,
    })
}

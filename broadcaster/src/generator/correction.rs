//! One satellite's orbit and clock against the broadcast ephemeris that users hold.

use std::iter::once_with;

use gratdiff_gnss::ephemeris::{Ephemeris, NavMessage};
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::SkySat;
use gratdiff_gnss::time::GPS_MINUS_BDT_S;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, System, Vec3};
use gratdiff_rtcm::ssr::{Clock, Format, Header, Orbit, orbit_axes};
use gratdiff_wire::solution::Withheld;

use super::FORMATS;

/// The old ephemeris is corrected this long after a new one is sent, so that users have the new one.
const CHANGEOVER_S: f64 = 60.0;
/// RTKLIB refuses a larger orbit correction, so another ephemeris is looked for.
const GOOD_FIT_M: f64 = 10.0;
/// Beyond this the ephemeris and the orbit do not describe the same path.
const WORST_FIT_M: f64 = 50.0;

/// A satellite's corrections, in each of [`FORMATS`].
pub(crate) struct Correction {
    pub orbits: [Orbit; 2],
    pub clock: Clock,
}

/// The correction, and whether the ephemeris of first choice was at fault, with its misfit if known.
pub(crate) struct Outcome {
    pub correction: Result<Correction, Withheld>,
    pub stale: Option<Option<f64>>,
}

/// Corrects the ephemeris of first choice, or if that does not fit the nearest that does.
pub(crate) fn correct(sky: &SkySat, clock_m: f64, header: &Header, products: &Products) -> Outcome {
    let (ephemerides, time) = (&products.ephemerides, header.time);
    let sent = |ephemeris: &&Ephemeris| {
        ephemeris.message == NavMessage::Primary
            && ephemeris.available_from() <= time
            && ephemerides.has_true_iod(ephemeris)
    };
    let known = || ephemerides.near(sky.sat, time).filter(sent);
    let preferred = [time.plus_seconds(-CHANGEOVER_S), time]
        .into_iter()
        .filter_map(|by| ephemerides.current(sky.sat, by));
    let candidates = preferred
        .chain(once_with(|| known().rev()).flatten())
        .filter(|ephemeris| is_valid(ephemeris, time));
    let (mut first_misfit_m, mut fallback) = (None, None);
    for ephemeris in candidates {
        let correction = difference(sky, clock_m, ephemeris, header);
        let misfit_m = correction.orbits[0].offset_m.norm();
        let fits = |(format, orbit): (&Format, &Orbit)| {
            format.check(sky.sat, orbit, &correction.clock).is_ok()
        };
        if misfit_m <= WORST_FIT_M && FORMATS.iter().zip(&correction.orbits).all(fits) {
            if misfit_m <= GOOD_FIT_M {
                let stale = first_misfit_m.filter(|&m: &f64| m > WORST_FIT_M).map(Some);
                return Outcome { correction: Ok(correction), stale };
            }
            fallback.get_or_insert(correction);
        }
        first_misfit_m.get_or_insert(misfit_m);
    }
    let stale = match first_misfit_m {
        Some(misfit_m) => (misfit_m > WORST_FIT_M).then_some(Some(misfit_m)),
        None => known().next().map(|_| None),
    };
    let reason =
        if first_misfit_m.is_some() { Withheld::OutOfRange } else { Withheld::NoEphemeris };
    Outcome { correction: fallback.ok_or(reason), stale }
}

/// Whether clients accept the ephemeris at `time`. RTKLIB takes Galileo's only once toe has passed.
fn is_valid(ephemeris: &Ephemeris, time: GpsTime) -> bool {
    let ahead_s = ephemeris.reference_time.seconds_since(time);
    let in_reach =
        if ephemeris.sat.system == System::Galileo { ahead_s < 0.0 } else { ahead_s <= 7200.0 };
    in_reach && time < ephemeris.expires()
}

fn difference(sky: &SkySat, clock_m: f64, ephemeris: &Ephemeris, header: &Header) -> Correction {
    let (sat, broadcast) = (sky.sat, ephemeris.state(header.time));
    let (position_m, velocity_m_s) = (broadcast.position_m, broadcast.velocity_m_s);
    let offset_m = position_m - sky.phase_centre_m();
    // The antenna's offset turns with the axes, so the centre of mass gives the rate.
    let centre_m = position_m - sky.position_m;
    let centre_later_m = centre_m + (velocity_m_s - sky.velocity_m_s);
    let orbit = |format| {
        let project =
            |axes: &[Vec3; 3], vector: &Vec3| Vec3::from(axes.map(|axis| axis.dot(vector)));
        let axes = orbit_axes(format, sat, &position_m, &velocity_m_s);
        let one_second_later = orbit_axes(
            format,
            sat,
            &(position_m + velocity_m_s),
            &(velocity_m_s + sky.acceleration_m_s2),
        );
        let rate_m_s = project(&one_second_later, &centre_later_m) - project(&axes, &centre_m);
        let toe_s = ephemeris.reference_time.plus_seconds(-GPS_MINUS_BDT_S).seconds_of_week();
        Orbit {
            iod: u32::from(ephemeris.ssr_iod()) & if format == Format::Igs { 0xff } else { 0xffff },
            toe_modulo_s: if sat.system == System::Beidou { toe_s as u32 % 8192 } else { 0 },
            offset_m: project(&axes, &offset_m) + rate_m_s * header.interval.reference_offset_s(),
            rate_m_s,
        }
    };
    // GLONASS's broadcast clock holds the periodic relativistic term, and its users add none.
    let relativity_m = match sat.system {
        System::Glonass => -2.0 * sky.position_m.dot(&sky.velocity_m_s) / LIGHT_M_S,
        _ => 0.0,
    };
    let c0_m = clock_m + relativity_m - broadcast.clock_s * LIGHT_M_S;
    Correction { orbits: FORMATS.map(orbit), clock: Clock { c0_m, ..Clock::default() } }
}

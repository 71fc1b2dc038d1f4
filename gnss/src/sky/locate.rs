//! Chooses a satellite's orbit, and makes the first guess of its clock.

use super::satellite::{ClockSource, SkySat, Unusable, weights};
use crate::ephemeris::{BroadcastOrbit, Ephemeris, NavMessage};
use crate::orbit::{Motion, OrbitKind, Step, acceleration_m_s2};
use crate::physics::attitude::attitude;
use crate::physics::sun_moon::sun_m;
use crate::products::Products;
use crate::signal::clock_signals;
use crate::{GpsTime, LIGHT_M_S, Sat, System, Vec3};

/// An expired ephemeris still gives a clock to some metres until this long after its reference time.
const CLOCK_REACH_S: f64 = 5.0 * 3600.0;

/// A satellite on the best orbit that covers `time`, and the steps to that orbit that still last.
pub(super) fn locate(
    sat: Sat,
    time: GpsTime,
    sun: Vec3,
    products: &Products,
) -> Result<(SkySat, Vec<Step>), Unusable> {
    let mut located = on_best_orbit(sat, time, sun, products)?;
    let steps = Step::lasting(&products.orbits, sat, time, |then| {
        let one = on_best_orbit(sat, then, sun_m(then), products).ok()?;
        Some(Motion { position_m: one.phase_centre_m(), ..motion(&one) })
    });
    let mut moved = motion(&located);
    steps.iter().for_each(|step| step.add_to(&mut moved, time));
    (located.position_m, located.velocity_m_s) = (moved.position_m, moved.velocity_m_s);
    located.orbit_sigma_m = moved.sigma_m;
    Ok((located, steps))
}

fn motion(of: &SkySat) -> Motion {
    Motion { position_m: of.position_m, velocity_m_s: of.velocity_m_s, sigma_m: of.orbit_sigma_m }
}

fn on_best_orbit(
    sat: Sat,
    time: GpsTime,
    sun_m: Vec3,
    products: &Products,
) -> Result<SkySat, Unusable> {
    let ephemeris = products.ephemerides.current_of_any_message(sat, time);
    let from_file = products.orbits.motion(sat, time);
    let precise = from_file.is_some();
    if ephemeris.is_some_and(|one| one.is_unhealthy() || !(precise || one.orbit_is_trusted())) {
        return Err(Unusable::Unhealthy);
    }
    let motion = from_file.or_else(|| products.ephemerides.motion(sat, time));
    let Motion { position_m, velocity_m_s, sigma_m } = motion.ok_or(Unusable::NoOrbit)?;
    let signals = clock_signals(sat.system, time).ok_or(Unusable::NotSelected)?;
    let clock_bands = signals.map(|signal| signal.band);
    let acceleration_m_s2 = acceleration_m_s2(&position_m, &velocity_m_s);
    let broadcast = |ephemeris: &Ephemeris| {
        let motion = [position_m, velocity_m_s, acceleration_m_s2];
        (ClockSource::Broadcast, broadcast_clock(ephemeris, time, clock_bands, motion))
    };
    let (clock_source, (clock_s, rate)) = (ephemeris.map(broadcast))
        .or_else(|| products.orbits.clock(sat, time).map(|clock| (ClockSource::Sp3, clock)))
        .or_else(|| last_expired(sat, time, products).map(broadcast))
        .unwrap_or((ClockSource::None, (0.0, 0.0)));
    let orbit = OrbitKind::of(&position_m, &velocity_m_s);
    let antenna = products.antennas.satellite_on(sat, time, orbit);
    let block = antenna.as_ref().map_or("", |antenna| antenna.block.as_str());
    let is_glonass = sat.system == System::Glonass;
    Ok(SkySat {
        sat,
        position_m,
        velocity_m_s,
        acceleration_m_s2,
        attitude: attitude(sat, block, position_m, velocity_m_s, sun_m),
        antenna,
        clock_m: clock_s * LIGHT_M_S,
        drift_m_s: rate * LIGHT_M_S,
        clock_source,
        clock_bands,
        channel: is_glonass.then(|| products.ephemerides.glonass_channel(sat, time)).flatten(),
        orbit_sigma_m: sigma_m,
        precise,
    })
}

fn last_expired(sat: Sat, time: GpsTime, products: &Products) -> Option<&Ephemeris> {
    let last = products.ephemerides.of(sat).rfind(|one| one.expires() < time)?;
    let is_recent = time.seconds_since(last.reference_time) <= CLOCK_REACH_S;
    (is_recent && !last.is_unhealthy()).then_some(last)
}

/// A broadcast clock and its rate, on the signals and in the convention of an SP3 file.
fn broadcast_clock(
    ephemeris: &Ephemeris,
    time: GpsTime,
    bands: [u8; 2],
    [r, v, a]: [Vec3; 3],
) -> (f64, f64) {
    let (clock_s, rate) = ephemeris.clock(time);
    let BroadcastOrbit::Kepler(kepler) = &ephemeris.orbit else {
        let scale = 2.0 / (LIGHT_M_S * LIGHT_M_S);
        return (clock_s + scale * r.dot(&v), rate + scale * (v.dot(&v) + r.dot(&a)));
    };
    let [first_s, second_s] = kepler.group_delay_s;
    let delay_s = match (ephemeris.sat.system, ephemeris.message) {
        // I/NAV's clock is that of E1 and E5b.
        (System::Galileo, NavMessage::Primary) => second_s - first_s,
        // BeiDou's is that of B3I alone.
        (System::Beidou, _) => {
            let [first, second] = weights(System::Beidou, bands);
            first * first_s + if bands[1] == 7 { second * second_s } else { 0.0 }
        }
        _ => 0.0,
    };
    (clock_s - delay_s, rate)
}

//! The satellite that SSR corrections make of a broadcast ephemeris.

use gratdiff_gnss::ephemeris::{Ephemeris, NavMessage};
use gratdiff_gnss::orbit::{OrbitKind, acceleration_m_s2};
use gratdiff_gnss::physics::attitude::{Attitude, attitude};
use gratdiff_gnss::products::Products;
use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::sky::{ClockSource, SkySat};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, System, Vec3};
use gratdiff_rtcm::ssr::{Clock, Format, Orbit, orbit_axes};

use super::global::{Dated, LIFE_S, SatCorrections, fresh};

const HIGH_RATE_LIFE_S: f64 = 10.0;
/// The accuracy of a satellite whose stream states none.
const USUAL_URA_M: f64 = 0.05;

impl SatCorrections {
    pub fn locate(
        &self,
        sat: Sat,
        time: GpsTime,
        sun_m: Vec3,
        products: &Products,
    ) -> Option<SkySat> {
        let orbit = fresh(&self.orbit, time, LIFE_S)?;
        let clock = fresh(&self.clock, time, LIFE_S)?;
        let ura = fresh(&self.ura, time, LIFE_S).and_then(|ura| ura.value.sigma_m());
        if orbit.header.iod_ssr != clock.header.iod_ssr || ura == Some(f64::INFINITY) {
            return None;
        }
        let ephemeris = named_ephemeris(sat, orbit, time, products)?;
        let (position_m, velocity_m_s) = corrected_orbit(ephemeris, orbit, time);
        let acceleration_m_s2 = acceleration_m_s2(&position_m, &velocity_m_s);
        let (mut clock_m, mut drift_m_s) = self.corrected_clock(ephemeris, clock, time);
        if sat.system == System::Glonass {
            // Its broadcast clock holds the periodic relativistic term, which the model adds again.
            clock_m += 2.0 * position_m.dot(&velocity_m_s) / LIGHT_M_S;
            drift_m_s += 2.0 * (velocity_m_s.norm_squared() + position_m.dot(&acceleration_m_s2))
                / LIGHT_M_S;
        }
        let antenna =
            products.antennas.satellite_on(sat, time, OrbitKind::of(&position_m, &velocity_m_s));
        let block = antenna.as_ref().map_or("", |antenna| antenna.block.as_str());
        let attitude = match fresh(&self.phase, time, LIFE_S) {
            Some(Dated { value: told, header, .. }) => {
                let yaw_rad = told.yaw_rad + told.yaw_rate_rad_s * time.seconds_since(header.time);
                Attitude::from_yaw(position_m, velocity_m_s, yaw_rad, told.yaw_rate_rad_s)
            }
            None => attitude(sat, block, position_m, velocity_m_s, sun_m),
        };
        let mut located = SkySat {
            sat,
            position_m,
            velocity_m_s,
            acceleration_m_s2,
            attitude,
            antenna,
            clock_m,
            drift_m_s,
            clock_source: ClockSource::Broadcast,
            clock_bands: clock_signals(sat.system, time)?.map(|signal| signal.band),
            channel: products.ephemerides.glonass_channel(sat, time),
            orbit_sigma_m: ura.unwrap_or(USUAL_URA_M),
            precise: true,
        };
        // The corrections give the ionosphere-free phase centre; the model starts from the centre of mass.
        located.position_m -= located.phase_centre_m() - position_m;
        Some(located)
    }

    fn corrected_clock(
        &self,
        ephemeris: &Ephemeris,
        clock: &Dated<Clock>,
        time: GpsTime,
    ) -> (f64, f64) {
        let Clock { c0_m, c1_m_s, c2_m_s2 } = clock.value;
        let since_s = time.seconds_since(clock.header.reference_time());
        let high_rate = fresh(&self.high_rate_m, time, HIGH_RATE_LIFE_S)
            .filter(|fast| fast.header.iod_ssr == clock.header.iod_ssr);
        let (broadcast_s, rate) = ephemeris.clock(time);
        let correction_m = c0_m
            + (c1_m_s + c2_m_s2 * since_s) * since_s
            + high_rate.map_or(0.0, |fast| fast.value);
        (
            broadcast_s * LIGHT_M_S + correction_m,
            rate * LIGHT_M_S + c1_m_s + 2.0 * c2_m_s2 * since_s,
        )
    }
}

fn named_ephemeris<'a>(
    sat: Sat,
    orbit: &Dated<Orbit>,
    time: GpsTime,
    products: &'a Products,
) -> Option<&'a Ephemeris> {
    let mask = if orbit.format == Format::Igs { 0xff } else { u32::MAX };
    let named = products.ephemerides.near(sat, time).filter(|one| {
        one.message == NavMessage::Primary && u32::from(one.ssr_iod()) & mask == orbit.value.iod
    });
    named.min_by_key(|one| one.reference_time.nanos().abs_diff(time.nanos()))
}

fn corrected_orbit(ephemeris: &Ephemeris, orbit: &Dated<Orbit>, time: GpsTime) -> (Vec3, Vec3) {
    let state = ephemeris.state(time);
    let axes = orbit_axes(orbit.format, ephemeris.sat, &state.position_m, &state.velocity_m_s);
    let earth_fixed = |local: Vec3| axes[0] * local.x + axes[1] * local.y + axes[2] * local.z;
    let Orbit { offset_m, rate_m_s, .. } = orbit.value;
    let offset_m = offset_m + rate_m_s * time.seconds_since(orbit.header.reference_time());
    (state.position_m - earth_fixed(offset_m), state.velocity_m_s - earth_fixed(rate_m_s))
}

//! What the stream says for one time and place, and the model that its users follow.

use std::collections::BTreeMap;

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris};
use gratdiff_gnss::orbit::{KeplerConstants, acceleration_m_s2};
use gratdiff_gnss::physics::attitude::Attitude;
use gratdiff_gnss::physics::relativity::periodic_clock_m;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::sky::{ClockSource, SkySat};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System, Vec3};

use super::Orbit;
use crate::ssr::{Format, orbit_axes};

/// The corrections at one time and place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Local {
    /// The network that serves the place.
    pub network: u8,
    /// The zenith delays there.
    pub troposphere: Zenith,
    /// The satellites that have an orbit, a clock, biases and an ionosphere.
    pub satellites: BTreeMap<Sat, Corrected>,
}

/// The zenith delays at a user's height, for Niell's mapping functions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Zenith {
    pub hydrostatic_m: f64,
    pub wet_m: f64,
    /// Their sum less that of `ZenithDelay::standard`.
    pub beyond_standard_m: f64,
    pub sigma_m: f64,
}

/// One satellite's corrections.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corrected {
    /// The satellite.
    pub sat: Sat,
    /// Names its ephemeris.
    pub iod: u16,
    /// Broadcast minus precise position: radial, along-track and cross-track.
    pub orbit_m: Vec3,
    /// Precise minus broadcast clock.
    pub clock_m: f64,
    /// The time since the clock's epoch.
    pub clock_age_s: f64,
    /// The standard deviation of what all bands share.
    pub ura_m: f64,
    /// The slant electron content. It is right only together with the biases.
    pub stec_tecu: f64,
    /// Its standard deviation, beyond what all satellites share.
    pub stec_sigma_tecu: f64,
    /// What to take off each code.
    pub codes_m: Vec<(Signal, f64)>,
    /// What to take off each phase.
    pub phases: Vec<(Signal, PhaseArc)>,
}

/// A phase bias, and for how long it has held the same whole cycles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PhaseArc {
    /// The bias.
    pub bias_m: f64,
    /// Another number means another ambiguity.
    pub arc: u32,
}

impl Corrected {
    /// What to take off a code: its own bias, or else that of another component of its signal.
    pub fn code_bias_m(&self, signal: Signal) -> Option<f64> {
        // The open and the encrypted codes of the two older systems differ by decimetres.
        let is_component = |signal: Signal| b"SLXIQ".contains(&signal.attribute);
        serving(&self.codes_m, signal, |other| {
            !matches!(self.sat.system, System::Gps | System::Glonass)
                || (is_component(signal) && is_component(other))
        })
    }

    /// What to take off a phase. The phases of one band are aligned, so any of its biases serves.
    pub fn phase_bias(&self, signal: Signal) -> Option<PhaseArc> {
        serving(&self.phases, signal, |_| true)
    }

    /// The satellite as [`Orbit::locate`] gives it, with its clock corrected.
    pub fn locate(&self, time: GpsTime, products: &Products) -> Option<SkySat> {
        let orbit = Orbit { iod: self.iod, offset_m: self.orbit_m };
        let located = orbit.locate(self.sat, time, products)?;
        Some(SkySat {
            clock_m: located.clock_m + self.clock_m,
            orbit_sigma_m: self.ura_m,
            ..located
        })
    }
}

fn serving<T: Copy>(
    all: &[(Signal, T)],
    wanted: Signal,
    alike: impl Fn(Signal) -> bool,
) -> Option<T> {
    let fits = |signal: Signal| signal == wanted || (signal.band == wanted.band && alike(signal));
    all.iter().filter(|one| fits(one.0)).min_by_key(|one| one.0 != wanted).map(|one| one.1)
}

impl Orbit {
    /// The satellite as CLAS's clients model it: on this orbit, with the broadcast clock, without
    /// an antenna, and at zero yaw. `None` without the ephemeris that the orbit names.
    pub fn locate(&self, sat: Sat, time: GpsTime, products: &Products) -> Option<SkySat> {
        let ephemeris = products.ephemerides.with_iod(sat, self.iod, time)?;
        let state = ephemeris.state(time);
        let (broadcast_m, velocity_m_s) = (state.position_m, state.velocity_m_s);
        let [radial, along, cross] = orbit_axes(Format::Rtcm, sat, &broadcast_m, &velocity_m_s);
        let offset_m = radial * self.offset_m.x + along * self.offset_m.y + cross * self.offset_m.z;
        let position_m = broadcast_m - offset_m;
        // Our model of the path adds −2 r·v / c, from which the clients' term differs by a centimetre.
        let relativity_m =
            relativity_m(ephemeris, time) - periodic_clock_m(&position_m, &velocity_m_s);
        Some(SkySat {
            sat,
            position_m,
            velocity_m_s,
            acceleration_m_s2: acceleration_m_s2(&position_m, &velocity_m_s),
            attitude: Attitude::from_yaw(position_m, velocity_m_s, 0.0, 0.0),
            antenna: None,
            clock_m: state.clock_s * LIGHT_M_S + relativity_m,
            drift_m_s: ephemeris.clock(time).1 * LIGHT_M_S,
            clock_source: ClockSource::Broadcast,
            clock_bands: clock_signals(sat.system, time)
                .map_or([1, 2], |two| two.map(|one| one.band)),
            channel: products.ephemerides.glonass_channel(sat, time),
            orbit_sigma_m: 0.0,
            precise: false,
        })
    }
}

/// The interface documents' F e √A sin E, times c. GLONASS's broadcast clock holds it already.
fn relativity_m(ephemeris: &Ephemeris, time: GpsTime) -> f64 {
    let BroadcastOrbit::Kepler(kepler) = &ephemeris.orbit else { return 0.0 };
    let root_gm = KeplerConstants::of(ephemeris.sat.system).gm_m3_s2.sqrt();
    let rate_rad_s = root_gm / kepler.sqrt_a.powi(3) + kepler.delta_n;
    let mean_rad = kepler.m0 + rate_rad_s * time.seconds_since(ephemeris.reference_time);
    // Each pass gains a factor of the eccentricity, which is at most 0.17.
    let e_sin = (0..10).fold(0.0, |e_sin, _| kepler.eccentricity * f64::sin(mean_rad + e_sin));
    -2.0 * root_gm * kepler.sqrt_a * e_sin / LIGHT_M_S
}

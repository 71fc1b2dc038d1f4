//! The latest SSR corrections, and the satellites that they make of broadcast ephemerides.

use std::collections::BTreeMap;

use gratdiff_gnss::ephemeris::{Ephemeris, NavMessage};
use gratdiff_gnss::orbit::acceleration_m_s2;
use gratdiff_gnss::physics::attitude::{Attitude, attitude};
use gratdiff_gnss::physics::sun_moon::sun_m;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::sky::{ClockSource, Sky, SkySat};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System, Systems, Vec3};
use gratdiff_rtcm::ssr::{
    Body, Clock, CodeBias, Format, Header, Message, Orbit, PhaseBias, PhaseBiases, Ura, orbit_axes,
};

use crate::EARLY_TAG_S;

/// Corrections expire after this, or after two of their update intervals if that is longer.
const LIFE_S: f64 = 90.0;
const HIGH_RATE_LIFE_S: f64 = 10.0;
const CODE_BIAS_LIFE_S: f64 = 3600.0;
/// The accuracy of a satellite whose stream states none.
const USUAL_URA_M: f64 = 0.05;
/// How fast a satellite's clock wanders from its last correction.
const CLOCK_WANDER_M2_S: f64 = 1.6e-5;

/// A value with the message that carried it.
#[derive(Clone, Debug)]
struct Dated<T> {
    value: T,
    header: Header,
    format: Format,
}

fn fresh<T>(dated: &Option<Dated<T>>, time: GpsTime, life_s: f64) -> Option<&Dated<T>> {
    dated.as_ref().filter(|Dated { header, .. }| {
        (-EARLY_TAG_S..=life_s.max(2.0 * header.interval.seconds()))
            .contains(&time.seconds_since(header.time))
    })
}

#[derive(Clone, Debug, Default)]
struct SatCorrections {
    orbit: Option<Dated<Orbit>>,
    clock: Option<Dated<Clock>>,
    high_rate_m: Option<Dated<f64>>,
    ura: Option<Dated<Ura>>,
    code: Option<Dated<Vec<CodeBias>>>,
    phase: Option<Dated<PhaseBiases>>,
}

/// What a stream has said about each satellite.
#[derive(Clone, Debug, Default)]
pub(super) struct Corrections(BTreeMap<Sat, SatCorrections>);

impl Corrections {
    pub fn apply(&mut self, Message { format, header, body, .. }: Message) {
        let from = Dated { value: (), header, format };
        match body {
            Body::Orbit(list) => self.store(list, &from, |sat| &mut sat.orbit),
            Body::Clock(list) => self.store(list, &from, |sat| &mut sat.clock),
            Body::Combined(list) => {
                self.store(list.iter().map(|(sat, both)| (*sat, both.0)), &from, |sat| {
                    &mut sat.orbit
                });
                self.store(list.iter().map(|(sat, both)| (*sat, both.1)), &from, |sat| {
                    &mut sat.clock
                });
            }
            Body::HighRateClock(list) => self.store(list, &from, |sat| &mut sat.high_rate_m),
            Body::CodeBias(list) => self.store(list, &from, |sat| &mut sat.code),
            Body::PhaseBias(list) => self.store(list, &from, |sat| &mut sat.phase),
            Body::Ura(list) => self.store(list, &from, |sat| &mut sat.ura),
            Body::Vtec(_) => {}
        }
    }

    fn store<T>(
        &mut self,
        list: impl IntoIterator<Item = (Sat, T)>,
        &Dated { header, format, .. }: &Dated<()>,
        slot: fn(&mut SatCorrections) -> &mut Option<Dated<T>>,
    ) {
        for (sat, value) in list {
            *slot(self.0.entry(sat).or_default()) = Some(Dated { value, header, format });
        }
    }

    /// The satellites with a fresh orbit and clock, and the ephemeris that those name.
    pub fn sky(&self, time: GpsTime, systems: Systems, products: &Products) -> Sky {
        let sun_m = sun_m(time);
        let wanted = self.0.iter().filter(|(sat, _)| systems.contains(sat.system));
        let located = wanted.filter_map(|(&sat, known)| known.locate(sat, time, sun_m, products));
        Sky::of(time, located.collect(), products.earth_rotation.at(time))
    }

    /// Changes when the provider starts anew, and its clocks lose their continuity.
    pub fn issue(&self, sat: Sat) -> Option<u8> {
        Some(self.0.get(&sat)?.clock.as_ref()?.header.iod_ssr)
    }

    /// How far a satellite's clock may have wandered since its correction.
    pub fn wander_m(&self, sat: Sat, time: GpsTime) -> f64 {
        let clock = self.0.get(&sat).and_then(|known| known.clock.as_ref());
        clock.map_or(0.0, |clock| {
            (CLOCK_WANDER_M2_S * time.seconds_since(clock.header.time).abs()).sqrt()
        })
    }

    /// What to add to a code.
    pub fn code_bias_m(&self, sat: Sat, signal: Signal, time: GpsTime) -> Option<f64> {
        let set = self.biases(sat, |known| fresh(&known.code, time, CODE_BIAS_LIFE_S))?;
        // The open and the encrypted codes of the two older systems differ by decimetres, unlike the
        // data and pilot components of one signal.
        let is_component = |signal: Signal| b"SLXIQ".contains(&signal.attribute);
        let alike = |other: Signal| {
            !matches!(sat.system, System::Gps | System::Glonass)
                || (is_component(signal) && is_component(other))
        };
        let named = set
            .value
            .iter()
            .map(|bias| (set.format.signal(sat.system, bias.signal_id), bias.bias_m));
        serving(named, signal, alike)
    }

    /// What to add to a phase. The phases of one band are aligned, so any of its biases serves.
    pub fn phase_bias(&self, sat: Sat, signal: Signal, time: GpsTime) -> Option<PhaseBias> {
        let set = self.biases(sat, |known| fresh(&known.phase, time, LIFE_S))?;
        let named = set
            .value
            .biases
            .iter()
            .map(|bias| (set.format.signal(sat.system, bias.signal_id), *bias));
        serving(named, signal, |_| true)
    }

    /// A set of biases, if it belongs to the clock in force.
    fn biases<T>(
        &self,
        sat: Sat,
        pick: impl Fn(&SatCorrections) -> Option<&Dated<T>>,
    ) -> Option<&Dated<T>> {
        pick(self.0.get(&sat)?).filter(|set| Some(set.header.iod_ssr) == self.issue(sat))
    }
}

/// The bias of the `wanted` signal, or else of one on its band that is `alike`.
fn serving<T>(
    biases: impl Iterator<Item = (Option<Signal>, T)>,
    wanted: Signal,
    alike: impl Fn(Signal) -> bool,
) -> Option<T> {
    let fits = |signal: Signal| signal == wanted || (signal.band == wanted.band && alike(signal));
    let fitting = biases.filter(|(signal, _)| signal.is_some_and(fits));
    fitting.min_by_key(|(signal, _)| *signal != Some(wanted)).map(|(_, bias)| bias)
}

impl SatCorrections {
    fn locate(&self, sat: Sat, time: GpsTime, sun_m: Vec3, products: &Products) -> Option<SkySat> {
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
        let antenna = products.antennas.satellite(sat, time);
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

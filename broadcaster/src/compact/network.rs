//! One network: its delays, split into an atmosphere and biases under the users' model.
//!
//! The biases are worked out last, from the orbit, clock and atmosphere as users read them. They so
//! take up the rounding of those, and all that CLAS's clients leave out: the satellite's antenna,
//! its yaw, and the part of relativity that the broadcast formula lacks.

use std::collections::BTreeMap;

use gratdiff_gnss::physics::ionosphere::{delay_m_per_tecu, obliquity};
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{Sat, Signal};
use gratdiff_rtcm::compact::scale::STEC_RESIDUAL_TECU;
use gratdiff_rtcm::compact::{Atmosphere, Network, PhaseBias, Slant};
use gratdiff_rtcm::ssr::Ura;
use gratdiff_wire::solution::SlowProducts;

use super::biases::{Continuity, RawBiases};
use super::fit::{self, mean};
use super::levels::Levels;
use super::satellites::Satellite;
use super::surface::Surface;
use super::user_model::{Unmodelled, UserModel};
use crate::region::{Carried, Delays, Patch, metres_per_tecu};

/// The noise that a station's phase leaves in the corrections, at the zenith.
const NOISE_M: f64 = 0.002;
/// How far the troposphere departs from a zenith delay over 100 km, at the zenith.
const TURBULENCE_M: f64 = 0.002;
/// The angle that 100 km make at a satellite.
const PARALLAX_RAD: f64 = 0.005;
const L1_HZ: f64 = 1575.42e6;

pub(super) struct NetworkState {
    pub id: u8,
    pub patch: Patch,
    surface: Surface,
    model: UserModel,
    levels: Levels,
    continuity: Continuity,
    /// The wet delay of the last update, and each satellite's phases then.
    updated: (f64, BTreeMap<Sat, [Carried; 2]>),
}

/// What one network sends.
pub(super) struct NetworkUpdate {
    pub atmosphere: Atmosphere,
    pub codes_m: BTreeMap<(Sat, Signal), f64>,
    pub phases: BTreeMap<(Sat, u8), PhaseBias>,
    /// The standard deviation of what all bands share.
    pub sigmas_m: BTreeMap<Sat, f64>,
}

impl NetworkState {
    pub fn new(network: &Network) -> Self {
        Self {
            id: network.id,
            patch: Patch::new(network.points.iter().map(|point| point.at_height(0.0)).collect()),
            surface: Surface::new(&network.points),
            model: UserModel::default(),
            levels: Levels::default(),
            continuity: Continuity::default(),
            updated: Default::default(),
        }
    }

    /// A satellite whose electron content does not fit the fields is left out.
    pub fn update(
        &mut self,
        delays: &Delays,
        satellites: &BTreeMap<Sat, Satellite>,
        sky: &Sky,
        slow: Option<&SlowProducts>,
    ) -> Option<NetworkUpdate> {
        let all = self.model.unmodelled(delays, satellites, sky);
        let (troposphere, left_m) = fit::troposphere(delays, satellites, sky.time)?;
        let levels_tecu = self.levels.update(&all, &delays.middle_m, sky.time, slow);
        let mut atmosphere = Atmosphere { network: self.id, troposphere, slants: BTreeMap::new() };
        let (mut raw, mut sigmas_m) = (RawBiases::default(), BTreeMap::new());
        self.updated = (delays.middle_wet_m, BTreeMap::new());
        for (&sat, one) in &all {
            let (satellite, left_m) = (&satellites[&sat], &left_m[&sat]);
            let shared_m = mean(left_m.iter().copied());
            let level = levels_tecu.get(&sat);
            let Some((mut slant, tecu)) =
                level.and_then(|&level| self.slant(sat, one, left_m, level))
            else {
                continue;
            };
            let (spread, noise_m) = (one.own.variance.sqrt(), NOISE_M / one.path.sin_elevation);
            let rounding_m =
                STEC_RESIDUAL_TECU[slant.residual_scale].step() / 4.0 * delay_m_per_tecu(L1_HZ);
            let unknown_m = delays.scale_m * spread * obliquity(one.path.sin_elevation);
            slant.quality = Ura::covering(unknown_m.hypot(rounding_m));
            atmosphere.slants.insert(sat, slant);
            let misfit_m = mean(left_m.iter().map(|left_m| (left_m - shared_m).powi(2))).sqrt();
            let orbit_m = f64::from(!one.own.is_tied) * satellite.real.orbit_sigma_m * PARALLAX_RAD;
            let unknown_m = spread * orbit_m.hypot(TURBULENCE_M * one.path.wet_mapping);
            sigmas_m.insert(sat, misfit_m.hypot(unknown_m).hypot(noise_m));
            raw.add(sat, one, satellite.clock_m + shared_m, tecu);
            self.updated.1.insert(sat, one.own.pair.map(|band| one.phases[&band]));
        }
        let (codes_m, phases) = self.continuity.update(raw, sky.time);
        Some(NetworkUpdate { atmosphere, codes_m, phases, sigmas_m })
    }

    /// What to send, and the electron content at the middle that users then take off.
    fn slant(
        &self,
        sat: Sat,
        one: &Unmodelled,
        left_m: &[f64],
        level_tecu: f64,
    ) -> Option<(Slant, f64)> {
        let [upper, lower] = one.own.pair.map(|band| metres_per_tecu(sat, band, one.own.channel));
        let (upper_m, lower_m, shared_m) = (upper?, lower?, mean(left_m.iter().copied()));
        // By least squares over the two phases.
        let tecu_per_m = (upper_m + lower_m) / (upper_m * upper_m + lower_m * lower_m);
        let places = one.own.content_tecu.iter().zip(left_m);
        let wanted_tecu: Vec<f64> = places
            .map(|(tecu, left_m)| level_tecu + tecu - tecu_per_m * (left_m - shared_m))
            .collect();
        let slant = self.surface.fit(&wanted_tecu)?;
        let rounding_tecu = mean(self.surface.read_tecu(&slant)) - mean(wanted_tecu.into_iter());
        Some((slant, level_tecu + rounding_tecu))
    }

    /// How far each satellite's phases have moved since the update, beyond what users model.
    ///
    /// It is the mean of the pair, not their ionosphere-free combination. That has a quarter of the
    /// noise, and takes up most of the ionosphere's change, which users have not been told.
    pub fn moved_m(
        &mut self,
        delays: &Delays,
        satellites: &BTreeMap<Sat, Satellite>,
        sky: &Sky,
    ) -> Vec<(Sat, f64)> {
        let all = self.model.unmodelled(delays, satellites, sky);
        let (wet_m, updated) = &self.updated;
        let moved = all.iter().filter_map(|(&sat, one)| {
            let mut sum_m = 0.0;
            for then in updated.get(&sat)? {
                let now = one.phases.values().find(|now| now.wavelength_m == then.wavelength_m);
                sum_m +=
                    now.filter(|now| now.locked_since == then.locked_since)?.delay_m - then.delay_m;
            }
            Some((sat, sum_m / 2.0 + (delays.middle_wet_m - wet_m) * one.path.wet_mapping))
        });
        moved.collect()
    }
}

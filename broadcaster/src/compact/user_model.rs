//! What is left of the observations at a network's middle, once a user's model is taken off.

use std::collections::BTreeMap;

use gratdiff_gnss::sky::{Path, Site, Sky};
use gratdiff_gnss::{Sat, Signal, Vec3};

use super::satellites::Satellite;
use crate::region::{Carried, Delays, SatDelays};

#[derive(Default)]
pub(super) struct UserModel {
    /// The wind-up beyond that at zero yaw.
    turns_cycles: BTreeMap<Sat, f64>,
}

/// A satellite's delays at the middle, beyond what users model without corrections to the clock.
pub(super) struct Unmodelled<'a> {
    pub own: &'a SatDelays,
    pub path: Path,
    pub phases: BTreeMap<u8, Carried>,
    pub codes_m: BTreeMap<Signal, f64>,
}

impl UserModel {
    pub fn unmodelled<'a>(
        &mut self,
        delays: &'a Delays,
        satellites: &BTreeMap<Sat, Satellite>,
        sky: &Sky,
    ) -> BTreeMap<Sat, Unmodelled<'a>> {
        let site = Site::new(delays.middle_m, Vec3::zeros(), None, None, sky);
        let all = delays.satellites.iter().filter_map(|(&sat, own)| {
            let Satellite { real, modelled, .. } = satellites.get(&sat)?;
            let theirs = site.path(modelled, 0.0, 0.0, 0.0)?;
            let turn_cycles = self.turns_cycles.entry(sat).or_default();
            let path = site.path(real, 0.0, 0.0, theirs.wind_up_cycles + *turn_cycles)?;
            *turn_cycles = path.wind_up_cycles - theirs.wind_up_cycles;
            let antenna_m = site.antennas_m(real, &path);
            let apart_m =
                |band| path.length_m - theirs.length_m + modelled.clock_m + antenna_m(band);
            let (mut phases, mut codes_m) = (own.phases.clone(), own.codes_m.clone());
            for (&band, phase) in &mut phases {
                phase.delay_m += apart_m(band) + *turn_cycles * phase.wavelength_m;
            }
            codes_m.iter_mut().for_each(|(signal, code_m)| *code_m += apart_m(signal.band));
            Some((sat, Unmodelled { own, path, phases, codes_m }))
        });
        all.collect()
    }
}

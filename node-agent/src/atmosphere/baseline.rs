//! One baseline: the differences to a neighbour, a filter for each constellation, and the fix.

use std::collections::BTreeMap;

use gratdiff_gnss::{GpsTime, System};
use gratdiff_wire::atmosphere::{Atmosphere, Baseline, Slant};

use super::fixing::fix;
use super::float::{BandDifference, Difference, Float};

/// Epochs closer than this have the same multipath, and add nothing.
const UPDATE_S: f64 = 10.0;
/// No arc outlasts a longer silence.
const FORGET_S: f64 = 600.0;

#[derive(Debug, Default)]
pub(super) struct BaselineFilter {
    floats: BTreeMap<System, Float>,
    last: Option<Baseline>,
}

impl BaselineFilter {
    pub fn is_recent(&self, time: GpsTime) -> bool {
        self.last.as_ref().is_some_and(|last| time.seconds_since(last.time).abs() < FORGET_S)
    }

    pub fn fixed(&self) -> Option<&Baseline> {
        self.last.as_ref().filter(|last| !last.cycles.is_empty())
    }

    /// Takes both stations' delays of one epoch, and decides every ambiguity anew.
    pub fn update(&mut self, own: &Atmosphere, theirs: &Atmosphere) {
        if !self.is_recent(own.time) {
            *self = Self::default();
        }
        if self.last.as_ref().is_some_and(|last| own.time.seconds_since(last.time) < UPDATE_S) {
            return;
        }
        let length_m = (own.position_m - theirs.position_m).norm();
        let before = self.last.take().map_or_else(Vec::new, |last| last.cycles);
        let mut cycles = Vec::new();
        for slants in own.slants.chunk_by(|a, b| a.sat.system == b.sat.system) {
            let system = slants[0].sat.system;
            // GLONASS has a bias for each channel and receiver, so its cycles are not whole.
            if system == System::Glonass {
                continue;
            }
            let differ = |slant: &Slant| difference(slant, theirs.slant(slant.sat)?, own.wet_m);
            let differences: Vec<Difference> = slants.iter().filter_map(differ).collect();
            let float = self.floats.entry(system).or_default();
            float.update(own.time, length_m, &differences);
            cycles.extend(fix(float, &differences, &before));
        }
        cycles.sort_unstable();
        self.last = Some(Baseline { neighbour: theirs.station.clone(), time: own.time, cycles });
    }
}

fn difference(own: &Slant, theirs: &Slant, wet_m: f64) -> Option<Difference> {
    // The delay that both stations have is seen at different elevations.
    let shared_m = wet_m * f64::from(own.wet_mapping - theirs.wet_mapping);
    let mut bands = Vec::with_capacity(own.bands.len());
    for here in &own.bands {
        let Some(there) = theirs.band(here.band) else { continue };
        let phase_m = here.phase_m - there.phase_m - shared_m;
        let codes = here.codes_m.iter().flat_map(|a| there.codes_m.iter().map(move |b| (a, b)));
        let best = codes.min_by_key(|(a, b)| a.0 != b.0);
        bands.push(BandDifference {
            band: here.band,
            wavelength_m: own.wavelength_m(here.band),
            since: here.since.max(there.since),
            phase_m,
            code_m: best.map(|(a, b)| phase_m + f64::from(a.1 - b.1)),
        });
    }
    (!bands.is_empty()).then(|| Difference {
        sat: own.sat,
        sin_elevation: own.sin_elevation.into(),
        wet_mapping: theirs.wet_mapping.into(),
        sigma_m: own.sigma_m.hypot(theirs.sigma_m).into(),
        orbit_sigma_m: own.orbit_sigma_m.into(),
        bands,
    })
}

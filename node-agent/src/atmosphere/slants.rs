//! From a station's model to its slant delays.

use std::collections::BTreeMap;

use gratdiff_algebra::median::median;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, Systems, Vec3};
use gratdiff_wire::atmosphere::{Atmosphere, Band, Slant};
use gratdiff_wire::model::{SignalResidual, Track};
use gratdiff_wire::solution::LocalState;
use gratdiff_wire::{Fault, FaultKind, StationModel};

use crate::filter::TRUSTED_PHASE_M;

const MILLISECOND_M: f64 = LIGHT_M_S * 1e-3;
/// One band's phase has the standard deviation of this times √(1 + 1/sin² elevation).
const PHASE_SIGMA_M: f64 = 0.002;

/// For each satellite and band: the phase that stands for it, its arc, and since when it has.
#[derive(Debug, Default)]
pub(super) struct Carriers(BTreeMap<(Sat, u8), (Signal, GpsTime, GpsTime)>);

impl Carriers {
    pub fn atmosphere(&mut self, model: &StationModel, local: &LocalState) -> Option<Atmosphere> {
        let tracks = || model.tracks.iter().filter(|track| is_usable(track, &model.faults));
        let clock_m = median(tracks().map(|track| track.code_m + track.predicted_clock_m))?;
        let is_estimated = local.position_sigma_m.is_some();
        let position_m = if is_estimated { local.position_m } else { model.position_m };
        let moved_m = position_m - model.position_m;
        let atmosphere = Atmosphere {
            station: model.station.clone(),
            time: model.time,
            orbit_id: model.orbit_id,
            position_m,
            wet_m: local.zenith_delay_m - model.zenith_delay_m,
            wet_sigma_m: local.zenith_sigma_m,
            slants: tracks().map(|track| self.slant(track, model.time, clock_m, moved_m)).collect(),
            baselines: Vec::new(),
        };
        atmosphere.validate().is_ok().then_some(atmosphere)
    }

    fn slant(&mut self, track: &Track, time: GpsTime, clock_m: f64, moved_m: Vec3) -> Slant {
        let shift_m = track.line_of_sight.dot(&moved_m) - clock_m;
        let pair = track.phase_pair.map(|place| &track.signals[usize::from(place)]);
        let mut bands: Vec<Band> = Vec::new();
        for one in pair.into_iter().chain(&track.signals) {
            if bands.iter().all(|known| known.band != one.signal.band) {
                bands.extend(self.band(track, one, time, shift_m));
            }
        }
        let sin_elevation = track.elevation_rad.sin();
        Slant {
            sat: track.sat,
            channel: track.channel,
            sin_elevation: sin_elevation as f32,
            wet_mapping: track.wet_mapping as f32,
            sigma_m: (PHASE_SIGMA_M * sin_elevation.recip().hypot(1.0)) as f32,
            orbit_sigma_m: track.orbit_sigma_m as f32,
            bands,
        }
    }

    fn band(
        &mut self,
        track: &Track,
        carrier: &SignalResidual,
        time: GpsTime,
        shift_m: f64,
    ) -> Option<Band> {
        let (band, raw_m) = (carrier.signal.band, carrier.phase_m?);
        // The receiver's clock is taken from the codes, and may have jumped in them alone.
        let phase_m = raw_m - ((raw_m - track.code_m) / MILLISECOND_M).round() * MILLISECOND_M;
        let now = (carrier.signal, carrier.arc, time);
        let known = self.0.entry((track.sat, band)).or_insert(now);
        if (known.0, known.1) != (now.0, now.1) || known.2 > time {
            *known = now;
        }
        let on_band = track.signals.iter().filter(|one| one.signal.band == band);
        let code =
            |one: &SignalResidual| Some((one.signal.attribute, (one.code_m? - phase_m) as f32));
        let codes_m = on_band.filter_map(code).collect();
        Some(Band { band, since: known.2, phase_m: phase_m + shift_m, codes_m })
    }
}

/// An uncertain attitude is the same for a whole region, and cancels there.
fn is_usable(track: &Track, faults: &[Fault]) -> bool {
    let is_turning =
        |fault: &Fault| fault.kind == FaultKind::UncertainAttitude && fault.sat == Some(track.sat);
    Systems::GRECJ.contains(track.sat.system)
        && (track.phase_sigma_m < TRUSTED_PHASE_M || faults.iter().any(is_turning))
}

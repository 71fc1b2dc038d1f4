//! One station's test statistics of each satellite. Each is capped, so that it takes two stations to exclude one.

use gratdiff_gnss::{GpsTime, Sat, SatMap};
use gratdiff_wire::StationModel;
use gratdiff_wire::model::Track;
use gratdiff_wire::round::Evidence;
use serde::{Deserialize, Serialize};

use super::exclusion::{Exclusions, MAX_DRIFT, MAX_MISFIT};
use super::wide_lane::WideLanes;
use crate::filter::{Filter, Fit, TRUSTED_PHASE_M, phase_row, share};

/// What every station takes off its report, so that many sound ones add up to nothing.
pub(super) const MISFIT_ALLOWANCE: f32 = 2.0;
const DRIFT_ALLOWANCE: f64 = 1.0;
/// What the other clocks' predictions add to the error of a step.
pub(super) const STEP_FLOOR_M: f64 = 0.015;
/// Residuals are smoothed over this time, after being cut off at this many sigmas.
const SMOOTHING_S: f64 = 60.0;
const MAX_SIGMAS: f64 = 6.0;
/// An ambiguity that had to be given up counts as a full misfit for this long.
const RESET_MISFIT_S: f64 = 120.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Record {
    /// When the ambiguity began.
    started: GpsTime,
    seen: GpsTime,
    sigmas: Option<f64>,
    failed: Option<GpsTime>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ResidualTest {
    records: SatMap<Record>,
    wide_lanes: WideLanes,
}

impl ResidualTest {
    /// Takes in an epoch's misfits, once the filter has judged them. `misfits_m` are the phases'.
    pub fn absorb(
        &mut self,
        model: &StationModel,
        fit: &Fit,
        misfits_m: &[f64],
        filter: &Filter,
        exclusions: &Exclusions,
    ) {
        let time = model.time;
        self.wide_lanes.absorb(time, &model.tracks);
        self.records
            .retain(|_, record| time.seconds_since(record.seen).abs() <= 3.0 * RESET_MISFIT_S);
        for (index, track) in model.tracks.iter().enumerate() {
            let record = self.records.get_or_insert_with(track.sat, Record::default);
            let elapsed_s = time.seconds_since(std::mem::replace(&mut record.seen, time));
            let Some(arc) = filter.arc(track.sat) else {
                record.failed = Some(time);
                continue;
            };
            if arc.started != record.started || arc.started == time {
                (record.started, record.sigmas) = (arc.started, None);
            } else if track.phase_sigma_m < TRUSTED_PHASE_M {
                // The ambiguity of an excluded satellite has a large variance, which excuses no drift.
                let noise_m2 = match exclusions.holds(track.sat) {
                    true => 2.0 * track.phase_sigma_m.powi(2),
                    false => fit.nominal_m2(phase_row(index)),
                };
                let sigma_m = (noise_m2 + 0.25 * track.orbit_sigma_m.powi(2)).sqrt();
                let now = (misfits_m[index] / sigma_m).clamp(-MAX_SIGMAS, MAX_SIGMAS);
                let smoothed = record.sigmas.get_or_insert(0.0);
                *smoothed += share(elapsed_s, SMOOTHING_S).min(0.4) * (now - *smoothed);
            }
        }
    }

    /// The station's evidence on each track. A step is reported where `held` says that the track's
    /// ambiguity and predicted clock are the network's.
    pub fn statistics(
        &self,
        model: &StationModel,
        fit: &Fit,
        exclusions: &Exclusions,
        held: impl Fn(usize) -> bool,
    ) -> Vec<Evidence> {
        let evidence = |(index, track): (usize, &Track)| {
            let (row, step_m) =
                (phase_row(index), -fit.misfit_m(phase_row(index)).clamp(-1e4, 1e4));
            let weight =
                f64::from(held(index)) / (fit.nominal_m2(row) + STEP_FLOOR_M * STEP_FLOOR_M);
            let drift = self.wide_lanes.drift_sigmas(track).unwrap_or(0.0);
            let drift = (drift.abs() - DRIFT_ALLOWANCE).max(0.0).copysign(drift) as f32;
            Evidence {
                step_weight: weight as f32,
                step_m: (weight * step_m) as f32,
                step_m2: (weight * step_m * step_m) as f32,
                misfit: self.misfit(track.sat, model.time).unwrap_or(0.0),
                drift: drift.clamp(-MAX_DRIFT, MAX_DRIFT),
                sentenced: exclusions.has_excluded(track.sat).into(),
            }
        };
        model.tracks.iter().enumerate().map(evidence).collect()
    }

    fn misfit(&self, sat: Sat, time: GpsTime) -> Option<f32> {
        let record = self.records.get(sat)?;
        if record.failed.is_some_and(|failed| time.seconds_since(failed) <= RESET_MISFIT_S) {
            return Some(MAX_MISFIT);
        }
        Some((record.sigmas?.powi(2) as f32 - MISFIT_ALLOWANCE).min(MAX_MISFIT))
    }

    /// Drops the evidence that the network has acted on.
    pub fn forget(&mut self, sat: Sat) {
        self.records.remove(sat);
        self.wide_lanes.forget(sat);
    }
}

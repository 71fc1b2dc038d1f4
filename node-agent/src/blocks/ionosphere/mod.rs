//! The ionosphere, and the part of the code biases that looks like it.
//!
//! Each station separates the two with a model of its own sky ([`local`]), which it eliminates from
//! its term over the satellites' biases ([`dispersive`]). With the agreed biases its slant delays
//! become a term over spherical harmonics ([`map`]).

mod dispersive;
mod local;
mod map;

use gratdiff_gnss::vtec::{PiercePoint, delay_m_per_tecu};
use gratdiff_gnss::{GpsTime, Sat, Signal, System};
use gratdiff_wire::StationModel;
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::model::Track;
use gratdiff_wire::slow::SlowBlocks;
use gratdiff_wire::term::Term;
use serde::{Deserialize, Serialize};

pub(crate) use self::dispersive::prior as dispersive_prior;
pub(crate) use self::map::published;

use self::dispersive::ReceiverBias;
use self::local::LocalSky;
use self::map::History;
use crate::blocks::biases::{Levels, Sample};
use crate::blocks::pair::Pair;

/// The height of the thin layer, as in the IGS's maps.
const HEIGHT_M: f64 = 450e3;
/// The sky is sounded once in this time.
const PERIOD_NS: i64 = 300_000_000_000;
const LEVEL_MEMORY_S: f64 = 4.0 * 3600.0;
const ARC_MEMORY_S: f64 = 900.0;
/// Multipath lasts longer than the time between samples, so a mean is worse than their count says.
const MULTIPATH_FACTOR: f64 = 2.0;

/// The two codes whose difference holds a delay. The receiver's bias is the same where they are.
type Codes = (System, [Signal; 2]);

/// One signal path's delay on the first band, with the code biases in it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Slant {
    sat: Sat,
    codes: Codes,
    delay_m: f64,
    variance_m2: f64,
    /// The delay per TECU of vertical content.
    gain_m_tecu: f64,
    mapping: f64,
    latitude_rad: f64,
    longitude_rad: f64,
    /// Where it crosses the layer: east and north of the station, in radians.
    offset_rad: [f64; 2],
}

/// One station's measurements of the ionosphere.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sounder {
    /// The code's delay less the phase's.
    levels: Levels<Codes>,
    /// When `slants` were measured.
    time: GpsTime,
    slants: Vec<Slant>,
    sky: LocalSky,
    receiver: Vec<ReceiverBias>,
    history: History,
}

fn phase_delay_m(pair: &Pair) -> f64 {
    (pair.phases_m[0] - pair.phases_m[1]) / pair.bands.spread()
}

impl Sounder {
    pub fn is_sound(&self) -> bool {
        self.sky.is_sound()
    }

    /// Levels each arc's phase to its code, and sounds the sky when that is due.
    pub fn absorb(&mut self, model: &StationModel, arcs: &[(&Track, GpsTime)]) {
        let sample = |&(track, arc): &(&Track, GpsTime)| {
            let pair = Pair::of(track)?;
            let code_delay_m = (pair.codes_m[1] - pair.codes_m[0]) / pair.bands.spread();
            Some(Sample {
                key: (track.sat.system, pair.codes),
                sat: track.sat,
                arc,
                value: code_delay_m - phase_delay_m(&pair),
                sigma: pair.single(track.code_sigma_m) * 2_f64.sqrt() / pair.bands.spread(),
            })
        };
        let samples: Vec<_> = arcs.iter().filter_map(sample).collect();
        self.levels.absorb(model.time, &samples, LEVEL_MEMORY_S);
        if model.time.nanos() / PERIOD_NS != self.time.nanos() / PERIOD_NS {
            self.levels.expire(model.time, ARC_MEMORY_S);
            self.slants = arcs.iter().filter_map(|(track, _)| self.slant(model, track)).collect();
            self.time = model.time;
            self.sky.update(model.time, &self.slants);
        }
    }

    fn slant(&self, model: &StationModel, track: &Track) -> Option<Slant> {
        let pair = Pair::of(track)?;
        let codes = (track.sat.system, pair.codes);
        let level = self.levels.group(codes)?.level(track.sat)?;
        let PiercePoint { latitude_rad, longitude_rad, mapping } =
            PiercePoint::of(&model.position_m, &track.line_of_sight, HEIGHT_M)?;
        let up = model.position_m.try_normalize(1.0)?;
        let (sin, cos) = latitude_rad.sin_cos();
        let (east, ahead) = (longitude_rad - up.y.atan2(up.x)).sin_cos();
        Some(Slant {
            sat: track.sat,
            codes,
            delay_m: phase_delay_m(&pair) + level.mean,
            variance_m2: MULTIPATH_FACTOR / level.weight,
            gain_m_tecu: mapping * delay_m_per_tecu(pair.bands.0[0]),
            mapping,
            latitude_rad,
            longitude_rad,
            offset_rad: [cos * east, sin * up.xy().norm() - cos * ahead * up.z],
        })
    }

    /// The station's cost over the satellites' dispersive biases.
    pub fn dispersive_term(&mut self, ledger: &Ledger) -> Option<Term> {
        let (term, receiver) = dispersive::term(&self.sky, ledger)?;
        self.receiver = receiver;
        Some(term)
    }

    /// The station's cost over the map of a network of `agents`, and its misfit to the last map.
    pub fn map_term(&mut self, time: GpsTime, agents: usize, ledger: &Ledger) -> (Term, [f32; 2]) {
        if time.nanos().abs_diff(self.time.nanos()) > 2 * PERIOD_NS as u64 {
            return Default::default();
        }
        let (contents, shared_tecu2) =
            dispersive::calibrate(self.time, &self.slants, &self.receiver, ledger);
        self.history.note(&contents, shared_tecu2);
        let term = map::term(map::degree(agents), &contents, shared_tecu2, &self.history, ledger);
        (term.unwrap_or_default(), map::misfit(&contents, ledger))
    }
}

/// Takes in the mixed terms that there are, which `factor` turns into sums.
pub(crate) fn agree(ledger: &mut Ledger, blocks: &SlowBlocks, factor: f64) {
    if !blocks.dispersive.unknowns.is_empty() {
        dispersive::agree(ledger, &blocks.dispersive, factor);
    }
    if !blocks.map.unknowns.is_empty() {
        map::agree(ledger, &blocks.map, blocks.map_misfit, factor);
    }
}

/// The minimum of `factor` times a term, with a prior mean and standard deviation for each unknown.
fn minimum(term: &Term, factor: f64, priors: &[(f64, f64)]) -> Option<Vec<[f32; 2]>> {
    let mut curvature = term.curvature() * factor;
    let mut gradient = nalgebra::DVector::from_column_slice(&term.gradient) * factor;
    for (index, (mean, sigma)) in priors.iter().enumerate() {
        curvature[(index, index)] += sigma.powi(-2);
        gradient[index] += (term.point[index] - mean) / (sigma * sigma);
    }
    let weights = curvature.diagonal();
    let step = curvature.cholesky()?.solve(&gradient);
    let estimate = |index: usize| {
        let value = term.point[index] - step[index];
        (value.abs() < 1e4).then(|| [value as f32, weights[index].sqrt().recip() as f32])
    };
    (0..priors.len()).map(estimate).collect()
}

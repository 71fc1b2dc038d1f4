//! The ionosphere, and the part of the code biases that looks like it.
//!
//! Each station separates the two with a model of its own sky ([`local`]), which it eliminates from
//! its term over the satellites' biases ([`dispersive`]). With the agreed biases its slant delays
//! become a term over spherical harmonics ([`map`]).

mod dispersive;
mod local;
mod map;
mod minimum;
mod receiver;
mod slant;

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::vtec::{PiercePoint, delay_m_per_tecu};
use gratdiff_wire::StationModel;
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::model::Track;
use gratdiff_wire::round::Summary;
use gratdiff_wire::slow::SlowBlocks;
use gratdiff_wire::term::{Entry, Term};
use serde::{Deserialize, Serialize};

pub(crate) use self::dispersive::prior as dispersive_prior;
pub(crate) use self::map::{by_harmonic, published};

use self::local::LocalSky;
use self::map::History;
use self::receiver::{Beidou2, ReceiverBias};
use self::slant::{Codes, HEIGHT_M, Slant, to_clock_band};
use super::interface::{Block, Mixture, Parts, Station, mix_slow, slow_mut};
use super::levels::{Levels, Sample};
use super::network::Network;
use super::pair::Pair;
use super::timetable::Due;
use crate::diffusion::mix;

/// The slant delays are sampled once in this time.
const PERIOD_NS: i64 = 300_000_000_000;
const LEVEL_MEMORY_S: f64 = 4.0 * 3600.0;
const ARC_MEMORY_S: f64 = 900.0;
/// Multipath lasts longer than the time between samples, so a mean is worse than their count says.
const MULTIPATH_FACTOR: f64 = 2.0;

/// One station's measurements of the ionosphere.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SlantDelays {
    /// The code's delay less the phase's.
    levels: Levels<Codes>,
    /// When `slants` were measured.
    time: GpsTime,
    slants: Vec<Slant>,
    sky: LocalSky,
    receiver: Vec<ReceiverBias>,
    history: History,
    #[serde(skip)]
    beidou2: Beidou2,
}

fn phase_delay_m(pair: &Pair) -> f64 {
    (pair.phases_m[0] - pair.phases_m[1]) / pair.bands.spread()
}

impl SlantDelays {
    pub fn is_sound(&self) -> bool {
        self.sky.is_sound()
    }

    /// Levels each arc's phase to its code, and samples the slant delays when that is due.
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
            arcs.iter().for_each(|(track, _)| self.beidou2.note(track));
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
        let scale = to_clock_band(codes, model.time)?;
        Some(Slant {
            sat: track.sat,
            codes,
            delay_m: scale * (phase_delay_m(&pair) + level.mean),
            variance_m2: MULTIPATH_FACTOR / level.weight,
            gain_m_tecu: scale * mapping * delay_m_per_tecu(pair.bands.0[0]),
            mapping,
            latitude_rad,
            longitude_rad,
            offset_rad: [cos * east, sin * up.xy().norm() - cos * ahead * up.z],
        })
    }
}

/// The block of the satellites' dispersive code biases.
pub(crate) struct DispersiveBiases<'a>(pub &'a mut SlantDelays);

/// The block of the map's coefficients. It needs the dispersive biases.
pub(crate) struct VtecMap<'a>(pub &'a mut SlantDelays);

fn mix_terms(parts: &[(f64, &SlowBlocks)], of: fn(&SlowBlocks) -> &Term) -> Term {
    let terms = parts.iter().map(|&(weight, part)| (weight, of(part)));
    mix(&terms.filter(|part| !part.1.unknowns.is_empty()).collect::<Vec<_>>())
}

impl Block for DispersiveBiases<'_> {
    fn is_due(&self, due: &Due) -> bool {
        due.dispersive
    }

    fn contribute(&mut self, station: &Station, own: &mut Summary<f64>) {
        let SlantDelays { sky, beidou2, receiver, .. } = &mut *self.0;
        if let Some(found) =
            station.ledger.and_then(|ledger| dispersive::term(sky, beidou2, ledger))
        {
            (slow_mut(own).dispersive, *receiver) = found;
        }
    }

    fn mix<E: Entry>(parts: &Parts<E>, mixture: &mut Mixture<E>) {
        mix_slow(parts, mixture, |parts, mixed| {
            mixed.dispersive = mix_terms(parts, |part| &part.dispersive);
        });
    }

    fn agree(&mut self, _: GpsTime, network: &Network, ledger: Option<&mut Ledger>) {
        let Some((ledger, (blocks, factor))) = ledger.zip(network.slow.as_ref()) else { return };
        if !blocks.dispersive.unknowns.is_empty() {
            dispersive::agree(ledger, &blocks.dispersive, *factor);
        }
    }
}

impl Block for VtecMap<'_> {
    fn is_due(&self, due: &Due) -> bool {
        due.map
    }

    fn contribute(&mut self, station: &Station, own: &mut Summary<f64>) {
        let SlantDelays { time, slants, receiver, beidou2, history, .. } = &mut *self.0;
        let is_recent = station.time.nanos().abs_diff(time.nanos()) <= 2 * PERIOD_NS as u64;
        let Some(ledger) = station.ledger.filter(|_| is_recent) else { return };
        let (contents, shared_tecu2) =
            dispersive::calibrate(*time, slants, receiver, beidou2, ledger);
        history.note(&contents, shared_tecu2);
        let degree = map::degree(station.node.agents);
        let slow = slow_mut(own);
        slow.map = map::term(degree, &contents, shared_tecu2, history, ledger).unwrap_or_default();
        slow.map_misfit = map::misfit(&contents, ledger);
    }

    fn mix<E: Entry>(parts: &Parts<E>, mixture: &mut Mixture<E>) {
        mix_slow(parts, mixture, |parts, mixed| {
            mixed.map = mix_terms(parts, |part| &part.map);
            mixed.map_misfit = [0, 1].map(|index| {
                parts.iter().map(|&(weight, part)| weight as f32 * part.map_misfit[index]).sum()
            });
        });
    }

    fn agree(&mut self, _: GpsTime, network: &Network, ledger: Option<&mut Ledger>) {
        let Some((ledger, (blocks, factor))) = ledger.zip(network.slow.as_ref()) else { return };
        if !blocks.map.unknowns.is_empty() {
            map::agree(ledger, &blocks.map, blocks.map_misfit, *factor);
        }
    }
}

//! What a station says of the phase biases.
//!
//! In each lane an arc's value is a whole number, plus the satellite's bias, plus the receiver's.
//! The station takes the receiver's from its other satellites and the network's last biases, and
//! reports the rest as an angle. No integer is kept, so none can stay wrong.

use std::f64::consts::TAU;

use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System};
use gratdiff_wire::ledger::{Entry, Lane, Ledger};
use gratdiff_wire::model::Track;
use gratdiff_wire::slow::LaneTally;
use serde::{Deserialize, Serialize};

use super::codes::remainder_m;
use super::lanes::fraction;
use crate::blocks::interface::Node;
use crate::blocks::lane_pair::LanePair;
use crate::blocks::levels::{Group, Levels, Sample};
use crate::blocks::pair::{Bands, Pair, nominal_hz};
use crate::filter::Filter;

const WIDE_MEMORY_S: f64 = 4.0 * 3600.0;
/// Short, because L5 of GPS IIF moves by a decimetre against the clock in a few hours.
const BAND_MEMORY_S: f64 = 300.0;
const ARC_MEMORY_S: f64 = 900.0;
/// Values older than this are not reported.
const MAX_AGE_S: f64 = 90.0;
/// What no averaging removes.
const WIDE_LASTING_CYCLES: f64 = 0.07;
const BAND_LASTING_CYCLES: f64 = 0.04;
/// The share of a phase's standard deviation that stays in its ambiguity, and how long the rest
/// takes to fall to the same size.
const LASTING_SHARE: f64 = 0.6;
const AVERAGING_S: f64 = 600.0;
/// A wide lane is rounded when its nearest integer is this much likelier than the next.
const WIDE_LANE_ODDS: f64 = 100.0;
const MAX_WIDE_FRACTION: f64 = 0.35;
/// A value that is less sure than this says nothing about a fraction of a cycle.
const USELESS_CYCLES: f64 = 0.3;

/// The signals of a wide lane.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Key {
    system: System,
    codes: [Signal; 2],
    phases: [Signal; 2],
}

/// An ionosphere-free ambiguity, given the clock z.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Float {
    sat: Sat,
    ambiguity_m: f64,
    variance_m2: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct LaneMeans {
    time: GpsTime,
    wide: Levels<Key>,
    /// In cycles of the further signal.
    further: Levels<(Key, Signal)>,
    floats: Vec<Float>,
}

/// One satellite's value in a lane.
#[derive(Clone, Copy, Debug)]
struct Value<'a> {
    entry: &'a Entry,
    cycles: f64,
    variance: f64,
}

/// The tallies of one station.
struct Report<'a> {
    ledger: &'a Ledger,
    place: usize,
    tallies: Vec<LaneTally>,
}

fn phasor(cycles: f64, weight: f64) -> [f64; 2] {
    let (sin, cos) = (TAU * fraction(cycles)).sin_cos();
    [weight * cos, weight * sin]
}

/// A satellite's bias and its variance, if it is good enough to find the receiver's.
fn known(entry: &Entry, lane: Lane) -> Option<(f64, f64)> {
    let bias = entry.lane(lane).filter(|bias| f64::from(bias.sigma_cycles) < USELESS_CYCLES)?;
    Some((bias.cycles.into(), f64::from(bias.sigma_cycles).powi(2)))
}

impl Report<'_> {
    fn push(
        &mut self,
        sat: Sat,
        lane: Lane,
        weight: f64,
        phasor: [f64; 2],
        seed: Option<(u32, f32)>,
    ) {
        let (stations, phasor) = (f32::from(seed.is_none()), phasor.map(|part| part as f32));
        self.tallies.push(LaneTally { sat, lane, stations, weight: weight as f32, phasor, seed });
    }

    /// Reports values that share the receiver's bias, and gives that bias.
    fn lane(&mut self, lane: Lane, values: &[Value]) -> Option<f64> {
        let useful = || values.iter().filter(|one| one.variance < USELESS_CYCLES.powi(2));
        let vote = |one: &Value| {
            known(one.entry, lane).map_or(([0.0; 2], 0.0), |(cycles, variance)| {
                let weight = 1.0 / (one.variance + variance);
                (phasor(one.cycles - cycles, weight), weight)
            })
        };
        let votes: Vec<([f64; 2], f64)> = useful().map(vote).collect();
        if votes.iter().all(|vote| vote.1 == 0.0) {
            self.seed(lane, &useful().copied().collect::<Vec<_>>());
            return None;
        }
        let total = [0, 1].map(|axis| votes.iter().map(|vote| vote.0[axis]).sum::<f64>());
        for (one, (own, _)) in useful().zip(&votes) {
            let [cos, sin] = [total[0] - own[0], total[1] - own[1]];
            // Votes that contradict each other shorten their sum, and so its weight.
            let length = (cos * cos + sin * sin).sqrt();
            let variance = one.variance + 1.0 / length;
            if variance < USELESS_CYCLES.powi(2) {
                let [x, y] = phasor(one.cycles, 1.0 / (variance * length));
                self.push(
                    one.entry.sat,
                    lane,
                    1.0 / variance,
                    [x * cos + y * sin, y * cos - x * sin],
                    None,
                );
            }
        }
        Some(total[1].atan2(total[0]) / TAU)
    }

    /// Offers the station's own values as the lane's datum, if the network has none.
    fn seed(&mut self, lane: Lane, values: &[Value]) {
        let [first, _, ..] = values else { return };
        let peers =
            self.ledger.entries.iter().filter(|one| one.sat.system == first.entry.sat.system);
        if peers.filter_map(|entry| known(entry, lane)).next().is_none() {
            let rank = (values.len().min(255) as u32) << 24
                | (self.place as u32 & 0xffff) << 8
                | u32::from(first.entry.sat.prn as u8);
            for one in values {
                let seed = (rank, fraction(one.cycles - first.cycles) as f32);
                self.push(one.entry.sat, lane, 0.0, [0.0; 2], Some(seed));
            }
        }
    }
}

/// The whole wide lane of an arc, where it is beyond doubt.
fn rounded(wide: &Value, lane: Lane, receiver_cycles: f64) -> Option<f64> {
    let bias = wide.entry.established(lane)?;
    let cycles = wide.cycles - f64::from(bias.cycles) - receiver_cycles;
    let off = fraction(cycles).abs();
    let log_odds = (1.0 - 2.0 * off) / (2.0 * wide.variance);
    (off < MAX_WIDE_FRACTION && log_odds > WIDE_LANE_ODDS.ln()).then(|| cycles.round())
}

impl LaneMeans {
    pub fn absorb(&mut self, time: GpsTime, arcs: &[(&Track, GpsTime)], filter: &Filter) {
        let (mut wide, mut further) = (Vec::with_capacity(arcs.len()), Vec::new());
        let position_m2 = filter.position_m().map_or(0.0, |(_, sigma_m)| sigma_m * sigma_m / 3.0);
        let zenith_sigma_m = filter.zenith_m().1;
        self.time = time;
        self.floats.clear();
        // Each GLONASS satellite has its own wavelength, so its ambiguities are no whole numbers.
        for &(track, arc) in arcs.iter().filter(|arc| arc.0.sat.system != System::Glonass) {
            let (sat, Some(pair)) = (track.sat, Pair::of(track)) else { continue };
            let key = Key { system: sat.system, codes: pair.codes, phases: pair.phases };
            let sigma = pair.bands.code_cycles([pair.single(track.code_sigma_m) / 2_f64.sqrt(); 2]);
            wide.push(Sample { key, sat, arc, value: pair.wide_lane_cycles(), sigma });
            let averaged = 1.0 + AVERAGING_S / time.seconds_since(arc).max(1.0);
            let variance_m2 = (LASTING_SHARE * track.phase_sigma_m).powi(2) * averaged
                + (zenith_sigma_m * (track.wet_mapping - 1.0).max(0.5)).powi(2)
                + position_m2;
            self.floats.extend(filter.ambiguity_m(sat).map(|ambiguity_m| Float {
                sat,
                ambiguity_m,
                variance_m2,
            }));
            for one in &track.signals {
                let is_further = pair.phases.iter().all(|phase| phase.band != one.signal.band);
                let Some(phase_m) = one.phase_m.filter(|_| is_further) else { continue };
                let (hz, per_m) = (one.frequency_hz, one.frequency_hz / LIGHT_M_S);
                further.push(Sample {
                    key: (key, one.signal),
                    sat,
                    arc: arc.max(one.arc),
                    value: per_m * (phase_m - pair.bands.predict(pair.phases_m, hz)),
                    sigma: per_m * pair.single(track.phase_sigma_m) * pair.bands.noise_gain(hz),
                });
            }
        }
        self.wide.absorb_relative(time, &wide, WIDE_MEMORY_S);
        self.further.absorb(time, &further, BAND_MEMORY_S);
        self.wide.expire(time, ARC_MEMORY_S);
        self.further.expire(time, ARC_MEMORY_S);
    }

    pub fn report(&self, time: GpsTime, node: Node, ledger: &Ledger) -> Vec<LaneTally> {
        let mut report = Report { ledger, place: node.place, tallies: Vec::with_capacity(64) };
        if time.seconds_since(self.time) <= MAX_AGE_S.max(1.5 * node.interval_s) {
            for group in &self.wide.groups {
                self.report_group(group, &mut report);
            }
        }
        report.tallies.sort_by_key(|tally| (tally.sat, tally.lane));
        // Two signals of one further band are one station's word.
        report.tallies.dedup_by_key(|tally| (tally.sat, tally.lane));
        report.tallies
    }

    fn report_group(&self, group: &Group<Key>, report: &mut Report) -> Option<()> {
        let (key, ledger) = (group.key, report.ledger);
        let bands = Bands::of(key.system, key.phases)?;
        let own = key.phases.map(|signal| signal.band);
        let lanes = LanePair::all(key.system, ledger.time).find(|pair| pair.bands == own)?;
        let fresh = group.levels.iter().filter(|level| level.updated == self.time);
        let wide: Vec<Value> = fresh
            .filter_map(|level| {
                let entry = ledger.entry(level.sat)?;
                let codes = bands.code_cycles(key.codes.map(|code| remainder_m(entry, code)));
                let variance = 1.0 / level.weight + WIDE_LASTING_CYCLES.powi(2);
                Some(Value { entry, cycles: level.mean + codes, variance })
            })
            .collect();
        let receiver_cycles = report.lane(lanes.wide, &wide)?;

        let (mut narrow, mut wholes) =
            (Vec::with_capacity(wide.len()), Vec::with_capacity(wide.len()));
        for one in &wide {
            let float = self.floats.iter().find(|float| float.sat == one.entry.sat);
            let Some((float, whole)) = float.zip(rounded(one, lanes.wide, receiver_cycles)) else {
                continue;
            };
            let cycles = bands.split_m(float.ambiguity_m, whole)[0] * bands.0[0] / LIGHT_M_S;
            let variance = float.variance_m2 / bands.narrow_wavelength_m().powi(2);
            narrow.push(Value { entry: one.entry, cycles, variance });
            wholes.push((one.entry, float.ambiguity_m, whole));
        }
        report.lane(lanes.narrow, &narrow)?;
        LanePair::served(ledger, key.system).filter(|&served| served == lanes)?;

        for further in self.further.groups.iter().filter(|further| further.key.0 == key) {
            let band = further.key.1.band;
            let Some(hz) = nominal_hz(key.system, band) else { continue };
            // A cycle on both bands is within 0.01 of one on the third, so the float one serves.
            let value = |&(entry, ambiguity_m, whole): &(_, f64, f64)| {
                let bias = f64::from(Entry::established(entry, lanes.narrow)?.cycles);
                let level = further.level(entry.sat).filter(|level| level.updated == self.time)?;
                let pair_m = bands.split_m(ambiguity_m - bias * bands.narrow_wavelength_m(), whole);
                let cycles = level.mean + bands.predict(pair_m, hz) * hz / LIGHT_M_S;
                Some(Value {
                    entry,
                    cycles,
                    variance: 1.0 / level.weight + BAND_LASTING_CYCLES.powi(2),
                })
            };
            report.lane(Lane::Band(band), &wholes.iter().filter_map(value).collect::<Vec<_>>());
        }
        Some(())
    }
}

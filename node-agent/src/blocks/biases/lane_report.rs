//! What a station says of the phase biases.
//!
//! In each lane an arc's value is a whole number, plus the satellite's bias, plus the receiver's.
//! The station takes the receiver's from its other satellites and the network's last biases, and
//! reports the rest as an angle ([`lane_votes`](super::lane_votes)).
//! No integer is kept, so none can stay wrong.

use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System};
use gratdiff_wire::ledger::{Lane, Ledger};
use gratdiff_wire::model::Track;
use gratdiff_wire::slow::LaneTally;
use serde::{Deserialize, Serialize};

use super::codes::remainder_m;
use super::lane_memory::BandBias;
use super::lane_votes::{Report, Value, Votes};
use super::lanes::fraction;
use crate::blocks::interface::Node;
use crate::blocks::lane_pair::LanePair;
use crate::blocks::levels::{Group, Levels, Sample};
use crate::blocks::pair::{Bands, Pair, nominal_hz};
use crate::filter::Filter;
use crate::filter::bands::is_beidou2;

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
    /// Which of them are BeiDou-2's.
    #[serde(skip)]
    beidou2: Vec<Sat>,
    #[serde(skip)]
    receiver: ReceiverBiases,
}

/// What the last reports found of the receiver's biases.
#[derive(Clone, Debug, Default)]
struct ReceiverBiases {
    /// Never wrapped, or all arcs' whole wide lanes would step, and the further bands' values with them.
    wide_cycles: Vec<(Key, f64)>,
    further: Vec<((Key, Signal), BandBias)>,
}

fn take<K: PartialEq, T>(list: &mut Vec<(K, T)>, key: K) -> Option<T> {
    list.iter().position(|one| one.0 == key).map(|place| list.swap_remove(place).1)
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
        self.beidou2 = arcs.iter().filter(|arc| is_beidou2(arc.0)).map(|arc| arc.0.sat).collect();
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

    pub fn report(&mut self, time: GpsTime, node: Node, ledger: &Ledger) -> Vec<LaneTally> {
        let mut report = Report { ledger, place: node.place, tallies: Vec::with_capacity(64) };
        let mut receiver = std::mem::take(&mut self.receiver);
        receiver.wide_cycles.retain(|one| self.wide.group(one.0).is_some());
        receiver.further.retain(|one| one.1.is_recent(time));
        if time.seconds_since(self.time) <= MAX_AGE_S.max(1.5 * node.interval_s) {
            for group in &self.wide.groups {
                self.report_group(group, &mut receiver, &mut report);
            }
        }
        self.receiver = receiver;
        report.tallies.sort_by_key(|tally| (tally.sat, tally.lane));
        // Two signals of one further band are one station's word.
        report.tallies.dedup_by_key(|tally| (tally.sat, tally.lane));
        report.tallies
    }

    fn report_group(
        &self,
        group: &Group<Key>,
        receiver: &mut ReceiverBiases,
        report: &mut Report,
    ) -> Option<()> {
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
                let is_beidou2 = self.beidou2.contains(&level.sat);
                Some(Value { entry, is_beidou2, cycles: level.mean + codes, variance })
            })
            .collect();
        let wide_bias = report.lane(lanes.wide, &wide, |_| Votes::default())?;
        let last_cycles = take(&mut receiver.wide_cycles, key).unwrap_or(0.0);
        receiver.wide_cycles.push((key, wide_bias.cycles(false, last_cycles)));

        let (mut narrow, mut wholes) = (Vec::with_capacity(wide.len()), Vec::new());
        for one in &wide {
            let float = self.floats.iter().find(|float| float.sat == one.entry.sat);
            let whole = rounded(one, lanes.wide, wide_bias.cycles(one.is_beidou2, last_cycles));
            let Some((float, whole)) = float.zip(whole) else { continue };
            let cycles = bands.split_m(float.ambiguity_m, whole)[0] * bands.0[0] / LIGHT_M_S;
            let variance = float.variance_m2 / bands.narrow_wavelength_m().powi(2);
            narrow.push(Value { cycles, variance, ..*one });
            wholes.push(whole);
        }
        report.lane(lanes.narrow, &narrow, |_| Votes::default())?;
        LanePair::served(ledger, key.system).filter(|&served| served == lanes)?;

        for further in self.further.groups.iter().filter(|further| further.key.0 == key) {
            let band = further.key.1.band;
            let Some(hz) = nominal_hz(key.system, band) else { continue };
            // What a cycle on the first band, and one on the second, are in the further band's mean.
            let [first, second] = [0, 1].map(|at| {
                let cycle_m = [0, 1].map(|band| f64::from(band == at) * LIGHT_M_S / bands.0[at]);
                bands.predict(cycle_m, hz) * hz / LIGHT_M_S
            });
            // A cycle on both is within 0.01 of one on the further band. Whole cycles do not count,
            // so the float narrow lane serves for that hundredth, and its own error stays out.
            let value = |index: usize| {
                let (narrow, whole) = (&narrow[index], wholes[index]);
                let both =
                    narrow.cycles - f64::from(narrow.entry.established(lanes.narrow)?.cycles);
                let level =
                    further.level(narrow.entry.sat).filter(|one| one.updated == self.time)?;
                Some(Value {
                    cycles: level.mean + (first + second - 1.0) * both - second * whole,
                    variance: 1.0 / level.weight + BAND_LASTING_CYCLES.powi(2),
                    ..*narrow
                })
            };
            let values: Vec<Value> = (0..narrow.len()).filter_map(value).collect();
            report.lane(Lane::Band(band), &values, |votes| {
                let last = take(&mut receiver.further, further.key);
                let (bias, recalled) = BandBias::follow(last, self.time, votes);
                receiver.further.push((further.key, bias));
                recalled
            });
        }
        Some(())
    }
}

//! The network's phase biases, from the stations' angles.
//!
//! A bias is free to move until two stations concur on it. From then on it is *established*: it is
//! published, it follows the stations smoothly, and whatever ends that counts as a break.

use std::f64::consts::TAU;

use gratdiff_algebra::sorted::finder;
use gratdiff_gnss::{GpsTime, System};
use gratdiff_wire::ledger::{Entry, Lane, LaneBias, Ledger, MAX_SIGNALS};
use gratdiff_wire::slow::LaneTally;

use crate::blocks::lane_pair::{LanePair, is_further, is_wide};
use crate::blocks::network::Clock;
use crate::blocks::pair::Bands;

/// After this long unpublished a clock may be moved to the code, and the biases go with it.
const UNPUBLISHED_S: f64 = 420.0;
/// Its stations may observe only at every other half minute.
const UNSUPPORTED_S: f64 = 45.0;
const SEED_SIGMA_CYCLES: f32 = 0.2;
/// The largest share of its distance that a bias moves at once. At 1, two satellites that are each
/// other's reference would swap their errors for ever.
const MAX_GAIN: f64 = 0.7;
/// The stations together must be this sure before anything is decided.
const SURE_CYCLES: f64 = 0.15;
/// The length of their mean angle at which they concur, and below which they do not: that of a
/// scatter of 0.13 and of 0.2 cycles.
const CONCUR: f64 = 0.7;
const DISSENT: f64 = 0.45;
/// How far they may lie from a bias that is to be established, that is flagged, and that is kept.
const NEAR_CYCLES: f64 = 0.1;
const DOUBT_CYCLES: f64 = 0.2;
const BREAK_CYCLES: f64 = 0.33;

/// The distance from the nearest whole number, −0.5 to 0.5.
pub(super) fn fraction(cycles: f64) -> f64 {
    cycles - cycles.round()
}

/// What all stations say of one bias.
#[derive(Clone, Copy, Debug)]
struct Evidence {
    cycles: f64,
    weight: f64,
    /// 1 if all say the same.
    coherence: f64,
    /// It comes from two or more stations, and is sure enough to decide on.
    decisive: bool,
}

impl Evidence {
    fn of(tally: &LaneTally, factor: f64) -> Option<Self> {
        let [cos, sin] = tally.phasor.map(f64::from);
        let weight = factor * f64::from(tally.weight);
        (weight > 1.0).then(|| Self {
            cycles: libm::atan2(sin, cos) / TAU,
            weight,
            coherence: (cos * cos + sin * sin).sqrt() / f64::from(tally.weight),
            decisive: factor * f64::from(tally.stations) > 1.5 && weight > SURE_CYCLES.powi(-2),
        })
    }
}

/// The weight with which an established bias holds its place. Wide lanes are constant for days;
/// the others follow the errors of the clock and the orbit.
fn inertia(lane: Lane) -> f64 {
    if is_wide(lane) { 10_000.0 } else { 100.0 }
}

/// Moves a bias by the evidence. `ready` says whether it may be established.
fn update(bias: &mut LaneBias, evidence: Option<Evidence>, ready: bool) {
    let lasts = is_wide(bias.lane);
    let Some(Evidence { cycles, weight, coherence, decisive }) = evidence else {
        if !(lasts && bias.established) {
            (bias.integer, bias.sigma_cycles) = (false, (bias.sigma_cycles * 1.1).min(1.0));
        }
        return;
    };
    let (distance, pull) = (fraction(cycles - f64::from(bias.cycles)), weight * coherence);
    let concur = decisive && coherence > CONCUR;
    let sigma_cycles = pull.max(1.0).sqrt().recip() as f32;
    if !bias.established || (concur && distance.abs() > BREAK_CYCLES) {
        bias.cycles += (MAX_GAIN * distance) as f32;
        bias.established = ready && concur && distance.abs() < NEAR_CYCLES;
        (bias.integer, bias.sigma_cycles) = (bias.established, sigma_cycles);
        return;
    }
    bias.cycles += (distance * (pull / (pull + inertia(bias.lane))).min(MAX_GAIN)) as f32;
    if decisive {
        let least = if bias.integer { DISSENT } else { CONCUR };
        bias.integer = coherence > least && distance.abs() < DOUBT_CYCLES;
    } else {
        bias.integer &= lasts;
    }
    if decisive || !lasts {
        bias.sigma_cycles = sigma_cycles;
    }
}

/// Ends a satellite's continuity if its clock has lost its own.
pub(super) fn follow_clock(entry: &mut Entry, clock: Option<&Clock>, time: GpsTime) {
    let supported = clock.is_some_and(|clock| clock.stations() > 0);
    // An outage is no time without support: the stations that hold the clock may not be back yet.
    let lapsed = |last: &mut GpsTime| {
        time.seconds_since(*last) > UNPUBLISHED_S
            || (!supported && entry.seen.seconds_since(*last) > UNSUPPORTED_S)
    };
    if entry.published.take_if(lapsed).is_some() {
        entry.breaks = entry.breaks.wrapping_add(1);
        for bias in entry.lanes.iter_mut().filter(|bias| !is_wide(bias.lane)) {
            (bias.established, bias.integer) = (false, false);
        }
    }
    if let Some(clock) = clock {
        entry.seen = time;
        entry.published = clock.withheld.is_none().then_some(time).or(entry.published);
    }
}

/// Adds the lanes that stations name for the first time, and the best seed of a lane that has no datum.
fn start(
    entry: &mut Entry,
    tallies: &[LaneTally],
    all: &[LaneTally],
    factor: f64,
    served: LanePair,
) {
    for tally in tallies {
        let rivals = || {
            all.iter().filter(|one| (one.sat.system, one.lane) == (tally.sat.system, tally.lane))
        };
        let wins = |seed: &(u32, f32)| {
            rivals().all(|one| one.weight == 0.0 && one.seed.is_none_or(|rival| rival.0 <= seed.0))
        };
        let cycles = match (entry.lane(tally.lane), tally.seed.filter(wins)) {
            (_, Some((_, cycles))) => cycles,
            (Some(_), None) => continue,
            (None, None) => match Evidence::of(tally, factor) {
                Some(evidence) => evidence.cycles as f32,
                None => continue,
            },
        };
        let (lane, sigma_cycles) = (tally.lane, SEED_SIGMA_CYCLES);
        // Only a new datum replaces an established bias: the old one has had no support for long.
        let broke = served.publishes(lane) && entry.established(lane).is_some();
        entry.breaks = entry.breaks.wrapping_add(broke.into());
        entry.lanes.retain(|bias| bias.lane != lane);
        if entry.lanes.len() < MAX_SIGNALS {
            let place = entry.lanes.partition_point(|bias| bias.lane < lane);
            let bias = LaneBias { lane, cycles, sigma_cycles, established: false, integer: false };
            entry.lanes.insert(place, bias);
        }
    }
}

/// Takes the whole cycles off a narrow lane's bias that make it small once the clock's fold is added.
fn wrap(entry: &mut Entry, pair: LanePair, clocks: &[Clock]) -> Option<()> {
    let clock = &clocks[clocks.binary_search_by_key(&entry.sat, |clock| clock.sat).ok()?];
    let bands = Bands::numbered(entry.sat.system, pair.bands)?;
    let bias = entry.lanes.iter_mut().find(|bias| bias.lane == pair.narrow)?;
    let cycles = f64::from(bias.cycles) + clock.fold_m() / bands.narrow_wavelength_m();
    bias.cycles -= cycles.round().clamp(-1e6, 1e6) as f32;
    Some(())
}

/// What the established biases of one system and lane moved, in sum, and how many they are.
type Drift = ((System, Lane), f32, f32);

/// One agreement on the lanes.
struct Agreement<'a> {
    factor: f64,
    time: GpsTime,
    clocks: &'a [Clock],
    drifts: Vec<Drift>,
}

impl Agreement<'_> {
    /// Updates one bias, and says whether it was established and whether it is now.
    fn step(
        &mut self,
        system: System,
        bias: &mut LaneBias,
        tallies: &[LaneTally],
        ready: bool,
    ) -> [bool; 2] {
        let tally = tallies.iter().find(|tally| tally.lane == bias.lane);
        let before = *bias;
        update(bias, tally.and_then(|tally| Evidence::of(tally, self.factor)), ready);
        if before.established && bias.established && tally.is_some() {
            let key = (system, bias.lane);
            match self.drifts.iter_mut().find(|drift| drift.0 == key) {
                Some(drift) => *drift = (key, drift.1 + bias.cycles - before.cycles, drift.2 + 1.0),
                None => self.drifts.push((key, bias.cycles - before.cycles, 1.0)),
            }
        }
        [before.established, bias.established]
    }

    /// Updates one satellite's lanes in their order, each of which rests on the one before.
    fn update_entry(&mut self, entry: &mut Entry, tallies: &[LaneTally], served: LanePair) {
        let (system, published) = (entry.sat.system, entry.published == Some(self.time));
        for pair in LanePair::all(system, self.time) {
            let mut step = |lane: Lane, ready: bool| {
                let bias = entry.lanes.iter_mut().find(|bias| bias.lane == lane);
                bias.map_or([false; 2], |bias| self.step(system, bias, tallies, ready))
            };
            let [had_wide, wide] = step(pair.wide, true);
            let [had_narrow, narrow] = step(pair.narrow, wide && published);
            if narrow && !had_narrow {
                wrap(entry, pair, self.clocks);
            }
            if pair == served {
                let broke = (had_wide && !wide) || had_narrow != narrow;
                entry.breaks = entry.breaks.wrapping_add(broke.into());
                for bias in entry.lanes.iter_mut().filter(|bias| is_further(bias.lane)) {
                    let [had, has] = self.step(system, bias, tallies, wide && published && narrow);
                    entry.further_breaks = entry.further_breaks.wrapping_add((had && !has).into());
                }
                entry.lanes.retain(|bias| (wide && narrow) || !is_further(bias.lane));
            }
            entry.lanes.retain(|bias| wide || bias.lane != pair.narrow);
        }
        entry
            .lanes
            .retain(|bias| bias.established || tallies.iter().any(|one| one.lane == bias.lane));
    }
}

/// Takes in the mixed tallies, which `factor` turns into sums.
pub(super) fn agree(ledger: &mut Ledger, tallies: &[LaneTally], factor: f64, clocks: &[Clock]) {
    let mut tallies_of = finder(tallies, |tally| tally.sat);
    let by_entry: Vec<_> = ledger.entries.iter().map(|entry| tallies_of(entry.sat)).collect();
    let served = |ledger: &Ledger| System::ALL.map(|system| LanePair::served(ledger, system));
    let before = served(ledger);
    let mut agreement = Agreement { factor, time: ledger.time, clocks, drifts: Vec::new() };
    for (entry, own) in ledger.entries.iter_mut().zip(&by_entry) {
        if let Some(served) = before[entry.sat.system as usize] {
            start(entry, own, tallies, factor, served);
            agreement.update_entry(entry, own, served);
        }
    }
    // Further bands count from the served pair, and begin anew with another.
    let (after, drifts) = (served(ledger), agreement.drifts);
    for entry in &mut ledger.entries {
        let system = entry.sat.system as usize;
        entry.lanes.retain(|bias| before[system] == after[system] || !is_further(bias.lane));
    }
    // Receivers absorb what a system's biases share. Left free it would wander, against the other systems.
    for (entry, own) in ledger.entries.iter_mut().zip(by_entry) {
        for bias in
            entry.lanes.iter_mut().filter(|bias| own.iter().any(|one| one.lane == bias.lane))
        {
            let drift = drifts.iter().find(|drift| drift.0 == (entry.sat.system, bias.lane));
            bias.cycles -= drift.map_or(0.0, |(_, sum, count)| sum / count);
        }
    }
}

//! Holds a summary's biases, ionosphere and ledger against the agent's own ledger.

use std::cmp::Reverse;
use std::f32::consts::TAU;

use gratdiff_wire::ledger::{Entry, Lane, Ledger};
use gratdiff_wire::round::Summary;
use gratdiff_wire::slow::{CodeTally, LaneTally, SlowBlocks};
use gratdiff_wire::term::Term;

use super::objections::{GROSS_SIGMAS, Objection, Pulls, Subject};
use crate::blocks::CARRIER;
use crate::blocks::interface::slow_mut;
use crate::blocks::ionosphere::by_harmonic;
use crate::integrity::audit::LIMIT_SIGMAS;

/// The least standard deviations that one station can claim, each well under what its filters allow.
const BEST_WIDE_CYCLES: f32 = 0.05;
const BEST_LANE_CYCLES: f32 = 0.012;
const BEST_CODE_M: f32 = 0.04;
const BEST_DISPERSIVE_M: f64 = 0.15;
const BEST_MAP_TECU: f64 = 0.03;
const SAME_MAP_TECU: f64 = 0.1;
/// The map itself can be tens of TECU off where few stations look.
const GROSS_MAP_SIGMAS: f64 = 96.0;
/// An angle is false beyond both of these.
const FALSE_CYCLES: f64 = 0.15;
const FALSE_LANE_SIGMAS: f64 = 4.0;
/// A station's wide lanes are false as a whole if their RMS is beyond both of these. The other lanes
/// rest on whole numbers, which an honest station may have wrong.
const INCOHERENT_CYCLES: f64 = 0.22;
const INCOHERENT_SIGMAS: f64 = 2.0;
/// A station keeps this far under the limit, since its peers see rounded values and their own ledgers.
const OWN_INCOHERENCE: f64 = 0.8;
const FEW_LANES: f64 = 6.0;
/// Hosts with the same files have the same first guesses; those of any file are under this size.
const SAME_GUESS_M: f32 = 0.05;
const MAX_GUESS_M: f32 = 300.0;
/// Lost messages do not take the copies of a published bias this far apart.
const FAR_M: f32 = 0.3;
const FAR_CYCLES: f32 = 0.2;

pub(super) fn objections(slow: &SlowBlocks, ledger: &Ledger) -> Vec<Objection> {
    let mut all = to_lanes(&slow.lanes, ledger);
    let codes = slow.codes.iter().filter(|tally| tally.sat != CARRIER);
    all.extend(codes.filter_map(|tally| to_code(tally, ledger)));
    let estimate_m = |sat| {
        let [value_m, sigma_m] = ledger.entry(sat?)?.dispersive_estimate_m?.map(f64::from);
        Some((value_m, sigma_m * sigma_m))
    };
    let known: Vec<_> = slow.dispersive.unknowns.iter().map(|one| estimate_m(one.sat())).collect();
    let off =
        Some(sigmas(&slow.dispersive, known, BEST_DISPERSIVE_M)).filter(|&off| off > LIMIT_SIGMAS);
    all.extend(off.map(|off| Objection::to(Subject::Dispersive, off > GROSS_SIGMAS)));
    if let Some(map) = ledger.map.as_ref().filter(|_| !slow.map.unknowns.is_empty()) {
        let mut known: Vec<_> =
            by_harmonic(map).into_iter().map(|tecu| Some((tecu, 0.0))).collect();
        known.resize(slow.map.unknowns.len(), Some((0.0, 0.0)));
        // Rounding draws the map towards a term's point. Agents of the first release leave that at zero.
        let mut points = slow.map.point.iter().zip(known.iter().flatten());
        let is_stray = points.any(|(point, last)| (point - last.0).abs() > SAME_MAP_TECU)
            && slow.map.point.iter().any(|&point| point != 0.0);
        all.extend(is_stray.then(|| Objection::to(Subject::MapPoint, false)));
        all.extend(to_map(sigmas(&slow.map, known, BEST_MAP_TECU)));
    }
    let offer = slow.ledger.as_ref().filter(|offer| offer.0.time >= ledger.time);
    all.extend(
        offer
            .filter(|offer| is_far(&offer.0, ledger))
            .map(|_| Objection::to(Subject::Ledger, true)),
    );
    all
}

/// A tally's squared distance from the ledger's bias, in cycles, and its weight.
fn lane_error(tally: &LaneTally, ledger: &Ledger) -> Option<(f64, f64)> {
    let bias = ledger.entry(tally.sat)?.established(tally.lane);
    let bias = bias.filter(|bias| bias.integer && tally.weight > 0.0)?;
    let cycles = tally.phasor[1].atan2(tally.phasor[0]) / TAU - bias.cycles;
    Some((f64::from(cycles - cycles.round()).powi(2), tally.weight.into()))
}

/// How badly the wide lanes fit as a whole; 1 is the limit.
fn incoherence(tallies: &[LaneTally], ledger: &Ledger) -> f64 {
    let (mut count, mut squares, mut weights) = (0.0, 0.0, 0.0);
    let wide = tallies.iter().filter(|tally| tally.lane == Lane::Wide);
    for (square, weight) in wide.filter_map(|tally| lane_error(tally, ledger)) {
        (count, squares, weights) = (count + 1.0, squares + weight * square, weights + weight);
    }
    let limit = (INCOHERENT_CYCLES.powi(2) * weights).max(INCOHERENT_SIGMAS.powi(2) * count);
    if count >= FEW_LANES { squares / limit } else { 0.0 }
}

/// Takes a station's lanes out of its own summary where its group would take them for a lie. Some
/// receivers' wide lanes do fit the others' that badly.
pub(crate) fn withhold_incoherent<E>(own: &mut Summary<E>, ledger: Option<&Ledger>) {
    let both = own.slow.as_ref().zip(ledger);
    if both.is_some_and(|(slow, ledger)| incoherence(&slow.lanes, ledger) > OWN_INCOHERENCE) {
        tracing::debug!("the station's wide lanes fit the network's too badly to be sent");
        slow_mut(own).lanes.clear();
    }
}

fn to_lanes(tallies: &[LaneTally], ledger: &Ledger) -> Vec<Objection> {
    let is_impossible = |tally: &LaneTally| {
        let best = if tally.lane == Lane::Wide { BEST_WIDE_CYCLES } else { BEST_LANE_CYCLES };
        tally.stations > 1.01 || tally.weight > best.powi(-2)
    };
    if tallies.iter().any(is_impossible) || incoherence(tallies, ledger) > 1.0 {
        return vec![Objection::to(Subject::AllLanes, true)];
    }
    let objection = |tally: &LaneTally| {
        let (square, weight) = lane_error(tally, ledger)?;
        (square > FALSE_CYCLES.powi(2) && weight * square > FALSE_LANE_SIGMAS.powi(2))
            .then(|| Objection::to(Subject::Lane(tally.sat, tally.lane), false))
    };
    tallies.iter().filter_map(objection).collect()
}

fn to_code(tally: &CodeTally, ledger: &Ledger) -> Option<Objection> {
    let CodeTally { sat, signal, tracking, guess_m, weight, remainder_m } = *tally;
    let subject = Subject::Code(sat, signal);
    if tracking > 1.01 || weight > BEST_CODE_M.powi(-2) || guess_m.abs() > MAX_GUESS_M * tracking {
        return Some(Objection::to(subject, true));
    }
    // A station estimates only the codes that the ledger lists.
    let Some(code) = ledger.entry(sat).and_then(|entry| entry.code(signal)) else {
        return (weight > 0.0 || remainder_m != 0.0).then(|| Objection::to(subject, false));
    };
    // As a gradient, so that a sum without a weight is caught too.
    let pull = f64::from(remainder_m - weight * code.remainder_m).abs();
    let sigmas = pull / f64::from(weight + (weight * code.sigma_m).powi(2)).max(1e-12).sqrt();
    let has_other_guess = (guess_m - tracking * code.guess_m).abs() > SAME_GUESS_M * tracking;
    let size_m = (sigmas > LIMIT_SIGMAS && weight > 0.0).then(|| pull / f64::from(weight));
    (sigmas > LIMIT_SIGMAS || has_other_guess).then_some(Objection {
        subject,
        size_m,
        is_gross: sigmas > GROSS_SIGMAS,
    })
}

/// How far a term lies from the known values. That is infinite if it is surer than the `best` station.
fn sigmas(term: &Term, known: Vec<Option<(f64, f64)>>, best: f64) -> f64 {
    let pulls = Pulls::of(term, known);
    let is_too_sure = pulls.diagonal.iter().any(|&own| own > best.powi(-2));
    if is_too_sure { f64::INFINITY } else { pulls.sigmas() }
}

/// A remote station may well lie far from the map, and is the one to mend it. So it keeps the weight
/// with which it pulls no more than one at the limit.
fn to_map(sigmas: f64) -> Option<Objection> {
    let is_gross = sigmas > GROSS_MAP_SIGMAS;
    let sixteenths = if is_gross { 0 } else { (16.0 * LIMIT_SIGMAS / sigmas) as u8 };
    (sigmas > LIMIT_SIGMAS).then(|| Objection::to(Subject::Map(sixteenths), is_gross))
}

/// Whether a ledger has other published biases than the agent's own.
fn is_far(offer: &Ledger, own: &Ledger) -> bool {
    let differs = |ours: &Entry, theirs: &Entry| {
        let codes = ours.codes.iter().filter(|code| code.sigma_m < 0.1 * FAR_M);
        let mut apart_m = codes
            .filter_map(|code| Some(theirs.code(code.signal)?.remainder_m - code.remainder_m))
            .chain([theirs.offset_m - ours.offset_m, theirs.dispersive_m - ours.dispersive_m]);
        let lanes = ours.lanes.iter().filter(|bias| bias.established);
        let mut apart_cycles =
            lanes.filter_map(|one| Some(theirs.established(one.lane)?.cycles - one.cycles));
        apart_m.any(|m| m.abs() > FAR_M)
            || apart_cycles.any(|cycles| (cycles - cycles.round()).abs() > FAR_CYCLES)
    };
    let is_in_use =
        |entry: &&Entry| entry.published.is_some() && entry.established(Lane::Narrow).is_some();
    let mut entries = own.entries.iter().filter(is_in_use);
    entries.any(|ours| offer.entry(ours.sat).is_none_or(|theirs| differs(ours, theirs)))
}

/// Lets only a ledger, and a time of the newest one, leave the group that two of its members hold.
pub(super) fn vote_on_ledger(members: &[&SlowBlocks], mixed: &mut SlowBlocks) {
    if members.len() < 2 {
        return;
    }
    let offers = || members.iter().filter_map(|member| member.ledger.as_ref());
    let seconded =
        offers().filter(|offer| offers().any(|one| one.1 != offer.1 && one.0 == offer.0));
    let best = seconded.max_by_key(|(ledger, place)| (ledger.time, ledger.agents, Reverse(*place)));
    mixed.ledger = best.cloned();
    let mut times: Vec<_> = members.iter().map(|member| member.latest).collect();
    times.sort_unstable();
    mixed.latest = times[times.len() - 2];
}

//! The network's code biases, from the stations' sums.

use std::collections::BTreeMap;

use gratdiff_algebra::sorted::finder;
use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::{GpsTime, Signal, System};
use gratdiff_wire::ledger::{Code, Entry, Ledger, MAX_SIGNALS};
use gratdiff_wire::model::Track;
use gratdiff_wire::slow::CodeTally;

use crate::blocks::lane_pair::is_wide;
use crate::blocks::ledger::enter;
use crate::blocks::network::Clock;
use crate::blocks::pair::{Bands, Pair, nominal_hz};

/// How far a remainder may be from its first guess: with a published one, without one on a band of
/// the clock, and on a further band.
const GUESSED_SIGMA_M: f64 = 0.15;
const SAME_BAND_SIGMA_M: f64 = 0.6;
const FURTHER_BAND_SIGMA_M: f64 = 5.0;
/// A first guess this near the dispersive part is only that: the file lacks the signal.
const UNSTATED_M: f64 = 1e-3;
/// A code that no station names in this many agreements, two days' worth, is forgotten.
const MAX_IDLE: u16 = 720;
/// An agreement with less than this share of the last one's weight replaces no estimate: most stations
/// have just restarted. The estimate's standard deviation grows by this factor, so that one soon does.
const LEAST_KEPT_WEIGHT: f64 = 0.25;
const AGEING: f32 = 1.5;
/// The most that the offset and the dispersive bias move at a time while phase biases go with
/// them. Users see half of it in their geometry-free phase, far below what they take for a slip.
const STEP_M: f32 = 0.01;
/// Nor do they then follow their estimates' noise, which would only shake the phase biases.
const SLACK_M: f32 = 0.045;

/// The part of a code's bias that the clock's two codes do not explain.
pub(crate) fn remainder_m(entry: &Entry, signal: Signal) -> f64 {
    entry.code(signal).map_or(0.0, |code| code.remainder_m.into())
}

/// The standard deviations of two codes' remainders; 0 for a code on a band of the clock.
pub(crate) fn further_sigmas_m(
    entry: Option<&Entry>,
    system: System,
    codes: [Signal; 2],
    time: GpsTime,
) -> [f64; 2] {
    let own = clock_signals(system, time);
    codes.map(|signal| match entry.and_then(|entry| entry.code(signal)) {
        _ if own.is_some_and(|own| own.iter().any(|one| one.band == signal.band)) => 0.0,
        Some(code) => code.sigma_m.into(),
        None => FURTHER_BAND_SIGMA_M,
    })
}

/// What the first guesses say of the dispersive bias.
pub(crate) fn dispersive_guess_m(entry: &Entry, time: GpsTime) -> Option<f64> {
    let pair = clock_signals(entry.sat.system, time)?;
    let bands = Bands::of(entry.sat.system, pair)?;
    let (code, hz) =
        [1, 0].into_iter().find_map(|at| Some((entry.code(pair[at])?, bands.0[at])))?;
    (code.guess_m != 0.0).then(|| f64::from(code.guess_m) / bands.dispersion(hz))
}

/// What must be added to the ionosphere-free combination of two codes to give the clock's.
pub(crate) fn referral_m(entry: &Entry, codes: [Signal; 2]) -> Option<f64> {
    let [first, second] = codes.map(|signal| entry.code(signal));
    let remainders_m = [first?, second?].map(|code| f64::from(code.remainder_m));
    Some(-Bands::of(entry.sat.system, codes)?.ionosphere_free(remainders_m))
}

/// The remainder that a bias file gives for a code.
pub(super) fn stated_m(entry: &Entry, signal: Signal, time: GpsTime) -> Option<f64> {
    let (guess_m, _) = prior(entry, entry.code(signal)?, time)?;
    (guess_m != 0.0).then_some(guess_m)
}

/// Whether a bias file gives a code's remainder.
pub(crate) fn is_stated(entry: &Entry, signal: Signal, time: GpsTime) -> bool {
    stated_m(entry, signal, time).is_some()
}

/// What must be added to a track's code, from which the first guesses were taken.
pub(super) fn change_m(entry: &Entry, track: &Track) -> Option<f64> {
    let pair = Pair::of(track)?;
    let known_m = |index: usize| Some(f64::from(entry.code(pair.codes[index])?.remainder_m));
    let changes_m = [pair.guesses_m[0] - known_m(0)?, pair.guesses_m[1] - known_m(1)?];
    Some(pair.bands.ionosphere_free(changes_m))
}

/// A remainder's first guess and the weight of that; `None` for the clock's own codes.
fn prior(entry: &Entry, code: &Code, time: GpsTime) -> Option<(f64, f64)> {
    let system = entry.sat.system;
    let pair = clock_signals(system, time).filter(|pair| !pair.contains(&code.signal))?;
    let dispersion = Bands::of(system, pair)?.dispersion(nominal_hz(system, code.signal.band)?);
    let guess_m =
        f64::from(code.guess_m) - dispersion * dispersive_guess_m(entry, time).unwrap_or(0.0);
    Some(if code.guess_m != 0.0 && guess_m.abs() > UNSTATED_M {
        (guess_m, GUESSED_SIGMA_M.powi(-2))
    } else if pair.iter().any(|signal| signal.band == code.signal.band) {
        (0.0, SAME_BAND_SIGMA_M.powi(-2))
    } else {
        (0.0, FURTHER_BAND_SIGMA_M.powi(-2))
    })
}

/// Lists the codes that the stations name, and drops those that none has for long.
fn list(codes: &mut Vec<Code>, tallies: &[CodeTally]) {
    codes.iter_mut().for_each(|code| code.idle = code.idle.saturating_add(1));
    codes.retain(|code| code.idle <= MAX_IDLE);
    for &CodeTally { signal, tracking, guess_m, .. } in tallies {
        let place = codes.partition_point(|code| code.signal < signal);
        if codes.get(place).is_none_or(|code| code.signal != signal) {
            if codes.len() >= MAX_SIGNALS {
                continue;
            }
            codes.insert(
                place,
                Code { signal, guess_m: 0.0, remainder_m: 0.0, sigma_m: 0.0, idle: 0 },
            );
        }
        codes[place].idle = 0;
        if tracking > 0.0 {
            codes[place].guess_m = (guess_m / tracking).clamp(-1e3, 1e3);
        }
    }
}

/// Takes in the mixed tallies, which `factor` turns into sums.
///
/// Receivers absorb what all satellites share in a signal, so its mean stays that of the guesses.
pub(super) fn agree(ledger: &mut Ledger, tallies: &[CodeTally], factor: f64) {
    enter(ledger, tallies.iter().map(|tally| tally.sat));
    let mut tallies_of = finder(tallies, |tally| tally.sat);
    let mut estimates = Vec::with_capacity(tallies.len());
    let mut datums: BTreeMap<(System, Signal), (f64, f64)> = BTreeMap::new();
    for (row, entry) in ledger.entries.iter_mut().enumerate() {
        let own = tallies_of(entry.sat);
        list(&mut entry.codes, own);
        for column in 0..entry.codes.len() {
            let code = &entry.codes[column];
            let Some((guess_m, guess_weight)) = prior(entry, code, ledger.time) else { continue };
            let found = own.iter().find(|tally| tally.signal == code.signal);
            let [weight, sum_m] = found.map_or([0.0; 2], |tally| {
                [tally.weight, tally.remainder_m].map(|x| factor * f64::from(x))
            });
            let total = weight + guess_weight;
            let datum = datums.entry((entry.sat.system, code.signal)).or_insert((0.0, 1e-30));
            if code.sigma_m > 0.0 && total * f64::from(code.sigma_m).powi(2) < LEAST_KEPT_WEIGHT {
                let share = (1.0 - guess_weight * f64::from(code.sigma_m).powi(2)).max(0.0);
                *datum = (datum.0 + f64::from(code.remainder_m) - guess_m, datum.1 + share);
                entry.codes[column].sigma_m *= AGEING;
                continue;
            }
            let (change_m, share) = ((sum_m - weight * guess_m) / total, weight / total);
            *datum = (datum.0 + change_m, datum.1 + share);
            estimates.push((row, column, guess_m + change_m, share, total));
        }
    }
    for (row, column, value_m, share, total) in estimates {
        let Entry { sat, codes, .. } = &mut ledger.entries[row];
        let code = &mut codes[column];
        let (changes_m, shares) = datums[&(sat.system, code.signal)];
        code.remainder_m = (value_m - share * changes_m / shares).clamp(-1e3, 1e3) as f32;
        code.sigma_m = total.sqrt().recip() as f32;
    }
}

/// Moves a satellite's offset and dispersive bias towards their latest estimates.
pub(super) fn follow(entry: &mut Entry, clock: &Clock, time: GpsTime) {
    let estimate_m = entry.dispersive_estimate_m.map(|[value_m, _]| f64::from(value_m));
    let dispersive_m = estimate_m.or_else(|| dispersive_guess_m(entry, time));
    let offset_m = clock.code_offset_m().map(|offset_m| clock.fold_m() - offset_m);
    let has_wide_lane = entry.lanes.iter().any(|bias| bias.established && is_wide(bias.lane));
    let bound = entry.published.is_some() && has_wide_lane;
    for (value_m, target_m) in
        [(&mut entry.offset_m, offset_m), (&mut entry.dispersive_m, dispersive_m)]
    {
        let target_m = target_m.map_or(*value_m, |target_m| target_m.clamp(-1e3, 1e3) as f32);
        if !bound {
            *value_m = target_m;
        } else {
            // Without a threshold, so that a small change of the estimate is a small one of the bias.
            let off_m = target_m - *value_m;
            *value_m += (off_m.abs() - SLACK_M).clamp(0.0, STEP_M).copysign(off_m);
        }
    }
}

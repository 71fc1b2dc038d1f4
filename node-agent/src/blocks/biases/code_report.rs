//! What a station says of the code biases that the ionosphere has no part in.
//!
//! Any code, less what the track's two codes predict for its frequency, holds only biases. The
//! station takes its receiver's share from the network's last values and reports new ones.

use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::{GpsTime, Signal, System};
use gratdiff_wire::StationModel;
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::model::Track;
use gratdiff_wire::slow::CodeTally;
use serde::{Deserialize, Serialize};

use super::codes::{remainder_m, stated_m};
use super::mixing::sum_codes;
use crate::blocks::ledger::is_served;
use crate::blocks::levels::{Group, Levels, Sample};
use crate::blocks::pair::{Bands, Pair, nominal_hz};

const MEMORY_S: f64 = 86_400.0;
/// What no averaging removes: each make of receiver sees each satellite's signal shape differently.
const LASTING_M: f64 = 0.08;
/// GLONASS adds a bias for each channel.
const LASTING_GLONASS_M: f64 = 0.3;
/// A bias file's tie between two codes of a band is the mean of many receivers, and the one by which
/// the IGS's clocks are defined. A station counts only so much against it, unless it lies further off
/// than receivers differ: then the file is out of date.
const SHARE_AGAINST_FILE: f64 = 0.02;
const RECEIVERS_DIFFER_M: f64 = 0.15;
/// Beyond any receiver's and satellite's bias together.
const MAX_BIAS_M: f64 = 300.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Key {
    system: System,
    signal: Signal,
    pair: [Signal; 2],
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct CodeMeans(Levels<Key>);

impl CodeMeans {
    pub fn absorb(&mut self, time: GpsTime, arcs: &[(&Track, GpsTime)]) {
        let mut samples = Vec::with_capacity(3 * arcs.len());
        for (track, _) in arcs {
            let Some(pair) = Pair::of(track) else { continue };
            let sigma_m = pair.single(track.code_sigma_m);
            for one in track.signals.iter().filter(|one| !pair.codes.contains(&one.signal)) {
                samples.extend(one.code_m.map(|code_m| Sample {
                    key: Key { system: track.sat.system, signal: one.signal, pair: pair.codes },
                    sat: track.sat,
                    arc: GpsTime::default(),
                    value: code_m - pair.bands.predict(pair.codes_m, one.frequency_hz),
                    sigma: sigma_m * pair.bands.noise_gain(one.frequency_hz),
                }));
            }
        }
        // The clocks' screening has not seen these codes.
        samples.retain(|sample| sample.value.abs() < MAX_BIAS_M);
        self.0.absorb_relative(time, &samples, MEMORY_S);
    }

    pub fn report(&mut self, model: &StationModel, ledger: &Ledger) -> Vec<CodeTally> {
        self.0.expire(model.time, 2.0 * MEMORY_S);
        let mut tallies: Vec<CodeTally> =
            self.0.groups.iter().filter_map(|group| estimates(group, ledger)).flatten().collect();
        for track in model.tracks.iter().filter(|track| is_served(track.sat)) {
            // The clock's signals are named for their first guess, even where they are not tracked.
            let own = clock_signals(track.sat.system, model.time);
            let tracked = track.signals.iter().filter(|one| {
                let is_own = own.is_some_and(|own| own.contains(&one.signal));
                one.code_m.is_some() || (is_own && one.code_bias_guess_m != 0.0)
            });
            tallies.extend(tracked.map(|one| CodeTally {
                sat: track.sat,
                signal: one.signal,
                tracking: 1.0,
                guess_m: one.code_bias_guess_m as f32,
                weight: 0.0,
                remainder_m: 0.0,
            }));
        }
        sum_codes(tallies)
    }
}

fn estimates(group: &Group<Key>, ledger: &Ledger) -> Option<Vec<CodeTally>> {
    let Key { system, signal, pair } = group.key;
    let (bands, hz) = (Bands::of(system, pair)?, nominal_hz(system, signal.band)?);
    let lasting_m = if system == System::Glonass { LASTING_GLONASS_M } else { LASTING_M };
    let (mut values, mut sum_m, mut weights) = (Vec::new(), 0.0, 0.0);
    for level in &group.levels {
        let Some(entry) = ledger.entry(level.sat) else { continue };
        let Some(known) = entry.code(signal) else { continue };
        let value_m = level.mean + bands.predict(pair.map(|one| remainder_m(entry, one)), hz);
        let variance_m2 = 1.0 / level.weight + lasting_m * lasting_m;
        let weight = 1.0 / (variance_m2 + f64::from(known.sigma_m).powi(2));
        sum_m += weight * (value_m - f64::from(known.remainder_m));
        weights += weight;
        values.push((level.sat, value_m, variance_m2, weight));
    }
    let is_clocks_band =
        clock_signals(system, ledger.time)?.iter().any(|own| own.band == signal.band);
    let tally = |(sat, value_m, variance_m2, own): (_, f64, f64, f64)| {
        // The share of its weight that does not go into the receiver's bias.
        let mut weight = (1.0 - own / weights).max(0.0) / variance_m2;
        let value_m = value_m - sum_m / weights;
        let entry = ledger.entry(sat).filter(|_| is_clocks_band);
        if let Some(stated_m) = entry.and_then(|entry| stated_m(entry, signal, ledger.time)) {
            let allowed_m = RECEIVERS_DIFFER_M + 2.0 * variance_m2.sqrt();
            weight *= ((value_m - stated_m).abs() / allowed_m - 1.0).clamp(SHARE_AGAINST_FILE, 1.0);
        }
        CodeTally {
            sat,
            signal,
            tracking: 0.0,
            guess_m: 0.0,
            weight: weight as f32,
            remainder_m: (weight * value_m) as f32,
        }
    };
    Some(values.into_iter().map(tally).collect())
}

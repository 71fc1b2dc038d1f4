//! The block of the clocks' offsets from the code, from all that the stations have seen of it.
//!
//! A receiver's code has a bias of its own for each satellite: decimetres, and metres for GLONASS.
//! An offset from the stations in view would swing by that much as the satellite goes round. So each
//! station keeps its [`residuals`], and goes on reporting them ([`sums`]) when the satellite has set.
//!
//! The result reaches the products through the clocks' tallies, in place of what the station's arc
//! alone says. So agents of a release without this block take it in too, and all publish the same.

mod errors;
mod generations;
mod level;
mod peers;
mod residuals;
mod sums;

use gratdiff_gnss::{GpsTime, Sat, SatMap};
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::model::Track;
use gratdiff_wire::round::Summary;
use gratdiff_wire::slow::CodeTally;
use gratdiff_wire::term::Entry;
use serde::{Deserialize, Serialize};

use self::errors::{lasting_m2, noise_share};
use self::level::Level;
use self::residuals::{Group, History, Key, Residuals, Sample};
use self::sums::{Mean, Sums};
use crate::blocks::biases::{referral_m, sum_codes};
use crate::blocks::interface::{Block, Mixture, Parts, Station, slow_mut};
use crate::blocks::ledger::is_served;
use crate::blocks::network::Network;
use crate::blocks::other_bands::unknown_remainder_m;
use crate::blocks::pair::Pair;
use crate::blocks::timetable::Due;
use crate::filter::{Filter, TRUSTED_PHASE_M};

/// Multipath makes code errors last about this long.
pub(super) const CORRELATION_S: f64 = 120.0;

/// What the history adds to one track's report.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Recalled {
    /// The receiver's bias for this satellite, and the variance of that.
    pub bias_m: f64,
    pub variance_m2: f64,
    /// The clock's offset as this block agreed it, and how much that counts, from 0 to 1.
    pub offset_m: f64,
    pub share: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct CodeHistory {
    levels: SatMap<Level>,
    residuals: Residuals,
}

impl CodeHistory {
    /// Whether a history that was read back can be used.
    pub fn is_sound(&self) -> bool {
        self.levels.iter().all(|(_, level)| level.offset_m.abs() + level.used_m.abs() < 1e12)
            && self.residuals.is_sound()
    }

    fn end_levels(&mut self, time: GpsTime) {
        self.levels.retain(|sat, level| {
            if !level.lasts(time) {
                self.residuals.each(sat).for_each(|history| history.retire(1.0, level.offset_m));
            }
            level.lasts(time)
        });
    }

    /// Follows the clocks' levels through an epoch.
    pub(super) fn follow(&mut self, time: GpsTime, network: &Network) {
        self.end_levels(time);
        network.clocks.iter().for_each(|clock| Level::follow(&mut self.levels, clock, time));
    }

    /// The receiver's bias for a track's satellite, and what has been added to refer its code.
    fn bias(
        &self,
        track: &Track,
        pair: &Pair,
        ledger: Option<&Ledger>,
        time: GpsTime,
    ) -> (Mean, f64) {
        let referral_m = track.code_m - pair.bands.ionosphere_free(pair.codes_m);
        let history = self.residuals.history(Key::of(track, pair), track.sat);
        let lasting_m2 = lasting_m2(ledger, track.sat, pair.codes, time);
        let offset_m = self.levels.get(track.sat).map_or(0.0, |level| level.used_m);
        (history.bias(offset_m, referral_m, lasting_m2), referral_m)
    }

    pub(super) fn recall(&self, track: &Track, ledger: Option<&Ledger>, time: GpsTime) -> Recalled {
        let Some(pair) = Pair::of(track) else { return Recalled::default() };
        let (bias, _) = self.bias(track, &pair, ledger, time);
        let (offset_m, share) =
            self.levels.get(track.sat).map_or_default(|level| (level.offset_m, level.share(time)));
        Recalled { bias_m: bias.value_m, variance_m2: 1.0 / bias.weight, offset_m, share }
    }

    /// Takes in the tracks whose code and phase both fitted.
    pub fn absorb(
        &mut self,
        time: GpsTime,
        tracks: &[&Track],
        filter: &Filter,
        ledger: Option<&Ledger>,
    ) {
        let sample = |track: &&Track| {
            let level = self.levels.get(track.sat).filter(|level| level.is_held(time))?;
            let pair = Pair::of(track).filter(|_| track.phase_sigma_m < TRUSTED_PHASE_M)?;
            let (bias, referral_m) = self.bias(track, &pair, ledger, time);
            let phase_m = track.phase_m - filter.ambiguity_m(track.sat)?;
            Some(Sample {
                key: Key::of(track, &pair),
                sat: track.sat,
                residual_m: track.code_m - referral_m - phase_m,
                sigma_m: noise_share(track) * track.code_sigma_m,
                expected: Mean { value_m: bias.value_m - level.used_m - referral_m, ..bias },
            })
        };
        let samples: Vec<Sample> = tracks.iter().filter_map(sample).collect();
        let elapsed_s = filter.elapsed_s().min(CORRELATION_S);
        self.residuals.absorb(&samples, elapsed_s / CORRELATION_S, elapsed_s);
    }
}

/// Writes a group's terms, less the receiver's bias that makes them fit the last offsets. Gives the
/// weight of that bias.
fn report(
    group: &mut Group,
    levels: &SatMap<Level>,
    (ledger, station): (&Ledger, &Station),
    tallies: &mut Vec<CodeTally>,
) -> f64 {
    let codes = group.key.codes;
    let term = |(sat, history): (Sat, &History)| {
        let referral_m = referral_m(ledger.entry(sat)?, codes)?;
        let said = |mean: Mean| Mean { value_m: -(mean.value_m + referral_m), ..mean };
        // An error that all stations share must not average out in the network's sum.
        let shared_m2 = unknown_remainder_m(ledger, sat, codes, station.time).powi(2);
        let lasting_m2 = lasting_m2(Some(ledger), sat, codes, station.time)
            + station.node.agents as f64 * shared_m2;
        Some((sat, Sums::of(said(history.recent), said(history.earlier), lasting_m2)))
    };
    let terms: Vec<(Sat, Sums)> = group.sats.iter().filter_map(term).collect();
    let departures = |&(sat, Sums { offset, earlier, .. }): &(Sat, Sums)| {
        let last_m = levels.get(sat).map_or(0.0, |level| level.offset_m);
        [Mean { value_m: offset.value_m - last_m, ..offset }, earlier]
    };
    let Mean { weight, value_m: shared_m } = terms.iter().flat_map(departures).collect();
    group.recentre(-shared_m);
    for (sat, mut sums) in terms {
        sums.offset.value_m -= shared_m;
        sums.earlier.value_m -= shared_m;
        tallies.extend(sums.tallies(sat));
    }
    weight
}

impl Block for CodeHistory {
    fn is_due(&self, due: &Due) -> bool {
        due.codes
    }

    fn contribute(&mut self, station: &Station, own: &mut Summary<f64>) {
        self.end_levels(station.time);
        let Self { levels, residuals } = self;
        residuals.age(station.time, |sat| levels.get(sat).map(|level| level.offset_m));
        let Some(ledger) = station.ledger else { return };
        let tallies = &mut slow_mut(own).codes;
        let report = |group| report(group, levels, (ledger, station), tallies);
        let weights: Vec<f64> = residuals.groups.iter_mut().map(report).collect();
        tallies
            .extend(generations::term(&residuals.groups, &weights).tallies(generations::CARRIER));
        *tallies = sum_codes(std::mem::take(tallies));
    }

    /// The term is among the code tallies, and is mixed with them.
    fn mix<E: Entry>(_: &Parts<E>, _: &mut Mixture<E>) {}

    fn agree(&mut self, time: GpsTime, network: &Network, _: Option<&mut Ledger>) {
        let Some((blocks, _)) = &network.slow else { return };
        // Right after a restart nobody reports.
        if !blocks.codes.iter().any(|tally| is_served(tally.sat)) {
            return;
        }
        let solve_m = |sat| Sums::read(&blocks.codes, sat).map_or_default(|sums| sums.solve_m());
        self.levels.retain(|sat, level| {
            level.agree(time, solve_m(sat)[0]);
            true
        });
        for group in &mut self.residuals.groups {
            group.sats.retain(|sat, history| {
                history.earlier.value_m += solve_m(sat)[1].unwrap_or(0.0);
                true
            });
        }
        if let [Some(by_m), _] = solve_m(generations::CARRIER) {
            generations::follow(&mut self.residuals.groups, &mut self.levels, by_m);
        }
    }
}

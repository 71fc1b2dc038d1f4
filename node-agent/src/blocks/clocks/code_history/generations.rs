//! Keeps the offsets of BeiDou-2 and BeiDou-3 in one datum.
//!
//! Each receiver has a bias for each generation, so the codes leave the generations' levels free
//! against each other. A user with one bias for both is best served by those of the average receiver.

use gratdiff_gnss::{Sat, SatMap, System};

use super::level::Level;
use super::residuals::{Group, Key};
use super::sums::{Mean, Sums};

/// The stations' differences travel as the offset of this satellite, which does not exist.
pub(super) const CARRIER: Sat = Sat::new(System::Beidou, 0);
/// How far receivers differ in that.
const SPREAD_M: f64 = 1.0;
/// The most that BeiDou-2 is moved at one agreement.
const STEP_M: f64 = 0.05;

/// What the station says of how far BeiDou-2's offsets are too small. `weights` has the weight of
/// each group's bias.
pub(super) fn term(groups: &[Group], weights: &[f64]) -> Sums {
    let biases = || groups.iter().zip(weights).filter(|(_, weight)| **weight > 0.0);
    let difference = |(second, weight): (&Group, &f64)| {
        let key = Key { is_beidou2: false, ..second.key };
        let (third, other) = biases().find(|(group, _)| group.key == key)?;
        let variance_m2 = SPREAD_M * SPREAD_M + 1.0 / weight + 1.0 / other;
        Some(Mean { weight: 1.0 / variance_m2, value_m: third.bias_m - second.bias_m })
    };
    let offset =
        biases().filter(|(group, _)| group.key.is_beidou2).filter_map(difference).collect();
    Sums { offset, ..Sums::default() }
}

/// Raises BeiDou-2's offsets, and the station's biases for it, by what the network says.
pub(super) fn follow(groups: &mut [Group], levels: &mut SatMap<Level>, by_m: f64) {
    let by_m = by_m.clamp(-STEP_M, STEP_M);
    levels.retain(|sat, level| {
        let is_beidou2 =
            groups.iter().any(|group| group.key.is_beidou2 && group.sats.contains(sat));
        level.offset_m += f64::from(is_beidou2) * by_m;
        level.used_m += f64::from(is_beidou2) * by_m;
        true
    });
    for group in groups.iter_mut().filter(|group| group.key.is_beidou2) {
        group.bias_m += by_m;
        group.sats.values_mut().for_each(|history| history.recent.value_m -= by_m);
    }
}

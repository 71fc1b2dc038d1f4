//! Predicts each station's phases from the others'. The misses say how large a user's errors are
//! just now, and one far beyond the rest is a wrong fix.

use std::collections::BTreeSet;

use gratdiff_gnss::physics::ionosphere::obliquity;
use gratdiff_gnss::{GpsTime, Sat, StationName};

use super::field::Field;
use super::reference::{Quantity, Value};

/// What a station 100 km away is taken to miss by at the zenith, until that has been measured.
const FIRST_SCALE_M: f64 = 0.1;
const MEMORY_S: f64 = 300.0;
/// A wrong fix is a cycle or more of the upper band. A miss counts as one from half of that on,
/// if it is also this many sigmas.
const WRONG_M: f64 = 0.095;
const WRONG_SIGMAS: f64 = 4.0;

/// A station's recent misses.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Errors {
    time: Option<GpsTime>,
    /// For how long they have been learned without a long gap.
    span_s: f64,
    count: f64,
    squares_m2: f64,
    /// The same, each referred to the zenith and to a station 100 km away.
    scaled_m2: f64,
}

struct Miss {
    sat: Sat,
    size_m: f64,
    /// Its standard deviation, for a scale of 1.
    spread: f64,
}

impl Errors {
    pub fn rms_m(&self) -> Option<f64> {
        (self.count > 0.0).then(|| (self.squares_m2 / self.count).sqrt())
    }

    /// The standard deviation of a variance of 1, over these stations.
    pub fn scale_m(all: impl Iterator<Item = Self>) -> f64 {
        let (sum_m2, count) =
            all.fold((0.0, 0.0), |sum, one| (sum.0 + one.scaled_m2, sum.1 + one.count));
        if count > 0.0 { (sum_m2 / count).sqrt() } else { FIRST_SCALE_M }
    }

    /// The station's own scale, once it rests on a whole memory. In its first minutes it is too small.
    pub fn settled_scale_m(&self) -> Option<f64> {
        (self.span_s >= MEMORY_S).then(|| Self::scale_m([*self].into_iter()))
    }

    fn learn(&mut self, time: GpsTime, misses: &[Miss], limit_m: impl Fn(&Miss) -> f64) {
        let elapsed_s = self.time.replace(time).map_or(0.0, |last| time.seconds_since(last).abs());
        self.span_s = if elapsed_s > MEMORY_S { 0.0 } else { self.span_s + elapsed_s };
        for sum in [&mut self.count, &mut self.squares_m2, &mut self.scaled_m2] {
            *sum *= (-elapsed_s / MEMORY_S).exp();
        }
        for miss in misses {
            let size_m = miss.size_m.abs().min(limit_m(miss));
            self.count += 1.0;
            self.squares_m2 += size_m * size_m;
            self.scaled_m2 += (size_m / miss.spread).powi(2);
        }
    }
}

/// Updates every station's errors, and gives the tracks whose fixes seem wrong.
pub(super) fn test(field: &mut Field) -> BTreeSet<(StationName, Sat)> {
    let mut doubted = BTreeSet::new();
    for place in 0..field.references.len() {
        let (misses, scale_m) = (misses(field, place), field.scale_m(place));
        let limit_m = |miss: &Miss| WRONG_M.max(WRONG_SIGMAS * scale_m * miss.spread);
        let reference = &mut field.references[place];
        let wrong = misses.iter().filter(|miss| miss.size_m.abs() > limit_m(miss));
        doubted.extend(wrong.map(|miss| (reference.name.clone(), miss.sat)));
        if !misses.is_empty() {
            reference.errors.learn(field.time, &misses, limit_m);
        }
    }
    doubted
}

/// On each constellation's upper band, beyond what its satellites share.
fn misses(field: &Field, place: usize) -> Vec<Miss> {
    let (reference, cluster) = (&field.references[place], field.cluster(place));
    let mut kriging = field.kriging_at_station(place);
    let (mut misses, mut done) = (Vec::new(), None);
    for (key, values) in
        reference.values.iter().filter(|(key, _)| matches!(key.1, Quantity::Phase(_)))
    {
        if done.replace(key.0) == Some(key.0) {
            continue;
        }
        let miss = |value: &Value| {
            let row = cluster.tables.get(key)?.get(&value.sat)?;
            let others = row.sets.iter().find(|set| set.0 & 1 == 1 && set.0 > 1)?.0 & !1;
            let weights = kriging.weights(others);
            let spread = weights.variance.sqrt() * obliquity(value.sin_elevation);
            Some(Miss {
                sat: value.sat,
                size_m: row.values_m[0] - weights.apply(&row.values_m),
                spread,
            })
        };
        let own: Vec<Miss> = values.iter().filter_map(miss).collect();
        if own.len() >= 3 {
            let weights: f64 = own.iter().map(|miss| miss.spread.powi(-2)).sum();
            let shared_m =
                own.iter().map(|miss| miss.size_m / miss.spread.powi(2)).sum::<f64>() / weights;
            let beyond = |miss: Miss| {
                // Taking the mean off makes a miss smaller by this much.
                let kept = (1.0 - miss.spread.powi(-2) / weights).sqrt();
                Miss { size_m: miss.size_m - shared_m, spread: miss.spread * kept, ..miss }
            };
            misses.extend(own.into_iter().map(beyond));
        }
    }
    misses
}

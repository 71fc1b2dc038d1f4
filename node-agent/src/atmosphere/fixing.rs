//! Fixes a baseline's ambiguities one satellite at a time, each given those before it.

use std::collections::BTreeMap;

use gratdiff_algebra::kalman::{Estimate, Observation};
use gratdiff_algebra::lambda::Decorrelated;
use gratdiff_gnss::{GpsTime, Sat};
use nalgebra::{DMatrix, DVector};

use super::float::{Difference, Float, State};

/// By how much the second best integers must be further off than the best, in squared sigmas. That
/// is twice the logarithm of the odds: 1,000 to 1 for a new fix, and 10 to 1 to keep one.
const NEW_MARGIN: f64 = 13.8;
const KEPT_MARGIN: f64 = 4.6;
/// The best integers of 1, 2, 3 and more bands are further off once in 1,000 times (chi-squared).
const MAX_DISTANCES: [f64; 4] = [10.8, 13.8, 16.3, 20.5];
/// An ambiguity of this age is as good as any older one.
const MATURE_S: f64 = 600.0;
/// Fewer satellites than this do not check each other.
const MIN_SATELLITES: usize = 3;

/// A satellite, a band and whole cycles.
type Fixed = (Sat, u8, i32);

/// One satellite's ambiguities: each band, and its place among the states.
struct Floats {
    sat: Sat,
    bands: Vec<(u8, usize)>,
}

/// The ambiguities that can be fixed. `before` is the last result, sorted.
pub(super) fn fix(float: &Float, differences: &[Difference], before: &[Fixed]) -> Vec<Fixed> {
    let mut ranked: Vec<(f64, Floats)> = Vec::new();
    let places = |one: &Difference| -> Vec<(u8, usize)> {
        let bands = one.bands.iter().map(|band| band.band);
        bands
            .filter_map(|band| Some((band, float.place(State::Ambiguity(one.sat, band))?)))
            .collect()
    };
    let began = |bands: &[(u8, usize)]| bands.iter().take(2).map(|band| float.began(band.1)).max();
    let newest: GpsTime =
        differences.iter().filter_map(|one| began(&places(one))).max().unwrap_or_default();
    for one in differences {
        let bands = places(one);
        let Some(began) = began(&bands) else { continue };
        let maturity = 1.0 + newest.seconds_since(began).min(MATURE_S) / 60.0;
        ranked.push((maturity * one.sin_elevation, Floats { sat: one.sat, bands }));
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let floats: Vec<Floats> = ranked.into_iter().map(|ranked| ranked.1).collect();
    // The first satellite is taken on trust, and may be the one that is at fault.
    let attempt = |skipped: usize| Fixing::new(&float.estimate, before).run(floats.get(skipped..)?);
    (0..2).find_map(attempt).unwrap_or_default()
}

struct Fixing<'a> {
    /// The float solution, given what has been fixed.
    estimate: Estimate,
    before: &'a [Fixed],
    /// For each band, the satellite from which the cycles count, and its ambiguity's place.
    pivots: BTreeMap<u8, (Sat, usize)>,
    fixed: Vec<Fixed>,
}

impl<'a> Fixing<'a> {
    fn new(estimate: &Estimate, before: &'a [Fixed]) -> Self {
        Self { estimate: estimate.clone(), before, pivots: BTreeMap::new(), fixed: Vec::new() }
    }

    fn run(mut self, floats: &[Floats]) -> Option<Vec<Fixed>> {
        let mut left: Vec<&Floats> = floats.iter().collect();
        for _ in 0..2 {
            // A further band may be off by a quarter cycle where the best pair is not.
            left.retain(|one| {
                let pair = one.bands.get(..2).filter(|_| one.bands.len() > 2);
                !(self.fix(one.sat, &one.bands) || pair.is_some_and(|pair| self.fix(one.sat, pair)))
            });
        }
        (floats.len() - left.len() >= MIN_SATELLITES).then_some(self.fixed)
    }

    /// Fixes these bands of a satellite together, or none.
    fn fix(&mut self, sat: Sat, bands: &[(u8, usize)]) -> bool {
        let (known, new): (Vec<_>, Vec<_>) =
            bands.iter().partition(|(band, _)| self.pivots.contains_key(band));
        if !self.pivots.is_empty() {
            let Some(integers) = self.search(sat, &known) else { return false };
            for (&(band, place), integer) in known.iter().zip(integers) {
                let terms = vec![(place, 1.0), (self.pivots[&band].1, -1.0)];
                self.estimate.update(&Observation { terms, value: integer, variance: 1e-6 });
                self.fixed.push((sat, band, integer as i32));
            }
        }
        for (band, place) in new {
            self.pivots.insert(band, (sat, place));
            self.fixed.push((sat, band, 0));
        }
        true
    }

    /// The integers against the pivots, if they pass the tests.
    fn search(&self, sat: Sat, bands: &[(u8, usize)]) -> Option<Vec<f64>> {
        let (Estimate { state, covariance: of }, count) = (&self.estimate, bands.len());
        let ends = |at: usize| (bands[at].1, self.pivots[&bands[at].0].1);
        let floats = DVector::from_fn(count, |at, _| state[ends(at).0] - state[ends(at).1]);
        let covariance = DMatrix::from_fn(count, count, |row, column| {
            let ((a, b), (c, d)) = (ends(row), ends(column));
            of[a][c] - of[a][d] - of[b][c] + of[b][d]
        });
        let limit = MAX_DISTANCES[count.checked_sub(1)?.min(MAX_DISTANCES.len() - 1)];
        let [best, second] = Decorrelated::new(&floats, &covariance)?.search()?;
        let was = |sat: Sat, band: u8| {
            let found = self.before.binary_search_by_key(&(sat, band), |one| (one.0, one.1));
            found.ok().map(|at| f64::from(self.before[at].2))
        };
        let is_kept = bands.iter().zip(&best.integers).all(|(&(band, _), &integer)| {
            was(sat, band)
                .zip(was(self.pivots[&band].0, band))
                .is_some_and(|(a, b)| a - b == integer)
        });
        let (margin, limit) =
            if is_kept { (KEPT_MARGIN, 2.0 * limit) } else { (NEW_MARGIN, limit) };
        (best.distance <= limit && second.distance - best.distance >= margin)
            .then_some(best.integers)
    }
}

//! The vertical electron content as spherical harmonics.
//!
//! Two things keep the map tame where no station looks. Each station adds what it saw overhead in
//! the last day, which the Sun-fixed frame spreads round its latitude. And a prior gives each degree
//! the size that it has in the real ionosphere.

use std::collections::VecDeque;

use gratdiff_algebra::columns::times;
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::vtec::{PiercePoint, basis, terms};
use gratdiff_wire::ledger::{Ledger, Map};
use gratdiff_wire::slow::harmonic;
use gratdiff_wire::solution::Vtec;
use gratdiff_wire::term::{Term, Unknown};
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::minimum::minimum;
use super::slant::HEIGHT_M;

/// A term of degree 12 fills 62 kB.
const MAX_DEGREE: u8 = 12;
/// The prior of the mean content, and the size of a coefficient of degree 1.
const MEAN_TECU: (f64, f64) = (20.0, 30.0);
const FIRST_DEGREE_TECU: f64 = 10.0;
/// A coefficient's size falls with this power of its degree.
const DECAY: f64 = 1.5;
/// A map cannot follow the detail in one station's sky, so that counts as this many measurements.
const INDEPENDENT: f64 = 8.0;
/// What the map is taken to leave out before its misfit is known, and at least.
const FIRST_MISFIT_TECU: f64 = 4.0;
const LEAST_MISFIT_TECU: f64 = 1.0;
/// A station whose own level is less sure than this has nothing to say yet.
const UNLEVELLED_TECU: f64 = 15.0;
/// No ionosphere gives a content outside this range, noise included.
const POSSIBLE_TECU: std::ops::Range<f64> = -30.0..400.0;
const HISTORY_STEP_S: f64 = 3600.0;
const HISTORY_S: f64 = 86_400.0;
/// An old content differs from that at its place under the Sun today by this much, plus this share.
const AGED_TECU: f64 = 5.0;
const AGED_SHARE: f64 = 0.5;
/// A map that the stations have not renewed for this long is not published.
const MAX_AGE_S: f64 = 1000.0;

/// The vertical content at one pierce point.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Content {
    pub time: GpsTime,
    pub latitude_rad: f64,
    pub longitude_rad: f64,
    pub mapping: f64,
    pub vertical_tecu: f64,
    pub variance_tecu2: f64,
}

impl Content {
    fn basis(&self, degree: u8, values: &mut Vec<f64>) {
        let Self { latitude_rad, longitude_rad, mapping, .. } = *self;
        basis(
            degree,
            degree,
            &PiercePoint { latitude_rad, longitude_rad, mapping },
            self.time,
            values,
        );
    }
}

/// The content overhead, once an hour.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct History(VecDeque<Content>);

impl History {
    pub fn note(&mut self, contents: &[Content], shared_tecu2: f64) {
        if shared_tecu2 > AGED_TECU * AGED_TECU {
            return;
        }
        let highest = contents.iter().min_by(|a, b| a.mapping.total_cmp(&b.mapping));
        let Some(&new) = highest.filter(|one| POSSIBLE_TECU.contains(&one.vertical_tecu)) else {
            return;
        };
        self.0.retain(|old| new.time.seconds_since(old.time).abs() < HISTORY_S);
        if self.0.back().is_none_or(|last| new.time.seconds_since(last.time) >= HISTORY_STEP_S) {
            self.0.push_back(new);
        }
    }
}

/// The degree that a network supports: about two coefficients for each station.
pub(super) fn degree(agents: usize) -> u8 {
    (2 * agents).isqrt().clamp(2, MAX_DEGREE.into()) as u8
}

/// The number of each coefficient's unknown, in SSR's order.
fn numbers(degree: u8) -> impl Iterator<Item = usize> {
    let part = move |sine: bool| {
        let orders = u8::from(sine)..=degree;
        orders.flat_map(move |m| (m..=degree).map(move |n| harmonic(n, m, sine) as usize))
    };
    part(false).chain(part(true))
}

/// A map's coefficients in the order of their unknowns.
pub(crate) fn by_harmonic(map: &Map) -> Vec<f64> {
    let mut values = vec![0.0; map.coefficients_tecu.len()];
    let numbered = numbers(map.degree).zip(&map.coefficients_tecu);
    numbered.for_each(|(number, &tecu)| values[number] = tecu.into());
    values
}

/// A station's cost over the coefficients. A slant error of the variance `shared_tecu2`, its
/// receiver's bias, is eliminated from it.
pub(super) fn term(
    degree: u8,
    contents: &[Content],
    shared_tecu2: f64,
    history: &History,
    ledger: &Ledger,
) -> Option<Term> {
    let possible = contents.iter().all(|one| POSSIBLE_TECU.contains(&one.vertical_tecu));
    if !(possible && shared_tecu2 < UNLEVELLED_TECU.powi(2)) {
        return None;
    }
    let last_tecu = ledger.map.as_ref().and_then(|map| map.misfit_tecu);
    let misfit_tecu = last_tecu.map_or(FIRST_MISFIT_TECU, f64::from).max(LEAST_MISFIT_TECU);
    let misfit_tecu2 = misfit_tecu.powi(2) * (contents.len() as f64 / INDEPENDENT).max(1.0);
    let new =
        contents.iter().map(|one| (one, one.variance_tecu2 + misfit_tecu2, 1.0 / one.mapping));
    let old = history.0.iter().map(|one| {
        (one, (AGED_TECU + AGED_SHARE * one.vertical_tecu.abs()).powi(2) + misfit_tecu2, 0.0)
    });
    let (size, rows) = (terms(degree, degree), contents.len() + history.0.len());
    let mut design = DMatrix::zeros(size, rows);
    let (mut observed, mut shared) = (DVector::zeros(rows), DVector::zeros(rows));
    let (numbers, mut values): (Vec<usize>, _) = (numbers(degree).collect(), Vec::new());
    for (row, (content, variance_tecu2, share)) in new.chain(old).enumerate() {
        let scale = variance_tecu2.sqrt().recip();
        content.basis(degree, &mut values);
        numbers
            .iter()
            .zip(&values)
            .for_each(|(&number, value)| design[(number, row)] = scale * value);
        (observed[row], shared[row]) = (scale * content.vertical_tecu, scale * share);
    }
    let (coupling, gain) =
        (&design * &shared, 1.0 / (shared.norm_squared() + 1.0 / (shared_tecu2 + 1.0)));
    let mut gradient = &coupling * (gain * shared.dot(&observed)) - &design * &observed;
    let mut curvature = &design * design.transpose();
    curvature.ger(-gain, &coupling, &coupling, 1.0);
    // Most directions have no curvature, and rounding to f32 must not give them a negative one.
    let ridge = 1e-8 * curvature.trace();
    (0..size).for_each(|index| curvature[(index, index)] += ridge);
    // About the last map, so that an error of the curvature counts only against the map's change.
    let last = ledger.map.as_ref().filter(|map| map.degree == degree);
    let point = last.map_or_else(|| vec![0.0; size], by_harmonic);
    gradient += times(&curvature, &point);
    let unknowns = (0..size as u32).map(Unknown).collect();
    Some(Term::new(unknowns, point, gradient.data.into(), &curvature))
}

/// How many contents there are, and the sum of their squared distances from the last map.
pub(super) fn misfit(contents: &[Content], ledger: &Ledger) -> [f32; 2] {
    let Some(map) = &ledger.map else { return [0.0; 2] };
    let mut values = Vec::new();
    let square = |content: &Content| {
        content.basis(map.degree, &mut values);
        let parts = values.iter().zip(&map.coefficients_tecu);
        let mapped_tecu: f64 = parts.map(|(value, &tecu)| value * f64::from(tecu)).sum();
        (content.vertical_tecu - mapped_tecu.max(0.0)).powi(2).min(1e4)
    };
    [contents.len() as f32, contents.iter().map(square).sum::<f64>() as f32]
}

/// Solves the mixed term.
pub(super) fn agree(ledger: &mut Ledger, term: &Term, [count, squares]: [f32; 2], factor: f64) {
    let size = term.unknowns.len();
    let prior = |number: usize| match number.isqrt() {
        0 => MEAN_TECU,
        degree => (0.0, FIRST_DEGREE_TECU / (degree as f64).powf(DECAY)),
    };
    let Some(estimates) = minimum(term, factor, &(0..size).map(prior).collect::<Vec<_>>()) else {
        return;
    };
    let degree = (size.isqrt() - 1) as u8;
    ledger.map = Some(Map {
        time: ledger.time,
        degree,
        coefficients_tecu: numbers(degree).map(|number| estimates[number][0]).collect(),
        misfit_tecu: (count > 0.0).then(|| (squares / count).sqrt().min(100.0)),
    });
}

/// The map, while it is fresh and its quality is known.
pub(crate) fn published(ledger: &Ledger) -> Option<Vtec> {
    let map = ledger.map.as_ref().filter(|map| ledger.time.seconds_since(map.time) < MAX_AGE_S)?;
    Some(Vtec {
        height_m: HEIGHT_M,
        degree: map.degree,
        coefficients_tecu: map.coefficients_tecu.iter().copied().map(f64::from).collect(),
        quality_tecu: map.misfit_tecu?.into(),
    })
}

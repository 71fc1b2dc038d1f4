//! The curvature rule: H travels with z and the tracker g, and its inverse replaces the step size.

use gratdiff_algebra::columns::times;
use gratdiff_wire::term::{Entry, Term, Unknown, row_start};
use nalgebra::DMatrix;

use super::Layout;

/// The weighted sum of terms, over all their unknowns.
///
/// Each gradient is first moved to a common point: g + H (z − z₀). The same parts in the same order
/// give the same bits at every node.
pub fn mix<E: Entry>(parts: &[(f64, &Term<E>)]) -> Term<E> {
    mix_laid_out(parts, &Layout::of(parts.iter().map(|part| part.1)))
}

/// [`mix`], for a caller that needs the parts' layout too.
pub(crate) fn mix_laid_out<E: Entry>(parts: &[(f64, &Term<E>)], layout: &Layout) -> Term<E> {
    let size = layout.unknowns.len();
    // A row sum is the weight of the prior, so the node that is surest of a point supplies it.
    let mut point = vec![0.0; size];
    let mut surest = vec![f64::NEG_INFINITY; size];
    for ((_, term), places) in parts.iter().zip(layout.parts()) {
        for (index, &place) in places.iter().enumerate() {
            if term.row_sums[index] > 2.0 * surest[place] {
                (point[place], surest[place]) = (term.point[index], term.row_sums[index].max(0.0));
            }
        }
    }

    let (mut gradient, mut row_sums) = (vec![0.0; size], vec![0.0; size]);
    let mut couplings = vec![E::default(); row_start(size)];
    for (&(weight, term), places) in parts.iter().zip(layout.parts()) {
        let offset = places.iter().zip(&term.point).map(|(&place, from)| point[place] - from);
        let moved = term.gradient_at(&offset.collect::<Vec<_>>());
        for (&place, (moved, row_sum)) in places.iter().zip(moved.iter().zip(&term.row_sums)) {
            gradient[place] += weight * moved;
            row_sums[place] += weight * row_sum;
        }
        let weight = E::nearest(weight);
        if places.len() == size {
            couplings
                .iter_mut()
                .zip(&term.couplings)
                .for_each(|(sum, &entry)| *sum += weight * entry);
            continue;
        }
        for (index, &place) in places.iter().enumerate() {
            let row = &mut couplings[row_start(place)..];
            term.row(index)
                .iter()
                .zip(places)
                .for_each(|(&entry, &column)| row[column] += weight * entry);
        }
    }
    Term { unknowns: layout.unknowns.clone(), point, gradient, row_sums, couplings }
}

fn is_shaped<E>(term: &Term<E>) -> bool {
    let size = term.unknowns.len();
    [&term.point, &term.gradient, &term.row_sums].iter().all(|part| part.len() == size)
        && term.couplings.len() == row_start(size)
}

/// The minimum of a term, and its covariance H⁻¹.
#[derive(Debug, Default)]
pub struct Minimum {
    /// The unknowns, in rising order.
    pub unknowns: Vec<Unknown>,
    /// Their values.
    pub values: Vec<f64>,
    /// Their covariance.
    pub covariance: DMatrix<f64>,
}

impl Minimum {
    /// Minimises `weight` times the term; `None` unless its parts fit each other and its curvature
    /// is positive definite.
    pub fn of<E: Entry>(term: &Term<E>, weight: f64) -> Option<Self> {
        is_shaped(term).then_some(())?;
        let covariance = gratdiff_algebra::dense::inverse(term.upper_triangle(weight))?;
        let mut step = times(&covariance, &term.gradient) * -weight;
        // A second step wins back the digits that an explicit inverse loses.
        step -= times(&covariance, &term.gradient_at(step.as_slice())) * weight;
        let values: Vec<f64> =
            term.point.iter().zip(&step).map(|(from, step)| from + step).collect();
        let finite = values.iter().all(|value| value.is_finite());
        finite.then(|| Self { unknowns: term.unknowns.clone(), values, covariance })
    }

    /// Where an unknown stands.
    pub fn place(&self, unknown: Unknown) -> Option<usize> {
        self.unknowns.binary_search(&unknown).ok()
    }
}

/// The paper's C-BLUE: all terms summed and solved in one place.
pub fn central<'a>(terms: impl IntoIterator<Item = &'a Term<f64>>) -> Option<Minimum> {
    let part = |term: &'a Term<f64>| {
        let is_sorted = term.unknowns.is_sorted_by(|first, second| first < second);
        (is_shaped(term) && is_sorted).then_some((1.0, term))
    };
    Minimum::of(&mix(&terms.into_iter().map(part).collect::<Option<Vec<_>>>()?), 1.0)
}

/// A node under the curvature rule.
///
/// A step only changes the point about which the node's quadratic is written, so a node that needs
/// no estimate between rounds may step once, after the last. Agents do that.
#[derive(Clone, Debug)]
pub struct CurvatureNode<E = f32> {
    term: Term<E>,
}

impl<E: Entry> CurvatureNode<E> {
    /// A node that begins with its own term.
    pub fn new(term: Term<E>) -> Self {
        Self { term }
    }

    /// What the node sends: its z, its tracker g and its combined H.
    pub fn message(&self) -> &Term<E> {
        &self.term
    }

    /// Takes one round's weighted messages, the node's own among them.
    pub fn combine(&mut self, parts: &[(f64, &Term<E>)]) {
        self.term = mix(parts);
    }

    /// Steps by −H⁻¹ g. Stays, and gives `false`, while H is singular.
    pub fn step(&mut self) -> bool {
        let Some(minimum) = Minimum::of(&self.term, 1.0) else { return false };
        let step: Vec<f64> =
            minimum.values.iter().zip(&self.term.point).map(|(to, from)| to - from).collect();
        self.term.gradient = self.term.gradient_at(&step);
        self.term.point = minimum.values;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_malformed_term_has_no_minimum() {
        let unknowns = (0..3).map(Unknown).collect();
        let good = Term::<f64>::new(unknowns, vec![0.0; 3], vec![1.0; 3], &DMatrix::identity(3, 3));
        assert_eq!(Minimum::of(&good, 1.0).unwrap().values, [-1.0; 3]);
        let damages: [fn(&mut Term<f64>); 5] = [
            |term| term.unknowns.push(Unknown(7)),
            |term| term.point.clear(),
            |term| term.gradient.push(0.0),
            |term| term.row_sums.truncate(2),
            |term| term.couplings.truncate(1),
        ];
        for damage in damages {
            let mut bad = good.clone();
            damage(&mut bad);
            assert!(Minimum::of(&bad, 1.0).is_none() && central([&good, &bad]).is_none());
        }
    }
}

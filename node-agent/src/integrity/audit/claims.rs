//! Tests one station's term against the solution of all, and takes out what is contradicted.

use gratdiff_wire::round::Summary;
use gratdiff_wire::term::{Entry, Term};
use nalgebra::DVector;

use crate::blocks::network::Network;

/// Unless some station's residual exceeds this, no station needs the full test.
pub(super) const SCREEN_SIGMAS: f64 = 3.0;
/// What is left of a residual's variance where the station alone decides the clock.
const MIN_REDUNDANCY: f64 = 0.01;

/// A term's gradient at the network's clocks.
pub(super) struct Pull<'a> {
    /// Where the term's clocks stand among the network's.
    places: &'a [usize],
    pub gradient: Vec<f64>,
}

impl<'a> Pull<'a> {
    pub fn of<E: Entry>(term: &Term<E>, places: &'a [usize], network: &Network) -> Self {
        Self::at(term, places, |place| network.clocks[place].value_m)
    }

    /// The same term's gradient at the predicted clocks.
    pub fn at_start<E: Entry>(&self, term: &Term<E>, all: &Term<E>) -> Self {
        Self::at(term, self.places, |place| all.point[place])
    }

    fn at<E: Entry>(term: &Term<E>, places: &'a [usize], clock_m: impl Fn(usize) -> f64) -> Self {
        let offset = places.iter().zip(&term.point).map(|(&place, from)| clock_m(place) - from);
        Self { gradient: term.gradient_at(&offset.collect::<Vec<_>>()), places }
    }

    /// Baarda's test of each clock: how far the term lies from all others, in standard deviations.
    ///
    /// The gradient at the solution has the covariance H − H C H.
    pub fn sigmas<E: Entry>(&self, term: &Term<E>, network: &Network) -> Vec<f64> {
        let curvature = term.curvature();
        let moved = network.covariance_of(self.places) * &curvature;
        let sigmas = |(index, gradient): (usize, &f64)| {
            let own = curvature[(index, index)].max(1e-30);
            let variance = own - curvature.column(index).dot(&moved.column(index));
            gradient.abs() / variance.max(MIN_REDUNDANCY * own).sqrt()
        };
        self.gradient.iter().enumerate().map(sigmas).collect()
    }
}

/// The summary that the station would have sent without one of its satellites.
pub(super) fn without<E: Entry>(summary: &Summary<E>, index: usize) -> Summary<E> {
    let term = &summary.clocks;
    let mut curvature = term.curvature();
    let column = curvature.column(index).into_owned();
    let pivot = column[index].max(1e-30);
    curvature.ger(-1.0 / pivot, &column, &column, 1.0);
    let gradient =
        DVector::from_column_slice(&term.gradient) - &column * (term.gradient[index] / pivot);
    let mut rest = Summary { clocks: Term::default(), ..summary.clone() };
    let (mut unknowns, mut point) = (term.unknowns.clone(), term.point.clone());
    unknowns.remove(index);
    point.remove(index);
    rest.tallies.remove(index);
    let curvature = curvature.remove_row(index).remove_column(index);
    rest.clocks = Term::new(unknowns, point, gradient.remove_row(index).data.into(), &curvature);
    rest
}

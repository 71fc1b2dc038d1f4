//! Spares the agents of one process from inverting the same matrix one after another.
//!
//! All agents end an epoch with the same term, and many often share a host. A term is only ever
//! given the minimum of one that equals it, so an agent's result is what it would find alone.

use std::cell::RefCell;
use std::sync::Arc;

use gratdiff_wire::term::{Entry, Term};

use super::Minimum;

/// A term, its weight and their minimum.
type Solved = (Term<f64>, f64, Arc<Minimum>);

thread_local! {
    static LAST: RefCell<Option<Solved>> = const { RefCell::new(None) };
}

/// [`Minimum::of`], unless this thread has just found it.
pub(crate) fn shared_minimum<E: Entry>(term: &Term<E>, weight: f64) -> Option<Arc<Minimum>> {
    LAST.with_borrow_mut(|last| {
        if !last.as_ref().is_some_and(|last| last.1 == weight && term.equals(&last.0)) {
            *last = Minimum::of(term, weight).map(|found| (term.cast(), weight, Arc::new(found)));
        }
        last.as_ref().map(|last| last.2.clone())
    })
}

#[cfg(test)]
mod tests {
    use gratdiff_wire::term::Unknown;
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn only_an_equal_term_gets_the_last_minimum() {
        let curvature = DMatrix::from_row_slice(2, 2, &[2.0, -1.0, -1.0, 2.0]);
        let term: Term =
            Term::new(vec![Unknown(0), Unknown(1)], vec![0.0; 2], vec![1.0, 2.0], &curvature);
        let changes: [fn(&mut Term, &mut f64); 6] = [
            |term, _| term.unknowns[1] = Unknown(2),
            |term, _| term.point[1] += 1e-9,
            |term, _| term.gradient[1] += 1e-9,
            |term, _| term.row_sums[1] += 1e-9,
            |term, _| term.couplings[0] += 1e-6,
            |_, weight| *weight += 1e-9,
        ];
        for change in changes {
            let first = shared_minimum(&term, 1.0).unwrap();
            assert!(Arc::ptr_eq(&first, &shared_minimum(&term.clone(), 1.0).unwrap()));
            let (mut other, mut weight) = (term.clone(), 1.0);
            change(&mut other, &mut weight);
            assert!(!Arc::ptr_eq(&first, &shared_minimum(&other, weight).unwrap()));
        }
    }
}

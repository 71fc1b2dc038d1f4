//! Where the unknowns of several terms stand among those of all.

use gratdiff_algebra::sorted::merge;
use gratdiff_wire::term::{Term, Unknown};

/// Where each of `part` stands in `whole`. Both are sorted, and `whole` holds all of `part`.
pub fn places(part: &[Unknown], whole: &[Unknown]) -> Vec<usize> {
    walk(part, whole).collect()
}

fn walk(part: &[Unknown], whole: &[Unknown]) -> impl Iterator<Item = usize> {
    let mut next = 0;
    part.iter().map(move |unknown| {
        while whole[next] < *unknown {
            next += 1;
        }
        next
    })
}

/// The unknowns of a mixture, and each part's places among them.
pub(crate) struct Layout {
    pub unknowns: Vec<Unknown>,
    /// One part's after another's.
    places: Vec<usize>,
    lengths: Vec<usize>,
}

impl Layout {
    pub fn of<'a, E: 'a>(terms: impl Iterator<Item = &'a Term<E>> + Clone) -> Self {
        let lengths: Vec<usize> = terms.clone().map(|term| term.unknowns.len()).collect();
        let total = lengths.iter().sum();
        let (mut unknowns, mut places) = (Vec::with_capacity(total), Vec::with_capacity(total));
        for term in terms.clone() {
            merge(&mut unknowns, term.unknowns.iter().copied(), |&unknown| unknown, |_, _| ());
        }
        terms.for_each(|term| places.extend(walk(&term.unknowns, &unknowns)));
        Self { unknowns, places, lengths }
    }

    /// Each part's places.
    pub fn parts(&self) -> impl Iterator<Item = &[usize]> {
        let mut rest = self.places.as_slice();
        self.lengths.iter().filter_map(move |&length| rest.split_off(..length))
    }
}

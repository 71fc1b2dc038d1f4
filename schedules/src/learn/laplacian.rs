//! Solves systems in the Laplacian of a sparse weighted graph whose links stay the same.

use std::collections::BTreeSet;

/// A sparse LDLᵀ factorisation. Pivots are sums of link weights, never differences (Grassmann,
/// Taksar and Heyman 1985), so it stays accurate when weights span many orders of magnitude, and
/// the last vertex of each connected part gets a pivot of exactly zero.
#[derive(Clone)]
pub struct Laplacian {
    /// Each vertex's place in the order of elimination.
    place: Vec<usize>,
    /// By place: the later places that it is linked to once the earlier are gone, with weights.
    later: Vec<Vec<(usize, f64)>>,
    pivots: Vec<f64>,
    /// Where each link's weight goes in `later`.
    slots: Vec<(usize, usize)>,
}

impl Laplacian {
    /// Orders the vertices by minimum degree, and lays out the factor.
    pub fn new(size: usize, links: &[(usize, usize)]) -> Self {
        let mut linked = vec![BTreeSet::new(); size];
        for &(a, b) in links {
            linked[a].insert(b);
            linked[b].insert(a);
        }
        let mut left: Vec<usize> = (0..size).collect();
        let (mut place, mut cliques) = (vec![0; size], Vec::new());
        while let Some(next) = (0..left.len()).min_by_key(|&index| linked[left[index]].len()) {
            let vertex = left.swap_remove(next);
            let clique = std::mem::take(&mut linked[vertex]);
            for &member in &clique {
                linked[member].remove(&vertex);
                linked[member].extend(clique.iter().filter(|&&other| other != member));
            }
            place[vertex] = cliques.len();
            cliques.push(clique);
        }
        let row = |clique: &BTreeSet<usize>| -> Vec<(usize, f64)> {
            let places: BTreeSet<usize> = clique.iter().map(|&vertex| place[vertex]).collect();
            places.into_iter().map(|place| (place, 0.0)).collect()
        };
        let later: Vec<_> = cliques.iter().map(row).collect();
        let slot = |&(a, b): &(usize, usize)| {
            let (first, second) = (place[a].min(place[b]), place[a].max(place[b]));
            (first, later[first].partition_point(|entry| entry.0 < second))
        };
        Self { slots: links.iter().map(slot).collect(), place, later, pivots: vec![0.0; size] }
    }

    /// Factorises for these weights, one for each link.
    pub fn factorise(&mut self, weights: &[f64]) {
        self.later.iter_mut().flatten().for_each(|entry| entry.1 = 0.0);
        for (&(row, column), weight) in self.slots.iter().zip(weights) {
            self.later[row][column].1 = *weight;
        }
        for place in 0..self.later.len() {
            let (done, rest) = self.later.split_at_mut(place + 1);
            let row = &done[place];
            let pivot: f64 = row.iter().map(|entry| entry.1).sum();
            self.pivots[place] = pivot;
            for (index, &(first, weight)) in row.iter().enumerate().filter(|entry| entry.1.1 > 0.0)
            {
                let share = weight / pivot;
                let mut targets = rest[first - place - 1].iter_mut();
                for &(second, other_weight) in &row[index + 1..] {
                    if let Some(target) = targets.find(|target| target.0 == second) {
                        target.1 += share * other_weight;
                    }
                }
            }
        }
    }

    /// Potentials x with L x = `sources`, which must sum to zero over each connected part.
    pub fn solve(&self, sources: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; sources.len()];
        for (&place, source) in self.place.iter().zip(sources) {
            values[place] = *source;
        }
        let over_pivot = |value: f64, place: usize| {
            if self.pivots[place] > 0.0 { value / self.pivots[place] } else { 0.0 }
        };
        for (place, row) in self.later.iter().enumerate() {
            let share = over_pivot(values[place], place);
            row.iter().for_each(|&(other, weight)| values[other] += weight * share);
        }
        for (place, row) in self.later.iter().enumerate().rev() {
            let inflow: f64 = row.iter().map(|&(other, weight)| weight * values[other]).sum();
            values[place] = over_pivot(values[place] + inflow, place);
        }
        self.place.iter().map(|&place| values[place]).collect()
    }
}

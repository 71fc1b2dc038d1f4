//! Orders stations so that each block of the exact overlay is a region.
//!
//! Neighbours see the same satellites, so a region's message holds only a part of the sky, and its
//! curvature that part squared. Its links are short, too.

use crate::overlay::{self, GROUP_SIZE};

/// A place in whole kilometres from the Earth's centre, which every host rounds alike.
pub type Place = [i32; 3];

/// The indices of `places`, in the order in which [`overlay::exact`] should have them.
///
/// Equal places keep their order, and so does a network that meets in a single round.
pub fn order(places: &[Place]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..places.len()).collect();
    if places.len() > overlay::ALL_TO_ALL_LIMIT {
        let (bounds, depth) = overlay::first_groups(places.len(), GROUP_SIZE);
        divide(&bounds, depth, places, &mut order);
    }
    order
}

/// Divides the groups between `bounds` into the blocks of a layer, and those in turn.
fn divide(bounds: &[usize], depth: usize, places: &[Place], order: &mut [usize]) {
    if depth == 0 {
        return;
    }
    let blocks = overlay::blocks(bounds, GROUP_SIZE + 1, depth);
    halve(&blocks, places, order);
    blocks.iter().for_each(|block| divide(block, depth - 1, places, order));
}

/// Cuts across the longest side until each block has a region.
fn halve(blocks: &[&[usize]], places: &[Place], order: &mut [usize]) {
    let [first, .., last] = blocks else { return };
    let members = &mut order[first[0]..last[last.len() - 1]];
    let extent = |&axis: &usize| {
        let along = || members.iter().map(|&member| i64::from(places[member][axis]));
        along().max().zip(along().min()).map(|(most, least)| most - least)
    };
    let axis = (0..3).max_by_key(extent).unwrap_or(0);
    members.sort_by_key(|&member| (places[member][axis], member));
    let (before, after) = blocks.split_at(blocks.len() / 2);
    halve(before, places, order);
    halve(after, places, order);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_block_of_the_overlay_gets_one_cluster() {
        // 4 continents of 5 towns of 5 stations, listed so that no two neighbours are adjacent.
        let place = |node: i32| {
            let (continent, town, station) = (node % 4, node / 4 % 5, node / 20);
            [4000 * (continent % 2), 5000 * (continent / 2) + station, 100 * town]
        };
        let order = order(&(0..100).map(place).collect::<Vec<_>>());
        let is_one = |size: usize, clusters: usize| {
            order.chunks(size).all(|run| run.iter().all(|n| n % clusters == run[0] % clusters))
        };
        assert!(is_one(25, 4) && is_one(5, 20), "{order:?}");
    }

    #[test]
    fn nobody_is_lost_and_unknown_places_change_nothing() {
        for count in (0..130).chain([997]) {
            assert!(order(&vec![[0; 3]; count]).into_iter().eq(0..count));
            let place = |node: i32| [node * 37 % 101, i32::MIN + node, i32::MAX - node * node];
            let mut order = order(&(0..count as i32).map(place).collect::<Vec<_>>());
            order.sort_unstable();
            assert!(order.into_iter().eq(0..count));
        }
    }
}

//! Schedules that average exactly, for networks in which any node can reach any other.
//!
//! The first layer averages within runs of consecutive nodes. Each later layer merges a few
//! neighbouring blocks whose members already hold their block's mean. Blocks of equal size merge
//! in all-to-all groups with one member from each; unequal ones share out their weight by the
//! overlap of intervals, which keeps the layer doubly stochastic for any number of nodes.

use std::ops::Range;

use crate::{Layer, Schedule};

/// Up to this many nodes [`exact`] is a single all-to-all round.
pub const ALL_TO_ALL_LIMIT: usize = 24;
/// The group size of [`exact`] in larger networks.
pub const GROUP_SIZE: usize = 5;

type Weights = Vec<(usize, usize, f64)>;

/// The default schedule: one all-to-all round for a small network, groups of about five above.
pub fn exact(nodes: Vec<String>) -> Schedule {
    let size = usual_group_size(nodes.len());
    with_group_size(nodes, size)
}

fn usual_group_size(count: usize) -> usize {
    if count <= ALL_TO_ALL_LIMIT { count.max(2) } else { GROUP_SIZE }
}

/// For each layer of [`exact`] on `count` nodes, the blocks that it merges with that of `node`, which
/// is among them. All members of a block enter the layer with the same value.
pub fn merges(count: usize, node: usize) -> Vec<Vec<Range<usize>>> {
    let size = usual_group_size(count);
    let (all, depth) = first_groups(count, size);
    let span = |bounds: &[usize]| bounds[0]..bounds[bounds.len() - 1];
    let (mut bounds, mut merges) = (&all[..], Vec::new());
    for layer in (1..=depth).rev() {
        let blocks = blocks(bounds, size + 1, layer);
        merges.push(blocks.iter().copied().map(span).collect());
        bounds = blocks.into_iter().find(|block| span(block).contains(&node)).unwrap_or(bounds);
    }
    merges.push(span(bounds).map(|member| member..member + 1).collect());
    merges.reverse();
    merges
}

/// An exact schedule whose first groups have about `size` members, and whose later layers merge at
/// most `size + 1` blocks. A size below 2 counts as 2.
pub fn with_group_size(nodes: Vec<String>, size: usize) -> Schedule {
    let count = nodes.len();
    let size = size.min(count).max(2);
    let (bounds, depth) = first_groups(count, size);
    let mut weights = vec![Weights::new(); 1 + depth];
    average(&bounds, size + 1, &mut weights);
    Schedule { nodes, layers: weights.into_iter().map(|layer| Layer::new(count, layer)).collect() }
}

/// The bounds of the first layer's groups, and how many layers follow it.
pub(crate) fn first_groups(count: usize, size: usize) -> (Vec<usize>, usize) {
    let groups = group_count(count, size);
    ((0..=groups).map(|group| group * count / groups).collect(), merge_depth(groups, size + 1))
}

/// How many first groups: fewest rounds first, then equal blocks, then nearest the size asked for.
///
/// Groups have `size` members, give or take one. They may have more if that makes all blocks equal:
/// the first messages are the smallest, and unequal blocks double the number of the later ones.
fn group_count(nodes: usize, size: usize) -> usize {
    let widest = size + 1;
    let fewest = nodes.div_ceil(widest).max(1);
    let most = nodes / (size - 1).max(2);
    let rounds = merge_depth(fewest, widest);
    let is_even = |groups: usize| {
        nodes.is_multiple_of(groups)
            && has_equal_blocks(&Vec::from_iter(0..=groups), widest, rounds)
    };
    let wider = (nodes.div_ceil(2 * size - 2).max(1)..fewest)
        .filter(|&groups| merge_depth(groups, widest) == rounds && is_even(groups));
    let cost = |&groups: &usize| {
        let depth = merge_depth(groups, widest);
        let even = depth == rounds && is_even(groups);
        (depth, !even, !nodes.is_multiple_of(groups), nodes.abs_diff(groups * size))
    };
    (fewest..=most).chain(wider).min_by_key(cost).unwrap_or(fewest)
}

fn has_equal_blocks(bounds: &[usize], widest: usize, depth: usize) -> bool {
    depth == 0 || {
        let blocks = blocks(bounds, widest, depth);
        blocks.iter().all(|block| block.len() == blocks[0].len())
            && has_equal_blocks(blocks[0], widest, depth - 1)
    }
}

fn merge_depth(groups: usize, widest: usize) -> usize {
    std::iter::successors(Some(1), |reach| Some(reach * widest))
        .take_while(|&reach| reach < groups)
        .count()
}

/// Adds to `layers` what averages the groups between consecutive `bounds`.
fn average(bounds: &[usize], widest: usize, layers: &mut [Weights]) {
    let groups = bounds.len() - 1;
    let Some((last, earlier)) = layers.split_last_mut() else { return };
    if earlier.is_empty() {
        let singles: Vec<_> = (bounds[0]..bounds[groups]).map(|node| node..node + 1).collect();
        return merge(&singles, last);
    }
    let mut members = Vec::new();
    for block in blocks(bounds, widest, earlier.len()) {
        average(block, widest, earlier);
        members.push(block[0]..block[block.len() - 1]);
    }
    merge(&members, last);
}

/// The blocks that the layer at `depth` merges, each as the bounds of its groups.
pub(crate) fn blocks(bounds: &[usize], widest: usize, depth: usize) -> Vec<&[usize]> {
    let groups = bounds.len() - 1;
    let balanced = (groups as f64).powf(1.0 / depth as f64);
    let parts = (groups.div_ceil(widest.pow(depth as u32 - 1))..=widest.min(groups))
        .min_by_key(|&parts| {
            (!groups.is_multiple_of(parts), parts.abs_diff(balanced.round() as usize))
        })
        .unwrap_or(1);
    (0..parts).map(|part| &bounds[part * groups / parts..=(part + 1) * groups / parts]).collect()
}

/// Every node takes from each block that block's share of the total: from its own block it takes
/// itself, and the other nodes queue up along the block's members and take what they overlap.
fn merge(blocks: &[Range<usize>], weights: &mut Weights) {
    let total: usize = blocks.iter().map(Range::len).sum();
    let mut queue: Vec<(f64, usize)> = blocks
        .iter()
        .flat_map(|block| {
            block
                .clone()
                .map(|node| (((node - block.start) as f64 + 0.5) / block.len() as f64, node))
        })
        .collect();
    queue.sort_by(|a, b| a.0.total_cmp(&b.0));
    for block in blocks {
        // In units of 1/total: what a receiver takes from the block, and what a member gives away.
        let (taken, given) = (block.len(), total - block.len());
        weights.extend(block.clone().map(|node| (node, node, taken as f64 / total as f64)));
        let outsiders = queue.iter().map(|entry| entry.1).filter(|node| !block.contains(node));
        for (place, receiver) in outsiders.enumerate() {
            let (from, to) = (place * taken, (place + 1) * taken);
            for member in from / given..to.div_ceil(given) {
                let overlap = to.min((member + 1) * given) - from.max(member * given);
                weights.push((receiver, block.start + member, overlap as f64 / total as f64));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(count: usize) -> Vec<String> {
        (0..count).map(|node| format!("N{node}")).collect()
    }

    fn assert_exact(schedule: &Schedule) {
        let count = schedule.nodes.len();
        assert_eq!(schedule.validate(), Ok(()), "{count} nodes");
        assert!(schedule.is_exact(), "{count} nodes");
        for layer in &schedule.layers {
            assert!((layer.worst_sum().unwrap().1 - 1.0).abs() < 1e-14);
        }
    }

    #[test]
    fn any_count_is_averaged_in_few_rounds_of_few_messages() {
        for count in (1..=260).chain([499, 997, 1000, 1297]) {
            let schedule = exact(names(count));
            assert_exact(&schedule);
            if count <= ALL_TO_ALL_LIMIT {
                assert_eq!(schedule.layers.len(), 1);
                continue;
            }
            assert_eq!(schedule.layers.len(), (count as f64 - 0.5).log(6.0).ceil() as usize);
            for node in 0..count {
                let group = schedule.layers[0].senders(node);
                let widest = if count.is_multiple_of(group.len()) { 8 } else { 6 };
                assert!((4..=widest).contains(&group.len()), "{count} nodes");
                assert_eq!(group[group.len() - 1].0 - group[0].0 + 1, group.len());
                assert!(group.iter().all(|sender| sender.1 == 1.0 / group.len() as f64));
                for layer in &schedule.layers {
                    assert!(layer.senders(node).iter().any(|sender| sender.0 == node));
                    assert!(layer.senders(node).len() <= 11, "{count} nodes");
                    assert!(layer.receivers(node).len() <= 11, "{count} nodes");
                }
            }
        }
    }

    #[test]
    fn a_node_takes_from_each_merged_block_that_block_s_share() {
        for count in [1, 2, 24, 25, 37, 100, 103, 217, 997] {
            let schedule = exact(names(count));
            for node in (0..count).step_by(1 + count / 40) {
                let merges = merges(count, node);
                assert_eq!(merges.len(), schedule.layers.len());
                for (blocks, layer) in merges.iter().zip(&schedule.layers) {
                    let total: usize = blocks.iter().map(Range::len).sum();
                    for block in blocks {
                        let from = layer.senders(node).iter().filter(|one| block.contains(&one.0));
                        let share = from.map(|one| one.1).sum::<f64>() * total as f64;
                        assert!((share - block.len() as f64).abs() < 1e-9, "{node} of {count}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_hundred_nodes_meet_in_groups_of_five_five_and_four() {
        let messages: Vec<_> = exact(names(100)).layers.iter().map(Layer::messages).collect();
        assert_eq!(messages, [400, 400, 300]);
    }

    #[test]
    fn wider_first_groups_are_taken_where_they_make_all_blocks_equal() {
        let messages: Vec<_> = exact(names(1000)).layers.iter().map(Layer::messages).collect();
        assert_eq!(messages, [7000, 4000, 4000, 4000]);
    }

    #[test]
    fn any_group_size_is_exact_and_a_cut_window_is_not() {
        for size in [0, 2, 3, 7, 10, usize::MAX] {
            (1..70).for_each(|count| assert_exact(&with_group_size(names(count), size)));
        }
        let mut cut = exact(names(100));
        cut.layers.pop();
        assert!(!cut.is_exact());
        assert_eq!(exact(Vec::new()).layers.len(), 1);
    }
}

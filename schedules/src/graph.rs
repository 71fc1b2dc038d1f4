//! The links over which nodes may talk.

use std::collections::VecDeque;

use nalgebra::Vector3;

/// An undirected graph over named nodes: the paper's mask M, less its diagonal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    nodes: Vec<String>,
    neighbours: Vec<Vec<usize>>,
}

/// A graph that falls into parts.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the graph is disconnected: it falls into {parts} parts, and no path joins {from} to {to}; \
     add a link between the parts"
)]
#[allow(missing_docs)]
pub struct Disconnected {
    pub parts: usize,
    pub from: String,
    pub to: String,
}

/// How far apart the nodes of a connected graph are, in hops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Extent {
    /// The distance between the two nodes furthest apart.
    pub diameter: usize,
    /// The distance within which the most central node reaches all.
    pub radius: usize,
}

impl Graph {
    /// A graph from pairs of indices into `nodes`. Repeats and links to oneself count for nothing.
    pub fn new(nodes: Vec<String>, links: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut neighbours = vec![Vec::new(); nodes.len()];
        for (a, b) in links.into_iter().filter(|(a, b)| a != b) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Self { nodes, neighbours }
    }

    /// Links each site to its `count` nearest, and adds the shortest links that join what is left
    /// apart (the minimum spanning tree), so the graph is always connected.
    pub fn nearest(sites: &[(String, Vector3<f64>)], count: usize) -> Self {
        let distance = |a: usize, b: usize| (sites[a].1 - sites[b].1).norm();
        let mut links = Vec::new();
        for a in 0..sites.len() {
            let mut others: Vec<_> =
                (0..sites.len()).filter(|&b| b != a).map(|b| (distance(a, b), b)).collect();
            others.sort_by(|x, y| x.0.total_cmp(&y.0));
            links.extend(others.iter().take(count).map(|other| (a, other.1)));
        }
        // Prim's algorithm: each site outside the tree, with its nearest inside.
        let mut outside: Vec<_> = (1..sites.len()).map(|b| (distance(0, b), 0, b)).collect();
        while let Some(next) =
            (0..outside.len()).min_by(|&x, &y| outside[x].0.total_cmp(&outside[y].0))
        {
            let (_, inside, joined) = outside.swap_remove(next);
            links.push((inside, joined));
            for entry in &mut outside {
                if distance(joined, entry.2) < entry.0 {
                    *entry = (distance(joined, entry.2), joined, entry.2);
                }
            }
        }
        Self::new(sites.iter().map(|site| site.0.clone()).collect(), links)
    }

    /// Every link that any of these graphs over the same nodes has.
    pub fn union(graphs: &[Self]) -> Self {
        let nodes = graphs.first().map(|graph| graph.nodes.clone()).unwrap_or_default();
        Self::new(nodes, graphs.iter().flat_map(Self::links))
    }

    /// The nodes' names.
    pub fn nodes(&self) -> &[String] {
        &self.nodes
    }

    /// A node's neighbours, by rising index.
    pub fn neighbours(&self, node: usize) -> &[usize] {
        &self.neighbours[node]
    }

    /// Each link once, the lower index first.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let from =
            |a: usize| self.neighbours[a].iter().filter(move |&&b| a < b).map(move |&b| (a, b));
        (0..self.nodes.len()).flat_map(from)
    }

    fn hops_from(&self, start: usize) -> Vec<Option<usize>> {
        let mut hops = vec![None; self.nodes.len()];
        hops[start] = Some(0);
        let mut pending = VecDeque::from([(start, 0)]);
        while let Some((node, distance)) = pending.pop_front() {
            for &next in &self.neighbours[node] {
                if hops[next].is_none() {
                    hops[next] = Some(distance + 1);
                    pending.push_back((next, distance + 1));
                }
            }
        }
        hops
    }

    /// Checks that a path joins any two nodes.
    pub fn check_connected(&self) -> Result<(), Disconnected> {
        let mut reached = vec![false; self.nodes.len()];
        let mut firsts = Vec::new();
        while let Some(first) = reached.iter().position(|reached| !reached) {
            firsts.push(&self.nodes[first]);
            for (reached, hops) in reached.iter_mut().zip(self.hops_from(first)) {
                *reached |= hops.is_some();
            }
        }
        match firsts[..] {
            [from, to, ..] => {
                Err(Disconnected { parts: firsts.len(), from: from.clone(), to: to.clone() })
            }
            _ => Ok(()),
        }
    }

    /// The diameter and radius.
    pub fn extent(&self) -> Result<Extent, Disconnected> {
        self.check_connected()?;
        let furthest = |node| self.hops_from(node).into_iter().flatten().max().unwrap_or(0);
        let furthest: Vec<usize> = (0..self.nodes.len()).map(furthest).collect();
        Ok(Extent {
            diameter: furthest.iter().copied().max().unwrap_or(0),
            radius: furthest.iter().copied().min().unwrap_or(0),
        })
    }
}

/// The fewest rounds in which every node can hear of every other, when round k may use the links
/// of mask k mod their number. With one mask it is the diameter.
pub fn rounds_to_reach_all(masks: &[Graph]) -> Result<usize, Disconnected> {
    let union = Graph::union(masks);
    union.check_connected()?;
    let size = union.nodes.len();
    let rounds_from = |start: usize| {
        let mut heard = vec![false; size];
        heard[start] = true;
        let (mut informed, mut rounds) = (vec![start], 0);
        while informed.len() < size {
            for position in 0..informed.len() {
                for &next in masks[rounds % masks.len()].neighbours(informed[position]) {
                    if !std::mem::replace(&mut heard[next], true) {
                        informed.push(next);
                    }
                }
            }
            rounds += 1;
        }
        rounds
    };
    if masks.len() == 1 {
        return Ok(union.extent()?.diameter);
    }
    Ok((0..size).map(rounds_from).max().unwrap_or(0))
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub fn graph(size: usize, links: impl IntoIterator<Item = (usize, usize)>) -> Graph {
        Graph::new((0..size).map(|node| format!("N{node}")).collect(), links)
    }

    pub fn path(size: usize) -> Graph {
        graph(size, (1..size).map(|node| (node - 1, node)))
    }

    #[test]
    fn distances_follow_the_masks_in_turn() {
        assert_eq!(path(6).extent(), Ok(Extent { diameter: 5, radius: 3 }));
        let (outer, middle) = (graph(4, [(0, 1), (2, 3)]), graph(4, [(1, 2)]));
        assert_eq!(outer.extent().unwrap_err().parts, 2);
        assert_eq!(rounds_to_reach_all(&[outer.clone(), middle.clone()]), Ok(3));
        assert_eq!(rounds_to_reach_all(&[middle, outer]), Ok(4));
    }

    #[test]
    fn far_clusters_are_joined_by_their_shortest_link() {
        let sites = [0.0, 1.0, 3.0, 100.0, 101.0, 103.0]
            .map(|x: f64| (x.to_string(), Vector3::new(x, 0.0, 0.0)));
        let links: Vec<_> = Graph::nearest(&sites, 2).links().collect();
        assert_eq!(links, [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)]);
    }
}

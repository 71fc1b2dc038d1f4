//! One round's mixing weights.

/// A sparse mixing matrix, the paper's W⁽ˡ⁾: a receiver's new value is the weighted sum of its
/// senders' values. Rows are receivers and columns senders; it need not be symmetric.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    senders: Vec<Vec<(usize, f64)>>,
    receivers: Vec<Vec<(usize, f64)>>,
}

impl Layer {
    /// A layer over `size` nodes from `(receiver, sender, weight)`. Weights of zero are left out.
    ///
    /// # Panics
    /// If an index is not below `size`.
    pub fn new(size: usize, weights: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let mut senders = vec![Vec::new(); size];
        let mut receivers = vec![Vec::new(); size];
        for (receiver, sender, weight) in weights.into_iter().filter(|entry| entry.2 != 0.0) {
            senders[receiver].push((sender, weight));
            receivers[sender].push((receiver, weight));
        }
        for list in senders.iter_mut().chain(&mut receivers) {
            list.sort_by_key(|&(node, _)| node);
        }
        Self { senders, receivers }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.senders.len()
    }

    /// Whom `receiver` combines, with their weights, by rising index. The node itself is included.
    pub fn senders(&self, receiver: usize) -> &[(usize, f64)] {
        &self.senders[receiver]
    }

    /// Who combines `sender`'s message, with the weight each gives it, by rising index. The node
    /// itself is included.
    pub fn receivers(&self, sender: usize) -> &[(usize, f64)] {
        &self.receivers[sender]
    }

    /// Every `(receiver, sender, weight)`, row by row.
    pub fn weights(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.senders.iter().enumerate().flat_map(|(receiver, senders)| {
            senders.iter().map(move |&(sender, weight)| (receiver, sender, weight))
        })
    }

    /// The messages that cross the network in this round.
    pub fn messages(&self) -> usize {
        self.weights().filter(|(receiver, sender, _)| receiver != sender).count()
    }

    /// Every node's value after the round: W x.
    pub fn mix(&self, values: &[f64]) -> Vec<f64> {
        weighted_sums(&self.senders, values)
    }

    /// Wᵀ x.
    pub fn mix_transposed(&self, values: &[f64]) -> Vec<f64> {
        weighted_sums(&self.receivers, values)
    }

    /// The node whose row or column sum is furthest from 1, and that sum.
    pub fn worst_sum(&self) -> Option<(usize, f64)> {
        let ones = vec![1.0; self.size()];
        let rows = self.mix(&ones).into_iter().enumerate();
        let columns = self.mix_transposed(&ones).into_iter().enumerate();
        rows.chain(columns).max_by(|a, b| (a.1 - 1.0).abs().total_cmp(&(b.1 - 1.0).abs()))
    }
}

fn weighted_sums(lists: &[Vec<(usize, f64)>], values: &[f64]) -> Vec<f64> {
    let sum = |list: &Vec<(usize, f64)>| list.iter().map(|&(node, w)| w * values[node]).sum();
    lists.iter().map(sum).collect()
}

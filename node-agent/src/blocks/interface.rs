//! What every global block does in an epoch.

use std::sync::Arc;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::StationModel;
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::round::Summary;
use gratdiff_wire::slow::SlowBlocks;
use gratdiff_wire::term::Entry;

use super::network::Network;
use super::observed::Observed;
use super::timetable::Due;
use crate::diffusion::Layout;
use crate::filter::Filter;

/// A set of unknowns that all stations share.
pub(crate) trait Block {
    /// Whether the block travels at an epoch. All agents must concur.
    fn is_due(&self, due: &Due) -> bool;

    /// Writes the station's term into its first message.
    fn contribute(&mut self, station: &Station, own: &mut Summary<f64>);

    /// Writes the weighted sum of the terms in `parts`. It must be linear, or take a best part, so
    /// that the order of the rounds does not matter.
    fn mix<E: Entry>(parts: &Parts<E>, mixture: &mut Mixture<E>)
    where
        Self: Sized;

    /// Takes in the sum over the network. `ledger` is the agent's copy, if that is the newest.
    fn agree(&mut self, time: GpsTime, network: &Network, ledger: Option<&mut Ledger>);
}

/// A station's place in the network.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub place: usize,
    pub agents: usize,
    /// The time between the network's epochs.
    pub interval_s: f64,
}

/// What a station's terms are made from.
pub(crate) struct Station<'a> {
    pub time: GpsTime,
    pub node: Node,
    pub filter: &'a Filter,
    /// `None` without observations.
    pub observed: Option<&'a Observed>,
    /// The agent missed the network's last solution.
    pub stale: bool,
    /// The model, if it counts. Between a slow station's epochs it is the last one, so that the
    /// station's means count whenever their block is due.
    pub model: Option<&'a StationModel>,
    /// The agent's copy, if that is the newest and there is a `model`.
    pub ledger: Option<&'a Ledger>,
}

/// A round's messages, each with its weight.
pub(crate) type Parts<'a, E> = [(f64, &'a Summary<E>)];

/// A weighted sum of summaries, and where their clocks stand in it.
pub(crate) struct Mixture<E> {
    pub summary: Summary<E>,
    pub layout: Layout,
}

/// Where the slow blocks go in a summary.
pub(crate) fn slow_mut<E>(summary: &mut Summary<E>) -> &mut SlowBlocks {
    Arc::make_mut(summary.slow.get_or_insert_default())
}

/// Lets `mix` write into the mixture's slow blocks, if any part has some.
pub(crate) fn mix_slow<E>(
    parts: &Parts<E>,
    mixture: &mut Mixture<E>,
    mix: impl FnOnce(&[(f64, &SlowBlocks)], &mut SlowBlocks),
) {
    let slow = parts.iter().filter_map(|&(weight, part)| Some((weight, part.slow.as_deref()?)));
    let slow: Vec<_> = slow.collect();
    if !slow.is_empty() {
        mix(&slow, slow_mut(&mut mixture.summary));
    }
}

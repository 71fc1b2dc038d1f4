//! An agent's copy of the [`Ledger`]: what the network has agreed of the slow blocks so far.

use std::cmp::Reverse;
use std::sync::Arc;

use gratdiff_algebra::sorted::merge;
use gratdiff_gnss::{GpsTime, Sat, Systems};
use gratdiff_schedules::overlay::ALL_TO_ALL_LIMIT;
use gratdiff_wire::ledger::{Entry, Ledger, MAX_ENTRIES};
use gratdiff_wire::slow::SlowBlocks;
use serde::{Deserialize, Serialize};

use super::interface::Node;
use super::network::Network;
use super::timetable::{Due, LEDGER_PERIOD_S};

/// A satellite that no station has seen for this long is forgotten.
const MEMORY_S: f64 = 3.0 * 86_400.0;
/// In a large network so many parts of the roster take turns to offer their copies.
const TURNS: usize = 4;

/// Whether SSR has bias messages for a satellite's system.
pub(crate) fn is_served(sat: Sat) -> bool {
    Systems::GRECJ.contains(sat.system)
}

/// Makes an entry for each of some sorted satellites that has none, while there is room.
pub(crate) fn enter(ledger: &mut Ledger, sats: impl Iterator<Item = Sat>) {
    let mut new: Vec<Sat> =
        sats.filter(|&sat| is_served(sat) && ledger.entry(sat).is_none()).collect();
    new.dedup();
    new.truncate(MAX_ENTRIES.saturating_sub(ledger.entries.len()));
    let entries = new.into_iter().map(|sat| Entry::new(sat, ledger.time));
    merge(&mut ledger.entries, entries, |entry| entry.sat, |_, _| ());
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct LedgerCopy {
    pub held: Option<Arc<Ledger>>,
    /// It is the network's newest, as far as the station has heard.
    #[serde(skip)]
    current: bool,
}

impl LedgerCopy {
    /// The copy, if it is the network's newest.
    pub fn current(&self) -> Option<&Ledger> {
        self.held.as_deref().filter(|_| self.current)
    }

    /// The copy, if it is the newest or would have been a moment ago, as after a restart.
    pub fn recent(&self, time: GpsTime) -> Option<&Ledger> {
        let is_recent = |held: &&Ledger| time.seconds_since(held.time) <= LEDGER_PERIOD_S as f64;
        self.current().or(self.held.as_deref().filter(is_recent))
    }

    /// Slow blocks without any term: the copy's time, and the copy itself when that is due.
    pub fn offer(&self, due: &Due, time: GpsTime, Node { place, agents, .. }: Node) -> SlowBlocks {
        let turn = (time.nanos() / (LEDGER_PERIOD_S * 1_000_000_000)) as usize % TURNS;
        let offers = due.ledger && (agents <= ALL_TO_ALL_LIMIT || TURNS * place / agents == turn);
        SlowBlocks {
            latest: self.held.as_ref().map(|ledger| ledger.time),
            ledger: self.held.clone().filter(|_| offers).zip(Some(place as u16)),
            ..SlowBlocks::default()
        }
    }

    /// Keeps the best of the offers.
    pub fn mix(parts: &[(f64, &SlowBlocks)], mixed: &mut SlowBlocks) {
        let offers = parts.iter().filter_map(|part| part.1.ledger.as_ref());
        // Of two ledgers of one epoch, the one made from fewer lost messages is the better.
        let best =
            offers.max_by_key(|(ledger, place)| (ledger.time, ledger.agents, Reverse(*place)));
        mixed.ledger = best.cloned();
        mixed.latest = parts.iter().filter_map(|part| part.1.latest).max();
    }

    /// Adopts the best offer, and gives the copy for this epoch's changes if it is the newest.
    pub fn open(&mut self, time: GpsTime, due: &Due, network: &Network) -> Option<&mut Ledger> {
        let (blocks, _) = network.slow.as_ref().filter(|_| *due != Due::default())?;
        // Those whose turn it was may have been cut off.
        let is_newest = |offer: &&(Arc<Ledger>, u16)| Some(offer.0.time) >= blocks.latest;
        if let Some((offered, _)) = blocks.ledger.as_ref().filter(is_newest) {
            self.held = Some(offered.clone());
        } else if due.ledger && blocks.latest.is_none() {
            self.held = Some(Arc::default());
        }
        self.current = self.held.as_ref().is_some_and(|own| Some(own.time) >= blocks.latest);
        let ledger = Arc::make_mut(self.held.as_mut().filter(|_| self.current)?);
        ledger.entries.retain(|entry| time.seconds_since(entry.seen) < MEMORY_S);
        (ledger.time, ledger.agents) = (time, network.agents);
        Some(ledger)
    }
}

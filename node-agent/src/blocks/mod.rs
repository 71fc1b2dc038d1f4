//! The global blocks: the unknowns that all stations share. Each is a [`Block`].
//!
//! | Block | Unknowns | Travels |
//! |---|---|---|
//! | [`clocks`] | The satellite clocks | At every epoch |
//! | [`clocks`], their code history | How far each clock is from the code | With the code biases |
//! | [`biases`] | Code biases, and phase biases by lane | On the epochs of the [`timetable`] |
//! | [`ionosphere`] | Dispersive code biases, and the map | The same |
//! | [`shift`] | How far all estimated positions are off together | The same |
//!
//! All but the clocks are *slow blocks*. Every agent changes its copy of the network's [`ledger`] by
//! the sums of the biases and the ionosphere, and the published [`products`] are a function of that ledger and the clocks.

pub(crate) mod biases;
pub(crate) mod clocks;
pub(crate) mod interface;
pub(crate) mod ionosphere;
mod lane_pair;
pub(crate) mod ledger;
pub(crate) mod levels;
pub(crate) mod network;
pub(crate) mod observed;
mod other_bands;
pub(crate) mod pair;
mod products;
pub(crate) mod shift;
pub(crate) mod timetable;

use std::sync::Arc;

use gratdiff_gnss::{GpsTime, Sat, System};
use gratdiff_wire::StationModel;
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::model::Track;
use gratdiff_wire::round::Summary;
use gratdiff_wire::solution::SlowProducts;
use gratdiff_wire::term::Entry;
use serde::{Deserialize, Serialize};

use self::biases::{CodeMeans, LaneMeans};
use self::clocks::Clocks;
use self::interface::{Block, Mixture, Parts, Station, mix_slow};
use self::ionosphere::{DispersiveBiases, SlantDelays, VtecMap};
use self::ledger::{LedgerCopy, is_served};
use self::network::Network;
use self::shift::NetworkShift;
use self::timetable::{Due, LONGEST_INTERVAL_S};
use crate::diffusion::Layout;
use crate::filter::Filter;

/// Messages of version 1 have no field for the shift and the code history. Those go as code tallies of
/// this satellite, which does not exist. Agents of every release add them up, and no ledger takes them in.
pub(crate) const CARRIER: Sat = Sat::new(System::Leo, 0);
/// The carrier's bands below this are the shift's.
const FIRST_HISTORY_BAND: u8 = 16;

/// One station's part in all blocks.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Blocks {
    pub clocks: Clocks,
    ledger: LedgerCopy,
    lanes: LaneMeans,
    codes: CodeMeans,
    slants: SlantDelays,
    /// A checkpoint holds it after all that version 1 did.
    #[serde(skip)]
    pub shift: NetworkShift,
    #[serde(skip)]
    due: Due,
    /// The last model that counted, of a station that observes less often than the network has epochs.
    #[serde(skip)]
    between: Option<StationModel>,
}

/// The weighted sum of summaries.
pub(crate) fn mix<E: Entry>(parts: &Parts<E>) -> Mixture<E> {
    let layout = Layout::of(parts.iter().map(|part| &part.1.clocks));
    let mut mixture = Mixture { summary: Summary::default(), layout };
    for &(weight, part) in parts {
        let mixed = &mut mixture.summary;
        mixed.weight += weight * part.weight;
        mixed.agents.resize(mixed.agents.len().max(part.agents.len()), 0);
        mixed.agents.iter_mut().zip(&part.agents).for_each(|(heard, more)| *heard |= more);
        mixed.suspicion = mixed.suspicion.max(part.suspicion);
    }
    mix_slow(parts, &mut mixture, LedgerCopy::mix);
    Clocks::mix(parts, &mut mixture);
    CodeMeans::mix(parts, &mut mixture);
    DispersiveBiases::mix(parts, &mut mixture);
    VtecMap::mix(parts, &mut mixture);
    LaneMeans::mix(parts, &mut mixture);
    NetworkShift::mix(parts, &mut mixture);
    mixture
}

impl Blocks {
    /// Visits the blocks that are due. Each may rest on those before it.
    fn each_due(&mut self, mut visit: impl FnMut(&mut dyn Block)) {
        let due = self.due;
        let mut visit = |block: &mut dyn Block| {
            if block.is_due(&due) {
                visit(block);
            }
        };
        visit(&mut self.clocks);
        visit(&mut self.codes);
        visit(&mut self.clocks.code_history);
        visit(&mut DispersiveBiases(&mut self.slants));
        visit(&mut VtecMap(&mut self.slants));
        visit(&mut self.lanes);
        visit(&mut self.shift);
    }

    /// The agent's copy of the ledger, if peers can be held to it at `time`.
    pub fn ledger(&self, time: GpsTime) -> Option<&Ledger> {
        self.ledger.recent(time)
    }

    /// Whether state that was read back can be used.
    pub fn is_sound(&self) -> bool {
        self.ledger.held.as_ref().is_none_or(|ledger| ledger.is_sound())
            && self.slants.is_sound()
            && self.clocks.code_history.is_sound()
    }

    /// Forgets what the station has measured itself, and keeps the warm start and the shift.
    pub fn reset(&mut self) {
        let Self { clocks, shift, .. } = std::mem::take(self);
        (self.clocks.warm_start, self.shift) = (clocks.warm_start, shift);
        self.shift.rest_on(None);
    }

    /// Refers each track's code to the clock's signals by the network's biases, in place of the
    /// first guesses, and allows for what those leave open on other bands.
    pub fn refer_codes(&mut self, model: &mut StationModel, filter: &mut Filter) {
        self.clocks.other_bands.weigh(model, self.ledger.held.as_deref(), filter);
        if let Some(ledger) = &self.ledger.held {
            biases::refer_codes(ledger, model);
        }
    }

    /// Begins an epoch: writes the terms that are due. The station's `model` and `ledger` are filled in here.
    pub fn contribute(&mut self, station: Station, own: &mut Summary<f64>) {
        let Station { time, node, observed, filter, .. } = station;
        self.due = Due::at(time, self.clocks.warm_start.time, node.interval_s);
        if self.ledger.held.as_ref().is_some_and(|ledger| ledger.time > time) {
            (self.ledger, self.lanes, self.codes, self.slants) = Default::default();
        }
        let offer = (self.due != Due::default()).then(|| self.ledger.offer(&self.due, time, node));
        own.slow = offer.clone().map(Arc::new);
        let is_recent = |last: &StationModel| {
            observed.is_none() && time.seconds_since(last.time).abs() < LONGEST_INTERVAL_S
        };
        let between = self.between.take().filter(is_recent);
        let fresh = observed.filter(|observed| observed.contributing).map(|one| &one.model);
        let counted = fresh.or(between.as_ref());
        let copy = std::mem::take(&mut self.ledger);
        let station = Station { model: counted, ledger: counted.and(copy.current()), ..station };
        self.each_due(|block| block.contribute(&station, own));
        self.ledger = copy;
        // Peers would refuse the clocks along with it.
        if let Some((Err(cause), counted)) =
            counted.zip(own.slow.as_ref()).map(|(counted, slow)| (slow.validate(time), counted))
        {
            tracing::warn!(station = %counted.station, %time, cause, "the station's biases start again");
            (self.lanes, self.codes, self.slants) = Default::default();
            own.slow = offer.map(Arc::new);
        }
        let is_slow = filter.elapsed_s() > 1.5 * node.interval_s;
        self.between = fresh.filter(|_| is_slow).cloned().or(between);
    }

    /// Takes in the tracks that fitted the network's clocks.
    pub fn absorb(
        &mut self,
        model: &StationModel,
        sound: &[&Track],
        filter: &Filter,
        counts: bool,
    ) {
        let measured = sound.iter().map(|track| self.clocks.other_bands.as_measured(track));
        let measured: Vec<_> = measured.collect();
        let sound: Vec<&Track> = measured.iter().map(AsRef::as_ref).collect();
        self.clocks.code_offsets.absorb(model.time, &sound, filter);
        if counts {
            self.clocks.code_history.absorb(model.time, &sound, filter, self.ledger.current());
        }
        if !(counts && self.due.lanes) {
            return;
        }
        let served = sound.iter().filter(|track| is_served(track.sat));
        let arcs: Vec<(&Track, GpsTime)> =
            served.filter_map(|&track| Some((track, filter.arc(track.sat)?.started))).collect();
        self.lanes.absorb(model.time, &arcs, filter);
        self.codes.absorb(model.time, &arcs);
        self.slants.absorb(model, &arcs);
    }

    /// Ends an epoch that had a quorum, and gives the slow products if they are due.
    pub fn agree(&mut self, time: GpsTime, network: &Network) -> Option<Arc<SlowProducts>> {
        let mut copy = std::mem::take(&mut self.ledger);
        let mut ledger = copy.open(time, &self.due, network);
        self.each_due(|block| block.agree(time, network, ledger.as_deref_mut()));
        let products = ledger.filter(|_| self.due.lanes);
        let products = products.map(|ledger| products::compose(ledger, &network.clocks));
        self.ledger = copy;
        products.map(Arc::new)
    }
}

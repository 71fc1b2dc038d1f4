//! The blocks of the code biases and of the phase biases. `docs/biases.md` gives the method.
//!
//! A station averages combinations of its own signals, and reports what they say ([`code_report`],
//! [`lane_report`]). The sums change the ledger ([`codes`], [`lanes`]).

mod code_report;
mod codes;
mod lane_memory;
mod lane_report;
mod lane_votes;
mod lanes;
mod mixing;

use gratdiff_algebra::sorted::finder;
use gratdiff_gnss::GpsTime;
use gratdiff_wire::StationModel;
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::round::Summary;
use gratdiff_wire::term::Entry;

pub(crate) use self::code_report::CodeMeans;
pub(crate) use self::codes::{
    dispersive_guess_m, further_sigmas_m, is_stated, referral_m, remainder_m,
};
pub(crate) use self::lane_report::LaneMeans;
pub(crate) use self::mixing::sum_codes;
use super::interface::{Block, Mixture, Parts, Station, mix_slow, slow_mut};
use super::ledger::enter;
use super::network::Network;
use super::timetable::Due;

/// Refers each track's code to the clock's signals by the ledger's biases.
pub(crate) fn refer_codes(ledger: &Ledger, model: &mut StationModel) {
    let mut entry_of = finder(&ledger.entries, |entry| entry.sat);
    for track in &mut model.tracks {
        let change_m = entry_of(track.sat).first().and_then(|entry| codes::change_m(entry, track));
        track.code_m += change_m.unwrap_or(0.0);
    }
}

impl Block for CodeMeans {
    fn is_due(&self, due: &Due) -> bool {
        due.codes
    }

    fn contribute(&mut self, station: &Station, own: &mut Summary<f64>) {
        if let Some((ledger, model)) = station.ledger.zip(station.model) {
            slow_mut(own).codes = self.report(model, ledger);
        }
    }

    fn mix<E: Entry>(parts: &Parts<E>, mixture: &mut Mixture<E>) {
        mix_slow(parts, mixture, |parts, mixed| mixed.codes = mixing::codes(parts));
    }

    fn agree(&mut self, _: GpsTime, network: &Network, ledger: Option<&mut Ledger>) {
        if let Some((ledger, (blocks, factor))) = ledger.zip(network.slow.as_ref()) {
            codes::agree(ledger, &blocks.codes, *factor);
        }
    }
}

impl Block for LaneMeans {
    fn is_due(&self, due: &Due) -> bool {
        due.lanes
    }

    fn contribute(&mut self, station: &Station, own: &mut Summary<f64>) {
        if let Some(ledger) = station.observed.and(station.ledger) {
            slow_mut(own).lanes = self.report(station.time, station.node, ledger);
        }
    }

    fn mix<E: Entry>(parts: &Parts<E>, mixture: &mut Mixture<E>) {
        mix_slow(parts, mixture, |parts, mixed| mixed.lanes = mixing::lanes(parts));
    }

    /// The phase biases go with the clocks and the code biases, so those are followed first.
    fn agree(&mut self, time: GpsTime, network: &Network, ledger: Option<&mut Ledger>) {
        let Some((ledger, (blocks, factor))) = ledger.zip(network.slow.as_ref()) else { return };
        enter(ledger, network.clocks.iter().map(|clock| clock.sat));
        let mut clock_of = finder(&network.clocks, |clock| clock.sat);
        for entry in &mut ledger.entries {
            let clock = clock_of(entry.sat).first();
            clock.into_iter().for_each(|clock| codes::follow(entry, clock, time));
            lanes::follow_clock(entry, clock, time);
        }
        lanes::agree(ledger, &blocks.lanes, *factor, &network.clocks);
    }
}

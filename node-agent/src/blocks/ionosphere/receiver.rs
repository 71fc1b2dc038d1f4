//! A receiver's dispersive code biases, which are eliminated from the station's term.

use gratdiff_gnss::spacecraft::BeidouGeneration;
use gratdiff_gnss::{Sat, SatMap, System};
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::model::Track;
use serde::{Deserialize, Serialize};

use super::slant::Codes;
use crate::filter::bands::is_beidou2;

/// A receiver's bias, as a function of the satellites'.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ReceiverBias {
    pub codes: Codes,
    /// The bias if theirs were all zero.
    pub constant_m: f64,
    pub slopes: Vec<(Sat, f64)>,
    pub variance_m2: f64,
}

impl ReceiverBias {
    /// The bias, given the network's for the satellites.
    pub fn value_m(&self, ledger: &Ledger) -> f64 {
        let share_m = |&(sat, slope): &(Sat, f64)| {
            Some(slope * f64::from(ledger.entry(sat)?.dispersive_estimate_m?[0]))
        };
        self.constant_m + self.slopes.iter().filter_map(share_m).sum::<f64>()
    }
}

/// What BeiDou-2 adds to the receiver's biases.
#[derive(Clone, Debug, Default)]
pub(super) struct Beidou2 {
    /// Whether each BeiDou satellite that was seen since the agent started is of that generation.
    seen: SatMap<bool>,
    pub biases: Vec<ReceiverBias>,
}

impl Beidou2 {
    pub fn note(&mut self, track: &Track) {
        if track.sat.system == System::Beidou {
            *self.seen.get_or_insert_with(track.sat, || false) = is_beidou2(track);
        }
    }

    pub fn has(&self, sat: Sat, ledger: &Ledger) -> bool {
        let by_codes = || {
            let codes = &ledger.entry(sat).filter(|_| sat.system == System::Beidou)?.codes;
            let generation = BeidouGeneration::of_signals(codes.iter().map(|code| code.signal))?;
            Some(generation == BeidouGeneration::Second)
        };
        self.seen.get(sat).copied().or_else(by_codes).unwrap_or(false)
    }

    /// What it adds for a satellite's pair of codes.
    pub fn added_m(&self, sat: Sat, codes: Codes, ledger: &Ledger) -> f64 {
        let bias = self.biases.iter().find(|bias| bias.codes == codes && self.has(sat, ledger));
        bias.map_or(0.0, |bias| bias.value_m(ledger))
    }
}

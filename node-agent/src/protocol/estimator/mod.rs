//! One station's part in an epoch, apart from how the agreement is reached.

mod closing;
mod judging;
mod opening;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::round::Summary;
use gratdiff_wire::{Fault, StationModel};
use serde::{Deserialize, Serialize};

use crate::Tuning;
use crate::blocks::biases::Biases;
use crate::blocks::clocks::code_offset::CodeOffsets;
use crate::blocks::clocks::memory::{Memory, Prediction};
use crate::filter::{Filter, Fit};
use crate::integrity::jump::JumpWatch;
use crate::integrity::quarantine::Quarantine;
use crate::integrity::standing::Standing;
use crate::integrity::witness::Witness;

/// All that a station carries from epoch to epoch, and so what a checkpoint holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Knowledge {
    filter: Filter,
    pub memory: Memory,
    code_offsets: CodeOffsets,
    biases: Biases,
    standing: Standing,
    witness: Witness,
    pub quarantine: Quarantine,
    #[serde(skip)]
    jumps: JumpWatch,
    /// It missed the network's last solution.
    #[serde(skip)]
    stale: bool,
}

impl Knowledge {
    /// Readies knowledge that was read back; `false` if it cannot be used.
    pub fn revive(&mut self) -> bool {
        self.stale = true;
        self.filter.revive() && self.biases.is_sound()
    }
}

/// A station's place in the network.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seat {
    pub place: usize,
    pub agents: usize,
    /// The time between the network's epochs.
    pub interval_s: f64,
}

#[derive(Debug)]
pub(crate) struct Estimator {
    pub station: StationName,
    pub tuning: Tuning,
    pub knowledge: Knowledge,
}

/// A station's observations, fitted to the predicted clocks.
#[derive(Debug)]
struct Observed {
    model: StationModel,
    predictions: Vec<Prediction>,
    fit: Fit,
    contributing: bool,
}

/// An epoch between the station's contribution and the network's answer.
#[derive(Debug)]
pub(crate) struct Opened {
    pub time: GpsTime,
    seat: Seat,
    observed: Option<Observed>,
    /// What the station contributes.
    pub summary: Summary<f64>,
    pub faults: Vec<Fault>,
}

impl Estimator {
    pub fn new(station: StationName, tuning: Tuning) -> Self {
        Self { station, tuning, knowledge: Knowledge::default() }
    }

    /// Forgets the local state, and keeps what is known of the satellites.
    pub fn reset_filter(&mut self) {
        self.knowledge = Knowledge {
            memory: std::mem::take(&mut self.knowledge.memory),
            quarantine: std::mem::take(&mut self.knowledge.quarantine),
            stale: self.knowledge.stale,
            ..Knowledge::default()
        };
    }
}

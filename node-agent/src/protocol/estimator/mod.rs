//! One station's part in an epoch, apart from how the agreement is reached.

mod closing;
mod judging;
mod opening;
mod placing;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::Fault;
use gratdiff_wire::round::Summary;
use serde::{Deserialize, Serialize};

use crate::Tuning;
use crate::blocks::Blocks;
use crate::blocks::interface::Node;
use crate::blocks::observed::Observed;
use crate::filter::Filter;
use crate::integrity::audit::History;
use crate::integrity::exclusion::Exclusions;
use crate::integrity::gap_test::GapTest;
use crate::integrity::move_test::MoveTest;
use crate::integrity::residual_test::ResidualTest;
use crate::integrity::station_test::StationTest;
use crate::protocol::quorum::{Attendance, Quorum};

/// All that a station carries from epoch to epoch, and so what a checkpoint holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct AgentState {
    filter: Filter,
    pub blocks: Blocks,
    station_test: StationTest,
    residual_test: ResidualTest,
    exclusions: Exclusions,
    #[serde(skip)]
    move_test: MoveTest,
    #[serde(skip)]
    gap_test: GapTest,
    /// It missed the network's last solution.
    #[serde(skip)]
    stale: bool,
    /// A checkpoint holds it after all that version 1 did.
    #[serde(skip)]
    pub quorum: Quorum,
}

impl AgentState {
    /// Readies a state that was read back; `false` if it cannot be used.
    pub fn revive(&mut self) -> bool {
        self.stale = true;
        self.filter.revive() && self.blocks.is_sound() && self.blocks.shift.revive()
    }

    /// What the audit of the peers needs of earlier epochs.
    pub fn history(&self) -> History<'_> {
        History { blocks: &self.blocks, exclusions: &self.exclusions }
    }
}

#[derive(Debug)]
pub(crate) struct Estimator {
    pub station: StationName,
    pub tuning: Tuning,
    pub state: AgentState,
}

/// An epoch between the station's contribution and the network's answer.
#[derive(Debug)]
pub(crate) struct Opened {
    pub time: GpsTime,
    node: Node,
    observed: Option<Observed>,
    /// What the station contributes.
    pub summary: Summary<f64>,
    pub faults: Vec<Fault>,
    /// Who was in it, where some stations may have stopped weighing.
    pub attendance: Option<Attendance>,
}

impl Estimator {
    pub fn new(station: StationName, tuning: Tuning) -> Self {
        Self { station, tuning, state: AgentState::default() }
    }

    /// Forgets the local state, and keeps what is known of the satellites.
    pub fn reset_filter(&mut self) {
        let AgentState { mut blocks, exclusions, stale, quorum, .. } =
            std::mem::take(&mut self.state);
        blocks.reset();
        self.state = AgentState { blocks, exclusions, stale, quorum, ..AgentState::default() };
    }
}

//! The ways in which a replay's stations reach their solutions.

use std::sync::Arc;

use gratdiff_gnss::GpsTime;
use gratdiff_node_agent::{Central, Lockstep};
use gratdiff_wire::{Solution, StationModel};

/// Takes an epoch's models to the agents' solutions.
pub trait Exchange: Send {
    /// `models` has one entry for each station of the roster, in order.
    fn solve(
        &mut self,
        time: GpsTime,
        models: Vec<Option<StationModel>>,
    ) -> anyhow::Result<Vec<Arc<Solution>>>;
}

impl Exchange for Lockstep {
    fn solve(
        &mut self,
        time: GpsTime,
        models: Vec<Option<StationModel>>,
    ) -> anyhow::Result<Vec<Arc<Solution>>> {
        Ok(Self::solve(self, time, models))
    }
}

impl Exchange for Central {
    fn solve(
        &mut self,
        time: GpsTime,
        models: Vec<Option<StationModel>>,
    ) -> anyhow::Result<Vec<Arc<Solution>>> {
        Ok(Self::solve(self, time, models))
    }
}

//! A simulation as a source of streams.

use gratdiff_gnss::StationName;
use gratdiff_gnss::station::StationInfo;
use gratdiff_simulator::{Simulation, Step};

use super::{Source, Tick};

impl From<Step> for Tick {
    fn from(Step { time, epochs, ephemerides, .. }: Step) -> Self {
        Self { time, epochs: epochs.into_iter().enumerate().collect(), ephemerides }
    }
}

impl Source for Simulation {
    fn names(&self) -> Vec<StationName> {
        self.stations().iter().map(|station| station.name.clone()).collect()
    }

    fn info(&self, station: usize) -> &StationInfo {
        &self.stations()[station].info
    }

    fn next_tick(&mut self) -> Option<Tick> {
        Some(self.next_epoch().into())
    }
}

//! A receiver's phase bias on a further band, which holds still where the satellites' do not.
//!
//! L5 of GPS IIF moves against the clock with the Sun. Stations that see few such satellites cannot
//! tell that from their receiver's bias at one epoch. Without a memory, the biases of one region would
//! drift from the others', and be pulled back by a decimetre when a satellite links the two.

use gratdiff_gnss::GpsTime;

use super::lane_votes::Votes;
use super::lanes::fraction;
use crate::filter::share;

/// The bias follows the satellites' votes with this time constant, and is forgotten after as long.
const MEMORY_S: f64 = 3600.0;
const SIGMA_CYCLES: f64 = 0.05;
/// Votes further off than this say that the receiver, or the lane's datum, has started again.
const JUMP_CYCLES: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(super) struct BandBias {
    pub time: GpsTime,
    cycles: f64,
}

impl BandBias {
    pub fn is_recent(&self, time: GpsTime) -> bool {
        time.seconds_since(self.time).abs() < MEMORY_S
    }

    /// Takes in an epoch's votes, and gives the memory's own.
    pub fn follow(last: Option<Self>, time: GpsTime, votes: Votes) -> (Self, Votes) {
        let departure = |last: &Self| fraction(votes.cycles() - last.cycles);
        let Some(last) = last.filter(|last| departure(last).abs() < JUMP_CYCLES) else {
            return (Self { time, cycles: votes.cycles() }, Votes::default());
        };
        let cycles =
            last.cycles + share(time.seconds_since(last.time), MEMORY_S) * departure(&last);
        (Self { time, cycles }, Votes::one(cycles, SIGMA_CYCLES.powi(-2)))
    }
}

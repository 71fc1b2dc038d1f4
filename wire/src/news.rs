//! Broadcast ephemerides that one process heard, for the others.

use std::time::Duration;

use gratdiff_gnss::{GpsTime, StationName};
use serde::{Deserialize, Serialize};

/// The most ephemerides in one message.
pub const MAX_RECORDS: usize = 4096;

/// How often a broadcaster asks, given how many senders answered last. Where many streams bring each
/// ephemeris a loss hardly matters, and every process would get all their answers.
pub fn ask_interval(senders: usize) -> Duration {
    let senders = senders.clamp(5, 1000) as u64;
    Duration::from_secs(12 * senders * (senders / 8).max(1).pow(2)).min(Duration::from_hours(48))
}

/// Ephemerides that the sender heard on its own stream.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EphemerisNews {
    /// The station or broadcaster.
    pub sender: StationName,
    /// The sender asks everyone for all the ephemerides that they heard.
    pub asking: bool,
    /// The ephemerides.
    pub records: Vec<EphemerisRecord>,
}

/// One ephemeris as RTCM carries it, whose fields bound every value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EphemerisRecord {
    /// Its reference time, which supplies the week or day that the frame leaves out.
    pub reference_time: GpsTime,
    /// When the sender first heard it, if it knows.
    pub transmitted: Option<GpsTime>,
    /// One whole RTCM frame.
    pub frame: Vec<u8>,
}

impl EphemerisNews {
    /// Checks the message's size. The frames are checked as they are decoded.
    pub fn validate(&self) -> Result<(), &'static str> {
        if self.records.len() > MAX_RECORDS { Err("it has too many ephemerides") } else { Ok(()) }
    }
}

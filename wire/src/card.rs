//! What each service says of itself now and then, so that hosts that differ notice it.

use std::time::Duration;

use bytes::Bytes;
use gratdiff_gnss::{GpsTime, StationName};
use serde::{Deserialize, Serialize};

use crate::codec::{self, Refusal};
use crate::report::SMALL_NETWORK;
use crate::round::MAX_AGENTS;

/// The topic of cards, and their kind in metrics.
pub const TOPIC: &str = "card";
/// Its number in the header.
const KIND: u8 = 6;
/// The longest text on a card, in bytes.
pub const MAX_TEXT_BYTES: usize = 256;
const MAX_SETTINGS: usize = 64;

/// Names a [`Listing`] by its content.
pub type Digest = [u8; 8];

/// The usual gap between a service's cards. Everyone hears every card, so it grows with the network.
pub fn period(stations: usize) -> Duration {
    let each_ms = if stations > SMALL_NETWORK { 1000 } else { 500 };
    Duration::from_millis(each_ms * stations.max(20) as u64)
}

/// How one service of one process is set up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Card {
    /// The station or broadcaster.
    pub sender: StationName,
    /// Which of its services.
    pub service: Service,
    /// When the process started, in microseconds of Unix time. It tells two processes apart.
    pub started_us: u64,
    /// Where it runs, for people.
    pub host: String,
    /// The sender has just connected, and asks for everyone's card.
    pub asking: bool,
    /// The settings that all hosts must share, in a fixed order. A default is empty.
    pub settings: Vec<String>,
    /// The id of the orbit files in force, and their names. An agent alone has none.
    pub orbits: Option<(u32, String)>,
    /// The roster of the sender's file.
    pub listed: Digest,
    /// The network's epoch when the file came to hold it.
    pub listed_since: GpsTime,
    /// The roster that the sender goes by.
    pub in_force: Digest,
    /// An agent's last epoch with a quorum, and one bit for each place of that roster whose station
    /// no longer weighs.
    pub dead: Option<(GpsTime, Vec<u8>)>,
    /// Those two rosters in full, where another host lacks them.
    pub listings: Vec<Listing>,
}

/// What a sender runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Service {
    /// A station's agent, with or without its ingest.
    Agent,
    /// An ingest whose agent is in another process.
    Ingest,
    /// A broadcaster.
    Broadcast,
}

/// A roster as it travels.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Listing {
    /// In the schedule's order.
    pub stations: Vec<StationName>,
    /// The JSON of a prescribed schedule.
    pub schedule: Option<String>,
}

impl Card {
    /// Its bytes.
    pub fn to_bytes(&self) -> Result<Bytes, Refusal> {
        codec::encode_numbered(KIND, self)
    }

    /// The message in `bytes`, if it is well formed and its values can be.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Refusal> {
        let card: Self = codec::decode_numbered(KIND, TOPIC, bytes)?;
        card.validate().map_err(|cause| Refusal::Invalid(cause.into()))?;
        Ok(card)
    }

    fn validate(&self) -> Result<(), &'static str> {
        let files = self.orbits.iter().map(|orbits| &orbits.1);
        let mut texts = self.settings.iter().chain(files).chain([&self.host]);
        if texts.any(|text| text.len() > MAX_TEXT_BYTES || text.contains(char::is_control)) {
            return Err("a text is too long, or not printable");
        }
        let is_bounded = self.settings.len() <= MAX_SETTINGS
            && self.dead.as_ref().is_none_or(|dead| dead.1.len() <= MAX_AGENTS / 8)
            && self.listings.len() <= 2
            && self.listings.iter().all(|listing| listing.stations.len() <= MAX_AGENTS);
        if is_bounded { Ok(()) } else { Err("a list is too long") }
    }
}

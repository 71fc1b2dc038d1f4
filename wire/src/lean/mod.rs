//! The lean form of a [`Round`]: published once for all its receivers, and packed.
//!
//! The overlay merges *blocks* of agents, and all members of a block hold the same summary. So one
//! member sends it, and two *witnesses* send its digest. `docs/lean-rounds.md` has the protocol.

mod columns;
mod digest;
mod packing;

use serde::{Deserialize, Serialize};

pub(crate) use self::digest::digest;
pub(crate) use self::packing::{KIND, pack, unpack};
use crate::round::{Body, MAX_AGENTS};

/// The first token of a block's topic, and the kind of its messages in metrics.
pub const TOPIC: &str = "block";
/// More than any first group has members.
const MAX_ECHOES: usize = 64;

/// The first half of a summary's SHA-256.
pub type Digest = [u8; 16];

/// Agents with consecutive places that enter a round with the same summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block {
    /// The round.
    pub round: usize,
    /// The place of its first member.
    pub first: usize,
}

impl Block {
    /// The topic on which its members publish.
    pub fn topic(self) -> String {
        format!("{TOPIC}.{}.{}", self.round, self.first)
    }
}

/// Whether a subject is that of a block in any round but the first.
pub(crate) fn is_later_round(subject: &str) -> bool {
    let mut topic = subject.split('.').skip(4);
    topic.next() == Some(TOPIC) && topic.next() != Some("0")
}

/// What a lean message holds beyond its [`Body`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lean {
    /// The block under whose topic it is published; `None` if it goes to one agent, or was received.
    #[serde(skip)]
    pub block: Option<Block>,
    /// A checksum of the sender's roster, without which places and blocks mean nothing.
    pub roster: u32,
    /// One bit for each agent in the summary that speaks only the plain form, that of version 1.
    pub plain_agents: Vec<u8>,
    /// A witness's digest of the summary that it holds. The body is then [`Body::Request`], and asks nothing.
    pub confirms: Option<Digest>,
    /// In the first round: a short digest of what each member of the group sent at the last epoch,
    /// or 0. The first entry names that epoch.
    pub echoes: Vec<u64>,
}

impl Lean {
    pub(crate) fn validate(&self, body: &Body) -> Result<(), &'static str> {
        let fits = match body {
            Body::Summary(_) => self.confirms.is_none(),
            Body::Scalar(_) => false,
            Body::Request => true,
        };
        let small = self.plain_agents.len() <= MAX_AGENTS / 8 && self.echoes.len() <= MAX_ECHOES;
        if fits && small { Ok(()) } else { Err("its lean part is malformed") }
    }
}

#[cfg(test)]
mod tests;

//! Knows when each station first had an epoch, so that all agents count their waits from one moment.
//!
//! An agent that cannot begin an epoch when its model comes sends a *notice*. Without those, a slow
//! stream would hold back the messages by which it is found to be slow.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use gratdiff_gnss::GpsTime;

/// A notice is a request for this round, which no epoch reaches.
pub(super) const NOTICE: u32 = u32::MAX;
/// How many epochs are remembered of each station.
const KEPT_EPOCHS: usize = 64;
/// An agent that has heard no peer for longer than any stream's interval is on its own.
const ISOLATED: Duration = Duration::from_secs(65);

#[derive(Debug, Default)]
pub(super) struct Notices {
    /// When each peer first spoke of an epoch, by its place in the roster. Newest first.
    peers: BTreeMap<usize, VecDeque<(GpsTime, Duration)>>,
    own: VecDeque<(GpsTime, Duration)>,
    last_heard: Option<Duration>,
}

fn first_word(words: &VecDeque<(GpsTime, Duration)>, time: GpsTime) -> Option<Duration> {
    words.iter().find(|word| word.0 == time).map(|word| word.1)
}

impl Notices {
    /// Takes any message of a peer, or with `None` the station's own model.
    pub fn heard(&mut self, peer: Option<usize>, time: GpsTime, now: Duration) {
        self.last_heard = peer.map(|_| now).or(self.last_heard);
        let words = peer.map_or(&mut self.own, |peer| self.peers.entry(peer).or_default());
        if first_word(words, time).is_none() {
            words.truncate(KEPT_EPOCHS - 1);
            words.push_front((time, now));
        }
    }

    pub fn is_isolated(&self, now: Duration) -> bool {
        self.last_heard.is_none_or(|heard| now > heard + ISOLATED)
    }

    /// Since when `count` stations have had the epoch.
    pub fn since(&self, time: GpsTime, count: usize) -> Option<Duration> {
        let all = self.peers.values().chain([&self.own]);
        let mut firsts: Vec<Duration> = all.filter_map(|words| first_word(words, time)).collect();
        firsts.sort_unstable();
        firsts.get(count - 1).copied()
    }

    /// Drops what is filed under places in a roster that no longer holds.
    pub fn forget_peers(&mut self) {
        self.peers.clear();
    }
}

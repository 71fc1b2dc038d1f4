//! Decides which of a station's two sources is used, without I/O or a clock.
//!
//! Both are read all the time. Observations that are equal to the byte show that they carry one
//! receiver's stream; then a switch costs nothing, and comes soon. Any other switch ends the
//! station's arcs, so it waits to see whether the source in use returns.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use gratdiff_rtcm::frame::Frame;

/// Longer than any stream's interval.
const SILENCE: Duration = Duration::from_secs(65);
/// Longer than a client needs to return to a caster that refused it once.
const RECONNECTION: Duration = Duration::from_secs(15);
/// How far a source may fall behind its twin.
const LAG: Duration = Duration::from_secs(2);
/// What the spare source sent longer ago is too late for the network.
const HELD: Duration = Duration::from_secs(5);
/// About a minute of messages at 1 Hz.
const REMEMBERED_FRAMES: usize = 512;
/// The sources differ once each has sent this many messages that the other has not.
const UNMATCHED_LIMIT: u32 = 16;
/// Messages without satellites are equal between any two receivers.
const LEAST_TELLING_BYTES: usize = 40;

#[derive(Default)]
struct Source {
    digests: VecDeque<u64>,
    unmatched: u32,
    is_down: bool,
    /// When it last sent observations.
    observed: Option<Instant>,
    /// When the other first sent observations that this one lacks, after this one's last.
    behind_since: Option<Instant>,
}

/// The sources are numbered 0 and 1.
#[derive(Default)]
pub struct Failover {
    in_use: usize,
    sources: [Source; 2],
    are_twins: bool,
    /// The spare source's latest frames.
    held: VecDeque<(Instant, Frame)>,
}

/// How the stream goes on after a switch.
pub struct Switch {
    /// Whether the phases continue those of the other source, as far as their lock times say.
    pub keeps_phases: bool,
    /// The frames that only the new source has brought.
    pub missed: Vec<u8>,
}

fn digest(frame: &Frame) -> u64 {
    let mut hasher = DefaultHasher::new();
    frame.bytes().hash(&mut hasher);
    hasher.finish()
}

impl Failover {
    pub fn in_use(&self) -> usize {
        self.in_use
    }

    pub fn set_down(&mut self, source: usize, is_down: bool) {
        self.sources[source].is_down = is_down;
        // After an outage of both, the wait begins anew.
        self.sources[1 - source].behind_since.take_if(|_| is_down);
    }

    pub fn hear(&mut self, source: usize, frame: Frame, now: Instant) {
        let [first, second] = &mut self.sources;
        let (own, other) = if source == 0 { (first, second) } else { (second, first) };
        let observes = matches!(frame.number(), 1001..=1004 | 1009..=1012 | 1071..=1137)
            && frame.payload().len() >= LEAST_TELLING_BYTES;
        if observes {
            let digest = digest(&frame);
            (own.observed, own.behind_since) = (Some(now), None);
            own.digests.truncate(REMEMBERED_FRAMES - 1);
            own.digests.push_front(digest);
            if other.digests.contains(&digest) {
                (self.are_twins, own.unmatched, other.unmatched) = (true, 0, 0);
            } else {
                own.unmatched = own.unmatched.saturating_add(1);
                self.are_twins &= own.unmatched.min(other.unmatched) < UNMATCHED_LIMIT;
                other.behind_since.get_or_insert(now);
            }
        } else if other.is_down && other.observed.is_none() {
            // A caster's greeting, with the antenna and the ephemerides, comes only once.
            other.behind_since.get_or_insert(now);
        }
        if source != self.in_use {
            self.held.retain(|(came, _)| now - *came <= HELD);
            self.held.drain(..self.held.len().saturating_sub(REMEMBERED_FRAMES));
            self.held.push_back((now, frame));
        }
    }

    /// Whether a source has failed for a while that the other has not.
    pub fn has_failed(&self, source: usize, now: Instant) -> bool {
        let Source { behind_since, is_down, .. } = self.sources[source];
        behind_since
            .is_some_and(|since| now - since >= if is_down { RECONNECTION } else { SILENCE })
    }

    /// When to switch, unless the source in use sends observations before.
    pub fn switch_due(&self) -> Option<Instant> {
        let (used, spare) = (&self.sources[self.in_use], &self.sources[1 - self.in_use]);
        let since = used.behind_since?;
        if used.is_down && (self.are_twins || used.observed.is_none()) {
            return Some(since);
        }
        if self.are_twins {
            return Some(since + LAG);
        }
        let due = since + if used.is_down { RECONNECTION } else { SILENCE };
        spare.observed.filter(|&observed| observed >= due)
    }

    pub fn switch(&mut self, now: Instant) -> Switch {
        let left = &self.sources[self.in_use];
        let is_missed = |(came, frame): &(Instant, Frame)| {
            now - *came <= HELD && !left.digests.contains(&digest(frame))
        };
        let missed = self.held.drain(..).filter(is_missed).flat_map(|held| held.1.bytes().to_vec());
        let switch = Switch { keeps_phases: self.are_twins, missed: missed.collect() };
        self.in_use = 1 - self.in_use;
        self.sources[self.in_use].behind_since = None;
        switch
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_rtcm::frame::{frames, wrap};

    use super::*;

    /// A message 1077 that differs with the receiver and the time.
    fn message(receiver: u8, time_s: u8, bytes: usize) -> Frame {
        let payload = [&[0x43, 0x50, receiver, time_s][..], &vec![0; bytes]].concat();
        frames(&wrap(&payload).unwrap()).next().unwrap()
    }

    /// The first switch in 200 s at which each source sends what `sent` says, or is down. Gives its
    /// time, whether it keeps the phases, and the number of frames that it makes up for.
    fn first_switch(
        sent: impl Fn(usize, u8) -> Result<Option<Frame>, ()>,
    ) -> Option<(u8, bool, usize)> {
        let (mut failover, start) = (Failover::default(), Instant::now());
        (0..200).find_map(|time_s| {
            let now = start + Duration::from_secs(time_s.into());
            for source in 0..2 {
                let frame = sent(source, time_s);
                failover.set_down(source, frame.is_err());
                frame.into_iter().flatten().for_each(|frame| failover.hear(source, frame, now));
            }
            let switch = (failover.switch_due()? <= now).then(|| failover.switch(now))?;
            Some((time_s, switch.keeps_phases, frames(&switch.missed).count()))
        })
    }

    #[test]
    fn a_twin_takes_over_at_once_and_a_stranger_after_a_wait() {
        for (second_receiver, fault, expected) in [
            (0, Err(()), (100, true, 1)),
            (0, Ok(None), (102, true, 3)),
            (1, Err(()), (114, false, 6)),
            (1, Ok(None), (164, false, 6)),
        ] {
            let found = first_switch(|source, time_s| match source {
                0 if time_s >= 100 => fault.clone(),
                0 => Ok(Some(message(0, time_s, 99))),
                _ => Ok(Some(message(second_receiver, time_s, 99))),
            });
            assert_eq!(found, Some(expected));
        }
    }

    #[test]
    fn a_slow_or_briefly_absent_source_is_not_given_up_for_a_stranger() {
        let found = first_switch(|source, time_s| match (source, time_s) {
            (0, 61..72) => Err(()),
            (0, _) => Ok((time_s % 60 == 0).then(|| message(0, time_s, 99))),
            _ => Ok(Some(message(1, time_s, 99))),
        });
        assert_eq!(found, None);
        for fault in [Err(()), Ok(None)] {
            let found = first_switch(|source, time_s| match (source, time_s) {
                (_, 50..150) => fault.clone(),
                (0, 150..160) if fault.is_err() => Err(()),
                _ => Ok(Some(message(source as u8, time_s, 99))),
            });
            assert_eq!(found, None, "both were away");
        }
    }

    #[test]
    fn neither_empty_messages_nor_an_earlier_likeness_make_twins() {
        let found = first_switch(|source, time_s| match (source, time_s) {
            (0, 100..) => Err(()),
            (_, 0..50) => Ok(Some(message(0, time_s, 99))),
            (_, 90..100) => Ok(Some(message(0, time_s, 18))),
            _ => Ok(Some(message(source as u8, time_s, 99))),
        });
        assert_eq!(found, Some((104, false, 6)));
    }
}

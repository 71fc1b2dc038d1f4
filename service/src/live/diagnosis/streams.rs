//! Streams that are down, stalled, or of no use.

use std::time::{Duration, Instant};

use crate::live::activity::Activity;
use crate::live::status::{Snapshot, StreamStatus};
use crate::live::stream_log::{EPHEMERIS_STREAM, Flaw, StreamLog};
use crate::live::troubles::Trouble;

const DOWN: &str = "stream_down";
const STALLED: &str = "stream_stalled";
const UNUSABLE: &str = "stream_unusable";
pub const CAUSES: &[&str] = &[DOWN, STALLED, UNUSABLE];

/// A stream that is back within this time has done no harm.
const RECONNECTION: Duration = Duration::from_secs(5);
/// A silent stream is reconnected now and then, which must not make a new trouble of it each time.
const FLAWED_RECONNECTION: Duration = Duration::from_secs(60);

pub fn troubles(snapshot: &Snapshot, activity: &Activity, now: Instant) -> Vec<Trouble> {
    let observing = snapshot.streams.iter().filter(|(name, _)| name.as_str() != EPHEMERIS_STREAM);
    let found = observing.filter_map(|(name, stream)| {
        let (cause, what, remedy) = judge(stream, activity.streams.get(name)?, now)?;
        Some(Trouble::new(cause, name.as_str(), what, remedy))
    });
    found.collect()
}

fn judge(
    stream: &StreamStatus,
    log: &StreamLog,
    now: Instant,
) -> Option<(&'static str, String, &'static str)> {
    let grace = log.flaw(log.connected_at).map_or(RECONNECTION, |_| FLAWED_RECONNECTION);
    if !stream.connected && now.duration_since(log.connected_at) >= grace {
        let error = stream.last_error.as_deref().unwrap_or("there is no answer yet");
        let remedy = "Check its source and login, then ask the caster's operator. \
                      A lost connection is tried again by itself.";
        return Some((DOWN, format!("The stream is down: {error}."), remedy));
    }
    let flaw = log.flaw(now)?;
    let (cause, remedy) = match flaw {
        Flaw::Stalled => (
            STALLED,
            "Ask the station's operator to check the receiver and its link to the caster.",
        ),
        Flaw::NoSignalPairs => (
            UNUSABLE,
            "Have the receiver send two frequencies, or check `systems`; else remove the station.",
        ),
        Flaw::NotRtcm | Flaw::AmbiguousRanges | Flaw::NoObservations => (
            UNUSABLE,
            "Take a mountpoint with RTCM 3 MSM4 to MSM7, or 1004 and 1012, or have the receiver \
             send those.",
        ),
    };
    let verdict = if cause == STALLED { "has stalled" } else { "cannot be used" };
    Some((cause, format!("The stream {verdict}: {}.", flaw.meaning()), remedy))
}

//! Checks the host's clock against the receivers', which keep GPS time to a millisecond.
//!
//! A stream's latency is its delay plus the host clock's error. No delay is negative, so an epoch
//! that comes early proves a wrong clock. A host clock that is ahead looks like a delay that all
//! streams share, so it is suspected only where even the fastest is implausibly late.

use std::time::Instant;

use crate::live::activity::Activity;
use crate::live::context::Context;
use crate::live::readiness::is_fresh;
use crate::live::status::Snapshot;
use crate::live::troubles::Trouble;

const HOST: &str = "host_clock";
const EARLY: &str = "stream_early";
pub const CAUSES: &[&str] = &[HOST, EARLY];

const EARLY_S: f64 = -0.5;
/// Streams by way of public casters take up to 3 s.
const LATE_S: f64 = 3.5;
/// Beyond this, the streams are more likely to be recordings than the clock to be wrong.
const ARCHIVED_S: f64 = 600.0;
const SYNCHRONISE: &str = "Synchronise the clock by NTP; `timedatectl` or `chronyc tracking` \
                           shows whether it is.";

/// A stream's name, its latency, and whether that is steady.
pub type Latency<'a> = (&'a str, f64, bool);

pub fn troubles(
    context: &Context,
    snapshot: &Snapshot,
    activity: &Activity,
    now: Instant,
) -> Vec<Trouble> {
    let latencies = activity.streams.iter().filter_map(|(name, log)| {
        Some((name.as_str(), log.latency_s(now)?, log.has_steady_latency()))
    });
    // A broadcaster without streams has its corrections to go by, which rightly come late.
    let published = snapshot.published.as_ref().filter(|last| is_fresh(context, last.at));
    let early_s = published.and_then(|last| last.latency_s).filter(|&one_s| one_s < EARLY_S);
    judge(latencies.collect()).or(early_s.map(behind)).into_iter().collect()
}

pub fn judge(mut latencies: Vec<Latency>) -> Option<Trouble> {
    latencies.sort_by(|a, b| a.1.total_cmp(&b.1));
    let is_early = |one: &&Latency| one.1 < EARLY_S;
    if let Some(&(name, latency_s, _)) = latencies.iter().filter(is_early).find(|one| one.2) {
        let is_alone = latencies.len() > 1 && latencies.iter().filter(is_early).count() == 1;
        return Some(if is_alone { early(name, latency_s) } else { behind(latency_s) });
    }
    let least_s = latencies.first()?.1;
    (least_s > LATE_S && latencies.iter().any(|one| one.2)).then(|| ahead(least_s))
}

fn behind(latency_s: f64) -> Trouble {
    let what = format!(
        "This host's clock is at least {:.1} s behind: epochs come before their time.",
        -latency_s
    );
    Trouble::new(HOST, "", what, SYNCHRONISE)
}

fn ahead(latency_s: f64) -> Trouble {
    let what = format!(
        "Even the fastest stream is {latency_s:.1} s late by this host's clock. \
         The clock is ahead, or else all streams share a delay."
    );
    let otherwise = match latency_s {
        ARCHIVED_S.. => "Archived streams need [playback] in the configuration.",
        _ => "If it is, look for a slow caster, proxy or link that all streams pass.",
    };
    Trouble::new(HOST, "", what, format!("{SYNCHRONISE} {otherwise}"))
}

fn early(stream: &str, latency_s: f64) -> Trouble {
    let what = format!(
        "Its epochs come {:.1} s before their time, as no other stream's do. \
         Its time tags are wrong, or else this host's clock is behind.",
        -latency_s
    );
    let remedy = format!("{SYNCHRONISE} If it is, tell the station's operator.");
    Trouble::new(EARLY, stream, what, remedy)
}

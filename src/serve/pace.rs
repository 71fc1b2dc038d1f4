//! Sends each tick at its time.

use std::thread::sleep;
use std::time::{Duration, Instant};

use gratdiff_gnss::GpsTime;
use gratdiff_ntrip::Mountpoint;
use tokio_util::sync::CancellationToken;

use super::{Source, Streams};

/// How often a wait looks at its condition and at the order to stop.
const POLL_S: f64 = 0.005;

/// When ticks are sent.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// Seconds of data per second. Above 1, the slowest client sets the pace if it cannot keep up.
    pub speed: f64,
    /// The clients, over all mountpoints, for whom the first tick waits.
    pub wait_for: usize,
    /// The last tick.
    pub until: Option<GpsTime>,
}

/// Plays `source` to its end or until `stop`, and gives the number of ticks. It blocks its thread.
pub fn play(
    source: &mut dyn Source,
    streams: &mut Streams,
    pace: &Pace,
    stop: &CancellationToken,
) -> u64 {
    let mountpoints = streams.mountpoints();
    let wait = |left_s: &dyn Fn() -> f64| {
        while let (left_s @ 1e-6.., false) = (left_s(), stop.is_cancelled()) {
            sleep(Duration::from_secs_f64(left_s.min(POLL_S)));
        }
    };
    let wait_while = |holds: &dyn Fn() -> bool| wait(&|| if holds() { POLL_S } else { 0.0 });
    wait_while(&|| mountpoints.iter().map(Mountpoint::clients).sum::<usize>() < pace.wait_for);
    let is_behind = |stream: &Mountpoint| stream.backlog() > Mountpoint::MAX_BACKLOG / 2;
    let (mut first, mut ticks) = (None, 0);
    while let Some(tick) = source.next_tick() {
        if pace.until.is_some_and(|until| tick.time > until) {
            break;
        }
        let (start, started) = *first.get_or_insert_with(|| (tick.time, Instant::now()));
        wait(&|| tick.time.seconds_since(start) / pace.speed - started.elapsed().as_secs_f64());
        wait_while(&|| pace.speed > 1.0 && mountpoints.iter().any(is_behind));
        if stop.is_cancelled() {
            break;
        }
        streams.send(&tick, source);
        ticks += 1;
    }
    ticks
}

//! The latest state of a process, for metrics, health checks and whoever else looks on.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use gratdiff_broadcaster::Agreed;
use gratdiff_gnss::{GpsTime, Sat, StationName, Vec3};
use gratdiff_rover::Position;
use gratdiff_wire::port::Received;
use gratdiff_wire::solution::{SatClock, Withheld};
use gratdiff_wire::subject::Sender;
use gratdiff_wire::{Fault, FaultKind, Message, Solution};
use metrics::histogram;
use tracing::warn;

use super::activity::Activity;
use super::clock::Clock;
use super::faults::FaultLog;
use super::lock;
use super::stream_log::StreamLog;
use super::throttle::Throttle;

/// How many epochs can be under way and still have their latency measured.
const TIMED_EPOCHS: usize = 64;
/// A station that has been silent this long says nothing about what time it is.
const RECENT: Duration = Duration::from_secs(60);

/// The state at one instant.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// The stations that this process runs or hears.
    pub stations: BTreeMap<StationName, StationStatus>,
    /// The streams that this process reads: those of stations and monitors, and of ephemerides.
    pub streams: BTreeMap<StationName, StreamStatus>,
    /// Each monitor's latest solution.
    pub monitors: BTreeMap<StationName, MonitorStatus>,
    /// The broadcaster's last epoch.
    pub published: Option<Arc<Published>>,
    /// When the broadcaster last corrected any satellite.
    pub corrected_at: Option<Instant>,
    /// When the process last looked after its tasks.
    pub heartbeat: Option<Instant>,
}

/// What is known of a station.
#[derive(Clone, Debug, Default)]
pub struct StationStatus {
    /// Its marker, once ingest or its agent has placed it.
    pub position_m: Option<Vec3>,
    /// Its agent's latest solution, and when it came.
    pub solution: Option<(Arc<Solution>, Instant)>,
    /// The rounds from each peer, if its agent runs in this process.
    pub links: BTreeMap<StationName, Link>,
}

/// The rounds from one agent to another, since the receiver started.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    /// Those that came.
    pub received: u64,
    /// Those that did not come in time.
    pub lost: u64,
    /// The last epoch at which one did not.
    pub last_lost: Option<GpsTime>,
}

/// The state of a stream.
#[derive(Clone, Debug, Default)]
pub struct StreamStatus {
    /// Whether it is connected.
    pub connected: bool,
    /// Why the last connection ended.
    pub last_error: Option<String>,
    /// Its latest epoch, and when that came.
    pub last_epoch: Option<(GpsTime, Instant)>,
    /// The satellites in that epoch.
    pub satellites: usize,
}

/// Where the corrections put a monitor station.
#[derive(Clone, Debug)]
pub struct MonitorStatus {
    /// The rover's solution.
    pub position: Position,
    /// East, north and up from the station's known position, if it has one.
    pub error_m: Option<Vec3>,
    /// When it was solved.
    pub at: Instant,
}

/// An epoch that the broadcaster published.
#[derive(Debug)]
pub struct Published {
    /// What the agents agreed on.
    pub agreed: Agreed,
    /// The satellites that the streams correct.
    pub corrected: Vec<Sat>,
    /// Those that they do not, and why.
    pub withheld: Vec<(Sat, Withheld)>,
    /// When.
    pub at: Instant,
    /// From the epoch to then, by the host's clock. There is none in playback.
    pub latency_s: Option<f64>,
}

impl Published {
    /// Why a satellite of the solution is not in the streams, unless it is.
    pub(crate) fn why_withheld(&self, clock: &SatClock) -> Option<Withheld> {
        let stated = self.withheld.iter().find(|withheld| withheld.0 == clock.sat);
        // A broadcaster without any ephemeris sends nothing, and does not name each satellite.
        let unsent = (!self.corrected.contains(&clock.sat)).then_some(Withheld::NoEphemeris);
        stated.map(|withheld| withheld.1).or(clock.withheld).or(unsent)
    }
}

/// Where the tasks report.
pub struct Status {
    snapshot: Mutex<Snapshot>,
    activity: Mutex<Activity>,
    faults: Mutex<FaultLog>,
    refusals: Mutex<Throttle>,
    /// When each recent epoch's last observation came in.
    observed: Mutex<VecDeque<(GpsTime, Instant)>>,
}

impl Default for Status {
    fn default() -> Self {
        Self {
            snapshot: Mutex::default(),
            activity: Mutex::default(),
            faults: Mutex::default(),
            refusals: Mutex::new(Throttle::per_minute(10)),
            observed: Mutex::default(),
        }
    }
}

/// Records how long a stage took.
pub(super) fn record_latency(stage: &'static str, since: Instant) {
    histogram!("gratdiff_stage_latency_seconds", "stage" => stage).record(since.elapsed());
}

impl Status {
    /// A copy of the state.
    pub fn snapshot(&self) -> Snapshot {
        lock(&self.snapshot).clone()
    }

    /// The broadcaster's last epoch.
    pub fn published(&self) -> Option<Arc<Published>> {
        lock(&self.snapshot).published.clone()
    }

    pub(super) fn change(&self, change: impl FnOnce(&mut Snapshot)) {
        change(&mut lock(&self.snapshot));
    }

    pub(super) fn station(&self, name: &StationName, change: impl FnOnce(&mut StationStatus)) {
        change(lock(&self.snapshot).stations.entry(name.clone()).or_default());
    }

    pub(crate) fn stream(&self, name: &StationName, change: impl FnOnce(&mut StreamStatus)) {
        change(lock(&self.snapshot).streams.entry(name.clone()).or_default());
    }

    /// Reads or changes what has happened over time. `visit` must not call the status.
    pub(crate) fn with_activity<T>(&self, visit: impl FnOnce(&mut Activity) -> T) -> T {
        visit(&mut lock(&self.activity))
    }

    pub(super) fn stream_log(&self, name: &StationName, change: impl FnOnce(&mut StreamLog)) {
        change(lock(&self.activity).stream(name));
    }

    pub(crate) fn solution(&self, solution: &Arc<Solution>) {
        lock(&self.activity).note_solution(solution, Instant::now());
        self.station(&solution.station, |station| {
            let placed = solution.local.as_ref().map(|local| local.position_m);
            station.position_m = placed.or(station.position_m);
            station.solution = Some((solution.clone(), Instant::now()));
        });
        self.faults(solution.time, &solution.faults);
    }

    pub(super) fn faults(&self, time: GpsTime, faults: &[Fault]) {
        let mut log = lock(&self.faults);
        faults.iter().for_each(|fault| log.record(time, fault));
    }

    /// The message, or else `None` and a report of why it was refused.
    pub(super) fn accept<M: Message>(&self, received: Received<M>, clock: &Clock) -> Option<M> {
        self.accept_kind(M::KIND.label(), received, clock)
    }

    pub(super) fn accept_kind<M>(
        &self,
        kind: &str,
        received: Received<M>,
        clock: &Clock,
    ) -> Option<M> {
        let Received { from, message } = received;
        let refusal = match message {
            Ok(message) => return Some(message),
            Err(refusal) => refusal,
        };
        if let Some(suppressed) = lock(&self.refusals).admit(Instant::now()) {
            warn!(%from, kind, suppressed, "refused a message: {refusal}");
        }
        let station = if let Sender::Station(name) = from { Some(name) } else { None };
        self.faults(
            clock.now(),
            &[Fault { kind: FaultKind::InvalidMessage, station, sat: None, size_m: None }],
        );
        None
    }

    pub(super) fn observed(&self, time: GpsTime, at: Instant) {
        let mut observed = lock(&self.observed);
        if let Some(known) = observed.iter_mut().find(|known| known.0 == time) {
            known.1 = known.1.max(at);
        } else {
            observed.truncate(TIMED_EPOCHS - 1);
            observed.push_front((time, at));
        }
    }

    pub(crate) fn publish(&self, published: Published) {
        let time = published.agreed.time;
        if let Some(&(_, at)) = lock(&self.observed).iter().find(|known| known.0 == time) {
            record_latency("total", at);
        }
        if !published.corrected.is_empty() {
            self.with_activity(|activity| {
                activity.corrected.note(time, published.at);
                activity.was_ready = true;
            });
        }
        let mut snapshot = lock(&self.snapshot);
        if !published.corrected.is_empty() {
            snapshot.corrected_at = Some(published.at);
        }
        snapshot.published = Some(Arc::new(published));
    }

    /// The epoch that half of the active stations have reached. One wrong clock cannot move it.
    pub(super) fn median_epoch(&self) -> Option<GpsTime> {
        let snapshot = lock(&self.snapshot);
        let solved = snapshot.stations.values().filter_map(|station| station.solution.as_ref());
        let streamed = snapshot.streams.values().filter_map(|stream| stream.last_epoch);
        let all = solved.map(|(solution, at)| (solution.time, *at)).chain(streamed);
        let mut times: Vec<_> = all.filter(|(_, at)| at.elapsed() < RECENT).map(|e| e.0).collect();
        times.sort_unstable();
        times.get(times.len().saturating_sub(1) / 2).copied()
    }
}

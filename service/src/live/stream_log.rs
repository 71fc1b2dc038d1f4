//! What a stream has brought and when: its interval, latency, message types and outages.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use gratdiff_algebra::median::lower_median;
use gratdiff_gnss::observation::{Epoch, SatObservation};
use gratdiff_gnss::{GpsTime, Systems};
use gratdiff_rtcm::frame::MAX_PAYLOAD_BYTES;
use gratdiff_rtcm::{Counts, Loss};

use super::cadence::{Cadence, LEAST_PATIENCE, LONGEST_USUAL_INTERVAL_S, patience};

/// The name of the stream that carries ephemerides, and need carry no observations.
pub const EPHEMERIS_STREAM: &str = "(ephemerides)";
const KEPT_LATENCIES: usize = 15;
const MOST_MESSAGE_TYPES: usize = 64;
/// A message type that has not come for this long is no longer listed.
const MESSAGE_MEMORY: Duration = Duration::from_secs(600);

/// Why a connected stream gives no observations that can be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Stalled,
    NotRtcm,
    AmbiguousRanges,
    NoObservations,
    NoSignalPairs,
}

impl Flaw {
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Stalled => "connected, but no observations come",
            Self::NotRtcm => "its data are not RTCM 3",
            Self::AmbiguousRanges => {
                "it has only messages without whole ranges (MSM1 to MSM3, 1001, 1003, 1009, 1011)"
            }
            Self::NoObservations => "its messages hold no observations",
            Self::NoSignalPairs => {
                "no satellite of the network's constellations has code and phase on two frequencies"
            }
        }
    }
}

/// The spells in which a stream that had been working gave nothing to use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outages {
    pub count: u64,
    pub total: Duration,
    /// When the latest ended; the present, if it lasts.
    pub until: Option<Instant>,
}

/// The history of one stream.
#[derive(Clone, Debug)]
pub struct StreamLog {
    opened: Instant,
    /// When it was last seen to be connected.
    pub connected_at: Instant,
    /// When it was last seen not to be.
    pub down_at: Option<Instant>,
    pub data_at: Option<Instant>,
    pub epochs: Cadence,
    /// For each message type, how many came and when the last did.
    pub messages: BTreeMap<u16, (u64, Instant)>,
    usable_at: Option<Instant>,
    /// When the present run of usable epochs began.
    resumed: Instant,
    ambiguous: (u64, Option<Instant>),
    stray_bytes: u64,
    /// The newest first.
    latencies_s: VecDeque<f64>,
    outages: Outages,
}

fn has_signal_pair(satellite: &SatObservation) -> bool {
    let whole =
        satellite.signals.iter().filter(|one| one.code_m.is_some() && one.phase_cycles.is_some());
    let mut bands = whole.map(|one| one.signal.band);
    bands.next().is_some_and(|first| bands.any(|band| band != first))
}

impl StreamLog {
    pub fn new(opened: Instant) -> Self {
        Self {
            opened,
            connected_at: opened,
            down_at: None,
            data_at: None,
            epochs: Cadence::default(),
            messages: BTreeMap::new(),
            usable_at: None,
            resumed: opened,
            ambiguous: (0, None),
            stray_bytes: 0,
            latencies_s: VecDeque::new(),
            outages: Outages::default(),
        }
    }

    /// Takes the decoder's totals. What has grown came with the latest data.
    pub fn note_counts(&mut self, counts: &Counts) {
        let at = self.data_at.unwrap_or(self.opened);
        // Type 0 stands for the empty frames that keep a connection open.
        for (&number, &count) in counts.messages.range(1..) {
            let known = self.messages.get(&number);
            if known.map_or(self.messages.len() < MOST_MESSAGE_TYPES, |known| known.0 != count) {
                self.messages.insert(number, (count, at));
            }
        }
        if counts.of(Loss::AmbiguousRange) != self.ambiguous.0 {
            self.ambiguous = (counts.of(Loss::AmbiguousRange), Some(at));
        }
        self.stray_bytes = counts.of(Loss::StrayByte);
    }

    /// Takes an epoch, which came `latency_s` after its time by the host's clock.
    pub fn note_epoch(
        &mut self,
        epoch: &Epoch,
        systems: Systems,
        came: Instant,
        latency_s: Option<f64>,
    ) {
        let mut wanted = epoch.satellites.iter().filter(|one| systems.contains(one.sat.system));
        if wanted.any(has_signal_pair) {
            self.outages = self.outages(came);
            self.resumed = self.flowing_since(came).unwrap_or(came);
            self.usable_at = Some(came);
        }
        // Of a backlog, which comes in a rush, only the newest epoch tells the latency.
        let is_rushed = |(time, at): (GpsTime, Instant)| {
            came.duration_since(at).as_secs_f64() < 0.25 * epoch.time.seconds_since(time)
        };
        if self.epochs.last.is_some_and(is_rushed) {
            self.latencies_s.pop_front();
        }
        self.epochs.note(epoch.time, came);
        if let Some(latency_s) = latency_s {
            self.latencies_s.truncate(KEPT_LATENCIES - 1);
            self.latencies_s.push_front(latency_s);
        }
    }

    /// How long it may go without an epoch, by its own interval.
    fn patience(&self) -> Duration {
        patience(self.epochs.interval_s().unwrap_or(LONGEST_USUAL_INTERVAL_S))
    }

    /// Whether observations that can be used have come lately.
    pub fn flows(&self, now: Instant) -> bool {
        self.usable_at.is_some_and(|at| now.duration_since(at) < self.patience())
    }

    /// Since when they have, without an outage.
    pub fn flowing_since(&self, now: Instant) -> Option<Instant> {
        self.flows(now).then_some(self.resumed)
    }

    /// What is wrong, as soon as that can be told from a stream that is merely slow.
    pub fn flaw(&self, now: Instant) -> Option<Flaw> {
        let (patience, sound_at) = (self.patience(), self.usable_at.unwrap_or(self.opened));
        let is_garbage =
            self.messages.is_empty() && self.stray_bytes > 2 * MAX_PAYLOAD_BYTES as u64;
        let has_shown = is_garbage || self.ambiguous.0 > 0 || self.epochs.last.is_some();
        let at_once = self.usable_at.is_none() && has_shown;
        if now.duration_since(sound_at) < if at_once { LEAST_PATIENCE } else { patience } {
            return None;
        }
        // What trails the last good epoch is no sign of life.
        let goes_on = |at: Option<Instant>| {
            let is_later = |at| self.usable_at.is_none_or(|usable| at > usable + patience / 2);
            at.is_some_and(|at| is_later(at) && now.duration_since(at) < patience)
        };
        Some(if !goes_on(self.data_at) {
            Flaw::Stalled
        } else if goes_on(self.epochs.last.map(|last| last.1)) {
            Flaw::NoSignalPairs
        } else if goes_on(self.ambiguous.1) {
            Flaw::AmbiguousRanges
        } else if self.stray_bytes == 0 || goes_on(self.messages.values().map(|m| m.1).max()) {
            // After a new connection, a caster's greeting comes before the next epoch.
            let is_new = self.down_at.is_some_and(|at| now.duration_since(at) < patience);
            if is_new { Flaw::Stalled } else { Flaw::NoObservations }
        } else {
            Flaw::NotRtcm
        })
    }

    /// The median latency of its latest epochs, while they come.
    pub fn latency_s(&self, now: Instant) -> Option<f64> {
        self.epochs.last.filter(|last| now.duration_since(last.1) < self.patience())?;
        lower_median(self.latencies_s.iter().copied())
    }

    /// Whether most of those latencies are alike, as those of a backlog are not.
    pub fn has_steady_latency(&self) -> bool {
        let all = || self.latencies_s.iter().copied();
        let alike = |median_s: f64| all().filter(|one_s| (one_s - median_s).abs() < 0.5).count();
        lower_median(all()).map(alike).is_some_and(|alike| alike >= 3 && 2 * alike > all().count())
    }

    /// The message types that it carried lately, or before it stopped.
    pub fn message_types(&self) -> Vec<u16> {
        let latest = self.data_at.unwrap_or(self.opened);
        let recent = self.messages.iter().filter(|m| latest.duration_since(m.1.1) < MESSAGE_MEMORY);
        recent.map(|(&number, _)| number).collect()
    }

    /// Its outages, with the one that may last `now`.
    pub fn outages(&self, now: Instant) -> Outages {
        let Outages { count, total, .. } = self.outages;
        match self.usable_at.filter(|_| !self.flows(now)) {
            Some(at) => Outages { count: count + 1, total: total + (now - at), until: Some(now) },
            None => self.outages,
        }
    }
}

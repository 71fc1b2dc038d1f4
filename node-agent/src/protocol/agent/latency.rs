//! Learns when the station's own models come, and so how long an epoch should wait for one.
//!
//! A model's *lag* counts from the moment that two streams had its epoch. No host's clock enters it.

use std::collections::VecDeque;
use std::time::Duration;

use gratdiff_gnss::GpsTime;

use crate::blocks::timetable::LONGEST_INTERVAL_S;

/// How many arrivals the wait is learned from, and how many of those show the stream's interval.
const KEPT_ARRIVALS: usize = 64;
const INTERVAL_ARRIVALS: usize = 8;
/// How much later than ever a model may come. While the arrivals are few, a share of the limit is added.
const MARGIN_S: f64 = 0.3;
/// One miss or one late model is no habit: a stream may drop an epoch, or stall.
const HABIT: u32 = 2;
/// A stream that has sent nothing for this long is no longer late, but down.
const DOWN: Duration = Duration::from_secs(130);

#[derive(Clone, Copy, Debug)]
struct Arrival {
    time: GpsTime,
    at: Duration,
    lag: Duration,
}

/// The timing of one station's stream.
#[derive(Debug, Default)]
pub(super) struct Latency {
    /// Newest first.
    arrivals: VecDeque<Arrival>,
    /// How many epochs have waited in vain since the last arrival.
    missed: u32,
    /// How many models in a row have come beyond the limit.
    late: u32,
    last_late: Option<Arrival>,
    /// The last epoch of the streams that outran those, and the one that is expected next.
    outrun: Option<[GpsTime; 2]>,
}

fn common_divisor(first: i64, second: i64) -> i64 {
    if second == 0 { first } else { common_divisor(second, first % second) }
}

impl Latency {
    /// Takes the arrival of a model.
    pub fn came(&mut self, time: GpsTime, at: Duration, lag: Duration) {
        self.arrivals.retain(|earlier| earlier.time < time);
        self.arrivals.truncate(KEPT_ARRIVALS - 1);
        self.arrivals.push_front(Arrival { time, at, lag });
        self.missed = 0;
    }

    /// Learns that the last model came beyond the limit. `outrun` says that others had its epoch.
    pub fn came_late(&mut self, outrun: bool) {
        (self.late, self.last_late) = (self.late.saturating_add(1), self.arrivals.front().copied());
        if let Some(last) = self.last_late.filter(|_| outrun) {
            let step_s = self.outrun.map(|[before, _]| last.time.seconds_since(before));
            let step_s = step_s.unwrap_or(LONGEST_INTERVAL_S).clamp(0.0, LONGEST_INTERVAL_S);
            self.outrun = Some([last.time, last.time.plus_seconds(step_s)]);
        }
    }

    /// Learns that a model was used, or missed its epoch by less than the limit.
    ///
    /// Between the epochs of the streams that it lags behind, a stream is in time however late it
    /// is. So until their next epoch it must really have caught up.
    pub fn came_in_time(&mut self, limit: Duration) {
        let Some(last) = self.arrivals.front() else { return };
        let still_lags = |(late, [_, next]): (Arrival, [GpsTime; 2])| {
            let gained_s =
                last.time.seconds_since(late.time) - last.at.saturating_sub(late.at).as_secs_f64();
            last.time < next && late.lag.as_secs_f64() - gained_s > limit.as_secs_f64()
        };
        if !self.last_late.zip(self.outrun).is_some_and(still_lags) {
            (self.late, self.last_late, self.outrun) = (0, None, None);
        }
    }

    /// Learns that an epoch has waited in vain.
    pub fn missed(&mut self) {
        self.missed += 1;
    }

    /// Until when to wait for the model of an epoch that `began`; `None` if not at all.
    pub fn due(
        &self,
        time: GpsTime,
        began: Duration,
        least: Duration,
        limit: Duration,
    ) -> Option<Duration> {
        if self.missed >= HABIT || self.late > 0 || !self.observes_at(time) {
            return None;
        }
        if self.arrivals.len() < 2 {
            return Some(began + least.min(limit));
        }
        let usual_s = |earlier: &Arrival| {
            earlier.at.as_secs_f64() + time.seconds_since(earlier.time) - began.as_secs_f64()
        };
        // The delay after the epoch holds when faster streams come and go. In slow playback only the lag does.
        let slowed_s =
            usual_s(&self.arrivals[0]) - usual_s(&self.arrivals[self.arrivals.len() - 1]);
        let is_slowed = slowed_s > limit.as_secs_f64();
        let wait_s = |one: &Arrival| if is_slowed { one.lag.as_secs_f64() } else { usual_s(one) };
        let longest_s = self.arrivals.iter().map(wait_s).fold(0.0, f64::max);
        let margin_s = MARGIN_S + limit.as_secs_f64() / self.arrivals.len() as f64;
        let wait = Duration::from_secs_f64((longest_s + margin_s).min(limit.as_secs_f64()));
        Some(began + wait.max(least).min(limit))
    }

    /// Whether `time` is a whole number of the stream's intervals from its last epoch.
    fn observes_at(&self, time: GpsTime) -> bool {
        let Some(last) = self.arrivals.front() else { return true };
        let since_last_ns = |time: GpsTime| time.nanos().saturating_sub(last.time.nanos());
        let recent = self.arrivals.iter().take(INTERVAL_ARRIVALS);
        let steps_ns = recent.map(|one| since_last_ns(one.time).saturating_abs());
        let interval_ns = steps_ns.fold(0, common_divisor);
        interval_ns == 0 || since_last_ns(time) % interval_ns == 0
    }

    /// The longest recent lag, while the models keep coming too late.
    pub fn excess_lag(&self, now: Duration) -> Option<Duration> {
        let is_up = self.arrivals.front().is_some_and(|last| now < last.at + DOWN);
        let last = self.last_late.filter(|_| is_up)?;
        let lags = self.arrivals.iter().take(INTERVAL_ARRIVALS).map(|one| one.lag);
        (self.late >= HABIT).then(|| lags.fold(last.lag, Duration::max))
    }
}

//! What time it is, for the few things that an epoch does not date: weeks, downloads, forgetting.

use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant, SystemTime};

use gratdiff_gnss::GpsTime;

use super::lock;
use crate::config::Playback;

/// The host's clock, or in playback the time that the data have reached.
pub struct Clock {
    started: Instant,
    reached: Option<Mutex<GpsTime>>,
    speed: f64,
    first_recorded: OnceLock<(GpsTime, Instant)>,
}

impl Clock {
    pub fn new(playback: Option<&Playback>) -> Self {
        Self {
            started: Instant::now(),
            reached: playback.map(|playback| Mutex::new(playback.date)),
            speed: playback.and_then(|playback| playback.speed).unwrap_or(1.0),
            first_recorded: OnceLock::new(),
        }
    }

    pub fn is_live(&self) -> bool {
        self.reached.is_none()
    }

    pub fn now(&self) -> GpsTime {
        self.reached.as_ref().map_or_else(host_time, |reached| *lock(reached))
    }

    pub fn follow(&self, time: GpsTime) {
        if let Some(reached) = &self.reached {
            *lock(reached) = time;
        }
    }

    /// The monotonic time that the cores take.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Waits for a core's deadline, or for ever if it has none.
    pub async fn until(&self, deadline: Option<Duration>) {
        match deadline {
            Some(deadline) => tokio::time::sleep_until((self.started + deadline).into()).await,
            None => std::future::pending().await,
        }
    }

    /// Waits until a recorded epoch is due. All recordings keep to one timetable.
    pub async fn until_due(&self, time: GpsTime) {
        let (first, began) = *self.first_recorded.get_or_init(|| (time, Instant::now()));
        let after_s = (time.seconds_since(first) / self.speed).max(0.0);
        tokio::time::sleep_until((began + Duration::from_secs_f64(after_s)).into()).await;
    }
}

/// GPS time by the host's clock.
pub fn host_time() -> GpsTime {
    GpsTime::from_unix(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64())
}

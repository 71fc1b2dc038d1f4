//! A client of `VIRTUAL` or `NEAREST`: where it is, and what it is told when it gets nothing.

use std::time::{Duration, Instant};

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, Vec3};
use gratdiff_ntrip::Subscriber;
use gratdiff_ntrip::nmea::Position;

/// One wild position, or a station's short absence, must not end a stream.
const FAR_PATIENCE: Duration = Duration::from_secs(10);
/// Receivers give up on a stream that is silent for much longer.
const NOTICE_INTERVAL: Duration = Duration::from_secs(5);

/// The position, at `height_m` if it has no height of its own.
pub fn position_m(position: &Position, height_m: f64) -> Vec3 {
    let place = Geodetic {
        latitude_rad: position.latitude_deg.to_radians(),
        longitude_rad: position.longitude_deg.to_radians(),
        height_m: position.height_m.unwrap_or(height_m),
    };
    place.position_m()
}

/// The reason, if a client this far from the nearest sound station is not served.
pub fn refusal(distance_m: f64, max_distance_km: f64) -> Option<String> {
    (distance_m > 1e3 * max_distance_km).then(|| {
        format!(
            "You are {:.0} km from the nearest working station. This network serves up to \
             {max_distance_km} km from one.",
            (distance_m / 1e3).ceil()
        )
    })
}

pub struct Client {
    pub stream: Subscriber,
    /// The station ID under which it last got observations.
    pub station_id: Option<u16>,
    far_since: Option<Instant>,
    told_at: Option<Instant>,
}

impl Client {
    pub fn new(stream: Subscriber) -> Self {
        Self { stream, station_id: None, far_since: None, told_at: None }
    }

    /// Whether it is near enough. One that stays too far is refused, at once if it has had nothing.
    pub fn is_within(&mut self, distance_m: f64, max_distance_km: f64, now: Instant) -> bool {
        let Some(reason) = refusal(distance_m, max_distance_km) else {
            self.far_since = None;
            return true;
        };
        if now - *self.far_since.get_or_insert(now) >= FAR_PATIENCE || self.station_id.is_none() {
            self.stream.refuse(reason);
        }
        false
    }

    /// Says why no observations come, unless that was said lately.
    pub fn tell(&mut self, time: GpsTime, text: &str) {
        if self.told_at.is_none_or(|at| at.elapsed() >= NOTICE_INTERVAL) {
            self.told_at = Some(Instant::now());
            self.stream.send(gratdiff_rtcm::text::encode(self.station_id.unwrap_or(0), time, text));
        }
    }
}

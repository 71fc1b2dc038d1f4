//! Decodes a feed: epochs for the caller, ephemerides for everyone, and losses for the metrics.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_ntrip::Event;
use gratdiff_rtcm::{Decoded, Loss, StreamDecoder};
use metrics::{Counter, counter};
use tracing::{info, warn};

use super::Context;
use super::ephemerides::Herald;
use super::feed::Feed;
use super::lost_locks::LostLocks;
use super::stream_log::StreamLog;
use super::throttle::Throttle;

const LOSS_COUNT_INTERVAL: Duration = Duration::from_secs(1);
/// A live epoch further than this from the host's clock is worth a warning.
const PLAUSIBLE_DELAY_S: f64 = 600.0;

pub struct Stream {
    context: Arc<Context>,
    name: StationName,
    /// `None` once it has ended.
    feed: Option<Feed>,
    paced: bool,
    herald: Option<Herald>,
    /// It outlives connections: its lock times tell which phases went on meanwhile.
    decoder: StreamDecoder,
    lost_locks: LostLocks,
    /// Each with the time at which its last byte came.
    epochs: VecDeque<(Epoch, Instant)>,
    /// All that the station has said of itself.
    pub info: StationInfo,
    /// Whether its bytes also go to the clients of `NEAREST`.
    pub is_relayed: bool,
    received_bytes: Counter,
    losses: (BTreeMap<Loss, u64>, Instant),
    complaints: Throttle,
}

impl Stream {
    pub fn new(
        context: Arc<Context>,
        name: StationName,
        feed: Feed,
        herald: Option<Herald>,
    ) -> Self {
        context.status.stream(&name, |stream| stream.connected = !matches!(feed, Feed::Remote(_)));
        context.status.stream_log(&name, |log| *log = StreamLog::new(Instant::now()));
        counter!("gratdiff_stream_disconnects_total", "station" => name.to_string()).increment(0);
        Self {
            paced: matches!(feed, Feed::Recorded(_)),
            feed: Some(feed),
            herald,
            decoder: StreamDecoder::new(context.clock.now()),
            lost_locks: LostLocks::default(),
            epochs: VecDeque::new(),
            info: StationInfo::default(),
            is_relayed: false,
            received_bytes: counter!("gratdiff_stream_bytes_total", "station" => name.to_string()),
            losses: (BTreeMap::new(), Instant::now()),
            complaints: Throttle::per_minute(1),
            context,
            name,
        }
    }

    /// The next epoch, and when it came. Cancelling the call loses nothing.
    pub async fn next_epoch(&mut self) -> (Epoch, Instant) {
        loop {
            if let Some((epoch, came)) = self.epochs.front_mut().filter(|_| self.paced) {
                self.context.clock.until_due(epoch.time).await;
                *came = Instant::now();
            }
            if let Some((epoch, came)) = self.epochs.pop_front() {
                self.report(&epoch, came);
                return (epoch, came);
            }
            let event = async { Some(self.feed.as_mut()?.next().await) };
            let answered = async {
                self.herald.as_mut()?.answer().await;
                Some(())
            };
            tokio::select! {
                Some(event) = event => self.take(event),
                Some(()) = answered => {}
                else => std::future::pending().await,
            }
        }
    }

    /// What the station has said of itself, with the part of the eccentricity that RTCM lacks.
    pub fn description(&self, products: &Products, time: GpsTime) -> StationInfo {
        let eccentricity_m = products.coordinates.eccentricity_m(&self.name, &self.info, time);
        StationInfo { eccentricity_m, ..self.info.clone() }
    }

    /// Gives the decoder the GLONASS channels, which MSM4 and MSM6 lack.
    pub fn learn_channels(&mut self, sky: &Sky) {
        for satellite in sky.satellites() {
            if let Some(channel) = satellite.channel {
                self.decoder.set_glonass_channel(satellite.sat, channel);
            }
        }
    }

    fn take(&mut self, event: Option<Event>) {
        let (station, came) = (self.name.as_str(), Instant::now());
        let decoded = match event {
            Some(Event::Data(bytes)) => {
                self.received_bytes.increment(bytes.len() as u64);
                self.context.status.stream_log(&self.name, |log| log.data_at = Some(came));
                if self.is_relayed {
                    self.context.region.relays.push(&self.name, &bytes);
                }
                self.decoder.push(&bytes)
            }
            Some(Event::Connected) => {
                info!(station, "the stream is connected");
                self.context.region.relays.restart(&self.name);
                self.follow_switch(came);
                self.context.status.stream(&self.name, |stream| stream.connected = true);
                return self.decoder.set_near(self.context.clock.now());
            }
            Some(Event::Lost { error, retry_in }) => {
                counter!("gratdiff_stream_disconnects_total", "station" => station.to_owned())
                    .increment(1);
                if let Some(suppressed) = self.complaints.admit(came) {
                    warn!(station, cause = %error, ?retry_in, suppressed, "there is no stream");
                }
                self.disconnect(error.to_string())
            }
            None => {
                info!(station, "the stream has ended");
                self.feed = None;
                self.disconnect("it has ended".into())
            }
        };
        decoded.into_iter().for_each(|decoded| self.file(decoded, came));
        self.herald.iter_mut().for_each(Herald::announce);
        if self.feed.is_none() || self.losses.1.elapsed() >= LOSS_COUNT_INTERVAL {
            self.count_losses();
        }
    }

    /// Another receiver's lock times say nothing of the phases before them.
    fn follow_switch(&mut self, came: Instant) {
        if let Some(keeps_phases) = self.feed.as_mut().and_then(Feed::take_switch) {
            self.decoder.cut().into_iter().for_each(|decoded| self.file(decoded, came));
            if !keeps_phases {
                self.lost_locks = LostLocks::of_all();
            }
        }
    }

    fn disconnect(&mut self, cause: String) -> Vec<Decoded> {
        let status = &self.context.status;
        status.stream(&self.name, |stream| {
            (stream.connected, stream.last_error) = (false, Some(cause))
        });
        self.decoder.cut()
    }

    fn file(&mut self, decoded: Decoded, came: Instant) {
        match decoded {
            Decoded::Epoch(mut epoch) => {
                self.lost_locks.flag(&mut epoch);
                self.epochs.push_back((epoch, came));
            }
            Decoded::Ephemeris(copy) => self.herald.as_mut().map_or((), |herald| herald.hear(copy)),
            // Position and antenna come in separate messages. Until each has, the checkpoint's hold.
            Decoded::Station(mut said) => {
                let known = std::mem::take(&mut self.info);
                if said.antenna.is_empty() {
                    (said.antenna, said.radome) = (known.antenna, known.radome);
                }
                if said.approximate_position_m.is_none() {
                    said.approximate_position_m = known.approximate_position_m;
                    said.eccentricity_m = known.eccentricity_m;
                }
                self.info = said;
            }
        }
    }

    fn count_losses(&mut self) {
        let counts = self.decoder.counts();
        self.context.status.stream_log(&self.name, |log| log.note_counts(&counts));
        let losses = counts.losses;
        for (loss, &total) in &losses {
            let counted = self.losses.0.get(loss).copied();
            if counted.is_none() {
                info!(station = self.name.as_str(), reason = loss.label(), "the stream has {loss}");
            }
            let labels = [("station", self.name.to_string()), ("reason", loss.label().into())];
            counter!("gratdiff_stream_losses_total", &labels)
                .increment(total - counted.unwrap_or(0));
        }
        self.losses = (losses, Instant::now());
    }

    fn report(&mut self, epoch: &Epoch, came: Instant) {
        self.context.status.stream(&self.name, |stream| {
            (stream.last_epoch, stream.satellites) =
                (Some((epoch.time, came)), epoch.satellites.len());
        });
        let clock = &self.context.clock;
        let delay_s = clock.now().seconds_since(epoch.time);
        let latency_s = clock.is_live().then(|| delay_s - came.elapsed().as_secs_f64());
        let (status, systems) = (&self.context.status, self.context.plan.config.network.systems);
        status.stream_log(&self.name, |log| log.note_epoch(epoch, systems, came, latency_s));
        let is_odd = clock.is_live() && delay_s.abs() > PLAUSIBLE_DELAY_S;
        if is_odd && self.complaints.admit(came).is_some() {
            let station = self.name.as_str();
            warn!(
                station,
                delay_s,
                "the epoch is far from this host's clock; archived streams need [playback]"
            );
        }
    }
}

#[cfg(test)]
mod tests;

//! Positions a station that is not in the network from the very bytes that users get: from Compact SSR
//! where and while the broadcaster has that for its place, and else from RTCM SSR.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::observation::Epoch;
use gratdiff_ingest::model::ModelSettings;
use gratdiff_rover::{Rover, RoverSettings, is_wrong_fix};
use gratdiff_rtcm::compact::Grid;
use metrics::counter;
use tokio::sync::broadcast::{Receiver, error::RecvError};

use super::Context;
use super::feed::Feed;
use super::lost_locks::LostLocks;
use super::metadata::MetadataCheck;
use super::status::MonitorStatus;
use super::stream::Stream;
use super::tags::Tags;
use crate::config::{Config, Station};

pub struct Monitor {
    context: Arc<Context>,
    station: Station,
    stream: Stream,
    rover: Rover,
    metadata: MetadataCheck,
    corrections: Receiver<(GpsTime, Bytes)>,
    corrected_until: Option<GpsTime>,
    /// The grid that the rover was last given.
    grid: Option<Arc<Grid>>,
}

impl Monitor {
    pub fn new(
        context: Arc<Context>,
        config: &Config,
        station: &Station,
        corrections: Receiver<(GpsTime, Bytes)>,
    ) -> anyhow::Result<Self> {
        let (feed, name) = (Feed::open(&context, config, station)?, &station.name);
        let model = ModelSettings { moving: true, ..config.model_settings(station) };
        let settings = RoverSettings { model, ..RoverSettings::default() };
        Ok(Self {
            stream: Stream::new(context.clone(), name.clone(), feed, None),
            rover: Rover::new(name.clone(), settings, &context.shelf.products()),
            metadata: MetadataCheck::new(context.clone(), station),
            station: station.clone(),
            corrections,
            corrected_until: None,
            grid: None,
            context,
        })
    }

    /// Runs until it is dropped.
    pub async fn run(mut self) {
        let interval_s = self.context.plan.config.network.interval_s;
        let mut tags = Tags::new(interval_s);
        let mut lost_locks = LostLocks::default();
        loop {
            let (mut epoch, came) = self.stream.next_epoch().await;
            let Some(time) = tags.pick(epoch.time, &self.station.name, &self.context.troubles)
            else {
                lost_locks.keep(&epoch);
                continue;
            };
            lost_locks.flag(&mut epoch);
            let deadline = came + Duration::from_secs_f64(interval_s);
            let _ = tokio::time::timeout_at(deadline.into(), self.take_corrections(time)).await;
            tokio::task::block_in_place(|| self.solve(time, &epoch));
        }
    }

    async fn take_corrections(&mut self, wanted: GpsTime) {
        while self.corrected_until < Some(wanted) {
            match self.corrections.recv().await {
                Ok((time, bytes)) => {
                    self.rover.push_corrections(&bytes, time);
                    self.corrected_until = Some(time);
                }
                Err(RecvError::Lagged(_)) => {}
                Err(RecvError::Closed) => return,
            }
        }
    }

    fn solve(&mut self, time: GpsTime, epoch: &Epoch) {
        let (Context { shelf, status, .. }, name) = (&*self.context, &self.station.name);
        let count = |outcome: &'static str| {
            let labels = [("station", name.to_string()), ("outcome", outcome.into())];
            counter!("gratdiff_monitor_epochs_total", &labels).increment(1);
        };
        self.stream.learn_channels(&shelf.sky(time));
        self.metadata.update(&self.stream.info, time);
        let products = shelf.products();
        // A download may bring the antennas long after the start.
        self.rover.renew_products(&products);
        let is_new =
            |grid: &Arc<Grid>| self.grid.as_ref().is_none_or(|old| !Arc::ptr_eq(old, grid));
        if let Some(grid) = self.context.compact_grid().filter(is_new) {
            self.rover.set_grid(Grid::clone(&grid));
            self.grid = Some(grid);
        }
        let (info, used_compact) =
            (self.stream.description(&products, time), self.rover.uses_compact());
        let outcome = self.rover.solve(epoch, &info);
        match (used_compact, self.rover.uses_compact(), self.rover.compact_trouble()) {
            (false, true, _) => tracing::info!("monitor {name} uses Compact SSR"),
            (true, false, Some(trouble)) => {
                tracing::info!("monitor {name} uses RTCM SSR: {trouble}")
            }
            (true, false, None) => {
                tracing::info!("monitor {name} uses RTCM SSR, which has more satellites")
            }
            _ => {}
        }
        let Ok(position) = outcome else {
            return count("unsolved");
        };
        let known_m = self.metadata.position_m(&self.stream.info, position.float_m, time);
        let error_m =
            known_m.map(|known_m| Geodetic::of(&known_m).to_enu() * (position.best_m() - known_m));
        count(match position.fix {
            None => "float",
            Some(_) if error_m.as_ref().is_some_and(is_wrong_fix) => "wrong_fix",
            Some(_) => "fixed",
        });
        let solved = MonitorStatus { position, error_m, at: Instant::now() };
        status.change(|snapshot| drop(snapshot.monitors.insert(name.clone(), solved)));
    }
}

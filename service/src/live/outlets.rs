//! Where a broadcaster's streams go: its caster, outside casters, and NATS.

use std::time::Duration;

use bytes::Bytes;
use gratdiff_broadcaster::Batch;
use gratdiff_gnss::GpsTime;
use gratdiff_ntrip::{Caster, Mountpoint, Route};
use gratdiff_wire::port::Port;
use tokio::sync::broadcast;

use super::caster::sourcetable;
use crate::config::{Config, Product, Upload};

#[derive(Clone)]
pub struct Outlets {
    rtcm: Mountpoint,
    igs: Mountpoint,
    pub ephemerides: Mountpoint,
    bus: Option<Port>,
    /// Each epoch's ephemerides and RTCM SSR, for the monitors.
    pub tap: broadcast::Sender<(GpsTime, Bytes)>,
}

impl Outlets {
    pub fn new(config: &Config, port: &Port) -> Self {
        let mountpoint = |product| Mountpoint::new(sourcetable::entry(config, product));
        Self {
            rtcm: mountpoint(Product::RtcmSsr),
            igs: mountpoint(Product::IgsSsr),
            ephemerides: mountpoint(Product::Ephemerides),
            bus: config.broadcast.publish_on_nats.then(|| port.clone()),
            tap: broadcast::Sender::new(Mountpoint::MAX_BACKLOG),
        }
    }

    pub fn caster(&self, config: &Config, personal: Vec<Mountpoint>) -> anyhow::Result<Caster> {
        let streams = [self.rtcm.clone(), self.igs.clone(), self.ephemerides.clone()];
        let streams = [&streams[..], &personal].concat();
        Ok(Caster::bind(config.caster.listen, &streams, config.caster_settings()?)?)
    }

    /// Where an upload goes, and what it sends.
    pub fn upload(&self, config: &Config, upload: &Upload) -> anyhow::Result<(Route, Mountpoint)> {
        let mut route = config.route(&upload.url, upload.login.as_deref())?;
        // A connection that had been working is back before the next epoch.
        let soon = Duration::from_secs_f64(config.network.interval_s / 4.0);
        route.remote.backoff.first = route.remote.backoff.first.min(soon);
        let source = match upload.stream {
            Product::RtcmSsr => &self.rtcm,
            Product::IgsSsr => &self.igs,
            Product::Ephemerides => &self.ephemerides,
        };
        Ok((route, source.clone()))
    }

    pub fn send(&self, batch: &Batch) {
        let streams = [(&self.rtcm, "ssr.rtcm", &batch.rtcm), (&self.igs, "ssr.igs", &batch.igs)];
        for (mountpoint, topic, bytes) in streams.into_iter().filter(|stream| !stream.2.is_empty())
        {
            mountpoint.send(bytes);
            if let Some(port) = &self.bus {
                port.publish_bytes(topic, Bytes::copy_from_slice(bytes));
            }
        }
    }
}

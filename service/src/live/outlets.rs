//! Where a broadcaster's streams go: its caster, outside casters, and NATS.

use std::time::Duration;

use anyhow::Context;
use bytes::Bytes;
use gratdiff_broadcaster::{Batch, SsrStream};
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::sky::Sky;
use gratdiff_ntrip::{Caster, Mountpoint, Route};
use gratdiff_wire::port::Port;
use tokio::sync::broadcast;

use super::caster::sourcetable;
use crate::config::{Config, Outgoing, Product};

/// The mountpoints whose streams can be published on NATS, and their topics.
const TOPICS: [(Product, &str); 2] = [(Product::RtcmSsr, "ssr.rtcm"), (Product::IgsSsr, "ssr.igs")];

#[derive(Clone)]
pub struct Outlets {
    corrections: Vec<(Mountpoint, SsrStream)>,
    pub ephemerides: Mountpoint,
    pub compact: Option<Mountpoint>,
    bus: Option<Port>,
    /// Each epoch's ephemerides, RTCM SSR and Compact SSR, for the monitors.
    pub tap: broadcast::Sender<(GpsTime, Bytes)>,
}

impl Outlets {
    pub fn new(config: &Config, port: &Port) -> Self {
        let corrections = config.ssr_mountpoints().into_iter().map(|(name, stream)| {
            (Mountpoint::new(sourcetable::corrections(config, name, stream)), stream)
        });
        Self {
            corrections: corrections.collect(),
            ephemerides: Mountpoint::new(sourcetable::ephemerides(config)),
            compact: config
                .has_compact_ssr()
                .then(|| Mountpoint::new(sourcetable::compact(config))),
            bus: config.broadcast.publish_on_nats.then(|| port.clone()),
            tap: broadcast::Sender::new(Mountpoint::MAX_BACKLOG),
        }
    }

    /// The mountpoints that send the same to every client.
    fn mountpoints(&self) -> impl Iterator<Item = &Mountpoint> {
        self.corrections
            .iter()
            .map(|(mountpoint, _)| mountpoint)
            .chain(&self.compact)
            .chain([&self.ephemerides])
    }

    pub fn caster(&self, config: &Config, personal: Vec<Mountpoint>) -> anyhow::Result<Caster> {
        let streams: Vec<_> = self.mountpoints().cloned().chain(personal).collect();
        Ok(Caster::bind(config.caster.listen, &streams, config.caster_settings()?)?)
    }

    /// Where an upload goes, and what it sends.
    pub fn upload(
        &self,
        config: &Config,
        upload: &Outgoing,
    ) -> anyhow::Result<(Route, Mountpoint)> {
        let mut route = config.route(&upload.url, upload.login.as_deref())?;
        // A connection that had been working is back before the next epoch.
        let soon = Duration::from_secs_f64(config.network.interval_s / 4.0);
        route.remote.backoff.first = route.remote.backoff.first.min(soon);
        let source = self.mountpoints().find(|one| one.entry().mountpoint == upload.mountpoint);
        Ok((route, source.context("the broadcaster has no such mountpoint")?.clone()))
    }

    pub fn send(&self, batch: &Batch, sky: &Sky) {
        for (mountpoint, stream) in &self.corrections {
            let bytes = stream.live(batch, sky);
            if bytes.is_empty() {
                continue;
            }
            mountpoint.send(&bytes);
            let topic =
                TOPICS.iter().find(|row| row.0.mountpoint() == mountpoint.entry().mountpoint);
            if let Some((port, (_, topic))) = self.bus.as_ref().zip(topic) {
                port.publish_bytes(topic, Bytes::copy_from_slice(&bytes));
            }
        }
    }
}

//! The shell around a station's modeller: its stream in, its models out.

use std::sync::Arc;
use std::time::Instant;

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::station::StationInfo;
use gratdiff_ingest::model::Modeller;
use gratdiff_wire::card::Service;
use gratdiff_wire::port::Port;
use gratdiff_wire::subject::Sender;
use metrics::{Counter, counter};
use tokio_util::sync::CancellationToken;
use tracing::error;

use super::checkpoint::Checkpoint;
use super::ephemerides::Herald;
use super::feed::Feed;
use super::metadata::MetadataCheck;
use super::status::record_latency;
use super::stream::Stream;
use super::tags::Tags;
use super::{Context, Role};
use crate::config::{Config, Station};

/// How long a new stream may take to name its antenna before it is used without.
const DESCRIPTION_WAIT_S: f64 = 60.0;
const DESCRIPTION_VERSION: u32 = 1;

pub struct Ingest {
    context: Arc<Context>,
    station: Station,
    stream: Stream,
    tags: Tags,
    modeller: Modeller,
    metadata: MetadataCheck,
    port: Port,
    checkpoint: Checkpoint,
    /// What the station said of itself, kept so that a restart need not wait to hear it again.
    description: (Checkpoint, StationInfo),
    first_epoch: Option<GpsTime>,
    last_modelled: Option<GpsTime>,
    modelled: Counter,
    off_grid: Counter,
    undescribed: Counter,
}

impl Ingest {
    pub async fn new(
        context: Arc<Context>,
        config: &Config,
        station: Station,
    ) -> anyhow::Result<Self> {
        let (name, at_start) = (&station.name, &context.plan.config);
        let feed = Feed::open(&context, config, &station)?;
        let shared = context.port(Sender::Station(name.clone())).await?;
        let announces = at_start.products.ephemerides_from_stations;
        let herald = announces.then(|| Herald::new(context.clone(), shared));
        let mut stream = Stream::new(context.clone(), name.clone(), feed, herald);
        stream.is_relayed = context.serves_nearest();
        let mut modeller = Modeller::new(name.clone(), at_start.model_settings(&station));
        let checkpoint = Checkpoint::new(&context, name, "ingest");
        checkpoint.load(|bytes| modeller.restore(bytes));
        let description = Checkpoint::new(&context, name, "station");
        description.load(|bytes| read_description(bytes).map(|info| stream.info = info));
        let epochs = |outcome: &'static str| counter!("gratdiff_ingest_epochs_total", "station" => name.to_string(), "outcome" => outcome);
        Ok(Self {
            port: context.model_port(name).await?,
            description: (description, stream.info.clone()),
            metadata: MetadataCheck::new(context.clone(), &station),
            tags: Tags::new(at_start.network.interval_s),
            first_epoch: None,
            last_modelled: None,
            modelled: epochs("modelled"),
            off_grid: epochs("between_epochs"),
            undescribed: epochs("awaiting_description"),
            context,
            station,
            stream,
            modeller,
            checkpoint,
        })
    }

    pub async fn run(mut self, stop: CancellationToken) {
        if !self.context.plan.has(Role::Agent) {
            self.context.until_hosts_answered().await;
        }
        while let Some((epoch, came)) = stop.run_until_cancelled(self.stream.next_epoch()).await {
            self.take(&epoch, came);
            self.checkpoint.save_if_due(|| self.modeller.checkpoint()).await;
            let ((checkpoint, saved), info) = (&mut self.description, &self.stream.info);
            if checkpoint.has_failed().await || saved != info {
                let describe = || {
                    saved.clone_from(info);
                    write_description(info)
                };
                checkpoint.save_if_due(describe).await;
            }
            // A backlog of epochs must not keep the agents from their rounds.
            tokio::task::yield_now().await;
        }
        self.checkpoint.save(self.modeller.checkpoint()).await;
        self.description.0.save(write_description(&self.stream.info)).await;
    }

    fn take(&mut self, epoch: &Epoch, came: Instant) {
        let time = self.tags.pick(epoch.time, &self.station.name, &self.context.troubles);
        let Some(time) = time.filter(|&time| Some(time) != self.last_modelled) else {
            self.off_grid.increment(1);
            return self.modeller.skip(epoch);
        };
        if self.awaits_description(time) {
            self.undescribed.increment(1);
            return self.modeller.skip(epoch);
        }
        self.metadata.update(&self.stream.info, time);
        let Context { shelf, status, .. } = &*self.context;
        let (sky, products) = (shelf.sky(time), shelf.products());
        let info = self.stream.description(&products, time);
        let model = self.modeller.model(epoch, &info, &sky, &products);
        status.observed(time, came);
        if !self.context.hosts.is_on_standby(&model.station, Service::Ingest)
            && let Err(cause) = self.port.publish(&model)
        {
            error!(station = self.station.name.as_str(), "cannot send the model: {cause}");
        }
        record_latency("model", came);
        self.modelled.increment(1);
        self.last_modelled = Some(time);
        self.stream.learn_channels(&sky);
        if !model.tracks.is_empty() {
            status.station(&model.station, |station| station.position_m = Some(model.position_m));
        }
    }

    /// A model without the antenna and its height would be off by decimetres.
    fn awaits_description(&mut self, time: GpsTime) -> bool {
        let (info, station) = (&self.stream.info, &self.station);
        let knows_antenna = station.antenna.is_some() || !info.antenna.is_empty();
        let wants_position = station.frame.is_some() && station.position_m.is_none();
        let knows_height = (station.eccentricity_m.is_some() && !wants_position)
            || info.approximate_position_m.is_some();
        let waited_s = time.seconds_since(*self.first_epoch.get_or_insert(time)).abs();
        !(knows_antenna && knows_height) && waited_s < DESCRIPTION_WAIT_S
    }
}

fn write_description(info: &StationInfo) -> Vec<u8> {
    serde_json::json!({ "version": DESCRIPTION_VERSION, "station": info }).to_string().into()
}

fn read_description(bytes: &[u8]) -> anyhow::Result<StationInfo> {
    let mut stored: serde_json::Map<_, _> = serde_json::from_slice(bytes)?;
    anyhow::ensure!(
        stored.get("version") == Some(&DESCRIPTION_VERSION.into()),
        "it is of another version"
    );
    Ok(serde_json::from_value(stored.remove("station").unwrap_or_default())?)
}

//! Observations in, corrections out, in one process: what `replay`, `demo` and the benchmark drive.

use std::sync::{Arc, mpsc};

use gratdiff_broadcaster::agreement::agree;
use gratdiff_broadcaster::{Agreed, AgreementSettings, Batch, SsrGenerator, SsrSettings};
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Systems};
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_node_agent::Roster;
use gratdiff_wire::StationModel;
use rayon::prelude::*;

use super::exchange::Exchange;

/// How many epochs a stage may be ahead of the next.
const EPOCHS_AHEAD: usize = 16;
/// Fewer stations than this are not worth another thread.
pub(super) const STATIONS_PER_THREAD: usize = 16;

/// What one station has for an epoch.
#[derive(Clone, Debug, Default)]
pub struct StationEpoch {
    /// Its observations, if it has any.
    pub epoch: Option<Epoch>,
    /// Its epochs since the last one that fell between the network's.
    pub skipped: Vec<Epoch>,
    /// What it says about itself.
    pub info: Arc<StationInfo>,
}

/// One epoch of the whole network.
#[derive(Clone)]
pub struct Observed {
    /// The nominal time.
    pub time: GpsTime,
    /// The products that are known by then.
    pub products: Arc<Products>,
    /// One for each station, in the order given to [`Ingest::new`].
    pub stations: Vec<StationEpoch>,
}

/// One epoch's linear models, in the roster's order.
#[allow(missing_docs)]
pub struct Modelled {
    pub sky: Sky,
    pub products: Arc<Products>,
    pub models: Vec<Option<StationModel>>,
}

/// One epoch's result.
#[allow(missing_docs)]
pub struct Step {
    pub agreed: Agreed,
    pub sky: Sky,
    pub batch: Batch,
}

/// Every station's ingest.
pub struct Ingest {
    modellers: Vec<Modeller>,
    places: Vec<Option<usize>>,
    agents: usize,
    systems: Systems,
}

impl Ingest {
    /// Ingest for `stations`, whose agents stand in `roster`.
    pub fn new(stations: &[StationName], roster: &Roster, settings: &ModelSettings) -> Self {
        Self {
            modellers: stations
                .iter()
                .map(|name| Modeller::new(name.clone(), settings.clone()))
                .collect(),
            places: stations.iter().map(|name| roster.place(name)).collect(),
            agents: roster.stations().len(),
            systems: settings.systems,
        }
    }

    /// Models one epoch.
    pub fn model(&mut self, observed: Observed) -> Modelled {
        let Observed { time, products, stations } = observed;
        let sky = Sky::at(time, &products, self.systems);
        let model = |(modeller, station): (&mut Modeller, StationEpoch)| {
            station.skipped.iter().for_each(|epoch| modeller.skip(epoch));
            station.epoch.map(|epoch| modeller.model(&epoch, &station.info, &sky, &products))
        };
        let stations =
            self.modellers.par_iter_mut().zip(stations).with_min_len(STATIONS_PER_THREAD);
        let mut models = vec![None; self.agents];
        for (place, model) in self.places.iter().zip(stations.map(model).collect::<Vec<_>>()) {
            if let Some(place) = *place {
                models[place] = model;
            }
        }
        Modelled { sky, products, models }
    }
}

/// The agents and a broadcaster.
pub struct Service {
    exchange: Box<dyn Exchange>,
    generator: SsrGenerator,
}

impl Service {
    /// A service whose agents agree through `exchange`.
    pub fn new(exchange: Box<dyn Exchange>, settings: SsrSettings) -> Self {
        Self { exchange, generator: SsrGenerator::new(settings) }
    }

    /// Solves one epoch and encodes it. Where the agents agree on nothing, the step has no clocks.
    pub fn solve(&mut self, modelled: Modelled) -> anyhow::Result<Step> {
        let Modelled { sky, products, models } = modelled;
        let solutions = self.exchange.solve(sky.time, models)?;
        let (agreed, batch) = match agree(&solutions, &AgreementSettings::default()) {
            Some(agreed) => {
                let batch = self.generator.batch(&agreed, &sky, &products);
                (agreed, batch)
            }
            None => (Agreed { time: sky.time, solutions, ..Agreed::default() }, Batch::default()),
        };
        Ok(Step { agreed, sky, batch })
    }
}

/// Streams `epochs` through ingest and the service, each on its own thread, into `sink`.
pub fn stream(
    epochs: impl Iterator<Item = Observed> + Send,
    mut ingest: Ingest,
    mut service: Service,
    mut sink: impl FnMut(&Step) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    std::thread::scope(|scope| {
        let (to_service, modelled) = mpsc::sync_channel(EPOCHS_AHEAD);
        let (to_sink, steps) = mpsc::sync_channel(EPOCHS_AHEAD);
        scope.spawn(move || {
            epochs
                .map(|observed| ingest.model(observed))
                .all(|epoch| to_service.send(epoch).is_ok())
        });
        scope.spawn(move || {
            modelled.into_iter().map(|epoch| service.solve(epoch)).all(|step| {
                let solved = step.is_ok();
                to_sink.send(step).is_ok() && solved
            })
        });
        steps.into_iter().try_for_each(|step| sink(&step?))
    })
}

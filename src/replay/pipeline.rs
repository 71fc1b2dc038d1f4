//! Observations in, corrections out, in one process: what `replay`, `demo` and the benchmark drive.

use std::sync::Arc;

use gratdiff_broadcaster::agreement::agree;
use gratdiff_broadcaster::region::Field;
use gratdiff_broadcaster::{Agreed, AgreementSettings, Batch, SsrGenerator, SsrSettings};
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Systems};
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_node_agent::Roster;
use gratdiff_wire::{Solution, StationModel};
use rayon::prelude::*;

use super::exchange::Exchange;
use super::regional::{Members, Regional};

/// About how many station epochs a stage takes at a time: enough to keep its code and state in the cache.
const BATCH_SIZE: usize = 160;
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

/// One epoch's solutions.
struct Solved {
    sky: Sky,
    products: Arc<Products>,
    solutions: Vec<Arc<Solution>>,
    /// The models of the regional atmosphere's members.
    regional: Vec<StationModel>,
}

fn solve_all(
    mut batch: Vec<Modelled>,
    exchange: &mut dyn Exchange,
    members: Members,
) -> anyhow::Result<Vec<Solved>> {
    let regional: Vec<_> = batch.iter().map(|epoch| members.models(&epoch.models)).collect();
    let epochs = batch.iter_mut().map(|epoch| (epoch.sky.time, std::mem::take(&mut epoch.models)));
    let solutions = exchange.solve_all(epochs.collect())?;
    let solved = |((Modelled { sky, products, .. }, solutions), regional)| Solved {
        sky,
        products,
        solutions,
        regional,
    };
    Ok(batch.into_iter().zip(solutions).zip(regional).map(solved).collect())
}

impl Solved {
    fn encode(self, generator: &mut SsrGenerator) -> Step {
        let Self { sky, products, solutions, .. } = self;
        let (agreed, batch) = match agree(&solutions, &AgreementSettings::default()) {
            Some(agreed) => {
                let batch = generator.batch(&agreed, &sky, &products);
                (agreed, batch)
            }
            None => (Agreed { time: sky.time, solutions, ..Agreed::default() }, Batch::default()),
        };
        Step { agreed, sky, batch }
    }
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
        Ok(Solved { sky, products, solutions, regional: Vec::new() }.encode(&mut self.generator))
    }
}

/// Streams `epochs` through ingest and the service into `sink`.
///
/// The stages work on consecutive batches at once, in one pool of threads. A thread that has finished
/// its stage helps with the agents, and none waits for a core.
pub fn stream(
    epochs: impl Iterator<Item = Observed> + Send,
    ingest: Ingest,
    service: Service,
    mut sink: impl FnMut(&Step) -> anyhow::Result<()> + Send,
) -> anyhow::Result<()> {
    stream_with_fields(epochs, ingest, service, Members::Nobody, |step, _, _| sink(step))
}

/// The same, with the regional atmosphere of these `members` beside each step.
pub fn stream_with_fields(
    mut epochs: impl Iterator<Item = Observed> + Send,
    mut ingest: Ingest,
    Service { mut exchange, mut generator }: Service,
    members: Members,
    mut sink: impl FnMut(&Step, &Products, Option<&Field>) -> anyhow::Result<()> + Send,
) -> anyhow::Result<()> {
    let mut regional = Regional::default();
    let mut finish = |mut epoch: Solved| {
        let (models, products) = (std::mem::take(&mut epoch.regional), epoch.products.clone());
        let step = epoch.encode(&mut generator);
        sink(&step, &products, regional.field(&models, &step.agreed).as_deref())
    };
    let count = BATCH_SIZE.div_ceil(ingest.agents.max(1));
    let (mut modelled, mut solved): (Vec<Modelled>, Vec<Solved>) = Default::default();
    // In the pool throughout, so that no thread need be woken between batches.
    rayon::scope(|_| {
        loop {
            let solve = || solve_all(modelled, &mut *exchange, members);
            let read = || epochs.by_ref().take(count).map(|epoch| ingest.model(epoch)).collect();
            let write = || solved.into_iter().try_for_each(&mut finish);
            let (outcome, (next, written)): (anyhow::Result<_>, _) =
                rayon::join(solve, || rayon::join(read, write));
            written?;
            (modelled, solved) = (next, outcome?);
            if modelled.is_empty() && solved.is_empty() {
                return Ok(());
            }
        }
    })
}

//! `COMPACT`: the one-way stream of the regional atmosphere, and the grid that its users need.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use gratdiff_broadcaster::Agreed;
use gratdiff_broadcaster::compact::{CompactGenerator, GRID, Layout};
use gratdiff_broadcaster::region::Field;
use gratdiff_gnss::GpsTime;
use gratdiff_monitor::compact::CompactSummary;
use gratdiff_ntrip::Mountpoint;
use gratdiff_rtcm::compact::Grid;
use tracing::{info, warn};

use super::compact_archive::CompactArchive;
use crate::config::Config;
use crate::live::checkpoint::replace;
use crate::live::{Context, Trouble, is_fresh, lock};

/// The status tells of the last this long.
const WINDOW_S: f64 = 60.0;
const FAILED: &str = "checkpoint_failed";

/// What other tasks can see of the stream.
#[derive(Default)]
pub struct Shown {
    grid: Option<Arc<Grid>>,
    summary: Option<(CompactSummary, Instant)>,
}

impl Context {
    /// The grid of the Compact SSR stream, once the stations make one. A grid that grows is a new one.
    pub(crate) fn compact_grid(&self) -> Option<Arc<Grid>> {
        lock(&self.region.compact).grid.clone()
    }

    /// What that stream has carried of late.
    pub(crate) fn compact_summary(&self) -> CompactSummary {
        let shown = lock(&self.region.compact);
        let recent = shown.summary.clone().filter(|(_, at)| is_fresh(self, *at));
        let mut summary = recent.map(|(summary, _)| summary).unwrap_or_default();
        (summary.networks, summary.points) =
            shown.grid.as_ref().map_or((0, 0), |grid| (grid.networks.len(), grid.points()));
        summary
    }
}

pub struct CompactStream {
    generator: CompactGenerator,
    mountpoint: Mountpoint,
    archive: Option<CompactArchive>,
    /// Each with its start. The older is shown, and is between one and two windows old.
    summaries: [(Option<GpsTime>, CompactSummary); 2],
}

/// Where a grid that follows from the stations is kept. One of another spacing is another file.
fn stored_path(config: &Config) -> Option<PathBuf> {
    let section = &config.compact_ssr;
    let name = section.spacing_km.map_or(GRID.into(), |km| format!("grid-{km}km.def"));
    (config.state.checkpoints && section.grid.is_none()).then(|| config.state.dir.join(name))
}

fn layout(config: &Config) -> anyhow::Result<Layout> {
    if let Some(given) = config.compact_ssr.given_layout()? {
        return Ok(given);
    }
    let stored = stored_path(config).filter(|path| path.exists()).and_then(|path| {
        let warn = |cause: &_| warn!(%cause, "the stored grid is not used, so users must fetch the new one");
        Grid::read(&path).inspect_err(warn).ok()
    });
    // With some positions only, the grid would be laid in pieces.
    let stations_m: Option<Vec<_>> =
        config.stations.iter().map(|one| one.rough_position_m()).collect();
    let spacing_km = config.compact_ssr.spacing_km;
    Ok(Layout::over(&stations_m.unwrap_or_default(), spacing_km, stored.unwrap_or_default()))
}

impl CompactStream {
    pub fn open(context: &Arc<Context>, mountpoint: Mountpoint) -> anyhow::Result<Self> {
        let config = &context.plan.config;
        let (interval_s, update_s) = (config.network.interval_s, config.compact_ssr.update_s);
        let stream = Self {
            generator: CompactGenerator::new(layout(config)?, interval_s, update_s),
            mountpoint,
            archive: config
                .broadcast
                .archive
                .clone()
                .map(|root| CompactArchive::open(context, root)),
            summaries: Default::default(),
        };
        stream.show_grid(context);
        Ok(stream)
    }

    /// Sends an epoch, and gives its frames. It blocks.
    pub fn send(&mut self, context: &Context, field: &Field, agreed: &Agreed) -> Vec<u8> {
        let (time, products) = (field.time, context.shelf.products());
        let batch = self.generator.batch(field, agreed, &context.shelf.sky(time), &products);
        if let Some(grid) = self.show_grid(context).filter(|_| !batch.frames.is_empty()) {
            self.mountpoint.send(&batch.frames);
            self.archive.iter().for_each(|archive| archive.add(time, &batch.frames, &grid));
        }
        let is_over = |start: GpsTime| time.seconds_since(start).abs() >= WINDOW_S;
        if batch.update.is_some() && self.summaries[1].0.is_none_or(is_over) {
            self.summaries[0] =
                std::mem::replace(&mut self.summaries[1], (Some(time), CompactSummary::default()));
        }
        self.summaries.iter_mut().for_each(|(_, summary)| summary.add(&batch));
        lock(&context.region.compact).summary = Some((self.summaries[0].1.clone(), Instant::now()));
        batch.frames
    }

    /// Publishes and stores the grid if it has grown, and gives it.
    fn show_grid(&self, context: &Context) -> Option<Arc<Grid>> {
        let (grid, shown) = (self.generator.grid(), context.compact_grid());
        if shown.as_ref().map_or(0, |shown| shown.networks.len()) == grid.networks.len() {
            return shown;
        }
        info!(networks = grid.networks.len(), points = grid.points(), "serving a grid at /{GRID}");
        if let Some(path) = stored_path(&context.plan.config) {
            match replace(&path, grid.to_string().as_bytes()) {
                Ok(()) => context.troubles.clear(FAILED, GRID),
                Err(cause) => context.troubles.raise(Trouble::new(
                    FAILED,
                    GRID,
                    format!(
                        "{} cannot be written, so a restart may change the grid: {cause}.",
                        path.display()
                    ),
                    "Save /grid.def, name it as `grid` under [compact-ssr], and restart.",
                )),
            }
        }
        Some(lock(&context.region.compact).grid.insert(Arc::new(grid.clone())).clone())
    }
}

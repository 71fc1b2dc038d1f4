//! The Compact SSR stream of a regional network, and its grid.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use gratdiff_broadcaster::ProductFiles;
use gratdiff_broadcaster::compact::{CompactGenerator, GRID, Layout, STREAM, UPDATE_S};
use gratdiff_broadcaster::region::Field;
use gratdiff_gnss::Vec3;
use gratdiff_gnss::products::Products;
use gratdiff_monitor::compact::CompactSummary;
use gratdiff_monitor::record::Recorder;
use gratdiff_rtcm::compact::Grid;

use super::pipeline::Step;

/// Where the Compact SSR stream gives the atmosphere.
#[derive(Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct CompactGrid {
    /// The grid of the Compact SSR stream, in the layout of grid.def [default: one over the stations]
    #[arg(long, value_name = "FILE")]
    pub grid: Option<PathBuf>,
    /// The spacing of the grid over the stations [default: half of theirs, 20 to 50]
    #[arg(long, value_name = "KM", conflicts_with = "grid", value_parser = spacing)]
    pub grid_spacing: Option<f64>,
}

fn spacing(text: &str) -> Result<f64, String> {
    let (low_km, high_km) = Layout::SPACINGS_KM.into_inner();
    let km = text.trim().parse().ok().filter(|km| Layout::SPACINGS_KM.contains(km));
    km.ok_or_else(|| format!("give {low_km} to {high_km} kilometres"))
}

impl CompactGrid {
    /// The layout for stations at these positions.
    pub fn layout(&self, stations_m: &[Vec3]) -> anyhow::Result<Layout> {
        match &self.grid {
            Some(path) => Layout::given(Grid::read(path)?)
                .map_err(|cause| anyhow!("{}: {cause}", path.display())),
            None => Ok(Layout::over(stations_m, self.grid_spacing, Grid::default())),
        }
    }
}

/// The two files. They appear only if the stream has corrections.
pub(super) struct CompactFiles {
    generator: CompactGenerator,
    path: PathBuf,
    stream: Option<BufWriter<File>>,
    summary: CompactSummary,
}

impl CompactFiles {
    pub fn new(layout: Layout, interval_s: f64, files: &ProductFiles) -> Self {
        let generator = CompactGenerator::new(layout, interval_s, UPDATE_S);
        Self {
            generator,
            path: files.staged(STREAM),
            stream: None,
            summary: CompactSummary::default(),
        }
    }

    pub fn write(&mut self, field: &Field, step: &Step, products: &Products) -> anyhow::Result<()> {
        let batch = self.generator.batch(field, &step.agreed, &step.sky, products);
        self.summary.add(&batch);
        let context = || self.path.display().to_string();
        if self.stream.is_none() && !batch.frames.is_empty() {
            self.stream = Some(BufWriter::new(File::create(&self.path).with_context(context)?));
        }
        self.stream
            .as_mut()
            .map_or(Ok(()), |stream| stream.write_all(&batch.frames))
            .with_context(context)
    }

    pub fn finish(
        mut self,
        files: &mut ProductFiles,
        recorder: &mut Recorder,
    ) -> anyhow::Result<()> {
        let grid = self.generator.grid();
        if let Some(stream) = &mut self.stream {
            stream.flush().with_context(|| self.path.display().to_string())?;
            files.add(GRID, grid.to_string())?;
            (self.summary.networks, self.summary.points) = (grid.networks.len(), grid.points());
            recorder.region.compact = Some(self.summary);
        } else if !grid.networks.is_empty() {
            recorder.warning(match self.summary.omissions() {
                Some(omissions) => {
                    format!("there is no Compact SSR stream, as it withheld {omissions}")
                }
                None => {
                    "there is no Compact SSR stream: that takes two working stations within 300 km \
                         of each other and of the grid"
                        .to_owned()
                }
            });
        }
        Ok(())
    }
}

/// Removes an earlier run's stream and its grid, which do not belong with the new clocks.
pub(super) fn remove_earlier(folder: &Path, written: &[PathBuf]) -> anyhow::Result<()> {
    let [stream, grid] = [STREAM, GRID].map(|name| folder.join(name));
    // A grid without a stream may be the user's own.
    if stream.is_file() && !written.contains(&stream) {
        for path in [stream, grid].iter().filter(|path| path.is_file()) {
            fs::remove_file(path).with_context(|| path.display().to_string())?;
        }
    }
    Ok(())
}

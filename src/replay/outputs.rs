//! Where the epochs of an offline run go: the product files, the log, the summary and the report.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use gratdiff_broadcaster::compact::Layout;
use gratdiff_broadcaster::region::Field;
use gratdiff_broadcaster::{FileSettings, ProductFiles};
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::products::Products;
use gratdiff_monitor::record::Recorder;
use gratdiff_wire::FaultKind;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::compact::{self, CompactFiles};
use super::pipeline::Step;
use super::virtual_bases::{BaseFiles, Place};

/// The summary's file.
pub const SUMMARY: &str = "summary.json";
/// The report's file.
pub const REPORT: &str = "report.html";

/// The outputs of one run. Dropped unfinished, it leaves the folder as it was.
pub struct Outputs {
    /// Takes what the caller knows about the inputs.
    pub recorder: Recorder,
    /// The findings that a warning has announced, so that the log need not name each.
    pub announced: Vec<FaultKind>,
    folder: PathBuf,
    files: ProductFiles,
    bases: Vec<BaseFiles>,
    compact: Option<CompactFiles>,
    interval_s: f64,
    first: GpsTime,
    bar: ProgressBar,
}

impl Outputs {
    /// Starts the files, and a bar over `span` on standard error if that is a terminal.
    pub fn create(
        folder: &Path,
        interval_s: f64,
        (first, last): (GpsTime, GpsTime),
    ) -> anyhow::Result<Self> {
        let files = ProductFiles::create(folder, FileSettings::new(interval_s))?;
        let bar = ProgressBar::new(last.seconds_since(first).max(1.0) as u64)
            .with_style(ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {eta} left")?)
            .with_finish(ProgressFinish::AndClear);
        Ok(Self {
            recorder: Recorder::new(interval_s),
            announced: Vec::new(),
            folder: folder.to_owned(),
            files,
            bases: Vec::new(),
            compact: None,
            interval_s,
            first,
            bar,
        })
    }

    /// Starts the files of a virtual base.
    pub fn add_virtual_base(&mut self, place: &Place) -> anyhow::Result<()> {
        let station_id = self.bases.len() as u16 + 1;
        self.bases.push(BaseFiles::create(place, station_id, self.interval_s, &self.files)?);
        Ok(())
    }

    /// Starts the Compact SSR stream, which is written if the stations make a region.
    pub fn add_compact_ssr(&mut self, layout: Layout) {
        self.compact = Some(CompactFiles::new(layout, self.interval_s, &self.files));
    }

    /// Adds an epoch, and its regional atmosphere if there is one.
    pub fn write_with_field(
        &mut self,
        step: &Step,
        products: &Products,
        field: Option<&Field>,
    ) -> anyhow::Result<()> {
        let faults = step.agreed.solutions.iter().flat_map(|solution| &solution.faults);
        self.recorder.antex_age.add(faults, &products.antennas, step.agreed.time);
        if let Some(field) = field {
            self.recorder.region.add(field);
            self.bases.iter_mut().try_for_each(|base| base.write(field, &step.sky, products))?;
            self.compact.iter_mut().try_for_each(|files| files.write(field, step, products))?;
        }
        self.write(step)
    }

    /// Adds an epoch.
    pub fn write(&mut self, Step { agreed, sky, batch }: &Step) -> anyhow::Result<()> {
        let epoch = agreed.time;
        self.bar.set_message(epoch.to_string());
        self.bar.set_position(epoch.seconds_since(self.first).max(0.0) as u64);
        let findings = self.recorder.epoch(agreed, batch);
        for fault in findings.iter().filter(|fault| !self.announced.contains(&fault.kind)) {
            self.bar.suspend(|| tracing::warn!(%epoch, kind = fault.kind.label(), "{fault}"));
        }
        for error in &batch.errors {
            self.bar.suspend(|| tracing::warn!(%epoch, "an SSR message was left out: {error}"));
        }
        Ok(self.files.write(agreed, sky, batch)?)
    }

    /// Moves the files into place and prints the summary. A run without any clock is an error.
    pub fn finish(mut self, title: &str) -> anyhow::Result<()> {
        self.bar.finish_and_clear();
        let bases: anyhow::Result<Vec<_>> = self.bases.into_iter().map(BaseFiles::finish).collect();
        for (base, warning) in bases.iter().flatten().cloned() {
            self.recorder.region.add_base(base);
            warning.into_iter().for_each(|warning| self.recorder.warning(warning));
        }
        if let Some(compact) = self.compact {
            compact.finish(&mut self.files, &mut self.recorder)?;
        }
        let record = self.recorder.finish();
        let summary = format!("{}{}", record.summary, record.region);
        let advice = match record.summary.epochs {
            0 => "no station has an observation in this span; check --from, --until and --interval",
            _ => {
                "no clock could be published: that takes orbits, and two stations that have \
                  followed the same satellites for some minutes"
            }
        };
        ensure!(record.summary.epochs_published > 0, "{advice}\n{}", summary.trim_end());
        bases?;
        self.files.add(SUMMARY, record.summary_json()?)?;
        self.files.add(REPORT, record.report_html(title))?;
        let written = self.files.finish()?;
        compact::remove_earlier(&self.folder, &written)?;
        let names: Vec<_> = written.iter().filter_map(|path| path.file_name()?.to_str()).collect();
        let (names, report) = (names.join(", "), self.folder.join(REPORT));
        Ok(writeln!(
            std::io::stdout(),
            "{summary}Wrote       {names}\nOpen        {}",
            report.display()
        )?)
    }
}

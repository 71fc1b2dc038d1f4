//! Writes the text files from a journal.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use gratdiff_gnss::formats::{
    BiasWriter, ClockWriter, IonexWriter, ObservableBias, OrbexWriter, Sp3Header, Sp3Record,
    Sp3Writer, TroposphereWriter,
};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, vtec};

use super::bias_grid::BiasGrid;
use super::contents::Contents;
use super::journal::{Entry, Journal};
use super::{ATTITUDE, BIASES, CLOCKS, FileSettings, IONOSPHERE, ORBITS, TROPOSPHERE};

/// SP3 epochs must be evenly spaced, so an outage is filled with empty ones, up to this many.
const MAX_EMPTY_EPOCHS: usize = 10_000;

type Out = BufWriter<File>;

/// Writes into `folder` the clocks, the orbits, and each other file for which there is content.
pub(super) fn write(
    journal: &mut Journal,
    settings: &FileSettings,
    folder: &Path,
) -> io::Result<()> {
    journal.flush()?;
    let contents = Contents::of(journal, settings)?;
    let Some(span) = contents.first.zip(journal.last).map(Into::into) else { return Ok(()) };
    let source = Source { journal, contents: &contents, span, settings, folder };
    // The biases take as long as all the rest.
    std::thread::scope(|scope| {
        let biases = std::thread::Builder::new().spawn_scoped(scope, || write_biases(source))?;
        let others = write_others(source);
        biases.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(others)
    })
}

/// What the files are written from, and where.
#[derive(Clone, Copy)]
struct Source<'a> {
    journal: &'a Journal,
    contents: &'a Contents,
    /// The first and the last epoch.
    span: [GpsTime; 2],
    settings: &'a FileSettings,
    folder: &'a Path,
}

fn create(folder: &Path, name: &str) -> io::Result<Out> {
    File::create(folder.join(name)).map(|file| Out::with_capacity(1 << 16, file))
}

fn write_biases(Source { journal, contents, span, settings, folder }: Source) -> io::Result<()> {
    if contents.biases == 0 {
        return Ok(());
    }
    let mut biases = Biases::new(create(folder, BIASES)?, span, contents, settings)?;
    journal.read(|entry| biases.add(&entry, settings))?;
    biases.writer.finish().map(drop)
}

fn write_others(source: Source) -> io::Result<()> {
    let Source { journal, contents, span: [first, last], settings, folder } = source;
    let end = last.plus_seconds(settings.interval_s);
    let create = |name| create(folder, name);
    let with_clock: Vec<Sat> = contents.with_clock.iter().copied().collect();
    let mut antex_files = contents.antex_files.clone().unwrap_or_default();
    antex_files.retain(|&system, _| with_clock.iter().any(|sat| sat.system == system));
    let comment = "Real-time network solution";
    let mut clocks =
        ClockWriter::with_antennas(create(CLOCKS)?, &with_clock, comment, &antex_files)?;
    let mut orbits = Orbits::new(create(ORBITS)?, contents, settings)?;
    let attitudes = contents.attitude_span.map(|span| {
        let (interval_s, satellites) =
            (settings.step_s(settings.attitude_interval_s), contents.with_attitude.iter().copied());
        OrbexWriter::new(create(ATTITUDE)?, span, interval_s, satellites)
    });
    let maps = contents
        .maps
        .or(contents.first_map)
        .map(|header| IonexWriter::new(create(IONOSPHERE)?, header));
    let delays = (!contents.positions_m.is_empty()).then(|| {
        let interval_s = settings.step_s(settings.delay_interval_s);
        TroposphereWriter::new(create(TROPOSPHERE)?, first, end, interval_s, &contents.positions_m)
    });
    let (mut attitudes, mut maps, mut delays) =
        (attitudes.transpose()?, maps.transpose()?, delays.transpose()?);
    journal.read(|entry| {
        let time = entry.time;
        for &(sat, (clock_m, sigma_m)) in &entry.clocks {
            clocks.write(time, sat, clock_m / LIGHT_M_S, Some(sigma_m / LIGHT_M_S))?;
        }
        orbits.add(&entry, contents, settings)?;
        attitudes.iter_mut().try_for_each(|writer| add_attitudes(writer, &entry))?;
        let is_listed = match contents.maps {
            Some(_) => settings.is_due(settings.map_interval_s, time),
            None => contents.first_map.is_some_and(|header| header.first == time),
        };
        if let (Some(maps), Some(model), true) = (&mut maps, &entry.vtec, is_listed) {
            let (degree, coefficients) = (model.degree, &model.coefficients_tecu);
            maps.write(time, |point| vtec::evaluate(degree, degree, coefficients, point, time))?;
        }
        let Some(delays) = &mut delays else { return Ok(()) };
        entry
            .delays
            .iter()
            .try_for_each(|d| delays.write(&d.station, d.time, d.zenith.0, d.zenith.1))
    })?;
    clocks.finish()?;
    orbits.writer.finish()?;
    attitudes.map(OrbexWriter::finish).transpose()?;
    maps.map(IonexWriter::finish).transpose()?;
    delays.map(TroposphereWriter::finish).transpose().map(drop)
}

struct Orbits {
    writer: Sp3Writer<Out>,
    interval_s: f64,
    last: Option<GpsTime>,
}

impl Orbits {
    fn new(out: Out, contents: &Contents, settings: &FileSettings) -> io::Result<Self> {
        let comment = match contents.has_broadcast_orbits {
            true => "Some or all orbits are broadcast (centre of mass); the network's clocks",
            false => "The input orbits (centre of mass) with the network's clocks",
        };
        // SP3 has two digits for a satellite's number.
        let satellites = contents.svns.keys().copied().filter(|sat| sat.prn < 100).collect();
        let interval_s = settings.step_s(settings.orbit_interval_s);
        let header = Sp3Header { satellites, interval_s, comment: comment.into() };
        Ok(Self { writer: Sp3Writer::new(out, header)?, interval_s, last: None })
    }

    fn add(
        &mut self,
        entry: &Entry,
        contents: &Contents,
        settings: &FileSettings,
    ) -> io::Result<()> {
        let is_listed = match contents.has_orbits_on_grid {
            true => settings.is_due(settings.orbit_interval_s, entry.time),
            false => self.last.is_none(),
        };
        if entry.orbits.is_empty() || !is_listed {
            return Ok(());
        }
        let grid =
            std::iter::successors(self.last, |time| Some(time.plus_seconds(self.interval_s)));
        for missed in grid.skip(1).take_while(|&time| time < entry.time).take(MAX_EMPTY_EPOCHS) {
            self.writer.write(missed, &[])?;
        }
        self.last = Some(entry.time);
        let records = entry.orbits.iter().map(|orbit| Sp3Record {
            sat: orbit.sat,
            position_m: orbit.position_m,
            clock_s: orbit.clock_m.map(|clock_m| clock_m / LIGHT_M_S),
            predicted: false,
            manoeuvre: false,
        });
        self.writer.write(entry.time, &records.collect::<Vec<_>>())
    }
}

fn add_attitudes(writer: &mut OrbexWriter<Out>, entry: &Entry) -> io::Result<()> {
    let stored = entry.supplement.iter().flat_map(|supplement| &supplement.attitudes);
    let attitudes: Vec<_> = stored.map(|&(sat, parts)| (sat, parts.map(f64::from))).collect();
    if attitudes.is_empty() { Ok(()) } else { writer.write(entry.time, &attitudes) }
}

struct Biases<'a> {
    writer: BiasWriter<Out>,
    svns: &'a BTreeMap<Sat, String>,
    grid: BiasGrid,
}

impl<'a> Biases<'a> {
    fn new(
        out: Out,
        [first, last]: [GpsTime; 2],
        contents: &'a Contents,
        settings: &FileSettings,
    ) -> io::Result<Self> {
        let (spacing_s, model) = (settings.bias_spacing_s(), contents.antenna_model());
        let span = [settings.bias_cell(first), settings.bias_cell(last).plus_seconds(spacing_s)];
        let (interval_s, count) = (settings.interval_s, contents.biases);
        let writer =
            BiasWriter::described(out, span, interval_s, count, Some(spacing_s), model.as_deref())?;
        Ok(Self { writer, svns: &contents.svns, grid: BiasGrid::default() })
    }

    fn add(&mut self, entry: &Entry, settings: &FileSettings) -> io::Result<()> {
        let Some([from, until]) = self.grid.add(entry, settings) else { return Ok(()) };
        self.grid.in_force.iter().try_for_each(|(&(sat, observable), &(bias_m, sigma_m))| {
            let svn = self.svns.get(&sat).map_or("", String::as_str);
            self.writer.write(&ObservableBias {
                sat,
                svn,
                observable,
                from,
                until,
                bias_m,
                sigma_m,
            })
        })
    }
}

//! Writes the text files from a journal.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use gratdiff_gnss::formats::{
    BiasWriter, ClockWriter, IonexWriter, ObservableBias, Sp3Header, Sp3Record, Sp3Writer,
    TroposphereWriter,
};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, vtec};

use super::contents::Contents;
use super::journal::{BiasKey, Entry, Estimate, Journal};
use super::{BIASES, CLOCKS, FileSettings, IONOSPHERE, ORBITS, TROPOSPHERE};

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
    let (Some(first), Some(last)) = (contents.first, journal.last) else { return Ok(()) };
    let end = last.plus_seconds(settings.interval_s);
    let create =
        |name| File::create(folder.join(name)).map(|file| Out::with_capacity(1 << 16, file));
    let with_clock: Vec<Sat> = contents.with_clock.iter().copied().collect();
    let mut clocks = ClockWriter::new(create(CLOCKS)?, &with_clock, "Real-time network solution")?;
    let mut orbits = Orbits::new(create(ORBITS)?, &contents, settings)?;
    let biases = (contents.biases > 0).then(|| {
        let writer =
            BiasWriter::new(create(BIASES)?, first, end, settings.interval_s, contents.biases)?;
        io::Result::Ok(Biases { writer, svns: &contents.svns, open: BTreeMap::new(), until: first })
    });
    let maps = contents
        .maps
        .or(contents.first_map)
        .map(|header| IonexWriter::new(create(IONOSPHERE)?, header));
    let delays = (!contents.positions_m.is_empty()).then(|| {
        let interval_s = settings.step_s(settings.delay_interval_s);
        TroposphereWriter::new(create(TROPOSPHERE)?, first, end, interval_s, &contents.positions_m)
    });
    let (mut biases, mut maps, mut delays) =
        (biases.transpose()?, maps.transpose()?, delays.transpose()?);
    journal.read(|entry| {
        let time = entry.time;
        for &(sat, (clock_m, sigma_m)) in &entry.clocks {
            clocks.write(time, sat, clock_m / LIGHT_M_S, Some(sigma_m / LIGHT_M_S))?;
        }
        orbits.add(&entry, &contents, settings)?;
        if let Some(biases) = &mut biases {
            biases.add(&entry, settings.interval_s)?;
        }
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
    biases.map(Biases::finish).transpose()?;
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

/// Turns changes of biases into records, each written when it ends.
struct Biases<'a> {
    writer: BiasWriter<Out>,
    svns: &'a BTreeMap<Sat, String>,
    open: BTreeMap<BiasKey, (GpsTime, Estimate)>,
    /// The end of the last epoch.
    until: GpsTime,
}

impl Biases<'_> {
    fn add(&mut self, entry: &Entry, interval_s: f64) -> io::Result<()> {
        if entry.resumes {
            self.close_all()?;
        }
        self.until = entry.time.plus_seconds(interval_s);
        for &(key, estimate) in &entry.biases {
            self.close(key, entry.time)?;
            self.open.extend(estimate.map(|estimate| (key, (entry.time, estimate))));
        }
        Ok(())
    }

    fn close(&mut self, key @ (sat, observable): BiasKey, until: GpsTime) -> io::Result<()> {
        let Some((from, (bias_m, sigma_m))) = self.open.remove(&key) else { return Ok(()) };
        let svn = self.svns.get(&sat).map_or("", String::as_str);
        self.writer.write(&ObservableBias { sat, svn, observable, from, until, bias_m, sigma_m })
    }

    fn close_all(&mut self) -> io::Result<()> {
        while let Some((&key, _)) = self.open.first_key_value() {
            self.close(key, self.until)?;
        }
        Ok(())
    }

    fn finish(mut self) -> io::Result<Out> {
        self.close_all()?;
        self.writer.finish()
    }
}

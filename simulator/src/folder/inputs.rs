//! Writes what the network may know: observations and products.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use gratdiff_gnss::formats::sp3::Sp3;
use gratdiff_gnss::formats::{NavWriter, Sp3Header, Sp3Writer, write_antex, write_sinex};
use gratdiff_gnss::rinex_obs::{ObservationWriter, WriterHeader};
use gratdiff_gnss::time::Calendar;
use rayon::prelude::*;

use super::output::{Appender, appending, create};
use crate::{Simulation, Station, Step, antennas};

const COMMENT: &str = "Simulated by gratdiff; these are not real data";

pub struct InputFiles {
    products: PathBuf,
    observations: Vec<ObservationWriter<BufWriter<Appender>>>,
    navigation: NavWriter<BufWriter<File>>,
}

/// The header that all stations share.
fn shared_header(simulation: &Simulation) -> WriterHeader {
    let mut header = WriterHeader {
        first_time: simulation.next_time(),
        interval_s: Some(simulation.scenario().interval_s),
        comments: vec![COMMENT.into()],
        ..WriterHeader::default()
    };
    for satellite in &simulation.satellites {
        let signals = header.signals.entry(satellite.sat.system).or_default();
        signals.extend(satellite.biases.iter().map(|bias| bias.signal));
        signals.sort();
        signals.dedup();
        header.channels.extend(satellite.channel.map(|channel| (satellite.sat, channel)));
    }
    header
}

/// A station's name, with `%` and a number for each byte that a file name should not have.
fn file_name(station: &Station) -> String {
    let safe = |byte: u8| match byte.is_ascii_alphanumeric() {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    station.name.as_str().bytes().map(safe).collect::<String>() + ".rnx"
}

impl InputFiles {
    pub fn create(folder: &Path, simulation: &Simulation) -> io::Result<Self> {
        let (products, stations) = (folder.join("products"), simulation.stations());
        let mut antex = create(&products, "antennas.atx")?;
        let receiver = antennas::receiver().map_err(io::Error::other)?;
        write_antex(
            &mut antex,
            simulation.satellites.iter().map(|one| &*one.antenna).chain([&receiver]),
        )?;
        antex.flush()?;
        let mut sinex = create(&products, "stations.snx")?;
        let sites: Vec<_> =
            stations.iter().map(|one| (one.name.site_code(), one.position_m)).collect();
        write_sinex(&mut sinex, simulation.next_time(), &sites)?;
        sinex.flush()?;
        let shared = shared_header(simulation);
        let writer = |station: &Station| {
            let header = WriterHeader { station: station.info.clone(), ..shared.clone() };
            ObservationWriter::new(appending(folder.join("obs").join(file_name(station)))?, &header)
        };
        Ok(Self {
            observations: stations.iter().map(writer).collect::<io::Result<_>>()?,
            navigation: NavWriter::new(create(&products, "broadcast.rnx")?)?,
            products,
        })
    }

    pub fn write(&mut self, step: &Step) -> io::Result<()> {
        let stations = self.observations.par_iter_mut().zip(&step.epochs);
        stations.try_for_each(|(writer, epoch)| writer.write(epoch))?;
        step.ephemerides.iter().try_for_each(|ephemeris| self.navigation.write(ephemeris))?;
        step.orbit_files.iter().try_for_each(|sp3| self.write_orbits(sp3))
    }

    fn write_orbits(&self, sp3: &Sp3) -> io::Result<()> {
        let [(first, records), (second, _), ..] = &sp3.epochs[..] else { return Ok(()) };
        let Calendar { year, month, day, hour, .. } = first.calendar();
        let name = format!("predicted-{year}{month:02}{day:02}-{hour:02}.sp3");
        let header = Sp3Header {
            satellites: records.iter().map(|record| record.sat).collect(),
            interval_s: second.seconds_since(*first),
            comment: COMMENT.into(),
        };
        let mut writer = Sp3Writer::new(create(&self.products, &name)?, header)?;
        sp3.epochs.iter().try_for_each(|(time, records)| writer.write(*time, records))?;
        writer.finish().map(drop)
    }

    pub fn finish(self) -> io::Result<()> {
        self.observations.into_iter().try_for_each(|writer| writer.finish().map(drop))?;
        self.navigation.finish().map(drop)
    }
}

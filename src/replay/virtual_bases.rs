//! `--virtual-base`: what a receiver at a place would have recorded, as RTCM 3 and as RINEX.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, ensure};
use gratdiff_broadcaster::ProductFiles;
use gratdiff_broadcaster::region::{Field, VirtualBase};
use gratdiff_gnss::Vec3;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::rinex_obs::{ObservationWriter, WriterHeader};
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_monitor::region::{BaseSummary, SERVED_M};
use gratdiff_rtcm::{Decoded, StreamDecoder};
use gratdiff_wire::atmosphere::REACH_M;

/// The places that get a virtual base.
#[derive(Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct VirtualBases {
    /// Write NAME.rtcm3 and NAME.rnx, a base for RTK at this place (metres, in the orbits' frame); may be repeated
    #[arg(long = "virtual-base", value_name = "NAME=X,Y,Z")]
    pub places: Vec<Place>,
}

/// A named place on the ground.
#[derive(Clone, Debug)]
pub struct Place {
    name: String,
    position_m: Vec3,
}

impl Place {
    /// Refuses a name that makes no file name, and a position that is not on the ground.
    pub fn new(name: &str, position_m: Vec3) -> Result<Self, String> {
        let is_plain = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
        if !(1..=60).contains(&name.len()) || !name.chars().all(is_plain) {
            return Err("the name becomes a file's: use 1 to 60 letters, digits, _ and -".into());
        }
        if name.eq_ignore_ascii_case("corrections") {
            return Err("corrections.rtcm3 is the SSR stream: choose another name".into());
        }
        if !(position_m.norm() > 6e6 && (-1e3..1e4).contains(&Geodetic::of(&position_m).height_m)) {
            return Err("that is not on the ground: give Earth-fixed X, Y and Z in metres".into());
        }
        // Message 1006 has steps of 0.1 mm.
        Ok(Self { name: name.into(), position_m: position_m.map(|m| (m * 1e4).round() / 1e4) })
    }
}

impl FromStr for Place {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, numbers) = text.split_once('=').unwrap_or_default();
        let numbers: Result<Vec<f64>, _> =
            numbers.split(',').map(|one| one.trim().parse()).collect();
        match numbers.as_deref() {
            Ok(&[x, y, z]) => Self::new(name.trim(), Vec3::new(x, y, z)),
            _ => {
                Err("expected a name and three coordinates, as in FARM=3908910,330933,5012263"
                    .into())
            }
        }
    }
}

impl VirtualBases {
    /// Refuses a name that is repeated, and a place that none of the `stations` can serve.
    pub fn check<'a>(&self, stations: impl Iterator<Item = &'a StationInfo>) -> anyhow::Result<()> {
        let known_m: Option<Vec<Vec3>> = stations.map(|one| one.approximate_position_m).collect();
        let mut names = BTreeSet::new();
        for Place { name, position_m } in &self.places {
            ensure!(names.insert(name.to_lowercase()), "--virtual-base {name} is given twice");
            let distances_m = known_m.iter().flatten().map(|known_m| (known_m - position_m).norm());
            let nearest_m = distances_m.reduce(f64::min).unwrap_or(0.0);
            ensure!(
                nearest_m <= REACH_M,
                "--virtual-base {name} is {:.0} km from the nearest station, and no base is made beyond {:.0} km; \
                 check its coordinates, or add a station near it",
                nearest_m / 1e3,
                REACH_M / 1e3
            );
        }
        Ok(())
    }
}

/// One base's files.
pub(super) struct BaseFiles {
    base: VirtualBase,
    stream: BufWriter<File>,
    path: PathBuf,
    /// RINEX lists the signals first, so it is written at the end, from the stream.
    header: WriterHeader,
    summary: BaseSummary,
}

impl BaseFiles {
    pub fn create(
        place: &Place,
        station_id: u16,
        interval_s: f64,
        files: &ProductFiles,
    ) -> anyhow::Result<Self> {
        let Place { name, position_m } = place;
        let (base, path) =
            (VirtualBase::new(station_id, *position_m), files.staged(&format!("{name}.rtcm3")));
        let header = WriterHeader {
            station: StationInfo { marker: name.clone(), ..base.info().clone() },
            interval_s: Some(interval_s),
            comments: vec!["A virtual base: computed, not observed".into()],
            ..WriterHeader::default()
        };
        let stream =
            BufWriter::new(File::create(&path).with_context(|| path.display().to_string())?);
        Ok(Self { base, stream, path, header, summary: BaseSummary::new(name, *position_m) })
    }

    pub fn write(&mut self, field: &Field, sky: &Sky, products: &Products) -> anyhow::Result<()> {
        let epoch = self.base.epoch(field, sky, products);
        if epoch.satellites.is_empty() {
            return Ok(());
        }
        if self.summary.epochs == 0 {
            self.header.first_time = epoch.time;
        }
        self.summary.add(field);
        self.note_signals(&epoch);
        self.stream
            .write_all(&self.base.encode(&epoch))
            .with_context(|| self.path.display().to_string())
    }

    fn note_signals(&mut self, epoch: &Epoch) {
        for observed in &epoch.satellites {
            self.header.channels.extend(observed.channel.map(|channel| (observed.sat, channel)));
            let listed = self.header.signals.entry(observed.sat.system).or_default();
            for one in &observed.signals {
                if let Err(place) = listed.binary_search(&one.signal) {
                    listed.insert(place, one.signal);
                }
            }
        }
    }

    /// Ends the files, and gives the base's summary and what its user must know.
    pub fn finish(mut self) -> anyhow::Result<(BaseSummary, Option<String>)> {
        let context = self.path.display().to_string();
        self.stream.flush().context(context.clone())?;
        let BaseSummary { name, epochs, nearest_m, .. } = &self.summary;
        ensure!(
            *epochs > 0,
            "the virtual base {name} has no epoch: no station within {:.0} km of it contributed",
            REACH_M / 1e3
        );
        let warning = (*nearest_m > SERVED_M).then(|| {
            format!(
                "the virtual base {name} is {:.0} km from the nearest sound station, so expect few fixes; \
                 add a station near it",
                nearest_m / 1e3
            )
        });
        self.write_rinex().context(context)?;
        Ok((self.summary, warning))
    }

    fn write_rinex(&self) -> std::io::Result<()> {
        let out = BufWriter::new(File::create(self.path.with_extension("rnx"))?);
        let mut rinex = ObservationWriter::new(out, &self.header)?;
        let (mut stream, mut decoder) =
            (File::open(&self.path)?, StreamDecoder::new(self.header.first_time));
        let mut bytes = [0; 1 << 14];
        while let count @ 1.. = stream.read(&mut bytes)? {
            for decoded in decoder.push(&bytes[..count]) {
                if let Decoded::Epoch(epoch) = decoded {
                    rinex.write(&epoch)?;
                }
            }
        }
        rinex.finish().map(drop)
    }
}

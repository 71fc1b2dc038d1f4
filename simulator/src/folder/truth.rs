//! Writes what the network is to find out.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use gratdiff_gnss::formats::{ClockWriter, Sp3Header, Sp3Record, Sp3Writer};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat};
use serde_json::{Map, Value, json};

use super::output::create;
use crate::satellite::Satellite;
use crate::{SignalBias, Simulation, Truth};

/// The version of `truth.json`.
const VERSION: u32 = 1;
const COMMENT: &str = "The truth of a gratdiff simulation";
const ORBIT_INTERVAL_S: f64 = 300.0;
/// The orbits go on this long after the last epoch, so that any reader can interpolate there.
const ORBIT_MARGIN_S: f64 = 3600.0;

pub struct TruthFiles {
    clocks: ClockWriter<BufWriter<File>>,
    orbits: Vec<Sp3Writer<BufWriter<File>>>,
    next_orbit: GpsTime,
    zenith_delays: csv::Writer<BufWriter<File>>,
    slips: csv::Writer<BufWriter<File>>,
}

fn constants(simulation: &Simulation) -> Value {
    let stations = simulation.stations().iter();
    let stations =
        stations.map(|one| (one.name.to_string(), json!({ "position_m": one.position_m })));
    let signal = |bias: &SignalBias| {
        (
            bias.signal.to_string(),
            json!({ "code_bias_m": bias.code_m, "phase_bias_m": bias.phase_m }),
        )
    };
    let signals =
        |one: &Satellite| (one.sat.to_string(), one.biases.iter().map(signal).collect::<Value>());
    json!({
        "version": VERSION,
        "seed": simulation.scenario().seed,
        "stations": stations.collect::<Map<_, _>>(),
        "satellites": simulation.satellites.iter().map(signals).collect::<Map<_, _>>(),
    })
}

/// One file for all satellites, and one for each constellation: RTKLIB 2.4.3 misreads an SP3 file
/// with more than 99 satellites.
fn orbit_writers(folder: &Path, all: &[Sat]) -> io::Result<Vec<Sp3Writer<BufWriter<File>>>> {
    let systems = all.chunk_by(|a, b| a.system == b.system);
    let files = systems.map(|some| (format!("orbits-{}.sp3", some[0].system.letter()), some));
    let writer = |(name, some): (String, &[Sat])| {
        let (satellites, comment) = (some.to_vec(), COMMENT.into());
        Sp3Writer::new(
            create(folder, &name)?,
            Sp3Header { satellites, interval_s: ORBIT_INTERVAL_S, comment },
        )
    };
    files.chain([("orbits.sp3".into(), all)]).map(writer).collect()
}

impl TruthFiles {
    pub fn create(folder: &Path, simulation: &Simulation) -> io::Result<Self> {
        std::fs::write(folder.join("truth.json"), format!("{:#}\n", constants(simulation)))?;
        let satellites: Vec<Sat> = simulation.satellites().collect();
        let table = |name, columns: &[&str]| {
            let mut table = csv::Writer::from_writer(create(folder, name)?);
            table.write_record(columns)?;
            io::Result::Ok(table)
        };
        let clocks = ClockWriter::new(create(folder, "clocks.clk")?, &satellites, COMMENT)?;
        Ok(Self {
            clocks,
            orbits: orbit_writers(folder, &satellites)?,
            next_orbit: simulation.next_time(),
            zenith_delays: table("zenith-delays.csv", &["time", "station", "zenith_delay_m"])?,
            slips: table("slips.csv", &["time", "station", "satellite", "flagged"])?,
        })
    }

    pub fn write(&mut self, simulation: &Simulation, truth: &Truth) -> io::Result<()> {
        for one in &truth.satellites {
            self.clocks.write(truth.time, one.sat, one.clock_m / LIGHT_M_S, None)?;
        }
        let (time, name) =
            (truth.time.to_string(), |index: usize| simulation.stations()[index].name.as_str());
        for (index, delay_m) in truth.zenith_delays_m.iter().enumerate() {
            self.zenith_delays.write_record([&time, name(index), &format!("{delay_m:.4}")])?;
        }
        for slip in &truth.slips {
            let (sat, flagged) = (slip.sat.to_string(), slip.flagged.to_string());
            self.slips.write_record([&time, name(slip.station), &sat, &flagged])?;
        }
        self.write_orbits(simulation, truth.time)
    }

    fn write_orbits(&mut self, simulation: &Simulation, until: GpsTime) -> io::Result<()> {
        while self.next_orbit <= until {
            let time = self.next_orbit;
            let record = |one: &Satellite| Sp3Record {
                sat: one.sat,
                position_m: one.state(time)[0],
                clock_s: Some(one.clock_m(time) / LIGHT_M_S),
                predicted: false,
                manoeuvre: false,
            };
            let records: Vec<_> = simulation.satellites.iter().map(record).collect();
            self.orbits.iter_mut().try_for_each(|writer| writer.write(time, &records))?;
            self.next_orbit = time.plus_seconds(ORBIT_INTERVAL_S);
        }
        Ok(())
    }

    pub fn finish(mut self, simulation: &Simulation) -> io::Result<()> {
        self.write_orbits(simulation, simulation.next_time().plus_seconds(ORBIT_MARGIN_S))?;
        self.orbits.into_iter().try_for_each(|writer| writer.finish().map(drop))?;
        self.clocks.finish()?;
        self.zenith_delays.flush()?;
        self.slips.flush()
    }
}

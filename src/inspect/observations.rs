//! Sums up epochs, and prints them as CSV, whichever format they came in.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use gratdiff_gnss::observation::{Epoch, SignalObservation};
use gratdiff_gnss::{GpsTime, Sat, Signal, System};
use serde::Serialize;

/// The letters of RINEX for code, phase, Doppler and strength.
const LETTERS: [char; 4] = ['C', 'L', 'D', 'S'];

/// What a file's epochs hold.
#[derive(Debug, Default, Serialize)]
pub struct Observations {
    pub epochs: u64,
    pub first: Option<GpsTime>,
    pub last: Option<GpsTime>,
    /// The commonest time between epochs.
    pub interval_s: Option<f64>,
    /// How often the time between epochs was longer than that by half or more.
    pub gaps: u64,
    pub values: u64,
    /// Phases that the receiver marked as having lost lock.
    pub lost_locks: u64,
    pub systems: BTreeMap<String, Constellation>,
}

#[derive(Debug, Default, Serialize)]
pub struct Constellation {
    pub satellites: Vec<Sat>,
    /// The number of values of each RINEX 3 code.
    pub codes: BTreeMap<String, u64>,
}

pub struct Tally<W> {
    csv: Option<W>,
    summary: Observations,
    steps_cs: BTreeMap<i64, u64>,
    satellites: BTreeSet<Sat>,
    counts: [Vec<(Signal, [u64; 4])>; System::ALL.len()],
}

fn values(one: &SignalObservation) -> [Option<f64>; 4] {
    [one.code_m, one.phase_cycles, one.doppler_hz, one.strength_dbhz]
}

impl<W: Write> Tally<W> {
    pub fn new(csv: Option<W>) -> Self {
        Self {
            csv,
            summary: Observations::default(),
            steps_cs: BTreeMap::new(),
            satellites: BTreeSet::new(),
            counts: Default::default(),
        }
    }

    pub fn add(&mut self, epoch: &Epoch) -> io::Result<()> {
        self.write_csv(epoch)?;
        let summary = &mut self.summary;
        summary.epochs += 1;
        summary.first.get_or_insert(epoch.time);
        if let Some(previous) = summary.last.replace(epoch.time) {
            let step_cs = (epoch.time.seconds_since(previous) * 100.0).round() as i64;
            *self.steps_cs.entry(step_cs).or_default() += 1;
        }
        for record in &epoch.satellites {
            self.satellites.insert(record.sat);
            let counts = &mut self.counts[record.sat.system as usize];
            for one in &record.signals {
                summary.lost_locks += u64::from(one.lost_lock);
                let place =
                    counts.iter().position(|entry| entry.0 == one.signal).unwrap_or_else(|| {
                        counts.push((one.signal, [0; 4]));
                        counts.len() - 1
                    });
                for (count, value) in counts[place].1.iter_mut().zip(values(one)) {
                    *count += u64::from(value.is_some());
                }
            }
        }
        Ok(())
    }

    fn write_csv(&mut self, epoch: &Epoch) -> io::Result<()> {
        if self.summary.epochs == 0 {
            self.write_titles()?;
        }
        let Some(out) = &mut self.csv else { return Ok(()) };
        let time = epoch.time.to_string();
        for record in &epoch.satellites {
            let start = format!("{time},{}", record.sat);
            for one in &record.signals {
                for (letter, value) in LETTERS.into_iter().zip(values(one)) {
                    if let Some(value) = value {
                        writeln!(out, "{start},{letter}{},{value}", one.signal)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn write_titles(&mut self) -> io::Result<()> {
        self.csv.as_mut().map_or(Ok(()), |out| writeln!(out, "time,satellite,code,value"))
    }

    pub fn finish(mut self) -> io::Result<Observations> {
        if self.summary.epochs == 0 {
            self.write_titles()?;
        }
        let mut summary = self.summary;
        let forward = self.steps_cs.range(1..).rev();
        if let Some((&usual_cs, _)) = forward.max_by_key(|&(_, count)| count) {
            summary.interval_s = Some(usual_cs as f64 / 100.0);
            summary.gaps =
                self.steps_cs.range((3 * usual_cs + 1) / 2..).map(|(_, count)| count).sum();
        }
        for sat in self.satellites {
            summary.systems.entry(sat.system.to_string()).or_default().satellites.push(sat);
        }
        for (system, signals) in System::ALL.into_iter().zip(self.counts) {
            for (signal, counts) in signals {
                let codes = &mut summary.systems.entry(system.to_string()).or_default().codes;
                let named = LETTERS.into_iter().zip(counts).filter(|&(_, count)| count > 0);
                codes.extend(named.map(|(letter, count)| (format!("{letter}{signal}"), count)));
                summary.values += counts.iter().sum::<u64>();
            }
        }
        Ok(summary)
    }
}

//! A station's epochs in; the stream that a receiver would send out.

use std::collections::BTreeMap;

use gratdiff_gnss::observation::{Epoch, SatObservation, SignalObservation};
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System};

use crate::observations::msm_writer::{self, Entry, Row};
use crate::observations::signals::{SYSTEMS, place_of_sat, place_of_signal};
use crate::{Counts, Loss, frame, station};

/// A phase that starts this close to its code is sent as it is. The field reaches to 1171 m.
const ALIGNED_M: f64 = 300.0;

/// A stretch of unbroken phase.
struct Arc {
    start: GpsTime,
    /// Whole cycles taken off to bring the phase near the code.
    offset_cycles: f64,
}

/// An epoch's time in MSM's whole milliseconds. Rounding it is a change of the receiver's clock,
/// which lengthens every range alike.
#[derive(Clone, Copy)]
struct Instant {
    time: GpsTime,
    lengthening_m: f64,
}

/// Encodes one station's stream.
#[derive(Default)]
pub struct StreamEncoder {
    station_id: u16,
    arcs: BTreeMap<(Sat, Signal), Arc>,
    counts: Counts,
}

impl StreamEncoder {
    /// An encoder that puts `station_id`, modulo 4096, in its messages.
    pub fn new(station_id: u16) -> Self {
        Self { station_id: station_id % 4096, ..Self::default() }
    }

    /// Messages 1006, 1008 and 1033.
    pub fn station(&self, info: &StationInfo) -> Vec<u8> {
        station::encode(info, self.station_id, false).concat()
    }

    /// The same for a station that is computed, and message 1230 with no biases.
    pub fn virtual_station(&self, info: &StationInfo) -> Vec<u8> {
        let described = station::encode(info, self.station_id, true).concat();
        [described, station::encode_aligned(self.station_id)].concat()
    }

    /// Message 1013, which states the date and the leap seconds. Its field of days ends in 2038.
    pub fn date(&self, time: GpsTime) -> Vec<u8> {
        station::encode_date(time, self.station_id).unwrap_or_default()
    }

    /// The MSM7 of an epoch. Epochs must come in order, and GLONASS phases with their channel.
    ///
    /// Each arc of phase may be shifted by whole cycles. A lost lock restarts the lock time.
    pub fn epoch(&mut self, epoch: &Epoch) -> Vec<u8> {
        let time = epoch.time.rounded_to(1e-3);
        let instant = Instant { time, lengthening_m: time.seconds_since(epoch.time) * LIGHT_M_S };
        let mut rows: BTreeMap<System, Vec<Row>> = BTreeMap::new();
        for observed in &epoch.satellites {
            if let Some(row) = self.row(observed, instant) {
                rows.entry(observed.sat.system).or_default().push(row);
            }
        }
        let mut messages: Vec<(System, &[Row])> = Vec::new();
        for (&system, rows) in SYSTEMS.iter().filter_map(|system| rows.get_key_value(system)) {
            messages.extend(msm_writer::split(rows).map(|rows| (system, rows)));
        }
        if messages.is_empty() {
            messages.push((System::Gps, &[]));
        }
        self.counts.epochs += 1;
        let mut bytes = Vec::new();
        for (index, &(system, rows)) in messages.iter().enumerate() {
            let more = index + 1 < messages.len();
            let payload = msm_writer::write(system, self.station_id, time, rows, more);
            bytes.extend(frame::wrap(&payload).expect("64 cells take at most 958 bytes"));
            *self.counts.messages.entry(msm_writer::number_of(system)).or_default() += 1;
        }
        bytes
    }

    /// The MSM written so far, and what they could not carry.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    fn row(&mut self, observed: &SatObservation, instant: Instant) -> Option<Row> {
        let SatObservation { sat, channel, ref signals } = *observed;
        for slipped in signals.iter().filter(|one| one.lost_lock) {
            self.arcs.remove(&(sat, slipped.signal));
        }
        let Some(place) = place_of_sat(sat) else {
            self.counts.lose(Loss::UnknownSatellite, 1);
            return None;
        };
        let wavelength_m = |one: &SignalObservation| {
            frequency_hz(sat.system, one.signal.band, channel).map(|hertz| LIGHT_M_S / hertz)
        };
        let range_m = median(signals.iter().filter_map(|one| one.code_m)).or_else(|| {
            median(signals.iter().filter_map(|one| {
                let offset_cycles = self.arcs.get(&(sat, one.signal))?.offset_cycles;
                Some((one.phase_cycles? - offset_cycles) * wavelength_m(one)?)
            }))
        });
        let rate_m_s =
            median(signals.iter().filter_map(|one| Some(-one.doppler_hz? * wavelength_m(one)?)));
        let row = range_m.and_then(|range_m| {
            Row::new(place, channel, range_m + instant.lengthening_m, rate_m_s)
        });
        let Some(mut row) = row else {
            self.counts.lose(Loss::OutOfRange, signals.len() as u64);
            return None;
        };
        for one in signals {
            let entry = self.entry(&row, sat, one, wavelength_m(one), instant);
            row.cells.extend(entry);
        }
        row.cells.sort_by_key(|cell| cell.place);
        row.cells.dedup_by_key(|cell| cell.place);
        (!row.cells.is_empty()).then_some(row)
    }

    fn entry(
        &mut self,
        row: &Row,
        sat: Sat,
        one: &SignalObservation,
        wavelength_m: Option<f64>,
        instant: Instant,
    ) -> Option<Entry> {
        let Some(place) = place_of_signal(sat.system, one.signal) else {
            self.counts.lose(Loss::UnknownSignal, 1);
            return None;
        };
        let code = one.code_m.map(|code_m| row.code_steps(code_m + instant.lengthening_m));
        let rate = one.doppler_hz.zip(wavelength_m).map(|(hertz, m)| row.rate_steps(-hertz * m));
        let phase = one.phase_cycles.zip(wavelength_m).map(|(cycles, wavelength_m)| {
            let phase_m = cycles * wavelength_m + instant.lengthening_m;
            self.phase(row, (sat, one.signal), phase_m, wavelength_m, instant.time)
        });
        let unfit = [code == Some(None), rate == Some(None), phase == Some(None)];
        self.counts.lose(Loss::OutOfRange, unfit.into_iter().map(u64::from).sum());
        self.counts
            .lose(Loss::NoGlonassChannel, (one.phase_cycles.is_some() && phase.is_none()).into());
        // An arc goes on through an epoch without its phase, unless the receiver said otherwise.
        let arc = self.arcs.get(&(sat, one.signal));
        let lock_s = arc.map_or(0.0, |arc| instant.time.seconds_since(arc.start));
        Some(Entry {
            place,
            code: code.flatten(),
            phase: phase.flatten(),
            rate: rate.flatten(),
            lock_ms: (lock_s * 1e3).round() as u32,
            half_cycle: one.half_cycle,
            strength_dbhz: one.strength_dbhz,
        })
    }

    /// The phase field. A phase that leaves the field's range starts a new arc.
    fn phase(
        &mut self,
        row: &Row,
        key: (Sat, Signal),
        phase_m: f64,
        wavelength_m: f64,
        time: GpsTime,
    ) -> Option<i32> {
        let steps = |arc: &Arc| row.phase_steps(phase_m - arc.offset_cycles * wavelength_m);
        if let Some(steps) = self.arcs.get(&key).and_then(steps) {
            return Some(steps);
        }
        let apart_m = phase_m - row.range_m();
        let offset_cycles = if apart_m.abs() < ALIGNED_M { 0.0 } else { apart_m / wavelength_m };
        let arc = Arc { start: time, offset_cycles: offset_cycles.round() };
        let steps = steps(&arc)?;
        self.counts.lose(Loss::PhaseRestart, self.arcs.insert(key, arc).is_some().into());
        Some(steps)
    }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    gratdiff_algebra::median::median(values.filter(|value| value.is_finite()))
}

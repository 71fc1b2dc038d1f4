//! Writes MSM7 from values that are known to fit.

use gratdiff_gnss::time::GPS_MINUS_BDT_S;
use gratdiff_gnss::{GpsTime, System};

use super::lock::fine_indicator;
use super::msm::{FINE, FINE_RATE, MAX_CELLS, NO_WHOLE_MS, ROUGH_RATE, ROUGH_STEP_M};
use super::signals::SYSTEMS;
use crate::bits::{Writer, steps_of};
use crate::clock::Clock;

/// One satellite of a message.
pub(crate) struct Row {
    place: usize,
    channel: Option<i8>,
    range_steps: u32,
    rate_steps: Option<i32>,
    /// Sorted by place.
    pub cells: Vec<Entry>,
}

/// One signal of a [`Row`], in steps from the row's rough values.
pub(crate) struct Entry {
    pub place: usize,
    pub code: Option<i32>,
    pub phase: Option<i32>,
    pub rate: Option<i32>,
    pub lock_ms: u32,
    pub half_cycle: bool,
    pub strength_dbhz: Option<f64>,
}

impl Row {
    /// `None` if no MSM can hold this range.
    pub fn new(
        place: usize,
        channel: Option<i8>,
        range_m: f64,
        rate_m_s: Option<f64>,
    ) -> Option<Self> {
        let steps = (range_m / ROUGH_STEP_M).round();
        (1024.0..f64::from(NO_WHOLE_MS * 1024)).contains(&steps).then(|| Self {
            place,
            channel,
            range_steps: steps as u32,
            rate_steps: rate_m_s.and_then(|rate| steps_of(rate, ROUGH_RATE.0, ROUGH_RATE.1)),
            cells: Vec::new(),
        })
    }

    pub fn range_m(&self) -> f64 {
        f64::from(self.range_steps) * ROUGH_STEP_M
    }

    pub fn code_steps(&self, code_m: f64) -> Option<i32> {
        steps_of(code_m - self.range_m(), FINE.code.0, FINE.code.1)
    }

    pub fn phase_steps(&self, phase_m: f64) -> Option<i32> {
        steps_of(phase_m - self.range_m(), FINE.phase.0, FINE.phase.1)
    }

    pub fn rate_steps(&self, rate_m_s: f64) -> Option<i32> {
        steps_of(rate_m_s - f64::from(self.rate_steps?) * ROUGH_RATE.1, FINE_RATE.0, FINE_RATE.1)
    }
}

fn signal_mask(rows: &[Row]) -> u32 {
    rows.iter().flat_map(|row| &row.cells).fold(0, |mask, cell| mask | 1 << (31 - cell.place))
}

/// Splits one constellation's rows into as few messages as the limit on cells allows.
pub(crate) fn split(rows: &[Row]) -> impl Iterator<Item = &[Row]> {
    rows.chunks(MAX_CELLS / signal_mask(rows).count_ones().max(1) as usize)
}

fn time_field(system: System, time: GpsTime) -> u32 {
    let week_ms = |time: GpsTime| (time.seconds_of_week() * 1e3).round() as u32;
    match system {
        System::Beidou => week_ms(time.plus_seconds(-GPS_MINUS_BDT_S)),
        System::Glonass => {
            let ms = week_ms(Clock::new(time).to_moscow(time));
            ((ms / 86_400_000) << 27) | (ms % 86_400_000)
        }
        _ => week_ms(time),
    }
}

pub(crate) fn number_of(system: System) -> u16 {
    1077 + 10 * SYSTEMS.iter().take_while(|&&listed| listed != system).count() as u16
}

/// The payload of one message.
pub(crate) fn write(
    system: System,
    station_id: u16,
    time: GpsTime,
    rows: &[Row],
    more: bool,
) -> Vec<u8> {
    let mut bits = Writer::new();
    bits.unsigned(12, number_of(system).into());
    bits.unsigned(12, station_id.into());
    bits.unsigned(30, time_field(system, time));
    bits.flag(more);
    bits.unsigned(10, 0); // Issue of data, and reserved.
    bits.unsigned(4, 0b1011); // Clock steering and external clock: both unknown.
    bits.unsigned(4, 0); // No smoothing.
    (0..64).for_each(|place| bits.flag(rows.iter().any(|row| row.place == place)));
    let signals = signal_mask(rows);
    bits.unsigned(32, signals);
    for row in rows {
        for place in (0..32).filter(|place| signals >> (31 - place) & 1 == 1) {
            bits.flag(row.cells.iter().any(|cell| cell.place == place));
        }
    }
    let extra = |row: &Row| match (system, row.channel) {
        (System::Glonass, Some(channel @ -7..=6)) => (channel + 7) as u32,
        (System::Glonass, _) => 15,
        _ => 0,
    };
    rows.iter().for_each(|row| bits.unsigned(8, row.range_steps / 1024));
    rows.iter().for_each(|row| bits.unsigned(4, extra(row)));
    rows.iter().for_each(|row| bits.unsigned(10, row.range_steps % 1024));
    rows.iter().for_each(|row| bits.measured(ROUGH_RATE.0, row.rate_steps));
    let cells = || rows.iter().flat_map(|row| &row.cells);
    let strength = |dbhz: f64| (dbhz / FINE.strength.1).round().clamp(0.0, 1023.0) as u32;
    cells().for_each(|cell| bits.measured(FINE.code.0, cell.code));
    cells().for_each(|cell| bits.measured(FINE.phase.0, cell.phase));
    cells().for_each(|cell| bits.unsigned(FINE.lock.0, fine_indicator(cell.lock_ms)));
    cells().for_each(|cell| bits.flag(cell.half_cycle));
    cells().for_each(|cell| bits.unsigned(FINE.strength.0, cell.strength_dbhz.map_or(0, strength)));
    cells().for_each(|cell| bits.measured(FINE_RATE.0, cell.rate));
    bits.finish()
}

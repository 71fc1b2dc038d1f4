//! Reads multiple signal messages, MSM4 to MSM7.

use gratdiff_gnss::{Sat, Signal, System};

use super::signals::{sat_at, signal_at};
use super::{Cell, LIGHT_MS_M, Lock, Message, Source, strength_dbhz};
use crate::bits::{Malformed, Reader};
use crate::clock::Stamp;
use crate::{Counts, Loss};

pub(super) const MAX_CELLS: usize = 64;
pub(super) const ROUGH_STEP_M: f64 = LIGHT_MS_M / 1024.0;
pub(super) const NO_WHOLE_MS: u32 = 255;
/// Widths and steps of the range rate's two parts.
pub(super) const ROUGH_RATE: (u32, f64) = (14, 1.0);
pub(super) const FINE_RATE: (u32, f64) = (15, 1e-4);

/// The widths and steps of the fields in which MSM6 and MSM7 are finer than MSM4 and MSM5.
pub(super) struct Resolution {
    pub code: (u32, f64),
    pub phase: (u32, f64),
    pub lock: (u32, fn(u32) -> Lock),
    pub strength: (u32, f64),
}

const fn light_ms_halved_m(times: u32) -> f64 {
    LIGHT_MS_M / (1u64 << times) as f64
}

const COARSE: Resolution = Resolution {
    code: (15, light_ms_halved_m(24)),
    phase: (22, light_ms_halved_m(29)),
    lock: (4, Lock::coarse),
    strength: (6, 1.0),
};

pub(super) const FINE: Resolution = Resolution {
    code: (20, light_ms_halved_m(29)),
    phase: (24, light_ms_halved_m(31)),
    lock: (10, Lock::fine),
    strength: (10, 0.0625),
};

/// What a satellite's signals share.
struct Rough {
    sat: Sat,
    range_m: Option<f64>,
    rate_m_s: Option<f64>,
    channel: Option<i8>,
}

/// An MSM sends one field of all its satellites or cells, then the next field.
fn column<T>(
    count: usize,
    mut field: impl FnMut() -> Result<T, Malformed>,
) -> Result<Vec<T>, Malformed> {
    (0..count).map(|_| field()).collect()
}

pub(super) fn read(
    payload: &[u8],
    system: System,
    counts: &mut Counts,
) -> Result<Message, Malformed> {
    let mut bits = Reader::new(payload);
    let (number, station_id, time) = (bits.unsigned(12)?, bits.unsigned(12)?, bits.unsigned(30)?);
    let stamp = match system {
        // The three bits before are the day of the week, which may be "unknown".
        System::Glonass => Stamp::MoscowDay(time % (1 << 27)),
        // Some Septentrio firmware lets the field underflow in the GPS week's first 14 s.
        System::Beidou if time >= (1 << 30) - 14_000 => {
            Stamp::BeidouWeek(time + 604_800_000 - (1 << 30))
        }
        System::Beidou => Stamp::BeidouWeek(time),
        _ => Stamp::GpsWeek(time),
    };
    let mut message = Message::new(number, station_id, stamp, bits.flag()?);
    let level = message.number % 10;
    if level < 4 {
        return Ok(message.header_only(counts));
    }
    bits.skip(18)?; // Issue of data, clock steering and smoothing.
    let (sats, signals) = (bits.mask(64)?, bits.mask(32)?);
    if sats.len() * signals.len() > MAX_CELLS {
        return Err(Malformed);
    }
    let places = bits.mask(sats.len() * signals.len())?;
    let rough = read_satellites(&mut bits, system, &sats, level)?;
    let signals: Vec<_> = signals.into_iter().map(|place| signal_at(system, place)).collect();
    let owners: Vec<_> = places
        .into_iter()
        .map(|place| (&rough[place / signals.len()], signals[place % signals.len()]))
        .collect();
    message.cells = read_cells(&mut bits, &owners, level)?;
    message.channels = rough.iter().filter_map(|one| Some((one.sat, one.channel?))).collect();
    counts.lose(Loss::UnknownSignal, owners.iter().filter(|one| one.1.is_none()).count() as u64);
    Ok(message)
}

fn has_rates(level: u16) -> bool {
    level % 2 == 1
}

fn read_satellites(
    bits: &mut Reader,
    system: System,
    places: &[usize],
    level: u16,
) -> Result<Vec<Rough>, Malformed> {
    let count = places.len();
    let extended = if has_rates(level) { count } else { 0 };
    let whole_ms = column(count, || bits.unsigned(8))?;
    let extras = column(extended, || bits.unsigned(4))?;
    let fractions = column(count, || bits.unsigned(10))?;
    let rates_m_s = column(extended, || bits.measured(ROUGH_RATE.0, ROUGH_RATE.1))?;
    let rough = |index: usize| Rough {
        sat: sat_at(system, places[index]),
        // RTKLIB's encoder writes a zero where it has no range.
        range_m: (!matches!(whole_ms[index], 0 | NO_WHOLE_MS))
            .then(|| f64::from(whole_ms[index] * 1024 + fractions[index]) * ROUGH_STEP_M),
        rate_m_s: rates_m_s.get(index).copied().flatten(),
        channel: extras
            .get(index)
            .filter(|&&extra| system == System::Glonass && extra <= 13)
            .map(|&extra| extra as i8 - 7),
    };
    Ok((0..count).map(rough).collect())
}

fn read_cells(
    bits: &mut Reader,
    owners: &[(&Rough, Option<Signal>)],
    level: u16,
) -> Result<Vec<Cell>, Malformed> {
    let Resolution { code, phase, lock, strength } = if level < 6 { COARSE } else { FINE };
    let count = owners.len();
    let codes_m = column(count, || bits.measured(code.0, code.1))?;
    let phases_m = column(count, || bits.measured(phase.0, phase.1))?;
    let locks = column(count, || bits.unsigned(lock.0).map(lock.1))?;
    let half_cycles = column(count, || bits.flag())?;
    let strengths = column(count, || bits.unsigned(strength.0))?;
    let extended = if has_rates(level) { count } else { 0 };
    let rates_m_s = column(extended, || bits.measured(FINE_RATE.0, FINE_RATE.1))?;
    let sum = |rough: Option<f64>, fine: Option<f64>| Some(rough? + fine?);
    let cell = |(index, &(rough, signal)): (usize, &(&Rough, Option<Signal>))| {
        Some(Cell {
            sat: rough.sat,
            signal: signal?,
            source: Source::Msm(level),
            base_m: rough.range_m.unwrap_or_default(),
            code_m: sum(rough.range_m, codes_m[index]),
            phase_from_base_m: rough.range_m.and(phases_m[index]),
            rate_m_s: sum(rough.rate_m_s, rates_m_s.get(index).copied().flatten()),
            strength_dbhz: strength_dbhz(strengths[index], strength.1),
            lock: locks[index],
            half_cycle: half_cycles[index],
        })
    };
    Ok(owners.iter().enumerate().filter_map(cell).collect())
}

//! Reads the observation messages that came before MSM: 1001 to 1004 and 1009 to 1012.

use gratdiff_gnss::{Sat, Signal, System};

use super::{Cell, LIGHT_MS_M, Lock, Message, Source, strength_dbhz};
use crate::bits::{Malformed, Reader};
use crate::clock::Stamp;
use crate::{Counts, Loss};

const CODE_STEP_M: f64 = 0.02;
const PHASE_STEP_M: f64 = 0.0005;
const STRENGTH_STEP_DBHZ: f64 = 0.25;
/// Both families give SBAS satellites the numbers from here on, starting with S20.
const FIRST_SBAS_ID: u16 = 40;

pub(super) fn read(payload: &[u8], counts: &mut Counts) -> Result<Message, Malformed> {
    let mut bits = Reader::new(payload);
    let (number, station_id) = (bits.unsigned(12)?, bits.unsigned(12)?);
    let (system, stamp) = match number {
        ..=1004 => (System::Gps, Stamp::GpsWeek(bits.unsigned(30)?)),
        _ => (System::Glonass, Stamp::MoscowDay(bits.unsigned(27)?)),
    };
    let mut message = Message::new(number, station_id, stamp, bits.flag()?);
    if number % 2 == 1 {
        return Ok(message.header_only(counts));
    }
    let satellites = bits.unsigned(5)?;
    bits.skip(4)?; // Smoothing.
    for _ in 0..satellites {
        let (first, channel) = read_first_band(&mut bits, system)?;
        let has_second = matches!(number, 1004 | 1012);
        let second = has_second.then(|| read_second_band(&mut bits, &first)).transpose()?;
        if first.sat.prn == 0 {
            counts.lose(Loss::UnknownSatellite, 1);
            continue;
        }
        message.channels.extend(channel.map(|channel| (first.sat, channel)));
        message.cells.push(first);
        message.cells.extend(second.filter(|_| first.sat.system != System::Sbas));
    }
    Ok(message)
}

fn read_first_band(bits: &mut Reader, system: System) -> Result<(Cell, Option<i8>), Malformed> {
    let sat = match bits.unsigned(6)? as u16 {
        id @ FIRST_SBAS_ID.. => Sat::new(System::Sbas, id - FIRST_SBAS_ID + 20),
        id => Sat::new(system, id),
    };
    let signal = Signal::new(1, if bits.flag()? { b'P' } else { b'C' });
    // GLONASS counts its ranges in 2 ms, and so has a bit more for the remainder.
    let extra_bit = u32::from(system == System::Glonass);
    let channel = (extra_bit == 1).then(|| bits.unsigned(5)).transpose()?;
    let remainder_m = f64::from(bits.unsigned(24 + extra_bit)?) * CODE_STEP_M;
    let phase_from_base_m = bits.measured(20, PHASE_STEP_M)?;
    let lock = Lock::legacy(bits.unsigned(7)?);
    let base_m = f64::from(bits.unsigned(8 - extra_bit)? << extra_bit) * LIGHT_MS_M + remainder_m;
    let cell = Cell {
        sat,
        signal,
        source: Source::Legacy,
        base_m,
        code_m: Some(base_m),
        phase_from_base_m,
        rate_m_s: None,
        strength_dbhz: strength_dbhz(bits.unsigned(8)?, STRENGTH_STEP_DBHZ),
        lock,
        half_cycle: false,
    };
    let channel = channel.filter(|&field| field <= 20 && sat.system == System::Glonass);
    Ok((cell, channel.map(|field| field as i8 - 7)))
}

fn read_second_band(bits: &mut Reader, first: &Cell) -> Result<Cell, Malformed> {
    let attributes = if first.sat.system == System::Glonass { b"CPPP" } else { b"XPDW" };
    Ok(Cell {
        signal: Signal::new(2, attributes[bits.unsigned(2)? as usize]),
        code_m: bits.measured(14, CODE_STEP_M)?.map(|difference_m| first.base_m + difference_m),
        phase_from_base_m: bits.measured(20, PHASE_STEP_M)?,
        lock: Lock::legacy(bits.unsigned(7)?),
        strength_dbhz: strength_dbhz(bits.unsigned(8)?, STRENGTH_STEP_DBHZ),
        ..*first
    })
}

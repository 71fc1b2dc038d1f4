//! A lean message as bytes: a head in postcard, and the bulk of its summary in [`columns`](super::columns).

use std::io::Result;
use std::sync::Arc;

use bytes::Bytes;
use gratdiff_gnss::{GpsTime, StationName};
use serde::{Deserialize, Serialize};

use super::columns::{Reader, Writer, malformed};
use super::{Lean, TOPIC};
use crate::codec::{self, Refusal};
use crate::ledger::{Lane, MAX_ENTRIES, MAX_SIGNALS};
use crate::round::{Body, Round, Summary, Tally};
use crate::slow::{LaneTally, SlowBlocks};
use crate::term::{MAX_UNKNOWNS, Term, Unknown, row_start};

/// Its number in the header, after those of [`codec::Kind`].
pub(crate) const KIND: u8 = 8;

pub(super) type Field<T> = fn(&mut T) -> &mut f32;

pub(super) const TALLY: [Field<Tally>; 14] = [
    |tally| &mut tally.settled,
    |tally| &mut tally.surprised,
    |tally| &mut tally.orbit_variance_m2,
    |tally| &mut tally.code_weight,
    |tally| &mut tally.code_offset_m,
    |tally| &mut tally.fold_weight,
    |tally| &mut tally.fold_m,
    |tally| &mut tally.stiffness,
    |tally| &mut tally.evidence.step_weight,
    |tally| &mut tally.evidence.step_m,
    |tally| &mut tally.evidence.step_m2,
    |tally| &mut tally.evidence.misfit,
    |tally| &mut tally.evidence.drift,
    |tally| &mut tally.evidence.sentenced,
];

const LANE: [Field<LaneTally>; 4] = [
    |tally| &mut tally.stations,
    |tally| &mut tally.weight,
    |tally| &mut tally.phasor[0],
    |tally| &mut tally.phasor[1],
];

#[derive(Serialize, Deserialize)]
struct Packed {
    sender: StationName,
    time: GpsTime,
    index: u32,
    lean: Lean,
    /// A summary without its terms, tallies and lanes, and the columns that hold those.
    summary: Option<(Summary, Vec<u8>)>,
}

pub(crate) fn pack(round: &Round, lean: &Lean) -> std::result::Result<Bytes, Refusal> {
    let summary = match &round.body {
        Body::Summary(summary) => {
            Some(split(summary.clone()).map_err(|cause| Refusal::Invalid(cause.to_string()))?)
        }
        Body::Scalar(_) => return Err(Refusal::Invalid("a scalar step has no lean form".into())),
        Body::Request => None,
    };
    let (sender, time, index) = (round.sender.clone(), round.time, round.index);
    codec::encode_numbered(KIND, &Packed { sender, time, index, lean: lean.clone(), summary })
}

pub(crate) fn unpack(bytes: &[u8]) -> std::result::Result<Round, Refusal> {
    let Packed { sender, time, index, lean, summary } = codec::decode_numbered(KIND, TOPIC, bytes)?;
    let summary = summary.map(|(head, columns)| join(head, &columns)).transpose();
    let summary = summary.map_err(|cause| Refusal::Malformed(cause.to_string()))?;
    Ok(Round::new(sender, time, index, summary.map_or(Body::Request, Body::Summary)).in_form(lean))
}

fn split(mut head: Summary) -> Result<(Summary, Vec<u8>)> {
    use std::mem::take;
    let mut out = Writer::new();
    let (clocks, tallies) = (take(&mut head.clocks), take(&mut head.tallies));
    (tallies.len() == clocks.unknowns.len()).ok_or_else(|| malformed("it lacks tallies"))?;
    write_term(&mut out, &clocks)?;
    write_fields(&mut out, &tallies, &TALLY)?;
    if let Some(SlowBlocks { lanes, dispersive, map, .. }) = head.slow.as_mut().map(Arc::make_mut) {
        write_term(&mut out, &take(dispersive))?;
        write_term(&mut out, &take(map))?;
        write_lanes(&mut out, &take(lanes))?;
    }
    Ok((head, out.finish()?))
}

fn join(mut summary: Summary, columns: &[u8]) -> Result<Summary> {
    let mut input = Reader::new(columns);
    summary.clocks = read_term(&mut input)?;
    summary.tallies = vec![Tally::default(); summary.clocks.unknowns.len()];
    read_fields(&mut input, &mut summary.tallies, &TALLY)?;
    if let Some(slow) = summary.slow.as_mut().map(Arc::make_mut) {
        slow.dispersive = read_term(&mut input)?;
        slow.map = read_term(&mut input)?;
        slow.lanes = read_lanes(&mut input)?;
    }
    input.finish().map(|()| summary)
}

fn write_fields<T: Copy>(out: &mut Writer, rows: &[T], fields: &[Field<T>]) -> Result<()> {
    let column =
        |field: &Field<T>| out.column(rows.iter().map(|row| (*field(&mut { *row })).into()));
    fields.iter().try_for_each(column)
}

fn read_fields<T>(input: &mut Reader, rows: &mut [T], fields: &[Field<T>]) -> Result<()> {
    for field in fields {
        let values = input.column(rows.len())?;
        rows.iter_mut().zip(values).for_each(|(row, value)| *field(row) = value as f32);
    }
    Ok(())
}

/// How many there are, and each one's step from the last.
fn write_unknowns(out: &mut Writer, unknowns: &[Unknown]) -> Result<()> {
    out.natural(unknowns.len() as u64, 0)?;
    let mut last = 0;
    unknowns.iter().try_for_each(|unknown| {
        out.natural(unknown.0.wrapping_sub(std::mem::replace(&mut last, unknown.0)).into(), 0)
    })
}

fn read_unknowns(input: &mut Reader, most: usize) -> Result<Vec<Unknown>> {
    let count = input.natural(0)?;
    (count <= most as u64).ok_or_else(|| malformed("it has too many rows"))?;
    let mut last = 0_u32;
    let next = |_| {
        last = last.wrapping_add(input.natural(0)? as u32);
        Ok(Unknown(last))
    };
    (0..count).map(next).collect()
}

/// The product of two rows' scales, for each coupling.
fn pairs(scales: &[f64]) -> impl Iterator<Item = f64> {
    (0..scales.len()).flat_map(move |row| scales[..row].iter().map(move |one| one * scales[row]))
}

/// A coupling is roughly proportional to its two diagonal entries. Divided by those, to the nearest
/// power of two so that nothing is lost, all couplings are alike.
fn write_term(out: &mut Writer, term: &Term) -> Result<()> {
    term.validate().map_err(malformed)?;
    let scale = |entry: f64| f64::from_bits(entry.clamp(1e-30, 1e30).to_bits() >> 52 << 52);
    let scales: Vec<f64> = term.diagonal().into_iter().map(scale).collect();
    write_unknowns(out, &term.unknowns)?;
    for values in [&term.point, &term.gradient, &term.row_sums, &scales] {
        out.column(values.iter().copied())?;
    }
    out.column(term.couplings.iter().zip(pairs(&scales)).map(|(&one, by)| f64::from(one) / by))
}

fn read_term(input: &mut Reader) -> Result<Term> {
    let unknowns = read_unknowns(input, MAX_UNKNOWNS)?;
    let size = unknowns.len();
    let (point, gradient, row_sums) =
        (input.column(size)?, input.column(size)?, input.column(size)?);
    let (scales, scaled) = (input.column(size)?, input.column(row_start(size))?);
    let couplings = scaled.iter().zip(pairs(&scales)).map(|(one, by)| (one * by) as f32).collect();
    Ok(Term { unknowns, point, gradient, row_sums, couplings })
}

fn write_lanes(out: &mut Writer, lanes: &[LaneTally]) -> Result<()> {
    write_unknowns(out, &Vec::from_iter(lanes.iter().map(|tally| tally.sat.into())))?;
    for LaneTally { lane, seed, .. } in lanes {
        let number = match lane {
            Lane::Wide => 0,
            Lane::Narrow => 1,
            Lane::Band(band) => 2 + u64::from(*band),
        };
        out.natural(number, 1)?;
        out.natural(seed.map_or(0, |seed| 1 + u64::from(seed.0)), 0)?;
    }
    out.column(lanes.iter().map(|tally| tally.seed.map_or(0.0, |seed| seed.1.into())))?;
    write_fields(out, lanes, &LANE)
}

fn read_lanes(input: &mut Reader) -> Result<Vec<LaneTally>> {
    let mut lanes = Vec::new();
    for unknown in read_unknowns(input, MAX_ENTRIES * MAX_SIGNALS)? {
        let sat = unknown.sat().ok_or_else(|| malformed("a satellite is of no known system"))?;
        let lane = match input.natural(1)? {
            0 => Lane::Wide,
            1 => Lane::Narrow,
            number => Lane::Band((number - 2) as u8),
        };
        let seed = input.natural(0)?.checked_sub(1).map(|rank| (rank as u32, 0.0));
        lanes.push(LaneTally { sat, lane, stations: 0.0, weight: 0.0, phasor: [0.0; 2], seed });
    }
    for (cycles, tally) in input.column(lanes.len())?.into_iter().zip(&mut lanes) {
        tally.seed = tally.seed.map(|(rank, _)| (rank, cycles as f32));
    }
    read_fields(input, &mut lanes, &LANE).map(|()| lanes)
}

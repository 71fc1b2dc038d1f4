//! Turns the columns of a satellite's record into signals.

use super::types::{Quantity, translate};
use crate::observation::SignalObservation;
use crate::{Signal, System};

/// The most observation types of one constellation.
pub const MAX_TYPES: usize = 256;

/// One column of a record.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    /// RINEX writes a missing value as blanks or as zero.
    pub thousandths: i64,
    /// The loss-of-lock indicator's bits.
    pub indicator: u8,
}

/// The loss-of-lock bits in an indicator's character.
pub(super) fn indicator(character: Option<&u8>) -> u8 {
    character.filter(|digit| digit.is_ascii_digit()).map_or(0, |digit| digit - b'0')
}

#[derive(Clone, Copy, Debug)]
struct Column {
    quantity: Quantity,
    signal: Signal,
    divisor: f64,
}

/// The meaning of each column for one constellation.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    /// The types as the header names them.
    pub names: Vec<String>,
    /// How many types the header announces.
    pub stated: usize,
    /// Scale factors; one without a name covers every type.
    pub scales: Vec<(Option<String>, f64)>,
    /// Each column, with the place of its signal in `blank`.
    columns: Vec<Option<(usize, Column)>>,
    blank: Vec<SignalObservation>,
}

impl Layout {
    /// Works out the columns, once `names` and `scales` are complete.
    pub fn settle(&mut self, system: System, version: f64) {
        let column = |name: &String| {
            let (quantity, signal) = translate(name, &self.names, system, version)?;
            let covers =
                |scale: &&(Option<String>, f64)| scale.0.as_ref().is_none_or(|own| own == name);
            let factor = self.scales.iter().rfind(covers).map_or(1.0, |scale| scale.1);
            Some(Column { quantity, signal, divisor: 1000.0 * factor })
        };
        let columns: Vec<_> = self.names.iter().map(column).collect();
        let mut signals: Vec<_> = columns.iter().flatten().map(|column| column.signal).collect();
        signals.sort_unstable();
        signals.dedup();
        let place =
            |column: Column| (signals.partition_point(|&other| other < column.signal), column);
        self.columns = columns.into_iter().map(|column| column.map(place)).collect();
        self.blank = signals.into_iter().map(SignalObservation::empty).collect();
    }

    /// The types that are no code, phase, Doppler or strength, and so are passed over.
    pub fn unread(&self) -> impl Iterator<Item = &str> {
        let columns = self.names.iter().zip(&self.columns);
        columns.filter(|(_, column)| column.is_none()).map(|(name, _)| name.as_str())
    }

    /// The signals for which a record has a value, in order.
    pub fn signals(&self, cells: &[Cell]) -> Vec<SignalObservation> {
        let mut signals = self.blank.clone();
        for (cell, column) in cells.iter().zip(&self.columns) {
            let Some((place, column)) = column.as_ref().filter(|_| cell.thousandths != 0) else {
                continue;
            };
            let signal = &mut signals[*place];
            let value = match column.quantity {
                Quantity::Code => &mut signal.code_m,
                Quantity::Doppler => &mut signal.doppler_hz,
                Quantity::Strength => &mut signal.strength_dbhz,
                Quantity::Phase => {
                    signal.lost_lock |= cell.indicator & 1 != 0;
                    signal.half_cycle |= cell.indicator & 2 != 0;
                    &mut signal.phase_cycles
                }
            };
            value.get_or_insert(cell.thousandths as f64 / column.divisor);
        }
        signals.retain(|one| {
            one.code_m.or(one.phase_cycles).or(one.doppler_hz).or(one.strength_dbhz).is_some()
        });
        signals
    }
}

/// RINEX 2 has one phase to a band, for two codes. Where the code that it normally goes with is
/// missing and the other is there, the receiver was tracking the other.
pub(super) fn pair_up(signals: &mut Vec<SignalObservation>) {
    signals.dedup_by(|second, first| {
        let (code, rest) =
            if first.code_m.is_some() { (*first, *second) } else { (*second, *first) };
        let belong = code.signal.band == rest.signal.band && rest.code_m.is_none();
        if belong {
            *first = SignalObservation { signal: code.signal, code_m: code.code_m, ..rest };
        }
        belong
    });
}

//! Columns of like numbers in few bits, without loss.
//!
//! A column drops the low bits that are zero in all its values, and holds each value's distance from
//! their median in an Exp-Golomb code. So a sender that rounds its numbers pays only for the bits
//! that it keeps, and the receiver gets exactly what the sender held.

use std::io::{Error, ErrorKind, Result};

use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter};

const SIGN: u64 = 1 << 63;

pub(super) struct Writer(BitWriter<Vec<u8>, BigEndian>);

pub(super) struct Reader<'a>(BitReader<&'a [u8], BigEndian>);

pub(super) fn malformed(cause: &'static str) -> Error {
    Error::new(ErrorKind::InvalidData, cause)
}

/// 0, −1, 1, −2 as 0, 1, 2, 3.
fn zigzag(distance: i64) -> u64 {
    ((distance << 1) ^ (distance >> 63)) as u64
}

/// The order of the code in which these numbers take the fewest bits.
fn best_order(numbers: impl Iterator<Item = u64>) -> u32 {
    let mut counts = [0; 65];
    numbers.for_each(|number| counts[number.bit_width() as usize] += 1);
    let bits = |&order: &u32| {
        let of_width = |width: u32| order + (2 * width.saturating_sub(order)).max(1);
        (0..).zip(counts).map(|(width, count)| count * u64::from(of_width(width))).sum::<u64>()
    };
    (0..64).min_by_key(bits).unwrap_or(0)
}

impl Writer {
    pub fn new() -> Self {
        Self(BitWriter::new(Vec::new()))
    }

    /// How many bits a number has beyond `order`, in unary, and then all of them but a leading 1.
    pub fn natural(&mut self, number: u64, order: u32) -> Result<()> {
        let beyond = (number >> order).bit_width();
        let width = order + beyond.saturating_sub(1);
        self.0.write_unary::<1>(beyond)?;
        self.0.write_var(width, number & !(u64::MAX << width))
    }

    /// A column, whose length the reader must know.
    pub fn column(&mut self, values: impl Iterator<Item = f64>) -> Result<()> {
        let all: Vec<u64> = values.map(f64::to_bits).collect();
        let stated = || all.iter().copied().filter(|&bits| bits != 0);
        let mut sizes: Vec<u64> = stated().map(|bits| bits & !SIGN).collect();
        self.0.write_bit(!sizes.is_empty())?;
        if sizes.is_empty() {
            return Ok(());
        }
        let shift = sizes.iter().fold(SIGN, |any, size| any | size).trailing_zeros();
        let middle = sizes.len() / 2;
        let median = *sizes.select_nth_unstable(middle).1 >> shift;
        let distance = |bits: u64| zigzag(((bits & !SIGN) >> shift) as i64 - median as i64);
        let order = best_order(stated().map(distance));
        let has_zeros = sizes.len() < all.len();
        let has_sign = [0, SIGN].map(|sign| stated().any(|bits| bits & SIGN == sign));
        for flag in [has_zeros, has_sign[0], has_sign[1]] {
            self.0.write_bit(flag)?;
        }
        self.0.write::<6, u32>(shift)?;
        self.0.write::<6, u32>(order)?;
        self.0.write_var(63 - shift, median)?;
        for &bits in &all {
            if has_zeros {
                self.0.write_bit(bits != 0)?;
            }
            if bits != 0 && has_sign == [true; 2] {
                self.0.write_bit(bits & SIGN != 0)?;
            }
            if bits != 0 {
                self.natural(distance(bits), order)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.0.byte_align()?;
        Ok(self.0.into_writer())
    }
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(BitReader::new(bytes))
    }

    pub fn natural(&mut self, order: u32) -> Result<u64> {
        let beyond = self.0.read_unary::<1>()?;
        if beyond > 64 - order {
            return Err(malformed("a number is too long"));
        }
        let width = order + beyond.saturating_sub(1);
        Ok(self.0.read_var::<u64>(width)? | u64::from(beyond > 0) << width)
    }

    pub fn column(&mut self, length: usize) -> Result<Vec<f64>> {
        let mut values = vec![0.0; length];
        if !self.0.read_bit()? {
            return Ok(values);
        }
        let (has_zeros, has_plus, has_minus) =
            (self.0.read_bit()?, self.0.read_bit()?, self.0.read_bit()?);
        let (shift, order) = (self.0.read::<6, u32>()?, self.0.read::<6, u32>()?);
        let median: u64 = self.0.read_var(63 - shift)?;
        for value in &mut values {
            if has_zeros && !self.0.read_bit()? {
                continue;
            }
            let is_negative = has_minus && (!has_plus || self.0.read_bit()?);
            let distance = self.natural(order)?;
            let size = median.wrapping_add((distance >> 1) ^ (distance & 1).wrapping_neg());
            *value = f64::from_bits(size << shift | u64::from(is_negative) << 63);
        }
        Ok(values)
    }

    /// Checks that nothing follows.
    pub fn finish(self) -> Result<()> {
        self.0.into_reader().is_empty().ok_or_else(|| malformed("bytes follow its columns"))
    }
}

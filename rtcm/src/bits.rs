//! The fields of an observation message, most significant bit first.

use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter};

/// A message that ends early or contradicts itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Malformed;

pub(crate) struct Reader<'a>(BitReader<&'a [u8], BigEndian>);

impl<'a> Reader<'a> {
    pub fn new(payload: &'a [u8]) -> Self {
        Self(BitReader::new(payload))
    }

    pub fn unsigned(&mut self, width: u32) -> Result<u32, Malformed> {
        self.0.read_var(width).map_err(|_| Malformed)
    }

    pub fn flag(&mut self) -> Result<bool, Malformed> {
        self.0.read_bit().map_err(|_| Malformed)
    }

    pub fn skip(&mut self, width: u32) -> Result<(), Malformed> {
        self.0.skip(width).map_err(|_| Malformed)
    }

    /// A signed multiple of `step`. The most negative value means that there is none.
    pub fn measured(&mut self, width: u32, step: f64) -> Result<Option<f64>, Malformed> {
        let steps: i32 = self.0.read_signed_var(width).map_err(|_| Malformed)?;
        Ok((steps != -1 << (width - 1)).then(|| f64::from(steps) * step))
    }

    /// The places of a mask's ones, counted from 0 at its first bit.
    pub fn mask(&mut self, width: usize) -> Result<Vec<usize>, Malformed> {
        let mut places = Vec::with_capacity(width);
        for place in 0..width {
            if self.flag()? {
                places.push(place);
            }
        }
        Ok(places)
    }
}

/// `value` as a multiple of `step`, if a signed field of `width` bits can hold it.
pub(crate) fn steps_of(value: f64, width: u32, step: f64) -> Option<i32> {
    let steps = (value / step).round();
    (steps.abs() < f64::from(1 << (width - 1))).then_some(steps as i32)
}

pub(crate) struct Writer(BitWriter<Vec<u8>, BigEndian>);

impl Writer {
    pub fn new() -> Self {
        Self(BitWriter::new(Vec::with_capacity(crate::frame::MAX_PAYLOAD_BYTES)))
    }

    /// Writes the low `width` bits of `value`.
    pub fn unsigned(&mut self, width: u32, value: u32) {
        let low_bits = value & (u32::MAX >> (32 - width));
        self.0.write_var(width, low_bits).expect("a masked value fits, and memory takes it");
    }

    pub fn flag(&mut self, value: bool) {
        self.unsigned(1, value.into());
    }

    /// Writes what [`steps_of`] gave, or the mark for no value.
    pub fn measured(&mut self, width: u32, steps: Option<i32>) {
        self.unsigned(width, steps.unwrap_or(-1 << (width - 1)).cast_unsigned());
    }

    /// The bytes, the last one padded with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        while !self.0.byte_aligned() {
            self.flag(false);
        }
        self.0.into_writer()
    }
}

//! Whole messages: their numbers, their epochs, and their split into frames.

use gratdiff_gnss::time::GPS_MINUS_BDT_S;
use gratdiff_gnss::{GpsTime, Sat, System};

use super::bits::{Bits, Measure, Outcome, Reader, Writer, out_of_range};
use super::layout::{Block, Layout, ionosphere};
use super::numbers::{IGS_MESSAGE, Kind};
use super::{Body, Format, Header, Message, SsrError, Vtec};
use crate::frame;

const IGS_VERSION: u8 = 1;
/// The bits of a payload that are left by the longest header.
const BLOCK_BITS: u32 = 1023 * 8 - 80;
const MOSCOW_MINUS_UTC_S: f64 = 3.0 * 3600.0;

impl Message {
    /// Appends the message to `out` as frames, as many as its satellites need.
    ///
    /// Every frame but the last says that more follow. On an error `out` is left as it was.
    pub fn encode(self, out: &mut Vec<u8>) -> Result<(), SsrError> {
        let Self { format, system, header, body } = self;
        let layout = Layout { format, system, kind: Kind::of(&body), old_beidou: false };
        let length = out.len();
        match body {
            Body::Orbit(sats) => write_satellites(layout, header, sats, out),
            Body::Clock(sats) => write_satellites(layout, header, sats, out),
            Body::Combined(sats) => write_satellites(layout, header, sats, out),
            Body::HighRateClock(sats) => write_satellites(layout, header, sats, out),
            Body::CodeBias(sats) => write_satellites(layout, header, sats, out),
            Body::PhaseBias(sats) => write_satellites(layout, header, sats, out),
            Body::Ura(sats) => write_satellites(layout, header, sats, out),
            Body::Vtec(mut model) => {
                write_frame(layout, header, out, |bits| ionosphere(bits, &mut model))
            }
        }
        .inspect_err(|_| out.truncate(length))
    }

    /// Reads one frame's payload. The epoch is taken to be the one nearest to `near`, which must be
    /// right to half a week, and for GLONASS in RTCM SSR to half a day.
    pub fn decode(payload: &[u8], near: GpsTime) -> Result<Self, SsrError> {
        let (message, spare_bits) = read(payload, near, false)?;
        let has_orbits = matches!(message.body, Body::Orbit(_) | Body::Combined(_));
        // The two BeiDou layouts share their numbers, and differ in length alone.
        if spare_bits >= 16
            && has_orbits
            && (message.format, message.system) == (Format::Rtcm, System::Beidou)
            && let Ok((old, 0..8)) = read(payload, near, true)
        {
            return Ok(old);
        }
        Ok(message)
    }

    /// Whether a payload is of a message with orbits. It reads no more than the message's number.
    pub fn has_orbits(payload: &[u8]) -> bool {
        matches!(read_kind(&mut Reader::new(payload)), Ok((_, Kind::Orbit | Kind::Combined, _)))
    }
}

fn write_satellites<T: Block>(
    layout: Layout,
    header: Header,
    mut sats: Vec<(Sat, T)>,
    out: &mut Vec<u8>,
) -> Outcome {
    let mut rest = sats.as_mut_slice();
    loop {
        let (mut size, mut count) = (Measure(0), 0u32);
        for entry in rest.iter_mut().take((1 << layout.count_width()) - 1) {
            layout.satellite(&mut size, entry)?;
            if size.0 > BLOCK_BITS {
                break;
            }
            count += 1;
        }
        let (part, later) = rest.split_at_mut(count as usize);
        write_frame(
            layout,
            Header { more: header.more || !later.is_empty(), ..header },
            out,
            |bits| {
                bits.raw("number of satellites", layout.count_width(), &mut count)?;
                part.iter_mut().try_for_each(|entry| layout.satellite(bits, entry))
            },
        )?;
        if later.is_empty() {
            return Ok(());
        }
        rest = later;
    }
}

fn write_frame(
    layout: Layout,
    mut header: Header,
    out: &mut Vec<u8>,
    content: impl FnOnce(&mut Writer) -> Outcome,
) -> Outcome {
    let Layout { format, system, kind, .. } = layout;
    let mut number = kind.number(format, system).ok_or(SsrError::UnsupportedSystem(system))?;
    let mut bits = Writer::new();
    if format == Format::Igs {
        bits.whole("message number", 12, &mut { IGS_MESSAGE })?;
        bits.whole("version", 3, &mut { IGS_VERSION })?;
    }
    bits.whole("message number", if format == Format::Igs { 8 } else { 12 }, &mut number)?;
    let (epoch_s, _) = epoch_and_period_s(layout, header.time);
    if epoch_s.fract() != 0.0 {
        return Err(out_of_range("epoch", epoch_s));
    }
    layout.header(&mut bits, &mut (epoch_s as u32), &mut header)?;
    content(&mut bits)?;
    out.extend(frame::wrap(&bits.finish()?).map_err(|_| SsrError::TooLong)?);
    Ok(())
}

/// What the epoch field reads at `time`, and when it starts again.
fn epoch_and_period_s(layout: Layout, time: GpsTime) -> (f64, f64) {
    match (layout.format, layout.system) {
        (Format::Rtcm, System::Glonass) => {
            (time.utc_reading().plus_seconds(MOSCOW_MINUS_UTC_S).seconds_of_day(), 86_400.0)
        }
        (Format::Rtcm, System::Beidou) => {
            (time.plus_seconds(-GPS_MINUS_BDT_S).seconds_of_week(), 604_800.0)
        }
        _ => (time.seconds_of_week(), 604_800.0),
    }
}

fn time_of(layout: Layout, epoch_s: u32, near: GpsTime) -> GpsTime {
    let nearest = |near: GpsTime| {
        let (near_s, period_s) = epoch_and_period_s(layout, near);
        let ahead_s = f64::from(epoch_s) - near_s;
        near.plus_seconds(ahead_s - (ahead_s / period_s).round() * period_s)
    };
    // The second pass allows for a leap second between the two times.
    nearest(nearest(near.rounded_to(1.0)))
}

fn read_kind(bits: &mut Reader) -> Result<(Format, Kind, System), SsrError> {
    let mut number = 0u16;
    bits.whole("message number", 12, &mut number)?;
    let format = if number == IGS_MESSAGE { Format::Igs } else { Format::Rtcm };
    if format == Format::Igs {
        // Real streams carry several versions with one layout.
        bits.raw("version", 3, &mut 0)?;
        bits.whole("subtype", 8, &mut number)?;
    }
    let (kind, system) = Kind::with_number(format, number).ok_or(SsrError::NotSsr)?;
    Ok((format, kind, system))
}

/// The message, and how many bits follow it.
fn read(payload: &[u8], near: GpsTime, old_beidou: bool) -> Result<(Message, usize), SsrError> {
    let bits = &mut Reader::new(payload);
    let (format, kind, system) = read_kind(bits)?;
    let layout = Layout { format, system, kind, old_beidou };
    let (mut epoch_s, mut header) = (0, Header::default());
    layout.header(bits, &mut epoch_s, &mut header)?;
    header.time = time_of(layout, epoch_s, near);
    let body = match kind {
        Kind::Orbit => Body::Orbit(read_satellites(layout, bits)?),
        Kind::Clock => Body::Clock(read_satellites(layout, bits)?),
        Kind::Combined => Body::Combined(read_satellites(layout, bits)?),
        Kind::HighRateClock => Body::HighRateClock(read_satellites(layout, bits)?),
        Kind::CodeBias => Body::CodeBias(read_satellites(layout, bits)?),
        Kind::PhaseBias => Body::PhaseBias(read_satellites(layout, bits)?),
        Kind::Ura => Body::Ura(read_satellites(layout, bits)?),
        Kind::Vtec => {
            let mut model = Vtec::default();
            ionosphere(bits, &mut model)?;
            Body::Vtec(model)
        }
    };
    Ok((Message { format, system, header, body }, bits.bits_left))
}

fn read_satellites<T: Block>(layout: Layout, bits: &mut Reader) -> Result<Vec<(Sat, T)>, SsrError> {
    let mut count = 0;
    bits.raw("number of satellites", layout.count_width(), &mut count)?;
    let mut sats = vec![(Sat::new(layout.system, 0), T::default()); count as usize];
    sats.iter_mut().try_for_each(|entry| layout.satellite(bits, entry))?;
    Ok(sats)
}

//! From a frame's payload to its message.

use std::collections::BTreeMap;

use gratdiff_gnss::{GpsTime, Sat, Vec3};

use super::message::iod_bits;
use super::scale::{CLOCK_M, CODE_BIAS_M, ORBIT_M, PHASE_BIAS_M};
use super::{
    Atmosphere, Biases, Body, CompactError, Header, Mask, Message, NUMBER, Orbit, PhaseBias,
};
use crate::bits::{Malformed, Reader};
use crate::ssr::{UpdateInterval, Ura};

const WEEK_S: u32 = 604_800;
const HOUR_S: u32 = 3600;

/// Reads one stream. It keeps the last mask, without which no other message can be read.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    mask: Option<(Header, Mask)>,
}

impl Decoder {
    /// The message in a frame's payload. A mask gets the week that puts it nearest to `near`.
    pub fn decode(&mut self, payload: &[u8], near: GpsTime) -> Result<Message, CompactError> {
        let input = &mut Reader::new(payload);
        if input.unsigned(12) != Ok(NUMBER.into()) {
            return Err(CompactError::NotCompact);
        }
        let subtype = input.unsigned(4)? as u8;
        if subtype == 1 {
            self.mask = None;
            let (header, mask) = (read_header(input, 20, WEEK_S, near)?, Mask::read(input)?);
            self.mask = Some((header, mask.clone()));
            return Ok(Message { header, body: Body::Mask(mask) });
        }
        if !matches!(subtype, 2..=7 | 12) {
            return Err(CompactError::Unsupported(subtype));
        }
        let (named, mask) = self.mask.as_ref().ok_or(CompactError::NoMask)?;
        let header = read_header(input, 12, HOUR_S, named.time)?;
        if header.iod_ssr != named.iod_ssr {
            return Err(CompactError::NoMask);
        }
        Ok(Message { header, body: read_body(input, subtype, mask)? })
    }
}

/// The epoch is sent in `width` bits, modulo `period_s`.
fn read_header(
    input: &mut Reader,
    width: u32,
    period_s: u32,
    near: GpsTime,
) -> Result<Header, Malformed> {
    let seconds = Some(input.unsigned(width)?).filter(|&s| s < period_s).ok_or(Malformed)?;
    let (near, period_s) = (near.rounded_to(1.0), f64::from(period_s));
    let ahead_s = f64::from(seconds) - near.seconds_of_week();
    Ok(Header {
        time: near.plus_seconds(ahead_s - (ahead_s / period_s).round() * period_s),
        interval: UpdateInterval(input.unsigned(4)? as u8),
        more: input.flag()?,
        iod_ssr: input.unsigned(4)? as u8,
    })
}

fn read_body(input: &mut Reader, subtype: u8, mask: &Mask) -> Result<Body, CompactError> {
    Ok(match subtype {
        2 => Body::Orbits(each_satellite(mask, |sat| read_orbit(input, sat))?),
        3 => Body::Clocks(each_satellite(mask, |_| CLOCK_M.read(input))?),
        4 | 5 => Body::Biases(read_biases(input, mask, [subtype == 4, subtype == 5], None)?),
        6 => {
            let parts = [input.flag()?, input.flag()?];
            Body::Biases(if input.flag()? {
                let network = input.unsigned(5)? as u8;
                let chosen = mask.read_choice(input)?;
                read_biases(input, &chosen, parts, Some(network))?
            } else {
                read_biases(input, mask, parts, None)?
            })
        }
        7 => Body::Ura(each_satellite(mask, |_| {
            Ok(Some(Ura(input.unsigned(6)? as u8)).filter(|ura| ura.0 > 0))
        })?),
        _ => Body::Atmosphere(Atmosphere::read(input, mask)?),
    })
}

fn each_satellite<T>(
    mask: &Mask,
    mut read: impl FnMut(Sat) -> Result<Option<T>, Malformed>,
) -> Result<BTreeMap<Sat, T>, Malformed> {
    let mut values = BTreeMap::new();
    for sat in mask.satellites() {
        values.extend(read(sat)?.map(|value| (sat, value)));
    }
    Ok(values)
}

fn read_orbit(input: &mut Reader, sat: Sat) -> Result<Option<Orbit>, Malformed> {
    let iod = input.unsigned(iod_bits(sat))? as u16;
    let [radial, along, cross] = ORBIT_M.map(|scale| scale.read(input));
    Ok(match (radial?, along?, cross?) {
        (Some(x), Some(y), Some(z)) => Some(Orbit { iod, offset_m: Vec3::new(x, y, z) }),
        _ => None,
    })
}

fn read_biases(
    input: &mut Reader,
    mask: &Mask,
    [has_codes, has_phases]: [bool; 2],
    network: Option<u8>,
) -> Result<Biases, Malformed> {
    let (mut codes_m, mut phases) = (has_codes.then(BTreeMap::new), has_phases.then(BTreeMap::new));
    for cell in mask.cells() {
        if let Some(codes_m) = &mut codes_m {
            codes_m.extend(CODE_BIAS_M.read(input)?.map(|bias_m| (cell, bias_m)));
        }
        if let Some(phases) = &mut phases {
            let (bias_m, discontinuities) = (PHASE_BIAS_M.read(input)?, input.unsigned(2)? as u8);
            phases.extend(bias_m.map(|bias_m| (cell, PhaseBias { bias_m, discontinuities })));
        }
    }
    Ok(Biases { network, codes_m, phases })
}

//! From a message to its frame.

use std::collections::BTreeSet;

use super::message::iod_bits;
use super::scale::{CLOCK_M, CODE_BIAS_M, ORBIT_M, PHASE_BIAS_M};
use super::{Biases, Body, CompactError, Mask, Message, NUMBER};
use crate::bits::Writer;
use crate::frame;

impl Message {
    /// The frame. `mask` is the one that the header names; what it does not list is left out.
    pub fn encode(&self, mask: &Mask) -> Result<Vec<u8>, CompactError> {
        let (header, mut out) = (&self.header, Writer::new());
        out.unsigned(12, NUMBER.into());
        out.unsigned(4, self.body.subtype().into());
        let seconds = header.time.rounded_to(1.0).seconds_of_week() as u32;
        match self.body {
            Body::Mask(_) => out.unsigned(20, seconds),
            _ => out.unsigned(12, seconds % 3600),
        }
        out.unsigned(4, header.interval.0.into());
        out.flag(header.more);
        out.unsigned(4, header.iod_ssr.into());
        write_body(&mut out, &self.body, mask).ok_or(CompactError::Malformed)?;
        frame::wrap(&out.finish()).map_err(|_| CompactError::TooLong)
    }
}

fn write_body(out: &mut Writer, body: &Body, mask: &Mask) -> Option<()> {
    match body {
        Body::Mask(mask) => mask.write(out),
        Body::Orbits(orbits) => {
            for sat in mask.satellites() {
                let orbit = orbits.get(&sat).filter(|orbit| orbit.iod >> iod_bits(sat) == 0);
                out.unsigned(iod_bits(sat), orbit.map_or(0, |orbit| orbit.iod.into()));
                for (axis, scale) in ORBIT_M.iter().enumerate() {
                    scale.write(out, orbit.map(|orbit| orbit.offset_m[axis]));
                }
            }
        }
        Body::Clocks(clocks_m) => {
            mask.satellites().for_each(|sat| CLOCK_M.write(out, clocks_m.get(&sat).copied()));
        }
        Body::Biases(biases) if body.subtype() == 6 => write_combined(out, biases, mask)?,
        Body::Biases(biases) => write_biases(out, biases, mask),
        Body::Ura(all) => {
            let index = |sat| all.get(&sat).map_or(0, |ura| ura.0.min(63));
            mask.satellites().for_each(|sat| out.unsigned(6, index(sat).into()));
        }
        Body::Atmosphere(atmosphere) => atmosphere.write(out, mask)?,
    }
    Some(())
}

fn write_combined(out: &mut Writer, biases: &Biases, mask: &Mask) -> Option<()> {
    out.flag(biases.codes_m.is_some());
    out.flag(biases.phases.is_some());
    out.flag(biases.network.is_some());
    let Some(network) = biases.network else {
        write_biases(out, biases, mask);
        return Some(());
    };
    out.unsigned(5, (network < 32).then_some(network)?.into());
    let codes = biases.codes_m.iter().flatten().map(|(cell, _)| cell.0);
    let named: BTreeSet<_> =
        codes.chain(biases.phases.iter().flatten().map(|(cell, _)| cell.0)).collect();
    let chosen = mask.write_choice(out, |sat| named.contains(&sat));
    write_biases(out, biases, &chosen);
    Some(())
}

fn write_biases(out: &mut Writer, biases: &Biases, mask: &Mask) {
    for cell in mask.cells() {
        if let Some(codes_m) = &biases.codes_m {
            CODE_BIAS_M.write(out, codes_m.get(&cell).copied());
        }
        if let Some(phases) = &biases.phases {
            let phase = phases.get(&cell);
            PHASE_BIAS_M.write(out, phase.map(|phase| phase.bias_m));
            out.unsigned(2, phase.map_or(0, |phase| phase.discontinuities.into()));
        }
    }
}

//! The order, width and scale of every field.

use std::f64::consts::{PI, TAU};

use gratdiff_gnss::{Sat, System, vtec};

use super::bits::{Bits, Field, Measure, Outcome, out_of_range};
use super::numbers::Kind;
use super::{Clock, CodeBias, Format, Header, Orbit, PhaseBiases, SsrError, Ura, Vtec};

const OFFSET: [Field; 3] = [
    Field("radial correction", 22, 1e-4),
    Field("along-track correction", 20, 4e-4),
    Field("cross-track correction", 20, 4e-4),
];
const RATE: [Field; 3] = [
    Field("radial rate", 21, 1e-6),
    Field("along-track rate", 19, 4e-6),
    Field("cross-track rate", 19, 4e-6),
];
const YAW: Field = Field("yaw angle", 9, PI / 256.0);
const YAW_RATE: Field = Field("yaw rate", 8, PI / 8192.0);
const QUALITY: Field = Field("VTEC quality", 9, 0.05);

impl PhaseBiases {
    /// The fastest yaw that can be sent.
    pub const MAX_YAW_RATE_RAD_S: f64 = 127.0 * YAW_RATE.2;
}

impl Vtec {
    /// The worst quality that can be sent.
    pub const WORST_QUALITY_TECU: f64 = 511.0 * QUALITY.2;
}

/// What decides the fields that differ between messages of one content.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub format: Format,
    pub system: System,
    pub kind: Kind,
    /// The draft of about 2018, in which BeiDou's IOD has 24 bits and its ID is the PRN less 1.
    pub old_beidou: bool,
}

impl Layout {
    fn is_rtcm(self, system: System) -> bool {
        self.format == Format::Rtcm && self.system == system
    }

    /// The header, from the epoch to the last field before the count.
    pub fn header(self, bits: &mut impl Bits, epoch_s: &mut u32, header: &mut Header) -> Outcome {
        let has_orbits = matches!(self.kind, Kind::Orbit | Kind::Combined);
        bits.raw("epoch", if self.is_rtcm(System::Glonass) { 17 } else { 20 }, epoch_s)?;
        bits.whole("update interval", 4, &mut header.interval.0)?;
        bits.flag("multiple-message flag", &mut header.more)?;
        if has_orbits && self.format == Format::Rtcm {
            bits.flag("datum", &mut header.regional_datum)?;
        }
        bits.whole("IOD SSR", 4, &mut header.iod_ssr)?;
        bits.whole("provider ID", 16, &mut header.provider)?;
        bits.whole("solution ID", 4, &mut header.solution)?;
        if has_orbits && self.format == Format::Igs {
            bits.flag("datum", &mut header.regional_datum)?;
        }
        if self.kind == Kind::PhaseBias {
            bits.flag("dispersive consistency", &mut header.dispersive_consistent)?;
            bits.flag("wide-lane consistency", &mut header.wide_lane_consistent)?;
        }
        Ok(())
    }

    pub fn count_width(self) -> u32 {
        if self.is_rtcm(System::Qzss) { 4 } else { 6 }
    }

    /// A satellite's ID and its block.
    pub fn satellite<B: Bits>(self, bits: &mut B, entry: &mut (Sat, impl Block)) -> Outcome {
        let width = match (self.format, self.system) {
            (Format::Rtcm, System::Glonass) => 5,
            (Format::Rtcm, System::Qzss) => 4,
            _ => 6,
        };
        // RINEX calls PRN 120 S20; SSR gives it the ID 1.
        let first = if self.system == System::Sbas { 19 } else { u16::from(self.old_beidou) };
        let sat = &mut entry.0;
        if !B::READING && (sat.system != self.system || sat.prn <= first) {
            return Err(out_of_range("satellite ID", sat.prn));
        }
        let mut id = sat.prn.saturating_sub(first);
        bits.whole("satellite ID", width, &mut id)?;
        // An ID of 0 stands for the one number that the field cannot hold.
        sat.prn = first + if id == 0 && !self.old_beidou { 1 << width } else { id };
        entry.1.fields(bits, self)
    }
}

/// What a message says about one satellite.
pub(super) trait Block: Clone + Default {
    fn fields(&mut self, bits: &mut impl Bits, layout: Layout) -> Outcome;
}

impl Block for Orbit {
    fn fields(&mut self, bits: &mut impl Bits, layout: Layout) -> Outcome {
        let (toe_field, iod_width) = match (layout.format, layout.system) {
            (Format::Rtcm, System::Galileo) => (None, 10),
            (Format::Rtcm, System::Beidou) => {
                (Some((10, 8)), if layout.old_beidou { 24 } else { 8 })
            }
            (Format::Rtcm, System::Sbas) => (Some((9, 16)), 24),
            _ => (None, 8),
        };
        if let Some((width, step_s)) = toe_field {
            let mut steps = self.toe_modulo_s / step_s;
            bits.raw("reference time", width, &mut steps)?;
            self.toe_modulo_s = steps * step_s;
        }
        bits.raw("IOD", iod_width, &mut self.iod)?;
        let values = self.offset_m.iter_mut().chain(self.rate_m_s.iter_mut());
        OFFSET.into_iter().chain(RATE).zip(values).try_for_each(|(field, x)| bits.signed(field, x))
    }
}

impl Block for Clock {
    fn fields(&mut self, bits: &mut impl Bits, _: Layout) -> Outcome {
        bits.signed(Field("clock correction", 22, 1e-4), &mut self.c0_m)?;
        bits.signed(Field("clock rate", 21, 1e-6), &mut self.c1_m_s)?;
        bits.signed(Field("clock acceleration", 27, 2e-8), &mut self.c2_m_s2)
    }
}

impl Block for (Orbit, Clock) {
    fn fields(&mut self, bits: &mut impl Bits, layout: Layout) -> Outcome {
        self.0.fields(bits, layout)?;
        self.1.fields(bits, layout)
    }
}

impl Block for f64 {
    fn fields(&mut self, bits: &mut impl Bits, _: Layout) -> Outcome {
        bits.signed(Field("high-rate clock correction", 22, 1e-4), self)
    }
}

impl Block for Ura {
    fn fields(&mut self, bits: &mut impl Bits, _: Layout) -> Outcome {
        bits.whole("URA", 6, &mut self.0)
    }
}

impl Block for Vec<CodeBias> {
    fn fields(&mut self, bits: &mut impl Bits, _: Layout) -> Outcome {
        bits.count("number of biases", 5, 0, self)?;
        self.iter_mut().try_for_each(|bias| {
            bits.whole("signal ID", 5, &mut bias.signal_id)?;
            bits.signed(Field("code bias", 14, 0.01), &mut bias.bias_m)
        })
    }
}

impl Block for PhaseBiases {
    fn fields(&mut self, bits: &mut impl Bits, _: Layout) -> Outcome {
        bits.count("number of biases", 5, 0, &mut self.biases)?;
        self.yaw_rad = (self.yaw_rad / YAW.2).round().rem_euclid((TAU / YAW.2).round()) * YAW.2;
        bits.unsigned(YAW, &mut self.yaw_rad)?;
        bits.signed(YAW_RATE, &mut self.yaw_rate_rad_s)?;
        self.biases.iter_mut().try_for_each(|bias| {
            bits.whole("signal ID", 5, &mut bias.signal_id)?;
            bits.flag("integer flag", &mut bias.integer)?;
            bits.whole("wide-lane group", 2, &mut bias.wide_lane_groups)?;
            bits.whole("discontinuity counter", 4, &mut bias.discontinuities)?;
            bits.signed(Field("phase bias", 20, 1e-4), &mut bias.bias_m)
        })
    }
}

/// Everything of an ionosphere message that follows the header.
pub(super) fn ionosphere<B: Bits>(bits: &mut B, model: &mut Vtec) -> Outcome {
    bits.unsigned(QUALITY, &mut model.quality_tecu)?;
    bits.count("number of layers", 2, 1, &mut model.layers)?;
    for layer in &mut model.layers {
        bits.unsigned(Field("layer height", 8, 1e4), &mut layer.height_m)?;
        for (name, value) in [("degree", &mut layer.degree), ("order", &mut layer.order)] {
            let mut less_one = value.wrapping_sub(1);
            bits.whole(name, 4, &mut less_one)?;
            *value = less_one + 1;
        }
        let (terms, coefficients) =
            (vtec::terms(layer.degree, layer.order), &mut layer.coefficients_tecu);
        if !B::READING && coefficients.len() != terms {
            return Err(out_of_range("number of coefficients", coefficients.len() as f64));
        }
        coefficients.resize(terms, 0.0);
        let field = Field("VTEC coefficient", 16, 0.005);
        coefficients.iter_mut().try_for_each(|value| bits.signed(field, value))?;
    }
    Ok(())
}

impl Format {
    /// Whether a satellite's orbit and clock fit their fields.
    pub fn check(self, sat: Sat, orbit: &Orbit, clock: &Clock) -> Result<(), SsrError> {
        let (system, kind) = (sat.system, Kind::Combined);
        kind.number(self, system).ok_or(SsrError::UnsupportedSystem(system))?;
        let layout = Layout { format: self, system, kind, old_beidou: false };
        layout.satellite(&mut Measure(0), &mut (sat, (*orbit, *clock)))
    }
}

impl CodeBias {
    /// The largest bias that can be sent, of either sign.
    pub const MAX_M: f64 = 81.91;
}

impl super::PhaseBias {
    /// The largest bias that can be sent, of either sign.
    pub const MAX_M: f64 = 52.4287;
}

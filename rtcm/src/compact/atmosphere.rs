//! Subtype 12: a network's troposphere and slant ionosphere, each a polynomial and grid values.

use std::collections::BTreeMap;

use gratdiff_gnss::Sat;

use super::scale::{HYDROSTATIC_M, STEC_RESIDUAL_TECU, STEC_TECU, Scale, WET_M};
use super::{CompactError, Mask};
use crate::bits::{Reader, Writer};
use crate::ssr::Ura;

/// The numbers of coefficients that a polynomial can have.
const LENGTHS: [usize; 4] = [1, 3, 4, 6];
/// A polynomial and grid values. Clients disagree on which bit is which, so one alone is not read.
const BOTH_PARTS: u32 = 3;
const WET_OFFSET_STEP_M: f64 = 0.02;

/// The terms 1, Δφ, Δλ, ΔφΔλ, Δφ² and Δλ², for degrees north and east of a network's first point.
pub fn polynomial_terms([north, east]: [f64; 2]) -> [f64; 6] {
    [1.0, north, east, north * east, north * north, east * east]
}

/// One network's atmosphere.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Atmosphere {
    /// The network, 1 to 31.
    pub network: u8,
    /// The zenith delays.
    pub troposphere: Troposphere,
    /// Each satellite's electron content.
    pub slants: BTreeMap<Sat, Slant>,
}

/// The zenith delays at zero height.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Troposphere {
    /// Their accuracy.
    pub quality: Ura,
    /// The polynomial of the hydrostatic delay beyond [`Self::USUAL_M`]: 1, 3 or 4 coefficients.
    pub hydrostatic_m: Vec<f64>,
    /// The wet delay at each grid point.
    pub wet_m: Vec<Option<f64>>,
}

/// The electron content on the way to one satellite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slant {
    /// Its accuracy, as a delay on L1.
    pub quality: Ura,
    /// The polynomial: 1, 3, 4 or 6 coefficients.
    pub coefficients_tecu: Vec<f64>,
    /// Which of [`STEC_RESIDUAL_TECU`] holds the residuals.
    pub residual_scale: usize,
    /// What to add at each grid point.
    pub residuals_tecu: Vec<Option<f64>>,
}

fn evaluate(coefficients: &[f64], offset_deg: [f64; 2]) -> f64 {
    coefficients.iter().zip(polynomial_terms(offset_deg)).map(|(a, b)| a * b).sum()
}

fn write_polynomial(out: &mut Writer, values: &[f64], scales: &[Scale]) -> Option<()> {
    let length = Some(values.len()).filter(|&length| length <= scales.len())?;
    out.unsigned(2, LENGTHS.iter().position(|&one| one == length)? as u32);
    values.iter().zip(scales).for_each(|(&value, scale)| scale.write(out, Some(value)));
    Some(())
}

/// `None` if a coefficient is not available.
fn read_polynomial(input: &mut Reader, scales: &[Scale]) -> Result<Option<Vec<f64>>, CompactError> {
    let scales = scales.get(..LENGTHS[input.unsigned(2)? as usize]);
    let values = scales.ok_or(CompactError::Malformed)?.iter().map(|scale| scale.read(input));
    Ok(values.collect::<Result<Vec<_>, _>>()?.into_iter().collect())
}

impl Troposphere {
    /// The hydrostatic delay from which the polynomial counts.
    pub const USUAL_M: f64 = 2.3;

    /// The hydrostatic delay, so many degrees north and east of the network's first point.
    pub fn hydrostatic_at_m(&self, offset_deg: [f64; 2]) -> f64 {
        Self::USUAL_M + evaluate(&self.hydrostatic_m, offset_deg)
    }

    /// What a user reads for these wet delays.
    pub fn quantise_wet_m(wet_m: &[f64]) -> Vec<Option<f64>> {
        let offset_m = f64::from(wet_offset(wet_m.iter().copied())) * WET_OFFSET_STEP_M;
        wet_m.iter().map(|one_m| Some(WET_M[1].quantise(one_m - offset_m)? + offset_m)).collect()
    }

    fn write(&self, out: &mut Writer) -> Option<()> {
        out.unsigned(6, self.quality.0.min(63).into());
        write_polynomial(out, &self.hydrostatic_m, &HYDROSTATIC_M)?;
        let offset = wet_offset(self.wet_m.iter().flatten().copied());
        let offset_m = f64::from(offset) * WET_OFFSET_STEP_M;
        let is_wide =
            self.wet_m.iter().flatten().any(|m| WET_M[0].quantise(m - offset_m).is_none());
        out.flag(is_wide);
        out.unsigned(4, offset);
        let scale = WET_M[usize::from(is_wide)];
        self.wet_m.iter().for_each(|wet_m| scale.write(out, wet_m.map(|m| m - offset_m)));
        Some(())
    }

    fn read(input: &mut Reader, points: u32) -> Result<Self, CompactError> {
        let quality = Ura(input.unsigned(6)? as u8);
        let hydrostatic_m = read_polynomial(input, &HYDROSTATIC_M)?;
        let scale = WET_M[usize::from(input.flag()?)];
        let offset_m = f64::from(input.unsigned(4)?) * WET_OFFSET_STEP_M;
        let mut wet_m = Vec::new();
        for _ in 0..points {
            let value_m = scale.read(input)?.filter(|_| hydrostatic_m.is_some());
            wet_m.push(value_m.map(|value_m| value_m + offset_m));
        }
        Ok(Self { quality, hydrostatic_m: hydrostatic_m.unwrap_or(vec![0.0]), wet_m })
    }
}

/// The middle of the values, in the steps of the offset's field.
fn wet_offset(wet_m: impl Iterator<Item = f64> + Clone) -> u32 {
    let [low_m, high_m] =
        [f64::min, f64::max].map(|pick| wet_m.clone().reduce(pick).unwrap_or(0.0));
    (low_m.midpoint(high_m) / WET_OFFSET_STEP_M).round().clamp(0.0, 15.0) as u32
}

impl Slant {
    /// The polynomial, so many degrees north and east of the network's first point.
    pub fn polynomial_tecu(&self, offset_deg: [f64; 2]) -> f64 {
        evaluate(&self.coefficients_tecu, offset_deg)
    }
}

impl Atmosphere {
    /// `None` if its parts do not have the lengths that the format allows.
    pub(super) fn write(&self, out: &mut Writer, mask: &Mask) -> Option<()> {
        let points = Some(self.troposphere.wet_m.len()).filter(|&points| points < 64)?;
        out.unsigned(2, BOTH_PARTS);
        out.unsigned(2, BOTH_PARTS);
        out.unsigned(5, Some(self.network).filter(|&network| network < 32)?.into());
        out.unsigned(6, points as u32);
        self.troposphere.write(out)?;
        for sat in mask.write_choice(out, |sat| self.slants.contains_key(&sat)).satellites() {
            let slant = self.slants.get(&sat).filter(|one| one.residuals_tecu.len() == points)?;
            out.unsigned(6, slant.quality.0.min(63).into());
            write_polynomial(out, &slant.coefficients_tecu, &STEC_TECU)?;
            let scale = STEC_RESIDUAL_TECU.get(slant.residual_scale)?;
            out.unsigned(2, slant.residual_scale as u32);
            slant.residuals_tecu.iter().for_each(|&residual| scale.write(out, residual));
        }
        Some(())
    }

    pub(super) fn read(input: &mut Reader, mask: &Mask) -> Result<Self, CompactError> {
        if [input.unsigned(2)?, input.unsigned(2)?] != [BOTH_PARTS; 2] {
            return Err(CompactError::Unsupported(12));
        }
        let (network, points) = (input.unsigned(5)? as u8, input.unsigned(6)?);
        let (troposphere, mut slants) = (Troposphere::read(input, points)?, BTreeMap::new());
        for sat in mask.read_choice(input)?.satellites() {
            let quality = Ura(input.unsigned(6)? as u8);
            let coefficients_tecu = read_polynomial(input, &STEC_TECU)?;
            let residual_scale = input.unsigned(2)? as usize;
            let residuals = (0..points).map(|_| STEC_RESIDUAL_TECU[residual_scale].read(input));
            let residuals_tecu = residuals.collect::<Result<_, _>>()?;
            if let Some(coefficients_tecu) = coefficients_tecu {
                let slant = Slant { quality, coefficients_tecu, residual_scale, residuals_tecu };
                slants.insert(sat, slant);
            }
        }
        Ok(Self { network, troposphere, slants })
    }
}

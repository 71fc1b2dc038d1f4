//! The widths and steps of the signed fields.

use crate::bits::{Malformed, Reader, Writer, steps_of};

/// A signed field: its width in bits, and the value of its last bit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale(u32, f64);

/// Radial, along-track and cross-track.
pub const ORBIT_M: [Scale; 3] = [Scale(15, 0.0016), Scale(13, 0.0064), Scale(13, 0.0064)];
/// The clock's C0.
pub const CLOCK_M: Scale = Scale(15, 0.0016);
/// A code bias.
pub const CODE_BIAS_M: Scale = Scale(11, 0.02);
/// A phase bias.
pub const PHASE_BIAS_M: Scale = Scale(15, 0.001);
/// The hydrostatic delay's coefficients, in the order of [`polynomial_terms`](super::polynomial_terms).
pub const HYDROSTATIC_M: [Scale; 4] =
    [Scale(9, 0.004), Scale(7, 0.002), Scale(7, 0.002), Scale(7, 0.001)];
/// The wet delay at a grid point, about the network's offset: the narrow field and the wide one.
pub const WET_M: [Scale; 2] = [Scale(6, 0.004), Scale(8, 0.004)];
/// The slant electron content's coefficients, in the same order.
pub const STEC_TECU: [Scale; 6] = [
    Scale(14, 0.05),
    Scale(12, 0.02),
    Scale(12, 0.02),
    Scale(10, 0.02),
    Scale(8, 0.005),
    Scale(8, 0.005),
];
/// Its residual at a grid point, from the finest field to the widest.
pub const STEC_RESIDUAL_TECU: [Scale; 4] =
    [Scale(4, 0.04), Scale(4, 0.12), Scale(5, 0.16), Scale(7, 0.24)];

impl Scale {
    /// What a user reads for `value`; `None` if it does not fit.
    pub fn quantise(self, value: f64) -> Option<f64> {
        steps_of(value, self.0, self.1).map(|steps| f64::from(steps) * self.1)
    }

    /// The value of the last bit.
    pub fn step(self) -> f64 {
        self.1
    }

    pub(super) fn write(self, out: &mut Writer, value: Option<f64>) {
        out.measured(self.0, value.and_then(|value| steps_of(value, self.0, self.1)));
    }

    pub(super) fn read(self, input: &mut Reader) -> Result<Option<f64>, Malformed> {
        input.measured(self.0, self.1)
    }
}

//! The biases and the ionosphere as SSR carries them. SSR adds a bias where Bias-SINEX subtracts it.

use gratdiff_gnss::sky::SkySat;
use gratdiff_gnss::{Signal, System};
use gratdiff_rtcm::ssr::{self, Format, PhaseBiases, signal_id};
use gratdiff_wire::solution::{SatBiases, Vtec};

/// The first of the two wide-lane groups, which is the one that clients look for.
const WIDE_LANE_GROUP: u8 = 0b10;

/// Whether every bias fits its field.
pub(super) fn fit(biases: &SatBiases) -> bool {
    biases.code.iter().all(|bias| bias.bias_m.abs() <= ssr::CodeBias::MAX_M)
        && biases.phase.iter().all(|bias| bias.bias_m.abs() <= ssr::PhaseBias::MAX_M)
}

pub(super) fn code(format: Format, biases: &SatBiases) -> Vec<ssr::CodeBias> {
    let has = |signal| biases.code.iter().any(|bias| bias.signal == signal);
    let numbered = biases.code.iter().filter_map(|bias| {
        let signal_id = number(format, biases.sat.system, bias.signal, has)?;
        Some(ssr::CodeBias { signal_id, bias_m: -bias.bias_m })
    });
    numbered.collect()
}

pub(super) fn phase(format: Format, biases: &SatBiases, sky: &SkySat) -> PhaseBiases {
    let has = |signal| biases.phase.iter().any(|bias| bias.signal == signal);
    let numbered = biases.phase.iter().filter_map(|bias| {
        Some(ssr::PhaseBias {
            signal_id: number(format, biases.sat.system, bias.signal, has)?,
            integer: bias.integer,
            wide_lane_groups: if bias.wide_lane_integer { WIDE_LANE_GROUP } else { 0 },
            discontinuities: bias.discontinuities % 16,
            bias_m: -bias.bias_m,
        })
    });
    // Only a nominal noon or midnight turn is faster than the field, and no satellite can follow it.
    let limit_rad_s = PhaseBiases::MAX_YAW_RATE_RAD_S;
    PhaseBiases {
        yaw_rad: sky.attitude.yaw_rad,
        yaw_rate_rad_s: sky.attitude.yaw_rate_rad_s.clamp(-limit_rad_s, limit_rad_s),
        biases: numbered.collect(),
    }
}

/// A signal's number. IGS SSR has none for the joint tracking of two components (X), so that goes
/// out under the component which receivers track alone, unless that has a bias of its own.
fn number(
    format: Format,
    system: System,
    signal: Signal,
    has: impl Fn(Signal) -> bool,
) -> Option<u8> {
    signal_id(format, system, signal).or_else(|| {
        let attribute = match (system, signal.band, signal.attribute) {
            (System::Gps, 1 | 2, b'X') | (System::Qzss, 1 | 2 | 6, b'X') => b'L',
            (System::Galileo, 1 | 6, b'X') => b'C',
            (System::Beidou, 1 | 5, b'X') => b'P',
            (System::Beidou, _, b'X') => b'I',
            (_, 3 | 5 | 7, b'X') => b'Q',
            _ => return None,
        };
        let component = Signal::new(signal.band, attribute);
        signal_id(format, system, component).filter(|_| !has(component))
    })
}

pub(super) fn ionosphere(model: &Vtec) -> ssr::Vtec {
    let mut coefficients_tecu = model.coefficients_tecu.clone();
    // SSR's lowest degree is 1.
    if model.degree == 0 {
        coefficients_tecu.resize(4, 0.0);
    }
    let degree = model.degree.max(1);
    let layer = ssr::Layer { height_m: model.height_m, degree, order: degree, coefficients_tecu };
    // A quality of 0 would mean "unknown".
    let quality_tecu = model.quality_tecu.clamp(0.05, ssr::Vtec::WORST_QUALITY_TECU);
    ssr::Vtec { quality_tecu, layers: vec![layer] }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::Sat;
    use gratdiff_wire::solution::CodeBias;

    use super::*;

    #[test]
    fn joint_tracking_stands_in_for_a_component_that_has_no_bias() {
        let bias = |(name, bias_m): (&str, f64)| CodeBias {
            signal: name.parse().unwrap(),
            bias_m,
            sigma_m: 0.1,
        };
        let all = [("1C", 1.0), ("1X", 2.0), ("5X", 3.0), ("8X", 4.0)].map(bias).into();
        let biases = SatBiases { sat: Sat::new(System::Galileo, 11), code: all, phase: Vec::new() };
        let sent = |format: Format| {
            let name = |id| format.signal(System::Galileo, id).unwrap();
            code(format, &biases)
                .iter()
                .map(|b| format!("{} {}", name(b.signal_id), b.bias_m))
                .collect::<Vec<_>>()
        };
        assert_eq!(sent(Format::Igs), ["1C -1", "5Q -3"]);
        assert_eq!(sent(Format::Rtcm), ["1C -1", "1X -2", "5X -3", "8X -4"]);
    }
}

//! The deformation by the ocean tides' weight (IERS 7.1.2).
//!
//! The eleven tides of a BLQ file, each with its 18.6-year nodal modulation, and the six
//! largest minor tides, for which the ocean's response is interpolated between their neighbours.

use nalgebra::Vector2;

use super::tidal_arguments::TidalArguments;
use crate::Vec3;

/// A site's block of a BLQ file: rows up, west, south; columns M2 S2 N2 K2 K1 O1 P1 Q1 Mf Mm Ssa.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coefficients {
    /// The amplitudes.
    pub amplitude_m: [[f64; 11]; 3],
    /// The phase lags behind the equilibrium tide at Greenwich.
    pub phase_deg: [[f64; 11]; 3],
}

/// Doodson multiples, the phase convention in degrees, and the nodal modulation: the amplitude's
/// factor as a + b cos N, and the phase's shift as degrees times sin N (Pugh 1987, table 4.3).
const TIDES: [([i8; 6], f64, [f64; 3]); 11] = [
    ([2, 0, 0, 0, 0, 0], 0.0, [1.0, -0.037, -2.1]),
    ([2, 2, -2, 0, 0, 0], 0.0, [1.0, 0.0, 0.0]),
    ([2, -1, 0, 1, 0, 0], 0.0, [1.0, -0.037, -2.1]),
    ([2, 2, 0, 0, 0, 0], 0.0, [1.024, 0.286, -17.7]),
    ([1, 1, 0, 0, 0, 0], 90.0, [1.006, 0.115, -8.9]),
    ([1, -1, 0, 0, 0, 0], -90.0, [1.009, 0.187, 10.8]),
    ([1, 1, -2, 0, 0, 0], -90.0, [1.0, 0.0, 0.0]),
    ([1, -2, 0, 1, 0, 0], -90.0, [1.009, 0.187, 10.8]),
    ([0, 2, 0, 0, 0, 0], 0.0, [1.043, 0.414, -23.7]),
    ([0, 1, 0, -1, 0, 0], 0.0, [1.0, -0.130, 0.0]),
    ([0, 0, 2, 0, 0, 0], 0.0, [1.0, 0.0, 0.0]),
];

/// The speeds (°/h) and the equilibrium amplitudes (m) of M2, S2 and N2.
const SEMIDIURNAL: [(f64, f64); 3] = [(28.984, 0.632_21), (30.0, 0.294_11), (28.440, 0.121_05)];

/// 2N2, μ2, ν2, λ2, L2 and T2: Doodson multiples, speed and equilibrium amplitude.
const MINOR_TIDES: [([i8; 6], f64, f64); 6] = [
    ([2, -2, 0, 2, 0, 0], 27.895, 0.016_02),
    ([2, -2, 2, 0, 0, 0], 27.968, 0.019_33),
    ([2, -1, 2, -1, 0, 0], 28.513, 0.022_99),
    ([2, 1, -2, 1, 0, 0], 29.456, -0.004_66),
    ([2, 1, 0, -1, 0, 0], 29.528, -0.017_87),
    ([2, 2, -3, 0, 0, 1], 29.959, 0.017_19),
];

/// How far the load moves a station: east, north, up.
pub fn displacement_m(site: &Coefficients, arguments: &TidalArguments) -> Vec3 {
    let forcing = forcing(arguments);
    let [up_m, west_m, south_m] = [0, 1, 2].map(|row| {
        let tides = site.amplitude_m[row].iter().zip(site.phase_deg[row]).zip(&forcing);
        tides
            .map(|((size_m, lag_deg), now)| size_m * now.dot(&phasor(lag_deg.to_radians())))
            .sum::<f64>()
    });
    Vec3::new(-west_m, -south_m, up_m)
}

fn phasor(angle_rad: f64) -> Vector2<f64> {
    Vector2::new(angle_rad.cos(), angle_rad.sin())
}

/// Each column's equilibrium tide, with its share of the minor tides, per unit of its amplitude.
fn forcing(arguments: &TidalArguments) -> [Vector2<f64>; 11] {
    let (sin_node, cos_node) = (-arguments.node_rad).sin_cos();
    let mut forcing = TIDES.map(|(multiples, convention_deg, [mean, swing, shift_deg])| {
        let shift_rad = (convention_deg + shift_deg * sin_node).to_radians();
        (mean + swing * cos_node) * phasor(arguments.phase_rad(multiples) + shift_rad)
    });
    let (m2_speed, m2_m) = SEMIDIURNAL[0];
    for (multiples, speed, amplitude_m) in MINOR_TIDES {
        let other = if speed > m2_speed { 1 } else { 2 };
        let (other_speed, other_m) = SEMIDIURNAL[other];
        let share = (speed - m2_speed) / (other_speed - m2_speed);
        let tide_m = amplitude_m * phasor(arguments.phase_rad(multiples));
        forcing[0] += tide_m * (1.0 - share) / m2_m;
        forcing[other] += tide_m * share / other_m;
    }
    forcing
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::GpsTime;

    /// The Reykjavik test case of the IERS routine HARDISP.
    #[test]
    fn matches_the_iers_test_case() {
        let site = Coefficients {
            amplitude_m: [
                [2359, 1481, 448, 419, 273, 33, 88, 5, 81, 34, 34],
                [514, 280, 89, 78, 106, 74, 35, 18, 4, 1, 3],
                [209, 77, 51, 21, 151, 66, 47, 19, 14, 8, 6],
            ]
            .map(|row| row.map(|amplitude| f64::from(amplitude) * 1e-5)),
            phase_deg: [
                [78.5, 102.3, 76.3, 104.1, -52.0, -160.4, -52.6, -128.0, -174.8, -175.7, -178.1],
                [54.2, 93.8, 38.9, 96.9, 2.3, -12.5, 3.1, -31.6, -144.4, -122.6, -173.5],
                [156.2, -167.1, 141.9, -164.9, 155.9, 178.7, 155.6, -168.5, 177.7, 178.7, 179.7],
            ],
        };
        let midnight = GpsTime::from_utc_reading("2009-06-25".parse().unwrap());
        for (hour, [up_m, south_m, west_m]) in [
            (0.0, [-0.026_799, -0.000_581, -0.004_764]),
            (5.0, [0.038_862, 0.001_557, 0.005_044]),
            (14.0, [0.002_867, -0.004_550, 0.005_700]),
            (23.0, [-0.037_657, 0.001_315, -0.008_472]),
        ] {
            let arguments = TidalArguments::at(midnight.plus_seconds(hour * 3600.0));
            let error_m = displacement_m(&site, &arguments) - Vec3::new(-west_m, -south_m, up_m);
            assert!(error_m.z.abs() < 2.5e-3 && error_m.xy().norm() < 6e-4, "{hour}: {error_m}");
        }
    }
}

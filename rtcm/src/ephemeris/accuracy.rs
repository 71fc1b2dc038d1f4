//! The indices by which ephemerides state their accuracy.

/// The upper end of each URA index (IS-GPS-200, 20.3.3.3.1.3; BeiDou uses the same).
const URA_LIMITS_M: [f64; 15] = [
    2.4, 3.4, 4.85, 6.85, 9.65, 13.65, 24.0, 48.0, 96.0, 192.0, 384.0, 768.0, 1536.0, 3072.0,
    6144.0,
];
const NO_SISA: u8 = 255;

/// The nominal value of a URA index, which RINEX 3.04 asks for.
pub(super) fn ura_m(index: u8) -> f64 {
    let index = f64::from(index);
    if index <= 6.0 {
        ((1.0 + index / 2.0).exp2() * 10.0).round() / 10.0
    } else {
        (index - 2.0).exp2()
    }
}

pub(super) fn ura_index(accuracy_m: f64) -> u8 {
    URA_LIMITS_M.iter().position(|&limit_m| accuracy_m <= limit_m).unwrap_or(15) as u8
}

/// Galileo OS SIS ICD, 5.1.12. RINEX writes −1 where no accuracy is predicted.
pub(super) fn sisa_m(index: u8) -> f64 {
    let centimetres = match i32::from(index) {
        index @ ..50 => index,
        index @ 50..75 => 50 + 2 * (index - 50),
        index @ 75..100 => 100 + 4 * (index - 75),
        index @ 100..126 => 200 + 16 * (index - 100),
        _ => -100,
    };
    f64::from(centimetres) / 100.0
}

pub(super) fn sisa_index(accuracy_m: f64) -> u8 {
    (0..126).find(|&index| (0.0..sisa_m(index) + 0.005).contains(&accuracy_m)).unwrap_or(NO_SISA)
}

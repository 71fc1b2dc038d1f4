//! The satellites' dispersive code biases: P1−P2, and its like in the other systems.

use gratdiff_algebra::dense;
use gratdiff_gnss::{GpsTime, Sat, System};
use gratdiff_wire::ledger::{Code, Entry, Ledger};
use gratdiff_wire::term::{Term, Unknown};
use nalgebra::{DMatrix, DVector};

use super::local::LocalSky;
use super::map::Content;
use super::minimum::minimum;
use super::receiver::{Beidou2, ReceiverBias};
use super::slant::{Codes, Slant, to_clock_band};
use crate::blocks::biases::{dispersive_guess_m, further_sigmas_m, remainder_m};
use crate::blocks::lane_pair::has_other_bands_only;
use crate::blocks::pair::Bands;

/// How far a bias may be from a published first guess, and from zero without one.
const GUESSED_SIGMA_M: f64 = 0.15;
const UNGUESSED_SIGMA_M: f64 = 5.0;
const RECEIVER_SIGMA_M: f64 = 100.0;
const BEIDOU2_SIGMA_M: f64 = 2.0;
/// What stays in one station's view of one satellite: the sky's model, multipath, the signal's shape.
const LASTING_M: f64 = 0.3;
/// GLONASS adds a bias for each channel.
const LASTING_GLONASS_M: f64 = 1.5;
/// A satellite whose bias is less sure than this measures no ionosphere.
const CALIBRATED_M: f32 = 1.0;

/// A bias's first guess and the standard deviation of that.
pub(crate) fn prior(entry: &Entry, time: GpsTime) -> (f64, f64) {
    let Some(guess_m) = dispersive_guess_m(entry, time) else { return (0.0, UNGUESSED_SIGMA_M) };
    // A remainder that no station can measure looks dispersive too, and must find room here.
    let is_unknown = |code: &Code| code.sigma_m > CALIBRATED_M;
    let takes_more = has_other_bands_only(entry) && entry.codes.iter().any(is_unknown);
    (guess_m, if takes_more { UNGUESSED_SIGMA_M } else { GUESSED_SIGMA_M })
}

/// What two codes that are not the clock's own add to a delay, and the variance of that.
fn stand_in_m(ledger: &Ledger, sat: Sat, (system, codes): Codes) -> (f64, f64) {
    let entry = ledger.entry(sat);
    let gain = Bands::of(system, codes).zip(to_clock_band((system, codes), ledger.time));
    let gain = gain.map_or(0.0, |(bands, scale)| scale / bands.spread());
    let [first_m, second_m] = codes.map(|code| entry.map_or(0.0, |entry| remainder_m(entry, code)));
    let sigmas_m = match entry.is_some_and(has_other_bands_only) {
        true => [0.0; 2],
        false => further_sigmas_m(entry, system, codes, ledger.time),
    };
    (gain * (second_m - first_m), (gain * sigmas_m[0].hypot(sigmas_m[1])).powi(2))
}

/// A station's cost over the satellites' biases, with its sky and its receiver's biases eliminated.
pub(super) fn term(
    sky: &LocalSky,
    beidou2: &mut Beidou2,
    ledger: &Ledger,
) -> Option<(Term, Vec<ReceiverBias>)> {
    let (paths, values_m, mut covariance) = sky.biases();
    let mut groups: Vec<Codes> = paths.iter().map(|path| path.codes).collect();
    groups.sort_unstable();
    groups.dedup();
    // Each bias: its codes, its prior variance, and the paths that have it.
    let bias = |codes: Codes, sigma_m: f64, has: &dyn Fn(Sat) -> bool| {
        let member = |row: usize, _| f64::from(paths[row].codes == codes && has(paths[row].sat));
        (codes, sigma_m * sigma_m, DVector::from_fn(paths.len(), member))
    };
    let shared: Vec<_> =
        groups.iter().map(|&codes| bias(codes, RECEIVER_SIGMA_M, &|_| true)).collect();
    let added =
        groups.iter().map(|&codes| bias(codes, BEIDOU2_SIGMA_M, &|sat| beidou2.has(sat, ledger)));
    let added: Vec<_> = added.filter(|(_, _, members)| members.sum() > 0.0).collect();
    let mut observed_m = DVector::from_column_slice(values_m);
    for (index, path) in paths.iter().enumerate() {
        let (added_m, added_m2) = stand_in_m(ledger, path.sat, path.codes);
        observed_m[index] -= added_m;
        covariance[(index, index)] += added_m2;
        let glonass = path.sat.system == System::Glonass;
        covariance[(index, index)] += if glonass { LASTING_GLONASS_M } else { LASTING_M }.powi(2);
    }
    for (_, receiver_m2, members) in shared.iter().chain(&added) {
        covariance.ger(*receiver_m2, members, members, 1.0);
    }
    let precision = dense::inverse(covariance).filter(|_| paths.len() > 1)?;

    let mut unknowns: Vec<Unknown> = paths.iter().map(|path| path.sat.into()).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let places: Vec<usize> =
        paths.iter().map(|path| unknowns.partition_point(|&one| one < path.sat.into())).collect();
    let size = unknowns.len();
    let (mut gradient, mut curvature) = (vec![0.0; size], DMatrix::zeros(size, size));
    for (column, &place) in precision.column_iter().zip(&places) {
        gradient[place] -= column.dot(&observed_m);
        places.iter().zip(&column).for_each(|(&row, entry)| curvature[(row, place)] += entry);
    }
    let receiver = |(codes, receiver_m2, members): (Codes, f64, DVector<f64>)| {
        let slopes = &precision * &members * receiver_m2;
        ReceiverBias {
            codes,
            constant_m: slopes.dot(&observed_m),
            slopes: paths.iter().zip(&slopes).map(|(path, slope)| (path.sat, -slope)).collect(),
            variance_m2: (receiver_m2 * (1.0 - slopes.dot(&members))).max(0.0),
        }
    };
    let term = Term::new(unknowns, vec![0.0; size], gradient, &curvature);
    beidou2.biases = added.into_iter().map(receiver).collect();
    Some((term, shared.into_iter().map(receiver).collect()))
}

/// Solves the mixed term. Receivers absorb what a system's satellites share, so its mean stays that
/// of the guesses.
pub(super) fn agree(ledger: &mut Ledger, term: &Term, factor: f64) {
    let entry = |unknown: &Unknown| {
        ledger.entries.binary_search_by_key(&unknown.sat()?, |entry| entry.sat).ok()
    };
    let places: Vec<Option<usize>> = term.unknowns.iter().map(entry).collect();
    let prior = |place: &Option<usize>| {
        place.map_or((0.0, UNGUESSED_SIGMA_M), |place| prior(&ledger.entries[place], ledger.time))
    };
    let estimates = minimum(term, factor, &places.iter().map(prior).collect::<Vec<_>>());
    for (place, estimate_m) in places.into_iter().zip(estimates.unwrap_or_default()) {
        if let Some(place) = place {
            ledger.entries[place].dispersive_estimate_m = Some(estimate_m);
        }
    }
}

/// The slants as vertical contents, and the variance of the slant error that they all share.
///
/// GLONASS is left out: a receiver's biases between its channels come to several TECU.
pub(super) fn calibrate(
    time: GpsTime,
    slants: &[Slant],
    receiver: &[ReceiverBias],
    beidou2: &Beidou2,
    ledger: &Ledger,
) -> (Vec<Content>, f64) {
    let estimate_m = |sat: Sat| ledger.entry(sat)?.dispersive_estimate_m;
    let (mut contents, mut shared_tecu2) = (Vec::with_capacity(slants.len()), f64::INFINITY);
    for bias in receiver.iter().filter(|bias| bias.codes.0 != System::Glonass) {
        let receiver_m = bias.value_m(ledger);
        for slant in slants.iter().filter(|slant| slant.codes == bias.codes) {
            let known = estimate_m(slant.sat).filter(|[_, sigma_m]| *sigma_m < CALIBRATED_M);
            let Some([satellite_m, sigma_m]) = known.map(|known| known.map(f64::from)) else {
                continue;
            };
            let (added_m, added_m2) = stand_in_m(ledger, slant.sat, slant.codes);
            let biases_m = receiver_m
                + beidou2.added_m(slant.sat, slant.codes, ledger)
                + satellite_m
                + added_m;
            shared_tecu2 =
                shared_tecu2.min(bias.variance_m2 * (slant.mapping / slant.gain_m_tecu).powi(2));
            contents.push(Content {
                time,
                latitude_rad: slant.latitude_rad,
                longitude_rad: slant.longitude_rad,
                mapping: slant.mapping,
                vertical_tecu: (slant.delay_m - biases_m) / slant.gain_m_tecu,
                variance_tecu2: (slant.variance_m2 + sigma_m * sigma_m + added_m2)
                    / slant.gain_m_tecu.powi(2),
            });
        }
    }
    (contents, shared_tecu2)
}

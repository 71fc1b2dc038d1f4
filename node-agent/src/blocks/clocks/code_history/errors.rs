//! How far a receiver's code is off for one satellite, however long it is averaged.
//!
//! Each make of receiver sees each satellite's signal shape differently, and each GLONASS channel.

use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::{GpsTime, Sat, Signal, System};
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::model::Track;

use crate::blocks::biases::is_stated;

/// In the ionosphere-free combination of the clock's own codes.
const LASTING_M: f64 = 0.15;
const LASTING_GLONASS_M: f64 = 1.0;
/// What a code adds that stands in for one of them, unless a bias file ties the two. The network has
/// then measured the tie on other receivers.
const STAND_IN_M: f64 = 0.25;
const STAND_IN_GLONASS_M: f64 = 1.0;
/// The share of a code's standard deviation that is noise and multipath. The rest allows for the above.
const NOISE_SHARE: f64 = 0.6;
const NOISE_SHARE_GLONASS: f64 = 0.15;

/// The variance of the lasting error in a pair of codes.
pub(super) fn lasting_m2(
    ledger: Option<&Ledger>,
    sat: Sat,
    codes: [Signal; 2],
    time: GpsTime,
) -> f64 {
    let (own_m, stand_in_m) = match sat.system {
        System::Glonass => (LASTING_GLONASS_M, STAND_IN_GLONASS_M),
        _ => (LASTING_M, STAND_IN_M),
    };
    let entry = || ledger?.entry(sat);
    let is_tied = |signal: &Signal| {
        clock_signals(sat.system, time).is_some_and(|own| own.contains(signal))
            || entry().is_some_and(|entry| is_stated(entry, *signal, time))
    };
    own_m * own_m + if codes.iter().all(is_tied) { 0.0 } else { stand_in_m * stand_in_m }
}

/// The share of a track's `code_sigma_m` that averages out.
pub(super) fn noise_share(track: &Track) -> f64 {
    if track.sat.system == System::Glonass { NOISE_SHARE_GLONASS } else { NOISE_SHARE }
}

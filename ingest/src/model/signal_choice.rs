//! Which values can be used, and which two bands make a track, and which signal stands for each.

use gratdiff_gnss::observation::{SatObservation, SignalObservation};
use gratdiff_gnss::signal::{band_pairs, clock_signals, is_from_main_antenna};
use gratdiff_gnss::{GpsTime, Signal, System};

/// Tracking modes from the best down, after the clock's own. Encrypted codes come first because
/// the clocks refer to them, then pilot channels, which are quieter than data channels.
const ATTRIBUTES: &[u8] = b"WPYCLQXSIBDZAMN";

/// The pseudorange, if a satellite in orbit and a clock within a second can explain it. A clock
/// that is 70 ms slow makes it negative.
pub(super) fn code_m(observed: &SignalObservation) -> Option<f64> {
    observed.code_m.filter(|code_m| (1e5..3.5e8).contains(&code_m.abs()))
}

/// The phase, if it is a number and its half cycle is resolved.
pub(super) fn phase_cycles(observed: &SignalObservation) -> Option<f64> {
    observed.phase_cycles.filter(|&cycles| is_phase(cycles) && !observed.half_cycle)
}

fn is_phase(cycles: f64) -> bool {
    cycles != 0.0 && cycles.abs() < 1e11
}

/// Whether the signal holds a value that no receiver can have measured.
pub(super) fn has_bad_value(observed: &SignalObservation) -> bool {
    observed.code_m.is_some() != code_m(observed).is_some()
        || observed.phase_cycles.is_some_and(|cycles| !is_phase(cycles))
}

/// The signals that can be modelled.
pub(super) fn usable(
    observed: &SatObservation,
) -> impl Iterator<Item = &SignalObservation> + Clone {
    observed.signals.iter().filter(|one| is_from_main_antenna(observed.sat.system, one.signal))
}

/// The signals that have both a code and a phase.
pub(super) fn tracked(observed: &SatObservation) -> impl Iterator<Item = Signal> + Clone {
    let is_whole = |one: &&SignalObservation| code_m(one).and(phase_cycles(one)).is_some();
    usable(observed).filter(is_whole).map(|one| one.signal)
}

/// The signals to look for: the clock's, or their like on the best two bands that are tracked.
///
/// The bands of an `open` arc count as tracked, so that it outlasts a short loss of one of them.
pub(super) fn wanted_signals(
    observed: &SatObservation,
    time: GpsTime,
    open: Option<[u8; 2]>,
) -> Option<[Signal; 2]> {
    let own = clock_signals(observed.sat.system, time)?;
    let is_tracked = |band: u8| {
        let on_band = || usable(observed).filter(|one| one.signal.band == band);
        on_band().any(|one| code_m(one).is_some())
            && on_band().any(|one| phase_cycles(one).is_some())
    };
    let serves = |&bands: &[u8; 2]| Some(bands) == open || bands.into_iter().all(is_tracked);
    let bands = band_pairs(observed.sat.system, time).find(serves);
    Some(bands.map_or(own, |bands| [0, 1].map(|at| Signal::new(bands[at], own[at].attribute))))
}

/// The best code on the band of `wanted`.
pub(super) fn best_code(observed: &SatObservation, wanted: Signal) -> Option<(Signal, f64)> {
    best(observed, wanted, code_m)
}

/// The best phase on the band of `wanted`.
pub(super) fn best_phase(observed: &SatObservation, wanted: Signal) -> Option<(Signal, f64)> {
    // On L1 every receiver tracks the open signal, and holds its carrier best.
    let open = wanted.band == 1 && matches!(observed.sat.system, System::Gps | System::Glonass);
    best(observed, if open { Signal::new(1, b'C') } else { wanted }, phase_cycles)
}

fn best(
    observed: &SatObservation,
    wanted: Signal,
    value: impl Fn(&SignalObservation) -> Option<f64>,
) -> Option<(Signal, f64)> {
    let rank = |signal: Signal| {
        let listed = ATTRIBUTES.iter().position(|&attribute| attribute == signal.attribute);
        (signal != wanted, listed.unwrap_or(ATTRIBUTES.len()))
    };
    let on_band = usable(observed).filter(|one| one.signal.band == wanted.band);
    // Most bands have one signal, which then needs no rank.
    on_band
        .filter_map(|one| Some((one.signal, value(one)?)))
        .min_by(|first, second| rank(first.0).cmp(&rank(second.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tracking(signals: &[(&str, f64)]) -> SatObservation {
        let one = |&(name, value): &(&str, f64)| SignalObservation {
            code_m: Some(value),
            phase_cycles: Some(value),
            ..SignalObservation::empty(name.parse().unwrap())
        };
        let signals = signals.iter().map(one).collect();
        SatObservation { sat: "G01".parse().unwrap(), channel: None, signals }
    }

    #[test]
    fn prefers_the_clocks_codes_and_the_open_l1_carrier() {
        let [first, second] = ["1W", "2W"].map(|name| name.parse().unwrap());
        let all = tracking(&[("1C", 2e7), ("1W", 2e7), ("2L", 2e7), ("2W", 2e7), ("5Q", 2e7)]);
        assert_eq!(best_code(&all, first).unwrap().0, first);
        assert_eq!(best_phase(&all, first).unwrap().0.to_string(), "1C");
        assert_eq!(best_phase(&all, second).unwrap().0, second);
    }

    #[test]
    fn other_bands_serve_only_where_the_clocks_are_not_tracked() {
        let bands = |signals: &[(&str, f64)], open| {
            let wanted = wanted_signals(&tracking(signals), GpsTime::default(), open);
            wanted.unwrap().map(|signal| signal.band)
        };
        let (all, without_l2) =
            ([("1C", 2e7), ("2L", 2e7), ("5Q", 2e7)], [("1C", 2e7), ("5Q", 2e7)]);
        assert_eq!(bands(&without_l2, None), [1, 5]);
        assert_eq!(bands(&without_l2, Some([1, 2])), [1, 2]);
        assert_eq!(bands(&all, Some([1, 5])), [1, 2]);
        assert_eq!(bands(&all[1..], None), [1, 2]);
    }

    #[test]
    fn passes_over_values_that_cannot_be() {
        for bad in [0.0, f64::NAN, f64::INFINITY, 1e300] {
            let observed = tracking(&[("2S", 2e7), ("2W", bad)]);
            let wanted = observed.signals[1].signal;
            assert_eq!(best_code(&observed, wanted).unwrap().0.to_string(), "2S");
            assert_eq!(best_phase(&observed, wanted).unwrap().0.to_string(), "2S");
            assert!(has_bad_value(&observed.signals[1]) && !has_bad_value(&observed.signals[0]));
        }
    }
}

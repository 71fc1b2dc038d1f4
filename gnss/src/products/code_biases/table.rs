//! One satellite's bias of each signal, from records that may tie only some of them together.

use std::collections::BTreeMap;

use super::BiasRecord;
use crate::signal::{clock_signals, frequency_hz};
use crate::{GpsTime, Signal, System};

/// `None` stands for the zero from which absolute biases count.
type Biases = BTreeMap<Option<Signal>, f64>;

#[derive(Clone, Debug, Default)]
pub(super) struct BiasTable {
    stated_m: Biases,
    /// For the signals that no record names, by the number of their band.
    by_band_m: [f64; 10],
}

impl BiasTable {
    /// Of records that contradict each other, the earlier in the list holds.
    pub fn of(system: System, time: GpsTime, records: &[BiasRecord]) -> Self {
        let Some(pair @ [first, second]) = clock_signals(system, time) else {
            return Self { stated_m: tied_to(None, records), ..Self::default() };
        };
        let hz = |band: u8| frequency_hz(system, band, Some(0));
        let dispersion = |band: u8| Some((hz(first.band)? / hz(band)?).powi(2));
        let mut stated_m = tied_to(Some(first), records);
        let is_absolute = records.iter().any(|record| record.minus.is_none());
        if is_absolute && !stated_m.contains_key(&Some(second)) {
            stated_m = tied_to(None, records);
        } else {
            join_bands(&mut stated_m, pair, records);
            // The clock's two signals differ by the dispersive part alone.
            let spread = dispersion(second.band).map_or(f64::INFINITY, |ratio| ratio - 1.0);
            let dispersive_m = stated_m[&Some(second)] / spread;
            stated_m.values_mut().for_each(|bias_m| *bias_m += dispersive_m);
        }

        let part_m = |(signal, bias_m): (&Option<Signal>, &f64)| {
            let signal = (*signal)?;
            let is_further = pair.iter().all(|own| own.band != signal.band);
            Some(((is_further, !pair.contains(&signal)), bias_m / dispersion(signal.band)?))
        };
        let nearest = stated_m.iter().filter_map(part_m).min_by_key(|(distance, _)| *distance);
        let dispersive_m = nearest.map_or(0.0, |(_, part_m)| part_m);
        let by_band_m = std::array::from_fn(|band| {
            let band = band as u8;
            // A further band may be metres off the dispersive part, but its signals share that.
            let sibling_m =
                on_band_m(&stated_m, band).filter(|_| pair.iter().all(|s| s.band != band));
            sibling_m.unwrap_or(dispersive_m * dispersion(band).unwrap_or(0.0))
        });
        Self { stated_m, by_band_m }
    }

    pub fn stated_m(&self, signal: Signal) -> Option<f64> {
        self.stated_m.get(&Some(signal)).copied()
    }

    pub fn guess_m(&self, signal: Signal) -> f64 {
        let of_band_m = || self.by_band_m.get(usize::from(signal.band)).copied();
        self.stated_m(signal).or_else(of_band_m).unwrap_or(0.0)
    }
}

fn on_band_m(biases_m: &Biases, band: u8) -> Option<f64> {
    biases_m.iter().find(|(signal, _)| signal.is_some_and(|one| one.band == band)).map(|(_, m)| *m)
}

fn tied_to(start: Option<Signal>, records: &[BiasRecord]) -> Biases {
    let mut biases_m = Biases::new();
    spread(&mut biases_m, start, 0.0, records);
    biases_m
}

/// Gives `start` a bias unless it has one, and then every signal that the records tie to a known one.
fn spread(biases_m: &mut Biases, start: Option<Signal>, start_m: f64, records: &[BiasRecord]) {
    biases_m.entry(start).or_insert(start_m);
    while let Some((signal, bias_m)) = records.iter().find_map(|record| {
        match (biases_m.get(&Some(record.signal)), biases_m.get(&record.minus)) {
            (Some(known_m), None) => Some((record.minus, known_m - record.bias_m)),
            (None, Some(known_m)) => Some((Some(record.signal), known_m + record.bias_m)),
            _ => None,
        }
    }) {
        biases_m.insert(signal, bias_m);
    }
}

/// Reaches the clock's second signal from its first. Where no record ties two signals of one of
/// their bands together, those count as equal.
fn join_bands(biases_m: &mut Biases, [first, second]: [Signal; 2], records: &[BiasRecord]) {
    let take_in_band = |biases_m: &mut Biases, own: Signal, own_m: f64| {
        let named = records.iter().flat_map(|record| [Some(record.signal), record.minus]).flatten();
        for signal in std::iter::once(own).chain(named.filter(|one| one.band == own.band)) {
            spread(biases_m, Some(signal), own_m, records);
        }
    };
    take_in_band(biases_m, first, 0.0);
    let second_m = biases_m.get(&Some(second)).copied().or(on_band_m(biases_m, second.band));
    take_in_band(biases_m, second, second_m.unwrap_or(0.0));
    if second_m.is_none() {
        // With the dispersive part unknown, a difference to a further band would bring it into
        // the ionosphere-free code.
        biases_m
            .retain(|one, _| one.is_some_and(|one| [first.band, second.band].contains(&one.band)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sat;
    use crate::signal::ionosphere_free_weights;

    const DISPERSIVE_M: f64 = 4.0;
    /// What each signal has beside the dispersive part.
    const REMAINDERS_M: [(&str, f64); 6] =
        [("1W", 0.0), ("2W", 0.0), ("1C", 0.3), ("2L", -0.2), ("5Q", 0.25), ("5X", 0.3)];

    fn hz(signal: Signal) -> f64 {
        frequency_hz(System::Gps, signal.band, None).unwrap()
    }

    fn truth() -> [(Signal, f64); 6] {
        REMAINDERS_M.map(|(name, remainder_m)| {
            let signal = name.parse().unwrap();
            (signal, remainder_m + DISPERSIVE_M * (1575.42e6 / hz(signal)).powi(2))
        })
    }

    /// The largest error that a table's guesses leave in any ionosphere-free code.
    fn worst_m(records: &[BiasRecord]) -> f64 {
        let table = BiasTable::of(System::Gps, GpsTime::default(), records);
        let left = truth().map(|(signal, bias_m)| (signal, bias_m - table.guess_m(signal)));
        let (upper, lower): (Vec<_>, Vec<_>) = left.into_iter().partition(|one| one.0.band == 1);
        let free_m = |first: (Signal, f64), second: (Signal, f64)| {
            let [a, b] = ionosphere_free_weights(hz(first.0), hz(second.0));
            (a * first.1 + b * second.1).abs()
        };
        let all_m =
            upper.iter().flat_map(|&first| lower.iter().map(move |&one| free_m(first, one)));
        all_m.fold(0.0, f64::max)
    }

    #[test]
    fn no_choice_of_true_records_brings_the_dispersive_part_into_the_code() {
        let (sat, truth) = (Sat::new(System::Gps, 1), truth());
        let record = |(signal, bias_m): (Signal, f64), minus: Option<(Signal, f64)>| BiasRecord {
            sat,
            signal,
            minus: minus.map(|one| one.0),
            from: None,
            until: None,
            bias_m: bias_m - minus.map_or(0.0, |one| one.1),
        };
        let absolute = truth.map(|one| record(one, None));
        let links = [(0, 1), (0, 2), (2, 1), (1, 3), (2, 3), (2, 4), (2, 5), (1, 4), (4, 5)];
        let differences = links.map(|(one, other)| record(truth[one], Some(truth[other])));
        // Without a file the remainders leave 1.1 m; the dispersive part would leave 9 m or more.
        // A signal that no record names takes its sibling's bias, so their difference comes on top.
        let sibling_m =
            (truth[5].1 - truth[4].1) * ionosphere_free_weights(1575.42e6, 1176.45e6)[1];
        let limit_m = worst_m(&[]) + sibling_m.abs() + 1e-9;
        for all in [&absolute[..], &differences] {
            assert!(worst_m(all) < 1e-9);
            for choice in 0..1 << all.len() {
                let chosen = (0..all.len()).filter(|place| choice >> place & 1 == 1);
                let chosen: Vec<_> = chosen.map(|place| all[place]).collect();
                assert!(worst_m(&chosen) <= limit_m, "{} m: {chosen:?}", worst_m(&chosen));
            }
        }
    }
}

//! Gives every baseline the same search for its one parameter.

/// Candidates are this many to an octave: 9% apart.
const PER_OCTAVE: i32 = 8;
/// How far the search may go from its first guess, in octaves.
const REACH: i32 = 12;

/// The value near `guess` with the lowest `cost`, by steps on a logarithmic grid that halve once
/// neither side is better. While every cost is infinite it goes down, as too large a step diverges.
pub fn search(guess: f64, mut cost: impl FnMut(f64) -> f64) -> f64 {
    let value = |place: i32| guess * (f64::from(place) / f64::from(PER_OCTAVE)).exp2();
    let mut known = std::collections::BTreeMap::new();
    let mut cost_at = |place: i32| *known.entry(place).or_insert_with(|| cost(value(place)));
    let mut octaves = (0..=REACH / 2).map(|octave| -octave * PER_OCTAVE);
    let Some(mut best) = octaves.find(|&place| cost_at(place).is_finite()) else { return guess };
    let mut stride = PER_OCTAVE;
    while stride > 0 {
        let sides = [best + stride, best - stride].into_iter();
        let mut within = sides.filter(|side| side.abs() <= REACH * PER_OCTAVE);
        match within.find(|&side| cost_at(side) < cost_at(best)) {
            Some(better) => best = better,
            None => stride /= 2,
        }
    }
    value(best)
}

/// The next candidate below `value`.
pub fn one_lower(value: f64) -> f64 {
    value / f64::from(PER_OCTAVE).recip().exp2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_edge_of_stability_and_a_smooth_optimum_from_either_side() {
        for guess in [0.01, 1.0, 20.0] {
            let step = search(guess, |step| if step < 0.7 { 1.0 / step } else { f64::INFINITY });
            assert!((one_lower(0.7)..0.7).contains(&step), "{step}");
            let penalty = search(guess, |penalty| penalty + 9.0 / penalty);
            assert!((penalty / 3.0).ln().abs() < 0.05, "{penalty}");
        }
    }
}

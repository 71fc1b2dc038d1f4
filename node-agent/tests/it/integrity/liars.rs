//! One agent of twenty sends false messages for forty minutes, from a third into the run.

use gratdiff_wire::FaultKind::FalseMessage;
use gratdiff_wire::round::Summary;

use super::day::Day;
use super::outcome::Outcome;

const LIAR: &str = "S007";

/// Asserts that the liar alone is named, within some minutes, and is let back in once it stops.
#[track_caller]
fn caught_within(
    day: &'static Day,
    limit_minutes: f64,
    lie: impl Fn(f64, &mut Summary),
) -> Outcome {
    // After the warm-up that the scores leave out.
    let start = day.moments.len() as f64 / 6.0;
    let outcome = day.run_with_liar(LIAR, |minutes, summary| {
        if (0.0..40.0).contains(&(minutes - start)) {
            lie(minutes - start, summary);
        }
    });
    assert!(outcome.accuses_only(FalseMessage, LIAR) <= start + limit_minutes);
    assert!(outcome.named(FalseMessage, LIAR).last() < Some(&(start + 55.0)));
    outcome
}

#[track_caller]
fn is_stopped(lie: impl Fn(&mut Summary)) {
    let outcome = caught_within(Day::simulated(), 2.0, |_, summary| lie(summary));
    assert!(outcome.is_harmless(None).availability > 0.99);
}

/// The clock on which the station has the most say.
fn surest(summary: &Summary) -> usize {
    let stiffness = |index: &usize| summary.tallies[*index].stiffness;
    (0..summary.tallies.len()).max_by(|a, b| stiffness(a).total_cmp(&stiffness(b))).unwrap()
}

fn shift_all(summary: &mut Summary, by_m: f64) {
    for (clock_m, unknown) in summary.clocks.point.iter_mut().zip(&summary.clocks.unknowns) {
        *clock_m += by_m * (f64::from(unknown.0) * 2.4).sin();
    }
}

#[test]
fn one_clock_is_off_by_half_a_metre() {
    is_stopped(|summary| {
        let index = surest(summary);
        summary.clocks.point[index] += 0.5;
    });
}

#[test]
fn all_clocks_creep_away() {
    let creep = |minutes: f64, summary: &mut Summary| shift_all(summary, 0.02 * minutes);
    assert!(
        caught_within(Day::simulated_whole(), 10.0, creep).is_harmless(None).availability > 0.99
    );
}

#[test]
fn the_curvature_is_overstated() {
    is_stopped(|summary| {
        shift_all(summary, 0.2);
        summary.clocks.couplings.iter_mut().for_each(|entry| *entry *= 1000.0);
    });
}

#[test]
fn the_fold_is_false() {
    is_stopped(|summary| {
        summary.tallies.iter_mut().step_by(2).for_each(|tally| tally.fold_m += tally.fold_weight);
    });
}

#[test]
fn the_datum_is_dragged() {
    is_stopped(|summary| summary.clocks.point.iter_mut().for_each(|clock_m| *clock_m += 100.0));
}

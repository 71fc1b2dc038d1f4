//! A comparison as text.

use std::fmt;

use gratdiff_gnss::System;

use super::{Comparison, Score};

fn heading(out: &mut fmt::Formatter<'_>, first: &str) -> fmt::Result {
    writeln!(out, "{first:13} available  scored  arcs  median STD     p90 STD  median |error|")
}

fn row(out: &mut fmt::Formatter<'_>, name: &str, score: &Score) -> fmt::Result {
    let [median, p90, absolute] = [score.median_std_ns, score.p90_std_ns, score.median_abs_ns]
        .map(|value| value.map_or("-".into(), |ns| format!("{ns:.3} ns")));
    let (available, scored, arcs) = (100.0 * score.availability, 100.0 * score.scored, score.arcs);
    writeln!(
        out,
        "{name:13}{available:9.1}%{scored:7.1}%{arcs:6}{median:>12}{p90:>12}{absolute:>16}"
    )
}

/// One line a constellation; with `{:#}`, one a satellite before them.
impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if out.alternate() {
            heading(out, "Satellite")?;
            for (sat, score) in &self.satellites {
                row(out, &sat.to_string(), score)?;
            }
            writeln!(out)?;
        }
        heading(out, "Constellation")?;
        for system in System::ALL {
            if let Some(score) = self.systems.get(&system.letter()) {
                row(out, &system.to_string(), score)?;
            }
        }
        let Self { from, until, min_arc_s, .. } = self;
        writeln!(out, "From {from} to {until}; arcs of {min_arc_s} s or more are scored.")
    }
}

//! A comparison as text.

use std::collections::BTreeMap;
use std::fmt;

use gratdiff_gnss::{GpsTime, Sat, System};

use super::{CodeComparison, CodeScore, Comparison, Score};

/// A line of the table, after its name.
trait Row {
    fn heading() -> String;
    fn cells(&self) -> String;
}

fn nanoseconds(value: Option<f64>) -> String {
    value.map_or("-".into(), |ns| format!("{ns:.3} ns"))
}

impl Row for Score {
    fn heading() -> String {
        " available  scored  arcs  median STD     p90 STD  median |error|".into()
    }

    fn cells(&self) -> String {
        let [median, p90, absolute] =
            [self.median_std_ns, self.p90_std_ns, self.median_abs_ns].map(nanoseconds);
        let (available, scored, arcs) = (100.0 * self.availability, 100.0 * self.scored, self.arcs);
        format!("{available:9.1}%{scored:7.1}%{arcs:6}{median:>12}{p90:>12}{absolute:>16}")
    }
}

impl Row for CodeScore {
    fn heading() -> String {
        Score::heading() + "  with code biases"
    }

    fn cells(&self) -> String {
        format!("{}{:>18}", self.clocks.cells(), nanoseconds(self.median_abs_with_biases_ns))
    }
}

fn table<R: Row>(
    out: &mut fmt::Formatter<'_>,
    satellites: &BTreeMap<Sat, R>,
    systems: &BTreeMap<char, R>,
    (from, until, min_arc_s): (GpsTime, GpsTime, f64),
) -> fmt::Result {
    if out.alternate() {
        writeln!(out, "{:13}{}", "Satellite", R::heading())?;
        for (sat, score) in satellites {
            writeln!(out, "{:13}{}", sat.to_string(), score.cells())?;
        }
        writeln!(out)?;
    }
    writeln!(out, "{:13}{}", "Constellation", R::heading())?;
    for system in System::ALL {
        if let Some(score) = systems.get(&system.letter()) {
            writeln!(out, "{:13}{}", system.to_string(), score.cells())?;
        }
    }
    writeln!(out, "From {from} to {until}; arcs of {min_arc_s} s or more are scored.")
}

/// One line a constellation; with `{:#}`, one a satellite before them.
impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        table(out, &self.satellites, &self.systems, (self.from, self.until, self.min_arc_s))
    }
}

/// As for a [`Comparison`], with one more column.
impl fmt::Display for CodeComparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        table(out, &self.satellites, &self.systems, (self.from, self.until, self.min_arc_s))?;
        let share = 100.0 * self.with_biases;
        writeln!(
            out,
            "The bias file covers {share:.1}% of the scored clocks; any others count bare."
        )
    }
}

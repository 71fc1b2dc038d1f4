//! The summary as a few lines of text.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use gratdiff_wire::solution::Withheld;

use super::reasons::commonest;
use super::{Finding, Summary};

const MAX_NAMES: usize = 12;
const MAX_LINES: usize = 6;

/// The first `most` names, and how many more there are.
pub(super) fn listed(names: impl IntoIterator<Item = impl ToString>, most: usize) -> String {
    let mut names = names.into_iter();
    let text =
        names.by_ref().take(most).map(|name| name.to_string()).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => text,
        more => format!("{text} and {more} more"),
    }
}

/// Writes lines under a heading that stands before the first.
fn section(
    out: &mut Formatter<'_>,
    heading: &str,
    lines: impl IntoIterator<Item = String>,
    most: usize,
) -> fmt::Result {
    let mut lines = lines.into_iter();
    for (index, line) in lines.by_ref().take(most).enumerate() {
        writeln!(
            out,
            "{:12}{}",
            if index == 0 { heading } else { "" },
            line.replace(char::is_control, " ")
        )?;
    }
    match lines.count() {
        0 => Ok(()),
        more => writeln!(out, "{:12}and {more} more; see summary.json", ""),
    }
}

impl Summary {
    /// The span of the run, as a phrase.
    pub(super) fn span_text(&self) -> String {
        match self.first_epoch.zip(self.last_epoch) {
            Some((first, last)) => {
                format!("{first} to {last} GPS time, every {} s", self.interval_s)
            }
            None => "no epochs".to_owned(),
        }
    }

    fn system_lines(&self) -> impl Iterator<Item = String> {
        self.systems.iter().map(|system| {
            let mut line = format!(
                "{:8}{:3} used, {:4.1} at a time",
                system.system, system.satellites, system.mean_published
            );
            let score =
                self.comparison.as_ref().and_then(|all| all.systems.get(&system.system.letter()));
            if let Some((median_ns, p90_ns)) =
                score.and_then(|score| score.median_std_ns.zip(score.p90_std_ns))
            {
                line +=
                    &format!("; clock STD {median_ns:.3} ns (90% of arcs within {p90_ns:.3} ns)");
            } else if let Some(residual_m) = system.phase_residual_m {
                line += &format!("; phase residuals {:.1} mm", residual_m * 1e3);
            }
            line
        })
    }

    /// How much of each constellation has a clock but no correction, and the commonest reason.
    fn stream_lines(&self) -> Vec<String> {
        if self.systems.iter().all(|system| system.mean_corrected == 0.0) {
            let none = "none: SSR needs broadcast ephemerides to correct, from navigation files";
            return Vec::from_iter((self.epochs_published > 0).then(|| none.to_owned()));
        }
        let lines = self.systems.iter().filter_map(|totals| {
            let mut reasons = BTreeMap::new();
            let own = self.satellites.iter().filter(|one| one.sat.system == totals.system);
            for (reason, epochs) in
                own.flat_map(|one| one.withheld.range(Withheld::NoOrbit..=Withheld::OutOfRange))
            {
                *reasons.entry(*reason).or_default() += epochs;
            }
            let (system, reason) = (totals.system, commonest(&reasons)?.describe().1);
            let percent = 100.0 * (1.0 - totals.mean_corrected / totals.mean_published);
            (percent >= 0.05)
                .then(|| format!("lack {percent:.1}% of the {system} clocks: {reason}"))
        });
        lines.collect()
    }

    /// The first problem of each file.
    fn problem_lines(&self) -> impl Iterator<Item = String> {
        self.problems.chunk_by(|a, b| a.path == b.path).map(|of_file| match of_file.len() - 1 {
            0 => of_file[0].to_string(),
            more => format!("{} (and {more} more)", of_file[0]),
        })
    }

    fn position_lines(&self) -> impl Iterator<Item = String> {
        self.stations.iter().filter_map(|station| {
            let position = station.position.as_ref()?;
            let ([x, y, z], sigma_m) = (position.ecef_m, position.estimated_sigma_m?);
            let joined = station
                .first_used
                .map_or("not used".to_owned(), |time| format!("used from {time}"));
            Some(format!(
                "{} at {x:.3} {y:.3} {z:.3} m, sigma {sigma_m:.3} m; {joined}",
                station.name
            ))
        })
    }
}

impl Display for Summary {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let epochs =
            format!("{} of {} published, {}", self.epochs_published, self.epochs, self.span_text());
        section(out, "Epochs", [epochs], 1)?;
        let names = listed(self.stations_used().map(|station| &station.name), MAX_NAMES);
        let (used, all) = (self.stations_used().count(), self.stations.len());
        let colon = if used == 0 { "" } else { ": " };
        section(out, "Stations", [format!("{used} of {all} used{colon}{names}")], 1)?;
        section(out, "Estimated", self.position_lines(), MAX_LINES)?;
        section(out, "Satellites", self.system_lines(), usize::MAX)?;
        section(out, "Streams", self.stream_lines(), usize::MAX)?;
        // Stations come first in each line, and every one of them is named.
        let most = MAX_NAMES.max(all - used);
        let left_out = self.left_out().into_iter();
        let left_out = left_out.map(|(reason, names)| format!("{}: {reason}", listed(names, most)));
        section(out, "Left out", left_out, usize::MAX)?;
        let lacking = self.lacking().map(|(what, reason)| format!("{what}: {reason}"));
        section(out, "Lacking", lacking, usize::MAX)?;
        let findings = self.findings_by_kind(true).map(|findings| {
            format!(
                "{}: {}",
                listed(findings.iter().map(Finding::subject), MAX_LINES),
                findings[0].kind.meaning()
            )
        });
        section(out, "Findings", findings, usize::MAX)?;
        section(out, "Files", self.problem_lines(), MAX_LINES)?;
        section(out, "Note", self.warnings.iter().cloned(), usize::MAX)
    }
}

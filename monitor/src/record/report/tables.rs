//! The report's tables.

use gratdiff_plot::{Table, Tone};

use super::charts::station_tone;
use crate::record::reasons::commonest;
use crate::record::terminal::listed;
use crate::record::{Finding, Summary};

/// `summary.json` has the rest.
const MAX_FINDINGS_OF_A_KIND: usize = 40;

pub(super) fn percent(share: f64) -> String {
    format!("{:.1}%", (share * 1e3).floor() / 10.0)
}

fn figure(value: Option<f64>, scale: f64, decimals: usize) -> String {
    value.map_or("–".to_owned(), |value| format!("{:.decimals$}", value * scale))
}

pub(super) fn stations(summary: &Summary) -> Table {
    let mut table =
        Table::new(["Station", "Used", "Phase residuals, mm", "Code residuals, m", "Remark"]);
    for station in &summary.stations {
        let estimated = station.position.as_ref().and_then(|position| {
            let ([x, y, z], sigma_m) = (position.ecef_m, position.estimated_sigma_m?);
            Some(format!("position estimated: {x:.3}, {y:.3}, {z:.3} m, sigma {sigma_m:.3} m"))
        });
        let ended = station.last_used.filter(|&last| Some(last) < summary.last_epoch);
        let remarks = station
            .left_out
            .clone()
            .into_iter()
            .chain(estimated)
            .chain(ended.map(|last| format!("last used at {last}")));
        table.toned_row(
            station_tone(summary, station).0,
            [
                station.name.to_string(),
                percent(station.epochs_used as f64 / summary.epochs.max(1) as f64),
                figure(station.phase_residual_m, 1e3, 1),
                figure(station.code_residual_m, 1.0, 2),
                remarks.collect::<Vec<_>>().join("; "),
            ],
        );
    }
    table
}

pub(super) fn systems(summary: &Summary) -> Table {
    let headers = [
        "System",
        "Satellites",
        "At a time",
        "In the streams",
        "Uncertainty, mm",
        "Phase residuals, mm",
        "Code residuals, m",
    ];
    let scores = summary.comparison.iter().flat_map(|_| ["Median STD, ns", "90th percentile, ns"]);
    let mut table = Table::new(headers.into_iter().chain(scores));
    for system in &summary.systems {
        let cells = [
            system.system.to_string(),
            system.satellites.to_string(),
            format!("{:.1}", system.mean_published),
            format!("{:.1}", system.mean_corrected),
            figure(system.mean_sigma_m, 1e3, 1),
            figure(system.phase_residual_m, 1e3, 1),
            figure(system.code_residual_m, 1.0, 2),
        ];
        let scores = summary.comparison.iter().flat_map(|comparison| {
            let score =
                comparison.systems.get(&system.system.letter()).copied().unwrap_or_default();
            [score.median_std_ns, score.p90_std_ns].map(|ns| figure(ns, 1.0, 3))
        });
        table.row(cells.into_iter().chain(scores));
    }
    table
}

pub(super) fn satellites(summary: &Summary) -> Table {
    let mut table = Table::new([
        "Satellite",
        "Clock published",
        "In the streams",
        "Uncertainty, mm",
        "Most often withheld because",
    ]);
    for satellite in &summary.satellites {
        let reason = commonest(&satellite.withheld).map(|reason| reason.describe().1);
        table.row([
            satellite.sat.to_string(),
            percent(satellite.availability),
            percent(satellite.epochs_corrected as f64 / summary.epochs.max(1) as f64),
            figure(satellite.mean_sigma_m, 1e3, 1),
            satellite.left_out.or(reason).unwrap_or_default().to_owned(),
        ]);
    }
    table
}

pub(super) fn notable(summary: &Summary) -> Table {
    let mut table = Table::new(["Finding", "Of", "Meaning", "First", "Epochs", "Size, m"]);
    for findings in summary.findings_by_kind(true) {
        let (label, meaning) = (findings[0].kind.label(), findings[0].kind.meaning());
        for finding in findings.iter().take(MAX_FINDINGS_OF_A_KIND) {
            let (first, epochs) = (finding.first.to_string(), finding.epochs.to_string());
            table.toned_row(
                Tone::Warning,
                [
                    label,
                    &finding.subject(),
                    meaning,
                    &first,
                    &epochs,
                    &figure(finding.size_m, 1.0, 3),
                ],
            );
        }
        if let Some(rest) = findings.get(MAX_FINDINGS_OF_A_KIND..).filter(|rest| !rest.is_empty()) {
            table.toned_row(
                Tone::Warning,
                [label, &format!("{} more", rest.len()), "see summary.json", "", "", ""],
            );
        }
    }
    table
}

pub(super) fn routine(summary: &Summary) -> Table {
    let mut table = Table::new(["Fault", "Meaning", "Where, and at how many epochs"]);
    for findings in summary.findings_by_kind(false) {
        let mut worst: Vec<&Finding> = findings.iter().collect();
        worst.sort_by_key(|finding| std::cmp::Reverse(finding.epochs));
        let subjects =
            worst.iter().map(|finding| format!("{}\u{a0}({})", finding.subject(), finding.epochs));
        table.row([findings[0].kind.label(), findings[0].kind.meaning(), &listed(subjects, 12)]);
    }
    table
}

pub(super) fn left_out(summary: &Summary) -> Table {
    let mut table = Table::new(["What", "Why"]);
    summary
        .left_out()
        .into_iter()
        .for_each(|(reason, names)| table.row([&names.join(", "), reason]));
    summary.lacking().for_each(|(what, reason)| table.row([&what, reason]));
    table
}

pub(super) fn problems(summary: &Summary) -> Table {
    let mut table = Table::new(["File", "Line", "Cause"]);
    for problem in &summary.problems {
        let line = problem.line.map(|line| line.to_string()).unwrap_or_default();
        table.row([problem.path.display().to_string(), line, problem.cause.clone()]);
    }
    if summary.more_problems > 0 {
        table.row([&format!("and {} more", summary.more_problems), "", ""]);
    }
    table
}

//! `report.html`: the headline figures first, then what explains them.

mod charts;
mod tables;

use gratdiff_plot::{Page, Tone};

use super::Summary;
use super::history::History;
use crate::region::RegionSummary;

/// A larger network's strips and table are folded away.
const MAX_OPEN_STATIONS: usize = 16;

pub(super) fn page(
    title: &str,
    summary: &Summary,
    region: &RegionSummary,
    history: &History,
) -> Page {
    let mut page = Page::new(title);
    page.lead(&format!("{}. Made by {}.", summary.span_text(), summary.software));
    page.tiles(headline(summary));
    for warning in &summary.warnings {
        page.paragraph(&format!("Note: {warning}."));
    }
    network(&mut page, summary, history);
    if !region.is_empty() {
        region.report(&mut page);
    }
    clocks(&mut page, summary, history);
    availability(&mut page, summary, history);
    convergence(&mut page, summary, history);
    findings(&mut page, summary);
    left_out(&mut page, summary);
    page
}

fn headline(summary: &Summary) -> Vec<(String, String, Tone)> {
    let tone = |is_good: bool| if is_good { Tone::Good } else { Tone::Warning };
    let (used, all) = (summary.stations_used().count(), summary.stations.len());
    let share = summary.epochs_published as f64 / summary.epochs.max(1) as f64;
    let satellites: usize = summary.systems.iter().map(|system| system.satellites).sum();
    let at_a_time = summary.systems.iter().fold(0.0, |sum, system| sum + system.mean_published);
    let notable = summary.findings.iter().filter(|finding| finding.notable).count();
    let mut tiles = vec![
        (format!("{used} of {all}"), "stations used".to_owned(), Tone::Plain),
        (satellites.to_string(), format!("satellites, {at_a_time:.0} at a time"), Tone::Plain),
        (
            tables::percent(share),
            format!("of {} epochs published", summary.epochs),
            tone(share >= 0.9),
        ),
        (notable.to_string(), "integrity findings".to_owned(), tone(notable == 0)),
    ];
    let scored = summary.systems.iter().find_map(|system| {
        let score = summary.comparison.as_ref()?.systems.get(&system.system.letter())?;
        Some((format!("{:.3} ns", score.median_std_ns?), format!("{} clock STD", system.system)))
    });
    let fitted = summary.systems.iter().find_map(|system| {
        Some((
            format!("{:.1} mm", system.phase_residual_m? * 1e3),
            format!("{} phase residuals", system.system),
        ))
    });
    tiles.splice(0..0, scored.or(fitted).map(|(value, meaning)| (value, meaning, Tone::Plain)));
    tiles
}

fn network(page: &mut Page, summary: &Summary, history: &History) {
    page.heading("Stations").add(charts::map(summary));
    let details =
        format!("{}{}", charts::station_strips(summary, history), tables::stations(summary));
    if summary.stations.len() <= MAX_OPEN_STATIONS {
        page.add(details);
    } else {
        page.folded("Each station", details);
    }
}

fn clocks(page: &mut Page, summary: &Summary, history: &History) {
    page.heading("Clocks").add(tables::systems(summary));
    if let Some(comparison) = &summary.comparison {
        page.paragraph(&format!(
            "Errors count from {}, with one line for each satellite's arc. One offset per epoch and \
             one per arc are removed, since a user's receiver clock and ambiguities absorb them. \
             0.1 ns is 3 cm of range.",
            comparison.from
        ));
        page.columns(charts::clock_errors(summary, comparison));
    }
    page.paragraph(
        "A residual is what is left of an ionosphere-free observation after the fit; the figures \
         are median sizes. The uncertainty is the solution's own, and users receive it as the URA.",
    );
    page.columns(charts::fit(summary, history));
}

fn availability(page: &mut Page, summary: &Summary, history: &History) {
    page.heading("Availability").paragraph(
        "A satellite is published while two or more stations with settled ambiguities see it. \
         Where a strip is blank, no station does.",
    );
    for system in &summary.systems {
        page.add(charts::satellite_strips(summary, history, system.system));
    }
    page.folded("Each satellite", tables::satellites(summary));
}

fn convergence(page: &mut Page, summary: &Summary, history: &History) {
    page.heading("Convergence");
    let totals = &summary.convergence;
    if totals.messages_received == 0 {
        page.paragraph("No agents exchanged messages: the equations were solved in one place.");
        return;
    }
    let (rounds, spread_mm) = (totals.mean_rounds.unwrap_or(0.0), totals.largest_spread_m * 1e3);
    let agreement = match spread_mm <= charts::FLOOR_MM {
        true => {
            "Every agent reached the published clocks to a nanometre, the chart's floor.".into()
        }
        false => format!("No agent's clock was more than {spread_mm:.6} mm from a published one."),
    };
    page.paragraph(&format!(
        "Rounds of diffusion per epoch: {rounds:.1}. Messages: {} received, {} lost. {agreement}",
        totals.messages_received, totals.messages_lost
    ));
    page.columns(charts::convergence(history));
}

fn findings(page: &mut Page, summary: &Summary) {
    page.heading("Integrity");
    match summary.findings_by_kind(true).next() {
        Some(_) => page.add(tables::notable(summary)),
        None => page.paragraph("No station, satellite or agent failed a check."),
    };
    if summary.findings_by_kind(false).next().is_some() {
        page.paragraph("The everyday faults below were handled as they came.");
        page.add(tables::routine(summary));
    }
}

fn left_out(page: &mut Page, summary: &Summary) {
    page.heading("Left out");
    match summary.left_out().is_empty() && summary.lacking().next().is_none() {
        true => page.paragraph("Every station and every satellite that was seen was used."),
        false => page.add(tables::left_out(summary)),
    };
    let count = summary.problems.len() as u64 + summary.more_problems;
    match count {
        0 => page,
        1..=10 => page.add(tables::problems(summary)),
        _ => page.folded(
            &format!("{count} unused files and faults in files"),
            tables::problems(summary),
        ),
    };
}

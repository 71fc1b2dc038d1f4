//! The status page.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use gratdiff_plot::{Axis, LineChart, Map, Page, Series, Table, Tone, escape, seconds};

use super::history::Sample;
use super::overview::Overview;
use super::report::{Report, Satellite};
use super::sheets::{self, Sheet};
use super::{notices, region, units, wording};

/// More links than this hide the map.
const MOST_LINKS: usize = 400;
const OPEN_ROWS: usize = 40;
const LEAST_SPAN_S: f64 = 60.0;

pub fn render(overview: &Overview, samples: &[Sample]) -> String {
    let report = &overview.report;
    let mut page = Page::new(&wording::title(report));
    page.add(format_args!("<style>{}</style>", include_str!("status.css")));
    page.lead(&wording::lead(report)).add(banner(overview)).tiles(wording::figures(overview));
    add_sheet(&mut page, sheets::stations(report));
    if report.stations.iter().any(|station| station.position_m.is_some()) {
        page.add(map(report));
    }
    if let Some(words) = region::summary(overview) {
        page.heading("Virtual base").lead(&words);
    }
    if let Some(map) = region::map(overview) {
        page.add(map);
    }
    add_sheet(&mut page, region::sheet(overview));
    if let Some(words) = super::compact::summary(overview) {
        page.heading("Compact SSR").lead(&words);
    }
    add_sheet(&mut page, sheets::streams(overview));
    add_sheet(&mut page, sheets::monitors(report));
    add_sheet(&mut page, sheets::orbits(overview));
    let in_view: Vec<_> = report.satellites_in_view().collect();
    if !in_view.is_empty() {
        page.heading("Satellites in view").add(satellite_board(&in_view));
    }
    add_sheet(&mut page, sheets::withheld(report));
    add_sheet(&mut page, sheets::findings(report));
    let charts = charts(report, samples);
    if !charts.is_empty() {
        page.heading("Latency and convergence").columns(charts);
    }
    add_sheet(&mut page, sheets::losing_links(report));
    add_sheet(&mut page, sheets::clients(overview));
    page.add(
        "<p class=\"lead\">For programs: <a href=\"status.json\">status.json</a>, \
         <a href=\"metrics\">metrics</a>.</p><script src=\"status.js\"></script>\
         <noscript><meta http-equiv=\"refresh\" content=\"5\"></noscript>",
    );
    page.to_string()
}

/// The start and the troubles. It is there even when empty, so that the parts below keep their places.
fn banner(overview: &Overview) -> String {
    let (state, tone) = (notices::heading(overview), notices::verdict(overview).1);
    let mut html = String::from("<div class=\"notices\">");
    if let Some((share, words)) = notices::progress(overview) {
        let words = escape(&words);
        let _ = write!(
            html,
            "<section class=\"plain\"><p>{words}</p>\
             <progress value=\"{share:.2}\" aria-label=\"Cold start\"></progress></section>"
        );
    }
    let class = if tone == Tone::Bad { tone } else { Tone::Warning }.class();
    for notice in notices::notices(overview) {
        let [cause, remedy] = [notice.cause, notice.remedy].map(escape);
        let lines: Vec<_> = notice.lines.iter().map(|line| escape(line)).collect();
        let _ = write!(
            html,
            "<section class=\"{class}\"><h2>{state}: {cause} <small>for {}</small></h2>\
             <p>{}</p><p><b>What to do:</b> {remedy}</p></section>",
            notice.age,
            lines.join("<br>")
        );
    }
    html + "</div>"
}

fn add_sheet(page: &mut Page, Sheet { title, headers, mut rows }: Sheet) {
    let table = |rows: Vec<(Tone, Vec<String>)>| {
        let mut table = Table::new(headers);
        rows.into_iter().for_each(|(tone, cells)| table.toned_row(tone, cells));
        table
    };
    let rest = rows.split_off(rows.len().min(OPEN_ROWS));
    if !rows.is_empty() {
        page.heading(title).add(table(rows));
    }
    if !rest.is_empty() {
        page.folded(&format!("{} more", rest.len()), table(rest));
    }
}

fn map(report: &Report) -> Map {
    let placed = || report.stations.iter().filter_map(|one| Some((one, one.position_m?)));
    let positions_m: BTreeMap<_, _> = placed().map(|(one, at_m)| (&one.name, at_m)).collect();
    let mut pairs = BTreeMap::<_, bool>::new();
    for link in &report.links {
        let (from, to) = (&link.from, &link.to);
        *pairs.entry((from.min(to), from.max(to))).or_default() |= link.losing;
    }
    let crowded = pairs.len() > MOST_LINKS;
    let which = if crowded { "; only those that lose rounds are drawn" } else { "" };
    let mut map = Map::new(format!("Stations, and the links between their agents{which}"));
    let shown = pairs.iter().filter(|(_, losing)| **losing || !crowded).take(MOST_LINKS);
    for ((from, to), &losing) in shown {
        if let Some((from_m, to_m)) = positions_m.get(from).zip(positions_m.get(to)) {
            map.toned_link(from_m, to_m, if losing { Tone::Warning } else { Tone::Plain });
        }
    }
    for (station, position_m) in placed() {
        map.station(station.name.as_str(), &position_m, station.state.describe().0);
    }
    let mut legend: Vec<_> = BTreeSet::from_iter(placed().map(|(station, _)| station.state))
        .into_iter()
        .map(|state| state.describe())
        .collect();
    let monitors = report.monitors.iter().filter_map(|one| Some((one, one.solution.as_ref()?)));
    for (monitor, solution) in monitors {
        map.station(monitor.name.as_str(), &solution.position_m, Tone::Plain);
        legend.push((Tone::Plain, "monitor"));
    }
    legend.dedup();
    legend.extend(
        pairs.values().any(|&losing| losing).then_some((Tone::Warning, "link with losses")),
    );
    legend.into_iter().fold(map, |map, (tone, meaning)| map.legend(tone, meaning))
}

/// A row for each constellation, and in it a chip for each satellite.
fn satellite_board(satellites: &[&Satellite]) -> String {
    let mut html = String::from("<figure><div class=\"board\">");
    for of_system in satellites.chunk_by(|a, b| a.name.system == b.name.system) {
        let _ = write!(html, "<b>{}</b><div>", of_system[0].name.system);
        for Satellite { name, state, explanation, stations, sigma_m, .. } in of_system {
            let (tone, state) = state.describe();
            let sigma = sigma_m.map(|sigma_m| format!("sigma {}", units::length(sigma_m)));
            let detail = escape(explanation.as_ref().or(sigma.as_ref()).map_or("", String::as_str));
            let _ = write!(
                html,
                "<span class=\"{}\" title=\"{state}: {detail}; stations: {stations}\">{name}</span>",
                tone.class()
            );
        }
        html.push_str("</div>");
    }
    html.push_str("</div><div class=\"legend\">");
    for state in BTreeSet::from_iter(satellites.iter().map(|satellite| satellite.state)) {
        let (tone, meaning) = state.describe();
        let _ = write!(html, "<span><i class=\"spot {}\"></i>{meaning}</span>", tone.class());
    }
    html + "</div></figure>"
}

/// The charts for which this process has figures.
fn charts(report: &Report, samples: &[Sample]) -> Vec<LineChart> {
    let (Some(first), Some(last)) = (samples.first(), samples.last()) else { return Vec::new() };
    let end_s = seconds(last.time);
    let time = || Axis::time().range(seconds(first.time).min(end_s - LEAST_SPAN_S), end_s);
    let line = |name: &str, value: &dyn Fn(&Sample) -> Option<f64>| {
        let points = samples.iter().map(|one| (seconds(one.time), value(one).unwrap_or(f64::NAN)));
        Series::line(name, points)
    };
    let from_zero = |title: &str, unit: &str, value: &dyn Fn(&Sample) -> Option<f64>| {
        let peak = samples.iter().filter_map(value).reduce(f64::max)?;
        let axis = Axis::linear(unit).range(0.0, (1.15 * peak).max(1.0));
        Some(LineChart::new(title, time(), axis).series(line("", value)))
    };
    let monitor = report.monitors.first().filter(|_| samples.iter().any(|s| s.error_m.is_some()));
    let errors = monitor.map(|monitor| {
        let title = format!("Position error of monitor {}", monitor.name);
        let lines = [("east", 0), ("north", 1), ("up", 2)]
            .map(|(name, axis)| line(name, &|one| Some(one.error_m?[axis] * 1e2)));
        LineChart::new(title, time(), Axis::linear("cm")).all(lines)
    });
    let charts = [
        from_zero("From epoch to corrections", "ms", &|one| Some(one.epoch.latency_s? * 1e3)),
        from_zero("Satellites corrected", "", &|one| Some(one.epoch.corrected? as f64)),
        from_zero("Disagreement between neighbouring agents", "mm", &|one| {
            Some(one.epoch.disagreement_m? * 1e3)
        }),
        errors,
    ];
    charts.into_iter().flatten().map(LineChart::half).collect()
}

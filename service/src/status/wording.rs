//! A report as the sentences, figures and tables that the page and the terminal share.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_plot::Tone;

use super::report::{Link, Report, SatelliteState, StationState};

const WORST_LINKS: usize = 20;
const ABSENT: &str = "-";

/// A table with its title.
pub struct Sheet {
    pub title: &'static str,
    pub headers: &'static [&'static str],
    pub rows: Vec<(Tone, Vec<String>)>,
}

impl StationState {
    pub(super) fn describe(self) -> (Tone, &'static str) {
        match self {
            Self::Silent => (Tone::Bad, "silent"),
            Self::NoObservations => (Tone::Bad, "no observations"),
            Self::NoAgent => (Tone::Warning, "no agent"),
            Self::NotContributing => (Tone::Warning, "not contributing"),
            Self::Contributing => (Tone::Good, "contributing"),
            Self::Streaming => (Tone::Good, "streaming"),
            Self::Elsewhere => (Tone::Muted, "in another process"),
        }
    }
}

impl SatelliteState {
    pub(super) fn describe(self) -> (Tone, &'static str) {
        match self {
            Self::Corrected => (Tone::Good, "corrected"),
            Self::Agreed => (Tone::Good, "agreed"),
            Self::Withheld => (Tone::Warning, "withheld"),
            Self::Unused => (Tone::Muted, "unused"),
        }
    }
}

pub fn duration(span_s: f64) -> String {
    match span_s {
        ..1.0 => format!("{:.0} ms", span_s * 1e3),
        ..10.0 => format!("{span_s:.1} s"),
        ..120.0 => format!("{span_s:.0} s"),
        ..7200.0 => format!("{:.0} min", span_s / 60.0),
        ..172_800.0 => format!("{:.0} h", span_s / 3600.0),
        _ => format!("{:.0} days", span_s / 86_400.0),
    }
}

pub fn length(length_m: f64) -> String {
    match length_m.abs() {
        ..0.01 => format!("{:.1} mm", length_m * 1e3),
        ..1.0 => format!("{:.1} cm", length_m * 1e2),
        _ => format!("{length_m:.2} m"),
    }
}

fn cell(value: Option<impl ToString>) -> String {
    value.map_or(ABSENT.into(), |value| value.to_string())
}

pub fn title(report: &Report) -> String {
    format!("gratdiff: network {}", report.network)
}

pub fn lead(report: &Report) -> String {
    let epoch = report.epoch.time.map_or("No epoch yet".into(), |time| format!("Epoch {time} GPS"));
    let (roles, uptime) = (report.roles.join(", "), duration(report.uptime_s));
    format!("{epoch}, every {} s · {roles} · up {uptime}", report.interval_s)
}

/// The headline figures: value, meaning and tone.
pub fn figures(report: &Report) -> Vec<(String, String, Tone)> {
    let epoch = &report.epoch;
    let tone = |good: bool| if good { Tone::Good } else { Tone::Warning };
    let mut figures = vec![match report.ready {
        true => ("Ready".into(), format!("release {}", report.release), Tone::Good),
        false => ("Not ready".into(), report.problems.join("; "), Tone::Bad),
    }];
    let states = || report.stations.iter().map(|station| station.state.describe().0);
    let working = states().filter(|&tone| tone == Tone::Good).count();
    let here = states().filter(|&tone| tone != Tone::Muted).count();
    let meaning = if report.roles == ["ingest"] { "streaming" } else { "contributing" };
    let stations = format!("{working} of {here}");
    figures.push((stations, format!("stations {meaning}"), tone(working == here)));
    figures.extend(epoch.corrected.map(|corrected| {
        let meaning = match report.satellites.len() {
            0 => "satellites corrected".into(),
            known => format!("satellites corrected, of {known}"),
        };
        (corrected.to_string(), meaning, if corrected > 0 { Tone::Plain } else { Tone::Bad })
    }));
    if let Some(age_s) = epoch.correction_age_s.filter(|_| !report.ready) {
        figures.push((duration(age_s), "since the last correction".into(), Tone::Bad));
    } else if let Some(latency_s) = epoch.latency_s {
        let tone = if latency_s < report.interval_s { Tone::Plain } else { Tone::Warning };
        figures.push((duration(latency_s), "from epoch to corrections".into(), tone));
    }
    figures.extend(epoch.rounds.map(|rounds| {
        let lossy = report.links.iter().filter(|link| link.losing).count();
        let rounds = if rounds == 1 { "1 round".into() } else { format!("{rounds} rounds") };
        match lossy {
            0 => (rounds, "to agree".into(), Tone::Plain),
            _ => (rounds, format!("to agree, with losses on {lossy} of the links"), Tone::Warning),
        }
    }));
    figures
}

/// The stations, those in trouble first.
pub fn stations(report: &Report) -> Sheet {
    let mut stations: Vec<_> = report.stations.iter().collect();
    stations.sort_by_key(|station| station.state);
    let rows = stations.into_iter().map(|station| {
        let (tone, state) = station.state.describe();
        let flowing = if station.streaming { "flowing" } else { ABSENT };
        let stream = station.stream_problem.as_deref().unwrap_or(flowing);
        let cells = vec![
            station.name.to_string(),
            state.into(),
            cell(station.age_s.map(duration)),
            cell(station.satellites),
            cell(station.phase_rms_m.map(length)),
            cell(station.agents_heard),
            stream.into(),
        ];
        (tone, cells)
    });
    let headers = &["Station", "State", "Age", "Satellites", "Phase RMS", "Agents heard", "Stream"];
    Sheet { title: "Stations", headers, rows: rows.collect() }
}

/// The satellites without corrections, by reason.
pub fn withheld(report: &Report) -> Sheet {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for satellite in &report.satellites {
        if let Some(why) = &satellite.explanation {
            groups.entry((satellite.state, why)).or_default().push(satellite.name.to_string());
        }
    }
    let rows = groups.into_iter().map(|((state, why), names)| {
        let (tone, state) = state.describe();
        (tone, vec![state.into(), why.clone(), names.join(" ")])
    });
    let headers = &["State", "Why", "Satellites"];
    Sheet { title: "Satellites without corrections", headers, rows: rows.collect() }
}

pub fn monitors(report: &Report) -> Sheet {
    let rows = report.monitors.iter().map(|monitor| {
        let solution = monitor.solution.as_ref();
        let (tone, state) = match solution.map(|solution| solution.fixed) {
            Some(true) => (Tone::Good, "fixed"),
            Some(false) => (Tone::Plain, "float"),
            None => (Tone::Bad, monitor.stream_problem.as_deref().unwrap_or("none")),
        };
        let error = |axis: usize| cell(solution.and_then(|one| Some(length(one.error_m?[axis]))));
        let sigma = cell(solution.map(|one| length(one.sigma_m)));
        let (name, used) = (monitor.name.to_string(), cell(solution.map(|one| one.satellites)));
        (tone, vec![name, state.into(), error(0), error(1), error(2), sigma, used])
    });
    let headers = &["Monitor", "Solution", "East", "North", "Up", "Float sigma", "Satellites"];
    Sheet { title: "Monitors", headers, rows: rows.collect() }
}

/// The faults that hold now, by kind.
pub fn findings(report: &Report) -> Sheet {
    let mut groups = BTreeMap::<_, [BTreeSet<String>; 2]>::new();
    for finding in &report.findings {
        let [stations, satellites] = groups.entry(&finding.explanation).or_default();
        stations.extend(finding.station.as_ref().map(ToString::to_string));
        satellites.extend(finding.satellite.map(|sat| sat.to_string()));
    }
    let rows = groups.into_iter().map(|(explanation, subjects)| {
        let [stations, satellites] = subjects.map(|names| Vec::from_iter(names).join(", "));
        (Tone::Warning, vec![explanation.clone(), stations, satellites])
    });
    let headers = &["Finding", "Stations", "Satellites"];
    Sheet { title: "Findings at this epoch", headers, rows: rows.collect() }
}

/// The worst of the links that are losing rounds.
pub fn losing_links(report: &Report) -> Sheet {
    let mut links: Vec<_> = report.links.iter().filter(|link| link.losing).collect();
    links.sort_by_key(|link| std::cmp::Reverse(link.lost));
    let rows =
        links.into_iter().take(WORST_LINKS).map(|Link { from, to, lost, received, .. }| {
            (Tone::Warning, vec![from.to_string(), to.to_string(), cell(*lost), cell(*received)])
        });
    let headers = &["From", "To", "Lost", "Received"];
    Sheet { title: "Links that lose the most rounds", headers, rows: rows.collect() }
}

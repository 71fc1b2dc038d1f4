//! An overview as the tables that the page and the terminal share.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_plot::Tone;

use super::overview::{Orbits, Overview};
use super::report::{Link, Report};
use super::units::{duration, length};

const WORST_LINKS: usize = 20;
const NEWEST_CLIENTS: usize = 200;
const ABSENT: &str = "-";

/// A table with its title.
pub struct Sheet {
    pub title: &'static str,
    pub headers: &'static [&'static str],
    pub rows: Vec<(Tone, Vec<String>)>,
}

fn cell(value: Option<impl ToString>) -> String {
    value.map_or(ABSENT.into(), |value| value.to_string())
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

/// The streams, those in trouble first.
pub fn streams(overview: &Overview) -> Sheet {
    let has_trouble =
        |name: &str| overview.troubles.iter().any(|t| t.subject.as_deref() == Some(name));
    let rows = overview.streams.iter().map(|stream| {
        let tone = match stream.problem {
            Some(_) => Tone::Bad,
            None if has_trouble(stream.name.as_str()) => Tone::Warning,
            None => Tone::Good,
        };
        let outages = stream.since_outage_s.map_or("none".into(), |since_s| {
            let all = format!("{}, {} in all", stream.outages, duration(stream.outage_s));
            match since_s > 0.0 {
                true => format!("{all}, last {} ago", duration(since_s)),
                false => format!("{all}, out now"),
            }
        });
        let types: Vec<_> = stream.message_types.iter().map(u16::to_string).collect();
        let cells = vec![
            stream.name.to_string(),
            cell(stream.latency_s.map(duration)),
            cell(stream.age_s.map(duration)),
            cell(
                stream
                    .interval_s
                    .map(|interval_s| format!("{} s", (interval_s * 100.0).round() / 100.0)),
            ),
            outages,
            cell((!types.is_empty()).then(|| types.join(" "))),
            stream.problem.clone().unwrap_or_default(),
        ];
        (tone, cells)
    });
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|row| row.0 == Tone::Good);
    let headers = &["Stream", "Latency", "Age", "Interval", "Outages", "Message types", "Problem"];
    Sheet { title: "Streams", headers, rows }
}

/// The orbit files in force, each with its constellations.
pub fn orbits(overview: &Overview) -> Sheet {
    let rows = overview.orbits.chunk_by(|one, next| one.file == next.file).map(|alike| {
        let systems: Vec<_> = alike.iter().map(|one| one.system.as_str()).collect();
        let Orbits { file, expires, remaining_s, .. } = &alike[0];
        let expiry = expires.zip(*remaining_s).map(|(time, left_s)| match left_s > 0.0 {
            true => format!("{time}, in {}", duration(left_s)),
            false => time.to_string(),
        });
        let tone = if file.is_some() { Tone::Good } else { Tone::Plain };
        let source = file.as_deref().unwrap_or("broadcast orbits");
        (tone, vec![systems.join(", "), source.into(), cell(expiry)])
    });
    Sheet { title: "Orbits", headers: &["Constellations", "File", "Expires"], rows: rows.collect() }
}

/// The satellites in view without corrections, by reason.
pub fn withheld(report: &Report) -> Sheet {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for satellite in report.satellites_in_view() {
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

/// The caster's clients, the newest first.
pub fn clients(overview: &Overview) -> Sheet {
    let rows = overview.clients.iter().rev().take(NEWEST_CLIENTS).map(|client| {
        let cells = vec![
            client.mountpoint.clone(),
            cell(client.user.as_ref()),
            cell(client.address.map(|address| address.ip())),
            duration(client.connected_s),
            format!("{} kB", client.sent_bytes / 1000),
            cell(client.agent.as_ref()),
        ];
        (Tone::Plain, cells)
    });
    let title = if overview.clients.len() > NEWEST_CLIENTS { "Newest clients" } else { "Clients" };
    let headers = &["Mountpoint", "User", "Address", "Connected", "Sent", "Software"];
    Sheet { title, headers, rows: rows.collect() }
}

//! An overview as the sentences and figures that the page and the terminal share.

use gratdiff_plot::Tone;

use super::notices::verdict;
use super::overview::{Overview, State};
use super::report::{Report, SatelliteState, StationState};
use super::units::duration;

/// Waiting for slow streams may take this long at any interval.
const USUAL_LATENCY_S: f64 = 5.0;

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

pub fn title(report: &Report) -> String {
    format!("gratdiff: network {}", report.network)
}

pub fn lead(report: &Report) -> String {
    let epoch = report.epoch.time.map_or("No epoch yet".into(), |time| format!("Epoch {time} GPS"));
    let (roles, uptime) = (report.roles.join(", "), duration(report.uptime_s));
    format!("{epoch}, every {} s · {roles} · up {uptime}", report.interval_s)
}

/// The headline figures: value, meaning and tone.
pub fn figures(overview: &Overview) -> Vec<(String, String, Tone)> {
    let (report, epoch) = (&overview.report, &overview.report.epoch);
    let is_starting = overview.state == State::Starting;
    let tone = |good: bool| if good { Tone::Good } else { Tone::Warning };
    let (state, state_tone) = verdict(overview);
    let detail = match report.ready {
        true => format!("release {}", report.release),
        false => report.problems.join("; "),
    };
    let mut figures = vec![(state.into(), detail, state_tone)];
    let states = || report.stations.iter().map(|station| station.state.describe().0);
    let working = states().filter(|&tone| tone == Tone::Good).count();
    let here = states().filter(|&tone| tone != Tone::Muted).count();
    let meaning = if report.roles == ["ingest"] { "streaming" } else { "contributing" };
    let stations = format!("{working} of {here}");
    figures.push((stations, format!("stations {meaning}"), tone(working == here)));
    figures.extend(epoch.corrected.map(|corrected| {
        let meaning = match report.satellites_in_view().count() {
            0 => "satellites corrected".into(),
            seen => format!("satellites corrected, of {seen} in view"),
        };
        (
            corrected.to_string(),
            meaning,
            if corrected > 0 || is_starting { Tone::Plain } else { Tone::Bad },
        )
    }));
    if let Some(age_s) = epoch.correction_age_s.filter(|_| !report.ready) {
        figures.push((duration(age_s), "since the last correction".into(), Tone::Bad));
    } else if let Some(latency_s) = epoch.latency_s {
        let tone = if (0.0..report.interval_s.max(USUAL_LATENCY_S)).contains(&latency_s) {
            Tone::Plain
        } else {
            Tone::Warning
        };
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

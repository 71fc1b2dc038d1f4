//! The report's figures.

use gratdiff_gnss::System;
use gratdiff_plot::{Axis, LineChart, Map, Series, Strips, Tone, seconds};

use crate::compare::Comparison;
use crate::record::history::{History, Slot, State, SystemSlot};
use crate::record::{StationSummary, Summary};

/// Beyond this many stations, only those that were not always used get a strip.
const MAX_STRIPS: usize = 120;
/// Differences between agents are drawn no smaller than this, so that an exact agreement shows.
pub(super) const FLOOR_MM: f64 = 1e-6;
/// More points than this make a half-width chart of several curves a blur.
const CURVE_POINTS: usize = 96;

const STATES: [(Tone, &str); 4] = [
    (Tone::Good, "published"),
    (Tone::Warning, "in the clock file, but not in the streams"),
    (Tone::Muted, "too few settled stations"),
    (Tone::Bad, "failed a check"),
];

type Curve = Vec<(f64, f64)>;

fn time_axis(history: &History) -> Axis {
    match history.slots().next().zip(history.slots().last()) {
        Some((first, last)) => Axis::time().range(seconds(first.0), seconds(last.1)),
        None => Axis::time(),
    }
}

fn curve(history: &History, value: impl Fn(&Slot) -> Option<f64>) -> Curve {
    let value = |slot: &Slot| value(slot).filter(|_| slot.epochs > 0).unwrap_or(f64::NAN);
    history
        .slots()
        .map(|(from, to, slot)| (seconds(from).midpoint(seconds(to)), value(slot)))
        .collect()
}

/// A station's colour, and what it means.
pub(super) fn station_tone(summary: &Summary, station: &StationSummary) -> (Tone, &'static str) {
    let notable = summary.findings.iter().take_while(|finding| finding.notable);
    let mut blamed = notable.filter_map(|finding| finding.station.as_ref());
    if station.left_out.is_some() {
        (Tone::Bad, "left out")
    } else if blamed.any(|name| *name == station.name) {
        (Tone::Warning, "with an integrity finding")
    } else if station.position.as_ref().is_some_and(|position| position.estimated_sigma_m.is_some())
    {
        (Tone::Plain, "position estimated")
    } else {
        (Tone::Good, "used")
    }
}

pub(super) fn map(summary: &Summary) -> Map {
    let (mut map, mut explained) = (Map::new("The network"), Vec::new());
    for station in &summary.stations {
        let Some(position) = &station.position else { continue };
        let (tone, meaning) = station_tone(summary, station);
        map.station(station.name.as_str(), &position.ecef_m.into(), tone);
        if !explained.contains(&tone) {
            explained.push(tone);
            map = map.legend(tone, meaning);
        }
    }
    map
}

pub(super) fn station_strips(summary: &Summary, history: &History) -> Strips {
    let is_large = summary.stations.len() > MAX_STRIPS;
    let title =
        if is_large { "The stations that were used least" } else { "When each station was used" };
    let mut strips = Strips::new(title, time_axis(history))
        .legend(Tone::Good, "used")
        .legend(Tone::Muted, "not used");
    let mut stations: Vec<_> = summary.stations.iter().collect();
    if is_large {
        stations.sort_by_key(|station| station.epochs_used);
    }
    for station in stations.into_iter().take(MAX_STRIPS) {
        let spans = history.slots().map(|(from, to, slot)| {
            let used = slot.stations.get(station.index).map_or(0, |&epochs| u64::from(epochs));
            (
                seconds(from),
                seconds(to),
                if 2 * used > slot.epochs { Tone::Good } else { Tone::Muted },
            )
        });
        strips.row(station.name.as_str(), spans);
    }
    strips
}

pub(super) fn satellite_strips(summary: &Summary, history: &History, system: System) -> Strips {
    let mut strips = Strips::new(system.to_string(), time_axis(history));
    let mut shown = [false; 4];
    let seen = summary
        .satellites
        .iter()
        .filter(|one| one.epochs_published > 0 || !one.withheld.is_empty());
    for sat in seen.map(|one| one.sat).filter(|sat| sat.system == system) {
        let spans = history.slots().filter_map(|(from, to, slot)| {
            let epochs = slot.satellites.get(&sat)?;
            // A failed check shows however short it was.
            let weight = |state: &State| {
                (*state == State::Refused && epochs[*state as usize] > 0, epochs[*state as usize])
            };
            let state = State::ALL.into_iter().max_by_key(weight)? as usize;
            shown[state] = true;
            Some((seconds(from), seconds(to), STATES[state].0))
        });
        strips.row(sat.to_string(), spans);
    }
    let legend = STATES.into_iter().zip(shown).filter(|(_, shown)| *shown);
    legend.fold(strips, |strips, ((tone, meaning), _)| strips.legend(tone, meaning))
}

/// One chart a constellation, all on one scale.
pub(super) fn clock_errors(summary: &Summary, comparison: &Comparison) -> Vec<LineChart> {
    let errors_ns = comparison.arcs.iter().flat_map(|arc| &arc.errors_ns);
    let reach_ns = errors_ns.fold(0.01, |reach: f64, error| reach.max(1.05 * error.1.abs()));
    let charts = summary.systems.iter().filter_map(|totals| {
        let system = totals.system;
        let std_ns = comparison.systems.get(&system.letter())?.median_std_ns?;
        let arcs = comparison.arcs.iter().filter(|arc| arc.sat.system == system).map(|arc| {
            let points = arc.errors_ns.iter().map(|&(time, error_ns)| (seconds(time), error_ns));
            Series::line("", points).thin().colour(system as usize)
        });
        let title = format!("{system} clock errors: median STD {std_ns:.3} ns");
        Some(
            LineChart::new(title, Axis::time(), Axis::linear("ns").range(-reach_ns, reach_ns))
                .half()
                .all(arcs),
        )
    });
    charts.collect()
}

/// A half-width chart whose axis starts at zero.
fn from_zero(
    title: &str,
    unit: &str,
    history: &History,
    curves: Vec<(String, usize, Curve)>,
) -> LineChart {
    let top =
        curves.iter().flat_map(|curve| &curve.2).fold(0.0, |top: f64, point| top.max(point.1));
    let y = Axis::linear(unit).range(0.0, if top > 0.0 { 1.1 * top } else { 1.0 });
    let series =
        curves.into_iter().map(|(name, colour, points)| Series::line(name, points).colour(colour));
    LineChart::new(title, time_axis(history), y).half().all(series)
}

pub(super) fn fit(summary: &Summary, history: &History) -> [LineChart; 4] {
    let history = &history.coarsened(CURVE_POINTS);
    let chart = |title, unit, value: fn(&Slot, &SystemSlot) -> Option<f64>| {
        let curves = summary.systems.iter().map(|totals| {
            let points = curve(history, |slot| value(slot, slot.systems.get(&totals.system)?));
            (totals.system.to_string(), totals.system as usize, points)
        });
        from_zero(title, unit, history, curves.collect())
    };
    [
        chart("Phase residuals", "mm", |_, of| Some(of.residuals.phase_m.get()? * 1e3)),
        chart("Code residuals", "m", |_, of| of.residuals.code_m.get()),
        chart("Mean uncertainty of the clocks", "mm", |_, of| Some(of.sigma_m.get()? * 1e3)),
        chart("Clocks published", "satellites", |slot, of| {
            Some(of.clocks as f64 / slot.epochs as f64)
        }),
    ]
}

pub(super) fn convergence(history: &History) -> [LineChart; 2] {
    let history = &history.coarsened(2 * CURVE_POINTS);
    let spread = curve(history, |slot| {
        (slot.epochs_published > 0).then(|| (slot.spread_m * 1e3).max(FLOOR_MM))
    });
    let step = curve(history, |slot| Some((slot.last_step_m.get()? * 1e3).max(FLOOR_MM)));
    let top_mm = spread.iter().chain(&step).fold(1.0, |top: f64, point| top.max(point.1));
    let y = Axis::log("mm").range(FLOOR_MM / 10.0, 10.0 * top_mm);
    let agreement = LineChart::new("Agreement between the agents", time_axis(history), y)
        .half()
        .series(Series::line("from a published clock", spread))
        .series(Series::line("in the last round", step).dashed())
        .level(1.0, "1 mm");
    let per_epoch = |count: fn(&Slot) -> u64| {
        curve(history, |slot| Some(count(slot) as f64 / slot.epochs as f64))
    };
    let messages = vec![
        ("received".to_owned(), 0, per_epoch(|slot| slot.received)),
        ("lost".to_owned(), 1, per_epoch(|slot| slot.lost)),
    ];
    [agreement, from_zero("Messages between the agents", "per epoch", history, messages)]
}

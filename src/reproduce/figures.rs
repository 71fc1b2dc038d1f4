//! The report's charts and tables of convergence.

use gratdiff_plot::{Axis, LineChart, Series, Table};
use gratdiff_simulator::reproduce::{
    Convergence, Cost, LeanRun, LeanRuns, Method, Race, Rule, Run, Sample, Weights,
};

/// Picks a method's cold and warm run.
pub type Runs = fn(&Convergence) -> [&Run; 2];

pub fn grouped(number: usize) -> String {
    match number {
        ..1_000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1_000), number % 1_000),
    }
}

/// Rounds as counted, or to two digits and marked where they are extrapolated.
pub fn rounds(cost: Option<Cost>) -> String {
    let Some(cost) = cost else { return "not reached".to_owned() };
    if !cost.extrapolated {
        return grouped(cost.rounds);
    }
    let unit = 10usize.pow(cost.rounds.max(10).ilog10() - 1);
    format!("{}*", grouped(cost.rounds / unit * unit))
}

fn bytes(cost: Option<Cost>) -> String {
    let Some(cost) = cost else { return "–".to_owned() };
    let mark = if cost.extrapolated { "*" } else { "" };
    match cost.bytes_per_node as f64 / 1e6 {
        megabytes @ ..0.1 => format!("{megabytes:.4}{mark}"),
        megabytes @ ..10.0 => format!("{megabytes:.2}{mark}"),
        megabytes => format!("{}{mark}", grouped(megabytes.round() as usize)),
    }
}

/// Rounds and bytes to each tolerance.
pub fn costs(race: &Race, runs: Runs) -> Table {
    let mut table = Table::new([
        "Method",
        "μ or ρ",
        "Cold: rounds to\u{a0}1\u{a0}mm",
        "MB",
        "to\u{a0}1\u{a0}µm",
        "MB",
        "Warm: rounds to\u{a0}1\u{a0}mm",
        "MB",
        "to\u{a0}1\u{a0}µm",
        "MB",
    ]);
    for convergence in &race.methods {
        let [cold, warm] = runs(convergence);
        let parameter = cold.parameter.map_or("–".to_owned(), |value| format!("{value:.4}"));
        let costs = [cold, warm].into_iter().flat_map(|run| [run.trace.to_1_mm, run.trace.to_1_um]);
        let cells = costs.flat_map(|cost| [rounds(cost), bytes(cost)]);
        table.row([convergence.method.label(), parameter].into_iter().chain(cells));
    }
    table
}

const LEAN: &str = "Curvature: lean rounds";

fn lean_cost(run: LeanRun, tolerance_m: f64) -> Option<Cost> {
    let LeanRun { rounds, bytes_per_node, error_m, .. } = run;
    (error_m <= tolerance_m).then_some(Cost { rounds, bytes_per_node, extrapolated: false })
}

/// Adds the row of lean rounds to a table of [`costs`].
pub fn add_lean(table: &mut Table, lean: &LeanRuns) {
    let costs =
        [lean.cold, lean.warm].into_iter().flat_map(|run| [1e-3, 1e-6].map(|m| lean_cost(run, m)));
    let cells = costs.flat_map(|cost| [rounds(cost), bytes(cost)]);
    table.row([LEAN, "–"].map(str::to_owned).into_iter().chain(cells));
}

/// Each method's megabytes from a warm start to 1 mm, a line for each.
pub fn bytes_beside_lean(race: &Race, lean: &LeanRuns) -> String {
    let others = race.methods.iter().map(|one| (one.method.label(), one.warm.trace.to_1_mm));
    let all = others.chain([(LEAN.to_owned(), lean_cost(lean.warm, 1e-3))]);
    Vec::from_iter(all.map(|(label, cost)| format!("{label}: {} MB", bytes(cost)))).join("\n    ")
}

/// Each schedule keeps its colour through the report.
pub fn colour(weights: Option<Weights>) -> usize {
    match weights {
        Some(Weights::LearnedLazy) => 0,
        Some(Weights::LazyMetropolis) => 1,
        Some(Weights::Overlay) => 2,
        Some(Weights::Learned) => 3,
        Some(Weights::FmmcNonNegative) => 4,
        Some(Weights::Fmmc) => 5,
        None => 7,
    }
}

fn curve(method: Method, run: &Run, value: fn(&Sample) -> f64) -> Series {
    let points = run.trace.samples.iter().map(|sample| (sample.round as f64, value(sample)));
    let series = Series::line(method.label(), points).colour(colour(method.weights));
    if method.is_tuned() { series } else { series.dashed() }
}

/// The paper's three measures and the largest error, from a cold start.
pub fn charts(race: &Race, runs: Runs) -> [LineChart; 4] {
    let chart = |title: &str, y: Axis, value: fn(&Sample) -> f64| {
        let shown = race.methods.iter().filter(|one| one.method.rule != Rule::CurvatureF32);
        let curves = shown.map(|one| curve(one.method, runs(one)[0], value));
        LineChart::new(title, Axis::log("round"), y).half().all(curves)
    };
    [
        chart("Largest error at any node", Axis::log("m").range(1e-7, 1e3), |at| {
            at.largest_error_m
        })
        .level(1e-3, "1 mm"),
        chart("Mean-square deviation from C-BLUE", Axis::log("m²").range(1e-12, 1e6), |at| {
            at.msd_m2
        }),
        chart("Norm of the mean gradient", Axis::log("1/m").range(1e-9, 1e3), |at| {
            at.gradient_norm_per_m
        }),
        chart("Disagreement between nodes", Axis::log("m").range(1e-8, 1e4), |at| {
            at.disagreement_m
        }),
    ]
}

//! The experiment's report.

use gratdiff_plot::{Axis, LineChart, Map, Page, Series, Table, Tone};
use gratdiff_simulator::reproduce::{
    Answer, CODE_SIGMA_M, EpochResult, Errors, LINKS_DOWN, LeanRuns, MASK_DEG, Method, Model,
    PHASE_SIGMA_M, Results, Scene, TROUBLED_ROUNDS, WARM_SIGMA_M, Weights,
};

use super::claims::{self, PAPER_DIFFERENCE_M};
use super::figures::{self, Runs, colour};

/// `lean` has the lean rounds on each [`Model`].
pub fn page(scene: &Scene, results: &Results, lean: &[LeanRuns; 2], sources: &str) -> Page {
    let mut page = Page::new("GraT-Diff: the paper's experiment");
    page.lead(&format!(
        "{} stations, {} links, {} satellites, {} epochs. {sources} The observations are simulated: \
         code with {CODE_SIGMA_M} m and phase with {PHASE_SIGMA_M} m of noise above {MASK_DEG}°, seed {}.",
        results.stations,
        results.links,
        results.satellites.len(),
        results.epochs.len(),
        results.settings.seed,
    ));
    headline(&mut page, results);
    network(&mut page, scene, results);
    accuracy(&mut page, results);
    for model in [Model::Paper, Model::Service] {
        convergence(&mut page, results, model, &lean[model as usize]);
    }
    failures(&mut page, results);
    page
}

fn headline(page: &mut Page, results: &Results) {
    let to_1_mm = |method| {
        figures::rounds(results.paper_model.of(method).and_then(|one| one.cold.trace.to_1_mm))
    };
    let difference_m = results
        .largest_difference_m(|epoch| &epoch.curvature)
        .max(results.largest_difference_m(|epoch| &epoch.overlay));
    page.tiles([
        (
            format!("{difference_m:.1e} m"),
            "largest difference of the curvature rule from the central solution",
            Tone::Plain,
        ),
        (to_1_mm(Method::OVERLAY), "rounds to 1 mm: curvature rule on the overlay", Tone::Plain),
        (to_1_mm(Method::CURVATURE), "rounds to 1 mm: curvature rule on the graph", Tone::Plain),
        (
            to_1_mm(Method::PAPER),
            "rounds to 1 mm: the paper's scalar rule on the graph",
            Tone::Plain,
        ),
    ]);
    let mut table = Table::new(["", "The paper", "This run", "Borne out"]);
    for claim in claims::all(results) {
        let (tone, verdict) = match claim.holds {
            Some(true) => (Tone::Good, "yes"),
            Some(false) => (Tone::Bad, "no"),
            None => (Tone::Plain, ""),
        };
        table.toned_row(tone, [claim.subject, claim.paper, &claim.here, verdict]);
    }
    page.heading("Beside the paper").add(table).paragraph(&format!(
        "* Extrapolated from the second half of a run that ended at {} rounds; the true figure is \
         likely higher.",
        figures::grouped(results.settings.most_rounds)
    ));
}

fn network(page: &mut Page, scene: &Scene, results: &Results) {
    let (diameter, radius) = (results.extent.diameter, results.extent.radius);
    let mut map = Map::new(format!("The graph: diameter {diameter}, radius {radius}"));
    for (name, site_m) in scene.graph.nodes().iter().zip(&scene.sites_m) {
        map.station(name, site_m, Tone::Plain);
    }
    scene.graph.links().for_each(|(a, b)| map.link(&scene.sites_m[a], &scene.sites_m[b]));
    let eps = format!("eps over {} rounds", results.settings.window);
    let mut table = Table::new(["Schedule", "Layers", &eps, "eps per round", "Messages per round"]);
    let mut loss = LineChart::new(
        "Training loss: the mean square entry of the product less the average",
        Axis::linear("iteration"),
        Axis::log("loss"),
    );
    for schedule in &results.schedules {
        let summary = &schedule.summary;
        table.row([
            schedule.weights.label().to_owned(),
            summary.window.to_string(),
            format!("{:.4}", schedule.eps_over_learned_window),
            format!("{:.4}", summary.eps_per_round),
            format!("{:.0}", summary.messages_per_round),
        ]);
        if !schedule.training_loss.is_empty() {
            let points = (1..).map(f64::from).zip(schedule.training_loss.iter().copied());
            loss = loss.series(
                Series::line(schedule.weights.label(), points)
                    .colour(colour(Some(schedule.weights))),
            );
        }
    }
    page.heading("Graph and schedules").add(map).add(loss).add(table);
    page.paragraph(
        "The overlay ignores the graph: it is for networks in which any node can reach any other.",
    );
}

fn accuracy(page: &mut Page, results: &Results) {
    let by_epoch = |value: &dyn Fn(&EpochResult) -> f64| -> Vec<(f64, f64)> {
        (1..).map(f64::from).zip(results.epochs.iter().map(value)).collect()
    };
    let epochs = || Axis::linear("epoch").range(0.5, results.epochs.len() as f64 + 0.5);
    let against_truth = |title: &str, value: fn(&Errors) -> f64| {
        LineChart::new(title, epochs(), Axis::linear("m"))
            .half()
            .series(Series::line("C-BLUE", by_epoch(&|epoch| value(&epoch.central))).colour(7))
            .series(
                Series::dots(
                    "Curvature rule on the graph",
                    by_epoch(&|epoch| value(&epoch.curvature.errors)),
                )
                .colour(3),
            )
    };
    let against_central = |title: &str, value: fn(&Answer) -> f64| {
        let points = |of: fn(&EpochResult) -> &Answer| by_epoch(&|epoch| value(of(epoch)));
        LineChart::new(title, epochs(), Axis::log("m"))
            .half()
            .level(PAPER_DIFFERENCE_M, "5e-9 m")
            .all([
                Series::line("Curvature rule on the graph", points(|epoch| &epoch.curvature))
                    .colour(colour(Some(Weights::Learned))),
                Series::dots("on the overlay", points(|epoch| &epoch.overlay))
                    .colour(colour(Some(Weights::Overlay))),
            ])
    };
    let scalar = by_epoch(&|epoch| epoch.scalar_on_service_model.bias_difference_m);
    page.heading("Against the central solution").paragraph(
        "C-BLUE adjusts all stations' raw observations in one place. The nodes start cold and run \
         until they stop moving.",
    );
    page.columns([
        against_truth("Mean position error against the truth", |errors| errors.position_m),
        against_truth("Mean bias error against the truth", |errors| errors.bias_m),
        against_central("Largest position difference from C-BLUE", |one| one.position_difference_m),
        against_central("Largest bias difference from C-BLUE", |one| one.bias_difference_m)
            .series(Series::dots("Scalar rule, service's model", scalar).colour(0)),
    ]);
    page.add(mahalanobis(results));
}

fn mahalanobis(results: &Results) -> Table {
    let mut table = Table::new([
        "Epoch",
        "Mahalanobis distance: C-BLUE",
        "Curvature rule on the graph",
        "Difference",
        "Rounds",
    ]);
    for (number, epoch) in (1..).zip(&results.epochs) {
        let (central, ours) = (epoch.central.mahalanobis, epoch.curvature.errors.mahalanobis);
        table.row([
            format!("{number}"),
            format!("{central:.6}"),
            format!("{ours:.6}"),
            format!("{:.2e}", ours - central),
            epoch.curvature.rounds.to_string(),
        ]);
    }
    table
}

fn convergence(page: &mut Page, results: &Results, model: Model, lean: &LeanRuns) {
    let race = results.race(model);
    let setting = match model {
        Model::Paper => format!(
            "Positions are estimated and {} is held at zero, so a shift of all stations or of all \
             other biases is barely observable. The largest stable step sets a scalar rule's pace, \
             more than the mixing does.",
            results.satellites[0]
        ),
        Model::Service => {
            "Positions are known and no satellite is held fixed, so the mixing sets the pace."
                .to_owned()
        }
    };
    page.heading(&format!("Convergence on {}", model.label())).paragraph(&format!(
        "{setting} The condition number at epoch {} is {:.0}. Each step size μ or penalty ρ comes \
         from the same search, cold. A warm start is {WARM_SIGMA_M} m off; MB are megabytes sent by one node.",
        results.convergence_epoch, race.condition_number,
    ));
    let runs: Runs = |one| [&one.cold, &one.warm];
    let mut costs = figures::costs(race, runs);
    figures::add_lean(&mut costs, lean);
    page.add(costs).paragraph(&format!(
        "Lean rounds publish each block of the overlay once, and their bytes are whole messages. From \
         a warm start they round their terms, and end {:.2} mm from C-BLUE.",
        1e3 * lean.warm.error_m
    ));
    page.columns(figures::charts(race, runs));
}

fn failures(page: &mut Page, results: &Results) {
    let runs: Runs = |one| [&one.cold_with_failures, &one.warm_with_failures];
    for model in [Model::Paper, Model::Service] {
        page.heading(&format!("Link failures on {}", model.label()));
        if model == Model::Paper {
            page.paragraph(&format!(
                "In {:.0}% of rounds {:.0}% of the links are down, and every node falls back on lazy \
                 Metropolis weights over the rest, as in the paper. ADMM skips the links that are \
                 down. Each method is tuned anew.",
                100.0 * TROUBLED_ROUNDS,
                100.0 * LINKS_DOWN,
            ));
        }
        let race = results.race(model);
        page.add(figures::costs(race, runs)).columns(figures::charts(race, runs));
    }
}

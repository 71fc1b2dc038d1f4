//! A rover's results as one self-contained page.

use gratdiff_gnss::Vec3;
use gratdiff_plot::{Axis, LineChart, Page, Series, Table, Tone, seconds};

use super::Fractions;
use super::log::{Entry, Log};
use super::score::{Accuracy, HORIZONTAL_LIMIT_M, LONG_ARC_S, Score, error_from, minutes};

impl Log {
    /// The page for this log and its `score`.
    pub fn html(&self, score: &Score) -> String {
        let mut page = Page::new(&format!("Rover {}", score.station));
        let reference =
            if score.reference_known { "the true position" } else { "the solutions' median" };
        page.lead(&format!(
            "{} epochs in {} run(s), positioned with the broadcast corrections. Errors count from {reference}.",
            score.solved_epochs,
            score.runs.len()
        ));
        page.tiles(tiles(score));
        page.heading("Position");
        page.add(
            self.errors(score, "Horizontal error", |error_m| error_m.xy().norm())
                .level(100.0 * HORIZONTAL_LIMIT_M, "converged"),
        );
        page.add(self.errors(score, "Vertical error", |error_m| error_m.z.abs()));
        page.add(
            LineChart::new("Satellites", Axis::time(), Axis::linear("count"))
                .series(Series::line("used", self.points(|entry| Some(entry.satellites as f64))))
                .series(Series::line(
                    "fixed differences",
                    self.points(|entry| Some(entry.fix.map_or(0.0, |fix| fix.ambiguities as f64))),
                )),
        );
        if score.integerness.values().any(|counts| counts.wide_lanes > 0) {
            page.heading("Ambiguities").paragraph(
                "How far each arc of over 30 minutes ended from an integer. Without the right biases the dots would fill the chart evenly.",
            );
            page.columns([
                fractions(score, "Wide lanes", |arc| arc.wide_lane_cycles),
                fractions(score, "Narrow lanes", |arc| arc.narrow_lane_cycles),
            ]);
        }
        page.heading("Runs").add(runs(score));
        page.to_string()
    }

    /// A value at each epoch, with a gap where there is none and at each restart.
    fn points(&self, value: impl Fn(&Entry) -> Option<f64>) -> Vec<(f64, f64)> {
        let point = |entry: &Entry| {
            let (x, y) = (seconds(entry.time), value(entry).unwrap_or(f64::NAN));
            (entry.time == entry.started).then_some((x, f64::NAN)).into_iter().chain([(x, y)])
        };
        self.entries.iter().flat_map(point).collect()
    }

    fn errors(&self, score: &Score, title: &str, size_m: fn(Vec3) -> f64) -> LineChart {
        let error_m = error_from(score.reference_m);
        let centimetres = |position_m| (100.0 * size_m(error_m(position_m))).clamp(0.1, 300.0);
        LineChart::new(title, Axis::time(), Axis::log("cm").range(0.1, 300.0))
            .series(
                Series::line("float", self.points(|entry| Some(centimetres(entry.float_m)))).thin(),
            )
            .series(
                Series::line(
                    "fixed",
                    self.points(|entry| Some(centimetres(entry.fix?.position_m))),
                )
                .thin(),
            )
    }
}

fn tiles(score: &Score) -> Vec<(String, String, Tone)> {
    let horizontal = |accuracy: Option<Accuracy>| {
        accuracy.map_or("none".to_owned(), |accuracy| {
            format!("{:.1} cm", 100.0 * accuracy.horizontal_m)
        })
    };
    let wrong = if score.wrong_fixes > 0 { Tone::Warning } else { Tone::Plain };
    let tiles = [
        (minutes(score.median_convergence_s), "median convergence", Tone::Plain),
        (horizontal(score.float_after_convergence), "float, horizontal RMS", Tone::Plain),
        (minutes(score.median_first_fix_s), "median first fix", Tone::Plain),
        (horizontal(score.fixed), "fixed, horizontal RMS", Tone::Plain),
        (format!("{:.0}%", 100.0 * score.fix_rate), "of epochs fixed", Tone::Plain),
        (score.wrong_fixes.to_string(), "wrong fixes", wrong),
    ];
    tiles.map(|(value, meaning, tone)| (value, meaning.to_owned(), tone)).into()
}

fn fractions(score: &Score, title: &str, cycles: fn(&Fractions) -> Option<f64>) -> LineChart {
    let flagged = score.integerness.iter().filter(|(_, counts)| counts.wide_lanes > 0);
    let series = flagged.map(|(&system, _)| {
        let long = score.arcs.iter().filter(|arc| {
            arc.sat.system == system && arc.until.seconds_since(arc.since) > LONG_ARC_S
        });
        Series::dots(
            system.to_string(),
            long.filter_map(|arc| Some((seconds(arc.until), cycles(arc)?))),
        )
    });
    LineChart::new(title, Axis::time(), Axis::linear("cycles").range(-0.5, 0.5))
        .all(series)
        .level(0.25, "")
        .level(-0.25, "")
        .half()
}

fn runs(score: &Score) -> Table {
    let mut table = Table::new([
        "Start",
        "Epochs",
        "Convergence",
        "First fix",
        "Fixed epochs",
        "Wrong fixes",
        "Last error east, north, up (cm)",
    ]);
    for run in &score.runs {
        let [east, north, up] = (100.0 * run.last_error_m).into();
        table.row([
            run.started.to_string(),
            run.epochs.to_string(),
            minutes(run.convergence_s),
            minutes(run.first_fix_s),
            run.fixed_epochs.to_string(),
            run.wrong_fixes.to_string(),
            format!("{east:.1}, {north:.1}, {up:.1}"),
        ]);
    }
    table
}

//! `gratdiff schedule train`.

use anyhow::anyhow;
use clap::ValueEnum;
use gratdiff_schedules::learn::{self, Loss, Settings, TrainError};
use gratdiff_schedules::{Graph, Schedule};
use indicatif::{ProgressBar, ProgressStyle};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Norm {
    /// From the Frobenius norm on to the spectral norm, which eps measures
    Spectral,
    /// The paper's loss throughout
    Frobenius,
}

/// How to train.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// The number of layers; at least the graph's diameter
    #[arg(long, default_value_t = Settings::default().window, value_name = "ROUNDS")]
    window: usize,
    /// Make each layer (W + I) / 2, as the paper does for the scalar rule
    #[arg(long)]
    lazy: bool,
    /// What to minimise
    #[arg(long, default_value = "spectral", value_name = "NORM")]
    loss: Norm,
    /// Penalise negative eigenvalues with the nuclear-norm regulariser at this weight, such as 0.001
    #[arg(long, default_value_t = 0.0, value_name = "WEIGHT")]
    nuclear: f64,
    /// Drop links lighter than this
    #[arg(long, default_value_t = Settings::default().prune, value_name = "WEIGHT")]
    prune: f64,
    /// The number of steps
    #[arg(long, default_value_t = 1_000, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    iterations: u32,
    /// The seed of the first weights
    #[arg(long, default_value_t = Settings::default().seed)]
    seed: u64,
    /// Accept a window shorter than the diameter
    #[arg(long)]
    allow_short_window: bool,
}

/// Trains, with a progress bar on a terminal and ten lines in the log elsewhere.
pub fn run(masks: &[Graph], options: &Options) -> anyhow::Result<Schedule> {
    let settings = Settings {
        window: options.window,
        lazy: options.lazy,
        loss: match options.loss {
            Norm::Spectral => Loss::Spectral,
            Norm::Frobenius => Loss::Frobenius,
        },
        nuclear: options.nuclear,
        prune: options.prune,
        iterations: options.iterations as usize,
        seed: options.seed,
        allow_short_window: options.allow_short_window,
    };
    let total = u64::from(options.iterations);
    let style = ProgressStyle::with_template("training {wide_bar} {pos}/{len}  loss {msg}")?;
    let bar = ProgressBar::new(total).with_style(style);
    let trained = learn::train(masks, &settings, |loss| {
        bar.set_message(format!("{loss:.3e}"));
        bar.inc(1);
        if bar.is_hidden() && bar.position().is_multiple_of(total.div_ceil(10)) {
            tracing::info!("iteration {} of {total}: loss {loss:.3e}", bar.position());
        }
    });
    bar.finish_and_clear();
    trained.map_err(|error| match error {
        TrainError::ShortWindow { .. } => anyhow!("{error}, or give --allow-short-window"),
        error => error.into(),
    })
}

//! The experiment of the GraT-Diff paper (Zheng, Liu and Al-Naffouri), run through the agents' own
//! step rules.
//!
//! A [`Scene`] holds the graph and the geometry. [`run`] makes the schedules, simulates each epoch,
//! compares the nodes' final answers with the central solution, and races the methods on one epoch.

mod accuracy;
mod admm;
mod lean;
mod links;
mod methods;
mod model;
mod results;
mod scene;
mod solvers;
mod trace;
mod tuning;

use gratdiff_gnss::GpsTime;
use gratdiff_schedules::Disconnected;
use gratdiff_schedules::learn::TrainError;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::Serialize;

pub use accuracy::{Answer, Errors};
pub use lean::{LeanRun, LeanRuns, lean_runs};
pub use links::{LINKS_DOWN, TROUBLED_ROUNDS};
use methods::{Contender, Network};
pub use methods::{Method, Rule, Run, Weights};
use model::Problem;
pub use model::{CODE_SIGMA_M, MASK_DEG, Model, PHASE_SIGMA_M};
pub use results::{Convergence, EpochResult, Race, Results, ScheduleResult, VERSION};
pub use scene::{Scene, choose_sites};
pub use trace::{Cost, Sample, Trace};

/// How far each bias of a warm start lies from the central solution (one sigma).
pub const WARM_SIGMA_M: f64 = 0.02;
/// The paper shows convergence at its seventh epoch.
const SHOWN_EPOCH: usize = 7;

/// How to run the experiment.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Settings {
    /// The length of the learned schedules.
    pub window: usize,
    /// The most rounds of any one run.
    pub most_rounds: usize,
    /// The seed of the training, the observations and the failures.
    pub seed: u64,
}

/// Why the experiment cannot be run.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages say it")]
pub enum ExperimentError {
    #[error("only {count} satellites have an orbit and are seen by two stations from {start} on")]
    FewSatellites { count: usize, start: GpsTime },
    #[error("{station} sees too few satellites at {time} to fix its position")]
    Blind { station: String, time: GpsTime },
    #[error("at {0} the stations do not determine every satellite's bias; use more stations")]
    Undetermined(GpsTime),
    #[error(transparent)]
    Disconnected(#[from] Disconnected),
    #[error(transparent)]
    Schedule(#[from] TrainError),
}

struct Experiment {
    settings: Settings,
    /// For each epoch the paper's model and the service's.
    problems: Vec<[Problem; 2]>,
    /// In the order of [`Weights::ALL`].
    networks: Vec<Network>,
    /// The epoch of the race, from 0.
    shown: usize,
}

/// Runs the experiment, and tells `progress` of each part that is done. The result depends on the
/// scene and the settings alone.
pub fn run(
    scene: &Scene,
    settings: Settings,
    progress: impl Fn(&str) + Sync,
) -> Result<Results, ExperimentError> {
    let extent = scene.graph.extent()?;
    let experiment = Experiment::new(scene, settings)?;
    progress("schedules made and observations simulated");
    let (paper_model, service_model) = rayon::join(
        || experiment.race(Model::Paper, &progress),
        || experiment.race(Model::Service, &progress),
    );
    let step_size = service_model.of(Method::PAPER).and_then(|paper| paper.cold.parameter);
    let solve = |epoch: usize| {
        let result = experiment.solve(epoch, scene.skies[epoch].0, step_size.unwrap_or_default());
        progress(&format!("epoch {} solved", epoch + 1));
        result
    };
    Ok(Results {
        version: VERSION,
        settings,
        stations: scene.sites_m.len(),
        links: scene.graph.links().count(),
        extent,
        satellites: scene.satellites.iter().map(ToString::to_string).collect(),
        schedules: Weights::ALL.map(|weights| experiment.describe(weights)).into(),
        epochs: (0..scene.skies.len()).into_par_iter().with_max_len(1).map(solve).collect(),
        convergence_epoch: experiment.shown + 1,
        paper_model,
        service_model,
    })
}

/// A stream of random numbers of its own for each purpose.
fn random(seed: u64, stream: usize) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(stream as u64 + 1);
    random
}

impl Experiment {
    fn new(scene: &Scene, settings: Settings) -> Result<Self, ExperimentError> {
        let pose = |epoch, model| scene.problem(epoch, model, &mut random(settings.seed, epoch));
        let problem = |epoch| Ok([pose(epoch, Model::Paper)?, pose(epoch, Model::Service)?]);
        let problems: Vec<_> =
            (0..scene.skies.len()).map(problem).collect::<Result<_, ExperimentError>>()?;
        let build = |weights: &Weights| weights.build(&scene.graph, settings.window, settings.seed);
        let networks = Weights::ALL.par_iter().map(build).collect::<Result<_, _>>()?;
        Ok(Self { settings, shown: SHOWN_EPOCH.min(problems.len()) - 1, problems, networks })
    }

    fn contender(&self, method: Method, model: Model, epoch: usize) -> Contender<'_> {
        let network = &self.networks[method.weights.unwrap_or(Weights::LazyMetropolis) as usize];
        Contender {
            method,
            problem: &self.problems[epoch][model as usize],
            network,
            failures: None,
        }
    }

    fn describe(&self, weights: Weights) -> ScheduleResult {
        let Network { schedule, losses, .. } = &self.networks[weights as usize];
        let summary = schedule.summary();
        let eps_over_learned_window =
            if summary.exact { 0.0 } else { schedule.eps_over(self.settings.window) };
        ScheduleResult { weights, summary, eps_over_learned_window, training_loss: losses.clone() }
    }

    fn race(&self, model: Model, progress: &(impl Fn(&str) + Sync)) -> Race {
        let enter = |&method: &Method| {
            let convergence = self.converge(method, model);
            progress(&format!("{}: run on {}", method.label(), model.label()));
            convergence
        };
        Race {
            condition_number: self.problems[self.shown][model as usize].condition_number(),
            methods: Method::ALL.par_iter().with_max_len(1).map(enter).collect(),
        }
    }

    fn converge(&self, method: Method, model: Model) -> Convergence {
        let Settings { most_rounds, seed, .. } = self.settings;
        let sound = self.contender(method, model, self.shown);
        let size = sound.problem.size();
        let offset_m = model::normal(size, WARM_SIGMA_M, &mut random(seed, self.problems.len()));
        let warm_m = &sound.problem.central.biases_m + offset_m;
        let both_starts = |contender: Contender| {
            let cold = contender.run(&vec![0.0; size], contender.tune(most_rounds), most_rounds);
            let warm = contender.run(warm_m.as_slice(), cold.parameter, most_rounds);
            (cold, warm)
        };
        let failing = Contender { failures: Some(seed), ..sound };
        let ((cold, warm), (cold_with_failures, warm_with_failures)) =
            rayon::join(|| both_starts(sound), || both_starts(failing));
        Convergence { method, cold, warm, cold_with_failures, warm_with_failures }
    }

    fn solve(&self, epoch: usize, time: GpsTime, step_size: f64) -> EpochResult {
        let answer = |method, model| {
            accuracy::answer(
                &self.contender(method, model, epoch),
                step_size,
                self.settings.most_rounds,
            )
        };
        EpochResult {
            time: time.to_string(),
            central: accuracy::central_errors(&self.problems[epoch][Model::Paper as usize]),
            curvature: answer(Method::CURVATURE, Model::Paper),
            overlay: answer(Method::OVERLAY, Model::Paper),
            scalar_on_service_model: answer(Method::PAPER, Model::Service),
        }
    }
}

#[cfg(test)]
mod tests;

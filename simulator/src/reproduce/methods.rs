//! The methods that are compared, and their convergence on one epoch.

use gratdiff_schedules::learn::{self, Loss, Spectrum, TrainError};
use gratdiff_schedules::{Graph, Schedule, metropolis, overlay};
use serde::Serialize;

use super::admm::Admm;
use super::links::{Round, rounds};
use super::model::{CODE_SIGMA_M, Model, Problem};
use super::solvers::{Curvature, Scalar, Solver};
use super::trace::{Trace, follow};
use super::tuning;

/// The length of a trial that only has to show whether a step size is stable.
const TRIAL_ROUNDS: usize = 1_000;
/// A round of the curvature rule is dear, and it has no need of more.
const MOST_CURVATURE_ROUNDS: usize = 1_000;
/// How often a step that passed its trial but diverges in a long run is lowered.
pub const MOST_RETREATS: usize = 6;

/// How nodes step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    /// The paper's Algorithm 2.
    Scalar,
    /// Consensus ADMM.
    Admm,
    /// The curvature rule in double precision.
    Curvature,
    /// The curvature rule with curvatures in single precision, as agents send them.
    CurvatureF32,
}

/// Which schedule nodes mix by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Weights {
    LearnedLazy,
    Learned,
    LazyMetropolis,
    FmmcNonNegative,
    Fmmc,
    Overlay,
}

impl Weights {
    /// In the order of the variants.
    pub const ALL: [Self; 6] = [
        Self::LearnedLazy,
        Self::Learned,
        Self::LazyMetropolis,
        Self::FmmcNonNegative,
        Self::Fmmc,
        Self::Overlay,
    ];

    /// The name for people.
    pub fn label(self) -> &'static str {
        match self {
            Self::LearnedLazy => "learned, lazy",
            Self::Learned => "learned, not lazy",
            Self::LazyMetropolis => "lazy Metropolis",
            Self::FmmcNonNegative => "FMMC, non-negative",
            Self::Fmmc => "FMMC",
            Self::Overlay => "overlay",
        }
    }

    /// Makes the schedule, and the network that it runs on.
    pub(super) fn build(
        self,
        graph: &Graph,
        window: usize,
        seed: u64,
    ) -> Result<Network, TrainError> {
        let mut losses = Vec::new();
        let masks = std::slice::from_ref(graph);
        let schedule = match self {
            Self::LearnedLazy | Self::Learned => {
                let usual = learn::Settings { window, seed, ..learn::Settings::default() };
                // The lazy one is the paper's, and so has the paper's loss.
                let settings = match self {
                    Self::LearnedLazy => {
                        learn::Settings { lazy: true, loss: Loss::Frobenius, ..usual }
                    }
                    _ => learn::Settings { iterations: 2 * usual.iterations, ..usual },
                };
                learn::train(masks, &settings, |loss| losses.push(loss))?
            }
            Self::LazyMetropolis => metropolis::lazy(masks)?,
            Self::FmmcNonNegative => learn::fastest_mixing(graph, Spectrum::NonNegative)?,
            Self::Fmmc => learn::fastest_mixing(graph, Spectrum::Free)?,
            Self::Overlay => overlay::exact(graph.nodes().to_vec()),
        };
        let graph =
            if self == Self::Overlay { Graph::union(&schedule.masks()) } else { graph.clone() };
        Ok(Network { graph, schedule, losses })
    }
}

/// A schedule and the links under it.
pub struct Network {
    pub graph: Graph,
    pub schedule: Schedule,
    /// The loss of each iteration, if it was trained.
    pub losses: Vec<f64>,
}

/// A rule with its weights. ADMM has none, and uses every link of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[allow(missing_docs)]
pub struct Method {
    pub rule: Rule,
    pub weights: Option<Weights>,
}

#[allow(missing_docs)]
impl Method {
    /// The paper's own.
    pub const PAPER: Self = Self::new(Rule::Scalar, Weights::LearnedLazy);
    pub const CURVATURE: Self = Self::new(Rule::Curvature, Weights::Learned);
    pub const OVERLAY: Self = Self::new(Rule::Curvature, Weights::Overlay);
    pub const ADMM: Self = Self { rule: Rule::Admm, weights: None };
    pub const ALL: [Self; 9] = [
        Self::PAPER,
        Self::new(Rule::Scalar, Weights::LazyMetropolis),
        Self::new(Rule::Scalar, Weights::FmmcNonNegative),
        Self::new(Rule::Scalar, Weights::Fmmc),
        Self::new(Rule::Scalar, Weights::Overlay),
        Self::ADMM,
        Self::CURVATURE,
        Self::OVERLAY,
        Self::new(Rule::CurvatureF32, Weights::Overlay),
    ];

    const fn new(rule: Rule, weights: Weights) -> Self {
        Self { rule, weights: Some(weights) }
    }

    /// The name for people.
    pub fn label(self) -> String {
        let weights = self.weights.map_or("", Weights::label);
        match self.rule {
            Rule::Scalar => format!("Scalar: {weights}"),
            Rule::Admm => "Consensus ADMM".to_owned(),
            Rule::Curvature => format!("Curvature: {weights}"),
            Rule::CurvatureF32 => format!("Curvature: {weights}, f32"),
        }
    }

    /// Whether it has a step size or penalty.
    pub fn is_tuned(self) -> bool {
        matches!(self.rule, Rule::Scalar | Rule::Admm)
    }
}

/// A method on one epoch and network.
#[derive(Clone, Copy)]
pub struct Contender<'a> {
    pub method: Method,
    pub problem: &'a Problem,
    pub network: &'a Network,
    /// The seed of the link failures, if links fail.
    pub failures: Option<u64>,
}

/// A run, and the step size μ or penalty ρ that it had.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Run {
    pub parameter: Option<f64>,
    #[serde(flatten)]
    pub trace: Trace,
}

impl<'a> Contender<'a> {
    /// The solver at `start`; the curvature rule has no use for the parameter.
    pub fn solver(&self, start: &[f64], parameter: f64) -> Box<dyn Solver + 'a> {
        match self.method.rule {
            Rule::Scalar => Box::new(Scalar::new(self.problem, start, parameter)),
            Rule::Admm => Box::new(Admm::new(self.problem, &self.network.graph, start, parameter)),
            Rule::Curvature => Box::new(Curvature::<f64>::new(self.problem, start)),
            Rule::CurvatureF32 => Box::new(Curvature::<f32>::new(self.problem, start)),
        }
    }

    pub fn rounds(&self) -> impl Iterator<Item = Round<'a>> + use<'a> {
        rounds(&self.network.graph, &self.network.schedule, self.failures)
    }

    pub fn most_rounds(&self, asked: usize) -> usize {
        match self.method.rule {
            Rule::Scalar | Rule::Admm => asked,
            Rule::Curvature => asked.min(MOST_CURVATURE_ROUNDS),
            // More rounds do not mend rounding.
            Rule::CurvatureF32 if self.failures.is_none() => {
                asked.min(self.network.schedule.layers.len())
            }
            Rule::CurvatureF32 => asked.min(MOST_CURVATURE_ROUNDS / 10),
        }
    }

    fn trace(&self, start: &[f64], parameter: f64, most: usize) -> Trace {
        follow(
            self.problem,
            &mut *self.solver(start, parameter),
            self.rounds(),
            self.most_rounds(most),
        )
    }

    /// The step size or penalty under which the MSD falls fastest in a trial from a cold start.
    pub fn tune(&self, most: usize) -> Option<f64> {
        // No station's curvature exceeds the weight of a code observation.
        let stiffest = CODE_SIGMA_M.powi(-2);
        let guess = match self.method.rule {
            Rule::Scalar if self.problem.model == Model::Service => 0.0625 / stiffest,
            Rule::Scalar => 0.25 / stiffest,
            Rule::Admm => stiffest / 8.0,
            Rule::Curvature | Rule::CurvatureF32 => return None,
        };
        // A short trial flatters large steps, so where runs converge each trial is a whole run, cut
        // only once an earlier one has won. Where they do not, the largest stable step is the best.
        let is_endless = self.method.rule == Rule::Scalar && self.problem.model == Model::Paper;
        let mut length = if is_endless { TRIAL_ROUNDS.min(most) } else { most };
        let cold = vec![0.0; self.problem.size()];
        let first_m2 = self.problem.central.biases_m.norm_squared();
        Some(tuning::search(guess, |value| {
            let trace = self.trace(&cold, value, length);
            if let Some(last) = trace.samples.last().filter(|_| !trace.diverged) {
                length = last.round;
            }
            -trace.rate_after(0.0, first_m2)
        }))
    }

    /// A full run.
    pub fn run(&self, start: &[f64], mut parameter: Option<f64>, most: usize) -> Run {
        let mut trace = self.trace(start, parameter.unwrap_or_default(), most);
        for _ in 0..MOST_RETREATS {
            let Some(value) = parameter
                .filter(|_| trace.diverged || (most > TRIAL_ROUNDS && trace.to_1_um.is_none()))
            else {
                break;
            };
            let lower = tuning::one_lower(value);
            (parameter, trace) = (Some(lower), self.trace(start, lower, most));
        }
        Run { parameter, trace }
    }
}

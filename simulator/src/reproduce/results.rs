//! What the experiment found: the content of `results.json`.

use gratdiff_schedules::{Extent, Summary};
use serde::Serialize;

use super::{Answer, Errors, Method, Model, Run, Settings, Weights};

/// The version of the layout of [`Results`].
pub const VERSION: u32 = 1;

/// Everything that was measured. The observations are simulated.
#[derive(Clone, Debug, Serialize)]
pub struct Results {
    /// [`VERSION`].
    pub version: u32,
    /// How it was run.
    pub settings: Settings,
    /// The number of stations.
    pub stations: usize,
    /// The number of links.
    pub links: usize,
    /// The graph's diameter and radius.
    #[serde(flatten)]
    pub extent: Extent,
    /// The satellites; the first is the reference.
    pub satellites: Vec<String>,
    /// Each schedule.
    pub schedules: Vec<ScheduleResult>,
    /// Each epoch's final answers.
    pub epochs: Vec<EpochResult>,
    /// The epoch on which convergence is compared, from 1.
    pub convergence_epoch: usize,
    /// The methods' convergence on the paper's model.
    pub paper_model: Race,
    /// Their convergence on the service's.
    pub service_model: Race,
}

/// Every method on one epoch of one model.
#[derive(Clone, Debug, Serialize)]
pub struct Race {
    /// The condition number of the network's curvature.
    pub condition_number: f64,
    /// In the order of [`Method::ALL`].
    pub methods: Vec<Convergence>,
}

/// A schedule's figures.
#[derive(Clone, Debug, Serialize)]
pub struct ScheduleResult {
    /// Which it is.
    pub weights: Weights,
    /// Its figures over its own window.
    #[serde(flatten)]
    pub summary: Summary,
    /// Its contraction over as many rounds as the learned window has.
    pub eps_over_learned_window: f64,
    /// The loss of each iteration, if it was trained.
    pub training_loss: Vec<f64>,
}

/// One epoch's final answers.
#[derive(Clone, Debug, Serialize)]
pub struct EpochResult {
    /// In GPS time.
    pub time: String,
    /// The errors of C-BLUE.
    pub central: Errors,

    /// The curvature rule with learned weights.
    pub curvature: Answer,
    /// The curvature rule on the overlay.
    pub overlay: Answer,
    /// The paper's method, the scalar rule with lazy learned weights, on the service's model and
    /// against that model's C-BLUE. On the paper's model it would take a million rounds.
    pub scalar_on_service_model: Answer,
}

/// How one method converges.
#[derive(Clone, Debug, Serialize)]
pub struct Convergence {
    /// The method.
    #[serde(flatten)]
    pub method: Method,
    /// From biases of zero.
    pub cold: Run,
    /// From the central solution plus noise.
    pub warm: Run,
    /// From biases of zero, while links fail.
    pub cold_with_failures: Run,
    /// From the central solution plus noise, while links fail.
    pub warm_with_failures: Run,
}

impl Results {
    /// The largest difference from C-BLUE of any position or bias, at any node and epoch.
    pub fn largest_difference_m(&self, of: impl Fn(&EpochResult) -> &Answer) -> f64 {
        let answers = self.epochs.iter().map(of);
        let differences_m =
            answers.flat_map(|one| [one.position_difference_m, one.bias_difference_m]);
        differences_m.max_by(f64::total_cmp).unwrap_or(0.0)
    }

    /// The race on a model.
    pub fn race(&self, model: Model) -> &Race {
        if model == Model::Paper { &self.paper_model } else { &self.service_model }
    }
}

impl Race {
    /// One method's convergence.
    pub fn of(&self, method: Method) -> Option<&Convergence> {
        self.methods.iter().find(|convergence| convergence.method == method)
    }
}

//! Sets a solver's final answer beside C-BLUE and the truth.

use gratdiff_gnss::Vec3;
use serde::Serialize;

use super::methods::{Contender, MOST_RETREATS};
use super::model::Problem;
use super::trace::largest_difference;
use super::tuning;

/// A run has settled when no bias moved further than this between two looks. The solver is not
/// told how near to C-BLUE it is.
const SETTLED_M: f64 = 1e-10;
const SCALAR_ROUNDS_A_LOOK: usize = 300;

/// A solution's errors against the truth, as the paper measures them.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Errors {
    /// The mean over stations of the length of the position's error, e_pos.
    pub position_m: f64,
    /// The mean absolute error of the biases, e_z.
    pub bias_m: f64,
    /// The Mahalanobis distance of the biases, d_M.
    pub mahalanobis: f64,
}

/// One method's final answer at one epoch.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Answer {
    /// The rounds that were run.
    pub rounds: usize,
    /// Whether it stopped moving before the limit on rounds.
    pub settled: bool,
    /// The errors against the truth, averaged over the nodes.
    #[serde(flatten)]
    pub errors: Errors,
    /// The largest distance of any station's position from that of C-BLUE.
    pub position_difference_m: f64,
    /// The largest difference of any bias at any node from that of C-BLUE.
    pub bias_difference_m: f64,
}

fn errors(problem: &Problem, biases_m: &[&[f64]], positions_m: &[Vec3]) -> Errors {
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    let truths = problem.stations.iter().map(|station| station.true_position_m);
    let pairs = biases_m.iter().flat_map(|z| z.iter().zip(&problem.true_biases_m));
    Errors {
        position_m: mean(
            positions_m.iter().zip(truths).map(|(at, truth)| (at - truth).norm()).collect(),
        ),
        bias_m: mean(pairs.map(|(value, truth)| (value - truth).abs()).collect()),
        mahalanobis: mean(biases_m.iter().map(|z| problem.mahalanobis(z)).collect()),
    }
}

/// The errors of C-BLUE.
pub fn central_errors(problem: &Problem) -> Errors {
    errors(problem, &[problem.central.biases_m.as_slice()], &problem.central.positions_m)
}

/// Runs from a cold start until the nodes stop moving. A step size that was tuned on another epoch
/// is lowered if it proves too large for this one.
pub fn answer(contender: &Contender, mut parameter: f64, most: usize) -> Answer {
    let mut answer = settle(contender, parameter, most);
    for _ in 0..MOST_RETREATS {
        if !contender.method.is_tuned() || answer.bias_difference_m < RAN_AWAY_M {
            break;
        }
        parameter = tuning::one_lower(parameter);
        answer = settle(contender, parameter, most);
    }
    answer
}

const RAN_AWAY_M: f64 = 1e3;

fn settle(contender: &Contender, parameter: f64, most: usize) -> Answer {
    let (problem, most) = (contender.problem, contender.most_rounds(most));
    let window = contender.network.schedule.layers.len();
    let look = if contender.method.is_tuned() { SCALAR_ROUNDS_A_LOOK } else { window };
    let mut solver = contender.solver(&vec![0.0; problem.size()], parameter);
    let mut biases_m = vec![0.0; problem.size() * problem.stations.len()];
    let (mut rounds, mut moved_m) = (0, 1.0);
    let mut network = contender.rounds();
    while rounds < most && (SETTLED_M..RAN_AWAY_M * 1e3).contains(&moved_m) {
        for round in network.by_ref().take(look.min(most - rounds)) {
            solver.advance(&round);
            rounds += 1;
        }
        let now_m = solver.estimates().concat();
        moved_m = largest_difference(&now_m, &biases_m);
        biases_m = now_m;
    }
    let biases_m: Vec<&[f64]> = biases_m.chunks(problem.size()).collect();
    let own = problem.stations.iter().zip(&biases_m);
    let positions_m: Vec<Vec3> = own.map(|(station, z)| station.position_m(z)).collect();
    let apart_m = positions_m.iter().zip(&problem.central.positions_m).map(|(a, b)| (a - b).norm());
    let central_m = problem.central.biases_m.as_slice();
    Answer {
        rounds,
        settled: moved_m < SETTLED_M,
        errors: errors(problem, &biases_m, &positions_m),
        position_difference_m: apart_m.max_by(f64::total_cmp).unwrap_or(0.0),
        bias_difference_m: biases_m
            .iter()
            .map(|z| largest_difference(z, central_m))
            .fold(0.0, f64::max),
    }
}

//! The paper's figures beside those of this run.

use gratdiff_simulator::reproduce::{Answer, EpochResult, Method, Race, Results, Rule, Weights};

use super::figures::{grouped, rounds};

/// The paper's largest difference of a bias from C-BLUE.
pub const PAPER_DIFFERENCE_M: f64 = 5e-9;

/// One comparison.
pub struct Claim {
    pub subject: &'static str,
    pub paper: &'static str,
    pub here: String,
    /// Whether this run bears the paper out, where that can be said.
    pub holds: Option<bool>,
}

pub fn all(results: &Results) -> Vec<Claim> {
    let mut claims = mixing(results);
    claims.extend(accuracy(results));
    claims.extend(convergence(results));
    claims
}

fn mixing(results: &Results) -> Vec<Claim> {
    let schedule = |weights| results.schedules.iter().find(|one| one.weights == weights);
    let eps = |weights| schedule(weights).map_or(f64::NAN, |one| one.eps_over_learned_window);
    let loss = schedule(Weights::LearnedLazy).and_then(|one| one.training_loss.last().copied());
    let [lazy, fmmc, metropolis] =
        [Weights::LearnedLazy, Weights::FmmcNonNegative, Weights::LazyMetropolis].map(eps);
    vec![
        Claim {
            subject: "Loss of the lazy learned schedule",
            paper: "1.77e-4",
            here: format!("{:.2e}", loss.unwrap_or(f64::NAN)),
            holds: None,
        },
        Claim {
            subject: "eps: lazy learned, non-negative FMMC, lazy Metropolis",
            paper: "0.68, 0.75, 0.86",
            here: format!("{lazy:.2}, {fmmc:.2}, {metropolis:.2}"),
            holds: Some(lazy < fmmc.min(metropolis)),
        },
    ]
}

fn accuracy(results: &Results) -> Vec<Claim> {
    let largest = |of: &dyn Fn(&EpochResult, &Answer) -> f64| {
        let both = results
            .epochs
            .iter()
            .flat_map(|epoch| [of(epoch, &epoch.curvature), of(epoch, &epoch.overlay)]);
        both.max_by(f64::total_cmp).unwrap_or(f64::NAN)
    };
    let position_m = largest(&|_, answer| answer.position_difference_m);
    let bias_m = largest(&|_, answer| answer.bias_difference_m);
    let distance =
        largest(&|epoch, answer| (answer.errors.mahalanobis - epoch.central.mahalanobis).abs());
    let scalar_m = results.largest_difference_m(|epoch| &epoch.scalar_on_service_model);
    let mut claims = vec![
        Claim {
            subject: "Largest difference from C-BLUE: position, bias",
            paper: "6.88e-9 m, 5e-9 m",
            here: format!("{position_m:.1e} m, {bias_m:.1e} m (curvature rule)"),
            holds: Some(position_m.max(bias_m) <= PAPER_DIFFERENCE_M),
        },
        Claim {
            subject: "Largest difference in Mahalanobis distance",
            paper: "3.42e-8",
            here: format!("{distance:.1e} (curvature rule)"),
            holds: Some(distance <= 3.42e-8),
        },
        Claim {
            subject: "The scalar rule reaches C-BLUE, service's model",
            paper: "not run",
            here: format!("within {scalar_m:.1e} m"),
            holds: None,
        },
    ];
    let last =
        results.paper_model.of(Method::PAPER).and_then(|paper| paper.cold.trace.samples.last());
    claims.extend(last.map(|last| Claim {
        subject: "The scalar rule reaches C-BLUE, paper's model",
        paper: "5e-9 m in 10,000 rounds",
        here: format!("{:.1e} m off after {} rounds", last.largest_error_m, grouped(last.round)),
        // A run cut short of the paper's length says nothing against it.
        holds: Some(last.largest_error_m <= 1e-6).filter(|&near| near || last.round == 10_000),
    }));
    claims
}

/// The scalar rule's rounds to 1 mm with learned weights, the better FMMC and lazy Metropolis.
fn learned_against_fixed(race: &Race, subject: &'static str, paper: &'static str) -> Claim {
    let cost = |weights| {
        race.of(Method { rule: Rule::Scalar, weights: Some(weights) })?.cold.trace.to_1_mm
    };
    let fmmc = [Weights::Fmmc, Weights::FmmcNonNegative]
        .into_iter()
        .filter_map(cost)
        .min_by_key(|cost| cost.rounds);
    let costs = [cost(Weights::LearnedLazy), fmmc, cost(Weights::LazyMetropolis)];
    let holds = match costs {
        [Some(learned), Some(fmmc), Some(metropolis)] => {
            Some(learned.rounds < fmmc.rounds.min(metropolis.rounds))
        }
        _ => None,
    };
    Claim { subject, paper, here: costs.map(rounds).join("; "), holds }
}

fn convergence(results: &Results) -> Vec<Claim> {
    let race = &results.paper_model;
    let cold = |method| rounds(race.of(method).and_then(|one| one.cold.trace.to_1_mm));
    let failing = results
        .service_model
        .of(Method::PAPER)
        .and_then(|one| one.cold_with_failures.trace.to_1_um);
    vec![
        learned_against_fixed(
            race,
            "Rounds to 1 mm: learned; FMMC; Metropolis, paper's model",
            "learned is fastest",
        ),
        learned_against_fixed(
            &results.service_model,
            "The same, service's model",
            "learned is fastest",
        ),
        Claim {
            subject: "Rounds to 1e-6 m under link failures, service's model",
            paper: "still converges",
            here: rounds(failing),
            holds: failing.filter(|cost| !cost.extrapolated).map(|_| true),
        },
        Claim {
            subject: "Rounds to 1 mm: ADMM; curvature rule on the graph; on the overlay",
            paper: "not run",
            here: [Method::ADMM, Method::CURVATURE, Method::OVERLAY].map(cold).join("; "),
            holds: None,
        },
    ]
}

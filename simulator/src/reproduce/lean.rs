//! The curvature rule in lean rounds: each block of the overlay is published once, rounded and packed.

use std::ops::Range;

use gratdiff_gnss::GpsTime;
use gratdiff_node_agent::diffusion::{Minimum, Term, mix, round_off_term};
use gratdiff_schedules::overlay;
use gratdiff_wire::lean::Lean;
use gratdiff_wire::round::{Body, Summary};
use gratdiff_wire::{Message, Round};
use serde::Serialize;

use super::model::{self, Problem, Station};
use super::{ExperimentError, Model, SHOWN_EPOCH, Scene, WARM_SIGMA_M, random};

/// One pass of the overlay.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct LeanRun {
    /// How many rounds it has.
    pub rounds: usize,
    /// The whole messages that one node sends, on average.
    pub bytes_per_node: usize,
    /// The largest difference of any bias from C-BLUE.
    pub error_m: f64,
}

/// Lean rounds on the epoch and the starts that the other methods have.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct LeanRuns {
    /// From biases of zero. Agents round nothing before their ambiguities have settled.
    pub cold: LeanRun,
    /// From the central solution plus noise, with terms rounded as agents round them.
    pub warm: LeanRun,
}

/// Runs lean rounds on one model.
pub fn lean_runs(scene: &Scene, model: Model, seed: u64) -> Result<LeanRuns, ExperimentError> {
    let shown = SHOWN_EPOCH.min(scene.skies.len()) - 1;
    let problem = scene.problem(shown, model, &mut random(seed, shown))?;
    let noise_m = model::normal(problem.size(), WARM_SIGMA_M, &mut random(seed, scene.skies.len()));
    let warm_m = &problem.central.biases_m + noise_m;
    Ok(LeanRuns {
        cold: run(&problem, &vec![0.0; problem.size()], |_, _| ()),
        warm: run(&problem, warm_m.as_slice(), round_off_term),
    })
}

fn message_bytes(body: Body, lean: Lean) -> usize {
    let sender = "NODE".parse().expect("it is a station's name");
    let round = Round::new(sender, GpsTime::default(), 0, body).in_form(lean);
    round.to_bytes().expect("a finite term of the experiment's size is a message").len()
}

fn run(problem: &Problem, start: &[f64], round_off: fn(&mut Term, usize)) -> LeanRun {
    let own = |station: &Station| {
        let point = station.own(start);
        Term { gradient: station.term.gradient_at(&point), point, ..station.term.cast() }
    };
    // A block's term stands at the place of its first member.
    let mut terms: Vec<Term> = problem.stations.iter().map(own).collect();
    let merges: Vec<_> = (0..terms.len()).map(|node| overlay::merges(terms.len(), node)).collect();
    let digest_bytes =
        message_bytes(Body::Request, Lean { confirms: Some([0; 16]), ..Lean::default() });
    let (rounds, mut bytes) = (merges[0].len(), 0);
    for round in 0..rounds {
        let firsts = merges.iter().enumerate().filter(|(node, own)| own[round][0].start == *node);
        for (first, blocks) in firsts.map(|(node, own)| (node, &own[round])) {
            for block in blocks {
                round_off(&mut terms[block.start], merges.len());
                let clocks = terms[block.start].clone();
                let tallies = vec![Default::default(); clocks.unknowns.len()];
                let summary = Summary { clocks, tallies, ..Summary::default() };
                bytes += message_bytes(Body::Summary(summary), Lean::default());
                bytes += digest_bytes * (block.len() - 1).min(2);
            }
            let total = blocks.iter().map(Range::len).sum::<usize>() as f64;
            let part = |block: &Range<usize>| (block.len() as f64 / total, &terms[block.start]);
            terms[first] = mix(&Vec::from_iter(blocks.iter().map(part)));
        }
    }
    let error_m = Minimum::of(&terms[0], 1.0).map_or(f64::INFINITY, |minimum| {
        let central_m = minimum.unknowns.iter().map(|one| problem.central.biases_m[one.0 as usize]);
        central_m.zip(&minimum.values).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    });
    LeanRun { rounds, bytes_per_node: bytes / terms.len(), error_m }
}

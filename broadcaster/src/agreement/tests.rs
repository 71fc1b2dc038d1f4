use gratdiff_wire::FaultKind;
use gratdiff_wire::solution::Withheld;

use super::*;
use crate::fixtures::{epoch, slow, solution};

fn outcome(solutions: Vec<Solution>) -> Result<Agreed, NoAgreement> {
    try_agree(
        &solutions.into_iter().map(Arc::new).collect::<Vec<_>>(),
        &AgreementSettings::default(),
    )
}

fn network(agents: usize) -> Vec<Solution> {
    (0..agents).map(solution).collect()
}

#[test]
fn equal_solutions_pass_unchanged() {
    let agreed = outcome(network(1000)).unwrap();
    assert_eq!((agreed.clocks, agreed.solutions.len()), (solution(0).clocks, 1000));
}

#[test]
fn offsets_are_removed_and_the_spread_raises_sigma() {
    let mut solutions = network(5);
    for (agent, solution) in solutions.iter_mut().enumerate() {
        solution.clocks.iter_mut().for_each(|clock| clock.clock_m += 0.7 * (agent as f64 - 2.0));
        solution.clocks[0].clock_m += 0.005 * (agent as f64 - 2.0);
    }
    // Without the offsets, this satellite's median would be another agent's than the others'.
    solutions[0].clocks.remove(3);
    solutions[1].clocks.remove(3);
    let agreed = outcome(solutions).unwrap();
    for (ours, truth) in agreed.clocks.iter().zip(solution(0).clocks) {
        assert!(ours.withheld.is_none() && (ours.clock_m - truth.clock_m).abs() < 1e-6, "{ours:?}");
    }
    assert!((agreed.clocks[0].sigma_m - 0.01f64.hypot(1.4826 * 0.005)).abs() < 1e-6);
    assert!((agreed.clocks[1].sigma_m - 0.01).abs() < 1e-6);
}

#[test]
fn one_liar_of_three_changes_nothing() {
    let lies: [fn(&mut Solution); 9] = [
        |s| s.clocks[2].clock_m += 3.0,
        |s| s.clocks.iter_mut().for_each(|clock| clock.clock_m += 500.0),
        |s| s.clocks.iter_mut().for_each(|clock| clock.clock_m = f64::NAN),
        |s| s.clocks.iter_mut().for_each(|clock| clock.sigma_m = 1e9),
        |s| s.clocks.iter_mut().for_each(|clock| clock.sigma_m = 0.0),
        |s| s.clocks.iter_mut().for_each(|clock| clock.withheld = Some(Withheld::Misfit)),
        |s| s.clocks[7].sat.prn = 60,
        |s| s.founded = epoch(-1_000_000),
        |s| Arc::make_mut(s.slow.as_mut().unwrap()).biases[0].phase[0].bias_m += 0.1,
    ];
    for (case, lie) in lies.into_iter().enumerate() {
        for liar in 0..3 {
            let mut solutions = network(3);
            solutions.iter_mut().for_each(|s| s.slow = Some(Arc::new(slow(&s.clocks, s.time))));
            let honest = outcome(solutions.clone()).unwrap();
            lie(&mut solutions[liar]);
            let agreed = outcome(solutions).unwrap();
            assert_eq!((agreed.clocks, agreed.slow), (honest.clocks, honest.slow), "lie {case}");
            let named: Vec<_> = agreed.faults.into_iter().map(|f| (f.kind, f.station)).collect();
            let expected =
                (case < 2).then(|| (FaultKind::FalseMessage, Some(solution(liar).station)));
            assert_eq!(named, Vec::from_iter(expected), "lie {case}");
        }
    }
}

#[test]
fn two_that_differ_withhold_that_satellite_alone() {
    let mut solutions = network(2);
    solutions[1].clocks[4].clock_m += 1.0;
    solutions[1].clocks[4].sigma_m = 100.0;
    let withheld: Vec<_> = outcome(solutions).unwrap().clocks.iter().map(|c| c.withheld).collect();
    assert_eq!(withheld[4], Some(Withheld::Disagreement));
    assert_eq!(withheld.iter().flatten().count(), 1);
}

#[test]
fn biases_of_one_agent_alone_are_not_taken() {
    let mut solutions = network(3);
    solutions[0].slow = Some(Arc::new(slow(&solutions[0].clocks, epoch(0))));
    assert_eq!(outcome(solutions).unwrap().slow, None);
}

#[test]
fn half_the_network_is_no_quorum_whatever_one_agent_claims() {
    let mut solutions = network(5);
    solutions[1..].iter_mut().for_each(|s| s.agents_heard = s.agents_configured / 2);
    assert_eq!(outcome(solutions), Err(NoAgreement::NoQuorum));
    assert_eq!(outcome(vec![solution(0), solution(0)]), Err(NoAgreement::TooFewAgents));
}

#[test]
fn an_even_split_on_the_orbits_publishes_nothing() {
    let mut solutions = network(4);
    solutions[2..].iter_mut().for_each(|solution| solution.orbit_id += 1);
    assert_eq!(outcome(solutions), Err(NoAgreement::Split));
}

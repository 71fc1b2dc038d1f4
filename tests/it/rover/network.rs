//! Rovers with the corrections of 100 simulated stations, of which they are none.

use std::sync::Arc;

use gratdiff::replay::pipeline::{Ingest, Observed, Service, StationEpoch};
use gratdiff_broadcaster::SsrSettings;
use gratdiff_ingest::model::ModelSettings;
use gratdiff_monitor::rover::{Log, Rover, RoverSettings, Score};
use gratdiff_node_agent::{AgentSettings, Lockstep, Roster};
use gratdiff_simulator::{Scenario, Simulation};

const ROVERS: usize = 8;
/// The service runs for 40 minutes before the rovers start. They then make two runs of 20 minutes.
const EPOCHS: usize = 160;
const ROVERS_START: usize = 80;
const ROVER_RUN_S: f64 = 1200.0;

fn simulate() -> Vec<Score> {
    let scenario = Scenario { stations: 100 + ROVERS, ..Scenario::default() };
    let interval_s = scenario.interval_s;
    let mut simulation = Simulation::new(scenario).unwrap();
    let stations: Vec<_> = simulation
        .stations()
        .iter()
        .map(|one| (one.name.clone(), Arc::new(one.info.clone()), one.position_m))
        .collect();
    let (users, network): (Vec<usize>, Vec<usize>) =
        (0..stations.len()).partition(|index| index % 13 == 6);
    let names: Vec<_> = network.iter().map(|&index| stations[index].0.clone()).collect();
    let roster = Arc::new(Roster::new(names.clone()).unwrap());
    let mut ingest = Ingest::new(&names, &roster, &ModelSettings::default());
    let agents = Lockstep::new(&AgentSettings::new(names[0].clone(), roster, interval_s));
    let mut service = Service::new(Box::new(agents), SsrSettings::new(interval_s));
    let settings = RoverSettings { restart_s: Some(ROVER_RUN_S), ..RoverSettings::default() };
    let user = |&index: &usize| {
        let name = &stations[index].0;
        (
            index,
            Rover::new(name.clone(), settings.clone(), simulation.products()),
            Log::new(name.clone()),
        )
    };
    let mut rovers: Vec<_> = users.iter().map(user).collect();
    for epoch in 0..EPOCHS {
        let step = simulation.next_epoch();
        let observed = |&index: &usize| StationEpoch {
            epoch: Some(step.epochs[index].clone()),
            info: stations[index].1.clone(),
            ..StationEpoch::default()
        };
        let products = Arc::new(simulation.products().clone());
        let observed = Observed {
            time: step.time,
            products,
            stations: network.iter().map(observed).collect(),
        };
        let solved = service.solve(ingest.model(observed)).unwrap();
        for (index, rover, log) in &mut rovers {
            step.ephemerides.iter().for_each(|one| rover.add_ephemeris(one.clone()));
            if epoch >= ROVERS_START {
                rover.push_corrections(&solved.batch.rtcm, step.time);
                log.add(&rover.solve(&step.epochs[*index], &stations[*index].1));
            }
        }
    }
    let score = |(index, rover, log): &(usize, Rover, Log)| {
        log.score(Some(stations[*index].2), rover.message_counts())
    };
    assert_eq!(network.len(), 100);
    rovers.iter().map(score).collect::<Option<_>>().unwrap()
}

#[test]
fn the_median_first_fix_comes_within_150_seconds() {
    let rovers = simulate();
    let runs: Vec<_> = rovers.iter().flat_map(|score| &score.runs).collect();
    let mut first_fixes_s: Vec<f64> =
        runs.iter().map(|run| run.first_fix_s.unwrap_or(f64::INFINITY)).collect();
    first_fixes_s.sort_by(f64::total_cmp);
    let fixed: usize = runs.iter().map(|run| run.fixed_epochs).sum();
    let wrong: usize = runs.iter().map(|run| run.wrong_fixes).sum();
    eprintln!("first fixes after {first_fixes_s:?} s; {wrong} of {fixed} fixed epochs are wrong");
    assert_eq!(runs.len(), 2 * ROVERS);
    assert!(first_fixes_s[ROVERS] <= 150.0 && 1000 * wrong <= fixed);
}

//! The real day in lean rounds. Agents without a station make the network large enough for groups.

use std::sync::Arc;

use gratdiff_gnss::StationName;
use gratdiff_gnss::sky::Sky;
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_node_agent::{AgentSettings, Central, Lockstep, Roster, Tuning};
use gratdiff_testkit::data;
use gratdiff_wire::FaultKind;

use super::day::{Day, INTERVAL_S};

fn stay_with_the_central_solver(day: &Day, hours: usize) {
    // They sort between the stations, so that each group has two or three of those.
    let relays = (0..14).map(|number| format!("{}-{number}", day.names[number % day.names.len()]));
    let relays = relays.map(|name| name.parse::<StationName>().unwrap());
    let roster = Arc::new(Roster::new(day.names.iter().cloned().chain(relays).collect()).unwrap());
    let mut central = Central::new(roster.stations(), Tuning::default());
    let mut agents =
        Lockstep::new(&AgentSettings::new(day.names[0].clone(), roster.clone(), INTERVAL_S));
    let settings = ModelSettings { systems: day.systems, ..ModelSettings::default() };
    let modeller = |name: &StationName| Modeller::new(name.clone(), settings.clone());
    let mut modellers: Vec<_> = day.names.iter().map(modeller).collect();
    let (mut differences_m, mut worst) = (Vec::new(), (0.0, String::new()));
    for moment in day.moments.iter().take(120 * hours) {
        let sky = Sky::at(moment.time, &moment.products, day.systems);
        let mut models = vec![None; roster.stations().len()];
        for (index, modeller) in modellers.iter_mut().enumerate() {
            let model = |epoch| modeller.model(epoch, &day.infos[index], &sky, &moment.products);
            models[roster.place(&day.names[index]).unwrap()] =
                moment.epochs[index].as_ref().map(model);
        }
        let ours = agents.solve(moment.time, models.clone());
        let mut faults = ours.iter().flat_map(|own| &own.faults);
        assert_eq!(faults.find(|fault| fault.kind == FaultKind::FalseMessage), None);
        let theirs = central.solve(moment.time, models);
        for (ours, theirs) in ours[0].clocks.iter().zip(&theirs[0].clocks) {
            if ours.sat == theirs.sat && ours.withheld.or(theirs.withheld).is_none() {
                let difference_m = (ours.clock_m - theirs.clock_m).abs();
                differences_m.push(difference_m);
                if difference_m > worst.0 {
                    worst = (difference_m, format!("{} at {}", ours.sat, moment.time));
                }
            }
        }
    }
    differences_m.sort_by(f64::total_cmp);
    let mm = [0.5, 0.99, 0.999]
        .map(|share| 1e3 * differences_m[(share * differences_m.len() as f64) as usize]);
    eprintln!(
        "{} clocks; median, 99% and 99.9%: {mm:.3?} mm; worst {worst:?}",
        differences_m.len()
    );
    assert!(differences_m.len() > 2000 * hours && worst.0 < 1e-3);
}

#[test]
fn a_real_day_stays_within_a_millimetre_of_the_central_solver_and_nobody_is_accused() {
    stay_with_the_central_solver(Day::real(&data!("")), 24);
}

//! Real days in lean rounds. Agents without a station make the network large enough for groups.

use std::collections::BTreeSet;
use std::sync::Arc;

use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_node_agent::{AgentSettings, Central, Lockstep, Models, Roster, Tuning};
use gratdiff_testkit::data;
use gratdiff_wire::{FaultKind, Solution, StationModel};

use super::day::{Day, INTERVAL_S};

/// The others sort between the stations, so that each group has only a few of those.
fn roster(day: &Day) -> Arc<Roster> {
    let count = day.names.len();
    let relays = (0..25 - count).map(|number| format!("{}-{number}", day.names[number % count]));
    let relays = relays.map(|name| name.parse::<StationName>().unwrap());
    Arc::new(Roster::new(day.names.iter().cloned().chain(relays).collect()).unwrap())
}

/// Runs some hours on models that `change` may alter, and gives who was taken for a liar.
fn run(
    day: &Day,
    hours: usize,
    change: impl Fn(&mut StationModel),
    mut watch: impl FnMut(GpsTime, Models, &Solution),
) -> BTreeSet<StationName> {
    let roster = roster(day);
    let mut agents =
        Lockstep::new(&AgentSettings::new(day.names[0].clone(), roster.clone(), INTERVAL_S));
    let settings = ModelSettings { systems: day.systems, ..ModelSettings::default() };
    let modeller = |name: &StationName| Modeller::new(name.clone(), settings.clone());
    let mut modellers: Vec<_> = day.names.iter().map(modeller).collect();
    let (mut named, mut published) = (BTreeSet::new(), 0);
    for moment in day.moments.iter().take(120 * hours) {
        let sky = Sky::at(moment.time, &moment.products, day.systems);
        let mut models = vec![None; roster.stations().len()];
        for (index, modeller) in modellers.iter_mut().enumerate() {
            let model = |epoch| modeller.model(epoch, &day.infos[index], &sky, &moment.products);
            models[roster.place(&day.names[index]).unwrap()] =
                moment.epochs[index].as_ref().map(model);
        }
        models.iter_mut().flatten().for_each(&change);
        let solutions = agents.solve(moment.time, models.clone());
        let faults = solutions.iter().flat_map(|own| &own.faults);
        let lies = faults.filter(|fault| fault.kind == FaultKind::FalseMessage);
        named.extend(lies.filter_map(|fault| fault.station.clone()));
        published += solutions[0].clocks.iter().filter(|clock| clock.withheld.is_none()).count();
        watch(moment.time, models, &solutions[0]);
    }
    assert!(published > 500 * hours, "{published}");
    named
}

#[test]
fn a_real_day_stays_within_a_millimetre_of_the_central_solver_and_nobody_is_accused() {
    let day = Day::real(&data!(""));
    let mut central = Central::new(roster(day).stations(), Tuning::default());
    let (mut compared, mut worst_m) = (0, 0.0_f64);
    let compare = |time, models, ours: &Solution| {
        for (ours, theirs) in ours.clocks.iter().zip(&central.solve(time, models)[0].clocks) {
            if ours.sat == theirs.sat && ours.withheld.or(theirs.withheld).is_none() {
                compared += 1;
                worst_m = worst_m.max((ours.clock_m - theirs.clock_m).abs());
            }
        }
    };
    assert_eq!(run(day, 24, |_| (), compare), [].into());
    eprintln!("{compared} clocks; {:.3} mm at most", 1e3 * worst_m);
    assert!(compared > 2000 * 24 && worst_m < 1e-3);
}

#[test]
fn nobody_is_accused_on_another_day_or_in_a_region_without_most_of_its_coordinates() {
    let data = data!("");
    let day = Day::read(&data, ["network-2015-121/input", "models"], "GR", 24.0);
    assert_eq!(run(&day, 24, |_| (), |_, _, _| ()), [].into());
    let region = Day::read(&data, ["region-2021-001/input", "models-2020"], "GRE", 24.0);
    let forget =
        |model: &mut StationModel| model.position_known &= model.station == region.names[0];
    assert_eq!(run(&region, 24, forget, |_, _, _| ()), [].into());
}

#[test]
fn wrong_coordinates_are_not_taken_for_a_lie() {
    for size_m in [0.1, 0.5] {
        let offset_m = Vec3::new(0.6, 0.0, -0.8) * size_m;
        let misplace = |model: &mut StationModel| {
            for track in model.tracks.iter_mut().filter(|_| model.station.as_str() == "BRST") {
                let error_m = track.line_of_sight.dot(&offset_m);
                (track.code_m, track.phase_m) = (track.code_m + error_m, track.phase_m + error_m);
            }
        };
        assert_eq!(run(Day::real(&data!("")), 3, misplace, |_, _, _| ()), [].into(), "{size_m}");
    }
}

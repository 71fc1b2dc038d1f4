//! Cycle slip detection against a simulation's truth, at intervals that the real days lack.

use gratdiff_gnss::sky::Sky;
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_simulator::{Scenario, Simulation};
use gratdiff_wire::FaultKind;

#[test]
fn unflagged_slips_are_found_at_any_interval_with_few_false_alarms() {
    for interval_s in [1.0, 5.0, 30.0, 120.0] {
        let slips_per_hour = 0.01 * 3600.0 / interval_s;
        let scenario = Scenario { stations: 3, interval_s, slips_per_hour, ..Scenario::default() };
        let mut simulation = Simulation::new(scenario).unwrap();
        let names = simulation.stations().iter().map(|station| station.name.clone());
        let mut modellers: Vec<_> =
            names.map(|name| Modeller::new(name, ModelSettings::default())).collect();
        let (mut tracks, mut slips, mut missed, mut false_alarms) = (0, 0, 0, 0);
        for _ in 0..200 {
            let mut step = simulation.next_epoch();
            let sky = Sky::at(step.time, simulation.products(), simulation.systems());
            for (index, epoch) in step.epochs.iter_mut().enumerate() {
                let signals = epoch.satellites.iter_mut().flat_map(|one| &mut one.signals);
                signals.for_each(|signal| signal.lost_lock = false);
                let info = &simulation.stations()[index].info;
                let model = modellers[index].model(epoch, info, &sky, simulation.products());
                for track in &model.tracks {
                    let slipped = step
                        .truth
                        .slips
                        .iter()
                        .any(|slip| (slip.station, slip.sat) == (index, track.sat));
                    let alarm = model.faults.iter().any(|fault| {
                        (fault.kind, fault.sat) == (FaultKind::CycleSlip, Some(track.sat))
                    });
                    tracks += 1;
                    slips += usize::from(slipped);
                    missed += usize::from(slipped && track.arc < model.time);
                    false_alarms += usize::from(alarm && !slipped);
                }
            }
        }
        eprintln!(
            "{interval_s} s: {missed} of {slips} missed, {false_alarms} false in {tracks} tracks"
        );
        assert!(slips > 100 && 20 * missed < slips && 2000 * false_alarms < tracks);
    }
}

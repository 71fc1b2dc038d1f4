//! Slips, clock jumps and gaps.

use gratdiff_gnss::observation::SignalObservation;
use gratdiff_gnss::{LIGHT_M_S, Sat};
use gratdiff_testkit::data;
use gratdiff_wire::FaultKind::{CycleSlip, DataGap, PhaseOutlier, ReceiverClockJump};

use super::day::Day;

#[test]
fn unflagged_slips_of_one_cycle_on_both_frequencies() {
    let slips = [
        ("BRST", "G21", 50.0),
        ("ZIMJ", "G31", 70.0),
        ("M0SE", "G21", 110.0),
        ("ROAP", "G26", 170.0),
    ];
    let outcome = Day::real(&data!("")).run(|scene| {
        for (station, sat, minutes) in slips {
            let (due, sat) = (scene.minutes >= minutes, sat.parse::<Sat>().unwrap());
            let satellites =
                scene.epoch(station).iter_mut().flat_map(|epoch| &mut epoch.satellites);
            let slip = |one: &mut SignalObservation| {
                one.phase_cycles = one.phase_cycles.map(|old| old + 1.0)
            };
            satellites
                .filter(|one| due && one.sat == sat)
                .flat_map(|one| &mut one.signals)
                .for_each(slip);
        }
    });
    for (station, sat, minutes) in slips {
        let found = |kind| outcome.named(kind, &format!("{station} {sat}")).contains(&minutes);
        assert!(found(CycleSlip) || found(PhaseOutlier), "{station} {sat}");
    }
    assert_eq!(outcome.accused(), [].into());
    outcome.is_harmless(None);
}

#[test]
fn millisecond_jumps_in_the_code_alone_and_in_both() {
    let outcome = Day::real(&data!("")).run(|scene| {
        let jump_m = f64::from(scene.minutes >= 80.0) * 1e-3 * LIGHT_M_S;
        scene.lengthen(|station, _, _, _| match station {
            "REUN" => (jump_m, 0.0),
            "M0SE" => (jump_m, jump_m),
            _ => (0.0, 0.0),
        });
    });
    for station in ["REUN", "M0SE"] {
        assert!(outcome.named(ReceiverClockJump, station).contains(&80.0), "{station}");
    }
    assert_eq!(outcome.accused(), [].into());
    assert!(outcome.is_harmless(None).availability > 0.999);
}

#[test]
fn an_hours_gap() {
    let outcome = Day::real(&data!("")).run(|scene| {
        if (60.0..120.0).contains(&scene.minutes) {
            *scene.epoch("M0SE") = None;
        }
    });
    assert!(outcome.named(DataGap, "M0SE").contains(&120.0) && outcome.ends_with("M0SE"));
    assert_eq!(outcome.accused(), [].into());
    outcome.is_harmless(None);
}

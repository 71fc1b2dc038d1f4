//! A whole day with the troubles of an ordinary live network, all at once.

use gratdiff_gnss::formats::sp3::Sp3;
use gratdiff_simulator::Scenario;
use gratdiff_wire::FaultKind;

use crate::live::{Live, Sent, largest, region};

const HOUR_S: f64 = 3600.0;
const INTERVAL_S: f64 = 5.0;
/// Each stream's interval and latency.
const STREAMS: [(f64, f64, f64); 7] = [
    (30.0, 0.1, 0.2),
    (1.0, 0.1, 0.3),
    (5.0, 2.0, 3.0),
    (15.0, 0.5, 1.5),
    (1.0, 0.1, 3.0),
    (30.0, 2.0, 3.0),
    (5.0, 1.0, 2.0),
];
/// The hour at which the caster goes down, and for how long. The second meets broadcast orbits.
const OUTAGES: [(f64, f64); 3] = [(2.5, 60.0), (8.0, 300.0), (16.25, 180.0)];
/// When each stream is back after the caster is.
const RECONNECTS_S: [f64; 7] = [0.0, 10.0, 0.0, 5.0, 5.0, 10.0, 0.0];

/// Files come out at 3, 9, 15 and 21 h. The first is cut in half and the third is missing, which each
/// leaves two hours that no file covers.
fn download(mut file: Sp3) -> Option<Sp3> {
    match file.epochs[0].0.calendar().hour {
        23 => {
            file.epochs.truncate(file.epochs.len() / 2);
            file.epochs.last_mut()?.1.truncate(8);
            Some(file)
        }
        11 => None,
        _ => Some(file),
    }
}

#[test]
fn nearly_every_epoch_with_data_is_published_and_no_correction_is_wrong() {
    let mut live = Live::new(Scenario { seed: 12, ..region(STREAMS.len(), INTERVAL_S) });
    live.download_orbits(download);
    for (place, (interval_s, least_s, most_s)) in STREAMS.into_iter().enumerate() {
        live.streams[place].interval_s = interval_s;
        live.delay(place..place + 1, least_s..most_s);
    }
    let (mut with_data, mut served, mut on_broadcast_orbits) = (0, 0, 0);
    let (mut latency_s, mut sigmas, mut code_m) = (0.0_f64, 0.0_f64, 0.0_f64);
    let mut last: Option<Sent> = None;
    for now_s in (0..86_400).step_by(INTERVAL_S as usize).map(f64::from) {
        for (place, reconnect_s) in RECONNECTS_S.into_iter().enumerate() {
            let holds = |&(hour, lasts_s): &(f64, f64)| {
                (0.0..lasts_s + reconnect_s).contains(&(now_s - hour * HOUR_S))
            };
            live.streams[place].is_up = !OUTAGES.iter().any(holds);
        }
        with_data +=
            live.streams.iter().any(|one| one.is_up && now_s % one.interval_s == 0.0) as u32;
        let sent = live.run(INTERVAL_S);
        if live.streams.iter().all(|one| one.is_up) {
            latency_s = latency_s.max(largest(&sent, |one| one.latency_s));
        }
        sigmas = sigmas.max(largest(&sent, |one| one.worst_sigmas));
        code_m = code_m.max(largest(&sent, |one| one.worst_code_m));
        let solutions = sent.iter().flat_map(|one| &one.agreed.solutions);
        for fault in solutions.flat_map(|solution| &solution.faults) {
            assert!(fault.kind != FaultKind::StationPosition, "{now_s} s: {fault}");
        }
        for one in sent.into_iter().filter(Sent::serves) {
            served += 1;
            on_broadcast_orbits += u32::from(one.agreed.orbit_id == 0);
            assert!(last.is_none_or(|last| last.agreed.founded == one.agreed.founded));
            last = Some(one);
        }
        for (hour, lasts_s) in OUTAGES {
            if now_s == hour * HOUR_S + lasts_s + 25.0 {
                let now = live.ground.simulation.next_time();
                assert!(
                    now.seconds_since(last.as_ref().unwrap().agreed.time) <= INTERVAL_S,
                    "{hour} h"
                );
            }
        }
    }
    eprintln!(
        "{served} of {with_data} epochs, {on_broadcast_orbits} on broadcast orbits, at most \
         {latency_s:.2} s late; worst errors: {sigmas:.1} sigma in phase, {code_m:.2} m in code"
    );
    assert!(f64::from(served) >= 0.995 * f64::from(with_data));
    assert!(f64::from(on_broadcast_orbits) * INTERVAL_S > 2.0 * HOUR_S);
    assert!(sigmas < 5.0 && code_m < 3.0 && latency_s < 3.5);
}

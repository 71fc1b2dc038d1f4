use std::path::Path;
use std::sync::Arc;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::solution::{LocalState, Residual, SatClock, Withheld};
use gratdiff_wire::{Fault, FaultKind, Solution};
use serde_json::{Value, json};

use super::*;

const MARKUP: &str = "<b>\"A&B\"</b>";

fn sat(name: &str) -> Sat {
    name.parse().unwrap()
}

/// G01 is always published, G02 never, and C01 only reported. NEW estimates its position and joins
/// at the tenth epoch; the other station is blamed at the fifth and sixth.
fn epoch(index: u32) -> Agreed {
    let time = GpsTime::from_week(1878, 30.0 * f64::from(index));
    let clock = |name, withheld| SatClock {
        sat: sat(name),
        clock_m: 5.0,
        sigma_m: 0.02,
        stations: 2,
        withheld,
    };
    let clocks = vec![clock("G01", None), clock("G02", Some(Withheld::TooFewStations))];
    let solution = |name: &str| {
        let (station, is_new) = (name.parse::<StationName>().unwrap(), name == "NEW");
        let fault = |kind, sat, size_m| Fault { kind, station: Some(station.clone()), sat, size_m };
        let mut faults = vec![fault(FaultKind::Geostationary, Some(sat("C01")), None)];
        if !is_new && (5..7).contains(&index) {
            faults.push(fault(FaultKind::StationPosition, None, Some(0.1 * f64::from(index))));
        }
        let local = LocalState {
            position_m: Vec3::new(4027881.438, 306998.68, 4919498.99),
            position_sigma_m: is_new.then_some(0.004),
            contributing: !is_new || index >= 10,
            zenith_delay_m: 2.4,
            zenith_sigma_m: 0.01,
            residuals: vec![
                Residual { sat: sat("G01"), code_m: -0.5, phase_m: 0.0078125 },
                Residual { sat: sat("G02"), code_m: 0.0, phase_m: 0.0 },
            ],
        };
        Arc::new(Solution {
            station: station.clone(),
            time,
            orbit_id: 0,
            founded: GpsTime::default(),
            agents_heard: 2,
            agents_configured: 2,
            clocks: clocks
                .iter()
                .map(|c| SatClock { clock_m: if is_new { 5.25 } else { 5.0 }, ..*c })
                .collect(),
            slow: None,
            convergence: Default::default(),
            local: Some(local),
            faults,
        })
    };
    let solutions = vec![solution(MARKUP), solution("NEW")];
    Agreed { time, clocks, solutions, ..Agreed::default() }
}

fn record(epochs: u32) -> Record {
    let mut recorder = Recorder::new(30.0);
    recorder.station(&"MUTE".parse().unwrap(), None);
    recorder.left_out(&"GONE".parse().unwrap(), "excluded");
    recorder.problem(FileError::new(Path::new(MARKUP), "cut short"));
    let news: usize =
        (0..epochs).map(|index| recorder.epoch(&epoch(index), &Batch::default()).len()).sum();
    assert_eq!(news, usize::from(epochs > 5));
    recorder.finish()
}

#[test]
fn the_terminal_says_what_was_used_what_was_not_and_why() {
    let expected = r#"Epochs      20 of 20 published, 2016-01-03T00:00:00 to 2016-01-03T00:09:30 GPS time, every 30 s
Stations    2 of 4 used: <b>"A&B"</b>, NEW
Estimated   NEW at 4027881.438 306998.680 4919498.990 m, sigma 0.004 m; used from 2016-01-03T00:05:00
Satellites  GPS       1 used,  1.0 at a time; phase residuals 7.8 mm
Streams     none: SSR needs broadcast ephemerides to correct, from navigation files
Left out    GONE: excluded
            G02: fewer than two settled stations see it
            C01: geostationary orbits are too poor to use
            MUTE: it has no usable observations in this span
Findings    <b>"A&B"</b>: the observations do not fit the station's coordinates or antenna
Files       <b>"A&B"</b>: cut short
"#;
    assert_eq!(record(20).summary.to_string(), expected);
}

#[test]
fn totals_stay_exact_while_the_history_stays_bounded() {
    let record = record(5000);
    assert!((300..=768).contains(&record.history.slots().count()));
    let summary: Value = serde_json::from_str(&record.summary_json().unwrap()).unwrap();
    for (pointer, expected) in [
        ("/version", json!(1)),
        ("/epochs_published", json!(5000)),
        ("/systems/0/code_residual_m", json!(0.5)),
        ("/convergence/largest_spread_m", json!(0.25)),
        ("/stations/3/epochs_used", json!(4990)),
        ("/stations/3/code_residual_m", json!(0.5)),
        ("/satellites/1/withheld", json!({"too_few_stations": 5000})),
        ("/findings/0/kind", json!("station_position")),
        ("/findings/0/epochs", json!(2)),
        ("/findings/1/epochs", json!(5000)),
    ] {
        assert_eq!(summary.pointer(pointer), Some(&expected), "{pointer}");
    }
}

#[test]
fn the_report_keeps_names_as_text_and_needs_no_other_file() {
    for epochs in [0, 1, 20] {
        let html = record(epochs).report_html(MARKUP);
        assert!(html.contains("&lt;b&gt;&quot;A&amp;B&quot;&lt;/b&gt;") && !html.contains(MARKUP));
        assert!(
            ["NaN", "<script", "src=", "href=\"http"].iter().all(|text| !html.contains(text)),
            "{epochs}"
        );
        assert_eq!(html.contains("station_position"), epochs == 20);
    }
}

#[test]
fn the_summary_says_when_users_positions_are_off_together() {
    let notes = |change: fn(&mut Solution)| {
        let (mut recorder, mut agreed) = (Recorder::new(30.0), epoch(12));
        agreed.solutions.iter_mut().for_each(|solution| change(Arc::make_mut(solution)));
        recorder.epoch(&agreed, &Batch::default());
        recorder.finish().summary.warnings.join("|")
    };
    assert_eq!(notes(|_| ()), "");
    let unanchored = notes(|one| one.local.as_mut().unwrap().position_sigma_m = Some(0.15));
    assert!(unanchored.contains("about 0.15 m, and users' positions share"), "{unanchored}");
    let shifted = notes(|one| {
        let kind = FaultKind::StationPosition;
        one.faults.push(Fault { kind, station: None, sat: None, size_m: Some(0.81) });
    });
    assert!(shifted.contains("shifted together by 0.8 m") && !shifted.contains('|'), "{shifted}");
}

use gratdiff_gnss::Systems;
use serde_json::Value;

use super::condition::overview;
use super::overview::State;
use super::report::{SatelliteState, StationState};
use super::{Overview, Report, page, terminal};
use crate::live::Trouble;
use crate::live::fixtures::{ago, context, epoch, name, published, solution};

fn shown(overview: &Overview) -> [String; 2] {
    [page::render(overview, &[]), terminal::render(overview)]
}

#[test]
fn a_trouble_degrades_the_state_and_stands_on_top_with_its_remedy() {
    let context = context(|_| {});
    assert_eq!(overview(&context).state, State::Starting);
    context.status.publish(published(0, 3, ago(0)));
    assert_eq!(overview(&context).state, State::Ready);

    for index in 0..30 {
        let subject = format!("<i>{index:02}");
        context.troubles.raise(Trouble::new("disk_full", subject, "No room.\x1b", "Free some."));
    }
    let degraded = overview(&context);
    let json: Value = serde_json::from_str(&degraded.to_json()).unwrap();
    assert_eq!((&json["state"], &json["ready"]), (&"degraded".into(), &true.into()));
    assert_eq!(json["troubles"][29]["remedy"], "Free some.");
    let [html, text] = shown(&degraded);
    for shown in [&html, &text] {
        let places = ["Degraded", "and 19 more: No room.", "Free some.", "stations contributing"]
            .map(|words| shown.find(words).expect(words));
        assert!(places.is_sorted() && shown.matches("Free some.").count() == 1, "{shown}");
    }
    assert!(!html.contains("<i>00") && !text.contains('\x1b'));
    assert!(html.find("<h2>Stations").unwrap() < html.find("<h2>Satellites").unwrap());
}

#[test]
fn a_satellite_is_corrected_only_if_it_went_out() {
    let context = context(|_| {});
    context.status.publish(published(0, 0, ago(0)));
    let report = overview(&context).report;
    assert_eq!((report.epoch.corrected, report.satellites.len()), (Some(0), 3));
    for satellite in report.satellites {
        assert_eq!(satellite.state, SatelliteState::Withheld);
        assert_eq!(satellite.reason.as_deref(), Some("no_ephemeris"));
    }
}

#[test]
fn a_stalled_station_shows_its_age_and_a_slow_one_stays_in() {
    let context = context(|_| {});
    let status = &context.status;
    for (station, epochs) in [("A", [(0, 91), (1, 90)]), ("B", [(30, 61), (60, 31)])] {
        status.stream(&name(station), |stream| stream.connected = true);
        for (second, age_s) in epochs {
            status.with_activity(|all| {
                let log = all.stream(&name(station));
                log.note_epoch(&epoch(second, &[1, 2]), Systems::GREC, ago(age_s), Some(1.0));
                all.note_solution(&solution(station, second, true), ago(age_s));
            });
        }
        status.solution(&solution(station, 85, false));
    }
    let Overview { report, streams, .. } = overview(&context);
    let [stalled, slow, _] = &report.stations[..] else { panic!("{report:?}") };
    assert_eq!((stalled.state, stalled.streaming), (StationState::NoObservations, false));
    assert!(stalled.age_s >= Some(90.0) && streams[0].age_s >= Some(90.0));
    assert_eq!((streams[0].outages, streams[0].latency_s), (1, None));
    assert_eq!((slow.state, slow.streaming), (StationState::Contributing, true));
    assert_eq!((streams[1].outages, streams[1].interval_s), (0, Some(30.0)));
}

#[test]
fn reports_open_across_releases() {
    let context = context(|_| {});
    context.status.publish(published(0, 3, ago(0)));
    let report: Report = serde_json::from_str(&overview(&context).to_json()).unwrap();
    let mut json: Value = serde_json::from_str(&report.to_json()).unwrap();
    let reopened = |json: &Value| serde_json::from_value::<Overview>(json.clone()).unwrap();
    assert!(terminal::render(&reopened(&json)).contains("Ready"));
    json["state"] = "something_new".into();
    assert_eq!(reopened(&json).state, State::Unknown);
}

#[test]
fn satellites_that_no_station_sees_are_not_counted() {
    let context = context(|_| {});
    context.status.publish(published(0, 2, ago(0)));
    let mut overview = overview(&context);
    let mut unseen = overview.report.satellites[2].clone();
    (unseen.name, unseen.reason) = ("G32".parse().unwrap(), Some("unseen".into()));
    overview.report.satellites.push(unseen);
    for shown in shown(&overview) {
        assert!(shown.contains("corrected, of 3 in view") && !shown.contains("G32"), "{shown}");
    }
}

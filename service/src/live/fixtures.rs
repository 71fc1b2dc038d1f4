//! A made-up process for the tests: stations A, B and C, and nothing running.

use std::sync::Arc;
use std::time::{Duration, Instant};

use gratdiff_broadcaster::Agreed;
use gratdiff_gnss::observation::{Epoch, SatObservation, SignalObservation};
use gratdiff_gnss::{GpsTime, Sat, Signal, StationName, System, Vec3};
use gratdiff_wire::Solution;
use gratdiff_wire::solution::{Convergence, LocalState, SatClock};

use super::context::{Context, Plan};
use super::status::Published;
use crate::config::{Config, Source, Station};

const SATELLITES: [u16; 3] = [1, 2, 3];

pub fn name(text: &str) -> StationName {
    text.parse().unwrap()
}

pub fn time(second: u32) -> GpsTime {
    GpsTime::from_week(2400, f64::from(second))
}

pub fn ago(seconds: u32) -> Instant {
    Instant::now() - Duration::from_secs(seconds.into())
}

pub fn context(change: impl FnOnce(&mut Config)) -> Arc<Context> {
    let station = |text| Station::new(name(text), Source::File("unused".into()));
    let mut config = Config { stations: ["A", "B", "C"].map(station).into(), ..Config::default() };
    change(&mut config);
    Context::new(Plan::everything(config)).unwrap()
}

/// Each trouble's cause and subject.
pub fn troubles(context: &Context) -> Vec<String> {
    let all = context.troubles.current().into_iter();
    all.map(|(one, _)| format!("{} {}", one.cause, one.subject).trim().into()).collect()
}

/// One GPS satellite, with code and phase on these bands.
pub fn epoch(second: u32, bands: &[u8]) -> Epoch {
    let signal = |&band| SignalObservation {
        code_m: Some(2e7),
        phase_cycles: Some(1e8),
        ..SignalObservation::empty(Signal::new(band, b'C'))
    };
    let (sat, signals) = (Sat::new(System::Gps, 1), bands.iter().map(signal).collect());
    Epoch { time: time(second), satellites: vec![SatObservation { sat, channel: None, signals }] }
}

fn clock(prn: u16) -> SatClock {
    let sat = Sat::new(System::Gps, prn);
    SatClock { sat, clock_m: 0.0, sigma_m: 0.01, stations: 3, withheld: None }
}

pub fn solution(station: &str, second: u32, has_observations: bool) -> Arc<Solution> {
    let local = LocalState {
        position_m: Vec3::new(4e6, 1e6, 4.8e6),
        position_sigma_m: None,
        contributing: true,
        zenith_delay_m: 2.4,
        zenith_sigma_m: 0.01,
        residuals: Vec::new(),
    };
    Arc::new(Solution {
        station: name(station),
        time: time(second),
        orbit_id: 0,
        founded: time(0),
        agents_heard: 3,
        agents_configured: 3,
        clocks: SATELLITES.map(clock).into(),
        slow: None,
        convergence: Convergence::default(),
        local: has_observations.then_some(local),
        faults: Vec::new(),
    })
}

/// An epoch with three sound clocks, of which so many went out.
pub fn published(second: u32, corrected: usize, at: Instant) -> Published {
    let agreed =
        Agreed { time: time(second), clocks: SATELLITES.map(clock).into(), ..Agreed::default() };
    Published {
        agreed,
        corrected: SATELLITES[..corrected].iter().map(|&prn| clock(prn).sat).collect(),
        withheld: Vec::new(),
        at,
        latency_s: None,
    }
}

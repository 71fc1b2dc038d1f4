//! Ten streams and a scripted caster, in virtual time.

use super::*;
use crate::Backoff;
use crate::error::Setback;

const STREAMS: usize = 10;
const STEP_S: f64 = 0.25;

type Answer = Result<(), (Setback, Option<Duration>)>;

/// Each attempt's time, stream and success. A connection ends when its stream would be refused.
fn attempts(until_s: f64, caster: impl Fn(f64, usize) -> Answer) -> Vec<(f64, usize, bool)> {
    let (start, mut host, mut log) = (Instant::now(), Host::default(), Vec::new());
    let mut streams = [(); STREAMS].map(|()| (Pace::new(Backoff::default(), start), false));
    for time_s in (0..(until_s / STEP_S) as u32).map(|step| f64::from(step) * STEP_S) {
        let now = start + Duration::from_secs_f64(time_s);
        for (stream, (pace, flows)) in streams.iter_mut().enumerate() {
            let answer = caster(time_s, stream);
            if *flows && answer.is_err() {
                *flows = false;
                pace.failed(&mut host, Setback::Ended, None, now);
            } else if !*flows && pace.due(&mut host, now).is_some_and(|due| due <= now) {
                *flows = answer.is_ok();
                log.push((time_s, stream, *flows));
                match answer {
                    Ok(()) => pace.admitted(&mut host, now),
                    Err((setback, asked)) => _ = pace.failed(&mut host, setback, asked, now),
                }
            }
        }
    }
    log
}

fn gaps_s(times_s: impl Iterator<Item = f64>) -> Vec<f64> {
    times_s.collect::<Vec<_>>().windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn after_an_outage_of_any_kind_and_length_all_streams_return_within_12_s() {
    for setback in [Setback::Unreachable, Setback::Busy, Setback::Login, Setback::Mountpoint] {
        for end_s in [101.0, 107.0, 160.0, 403.0, 3700.0] {
            let log = attempts(end_s + 12.0, |time_s, _| match time_s {
                _ if (100.0..end_s).contains(&time_s) => Err((setback, None)),
                _ => Ok(()),
            });
            let returned = log.iter().filter(|(time_s, _, flows)| *time_s > 100.0 && *flows);
            assert_eq!(returned.count(), STREAMS, "{setback:?} until {end_s}");
            if setback == Setback::Unreachable {
                continue;
            }
            let probes = log.iter().filter(|(time_s, _, flows)| *time_s > 101.0 && !flows);
            assert!(gaps_s(probes.map(|probe| probe.0)).iter().all(|&gap_s| gap_s >= 10.0));
            for stream in 0..STREAMS {
                let own = log.iter().filter(|attempt| attempt.1 == stream);
                assert!(gaps_s(own.map(|attempt| attempt.0)).iter().all(|&gap_s| gap_s >= 10.0));
            }
        }
    }
}

#[test]
fn dead_mountpoints_are_asked_for_rarely_and_hold_nobody_up() {
    for setback in [Setback::Unreachable, Setback::Busy, Setback::Mountpoint] {
        for end_s in (0..30).map(|step| 1000.0 + 7.0 * f64::from(step)) {
            let log = attempts(end_s + 24.0, |time_s, stream| match stream {
                _ if (600.0..end_s).contains(&time_s) => Err((setback, None)),
                0..4 => Err((Setback::Mountpoint, None)),
                _ => Ok(()),
            });
            let admitted = || log.iter().filter(|attempt| attempt.2).map(|attempt| attempt.0);
            assert_eq!(admitted().filter(|&time_s| time_s == 0.0).count(), 6);
            assert_eq!(admitted().filter(|&time_s| time_s >= end_s).count(), 6, "{setback:?}");
            let dead = log.iter().filter(|attempt| attempt.1 == 0 && attempt.0 < 600.0);
            let gaps_s = gaps_s(dead.map(|attempt| attempt.0));
            assert!(gaps_s[0] >= 10.0 && gaps_s[4..].iter().all(|&gap_s| gap_s >= 60.0));
        }
    }
}

#[test]
fn a_wrong_login_is_tried_once_a_minute_for_the_whole_caster() {
    let log = attempts(3600.0, |_, _| Err((Setback::Login, None)));
    let gaps_s = gaps_s(log[STREAMS - 1..].iter().map(|attempt| attempt.0));
    assert!(gaps_s[0] >= 10.0 && gaps_s[3..].iter().all(|&gap_s| gap_s == 60.0), "{gaps_s:?}");
}

#[test]
fn retry_after_holds_for_the_caster_unless_other_streams_flow() {
    let busy = Err((Setback::Busy, Some(Duration::from_secs(300))));
    let log = attempts(301.0, |time_s, _| if time_s < 1.0 { busy } else { Ok(()) });
    assert!(log.len() == 1 + STREAMS && log[1..].iter().all(|attempt| attempt.0 >= 300.0));
    let log = attempts(299.0, |time_s, stream| match stream {
        9 => busy,
        _ if (50.0..60.0).contains(&time_s) => Err((Setback::Unreachable, None)),
        _ => Ok(()),
    });
    assert_eq!(log.iter().filter(|attempt| attempt.1 == 9).count(), 1);
    assert_eq!(log.iter().filter(|(time_s, _, flows)| *time_s < 66.0 && *flows).count(), 18);
}

//! The exclusion of a faulty satellite, which every agent decides on the same sums.
//!
//! An excluded satellite is withheld and its ambiguities start again. The stations go on testing it
//! at a weight that leaves their other states alone, and it returns once it has fitted for a while.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_gnss::{GpsTime, Sat};
use serde::{Deserialize, Serialize};

use crate::blocks::network::{AGREEING, Clock, Network, steps};

/// The standard deviation that is added to the phase of an excluded satellite.
pub(crate) const ASIDE_SIGMA_M: f64 = 0.3;
/// How long a satellite must fit at two or more settled stations: as long as it has failed, within
/// these bounds. A wrong orbit can fit a pair of stations for an hour.
const PROBATION_S: f64 = 1200.0;
const MAX_PROBATION_S: f64 = 6.0 * 3600.0;
/// Out of sight for this long, a satellite is judged afresh. A wrong orbit is still wrong at the next pass.
const MEMORY_S: f64 = 86_400.0;
/// How many variances for each station the steps scatter if they contradict each other.
const CONTRADICTING: f64 = 4.0 * AGREEING;
/// The most that one station reports, in variances of its phase and in sigmas of its wide lane.
pub(super) const MAX_MISFIT: f32 = 10.0;
pub(super) const MAX_DRIFT: f32 = 2.5;

/// Whether the stations contradict each other on a satellite, or see one of its signals drift.
pub(crate) fn fails_tests(clock: &Clock) -> bool {
    let (evidence, stations) = (&clock.sums.evidence, f32::from(clock.stations()));
    let contradicted = clock.sums.surprised > (0.25 * stations).max(1.5)
        && steps(evidence).is_some_and(|(_, scatter, rounding)| {
            scatter - rounding > CONTRADICTING * f64::from(stations)
        });
    // Each bar lies above the most that one station can report.
    contradicted
        || evidence.misfit > 1.15 * MAX_MISFIT
        || evidence.drift.abs() > (1.8 * MAX_DRIFT).max(stations)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Exclusion {
    seen: GpsTime,
    /// How long it has been in view since it was first excluded with these orbits.
    in_view_s: f64,
    /// How much longer it must fit.
    left_s: f64,
    orbit_id: Option<u32>,
}

impl Exclusion {
    /// Takes in an epoch at which the satellite was in view.
    fn advance(&mut self, time: GpsTime, clock: &Clock, orbit_id: Option<u32>) {
        let elapsed_s =
            time.seconds_since(std::mem::replace(&mut self.seen, time)).clamp(0.0, 300.0);
        self.in_view_s += elapsed_s;
        if std::mem::replace(&mut self.orbit_id, orbit_id) != orbit_id {
            // New orbits may have mended it.
            (self.in_view_s, self.left_s) = (0.0, self.left_s.min(PROBATION_S));
        }
        if fails_tests(clock) {
            self.left_s = self.in_view_s.clamp(PROBATION_S, MAX_PROBATION_S);
        } else if clock.stations() >= 2 {
            self.left_s -= elapsed_s;
        }
    }
}

/// The excluded satellites.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Exclusions {
    excluded: BTreeMap<Sat, Exclusion>,
    /// Those that two stations held at the last epoch, for an agent that missed the failed test.
    reported: BTreeSet<Sat>,
}

impl Exclusions {
    pub fn holds(&self, sat: Sat) -> bool {
        self.has_excluded(sat) || self.reported.contains(&sat)
    }

    /// Whether the agent saw the test fail itself. A report that was passed on would never end.
    pub fn has_excluded(&self, sat: Sat) -> bool {
        self.excluded.contains_key(&sat)
    }

    /// Judges an epoch, and gives the satellites that fail its tests.
    pub fn judge(&mut self, time: GpsTime, network: &Network) -> Vec<Sat> {
        let mut failed = Vec::new();
        self.reported.clear();
        for clock in &network.clocks {
            if fails_tests(clock) {
                let first = Exclusion {
                    seen: time,
                    in_view_s: 0.0,
                    left_s: 0.0,
                    orbit_id: network.orbit_id,
                };
                self.excluded.entry(clock.sat).or_insert(first);
                failed.push(clock.sat);
            }
            if let Some(exclusion) = self.excluded.get_mut(&clock.sat) {
                exclusion.advance(time, clock, network.orbit_id);
            }
            self.reported.extend((clock.sums.evidence.sentenced > 1.5).then_some(clock.sat));
        }
        self.excluded.retain(|_, exclusion| {
            exclusion.left_s > 0.0 && time.seconds_since(exclusion.seen).abs() < MEMORY_S
        });
        failed
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::System;
    use gratdiff_wire::round::{Evidence, Tally};

    use super::*;
    use crate::blocks::network::agreed_jump_m;

    fn surprised_by(steps_m: &[f32]) -> Clock {
        let mut sums = Tally::default();
        for &size_m in steps_m {
            let (step_weight, step_m) = (2500.0, 2500.0 * size_m);
            let evidence =
                Evidence { step_weight, step_m, step_m2: step_m * size_m, ..Evidence::default() };
            let surprised = f32::from(size_m.abs() > 0.1);
            sums.add(
                1.0,
                &Tally { surprised, settled: 1.0 - surprised, evidence, ..Tally::default() },
            );
        }
        let sat = Sat::new(System::Gps, 1);
        Clock { sat, value_m: 0.0, variance_m2: 0.0, sums, withheld: None, jump_m: None }
    }

    #[test]
    fn probation_lasts_as_long_as_the_fault_did_unless_new_orbits_come() {
        let release_minute = |failing: i32, new_orbits: i32| {
            let mut exclusions = Exclusions::default();
            (0..).find(|&minute| {
                let steps_m = if minute <= failing { [-0.4, 0.0, 0.5] } else { [0.0; 3] };
                let (clocks, orbit_id) =
                    (vec![surprised_by(&steps_m)], Some((minute >= new_orbits).into()));
                let time = GpsTime::from_week(2000, 60.0 * f64::from(minute));
                exclusions.judge(time, &Network { clocks, orbit_id, ..Network::default() });
                !exclusions.holds(Sat::new(System::Gps, 1))
            })
        };
        let found =
            [(0, 9999), (90, 9999), (600, 9999), (600, 701)].map(|(a, b)| release_minute(a, b));
        assert_eq!(found, [20, 180, 960, 720].map(Some));
    }

    #[test]
    fn an_agent_that_missed_the_failed_test_follows_two_stations_and_not_one() {
        let (mut exclusions, mut clock) = (Exclusions::default(), surprised_by(&[0.0; 3]));
        for (sentenced, holds) in [(1.0, false), (2.0, true), (0.0, false)] {
            clock.sums.evidence.sentenced = sentenced;
            let network = Network { clocks: vec![clock.clone()], ..Network::default() };
            exclusions.judge(GpsTime::from_week(2000, 0.0), &network);
            assert_eq!(
                (exclusions.holds(clock.sat), exclusions.has_excluded(clock.sat)),
                (holds, false)
            );
        }
    }

    #[test]
    fn tells_a_jump_from_a_manoeuvre_and_from_a_slip() {
        let verdict = |steps_m: &[f32]| {
            let clock = surprised_by(steps_m);
            (agreed_jump_m(&clock.sums).is_some(), fails_tests(&clock))
        };
        assert_eq!(verdict(&[3.0, 3.02, 2.99]), (true, false));
        assert_eq!(verdict(&[3.0, 3.3, 2.8]), (false, true));
        assert_eq!(verdict(&[-0.4, 0.0, 0.5]), (false, true));
        assert_eq!(verdict(&[0.0, 0.9, 0.01]), (false, false));
        // Too large for the sums to tell: withheld for an epoch, and not blamed.
        assert_eq!(verdict(&[3000.0, 3000.0, 3000.01]), (false, false));
    }
}

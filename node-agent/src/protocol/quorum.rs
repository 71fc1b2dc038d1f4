//! Decides whether an epoch has a quorum, and lets stations that have long been dead stop weighing against it.
//!
//! This is dynamic voting. A station's absence is timed only over epochs that have a quorum, so a
//! minority never gives anyone up. Once the rest has given stations up, its quorum is counted among
//! those that are left, and only an epoch with that quorum takes one back.

use std::collections::BTreeMap;

use gratdiff_gnss::{GpsTime, StationName};
use serde::{Deserialize, Serialize};

use crate::blocks::timetable::LONGEST_INTERVAL_S;
use crate::{Roster, Tuning};

/// A station that has been absent this long is dead.
const DEAD_S: f64 = 3600.0;
/// Agents' timers differ. So from this long on, an epoch needs its quorum both with and without the station.
const DOUBTED_S: f64 = DEAD_S / 2.0;
/// Fewer agents than this give nobody up: one alone must never pass for the network.
const FEWEST_LEFT: u32 = 3;

/// The stations that no longer weigh against the quorum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeadStations {
    /// The last epoch with a quorum that this rests on.
    pub as_of: GpsTime,
    /// Sorted.
    pub stations: Vec<StationName>,
}

/// How many of the agents that weigh were in an epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attendance {
    pub heard: u32,
    pub weighing: usize,
}

impl Attendance {
    /// Whether more than the quorum of the network stands behind a solution.
    pub fn suffices(self, tuning: &Tuning) -> bool {
        f64::from(self.heard) > tuning.quorum * self.weighing as f64
            || self.heard as usize >= self.weighing
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Quorum {
    absent_s: BTreeMap<StationName, f64>,
    /// The last epoch that had a quorum.
    last: Option<GpsTime>,
    /// No epoch has ended without one since.
    #[serde(skip)]
    holds: bool,
}

impl Quorum {
    /// Takes an epoch's `agents`, one bit for each place, and gives the count by which it is judged.
    pub fn count(
        &mut self,
        time: GpsTime,
        roster: &Roster,
        agents: &[u8],
        tuning: &Tuning,
    ) -> Attendance {
        let is_heard =
            |place: usize| agents.get(place / 8).is_some_and(|b| b >> (place % 8) & 1 == 1);
        let heard =
            agents.iter().map(|byte| byte.count_ones()).sum::<u32>().min(roster.len() as u32);
        let all = Attendance { heard, weighing: roster.len() };
        let without = |quorum: &Self, limit_s: f64| {
            let places = quorum.absent_for(limit_s).filter_map(|station| roster.place(station));
            places.fold(all, |count, place| Attendance {
                heard: count.heard.saturating_sub(is_heard(place).into()),
                weighing: count.weighing - 1,
            })
        };
        // The other half is then no majority of any kind.
        let breaks_tie =
            |count: Attendance| 2 * count.heard as usize == count.weighing && all.suffices(tuning);
        let counts = [DEAD_S, DOUBTED_S].map(|limit_s| without(self, limit_s));
        let lacking =
            counts.into_iter().find(|&count| !count.suffices(tuning) && !breaks_tie(count));
        self.holds = lacking.is_none();
        if let Some(count) = lacking {
            return count;
        }
        let step_s = self.last.replace(time).map_or(0.0, |last| time.seconds_since(last));
        self.absent_s.retain(|station, _| roster.place(station).is_some_and(|at| !is_heard(at)));
        if (FEWEST_LEFT..roster.len() as u32).contains(&heard) {
            for (_, station) in roster.stations().iter().enumerate().filter(|one| !is_heard(one.0))
            {
                *self.absent_s.entry(station.clone()).or_default() +=
                    step_s.clamp(0.0, LONGEST_INTERVAL_S);
            }
        }
        without(self, DEAD_S)
    }

    fn absent_for(&self, limit_s: f64) -> impl Iterator<Item = &StationName> {
        self.absent_s.iter().filter(move |absent| *absent.1 >= limit_s).map(|absent| absent.0)
    }

    /// The stations that were not in the last epoch with a quorum.
    pub fn absent(&self) -> impl Iterator<Item = &StationName> {
        self.absent_s.keys()
    }

    /// Whether a peer must not hear this agent. One that was given up does not know it, and would
    /// count the agent towards a quorum of its own while those that gave it up go on elsewhere.
    pub fn shuns(&self, peer: &StationName) -> bool {
        !self.holds && self.absent_s.get(peer).is_some_and(|&absent_s| absent_s >= DOUBTED_S)
    }

    pub fn dead(&self) -> Option<DeadStations> {
        Some(DeadStations {
            as_of: self.last?,
            stations: self.absent_for(DEAD_S).cloned().collect(),
        })
    }

    /// Adopts what others decided while this agent had no quorum.
    pub fn learn(&mut self, dead: &DeadStations) {
        if !self.holds && Some(dead.as_of) > self.last {
            self.absent_s.retain(|_, absent_s| *absent_s < DEAD_S);
            self.absent_s.extend(dead.stations.iter().map(|station| (station.clone(), DEAD_S)));
            self.last = Some(dead.as_of);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;

    /// Ten agents, whose every epoch is of a minute.
    struct Ten {
        roster: Roster,
        agents: Vec<Quorum>,
        minute: u32,
    }

    impl Ten {
        fn new() -> Self {
            let names = (0..10).map(|place| format!("S{place}").parse().unwrap()).collect();
            let roster = Roster::in_order(names).unwrap();
            Self { roster, agents: vec![Quorum::default(); 10], minute: 0 }
        }

        /// Lets these sides run apart, and gives how many agents of each have a quorum in the end.
        fn run<const N: usize>(&mut self, minutes: u32, sides: [Range<usize>; N]) -> [usize; N] {
            let tuning = &Tuning::default();
            let mut with_quorum = [0; N];
            for _ in 0..minutes {
                self.minute += 1;
                let time = GpsTime::from_week(2000, 60.0 * f64::from(self.minute));
                let before = self.agents.clone();
                with_quorum = sides.clone().map(|side| {
                    let has_quorum = |&place: &usize| {
                        let name = &self.roster.stations()[place];
                        let heard =
                            side.clone().filter(|&at| at == place || !before[at].shuns(name));
                        let bits = heard.map(|at| 1_u16 << at).sum::<u16>().to_le_bytes();
                        self.agents[place].count(time, &self.roster, &bits, tuning).suffices(tuning)
                    };
                    side.clone().filter(has_quorum).count()
                });
            }
            with_quorum
        }
    }

    #[test]
    fn the_dead_weigh_for_an_hour_and_again_once_they_are_back() {
        for (minutes, expected) in [(59, [0, 0]), (62, [4, 0])] {
            let mut ten = Ten::new();
            ten.run(minutes, [0..6, 0..0]);
            assert_eq!(ten.run(1, [0..4, 4..6]), expected);
            assert_eq!(ten.run(2, [0..10, 0..0]), [10, 0]);
            assert_eq!(ten.run(1, [0..4, 4..10]), [0, 6]);
        }
    }

    #[test]
    fn a_minority_gives_nobody_up_and_cannot_use_deserters() {
        let mut ten = Ten::new();
        assert_eq!(ten.run(600, [0..6, 6..10]), [6, 0]);
        // The second side is now six of ten, but the first is most of those that weigh.
        ten.run(1, [0..4, 4..6, 6..10]);
        assert_eq!(ten.run(600, [0..4, 4..10]), [4, 0]);
    }

    #[test]
    fn half_of_those_that_weigh_will_do_within_a_majority_of_all() {
        let mut ten = Ten::new();
        ten.run(62, [0..6, 0..0]);
        assert_eq!(ten.run(1, [0..3, 3..6]), [0, 0]);
        assert_eq!(ten.run(2, [0..3, 3..10]), [0, 7]);
    }

    #[test]
    fn no_fewer_than_three_are_left() {
        let mut ten = Ten::new();
        for living in [6, 4, 3, 2] {
            assert_eq!(ten.run(200, [0..living, 0..0]), [living, 0]);
        }
        assert_eq!(ten.run(1, [0..1, 1..2]), [0, 0]);
    }

    #[test]
    fn only_newer_word_is_adopted_and_only_without_a_quorum() {
        let mut ten = Ten::new();
        ten.run(62, [0..6, 0..0]);
        let earlier = ten.agents[0].dead().unwrap();
        ten.agents[3] = Quorum::default();
        assert_eq!(ten.run(1, [0..4, 0..0]), [3, 0]);
        ten.agents[3].learn(&earlier);
        assert_eq!(ten.run(1, [0..4, 0..0]), [4, 0]);
        ten.run(1, [0..10, 0..0]);
        ten.run(1, [0..4, 4..10]);
        ten.agents.iter_mut().for_each(|agent| agent.learn(&earlier));
        assert_eq!(ten.run(1, [0..4, 4..10]), [0, 6]);
    }
}

//! Keeps the broadcast ephemerides of many stations as one set.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Motion;
use super::accuracy::broadcast_sigma_m;
use super::health::Voter;
use super::issue::{Issue, Origin};
use super::validity::longest_lead_s;
use crate::ephemeris::{BroadcastOrbit, Ephemeris, NavMessage};
use crate::{GpsTime, Sat, StationName};

/// No ephemeris applies further than this from its reference time.
const REACH_S: f64 = 4.0 * 3600.0;
/// A fade starts this long after the usual transmission, when every station has the ephemeris.
const FADE_DELAY_S: f64 = 120.0;
const FADE_S: f64 = 300.0;
/// No two ephemerides of a satellite with reference times this near have the same IOD.
const UNIQUE_IOD_S: f64 = 3.0 * 3600.0;
/// The most ephemerides kept of one satellite: two months of Galileo's.
const MAX_ISSUES: usize = 20_000;

/// The broadcast ephemerides. Where copies of one differ, the majority of the receivers holds.
#[derive(Clone, Debug, Default)]
pub struct Ephemerides {
    issues: Arc<BTreeMap<Sat, Arc<Vec<Issue>>>>,
    /// How many files were added.
    files: u64,
}

/// An upload's reference time is a few seconds before that of the ephemeris it replaces.
fn slot(reference_time: GpsTime) -> GpsTime {
    reference_time.rounded_to(300.0)
}

fn recency(ephemeris: &&Ephemeris) -> (GpsTime, GpsTime) {
    (slot(ephemeris.reference_time), ephemeris.available_from())
}

fn fade_start(ephemeris: &Ephemeris) -> GpsTime {
    ephemeris.usual_transmission().plus_seconds(FADE_DELAY_S).max(ephemeris.available_from())
}

impl Ephemerides {
    /// Adds an ephemeris as a stream brings it: its health replaces that of earlier copies.
    ///
    /// Gives `false` if it was refused as impossible.
    pub fn insert(&mut self, ephemeris: Ephemeris) -> bool {
        self.add(ephemeris, Origin::Latest)
    }

    /// Adds the records of a navigation file. Their majority decides a health that no stream gives.
    pub fn add_logged(&mut self, ephemerides: impl IntoIterator<Item = Ephemeris>) {
        self.files += 1;
        for ephemeris in ephemerides {
            self.add(ephemeris, Origin::File(self.files));
        }
    }

    /// Adds an ephemeris from a named stream. Each stream has one vote on its numbers and on the
    /// satellite's health, and can change the latter.
    ///
    /// Gives `false` if it was refused as impossible, or the stream had brought the same before.
    pub fn insert_from(&mut self, voter: Voter<StationName>, ephemeris: Ephemeris) -> bool {
        let voter = match voter {
            Voter::Station(name) => Voter::Station(Some(name)),
            Voter::Ruling(name) => Voter::Ruling(Some(name)),
        };
        !self.issue(&ephemeris).is_some_and(|issue| issue.has(&voter, &ephemeris))
            && self.add(ephemeris, Origin::Stream(voter))
    }

    fn add(&mut self, mut copy: Ephemeris, origin: Origin) -> bool {
        if !copy.is_plausible() {
            return false;
        }
        copy.transmitted = copy.credible_transmission();
        let issues = Arc::make_mut(Arc::make_mut(&mut self.issues).entry(copy.sat).or_default());
        if issues.len() > MAX_ISSUES {
            issues.remove(0);
        }
        let key = Issue::key_of(&copy);
        let place = issues.binary_search_by_key(&key, |issue| issue.key).unwrap_or_else(|place| {
            issues.insert(place, Issue::new(key));
            place
        });
        issues[place].count(&copy, origin);
        true
    }

    fn issue(&self, copy: &Ephemeris) -> Option<&Issue> {
        let issues = self.issues.get(&copy.sat)?;
        issues.get(issues.binary_search_by_key(&Issue::key_of(copy), |issue| issue.key).ok()?)
    }

    /// Whether users can have this ephemeris under its IOD. They cannot if more receivers give the
    /// same numbers another IOD or time, if that IOD is given to other numbers too, if one receiver
    /// contradicts several, or if no satellite can send its reference time.
    pub fn has_true_iod(&self, ephemeris: &Ephemeris) -> bool {
        let near = self.within(ephemeris.sat, ephemeris.reference_time, UNIQUE_IOD_S);
        self.issue(ephemeris).is_some_and(|issue| issue.has_true_iod(near))
    }

    /// Whether more than one stream or file has brought it.
    pub fn is_confirmed(&self, ephemeris: &Ephemeris) -> bool {
        self.issue(ephemeris).is_some_and(|issue| issue.confirms(ephemeris))
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.issues.is_empty()
    }

    /// The satellites that have any, sorted.
    pub fn satellites(&self) -> impl Iterator<Item = Sat> {
        self.issues.keys().copied()
    }

    /// Every ephemeris once, by satellite and reference time.
    pub fn iter(&self) -> impl Iterator<Item = &Ephemeris> {
        self.issues.values().flat_map(|issues| winners(issues))
    }

    /// One satellite's ephemerides of every message, by reference time.
    pub fn of(&self, sat: Sat) -> impl DoubleEndedIterator<Item = &Ephemeris> {
        winners(self.issues.get(&sat).map_or(&[][..], |issues| issues))
    }

    /// Those whose reference time is near enough to `time` that they may apply.
    pub fn near(&self, sat: Sat, time: GpsTime) -> impl DoubleEndedIterator<Item = &Ephemeris> {
        winners(self.within(sat, time, REACH_S))
    }

    fn within(&self, sat: Sat, time: GpsTime, reach_s: f64) -> &[Issue] {
        let (issues, from) =
            (self.up_to(sat, time.plus_seconds(reach_s)), time.plus_seconds(-reach_s));
        &issues[issues.partition_point(|issue| issue.key.0 < from)..]
    }

    fn up_to(&self, sat: Sat, until: GpsTime) -> &[Issue] {
        let issues = self.issues.get(&sat).map_or(&[][..], |issues| issues);
        &issues[..issues.partition_point(|issue| issue.key.0 <= until)]
    }

    /// The most recent unexpired ephemeris that can have been sent by `time`, and passes a test.
    fn newest(
        &self,
        sat: Sat,
        time: GpsTime,
        passes: impl Fn(&Ephemeris) -> bool,
    ) -> Option<&Ephemeris> {
        let mut sent = self.up_to(sat, time.plus_seconds(longest_lead_s(sat.system))).iter().rev();
        let unexpired = |one: &&Ephemeris| time <= one.expires();
        let mut valid = sent.by_ref().take_while(|issue| unexpired(&issue.winner()));
        let latest = valid.find(|issue| passes(issue.winner()))?;
        let rivals =
            sent.take_while(|rival| slot(rival.key.0) == slot(latest.key.0)).map(Issue::winner);
        let rivals = rivals.take_while(unexpired).filter(|one| passes(one));
        rivals.chain([latest.winner()]).max_by_key(recency)
    }

    /// The newest ephemeris of the message that SSR corrects that users can have by `time`.
    pub fn current(&self, sat: Sat, time: GpsTime) -> Option<&Ephemeris> {
        self.newest(sat, time, |one| {
            one.message == NavMessage::Primary
                && one.available_from() <= time
                && self.has_true_iod(one)
        })
    }

    /// The newest ephemeris of that message whatever its IOD, or failing that of any message.
    pub fn current_of_any_message(&self, sat: Sat, time: GpsTime) -> Option<&Ephemeris> {
        let is_sent = |one: &Ephemeris| one.available_from() <= time;
        self.newest(sat, time, |one| one.message == NavMessage::Primary && is_sent(one))
            .or_else(|| self.newest(sat, time, is_sent))
    }

    /// The ephemeris that an SSR correction names at `time`.
    pub fn with_iod(&self, sat: Sat, iod: u16, time: GpsTime) -> Option<&Ephemeris> {
        let named = |one: &&Ephemeris| {
            one.message == NavMessage::Primary && one.ssr_iod() == iod && time <= one.expires()
        };
        let away = |one: &&Ephemeris| one.reference_time.nanos().abs_diff(time.nanos());
        self.near(sat, time).filter(named).min_by_key(away)
    }

    /// A GLONASS satellite's channel, from its last ephemeris however old, or else from its next.
    pub fn glonass_channel(&self, sat: Sat, time: GpsTime) -> Option<i8> {
        let issues = self.issues.get(&sat)?;
        let (past, future) = issues.split_at(issues.partition_point(|issue| issue.key.0 <= time));
        winners(past).rev().chain(winners(future)).find_map(|one| match &one.orbit {
            BroadcastOrbit::Glonass(g) if (-7..=13).contains(&g.channel) => Some(g.channel),
            _ => None,
        })
    }

    /// The broadcast orbit, faded from each ephemeris to the next.
    pub fn motion(&self, sat: Sat, time: GpsTime) -> Option<Motion> {
        let first = || self.current_of_any_message(sat, time).map(|one| motion_of(one, time));
        self.faded(sat, time, time, 3).or_else(first)
    }

    /// The motion at `time` by the ephemerides that were in force at `as_of`.
    fn faded(&self, sat: Sat, time: GpsTime, as_of: GpsTime, depth: u8) -> Option<Motion> {
        let in_force = |one: &Ephemeris| one.orbit_is_trusted() && fade_start(one) <= as_of;
        let newest = self.newest(sat, as_of, in_force)?;
        let (new, start) = (motion_of(newest, time), fade_start(newest));
        let elapsed_s = time.seconds_since(start);
        let old = (elapsed_s < FADE_S && depth > 0)
            .then(|| self.faded(sat, time, start.plus_seconds(-1e-3), depth - 1));
        Some(old.flatten().map_or(new, |old| old.faded_to(&new, elapsed_s, FADE_S)))
    }

    /// Forgets what no epoch from `time` on needs. Each satellite's last ephemeris stays.
    pub fn drop_before(&mut self, time: GpsTime) {
        let oldest = time.plus_seconds(-REACH_S - FADE_S);
        let stale = |issues: &[Issue]| {
            issues.partition_point(|issue| issue.key.0 < oldest).min(issues.len().saturating_sub(1))
        };
        if self.issues.values().any(|issues| stale(issues) > 0) {
            for issues in Arc::make_mut(&mut self.issues).values_mut() {
                let count = stale(issues);
                if count > 0 {
                    Arc::make_mut(issues).drain(..count);
                }
            }
        }
    }
}

fn winners(issues: &[Issue]) -> impl DoubleEndedIterator<Item = &Ephemeris> {
    issues.iter().map(Issue::winner)
}

fn motion_of(ephemeris: &Ephemeris, time: GpsTime) -> Motion {
    let state = ephemeris.state(time);
    let sigma_m = broadcast_sigma_m(ephemeris.sat, &[state.position_m, state.velocity_m_s]);
    Motion { position_m: state.position_m, velocity_m_s: state.velocity_m_s, sigma_m }
}

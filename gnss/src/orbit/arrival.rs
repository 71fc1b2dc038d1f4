//! Orbit files that come and go while the epochs run.
//!
//! Such a change counts from the next multiple of ten minutes. So it alters no epoch that is under
//! way, its step can be worked off, and processes that see it at about the same time agree on it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::precise::{PreciseOrbits, SETTLING_S};
use super::segment::Segment;
use crate::{GpsTime, System};

const GRID_S: f64 = 600.0;
/// The least time from seeing a change to acting on it.
const NOTICE_S: f64 = 60.0;

/// The orbits that a process had, and from when each served if it came while the epochs ran.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Arrivals(BTreeMap<u32, Option<GpsTime>>);

fn effective(now: GpsTime) -> GpsTime {
    now.plus_seconds(NOTICE_S + GRID_S / 2.0).rounded_to(GRID_S)
}

impl PreciseOrbits {
    /// The segments that have not been taken away.
    pub(super) fn kept(&self) -> impl Iterator<Item = (System, &Arc<Segment>)> {
        self.all().filter(|(_, one)| !self.withdrawn.contains_key(&one.id))
    }

    fn all(&self) -> impl Iterator<Item = (System, &Arc<Segment>)> {
        self.segments.iter().flat_map(|(&system, all)| all.iter().map(move |one| (system, one)))
    }

    /// Names each constellation of each file by its content.
    pub fn ids(&self) -> BTreeSet<u32> {
        self.kept().map(|(_, one)| one.id).collect()
    }

    /// What [`Self::resume`] needs after a restart.
    pub fn arrivals(&self) -> Arrivals {
        Arrivals(self.ids().into_iter().map(|id| (id, self.held_back.get(&id).copied())).collect())
    }

    /// Takes the orbits that are not among `known` as having come at `now`.
    pub fn resume(&mut self, known: &Arrivals, now: GpsTime) {
        let from = |id| Some((id, known.0.get(&id).copied().unwrap_or(Some(effective(now)))?));
        self.held_back = Arc::new(self.ids().into_iter().filter_map(from).collect());
    }

    /// Makes freshly loaded orbits replace `before` at `now` with no step in any satellite's orbit,
    /// and gives the time from which they count. A file that is in time takes over as it would have.
    pub fn follow_on(&mut self, before: &Self, now: GpsTime) -> GpsTime {
        let (mut known, ids) = (before.arrivals(), self.ids());
        for (system, old) in before.all() {
            let until = before.withdrawn.get(&old.id).copied().unwrap_or(effective(now));
            if now < until {
                known.0.insert(old.id, before.held_back.get(&old.id).copied());
            }
            if !ids.contains(&old.id) && now.seconds_since(until) < 2.0 * SETTLING_S {
                Arc::make_mut(&mut self.segments).entry(system).or_default().push(old.clone());
                Arc::make_mut(&mut self.withdrawn).insert(old.id, until);
            }
        }
        self.sort();
        self.resume(&known, now);
        let leaving = before.held_back.iter().filter(|(id, _)| self.withdrawn.contains_key(id));
        Arc::make_mut(&mut self.held_back).extend(leaving);
        effective(now)
    }
}

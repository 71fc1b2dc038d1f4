//! The regional atmosphere: stations' slant delays in, a virtual base at any place out.
//!
//! ```text
//! Atmosphere ─ Region ─ Field ─ VirtualBase ─ observations, as RTCM or an `Epoch`
//! ```
//!
//! | Module | Its job |
//! |---|---|
//! | `ties` | Joins the baselines' fixed ambiguities, and closes their loops. |
//! | `reference` | One station's values: phases, their changes, and smoothed codes. |
//! | `cluster` | Takes the receivers' offsets off the values of the stations round one. |
//! | `kriging` | The weights of those stations at a place, and the variance. |
//! | `leave_one_out` | Learns the size of the error, and finds wrong fixes. |
//! | `screening` | Leaves out what a station's neighbours contradict. |
//! | `combinations`, `patch` | The field over the points of a grid, for Compact SSR. |
//!
//! `docs/atmosphere.md` has the method.

mod base;
mod cluster;
mod combinations;
mod field;
mod kriging;
mod leave_one_out;
mod patch;
mod phase;
mod reference;
mod screening;
mod stream;
mod ties;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use gratdiff_gnss::{GpsTime, Sat, StationName};
use gratdiff_wire::atmosphere::Atmosphere;
use gratdiff_wire::solution::Withheld;

pub use self::base::VirtualBase;
pub(crate) use self::combinations::metres_per_tecu;
pub use self::field::{Field, StationQuality};
use self::leave_one_out::Errors;
pub(crate) use self::patch::{Carried, Delays, Patch, SatDelays};
use self::reference::History;
pub use self::screening::Contradicted;
use self::screening::Screening;
use self::ties::Ties;
use crate::Agreed;

/// How many of one station's atmospheres may wait for their epochs to close.
const MAX_WAITING: usize = 64;
/// What is known of a station is dropped after this long a silence.
const FORGET_S: f64 = 3600.0;
/// The leave-one-out test is made this often, or at every epoch if that is longer.
const TEST_S: f64 = 10.0;

/// Collects the stations' atmospheres, and makes a [`Field`] of each epoch. It does no I/O.
#[derive(Debug, Default)]
pub struct Region {
    stations: BTreeMap<StationName, Station>,
    closed: Option<GpsTime>,
    tested: Option<GpsTime>,
    /// The tracks whose fixes failed the last test.
    doubted: BTreeSet<(StationName, Sat)>,
    screening: Screening,
}

#[derive(Debug, Default)]
struct Station {
    waiting: VecDeque<Arc<Atmosphere>>,
    history: History,
    errors: Errors,
}

impl Region {
    /// Takes an atmosphere. One of an epoch that has closed is dropped.
    pub fn add(&mut self, atmosphere: Arc<Atmosphere>) {
        if atmosphere.slants.is_empty() || atmosphere.validate().is_err() {
            return;
        }
        let waiting = &mut self.stations.entry(atmosphere.station.clone()).or_default().waiting;
        waiting.truncate(MAX_WAITING - 1);
        waiting.push_front(atmosphere);
    }

    /// The field of an epoch, from the atmospheres that have come. Epochs must close in order.
    pub fn close(&mut self, agreed: &Agreed) -> Arc<Field> {
        let (time, previous) = (agreed.time, self.closed.replace(agreed.time));
        let atmospheres = self.take(agreed);
        let ties = Ties::new(&atmospheres);
        let misfits = agreed.clocks.iter().filter(|clock| clock.withheld == Some(Withheld::Misfit));
        let excluded: Vec<Sat> = misfits.map(|clock| clock.sat).collect();
        let mut references = Vec::with_capacity(atmospheres.len());
        for (place, atmosphere) in atmospheres.iter().enumerate() {
            let Station { history, errors, .. } =
                self.stations.entry(atmosphere.station.clone()).or_default();
            let tie = |sat, band| ties.of(place, sat, band);
            references.push(history.reference(atmosphere, previous, *errors, &excluded, tie));
        }
        let mut field = Field::new(time, previous, references);
        self.screening.screen(&mut field, &ties.unclosed);
        if self.tested.is_none_or(|tested| time.seconds_since(tested).abs() >= TEST_S) {
            self.tested = Some(time);
            self.doubted = leave_one_out::test(&mut field);
            for reference in &field.references {
                self.stations.entry(reference.name.clone()).or_default().errors = reference.errors;
            }
        }
        field.untie(&self.doubted);
        Arc::new(field)
    }

    /// The atmospheres of an epoch that belong to its orbits, sorted by station.
    fn take(&mut self, agreed: &Agreed) -> Vec<Arc<Atmosphere>> {
        let mut taken = Vec::new();
        self.stations.retain(|_, Station { waiting, history, .. }| {
            let is_now =
                |one: &&Arc<Atmosphere>| (one.time, one.orbit_id) == (agreed.time, agreed.orbit_id);
            let now = waiting.iter().find(is_now).cloned();
            waiting.retain(|one| one.time > agreed.time);
            let is_recent =
                history.time().is_some_and(|time| agreed.time.seconds_since(time) < FORGET_S);
            let is_kept = is_recent || now.is_some() || !waiting.is_empty();
            taken.extend(now);
            is_kept
        });
        taken
    }
}

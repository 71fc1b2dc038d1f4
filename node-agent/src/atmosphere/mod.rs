//! A station's slant delays, and its ambiguities fixed against its neighbours'.
//!
//! The differences to a neighbour are free of the satellites' clocks and biases, and nearly free of
//! their orbits. So this needs no phase biases and no SP3 file. `docs/atmosphere.md` has the method.

mod baseline;
mod fixing;
mod float;
mod neighbours;
mod slants;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use gratdiff_gnss::StationName;
use gratdiff_wire::atmosphere::Atmosphere;
use gratdiff_wire::solution::LocalState;
use gratdiff_wire::{Solution, StationModel};

use self::baseline::BaselineFilter;
use self::neighbours::Neighbours;
use self::slants::Carriers;

/// How many of a station's epochs wait for the other end of a baseline.
const KEPT_EPOCHS: usize = 16;

/// Makes one station's [`Atmosphere`] of each epoch. It does no I/O.
#[derive(Debug)]
pub struct AtmosphereEstimator {
    station: StationName,
    /// The station's own estimates, while its observations count.
    local: Option<LocalState>,
    carriers: Carriers,
    neighbours: Neighbours,
    own: Recent,
    baselines: BTreeMap<StationName, (Recent, BaselineFilter)>,
}

/// A station's last atmospheres, the newest first.
#[derive(Debug, Default)]
struct Recent(VecDeque<Arc<Atmosphere>>);

impl Recent {
    fn add(&mut self, atmosphere: Arc<Atmosphere>) {
        self.0.truncate(KEPT_EPOCHS - 1);
        self.0.push_front(atmosphere);
    }

    fn beside(&self, other: &Atmosphere) -> Option<&Atmosphere> {
        let is_beside =
            |one: &&Atmosphere| (one.time, one.orbit_id) == (other.time, other.orbit_id);
        self.0.iter().map(Arc::as_ref).find(is_beside)
    }
}

impl AtmosphereEstimator {
    /// An estimator that knows no neighbour yet.
    pub fn new(station: StationName) -> Self {
        let (carriers, neighbours, own, baselines) = Default::default();
        Self { station, local: None, carriers, neighbours, own, baselines }
    }

    /// Takes the station's position, zenith delay and soundness from its agent's solution.
    pub fn on_solution(&mut self, solution: &Solution) {
        if let Some(local) = solution.local.as_ref().filter(|_| solution.station == self.station) {
            self.local = local.contributing.then(|| LocalState { residuals: Vec::new(), ..*local });
        }
    }

    /// The atmosphere of a model's epoch; none while the station's observations do not count.
    pub fn on_model(&mut self, model: &StationModel) -> Option<Arc<Atmosphere>> {
        let local = self.local.as_ref().filter(|_| model.validate().is_ok())?;
        let mut atmosphere = self.carriers.atmosphere(model, local)?;
        self.neighbours.choose(&atmosphere);
        let Self { neighbours, baselines, .. } = self;
        baselines.retain(|name, (_, filter)| {
            neighbours.chosen().contains(name) || filter.is_recent(model.time)
        });
        for name in neighbours.chosen() {
            let (theirs, filter) = baselines.entry(name.clone()).or_default();
            if let Some(theirs) = theirs.beside(&atmosphere) {
                filter.update(&atmosphere, theirs);
            }
            atmosphere.baselines.extend(filter.fixed().cloned());
        }
        let atmosphere = Arc::new(atmosphere);
        self.own.add(atmosphere.clone());
        Some(atmosphere)
    }

    /// Takes another station's site or atmosphere. Late and repeated ones are welcome.
    pub fn on_neighbour(&mut self, theirs: Arc<Atmosphere>) {
        if theirs.station == self.station || theirs.validate().is_err() {
            return;
        }
        self.neighbours.note(&theirs);
        let baseline = self.baselines.get_mut(&theirs.station);
        if let Some((recent, filter)) = baseline.filter(|_| !theirs.slants.is_empty()) {
            match self.own.beside(&theirs) {
                Some(own) => filter.update(own, &theirs),
                None => recent.add(theirs),
            }
        }
    }

    /// The stations whose atmospheres it needs. Of all others it needs only the sites.
    pub fn neighbours(&self) -> &[StationName] {
        self.neighbours.chosen()
    }
}

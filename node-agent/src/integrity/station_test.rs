//! Whether the station's observations may count in the network's solution.
//!
//! A station that does not fit its coordinates withdraws, estimates its position as one without
//! coordinates does, and rejoins once that has settled and fits.

use gratdiff_gnss::{GpsTime, Vec3};
use gratdiff_wire::StationModel;
use serde::{Deserialize, Serialize};

use crate::Tuning;
use crate::filter::offset::OffsetEquations;
use crate::filter::{Filter, share};

/// An estimated position has settled at this standard deviation.
const SURVEYED_SIGMA_M: f64 = 0.05;
/// A remote station gets no better by listening, so after this long the limit widens.
const PATIENCE_S: f64 = 7200.0;
/// The least time for a survey from scratch, and for one that keeps its ambiguities.
const SURVEY_S: f64 = 1800.0;
const RESURVEY_S: f64 = 300.0;
/// A station is suspect if this share of its phases has been rejected of late.
const REJECTED_SHARE: f64 = 0.3;
const REJECTED_MEMORY_S: f64 = 180.0;
/// A station excuses its misfit by a worse station's at most once in this time.
const EXCUSE_S: f64 = 1800.0;
/// An estimate this near the published position confirms it.
const CONFIRMED_M: f64 = 0.05;
/// From further off than this the filter has learned nothing worth keeping.
const HOPELESS_M: f64 = 3.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct StationTest {
    /// The station has given up its published position.
    displaced: bool,
    /// While it listens without contributing: since when, and for how long at least.
    survey: Option<(GpsTime, f64)>,
    /// It contributes with an estimated position.
    surveyed: bool,
    equations: OffsetEquations,
    rejected_share: f64,
    /// Above 1 the station does not fit.
    suspicion: f32,
    excused: Option<GpsTime>,
}

/// What an epoch showed of the station.
pub(crate) struct EpochFit {
    pub equations: OffsetEquations,
    /// The share of its phases' weight that lies on satellites which others see too.
    pub shared: f64,
    /// The share of its phases that were rejected.
    pub rejected_share: f64,
    /// The largest suspicion in the network, as the epoch began.
    pub worst: f32,
    /// Most stations took their positions from the network, and so cannot contradict given ones.
    pub free: bool,
}

fn orbit_sigma_m(model: &StationModel) -> f64 {
    gratdiff_algebra::median::median(model.tracks.iter().map(|track| track.orbit_sigma_m))
        .unwrap_or(0.0)
}

impl StationTest {
    pub fn estimates_position(&self, model: &StationModel) -> bool {
        self.displaced || !model.position_known
    }

    /// Lets a station whose position is already good go on contributing while it is estimated.
    pub fn skip_survey(&mut self) {
        (self.survey, self.surveyed) = (None, true);
        self.equations = OffsetEquations::default();
    }

    /// What the station tells the network about itself.
    pub fn suspicion(&self) -> f32 {
        if self.survey.is_none() { self.suspicion } else { 0.0 }
    }

    /// Stops contributing, after the antenna has moved by `moved_m`.
    pub fn jump(&mut self, model: &StationModel, moved_m: f64, filter: &mut Filter) {
        filter.loosen_position(3.0 * moved_m);
        self.withdraw(model.time, RESURVEY_S);
    }

    fn withdraw(&mut self, time: GpsTime, least_s: f64) {
        *self = Self {
            displaced: true,
            survey: Some((time, least_s)),
            excused: self.excused,
            ..Self::default()
        };
    }

    /// Whether the station contributes to this epoch. `published` is the network's last clock.
    pub fn contributes(
        &mut self,
        time: GpsTime,
        filter: &Filter,
        published: Option<GpsTime>,
        tuning: &Tuning,
    ) -> bool {
        let Some((_, sigma_m)) = filter.position_m() else {
            (self.survey, self.surveyed) = (None, false);
            return true;
        };
        if !self.surveyed {
            let (since, least_s) = *self.survey.get_or_insert((time, SURVEY_S));
            let patience = (time.seconds_since(since) / PATIENCE_S).clamp(1.0, 3.0);
            let settled = sigma_m < patience * SURVEYED_SIGMA_M
                && time.seconds_since(since) >= least_s
                && self.rejected_share < 0.25 * REJECTED_SHARE;
            let needed = time.seconds_since(published.map_or(since, |last| last.max(since)))
                > tuning.listen_s;
            if settled || needed {
                (self.survey, self.surveyed) = (None, true);
            }
        }
        self.surveyed
    }

    /// Weighs an epoch, and withdraws the station if it fits worse than any other.
    ///
    /// A bad station drags the clocks, so its neighbours misfit too, though less. They start their
    /// tests afresh when it withdraws.
    pub fn update(&mut self, model: &StationModel, fit: &EpochFit, filter: &mut Filter) {
        let (time, elapsed_s) = (model.time, filter.elapsed_s());
        let reported = self.suspicion();
        let may_be_excused = self.excused.is_none_or(|last| time.seconds_since(last) > EXCUSE_S);
        if fit.worst > reported.max(1.0) && may_be_excused && self.survey.is_none() {
            (self.equations, self.rejected_share) = Default::default();
            (self.suspicion, self.excused) = (0.0, Some(time));
            return;
        }
        self.rejected_share += share(elapsed_s.min(60.0), REJECTED_MEMORY_S)
            * (fit.rejected_share - self.rejected_share);
        if self.survey.is_none() {
            self.equations.add(&fit.equations, fit.shared, elapsed_s);
        }
        let offset = self.equations.suspicion(orbit_sigma_m(model)).unwrap_or(0.0);
        self.suspicion = offset.max(self.rejected_share / REJECTED_SHARE) as f32;
        let displaced = self.displaced;
        if reported > 1.0 {
            self.give_up_position(model, filter);
        } else if self.survey.is_some() && self.suspicion > 1.0 {
            *filter = Filter::default();
            self.withdraw(time, SURVEY_S);
        }
        self.displaced &= displaced || !fit.free;
    }

    fn give_up_position(&mut self, model: &StationModel, filter: &mut Filter) {
        let near = |(offset_m, _): &(Vec3, _)| offset_m.norm() < HOPELESS_M;
        let found = self.equations.solve(orbit_sigma_m(model)).filter(near);
        match found.filter(|_| self.rejected_share < REJECTED_SHARE) {
            Some((offset_m, covariance)) => {
                // The clocks that followed the station have hidden a part of its offset.
                let doubt = 4.0 * covariance + offset_m * offset_m.transpose();
                filter.release_position(&offset_m, &doubt);
                self.withdraw(model.time, RESURVEY_S);
            }
            None => {
                *filter = Filter::default();
                self.withdraw(model.time, SURVEY_S);
            }
        }
    }

    /// `Some` while the station does not fit its position, with the distance where that is known.
    pub fn misplacement_m(&self, model: &StationModel, filter: &Filter) -> Option<Option<f64>> {
        let estimate = filter.position_m().filter(|_| model.position_known);
        let off_m = estimate
            .map(|(position_m, sigma_m)| ((position_m - model.position_m).norm(), sigma_m))
            .and_then(|(off_m, sigma_m)| (self.surveyed || off_m > 3.0 * sigma_m).then_some(off_m));
        (self.displaced && (!self.surveyed || off_m > Some(CONFIRMED_M))).then_some(off_m)
    }
}

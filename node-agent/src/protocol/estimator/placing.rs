//! The station's position: held at given coordinates, estimated, or moved with a free network.

use gratdiff_gnss::Vec3;
use gratdiff_wire::{Fault, FaultKind, StationModel};
use nalgebra::Matrix3;

use super::{AgentState, Estimator};
use crate::blocks::shift::{Basis, Step};

/// In a free network a position walks at random, so that it forgets errors which its neighbours shared.
const FREE_WALK_M_SQRT_H: f64 = 0.003;
/// Lines of sight differ within a region, so a shift also bends the network, by up to this share.
const BENDING: f64 = 0.2;
/// How far a free network may lie from given coordinates.
const FREE_SIGMA_M: f64 = 1.0;

impl Estimator {
    /// Whether the filter estimates the position at this epoch. Call it before the prediction.
    pub(super) fn estimates_position(&mut self, model: &StationModel) -> bool {
        let AgentState { filter, blocks, station_test, .. } = &mut self.state;
        if station_test.estimates_position(model) {
            return true;
        }
        if blocks.shift.is_free() && filter.holds_position() {
            filter.release_position(&Vec3::zeros(), &(Matrix3::identity() * FREE_SIGMA_M.powi(2)));
            station_test.skip_survey();
        }
        blocks.shift.is_free()
    }

    /// The station's given coordinates, unless they are contradicted.
    fn given_m(&self, model: &StationModel) -> Option<Vec3> {
        let misplaced = self.state.station_test.misplacement_m(model, &self.state.filter);
        (model.position_known && misplaced.is_none()).then_some(model.position_m)
    }

    /// Tells the block of the network's shift what the position rests on.
    pub(super) fn declare_position(&mut self, model: &StationModel, contributing: bool) {
        let basis = self.given_m(model).map_or(Basis::Estimated, Basis::Given);
        self.state.blocks.shift.rest_on(contributing.then_some(basis));
    }

    /// Moves the position with the network, if this epoch has agreed on a step.
    pub(super) fn follow_shift(&mut self) {
        let AgentState { filter, blocks, .. } = &mut self.state;
        // A station that had no clocks to listen to joins with no more than its own PPP.
        if let Some((position_m, sigma_m)) = blocks.shift.better_start_m(filter) {
            filter.observe_position(&position_m, sigma_m);
        }
        if let Some(Step { by_m, elapsed_s }) = blocks.shift.take_step() {
            let walk_m2 = FREE_WALK_M_SQRT_H.powi(2) * elapsed_s / 3600.0;
            filter.move_position(&by_m, walk_m2 + BENDING.powi(2) * by_m.norm_squared());
        }
    }

    /// The marker's position, and its standard deviation if it is estimated.
    pub(super) fn position_m(&self, model: &StationModel) -> (Vec3, Option<f64>) {
        let AgentState { filter, blocks, station_test, .. } = &self.state;
        match filter.position_m().filter(|_| station_test.estimates_position(model)) {
            Some(estimate) => {
                let (position_m, sigma_m) = blocks.shift.absolute_m(estimate);
                (position_m, Some(sigma_m))
            }
            None => (model.position_m, None),
        }
    }

    /// Reports given coordinates that do not fit: the station's own, and all together.
    pub(super) fn misplacements(&self, model: &StationModel) -> impl Iterator<Item = Fault> {
        let AgentState { filter, blocks, station_test, .. } = &self.state;
        let fault = |station, size_m| Fault {
            kind: FaultKind::StationPosition,
            station,
            sat: None,
            size_m,
        };
        let own = station_test.misplacement_m(model, filter);
        let own = own.or(blocks.shift.misplacement_m(filter).map(Some));
        let own = own.map(|size_m| fault(Some(self.station.clone()), size_m));
        own.into_iter()
            .chain(blocks.shift.common_offset_m().map(|size_m| fault(None, Some(size_m))))
    }
}

//! From a station's model to its contribution.

use gratdiff_gnss::GpsTime;
use gratdiff_wire::StationModel;
use gratdiff_wire::model::Track;
use gratdiff_wire::round::Summary;

use super::{AgentState, Estimator, Opened};
use crate::blocks::interface::{Node, Station};
use crate::blocks::observed::{Observed, Prediction};
use crate::filter::{TRUSTED_PHASE_M, phase_row, screening};
use crate::integrity::exclusion::ASIDE_SIGMA_M;

impl Estimator {
    /// Begins an epoch. Without a model the station contributes nothing, but still counts as heard.
    pub fn open(&mut self, time: GpsTime, node: Node, model: Option<StationModel>) -> Opened {
        self.state.blocks.clocks.warm_start.expire(time);
        let mut agents = vec![0; node.place / 8 + 1];
        agents[node.place / 8] = 1 << (node.place % 8);
        let summary = Summary { weight: 1.0, agents, ..Summary::default() };
        let mut opened =
            Opened { time, node, observed: None, summary, faults: Vec::new(), attendance: None };
        if let Some(mut model) = model {
            opened.faults = std::mem::take(&mut model.faults);
            self.state.blocks.refer_codes(&mut model, &mut self.state.filter);
            opened.observed = self.observe(model);
        }
        let (filter, stale, observed) =
            (&self.state.filter, self.state.stale, opened.observed.as_ref());
        let station = Station { time, node, filter, observed, stale, model: None, ledger: None };
        self.state.blocks.contribute(station, &mut opened.summary);
        if let Some(observed) = observed {
            self.add_test_statistics(observed, &mut opened.summary);
        }
        opened
    }

    fn observe(&mut self, model: StationModel) -> Option<Observed> {
        if model.tracks.is_empty() {
            return None;
        }
        let (predictions, datum_m) = self.look_ahead(&model);
        let estimate_position = self.estimates_position(&model);
        let AgentState { filter, blocks, station_test, exclusions, .. } = &mut self.state;
        let point: Vec<f64> = predictions.iter().map(|prediction| prediction.value_m).collect();
        let Some(mut fit) = filter.predict(&model, &point, estimate_position, &self.tuning) else {
            if model.tracks.len() >= 2 {
                tracing::warn!(station = %self.station, time = %model.time, "the filter broke down and starts again");
                self.reset_filter();
            }
            return None;
        };
        let tracks = &model.tracks;
        for (index, track) in tracks.iter().enumerate() {
            if exclusions.holds(track.sat) {
                screening::down_weight(&mut fit, tracks, phase_row(index), ASIDE_SIGMA_M);
            }
        }
        let is_doubted = |track: &Track| filter.arc(track.sat).is_some_and(|arc| arc.doubted);
        let doubted: Vec<bool> = tracks.iter().map(is_doubted).collect();
        let clock_m2: Vec<f64> =
            predictions.iter().map(|prediction| prediction.variance_m2).collect();
        let surprises =
            screening::before(&mut fit, tracks, &doubted, &clock_m2, self.tuning.outlier_sigmas);

        let published = blocks.clocks.warm_start.last_published();
        let contributing = station_test.contributes(model.time, filter, published, &self.tuning);
        let is_settled = |track: &Track| {
            contributing
                && track.phase_sigma_m < TRUSTED_PHASE_M
                && !blocks.clocks.other_bands.is_waiting(track.sat)
                && filter.is_settled(track.sat, &self.tuning)
        };
        let settled = tracks.iter().map(is_settled).collect();
        self.declare_position(&model, contributing);
        Some(Observed {
            model,
            predictions,
            datum_m,
            fit,
            surprises,
            doubted,
            settled,
            contributing,
        })
    }

    /// Adds what the station's tests say of itself and of each satellite.
    fn add_test_statistics(&self, observed: &Observed, summary: &mut Summary<f64>) {
        let AgentState { station_test, residual_test, exclusions, stale, .. } = &self.state;
        let Observed { model, predictions, fit, settled, .. } = observed;
        summary.suspicion = station_test.suspicion();
        if observed.contributing {
            let held = |index: usize| settled[index] && predictions[index].remembered && !stale;
            let evidence = residual_test.statistics(model, fit, exclusions, held);
            summary.tallies.iter_mut().zip(evidence).for_each(|(tally, own)| tally.evidence = own);
        }
    }

    /// Predicts the clocks, and lets the position go if the antenna has moved against them.
    fn look_ahead(&mut self, model: &StationModel) -> (Vec<Prediction>, f64) {
        if self.state.filter.is_elsewhere(model) {
            self.reset_filter();
        }
        let AgentState { filter, blocks, station_test, move_test, gap_test, stale, .. } =
            &mut self.state;
        let (predictions, datum_m) = blocks.clocks.warm_start.predict(model.time, &model.tracks);
        if *stale {
            filter.doubt_all();
        }
        gap_test.arm(model.time, filter);
        if let Some(moved_m) = move_test.moved_m(model, &predictions) {
            station_test.jump(model, moved_m.norm(), filter);
        }
        (predictions, datum_m)
    }
}

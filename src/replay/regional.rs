//! The regional atmosphere in one process: the agents' part and a broadcaster's, as they run live.

use std::collections::BTreeMap;
use std::sync::Arc;

use gratdiff_broadcaster::Agreed;
use gratdiff_broadcaster::region::{Contradicted, Field, Region};
use gratdiff_gnss::StationName;
use gratdiff_node_agent::AtmosphereEstimator;
use gratdiff_wire::StationModel;
use gratdiff_wire::atmosphere::REACH_M;
use rayon::prelude::*;
use tracing::info;

/// Which stations take part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Members {
    /// None, which saves the work.
    Nobody,
    /// Those that have a neighbour.
    Neighbours,
    /// All: a lone station still serves a virtual base near it.
    All,
}

/// Every member's estimator, and the region that they make.
#[derive(Default)]
pub(super) struct Regional {
    estimators: BTreeMap<StationName, AtmosphereEstimator>,
    region: Region,
    contradicted: Vec<Contradicted>,
}

impl Members {
    /// Copies of the members' models.
    pub(super) fn models(self, models: &[Option<StationModel>]) -> Vec<StationModel> {
        let all = || models.iter().flatten().filter(|model| !model.tracks.is_empty());
        let is_member = |one: &&StationModel| {
            let is_neighbour = |other: &StationModel| {
                (other.position_m - one.position_m).norm() <= REACH_M
                    && other.station != one.station
            };
            self == Self::All || (self == Self::Neighbours && all().any(is_neighbour))
        };
        all().filter(is_member).cloned().collect()
    }
}

impl Regional {
    /// The field of an epoch; `None` as long as there has been no member.
    pub fn field(&mut self, models: &[StationModel], agreed: &Agreed) -> Option<Arc<Field>> {
        let Self { estimators, region, contradicted } = self;
        for station in models.iter().map(|model| &model.station) {
            estimators
                .entry(station.clone())
                .or_insert_with(|| AtmosphereEstimator::new(station.clone()));
        }
        if estimators.is_empty() {
            return None;
        }
        let on_model = |model: &StationModel| estimators.get_mut(&model.station)?.on_model(model);
        let atmospheres: Vec<_> = models.iter().filter_map(on_model).collect();
        let sites: Vec<_> = atmospheres.iter().map(|one| Arc::new(one.site())).collect();
        estimators.par_iter_mut().for_each(|(_, estimator)| {
            for (whole, site) in atmospheres.iter().zip(&sites) {
                let is_wanted = estimator.neighbours().contains(&whole.station);
                estimator.on_neighbour(if is_wanted { whole } else { site }.clone());
            }
        });
        for solution in &agreed.solutions {
            estimators
                .get_mut(&solution.station)
                .into_iter()
                .for_each(|one| one.on_solution(solution));
        }
        atmospheres.into_iter().for_each(|atmosphere| region.add(atmosphere));
        let field = region.close(agreed);
        let before = std::mem::replace(contradicted, field.contradicted().to_vec());
        for one in contradicted.iter().filter(|one| !before.contains(one)) {
            let (station, satellites) = (one.station.as_str(), one.satellite_names());
            let what = if one.is_shut_out { "all its delays" } else { "those delays" };
            info!(epoch = %field.time, station, satellites, "its neighbours contradict it, so {what} are left out");
        }
        Some(field)
    }
}

//! Chooses the stations to fix ambiguities against: near ones, in different directions.

use std::collections::BTreeMap;

use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_wire::atmosphere::{Atmosphere, REACH_M};

const NEIGHBOURS: usize = 3;
/// A station that has missed three announcements of its site is gone.
const SILENT_S: f64 = 100.0;
/// The cosine of 40°. A station so nearly behind a chosen one is taken last, or a cluster of
/// stations would be tied to nothing outside it.
const COS_BEHIND: f64 = 0.77;

#[derive(Debug, Default)]
pub(super) struct Neighbours {
    /// Where each other station is, and when it last said so.
    sites: BTreeMap<StationName, (Vec3, GpsTime)>,
    chosen: Vec<StationName>,
}

impl Neighbours {
    pub fn note(&mut self, site: &Atmosphere) {
        self.sites.insert(site.station.clone(), (site.position_m, site.time));
    }

    pub fn choose(&mut self, own: &Atmosphere) {
        let within_reach = |(name, &(position_m, time)): (&StationName, &(Vec3, GpsTime))| {
            let away_m = position_m - own.position_m;
            let is_silent = own.time.seconds_since(time) > SILENT_S;
            (away_m.norm() <= REACH_M).then(|| (is_silent, away_m, name.clone()))
        };
        let mut left: Vec<_> = self.sites.iter().filter_map(within_reach).collect();
        left.sort_by(|a, b| a.1.norm().total_cmp(&b.1.norm()));
        let mut directions: Vec<Vec3> = Vec::new();
        self.chosen.clear();
        while self.chosen.len() < NEIGHBOURS {
            let is_behind = |away_m: &Vec3| {
                directions.iter().any(|chosen| chosen.dot(away_m) > COS_BEHIND * away_m.norm())
            };
            let rank = |&at: &usize| (left[at].0, is_behind(&left[at].1));
            let Some(best) = (0..left.len()).min_by_key(rank) else { break };
            let (_, away_m, name) = left.remove(best);
            directions.push(away_m.normalize());
            self.chosen.push(name);
        }
    }

    pub fn chosen(&self) -> &[StationName] {
        &self.chosen
    }
}

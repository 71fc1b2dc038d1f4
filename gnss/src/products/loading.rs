//! Finds a station's ocean loading coefficients.

use std::sync::Arc;

use crate::physics::ocean_loading::Coefficients;
use crate::{StationName, Vec3};

/// Coefficients serve stations this near (IERS Conventions 2010, section 7.1.2).
const REACH_M: f64 = 10_000.0;

/// One site of a BLQ file.
#[derive(Clone, Debug)]
pub struct LoadingSite {
    /// The first four characters of its name, in capitals.
    pub code: String,
    /// Its place on the ellipsoid, where the file states it.
    pub position_m: Option<Vec3>,
    /// Its coefficients.
    pub coefficients: Coefficients,
}

/// The sites that have coefficients.
#[derive(Clone, Debug, Default)]
pub struct OceanLoading(Arc<Vec<LoadingSite>>);

impl OceanLoading {
    /// The coefficients under the station's own code, or else those of the nearest site in reach.
    pub fn site(&self, station: &StationName, position_m: Vec3) -> Option<&Coefficients> {
        let code = station.site_code();
        let away_m = |site: &LoadingSite| site.position_m.map(|m| (m - position_m).norm());
        let serves = |site: &&LoadingSite| away_m(site).map_or(site.code == code, |m| m < REACH_M);
        let rank = |site: &&LoadingSite| (site.code != code, away_m(site).map(|m| m as u32));
        self.0.iter().rev().filter(serves).min_by_key(rank).map(|site| &site.coefficients)
    }
}

impl Extend<LoadingSite> for OceanLoading {
    fn extend<I: IntoIterator<Item = LoadingSite>>(&mut self, sites: I) {
        Arc::make_mut(&mut self.0).extend(sites);
    }
}

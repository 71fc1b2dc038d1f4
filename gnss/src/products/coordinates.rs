//! Published station coordinates, and the antennas that they were found with.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::station::StationInfo;
use crate::{GpsTime, StationName, Vec3};

const YEAR_S: f64 = 365.25 * 86_400.0;
/// Four-letter codes are not unique: a site further than this from a station is another one.
const SAME_SITE_M: f64 = 10_000.0;
/// A site this near is preferred to its namesakes, whatever their spans.
const SAME_MARKER_M: f64 = 200.0;
/// Antenna heights this close are of one set-up.
const SAME_HEIGHT_M: f64 = 0.005;

/// A site's position and velocity over a span of time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SiteSolution {
    /// The site's four-letter code, in capitals.
    pub code: String,
    /// The marker's position at `epoch`.
    pub position_m: Vec3,
    /// Its velocity; zero where none is published.
    pub velocity_m_yr: Vec3,
    /// The reference epoch.
    pub epoch: GpsTime,
    /// The start of the data behind it.
    pub from: Option<GpsTime>,
    /// Their end.
    pub until: Option<GpsTime>,
    /// It is an estimate, not an a-priori value.
    pub estimated: bool,
    /// From the marker to the antenna at the end of those data: east, north, up.
    pub eccentricity_m: Option<Vec3>,
}

impl SiteSolution {
    /// The marker's position at `time`.
    pub fn position_at_m(&self, time: GpsTime) -> Vec3 {
        self.position_m + self.velocity_m_yr * (time.seconds_since(self.epoch) / YEAR_S)
    }

    /// How far `time` lies outside the span.
    pub fn outside_s(&self, time: GpsTime) -> f64 {
        let early_s = self.from.map_or(0.0, |from| from.seconds_since(time));
        early_s.max(self.until.map_or(0.0, |until| time.seconds_since(until))).max(0.0)
    }
}

/// What held at a site, by when it began to.
pub(crate) type History<T> = BTreeMap<Option<GpsTime>, T>;

/// What holds at `time`. Before the first entry, that one does.
fn in_force<T>(history: &History<T>, time: GpsTime) -> Option<&T> {
    history.range(..=Some(time)).next_back().or(history.first_key_value()).map(|(_, held)| held)
}

/// A solution, and the equipment of its site.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PublishedSite {
    /// The position and velocity.
    pub solution: SiteSolution,
    pub(crate) antennas: History<(String, String)>,
    pub(crate) eccentricities_m: History<Vec3>,
}

impl PublishedSite {
    /// The antenna's type and radome at `time`. The last one that is listed holds for ever.
    pub fn antenna(&self, time: GpsTime) -> Option<(&str, &str)> {
        in_force(&self.antennas, time).map(|(kind, radome)| (kind.as_str(), radome.as_str()))
    }

    /// From the marker to the antenna at `time`: east, north, up.
    pub fn eccentricity_m(&self, time: GpsTime) -> Option<Vec3> {
        in_force(&self.eccentricities_m, time).copied().or(self.solution.eccentricity_m)
    }
}

/// The published solutions of all sites.
#[derive(Clone, Debug, Default)]
pub struct Coordinates(Arc<BTreeMap<String, Vec<PublishedSite>>>);

impl Coordinates {
    /// The codes of the sites, sorted.
    pub fn codes(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The solution that best fits a station at `time`: an estimate, and from the nearest span.
    pub fn solution(
        &self,
        station: &StationName,
        near_m: Option<Vec3>,
        time: GpsTime,
    ) -> Option<&SiteSolution> {
        self.site(station, near_m, time).map(|site| &site.solution)
    }

    /// That solution with its site's equipment.
    pub fn site(
        &self,
        station: &StationName,
        near_m: Option<Vec3>,
        time: GpsTime,
    ) -> Option<&PublishedSite> {
        // Headers that do not know the position hold zeros.
        let near_m = near_m.filter(|near_m| near_m.norm() > 1e6);
        let away_m = |site: &SiteSolution| near_m.map_or(0.0, |m| (site.position_m - m).norm());
        let candidates =
            self.0.get(&station.site_code()).or_else(|| self.0.get(&station.sinex_code()))?;
        let near = candidates.iter().filter(|site| away_m(&site.solution) < SAME_SITE_M);
        near.min_by_key(|PublishedSite { solution: site, .. }| {
            let age_s = time.seconds_since(site.epoch).abs();
            let (away_m, outside_s) = (away_m(site), site.outside_s(time));
            (away_m > SAME_MARKER_M, !site.estimated, outside_s as u64, away_m as u64, age_s as u64)
        })
    }

    /// A station's marker at `time`. `near_m` tells sites with the same code apart.
    pub fn position_m(
        &self,
        station: &StationName,
        near_m: Option<Vec3>,
        time: GpsTime,
    ) -> Option<Vec3> {
        self.solution(station, near_m, time).map(|site| site.position_at_m(time))
    }

    /// The eccentricity of a station whose RTCM says `said`. Message 1006 has only its height and
    /// 1005 nothing, so the published one holds unless the stream states another height.
    pub fn eccentricity_m(&self, station: &StationName, said: &StationInfo, time: GpsTime) -> Vec3 {
        let height_m = said.eccentricity_m.z;
        let fits = |known_m: &Vec3| height_m == 0.0 || (known_m.z - height_m).abs() < SAME_HEIGHT_M;
        let site = self.site(station, said.approximate_position_m, time);
        site.and_then(|site| site.eccentricity_m(time)).filter(fits).unwrap_or(said.eccentricity_m)
    }

    /// Adds sites. Of two solutions that fit equally well, the later one holds.
    pub fn add_sites(&mut self, sites: impl IntoIterator<Item = PublishedSite>) {
        let all = Arc::make_mut(&mut self.0);
        for site in sites {
            let known = all.entry(site.solution.code.clone()).or_default();
            known.retain(|old| old.solution != site.solution);
            known.insert(0, site);
        }
    }
}

impl Extend<SiteSolution> for Coordinates {
    fn extend<I: IntoIterator<Item = SiteSolution>>(&mut self, solutions: I) {
        let bare = |solution| PublishedSite { solution, ..PublishedSite::default() };
        self.add_sites(solutions.into_iter().map(bare));
    }
}

//! The region's atmosphere at one epoch, ready to be read at any place.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, Sat, StationName, Vec3};
use gratdiff_wire::atmosphere::REACH_M;

use super::cluster::Cluster;
use super::kriging::Kriging;
use super::leave_one_out::Errors;
use super::reference::Reference;
use super::screening::Contradicted;

/// A station without fixes can only serve alone, which is as good as a tied one this many times as far.
const UNTIED_FACTOR: f64 = 2.5;

/// All stations' values at one epoch.
#[derive(Debug)]
pub struct Field {
    /// The epoch.
    pub time: GpsTime,
    /// The epoch from which the changes of phase count.
    pub(super) previous: Option<GpsTime>,
    /// Sorted by name.
    pub(super) references: Vec<Reference>,
    /// Round each reference, made when it is first needed.
    clusters: Vec<OnceLock<Cluster>>,
    pub(super) contradicted: Vec<Contradicted>,
}

/// How a station does in the region.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationQuality {
    /// The station.
    pub name: StationName,
    /// Its marker.
    pub position_m: Vec3,
    /// Its satellites whose ambiguities can be fixed: all but those of GLONASS.
    pub tracks: usize,
    /// How many of them are.
    pub fixed_tracks: usize,
    /// By how much the other stations miss its phases on the upper band: the RMS of some minutes.
    pub leave_one_out_m: Option<f64>,
    /// Whether another station is near enough to fix against.
    pub has_neighbour: bool,
}

impl Field {
    pub(super) fn new(
        time: GpsTime,
        previous: Option<GpsTime>,
        references: Vec<Reference>,
    ) -> Self {
        let clusters = references.iter().map(|_| OnceLock::new()).collect();
        Self { time, previous, references, clusters, contradicted: Vec::new() }
    }

    /// The sound stations that sent this epoch, sorted by name.
    pub fn stations(&self) -> Vec<StationQuality> {
        let quality = |one: &Reference| StationQuality {
            name: one.name.clone(),
            position_m: one.position_m,
            tracks: one.fixed.len(),
            fixed_tracks: one.fixed_tracks(),
            leave_one_out_m: one.errors.rms_m(),
            has_neighbour: (self.references.iter()).any(|other| {
                other.name != one.name && (other.position_m - one.position_m).norm() <= REACH_M
            }),
        };
        self.references.iter().map(quality).collect()
    }

    /// The stations whose delays are left out, in part or whole.
    pub fn contradicted(&self) -> &[Contradicted] {
        &self.contradicted
    }

    /// The nearest of the sound stations, and its distance.
    pub fn nearest(&self, position_m: &Vec3) -> Option<(&StationName, f64)> {
        let all =
            self.references.iter().map(|one| (&one.name, (one.position_m - position_m).norm()));
        all.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The standard deviation of a virtual base's L1 phase for a satellite at the zenith, beyond what
    /// all satellites share. It is twice that at 20°. `None` if no station is within 300 km.
    pub fn expected_error_m(&self, position_m: &Vec3) -> Option<f64> {
        let centre = self.centre(position_m)?;
        let mut kriging = self.kriging(centre, position_m);
        let is_tied = |place: usize| self.references[place].fixed_tracks() > 0;
        let members = self.cluster(centre).members.iter().enumerate();
        let tied = members.filter(|&(_, &place)| is_tied(centre) && is_tied(place));
        let set = tied.fold(1, |set, (member, _)| set | 1 << member);
        Some(self.scale_m(centre) * kriging.weights(set).variance.sqrt())
    }

    /// The station round which the field is read at a place.
    pub(super) fn centre(&self, position_m: &Vec3) -> Option<usize> {
        let rank = |(place, one): (usize, &Reference)| {
            let distance_m = (one.position_m - position_m).norm();
            let factor = || if one.fixed_tracks() > 0 { 1.0 } else { UNTIED_FACTOR };
            (distance_m <= REACH_M).then(|| (place, distance_m * factor()))
        };
        let ranked = self.references.iter().enumerate().filter_map(rank);
        ranked.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    pub(super) fn cluster(&self, centre: usize) -> &Cluster {
        self.clusters[centre].get_or_init(|| Cluster::around(centre, &self.references))
    }

    fn members(&self, centre: usize) -> impl Iterator<Item = &Reference> {
        self.cluster(centre).members.iter().map(|&place| &self.references[place])
    }

    pub(super) fn kriging(&self, centre: usize, position_m: &Vec3) -> Kriging {
        Kriging::for_user(
            position_m,
            &self.members(centre).map(|one| one.position_m).collect::<Vec<_>>(),
        )
    }

    /// The same at the centre's own station, which cannot lie outside its cluster.
    pub(super) fn kriging_at_station(&self, centre: usize) -> Kriging {
        let members_m: Vec<_> = self.members(centre).map(|one| one.position_m).collect();
        Kriging::new(&self.references[centre].position_m, &members_m)
    }

    /// The standard deviation that a kriging variance of 1 has round a station.
    pub(super) fn scale_m(&self, centre: usize) -> f64 {
        Errors::scale_m(self.members(centre).map(|one| one.errors))
    }

    /// The zenith delay beyond the standard atmosphere's, with each station's brought to the place's height.
    pub(super) fn wet_m(&self, centre: usize, kriging: &mut Kriging, position_m: &Vec3) -> f64 {
        let height_m = Geodetic::of(position_m).height_m;
        // A far station's weather says little about the user's, and lifting would magnify its error.
        let lift =
            |one: &Reference| one.wet_at_m(height_m + kriging.outside * (one.height_m - height_m));
        let lifted_m: Vec<f64> = self.members(centre).map(lift).collect();
        kriging.weights(kriging.everyone).apply(&lifted_m)
    }

    /// If the station goes whole, the places after it move up.
    pub(super) fn leave_out(&mut self, place: usize, what: &Contradicted) {
        if what.is_shut_out {
            self.references.remove(place);
            self.clusters = self.references.iter().map(|_| OnceLock::new()).collect();
        } else if !what.satellites.is_empty() {
            let Reference { values, fixed, .. } = &mut self.references[place];
            let is_kept = |sat: &Sat| !what.satellites.contains(sat);
            values.values_mut().for_each(|values| values.retain(|value| is_kept(&value.sat)));
            fixed.retain(|track| is_kept(&track.0));
            let is_stale = |one: &&mut OnceLock<Cluster>| {
                one.get().is_some_and(|one| one.members.contains(&place))
            };
            self.clusters
                .iter_mut()
                .filter(is_stale)
                .for_each(|cluster| *cluster = OnceLock::new());
        }
    }

    pub(super) fn untie(&mut self, tracks: &BTreeSet<(StationName, Sat)>) {
        for (name, sat) in tracks {
            if let Ok(place) = self.references.binary_search_by(|one| one.name.cmp(name)) {
                self.references[place].untie(*sat);
            }
        }
        if !tracks.is_empty() {
            self.clusters.fill_with(OnceLock::new);
        }
    }
}

//! Turns a network's delays into the troposphere that the format can carry.
//!
//! What all bands share varies over a network only through the zenith delay and the orbit. Whatever
//! else it does goes into the electron content as far as that brings the phases nearer, and into the
//! satellite's accuracy.

use std::collections::BTreeMap;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::physics::mapping::Mapping;
use gratdiff_gnss::physics::zenith_delay::ZenithDelay;
use gratdiff_gnss::{GpsTime, Sat, System, Vec3};
use gratdiff_rtcm::compact::Troposphere;
use gratdiff_rtcm::compact::scale::HYDROSTATIC_M;
use gratdiff_rtcm::ssr::Ura;

use super::satellites::Satellite;
use crate::region::Delays;

/// How far the zenith delay usually differs from that at a station 100 km away.
const ZENITH_SCALE_M: f64 = 0.01;
/// The noise of a place's ionosphere-free phase at the zenith, against the middle's.
const SHARED_NOISE_M: f64 = 0.005;

/// One satellite at one place.
#[derive(Clone, Copy)]
struct Ray {
    /// What all bands share beyond the middle's, with the orbit that is sent.
    shared_m: f64,
    wet_mapping: f64,
}

pub(super) fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len().max(1) as f64;
    values.sum::<f64>() / count
}

/// The troposphere to send, and what it leaves of each satellite's shared delay at each place.
pub(super) fn troposphere(
    delays: &Delays,
    satellites: &BTreeMap<Sat, Satellite>,
    time: GpsTime,
) -> Option<(Troposphere, BTreeMap<Sat, Vec<f64>>)> {
    let at_zero =
        |place: &Geodetic| ZenithDelay::standard(&Geodetic { height_m: 0.0, ..*place }, time);
    let usual_m = at_zero(&Geodetic::of(&delays.middle_m)).hydrostatic_m - Troposphere::USUAL_M;
    let hydrostatic_m = HYDROSTATIC_M[0].quantise(usual_m)?;
    let (mut wet_m, mut places) = (Vec::new(), Vec::new());
    for (at, place) in delays.places.iter().enumerate() {
        let rays = rays(delays, at, satellites, time);
        let (zenith_m, offsets_m) = zenith(delays, &rays);
        let (here, below) = (ZenithDelay::standard(place, time), at_zero(place));
        let dry_m =
            (Troposphere::USUAL_M + hydrostatic_m) * here.hydrostatic_m / below.hydrostatic_m;
        let thinning = here.wet_m / below.wet_m;
        wet_m.push((here.total_m() + delays.wet_m[at] + zenith_m - dry_m) / thinning);
        places.push((rays, zenith_m, offsets_m, thinning));
    }
    let sent_m = Troposphere::quantise_wet_m(&wet_m);
    let mut left_m = BTreeMap::<Sat, Vec<f64>>::new();
    for (at, (rays, zenith_m, offsets_m, thinning)) in places.into_iter().enumerate() {
        let rounding_m = sent_m[at].map_or(0.0, |sent_m| (wet_m[at] - sent_m) * thinning);
        for (sat, ray) in rays {
            // A satellite that one station gives shows nothing of this, and is taken to follow the others.
            let fitted_m = offsets_m.get(&sat.system).filter(|_| delays.satellites[&sat].is_tied);
            let fitted_m = fitted_m.map_or(0.0, |offset_m| offset_m + zenith_m * ray.wet_mapping);
            left_m
                .entry(sat)
                .or_default()
                .push(ray.shared_m - fitted_m + rounding_m * ray.wet_mapping);
        }
    }
    let sigma_m = (ZENITH_SCALE_M * delays.variance.sqrt()).hypot(HYDROSTATIC_M[0].step() / 2.0);
    let (quality, hydrostatic_m) = (Ura::covering(sigma_m), vec![hydrostatic_m]);
    Some((Troposphere { quality, hydrostatic_m, wet_m: sent_m }, left_m))
}

fn rays(
    delays: &Delays,
    at: usize,
    satellites: &BTreeMap<Sat, Satellite>,
    time: GpsTime,
) -> Vec<(Sat, Ray)> {
    let place = &delays.places[at];
    let (place_m, mapping) = (place.position_m(), Mapping::niell(place, time));
    let up = place.to_enu().row(2).transpose();
    let rays = delays.satellites.iter().filter_map(|(&sat, own)| {
        let Satellite { real, modelled, .. } = satellites.get(&sat)?;
        let towards = |from_m: &Vec3| (real.position_m - from_m).normalize();
        let (here, middle) = (towards(&place_m), towards(&delays.middle_m));
        let orbit_m = (real.phase_centre_m() - modelled.position_m).dot(&(here - middle));
        let wet_mapping = mapping.wet(here.dot(&up).max(0.05));
        Some((sat, Ray { shared_m: own.shared_m[at] + orbit_m, wet_mapping }))
    });
    rays.collect()
}

/// The zenith delay that the phases show beyond the stations' own estimates, and what each
/// constellation's satellites share besides, which a user's clock takes up.
fn zenith(delays: &Delays, rays: &[(Sat, Ray)]) -> (f64, BTreeMap<System, f64>) {
    let (mut product, mut squares) = (0.0, (SHARED_NOISE_M / ZENITH_SCALE_M).powi(2));
    let mut means = Vec::new();
    for system in rays.chunk_by(|a, b| a.0.system == b.0.system) {
        let tied =
            || system.iter().filter(|one| delays.satellites[&one.0].is_tied).map(|one| one.1);
        let sum = |of: &dyn Fn(Ray) -> f64| {
            tied().map(|ray| of(ray) / ray.wet_mapping.powi(2)).sum::<f64>()
        };
        let weight = sum(&|_| 1.0);
        if weight > 0.0 {
            let (shared_m, mapping) =
                (sum(&|ray| ray.shared_m) / weight, sum(&|ray| ray.wet_mapping) / weight);
            product += sum(&|ray| (ray.wet_mapping - mapping) * (ray.shared_m - shared_m));
            squares += sum(&|ray| (ray.wet_mapping - mapping).powi(2));
            means.push((system[0].0.system, shared_m, mapping));
        }
    }
    let zenith_m = product / squares;
    let offsets =
        means.into_iter().map(|(system, mean_m, mapping)| (system, mean_m - zenith_m * mapping));
    (zenith_m, offsets.collect())
}

//! One station's survey: its epochs in, its coordinates and how far to trust them out.

use std::collections::BTreeSet;

use gratdiff_gnss::formats::SurveyedSite;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, System, Vec3};
use gratdiff_ingest::model::{Metadata, ModelSettings, Modeller};
use gratdiff_wire::model::Track;
use gratdiff_wire::{FaultKind, StationModel};
use nalgebra::Matrix3;

use crate::Reference;
use crate::filter::{Filter, Measurement};

/// The codes only have to place the phases roughly, so they may keep their biases.
const CODE_BIAS_M: f64 = 1.0;
const MIN_SATELLITES: usize = 4;
/// What no length of data averages out: antenna calibrations, loading by the atmosphere, and the
/// frame of the day's orbits. East, north, up.
const SYSTEMATIC_M: Vec3 = Vec3::new(0.003, 0.003, 0.006);
/// How far the phase centre of an antenna without a calibration may lie from its reference point.
const UNCALIBRATED_M: Vec3 = Vec3::new(0.005, 0.005, 0.1);
/// A station of which more phases than this are rejected does not fit the model.
const MAX_REJECTED_SHARE: f64 = 0.1;

/// A station's coordinates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Surveyed {
    /// What goes into the SINEX file.
    pub site: SurveyedSite,
    /// The standard deviations: east, north, up.
    pub local_sigma_m: Vec3,
    /// The part of them that more data would lessen, in three dimensions.
    pub precision_m: f64,
    /// The epochs that were used.
    pub epochs: usize,
    /// The constellations that were.
    pub systems: BTreeSet<System>,
    /// What a user of the coordinates must know.
    pub remarks: Vec<String>,
}

/// The filter, and the point and zenith delay from which it counts.
struct Solution {
    filter: Filter,
    origin_m: Vec3,
    to_enu: Matrix3<f64>,
    zenith_delay_m: f64,
    span: [GpsTime; 2],
    epochs: usize,
    systems: BTreeSet<System>,
}

/// Surveys one station. It does no I/O.
pub struct Survey<'a> {
    reference: &'a Reference,
    settings: ModelSettings,
    modeller: Modeller,
    info: StationInfo,
    /// Why no epoch has been used so far.
    obstacle: String,
    solution: Option<Solution>,
}

impl<'a> Survey<'a> {
    /// A position in the `settings` or in SINEX is not used.
    pub fn new(name: StationName, settings: &ModelSettings, reference: &'a Reference) -> Self {
        let settings = ModelSettings { estimate_position: true, ..settings.clone() };
        Self {
            reference,
            modeller: Modeller::new(name, settings.clone()),
            settings,
            info: StationInfo::default(),
            obstacle: "it has no observations at an epoch of the clocks".into(),
            solution: None,
        }
    }

    /// Takes the loss-of-lock flags of an epoch that is otherwise skipped.
    pub fn skip(&mut self, epoch: &Epoch) {
        self.modeller.skip(epoch);
    }

    /// Takes the next epoch. One without precise clocks still serves to find slips.
    pub fn add(&mut self, epoch: &Epoch, info: &StationInfo, sky: &Sky) {
        let model = self.modeller.model(epoch, info, sky, &self.reference.products);
        let Some(clocks) = self.reference.clocks.at(sky.time) else { return };
        let is_usable = |track: &&Track| {
            let is_precise =
                sky.get(track.sat).is_ok_and(|sat| sat.precise && sat.antenna.is_some());
            is_precise && clocks.contains_key(&track.sat)
        };
        let tracks: Vec<&Track> = model.tracks.iter().filter(is_usable).collect();
        if tracks.len() < MIN_SATELLITES {
            if self.solution.is_none() {
                self.obstacle = obstacle(&model, sky);
            }
            return;
        }
        let solution = self.solution.get_or_insert_with(|| Solution::new(&model));
        let measure = |track: &&Track| {
            let clock = clocks[&track.sat];
            let known_m = clock.offset_m
                + track.line_of_sight.dot(&(solution.origin_m - model.position_m))
                + track.wet_mapping * (model.zenith_delay_m - solution.zenith_delay_m);
            Measurement {
                sat: track.sat,
                arc: track.arc.max(clock.since),
                direction: solution.to_enu * track.line_of_sight,
                wet_mapping: track.wet_mapping,
                values_m: [track.code_m + known_m, track.phase_m + known_m],
                sigmas_m: [
                    track.code_sigma_m.hypot(CODE_BIAS_M),
                    track.phase_sigma_m.hypot(track.orbit_sigma_m),
                ],
            }
        };
        let measurements: Vec<_> = tracks.iter().map(measure).collect();
        solution.filter.update(sky.time, &measurements);
        (solution.span[1], solution.epochs) = (sky.time, solution.epochs + 1);
        solution.systems.extend(tracks.iter().map(|track| track.sat.system));
        self.info.clone_from(info);
    }

    /// The coordinates from the epochs so far, or why there are none.
    pub fn result(&self) -> Result<Surveyed, String> {
        let solution = self.solution.as_ref().ok_or_else(|| self.obstacle.clone())?;
        let (fit, (offset_m, covariance)) = (solution.filter.fit, solution.filter.position());
        let rejected = fit.rejected as f64 / (fit.tested + fit.rejected).max(1) as f64;
        if rejected > MAX_REJECTED_SHARE {
            return Err(format!(
                "{:.0}% of its phases do not fit: the antenna moved, or the clocks are not precise \
                 or not those of the orbits",
                100.0 * rejected
            ));
        }
        let position_m = solution.origin_m + solution.to_enu.tr_mul(&offset_m);
        let (name, products) = (self.modeller.name(), &self.reference.products);
        let (near_m, end) = (Some(position_m), solution.span[1]);
        let metadata = Metadata::new(name, &self.settings, &self.info, products, near_m, end);
        let mut remarks: Vec<String> = metadata.remarks().into_iter().map(|one| one.text).collect();
        let (antenna, radome) = metadata.antenna();
        let mut systematic_m = SYSTEMATIC_M;
        if products.antennas.receiver(antenna, radome).is_none() {
            systematic_m = UNCALIBRATED_M;
            remarks.push(format!(
                "{name}: ANTEX lacks the antenna {antenna:?}, so its phase centre offset is in the \
                 position; that suits a network which lacks the calibration too"
            ));
        }
        let random = covariance * fit.scale().max(1.0).powi(2);
        let local = random + Matrix3::from_diagonal(&systematic_m.map(|sigma_m| sigma_m * sigma_m));
        let sigma_m = (solution.to_enu.tr_mul(&local) * solution.to_enu).diagonal().map(f64::sqrt);
        let (antenna, radome) = (antenna.into(), radome.into());
        let eccentricity_m = metadata.eccentricity_m();
        let info = StationInfo { antenna, radome, eccentricity_m, ..self.info.clone() };
        Ok(Surveyed {
            site: SurveyedSite::new(name.clone(), info, solution.span, position_m, sigma_m),
            local_sigma_m: local.diagonal().map(f64::sqrt),
            precision_m: random.trace().sqrt(),
            epochs: solution.epochs,
            systems: solution.systems.clone(),
            remarks,
        })
    }
}

impl Solution {
    fn new(model: &StationModel) -> Self {
        Self {
            filter: Filter::new(model.time),
            origin_m: model.position_m,
            to_enu: Geodetic::of(&model.position_m).to_enu(),
            zenith_delay_m: model.zenith_delay_m,
            span: [model.time; 2],
            epochs: 0,
            systems: BTreeSet::new(),
        }
    }
}

/// Why an epoch with precise clocks has too few satellites.
fn obstacle(model: &StationModel, sky: &Sky) -> String {
    let has = |kind| model.faults.iter().any(|fault| fault.kind == kind);
    let is_uncalibrated = |track: &Track| sky.get(track.sat).is_ok_and(|sat| sat.antenna.is_none());
    let cause = match () {
        _ if model.tracks.iter().any(is_uncalibrated) => "ANTEX lacks satellites of that day",
        _ if has(FaultKind::MissingSignal) => "it tracks too few on two frequencies",
        _ if has(FaultKind::NoPosition) => "its codes give no position",
        _ => "too few of those that it tracks have an orbit and a clock",
    };
    format!("it never has {MIN_SATELLITES} usable satellites: {cause}")
}

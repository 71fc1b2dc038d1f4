//! The observation model: everything between a satellite's clock and the receiver's.

use std::sync::Arc;

use gratdiff_gnss::geodesy::{Geodetic, azimuth_rad};
use gratdiff_gnss::physics::mapping::Mapping;
use gratdiff_gnss::physics::tidal_arguments::TidalArguments;
use gratdiff_gnss::physics::wind_up::wind_up_cycles;
use gratdiff_gnss::physics::zenith_delay::ZenithDelay;
use gratdiff_gnss::physics::{
    beidou_code_variation, ocean_loading, pole_tide, relativity, solid_tide,
};
use gratdiff_gnss::products::{Antenna, Products};
use gratdiff_gnss::signal::{clock_signals, frequency_hz};
use gratdiff_gnss::sky::{Sky, SkySat};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Signal, Vec3};
use gratdiff_wire::model::SignalResidual;
use nalgebra::Matrix3;

use super::screening::{Candidate, MAX_CODE_SPREAD_M};
use super::signal_choice::{code_m, phase_cycles};

/// Above the 20 signals that the richest satellites send.
const MAX_SIGNALS: usize = 32;

/// A station at one epoch.
pub(super) struct Site<'a> {
    /// The antenna reference point, moved by the tides.
    reference_point_m: Vec3,
    to_enu: Matrix3<f64>,
    pub zenith: ZenithDelay,
    mapping: Mapping,
    antenna: Option<Arc<Antenna>>,
    products: &'a Products,
    time: GpsTime,
}

/// One satellite as the station sees it.
pub(super) struct Sight<'a> {
    pub candidate: &'a Candidate<'a>,
    pub line_of_sight: Vec3,
    pub sin_elevation: f64,
    pub elevation_rad: f64,
    pub range_rate_m_s: f64,
    pub wet_mapping: f64,
    pub wind_up_cycles: f64,
    /// Observed minus modelled. The phases still hold all their cycles.
    pub signals: Vec<SignalResidual>,
}

impl<'a> Site<'a> {
    /// `eccentricity_m` leads from the marker to the antenna: east, north, up.
    pub fn new(
        marker_m: Vec3,
        eccentricity_m: Vec3,
        antenna: Option<Arc<Antenna>>,
        loading: Option<&ocean_loading::Coefficients>,
        sky: &Sky,
        products: &'a Products,
    ) -> Self {
        let (place, time) = (Geodetic::of(&marker_m), sky.time);
        let (to_enu, arguments) = (place.to_enu(), TidalArguments::at(time));
        let mut local_m = eccentricity_m;
        if let Some(coefficients) = loading {
            local_m += ocean_loading::displacement_m(coefficients, &arguments);
        }
        if let Some(orientation) = &sky.earth_orientation {
            local_m += pole_tide::displacement_m(&place, orientation, time);
        }
        let tide_m = solid_tide::displacement_m(&marker_m, &sky.sun_m, &sky.moon_m, &arguments);
        Self {
            reference_point_m: marker_m + tide_m + to_enu.tr_mul(&local_m),
            to_enu,
            zenith: ZenithDelay::standard(&place, time),
            mapping: Mapping::niell(&place, time),
            antenna,
            products,
            time,
        }
    }

    /// Models the signals that arrived `received_s` past the sky's time; `None` below the mask.
    pub fn sight<'c>(
        &self,
        candidate: &'c Candidate<'c>,
        received_s: f64,
        sin_mask: f64,
        previous_wind_up_cycles: f64,
    ) -> Option<Sight<'c>> {
        let (sky, motion) = (candidate.sky, candidate.motion());
        let path = motion.path_to(&self.reference_point_m, received_s);
        let line_of_sight = path.line_of_sight;
        let sin_elevation =
            Some((self.to_enu * line_of_sight).z).filter(|&sin| sin >= sin_mask)?.min(1.0);
        let (position_m, velocity_m_s) =
            (motion.position_at(path.sent_s), motion.velocity_at(path.sent_s));
        let wet_mapping = self.mapping.wet(sin_elevation);
        let troposphere_m = self.zenith.hydrostatic_m * self.mapping.hydrostatic(sin_elevation)
            + self.zenith.wet_m * wet_mapping;
        let gravity_m = relativity::path_delay_m(
            position_m.norm(),
            self.reference_point_m.norm(),
            path.range_m,
        );
        // The unknown is the satellite's clock at the sky's time, not at transmission.
        let clock_m =
            relativity::periodic_clock_m(&position_m, &velocity_m_s) + sky.drift_m_s * path.sent_s;
        let [east, north] = [0, 1].map(|axis| self.to_enu.row(axis).transpose());
        let mut sight = Sight {
            candidate,
            line_of_sight,
            sin_elevation,
            elevation_rad: sin_elevation.asin(),
            range_rate_m_s: line_of_sight.dot(&velocity_m_s),
            wet_mapping,
            wind_up_cycles: wind_up_cycles(
                &sky.attitude,
                &east,
                &north,
                &line_of_sight,
                previous_wind_up_cycles,
            ),
            signals: Vec::new(),
        };
        sight.signals = self.residuals(&sight, path.range_m + troposphere_m + gravity_m - clock_m);
        Some(sight)
    }

    fn residuals(&self, sight: &Sight, path_m: f64) -> Vec<SignalResidual> {
        let Candidate { observed, sky, channel, code_m: reference_m, .. } = *sight.candidate;
        let block = sky.antenna.as_ref().map_or("", |antenna| &antenna.block);
        let antennas_m = self.antennas_m(sky, sight);
        let guess_m = self.products.code_biases.guesses_m(sky.sat, self.time);
        let mut by_band_m = [None; 10];
        let mut residuals = Vec::with_capacity(observed.signals.len());
        for one in observed.signals.iter().take(MAX_SIGNALS) {
            let (signal, band) = (one.signal, one.signal.band);
            let Some(frequency_hz) = frequency_hz(sky.sat.system, band, Some(channel)) else {
                continue;
            };
            let modelled_m =
                path_m + *by_band_m[usize::from(band)].get_or_insert_with(|| antennas_m(band));
            let variation_m =
                beidou_code_variation::variation_m(sky.sat, block, band, sight.elevation_rad);
            let plausible = |code_m: &f64| {
                reference_m.is_ok_and(|other_m| (code_m - other_m).abs() < 5.0 * MAX_CODE_SPREAD_M)
            };
            let code_m =
                code_m(one).filter(plausible).map(|code_m| code_m - modelled_m - variation_m);
            let phase_m = phase_cycles(one).map(|cycles| {
                (cycles - sight.wind_up_cycles) * LIGHT_M_S / frequency_hz - modelled_m
            });
            if modelled_m.is_finite() && (code_m.is_some() || phase_m.is_some()) {
                let (code_bias_guess_m, arc) = (guess_m(signal), self.time);
                residuals.push(SignalResidual {
                    signal,
                    frequency_hz,
                    code_m,
                    code_bias_guess_m,
                    phase_m,
                    arc,
                });
            }
        }
        residuals.extend(clock_guess(sight.candidate, &residuals, guess_m, self.time));
        residuals
    }

    /// What the two antennas' offsets and patterns add to the range on a band.
    fn antennas_m(&self, sky: &SkySat, sight: &Sight) -> impl Fn(u8) -> f64 {
        let (system, towards) = (sky.sat.system, sight.line_of_sight);
        let local = self.to_enu * towards;
        let zenith_rad = std::f64::consts::FRAC_PI_2 - sight.elevation_rad;
        let local_azimuth_rad = azimuth_rad(&local);
        let body = -Vec3::from(
            [sky.attitude.x, sky.attitude.y, sky.attitude.z].map(|axis| axis.dot(&towards)),
        );
        let nadir_rad = body.z.min(1.0).acos();
        let by_azimuth = sky.antenna.as_ref().is_some_and(|one| one.grid.azimuth_step_deg > 0.0);
        let body_azimuth_rad = by_azimuth.then(|| azimuth_rad(&body));
        move |band| {
            let receiving_m = self.antenna.as_ref().map_or(0.0, |antenna| {
                antenna.variation_m(system, band, zenith_rad, Some(local_azimuth_rad))
                    - antenna.offset_m(system, band).dot(&local)
            });
            let sending_m = sky.antenna.as_ref().map_or(0.0, |antenna| {
                antenna.variation_m(system, band, nadir_rad, body_azimuth_rad)
            });
            receiving_m + sending_m + sky.offset_m(band).dot(&towards)
        }
    }
}

/// The first guess of one of the clock's codes, if neither is among the `tracked`. It tells the
/// agent which part of the other guesses is dispersive.
fn clock_guess(
    candidate: &Candidate,
    tracked: &[SignalResidual],
    guess_m: impl Fn(Signal) -> f64,
    time: GpsTime,
) -> Option<SignalResidual> {
    let system = candidate.sky.sat.system;
    let pair @ [_, signal] = clock_signals(system, time)?;
    if tracked.iter().any(|one| pair.contains(&one.signal)) {
        return None;
    }
    Some(SignalResidual {
        signal,
        frequency_hz: frequency_hz(system, signal.band, Some(candidate.channel))?,
        code_m: None,
        code_bias_guess_m: Some(guess_m(signal)).filter(|&guess_m| guess_m != 0.0)?,
        phase_m: None,
        arc: time,
    })
}

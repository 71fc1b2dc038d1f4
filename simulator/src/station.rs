//! A station: its site, its clock, the air above it, and the path of each signal to it.

use std::sync::Arc;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::observation::{Epoch, SatObservation};
use gratdiff_gnss::physics::ionosphere::{PiercePoint, delay_m_per_tecu};
use gratdiff_gnss::physics::mapping::Mapping;
use gratdiff_gnss::physics::relativity::{path_delay_m, periodic_clock_m};
use gratdiff_gnss::physics::solid_tide;
use gratdiff_gnss::physics::tidal_arguments::TidalArguments;
use gratdiff_gnss::physics::wind_up::wind_up_cycles;
use gratdiff_gnss::physics::zenith_delay::ZenithDelay;
use gratdiff_gnss::products::Antenna;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, StationName, Vec3};
use nalgebra::Matrix3;

use crate::air::Waves;
use crate::random::Random;
use crate::receiver::{Arrival, Pass, Quality};
use crate::satellite::Satellite;
use crate::{Ionosphere, SatTruth, Truth, antennas};

/// The sine of 5°, the lowest elevation that is tracked.
const SIN_MASK: f64 = 0.087_156;
/// The wet delay's random walk: 5 mm in an hour.
const WET_WALK_M: f64 = 0.005 / 60.0;
const GRADIENT_M: f64 = 0.0003;
/// The RMS share of the wet delay that the weather of a region adds or takes.
const VAPOUR_SHARE: f64 = 0.12;
/// The height at which a signal meets most of the vapour.
const VAPOUR_HEIGHT_M: f64 = 1500.0;

/// A simulated station.
#[derive(Clone, Debug)]
pub struct Station {
    /// Its name.
    pub name: StationName,
    /// What its header or its stream says.
    pub info: StationInfo,
    /// Its marker's true position.
    pub position_m: Vec3,
    antenna: Arc<Antenna>,
    random: Random,
    /// For each satellite of the simulation.
    passes: Vec<(Sat, Option<Box<Pass>>)>,
}

/// What a station gives at one epoch.
pub(crate) struct Observed {
    pub epoch: Epoch,
    pub zenith_delay_m: f64,
    /// The satellites that slipped, and whether the receiver noticed.
    pub slips: Vec<(Sat, bool)>,
}

/// What all of a station's signals of one epoch share.
struct Site {
    /// The antenna's reference point, moved by the tide.
    position_m: Vec3,
    to_enu: Matrix3<f64>,
    clock_m: f64,
    zenith: ZenithDelay,
    /// The troposphere's tilt to the east and to the north.
    gradient_m: Vec3,
    mapping: Mapping,
}

impl Site {
    /// The delay along a direction east, north, up. The tilt maps as in Chen and Herring (1997).
    fn troposphere_m(&self, enu: &Vec3) -> f64 {
        let (sin, cos) = (enu.z, enu.xy().norm());
        self.zenith.hydrostatic_m * self.mapping.hydrostatic(sin)
            + self.zenith.wet_m * self.mapping.wet(sin)
            + self.gradient_m.dot(enu) / (sin * sin + 0.0032 * cos)
    }
}

/// Adds the vapour above a place to `zenith`, and gives its tilt.
fn regional_weather(vapour: &Waves, place: &Geodetic, zenith: &mut ZenithDelay) -> Vec3 {
    let (ground_m, to_enu) = (Geodetic { height_m: 0.0, ..*place }.position_m(), place.to_enu());
    let wet_m = |towards: Vec3| {
        let at_m = ground_m + to_enu.tr_mul(&towards) * VAPOUR_HEIGHT_M;
        zenith.wet_m * (VAPOUR_SHARE * vapour.at(&at_m)).exp()
    };
    let [above_m, east_m, north_m] = [Vec3::zeros(), Vec3::x(), Vec3::y()].map(wet_m);
    zenith.wet_m = above_m;
    Vec3::new(east_m - above_m, north_m - above_m, 0.0)
}

impl Station {
    pub(crate) fn new(
        (name, position_m): (StationName, Vec3),
        antenna: Arc<Antenna>,
        satellites: &[Satellite],
        random: Random,
    ) -> Self {
        let random = random.named("station").named(name.as_str());
        let height_m = (100.0 + random.named("mount").within(100.0)).round() / 1e3;
        let info = StationInfo {
            marker: name.to_string(),
            receiver: "GRATDIFF SIMULATOR".into(),
            antenna: antennas::RECEIVER_TYPE.into(),
            radome: "NONE".into(),
            approximate_position_m: Some(position_m.map(f64::round)),
            eccentricity_m: Vec3::z() * height_m,
        };
        let passes = satellites.iter().map(|satellite| (satellite.sat, None)).collect();
        Self { name, info, position_m, antenna, random, passes }
    }

    /// The whole cycles in the last phase of a satellite in view.
    pub fn ambiguity_cycles(&self, sat: Sat, band: u8) -> Option<i32> {
        self.passes.iter().find(|(known, _)| *known == sat)?.1.as_ref()?.ambiguity_cycles(band)
    }

    /// Most receivers steer their clocks; one in three lets its clock lie up to 0.4 ms off.
    fn clock_m(&self, time: GpsTime) -> f64 {
        let mut random = self.random.named("clock");
        let limit_s = if random.within(1.5) > 0.5 { 4e-4 } else { 1e-7 };
        LIGHT_M_S * (random.within(limit_s) + 1e-10 * random.walk(time))
    }

    /// Adds weather that no other station shares to `zenith`, and gives its tilt.
    fn own_weather(&self, time: GpsTime, zenith: &mut ZenithDelay) -> Vec3 {
        let weather = |name, hours: f64| self.random.named(name).wander(time, hours * 3600.0);
        zenith.hydrostatic_m += 0.015 * weather("pressure", 48.0);
        // Dry air varies less, and no air has a negative delay.
        let walk_m = WET_WALK_M * self.random.named("wet").walk(time);
        zenith.wet_m *= (walk_m / zenith.wet_m.max(0.1)).exp();
        Vec3::new(weather("east", 6.0), weather("north", 6.0), 0.0) * GRADIENT_M
    }

    fn site(&self, truth: &Truth, tides: &TidalArguments, vapour: Option<&Waves>) -> Site {
        let (time, geodetic) = (truth.time, Geodetic::of(&self.position_m));
        let to_enu = geodetic.to_enu();
        let tide_m =
            solid_tide::displacement_m(&self.position_m, &truth.sun_m, &truth.moon_m, tides);
        let mut zenith = ZenithDelay::standard(&geodetic, time);
        let gradient_m = match vapour {
            Some(vapour) => regional_weather(vapour, &geodetic, &mut zenith),
            None => self.own_weather(time, &mut zenith),
        };
        Site {
            position_m: self.position_m + tide_m + to_enu.transpose() * self.info.eccentricity_m,
            to_enu,
            clock_m: self.clock_m(time),
            zenith,
            gradient_m,
            mapping: Mapping::niell(&geodetic, time),
        }
    }

    /// Observes when the receiver's clock shows the truth's time.
    pub(crate) fn observe(
        &mut self,
        satellites: &[Satellite],
        truth: &Truth,
        tides: &TidalArguments,
        vapour: Option<&Waves>,
        quality: &Quality,
    ) -> Observed {
        let site = self.site(truth, tides, vapour);
        let up = site.to_enu.row(2).transpose();
        let (mut seen, mut slips) = (Vec::new(), Vec::new());
        for ((satellite, state), (sat, pass)) in
            satellites.iter().zip(&truth.satellites).zip(&mut self.passes)
        {
            let towards_m = state.motion.position_m - site.position_m;
            if towards_m.dot(&up) < SIN_MASK * towards_m.norm() {
                *pass = None;
                continue;
            }
            let slip =
                pass.as_mut().and_then(|pass| pass.slip(quality, state.biases[0].signal.band));
            let pass = pass.get_or_insert_with(|| {
                let random = self.random.of(*sat).numbered(truth.time.nanos());
                Box::new(Pass::new(self.random, random, *sat, satellite.channel, &state.biases))
            });
            let sight = Sight { site: &site, antenna: &self.antenna, satellite, state };
            let mut observation = sight.measure(pass, &truth.ionosphere, quality);
            observation.signals.iter_mut().for_each(|one| one.lost_lock = slip == Some(true));
            slips.extend(slip.map(|flagged| (*sat, flagged)));
            seen.push(observation);
        }
        let epoch = Epoch { time: truth.time, satellites: seen };
        Observed { epoch, zenith_delay_m: site.zenith.total_m(), slips }
    }
}

/// A station's view of one satellite.
struct Sight<'a> {
    site: &'a Site,
    antenna: &'a Antenna,
    satellite: &'a Satellite,
    state: &'a SatTruth,
}

impl Sight<'_> {
    fn measure(
        &self,
        pass: &mut Pass,
        ionosphere: &Ionosphere,
        quality: &Quality,
    ) -> SatObservation {
        let Self { site, antenna, satellite, state } = *self;
        let (system, motion) = (state.sat.system, &state.motion);
        let path = motion.path_to(&site.position_m, -site.clock_m / LIGHT_M_S);
        let (sight, velocity_m_s) = (path.line_of_sight, motion.velocity_at(path.sent_s));
        let enu = site.to_enu * sight;
        let satellite_clock_m = state.clock_m
            + satellite.drift_m_s * path.sent_s
            + periodic_clock_m(&motion.position_at(path.sent_s), &velocity_m_s);
        let shared_m = path.range_m + site.clock_m - satellite_clock_m
            + path_delay_m(motion.position_m.norm(), site.position_m.norm(), path.range_m)
            + site.troposphere_m(&enu);
        let slant_tecu = PiercePoint::of(&site.position_m, &sight, Ionosphere::HEIGHT_M)
            .map_or(0.0, |at| at.mapping * ionosphere.vtec_tecu(at.latitude_rad, at.longitude_rad));
        let [east, north] = [0, 1].map(|row| site.to_enu.row(row).transpose());
        pass.wind_up_cycles =
            wind_up_cycles(&state.attitude, &east, &north, &sight, pass.wind_up_cycles);
        let axes = &state.attitude;
        let in_body = Vec3::new(sight.dot(&axes.x), sight.dot(&axes.y), sight.dot(&axes.z));
        let [zenith_rad, nadir_rad] = [enu.z, -in_body.z].map(|cos| cos.min(1.0).acos());
        let measure = |(index, sent): (usize, &crate::SignalBias)| {
            let band = sent.signal.band;
            let antennas_m = satellite.antenna.offset_m(system, band).dot(&in_body)
                + satellite.antenna.variation_m(system, band, nadir_rad, None)
                - antenna.offset_m(system, band).dot(&enu)
                + antenna.variation_m(system, band, zenith_rad, None);
            let arrival = Arrival {
                range_m: shared_m + antennas_m,
                ionosphere_m: slant_tecu * delay_m_per_tecu(LIGHT_M_S / sent.wavelength_m),
                range_rate_m_s: velocity_m_s.dot(&sight) - satellite.drift_m_s,
                sin_elevation: enu.z,
            };
            pass.measure(index, sent, &arrival, quality)
        };
        let mut signals: Vec<_> = state.biases.iter().enumerate().map(measure).collect();
        signals.sort_unstable_by_key(|one| one.signal);
        SatObservation { sat: state.sat, channel: satellite.channel, signals }
    }
}

//! Which satellites there are, and where they start.

use std::f64::consts::TAU;

use gratdiff_gnss::geodesy::EARTH_RADIUS_M;
use gratdiff_gnss::orbit::Ephemerides;
use gratdiff_gnss::{EARTH_ROTATION_RAD_S, GpsTime, Sat, System};

use crate::Scenario;
use crate::orbit::{Ellipse, Orbit};
use crate::random::Random;

/// The channels of slots 1 to 24. Satellites on opposite sides of a plane share one.
const GLONASS_CHANNELS: [i8; 24] =
    [1, -4, 5, 6, 1, -4, 5, 6, -2, -7, 0, -1, -2, -7, 0, -1, 4, -3, 3, 2, 4, -3, 3, 2];
const LEO_HEIGHT_M: f64 = 1_100e3;

/// The navigation satellites.
#[derive(Clone, Debug)]
pub enum Constellation {
    /// 30 of GPS, 24 of GLONASS, 24 of Galileo, 27 of BeiDou and 3 of QZSS, in their nominal planes.
    Nominal,
    /// The healthy satellites of these ephemerides, each starting from the one nearest the
    /// scenario's start. Geostationary ones, which the network never uses, are left out.
    Broadcast(Ephemerides),
}

/// A satellite before it has a clock and biases.
pub(crate) struct Slot {
    pub sat: Sat,
    pub orbit: Orbit,
    pub channel: Option<i8>,
}

/// A Walker constellation: evenly spaced satellites in evenly spaced planes.
struct Shell {
    system: System,
    first_prn: u16,
    satellites: usize,
    planes: usize,
    /// The turn by which each plane's satellites lead those of the plane before.
    lead_turns: f64,
    semi_major_m: f64,
    inclination_deg: f64,
    largest_eccentricity: f64,
}

fn nominal_shells() -> [Shell; 5] {
    let shell =
        |system, first_prn, satellites, planes, lead_turns, [km, degrees, e]: [f64; 3]| Shell {
            system,
            first_prn,
            satellites,
            planes,
            lead_turns,
            semi_major_m: km * 1e3,
            inclination_deg: degrees,
            largest_eccentricity: e,
        };
    [
        shell(System::Gps, 1, 30, 6, 1.0 / 30.0, [26_560.0, 55.0, 0.015]),
        shell(System::Glonass, 1, 24, 3, 1.0 / 24.0, [25_508.0, 64.8, 0.002]),
        shell(System::Galileo, 1, 24, 3, 1.0 / 24.0, [29_600.0, 56.0, 0.0005]),
        shell(System::Beidou, 19, 24, 3, 1.0 / 24.0, [27_906.0, 55.0, 0.001]),
        shell(System::Beidou, 43, 3, 3, -1.0 / 3.0, [42_164.0, 55.0, 0.003]),
    ]
}

/// QZSS's three satellites share one figure of eight, and linger over Japan at its top.
fn quasi_zenith_slot(index: u16, start: GpsTime) -> Slot {
    let sat = Sat::new(System::Qzss, 2 + index);
    let (perigee_rad, mean_anomaly_rad) = (0.75 * TAU, TAU * f64::from(index) / 3.0);
    let ellipse = Ellipse {
        semi_major_m: 42_164e3,
        eccentricity: 0.075,
        inclination_rad: 41f64.to_radians(),
        node_rad: 139f64.to_radians() - perigee_rad - mean_anomaly_rad,
        perigee_rad,
        mean_anomaly_rad,
    };
    Slot { sat, orbit: Orbit::new(sat, start, &ellipse), channel: None }
}

/// A third of the satellites fly near the poles, which the inclined rest do not reach.
fn leo_shells(count: usize) -> [Shell; 2] {
    let shell = |first_prn: usize, satellites: usize, inclination_deg| Shell {
        system: System::Leo,
        first_prn: first_prn as u16,
        satellites,
        planes: satellites.isqrt() | 1,
        lead_turns: 1.0 / satellites as f64,
        semi_major_m: EARTH_RADIUS_M + LEO_HEIGHT_M,
        inclination_deg,
        largest_eccentricity: 0.001,
    };
    let inclined = count - count / 3;
    [shell(1, inclined, 55.0), shell(1 + inclined, count / 3, 87.0)]
}

impl Shell {
    fn slot(&self, index: usize, start: GpsTime) -> Slot {
        let sat = Sat::new(self.system, self.first_prn + index as u16);
        let per_plane = self.satellites.div_ceil(self.planes);
        let (plane, place) = ((index / per_plane) as f64, (index % per_plane) as f64);
        let mut random = Random::new(0).of(sat);
        let perigee_rad = random.within(TAU);
        // The planes keep their place among the stars; BeiDou's figure of eight stays at 118° east.
        let first_node_rad = match self.semi_major_m > 4e7 {
            true => 118f64.to_radians(),
            false => {
                self.system as u8 as f64
                    - EARTH_ROTATION_RAD_S * start.seconds_since(GpsTime::default())
            }
        };
        let ellipse = Ellipse {
            semi_major_m: self.semi_major_m,
            eccentricity: self.largest_eccentricity * (0.55 + random.within(0.45)),
            inclination_rad: self.inclination_deg.to_radians(),
            node_rad: (first_node_rad + TAU * plane / self.planes as f64) % TAU,
            perigee_rad,
            mean_anomaly_rad: TAU * (place / per_plane as f64 + plane * self.lead_turns)
                - perigee_rad,
        };
        let channel = (self.system == System::Glonass).then(|| GLONASS_CHANNELS[index]);
        Slot { sat, orbit: Orbit::new(sat, start, &ellipse), channel }
    }

    fn slots(self, start: GpsTime) -> impl Iterator<Item = Slot> {
        (0..self.satellites).map(move |index| self.slot(index, start))
    }
}

fn broadcast_slot(ephemerides: &Ephemerides, sat: Sat, start: GpsTime) -> Option<Slot> {
    let healthy = ephemerides.of(sat).filter(|one| one.orbit_is_trusted());
    let nearest = healthy.min_by_key(|one| one.reference_time.nanos().abs_diff(start.nanos()))?;
    let (time, state) = (nearest.reference_time, nearest.state(nearest.reference_time));
    let channel = ephemerides.glonass_channel(sat, time);
    let ellipse = Ellipse::osculating(state.position_m, state.velocity_m_s);
    let usable = !nearest.is_geostationary()
        && ellipse.eccentricity < 0.3
        && ellipse.mean_anomaly_rad.is_finite()
        && ellipse.perigee_rad.is_finite();
    (usable && channel.is_some() == (sat.system == System::Glonass)).then(|| Slot {
        sat,
        orbit: Orbit::new(sat, time, &ellipse),
        channel,
    })
}

/// The scenario's satellites, sorted.
pub(crate) fn slots(scenario: &Scenario) -> Vec<Slot> {
    let start = scenario.start;
    let mut slots: Vec<Slot> = match &scenario.constellation {
        Constellation::Nominal => {
            let shells = nominal_shells().into_iter().flat_map(|shell| shell.slots(start));
            shells.chain((0..3).map(|index| quasi_zenith_slot(index, start))).collect()
        }
        Constellation::Broadcast(ephemerides) => (ephemerides.satellites())
            .filter(|sat| sat.system != System::Leo)
            .filter_map(|sat| broadcast_slot(ephemerides, sat, start))
            .collect(),
    };
    slots.retain(|slot| scenario.systems.contains(slot.sat.system));
    slots.extend(
        leo_shells(scenario.leo_satellites).into_iter().flat_map(|shell| shell.slots(start)),
    );
    slots
}

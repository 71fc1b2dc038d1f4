//! The satellites at one epoch, computed once for all stations.

mod locate;
mod reference_point;
mod satellite;
mod site;

use std::collections::BTreeSet;

use self::locate::locate;
pub use self::reference_point::ReferencePoint;
pub use self::satellite::{ClockSource, SkySat, Unusable};
pub use self::site::{Path, Site};
use crate::orbit::mix;
use crate::physics::earth_orientation::EarthOrientation;
use crate::physics::sun_moon::{moon_m, sun_m};
use crate::products::Products;
use crate::{GpsTime, Sat, SatMap, Systems, Vec3};

/// The satellites, the Sun and the Moon at one epoch.
#[derive(Clone, Debug)]
pub struct Sky {
    /// The epoch.
    pub time: GpsTime,
    /// Names the SP3 files in force and the changes of orbit under way; 0 with broadcast orbits alone.
    pub orbit_id: u32,
    /// The Sun, Earth-fixed.
    pub sun_m: Vec3,
    /// The Moon, Earth-fixed.
    pub moon_m: Vec3,
    /// The pole and UT1, where they are known.
    pub earth_orientation: Option<EarthOrientation>,
    systems: Systems,
    satellites: Vec<SkySat>,
    /// Where each stands in `satellites`.
    places: SatMap<usize>,
    unhealthy: Vec<Sat>,
}

impl Sky {
    /// The sky at `time`. Each satellite is on the best orbit that covers it, down to the broadcast one.
    pub fn at(time: GpsTime, products: &Products, systems: Systems) -> Self {
        let known = products.orbits.satellites_at(time).chain(products.ephemerides.satellites());
        let mut known: Vec<Sat> = known.filter(|sat| systems.contains(sat.system)).collect();
        known.sort();
        known.dedup();
        let mut sky = Self {
            time,
            orbit_id: products.orbits.orbit_id(time, systems),
            sun_m: sun_m(time),
            moon_m: moon_m(time),
            earth_orientation: products.earth_rotation.at(time),
            systems,
            satellites: Vec::with_capacity(known.len()),
            places: SatMap::default(),
            unhealthy: Vec::new(),
        };
        let mut changes = BTreeSet::new();
        for sat in known {
            match locate(sat, time, sky.sun_m, products) {
                Ok((located, steps)) => {
                    sky.satellites.push(located);
                    changes.extend(steps.iter().map(|step| step.time));
                }
                Err(Unusable::Unhealthy) => sky.unhealthy.push(sat),
                Err(_) => {}
            }
        }
        let orbit_id = changes.iter().fold(sky.orbit_id, |id, time| mix(id, time.nanos()).max(1));
        Self { places: places(&sky.satellites), orbit_id, ..sky }
    }

    /// A sky of satellites that were located by other means, as a user's are by corrections.
    pub fn of(
        time: GpsTime,
        mut satellites: Vec<SkySat>,
        earth_orientation: Option<EarthOrientation>,
    ) -> Self {
        satellites.sort_by_key(|one| one.sat);
        Self {
            time,
            orbit_id: 0,
            sun_m: sun_m(time),
            moon_m: moon_m(time),
            earth_orientation,
            systems: Systems::GRECJ,
            places: places(&satellites),
            satellites,
            unhealthy: Vec::new(),
        }
    }

    /// The usable satellites, sorted.
    pub fn satellites(&self) -> &[SkySat] {
        &self.satellites
    }

    /// One satellite, or why it cannot be used.
    pub fn get(&self, sat: Sat) -> Result<&SkySat, Unusable> {
        match self.places.get(sat) {
            Some(&index) => Ok(&self.satellites[index]),
            None if !self.systems.contains(sat.system) => Err(Unusable::NotSelected),
            None if self.unhealthy.contains(&sat) => Err(Unusable::Unhealthy),
            None => Err(Unusable::NoOrbit),
        }
    }

    /// The same sky with drifts from elsewhere for the clocks that have no first guess.
    pub fn with_drifts(&self, drift_m_s: impl Fn(Sat) -> Option<f64>) -> Self {
        let mut sky = self.clone();
        for one in sky.satellites.iter_mut().filter(|one| one.clock_source == ClockSource::None) {
            one.drift_m_s = drift_m_s(one.sat).unwrap_or(0.0);
        }
        sky
    }
}

fn places(satellites: &[SkySat]) -> SatMap<usize> {
    satellites.iter().map(|one| one.sat).zip(0..satellites.len()).collect()
}

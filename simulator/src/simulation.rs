//! Runs a scenario, epoch by epoch.

use std::sync::Arc;

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::formats::sp3::Sp3;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::physics::sun_moon::{moon_m, sun_m};
use gratdiff_gnss::physics::tidal_arguments::TidalArguments;
use gratdiff_gnss::products::{Products, SiteSolution};
use gratdiff_gnss::{GpsTime, Sat, System, Systems, Vec3};
use rayon::prelude::*;

use crate::air::{Air, Waves};
use crate::random::Random;
use crate::receiver::Quality;
use crate::satellite::Satellite;
use crate::{Ionosphere, Scenario, ScenarioError, Slip, Station, Truth};
use crate::{antennas, broadcast, constellation, prediction};

/// The products still serve epochs this old, for users who lag behind.
const HISTORY_S: f64 = 3600.0;
/// Fewer stations than this are not worth a thread.
const STATIONS_PER_TASK: usize = 32;

/// One epoch of a simulation.
#[derive(Clone, Debug)]
pub struct Step {
    /// The epoch.
    pub time: GpsTime,
    /// Each station's observations, in the order of [`Simulation::stations`].
    pub epochs: Vec<Epoch>,
    /// The ephemerides that went on the air since the last step. The first step has all in use.
    pub ephemerides: Vec<Ephemeris>,
    /// Likewise the orbit files that came out.
    pub orbit_files: Vec<Sp3>,
    /// The truth.
    pub truth: Truth,
}

/// A running scenario. It never ends, and its memory does not grow.
#[derive(Clone, Debug)]
pub struct Simulation {
    scenario: Scenario,
    air: Air,
    pub(crate) satellites: Vec<Satellite>,
    stations: Vec<Station>,
    products: Products,
    steps: i64,
    /// The time up to which products have come out, and those that no step has reported yet.
    published: Option<GpsTime>,
    news: (Vec<Ephemeris>, Vec<Sp3>),
}

impl Simulation {
    /// Sets a scenario up, with the products of its first epoch.
    pub fn new(scenario: Scenario) -> Result<Self, ScenarioError> {
        scenario.check()?;
        let (start, random) = (scenario.start, Random::new(scenario.seed));
        let slots = constellation::slots(&scenario).into_iter();
        let satellites: Vec<Satellite> =
            slots.map(|slot| Satellite::new(slot, start, random)).collect::<Result<_, _>>()?;
        if satellites.is_empty() {
            return Err(ScenarioError(format!("there is no satellite of {}", scenario.systems)));
        }
        let antenna = Arc::new(antennas::receiver()?);
        let sites = scenario.layout.sites(scenario.stations)?.into_iter();
        let stations: Vec<Station> =
            sites.map(|site| Station::new(site, antenna.clone(), &satellites, random)).collect();
        let mut products = Products::default();
        let all = satellites.iter().map(|satellite| &satellite.antenna).chain([&antenna]);
        products.antennas.extend(all.map(|antenna| (**antenna).clone()));
        products.coordinates.extend(stations.iter().map(|station| SiteSolution {
            code: station.name.site_code(),
            position_m: station.position_m,
            epoch: start,
            estimated: true,
            ..SiteSolution::default()
        }));
        let news = (Vec::new(), Vec::new());
        let mut simulation = Self {
            scenario,
            air: Air::default(),
            satellites,
            stations,
            products,
            steps: 0,
            published: None,
            news,
        };
        simulation.publish(start);
        Ok(simulation)
    }

    /// The same with another atmosphere.
    #[must_use]
    pub fn with_air(self, air: Air) -> Self {
        Self { air, ..self }
    }

    /// The scenario.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The stations, sorted by name.
    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    /// The satellites, sorted.
    pub fn satellites(&self) -> impl Iterator<Item = Sat> {
        self.satellites.iter().map(|satellite| satellite.sat)
    }

    /// The constellations that have satellites, low ones included.
    pub fn systems(&self) -> Systems {
        let letters: String = self.satellites().map(|sat| sat.system.letter()).collect();
        letters.parse().unwrap_or(self.scenario.systems)
    }

    /// What the network may know at the last epoch, and for an hour before it: predicted orbits,
    /// ephemerides, coordinates and antennas.
    pub fn products(&self) -> &Products {
        &self.products
    }

    /// The time of the next epoch.
    pub fn next_time(&self) -> GpsTime {
        let interval_ns = (self.scenario.interval_s * 1e9).round() as i64;
        GpsTime::from_nanos(self.scenario.start.nanos() + self.steps * interval_ns)
    }

    /// Moves on to the next epoch.
    pub fn next_epoch(&mut self) -> Step {
        let time = self.next_time();
        self.steps += 1;
        self.publish(time);
        let (sun_m, tides) = (sun_m(time), TidalArguments::at(time));
        let random = Random::new(self.scenario.seed);
        let vapour = (self.air != Air::Smooth).then(|| Waves::vapour(time, random.named("vapour")));
        let mut truth = Truth {
            time,
            sun_m,
            moon_m: moon_m(time),
            satellites: self.satellites.iter().map(|satellite| satellite.at(time, sun_m)).collect(),
            zenith_delays_m: Vec::new(),
            ionosphere: Ionosphere::at(time, sun_m, random.named("ionosphere"), self.air),
            slips: Vec::new(),
        };
        let quality = Quality::of(&self.scenario);
        let observed: Vec<_> = (self.stations.par_iter_mut().with_min_len(STATIONS_PER_TASK))
            .map(|station| {
                station.observe(&self.satellites, &truth, &tides, vapour.as_ref(), &quality)
            })
            .collect();
        let mut epochs = Vec::with_capacity(observed.len());
        for (station, observed) in observed.into_iter().enumerate() {
            epochs.push(observed.epoch);
            truth.zenith_delays_m.push(observed.zenith_delay_m);
            truth.slips.extend(observed.slips.iter().map(|&(sat, flagged)| Slip {
                station,
                sat,
                flagged,
            }));
        }
        let (ephemerides, orbit_files) = std::mem::take(&mut self.news);
        Step { time, epochs, ephemerides, orbit_files, truth }
    }

    fn publish(&mut self, time: GpsTime) {
        let after = self.published.replace(time);
        for ephemeris in self.satellites.iter().flat_map(|one| broadcast::sent(one, after, time)) {
            self.products.ephemerides.insert(ephemeris.clone());
            self.news.0.push(ephemeris);
        }
        let (high, low) = self
            .satellites
            .split_at(self.satellites.partition_point(|one| one.sat.system < System::Leo));
        for observed in prediction::issued(after, time) {
            let file =
                |satellites| prediction::file(satellites, observed, self.scenario.orbit_error_m);
            for sp3 in [high, low].into_iter().filter_map(file) {
                self.products.orbits.insert(&sp3).expect("a predicted file has 57 epochs or more");
                self.news.1.push(sp3);
            }
        }
        self.products.drop_before(time.plus_seconds(-HISTORY_S));
    }
}

/// Faults, which hold from the next epoch on. No product learns of a move or a manoeuvre.
impl Simulation {
    fn satellite_mut(&mut self, sat: Sat) -> Result<&mut Satellite, ScenarioError> {
        let found = self.satellites.iter_mut().find(|satellite| satellite.sat == sat);
        found.ok_or_else(|| ScenarioError(format!("{sat} is not simulated")))
    }

    /// Moves a station by an Earth-fixed step, as an earthquake does.
    pub fn move_station(&mut self, index: usize, step_m: Vec3) -> Result<(), ScenarioError> {
        let missing = || ScenarioError(format!("there is no station {index}"));
        self.stations.get_mut(index).ok_or_else(missing)?.position_m += step_m;
        Ok(())
    }

    /// Makes a satellite's clock jump. Ephemerides and orbit files that come out later know of it.
    pub fn jump_clock(&mut self, sat: Sat, step_m: f64) -> Result<(), ScenarioError> {
        self.satellite_mut(sat)?.clock_jump_m += step_m;
        Ok(())
    }

    /// Lets a satellite drift off its orbit at an Earth-fixed velocity, in place of any earlier drift.
    pub fn manoeuvre(&mut self, sat: Sat, added_m_s: Vec3) -> Result<(), ScenarioError> {
        let began = self.next_time();
        self.satellite_mut(sat)?.manoeuvre = Some((began, added_m_s));
        Ok(())
    }
}

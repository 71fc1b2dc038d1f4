//! Runs a day through ingest, the agents and a broadcaster, with a chance to spoil each epoch.

use std::sync::Arc;

use gratdiff_broadcaster::agreement::agree;
use gratdiff_broadcaster::{AgreementSettings, SsrGenerator, SsrSettings};
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::observation::{Epoch, SatObservation};
use gratdiff_gnss::products::{Coordinates, Products};
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::sky::{Sky, SkySat};
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{LIGHT_M_S, Sat, StationName, Vec3};
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_node_agent::{AgentSettings, Lockstep, Roster};
use gratdiff_wire::Round;
use gratdiff_wire::round::{Body, Summary};

use super::day::{Day, INTERVAL_S};
use super::outcome::Outcome;

/// One epoch's inputs, before ingest sees them.
pub struct Scene<'a> {
    day: &'static Day,
    /// Where the satellites really are.
    pub sky: &'a Sky,
    pub minutes: f64,
    pub products: Products,
    /// Set this after changing orbits or ephemerides.
    pub new_sky: bool,
    pub epochs: Vec<Option<Epoch>>,
    pub infos: Vec<StationInfo>,
}

/// Adds to the codes and to the phases of a satellite, by band.
fn lengthen(observed: &mut SatObservation, seen: &SkySat, by_m: impl Fn(u8) -> (f64, f64)) {
    for one in &mut observed.signals {
        let channel = observed.channel.or(seen.channel).or(Some(0));
        let Some(hz) = frequency_hz(seen.sat.system, one.signal.band, channel) else { continue };
        let (code_m, phase_m) = by_m(one.signal.band);
        one.code_m = one.code_m.map(|old_m| old_m + code_m);
        one.phase_cycles = one.phase_cycles.map(|cycles| cycles + phase_m * hz / LIGHT_M_S);
    }
}

impl Scene<'_> {
    pub fn epoch(&mut self, station: &str) -> &mut Option<Epoch> {
        &mut self.epochs[self.day.place(station)]
    }

    pub fn info(&mut self, station: &str) -> &mut StationInfo {
        &mut self.infos[self.day.place(station)]
    }

    fn local_to_fixed(&self, station: &str, enu_m: [f64; 3]) -> Vec3 {
        let position_m = self.day.infos[self.day.place(station)].approximate_position_m.unwrap();
        Geodetic::of(&position_m).to_enu().tr_mul(&Vec3::from(enu_m))
    }

    /// Adds to every code and phase what `by_m` gives for its station, satellite, line of sight and band.
    pub fn lengthen(&mut self, by_m: impl Fn(&str, &SkySat, &Vec3, u8) -> (f64, f64)) {
        for ((name, info), epoch) in
            self.day.names.iter().zip(&self.day.infos).zip(&mut self.epochs)
        {
            for observed in epoch.iter_mut().flat_map(|epoch| &mut epoch.satellites) {
                let Ok(seen) = self.sky.get(observed.sat) else { continue };
                let towards = (seen.position_m - info.approximate_position_m.unwrap()).normalize();
                lengthen(observed, seen, |band| by_m(name.as_str(), seen, &towards, band));
            }
        }
    }

    /// Moves a station's antenna: east, north, up.
    pub fn move_antenna(&mut self, station: &str, enu_m: [f64; 3]) {
        let moved_m = self.local_to_fixed(station, enu_m);
        self.lengthen(|name, _, towards, _| {
            let by_m = if name == station { -towards.dot(&moved_m) } else { 0.0 };
            (by_m, by_m)
        });
    }

    /// Moves a satellite along its track.
    pub fn move_satellite(&mut self, sat: Sat, along_m: f64) {
        self.lengthen(|_, seen, towards, _| {
            let by_m =
                f64::from(seen.sat == sat) * along_m * towards.dot(&seen.velocity_m_s.normalize());
            (by_m, by_m)
        });
    }

    /// Moves a station's published coordinates: east, north, up.
    pub fn misplace(&mut self, station: &str, enu_m: [f64; 3]) {
        let error_m = self.local_to_fixed(station, enu_m);
        let solution = |name: &StationName| {
            let mut site = self.products.coordinates.solution(name, None, self.sky.time)?.clone();
            site.position_m += error_m * f64::from(name.as_str() == station);
            Some(site)
        };
        let mut coordinates = Coordinates::default();
        coordinates.extend(self.day.names.iter().filter_map(solution));
        self.products.coordinates = coordinates;
    }
}

impl Day {
    pub fn run(&'static self, spoil: impl FnMut(&mut Scene)) -> Outcome {
        self.run_with(spoil, |round| round)
    }

    /// A run in which `lie` edits one agent's summaries, given the minutes into the day.
    pub fn run_with_liar(&'static self, liar: &str, lie: impl Fn(f64, &mut Summary)) -> Outcome {
        self.run_with(
            |_| (),
            |round| match &round.body {
                Body::Summary(summary) if round.sender.as_str() == liar => {
                    let mut summary = summary.clone();
                    lie(self.minutes(round.time), &mut summary);
                    let body = Body::Summary(summary);
                    Arc::new(Round::new(round.sender.clone(), round.time, round.index, body))
                }
                _ => round,
            },
        )
    }

    fn run_with(
        &'static self,
        mut spoil: impl FnMut(&mut Scene),
        tap: impl Fn(Arc<Round>) -> Arc<Round>,
    ) -> Outcome {
        let settings = ModelSettings { systems: self.systems, ..ModelSettings::default() };
        let mut modellers: Vec<_> =
            self.names.iter().map(|name| Modeller::new(name.clone(), settings.clone())).collect();
        let roster = Arc::new(Roster::new(self.names.clone()).unwrap());
        assert_eq!(roster.stations(), self.names);
        let mut agents =
            Lockstep::new(&AgentSettings::new(self.names[0].clone(), roster, INTERVAL_S));
        let mut generator = SsrGenerator::new(SsrSettings::new(INTERVAL_S));
        let mut outcome = Outcome::new(self);
        for moment in &self.moments {
            let (time, products, epochs) =
                (moment.time, moment.products.clone(), moment.epochs.clone());
            let sky = &Sky::at(time, &products, self.systems);
            let (minutes, infos) = (self.minutes(time), self.infos.clone());
            let mut scene =
                Scene { day: self, sky, minutes, products, new_sky: false, epochs, infos };
            spoil(&mut scene);
            let new_sky = scene.new_sky.then(|| Sky::at(time, &scene.products, self.systems));
            let sky = new_sky.as_ref().unwrap_or(sky);
            let stations = modellers.iter_mut().zip(&scene.epochs).zip(&scene.infos);
            let models = stations.map(|((modeller, epoch), info)| {
                Some(modeller.model(epoch.as_ref()?, info, sky, &scene.products))
            });
            let solutions = agents.solve_through(time, models.collect(), &tap);
            let agreed = agree(&solutions, &AgreementSettings::default()).unwrap();
            outcome.add(&agreed, &generator.batch(&agreed, sky, &scene.products));
        }
        outcome
    }
}

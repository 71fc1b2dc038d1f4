//! The stations and satellites of the experiment.

use gratdiff_gnss::{GpsTime, Sat, Vec3};
use gratdiff_schedules::Graph;
use rand::Rng;

use super::ExperimentError;
use super::model::{Central, Model, Problem, STATE_SIGMA_M, Station, line_of_sight, normal};
use crate::{Layout, Scenario, ScenarioError, constellation};

/// The paper's numbers of stations and satellites.
const STATIONS: usize = 100;
const SATELLITES: usize = 105;
const INTERVAL_S: f64 = 30.0;

/// The paper's number of stations: well-spread ones of `sites`, or the built-in global layout.
pub fn choose_sites(
    sites: Option<Vec<(String, Vec3)>>,
) -> Result<Vec<(String, Vec3)>, ScenarioError> {
    let layout = match sites {
        Some(sites) if sites.len() <= STATIONS => return Ok(sites),
        Some(sites) => {
            let named = sites.into_iter().map(|(name, position_m)| Ok((name.parse()?, position_m)));
            Layout::Sites(named.collect::<Result<_, _>>().map_err(ScenarioError)?)
        }
        None => Layout::Global,
    };
    Ok(layout.sites(STATIONS)?.into_iter().map(|site| (site.0.to_string(), site.1)).collect())
}

/// The geometry of the experiment.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The stations and their links.
    pub graph: Graph,
    /// The stations' positions, in the order of the graph's nodes.
    pub sites_m: Vec<Vec3>,
    /// The satellites; the first is the reference.
    pub satellites: Vec<Sat>,
    /// Each epoch, and the satellites' positions then.
    pub skies: Vec<(GpsTime, Vec<Vec3>)>,
}

impl Scene {
    /// Takes the satellites that `sky` places at every epoch where two stations or more see them.
    /// Of more than 105 it takes that many, evenly through the list.
    pub fn new(
        graph: Graph,
        sites_m: Vec<Vec3>,
        start: GpsTime,
        epochs: usize,
        sky: impl Fn(GpsTime) -> Vec<(Sat, Vec3)>,
    ) -> Result<Self, ExperimentError> {
        let times = (0..epochs).map(|epoch| start.plus_seconds(INTERVAL_S * epoch as f64));
        let skies: Vec<_> = times.map(|time| (time, sky(time))).collect();
        let track = |sat: Sat| -> Option<(Sat, Vec<Vec3>)> {
            let seen_at = |(_, sky): &(GpsTime, Vec<(Sat, Vec3)>)| {
                let position_m = sky.iter().find(|other| other.0 == sat)?.1;
                let mut watchers =
                    sites_m.iter().filter_map(|site| line_of_sight(site, &position_m));
                watchers.nth(1).map(|_| position_m)
            };
            Some((sat, skies.iter().map(seen_at).collect::<Option<_>>()?))
        };
        let first = skies.first().map_or(&[][..], |sky| &sky.1);
        let usable: Vec<_> = first.iter().filter_map(|entry| track(entry.0)).collect();
        if usable.len() < 5 {
            return Err(ExperimentError::FewSatellites { count: usable.len(), start });
        }
        let count = usable.len().min(SATELLITES);
        let chosen: Vec<_> =
            (0..count).map(|index| &usable[index * usable.len() / count]).collect();
        let positions = |epoch: usize| chosen.iter().map(|track| track.1[epoch]).collect();
        Ok(Self {
            satellites: chosen.iter().map(|track| track.0).collect(),
            skies: skies.iter().enumerate().map(|(epoch, sky)| (sky.0, positions(epoch))).collect(),
            graph,
            sites_m,
        })
    }

    /// The same with the nominal constellations.
    pub fn nominal(
        graph: Graph,
        sites_m: Vec<Vec3>,
        epochs: usize,
    ) -> Result<Self, ExperimentError> {
        let scenario = Scenario::default();
        let slots = constellation::slots(&scenario);
        let sky = |time| slots.iter().map(|slot| (slot.sat, slot.orbit.state(time)[0])).collect();
        Self::new(graph, sites_m, scenario.start, epochs, sky)
    }

    /// Draws an epoch's truth and observations, and solves it centrally.
    pub(super) fn problem(
        &self,
        epoch: usize,
        model: Model,
        random: &mut impl Rng,
    ) -> Result<Problem, ExperimentError> {
        let (time, satellites_m) = &self.skies[epoch];
        let true_biases_m = normal(self.satellites.len() - 1, STATE_SIGMA_M, random);
        let observe = |(name, site_m): (&String, &Vec3)| {
            Station::observe(site_m, satellites_m, &true_biases_m, model, random)
                .ok_or_else(|| ExperimentError::Blind { station: name.clone(), time: *time })
        };
        let stations: Vec<_> =
            self.graph.nodes().iter().zip(&self.sites_m).map(observe).collect::<Result<_, _>>()?;
        let central = Central::of(&stations, true_biases_m.len())
            .ok_or(ExperimentError::Undetermined(*time))?;
        Ok(Problem { model, stations, true_biases_m, central })
    }
}

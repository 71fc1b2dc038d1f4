//! A network whose stations can each be given their coordinates or not.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::{Coordinates, Products};
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Systems, Vec3};
use gratdiff_ingest::inputs::discover;
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_node_agent::{AgentSettings, Lockstep, Roster};
use gratdiff_simulator::{Layout, Scenario, Simulation};
use gratdiff_wire::{FaultKind, StationModel};

pub struct Network {
    pub names: Vec<StationName>,
    pub truth_m: Vec<Vec3>,
    interval_s: f64,
    /// Every station's models without coordinates, epoch by epoch.
    epochs: Vec<(GpsTime, Vec<Option<StationModel>>)>,
}

/// What became of the positions.
#[derive(Default)]
pub struct Run {
    /// Each station's last error.
    pub errors_m: Vec<Vec3>,
    pub last_sigma_m: f64,
    /// The errors in multiples of their sigmas: the root mean square over the run, and the largest.
    pub typical_sigmas: f64,
    pub worst_sigmas: f64,
    /// The stations whose coordinates were doubted; "all" for a shift of all together.
    pub doubted: BTreeSet<String>,
    /// When that first happened.
    pub doubted_h: Option<f64>,
    pub contributing: usize,
}

impl Run {
    pub fn worst_m(&self) -> f64 {
        self.errors_m.iter().map(Vec3::norm).fold(0.0, f64::max)
    }

    /// The largest error of any baseline.
    pub fn relative_m(&self) -> f64 {
        let pairs = self.errors_m.iter().flat_map(|a| self.errors_m.iter().map(move |b| a - b));
        pairs.map(|error_m| error_m.norm()).fold(0.0, f64::max)
    }
}

struct Ingest(Vec<Modeller>, Systems);

impl Ingest {
    fn new(names: &[StationName], systems: Systems) -> Self {
        let settings = ModelSettings { systems, ..ModelSettings::default() };
        Self(
            names.iter().map(|name| Modeller::new(name.clone(), settings.clone())).collect(),
            systems,
        )
    }

    fn models<'a>(
        &mut self,
        time: GpsTime,
        products: &Products,
        stations: impl Iterator<Item = (Option<&'a Epoch>, &'a StationInfo)>,
    ) -> (GpsTime, Vec<Option<StationModel>>) {
        let products = Products { coordinates: Coordinates::default(), ..products.clone() };
        let sky = Sky::at(time, &products, self.1);
        let models =
            self.0.iter_mut().zip(stations).map(|(modeller, (epoch, info))| {
                Some(modeller.model(epoch?, info, &sky, &products))
            });
        (time, models.collect())
    }
}

/// The model that ingest makes with these coordinates, which lie within metres of its own guess.
fn placed_at(mut model: StationModel, given_m: Vec3) -> StationModel {
    for track in &mut model.tracks {
        let nearer_m = track.line_of_sight.dot(&(given_m - model.position_m));
        (track.code_m, track.phase_m) = (track.code_m + nearer_m, track.phase_m + nearer_m);
    }
    StationModel { position_m: given_m, position_known: true, ..model }
}

impl Network {
    /// The real region-2021-001, judged by its `ppp-coordinates.snx`.
    pub fn real(data: &Path) -> &'static Self {
        static DAY: OnceLock<Network> = OnceLock::new();
        DAY.get_or_init(|| Self::read(data, true))
    }

    /// That day, with its SP3 file or with broadcast orbits and clocks alone.
    pub fn read(data: &Path, with_sp3: bool) -> Self {
        let (folder, models) = ("region-2021-001", "models-2020");
        let inputs = discover(&[data.join(folder).join("input"), data.join(models)]).unwrap();
        let mut products = Products::default();
        for (kind, path) in &inputs.product_files {
            if with_sp3 || !path.to_string_lossy().contains(".sp3") {
                products.load(*kind, path).unwrap();
            }
        }
        let start = inputs.stations[0].span().0.unwrap().rounded_to(30.0);
        let truth_m = |name: &StationName| products.coordinates.position_m(name, None, start);
        let stations: Vec<_> =
            inputs.stations.iter().filter(|files| truth_m(files.name()).is_some()).collect();
        let names: Vec<_> = stations.iter().map(|files| files.name().clone()).collect();
        let mut sources: Vec<_> = stations.iter().map(|files| files.open()).collect();
        let mut next: Vec<_> = sources.iter_mut().map(|source| source.next_epoch()).collect();
        let mut ingest = Ingest::new(&names, Systems::default());
        let epoch = |index: i32| {
            let time = start.plus_seconds(30.0 * f64::from(index));
            for (next, source) in next.iter_mut().zip(&mut sources) {
                while next.as_ref().is_some_and(|epoch| epoch.time.seconds_since(time) < -0.5) {
                    *next = source.next_epoch();
                }
            }
            let due =
                next.iter().map(|next| next.as_ref().filter(|e| e.time.seconds_since(time) < 0.5));
            ingest.models(time, &products, due.zip(stations.iter().map(|files| files.info())))
        };
        let epochs = (0..2880).map(epoch).collect();
        Self {
            truth_m: names.iter().filter_map(truth_m).collect(),
            names,
            interval_s: 30.0,
            epochs,
        }
    }

    /// Twelve hours of GPS and Galileo, with predicted orbits, at stations over a disc `across_km` wide.
    pub fn simulated(stations: usize, across_km: f64, seed: u64) -> Self {
        let layout = Layout::Regional {
            latitude_deg: 45.0,
            longitude_deg: 9.0,
            radius_m: 500.0 * across_km,
        };
        let (systems, interval_s) = ("GE".parse().unwrap(), 60.0);
        let scenario =
            Scenario { stations, layout, systems, seed, interval_s, ..Scenario::default() };
        let mut simulation = Simulation::new(scenario).unwrap();
        let names: Vec<_> = simulation.stations().iter().map(|one| one.name.clone()).collect();
        let start = simulation.scenario().start;
        let truth_m =
            |name| simulation.products().coordinates.position_m(name, None, start).unwrap();
        let truth_m = names.iter().map(truth_m).collect();
        let mut ingest = Ingest::new(&names, systems);
        let epoch = |_| {
            let step = simulation.next_epoch();
            let infos = simulation.stations().iter().map(|one| &one.info);
            ingest.models(step.time, simulation.products(), step.epochs.iter().map(Some).zip(infos))
        };
        Self { epochs: (0..720).map(epoch).collect(), names, truth_m, interval_s }
    }

    /// `error_m` gives, for a station and an hour, the error of its given coordinates, if it has any.
    pub fn run(&self, error_m: impl Fn(usize, f64) -> Option<Vec3>) -> Run {
        let roster = Arc::new(Roster::new(self.names.clone()).unwrap());
        let settings = AgentSettings::new(self.names[0].clone(), roster, self.interval_s);
        let mut agents = Lockstep::new(&settings);
        let errors_m = vec![Vec3::zeros(); self.names.len()];
        let mut run = Run { errors_m, ..Run::default() };
        let mut ratios = Vec::new();
        for (time, models) in &self.epochs {
            let hour = time.seconds_since(self.epochs[0].0) / 3600.0;
            let models = models.iter().cloned().enumerate().map(|(place, model)| {
                let given_m = error_m(place, hour).map(|error_m| self.truth_m[place] + error_m);
                let model = model.filter(|model| !model.tracks.is_empty())?;
                Some(given_m.into_iter().fold(model, placed_at))
            });
            run.contributing = 0;
            for solution in agents.solve(*time, models.collect()) {
                for fault in
                    solution.faults.iter().filter(|one| one.kind == FaultKind::StationPosition)
                {
                    run.doubted
                        .insert(fault.station.as_ref().map_or("all".into(), ToString::to_string));
                    run.doubted_h.get_or_insert(hour);
                }
                let place = self.names.iter().position(|name| *name == solution.station).unwrap();
                let Some(local) = &solution.local else { continue };
                run.errors_m[place] = local.position_m - self.truth_m[place];
                run.contributing += usize::from(local.contributing);
                ratios.extend(
                    local.position_sigma_m.map(|sigma_m| run.errors_m[place].norm() / sigma_m),
                );
                run.last_sigma_m = local.position_sigma_m.unwrap_or(run.last_sigma_m);
            }
        }
        let squares: f64 = ratios.iter().map(|ratio| ratio * ratio).sum();
        run.typical_sigmas = (squares / ratios.len().max(1) as f64).sqrt();
        run.worst_sigmas = ratios.into_iter().fold(0.0, f64::max);
        eprintln!(
            "{} stations: worst {:.3} m, relative {:.3} m, sigma {:.3} m, in sigmas {:.2} and {:.2} at most; doubted {:?} from hour {:.1?}",
            self.names.len(),
            run.worst_m(),
            run.relative_m(),
            run.last_sigma_m,
            run.typical_sigmas,
            run.worst_sigmas,
            run.doubted,
            run.doubted_h
        );
        run
    }
}

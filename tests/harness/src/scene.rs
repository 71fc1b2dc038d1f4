//! Three simulated stations, which give an input something to take part in.

use std::sync::LazyLock;

use gratdiff_gnss::StationName;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_simulator::{Layout, Scenario, Simulation};
use gratdiff_wire::StationModel;

pub const INTERVAL_S: f64 = 30.0;
/// Long enough for the stations to settle and for biases to be published.
const PAST_EPOCHS: usize = 30;
/// An input acts on the first of these, and what it left behind on the second.
const COMING_EPOCHS: usize = 2;

pub static SCENE: LazyLock<Scene> = LazyLock::new(Scene::simulate);

pub struct Scene {
    pub names: Vec<StationName>,
    /// The first station's equipment.
    pub info: StationInfo,
    pub products: Products,
    /// Every station's model of each past epoch.
    pub past: Vec<Vec<StationModel>>,
    /// The first station's modeller after the past epochs.
    pub modeller: Modeller,
    pub coming: Vec<Moment>,
}

pub struct Moment {
    pub sky: Sky,
    /// What the first station observes.
    pub epoch: Epoch,
    pub models: Vec<StationModel>,
}

fn next_moment(simulation: &mut Simulation, modellers: &mut [Modeller]) -> Moment {
    let mut step = simulation.next_epoch();
    let products = simulation.products();
    let sky = Sky::at(step.time, products, simulation.systems());
    let models = (modellers.iter_mut().zip(simulation.stations()).zip(&step.epochs))
        .map(|((modeller, station), epoch)| modeller.model(epoch, &station.info, &sky, products))
        .collect();
    Moment { sky, epoch: step.epochs.swap_remove(0), models }
}

impl Scene {
    fn simulate() -> Self {
        let scenario = Scenario {
            stations: 3,
            layout: Layout::EUROPE,
            systems: "GR".parse().unwrap(),
            interval_s: INTERVAL_S,
            ..Scenario::default()
        };
        let mut simulation = Simulation::new(scenario).unwrap();
        let names: Vec<_> = simulation.stations().iter().map(|one| one.name.clone()).collect();
        let modeller = |name: &StationName| Modeller::new(name.clone(), ModelSettings::default());
        let mut modellers: Vec<_> = names.iter().map(modeller).collect();
        let past =
            (0..PAST_EPOCHS).map(|_| next_moment(&mut simulation, &mut modellers).models).collect();
        let modeller = modellers[0].clone();
        let coming =
            (0..COMING_EPOCHS).map(|_| next_moment(&mut simulation, &mut modellers)).collect();
        let (info, products) = (simulation.stations()[0].info.clone(), simulation.products());
        Self { names, info, products: products.clone(), past, modeller, coming }
    }

    /// Checks an epoch that was read, and models it as the first station's if its time is coming.
    pub fn observe(&self, modeller: &mut Modeller, epoch: &Epoch, info: &StationInfo) {
        assert!(epoch.satellites.is_sorted_by(|a, b| a.sat < b.sat), "unsorted satellites");
        for one in epoch.satellites.iter().flat_map(|sat| &sat.signals) {
            let values = [one.code_m, one.phase_cycles, one.doppler_hz, one.strength_dbhz];
            assert!(values.into_iter().flatten().all(f64::is_finite), "{one:?}");
        }
        let is_due = |sky: &&Sky| epoch.time.seconds_since(sky.time).abs() < INTERVAL_S / 2.0;
        if let Some(sky) = self.coming.iter().map(|moment| &moment.sky).find(is_due) {
            assert_eq!(modeller.model(epoch, info, sky, &self.products).validate(), Ok(()));
        }
    }
}

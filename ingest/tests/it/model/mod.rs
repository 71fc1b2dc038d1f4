//! The station model on the real day 2016-005.

mod accuracy;
mod faults;
mod late_tags;
mod metadata;
mod outages;
mod slips_and_jumps;
mod streams;

use std::sync::OnceLock;

use gratdiff_gnss::observation::{Epoch, SignalObservation};
use gratdiff_gnss::products::Products;
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{Sat, Systems};
use gratdiff_ingest::inputs::{StationFiles, discover};
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_wire::model::Track;
use gratdiff_wire::{FaultKind, StationModel};

struct Day {
    products: Products,
    stations: Vec<StationFiles>,
}

fn day() -> Option<&'static Day> {
    static DAY: OnceLock<Day> = OnceLock::new();
    let data = gratdiff_testkit::data_dir()?;
    Some(DAY.get_or_init(|| {
        let inputs = discover(&[data.join("network-2016-005/input"), data.join("models")]).unwrap();
        let mut products = Products::default();
        for (kind, path) in &inputs.product_files {
            products.load(*kind, path).unwrap();
        }
        Day { products, stations: inputs.stations }
    }))
}

/// Two hours of one station, for tests to spoil.
#[derive(Clone)]
struct Recording {
    station: &'static StationFiles,
    info: StationInfo,
    settings: ModelSettings,
    epochs: Vec<(Epoch, Sky)>,
}

/// The epoch at which the tests strike.
const STRIKE: usize = 120;

impl Recording {
    fn of(code: &str) -> Option<Self> {
        let day = day()?;
        let station = day.stations.iter().find(|one| one.name().site_code() == code).unwrap();
        let mut source = station.open();
        let epochs = std::iter::from_fn(|| source.next_epoch()).take(2 * STRIKE).map(|epoch| {
            let sky = Sky::at(epoch.time.rounded_to(30.0), &day.products, Systems::GREC);
            (epoch, sky)
        });
        let epochs = epochs.collect();
        Some(Self {
            station,
            info: source.info().clone(),
            settings: ModelSettings::default(),
            epochs,
        })
    }

    fn modeller(&self) -> Modeller {
        Modeller::new(self.station.name().clone(), self.settings.clone())
    }

    fn model_with(&self, modeller: &mut Modeller, epochs: &[(Epoch, Sky)]) -> Vec<StationModel> {
        let products = &day().unwrap().products;
        let models =
            epochs.iter().map(|(epoch, sky)| modeller.model(epoch, &self.info, sky, products));
        models.inspect(|model| model.validate().unwrap()).collect()
    }

    fn models(&self) -> Vec<StationModel> {
        self.model_with(&mut self.modeller(), &self.epochs)
    }

    /// A copy in which `change` has seen each signal of the `epochs`, and its frequency.
    fn spoiled(
        &self,
        epochs: std::ops::Range<usize>,
        mut change: impl FnMut(usize, Sat, &mut SignalObservation, f64),
    ) -> Self {
        let mut copy = self.clone();
        for index in epochs {
            let (epoch, sky) = &mut copy.epochs[index];
            for observed in &mut epoch.satellites {
                let channel = sky.get(observed.sat).ok().and_then(|seen| seen.channel);
                for one in &mut observed.signals {
                    if let Some(hz) = frequency_hz(observed.sat.system, one.signal.band, channel) {
                        change(index, observed.sat, one, hz);
                    }
                }
            }
        }
        copy
    }
}

fn add(value: &mut Option<f64>, amount: f64) {
    *value = value.map(|value| value + amount);
}

fn track(model: &StationModel, sat: Sat) -> Option<&Track> {
    model.tracks.iter().find(|track| track.sat == sat)
}

fn has_fault(model: &StationModel, kind: FaultKind, sat: Option<Sat>) -> bool {
    model.faults.iter().any(|fault| fault.kind == kind && fault.sat == sat)
}

/// The highest satellite of the constellation with this letter.
fn highest(model: &StationModel, letter: char) -> Sat {
    let of_system = model.tracks.iter().filter(|track| track.sat.system.letter() == letter);
    of_system.max_by(|one, other| one.elevation_rad.total_cmp(&other.elevation_rad)).unwrap().sat
}

/// Asserts the same arcs, and the same phases but for a receiver clock, apart from `spared`.
fn assert_same_phases(
    clean: &[StationModel],
    spoiled: &[StationModel],
    spared: Option<Sat>,
    case: &str,
) {
    for (clean, spoiled) in clean.iter().zip(spoiled) {
        let mut clock_m = None;
        for expected in clean.tracks.iter().filter(|one| Some(one.sat) != spared) {
            let place = format!("{case}: {} at {}", expected.sat, clean.time);
            let found = track(spoiled, expected.sat).expect(&place);
            assert_eq!(found.arc, expected.arc, "{place}");
            // An arc that begins later may take off other whole cycles.
            if expected.arc < clean.time.rounded_to(86_400.0).plus_seconds(1800.0) {
                let change_m = found.phase_m - expected.phase_m;
                let error_m = change_m - *clock_m.get_or_insert(change_m);
                assert!(error_m.abs() < 1e-3, "{place}: {error_m} m");
            }
        }
    }
}

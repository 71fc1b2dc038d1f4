//! One agent of a region lies about its atmosphere.

use std::collections::BTreeSet;
use std::sync::Arc;

use gratdiff_broadcaster::agreement::agree;
use gratdiff_broadcaster::region::{Region, VirtualBase};
use gratdiff_broadcaster::{Agreed, AgreementSettings};
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{LIGHT_M_S, Sat, StationName, System, Vec3};
use gratdiff_node_agent::{AtmosphereEstimator, Central};
use gratdiff_simulator::{Air, Layout, Scenario};
use gratdiff_wire::StationModel;
use gratdiff_wire::atmosphere::{Atmosphere, REACH_M, Slant};

use crate::ground::Ground;

const HONEST_EPOCHS: usize = 30;
const LYING_EPOCHS: usize = 20;
const LIMIT_M: f64 = 0.03;

/// Changes an atmosphere, given a high satellite and the epochs since the lie began.
type Lie = fn(&mut Atmosphere, Sat, f64);

struct Scene {
    epochs: Vec<(Vec<StationModel>, Agreed, Sky)>,
    products: Products,
    liar: StationName,
    sat: Sat,
    /// At the liar, and half way to its nearest neighbour.
    places_m: [Vec3; 2],
}

impl Scene {
    fn new(stations: usize, air: Air) -> Self {
        let (layout, systems) = (Layout::region_of(stations), "GE".parse().unwrap());
        let mut ground = Ground::new(Scenario { stations, layout, systems, ..Scenario::default() });
        ground.simulation = ground.simulation.with_air(air);
        let settings = ground.settings();
        let mut central = Central::new(settings.roster.stations(), settings.tuning);
        let epoch = |_| {
            let (time, models) = ground.next_epoch();
            let agreed = agree(&central.solve(time, models.clone()), &AgreementSettings::default());
            let sky = Sky::at(time, ground.simulation.products(), systems);
            (models.into_iter().flatten().collect::<Vec<_>>(), agreed.unwrap(), sky)
        };
        let epochs: Vec<_> = (0..HONEST_EPOCHS + LYING_EPOCHS).map(epoch).collect();
        let [liar, others @ ..] = ground.simulation.stations() else { unreachable!() };
        let others_m = others.iter().map(|other| other.position_m);
        let nearest_m = others_m.min_by_key(|at_m| (at_m - liar.position_m).norm() as u64).unwrap();
        let model =
            epochs[HONEST_EPOCHS].0.iter().find(|model| model.station == liar.name).unwrap();
        let highest =
            model.tracks.iter().max_by(|a, b| a.elevation_rad.total_cmp(&b.elevation_rad));
        Self {
            liar: liar.name.clone(),
            sat: highest.unwrap().sat,
            places_m: [liar.position_m, (liar.position_m + nearest_m) / 2.0],
            products: ground.simulation.products().clone(),
            epochs,
        }
    }

    /// The bases' observations while the lie lasts, and who was named.
    fn run(&self, lie: Lie) -> (Vec<[Epoch; 2]>, BTreeSet<StationName>) {
        let names = self.epochs[0].0.iter().map(|model| model.station.clone());
        let mut estimators: Vec<_> = names.map(AtmosphereEstimator::new).collect();
        let mut bases = self.places_m.map(|place_m| VirtualBase::new(0, place_m));
        let (mut region, mut observed, mut named) =
            (Region::default(), Vec::new(), BTreeSet::new());
        for (index, (models, agreed, sky)) in self.epochs.iter().enumerate() {
            let own = estimators.iter_mut().zip(models);
            let mut sent: Vec<_> = own.filter_map(|(one, model)| one.on_model(model)).collect();
            if let Some(own) = sent.iter_mut().find(|one| one.station == self.liar)
                && index >= HONEST_EPOCHS
            {
                lie(Arc::make_mut(own), self.sat, (index - HONEST_EPOCHS) as f64);
            }
            for (estimator, model) in estimators.iter_mut().zip(models) {
                let near = sent
                    .iter()
                    .filter(|one| (one.position_m - model.position_m).norm() < 1.1 * REACH_M);
                near.for_each(|one| estimator.on_neighbour(one.clone()));
                let own =
                    agreed.solutions.binary_search_by_key(&&model.station, |one| &one.station);
                estimator.on_solution(&agreed.solutions[own.unwrap()]);
            }
            sent.into_iter().for_each(|one| region.add(one));
            let field = region.close(agreed);
            named.extend(field.contradicted().iter().map(|one| one.station.clone()));
            observed.push(bases.each_mut().map(|base| base.epoch(&field, sky, &self.products)));
        }
        (observed.split_off(HONEST_EPOCHS), named)
    }
}

/// The largest change of a phase on L1 or E1, beyond whole cycles and what its constellation shares.
fn moved_m(ours: &Epoch, honest: &Epoch) -> f64 {
    let phase = |epoch: &Epoch, sat: Sat| {
        let signals = &epoch.satellites.iter().find(|one| one.sat == sat)?.signals;
        signals.iter().find(|one| one.signal.band == 1)?.phase_cycles
    };
    assert!(ours.satellites.len() + 1 >= honest.satellites.len() && ours.satellites.len() >= 10);
    let of_system = |system: System| {
        let sats = honest.satellites.iter().map(|one| one.sat).filter(|sat| sat.system == system);
        let cycles: Vec<f64> =
            sats.filter_map(|sat| Some(phase(ours, sat)? - phase(honest, sat)?)).collect();
        let mut apart: Vec<f64> =
            cycles.iter().map(|one| one - cycles[0]).map(|one| one - one.round()).collect();
        apart.sort_by(f64::total_cmp);
        let largest =
            apart.iter().map(|one| (one - apart[apart.len() / 2]).abs()).fold(0.0, f64::max);
        largest * LIGHT_M_S / frequency_hz(system, 1, None).unwrap()
    };
    of_system(System::Gps).max(of_system(System::Galileo))
}

/// Delays each band's phase by what is given for a slant, and for the band's wavelength over L1's.
fn delay(atmosphere: &mut Atmosphere, size_m: impl Fn(&Slant, f64) -> f64) {
    for slant in &mut atmosphere.slants {
        for band in 0..slant.bands.len() {
            let ratio = slant.wavelength_m(slant.bands[band].band) / slant.wavelength_m(1);
            slant.bands[band].phase_m += size_m(slant, ratio);
        }
    }
}

fn on(slant: &Slant, sat: Sat) -> f64 {
    f64::from(u8::from(slant.sat == sat))
}

const LIES: [(&str, Lie); 7] = [
    ("0.5 m on one satellite", |own, sat, _| delay(own, |slant, _| 0.5 * on(slant, sat))),
    ("7 cm on one satellite", |own, sat, _| delay(own, |slant, _| 0.07 * on(slant, sat))),
    ("2 TECU on one satellite", |own, sat, _| {
        delay(own, |slant, ratio| -0.32 * ratio * ratio * on(slant, sat));
    }),
    ("0.2 m of zenith delay in all slants", |own, _, _| {
        delay(own, |slant, _| 0.2 * f64::from(slant.wet_mapping));
    }),
    ("0.5 m in the stated zenith delay", |own, _, _| own.wet_m += 0.5),
    ("a cycle in its fixes", |own, sat, _| {
        let fixes = own.baselines.iter_mut().flat_map(|baseline| &mut baseline.cycles);
        fixes.filter(|fix| fix.0 == sat).for_each(|fix| fix.2 += 1);
    }),
    ("a creep of 1 cm a minute", |own, sat, epochs| {
        delay(own, |slant, _| 0.005 * epochs * on(slant, sat));
    }),
];

/// The lies that pass unnamed or move a base too far. No lie may get another of a hundred stations named.
fn harmful(stations: usize, air: Air) -> Vec<&'static str> {
    let scene = Scene::new(stations, air);
    let (honest, anyway) = scene.run(|_, _, _| ());
    // A large network has a wrong fix now and then.
    assert!(anyway.len() <= stations / 20 && !anyway.contains(&scene.liar), "{anyway:?}");
    let is_harmful = |&(what, lie): &(&str, Lie)| {
        let (observed, named) = scene.run(lie);
        let named = &named - &anyway;
        let [at_m, between_m] = [0, 1].map(|base| {
            let moves_m = observed.iter().zip(&honest).map(|(a, b)| moved_m(&a[base], &b[base]));
            moves_m.fold(0.0, f64::max)
        });
        eprintln!(
            "{air:?}, {what}: {at_m:.3} m at the liar, {between_m:.3} m between; named {named:?}"
        );
        // Among a thousand, which of the everyday wrong fixes are found depends on every station.
        let others = named.iter().filter(|&station| *station != scene.liar).count();
        assert!(others <= stations / 1000, "{what}");
        !named.contains(&scene.liar) || at_m.max(between_m) > LIMIT_M
    };
    LIES.into_iter().filter(is_harmful).map(|lie| lie.0).collect()
}

#[test]
fn a_liar_is_named_and_moves_no_virtual_base_by_3_cm() {
    assert_eq!(harmful(16, Air::Smooth), [""; 0]);
}

#[test]
fn among_travelling_disturbances_the_large_lies_are_still_named() {
    let harmful = harmful(16, Air::Quiet);
    assert!(!harmful.contains(&LIES[0].0) && !harmful.contains(&LIES[2].0), "{harmful:?}");
}

#[test]
#[ignore = "it takes a minute"]
fn the_same_holds_among_a_hundred_stations() {
    assert_eq!(harmful(100, Air::Smooth), [""; 0]);
}

#[test]
#[ignore = "it takes a quarter of an hour"]
fn the_same_holds_among_a_thousand_stations() {
    assert_eq!(harmful(1000, Air::Smooth), [""; 0]);
}

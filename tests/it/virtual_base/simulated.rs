//! Twenty simulated stations 70 km apart on broadcast orbits, with users among them and outside.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use gratdiff::replay::pipeline::{Ingest, Observed, Service, StationEpoch, stream_with_fields};
use gratdiff::replay::regional::Members;
use gratdiff_broadcaster::SsrSettings;
use gratdiff_broadcaster::region::VirtualBase;
use gratdiff_gnss::Vec3;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_node_agent::{AgentSettings, Lockstep, Roster};
use gratdiff_simulator::{Air, Layout, Scenario, Simulation, Station, write_folder};
use gratdiff_testkit::stdout_of;

use super::phase_error::errors_m;

const STATIONS: usize = 20;
const USERS: usize = 10;
/// How far further users are from the centre. The stations reach to 175 km.
const OUTSIDE_M: [f64; 4] = [190e3, 210e3, 230e3, 250e3];
/// Of 30 s each.
const WARM_UP_EPOCHS: usize = 40;
const SCORED_EPOCHS: usize = 100;
const RTK: &str = "pos1-posmode=kinematic\npos1-frequency=l1+2\npos1-elmask=15\npos1-navsys=45\n\
    pos1-ionoopt=off\npos1-tropopt=saas\npos1-posopt2=on\npos2-armode=instantaneous\n\
    pos2-arthres=3\npos2-gloarmode=off\nout-solformat=xyz\nant1-anttype=*\nant2-postype=rinexhead\n\
    file-rcvantfile=products/antennas.atx\n";
const FIXED: &str = "1";

/// The first users lie on a spiral that ends 130 km from the centre, within the outer stations.
fn simulation(air: Air) -> Simulation {
    let layout = Layout::region_of(STATIONS);
    let network = Simulation::new(Scenario { stations: STATIONS, layout, ..Scenario::default() });
    let site = |station: &Station| (station.name.clone(), station.position_m);
    let mut sites: Vec<_> = network.unwrap().stations().iter().map(site).collect();
    let centre = Geodetic::of(&(sites.iter().map(|site| site.1).sum::<Vec3>() / STATIONS as f64));
    let inside_m = (1..=USERS).map(|user| 130e3 * (user as f64 / USERS as f64).sqrt());
    for (user, away_m) in inside_m.chain(OUTSIDE_M).enumerate() {
        let turn_rad = 1.7 * user as f64;
        let step_m = Vec3::new(turn_rad.sin(), turn_rad.cos(), 0.0) * away_m;
        let place = Geodetic::of(&(centre.position_m() + centre.to_enu().tr_mul(&step_m)));
        let position_m =
            Geodetic { height_m: 50.0 + 90.0 * (user % USERS) as f64, ..place }.position_m();
        sites.push((format!("U{user:02}").parse().unwrap(), position_m));
    }
    let scenario =
        Scenario { stations: sites.len(), layout: Layout::Sites(sites), ..Scenario::default() };
    Simulation::new(scenario).unwrap().with_air(air)
}

/// A receiver, and a virtual base at its place.
struct User {
    station: Station,
    base: VirtualBase,
    /// Of the receiver's observations, and of the base's.
    modellers: [Modeller; 2],
    nearest: (Station, Modeller),
    recorded: Vec<u8>,
    /// Of the virtual base, and of the nearest station as a base.
    errors_m: [Vec<f64>; 2],
    /// The errors of the base's upper band against its best satellite, in its stated sigmas.
    sigmas: Vec<f64>,
}

impl User {
    fn new(station: &Station, network: &[Station]) -> Self {
        let modeller = |of: &Station| Modeller::new(of.name.clone(), ModelSettings::default());
        let away_m = |of: &Station| (of.position_m - station.position_m).norm();
        let nearest = network.iter().min_by(|a, b| away_m(a).total_cmp(&away_m(b))).unwrap();
        Self {
            station: station.clone(),
            base: VirtualBase::new(1, station.position_m.map(|m| (m * 1e4).round() / 1e4)),
            modellers: [station; 2].map(modeller),
            nearest: (nearest.clone(), modeller(nearest)),
            recorded: Vec::new(),
            errors_m: Default::default(),
            sigmas: Vec::new(),
        }
    }

    /// The receiver's own noise counts as the base's error here.
    fn compare(&mut self, [observed, made, nearest]: [&Epoch; 3], sky: &Sky, products: &Products) {
        let real = self.modellers[0].model(observed, &self.station.info, sky, products);
        let made = self.modellers[1].model(made, self.base.info(), sky, products);
        for (sats, band, error_m) in errors_m(&made, &real) {
            let [one_m, other_m] = sats.map(|sat| self.base.sigma_m(sat, band).unwrap());
            self.sigmas.push(error_m.abs() / one_m.hypot(other_m));
            self.errors_m[0].push(error_m);
        }
        let (station, modeller) = &mut self.nearest;
        let nearest = modeller.model(nearest, &station.info, sky, products);
        self.errors_m[1].extend(errors_m(&nearest, &real).iter().map(|error| error.2));
    }

    /// How many epochs RTKLIB fixes right, and how many wrongly.
    fn fixes(&self, folder: &Path) -> [usize; 2] {
        let run = |line: &str| {
            let mut words = line.split(' ');
            stdout_of(Command::new(words.next().unwrap()).args(words).current_dir(folder))
        };
        fs::write(folder.join("base.rtcm3"), &self.recorded).unwrap();
        run("convbin -r rtcm3 -tr 2025/01/06 00:00:00 -v 3.04 -o base.obs base.rtcm3");
        let (name, minutes) = (&self.station.name, WARM_UP_EPOCHS / 2);
        let solved = run(&format!(
            "rnx2rtkp -k rtk.conf -ts 2025/01/06 00:{minutes}:00 obs/{name}.rnx base.obs products/broadcast.rnx"
        ));
        let (to_enu, mut counts) = (Geodetic::of(&self.station.position_m).to_enu(), [0; 2]);
        for row in solved.lines().filter(|line| !line.starts_with('%')) {
            let fields: Vec<_> = row.split_whitespace().collect();
            let found_m = Vec3::from_fn(|axis, _| fields[2 + axis].parse().unwrap());
            let error_m = to_enu * (found_m - self.station.position_m);
            let is_right = error_m.xy().norm() < 0.1 && error_m.z.abs() < 0.2;
            counts[usize::from(!is_right)] += usize::from(fields[5] == FIXED);
        }
        counts
    }
}

fn serve(mut simulation: Simulation) -> Vec<User> {
    let (stations, users) = simulation.stations().split_at(STATIONS);
    let mut users: Vec<_> = users.iter().map(|user| User::new(user, stations)).collect();
    let stations = stations.to_vec();
    let names: Vec<_> = stations.iter().map(|station| station.name.clone()).collect();
    let sites = stations.iter().map(|station| (station.name.clone(), Some(station.position_m)));
    let roster = Arc::new(Roster::by_region(sites.collect()).unwrap());
    let ingest = Ingest::new(&names, &roster, &ModelSettings::default());
    let agents = Lockstep::new(&AgentSettings::new(names[0].clone(), roster, 30.0));
    let service = Service::new(Box::new(agents), SsrSettings::new(30.0));
    let (mut network, mut observed) = (Vec::new(), Vec::new());
    for _ in 0..WARM_UP_EPOCHS + SCORED_EPOCHS {
        let step = simulation.next_epoch();
        observed.push(step.epochs.clone());
        let products = Products { orbits: Default::default(), ..simulation.products().clone() };
        let own = |(epoch, station): (Epoch, &Station)| StationEpoch {
            epoch: Some(epoch),
            info: Arc::new(station.info.clone()),
            ..StationEpoch::default()
        };
        let stations = step.epochs.into_iter().zip(&stations).map(own).collect();
        network.push(Observed { time: step.time, products: Arc::new(products), stations });
    }
    let mut observed = observed.into_iter().enumerate();
    stream_with_fields(
        network.into_iter(),
        ingest,
        service,
        Members::All,
        |step, products, field| {
            let (count, epochs) = observed.next().unwrap();
            for (user, epoch) in
                users.iter_mut().zip(&epochs[STATIONS..]).filter(|_| count >= WARM_UP_EPOCHS)
            {
                let made = user.base.epoch(field.unwrap(), &step.sky, products);
                user.recorded.extend(user.base.encode(&made));
                let nearest = names.binary_search(&user.nearest.0.name).unwrap();
                user.compare([epoch, &made, &epochs[nearest]], &step.sky, products);
            }
            Ok(())
        },
    )
    .unwrap();
    users
}

/// The shares of right and wrong fixes, and of the errors that lie within twice the stated sigma.
fn shares(air: Air) -> [f64; 3] {
    let (folder, mut users) = (tempfile::tempdir().unwrap(), serve(simulation(air)));
    let rms_m = |all: &Vec<f64>| (all.iter().map(|m| m * m).sum::<f64>() / all.len() as f64).sqrt();
    for user in &users {
        let [virtual_m, nearest_m] = user.errors_m.each_ref().map(rms_m);
        let away_km = (user.nearest.0.position_m - user.station.position_m).norm() / 1e3;
        println!(
            "{air:?}, {away_km:.0} km from a station: {virtual_m:.3} m, where that has {nearest_m:.3} m"
        );
    }
    let outside = users.split_off(USERS);
    let pooled_m =
        |base: usize| rms_m(&outside.iter().flat_map(|user| user.errors_m[base].clone()).collect());
    // They are the same delays but for rounding and the satellites left out, so either may be 1% better.
    assert!(pooled_m(0) <= 1.01 * pooled_m(1), "outside it is worse than the nearest station");
    write_folder(simulation(air), (WARM_UP_EPOCHS + SCORED_EPOCHS) as u64, folder.path(), || ())
        .unwrap();
    fs::write(folder.path().join("rtk.conf"), RTK).unwrap();
    let fixes: Vec<[usize; 2]> = users.iter().map(|user| user.fixes(folder.path())).collect();
    let [right, wrong] = [0, 1].map(|kind| {
        fixes.iter().map(|one| one[kind]).sum::<usize>() as f64 / (USERS * SCORED_EPOCHS) as f64
    });
    let sigmas: Vec<f64> = users.into_iter().flat_map(|user| user.sigmas).collect();
    assert!(sigmas.len() > 12 * USERS * SCORED_EPOCHS, "{}", sigmas.len());
    let within = |limit: f64| {
        sigmas.iter().filter(|&&one| one <= limit).count() as f64 / sigmas.len() as f64
    };
    println!("{air:?}: right {right}, wrong {wrong}, by place {fixes:?}");
    println!("within one sigma {:.3}, within two {:.3}", within(1.0), within(2.0));
    assert!(within(1.0 / 3.0) < 0.68, "the stated sigma is three times too large");
    [right, wrong, within(2.0)]
}

#[test]
fn on_a_quiet_day_nearly_every_single_epoch_is_fixed() {
    let [right, wrong, _] = shares(Air::Quiet);
    assert!(right >= 0.95 && wrong <= 0.001);
}

#[test]
fn in_a_storm_fixes_stay_right_and_the_stated_sigma_holds() {
    let [_, wrong, within_two_sigmas] = shares(Air::Storm);
    assert!(wrong <= 0.005 && within_two_sigmas >= 0.95);
}

//! Five constellations every 2 s, without an SP3 file, read at a station outside the network.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use gratdiff_broadcaster::compact::{GRID, STREAM};
use gratdiff_gnss::file::FileKind;
use gratdiff_gnss::observation::{Epoch, SatObservation};
use gratdiff_gnss::products::Products;
use gratdiff_gnss::rinex_obs::ObservationReader;
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::sky::{Site, Sky};
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::vtec::delay_m_per_tecu;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System, Vec3};
use gratdiff_rtcm::compact::{Body, Corrections, Grid, Local, Message};
use gratdiff_testkit::stdout_of;
use serde_json::Value;

use super::{cssrlib, messages};
use crate::gratdiff;
use crate::live::scratch;

const SIMULATE: &str = "simulate --out . --stations 7 --region 35,136,80 --systems GRECJ --hours 0.12 \
                        --interval 2 --slips 0 --atmosphere quiet --from 2025-01-06T00:55:00";
const REPLAY: &str = "replay obs products/broadcast.rnx products/antennas.atx products/stations.snx \
                      --systems GRECJ --exclude S000";
/// The sine of 15°.
const SIN_MASK: f64 = 0.26;

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = scratch("compact-simulated");
    for line in [SIMULATE, REPLAY] {
        stdout_of(gratdiff().args(line.split_whitespace()).current_dir(&folder));
    }
    folder
});

/// The network has fixed its ambiguities by then. The hour changes during the run.
fn settled() -> GpsTime {
    "2025-01-06T00:59:00".parse().unwrap()
}

fn json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), one| (sum + one, count + 1.0));
    sum / count
}

/// Observed minus corrected: the code in metres, the phase in cycles, and its wavelength.
type Misses = BTreeMap<(System, Signal), Vec<(Sat, [f64; 3])>>;

struct User {
    products: Products,
    info: StationInfo,
    position_m: Vec3,
    turns_cycles: BTreeMap<Sat, f64>,
}

impl User {
    fn misses(&mut self, epoch: &Epoch, local: &Local, time: GpsTime, received_s: f64) -> Misses {
        let located = local.satellites.values().filter_map(|one| one.locate(time, &self.products));
        let sky = Sky::of(time, located.collect(), None);
        let antenna = self.products.antennas.receiver(&self.info.antenna, &self.info.radome);
        let site = Site::new(self.position_m, self.info.eccentricity_m, antenna, None, &sky);
        let mut misses = Misses::new();
        let mut add = |&SatObservation { sat, channel, ref signals }: &SatObservation| {
            let (one, told) = (sky.get(sat).ok()?, &local.satellites[&sat]);
            let turn_cycles = self.turns_cycles.entry(sat).or_default();
            let path = site.path(one, received_s, SIN_MASK, *turn_cycles)?;
            *turn_cycles = path.wind_up_cycles;
            for observed in signals {
                let (signal, hz) =
                    (observed.signal, frequency_hz(sat.system, observed.signal.band, channel)?);
                let shared_m = path.length_m + site.antennas_m(one, &path)(signal.band)
                    - one.clock_m
                    + local.troposphere.beyond_standard_m * path.wet_mapping;
                let (delay_m, wavelength_m) =
                    (told.stec_tecu * delay_m_per_tecu(hz), LIGHT_M_S / hz);
                let Some((code_m, phase)) = told.code_bias_m(signal).zip(told.phase_bias(signal))
                else {
                    continue;
                };
                let cycles = observed.phase_cycles?
                    - path.wind_up_cycles
                    - (shared_m - delay_m + phase.bias_m) / wavelength_m;
                let miss = [observed.code_m? - shared_m - delay_m - code_m, cycles, wavelength_m];
                misses.entry((sat.system, signal)).or_default().push((sat, miss));
            }
            Some(())
        };
        epoch.satellites.iter().for_each(|observed| _ = add(observed));
        misses
    }
}

/// The squared errors of codes and of phases, beyond whole cycles and what the satellites share.
fn squares_m2(misses: &[(Sat, [f64; 3])]) -> impl Iterator<Item = [f64; 2]> {
    let all = || misses.iter().map(|miss| miss.1);
    let [sin, cos] =
        [f64::sin, f64::cos].map(|part| all().map(|miss| part(TAU * miss[1])).sum::<f64>());
    let (shared_m, shared_cycles) = (mean(all().map(|miss| miss[0])), sin.atan2(cos) / TAU);
    all().map(move |[code_m, cycles, wavelength_m]| {
        let fraction = cycles - shared_cycles - (cycles - shared_cycles).round();
        [code_m - shared_m, fraction * wavelength_m].map(|miss_m| miss_m * miss_m)
    })
}

#[test]
fn corrected_phases_hold_the_same_whole_cycles_on_every_band_at_every_epoch() {
    let mut rover = ObservationReader::open(&FOLDER.join("obs/S000.rnx")).unwrap();
    let position = json(&FOLDER.join("truth/truth.json"))["stations"]["S000"]["position_m"].take();
    let (info, position_m) =
        (rover.header().station.clone(), serde_json::from_value(position).unwrap());
    let mut user =
        User { products: Products::default(), info, position_m, turns_cycles: BTreeMap::new() };
    user.products.load(FileKind::Navigation, &FOLDER.join("products/broadcast.rnx")).unwrap();
    user.products.load(FileKind::Antex, &FOLDER.join("products/antennas.atx")).unwrap();
    let mut corrections = Corrections::new(Grid::read(&FOLDER.join("out").join(GRID)).unwrap());
    let mut stream =
        messages(&FOLDER.join("out"), settled()).into_iter().map(|one| one.1).peekable();
    let (mut squares, mut before) = (BTreeMap::<_, Vec<[f64; 2]>>::new(), Misses::new());
    while let Some(epoch) = rover.next_epoch() {
        let time = epoch.time.rounded_to(1.0);
        std::iter::from_fn(|| stream.next_if(|one| one.header.time <= time))
            .for_each(|one| corrections.apply(one));
        let Some(local) = (time >= settled()).then(|| corrections.at(time, &position_m).unwrap())
        else {
            continue;
        };
        assert!(local.satellites.values().all(|one| one.clock_age_s == 0.0), "{time}");
        let clock_m = user.misses(&epoch, &local, time, 0.0).values().next().unwrap()[0].1[0];
        let misses =
            user.misses(&epoch, &local, time, epoch.time.seconds_since(time) - clock_m / LIGHT_M_S);
        for (key, now) in &misses {
            squares.entry(*key).or_default().extend(squares_m2(now));
            let change_m = |&(sat, [_, cycles, wavelength_m]): &(Sat, [f64; 3])| {
                Some(
                    (cycles - before.get(key)?.iter().find(|then| then.0 == sat)?.1[1])
                        * wavelength_m,
                )
            };
            let usual_m = mean(now.iter().filter_map(change_m));
            assert!(
                now.iter().filter_map(change_m).all(|m| (m - usual_m).abs() < 0.06),
                "{key:?} slips at {time}"
            );
        }
        before = misses;
    }
    for ((system, signal), all) in &squares {
        let [code_m, phase_m] = [0, 1].map(|kind| mean(all.iter().map(|one| one[kind])).sqrt());
        println!("{system} {signal}: {} phases, {phase_m:.4} m; codes {code_m:.2} m", all.len());
        // Phases without whole cycles would scatter by 5.5 cm or more. GLONASS's have none.
        assert!(
            *system == System::Glonass || (phase_m < 0.02 && code_m < 1.0),
            "{system} {signal}"
        );
    }
    for system in [System::Gps, System::Galileo, System::Beidou, System::Qzss] {
        assert!(squares.keys().filter(|key| key.0 == system).count() >= 3, "{system}");
    }
}

/// A message's values, under the names that the script gives them.
fn values(Message { body, .. }: &Message) -> Vec<(String, Vec<f64>)> {
    let padded = |values: &[f64], length| [values, &[0.0; 6]].concat()[..length].to_vec();
    let gridded =
        |quality: gratdiff_rtcm::ssr::Ura, polynomial: Vec<f64>, points: &[Option<f64>]| {
            quality
                .sigma_m()
                .into_iter()
                .chain(polynomial)
                .chain(points.iter().flatten().copied())
                .collect()
        };
    match body {
        Body::Orbits(all) => (all.iter())
            .map(|(sat, one)| {
                (format!("orbit {sat}"), [&[one.iod.into()], one.offset_m.as_slice()].concat())
            })
            .collect(),
        Body::Clocks(all) => {
            all.iter().map(|(sat, m)| (format!("clock {sat}"), vec![*m])).collect()
        }
        Body::Ura(all) => all
            .iter()
            .map(|(sat, ura)| (format!("ura {sat}"), gridded(*ura, Vec::new(), &[])))
            .collect(),
        Body::Biases(all) => {
            let name = |kind, (sat, signal): &(Sat, Signal)| {
                format!("{kind} {} {sat} {signal}", all.network.unwrap_or(0))
            };
            let codes =
                all.codes_m.iter().flatten().map(|(cell, m)| (name("code", cell), vec![*m]));
            let phases = all.phases.iter().flatten();
            codes
                .chain(phases.map(|(cell, one)| {
                    (name("phase", cell), vec![one.bias_m, one.discontinuities.into()])
                }))
                .collect()
        }
        Body::Atmosphere(all) => {
            let (network, air) = (all.network, &all.troposphere);
            let slants = all.slants.iter().map(|(sat, one)| {
                let values =
                    gridded(one.quality, padded(&one.coefficients_tecu, 6), &one.residuals_tecu);
                (format!("stec {network} {sat}"), values)
            });
            let zenith = gridded(air.quality, padded(&air.hydrostatic_m, 4), &air.wet_m);
            slants.chain([(format!("troposphere {network}"), zenith)]).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn cssrlib_decodes_every_value_of_an_update() {
    let mut update = messages(&FOLDER.join("out"), settled());
    update.retain(|(_, message)| message.header.time == settled());
    let bytes: Vec<u8> = update.iter().flat_map(|(frame, _)| frame.bytes()).copied().collect();
    fs::write(FOLDER.join("update.rtcm3"), bytes).unwrap();
    let theirs: BTreeMap<String, Vec<f64>> =
        serde_json::from_value(cssrlib(&FOLDER, "decode update.rtcm3")).unwrap();
    let ours: BTreeMap<_, _> = update.iter().flat_map(|(_, message)| values(message)).collect();
    assert_eq!(ours.keys().collect::<Vec<_>>(), theirs.keys().collect::<Vec<_>>());
    for ((name, ours), theirs) in ours.iter().zip(theirs.values()) {
        let is_alike = ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() < 1e-9);
        assert!(is_alike, "{name}: {ours:?} against {theirs:?}");
    }
    for letter in "GRECJ".chars() {
        assert!(ours.keys().any(|name| name.starts_with(&format!("stec 2 {letter}"))), "{letter}");
    }
}

#[test]
fn the_summary_has_the_rate_and_a_bad_grid_is_refused_with_its_line() {
    let (out, short) = (FOLDER.join("out"), ["--out", "other", "--until", "2025-01-06T00:55:20"]);
    let summary = json(&out.join("summary.json"))["region"]["compact"].take();
    let bit_rate = 8.0 * fs::metadata(out.join(STREAM)).unwrap().len() as f64 / (0.12 * 3600.0);
    assert!((summary["bit_rate"].as_f64().unwrap() / bit_rate - 1.0).abs() < 0.03, "{summary}");
    assert_eq!(summary["withheld_values"], 0);

    fs::write(FOLDER.join("bad.def"), "1 1 35 136 0\n1 2 35 east 0\n").unwrap();
    let mut replay = gratdiff();
    replay.args(REPLAY.split_whitespace()).args(short).current_dir(&*FOLDER);
    let refusal = replay.args(["--grid", "bad.def"]).output().unwrap();
    assert!(
        String::from_utf8_lossy(&refusal.stderr).contains("bad.def, line 2: expected five numbers")
    );
}

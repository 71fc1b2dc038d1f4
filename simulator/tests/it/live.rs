//! A live service with its default settings, from the stations' streams to the SSR messages.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::time::Duration;

use gratdiff_broadcaster::{Agreed, Batch, SsrGenerator, SsrSettings};
use gratdiff_gnss::formats::sp3::Sp3;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::signal::{clock_signals, frequency_hz, ionosphere_free_weights};
use gratdiff_gnss::sky::{Sky, SkySat};
use gratdiff_gnss::{GpsTime, Sat, Vec3};
use gratdiff_node_agent::AgentSettings;
use gratdiff_rtcm::frame::frames;
use gratdiff_rtcm::ssr::Message;
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};
use gratdiff_simulator::{Layout, Scenario, Step, Truth};
use gratdiff_wire::solution::SatBiases;

use crate::ground::Ground;

/// More epochs than can be under way.
const KEPT_EPOCHS: usize = 16;
/// A user keeps a satellite's ambiguity over a gap of this length.
const USER_MEMORY_S: f64 = 400.0;
const MASK_DEG: f64 = 10.0;

/// GPS stations within 600 km.
pub fn region(stations: usize, interval_s: f64) -> Scenario {
    let layout = Layout::Regional { latitude_deg: 50.0, longitude_deg: 8.0, radius_m: 600e3 };
    Scenario { stations, interval_s, layout, systems: "G".parse().unwrap(), ..Scenario::default() }
}

/// One station's stream.
#[derive(Clone)]
pub struct Stream {
    pub interval_s: f64,
    pub is_up: bool,
    /// Unflagged slips, in cycles on every band.
    pub slips: BTreeMap<Sat, f64>,
    /// The error of its next time tag alone.
    pub false_tag_s: f64,
}

/// An epoch as the broadcaster sent it.
pub struct Sent {
    pub agreed: Agreed,
    pub batch: Batch,
    /// From the epoch to the corrections.
    pub latency_s: f64,
    /// The user's largest range error in stated sigmas, beyond its clock, zenith delay and ambiguities.
    pub worst_sigmas: f64,
    /// The same in metres with the code biases and no ambiguities, as a user of the code has it.
    pub worst_code_m: f64,
}

impl Sent {
    /// How many stations with settled ambiguities are behind the best-observed clock.
    pub fn stations(&self) -> u16 {
        self.agreed.clocks.iter().map(|clock| clock.stations).max().unwrap_or(0)
    }

    /// Whether a user could position with it.
    pub fn serves(&self) -> bool {
        self.batch.corrected.len() >= 5
    }

    pub fn messages(&self) -> impl Iterator<Item = Message> {
        frames(&self.batch.rtcm)
            .map(|one| Message::decode(one.payload(), self.agreed.time).unwrap())
    }
}

/// A satellite's range error when the user began to track it, its sigma then, and its last epoch.
struct Ambiguity {
    error_m: f64,
    sigma_m: f64,
    seen: GpsTime,
}

/// The service's products, and what becomes of an orbit file on its way to them.
struct Downloads {
    products: Products,
    download: fn(Sp3) -> Option<Sp3>,
    start: GpsTime,
}

impl Downloads {
    fn take(&mut self, step: &mut Step) {
        let Products { ephemerides, orbits, .. } = &mut self.products;
        step.ephemerides.drain(..).for_each(|one| _ = ephemerides.insert(one));
        let files = step.orbit_files.drain(..).filter(|_| step.time > self.start);
        for file in files.filter_map(self.download) {
            let before = orbits.clone();
            orbits.insert(&file).unwrap();
            orbits.follow_on(&before, step.time);
        }
    }
}

pub struct Live {
    pub ground: Ground,
    pub network: VirtualNetwork,
    /// In the roster's order.
    pub streams: Vec<Stream>,
    /// What the service knows, if that is not all that the simulation has published.
    downloads: Option<Downloads>,
    settings: AgentSettings,
    generator: SsrGenerator,
    recent: VecDeque<(Sky, Truth)>,
    ambiguities: BTreeMap<Sat, Ambiguity>,
    zenith_errors_m: BTreeMap<usize, f64>,
    code_biases_m: BTreeMap<Sat, f64>,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// The code bias of the clock's two signals together.
fn ionosphere_free_m(biases: &SatBiases, time: GpsTime) -> Option<f64> {
    let system = biases.sat.system;
    let [first, second] = clock_signals(system, time)?.map(|signal| {
        let bias = biases.code.iter().find(|bias| bias.signal == signal)?;
        Some((bias.bias_m, frequency_hz(system, signal.band, None)?))
    });
    let (first, second) = (first?, second?);
    let weights = ionosphere_free_weights(first.1, second.1);
    Some(weights[0] * first.0 + weights[1] * second.0)
}

impl Live {
    pub fn new(scenario: Scenario) -> Self {
        Self::with(scenario, 0.0, |_| {})
    }

    /// On links that lose a share of the messages, and with changed settings.
    pub fn with(scenario: Scenario, loss: f64, change: impl FnOnce(&mut AgentSettings)) -> Self {
        let Scenario { stations, interval_s, seed, .. } = scenario;
        let ground = Ground::new(scenario);
        let mut settings = ground.settings();
        settings.max_latency = Some(AgentSettings::USUAL_MAX_LATENCY);
        change(&mut settings);
        let delay = Duration::from_millis(5)..Duration::from_millis(40);
        Self {
            network: VirtualNetwork::new(
                settings.clone(),
                Links { delay, loss, repeats: 0.0 },
                seed,
            ),
            streams: vec![
                Stream {
                    interval_s,
                    is_up: true,
                    slips: BTreeMap::new(),
                    false_tag_s: 0.0
                };
                stations
            ],
            downloads: None,
            generator: SsrGenerator::new(SsrSettings::new(interval_s)),
            recent: VecDeque::new(),
            ambiguities: BTreeMap::new(),
            zenith_errors_m: BTreeMap::new(),
            code_biases_m: BTreeMap::new(),
            ground,
            settings,
        }
    }

    /// Passes each orbit file that comes out from now on through `download`.
    pub fn download_orbits(&mut self, download: fn(Sp3) -> Option<Sp3>) {
        let simulation = &self.ground.simulation;
        let (products, start) = (simulation.products().clone(), simulation.next_time());
        self.downloads = Some(Downloads { products, download, start });
    }

    pub fn delay(&mut self, places: Range<usize>, latency_s: Range<f64>) {
        let [least, most] = [latency_s.start, latency_s.end].map(Duration::from_secs_f64);
        places.for_each(|place| self.network.set_latency(place, least..most));
    }

    pub fn connect(&mut self, places: Range<usize>, is_up: bool) {
        self.streams[places].iter_mut().for_each(|stream| stream.is_up = is_up);
    }

    /// Lets this much time pass.
    pub fn run(&mut self, duration_s: f64) -> Vec<Sent> {
        let epochs = (duration_s / self.settings.interval_s).round() as usize;
        (0..epochs).flat_map(|_| self.epoch()).collect()
    }

    fn epoch(&mut self) -> Vec<Sent> {
        let Ground { simulation, modellers, .. } = &mut self.ground;
        let mut step = simulation.next_epoch();
        self.downloads.iter_mut().for_each(|downloads| downloads.take(&mut step));
        let products = self.downloads.as_ref().map_or(simulation.products(), |own| &own.products);
        let sky = Sky::at(step.time, products, simulation.systems());
        let mut models = vec![None; self.streams.len()];
        let stations = modellers.iter_mut().zip(simulation.stations()).zip(step.epochs);
        for ((modeller, station), mut epoch) in stations {
            let place = self.settings.roster.place(&station.name).unwrap();
            let stream = &mut self.streams[place];
            stream.slip(&mut epoch);
            if stream.is_up && step.time == step.time.rounded_to(stream.interval_s) {
                let mut model = modeller.model(&epoch, &station.info, &sky, products);
                model.time = model.time.plus_seconds(std::mem::take(&mut stream.false_tag_s));
                models[place] = Some(model);
            } else {
                // The lock times tell of it later.
                modeller.skip(&epoch);
            }
        }
        self.recent.truncate(KEPT_EPOCHS);
        self.recent.push_front((sky, step.truth));
        let closed = self.network.run_epoch(models).into_iter();
        let send = |(after, agreed): (Duration, Agreed)| {
            self.send(after.as_secs_f64() + step.time.seconds_since(agreed.time), agreed)
        };
        closed.map(send).collect()
    }

    /// Makes the messages, and judges them as a user at the first station would.
    fn send(&mut self, latency_s: f64, agreed: Agreed) -> Sent {
        let (simulation, time) = (&self.ground.simulation, agreed.time);
        let (sky, truth) = self.recent.iter().find(|epoch| epoch.0.time == time).unwrap();
        let products = self.downloads.as_ref().map_or(simulation.products(), |own| &own.products);
        let batch = self.generator.batch(&agreed, sky, products);
        let user_m: Vec3 = simulation.stations()[0].position_m;
        // A region cannot tell a zenith delay that all its stations share from the clocks, even on
        // tidy streams. The user's own zenith delay takes it up in the same way.
        for solution in agreed.solutions.iter().chain(&agreed.late) {
            let index = simulation.stations().iter().position(|one| one.name == solution.station);
            if let Some((local, index)) = solution.local.as_ref().zip(index) {
                self.zenith_errors_m
                    .insert(index, local.zenith_delay_m - truth.zenith_delays_m[index]);
            }
        }
        let zenith_m =
            self.zenith_errors_m.values().sum::<f64>() / self.zenith_errors_m.len() as f64;
        let mut errors = Vec::new();
        for clock in agreed.clocks.iter().filter(|clock| batch.corrected.contains(&clock.sat)) {
            let (used, real) = (sky.get(clock.sat).unwrap(), truth.satellite(clock.sat).unwrap());
            let towards = (real.motion.position_m - user_m).normalize();
            let mut true_orbit: SkySat = used.clone();
            (true_orbit.position_m, true_orbit.precise) = (real.motion.position_m, true);
            let orbit_m = towards.dot(&(used.phase_centre_m() - true_orbit.phase_centre_m()));
            let sin_elevation = towards.dot(&user_m.normalize());
            if sin_elevation > MASK_DEG.to_radians().sin() {
                let error_m = orbit_m - (clock.clock_m - real.clock_m) + zenith_m / sin_elevation;
                errors.push((clock.sat, error_m, clock.sigma_m));
            }
        }
        let slow = agreed.slow.iter().flat_map(|slow| &slow.biases);
        self.code_biases_m
            .extend(slow.filter_map(|set| Some((set.sat, ionosphere_free_m(set, time)?))));
        let code_bias_m = |sat| self.code_biases_m.get(&sat).copied().unwrap_or(0.0);
        let held = &mut self.ambiguities;
        held.retain(|_, ambiguity| time.seconds_since(ambiguity.seen) <= USER_MEMORY_S);
        let changes = errors.iter().filter_map(|one| Some(one.1 - held.get(&one.0)?.error_m));
        let phase_clock_m = median(changes.collect());
        let code_clock_m = median(errors.iter().map(|one| one.1 + code_bias_m(one.0)).collect());
        let (mut worst_sigmas, mut worst_code_m) = (0.0_f64, 0.0_f64);
        for (sat, error_m, sigma_m) in errors {
            let first = Ambiguity { error_m: error_m - phase_clock_m, sigma_m, seen: time };
            let ambiguity = held.entry(sat).or_insert(first);
            ambiguity.seen = time;
            let left_m = error_m - phase_clock_m - ambiguity.error_m;
            worst_sigmas = worst_sigmas.max(left_m.abs() / sigma_m.hypot(ambiguity.sigma_m));
            worst_code_m = worst_code_m.max((error_m + code_bias_m(sat) - code_clock_m).abs());
        }
        Sent { agreed, batch, latency_s, worst_sigmas, worst_code_m }
    }
}

impl Stream {
    fn slip(&self, epoch: &mut Epoch) {
        for observed in &mut epoch.satellites {
            let Some(cycles) = self.slips.get(&observed.sat) else { continue };
            let phases = observed.signals.iter_mut().filter_map(|one| one.phase_cycles.as_mut());
            phases.for_each(|phase| *phase += cycles);
        }
    }
}

/// The largest of some figure.
pub fn largest(sent: &[Sent], figure: impl Fn(&Sent) -> f64) -> f64 {
    sent.iter().map(figure).fold(0.0, f64::max)
}

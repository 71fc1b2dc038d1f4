//! Networks and users whose receivers track few signals, or keep odd time.

mod real;
mod reasons;
mod simulated;

use std::collections::BTreeMap;
use std::sync::Arc;

use gratdiff::replay::pipeline::{Ingest, Observed, Service};
use gratdiff_broadcaster::SsrSettings;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, StationName, Vec3};
use gratdiff_ingest::model::ModelSettings;
use gratdiff_monitor::compare::{self, ClockSeries};
use gratdiff_node_agent::{Central, Roster, Tuning};
use gratdiff_rover::{Log, Position, Rover, RoverSettings, Score};
use gratdiff_rtcm::{Decoded, StreamDecoder, StreamEncoder};

/// By how much the median error of the clocks, each set by five minutes of code, varies by chance.
const DATUM_NOISE_NS: f64 = 0.15;
/// The same of one clock.
const BENT_NS: f64 = 0.7;
/// An unknown remainder moves a clock by 2 to 3 ns. Where no station has the clock's bands, it stays.
const REMAINDER_NS: f64 = 3.0;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).fold(0.0, f64::max)
}

/// Keeps the listed signals, such as `"G1C G5Q E1 E7"`; a band stands for all its signals.
fn keep(epoch: &mut Epoch, signals: &str) {
    for observed in &mut epoch.satellites {
        let letter = observed.sat.system.letter();
        observed.signals.retain(|one| {
            let name = format!("{letter}{}", one.signal);
            signals.split(' ').any(|kept| name.starts_with(kept))
        });
    }
    epoch.satellites.retain(|observed| !observed.signals.is_empty());
}

/// A station outside the network.
#[derive(Clone)]
struct User {
    name: StationName,
    info: StationInfo,
    position_m: Vec3,
    epochs: Vec<Epoch>,
}

/// A network's observations, a user's, and the true clocks.
#[derive(Clone)]
struct Scene {
    names: Vec<StationName>,
    epochs: Vec<Observed>,
    user: User,
    truth: Arc<ClockSeries>,
}

/// What a network made of a scene.
struct Served {
    clocks: ClockSeries,
    truth: Arc<ClockSeries>,
    /// The RTCM SSR of each epoch.
    corrections: Vec<Vec<u8>>,
}

impl Scene {
    /// A copy in which the chosen stations have only these signals, and send them as RTCM MSM.
    fn with(&self, is_chosen: impl Fn(usize) -> bool, signals: &str) -> Self {
        let mut copy = self.clone();
        for place in (0..self.names.len()).filter(|&place| is_chosen(place)) {
            let mut encoder = StreamEncoder::new(0);
            let mut decoder = StreamDecoder::new(self.epochs[0].time);
            for observed in &mut copy.epochs {
                let slot = &mut observed.stations[place].epoch;
                let Some(mut epoch) = slot.take() else { continue };
                keep(&mut epoch, signals);
                *slot =
                    decoder.push(&encoder.epoch(&epoch)).into_iter().find_map(|one| match one {
                        Decoded::Epoch(epoch) => Some(epoch),
                        _ => None,
                    });
            }
        }
        copy
    }

    fn serve(&self, systems: &str) -> Served {
        let roster = Roster::new(self.names.clone()).unwrap();
        let settings = ModelSettings { systems: systems.parse().unwrap(), ..Default::default() };
        let mut ingest = Ingest::new(&self.names, &roster, &settings);
        let agents = Central::new(roster.stations(), Tuning::default());
        let mut service = Service::new(Box::new(agents), SsrSettings::new(30.0));
        let (mut clocks, mut corrections) = (ClockSeries::new(), Vec::new());
        for observed in &self.epochs {
            let step = service.solve(ingest.model(observed.clone())).unwrap();
            for clock in step.agreed.clocks.iter().filter(|clock| clock.withheld.is_none()) {
                clocks
                    .entry(clock.sat)
                    .or_default()
                    .push((observed.time, clock.clock_m / LIGHT_M_S));
            }
            corrections.push(step.batch.rtcm.to_vec());
        }
        Served { clocks, truth: self.truth.clone(), corrections }
    }

    /// The kinematic user with these signals, over the scene's second half, and its last solution.
    fn position(&self, served: &Served, signals: &str) -> (Score, Position) {
        let User { name, info, position_m, epochs } = &self.user;
        let settings = RoverSettings::default();
        let mut rover = Rover::new(name.clone(), settings, &self.epochs.last().unwrap().products);
        let (mut log, mut last) = (Log::new(name.clone()), None);
        for (epoch, bytes) in epochs.iter().zip(&served.corrections).skip(epochs.len() / 2) {
            let mut epoch = epoch.clone();
            keep(&mut epoch, signals);
            rover.push_corrections(bytes, epoch.time);
            let solved = rover.solve(&epoch, info);
            log.add(&solved);
            last = solved.ok();
        }
        let score = log.score(Some(*position_m), rover.message_counts()).unwrap();
        eprintln!(
            "user of {signals}: converged after {:?} s, first fix after {:?} s, {:.0}% fixed, {} wrong, \
             last error {:.3} m",
            score.median_convergence_s,
            score.median_first_fix_s,
            100.0 * score.fix_rate,
            score.wrong_fixes,
            score.runs[0].last_error_m.norm(),
        );
        (score, last.unwrap())
    }
}

impl Served {
    /// Asserts as many and as precise clocks as `fewer` stations gave, and the same datum.
    /// Gives how much the median error of the same satellites has grown.
    #[must_use]
    fn assert_improves_on(&self, fewer: &Self, letter: char) -> f64 {
        let [before, now] = [fewer.score("without them", letter), self.score("with them", letter)];
        assert!(now[0] < 1.1 * before[0] && now[2] >= before[2], "{letter}");
        let mut clocks = self.clocks.clone();
        clocks.retain(|sat, _| fewer.clocks.contains_key(sat));
        let same = Self { clocks, truth: self.truth.clone(), corrections: Vec::new() };
        let growth_ns = same.score("the same satellites", letter)[1] - before[1];

        // A clock's offset is that of the code when it is first published, so like is compared with
        // like. The others are held against the truth.
        let [ours, theirs] = [self, fewer].map(|served| served.first_errors_ns(letter));
        let usual_ns = largest(theirs.values().map(|one| one.1));
        let mut changes_ns = Vec::new();
        for (sat, &(time, error_ns)) in &ours {
            let limit_ns = match theirs.get(sat) {
                Some(&(then, before_ns)) if then == time => {
                    changes_ns.push(error_ns - before_ns);
                    continue;
                }
                Some(_) => usual_ns + BENT_NS,
                None => usual_ns + REMAINDER_NS,
            };
            eprintln!("{sat} is {error_ns:.2} ns off, and any was {usual_ns:.2} ns without them");
            assert!(error_ns.abs() < limit_ns, "{sat}");
        }
        let shared_ns = median(changes_ns.clone());
        let worst_ns = largest(changes_ns.iter().map(|one| one - shared_ns));
        eprintln!("{letter}: {} clocks moved by at most {worst_ns:.2} ns", changes_ns.len());
        assert!(changes_ns.len() >= 6 && worst_ns < BENT_NS, "{letter}");
        growth_ns
    }

    /// When each clock was first published, and its error at the truth's next epoch, beyond the
    /// constellation's median.
    fn first_errors_ns(&self, letter: char) -> BTreeMap<Sat, (GpsTime, f64)> {
        let at = |series: &[(GpsTime, f64)], time| Some(series.iter().find(|one| one.0 == time)?.1);
        let error_ns = |sat, time| {
            Some((at(&self.clocks[sat], time)? - at(self.truth.get(sat)?, time)?) * 1e9)
        };
        let own = || self.clocks.keys().filter(|sat| sat.system.letter() == letter);
        let first = |sat| {
            let mut times = self.clocks[sat].iter().map(|one| one.0);
            let (time, own_ns) = times.find_map(|time| Some((time, error_ns(sat, time)?)))?;
            let shared_ns = median(own().filter_map(|sat| error_ns(sat, time)).collect());
            Some((*sat, (self.clocks[sat][0].0, own_ns - shared_ns)))
        };
        own().filter_map(first).collect()
    }

    /// A constellation's precision and its error with the datum, in ns, and its availability.
    fn score(&self, case: &str, letter: char) -> [f64; 3] {
        let comparison = compare::compare(&self.clocks, &self.truth, Default::default()).unwrap();
        let score = comparison.systems[&letter];
        let all = [score.median_std_ns.unwrap(), score.median_abs_ns.unwrap(), score.availability];
        eprintln!("{case}, {letter}: STD, absolute error and availability {all:.3?}");
        all
    }
}

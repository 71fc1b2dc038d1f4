//! The time of simulated epochs, in one process.

use std::time::{Duration, Instant};

use gratdiff_broadcaster::SsrSettings;
use gratdiff_node_agent::Lockstep;
use gratdiff_simulator::Scenario;

use super::process::peak_megabytes;
use super::{percentile, traffic};
use crate::replay::pipeline::{Ingest, Service};
use crate::replay::simulated::SimulatedNetwork;

pub(super) const INTERVAL_S: f64 = 5.0;
/// Five minutes: the time in which ambiguities settle, and in which every slow product travels.
pub(super) const EPOCHS: usize = 60;
/// With low satellites an epoch is slow, so fewer are run, and ambiguities settle in as few.
const LOW_ORBIT_EPOCHS: usize = 6;

struct Measured {
    times: Vec<Duration>,
    published: usize,
}

impl Measured {
    fn mean(&self) -> Duration {
        self.times.iter().sum::<Duration>() / self.times.len() as u32
    }
}

/// A network that is being measured.
struct Trial {
    network: SimulatedNetwork,
    ingest: Ingest,
    service: Service,
    times: Vec<Duration>,
    published: usize,
}

impl Trial {
    fn new(stations: usize, leo_satellites: usize, settle_s: f64) -> anyhow::Result<Self> {
        let mut network = SimulatedNetwork::new(Scenario {
            stations,
            leo_satellites,
            interval_s: INTERVAL_S,
            ..Scenario::default()
        })?;
        network.agents.tuning.settle_s = settle_s;
        let exchange = Box::new(Lockstep::new(&network.agents));
        Ok(Self {
            ingest: network.ingest(),
            network,
            service: Service::new(exchange, SsrSettings::new(INTERVAL_S)),
            times: Vec::new(),
            published: 0,
        })
    }

    fn epoch(&mut self) -> anyhow::Result<()> {
        let observed = self.network.next_epoch().0;
        let start = Instant::now();
        let step = self.service.solve(self.ingest.model(observed))?;
        self.times.push(start.elapsed());
        self.published = step.agreed.clocks.iter().filter(|clock| clock.withheld.is_none()).count();
        Ok(())
    }

    /// Gives the figures since the last call.
    fn take(&mut self) -> Measured {
        Measured { times: std::mem::take(&mut self.times), published: self.published }
    }
}

/// Lets networks of these sizes settle for `epochs`, then measures as many.
///
/// They take turns, so that a machine whose speed varies does not sway the ratio of their times.
fn run<const N: usize>(
    stations: [usize; N],
    leo_satellites: usize,
    epochs: usize,
) -> anyhow::Result<[Measured; N]> {
    let trial = |stations| Trial::new(stations, leo_satellites, epochs as f64 * INTERVAL_S);
    let mut trials = stations.into_iter().map(trial).collect::<anyhow::Result<Vec<_>>>()?;
    let mut work = |epochs: usize| {
        (0..epochs).try_for_each(|_| trials.iter_mut().try_for_each(Trial::epoch))?;
        Ok(std::array::from_fn(|index| trials[index].take()))
    };
    work(epochs + 1).and_then(|_settling| work(epochs))
}

pub fn scaling() -> anyhow::Result<String> {
    let [mut hundred, thousand] = run([100, 1000], 0, EPOCHS)?;
    Ok(format!(
        "100 stations, {} clocks published: mean {:.1?}, slowest {:.1?}; 1,000 stations: mean {:.1?}, {:.1} times that",
        hundred.published,
        hundred.mean(),
        percentile(&mut hundred.times, 1.0),
        thousand.mean(),
        thousand.mean().div_duration_f64(hundred.mean()),
    ))
}

pub fn low_orbit() -> anyhow::Result<String> {
    let [timed] = run([100], 1000, LOW_ORBIT_EPOCHS)?;
    let megabytes = peak_megabytes(std::process::id()).unwrap_or(f64::NAN);
    Ok(format!(
        "100 stations, 1,105 satellites, {} clocks published: {:.2?} an epoch in {megabytes:.0} MB; a node sends {:.0} kB an epoch",
        timed.published,
        timed.mean(),
        traffic::measure(100, 1000, LOW_ORBIT_EPOCHS, LOW_ORBIT_EPOCHS)?.sent_bytes_s()
            * INTERVAL_S
            / 1e3,
    ))
}

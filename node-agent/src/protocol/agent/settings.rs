//! How an agent is set up.

use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::StationName;
use serde::{Deserialize, Serialize};

use crate::{Roster, Tuning};

/// The step rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    /// Steps by the inverse of the combined curvature.
    #[default]
    Curvature,
    /// The paper's Algorithm 2.
    Scalar,
}

/// An agent's settings. All agents of a network must have the same `rule` and `scalar_rounds`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AgentSettings {
    /// The agent's station.
    pub station: StationName,
    /// The network.
    pub roster: Arc<Roster>,
    /// The step rule.
    pub rule: Rule,
    /// The rounds of the scalar rule in each epoch.
    pub scalar_rounds: usize,
    /// The time between epochs.
    pub interval_s: f64,
    /// How long an epoch that peers have begun waits for this station's observations.
    pub model_wait: Duration,
    /// With this the agent learns its stream's latency and interval, and waits as long as the stream
    /// needs: from `model_wait` up to this much after the second fastest. All agents need the same.
    pub max_latency: Option<Duration>,
    /// How long a round waits for its messages. It must cover three trips over the slowest link.
    pub round_wait: Duration,
    /// The estimator's noise model.
    pub tuning: Tuning,
}

impl AgentSettings {
    /// The `max_latency` of a live network that states none.
    pub const USUAL_MAX_LATENCY: Duration = Duration::from_secs(5);

    /// The defaults, with waits that fit the interval.
    pub fn new(station: StationName, roster: Arc<Roster>, interval_s: f64) -> Self {
        let share = |share: f64| {
            Duration::from_millis(((share * interval_s * 1e3) as u64).clamp(300, 2000))
        };
        Self {
            station,
            roster,
            rule: Rule::default(),
            scalar_rounds: 300,
            interval_s,
            model_wait: share(0.3),
            max_latency: None,
            round_wait: share(0.16),
            tuning: Tuning::default(),
        }
    }

    /// The furthest that a stream can lag behind the second fastest, and still count.
    pub fn longest_model_wait(&self) -> Duration {
        self.max_latency.unwrap_or(self.model_wait)
    }
}

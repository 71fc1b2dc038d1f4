//! What agents say to each other within an epoch.

use std::sync::{Arc, OnceLock};

use gratdiff_gnss::{GpsTime, StationName};
use serde::{Deserialize, Serialize};

use crate::lean::{self, Digest, Lean};
use crate::ledger;
use crate::slow::SlowBlocks;
use crate::term::{Entry, MAX_UNKNOWNS, Term, Unknown};

/// The most agents that a network may have.
pub const MAX_AGENTS: usize = 16_384;

/// One message of one round.
#[derive(Debug, Serialize, Deserialize)]
pub struct Round {
    /// The agent that sent it.
    pub sender: StationName,
    /// The epoch.
    pub time: GpsTime,
    /// The round within the epoch, from 0.
    pub index: u32,
    /// What it says.
    pub body: Body,
    /// Receivers in one process share a message, and so the work of checking it.
    #[serde(skip)]
    verdict: OnceLock<Result<(), &'static str>>,
    #[serde(skip)]
    lean: Option<(Lean, OnceLock<Digest>)>,
}

/// The kinds of message.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Body {
    /// All that the sender has gathered so far.
    Summary(Summary),
    /// A step of the scalar rule.
    Scalar(ScalarStep),
    /// Asks the receiver for its message of this round.
    Request,
}

/// A weighted average of what some stations contribute to an epoch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound = "E: Entry")]
pub struct Summary<E = f32> {
    /// The sum of the weights.
    pub weight: f64,
    /// One bit for each agent that is in it, by its place in the roster.
    pub agents: Vec<u8>,
    /// Names the stations' orbits; `None` while no station in it has observations.
    pub orbit_id: Option<u32>,
    /// The oldest datum that any of them still holds.
    pub founded: Option<GpsTime>,
    /// The stations' terms over the satellite clocks.
    pub clocks: Term<E>,
    /// One for each unknown of `clocks`.
    pub tallies: Vec<Tally>,
    /// The biases and the ionosphere, on the epochs when some are due.
    pub slow: Option<Arc<SlowBlocks>>,
    /// How badly the worst of the stations fits its position; 1 is the limit. Mixed by taking the largest.
    pub suspicion: f32,
}

/// What stations report of one satellite beside their terms. Mixed under the same weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// 1 from each station whose settled ambiguity supports the clock.
    pub settled: f32,
    /// 1 from each settled station whose phase is far from the predicted clock.
    pub surprised: f32,
    /// The variance that the orbit adds to a range, from each settled station.
    pub orbit_variance_m2: f32,
    /// The weight of the station's code.
    pub code_weight: f32,
    /// How far the code says that the clock is off, times that weight.
    pub code_offset_m: f32,
    /// The weight of the station's memory of the clock.
    pub fold_weight: f32,
    /// How much of the code offset goes into the published clock, times that weight.
    pub fold_m: f32,
    /// A bound on any one station's curvature along this clock. Mixed by taking the largest.
    pub stiffness: f32,
    /// What speaks against the satellite.
    pub evidence: Evidence,
}

/// What stations hold against a satellite.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    /// The weight of each settled station's phase.
    pub step_weight: f32,
    /// How far that phase puts the clock from its prediction, times that weight.
    pub step_m: f32,
    /// The square of that distance, times that weight.
    pub step_m2: f32,
    /// The square of each station's recent phase residual in sigmas, less an allowance, and capped.
    pub misfit: f32,
    /// The drift of its phases against its codes in sigmas, less an allowance, and capped.
    pub drift: f32,
    /// 1 from each station whose agent has the satellite in quarantine.
    pub sentenced: f32,
}

impl Evidence {
    fn add(&mut self, weight: f32, other: &Self) {
        self.step_weight += weight * other.step_weight;
        self.step_m += weight * other.step_m;
        self.step_m2 += weight * other.step_m2;
        self.misfit += weight * other.misfit;
        self.drift += weight * other.drift;
        self.sentenced += weight * other.sentenced;
    }

    fn is_sane(&self) -> bool {
        [self.step_weight, self.step_m2, self.sentenced]
            .iter()
            .all(|size| (0.0..1e12).contains(size))
            && [self.step_m, self.misfit, self.drift].iter().all(|size| size.abs() < 1e12)
    }
}

impl Tally {
    /// Adds another under a weight.
    pub fn add(&mut self, weight: f32, other: &Self) {
        self.settled += weight * other.settled;
        self.surprised += weight * other.surprised;
        self.orbit_variance_m2 += weight * other.orbit_variance_m2;
        self.code_weight += weight * other.code_weight;
        self.code_offset_m += weight * other.code_offset_m;
        self.fold_weight += weight * other.fold_weight;
        self.fold_m += weight * other.fold_m;
        self.stiffness = self.stiffness.max(other.stiffness);
        self.evidence.add(weight, &other.evidence);
    }

    fn is_sane(&self) -> bool {
        let sizes = [
            self.settled,
            self.surprised,
            self.orbit_variance_m2,
            self.code_weight,
            self.fold_weight,
            self.stiffness,
        ];
        sizes.iter().all(|size| (0.0..1e12).contains(size))
            && self.code_offset_m.abs() < 1e12
            && self.fold_m.abs() < 1e12
            && self.evidence.is_sane()
    }
}

/// A message of the scalar rule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScalarStep {
    /// The unknowns, in rising order.
    pub unknowns: Arc<[Unknown]>,
    /// z − μ g.
    pub adapted: Vec<f64>,
    /// The sum of the trackers g that were sent in this layer so far.
    pub tracker_sum: Vec<f64>,
}

impl<E: Entry> Summary<E> {
    /// How many agents are in it.
    pub fn agent_count(&self) -> u32 {
        self.agents.iter().map(|byte| byte.count_ones()).sum()
    }

    /// The factor that turns its averages into sums over its agents.
    pub fn sum_factor(&self) -> f64 {
        f64::from(self.agent_count()) / self.weight
    }

    /// The same summary in another precision.
    pub fn cast<F: Entry>(&self) -> Summary<F> {
        Summary {
            weight: self.weight,
            agents: self.agents.clone(),
            orbit_id: self.orbit_id,
            founded: self.founded,
            clocks: self.clocks.cast(),
            tallies: self.tallies.clone(),
            slow: self.slow.clone(),
            suspicion: self.suspicion,
        }
    }

    fn validate(&self) -> Result<(), &'static str> {
        self.clocks.validate()?;
        if !(1e-9..=2.0).contains(&self.weight)
            || self.agents.len() > MAX_AGENTS / 8
            || self.agent_count() == 0
        {
            return Err("its weight or its set of agents is impossible");
        }
        if self.clocks.unknowns.iter().any(|unknown| unknown.sat().is_none()) {
            return Err("it names a satellite of no known system");
        }
        if self.tallies.len() != self.clocks.unknowns.len()
            || !self.tallies.iter().all(Tally::is_sane)
            || !self.suspicion.is_finite()
        {
            return Err("its tallies are malformed");
        }
        Ok(())
    }
}

impl Round {
    /// A message.
    pub fn new(sender: StationName, time: GpsTime, index: u32, body: Body) -> Self {
        Self { sender, time, index, body, verdict: OnceLock::new(), lean: None }
    }

    /// A message mixed from checked ones, which receivers in the same process need not check again.
    pub fn derived(sender: StationName, time: GpsTime, index: u32, body: Body) -> Self {
        Self { sender, time, index, body, verdict: OnceLock::from(Ok(())), lean: None }
    }

    /// The same message in the lean form.
    #[must_use]
    pub fn in_form(self, lean: Lean) -> Self {
        Self { lean: Some((lean, OnceLock::new())), ..self }
    }

    /// The same message in the plain form, which every release reads.
    pub fn to_plain(&self) -> Self {
        let Self { sender, time, index, body, verdict, .. } = self;
        Self { verdict: verdict.clone(), ..Self::new(sender.clone(), *time, *index, body.clone()) }
    }

    /// What it holds beyond its body, if it has the lean form.
    pub fn lean(&self) -> Option<&Lean> {
        self.lean.as_ref().map(|lean| &lean.0)
    }

    /// Its body, if that is a summary.
    pub fn summary(&self) -> Option<&Summary> {
        if let Body::Summary(summary) = &self.body { Some(summary) } else { None }
    }

    /// The digest of the summary that a lean message holds or confirms.
    pub fn digest(&self) -> Option<Digest> {
        let (form, known) = self.lean.as_ref()?;
        let of_summary = |summary| *known.get_or_init(|| lean::digest(summary, form));
        self.summary().map(of_summary).or(form.confirms)
    }

    /// About how much memory it takes, which for a sparse one is far more than its bytes on the wire.
    pub fn memory_bytes(&self) -> usize {
        let of_term = |term: &Term| size_of_val(&*term.couplings) + 28 * term.unknowns.len();
        let of_slow = |slow: &SlowBlocks| {
            let entries = slow.ledger.iter().flat_map(|offer| &offer.0.entries);
            let of_entry =
                |entry: &ledger::Entry| size_of_val(&*entry.codes) + size_of_val(&*entry.lanes);
            size_of_val(&*slow.lanes)
                + size_of_val(&*slow.codes)
                + of_term(&slow.dispersive)
                + of_term(&slow.map)
                + entries.map(of_entry).sum::<usize>()
        };
        match &self.body {
            Body::Summary(summary) => {
                of_term(&summary.clocks)
                    + size_of_val(&*summary.tallies)
                    + summary.slow.as_deref().map_or(0, of_slow)
            }
            Body::Scalar(step) => 20 * step.unknowns.len(),
            Body::Request => 0,
        }
    }

    /// Checks a received message, and says why it is refused.
    pub fn validate(&self) -> Result<(), &'static str> {
        self.lean().map_or(Ok(()), |lean| lean.validate(&self.body))?;
        *self.verdict.get_or_init(|| match &self.body {
            Body::Summary(summary) => {
                summary.validate()?;
                let slow = summary.slow.as_deref();
                slow.map_or(Ok(()), |slow| slow.validate(self.time))?;
                if !(summary.clocks.is_convex() && slow.is_none_or(SlowBlocks::is_convex)) {
                    Err("its curvature is indefinite")
                } else {
                    Ok(())
                }
            }
            Body::Scalar(step) => {
                let size = step.unknowns.len();
                let shaped = size <= MAX_UNKNOWNS
                    && step.adapted.len() == size
                    && step.tracker_sum.len() == size;
                let sane =
                    step.adapted.iter().chain(&step.tracker_sum).all(|value| value.abs() < 1e18);
                if shaped && sane { Ok(()) } else { Err("its step is malformed or not finite") }
            }
            Body::Request => Ok(()),
        })
    }
}

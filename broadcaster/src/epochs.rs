//! Collects agents' solutions, and decides when each epoch closes.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::Solution;
use gratdiff_wire::solution::Withheld;

use crate::agreement::{Agreed, AgreementSettings, NoAgreement, try_agree};

/// The most open epochs in which one agent can have a solution.
const MAX_OPEN_PER_AGENT: usize = 32;
/// The most solutions that are held, open or late.
const MAX_HELD: usize = 32_768;
/// An epoch with too few solutions to agree is given up after this many waits.
const LONE_WAITS: u32 = 8;
/// A single agent whose time runs this far ahead of ours must send a second epoch to be believed.
const LEAP_S: f64 = 600.0;

/// When epochs close.
#[derive(Clone, Debug, PartialEq)]
pub struct BroadcasterSettings {
    /// When solutions count as agreed. `min_agents` is lowered to `sources`.
    pub agreement: AgreementSettings,
    /// How many agents are listened to. An epoch closes at once when all have answered.
    pub sources: usize,
    /// An epoch closes early once this many agents agree on every satellite, or all that they heard.
    pub enough: usize,
    /// How long to wait for more, from the moment that an agreement is possible.
    pub wait: Duration,
}

impl BroadcasterSettings {
    /// For live use: an epoch closes as soon as five of `sources` agents agree.
    pub fn listening_to(sources: usize, wait: Duration) -> Self {
        Self { agreement: AgreementSettings::default(), sources, enough: 5, wait }
    }
}

/// What became of the epochs and solutions so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Epochs that were agreed.
    pub agreed: u64,
    /// Epochs given up because too few agents sent a solution.
    pub too_few_agents: u64,
    /// Epochs given up because the agents heard too little of the network.
    pub no_quorum: u64,
    /// Epochs given up because the agents use different orbits or datums.
    pub split: u64,
    /// Solutions that came after their epoch had closed. Early closing makes this normal.
    pub late: u64,
    /// Solutions that were repeats, or for which there was no room.
    pub refused: u64,
}

struct Open {
    solutions: BTreeMap<StationName, Arc<Solution>>,
    deadline: Duration,
    /// The number of solutions at which an early close is next tried.
    next_try: usize,
}

/// The broadcaster's core: solutions and the time in, agreed epochs out, in rising order.
///
/// `now` is any monotonic time.
pub struct Broadcaster {
    settings: BroadcasterSettings,
    open: BTreeMap<GpsTime, Open>,
    held: usize,
    late: BTreeMap<StationName, Arc<Solution>>,
    /// Reports of epochs that are still open.
    early: BTreeMap<StationName, Arc<Solution>>,
    /// The last agreed epoch, and when it closed.
    last: Option<(GpsTime, Duration)>,
    leap: Option<GpsTime>,
    counts: Counts,
}

impl Broadcaster {
    /// A broadcaster that has published nothing yet.
    pub fn new(mut settings: BroadcasterSettings) -> Self {
        settings.sources = settings.sources.max(1);
        settings.agreement.min_agents = settings.agreement.min_agents.clamp(1, settings.sources);
        let (open, late, early, counts) = Default::default();
        Self { settings, open, held: 0, late, early, last: None, leap: None, counts }
    }

    /// Changes the settings, as when a station joins. Open epochs stay open.
    pub fn set_settings(&mut self, settings: BroadcasterSettings) {
        self.settings = Self::new(settings).settings;
    }

    /// Takes a solution whose sender has been checked. Gives the epochs that it closes.
    #[must_use]
    pub fn on_solution(&mut self, solution: Arc<Solution>, now: Duration) -> Vec<Agreed> {
        let (time, station) = (solution.time, solution.station.clone());
        if self.last.is_some_and(|(last, _)| time <= last) {
            self.counts.late += 1;
            if self.late.len() < MAX_HELD {
                self.late.insert(station, solution);
            }
            return Vec::new();
        }
        let own = self.open.iter().filter(|(_, open)| open.solutions.contains_key(&station));
        let own: Vec<GpsTime> = own.map(|(&time, _)| time).collect();
        if own.contains(&time) || own.len() >= MAX_OPEN_PER_AGENT || self.held >= MAX_HELD {
            self.counts.refused += 1;
            return Vec::new();
        }
        let BroadcasterSettings { ref agreement, sources, enough, wait } = self.settings;
        let open = self.open.entry(time).or_insert_with(|| Open {
            solutions: BTreeMap::new(),
            deadline: now.saturating_add(wait.saturating_mul(LONE_WAITS)),
            next_try: enough,
        });
        open.solutions.insert(station, solution);
        self.held += 1;
        let count = open.solutions.len();
        // One agent alone cannot start the wait, or an early message would cut the others off.
        if count == agreement.min_agents {
            open.deadline = now.saturating_add(wait);
        }
        if count >= sources {
            return self.close(time, now);
        }
        // Agents that nobody heard are down, and waiting for them would delay every epoch.
        let heard = open.solutions.values().map(|solution| solution.agents_heard as usize);
        if count >= open.next_try || (count < enough && heard.max() == Some(count)) {
            open.next_try = if count < enough { enough } else { 2 * count };
            if let Some(agreed) = self.agreement(time).ok().filter(is_undisputed) {
                return self.settle(time, Ok(agreed), now);
            }
        }
        Vec::new()
    }

    /// Takes a solution without clocks. It has no vote, and comes out among [`Agreed::late`].
    pub fn on_report(&mut self, report: Arc<Solution>) {
        let is_late = self.last.is_some_and(|(last, _)| report.time <= last);
        let held = if is_late { &mut self.late } else { &mut self.early };
        if held.len() < MAX_HELD {
            held.insert(report.station.clone(), report);
        }
    }

    /// Closes the epochs whose deadline has passed.
    #[must_use]
    pub fn on_timer(&mut self, now: Duration) -> Vec<Agreed> {
        let mut closed = Vec::new();
        while let Some((&time, _)) = self.open.iter().find(|(_, open)| open.deadline <= now) {
            closed.extend(self.close(time, now));
        }
        closed
    }

    /// When [`Broadcaster::on_timer`] next has work.
    pub fn next_deadline(&self) -> Option<Duration> {
        self.open.values().map(|open| open.deadline).min()
    }

    /// What became of the epochs and solutions so far.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    fn agreement(&self, time: GpsTime) -> Result<Agreed, NoAgreement> {
        let solutions = self.open.get(&time).into_iter().flat_map(|open| open.solutions.values());
        try_agree(&solutions.cloned().collect::<Vec<_>>(), &self.settings.agreement)
    }

    fn close(&mut self, time: GpsTime, now: Duration) -> Vec<Agreed> {
        self.settle(time, self.agreement(time), now)
    }

    /// Ends an epoch. If it was agreed, the earlier ones get their last chance first.
    fn settle(
        &mut self,
        time: GpsTime,
        outcome: Result<Agreed, NoAgreement>,
        now: Duration,
    ) -> Vec<Agreed> {
        self.held -= self.open.remove(&time).map_or(0, |open| open.solutions.len());
        let mut agreed = match outcome.and_then(|agreed| self.believed(agreed, now)) {
            Ok(agreed) => agreed,
            Err(reason) => {
                *match reason {
                    NoAgreement::TooFewAgents => &mut self.counts.too_few_agents,
                    NoAgreement::NoQuorum => &mut self.counts.no_quorum,
                    NoAgreement::Split => &mut self.counts.split,
                } += 1;
                return Vec::new();
            }
        };
        let mut closed = Vec::new();
        while let Some((&earlier, _)) = self.open.range(..time).next() {
            closed.extend(self.close(earlier, now));
        }
        agreed.late = std::mem::take(&mut self.late).into_values().collect();
        self.late.extend(self.early.extract_if(.., |_, report| report.time <= time));
        self.last = Some((time, now));
        self.counts.agreed += 1;
        closed.push(agreed);
        closed
    }

    /// Refuses a lone agent's leap into the future, after which nothing could be published.
    fn believed(&mut self, agreed: Agreed, now: Duration) -> Result<Agreed, NoAgreement> {
        let leaps = self.last.is_some_and(|(last, closed)| {
            agreed.time.seconds_since(last) > now.saturating_sub(closed).as_secs_f64() + LEAP_S
        });
        let follows =
            |leap| (f64::MIN_POSITIVE..=LEAP_S).contains(&agreed.time.seconds_since(leap));
        if !self.leap.take().is_some_and(follows) && leaps && agreed.solutions.len() == 1 {
            self.leap = Some(agreed.time);
            return Err(NoAgreement::TooFewAgents);
        }
        Ok(agreed)
    }
}

fn is_undisputed(agreed: &Agreed) -> bool {
    agreed.clocks.iter().all(|clock| clock.withheld != Some(Withheld::Disagreement))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{epoch, solution};

    const WAIT: Duration = Duration::from_millis(200);

    fn broadcaster(sources: usize) -> Broadcaster {
        Broadcaster::new(BroadcasterSettings::listening_to(sources, WAIT))
    }

    fn send(to: &mut Broadcaster, agent: usize, index: i32, now_ms: u64) -> Vec<GpsTime> {
        let solution = Solution { time: epoch(index), ..solution(agent) };
        let closed = to.on_solution(Arc::new(solution), Duration::from_millis(now_ms));
        closed.iter().map(|agreed| agreed.time).collect()
    }

    #[test]
    fn closes_as_soon_as_enough_agree_and_keeps_the_late_for_their_stations() {
        let mut core = broadcaster(1000);
        let closed: Vec<usize> =
            (0..1000).filter(|&agent| !send(&mut core, agent, 0, 0).is_empty()).collect();
        assert_eq!((closed, core.next_deadline(), core.counts().late), (vec![4], None, 995));
        assert!((0..2).all(|agent| send(&mut core, agent, 1, 1000).is_empty()));
        assert_eq!(core.next_deadline(), Some(Duration::from_millis(1200)));
        assert!(core.on_timer(Duration::from_millis(1199)).is_empty());
        assert_eq!(core.on_timer(Duration::from_millis(1200))[0].late.len(), 995);
    }

    #[test]
    fn every_report_comes_out_once_whether_it_is_early_or_late() {
        let (mut core, mut out) = (broadcaster(1), Vec::new());
        let at = |agent, index| Arc::new(Solution { time: epoch(index), ..solution(agent) });
        for (agent, index) in [(0, 0), (1, 0), (1, 1), (0, 1), (1, 2), (0, 2), (0, 3)] {
            match agent {
                0 => out.extend(core.on_solution(at(0, index), Duration::ZERO).remove(0).late),
                _ => core.on_report(at(1, index)),
            }
        }
        assert_eq!(out, [0, 1, 2].map(|index| at(1, index)));
    }

    #[test]
    fn does_not_wait_for_an_agent_that_none_of_the_others_heard() {
        let closes = |agents_heard| {
            let mut core = broadcaster(4);
            [0, 1, 2].map(|agent| {
                let solution = Solution { agents_heard, agents_configured: 4, ..solution(agent) };
                core.on_solution(Arc::new(solution), Duration::ZERO).len()
            })
        };
        assert_eq!([2, 3, 4].map(closes), [[0, 0, 0], [0, 0, 1], [0, 0, 0]]);
    }

    #[test]
    fn a_later_epoch_closes_the_earlier_first_and_none_comes_twice() {
        let mut core = broadcaster(3);
        for (agent, index) in [(0, 0), (1, 0), (1, 0), (0, 1), (1, 1)] {
            assert!(send(&mut core, agent, index, 0).is_empty());
        }
        assert_eq!(send(&mut core, 2, 1, 0), [epoch(0), epoch(1)]);
        assert!((0..3).all(|agent| send(&mut core, agent, 0, 0).is_empty()));
        assert_eq!(core.counts(), Counts { agreed: 2, late: 3, refused: 1, ..Counts::default() });
    }

    #[test]
    fn one_agent_in_the_future_blocks_nothing_and_fills_nothing() {
        let mut core = broadcaster(3);
        assert!((0..500).all(|index| send(&mut core, 0, 1_000_000 + index, 0).is_empty()));
        assert_eq!(core.held, MAX_OPEN_PER_AGENT);
        assert!(core.on_timer(Duration::from_secs(9)).is_empty());
        assert!((1..3).all(|agent| send(&mut core, agent, 0, 9000).is_empty()));
        assert_eq!(core.on_timer(Duration::from_secs(10))[0].time, epoch(0));
        assert_eq!(core.held, 0);
    }

    #[test]
    fn a_single_source_is_believed_about_a_leap_only_the_second_time() {
        let mut core = broadcaster(1);
        let indices = [0, 1_000_000, 1, 5000, 5001];
        let closed = indices.map(|index| send(&mut core, 0, index, 0).len());
        assert_eq!(closed, [1, 0, 1, 0, 1]);
    }
}

//! Chooses the agents whose whole solutions a broadcaster takes.
//!
//! Those are a *panel* of the agents that send reports, spread over the roster, and all that send
//! none: agents of the first release, and dead ones, which cost nothing until they return.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use gratdiff_gnss::StationName;
use gratdiff_wire::Solution;

use crate::agreement::{AgreementSettings, MAX_VOTERS};

/// Who is on the panel. `now` is any monotonic time.
#[derive(Debug)]
pub struct Panel {
    /// Sets this broadcaster's panel apart from another's.
    offset: usize,
    /// When each agent last reported, and last did so with a quorum.
    reported: BTreeMap<StationName, (Duration, Option<Duration>)>,
    members: BTreeSet<StationName>,
}

impl Panel {
    /// The panel of the broadcaster of this name.
    pub fn new(name: &StationName) -> Self {
        let offset = name.as_str().bytes().map(usize::from).sum();
        Self { offset, reported: BTreeMap::new(), members: BTreeSet::new() }
    }

    /// Takes the report of a station of the roster.
    pub fn on_report(&mut self, report: &Solution, settings: &AgreementSettings, now: Duration) {
        let (at, with_quorum) = self.reported.entry(report.station.clone()).or_default();
        (*at, *with_quorum) = (now, settings.has_quorum(report).then_some(now).or(*with_quorum));
    }

    /// Replaces the members that have had no quorum for `patience`, and gives the stations to listen
    /// to. `None` stands for all.
    pub fn wanted(
        &mut self,
        stations: &[StationName],
        settings: &AgreementSettings,
        patience: Duration,
        now: Duration,
    ) -> Option<BTreeSet<StationName>> {
        self.reported.retain(|_, (at, _)| now <= *at + patience);
        let is_sound = |station: &&StationName| {
            self.reported.get(station).and_then(|one| one.1).is_some_and(|at| now <= at + patience)
        };
        let (sitting, free): (Vec<_>, Vec<_>) =
            stations.iter().filter(is_sound).partition(|station| self.members.contains(station));
        let vacant = MAX_VOTERS.max(2 * settings.min_agents).saturating_sub(sitting.len());
        let picks = vacant.min(free.len());
        let picked =
            (0..picks).map(|pick| free[(self.offset + pick * free.len() / picks) % free.len()]);
        self.members = picked.chain(sitting).cloned().collect();
        let is_wanted = |station: &&StationName| {
            self.members.contains(station) || !self.reported.contains_key(station)
        };
        // Without a full panel, any agent may be the first to have a quorum again.
        (picks == vacant).then(|| stations.iter().filter(is_wanted).cloned().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::solution;

    #[test]
    fn listens_to_a_spread_panel_and_the_silent_and_replaces_who_loses_the_quorum() {
        let stations: Vec<_> = (0..200).map(|agent| solution(agent).station).collect();
        let (mut panel, settings) = (Panel::new(&stations[0]), AgreementSettings::default());
        let mut wanted = |second, cut_off: usize| {
            let now = Duration::from_secs(second);
            for agent in 0..190 {
                let agents_heard = if agent < cut_off { 1 } else { 200 };
                let report = Solution { agents_heard, agents_configured: 200, ..solution(agent) };
                panel.on_report(&report, &settings, now);
            }
            let wanted = panel.wanted(&stations, &settings, Duration::from_secs(15), now)?;
            Some(Vec::from_iter((0..200).filter(|&agent| wanted.contains(&stations[agent]))))
        };
        let first = wanted(0, 0).unwrap();
        assert_eq!(first[15..], Vec::from_iter(190..200));
        assert!(first[..15].windows(2).all(|pair| pair[1] - pair[0] >= 12), "{first:?}");
        assert_eq!(wanted(10, 90).unwrap(), first);
        let second = wanted(20, 90).unwrap();
        assert!(second.len() == 25 && second[0] >= 90);
        assert!(first.iter().all(|agent| *agent < 90 || second.contains(agent)));
        assert_eq!(wanted(40, 190), None);
    }
}

//! Decides what another block holds, from the *voices* of its members: summaries and digests.
//!
//! A summary is *confirmed* when two members have sent its digest, so one liar cannot have made it.
//! Members that lost different messages differ too, so a contradiction only makes the agent ask more.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use gratdiff_wire::Round;

use super::Forms;
use super::forms::has;

/// The most members of a block that are asked without waiting, one after another.
const MAX_ASKED_AT_ONCE: usize = 8;
/// Among this many members that all differ, the honest ones would have concurred.
const MAJORITY: usize = 3;

/// The lean messages of a round, by sender.
pub(crate) type Voices = BTreeMap<usize, Arc<Round>>;

/// What has come from one block.
pub(crate) struct Hearing<'a> {
    pub members: Range<usize>,
    pub voices: &'a Voices,
    pub forms: &'a Forms,
}

/// Whether a summary is of the agent's orbits, and whether it can be believed on one member's word.
pub(crate) struct Tests<'a> {
    pub fits: &'a dyn Fn(&Round) -> bool,
    pub is_credible: &'a dyn Fn(&Round, usize) -> bool,
}

fn is_lean_agent(round: &Round, place: usize) -> bool {
    let both = round.summary().zip(round.lean());
    both.is_some_and(|(summary, lean)| {
        has(&summary.agents, place) && !has(&lean.plain_agents, place)
    })
}

fn size(round: &&Arc<Round>) -> u32 {
    round.summary().map_or(0, |summary| summary.agent_count())
}

impl<'a> Hearing<'a> {
    fn all(&self) -> impl Iterator<Item = &'a Arc<Round>> + Clone + use<'a> {
        self.voices.range(self.members.clone()).map(|voice| voice.1)
    }

    fn summaries(&self) -> impl Iterator<Item = &'a Arc<Round>> + use<'a> {
        self.all().filter(|round| round.summary().is_some())
    }

    fn confirmed(&self) -> impl Iterator<Item = &'a Arc<Round>> {
        let concur =
            |round: &Round| self.all().filter(|one| one.digest() == round.digest()).count();
        self.summaries().filter(move |round| concur(round) >= 2)
    }

    /// The members that are alive and speak the lean form, by the agent's knowledge or by anyone's word.
    fn holders(&self) -> impl Iterator<Item = usize> {
        self.members.clone().filter(|&member| {
            self.forms.is_lean(member) || self.summaries().any(|one| is_lean_agent(one, member))
        })
    }

    fn has_sent_all(&self, member: usize) -> bool {
        self.voices.get(&member).is_some_and(|round| round.summary().is_some())
    }

    /// Whether the block speaks the lean form. If not, the agent hears it as the plain schedule says.
    pub fn is_lean(&self) -> bool {
        !self.is_silent() || self.holders().next().is_some()
    }

    pub fn is_silent(&self) -> bool {
        self.all().next().is_none()
    }

    /// The confirmed summary of most of the block. Members that were cut off concur on less, and sooner.
    pub fn decisive(&self) -> Option<&'a Arc<Round>> {
        let best = self.confirmed().max_by_key(size)?;
        let is_whole = 2 * size(&best) as usize > self.members.len();
        let margin = |member| if is_lean_agent(best, member) { 1 } else { -1 };
        (is_whole || self.holders().map(margin).sum::<i32>() > 0).then_some(best)
    }

    /// Whether every member has sent its summary.
    pub fn is_exhausted(&self) -> bool {
        self.holders().all(|member| self.has_sent_all(member))
    }

    /// What the agent goes by when nothing decisive has come.
    pub fn last_resort(&self, Tests { fits, is_credible }: &Tests) -> Option<&'a Arc<Round>> {
        let confirmed = self.confirmed().filter(|round| fits(round)).max_by_key(size);
        let fitting = || self.summaries().filter(|round| fits(round));
        let credible = fitting().filter(|round| is_credible(round, self.members.len()));
        let alone = || (fitting().count() < MAJORITY).then(|| credible.max_by_key(size)).flatten();
        confirmed.or_else(alone).or_else(|| self.summaries().find(|round| !fits(round)))
    }

    /// Whom to ask for its summary now. `tick` counts the times that the round has become overdue,
    /// and is given at each of them. `turn` spreads the askers over the members.
    pub fn whom_to_ask(
        &self,
        asked: &BTreeSet<usize>,
        tick: Option<u32>,
        turn: usize,
    ) -> Vec<usize> {
        let first = self.all().next().map(|round| round.digest());
        let is_disputed = self.all().any(|round| Some(round.digest()) != first);
        let mut asked = asked.range(self.members.clone());
        let count = asked.clone().count();
        let is_free = count < MAX_ASKED_AT_ONCE && asked.all(|&member| self.has_sent_all(member));
        if tick.is_none() && !(is_disputed && is_free) {
            return Vec::new();
        }
        let left: Vec<usize> = self.holders().filter(|&one| !self.has_sent_all(one)).collect();
        let wanted = match tick {
            // Three messages are seldom all lost: the block is waiting for a slow stream.
            Some(tick) if self.is_silent() && left.len() >= MAJORITY => usize::from(tick % 4 == 2),
            Some(_) => 2,
            None => 1,
        };
        let from = turn + 2 * tick.unwrap_or(0) as usize;
        (from..from + wanted.min(left.len())).map(|pick| left[pick % left.len()]).collect()
    }
}

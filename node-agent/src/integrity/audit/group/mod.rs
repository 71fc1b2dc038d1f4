//! The audit in a network of several rounds, where an agent sees only its own group's terms.
//!
//! A group is too small to test its members against each other. So before the mixing each summary is
//! held against what the network agreed before ([`objections`]), which bounds what a lie can move.
//! After the solution each term is tested against that, which is sharper, and names the liar.
//!
//! An objection counts only if no other member has earned the same. Otherwise the satellite has
//! changed, or it is this agent that is out of date.

mod biases;
mod carried;
mod echoes;
mod forecast;
mod lasting;
mod objections;

use std::sync::Arc;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::round::Summary;
use gratdiff_wire::term::Entry;

pub(crate) use self::biases::withhold_incoherent;
pub(crate) use self::echoes::Echoes;
pub(super) use self::forecast::Forecast;
use self::lasting::LASTING_SIGMAS;
pub(super) use self::lasting::Lasting;
use self::objections::{Objection, Subject};
use super::{Auditor, Claim, History, LIMIT_SIGMAS, Terms, bounds};
use crate::blocks::network::Network;
use crate::integrity::exclusion::fails_tests;

impl Auditor {
    fn objections<E: Entry>(
        &self,
        time: GpsTime,
        summary: &Summary<E>,
        history: History,
    ) -> Vec<Objection> {
        let mut all = objections::to_clocks(summary, time, &self.forecast);
        all.extend(objections::to_founding(summary, &history.blocks.clocks.warm_start));
        if let Some(slow) = &summary.slow {
            let ledger = history.blocks.ledger(time);
            all.extend(ledger.into_iter().flat_map(|ledger| biases::objections(slow, ledger)));
            all.extend(carried::objections(&slow.codes, history.blocks));
        }
        all
    }

    /// Mixes a group's own terms, less what is objected to.
    pub fn mix_group<E: Entry>(
        &mut self,
        time: GpsTime,
        terms: Terms<E>,
        history: History,
    ) -> Summary<E> {
        let mut claims = self.admit(time, terms.parts, true);
        let of_claim = |claim: &Claim<E>| self.objections(time, &claim.summary, history);
        let all: Vec<Vec<Objection>> = claims.iter().map(of_claim).collect();
        let is_lone = |one: &&Objection| {
            let earners = all.iter().flatten().filter(|other| other.excuses(one)).count();
            earners <= one.most_earners(all.len())
        };
        let mut refused = Vec::new();
        for (claim, objections) in claims.iter_mut().zip(&all) {
            for objection in objections.iter().filter(is_lone) {
                tracing::debug!(%time, peer = %claim.sender, ?objection, "a part of a term is left out");
                match objection.subject {
                    // The test against the solution decides who is to blame.
                    Subject::Clock(_) | Subject::Datum => refused.push(claim.sender),
                    _ => objection.amend(claim.summary.to_mut(), &self.forecast),
                }
                match objection.subject {
                    _ if !objection.is_gross => {}
                    Subject::Clock(_) | Subject::Datum => {}
                    Subject::Fold(_) | Subject::Offset(_) => {
                        self.strike(claim.sender, time, objection.size_m);
                    }
                    _ => self.suspect(claim.sender, time, objection.size_m),
                }
            }
        }
        refused.dedup();
        if 2 * refused.len() <= claims.len() {
            claims.retain(|claim| !refused.contains(&claim.sender));
        }
        let mut mixed = terms.mix(&claims).summary;
        if let Some(slow) = &mut mixed.slow {
            let offers = claims.iter().filter_map(|claim| claim.summary.slow.as_deref());
            biases::vote_on_ledger(&Vec::from_iter(offers), Arc::make_mut(slow));
        }
        mixed
    }

    /// Whether the summary of a block of so many `members` can be believed on one member's word.
    pub fn is_credible(&self, time: GpsTime, sum: &Summary, members: usize, past: History) -> bool {
        sum.agent_count() as usize <= members
            && bounds::is_plausible_mean(sum)
            && !self.objections(time, sum, past).iter().any(|objection| objection.is_gross)
    }

    /// Holds it against a peer if what it passed on is grossly wrong where the `confirmed` summary is not.
    ///
    /// A mere difference proves nothing: the peer may have lost a message, or been lied to.
    pub fn examine(
        &mut self,
        time: GpsTime,
        (sender, summary): (&StationName, &Summary),
        confirmed: &Summary,
        history: History,
    ) {
        let excused = self.objections(time, confirmed, history);
        let found = self.objections(time, summary, history).into_iter().find(|objection| {
            objection.is_gross && excused.iter().all(|other| !other.excuses(objection))
        });
        if found.is_some()
            || (bounds::is_plausible_mean(confirmed) && !bounds::is_plausible_mean(summary))
        {
            self.suspect(sender, time, found.and_then(|objection| objection.size_m));
        }
    }

    /// Tests the group's own terms against the network's solution, and learns from that solution.
    pub fn review<'a, E: Entry + 'a>(
        &mut self,
        time: GpsTime,
        terms: impl Iterator<Item = (&'a StationName, &'a Summary<E>)>,
        network: &Network,
        history: History,
    ) {
        let last = std::mem::take(&mut self.lasting);
        for (sender, summary) in terms.filter(|_| network.founded.is_some()) {
            let clock = |sat| Some(&network.clocks[network.place(sat?)?]);
            let clocks: Vec<_> =
                summary.clocks.unknowns.iter().map(|one| clock(one.sat())).collect();
            let known = clocks.iter().map(|one| one.map(|one| (one.value_m, one.variance_m2)));
            let pulls = objections::Pulls::of(&summary.clocks, known.collect());
            // Honest stations differ on a satellite that has left its orbit.
            let is_judged = |index: usize| {
                clocks[index]
                    .is_some_and(|one| !history.exclusions.holds(one.sat) && !fails_tests(one))
            };
            let beyond = |sigmas| pulls.beyond(sigmas).filter(|found| is_judged(found.0));
            let lasting = beyond(LASTING_SIGMAS)
                .filter(|found| self.lasting.note(&last, sender, summary.clocks.unknowns[found.0]));
            let size_m = beyond(LIMIT_SIGMAS).chain(lasting).map(|found| found.1).reduce(f64::max);
            if let Some(size_m) = size_m.or(pulls.datum_m()) {
                self.strike(sender, time, Some(size_m));
            }
        }
        self.forecast.learn(time, network);
    }
}

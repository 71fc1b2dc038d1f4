//! Checks what peers say of their own stations, in an epoch's first round.
//!
//! Each message must lie within [`bounds`]. Where one round brings every station's own term, each is
//! also tested against the sum of the others ([`claims`], [`folds`], [`weights`]). Agents that received
//! the same messages reach the same verdicts. In larger networks [`group`] does that work.
//!
//! An honest station is contradicted now and then, by a slip or a manoeuvre, and then drops the
//! ambiguity. So one contradiction only removes that satellite from that term. A run of them is a lie.

mod bounds;
mod claims;
mod folds;
mod group;
mod weights;

use std::borrow::Cow;
use std::collections::BTreeMap;

use gratdiff_algebra::median::lower_median;
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::round::Summary;
use gratdiff_wire::term::{Entry, Unknown};
use gratdiff_wire::{Fault, FaultKind};

use self::claims::{Pull, SCREEN_SIGMAS};
pub(crate) use self::group::{Echoes, withhold_incoherent};
use self::group::{Forecast, Lasting};
use crate::Tuning;
use crate::blocks::interface::Mixture;
use crate::blocks::network::Network;
use crate::blocks::{self, Blocks};
use crate::diffusion::Layout;
use crate::integrity::exclusion::Exclusions;

/// How far a term may lie from the others on one clock, in standard deviations.
const LIMIT_SIGMAS: f64 = 6.0;
/// Tests this near each other cannot tell which of two stations is wrong.
const TIE: f64 = 0.9;
/// How far one term may pull all clocks together in one epoch.
const MAX_DATUM_PULL_M: f64 = 0.3;
/// A term that is wrong on more clocks than this is left out whole.
const MAX_REMOVED: usize = 3;
/// Bounds the work of one epoch.
const MAX_PASSES: usize = 12;
/// Each contradicted epoch is a strike, and each epoch forgives a little. At the limit the peer is shut out.
const FORGIVEN: f64 = 0.1;
const MAX_STRIKES: f64 = 3.5;
const BAN_S: f64 = 600.0;
/// Some lies can be told only now and then. A second within this time names the peer.
const SUSPICION_S: f64 = 3600.0;

/// A sender, the weight of its message, and the message.
pub(crate) type Part<'a, E> = (&'a StationName, f64, &'a Summary<E>);

/// The stations' own terms in a first round.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a, E> {
    pub parts: &'a [Part<'a, E>],
    /// Their mixture, if it is at hand.
    pub whole: Option<&'a Summary<E>>,
}

/// What the agent holds of earlier epochs.
#[derive(Clone, Copy)]
pub(crate) struct History<'a> {
    pub blocks: &'a Blocks,
    pub exclusions: &'a Exclusions,
}

#[derive(Debug, Default)]
struct Record {
    strikes: f64,
    struck: Option<GpsTime>,
    banned: Option<GpsTime>,
    size_m: Option<f64>,
}

/// A peer's last gross error in biases or in what it passed on. Those were left out, so it stays in.
#[derive(Debug)]
struct Suspicion {
    time: GpsTime,
    is_named: bool,
    size_m: Option<f64>,
}

/// What an agent holds against its peers.
#[derive(Debug, Default)]
pub(crate) struct Auditor {
    records: BTreeMap<StationName, Record>,
    suspicions: BTreeMap<StationName, Suspicion>,
    forecast: Forecast,
    lasting: Lasting,
}

/// A part that is still in the sum.
struct Claim<'a, E: Entry> {
    sender: &'a StationName,
    weight: f64,
    summary: Cow<'a, Summary<E>>,
    diagonal: Vec<f64>,
    removed: usize,
    /// The share of its term's weight that it has kept.
    share: f64,
}

/// A claim that the others contradict: on one of its clocks, or as a whole.
struct Contradiction {
    claim: usize,
    clock: Option<usize>,
    size_m: f64,
}

impl<E: Entry> Terms<'_, E> {
    /// Mixes what is left of them.
    fn mix(self, claims: &[Claim<E>]) -> Mixture<E> {
        let is_intact = |claim: &Claim<E>| matches!(claim.summary, Cow::Borrowed(_));
        let are_all = claims.len() == self.parts.len() && claims.iter().all(is_intact);
        if let Some(whole) = self.whole.filter(|_| are_all) {
            let layout = Layout::of(claims.iter().map(|claim| &claim.summary.clocks));
            return Mixture { summary: whole.clone(), layout };
        }
        blocks::mix(&Vec::from_iter(claims.iter().map(|claim| (claim.weight, &*claim.summary))))
    }
}

impl Auditor {
    /// Mixes a first round that holds only some of the network, and so allows no cross-check.
    pub fn mix<E: Entry>(&mut self, time: GpsTime, terms: Terms<E>) -> Summary<E> {
        terms.mix(&self.admit(time, terms.parts, false)).summary
    }

    /// Mixes and solves a round that holds every station's own term.
    pub fn solve<E: Entry>(
        &mut self,
        time: GpsTime,
        terms: Terms<E>,
        History { blocks, exclusions }: History,
        tuning: &Tuning,
    ) -> (Summary<E>, Network) {
        // Honest stations differ on a satellite that has left its orbit.
        let is_excused = |unknown: Unknown| unknown.sat().is_some_and(|sat| exclusions.holds(sat));
        let warm_start = &blocks.clocks.warm_start;
        let mut claims = self.admit(time, terms.parts, true);
        let mut passes = 0;
        loop {
            let Mixture { summary: mut mixed, layout } = terms.mix(&claims);
            let summaries: Vec<_> = claims.iter().map(|claim| &*claim.summary).collect();
            for (claim, size_m) in
                folds::settle(&summaries, &layout, &mut mixed, warm_start, is_excused)
            {
                self.strike(claims[claim].sender, time, Some(size_m));
            }
            let Some(mut network) = Network::solve(&mixed, tuning) else {
                return (mixed, Network::default());
            };
            let lowered = claims.iter().filter(|claim| claim.share < 1.0);
            network.lowered = lowered.map(|claim| (claim.sender.clone(), claim.share)).collect();
            passes += 1;
            if passes == MAX_PASSES {
                return (mixed, network);
            }
            let pull =
                |(claim, places): (&Claim<E>, _)| Pull::of(&claim.summary.clocks, places, &network);
            let pulls: Vec<Pull> = claims.iter().zip(layout.parts()).map(pull).collect();
            let found = self.contradiction(&claims, &pulls, &mixed, &network);
            let Some(Contradiction { claim: place, clock, size_m }) = found else {
                if !weights::lower_worst(&mut claims, &pulls) {
                    return (mixed, network);
                }
                continue;
            };
            let claim = &mut claims[place];
            if !clock.is_some_and(|clock| is_excused(claim.summary.clocks.unknowns[clock])) {
                self.strike(claim.sender, time, Some(size_m));
            }
            match clock.filter(|_| claim.removed < MAX_REMOVED) {
                Some(clock) => {
                    claim.summary = Cow::Owned(claims::without(&claim.summary, clock));
                    claim.diagonal = claim.summary.clocks.diagonal();
                    claim.removed += 1;
                }
                None => _ = claims.remove(place),
            }
        }
    }

    /// The peers that are shut out or named.
    pub fn faults(&self) -> impl Iterator<Item = Fault> {
        let banned = self.records.iter().filter(|(_, record)| record.banned.is_some());
        let named = self.suspicions.iter().filter(|(_, suspicion)| suspicion.is_named);
        let mut all: BTreeMap<_, _> = named.map(|(peer, one)| (peer, one.size_m)).collect();
        all.extend(banned.map(|(peer, record)| (peer, record.size_m)));
        all.into_iter().map(|(peer, size_m)| Fault {
            kind: FaultKind::FalseMessage,
            station: Some(peer.clone()),
            sat: None,
            size_m,
        })
    }

    fn admit<'a, E: Entry>(
        &mut self,
        time: GpsTime,
        parts: &[Part<'a, E>],
        heeds_bans: bool,
    ) -> Vec<Claim<'a, E>> {
        self.suspicions.retain(|_, suspicion| {
            let age_s = time.seconds_since(suspicion.time).abs();
            suspicion.is_named &= age_s <= BAN_S;
            age_s <= SUSPICION_S
        });
        self.records.retain(|_, record| {
            record.banned.take_if(|since| time.seconds_since(*since).abs() > BAN_S);
            record.strikes -= if record.banned.is_none() { FORGIVEN } else { 0.0 };
            record.strikes > 0.0
        });
        let claim = |&(sender, weight, summary): &Part<'a, E>| {
            let diagonal = summary.clocks.diagonal();
            Claim {
                sender,
                weight,
                summary: Cow::Borrowed(summary),
                diagonal,
                removed: 0,
                share: 1.0,
            }
        };
        let mut claims: Vec<Claim<E>> = parts.iter().map(claim).collect();
        let largest = |claim: &Claim<E>| claim.diagonal.iter().copied().fold(0.0, f64::max);
        // The lower median, so that one of two cannot raise the bound.
        let usual = lower_median(claims.iter().map(largest)).unwrap_or(0.0);
        claims.retain(|claim| {
            let plausible = bounds::is_plausible(&claim.summary, largest(claim), usual);
            if !plausible {
                self.strike(claim.sender, time, None);
            }
            // In plain rounds a group's members must stay equal, so their verdicts can have no memory.
            plausible
                && !(heeds_bans
                    && self.records.get(claim.sender).is_some_and(|record| record.banned.is_some()))
        });
        claims
    }

    fn suspect(&mut self, peer: &StationName, time: GpsTime, size_m: Option<f64>) {
        let last = self.suspicions.get(peer);
        let is_named = last.is_some_and(|last| last.is_named || last.time != time);
        self.suspicions.insert(peer.clone(), Suspicion { time, is_named, size_m });
    }

    /// Counts an epoch at which a peer was contradicted.
    pub fn strike(&mut self, peer: &StationName, time: GpsTime, size_m: Option<f64>) {
        let record = self.records.entry(peer.clone()).or_default();
        if record.struck.replace(time) != Some(time) {
            record.strikes = (record.strikes + 1.0).min(MAX_STRIKES);
            record.size_m = size_m;
            record.banned = (record.strikes >= MAX_STRIKES).then_some(time).or(record.banned);
        }
    }

    fn contradiction<E: Entry>(
        &self,
        claims: &[Claim<E>],
        pulls: &[Pull],
        mixed: &Summary<E>,
        network: &Network,
    ) -> Option<Contradiction> {
        let stands_out = |(claim, pull): (&Claim<E>, &Pull)| {
            let mut clocks = pull.gradient.iter().zip(&claim.diagonal);
            clocks.any(|(gradient, own)| gradient * gradient > SCREEN_SIGMAS * SCREEN_SIGMAS * own)
        };
        let on_a_clock = claims
            .iter()
            .zip(pulls)
            .any(stands_out)
            .then(|| self.worst_clock(claims, pulls, mixed, network));
        on_a_clock.flatten().or_else(|| {
            // Until a datum is founded, the first guesses pull at it.
            mixed.founded.filter(|_| claims.len() >= 3)?;
            let prior = mixed.sum_factor() * mixed.clocks.row_sums.iter().sum::<f64>();
            let pulls_m =
                pulls.iter().map(|pull| (pull.gradient.iter().sum::<f64>() / prior).abs());
            let (claim, size_m) = pulls_m.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
            (size_m > MAX_DATUM_PULL_M).then_some(Contradiction { claim, clock: None, size_m })
        })
    }

    fn worst_clock<E: Entry>(
        &self,
        claims: &[Claim<E>],
        pulls: &[Pull],
        mixed: &Summary<E>,
        network: &Network,
    ) -> Option<Contradiction> {
        let mut tests = Vec::new();
        for (place, (claim, pull)) in claims.iter().zip(pulls).enumerate() {
            let sigmas = pull.sigmas(&claim.summary.clocks, network).into_iter().enumerate();
            tests.extend(sigmas.map(|(clock, sigmas)| (place, clock, sigmas)));
        }
        let unknown = |test: &(usize, usize, f64)| claims[test.0].summary.clocks.unknowns[test.1];
        let worst = *tests
            .iter()
            .max_by(|a, b| a.2.total_cmp(&b.2))
            .filter(|test| test.2 > LIMIT_SIGMAS)?;
        // Of two that contradict only each other, the one further from the predicted clock goes.
        let departure_m = |&(place, clock, _): &(usize, usize, f64)| {
            let claim = &claims[place];
            let pull = pulls[place].at_start(&claim.summary.clocks, &mixed.clocks);
            let strikes = self.records.get(claim.sender).map_or(0.0, |record| record.strikes);
            (1.0 + strikes) * pull.gradient[clock].abs() / claim.diagonal[clock]
        };
        let rivals =
            tests.iter().filter(|test| unknown(test) == unknown(&worst) && test.2 > TIE * worst.2);
        let &(claim, clock, sigmas) =
            rivals.max_by(|a, b| departure_m(a).total_cmp(&departure_m(b)))?;
        // The gradient is the distance over its variance.
        let size_m = sigmas * sigmas / pulls[claim].gradient[clock].abs();
        Some(Contradiction { claim, clock: Some(clock), size_m })
    }
}

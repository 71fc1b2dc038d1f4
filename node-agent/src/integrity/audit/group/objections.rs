//! Where a summary departs from what the network agreed before, and how that part is taken out.
//!
//! The tests hold for a station's own summary, and so for any mean of summaries that pass them.

use gratdiff_gnss::{GpsTime, Sat, Signal};
use gratdiff_wire::ledger::Lane;
use gratdiff_wire::round::{Summary, Tally};
use gratdiff_wire::term::{Entry, Term, Unknown};

use super::forecast::{Forecast, Trend};
use crate::blocks::clocks::warm_start::WarmStart;
use crate::blocks::interface::slow_mut;
use crate::blocks::shift::NetworkShift;
use crate::diffusion::mix;
use crate::integrity::audit::folds::{FALSE_FOLD_M, SAME_FOLD_M};
use crate::integrity::audit::{LIMIT_SIGMAS, MAX_DATUM_PULL_M};

/// No receiver's own biases put it this many standard deviations from the others.
pub(super) const GROSS_SIGMAS: f64 = 30.0;
/// Just above the rate at which a published clock is drawn to the code.
const FOLD_RATE_M_S: f64 = 1e-6;
/// The weight of the prior that holds the datum, on one clock of one station.
const PRIOR: f64 = 0.04;
/// The most that one poorly known clock excuses of a pull on them all.
const MAX_LOOSE_M: f64 = 5.0;
/// The weight that is left to a false fold, for a clock that nobody else remembers.
const LAST_RESORT: f32 = 1e-6;

/// What an objection is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Clock(Unknown),
    Datum,
    Founding,
    Fold(Unknown),
    Offset(Unknown),
    Lane(Sat, Lane),
    AllLanes,
    Code(Sat, Signal),
    Dispersive,
    /// With the sixteenths of its weight that the term keeps.
    Map(u8),
    MapPoint,
    Shift,
    Ledger,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Objection {
    pub subject: Subject,
    pub size_m: Option<f64>,
    /// No honest agent would have sent it.
    pub is_gross: bool,
}

impl Objection {
    pub fn to(subject: Subject, is_gross: bool) -> Self {
        Self { subject, size_m: None, is_gross }
    }

    /// Whether it shows that `other` may be no lie. A member that is a little off excuses no gross error.
    pub fn excuses(&self, other: &Self) -> bool {
        let are_maps = matches!((self.subject, other.subject), (Subject::Map(_), Subject::Map(_)));
        (self.subject == other.subject || are_maps) && (self.is_gross || !other.is_gross)
    }

    /// How many of a group's `members` may earn it before it says nothing against any of them.
    pub fn most_earners(&self, members: usize) -> usize {
        let only_weakens = matches!(self.subject, Subject::Map(_)) && !self.is_gross;
        if only_weakens { (members / 2).max(1) } else { 1 }
    }

    /// Takes the part out. A term over the clocks goes whole, and the ledger is put to a vote.
    pub fn amend<E>(&self, summary: &mut Summary<E>, forecast: &Forecast) {
        let index = |unknown| summary.clocks.unknowns.partition_point(|&one| one < unknown);
        match self.subject {
            Subject::Fold(unknown) => {
                let tally = &mut summary.tallies[index(unknown)];
                // To the millimetre, so that members whose memories differ in the last bits concur.
                let fold_mm =
                    forecast.last(unknown.sat()).map_or(0.0, |one| (one.fold_m * 1e3).round());
                (tally.fold_weight, tally.fold_m) =
                    (LAST_RESORT, LAST_RESORT * 1e-3 * fold_mm as f32);
            }
            Subject::Offset(unknown) => {
                let tally = &mut summary.tallies[index(unknown)];
                (tally.code_weight, tally.code_offset_m) = (0.0, 0.0);
            }
            Subject::Lane(sat, lane) => {
                slow_mut(summary).lanes.retain(|one| (one.sat, one.lane) != (sat, lane));
            }
            Subject::AllLanes => slow_mut(summary).lanes.clear(),
            Subject::Code(sat, signal) => {
                slow_mut(summary).codes.retain(|one| (one.sat, one.signal) != (sat, signal));
            }
            Subject::Dispersive => slow_mut(summary).dispersive = Term::default(),
            Subject::Map(0) | Subject::MapPoint => {
                let slow = slow_mut(summary);
                (slow.map, slow.map_misfit) = Default::default();
            }
            Subject::Map(sixteenths) => {
                let (slow, share) = (slow_mut(summary), f64::from(sixteenths) / 16.0);
                (slow.map, slow.map_misfit) = (mix(&[(share, &slow.map)]), [0.0; 2]);
            }
            Subject::Shift => NetworkShift::abstain(&mut slow_mut(summary).codes),
            Subject::Founding => summary.founded = None,
            Subject::Clock(_) | Subject::Datum | Subject::Ledger => {}
        }
    }
}

/// A term's gradient at values that the network knows, with the unknowns that it does not eliminated.
pub(super) struct Pulls {
    gradient: Vec<f64>,
    pub diagonal: Vec<f64>,
    known: Vec<Option<(f64, f64)>>,
}

impl Pulls {
    /// `known` has a value and its variance for each unknown of the term.
    pub fn of<E: Entry>(term: &Term<E>, known: Vec<Option<(f64, f64)>>) -> Self {
        let offset =
            known.iter().zip(&term.point).map(|(to, from)| to.map_or(0.0, |to| to.0 - from));
        let mut gradient = term.gradient_at(&Vec::from_iter(offset));
        if known.iter().all(Option::is_some) || known.iter().all(Option::is_none) {
            return Self { gradient, diagonal: term.diagonal(), known };
        }
        let mut curvature = term.curvature();
        for index in (0..known.len()).filter(|&index| known[index].is_none()) {
            let column = curvature.column(index).into_owned();
            let (pivot, pull) = (column[index].max(1e-30), gradient[index]);
            curvature.ger(-1.0 / pivot, &column, &column, 1.0);
            gradient.iter_mut().zip(&column).for_each(|(own, entry)| *own -= entry * pull / pivot);
        }
        Self { gradient, diagonal: curvature.diagonal().data.into(), known }
    }

    /// For each known unknown: its place, the square of the pull, and the variance of the pull.
    fn squares(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let all = self.gradient.iter().zip(&self.diagonal).zip(&self.known).enumerate();
        all.filter_map(|(index, ((pull, own), known))| {
            let own = own.max(1e-12);
            Some((index, pull * pull, own + own * own * known.as_ref()?.1))
        })
    }

    /// The unknowns on which the term lies more than `sigmas` from the known values, and how far.
    pub fn beyond(&self, sigmas: f64) -> impl Iterator<Item = (usize, f64)> {
        let beyond = self.squares().filter(move |one| one.1 > sigmas * sigmas * one.2);
        beyond.map(|(index, square, _)| (index, square.sqrt() / self.diagonal[index].max(1e-12)))
    }

    /// The most standard deviations by which it lies from any of them.
    pub fn sigmas(&self) -> f64 {
        self.squares().map(|(_, square, variance)| square / variance).fold(0.0, f64::max).sqrt()
    }

    /// How far a term over the clocks pulls them all together, against the prior of one station, if
    /// that is more than the limit and the poorly known clocks allow.
    pub fn datum_m(&self) -> Option<f64> {
        let known = self.known.iter().flatten();
        let count = known.clone().count() as f64;
        let sum_m = self.gradient.iter().sum::<f64>().abs() / PRIOR;
        let excess_m = sum_m - MAX_DATUM_PULL_M * count;
        let loose_m = |known: &(f64, f64)| (LIMIT_SIGMAS * known.1.sqrt()).min(MAX_LOOSE_M);
        (count > 0.0 && excess_m > 0.0 && excess_m > known.map(loose_m).sum())
            .then(|| sum_m / count)
    }
}

fn to_fold(tally: &Tally, trend: &Trend, time: GpsTime) -> Option<(f64, bool)> {
    let fold_m = f64::from(tally.fold_m) / f64::from(tally.fold_weight);
    let error_m = (fold_m - trend.fold_m).abs();
    let counts = tally.fold_weight > 1e3 * LAST_RESORT;
    let is_false = if trend.is_published && counts {
        error_m > SAME_FOLD_M + FOLD_RATE_M_S * trend.age_s(time)
    } else {
        // A clock that nobody uses takes the whole code offset.
        let offset_m = trend.offset_m.map_or(0.0, |offset| offset.0);
        error_m.min((fold_m - offset_m).abs()) > FALSE_FOLD_M
    };
    is_false.then_some((error_m, trend.is_published && counts && error_m > FALSE_FOLD_M))
}

fn to_offset(tally: &Tally, trend: &Trend) -> Option<(f64, bool)> {
    let (agreed_m, variance_m2) = trend.offset_m.filter(|_| tally.code_weight > 0.0)?;
    let weight = f64::from(tally.code_weight);
    let pull = (f64::from(tally.code_offset_m) - weight * agreed_m).abs();
    let is_beyond =
        |sigmas: f64| pull * pull > sigmas * sigmas * weight * (1.0 + weight * variance_m2);
    is_beyond(LIMIT_SIGMAS).then(|| (pull / weight, is_beyond(GROSS_SIGMAS)))
}

/// The oldest datum wins, and users take another one for a break in every clock.
pub(super) fn to_founding<E>(summary: &Summary<E>, own: &WarmStart) -> Option<Objection> {
    (summary.founded? < own.founded?).then(|| Objection::to(Subject::Founding, true))
}

/// The objections to a summary's term over the clocks, and to its tallies.
pub(super) fn to_clocks<E: Entry>(
    summary: &Summary<E>,
    time: GpsTime,
    forecast: &Forecast,
) -> Vec<Objection> {
    let unknowns = &summary.clocks.unknowns;
    let trends: Vec<_> = unknowns.iter().map(|unknown| forecast.of(unknown.sat(), time)).collect();
    let known = trends.iter().map(|trend| trend.and_then(|trend| trend.at(time)));
    let pulls = Pulls::of(&summary.clocks, known.collect());
    let mut all = Vec::new();
    let mut object = |subject, found: Option<(f64, bool)>| {
        all.extend(found.map(|(m, is_gross)| Objection { subject, size_m: Some(m), is_gross }));
    };
    for (index, size_m) in pulls.beyond(LIMIT_SIGMAS) {
        object(Subject::Clock(unknowns[index]), Some((size_m, true)));
    }
    object(Subject::Datum, pulls.datum_m().zip(Some(true)));
    for ((&unknown, tally), trend) in unknowns.iter().zip(&summary.tallies).zip(trends) {
        object(Subject::Fold(unknown), trend.and_then(|trend| to_fold(tally, trend, time)));
        object(Subject::Offset(unknown), trend.and_then(|trend| to_offset(tally, trend)));
    }
    all
}

//! The combinations of the filter's ambiguities that are whole numbers.
//!
//! A satellite's *narrow lane* is here its first band's ambiguity, and each *wide lane* is that less
//! another band's. Less the same lane of another satellite, each is free of the receiver's biases.

use gratdiff_gnss::{Sat, Signal};
use nalgebra::{DMatrix, DVector};

use super::Held;
use crate::filter::{Arc, Filter, State};
use crate::measurement::{Group, Phase};

/// What no averaging removes from all of a satellite's phases alike, beside the corrections' error:
/// what the troposphere's model lacks, for each unit of its mapping.
const TROPOSPHERE_FLOOR_M: f64 = 0.0006;
/// The same of one phase, as a share of its sigma: multipath and the antenna.
const PHASE_FLOOR_SHARE: f64 = 0.5;
/// The error of a bias on another band than the clock's.
const FURTHER_BAND_CYCLES: f64 = 0.025;
/// An ambiguity of this age is as good as any older one.
const MATURE_S: f64 = 1200.0;

/// A satellite's phases that are left out: that of one further band, or all.
pub(super) type Exclusion = (Sat, Option<Signal>);

/// One phase that takes part.
struct Member<'a> {
    arc: &'a Arc,
    phase: &'a Phase,
    /// Its ambiguity's index among the states.
    index: usize,
}

/// Lanes differ by whole numbers if this is equal: the first band's wavelength, and the signals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lane(Group, f64, Signal, Option<Signal>);

/// Members, each with its factor in cycles per metre.
type Terms = Vec<(usize, f64)>;

/// One satellite's lane less another's.
pub(super) struct Row<'a> {
    pub lane: Lane,
    pub arcs: [&'a Arc; 2],
    terms: Terms,
}

pub(super) struct Differences<'a> {
    filter: &'a Filter,
    members: Vec<Member<'a>>,
    pub rows: Vec<Row<'a>>,
    /// So many of the first rows are wide lanes.
    pub wide_lanes: usize,
}

impl<'a> Differences<'a> {
    /// All that there are, or only those that are `held`.
    pub fn of(filter: &'a Filter, excluded: &[Exclusion], held: Option<&Held>) -> Self {
        let wanted = |arc: &&Arc| arc.last.trusted && !excluded.contains(&(arc.last.sat, None));
        let mut arcs: Vec<&Arc> = filter.tracked().filter(wanted).collect();
        // The best known come first, and so become the references.
        let merit = |arc: &Arc| {
            arc.last.sin_elevation * (60.0 + arc.seen.seconds_since(arc.since).min(MATURE_S))
        };
        arcs.sort_by(|one, other| merit(other).total_cmp(&merit(one)));
        let (mut members, mut wide, mut narrow) = (Vec::new(), Vec::new(), Vec::new());
        for arc in arcs {
            let of = &arc.last;
            let (biased, start) =
                (of.phases.iter().filter(|one| one.bias.is_some()), members.len());
            let Some(first) = biased.clone().next() else { continue };
            let lane = |other| Lane(of.group, first.wavelength_m, first.signal, other);
            let own = (start, 1.0 / first.wavelength_m);
            for (place, phase) in biased.enumerate() {
                let is_whole = place == 0 || first.has_wide_lane_with(phase);
                let index = filter.states.find(State::Ambiguity(of.sat, phase.signal));
                let is_wanted = is_whole && !excluded.contains(&(of.sat, Some(phase.signal)));
                let Some(index) = index.filter(|_| is_wanted) else { continue };
                if place > 0 {
                    let terms = vec![own, (members.len(), -1.0 / phase.wavelength_m)];
                    wide.push((arc, lane(Some(phase.signal)), terms));
                }
                members.push(Member { arc, phase, index });
            }
            if first.is_integer()
                && members.iter().skip(start + 1).any(|one| one.phase.is_integer())
            {
                narrow.push((arc, lane(None), vec![own]));
            }
        }
        for lanes in [&mut wide, &mut narrow] {
            lanes
                .retain(|&(arc, lane, _)| held.is_none_or(|held| held.cycles(arc, lane).is_some()));
        }
        let mut rows = between_satellites(&wide);
        let wide_lanes = rows.len();
        rows.extend(between_satellites(&narrow));
        Self { filter, members, rows, wide_lanes }
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// The differences of a value in metres that each member has.
    fn apply(&self, values_m: &[f64]) -> Vec<f64> {
        let sum =
            |row: &Row| row.terms.iter().map(|&(member, factor)| factor * values_m[member]).sum();
        self.rows.iter().map(sum).collect()
    }

    fn of_each(&self, value_m: impl Fn(&Member) -> f64) -> Vec<f64> {
        self.apply(&self.members.iter().map(value_m).collect::<Vec<_>>())
    }

    pub fn floats(&self) -> DVector<f64> {
        self.of_each(|one| self.filter.states.estimate.state[one.index]).into()
    }

    /// Their covariance with a state.
    pub fn with_state(&self, index: usize) -> Vec<f64> {
        self.of_each(|one| self.filter.states.estimate.covariance[index][one.index])
    }

    /// The filter's, and what lasts of the errors that its ambiguities have taken up.
    pub fn covariance(&self) -> DMatrix<f64> {
        let with_member = |one: &Member| {
            let (row, [shared_m2, own_m2]) =
                (&self.filter.states.estimate.covariance[one.index], one.floors_m2());
            self.of_each(|other| {
                row[other.index]
                    + f64::from(other.arc.last.sat == one.arc.last.sat) * shared_m2
                    + f64::from(other.index == one.index) * own_m2
            })
        };
        let halves: Vec<Vec<f64>> = self.members.iter().map(with_member).collect();
        let column =
            |at: usize| self.apply(&halves.iter().map(|half| half[at]).collect::<Vec<_>>());
        DMatrix::from_vec(self.count(), self.count(), (0..self.count()).flat_map(column).collect())
    }

    /// The faults that are tested for, each with what it does to the differences and what cures it:
    /// a false bias of one phase, of all of a satellite's, or a false ionosphere.
    pub fn faults(&self) -> Vec<(Exclusion, Vec<f64>)> {
        let mut faults = Vec::new();
        for own in self.members.chunk_by(|one, other| one.arc.last.sat == other.arc.last.sat) {
            let sat = own[0].arc.last.sat;
            for (place, one) in own.iter().enumerate() {
                let cure = (sat, (place > 1).then_some(one.phase.signal));
                faults.push((cure, self.of_each(|other| f64::from(other.index == one.index))));
            }
            let is_own = |other: &Member| f64::from(other.arc.last.sat == sat);
            faults.push(((sat, None), self.of_each(is_own)));
            faults
                .push(((sat, None), self.of_each(|other| is_own(other) * other.phase.dispersion)));
        }
        faults
    }
}

impl Member<'_> {
    /// The variance that it shares with its satellite's other phases, and its own.
    fn floors_m2(&self) -> [f64; 2] {
        let shared_m =
            self.arc.last.accuracy.lasting_m.hypot(TROPOSPHERE_FLOOR_M * self.arc.last.wet_mapping);
        let further_m =
            f64::from(!self.phase.on_clock_band) * FURTHER_BAND_CYCLES * self.phase.wavelength_m;
        [
            shared_m.powi(2) + self.arc.unrest_m2,
            (PHASE_FLOOR_SHARE * self.arc.last.phase_sigma_m).powi(2) * self.arc.phase_factor
                + further_m.powi(2),
        ]
    }
}

/// Each lane less the first of its kind.
fn between_satellites<'a>(lanes: &[(&'a Arc, Lane, Terms)]) -> Vec<Row<'a>> {
    let difference = |(place, (arc, lane, terms)): (usize, &(&'a Arc, Lane, Terms))| {
        let reference = lanes[..place].iter().find(|other| other.1 == *lane)?;
        let less = reference.2.iter().map(|&(member, factor)| (member, -factor));
        let terms = terms.iter().copied().chain(less).collect();
        Some(Row { lane: *lane, arcs: [arc, reference.0], terms })
    };
    lanes.iter().enumerate().filter_map(difference).collect()
}

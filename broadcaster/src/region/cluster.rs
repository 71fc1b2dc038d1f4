//! The values of the stations round one, with their receivers' offsets taken off.
//!
//! An offset is found over the satellites in common. Without that, a satellite that one station
//! lacks would get a step against the others.

use std::collections::BTreeMap;

use gratdiff_algebra::median::median;
use gratdiff_gnss::{Sat, System};
use gratdiff_wire::atmosphere::REACH_M;

use super::reference::{Quantity, Reference, Value};

/// The most stations of a cluster.
pub(super) const MEMBERS: usize = 8;
/// A change of phase this far from most stations' is a slip that ingest missed.
const SLIP_M: f64 = 0.12;

/// A set of a cluster's members: bit 0 is the first.
pub(super) type Members = u8;

/// One satellite's values of one quantity.
#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    pub channel: i8,
    pub values_m: [f64; MEMBERS],
    /// The sets of members whose values can be averaged, and the group of each.
    pub sets: Vec<(Members, Option<usize>)>,
}

pub(super) type Table = BTreeMap<Sat, Row>;

#[derive(Debug)]
pub(super) struct Cluster {
    /// Places among the field's references: the centre, and then by the distance from it.
    pub members: Vec<usize>,
    pub tables: BTreeMap<(System, Quantity), Table>,
}

impl Cluster {
    pub fn around(centre: usize, references: &[Reference]) -> Self {
        let away_m =
            |place: usize| (references[place].position_m - references[centre].position_m).norm();
        let is_near = |&place: &usize| place != centre && away_m(place) <= REACH_M;
        let mut members: Vec<usize> = (0..references.len()).filter(is_near).collect();
        members.sort_by(|&a, &b| away_m(a).total_cmp(&away_m(b)));
        members.insert(0, centre);
        members.truncate(MEMBERS);
        let mut tables: BTreeMap<_, Table> = BTreeMap::new();
        for (member, &place) in members.iter().enumerate() {
            for (key, values) in &references[place].values {
                enter(tables.entry(*key).or_default(), member, values);
            }
        }
        let changes = tables.iter_mut().filter(|(key, _)| matches!(key.1, Quantity::Change(_)));
        changes.flat_map(|(_, table)| table.values_mut()).for_each(Row::drop_slips);
        Self { members, tables }
    }
}

/// Adds a member's values, unless nothing relates its receiver to those before it.
pub(super) fn enter(table: &mut Table, member: usize, values: &[Value]) {
    let (mut sum_m, mut weights) = (0.0, 0.0);
    for value in values {
        let Some(row) = table.get(&value.sat) else { continue };
        if let Some(set) = row.set_of(value.group) {
            let weight = value.sin_elevation.powi(2);
            sum_m +=
                weight * (value.value_m - row.values_m[row.sets[set].0.trailing_zeros() as usize]);
            weights += weight;
        }
    }
    let offset_m = match weights {
        _ if table.is_empty() => 0.0,
        0.0 => return,
        _ => sum_m / weights,
    };
    for value in values {
        let row = table
            .entry(value.sat)
            .or_insert_with(|| Row { channel: value.channel, ..Row::default() });
        row.values_m[member] = value.value_m - offset_m;
        match row.set_of(value.group) {
            Some(set) => row.sets[set].0 |= 1 << member,
            None => row.sets.push((1 << member, value.group)),
        }
    }
}

/// The places of a set's members.
pub(super) fn each(set: Members) -> impl Iterator<Item = usize> + Clone {
    (0..MEMBERS).filter(move |member| set >> member & 1 == 1)
}

impl Row {
    fn set_of(&self, group: Option<usize>) -> Option<usize> {
        self.sets.iter().position(|set| group.is_some() && set.1 == group)
    }

    fn drop_slips(&mut self) {
        for (set, _) in self.sets.iter_mut().filter(|set| set.0.count_ones() >= 3) {
            let usual_m = median(each(*set).map(|member| self.values_m[member])).unwrap_or(0.0);
            for member in
                each(*set).filter(|&member| (self.values_m[member] - usual_m).abs() > SLIP_M)
            {
                *set &= !(1 << member);
            }
        }
    }
}

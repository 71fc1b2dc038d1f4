//! One constellation's values at some stations, as combinations that each vary in their own way.
//!
//! A pair of phases gives what all bands share and the electron content, which both vary from place
//! to place. What any other phase or code has beyond those two is the same everywhere, so it can be
//! taken from other stations than the pair without making the bands disagree.

use std::collections::BTreeMap;

use gratdiff_gnss::physics::ionosphere::delay_m_per_tecu;
use gratdiff_gnss::signal::{band_pairs, frequency_hz};
use gratdiff_gnss::{GpsTime, Sat, System};

use super::cluster::{Members, Table, each, enter};
use super::reference::{Quantity, Reference, Value};

/// The group of a phase; one that is tied to no other is alone in one that is named by its station.
type Group = Result<usize, usize>;

#[derive(Default)]
pub(super) struct Combinations {
    pub pair: [u8; 2],
    /// The pair's ionosphere-free combination.
    pub shared: Table,
    /// Its electron content, in TECU, in the same sets.
    pub content: Table,
    /// What a phase or a code has beyond those two.
    beyond: BTreeMap<Quantity, Table>,
    /// The pair's groups, and a further phase's, that each set's number stands for.
    groups: Vec<([Group; 2], Option<Group>)>,
}

/// How far one TECU delays a code on a band.
pub(crate) fn metres_per_tecu(sat: Sat, band: u8, channel: i8) -> Option<f64> {
    frequency_hz(sat.system, band, Some(channel)).map(delay_m_per_tecu)
}

/// Each satellite that has both phases.
fn paired(station: &Reference, system: System, pair: [u8; 2]) -> impl Iterator<Item = [&Value; 2]> {
    let [first, second] = pair.map(|band| {
        station.values.get(&(system, Quantity::Phase(band))).map_or(&[][..], Vec::as_slice)
    });
    first.iter().filter_map(move |one| Some([one, second.iter().find(|two| two.sat == one.sat)?]))
}

impl Combinations {
    /// On the pair that the stations track most; `None` if they track none.
    pub fn of(system: System, time: GpsTime, stations: &[&Reference]) -> Option<Self> {
        let tracks = |pair| stations.iter().flat_map(|one| paired(one, system, pair)).count();
        let counted = band_pairs(system, time).map(|pair| (pair, tracks(pair)));
        let pair = counted.filter(|one| one.1 > 0).min_by_key(|one| std::cmp::Reverse(one.1))?.0;
        let mut all = Self { pair, ..Self::default() };
        stations.iter().enumerate().for_each(|(member, station)| all.add(system, member, station));
        Some(all)
    }

    fn number(&mut self, groups: ([Group; 2], Option<Group>)) -> Option<usize> {
        self.groups.iter().position(|known| *known == groups).or_else(|| {
            self.groups.push(groups);
            Some(self.groups.len() - 1)
        })
    }

    fn add(&mut self, system: System, member: usize, station: &Reference) {
        let (mut shared, mut content) = (Vec::new(), Vec::new());
        let mut beyond = BTreeMap::<Quantity, Vec<Value>>::new();
        let pair = self.pair;
        for [first, second] in paired(station, system, pair) {
            let per_tecu = |band| metres_per_tecu(first.sat, band, first.channel);
            let [Some(upper_m), Some(lower_m)] = pair.map(per_tecu) else { continue };
            let tecu = (first.value_m - second.value_m) / (lower_m - upper_m);
            let shared_m = first.value_m + upper_m * tecu;
            let groups = [first, second].map(|one| one.group.ok_or(member));
            let group = self.number((groups, None));
            shared.push(Value { value_m: shared_m, group, ..*first });
            content.push(Value { value_m: tecu, group, ..*first });
            for (&(_, quantity), values) in station.values.iter().filter(|one| one.0.0 == system) {
                let Some(value) = values.iter().find(|one| one.sat == first.sat) else { continue };
                let (delay_m, group) = match quantity {
                    Quantity::Phase(band) if !pair.contains(&band) => {
                        let own = Some(value.group.ok_or(member));
                        (per_tecu(band).map(|m| -m * tecu), self.number((groups, own)))
                    }
                    Quantity::Code(signal) => (per_tecu(signal.band).map(|m| m * tecu), group),
                    _ => continue,
                };
                let Some(delay_m) = delay_m else { continue };
                let value_m = value.value_m - shared_m - delay_m;
                beyond.entry(quantity).or_default().push(Value { value_m, group, ..*first });
            }
        }
        enter(&mut self.shared, member, &shared);
        enter(&mut self.content, member, &content);
        for (quantity, values) in beyond {
            enter(self.beyond.entry(quantity).or_default(), member, &values);
        }
    }

    /// What each further phase and each code has beyond the pair, for the pair's set `number`.
    pub fn beyond_m(&self, sat: Sat, number: usize) -> impl Iterator<Item = (Quantity, f64)> {
        let fits = move |set: &&(Members, Option<usize>)| {
            set.1.is_some_and(|own| self.groups[own].0 == self.groups[number].0)
        };
        self.beyond.iter().filter_map(move |(&quantity, table)| {
            let row = table.get(&sat)?;
            let set = row.sets.iter().filter(fits).min_by_key(|set| set.0.count_zeros())?.0;
            let sum_m: f64 = each(set).map(|member| row.values_m[member]).sum();
            Some((quantity, sum_m / f64::from(set.count_ones())))
        })
    }
}

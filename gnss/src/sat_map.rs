//! A map by satellite, for state that is looked up many times an epoch and seldom changes its keys.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Sat;

/// A sorted map that usually finds a satellite in one step. It is stored as a `BTreeMap` is.
#[derive(Clone)]
pub struct SatMap<T> {
    entries: Vec<(Sat, T)>,
    /// Where to look first.
    hints: [u8; 256],
    /// Some satellites share a hint or stand beyond place 255, and must be searched for.
    crowded: bool,
}

/// Differs for all satellites of GPS, GLONASS, Galileo, BeiDou and QZSS, which follows GPS's 48th.
#[inline]
fn hint(sat: Sat) -> usize {
    let system = sat.system as u8;
    usize::from((system << 6) ^ ((system >> 2) * 48) ^ sat.prn as u8)
}

impl<T> SatMap<T> {
    #[inline]
    fn place(&self, sat: Sat) -> Option<usize> {
        let place = usize::from(self.hints[hint(sat)]);
        match self.entries.get(place) {
            Some(entry) if entry.0 == sat => Some(place),
            _ if self.crowded => self.entries.binary_search_by_key(&sat, |entry| entry.0).ok(),
            _ => None,
        }
    }

    fn renew_hints(&mut self) {
        for (place, entry) in (0..=u8::MAX).zip(&self.entries) {
            self.hints[hint(entry.0)] = place;
        }
        let places = self.entries.iter().map(|entry| usize::from(self.hints[hint(entry.0)]));
        self.crowded = !places.eq(0..self.entries.len());
    }

    /// Whether it holds no satellite.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether it holds this satellite.
    pub fn contains(&self, sat: Sat) -> bool {
        self.place(sat).is_some()
    }

    /// A satellite's value.
    #[inline]
    pub fn get(&self, sat: Sat) -> Option<&T> {
        Some(&self.entries[self.place(sat)?].1)
    }

    /// A satellite's value, to be changed.
    #[inline]
    pub fn get_mut(&mut self, sat: Sat) -> Option<&mut T> {
        let place = self.place(sat)?;
        Some(&mut self.entries[place].1)
    }

    /// A satellite's value, which `first` makes if there is none.
    #[inline]
    pub fn get_or_insert_with(&mut self, sat: Sat, first: impl FnOnce() -> T) -> &mut T {
        let place = self.place(sat).unwrap_or_else(|| {
            let place = self.entries.partition_point(|entry| entry.0 < sat);
            self.entries.insert(place, (sat, first()));
            self.renew_hints();
            place
        });
        &mut self.entries[place].1
    }

    /// Drops a satellite.
    pub fn remove(&mut self, sat: Sat) {
        self.retain(|other, _| other != sat);
    }

    /// Drops the satellites that fail a test.
    pub fn retain(&mut self, mut keep: impl FnMut(Sat, &mut T) -> bool) {
        let before = self.entries.len();
        self.entries.retain_mut(|(sat, value)| keep(*sat, value));
        if self.entries.len() < before {
            self.renew_hints();
        }
    }

    /// The satellites and their values, sorted.
    pub fn iter(&self) -> impl Iterator<Item = (Sat, &T)> {
        self.entries.iter().map(|(sat, value)| (*sat, value))
    }

    /// The values, to be changed.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.entries.iter_mut().map(|entry| &mut entry.1)
    }
}

impl<T> Default for SatMap<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), hints: [0; 256], crowded: false }
    }
}

/// Of a satellite that comes twice, the first value is kept.
impl<T> FromIterator<(Sat, T)> for SatMap<T> {
    fn from_iter<I: IntoIterator<Item = (Sat, T)>>(entries: I) -> Self {
        let (entries, mut map) = (entries.into_iter(), Self::default());
        // Most come through a filter, for which `collect` would grow the vector step by step.
        map.entries.reserve(entries.size_hint().1.unwrap_or(0).min(256));
        map.entries.extend(entries);
        map.entries.sort_by_key(|entry| entry.0);
        map.entries.dedup_by_key(|entry| entry.0);
        map.renew_hints();
        map
    }
}

impl<T: fmt::Debug> fmt::Debug for SatMap<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_map().entries(self.iter()).finish()
    }
}

impl<T: Serialize> Serialize for SatMap<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.iter())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for SatMap<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Ok(BTreeMap::deserialize(input)?.into_iter().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::System;

    /// Gives the map after it has been filled and thinned beside a `BTreeMap`.
    fn exercised(sat: impl Fn(usize) -> Sat) -> SatMap<usize> {
        let (mut map, mut expected) = (SatMap::default(), BTreeMap::new());
        for step in 0..1200 {
            *map.get_or_insert_with(sat(step), || 0) += step;
            *expected.entry(sat(step)).or_insert(0) += step;
            if step % 3 == 0 {
                map.remove(sat(step / 2));
                expected.remove(&sat(step / 2));
            }
            assert!((0..step + 9).map(&sat).all(|sat| map.get(sat) == expected.get(&sat)));
        }
        assert!(map.iter().eq(expected.iter().map(|(sat, value)| (*sat, value))));
        expected.into_iter().rev().collect()
    }

    #[test]
    fn behaves_as_a_btree_map() {
        let map = exercised(|step| Sat::new(System::ALL[step % 4], (step * step % 61) as u16));
        assert!(!map.crowded && map.entries.is_sorted());
    }

    #[test]
    fn does_so_too_when_hints_collide_and_run_out() {
        let map = exercised(|step| Sat::new(System::ALL[step * 5 % 8], (step * step % 331) as u16));
        assert!(map.crowded && map.entries.len() > 256);
    }
}

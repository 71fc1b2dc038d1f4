//! A first pass over a journal, for what the files' headers must say.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use gratdiff_gnss::formats::IonexHeader;
use gratdiff_gnss::{GpsTime, Sat, StationName, System, Vec3};

use super::FileSettings;
use super::bias_grid::BiasGrid;
use super::journal::{Entry, Journal};

#[derive(Default)]
pub(super) struct Contents {
    pub first: Option<GpsTime>,
    pub with_clock: BTreeSet<Sat>,
    /// The satellites with an orbit, and their spacecraft.
    pub svns: BTreeMap<Sat, String>,
    pub has_broadcast_orbits: bool,
    pub has_orbits_on_grid: bool,
    pub biases: u64,
    bias_grid: BiasGrid,
    /// The latest of each constellation. `None` in a journal of the first release.
    pub antex_files: Option<BTreeMap<System, String>>,
    pub with_attitude: BTreeSet<Sat>,
    /// The first and the last epoch of attitudes.
    pub attitude_span: Option<[GpsTime; 2]>,
    /// The maps on the grid, and the first of all.
    pub maps: Option<IonexHeader>,
    pub first_map: Option<IonexHeader>,
    pub positions_m: BTreeMap<StationName, Vec3>,
}

impl Contents {
    pub fn of(journal: &Journal, settings: &FileSettings) -> io::Result<Self> {
        let mut contents = Self::default();
        journal.read(|entry| {
            contents.add(entry, settings);
            Ok(())
        })?;
        Ok(contents)
    }

    /// Bias-SINEX names one model: that of the first constellation that has one.
    pub fn antenna_model(&self) -> Option<String> {
        let first = self.antex_files.as_ref()?.values().next();
        Some(first.map_or("NONE".into(), |name| name.to_uppercase().replace(".ATX", "")))
    }

    fn add(&mut self, entry: Entry, settings: &FileSettings) {
        let time = entry.time;
        self.first.get_or_insert(time);
        if self.bias_grid.add(&entry, settings).is_some() {
            self.biases += self.bias_grid.in_force.len() as u64;
        }
        self.with_clock.extend(entry.clocks.iter().map(|clock| clock.0));
        self.has_orbits_on_grid |=
            !entry.orbits.is_empty() && settings.is_due(settings.orbit_interval_s, time);
        self.has_broadcast_orbits |= entry.orbits.iter().any(|orbit| !orbit.precise);
        self.svns.extend(entry.orbits.into_iter().map(|orbit| (orbit.sat, orbit.svn)));
        if let Some(supplement) = entry.supplement {
            self.antex_files.get_or_insert_default().extend(supplement.antex_files);
            self.with_attitude.extend(supplement.attitudes.iter().map(|attitude| attitude.0));
            if !supplement.attitudes.is_empty() {
                self.attitude_span.get_or_insert([time; 2])[1] = time;
            }
        }
        self.positions_m
            .extend(entry.delays.into_iter().map(|delay| (delay.station, delay.position_m)));
        let Some(model) = entry.vtec else { return };
        let interval_s = settings.step_s(settings.map_interval_s);
        let alone =
            IonexHeader { first: time, last: time, maps: 1, interval_s, height_m: model.height_m };
        self.first_map.get_or_insert(alone);
        if settings.is_due(settings.map_interval_s, time) {
            self.maps = Some(self.maps.map_or(alone, |earlier| {
                let is_regular = time.seconds_since(earlier.last) == earlier.interval_s;
                let interval_s = if is_regular { interval_s } else { 0.0 };
                IonexHeader { last: time, maps: earlier.maps + 1, interval_s, ..earlier }
            }));
        }
    }
}

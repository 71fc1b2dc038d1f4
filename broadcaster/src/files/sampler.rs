//! Picks from each epoch what the files keep.

use std::collections::BTreeMap;

use gratdiff_gnss::formats::{Observable, orbex_quaternion};
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, System};
use gratdiff_wire::Solution;
use gratdiff_wire::solution::SlowProducts;

use super::FileSettings;
use super::journal::{BiasKey, Delay, Entry, Estimate, Position, Supplement};
use crate::Agreed;
use crate::held::HeldProducts;

/// No bias is taken to hold across a longer outage.
const MAX_GAP_S: f64 = 1800.0;

pub(super) struct Sampler {
    settings: FileSettings,
    previous: Option<GpsTime>,
    held: HeldProducts,
    /// As they were last written.
    biases: BTreeMap<BiasKey, Estimate>,
    has_map: bool,
}

impl Sampler {
    pub fn new(settings: FileSettings) -> Self {
        let (held, biases) = (HeldProducts::default(), BTreeMap::new());
        Self { settings, previous: None, held, biases, has_map: false }
    }

    /// The first orbits and the first map are kept even off their grid, for a run too short to reach it.
    pub fn entry(&mut self, agreed: &Agreed, sky: &Sky) -> Entry {
        let time = agreed.time;
        let previous = self.previous.replace(time);
        let gap_s = previous.map(|previous| time.seconds_since(previous));
        let resumes = gap_s.is_none_or(|gap_s| gap_s > MAX_GAP_S.max(self.settings.interval_s));
        if resumes {
            self.biases.clear();
        }
        let slow = self.held.update(agreed);
        let mut entry = Entry { time, resumes, ..Entry::default() };
        let cell = |time| self.settings.bias_cell(time);
        if previous.map(cell) != Some(cell(time)) {
            entry.biases = self.bias_changes(slow.as_deref());
        }
        let settings = &self.settings;
        let published = || agreed.clocks.iter().filter(|clock| clock.withheld.is_none());
        if settings.is_due(settings.clock_interval_s, time) {
            entry.clocks =
                published().map(|clock| (clock.sat, (clock.clock_m, clock.sigma_m))).collect();
        }
        let supplement = entry.supplement.insert(Supplement::default());
        if settings.is_due(settings.attitude_interval_s, time) {
            // ORBEX has two digits for a satellite's number.
            let named = sky.satellites().iter().filter(|satellite| satellite.sat.prn < 100);
            let quaternion = |attitude| orbex_quaternion(attitude).map(|part| part as f32);
            supplement.attitudes = named.map(|one| (one.sat, quaternion(&one.attitude))).collect();
        }
        if resumes || settings.is_due(settings.orbit_interval_s, time) {
            supplement.antex_files = antex_files(sky);
            let positions = sky.satellites().iter().map(|satellite| Position {
                sat: satellite.sat,
                svn: satellite
                    .antenna
                    .as_ref()
                    .map(|antenna| antenna.serial.clone())
                    .unwrap_or_default(),
                position_m: satellite.centre_of_mass_m(),
                clock_m: published()
                    .find(|clock| clock.sat == satellite.sat)
                    .map(|clock| clock.clock_m),
                precise: satellite.precise,
            });
            entry.orbits = positions.collect();
        }
        if !self.has_map || settings.is_due(settings.map_interval_s, time) {
            entry.vtec = slow.as_ref().and_then(|slow| slow.vtec.clone());
            self.has_map |= entry.vtec.is_some();
        }
        let solutions = agreed.late.iter().chain(&agreed.solutions);
        let due =
            solutions.filter(|solution| settings.is_due(settings.delay_interval_s, solution.time));
        entry.delays = due.filter_map(|solution| delay(solution)).collect();
        entry
    }

    fn bias_changes(&mut self, slow: Option<&SlowProducts>) -> Vec<(BiasKey, Option<Estimate>)> {
        // Of a signal that is named twice, the later value holds.
        let mut current = BTreeMap::new();
        current.extend(slow.into_iter().flat_map(archived));
        let old = std::mem::replace(&mut self.biases, current);
        let ended = old.keys().filter(|key| !self.biases.contains_key(key)).map(|&key| (key, None));
        let changed = self.biases.iter().filter(|(key, estimate)| old.get(key) != Some(estimate));
        ended.chain(changed.map(|(&key, &estimate)| (key, Some(estimate)))).collect()
    }
}

/// The ANTEX file of each constellation's satellites. One of the IGS's goes by the name under which
/// the IGS archives that release, since `igs20.atx` changes; of several, the newest is named.
fn antex_files(sky: &Sky) -> Vec<(System, String)> {
    let of_system = |system: System| {
        let own = sky.satellites().iter().filter(|satellite| satellite.sat.system == system);
        let newest = own.flat_map(|one| &one.antenna).max_by_key(|antenna| antenna.release)?;
        // A file may leave its release out of some entries.
        let all = sky.satellites().iter().flat_map(|satellite| &satellite.antenna);
        let beside = all.filter(|other| other.file_name == newest.file_name);
        let release = newest.release.or_else(|| beside.filter_map(|other| other.release).max());
        let archived = release.map(|release| format!("{release}.atx").to_lowercase());
        Some((system, archived.or_else(|| newest.file_name.as_deref().map(String::from))?))
    };
    System::ALL.into_iter().filter_map(of_system).collect()
}

/// Bias-SINEX has no integer flag, and its readers fix ambiguities with any phase bias they find.
fn archived(slow: &SlowProducts) -> impl Iterator<Item = (BiasKey, Estimate)> {
    let all = slow.biases.iter().filter(|set| set.sat.prn < 100).flat_map(|set| {
        let code = set.code.iter().map(|b| (Observable::Code(b.signal), (b.bias_m, b.sigma_m)));
        let integer = set.phase.iter().filter(|bias| bias.integer);
        let phase = integer.map(|b| (Observable::Phase(b.signal), (b.bias_m, b.sigma_m)));
        code.chain(phase).map(|(observable, estimate)| ((set.sat, observable), estimate))
    });
    all.filter(|(_, (bias_m, _))| bias_m.abs() < 1e6)
}

fn delay(solution: &Solution) -> Option<Delay> {
    let local = solution.local.as_ref()?;
    (local.contributing && (0.0..9.9).contains(&local.zenith_delay_m)).then(|| Delay {
        station: solution.station.clone(),
        time: solution.time,
        position_m: local.position_m,
        zenith: (local.zenith_delay_m, local.zenith_sigma_m),
    })
}

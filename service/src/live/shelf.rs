//! The products of a process, and each epoch's sky, which is computed once for all its stations.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, OnceLock};

use gratdiff_gnss::orbit::Arrivals;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, System, Systems};

use super::lock;

/// Enough for streams that are a minute apart at 1 Hz.
const KEPT_SKIES: usize = 64;
/// An epoch further than this from the clock is no sign that the network runs.
const NEAR_S: f64 = 3600.0;

type LazySky = Arc<OnceLock<Arc<Sky>>>;

/// An orbit file's name and its last epoch.
pub struct OrbitFile {
    pub name: String,
    pub ends: GpsTime,
}

/// The current products. Readers take a snapshot, so a change never tears an epoch.
pub struct Shelf {
    systems: Systems,
    products: Mutex<Arc<Products>>,
    skies: Mutex<VecDeque<(GpsTime, LazySky)>>,
    resumed: Mutex<Option<Arrivals>>,
    orbit_files: Mutex<BTreeMap<u32, String>>,
}

impl Shelf {
    pub fn new(systems: Systems) -> Self {
        let (products, skies, resumed, orbit_files) = Default::default();
        Self { systems, products, skies, resumed, orbit_files }
    }

    pub fn products(&self) -> Arc<Products> {
        lock(&self.products).clone()
    }

    pub fn change(&self, change: impl FnOnce(&mut Products)) {
        change(Arc::make_mut(&mut lock(&self.products)));
    }

    /// Makes the next files go on from the orbits that the process had before its restart.
    pub fn resume(&self, arrivals: Arrivals) {
        *lock(&self.resumed) = Some(arrivals);
    }

    /// The latest epoch that had satellites, leaving aside any wild time tag.
    pub fn latest_epoch(&self, now: GpsTime) -> Option<GpsTime> {
        let skies = lock(&self.skies);
        let filled = skies.iter().filter_map(|known| known.1.get());
        let times = filled.filter(|sky| !sky.satellites().is_empty()).map(|sky| sky.time);
        times.filter(|time| time.seconds_since(now).abs() < NEAR_S).max()
    }

    /// Replaces everything but the ephemerides, to which those of `files` are added. While epochs
    /// run, the orbits change without a step; it gives the time of a change that was not planned.
    pub fn replace_files(&self, mut files: Products, now: GpsTime) -> Option<GpsTime> {
        let (latest, resumed) = (self.latest_epoch(now), lock(&self.resumed).take());
        let mut unplanned = None;
        self.change(|products| {
            if let Some(arrivals) = &resumed {
                files.orbits.resume(arrivals, now);
            } else if let Some(latest) = latest {
                let from = files.orbits.follow_on(&products.orbits, now.max(latest));
                let [old, new] =
                    [&*products, &files].map(|of| of.orbits.orbit_id(from, self.systems));
                unplanned = (old != new).then_some(from);
            }
            products.ephemerides.add_logged(files.ephemerides.iter().cloned());
            files.ephemerides = std::mem::take(&mut products.ephemerides);
            *products = files;
        });
        unplanned
    }

    /// Notes the files of the orbits with these ids. One that is gone may still serve for a while.
    pub fn name_orbits(&self, mut names: BTreeMap<u32, String>) {
        let (held, mut known) = (self.products().orbits.ids(), lock(&self.orbit_files));
        names.extend(std::mem::take(&mut *known).into_iter().filter(|old| held.contains(&old.0)));
        *known = names;
    }

    /// Where each constellation's orbits come from at `now`.
    pub fn orbits_in_force(&self, now: GpsTime) -> Vec<(System, Option<OrbitFile>)> {
        let (products, names) = (self.products(), lock(&self.orbit_files));
        let file = |(id, ends)| OrbitFile {
            name: names.get(&id).map_or("unnamed", String::as_str).into(),
            ends,
        };
        let of = |system| (system, products.orbits.in_force(system, now).map(file));
        self.systems.iter().map(of).collect()
    }

    pub fn sky(&self, time: GpsTime) -> Arc<Sky> {
        let mut skies = lock(&self.skies);
        let known = skies.iter().find(|known| known.0 == time).map(|known| known.1.clone());
        let sky = known.unwrap_or_else(|| {
            skies.truncate(KEPT_SKIES - 1);
            skies.push_front((time, LazySky::default()));
            skies[0].1.clone()
        });
        drop(skies);
        sky.get_or_init(|| Arc::new(Sky::at(time, &self.products(), self.systems))).clone()
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::file::FileKind;
    use gratdiff_testkit::data;

    use super::*;

    #[test]
    fn a_file_counts_at_once_before_the_first_epoch_and_waits_its_turn_after() {
        let (folder, mut files) = (data!("region-2021-001/input"), Products::default());
        files.load(FileKind::Navigation, &folder.join("nav/brdc0010.21n.gz")).unwrap();
        let broadcast = files.clone();
        files.load(FileKind::Sp3, &folder.join("products/igs21385.sp3.gz")).unwrap();
        let at = |time: &str| format!("2021-01-01T{time}").parse().unwrap();
        let is_precise = |shelf: &Shelf, time| shelf.orbits_in_force(at(time))[0].1.is_some();
        let [cold, running, restarted] = [(); 3].map(|()| Shelf::new(Systems::GREC));

        assert_eq!(cold.replace_files(files.clone(), at("12:01")), None);
        assert!(is_precise(&cold, "12:01"));

        running.replace_files(broadcast, at("12:00"));
        running.sky(at("12:01"));
        assert_eq!(running.replace_files(files.clone(), at("12:01")), Some(at("12:10")));
        restarted.resume(running.products().orbits.arrivals());
        restarted.replace_files(files, at("12:20"));
        assert!(!is_precise(&running, "12:09") && is_precise(&running, "12:10"));
        let ids = [&cold, &running, &restarted].map(|shelf| shelf.sky(at("12:20")).orbit_id);
        assert!(ids[0] != ids[1] && ids[1] == ids[2]);
    }
}

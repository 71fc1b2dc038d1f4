//! The products of a process, and each epoch's sky, which is computed once for all its stations.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};

use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, Systems};

use super::lock;

/// Enough for streams that are a minute apart at 1 Hz.
const KEPT_SKIES: usize = 64;

type LazySky = Arc<OnceLock<Arc<Sky>>>;

/// The current products. Readers take a snapshot, so a change never tears an epoch.
pub struct Shelf {
    systems: Systems,
    products: Mutex<Arc<Products>>,
    skies: Mutex<VecDeque<(GpsTime, LazySky)>>,
}

impl Shelf {
    pub fn new(systems: Systems) -> Self {
        Self { systems, products: Mutex::default(), skies: Mutex::default() }
    }

    pub fn products(&self) -> Arc<Products> {
        lock(&self.products).clone()
    }

    pub fn change(&self, change: impl FnOnce(&mut Products)) {
        change(Arc::make_mut(&mut lock(&self.products)));
    }

    /// Replaces everything but the ephemerides, to which those of `files` are added.
    pub fn replace_files(&self, mut files: Products) {
        self.change(|products| {
            products.ephemerides.add_logged(files.ephemerides.iter().cloned());
            files.ephemerides = std::mem::take(&mut products.ephemerides);
            *products = files;
        });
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

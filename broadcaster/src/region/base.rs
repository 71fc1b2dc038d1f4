//! What an ideal antenna with a perfect clock would observe at a place.
//!
//! Each phase is carried on by the stations' changes of phase, which needs no fixed ambiguity and
//! outlasts any one station. It is then moved to the nearest value that has whole cycles. If that is
//! far, a fix has been undone, and the phase loses lock.

use std::collections::BTreeMap;

use gratdiff_gnss::observation::{Epoch, SatObservation, SignalObservation};
use gratdiff_gnss::physics::beidou_code_variation::variation_m;
use gratdiff_gnss::physics::ionosphere::obliquity;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::sky::{Path, Site, Sky, SkySat};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, SatMap, System, Vec3};

use super::cluster::{Cluster, Table};
use super::field::Field;
use super::kriging::Kriging;
use super::phase::{Phase, SIN_MASK, join};
use super::reference::Quantity;
use super::stream::Stream;

/// A satellite that only far stations give is left out while its variance is this many times what the
/// nearest station's alone would be, unless twice its sigma is under a quarter of L1's cycle. Many
/// rovers fix all their satellites or none, so it would cost them the fix.
const FAR_VARIANCES: f64 = 2.0;
const HARMLESS_SIGMA_M: f64 = 0.024;

/// One user's base.
pub struct VirtualBase {
    position_m: Vec3,
    pub(super) stream: Stream,
    time: Option<GpsTime>,
    phases: BTreeMap<(Sat, u8), Phase>,
    wind_ups_cycles: SatMap<f64>,
}

/// A field at the base's place.
struct View<'a> {
    cluster: &'a Cluster,
    kriging: Kriging,
    paths: SatMap<Path>,
    wet_m: f64,
    scale_m: f64,
}

impl VirtualBase {
    /// A base at a position in the network's frame, whose messages bear `station_id`.
    pub fn new(station_id: u16, position_m: Vec3) -> Self {
        let (phases, wind_ups_cycles) = Default::default();
        Self {
            position_m,
            stream: Stream::new(station_id, position_m),
            time: None,
            phases,
            wind_ups_cycles,
        }
    }

    /// Where it is, in the network's frame.
    pub fn position_m(&self) -> Vec3 {
        self.position_m
    }

    /// The standard deviation of a phase of the last epoch, as it would be on L1.
    pub fn sigma_m(&self, sat: Sat, band: u8) -> Option<f64> {
        self.phases.get(&(sat, band)).map(|phase| phase.sigma_m)
    }

    /// The observations at the field's epoch; none if no station is within 300 km.
    ///
    /// `sky` is that epoch's. Every phase loses lock if the base has missed a field.
    pub fn epoch(&mut self, field: &Field, sky: &Sky, products: &Products) -> Epoch {
        let mut before = std::mem::take(&mut self.phases);
        if self.time.replace(field.time) != field.previous {
            before.clear();
        }
        let Some(centre) = field.centre(&self.position_m) else {
            return Epoch { time: field.time, satellites: Vec::new() };
        };
        let nearest = &field.references[centre];
        let loading = products.loading.site(&nearest.name, nearest.position_m);
        let site = Site::new(self.position_m, Vec3::zeros(), None, loading, sky);
        let mut kriging = field.kriging(centre, &self.position_m);
        let wet_m = field.wet_m(centre, &mut kriging, &self.position_m);
        let (cluster, paths) = (field.cluster(centre), self.paths(&site, sky));
        let mut view = View { cluster, kriging, paths, wet_m, scale_m: field.scale_m(centre) };
        for (&(system, quantity), table) in &cluster.tables {
            if let Quantity::Phase(band) = quantity {
                self.phases.extend(view.phases(system, band, table, &before));
            }
        }
        let observe = |one: &SkySat| self.observe(one, &site, &mut view);
        Epoch {
            time: field.time,
            satellites: sky.satellites().iter().filter_map(observe).collect(),
        }
    }

    fn paths(&mut self, site: &Site, sky: &Sky) -> SatMap<Path> {
        let is_up = |one: &&SkySat| (one.position_m - self.position_m).dot(&self.position_m) > 0.0;
        let mut path = |one: &SkySat| {
            let wind_up_cycles = self.wind_ups_cycles.get_or_insert_with(one.sat, || 0.0);
            let path = site.path(one, 0.0, SIN_MASK, *wind_up_cycles)?;
            *wind_up_cycles = path.wind_up_cycles;
            Some((one.sat, path))
        };
        sky.satellites().iter().filter(is_up).filter_map(&mut path).collect()
    }

    fn observe(&self, sky: &SkySat, site: &Site, view: &mut View) -> Option<SatObservation> {
        let (sat, path) = (sky.sat, *view.paths.get(sky.sat)?);
        let antennas_m = site.antennas_m(sky, &path);
        let mut observed = SatObservation { sat, channel: None, signals: Vec::new() };
        for (&(_, quantity), table) in view
            .cluster
            .tables
            .range((sat.system, Quantity::Phase(0))..)
            .take_while(|(key, _)| key.0 == sat.system)
        {
            let Quantity::Code(signal) = quantity else { continue };
            let (Some(row), Some(phase)) = (table.get(&sat), self.phases.get(&(sat, signal.band)))
            else {
                continue;
            };
            let modelled_m = path.length_m + antennas_m(signal.band);
            let code_m = view.kriging.interpolate(row)?.0 + view.wet_m * path.wet_mapping;
            observed.channel = (sat.system == System::Glonass).then_some(phase.channel);
            observed.signals.push(SignalObservation {
                signal,
                code_m: Some(modelled_m + code_m),
                phase_cycles: Some(
                    (modelled_m + phase.delay_m) / phase.wavelength_m + path.wind_up_cycles,
                ),
                doppler_hz: Some((sky.drift_m_s - path.range_rate_m_s) / phase.wavelength_m),
                // Nominal: rovers mask by it.
                strength_dbhz: Some((38.0 + 12.0 * path.sin_elevation).round()),
                lost_lock: phase.lost_lock,
                // It keeps a rover from fixing cycles that are not whole.
                half_cycle: sat.system == System::Glonass,
            });
        }
        let block = sky.spacecraft(observed.signals.iter().map(|one| one.signal)).block;
        for one in &mut observed.signals {
            let variation_m = variation_m(sat, block, one.signal.band, path.elevation_rad);
            one.code_m = one.code_m.map(|code_m| code_m + variation_m);
        }
        (!observed.signals.is_empty()).then_some(observed)
    }
}

impl View<'_> {
    /// One band's phases, carried on from `before` where they can be.
    fn phases(
        &mut self,
        system: System,
        band: u8,
        table: &Table,
        before: &BTreeMap<(Sat, u8), Phase>,
    ) -> Vec<((Sat, u8), Phase)> {
        let changes = self.cluster.tables.get(&(system, Quantity::Change(band)));
        let mut phases: Vec<(Sat, Phase, Option<f64>)> = Vec::with_capacity(table.len());
        let mut carried_only = Vec::new();
        let far_variance = FAR_VARIANCES * self.kriging.weights(1).variance;
        for (sat, path) in self.paths.iter().filter(|(sat, _)| sat.system == system) {
            let change = changes.and_then(|changes| self.kriging.interpolate(changes.get(&sat)?));
            let carried = before.get(&(sat, band)).zip(change).map(|(before, (change_m, _))| {
                Phase { delay_m: before.delay_m + change_m, lost_lock: false, ..*before }
            });
            let anew = table.get(&sat).and_then(|row| {
                let (delay_m, variance) = self.kriging.interpolate(row)?;
                let sigma_m = self.scale_m * variance.sqrt() * obliquity(path.sin_elevation);
                (variance <= far_variance || sigma_m <= HARMLESS_SIGMA_M).then_some(Phase {
                    delay_m: delay_m + self.wet_m * path.wet_mapping,
                    wavelength_m: LIGHT_M_S / frequency_hz(system, band, Some(row.channel))?,
                    channel: row.channel,
                    sigma_m,
                    lost_lock: true,
                })
            });
            match anew {
                Some(anew) => {
                    phases.push((sat, anew, carried.map(|carried| carried.delay_m - anew.delay_m)))
                }
                None => carried_only.extend(
                    carried.filter(|_| system == System::Glonass).map(|one| ((sat, band), one)),
                ),
            }
        }
        join(system, &phases).map(|(sat, phase)| ((sat, band), phase)).chain(carried_only).collect()
    }
}

//! Finds an antenna by type or by satellite.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Antenna, AntexRelease};
use crate::orbit::OrbitKind;
use crate::spacecraft::can_fly;
use crate::{GpsTime, Sat, SatMap, System};

/// The calibrated antennas. Of two calibrations of one antenna, the one added later holds.
#[derive(Clone, Debug, Default)]
pub struct Antennas {
    /// By type, then by radome.
    receivers: Arc<BTreeMap<String, BTreeMap<String, Arc<Antenna>>>>,
    satellites: Arc<SatMap<Vec<Arc<Antenna>>>>,
    /// The newest release that each constellation's orbit files were made with.
    of_orbits: [Option<AntexRelease>; System::ALL.len()],
}

fn radome_or_none(radome: &str) -> String {
    match radome.trim() {
        "" => "NONE".into(),
        named => named.to_ascii_uppercase(),
    }
}

impl Antennas {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.receivers.is_empty() && self.satellites.is_empty()
    }

    /// A receiver antenna. Where its radome was not calibrated, the bare antenna stands in.
    pub fn receiver(&self, antenna_type: &str, radome: &str) -> Option<Arc<Antenna>> {
        let radomes = self.receivers.get(&antenna_type.trim().to_ascii_uppercase())?;
        radomes.get(&radome_or_none(radome)).or_else(|| radomes.get("NONE")).cloned()
    }

    /// The antenna of the spacecraft that had this number at this time.
    pub fn satellite(&self, sat: Sat, time: GpsTime) -> Option<Arc<Antenna>> {
        self.valid(sat, time).max_by_key(|antenna| antenna.valid_from).cloned()
    }

    /// The same for a satellite on this kind of orbit. An entry for another kind is that of an
    /// earlier spacecraft.
    pub fn satellite_on(&self, sat: Sat, time: GpsTime, orbit: OrbitKind) -> Option<Arc<Antenna>> {
        let fitting = self.valid(sat, time).filter(|antenna| can_fly(&antenna.block, orbit));
        fitting.max_by_key(|antenna| antenna.valid_from).cloned()
    }

    fn valid(&self, sat: Sat, time: GpsTime) -> impl Iterator<Item = &Arc<Antenna>> {
        self.satellites.get(sat).into_iter().flatten().filter(move |antenna| {
            antenna.valid_from <= Some(time) && antenna.valid_until.is_none_or(|end| time <= end)
        })
    }

    /// The newest release from which a constellation's antennas come.
    pub fn release(&self, system: System) -> Option<AntexRelease> {
        let own = self.satellites.iter().filter(|(sat, _)| sat.system == system);
        own.flat_map(|(_, history)| history).filter_map(|antenna| antenna.release).max()
    }

    /// The newest release that the headers of a constellation's orbit files name.
    pub fn release_of_orbits(&self, system: System) -> Option<AntexRelease> {
        self.of_orbits[system as usize]
    }

    pub(crate) fn note_orbits(&mut self, system: System, release: Option<AntexRelease>) {
        self.of_orbits[system as usize] = release.max(self.release_of_orbits(system));
    }
}

impl Extend<Antenna> for Antennas {
    fn extend<I: IntoIterator<Item = Antenna>>(&mut self, antennas: I) {
        for antenna in antennas.into_iter().map(Arc::new) {
            if let Some(sat) = antenna.sat {
                let history = Arc::make_mut(&mut self.satellites).get_or_insert_with(sat, Vec::new);
                history.retain(|known| known.valid_from != antenna.valid_from);
                history.push(antenna);
                continue;
            }
            let radomes =
                Arc::make_mut(&mut self.receivers).entry(antenna.block.clone()).or_default();
            let known = radomes.entry(radome_or_none(&antenna.radome)).or_insert(antenna.clone());
            // The mean of a type is better than the calibration of somebody else's antenna.
            if antenna.serial.is_empty() {
                *known = antenna;
            }
        }
    }
}

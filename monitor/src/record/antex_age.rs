//! Signs that the ANTEX file is older than the satellites, in the words of the summary and the status.

use std::collections::BTreeMap;

use gratdiff_gnss::products::{Antennas, AntexRelease};
use gratdiff_gnss::{GpsTime, Sat, Systems};
use gratdiff_wire::{Fault, FaultKind};

/// What has shown so far that the ANTEX file is too old.
#[derive(Clone, Debug, Default)]
pub struct AntexAge {
    /// The file's release, and the later one that the orbits were made with.
    releases: Option<[AntexRelease; 2]>,
    /// The satellites that are newer than the file, with the block that it has under their number.
    satellites: BTreeMap<Sat, Option<String>>,
}

impl AntexAge {
    /// What the operator can do.
    pub const REMEDY: &str =
        "Put the current igs20.atx among the products, in place of the old file.";

    /// What the headers of these constellations' SP3 files show.
    pub fn of_orbits(antennas: &Antennas, systems: Systems) -> Self {
        let releases =
            |system| Some([antennas.release(system)?, antennas.release_of_orbits(system)?]);
        let behind = systems.iter().filter_map(releases).filter(|[own, orbits]| own < orbits);
        Self { releases: behind.min(), satellites: BTreeMap::new() }
    }

    /// Adds the satellites whose antenna the stations found missing at `time`, or whose entry they
    /// found to be another spacecraft's.
    pub fn add<'a>(
        &mut self,
        faults: impl IntoIterator<Item = &'a Fault>,
        antennas: &Antennas,
        time: GpsTime,
    ) {
        // That there is no file at all is said elsewhere.
        let is_unknown =
            |fault: &&Fault| fault.kind == FaultKind::UnknownAntenna && !antennas.is_empty();
        for sat in faults.into_iter().filter(is_unknown).filter_map(|fault| fault.sat) {
            let listed = || antennas.satellite(sat, time).map(|antenna| antenna.block.clone());
            self.satellites.entry(sat).or_insert_with(listed);
        }
    }

    /// What is wrong and how that shows, if anything is.
    pub fn what(&self) -> Option<String> {
        let of_header = self.releases.map(|[own, orbits]| {
            format!(
                "The ANTEX file is {own}, but the orbits were made with the later {orbits}: a \
                 satellite that has changed spacecraft since has wrong antenna offsets."
            )
        });
        let named = |(sat, block): (&Sat, &Option<String>)| match block {
            Some(block) => format!("{sat} (no longer {})", block.replace(char::is_control, " ")),
            None => format!("{sat} (not listed)"),
        };
        let names: Vec<String> = self.satellites.iter().map(named).collect();
        let of_satellites = (!names.is_empty()).then(|| {
            format!(
                "The ANTEX file seems older than {}, whose antenna offsets may thus be a metre \
                 off. No station is at fault for that.",
                names.join(", ")
            )
        });
        of_header.into_iter().chain(of_satellites).reduce(|one, next| format!("{one} {next}"))
    }
}

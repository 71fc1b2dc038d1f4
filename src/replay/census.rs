//! What a station's files held, to say why the run had no use for them or for a constellation.

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::signal::{band_name, band_pairs};
use gratdiff_gnss::{GpsTime, System, Systems};
use gratdiff_ingest::model::MAX_TAG_OFFSET_S;

/// The bands of one constellation on which something was measured, by their numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Measured {
    code: [bool; 10],
    phase: [bool; 10],
}

impl Measured {
    fn is_whole(&self, band: u8) -> bool {
        self.code[usize::from(band)] && self.phase[usize::from(band)]
    }
}

/// One station's epochs, as far as they were read.
#[derive(Clone, Debug, Default)]
pub(super) struct Census {
    /// The last that was taken.
    taken: Option<GpsTime>,
    /// The least distance from the network's epochs of those that were not.
    off_grid_s: Option<f64>,
    outside_span: bool,
    systems: [Measured; System::ALL.len()],
}

impl Census {
    pub fn note_outside_span(&mut self) {
        self.outside_span = true;
    }

    pub fn note_off_grid(&mut self, offset_s: f64) {
        self.off_grid_s = Some(offset_s.abs().min(self.off_grid_s.unwrap_or(f64::INFINITY)));
    }

    pub fn note_taken(&mut self, epoch: &Epoch) {
        self.taken = Some(epoch.time);
        for observed in &epoch.satellites {
            let Measured { code, phase } = &mut self.systems[observed.sat.system as usize];
            for one in &observed.signals {
                let band = usize::from(one.signal.band) % code.len();
                code[band] |= one.code_m.is_some();
                phase[band] |= one.phase_cycles.is_some() && !one.half_cycle;
            }
        }
    }

    /// Why none of the `selected` constellations can be used, if the files alone show that.
    pub fn station_lack(&self, selected: Systems) -> Option<String> {
        if self.taken.is_some() {
            let observed: Vec<System> = selected.iter().filter(|&one| self.has(one)).collect();
            let none = || format!("it tracks none of the selected constellations, {selected}");
            return if observed.is_empty() { Some(none()) } else { self.band_lack(&observed) };
        }
        let off_grid = self.off_grid_s.map(|offset_s| {
            format!(
                "its time tags miss the network's epochs by {offset_s:.3} s, and up to \
                 {MAX_TAG_OFFSET_S} s can be bridged; see --interval"
            )
        });
        let outside = || "it has no observations between --from and --until".to_owned();
        off_grid.or_else(|| self.outside_span.then(outside))
    }

    /// Why a constellation cannot be used, if the files alone show that.
    pub fn system_lack(&self, system: System) -> Option<String> {
        match self.has(system) {
            true => self.band_lack(&[system]),
            false => Some("it is not in the observations".to_owned()),
        }
    }

    fn has(&self, system: System) -> bool {
        self.systems[system as usize] != Measured::default()
    }

    fn band_lack(&self, systems: &[System]) -> Option<String> {
        let mut whole = Vec::new();
        for &system in systems {
            let measured = &self.systems[system as usize];
            let is_whole = |band: &u8| measured.is_whole(*band);
            if band_pairs(system, self.taken?).any(|pair| pair.iter().all(is_whole)) {
                return None;
            }
            let name = |band| format!("{system} {}", band_name(system, band));
            whole.extend((1..10).filter(is_whole).map(name));
        }
        Some(match whole.is_empty() {
            true => "no signal has both code and carrier phase".to_owned(),
            false => format!(
                "code and phase are tracked only on {}, and two frequency bands far apart are needed",
                whole.join(", ")
            ),
        })
    }
}

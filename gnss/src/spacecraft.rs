//! Which kind of spacecraft has a satellite's number just now.
//!
//! Numbers pass to new spacecraft: BeiDou-3 took over BeiDou-2's in 2026. So the kind comes from the
//! block in the ANTEX file, as long as the orbit and the signals bear that out.

use serde::{Deserialize, Serialize};

use crate::orbit::OrbitKind;
use crate::physics::attitude::attitude;
use crate::sky::SkySat;
use crate::{Signal, System, Vec3};

/// Two yaw laws that agree to this differ by 1.5 mm of wind-up.
const SAME_YAW_RAD: f64 = 5_f64.to_radians();

/// BeiDou's two generations, which receivers delay differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum BeidouGeneration {
    /// BeiDou-2, which alone sends B2I.
    Second,
    /// BeiDou-3, which alone sends B1C, B2a and B2b.
    Third,
}

impl BeidouGeneration {
    /// What a satellite's signals show. B1I and B3I show nothing. Some receivers call B2b B2I, so
    /// any signal of BeiDou-3 outweighs that.
    pub fn of_signals(signals: impl IntoIterator<Item = Signal>) -> Option<Self> {
        let shown = |signal: Signal| match (signal.band, signal.attribute) {
            (1 | 5 | 8, _) | (7, b'D' | b'P' | b'Z') => Some(Self::Third),
            (7, _) => Some(Self::Second),
            _ => None,
        };
        signals.into_iter().filter_map(shown).max()
    }

    /// A signal that shows this generation.
    pub fn own_signal(self) -> Signal {
        match self {
            Self::Second => Signal::new(7, b'I'),
            Self::Third => Signal::new(1, b'P'),
        }
    }

    fn of_block(block: &str) -> Option<Self> {
        Some(if block.strip_prefix("BEIDOU-")?.starts_with('2') {
            Self::Second
        } else {
            Self::Third
        })
    }
}

/// Whether no spacecraft of an ANTEX block sends this signal.
fn cannot_send(block: &str, signal: Signal) -> bool {
    let is_any = |prefixes: &[&str]| prefixes.iter().any(|prefix| block.starts_with(prefix));
    match (signal.band, signal.attribute) {
        _ if block.starts_with("BEIDOU-2") => {
            BeidouGeneration::of_signals([signal]) == Some(BeidouGeneration::Third)
        }
        (1, b'S' | b'L' | b'X') => is_any(&["BLOCK IIA", "BLOCK IIR", "BLOCK IIF"]),
        // Not 2X, which is also what RINEX 2's C2 becomes, whatever a converter has put there.
        (2, b'S' | b'L') => is_any(&["BLOCK IIA", "BLOCK IIR-A", "BLOCK IIR-B"]),
        (5, _) => is_any(&["BLOCK IIA", "BLOCK IIR"]),
        (4 | 6, _) => is_any(&["GLONASS-M", "GLONASS-K1"]),
        _ => false,
    }
}

/// Whether spacecraft of an ANTEX block can be on this kind of orbit.
pub(crate) fn can_fly(block: &str, orbit: OrbitKind) -> bool {
    let kind = block.strip_prefix("BEIDOU-").or_else(|| block.strip_prefix("QZSS-"));
    match kind.and_then(|kind| kind.trim_start_matches(['2', '3', 'S']).chars().next()) {
        Some('M') => orbit == OrbitKind::Medium,
        Some('I') => orbit == OrbitKind::Inclined,
        Some('G') => orbit == OrbitKind::Geostationary,
        _ => true,
    }
}

/// What the ANTEX file, the orbit and one station's signals tell of a satellite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spacecraft<'a> {
    /// Its block as ANTEX names it; empty if that is not known.
    pub block: &'a str,
    /// Its generation, if it is BeiDou's and that is known.
    pub generation: Option<BeidouGeneration>,
    /// Whether the ANTEX file has an earlier spacecraft under its number.
    pub is_newer_than_antex: bool,
}

impl SkySat {
    /// The kind of its orbit.
    pub fn orbit_kind(&self) -> OrbitKind {
        OrbitKind::of(&self.position_m, &self.velocity_m_s)
    }

    /// Whether its orbit is geostationary.
    pub fn is_geostationary(&self) -> bool {
        self.orbit_kind() == OrbitKind::Geostationary
    }

    /// The spacecraft, given the signals that a station tracks of it.
    pub fn spacecraft(&self, tracked: impl Iterator<Item = Signal> + Clone) -> Spacecraft<'_> {
        let listed = self.listed_block();
        let is_newer_than_antex = tracked.clone().any(|signal| cannot_send(listed, signal));
        let block = if is_newer_than_antex { "" } else { listed };
        if self.sat.system != System::Beidou {
            return Spacecraft { block, generation: None, is_newer_than_antex };
        }
        let generation =
            BeidouGeneration::of_block(block).or_else(|| BeidouGeneration::of_signals(tracked));
        let block = match (block, generation) {
            ("", Some(BeidouGeneration::Second)) => match self.orbit_kind() {
                OrbitKind::Medium => "BEIDOU-2M",
                OrbitKind::Inclined => "BEIDOU-2I",
                OrbitKind::Geostationary => "BEIDOU-2G",
            },
            _ => block,
        };
        Spacecraft { block, generation, is_newer_than_antex }
    }

    /// Whether [`Self::attitude`], which follows the ANTEX file, holds for this spacecraft.
    pub fn has_attitude_of(&self, spacecraft: &Spacecraft, sun_m: Vec3) -> bool {
        let agrees = || {
            let own =
                attitude(self.sat, spacecraft.block, self.position_m, self.velocity_m_s, sun_m);
            own.trusted && own.x.dot(&self.attitude.x) > SAME_YAW_RAD.cos()
        };
        self.attitude.trusted && (spacecraft.block == self.listed_block() || agrees())
    }

    fn listed_block(&self) -> &str {
        self.antenna.as_ref().map_or("", |antenna| &antenna.block)
    }
}

#[cfg(test)]
mod tests;

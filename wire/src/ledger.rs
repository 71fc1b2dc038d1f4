//! What the network has agreed of the biases and the ionosphere so far.
//!
//! Every agent holds a copy and changes it by the same sums. Copies travel now and then, so that an
//! agent that joined late or lost messages continues the same values and counters as the others.

use gratdiff_gnss::{GpsTime, Sat, Signal};
use serde::{Deserialize, Serialize};

/// The most satellites in a ledger.
pub const MAX_ENTRIES: usize = 512;
/// The most codes, and the most lanes, of one satellite.
pub const MAX_SIGNALS: usize = 32;
/// The highest degree of the ionosphere's model that SSR can carry.
pub const MAX_DEGREE: u8 = 16;

/// The agreed state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ledger {
    /// The epoch of the last change.
    pub time: GpsTime,
    /// How many agents stood behind that change.
    pub agents: u32,
    /// Sorted by satellite.
    pub entries: Vec<Entry>,
    /// The ionosphere.
    pub map: Option<Map>,
}

/// One satellite.
///
/// A code's bias is `offset_m` + (f₁/f)² `dispersive_m` + its own [`Code::remainder_m`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The satellite.
    pub sat: Sat,
    /// When the network last saw it.
    pub seen: GpsTime,
    /// When its clock was last published; `None` once users can hold no ambiguity for it.
    pub published: Option<GpsTime>,
    /// Counts the breaks of all its phase biases.
    pub breaks: u8,
    /// Counts those of its further bands alone.
    pub further_breaks: u8,
    /// The published clock less the one that the ionosphere-free code gives.
    pub offset_m: f32,
    /// The part of its code biases that looks like ionosphere, on the first clock signal.
    pub dispersive_m: f32,
    /// The latest estimate of that, which `dispersive_m` follows at a limited rate, and its sigma.
    pub dispersive_estimate_m: Option<[f32; 2]>,
    /// Sorted by signal.
    pub codes: Vec<Code>,
    /// Sorted by lane.
    pub lanes: Vec<LaneBias>,
}

/// One code of one satellite.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Code {
    /// The signal.
    pub signal: Signal,
    /// The stations' first guess of its whole bias; 0 without one.
    pub guess_m: f32,
    /// The part of its bias that the clock's two codes do not explain.
    pub remainder_m: f32,
    /// The standard deviation of that.
    pub sigma_m: f32,
    /// For how many agreements in a row no station has named it.
    pub idle: u16,
}

/// A combination of phases whose ambiguity is a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Lane {
    /// The Melbourne-Wübbena combination of the clock's two bands.
    Wide,
    /// Their ionosphere-free phase, given the wide lane.
    Narrow,
    /// A further band, less what those two predict for it.
    Band(u8),
}

/// A satellite's bias in one lane.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LaneBias {
    /// The lane.
    pub lane: Lane,
    /// The bias. It is never wrapped while it is `established`.
    pub cycles: f32,
    /// Its standard deviation.
    pub sigma_cycles: f32,
    /// It is published, and must be continuous.
    pub established: bool,
    /// The stations' ambiguities are whole numbers with it.
    pub integer: bool,
}

/// The ionosphere's spherical harmonics.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Map {
    /// The epoch of the fit.
    pub time: GpsTime,
    /// The degree and order.
    pub degree: u8,
    /// In SSR's order.
    pub coefficients_tecu: Vec<f32>,
    /// How far the map before it was from the stations' new measurements.
    pub misfit_tecu: Option<f32>,
}

/// Whether all values are numbers that are safe to square and sum.
pub(crate) fn bounded(values: impl IntoIterator<Item = f32>) -> bool {
    values.into_iter().all(|value| value.abs() < 1e8)
}

/// Whether there are at most `most` items, in rising order.
pub(crate) fn ordered<T, K: Ord>(items: &[T], most: usize, key: impl Fn(&T) -> K) -> bool {
    items.len() <= most && items.is_sorted_by(|first, second| key(first) < key(second))
}

impl Entry {
    /// A satellite of which nothing is known.
    pub fn new(sat: Sat, seen: GpsTime) -> Self {
        Self {
            sat,
            seen,
            published: None,
            breaks: 0,
            further_breaks: 0,
            offset_m: 0.0,
            dispersive_m: 0.0,
            dispersive_estimate_m: None,
            codes: Vec::new(),
            lanes: Vec::new(),
        }
    }

    /// One of its codes.
    #[inline]
    pub fn code(&self, signal: Signal) -> Option<&Code> {
        self.codes.iter().find(|code| code.signal == signal)
    }

    /// Its bias in a lane.
    #[inline]
    pub fn lane(&self, lane: Lane) -> Option<&LaneBias> {
        self.lanes.iter().find(|bias| bias.lane == lane)
    }

    /// Its bias in a lane, if that is published.
    #[inline]
    pub fn established(&self, lane: Lane) -> Option<&LaneBias> {
        self.lane(lane).filter(|bias| bias.established)
    }

    fn is_sound(&self) -> bool {
        ordered(&self.codes, MAX_SIGNALS, |code| code.signal)
            && ordered(&self.lanes, MAX_SIGNALS, |bias| bias.lane)
            && bounded([self.offset_m, self.dispersive_m])
            && bounded(self.dispersive_estimate_m.into_iter().flatten())
            && self.codes.iter().all(|code| bounded([code.guess_m, code.remainder_m, code.sigma_m]))
            && self.lanes.iter().all(|bias| bounded([bias.cycles, bias.sigma_cycles]))
    }
}

impl Ledger {
    /// A satellite's entry.
    #[inline]
    pub fn entry(&self, sat: Sat) -> Option<&Entry> {
        let place = self.entries.binary_search_by_key(&sat, |entry| entry.sat).ok()?;
        Some(&self.entries[place])
    }

    /// Checks sizes, order and that every number is finite.
    pub fn is_sound(&self) -> bool {
        let map_is_sound = |map: &Map| {
            map.degree <= MAX_DEGREE
                && map.coefficients_tecu.len() == (usize::from(map.degree) + 1).pow(2)
                && bounded(map.coefficients_tecu.iter().copied().chain(map.misfit_tecu))
        };
        ordered(&self.entries, MAX_ENTRIES, |entry| entry.sat)
            && self.entries.iter().all(Entry::is_sound)
            && self.map.as_ref().is_none_or(map_is_sound)
    }
}

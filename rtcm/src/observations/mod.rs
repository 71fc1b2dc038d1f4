//! Observation messages, and the epochs that they add up to.
//!
//! They are read here and not by `rtcm-rs`, which calls a whole MSM corrupt for one unknown signal,
//! and an empty one too, losing its end-of-epoch flag; its encoder wraps overflow silently.

mod arcs;
mod assembler;
mod ending;
mod legacy;
mod lock;
mod msm;
pub(crate) mod msm_writer;
pub(crate) mod signals;

use gratdiff_gnss::{LIGHT_M_S, Sat, Signal};

pub(crate) use self::arcs::Arcs;
pub(crate) use self::assembler::{Assembled, Assembler};
use self::lock::Lock;
use crate::bits::Malformed;
use crate::clock::Stamp;
use crate::frame::Frame;
use crate::{Counts, Loss};

/// The way that light goes in a millisecond, RTCM's unit of range.
const LIGHT_MS_M: f64 = LIGHT_M_S / 1e3;

/// One observation message.
pub(crate) struct Message {
    pub number: u16,
    pub station_id: u16,
    pub stamp: Stamp,
    /// More messages of this epoch follow.
    pub more: bool,
    pub cells: Vec<Cell>,
    pub channels: Vec<(Sat, i8)>,
}

/// The kinds of message, from the coarsest to the finest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Legacy,
    Msm(u16),
}

/// One signal of one satellite, in metres: GLONASS cycles need a channel, which may come later.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    sat: Sat,
    signal: Signal,
    source: Source,
    /// The range from which the message counts the phase.
    base_m: f64,
    code_m: Option<f64>,
    phase_from_base_m: Option<f64>,
    rate_m_s: Option<f64>,
    strength_dbhz: Option<f64>,
    lock: Lock,
    half_cycle: bool,
}

/// Reads an observation message; `None` for a frame of another kind.
pub(crate) fn read(frame: &Frame, counts: &mut Counts) -> Option<Result<Message, Malformed>> {
    let message = match (frame.number(), signals::system_of(frame.number())) {
        (1001..=1004 | 1009..=1012, _) => legacy::read(frame.payload(), counts),
        (_, Some(system)) => msm::read(frame.payload(), system, counts),
        _ => return None,
    };
    Some(message.and_then(|message| message.stamp.is_valid().then_some(message).ok_or(Malformed)))
}

impl Message {
    fn new(number: u32, station_id: u32, stamp: Stamp, more: bool) -> Self {
        let (number, station_id) = (number as u16, station_id as u16);
        Self { number, station_id, stamp, more, cells: Vec::new(), channels: Vec::new() }
    }

    /// For a message whose ranges lack their whole milliseconds: it can still end an epoch.
    fn header_only(self, counts: &mut Counts) -> Self {
        counts.lose(Loss::AmbiguousRange, 1);
        self
    }
}

/// A carrier-to-noise density, for which zero means none.
fn strength_dbhz(steps: u32, step_dbhz: f64) -> Option<f64> {
    (steps > 0).then(|| f64::from(steps) * step_dbhz)
}

//! The satellites and signals that all other messages list, without naming them again.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use gratdiff_gnss::{Sat, Signal, System};

use super::CompactError;
use crate::bits::{Reader, Writer};

const SLOTS: usize = 40;
const SIGNAL_SLOTS: usize = 16;

/// One of the format's GNSS IDs.
struct Gnss {
    id: u32,
    system: System,
    /// The PRN of the first slot.
    first: u16,
    /// The PRNs that we send under it.
    sent: RangeInclusive<u16>,
    /// Signals by slot, three characters each.
    signals: &'static [u8],
}

const BEIDOU: &[u8] = b"2I 2Q 2X 6I 6Q 6X 7I 7Q 7X 1D 1P 1X 5D 5P 5X";
/// GLONASS's further slots are left out, as clients number them differently. ID 7 is an extension
/// that not all clients know, so it takes only the satellites for which ID 3 has no slot.
static ALL: [Gnss; 6] = [
    Gnss::new(0, System::Gps, b"1C 1P 1W 1S 1L 1X 2S 2L 2X 2P 2W 5I 5Q 5X"),
    Gnss::new(1, System::Glonass, b"1C 1P 2C 2P"),
    Gnss::new(2, System::Galileo, b"1B 1C 1X 5I 5Q 5X 7I 7Q 7X 8I 8Q 8X 6B 6C 6X"),
    Gnss::new(3, System::Beidou, BEIDOU),
    Gnss {
        sent: 1..=10,
        ..Gnss::new(4, System::Qzss, b"1C 1S 1L 1X 2S 2L 2X 5I 5Q 5X 6D 6P 6E 1E")
    },
    Gnss { first: 19, sent: 41..=58, ..Gnss::new(7, System::Beidou, BEIDOU) },
];

impl Gnss {
    const fn new(id: u32, system: System, signals: &'static [u8]) -> Self {
        Self { id, system, first: 1, sent: 1..=SLOTS as u16, signals }
    }

    fn sends(&self, sat: Sat) -> bool {
        self.system == sat.system && self.sent.contains(&sat.prn)
    }

    fn signals(&self) -> impl Iterator<Item = Signal> + use<> {
        self.signals.chunks(3).map(|name| Signal::new(name[0] - b'0', name[1]))
    }
}

/// Satellites with their signals, in the order of the wire.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mask(Vec<(Sat, Vec<Signal>)>);

impl Mask {
    /// Whether the format has a slot for this satellite and signal.
    pub fn has_slot(sat: Sat, signal: Signal) -> bool {
        ALL.iter().any(|gnss| gnss.sends(sat) && gnss.signals().any(|one| one == signal))
    }

    /// The mask of those `cells` that have a slot.
    pub fn new(cells: &BTreeSet<(Sat, Signal)>) -> Self {
        let mut satellites = Vec::new();
        for gnss in &ALL {
            for sat in gnss.sent.clone().map(|prn| Sat::new(gnss.system, prn)) {
                let signals: Vec<_> =
                    gnss.signals().filter(|&signal| cells.contains(&(sat, signal))).collect();
                if !signals.is_empty() {
                    satellites.push((sat, signals));
                }
            }
        }
        Self(satellites)
    }

    /// Its satellites.
    pub fn satellites(&self) -> impl Iterator<Item = Sat> {
        self.0.iter().map(|one| one.0)
    }

    /// Each satellite's signals.
    pub fn cells(&self) -> impl Iterator<Item = (Sat, Signal)> {
        self.0.iter().flat_map(|(sat, signals)| signals.iter().map(|&signal| (*sat, signal)))
    }

    pub(super) fn write(&self, out: &mut Writer) {
        let members = |gnss: &Gnss| self.0.iter().filter(|one| gnss.sends(one.0)).collect();
        let groups = ALL.iter().map(|gnss| (gnss, members(gnss)));
        let groups: Vec<(_, Vec<_>)> =
            groups.filter(|(_, all): &(_, Vec<_>)| !all.is_empty()).collect();
        out.unsigned(4, groups.len() as u32);
        for (gnss, members) in groups {
            out.unsigned(4, gnss.id);
            for prn in gnss.first..gnss.first + SLOTS as u16 {
                out.flag(members.iter().any(|one| one.0.prn == prn));
            }
            let is_used = |signal: &Signal| members.iter().any(|one| one.1.contains(signal));
            for slot in 0..SIGNAL_SLOTS {
                out.flag(gnss.signals().nth(slot).as_ref().is_some_and(is_used));
            }
            let used: Vec<Signal> = gnss.signals().filter(is_used).collect();
            let has_cells = members.iter().any(|one| one.1 != used);
            out.flag(has_cells);
            for (_, signals) in members.iter().filter(|_| has_cells) {
                used.iter().for_each(|signal| out.flag(signals.contains(signal)));
            }
        }
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, CompactError> {
        let (mut satellites, unknown) = (Vec::new(), CompactError::Unsupported(1));
        for _ in 0..input.unsigned(4)? {
            let id = input.unsigned(4)?;
            let gnss = ALL.iter().find(|gnss| gnss.id == id).ok_or(unknown)?;
            let (slots, signal_slots) = (input.mask(SLOTS)?, input.mask(SIGNAL_SLOTS)?);
            let used: Option<Vec<Signal>> =
                signal_slots.into_iter().map(|slot| gnss.signals().nth(slot)).collect();
            let (used, has_cells) = (used.ok_or(unknown)?, input.flag()?);
            for slot in slots {
                let signals = match has_cells {
                    true => input.mask(used.len())?.into_iter().map(|cell| used[cell]).collect(),
                    false => used.clone(),
                };
                satellites.push((Sat::new(gnss.system, gnss.first + slot as u16), signals));
            }
        }
        Ok(Self(satellites))
    }

    /// Writes the bits by which a network picks its satellites.
    pub(super) fn write_choice(&self, out: &mut Writer, is_chosen: impl Fn(Sat) -> bool) -> Self {
        self.satellites().for_each(|sat| out.flag(is_chosen(sat)));
        Self(self.0.iter().filter(|one| is_chosen(one.0)).cloned().collect())
    }

    pub(super) fn read_choice(&self, input: &mut Reader) -> Result<Self, CompactError> {
        Ok(Self(input.mask(self.0.len())?.into_iter().map(|at| self.0[at].clone()).collect()))
    }
}

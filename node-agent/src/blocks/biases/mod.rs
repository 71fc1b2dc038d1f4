//! Code biases, phase biases and the ionosphere: the slow blocks. `docs/biases.md` gives the method.
//!
//! A station averages combinations of its own signals, and on the epochs of the [`timetable`] puts
//! what they say into its summary. Every agent then changes its copy of the network's [`Ledger`] by
//! the same sums, and the published products are a function of that ledger and the clocks.

mod code_report;
mod codes;
mod lane_report;
mod lanes;
mod levels;
mod mixing;
mod products;
mod timetable;

use std::sync::Arc;

use gratdiff_gnss::{GpsTime, Sat, System};
use gratdiff_wire::StationModel;
use gratdiff_wire::ledger::{Entry, Ledger, MAX_ENTRIES};
use gratdiff_wire::model::Track;
use gratdiff_wire::slow::SlowBlocks;
use gratdiff_wire::solution::SlowProducts;
use serde::{Deserialize, Serialize};

pub(crate) use self::codes::{dispersive_guess_m, remainder_m};
pub(crate) use self::levels::{Levels, Sample};
pub(crate) use self::mixing::mix_slow;

use self::code_report::CodeMeans;
use self::lane_report::LaneMeans;
use self::timetable::Due;
use crate::blocks::clocks::network::Network;
use crate::blocks::ionosphere::{self, Sounder};
use crate::filter::Filter;
use crate::protocol::estimator::Seat;
use gratdiff_algebra::sorted::finder;

/// A satellite that no station has seen for this long is forgotten.
const MEMORY_S: f64 = 3.0 * 86_400.0;

/// One station's part in the slow blocks.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Biases {
    ledger: Option<Arc<Ledger>>,
    /// The ledger is the network's newest, as far as the station has heard.
    #[serde(skip)]
    current: bool,
    #[serde(skip)]
    due: Due,
    /// The ledger before the last exchange, whose memory takes the next copy.
    #[serde(skip)]
    spare: Option<Arc<Ledger>>,
    lanes: LaneMeans,
    codes: CodeMeans,
    sounder: Sounder,
}

/// Whether SSR has bias messages for a satellite's system.
fn is_served(sat: Sat) -> bool {
    matches!(sat.system, System::Gps | System::Glonass | System::Galileo | System::Beidou)
}

/// Makes an entry for each of some sorted satellites that has none, while there is room.
fn enter(ledger: &mut Ledger, sats: impl Iterator<Item = Sat>) {
    let (entries, mut place) = (&mut ledger.entries, 0);
    for sat in sats.filter(|&sat| is_served(sat)) {
        place += entries[place..].iter().take_while(|entry| entry.sat < sat).count();
        if entries.get(place).is_none_or(|entry| entry.sat != sat) && entries.len() < MAX_ENTRIES {
            entries.insert(place, Entry::new(sat, ledger.time));
        }
    }
}

/// A copy of a ledger in the memory of a `spare` one, which saves two allocations for each satellite.
fn copy_into(spare: Ledger, ledger: &Ledger) -> Ledger {
    let mut lists = spare.entries.into_iter().map(|entry| (entry.codes, entry.lanes));
    let copy = |entry: &Entry| {
        let (mut codes, mut lanes) = lists.next().unwrap_or_default();
        codes.clone_from(&entry.codes);
        lanes.clone_from(&entry.lanes);
        Entry { codes, lanes, ..*entry }
    };
    Ledger {
        entries: ledger.entries.iter().map(copy).collect(),
        map: ledger.map.clone(),
        ..*ledger
    }
}

impl Biases {
    /// Whether state that was read back can be used.
    pub fn is_sound(&self) -> bool {
        self.ledger.as_ref().is_none_or(|ledger| ledger.is_sound()) && self.sounder.is_sound()
    }

    /// Refers each track's code to the clock's signals by the network's biases, in place of the
    /// first guesses.
    pub fn refer_codes(&self, model: &mut StationModel) {
        let Some(ledger) = &self.ledger else { return };
        let mut entry_of = finder(&ledger.entries, |entry| entry.sat);
        for track in &mut model.tracks {
            let change_m =
                entry_of(track.sat).first().and_then(|entry| codes::change_m(entry, track));
            track.code_m += change_m.unwrap_or(0.0);
        }
    }

    /// Begins an epoch. `model` is the station's, if its observations count.
    pub fn open(
        &mut self,
        time: GpsTime,
        seat: Seat,
        model: Option<&StationModel>,
    ) -> Option<Arc<SlowBlocks>> {
        self.due = Due::at(time, seat.interval_s);
        if self.ledger.as_ref().is_some_and(|ledger| ledger.time > time) {
            *self = Self { due: self.due, ..Self::default() };
        }
        if self.due == Due::default() {
            return None;
        }
        let standing = SlowBlocks {
            latest: self.ledger.as_ref().map(|ledger| ledger.time),
            ledger: self.ledger.clone().filter(|_| self.due.ledger).zip(Some(seat.place as u16)),
            ..SlowBlocks::default()
        };
        let Some((ledger, model)) = self.ledger.as_deref().filter(|_| self.current).zip(model)
        else {
            return Some(Arc::new(standing));
        };
        let mut blocks = standing.clone();
        if self.due.lanes {
            blocks.lanes = self.lanes.report(time, seat, ledger);
        }
        if self.due.codes {
            blocks.codes = self.codes.report(model, ledger);
        }
        if self.due.dispersive {
            blocks.dispersive = self.sounder.dispersive_term(ledger).unwrap_or_default();
        }
        if self.due.map {
            (blocks.map, blocks.map_misfit) = self.sounder.map_term(time, seat.agents, ledger);
        }
        // Peers would refuse the clocks along with it.
        if let Err(cause) = blocks.validate(time) {
            tracing::warn!(station = %model.station, %time, cause, "the station's biases start again");
            (self.lanes, self.codes, self.sounder) = Default::default();
            blocks = standing;
        }
        Some(Arc::new(blocks))
    }

    /// Takes in the tracks that fitted the network's clocks.
    pub fn absorb(&mut self, model: &StationModel, sound: &[&Track], filter: &Filter) {
        if !self.due.lanes {
            return;
        }
        let mut arcs: Vec<(&Track, GpsTime)> = Vec::with_capacity(sound.len());
        let served = sound.iter().filter(|track| is_served(track.sat));
        arcs.extend(served.filter_map(|&track| Some((track, filter.arc(track.sat)?.started))));
        self.lanes.absorb(model.time, &arcs, filter);
        self.codes.absorb(model.time, &arcs);
        self.sounder.absorb(model, &arcs);
    }

    /// Ends an epoch that had a quorum, and gives the products if they are due.
    pub fn close(&mut self, time: GpsTime, network: &Network) -> Option<Arc<SlowProducts>> {
        let (blocks, factor) = network.slow.as_ref().filter(|_| self.due != Due::default())?;
        if let Some((offered, _)) = &blocks.ledger {
            let own = self.ledger.take();
            let spare = std::mem::replace(&mut self.spare, own).and_then(Arc::into_inner);
            self.ledger = Some(Arc::new(copy_into(spare.unwrap_or_default(), offered)));
        } else if self.due.ledger && blocks.latest.is_none() {
            self.ledger = Some(Arc::default());
        }
        self.current = self.ledger.as_ref().is_some_and(|own| Some(own.time) >= blocks.latest);
        let ledger = Arc::make_mut(self.ledger.as_mut().filter(|_| self.current)?);
        ledger.entries.retain(|entry| time.seconds_since(entry.seen) < MEMORY_S);
        (ledger.time, ledger.agents) = (time, network.agents);
        if self.due.codes {
            codes::agree(ledger, &blocks.codes, *factor);
        }
        ionosphere::agree(ledger, blocks, *factor);
        if !self.due.lanes {
            return None;
        }
        enter(ledger, network.clocks.iter().map(|clock| clock.sat));
        let mut clock_of = finder(&network.clocks, |clock| clock.sat);
        for entry in &mut ledger.entries {
            let clock = clock_of(entry.sat).first();
            clock.into_iter().for_each(|clock| codes::follow(entry, clock, time));
            lanes::follow_clock(entry, clock, time);
        }
        lanes::agree(ledger, &blocks.lanes, *factor, &network.clocks);
        Some(Arc::new(products::compose(ledger, &network.clocks)))
    }
}

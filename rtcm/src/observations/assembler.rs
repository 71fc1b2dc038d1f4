//! Joins the messages of one instant.

use std::cmp::Reverse;

use gratdiff_gnss::GpsTime;

use super::ending::Ending;
use super::{Cell, Message};
use crate::clock::{Clock, Stamp};
use crate::{Counts, Loss};

/// A message up to this much in the past is late or repeated. Beyond it the stream has started over.
const LATE_S: f64 = 30.0;
/// An epoch that never ends is rid of its repeated cells when it has this many.
const COMPACT_AT_CELLS: usize = 1 << 15;

/// The cells of an epoch, sorted, each signal once.
pub(crate) struct Assembled {
    pub(super) time: GpsTime,
    pub(super) station_id: u16,
    pub(super) cells: Vec<Cell>,
}

impl Assembled {
    /// Keeps each signal from the finest message that has it.
    fn compact(&mut self) {
        self.cells.sort_by_key(|cell| (cell.sat, cell.signal, Reverse(cell.source)));
        self.cells.dedup_by_key(|cell| (cell.sat, cell.signal));
    }
}

#[derive(Default)]
pub(crate) struct Assembler {
    open: Option<Assembled>,
    latest: Option<GpsTime>,
    ending: Ending,
}

impl Assembler {
    /// The time of the latest epoch, open or ended.
    pub fn latest(&self) -> Option<GpsTime> {
        self.latest
    }

    /// Takes a message, and gives the epochs that it ends: the one before it, and its own.
    pub fn add(
        &mut self,
        message: Message,
        clock: Clock,
        counts: &mut Counts,
    ) -> [Option<Assembled>; 2] {
        let time = self.time_of(message.stamp, clock, counts);
        let behind_s = self.latest.map_or(-1.0, |latest| latest.seconds_since(time));
        let mut before = None;
        if !(0.0..=LATE_S).contains(&behind_s) {
            counts.lose(Loss::TimeReversal, u64::from(behind_s > 0.0));
            before = self.give_up(counts);
            self.ending.next_epoch();
            self.latest = Some(time);
            self.open = Some(Assembled { time, station_id: message.station_id, cells: Vec::new() });
        }
        let Some(open) = self.open.as_mut().filter(|open| open.time == time) else {
            counts.lose(Loss::LateMessage, 1);
            if behind_s == 0.0 {
                self.ending.came_after(message.number, message.more);
            }
            return [None, None];
        };
        open.cells.extend(message.cells);
        if open.cells.len() > COMPACT_AT_CELLS {
            open.compact();
        }
        let is_last = self.ending.is_last(message.number, message.more);
        [before, if is_last { self.close() } else { None }]
    }

    /// Early BeiDou firmware stamped its messages in GPS time, 14 s off the epoch they belong to.
    fn time_of(&self, stamp: Stamp, clock: Clock, counts: &mut Counts) -> GpsTime {
        if let (Stamp::BeidouWeek(ms), Some(open)) = (stamp, &self.open)
            && clock.resolve(Stamp::GpsWeek(ms)) == open.time
        {
            counts.lose(Loss::BeidouInGpsTime, 1);
            return open.time;
        }
        clock.resolve(stamp)
    }

    /// Ends the open epoch, whose last message will not come.
    pub fn give_up(&mut self, counts: &mut Counts) -> Option<Assembled> {
        self.close().inspect(|_| counts.lose(Loss::UnfinishedEpoch, 1))
    }

    fn close(&mut self) -> Option<Assembled> {
        let mut epoch = self.open.take()?;
        epoch.compact();
        Some(epoch)
    }
}

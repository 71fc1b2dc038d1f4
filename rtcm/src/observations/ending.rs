//! Tells which message is the last of its epoch.
//!
//! A flag in each message says so, but real streams get it wrong both ways: legacy messages and
//! MSM may each end the epoch, and a caster's filter may take the last message away. What the
//! earlier epochs showed corrects the flag.

use std::collections::BTreeSet;

/// Epochs that must end alike without the flag before that ending is relied on.
const HABIT_EPOCHS: u32 = 3;

/// A message's number, and how many of that number its epoch has had with it.
type Position = (u16, u32);

#[derive(Debug, Default)]
pub(super) struct Ending {
    /// The current epoch's messages.
    seen: Vec<Position>,
    last_said_more: bool,
    /// Message numbers that have claimed to be last and were not.
    premature: BTreeSet<u16>,
    /// Where the latest epochs ended without saying so, and how many did in a row.
    silent: (Position, u32),
}

impl Ending {
    /// Takes a message of the open epoch, and says whether it is the last.
    pub fn is_last(&mut self, number: u16, more: bool) -> bool {
        let before = self.seen.iter().position(|seen| seen.0 == number);
        let position =
            (number, before.map_or(0, |index| self.seen.remove(index).1).saturating_add(1));
        self.seen.push(position);
        self.last_said_more = more;
        if more {
            self.silent.0 == position && self.silent.1 >= HABIT_EPOCHS
        } else {
            !self.premature.contains(&number)
        }
    }

    /// Takes a message of an epoch that was ended. A repeated one teaches nothing about flags.
    pub fn came_after(&mut self, number: u16, more: bool) {
        self.silent = Default::default();
        if self.seen.iter().all(|seen| seen.0 != number) {
            self.premature
                .extend(self.seen.last().filter(|_| !self.last_said_more).map(|last| last.0));
            self.is_last(number, more);
        }
    }

    /// Learns from the epoch that is now known to be over.
    pub fn next_epoch(&mut self) {
        match self.seen.last() {
            Some(&last) if self.last_said_more => {
                let before = if self.silent.0 == last { self.silent.1 } else { 0 };
                self.silent = (last, before.saturating_add(1));
            }
            Some(last) => {
                self.premature.remove(&last.0);
                self.silent = Default::default();
            }
            None => {}
        }
        self.seen.clear();
    }
}

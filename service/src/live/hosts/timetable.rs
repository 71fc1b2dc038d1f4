//! When a card is sent: seldom, but at once when it changes or is asked for.

use std::time::Duration;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::card::{self, Card};

/// The gap between the cards of a process that has a twin, and between the repeats of a changed one.
const SHORT_GAP: Duration = Duration::from_secs(1);
const REPEATS: u8 = 2;

/// The gap when cards are asked for. It bounds what a row of restarts can cost.
pub fn answer_gap(stations: usize) -> Duration {
    card::period(stations) / 10
}

/// One card's sending, since its connection was made.
pub struct Timetable {
    /// The last card, less what changes at every epoch, and when it went.
    sent: Option<(Card, Duration)>,
    repeats: u8,
    /// How many more cards ask for the others'.
    asks: u8,
    /// The gap that the last askers can wait.
    asked: Option<Duration>,
}

impl Timetable {
    pub fn new() -> Self {
        Self { sent: None, repeats: 0, asks: 1 + REPEATS, asked: None }
    }

    pub fn ask(&mut self, gap: Duration) {
        self.asked = Some(self.asked.map_or(gap, |asked| asked.min(gap)));
    }

    /// The card to send now, if any.
    pub fn due(
        &mut self,
        card: &Card,
        has_twin: bool,
        period: Duration,
        now: Duration,
    ) -> Option<Card> {
        let mut lasting = card.clone();
        lasting.dead.iter_mut().for_each(|dead| dead.0 = GpsTime::default());
        let usual = if has_twin || self.repeats > 0 { SHORT_GAP } else { period };
        match &self.sent {
            Some((sent, at)) if *sent == lasting => {
                if now < *at + self.asked.map_or(usual, |gap| gap.min(usual)) {
                    return None;
                }
                self.repeats = self.repeats.saturating_sub(1);
            }
            _ => self.repeats = REPEATS,
        }
        let asking = self.asks > 0;
        (self.sent, self.asks, self.asked) =
            (Some((lasting, now)), self.asks.saturating_sub(1), None);
        Some(Card { asking, ..card.clone() })
    }
}

//! Shares broadcast ephemerides over the bus.
//!
//! A [`Herald`] announces what its stream brings, once, and again when anyone asks. A process asks
//! when it connects; a broadcaster also asks now and then, which mends any loss for everyone.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::Sat;
use gratdiff_gnss::ephemeris::{Ephemeris, NavMessage};
use gratdiff_gnss::orbit::Voter;
use gratdiff_rtcm::{ephemeris, frame};
use gratdiff_wire::EphemerisNews;
use gratdiff_wire::news::{EphemerisRecord, MAX_RECORDS, ask_interval};
use gratdiff_wire::port::{Inbox, Port};
use gratdiff_wire::subject::Sender;
use metrics::counter;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

use super::{Context, Role, lock};

/// An ephemeris is kept until one this much newer has come, and so is the one before it.
/// Corrections name it for a while, and a change of orbit needs it while it is worked off.
const KEPT_S: f64 = 3600.0;
const MAX_PER_SATELLITE: usize = 8;
const SHORTEST_ANSWER_GAP: Duration = Duration::from_secs(1);
const CONNECTION_CHECK: Duration = Duration::from_millis(100);

fn count(outcome: &'static str) {
    counter!("gratdiff_ephemerides_total", "outcome" => outcome).increment(1);
}

pub(super) fn decode(record: &EphemerisRecord) -> Option<Ephemeris> {
    let frame = frame::frames(&record.frame).next()?;
    let decoded =
        ephemeris::decode(&frame, record.reference_time).filter(Ephemeris::is_plausible)?;
    Some(Ephemeris { transmitted: record.transmitted, ..decoded })
}

fn shelve(context: &Context, sender: &Sender, record: &EphemerisRecord) {
    let Some(copy) = decode(record) else { return count("refused") };
    // The configured stream has the last word on a satellite's health; stations vote on it.
    let voter = match sender {
        Sender::Station(name) => Voter::Station(name.clone()),
        Sender::Broadcaster(name) => Voter::Ruling(name.clone()),
    };
    context.shelf.change(|products| {
        if products.ephemerides.insert_from(voter, copy) {
            count("accepted");
        }
    });
}

/// Announces the ephemerides of one stream.
pub struct Herald {
    context: Arc<Context>,
    port: Port,
    heard: BTreeMap<(Sat, NavMessage), Vec<(Ephemeris, EphemerisRecord)>>,
    unannounced: Vec<EphemerisRecord>,
    asked: watch::Receiver<()>,
    quiet_until: Instant,
}

impl Herald {
    pub fn new(context: Arc<Context>, port: Port) -> Self {
        let (asked, quiet_until) = (context.library.asked.subscribe(), Instant::now());
        Self { context, port, heard: BTreeMap::new(), unannounced: Vec::new(), asked, quiet_until }
    }

    /// Takes each copy that the stream brings. Most are repeats.
    pub fn hear(&mut self, mut copy: Ephemeris) {
        let clock = &self.context.clock;
        if matches!(self.port.sender(), Sender::Broadcaster(_)) {
            *lock(&self.context.library.from_stream) = clock.elapsed();
        }
        let transmitted = copy.transmitted.take().or_else(|| clock.is_live().then(|| clock.now()));
        let known = self.heard.entry((copy.sat, copy.message)).or_default();
        if known.iter().any(|(known, _)| *known == copy) {
            return;
        }
        let Ok(frame) = ephemeris::encode(&copy) else { return count("refused") };
        let record = EphemerisRecord { reference_time: copy.reference_time, transmitted, frame };
        shelve(&self.context, self.port.sender(), &record);
        known.retain(|(known, _)| known.reference_time != copy.reference_time);
        let age_s = |old: &Ephemeris| copy.reference_time.seconds_since(old.reference_time);
        let recent = known.iter().take_while(|(old, _)| age_s(old) <= KEPT_S).count();
        known.truncate((recent + 1).min(MAX_PER_SATELLITE - 1));
        known.insert(0, (copy, record.clone()));
        self.unannounced.push(record);
    }

    /// Publishes what was heard since the last call.
    pub fn announce(&mut self) {
        let records = std::mem::take(&mut self.unannounced);
        for records in records.chunks(MAX_RECORDS).filter(|_| self.context.uses_nats()) {
            publish(&mut self.port, false, records.to_vec());
        }
    }

    /// Waits until someone asks, and answers. Cancelling the call loses nothing.
    pub async fn answer(&mut self) {
        if Instant::now() < self.quiet_until {
            sleep_until(self.quiet_until).await;
        }
        // The sender lives in the context, which outlives this.
        let _ = self.asked.changed().await;
        self.quiet_until = Instant::now() + SHORTEST_ANSWER_GAP;
        self.unannounced = self.heard.values().flatten().map(|heard| heard.1.clone()).collect();
        self.announce();
    }
}

fn publish(port: &mut Port, asking: bool, records: Vec<EphemerisRecord>) {
    let sender = port.sender().name().clone();
    // So few frames are far below the limit on a message's size.
    let _ = port.publish(&EphemerisNews { sender, asking, records });
}

/// Takes in the ephemerides of other processes, and asks for them. It runs until it is dropped.
pub async fn listen(context: Arc<Context>, mut port: Port, mut inbox: Inbox<EphemerisNews>) {
    let mut asked_at: Option<Instant> = None;
    let mut answered = BTreeSet::new();
    let mut checks = tokio::time::interval(CONNECTION_CHECK);
    loop {
        let received = tokio::select! {
            Some(received) = inbox.next() => received,
            _ = checks.tick() => {
                let again = context.plan.has(Role::Broadcast) || context.shelf.products().ephemerides.is_empty();
                let interval = ask_interval(answered.len());
                if !port.bus().is_connected() {
                    asked_at = None;
                } else if asked_at.is_none_or(|at| again && at.elapsed() >= interval) {
                    answered.clear();
                    asked_at = Some(Instant::now());
                    publish(&mut port, true, Vec::new());
                }
                continue;
            }
        };
        let sender = received.from.clone();
        let Some(news) = context.status.accept(received, &context.clock) else { continue };
        if news.asking {
            context.library.asked.send_replace(());
        }
        let from_stations = context.plan.config.products.ephemerides_from_stations;
        if !matches!(&sender, Sender::Station(name) if !from_stations || !context.is_member(name)) {
            answered.extend(news.records.first().map(|_| sender.clone()));
            news.records.iter().for_each(|record| shelve(&context, &sender, record));
        }
    }
}

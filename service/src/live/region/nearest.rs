//! `NEAREST`: each client gets the stream of the nearest sound station that this process reads.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use gratdiff_gnss::{StationName, Vec3};
use gratdiff_rtcm::frame::{Frame, Framer};

use super::client::{self, Client};
use crate::live::{Context, is_fresh, lock};

const TICK: Duration = Duration::from_secs(1);
/// A change of station costs the rover its fix, so it stays with one that is nearly as near,
const STICKY_M: f64 = 2000.0;
/// and with one that has only just stopped contributing.
const DOUBT_PATIENCE: Duration = Duration::from_secs(10);
/// What a station says of itself every few seconds. A rover needs it before the first observation.
const DESCRIPTIONS: [u16; 6] = [1005, 1006, 1007, 1008, 1033, 1230];
const WAITING: &str =
    "No station is ready to be relayed. The stream goes on by itself when one is.";

/// The stations' streams, and who listens to each.
#[derive(Default)]
pub struct Relays(Mutex<State>);

#[derive(Default)]
struct State {
    stations: BTreeMap<StationName, Relay>,
    waiting: Vec<Client>,
}

#[derive(Default)]
struct Relay {
    framer: Framer,
    station_id: Option<u16>,
    description: BTreeMap<u16, Frame>,
    /// Its place, while its stream flows and it contributes.
    sound_m: Option<Vec3>,
    /// The same, and when that last held, unless its stream has stopped.
    last_sound: Option<(Vec3, Instant)>,
    listeners: Vec<Listener>,
}

struct Listener {
    client: Client,
    /// Many stations call themselves 0, and a rover knows a new base by a new ID.
    alias: Option<u16>,
}

impl Listener {
    fn send<'a>(&self, frames: impl Iterator<Item = &'a Frame>) {
        let mut bytes = Vec::new();
        for frame in frames {
            let renamed = self.alias.map(|id| frame.with_station_id(id));
            bytes.extend_from_slice(renamed.as_ref().unwrap_or(frame).bytes());
        }
        self.client.stream.send(bytes);
    }
}

impl Relay {
    fn attach(&mut self, mut client: Client) {
        let own = self.station_id.unwrap_or(0);
        let alias = (client.station_id == Some(own)).then_some((own + 1) % 4096);
        client.station_id = alias.or(Some(own));
        let listener = Listener { client, alias };
        listener.send(self.description.values());
        self.listeners.push(listener);
    }
}

impl State {
    fn nearest(&self, at_m: &Vec3) -> Option<(&StationName, f64)> {
        let sound = self.stations.iter().filter_map(|(name, relay)| Some((name, relay.sound_m?)));
        sound
            .map(|(name, place_m)| (name, (place_m - at_m).norm()))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn place(&mut self, context: &Context, mut client: Client, now: Instant) {
        let limit_km = context.plan.config.virtual_base.max_distance_km;
        let nearest = self.nearest(&client::position_m(&client.stream.position(), 0.0));
        let chosen = nearest.filter(|found| client.is_within(found.1, limit_km, now));
        match chosen.map(|found| found.0.clone()).and_then(|name| self.stations.get_mut(&name)) {
            Some(relay) => relay.attach(client),
            None => {
                client.tell(context.clock.now(), WAITING);
                self.waiting.push(client);
            }
        }
    }

    fn keeps(&self, relay: &StationName, client: &mut Client, limit_km: f64, now: Instant) -> bool {
        let lately = self.stations[relay].last_sound.filter(|last| now - last.1 < DOUBT_PATIENCE);
        let Some((place_m, _)) = lately else { return false };
        let at_m = client::position_m(&client.stream.position(), 0.0);
        let own_m = (place_m - at_m).norm();
        let best_m = self.nearest(&at_m).map_or(own_m, |found| found.1.min(own_m));
        // One that is too far from all keeps its station until it is refused.
        !client.is_within(best_m, limit_km, now) || own_m <= best_m + STICKY_M
    }
}

impl Relays {
    /// Passes on the whole frames among the next bytes of a station's stream.
    pub fn push(&self, station: &StationName, bytes: &[u8]) {
        let mut state = lock(&self.0);
        let relay = state.stations.entry(station.clone()).or_default();
        relay.framer.push(bytes);
        let frames: Vec<_> = std::iter::from_fn(|| relay.framer.next_frame()).collect();
        for frame in &frames {
            relay.station_id = frame.station_id().or(relay.station_id);
            if DESCRIPTIONS.contains(&frame.number()) {
                relay.description.insert(frame.number(), frame.clone());
            }
        }
        relay.listeners.iter().for_each(|listener| listener.send(frames.iter()));
    }

    /// Forgets what a station said on an earlier connection: it may have been set up anew.
    pub fn restart(&self, station: &StationName) {
        if let Some(relay) = lock(&self.0).stations.get_mut(station) {
            (relay.framer, relay.description) = Default::default();
        }
    }

    pub(super) fn distance_m(&self, at_m: &Vec3) -> Option<f64> {
        lock(&self.0).nearest(at_m).map(|found| found.1)
    }

    pub(super) fn add(&self, context: &Context, client: Client) {
        lock(&self.0).place(context, client, Instant::now());
    }

    /// Judges the stations anew, and moves the clients that now have a better one.
    fn review(&self, context: &Context, now: Instant) {
        let names: Vec<_> = lock(&self.0).stations.keys().cloned().collect();
        let snapshot = context.status.snapshot();
        let judged = names.iter().map(|name| {
            let latest = snapshot.stations.get(name).and_then(|known| known.solution.as_ref());
            let solution = latest.filter(|last| is_fresh(context, last.1)).map(|last| &last.0);
            context.status.with_activity(|all| {
                let local = solution.and_then(|latest| all.observed(latest).local.as_ref());
                let place_m =
                    local.filter(|local| local.contributing).map(|local| local.position_m);
                (all.streams.get(name).is_some_and(|log| log.flows(now)), place_m)
            })
        });
        let (judged, mut state): (Vec<_>, _) = (judged.collect(), lock(&self.0));
        for (name, (flows, place_m)) in names.iter().zip(judged) {
            let relay = state.stations.entry(name.clone()).or_default();
            relay.sound_m = place_m.filter(|_| flows);
            relay.last_sound =
                place_m.map(|at_m| (at_m, now)).or(relay.last_sound).filter(|_| flows);
        }
        let limit_km = context.plan.config.virtual_base.max_distance_km;
        let mut unplaced = std::mem::take(&mut state.waiting);
        for name in &names {
            let relay = state.stations.entry(name.clone()).or_default();
            let mut listeners = std::mem::take(&mut relay.listeners);
            let leaves = |one: &mut Listener| {
                one.client.stream.is_gone() || !state.keeps(name, &mut one.client, limit_km, now)
            };
            unplaced.extend(listeners.extract_if(.., leaves).map(|listener| listener.client));
            state.stations.entry(name.clone()).or_default().listeners = listeners;
        }
        state.stations.retain(|name, relay| context.is_member(name) || !relay.listeners.is_empty());
        for client in unplaced.into_iter().filter(|client| !client.stream.is_gone()) {
            state.place(context, client, now);
        }
    }
}

pub async fn keep_relaying(context: Arc<Context>) {
    loop {
        tokio::time::sleep(TICK).await;
        context.region.relays.review(&context, Instant::now());
    }
}

#[cfg(test)]
mod tests;

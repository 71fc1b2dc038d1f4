//! One sender's place on the bus: typed messages out and in, checked and counted.

mod atmospheres;
mod blocks;
mod hosts;

use std::collections::HashMap;
use std::marker::PhantomData;

use bytes::Bytes;
use gratdiff_gnss::StationName;
use metrics::{Counter, counter};

pub use self::atmospheres::AtmosphereInbox;
pub use self::blocks::BlockInbox;
pub use self::hosts::TopicInbox;
use crate::Message;
use crate::atmosphere::SITE_TOPIC;
use crate::bus::{Bus, BusError, Delivery, Subscription};
use crate::codec::{Kind, Refusal};
use crate::lean;
use crate::subject::{Sender, Subjects, round_topic};

/// The most peers whose subjects and counters are kept. Past it the cache starts again.
const MAX_LINKS: usize = 16_384;

/// Publishes as one sender.
#[derive(Clone)]
pub struct Port {
    bus: Bus,
    subjects: Subjects,
    sender: Sender,
    links: HashMap<(&'static str, Option<StationName>), (String, Traffic)>,
}

/// The counters of one direction of one link.
#[derive(Clone)]
struct Traffic {
    messages: Counter,
    bytes: Counter,
}

impl Traffic {
    fn new(direction: &'static str, kind: &'static str, name: &StationName, peer: &str) -> Self {
        let labels = [
            ("direction", direction.to_owned()),
            ("kind", kind.to_owned()),
            ("name", name.to_string()),
            ("peer", peer.to_owned()),
        ];
        Self {
            messages: counter!("gratdiff_link_messages_total", &labels),
            bytes: counter!("gratdiff_link_bytes_total", &labels),
        }
    }

    fn count(&self, bytes: usize) {
        self.messages.increment(1);
        self.bytes.increment(bytes as u64);
    }
}

impl Port {
    /// The port of `sender` in the network that `subjects` names.
    pub fn new(bus: Bus, subjects: Subjects, sender: Sender) -> Self {
        Self { bus, subjects, sender, links: HashMap::new() }
    }

    /// The bus underneath.
    pub fn bus(&self) -> &Bus {
        &self.bus
    }

    /// Who publishes here.
    pub fn sender(&self) -> &Sender {
        &self.sender
    }

    /// Publishes a message for whoever listens.
    pub fn publish<M: Message>(&mut self, message: &M) -> Result<(), Refusal> {
        self.transmit(M::KIND.label(), None, message.to_bytes()?);
        Ok(())
    }

    /// Sends a round to each of `receivers` and to nobody else. It is encoded once.
    pub fn send<M: Message>(
        &mut self,
        receivers: &[StationName],
        round: &M,
    ) -> Result<(), Refusal> {
        let bytes = round.to_bytes()?;
        receivers.iter().for_each(|to| self.transmit(M::KIND.label(), Some(to), bytes.clone()));
        Ok(())
    }

    /// Publishes bytes that have a format of their own, such as RTCM.
    pub fn publish_bytes(&self, topic: &str, bytes: Bytes) {
        self.bus.publish(&self.subjects.of(&self.sender, topic), bytes);
    }

    fn transmit(&mut self, kind: &'static str, to: Option<&StationName>, bytes: Bytes) {
        if self.links.len() > MAX_LINKS {
            self.links.clear();
        }
        let (subject, traffic) = self.links.entry((kind, to.cloned())).or_insert_with(|| {
            let topic = to.map_or_else(|| kind.to_owned(), round_topic);
            let peer = to.map_or("", StationName::as_str);
            let traffic = Traffic::new("sent", kind, self.sender.name(), peer);
            (self.subjects.of(&self.sender, &topic), traffic)
        });
        let length = bytes.len();
        if self.bus.publish(subject, bytes) {
            traffic.count(length);
        }
    }

    /// Subscribes to the messages of one kind that concern this sender: its own station's models,
    /// the rounds sent to it, or everyone's solutions or ephemerides.
    pub async fn inbox<M: Message>(&self) -> Result<Inbox<M>, BusError> {
        let (name, topic) = (self.sender.name(), M::KIND.label());
        let filter = match M::KIND {
            Kind::Model => self.subjects.of(&self.sender, topic),
            Kind::Round => self.subjects.of_any_station(&round_topic(name)),
            Kind::Solution => self.subjects.of_any_station(topic),
            Kind::Ephemerides => self.subjects.of_anyone(topic),
        };
        let origins = Origins::new(topic, name);
        Ok(Inbox { subscription: self.bus.subscribe(&filter).await?, origins, _of: PhantomData })
    }
}

/// Messages of one kind, each from the sender whose subject it came on.
pub struct Inbox<M> {
    subscription: Subscription,
    origins: Origins,
    _of: PhantomData<fn() -> M>,
}

/// What came, and on whose subject.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Received<M> {
    pub from: Sender,
    pub message: Result<M, Refusal>,
}

impl<M: Message> Inbox<M> {
    /// The next message; `None` once the bus is gone. Cancelling the call loses nothing.
    pub async fn next(&mut self) -> Option<Received<M>> {
        self.origins.next(&mut self.subscription, M::from_bytes, M::sender).await
    }
}

struct Origins {
    kind: &'static str,
    receiver: StationName,
    known: HashMap<String, (Sender, Traffic)>,
}

impl Origins {
    fn new(kind: &'static str, receiver: &StationName) -> Self {
        Self { kind, receiver: receiver.clone(), known: HashMap::new() }
    }

    async fn next<M>(
        &mut self,
        subscription: &mut Subscription,
        decode: fn(&[u8]) -> Result<M, Refusal>,
        sender: fn(&M) -> &StationName,
    ) -> Option<Received<M>> {
        loop {
            let delivery = subscription.next().await?;
            let Some(from) = self.count(&delivery) else { continue };
            let message = decode(&delivery.payload).and_then(|message| {
                let claimed = sender(&message);
                if claimed != from.name() {
                    return Err(Refusal::WrongSender(claimed.to_string()));
                }
                Ok(message)
            });
            if let Err(refusal) = &message {
                count_refusal(self.kind, refusal.label());
            }
            return Some(Received { from, message });
        }
    }

    fn count(&mut self, delivery: &Delivery) -> Option<Sender> {
        if let Some((sender, traffic)) = self.known.get(delivery.subject.as_str()) {
            traffic.count(delivery.payload.len());
            return Some(sender.clone());
        }
        let Some(sender) = Sender::of(&delivery.subject) else {
            count_refusal(self.kind, "bad_subject");
            return None;
        };
        // Everyone hears everyone's ephemerides, sites and cards, which would make a series for each pair.
        let to_all =
            [Kind::Ephemerides.label(), SITE_TOPIC, crate::card::TOPIC].contains(&self.kind);
        // So would the speakers of a block, who take turns.
        let to_all = to_all || lean::is_later_round(&delivery.subject);
        let named = !to_all && self.known.len() < MAX_LINKS;
        let peer = if named { sender.name().as_str() } else { "" };
        let traffic = Traffic::new("received", self.kind, &self.receiver, peer);
        traffic.count(delivery.payload.len());
        if self.known.len() < MAX_LINKS {
            self.known.insert(delivery.subject.to_string(), (sender.clone(), traffic));
        }
        Some(sender)
    }
}

fn count_refusal(kind: &'static str, reason: &'static str) {
    counter!("gratdiff_messages_refused_total", "kind" => kind, "reason" => reason).increment(1);
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::{GpsTime, Vec3};

    use super::*;
    use crate::{EphemerisNews, StationModel};

    fn port(bus: &Bus, network: &str, name: &str) -> Port {
        Port::new(bus.clone(), Subjects::new(network), Sender::Station(name.parse().unwrap()))
    }

    fn news(sender: &str) -> EphemerisNews {
        EphemerisNews { sender: sender.parse().unwrap(), asking: true, records: Vec::new() }
    }

    #[tokio::test]
    async fn a_message_counts_only_for_the_station_whose_subject_it_came_on() {
        let bus = Bus::in_process();
        let mut inbox = port(&bus, "net", "C").inbox::<EphemerisNews>().await.unwrap();
        port(&bus, "other", "A").publish(&news("A")).unwrap();
        port(&bus, "net", "A").publish(&news("B")).unwrap();
        port(&bus, "net", "B").publish(&news("B")).unwrap();
        let forged = inbox.next().await.unwrap();
        assert_eq!(forged.from.name().as_str(), "A");
        assert_eq!(forged.message, Err(Refusal::WrongSender("B".into())));
        assert_eq!(inbox.next().await.unwrap().message, Ok(news("B")));
    }

    #[tokio::test]
    async fn an_agent_gets_its_own_models_only_and_no_nan() {
        let bus = Bus::in_process();
        let model = |station: &str, zenith_delay_m| StationModel {
            station: station.parse().unwrap(),
            time: GpsTime::default(),
            orbit_id: 1,
            position_m: Vec3::zeros(),
            position_known: true,
            zenith_delay_m,
            tracks: Vec::new(),
            faults: Vec::new(),
        };
        let mut inbox = port(&bus, "net", "A").inbox::<StationModel>().await.unwrap();
        for (station, zenith_delay_m) in [("B", 2.1), ("A", f64::NAN), ("A", 2.3)] {
            port(&bus, "net", station).publish(&model(station, zenith_delay_m)).unwrap();
        }
        assert_eq!(inbox.next().await.unwrap().message.unwrap_err().label(), "invalid");
        assert_eq!(inbox.next().await.unwrap().message, Ok(model("A", 2.3)));
    }
}

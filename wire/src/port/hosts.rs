//! Cards and reports on the bus, and the solutions of one station.

use gratdiff_gnss::StationName;

use super::{Origins, Port, Received};
use crate::bus::{BusError, Subscription};
use crate::card::{self, Card};
use crate::codec::{Kind, Refusal};
use crate::subject::Sender;
use crate::{Message, Solution, report};

type Decode<M> = fn(&[u8]) -> Result<M, Refusal>;

/// The messages of one topic, each from the sender whose subject it came on.
pub struct TopicInbox<M> {
    subscription: Subscription,
    origins: Origins,
    decode: Decode<M>,
    sender: fn(&M) -> &StationName,
}

impl Port {
    /// Publishes a card.
    pub fn publish_card(&mut self, card: &Card) -> Result<(), Refusal> {
        self.transmit(card::TOPIC, None, card.to_bytes()?);
        Ok(())
    }

    /// Publishes the report of a solution.
    pub fn publish_report(&mut self, solution: &Solution) -> Result<(), Refusal> {
        self.transmit(report::TOPIC, None, report::to_bytes(solution)?);
        Ok(())
    }

    /// Subscribes to everyone's cards.
    pub async fn cards(&self) -> Result<TopicInbox<Card>, BusError> {
        let filter = self.subjects.of_anyone(card::TOPIC);
        self.topic(&filter, card::TOPIC, Card::from_bytes, |card| &card.sender).await
    }

    /// Subscribes to every station's reports.
    pub async fn reports(&self) -> Result<TopicInbox<Solution>, BusError> {
        let filter = self.subjects.of_any_station(report::TOPIC);
        self.topic(&filter, report::TOPIC, report::from_bytes, Solution::sender).await
    }

    /// Subscribes to the solutions of one station, or of all.
    pub async fn solutions(
        &self,
        of: Option<&StationName>,
    ) -> Result<TopicInbox<Solution>, BusError> {
        let topic = Kind::Solution.label();
        let filter = match of {
            Some(station) => self.subjects.of(&Sender::Station(station.clone()), topic),
            None => self.subjects.of_any_station(topic),
        };
        self.topic(&filter, topic, Solution::from_bytes, Solution::sender).await
    }

    async fn topic<M>(
        &self,
        filter: &str,
        kind: &'static str,
        decode: Decode<M>,
        sender: fn(&M) -> &StationName,
    ) -> Result<TopicInbox<M>, BusError> {
        let origins = Origins::new(kind, self.sender.name());
        Ok(TopicInbox { subscription: self.bus.subscribe(filter).await?, origins, decode, sender })
    }
}

impl<M> TopicInbox<M> {
    /// The next message; `None` once the bus is gone. Cancelling the call loses nothing.
    pub async fn next(&mut self) -> Option<Received<M>> {
        self.origins.next(&mut self.subscription, self.decode, self.sender).await
    }
}

//! Lean rounds on the bus: one publication on the topic of the sender's block reaches all its receivers.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use gratdiff_gnss::StationName;

use super::{Origins, Port, Received, Traffic};
use crate::bus::{BusError, Subscription};
use crate::codec::{Kind, Refusal};
use crate::lean::{Block, TOPIC};
use crate::{Message, Round};

/// What the members of some blocks publish, each from the station whose subject it came on.
pub struct BlockInbox {
    port: Port,
    subscriptions: BTreeMap<Block, Subscription>,
    origins: Origins,
}

impl Port {
    /// Publishes a round on its block's topic if it has one, and else sends it to each of `receivers`.
    pub fn send_round(&mut self, receivers: &[StationName], round: &Round) -> Result<(), Refusal> {
        let Some(block) = round.lean().and_then(|lean| lean.block) else {
            return self.send(receivers, round);
        };
        let bytes = round.to_bytes()?;
        let length = bytes.len();
        let name = self.sender.name();
        let new = || (String::new(), Traffic::new("sent", Kind::Round.label(), name, ""));
        let (_, traffic) = self.links.entry((TOPIC, None)).or_insert_with(new);
        if self.bus.publish(&self.subjects.of(&self.sender, &block.topic()), bytes) {
            traffic.count(length);
        }
        Ok(())
    }

    /// An inbox that follows no block yet.
    pub fn blocks(&self) -> BlockInbox {
        let origins = Origins::new(Kind::Round.label(), self.sender.name());
        BlockInbox { port: self.clone(), subscriptions: BTreeMap::new(), origins }
    }
}

impl BlockInbox {
    /// Subscribes to these blocks, and to no others.
    pub async fn follow(&mut self, blocks: &[Block]) -> Result<(), BusError> {
        self.subscriptions.retain(|block, _| blocks.contains(block));
        for &block in blocks {
            if !self.subscriptions.contains_key(&block) {
                let filter = self.port.subjects.of_any_station(&block.topic());
                self.subscriptions.insert(block, self.port.bus.subscribe(&filter).await?);
            }
        }
        Ok(())
    }

    /// Whether the server's permissions keep blocks from this connection.
    pub fn is_denied(&self) -> bool {
        let start = self.port.subjects.of_any_station(TOPIC);
        self.port.bus.denied_subscriptions().iter().any(|filter| filter.starts_with(&start))
    }

    /// The next message. Cancelling the call loses nothing.
    pub async fn next(&mut self) -> Received<Round> {
        let Self { subscriptions, origins, .. } = self;
        poll_fn(|task| {
            let ready = subscriptions.values_mut().find_map(|subscription| {
                match pin!(origins.next(subscription, Round::from_bytes, Round::sender)).poll(task)
                {
                    Poll::Ready(received) => received,
                    Poll::Pending => None,
                }
            });
            ready.map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }
}

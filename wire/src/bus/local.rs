//! The in-process bus.

use std::collections::{BTreeSet, HashMap};
use std::sync::{PoisonError, RwLock};

use bytes::Bytes;
use tokio::sync::mpsc::{self, error::TrySendError};

use super::{Delivery, QUEUE_MESSAGES, count_drop};
use crate::subject::ANY;

#[derive(Default)]
pub(super) struct Router(RwLock<Routes>);

/// A message costs one look-up per shape of filter, however many subscribers there are.
#[derive(Default)]
struct Routes {
    /// For each shape, which of its tokens are wildcards.
    shapes: BTreeSet<Vec<bool>>,
    queues: HashMap<String, Vec<mpsc::Sender<Delivery>>>,
}

impl Router {
    pub fn subscribe(&self, filter: &str) -> mpsc::Receiver<Delivery> {
        let (sender, receiver) = mpsc::channel(QUEUE_MESSAGES);
        let mut routes = self.0.write().unwrap_or_else(PoisonError::into_inner);
        routes.shapes.insert(filter.split('.').map(|token| token == ANY).collect());
        let queues = routes.queues.entry(filter.to_owned()).or_default();
        queues.retain(|queue| !queue.is_closed());
        queues.push(sender);
        receiver
    }

    pub fn publish(&self, subject: &str, payload: &Bytes) -> bool {
        let routes = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let tokens: Vec<&str> = subject.split('.').collect();
        let mut reached_all = true;
        for shape in routes.shapes.iter().filter(|shape| shape.len() == tokens.len()) {
            let filter: Vec<&str> = tokens
                .iter()
                .zip(shape)
                .map(|(token, &any)| if any { ANY } else { token })
                .collect();
            for queue in routes.queues.get(&filter.join(".")).into_iter().flatten() {
                let delivery = Delivery { subject: subject.into(), payload: payload.clone() };
                if let Err(TrySendError::Full(_)) = queue.try_send(delivery) {
                    count_drop("slow_receiver");
                    reached_all = false;
                }
            }
        }
        reached_all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_reaches_the_matching_filters_once() {
        let router = Router::default();
        let mut queues = ["a.b.c", "a.*.c", "*.*.c", "a.*.d", "a.*"].map(|f| router.subscribe(f));
        assert!(router.publish("a.b.c", &Bytes::new()));
        assert_eq!(queues.each_ref().map(|queue| queue.len()), [1, 1, 1, 0, 0]);
        assert_eq!(queues[1].try_recv().unwrap().subject.as_str(), "a.b.c");
    }

    #[test]
    fn a_stalled_receiver_loses_messages_and_the_others_do_not() {
        let router = Router::default();
        let (stalled, mut reading) = (router.subscribe("a"), router.subscribe("a"));
        for sent in 0..QUEUE_MESSAGES + 10 {
            assert_eq!(router.publish("a", &Bytes::new()), sent < QUEUE_MESSAGES);
            assert!(reading.try_recv().is_ok());
        }
        assert_eq!(stalled.len(), QUEUE_MESSAGES);
    }
}

//! The shell around a station's atmosphere: its own goes out, and its neighbours' come in.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::sync::Arc;
use std::task::Poll;

use futures_util::stream::{BoxStream, StreamExt, unfold};
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_node_agent::AtmosphereEstimator;
use gratdiff_wire::atmosphere::Atmosphere;
use gratdiff_wire::port::{AtmosphereInbox, Port, Received};
use gratdiff_wire::{Solution, StationModel};
use tracing::error;

use crate::live::Context;

const SITE_INTERVAL_S: f64 = 30.0;

type Incoming = BoxStream<'static, Received<Atmosphere>>;

fn incoming(inbox: AtmosphereInbox) -> Incoming {
    unfold(inbox, |mut inbox| async move { Some((inbox.next().await?, inbox)) }).fuse().boxed()
}

pub struct Exchange {
    context: Arc<Context>,
    estimator: AtmosphereEstimator,
    port: Port,
    sites: Incoming,
    neighbours: BTreeMap<StationName, Incoming>,
    announced: Option<GpsTime>,
}

impl Exchange {
    /// `None` if the network makes no virtual base.
    pub async fn open(context: &Arc<Context>, port: &Port) -> anyhow::Result<Option<Self>> {
        if !context.plan.config.virtual_base.enabled {
            return Ok(None);
        }
        Ok(Some(Self {
            sites: incoming(port.sites().await?),
            context: context.clone(),
            estimator: AtmosphereEstimator::new(port.sender().name().clone()),
            port: port.clone(),
            neighbours: BTreeMap::new(),
            announced: None,
        }))
    }

    /// Call it before the epoch's rounds, so that the atmosphere is there when the epoch closes.
    pub fn on_model(&mut self, model: &StationModel) {
        let Some(atmosphere) = self.estimator.on_model(model) else { return };
        self.publish(&atmosphere);
        if self.announced.is_none_or(|at| model.time.seconds_since(at).abs() >= SITE_INTERVAL_S) {
            self.announced = Some(model.time);
            self.publish(&atmosphere.site());
        }
    }

    pub fn on_solution(&mut self, solution: &Solution) {
        self.estimator.on_solution(solution);
    }

    fn publish(&mut self, atmosphere: &Atmosphere) {
        if let Err(cause) = self.port.publish_atmosphere(atmosphere) {
            error!(station = atmosphere.station.as_str(), "cannot send the atmosphere: {cause}");
        }
    }

    /// Takes in the next site or atmosphere. Cancelling the call loses nothing.
    pub async fn hear(&mut self) {
        let received = poll_fn(|task| {
            let mut all = self.neighbours.values_mut().chain([&mut self.sites]);
            let next = all.find_map(|inbox| match inbox.poll_next_unpin(task) {
                Poll::Ready(received) => received,
                Poll::Pending => None,
            });
            next.map_or(Poll::Pending, Poll::Ready)
        });
        if let Some(theirs) = self.context.accept_atmosphere(received.await) {
            self.estimator.on_neighbour(theirs);
        }
    }

    /// Subscribes to the neighbours that the estimator has chosen, and to no others.
    pub async fn follow_neighbours(&mut self) {
        let wanted = self.estimator.neighbours();
        self.neighbours.retain(|name, _| wanted.contains(name));
        for name in wanted {
            // Without a connection a subscription could wait, and the agent with it.
            if !self.neighbours.contains_key(name)
                && self.port.bus().is_connected()
                && let Ok(inbox) = self.port.atmospheres(Some(name)).await
            {
                self.neighbours.insert(name.clone(), incoming(inbox));
            }
        }
    }
}

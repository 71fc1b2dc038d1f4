//! Atmospheres on the bus. They are no [`Message`](crate::Message), whose kinds are closed.

use gratdiff_gnss::StationName;

use super::{Origins, Port, Received};
use crate::atmosphere::{Atmosphere, SITE_TOPIC, TOPIC};
use crate::bus::{BusError, Subscription};
use crate::codec::Refusal;
use crate::subject::Sender;

/// Atmospheres or sites, each from the station whose subject it came on.
pub struct AtmosphereInbox {
    subscription: Subscription,
    origins: Origins,
}

impl Port {
    /// Publishes an atmosphere, or a site if it has no delays.
    pub fn publish_atmosphere(&mut self, atmosphere: &Atmosphere) -> Result<(), Refusal> {
        let topic = if atmosphere.slants.is_empty() { SITE_TOPIC } else { TOPIC };
        self.transmit(topic, None, atmosphere.to_bytes()?);
        Ok(())
    }

    /// Subscribes to the atmospheres of one station, or of all.
    pub async fn atmospheres(&self, of: Option<&StationName>) -> Result<AtmosphereInbox, BusError> {
        let filter = match of {
            Some(station) => self.subjects.of(&Sender::Station(station.clone()), TOPIC),
            None => self.subjects.of_any_station(TOPIC),
        };
        self.listen(&filter, TOPIC).await
    }

    /// Subscribes to every station's site.
    pub async fn sites(&self) -> Result<AtmosphereInbox, BusError> {
        self.listen(&self.subjects.of_any_station(SITE_TOPIC), SITE_TOPIC).await
    }

    async fn listen(&self, filter: &str, kind: &'static str) -> Result<AtmosphereInbox, BusError> {
        let origins = Origins::new(kind, self.sender.name());
        Ok(AtmosphereInbox { subscription: self.bus.subscribe(filter).await?, origins })
    }
}

impl AtmosphereInbox {
    /// The next message; `None` once the bus is gone. Cancelling the call loses nothing.
    pub async fn next(&mut self) -> Option<Received<Atmosphere>> {
        let Self { subscription, origins } = self;
        origins.next(subscription, Atmosphere::from_bytes, |message| &message.station).await
    }
}

//! The caster's clients, and how much of them an onlooker sees.

use std::net::SocketAddr;

use gratdiff_ntrip::Visitor;
use serde::{Deserialize, Serialize};

use crate::live::Context;

/// Someone who has a stream from the caster.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Client {
    /// The stream.
    pub mountpoint: String,
    /// The user, if the caster has users and clients are named.
    pub user: Option<String>,
    /// Where it connects from, if clients are named.
    pub address: Option<SocketAddr>,
    /// Its software, if clients are named.
    pub agent: Option<String>,
    /// How long it has been connected.
    pub connected_s: f64,
    /// What it has been sent.
    pub sent_bytes: u64,
    /// The latitude and longitude that it sent, if clients are named and positions are shown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place_deg: Option<[f64; 2]>,
}

/// The status asks for no login, so by default only one on loopback says who the clients are.
pub(super) fn list(context: &Context) -> Vec<Client> {
    let is_local = context.plan.http.ip().to_canonical().is_loopback();
    let named = context.config().caster.name_clients.unwrap_or(is_local);
    let placed = named && context.plan.config.virtual_base.show_positions;
    let client = |visitor: Visitor| Client {
        place_deg: visitor.place_deg().filter(|_| placed),
        mountpoint: visitor.mountpoint,
        user: visitor.user.filter(|_| named),
        address: named.then_some(visitor.address),
        agent: named.then_some(visitor.agent),
        connected_s: visitor.connected.as_secs_f64(),
        sent_bytes: visitor.sent_bytes,
    };
    context.caster.get().into_iter().flat_map(|caster| caster.clients()).map(client).collect()
}

#[cfg(test)]
mod tests {
    use gratdiff_ntrip::{Caster, CasterSettings, Mountpoint, Remote, StreamEntry};

    use super::*;
    use crate::config::Config;
    use crate::live::Plan;

    #[tokio::test]
    async fn a_status_that_other_hosts_can_read_names_nobody_unless_it_is_told_to() {
        let stream = [Mountpoint::new(StreamEntry::named("A"))];
        let address = "127.0.0.1:0".parse().unwrap();
        let caster = Caster::bind(address, &stream, CasterSettings::default()).unwrap();
        let (url, handle) = (format!("ntrip://{}/A", caster.address()), caster.handle());
        tokio::spawn(caster.run(Default::default()));
        let _client = gratdiff_ntrip::Client::start(Remote::new(url.parse().unwrap()));
        stream[0].wait_for_clients(1).await;
        for (keys, named) in [
            ("", true),
            ("caster.name-clients = false", false),
            ("http.listen = '0.0.0.0:1'", false),
            ("http.listen = '0.0.0.0:1'\ncaster.name-clients = true", true),
        ] {
            let text = format!("{keys}\nstation = [{{ name = 'A', source = 'file:a' }}]");
            let context = Context::new(Plan::everything(toml::from_str::<Config>(&text).unwrap()));
            let context = context.unwrap();
            context.caster.get_or_init(|| handle.clone());
            let [client] = &list(&context)[..] else { panic!("one client is connected") };
            assert_eq!([client.address.is_some(), client.agent.is_some()], [named; 2], "{keys}");
        }
    }
}

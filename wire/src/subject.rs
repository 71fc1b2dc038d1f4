//! The names under which messages travel: `gratdiff.NETWORK.ROLE.SENDER.TOPIC`.
//!
//! The sender comes before the topic, so that one NATS permission, `gratdiff.NETWORK.station.NAME.>`,
//! confines a station to speaking as itself. A round also names its receiver. Receivers then hold one
//! subscription for ever, and a change of peers cannot race with a change of subscriptions.

use std::fmt::{self, Write};

use gratdiff_gnss::StationName;

use crate::codec::Kind;

/// The token that stands for any one token in a filter.
pub(crate) const ANY: &str = "*";

/// Who publishes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sender {
    /// A station's ingest or agent.
    Station(StationName),
    /// A broadcaster, whose name follows the rules for a station's.
    Broadcaster(StationName),
}

impl Sender {
    /// The name, without the role.
    pub fn name(&self) -> &StationName {
        let (Self::Station(name) | Self::Broadcaster(name)) = self;
        name
    }

    /// The role, as subjects spell it.
    pub fn role(&self) -> &'static str {
        match self {
            Self::Station(_) => "station",
            Self::Broadcaster(_) => "broadcaster",
        }
    }

    /// The sender that a subject names; `None` unless it is spelt as [`Subjects`] spells it.
    pub fn of(subject: &str) -> Option<Self> {
        let mut tokens = subject.split('.').skip(2);
        let (role, name) = (tokens.next()?, unescape(tokens.next()?)?);
        match role {
            "station" => Some(Self::Station(name)),
            "broadcaster" => Some(Self::Broadcaster(name)),
            _ => None,
        }
    }
}

impl fmt::Display for Sender {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.role(), self.name())
    }
}

/// The subjects of one network.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subjects {
    prefix: String,
}

impl Subjects {
    /// The subjects of the network with this name.
    pub fn new(network: &str) -> Self {
        Self { prefix: format!("gratdiff.{}", escape(network)) }
    }

    /// Where `sender` publishes on `topic`. With the topic `>` this is its permission.
    pub fn of(&self, sender: &Sender, topic: &str) -> String {
        format!("{}.{}.{}.{topic}", self.prefix, sender.role(), escape(sender.name().as_str()))
    }

    /// The filter for every station's messages on `topic`.
    pub fn of_any_station(&self, topic: &str) -> String {
        format!("{}.station.{ANY}.{topic}", self.prefix)
    }

    /// The filter for every station's and broadcaster's messages on `topic`.
    pub fn of_anyone(&self, topic: &str) -> String {
        format!("{}.{ANY}.{ANY}.{topic}", self.prefix)
    }
}

/// The topic of the rounds that are meant for `receiver`.
pub fn round_topic(receiver: &StationName) -> String {
    format!("{}.{}", Kind::Round.label(), escape(receiver.as_str()))
}

/// Any text as one token of a subject, or as a file name: all but `A-Za-z0-9_-` becomes `%XX`.
pub fn escape(text: &str) -> String {
    let mut token = String::with_capacity(text.len());
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"_-".contains(&byte) {
            token.push(char::from(byte));
        } else {
            let _ = write!(token, "%{byte:02X}");
        }
    }
    token
}

fn unescape(token: &str) -> Option<StationName> {
    let mut pieces = token.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    let name: StationName = String::from_utf8(bytes).ok()?.parse().ok()?;
    // A name has one spelling, or a permission for `%41` would speak for `A`.
    (escape(name.as_str()) == token).then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_is_one_token_and_comes_back() {
        for name in ["ONSA00SWE", "a.b", "*", ">", "Ny Ålesund", "100%", "../x", "<b>\"x\"</b>"] {
            let sender = Sender::Station(name.parse().unwrap());
            let subject = Subjects::new("my.net").of(&sender, "model");
            assert_eq!(subject.split('.').count(), 5, "{subject}");
            assert!(subject.is_ascii() && !subject.contains(['*', '>', ' ', '/']), "{subject}");
            assert_eq!(Sender::of(&subject), Some(sender));
        }
    }

    #[test]
    fn a_name_has_one_spelling() {
        for token in ["%41", "A%20", "%2e", "%", "%4", "%FF", "%é", "", "%+1"] {
            assert_eq!(Sender::of(&format!("gratdiff.net.station.{token}.model")), None, "{token}");
        }
    }
}

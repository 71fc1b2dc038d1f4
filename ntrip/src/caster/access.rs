//! What a caster tells of its clients.

use std::net::SocketAddr;
use std::time::{Duration, SystemTime};

use crate::personal::LastPosition;

/// What a client may make the caster keep of its own words.
const MAX_TEXT_CHARS: usize = 80;

/// A client, as far as it has made itself known.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Visitor {
    /// Where it connects from.
    pub address: SocketAddr,
    /// The user that it named, if there is such a user: any other name may be a password.
    pub user: Option<String>,
    /// What it asked for; empty for the sourcetable.
    pub mountpoint: String,
    /// Its `User-Agent`.
    pub agent: String,
    /// How long it has had its stream.
    pub connected: Duration,
    /// How much of the stream it has been sent.
    pub sent_bytes: u64,
    pub(super) place_microdeg: Option<[i32; 2]>,
}

impl Visitor {
    /// The latitude and longitude that it last sent to a personal mountpoint. They are personal
    /// data: show them only where the operator has asked for that.
    pub fn place_deg(&self) -> Option<[f64; 2]> {
        self.place_microdeg.map(|place| place.map(|microdeg| f64::from(microdeg) / 1e6))
    }

    pub(super) fn at(address: SocketAddr) -> Self {
        Self {
            address: SocketAddr::new(address.ip().to_canonical(), address.port()),
            user: None,
            mountpoint: String::new(),
            agent: String::new(),
            connected: Duration::ZERO,
            sent_bytes: 0,
            place_microdeg: None,
        }
    }

    pub(super) fn placed(self, position: &LastPosition) -> Self {
        let place_deg = position.get().map(|at| [at.latitude_deg, at.longitude_deg]);
        let place_microdeg = place_deg.map(|both| both.map(|deg| (deg * 1e6).round() as i32));
        Self { place_microdeg, ..self }
    }
}

/// A client's text, fit for one line of a log or a terminal.
pub(super) fn tidied(text: &str) -> String {
    text.chars().take(MAX_TEXT_CHARS).map(|one| if one.is_control() { '?' } else { one }).collect()
}

/// One line of an access log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// When.
    pub time: SystemTime,
    /// Who.
    pub visitor: Visitor,
    /// What happened.
    pub outcome: Outcome,
}

/// What became of a request, or of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It got its stream.
    Connected,
    /// It got the sourcetable.
    Sourcetable,
    /// It closed its stream.
    Left,
    /// It took its stream too slowly, and was dropped.
    Slow,
    /// It sent too much, and was dropped.
    Flooding,
    /// New settings took its access away, and it was dropped.
    Revoked,
    /// The caster stopped.
    Shutdown,
    /// It gave no login.
    NoLogin,
    /// No user has the name that it gave.
    UnknownUser,
    /// It gave a wrong password.
    WrongPassword,
    /// Its user may not have that mountpoint.
    Forbidden,
    /// Its user has as many streams as are allowed.
    UserLimit,
    /// There is no such mountpoint.
    NoMountpoint,
    /// The caster is full.
    Busy,
    /// Its request was neither NTRIP nor HTTP.
    Malformed,
    /// It asked for something else than `GET`.
    Method,
    /// Its request did not come in time.
    Timeout,
    /// Its request was too long.
    TooLong,
    /// The TLS handshake failed.
    Tls,
    /// It is too far away for a personal mountpoint.
    TooFar,
    /// It sent a personal mountpoint no usable position in time.
    NoPosition,
}

impl Outcome {
    /// Its name in logs and metrics.
    pub fn label(self) -> &'static str {
        match self {
            Self::Connected => "connected",
            Self::Sourcetable => "sourcetable",
            Self::Left => "left",
            Self::Slow => "slow",
            Self::Flooding => "flooding",
            Self::Revoked => "revoked",
            Self::Shutdown => "shutdown",
            Self::NoLogin => "no_login",
            Self::UnknownUser => "unknown_user",
            Self::WrongPassword => "wrong_password",
            Self::Forbidden => "forbidden",
            Self::UserLimit => "user_limit",
            Self::NoMountpoint => "mountpoint",
            Self::Busy => "busy",
            Self::Malformed => "malformed",
            Self::Method => "method",
            Self::Timeout => "timeout",
            Self::TooLong => "too_long",
            Self::Tls => "tls",
            Self::TooFar => "too_far",
            Self::NoPosition => "no_position",
        }
    }

    /// Whether a login was missing or wrong.
    pub fn is_failed_login(self) -> bool {
        matches!(self, Self::NoLogin | Self::UnknownUser | Self::WrongPassword)
    }
}

//! Where a stream is.

use std::fmt;
use std::net::Ipv6Addr;
use std::str::FromStr;

use serde::{Deserialize, Deserializer};

use crate::Login;
use crate::escape::{percent_decode, percent_encode};

/// How to speak to a host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// `ntrip://` (port 2101) or `http://` (port 80).
    Ntrip,
    /// `ntrips://` or `https://` (port 443): NTRIP over TLS.
    NtripTls,
    /// `tcp://`: the bytes alone, as a receiver's own port sends them.
    Tcp,
}

/// `ntrip://user:password@host:2101/MOUNT`. `Display` and `Debug` leave the login out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StreamUrl {
    /// What the scheme names.
    pub protocol: Protocol,
    /// A name or an address, without brackets.
    pub host: String,
    /// The port.
    pub port: u16,
    /// The mountpoint, not percent-encoded; empty for the caster itself.
    pub mountpoint: String,
    /// The login.
    pub login: Option<Login>,
}

/// What is wrong with a URL. It never quotes the URL, which may hold a password.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}; write ntrip://user:password@host:2101/MOUNT, ntrips://... or tcp://host:port")]
pub struct BadUrl(&'static str);

impl StreamUrl {
    /// `host:port`, as a `Host` header has it.
    pub fn authority(&self) -> String {
        if self.host.contains(':') {
            format!("[{}]:{}", self.host, self.port)
        } else {
            format!("{}:{}", self.host, self.port)
        }
    }
}

fn host_and_port(authority: &str) -> Result<(&str, Option<u16>), BadUrl> {
    let (host, port) = match authority.rsplit_once(':') {
        Some((host, port)) if !authority.ends_with(']') => {
            let port = port.parse().ok().filter(|&port| port > 0);
            (host, Some(port.ok_or(BadUrl("the URL's port is not a number from 1 to 65535"))?))
        }
        _ => (authority, None),
    };
    let in_name = |byte: u8| byte.is_ascii_alphanumeric() || b"-._".contains(&byte);
    match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
        Some(address) if address.parse::<Ipv6Addr>().is_ok() => Ok((address, port)),
        None if !host.is_empty() && host.bytes().all(in_name) => Ok((host, port)),
        _ => Err(BadUrl("the URL has no valid host")),
    }
}

impl FromStr for StreamUrl {
    type Err = BadUrl;

    fn from_str(text: &str) -> Result<Self, BadUrl> {
        let (scheme, rest) =
            text.trim().split_once("://").ok_or(BadUrl("the URL has no scheme"))?;
        let (protocol, usual_port) = match scheme.to_ascii_lowercase().as_str() {
            "ntrip" => (Protocol::Ntrip, Some(2101)),
            "http" => (Protocol::Ntrip, Some(80)),
            "ntrips" | "https" => (Protocol::NtripTls, Some(443)),
            "tcp" => (Protocol::Tcp, None),
            _ => return Err(BadUrl("the URL's scheme is not ntrip, ntrips, http, https or tcp")),
        };
        // The last `@` ends the login, so that a password with a bare `@` or `/` is not taken for
        // a host or a mountpoint, and shown.
        let (login, place) = rest.rsplit_once('@').unwrap_or(("", rest));
        let login = (!login.is_empty()).then(|| {
            let (user, password) = login.split_once(':').unwrap_or((login, ""));
            Login::new(percent_decode(user), percent_decode(password))
        });
        let (authority, path) = place.split_once('/').unwrap_or((place, ""));
        let (host, port) = host_and_port(authority)?;
        let port = port.or(usual_port).ok_or(BadUrl("a tcp URL needs a port"))?;
        if protocol == Protocol::Tcp && (login.is_some() || !path.is_empty()) {
            return Err(BadUrl("a tcp URL takes neither a login nor a mountpoint"));
        }
        let mountpoint = percent_decode(path.trim_end_matches('/'));
        Ok(Self { protocol, host: host.to_owned(), port, mountpoint, login })
    }
}

impl fmt::Display for StreamUrl {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (authority, mountpoint) = (self.authority(), percent_encode(&self.mountpoint));
        match self.protocol {
            Protocol::Ntrip => write!(out, "ntrip://{authority}/{mountpoint}"),
            Protocol::NtripTls => write!(out, "ntrips://{authority}/{mountpoint}"),
            Protocol::Tcp => write!(out, "tcp://{authority}"),
        }
    }
}

impl<'de> Deserialize<'de> for StreamUrl {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_usual_forms() {
        for (text, shown) in [
            ("NTRIP://caster.example/BRUX00BEL0", "ntrip://caster.example:2101/BRUX00BEL0"),
            ("https://caster.example", "ntrips://caster.example:443/"),
            ("ntrip://[::1]/a%20b", "ntrip://[::1]:2101/a%20b"),
            (" tcp://[::1]:5000 ", "tcp://[::1]:5000"),
        ] {
            assert_eq!(text.parse::<StreamUrl>().unwrap().to_string(), shown);
        }
    }

    #[test]
    fn the_password_is_never_shown() {
        let url: StreamUrl = "ntrip://me@example.org:hunter2/@%3A@host:80/M".parse().unwrap();
        assert_eq!(url.login, Some(Login::new("me@example.org", "hunter2/@:")));
        assert!(!format!("{url} {url:?}").contains("hunter2"));
        for text in ["me:hunter2@host", "ntrip://me:hunter2", "tcp://me:hunter2@host:1", "tcp://h"]
        {
            let error = text.parse::<StreamUrl>().unwrap_err();
            assert!(!format!("{error} {error:?}").contains("hunter2"));
        }
    }
}

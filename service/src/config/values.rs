//! Values that check themselves as they are read, so that a refusal has their line.

use std::fmt::Display;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::str::FromStr;

use gratdiff_gnss::frame::CoordinateEpoch;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, Vec3};
use gratdiff_ntrip::{Protocol, Proxy, StreamUrl};
use gratdiff_wire::bus::NatsServer;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

const NO_LOGIN: &str = "every host reads this file, so an address holds no login";

/// A marker's Earth-fixed coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "[f64; 3]")]
pub struct Position(pub Vec3);

impl TryFrom<[f64; 3]> for Position {
    type Error = &'static str;

    fn try_from(xyz_m: [f64; 3]) -> Result<Self, Self::Error> {
        let position_m = Vec3::from(xyz_m);
        if position_m.norm() > 6e6 && Geodetic::of(&position_m).height_m.abs() < 10_000.0 {
            return Ok(Self(position_m));
        }
        Err("the position is not on the Earth's surface: give Earth-fixed X, Y and Z in metres")
    }
}

/// The epoch of coordinates: a decimal year or a date, bare or in quotes.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Year(pub CoordinateEpoch);

impl TryFrom<toml::Value> for Year {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        match value {
            toml::Value::String(text) => text.parse(),
            toml::Value::Datetime(date) => date.to_string().parse(),
            number => number.to_string().parse(),
        }
        .map(Self)
    }
}

/// A rough position, given as a latitude and a longitude.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "[f64; 2]")]
pub struct Near(pub Vec3);

impl TryFrom<[f64; 2]> for Near {
    type Error = &'static str;

    fn try_from([latitude_deg, longitude_deg]: [f64; 2]) -> Result<Self, Self::Error> {
        if latitude_deg.abs() <= 90.0 && longitude_deg.abs() <= 360.0 {
            let (latitude_rad, longitude_rad) =
                (latitude_deg.to_radians(), longitude_deg.to_radians());
            return Ok(Self(Geodetic { latitude_rad, longitude_rad, height_m: 0.0 }.position_m()));
        }
        Err("give a latitude from -90 to 90 degrees, then a longitude")
    }
}

/// Where a station's RTCM comes from.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub enum Source {
    /// A caster's mountpoint, or a receiver's port.
    Stream(StreamUrl),
    /// A recording.
    File(PathBuf),
}

impl TryFrom<String> for Source {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match text.split_at_checked(5) {
            Some((scheme, path)) if scheme.eq_ignore_ascii_case("file:") => {
                Ok(Self::File(path.strip_prefix("//").unwrap_or(path).into()))
            }
            _ if !text.contains("://") => Err("a source is ntrip://HOST:PORT/MOUNT, \
                 ntrips://HOST:PORT/MOUNT, tcp://HOST:PORT or file:PATH"
                .into()),
            _ => stream(&text).map(Self::Stream),
        }
    }
}

fn stream(text: &str) -> Result<StreamUrl, String> {
    let url = text.parse::<StreamUrl>().map_err(|cause| cause.to_string())?;
    if url.login.is_some() {
        return Err(format!("{NO_LOGIN}: add a [login.NAME] table and write login = \"NAME\""));
    }
    if url.protocol != Protocol::Tcp && url.mountpoint.is_empty() {
        return Err("the address names no mountpoint".into());
    }
    Ok(url)
}

pub(super) fn stream_url<'de, D: Deserializer<'de>>(input: D) -> Result<StreamUrl, D::Error> {
    stream(&String::deserialize(input)?).map_err(D::Error::custom)
}

pub(super) fn proxy_url<'de, D: Deserializer<'de>>(
    input: D,
) -> Result<Option<StreamUrl>, D::Error> {
    match Proxy::address(&String::deserialize(input)?).map_err(D::Error::custom)? {
        url if url.login.is_none() => Ok(Some(url)),
        _ => Err(D::Error::custom(format!("{NO_LOGIN}: name a [login.NAME] table as login"))),
    }
}

pub(super) fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    input: D,
) -> Result<T, D::Error> {
    String::deserialize(input)?.parse().map_err(D::Error::custom)
}

pub(super) fn listener<'de, D: Deserializer<'de>>(input: D) -> Result<SocketAddr, D::Error> {
    listen_address(&String::deserialize(input)?).map_err(D::Error::custom)
}

/// An address to listen on. A bare port, or `localhost`, is on loopback.
pub fn listen_address(text: &str) -> Result<SocketAddr, String> {
    let port = text.strip_prefix("localhost:").unwrap_or(text).parse::<u16>();
    port.map(|port| SocketAddr::from(([127, 0, 0, 1], port))).or_else(|_| text.parse()).map_err(
        |_| "write ADDRESS:PORT, such as 127.0.0.1:2101, or 0.0.0.0:2101 for all hosts".into(),
    )
}

pub(super) fn servers<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<NatsServer>, D::Error> {
    let server = |text: &String| match text.parse::<NatsServer>() {
        Ok(server) if server.has_login() => Err(format!("{NO_LOGIN}: use user and password")),
        outcome => outcome,
    };
    Vec::deserialize(input)?.iter().map(server).collect::<Result<_, _>>().map_err(D::Error::custom)
}

/// A date, whether TOML's own or in quotes.
pub(super) fn date<'de, D: Deserializer<'de>>(input: D) -> Result<GpsTime, D::Error> {
    match toml::Value::deserialize(input)? {
        toml::Value::String(text) => text.parse(),
        toml::Value::Datetime(date) => date.to_string().parse(),
        _ => return Err(D::Error::custom("write a date such as \"2016-01-05T00:00:00\"")),
    }
    .map_err(D::Error::custom)
}

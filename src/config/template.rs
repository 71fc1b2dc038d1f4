//! Writes the text of a new configuration.

use std::fmt::{self, Display};

use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_ntrip::StreamUrl;

use super::placing::Place;

/// Text as a TOML string.
pub(super) fn quoted(text: impl Display) -> String {
    toml::Value::String(text.to_string()).to_string()
}

/// What `init` found out.
#[derive(Default)]
pub(super) struct Draft {
    pub date: Option<GpsTime>,
    pub ephemeris_stream: Option<(StreamUrl, Option<String>)>,
    /// Each login's caster and user. Its name is [`login_name`] of its place here.
    pub logins: Vec<(String, String)>,
    pub stations: Vec<DraftStation>,
}

pub(super) struct DraftStation {
    pub name: StationName,
    pub source: String,
    pub login: Option<String>,
    pub place: Place,
    pub antenna: Option<String>,
}

fn login_name(place: usize) -> String {
    if place == 0 { "caster".into() } else { format!("caster{}", place + 1) }
}

impl Draft {
    /// The name of the login of `user` at the caster of `url`, which is added if it is new.
    pub fn login(&mut self, url: &StreamUrl, user: &str) -> String {
        let login = (url.authority(), user.to_owned());
        let place = self.logins.iter().position(|known| *known == login);
        login_name(place.unwrap_or_else(|| {
            self.logins.push(login);
            self.logins.len() - 1
        }))
    }

    /// The environment variable from which a login takes its password.
    pub fn password_variable(place: usize) -> String {
        format!("GRATDIFF_{}_PASSWORD", login_name(place).to_ascii_uppercase())
    }
}

fn key(out: &mut fmt::Formatter<'_>, key: &str, text: Option<impl Display>) -> fmt::Result {
    text.map_or(Ok(()), |text| writeln!(out, "{key} = {}", quoted(text)))
}

fn vector(out: &mut fmt::Formatter<'_>, key: &str, of: Option<Vec3>, digits: usize) -> fmt::Result {
    let Some(of) = of else { return Ok(()) };
    writeln!(out, "{key} = [{:.digits$}, {:.digits$}, {:.digits$}]", of.x, of.y, of.z)
}

impl Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        vector(out, "position-m", self.position_m, 4)?;
        key(out, "frame", self.frame)?;
        self.epoch.map_or(Ok(()), |epoch| writeln!(out, "epoch = {epoch}"))?;
        vector(out, "velocity-m-yr", self.velocity_m_yr, 5)?;
        key(out, "plate", self.plate)?;
        if let Some([latitude_deg, longitude_deg]) = self.near_deg {
            writeln!(out, "near-deg = [{latitude_deg:.2}, {longitude_deg:.2}]")?;
        }
        vector(out, "eccentricity-m", self.eccentricity_m, 4)
    }
}

impl Display for Draft {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(include_str!("template.toml"))?;
        // Today's products are of no use to archived streams.
        if self.date.is_none() {
            out.write_str(include_str!("mirrors.toml"))?;
        }
        if let Some((url, login)) = &self.ephemeris_stream {
            writeln!(out, "\n[products.ephemeris-stream]\nurl = {}", quoted(url))?;
            key(out, "login", login.as_ref())?;
        }
        if let Some(date) = self.date {
            writeln!(out, "\n[playback]\ndate = {}", quoted(date))?;
        }
        for (place, (_, user)) in self.logins.iter().enumerate() {
            writeln!(out, "\n[login.{}]\nuser = {}", login_name(place), quoted(user))?;
            writeln!(out, "password = {{ env = \"{}\" }}", Self::password_variable(place))?;
        }
        for station in &self.stations {
            writeln!(out, "\n[[station]]\nname = {}", quoted(&station.name))?;
            key(out, "source", Some(&station.source))?;
            key(out, "login", station.login.as_ref())?;
            write!(out, "{}", station.place)?;
            key(out, "antenna", station.antenna.as_ref())?;
        }
        Ok(())
    }
}

//! How other hosts are reached: logins, the proxy, and a station's sources. Secrets are read here.

use anyhow::Context;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_ntrip::{Gga, Login, Proxy, Remote, Route, StreamUrl, TlsRoots, Version};

use super::{Config, LoginSection, Station};

/// All that a connection takes from a `[login]` table, from `[proxy]` and from their files.
#[derive(PartialEq)]
pub(crate) struct Credentials {
    section: LoginSection,
    login: Option<Login>,
    authority: Option<Vec<u8>>,
    proxy: Proxy,
}

impl LoginSection {
    fn reveal(&self) -> anyhow::Result<Option<Login>> {
        let password = self.password.as_ref().map(|password| password.reveal()).transpose()?;
        Ok(password.map(|password| Login::new(&self.user, password)))
    }
}

impl Config {
    fn login_section(&self, name: Option<&str>) -> anyhow::Result<LoginSection> {
        let Some(name) = name else { return Ok(LoginSection::default()) };
        self.logins.get(name).cloned().context("no [login] table has that name")
    }

    /// The way to other hosts.
    pub fn proxy(&self) -> anyhow::Result<Proxy> {
        let login = self.login_section(self.proxy.login.as_deref())?.reveal()?;
        let named = self.proxy.url.clone().map(|url| Proxy::at(StreamUrl { login, ..url }));
        Ok(named.unwrap_or_default().except(self.proxy.except.clone()))
    }

    pub(crate) fn credentials(&self, login: Option<&str>) -> anyhow::Result<Credentials> {
        let section = self.login_section(login)?;
        let read = |file: &std::path::Path| {
            TlsRoots::from_file(file)?;
            anyhow::Ok(std::fs::read(file)?)
        };
        let authority = section.ca_file.as_deref().map(read).transpose()?;
        Ok(Credentials { login: section.reveal()?, authority, proxy: self.proxy()?, section })
    }

    /// How to reach a stream on another host.
    pub fn remote(&self, url: &StreamUrl, login: Option<&str>) -> anyhow::Result<Remote> {
        let section = self.login_section(login)?;
        let mut remote = Remote::new(url.clone());
        remote.url.login = section.reveal()?.or(remote.url.login);
        if let Some(file) = &section.ca_file {
            remote.roots = TlsRoots::from_file(file)?;
        }
        if section.ntrip_version == Some(1) {
            remote.version = Version::V1;
        }
        Ok(remote)
    }

    /// The same, through the configured proxy.
    pub fn route(&self, url: &StreamUrl, login: Option<&str>) -> anyhow::Result<Route> {
        Ok(Route::new(self.remote(url, login)?, self.proxy()?, None))
    }

    /// How to reach each of a station's streams.
    pub fn routes(&self, station: &Station) -> anyhow::Result<Vec<Route>> {
        let place = station.rough_position_m().map(|position_m| {
            let Geodetic { latitude_rad, longitude_rad, height_m } = Geodetic::of(&position_m);
            [latitude_rad.to_degrees(), longitude_rad.to_degrees(), height_m]
        });
        let gga = match station.gga {
            None => Some(Gga::where_wanted(place)),
            Some(wanted) => place.filter(|_| wanted).map(Gga::always),
        };
        station
            .streams()
            .map(|(url, login)| Ok(Route::new(self.remote(url, login)?, self.proxy()?, gga)))
            .collect()
    }
}

//! The stations, and the logins to their casters.

use std::path::PathBuf;

use gratdiff_gnss::frame::{Frame, Plate};
use gratdiff_gnss::{StationName, Vec3};
use gratdiff_ntrip::StreamUrl;
use serde::Deserialize;

use crate::config::{Near, Position, Secret, Source, Year};

/// How to be let in by an outside caster.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct LoginSection {
    pub user: String,
    pub password: Option<Secret>,
    pub ca_file: Option<PathBuf>,
    pub ntrip_version: Option<u8>,
}

/// A station of the network, or one that only checks its corrections.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Station {
    pub name: StationName,
    pub source: Source,
    pub second_source: Option<Source>,
    pub second_login: Option<String>,
    pub gga: Option<bool>,
    pub login: Option<String>,
    pub position_m: Option<Position>,
    pub frame: Option<Frame>,
    pub epoch: Option<Year>,
    pub velocity_m_yr: Option<[f64; 3]>,
    pub plate: Option<Plate>,
    pub near_deg: Option<Near>,
    pub antenna: Option<String>,
    pub eccentricity_m: Option<[f64; 3]>,
}

impl Station {
    /// A station of which nothing is known beyond what its stream says.
    pub fn new(name: StationName, source: Source) -> Self {
        Self {
            name,
            source,
            second_source: None,
            second_login: None,
            gga: None,
            login: None,
            position_m: None,
            frame: None,
            epoch: None,
            velocity_m_yr: None,
            plate: None,
            near_deg: None,
            antenna: None,
            eccentricity_m: None,
        }
    }

    /// The sources that are on other hosts, each with the name of its login.
    pub fn streams(&self) -> impl Iterator<Item = (&StreamUrl, Option<&str>)> {
        let second = self.second_source.as_ref().map(|source| (source, &self.second_login));
        [(&self.source, &self.login)].into_iter().chain(second).filter_map(|given| match given {
            (Source::Stream(url), login) => Some((url, login.as_deref())),
            (Source::File(_), _) => None,
        })
    }

    /// Where it is, as far as the configuration says.
    pub fn rough_position_m(&self) -> Option<Vec3> {
        self.position_m.map(|exact| exact.0).or(self.near_deg.map(|near| near.0))
    }
}

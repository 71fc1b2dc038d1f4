//! The stations to fetch.

use std::path::Path;
use std::str::FromStr;

use anyhow::{anyhow, ensure};
use gratdiff_schedules::lists::read_stations;

/// A four-character site code or a nine-character long name, in capitals.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Station(String);

impl Station {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The value of a pattern's field.
    pub fn field(&self, key: &str) -> Option<String> {
        match key {
            "station" => Some(format!("{:?<9}", self.0)),
            "SITE" => Some(self.0[..4].to_owned()),
            "site" => Some(self.0[..4].to_ascii_lowercase()),
            _ => None,
        }
    }
}

impl FromStr for Station {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match matches!(text.len(), 4 | 9) && text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            true => Ok(Self(text.to_ascii_uppercase())),
            false => Err(format!("{text:?} is not a station such as WTZR or WTZR00DEU")),
        }
    }
}

/// The stations in `lists`, each of which is a file or a list of names.
pub fn parse(lists: &[String]) -> anyhow::Result<Vec<Station>> {
    let mut stations: Vec<Station> = Vec::new();
    for list in lists {
        if Path::new(list).is_file() {
            for row in read_stations(Path::new(list))? {
                stations.push(row.name.parse().map_err(|cause| anyhow!("{list}: {cause}"))?);
            }
            continue;
        }
        for name in list.split([',', ';', ' ', '\n']).filter(|name| !name.is_empty()) {
            stations.push(name.parse().map_err(|cause| anyhow!("{cause}, nor a file"))?);
        }
    }
    // A bare code next to its long name would fetch the same file twice.
    stations.sort();
    let all = stations.clone();
    stations.dedup();
    stations.retain(|station| {
        !all.iter().any(|other| other != station && other.0.starts_with(&station.0))
    });
    ensure!(!stations.is_empty(), "--stations names no station");
    Ok(stations)
}

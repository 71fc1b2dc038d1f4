//! The URL patterns of the archives, and what they give for a day and a station.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, anyhow, bail, ensure};
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::{FileKind, TextFile};
use gratdiff_service::download::without_login;
use serde::Deserialize;

use super::stations::Station;

pub const BUILT_IN: &str = include_str!("archives.toml");
/// From this GPS week (2022-11-27) IGS products refer to the igs20 antenna calibrations.
const FIRST_IGS20_WEEK: i64 = 2238;
const MAX_LINES: u64 = 10_000;

/// A kind of file that a day needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Need {
    Observations,
    Navigation,
    Orbits,
    Coordinates,
    Antennas,
    Biases,
    EarthRotation,
}

impl Need {
    /// Whether a file of this kind meets the need.
    pub fn is_met_by(self, kind: FileKind) -> bool {
        match self {
            Self::Observations => kind == FileKind::Observation,
            Self::Navigation => kind == FileKind::Navigation,
            Self::Orbits => kind == FileKind::Sp3,
            Self::Coordinates => kind == FileKind::Sinex,
            Self::Antennas => kind == FileKind::Antex,
            Self::Biases => matches!(kind, FileKind::BiasSinex | FileKind::Dcb),
            Self::EarthRotation => kind == FileKind::Erp,
        }
    }
}

/// Where a file may be.
#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    /// The URL up to and with its last slash.
    pub folder: String,
    /// The file's name, in which `?` stands for any one character.
    pub name: String,
}

impl Location {
    /// Whether `name` is this file's.
    pub fn matches(&self, name: &str) -> bool {
        let agree = |(wanted, found): (u8, u8)| {
            wanted == found || wanted == b'?' && found.is_ascii_alphanumeric()
        };
        self.name.len() == name.len() && self.name.bytes().zip(name.bytes()).all(agree)
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Catalogue {
    version: u32,
    #[serde(default)]
    archives: BTreeMap<String, String>,
    #[serde(default)]
    patterns: BTreeMap<Need, Vec<String>>,
}

impl Catalogue {
    /// The built-in patterns, with the changes in a file.
    pub fn load(changes: Option<&Path>) -> anyhow::Result<Self> {
        let mut catalogue = Self::parse(BUILT_IN)?;
        if let Some(path) = changes {
            let (mut file, mut text) = (TextFile::open(path)?, String::new());
            while file.advance()? {
                ensure!(
                    file.line_number() <= MAX_LINES,
                    file.error(format!("there are more than {MAX_LINES} lines"))
                );
                text.extend([file.line(), "\n"]);
            }
            Self::parse(&text)
                .and_then(|own| catalogue.apply(own))
                .with_context(|| path.display().to_string())?;
        }
        Ok(catalogue)
    }

    fn parse(text: &str) -> anyhow::Result<Self> {
        // toml's own wording quotes the line, which may hold a password.
        let catalogue: Self = toml::from_str(text).map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            anyhow!("line {}: {}", before.matches('\n').count() + 1, error.message())
        })?;
        ensure!(
            catalogue.version == 1,
            "version {} is not known; write version = 1",
            catalogue.version
        );
        Ok(catalogue)
    }

    fn apply(&mut self, own: Self) -> anyhow::Result<()> {
        self.archives.extend(own.archives);
        self.patterns.extend(own.patterns);
        let station = "SITE".parse().map_err(|cause: String| anyhow!(cause))?;
        for &need in self.patterns.keys() {
            self.locations(
                need,
                GpsTime::default(),
                (need == Need::Observations).then_some(&station),
            )?;
        }
        Ok(())
    }

    /// Where to look, best first. Patterns of an archive whose URL is empty are left out.
    pub fn locations(
        &self,
        need: Need,
        day: GpsTime,
        station: Option<&Station>,
    ) -> anyhow::Result<Vec<Location>> {
        let mut locations = Vec::new();
        for pattern in self.patterns.get(&need).into_iter().flatten() {
            if self
                .archives
                .iter()
                .any(|(name, url)| url.is_empty() && pattern.contains(&format!("{{{name}}}")))
            {
                continue;
            }
            let url = fill(pattern, |key| {
                let archive =
                    self.archives.get(key).map(|url| url.trim_end_matches('/').to_owned());
                archive.or_else(|| day_field(key, day)).or_else(|| station?.field(key))
            });
            let shown = without_login(pattern);
            locations
                .push(url.and_then(|url| locate(&url)).with_context(|| format!("in {shown}"))?);
        }
        Ok(locations)
    }
}

fn locate(url: &str) -> anyhow::Result<Location> {
    let rest = url.strip_prefix("https://").or(url.strip_prefix("http://"));
    let (_, name) =
        rest.context("only http:// and https:// are fetched")?.rsplit_once('/').unwrap_or_default();
    let is_plain = name.chars().all(|letter| is_name_character(letter) || letter == '?');
    ensure!(
        is_plain && !name.is_empty() && !name.starts_with('.'),
        "the URL must end in a file's name"
    );
    Ok(Location { folder: url[..url.len() - name.len()].to_owned(), name: name.to_owned() })
}

pub fn is_name_character(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "._-".contains(letter)
}

fn fill(pattern: &str, field: impl Fn(&str) -> Option<String>) -> anyhow::Result<String> {
    let mut parts = pattern.split('{');
    let mut url = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let Some((key, rest)) = part.split_once('}') else { bail!("a brace is not closed") };
        url += &field(key).with_context(|| {
            format!("{{{key}}} is no archive and no field of this kind of file")
        })?;
        url += rest;
    }
    Ok(url)
}

fn day_field(key: &str, day: GpsTime) -> Option<String> {
    let (date, sunday) = (day.calendar(), GpsTime::from_week(day.week(), 0.0));
    Some(match key {
        "year" => date.year.to_string(),
        "yy" => format!("{:02}", date.year % 100),
        "month" => format!("{:02}", date.month),
        "day" => format!("{:02}", date.day),
        "doy" => format!("{:03}", day.day_of_year()),
        "week" => format!("{:04}", day.week()),
        "dow" => (day.seconds_of_week() as u32 / 86_400).to_string(),
        "sunday" => format!("{}{:03}", sunday.calendar().year, sunday.day_of_year()),
        "frame" => (if day.week() < FIRST_IGS20_WEEK { "igs14" } else { "igs20" }).to_owned(),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(need: Need, day: &str) -> Vec<String> {
        let locations =
            Catalogue::load(None).unwrap().locations(need, day.parse().unwrap(), None).unwrap();
        locations.into_iter().map(|location| location.folder + &location.name).collect()
    }

    #[test]
    fn gives_the_names_under_which_products_were_published() {
        for (need, day, published) in [
            (
                Need::Orbits,
                "2026-04-30",
                "/IGS/products/2416/IGS0OPSFIN_20261200000_01D_15M_ORB.SP3.gz",
            ),
            (Need::Orbits, "2015-05-01", "/products/1842/igs18425.sp3.Z"),
            (Need::Coordinates, "2025-08-21", "/2380/IGS0OPSSNX_20252290000_07D_07D_CRD.SNX.gz"),
            (Need::EarthRotation, "2024-01-01", "/2295/IGS0OPSFIN_20233650000_07D_01D_ERP.ERP.gz"),
            (Need::Biases, "2018-05-13", "/CODE/2018/P1C11805.DCB.Z"),
            (Need::Antennas, "2022-11-26", "/igs14.atx"),
            (Need::Antennas, "2022-11-27", "/igs20.atx"),
        ] {
            assert!(names(need, day).iter().any(|url| url.ends_with(published)), "{published}");
        }
    }

    #[test]
    fn refuses_patterns_that_cannot_work() {
        for (pattern, cause) in [
            ("{bkg}/{yaer}/x.sp3", "{yaer}"),
            ("{bkg}/{site}.sp3", "{site}"),
            ("ftp://me:secret@host/x.sp3", "only http"),
            ("{bkg}/..", "file's name"),
        ] {
            let own =
                Catalogue::parse(&format!("version = 1\npatterns.orbits = ['{pattern}']")).unwrap();
            let error = format!("{:#}", Catalogue::load(None).unwrap().apply(own).unwrap_err());
            assert!(error.contains(cause) && !error.contains("secret"), "{error}");
        }
    }
}

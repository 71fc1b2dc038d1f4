//! Secrets, which the configuration names and never holds.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

/// Stands for the station's or broadcaster's name, escaped as in subjects.
pub const NAME_PLACEHOLDER: &str = "{name}";
const MAX_SECRET_BYTES: u64 = 65_536;

/// Where a secret is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Secret {
    /// In a file, whose final line ending is not part of it.
    File(PathBuf),
    /// In an environment variable.
    Env(String),
}

impl Secret {
    /// The secret itself.
    pub fn reveal(&self) -> anyhow::Result<String> {
        let text = match self {
            Self::File(path) => read(path)
                .with_context(|| format!("cannot read the secret in {}", path.display()))?,
            // The cause is left out, because it quotes a value that is not Unicode.
            Self::Env(name) => match std::env::var(name) {
                Ok(text) => text,
                Err(_) => bail!("the environment variable {name} is not set, or is not UTF-8"),
            },
        };
        Ok(text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned())
    }

    /// The place with [`NAME_PLACEHOLDER`] filled in.
    #[must_use]
    pub fn of(&self, name: &str) -> Self {
        match self {
            Self::File(path) => Self::File(path_of(path, name)),
            Self::Env(variable) => Self::Env(variable.replace(NAME_PLACEHOLDER, name)),
        }
    }

    pub(super) fn path_mut(&mut self) -> Option<&mut PathBuf> {
        if let Self::File(path) = self { Some(path) } else { None }
    }
}

/// A path with [`NAME_PLACEHOLDER`] filled in.
pub fn path_of(path: &Path, name: &str) -> PathBuf {
    path.to_str().map_or_else(|| path.into(), |text| text.replace(NAME_PLACEHOLDER, name).into())
}

fn read(path: &Path) -> anyhow::Result<String> {
    let text = std::io::read_to_string(std::io::Read::take(
        std::fs::File::open(path)?,
        MAX_SECRET_BYTES + 1,
    ))?;
    ensure!(text.len() as u64 <= MAX_SECRET_BYTES, "it is over {MAX_SECRET_BYTES} bytes");
    Ok(text)
}

impl<'de> Deserialize<'de> for Secret {
    /// By hand, because a derived refusal would quote a password that was written in place.
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let value = toml::Value::deserialize(input)?;
        let only = value.as_table().filter(|table| table.len() == 1).and_then(|t| t.iter().next());
        match only.map(|(key, place)| (key.as_str(), place.as_str())) {
            Some(("file", Some(path))) => Ok(Self::File(path.into())),
            Some(("env", Some(name))) if !name.is_empty() => Ok(Self::Env(name.into())),
            _ => Err(D::Error::custom(
                "every host reads this file, so it holds no secrets: \
                 write { file = \"PATH\" } or { env = \"VARIABLE\" }",
            )),
        }
    }
}

//! A station's name, and what it says about itself.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Vec3;

/// The longest station name, in bytes.
pub const MAX_NAME_BYTES: usize = 128;

/// A station's name: any printable text. Whoever puts it in a page, subject or file escapes it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct StationName(Arc<str>);

impl StationName {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The first four characters in capitals, by which SINEX and BLQ files know a site.
    pub fn site_code(&self) -> String {
        self.0.chars().take(4).collect::<String>().to_ascii_uppercase()
    }

    /// The site code as it fits a file of fixed columns: `_` stands for a blank or a letter beyond ASCII.
    pub(crate) fn sinex_code(&self) -> String {
        self.site_code().replace(|letter: char| !letter.is_ascii_graphic(), "_")
    }
}

impl FromStr for StationName {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim();
        if name.is_empty() || name.len() > MAX_NAME_BYTES || name.contains(char::is_control) {
            return Err(format!(
                "{text:?} is not a station name: use 1 to {MAX_NAME_BYTES} printable characters"
            ));
        }
        Ok(Self(name.into()))
    }
}

impl TryFrom<String> for StationName {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for StationName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0)
    }
}

impl fmt::Debug for StationName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, out)
    }
}

/// What a RINEX header or a stream's station messages say. Text is empty where they are silent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StationInfo {
    /// The marker's name.
    pub marker: String,
    /// The receiver's type.
    pub receiver: String,
    /// The antenna's type, without the radome.
    pub antenna: String,
    /// The radome's four-letter code.
    pub radome: String,
    /// The marker's position, good as a first guess only.
    pub approximate_position_m: Option<Vec3>,
    /// From the marker to the antenna reference point: east, north, up.
    pub eccentricity_m: Vec3,
}

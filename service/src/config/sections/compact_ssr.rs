//! The one-way stream for PPP-RTK, and its grid.

use std::path::PathBuf;

use anyhow::anyhow;
use gratdiff_broadcaster::compact::{Layout, UPDATE_S};
use gratdiff_rtcm::compact::Grid;
use serde::Deserialize;

use super::MountpointUpload;

/// The mountpoint of Compact SSR.
pub const COMPACT: &str = "COMPACT";

/// The one-way stream for PPP-RTK, and its grid.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct CompactSsrSection {
    pub enabled: bool,
    pub update_s: f64,
    pub grid: Option<PathBuf>,
    pub spacing_km: Option<f64>,
    #[serde(rename = "upload")]
    pub uploads: Vec<MountpointUpload>,
}

impl Default for CompactSsrSection {
    fn default() -> Self {
        Self {
            enabled: true,
            update_s: UPDATE_S,
            grid: None,
            spacing_km: None,
            uploads: Vec::new(),
        }
    }
}

impl CompactSsrSection {
    /// The intervals that the format can state, up to the age at which clients drop a correction.
    pub(crate) const UPDATES_S: [f64; 6] = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0];

    /// The layout of the file that `grid` names, if it names one.
    pub(crate) fn given_layout(&self) -> anyhow::Result<Option<Layout>> {
        let Some(path) = &self.grid else { return Ok(None) };
        let layout = Layout::given(Grid::read(path)?);
        layout.map(Some).map_err(|cause| anyhow!("{}: {cause}", path.display()))
    }
}

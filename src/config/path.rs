//! The option that names the configuration file.

use std::path::{Path, PathBuf};

use super::DEFAULT_FILE;

/// How a command is told where the configuration is.
#[derive(Debug, clap::Args)]
pub struct ConfigPath {
    /// The configuration file
    #[arg(short, long, env = "GRATDIFF_CONFIG", default_value = DEFAULT_FILE, value_name = "FILE")]
    config: PathBuf,
    /// The same as --config
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
}

impl ConfigPath {
    /// The file.
    pub fn path(&self) -> &Path {
        self.file.as_ref().unwrap_or(&self.config)
    }
}

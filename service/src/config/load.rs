//! Reads the file, and puts a line to everything that is wrong with it.

use std::fmt;
use std::path::Path;

use gratdiff_gnss::file::FileError;
use toml::de::{DeTable, DeValue};

use super::check::{Problem, problems};
use super::{Config, VERSION, host, text};

/// The file's name unless another is given.
pub const DEFAULT_FILE: &str = "gratdiff.toml";

/// All that is wrong with a configuration. It quotes no text that could be a secret.
#[derive(Debug)]
pub struct ConfigError(pub Vec<FileError>);

impl fmt::Display for ConfigError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.iter().map(FileError::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for ConfigError {}

/// A configuration's text, and the file that it belongs to.
pub struct Document<'a> {
    /// The file, which need not exist yet.
    pub path: &'a Path,
    /// Its content.
    pub text: String,
}

impl Config {
    /// Reads and checks a file. Relative paths in it count from its folder.
    pub fn load(path: &Path) -> Result<Self, ConfigError> {
        Document::read(path)?.parse()
    }
}

impl<'a> Document<'a> {
    /// Reads a file.
    pub fn read(path: &'a Path) -> Result<Self, ConfigError> {
        let text = text::read(path).map_err(|mut error| {
            if !path.exists() {
                error.cause += "; `gratdiff init` writes one";
            }
            ConfigError(vec![error])
        })?;
        Ok(Self { path, text })
    }

    /// Parses and checks the text.
    pub fn parse(&self) -> Result<Config, ConfigError> {
        let refusal = |error: toml::de::Error| {
            let offset = error.span().map(|span| span.start);
            ConfigError(vec![self.at(offset, unquoted(error.message()))])
        };
        // The version comes first: another version may lay out the rest differently.
        let table: toml::Table = toml::from_str(&self.text).map_err(refusal)?;
        if table.get("version").and_then(toml::Value::as_integer) != Some(VERSION) {
            let cause = format!("this release reads files that begin with `version = {VERSION}`");
            return Err(ConfigError(self.locate(vec![Problem::new(&["version"], cause)])));
        }
        let mut config: Config = toml::from_str(&self.text).map_err(refusal)?;
        let folder = self.path.parent().unwrap_or(Path::new(""));
        config.paths_mut().into_iter().for_each(|path| *path = folder.join(&path));
        let found = self.locate(problems(&config));
        if found.is_empty() { Ok(config) } else { Err(ConfigError(found)) }
    }

    /// What this host lacks to run `config`, such as a secret or a product file.
    pub fn shortcomings(&self, config: &Config) -> Vec<FileError> {
        self.locate(host::shortcomings(config))
    }

    /// Each problem at its key's line, or else at that of the nearest table around it.
    pub(super) fn locate(&self, problems: Vec<Problem>) -> Vec<FileError> {
        let root = DeValue::Table(DeTable::parse_recoverable(&self.text).0.into_inner());
        let locate = |problem: Problem| {
            let (mut value, mut offset) = (&root, None);
            for step in &problem.key {
                let item = step.parse::<usize>().ok().and_then(|index| value.get(index));
                let Some(inner) = item.or_else(|| value.get(step.as_str())) else { break };
                (value, offset) = (inner.get_ref(), Some(inner.span().start));
            }
            self.at(offset, problem.cause)
        };
        let mut located: Vec<FileError> = problems.into_iter().map(locate).collect();
        located.sort_by_key(|error| error.line);
        located
    }

    fn at(&self, offset: Option<usize>, cause: String) -> FileError {
        let line = |offset| self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let line = offset.map(|offset| line(offset) as u64 + 1);
        FileError { line, ..FileError::new(self.path, cause) }
    }
}

/// Serde quotes text that stands where something else belongs, and that text may be a password.
fn unquoted(message: &str) -> String {
    match (message.split_once("string \""), message.rsplit_once("\", expected")) {
        (Some((before, _)), Some((_, after))) => format!("{before}text, expected{after}"),
        _ => {
            message.replace("unknown field", "unknown key").replace("missing field", "missing key")
        }
    }
}

//! A broadcaster's own caster, and its users.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;

use gratdiff_ntrip::Limits;
use serde::Deserialize;

use super::loopback;
use crate::config::values;

/// A broadcaster's own caster.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "CasterTable")]
pub struct CasterSection {
    pub listen: SocketAddr,
    pub certificate_file: Option<PathBuf>,
    pub key_file: Option<PathBuf>,
    pub max_connections: usize,
    pub max_connections_per_address: usize,
    pub max_request_bytes: usize,
    pub access_log: Option<PathBuf>,
    pub name_clients: Option<bool>,
    pub operator: CasterOperator,
    pub users: Vec<CasterUser>,
    /// By the user's name. One who is not here may have everything.
    pub rights: BTreeMap<String, UserRights>,
}

impl Default for CasterSection {
    fn default() -> Self {
        CasterTable::default().into()
    }
}

/// Someone who may connect to the caster.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct CasterUser {
    pub name: String,
    pub password_hash: String,
}

/// What a user may have.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct UserRights {
    pub mountpoints: Option<Vec<String>>,
    pub max_connections: Option<usize>,
}

/// What the sourcetable says of who runs the caster.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CasterOperator {
    pub name: String,
    pub country: String,
    pub web: String,
    pub registration: String,
}

/// The section as the file has it, with each user's rights in that user's table.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct CasterTable {
    listen: Option<Listener>,
    certificate_file: Option<PathBuf>,
    key_file: Option<PathBuf>,
    max_connections: Option<usize>,
    max_connections_per_address: Option<usize>,
    max_request_bytes: Option<usize>,
    access_log: Option<PathBuf>,
    name_clients: Option<bool>,
    operator: CasterOperator,
    user: Vec<UserTable>,
}

#[derive(Deserialize)]
#[serde(transparent)]
struct Listener(#[serde(deserialize_with = "values::listener")] SocketAddr);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct UserTable {
    name: String,
    password_hash: String,
    mountpoints: Option<Vec<String>>,
    max_connections: Option<usize>,
}

impl From<CasterTable> for CasterSection {
    fn from(table: CasterTable) -> Self {
        let limits = Limits::default();
        let split = |UserTable { name, password_hash, mountpoints, max_connections }| {
            let rights = (name.clone(), UserRights { mountpoints, max_connections });
            (CasterUser { name, password_hash }, rights)
        };
        let (users, rights) = table.user.into_iter().map(split).unzip();
        Self {
            listen: table.listen.map_or(loopback(2101), |listener| listener.0),
            certificate_file: table.certificate_file,
            key_file: table.key_file,
            max_connections: table.max_connections.unwrap_or(limits.max_connections),
            max_connections_per_address: (table.max_connections_per_address)
                .unwrap_or(limits.max_connections_per_address),
            max_request_bytes: table.max_request_bytes.unwrap_or(limits.max_request_bytes),
            access_log: table.access_log,
            name_clients: table.name_clients,
            operator: table.operator,
            users,
            rights,
        }
    }
}

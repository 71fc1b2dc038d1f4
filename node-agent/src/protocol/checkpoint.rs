//! The stored form of what an agent has learned.
//!
//! Eight bytes `GRATDAGT`, the version as a little-endian u16, the station's name and its state
//! in postcard, and a CRC-32 of all that. A change to anything in [`AgentState`] needs a new version
//! and a migration from this one.
//!
//! After the state come the block of the network's shift, the quorum's absent stations and the history
//! of the codes, each behind a version byte of its own. Releases without them pass over them, and each
//! starts afresh where it is missing or of another version.

use crc::{CRC_32_ISCSI, Crc};
use gratdiff_gnss::StationName;
use serde::Deserialize;

use crate::protocol::estimator::AgentState;

const MAGIC: &[u8; 8] = b"GRATDAGT";
const VERSION: u16 = 1;
const SHIFT_VERSION: u8 = 1;
const QUORUM_VERSION: u8 = 1;
const CODE_HISTORY_VERSION: u8 = 1;
const CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);

/// Why a checkpoint cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum CheckpointError {
    #[error("it is not an agent's checkpoint")]
    Foreign,
    #[error("it has version {0}, and this release reads version {VERSION}")]
    Version(u16),
    #[error("it is damaged")]
    Damaged,
    #[error("it belongs to station {0}")]
    Station(StationName),
}

pub(crate) fn encode(station: &StationName, state: &AgentState) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    let added = (SHIFT_VERSION, &state.blocks.shift, QUORUM_VERSION, &state.quorum);
    let history = (CODE_HISTORY_VERSION, &state.blocks.clocks.code_history);
    postcard::to_extend(&(station, state, added, history), &mut bytes)
        .expect("plain data always serialises into a vector");
    bytes.extend(CHECKSUM.checksum(&bytes).to_le_bytes());
    bytes
}

pub(crate) fn decode(station: &StationName, bytes: &[u8]) -> Result<AgentState, CheckpointError> {
    let rest = bytes.strip_prefix(MAGIC).ok_or(CheckpointError::Foreign)?;
    let (version, rest) = rest.split_first_chunk().ok_or(CheckpointError::Damaged)?;
    let (body, checksum) = rest.split_last_chunk().ok_or(CheckpointError::Damaged)?;
    let version = u16::from_le_bytes(*version);
    if version != VERSION {
        return Err(CheckpointError::Version(version));
    }
    if CHECKSUM.checksum(&bytes[..bytes.len() - checksum.len()]) != u32::from_le_bytes(*checksum) {
        return Err(CheckpointError::Damaged);
    }
    let ((owner, mut state), rest): ((StationName, AgentState), _) =
        postcard::take_from_bytes(body).map_err(|_| CheckpointError::Damaged)?;
    let rest = read_added(rest, SHIFT_VERSION, &mut state.blocks.shift)?;
    let rest = read_added(rest, QUORUM_VERSION, &mut state.quorum)?;
    read_added(rest, CODE_HISTORY_VERSION, &mut state.blocks.clocks.code_history)?;
    if owner != *station {
        return Err(CheckpointError::Station(owner));
    }
    if state.revive() { Ok(state) } else { Err(CheckpointError::Damaged) }
}

/// Reads a part that follows the state, and gives the rest: nothing, if the part is of another version.
fn read_added<'a, T: Deserialize<'a>>(
    bytes: &'a [u8],
    version: u8,
    part: &mut T,
) -> Result<&'a [u8], CheckpointError> {
    let Some(mut rest) = bytes.strip_prefix(&[version]) else { return Ok(&[]) };
    (*part, rest) = postcard::take_from_bytes(rest).map_err(|_| CheckpointError::Damaged)?;
    Ok(rest)
}

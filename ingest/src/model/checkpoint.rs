//! A modeller's memory as bytes, so that its arcs outlive a short restart.
//!
//! The layout: four magic bytes, the version, the state in postcard, and a CRC-32 of all that.

use gratdiff_gnss::StationName;

use super::{Memory, Modeller};

const MAGIC: &[u8; 4] = b"GDMO";
const VERSION: u8 = 1;
const CHECKSUM: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);

/// Why a checkpoint was refused. The modeller is then as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CheckpointError {
    /// It is cut, changed or something else altogether.
    #[error("the ingest checkpoint is damaged")]
    Damaged,
    /// Another release wrote it.
    #[error("the ingest checkpoint has version {0}, and this release reads version {VERSION}")]
    Version(u8),
    /// It belongs to the named station.
    #[error("the ingest checkpoint is that of station {0}")]
    OtherStation(StationName),
}

impl Modeller {
    /// Everything that the next epoch depends on, apart from the settings.
    pub fn checkpoint(&self) -> Vec<u8> {
        let mut bytes = [MAGIC.as_slice(), &[VERSION]].concat();
        postcard::to_extend(&(&self.name, &self.memory), &mut bytes)
            .expect("plain data always serialises into a vector");
        bytes.extend(CHECKSUM.checksum(&bytes).to_le_bytes());
        bytes
    }

    /// Goes on from a [`checkpoint`](Self::checkpoint). The time since counts as a gap.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<(), CheckpointError> {
        let (body, sum) = bytes.split_last_chunk().ok_or(CheckpointError::Damaged)?;
        let intact = CHECKSUM.checksum(body) == u32::from_le_bytes(*sum);
        let (name, memory): (StationName, Memory) = match body.strip_prefix(MAGIC) {
            Some([VERSION, state @ ..]) if intact => {
                postcard::from_bytes(state).map_err(|_| CheckpointError::Damaged)?
            }
            Some([version, ..]) if intact => return Err(CheckpointError::Version(*version)),
            _ => return Err(CheckpointError::Damaged),
        };
        if name != self.name {
            return Err(CheckpointError::OtherStation(name));
        }
        self.memory = memory;
        Ok(())
    }
}

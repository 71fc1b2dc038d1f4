//! The checkpoints of an agent and of a station's modeller.

use crc::{CRC_32_ISCSI, CRC_32_ISO_HDLC, Crc};
use gratdiff_node_agent::Rule;

use crate::network::{NETWORK, agent};
use crate::scene::SCENE;

static AGENT_SUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
static MODELLER_SUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// Restores whichever takes the bytes, and runs the coming epochs.
pub fn run(data: &[u8]) -> bool {
    let Some((body, _)) = data.split_last_chunk::<4>() else { return false };
    let mended = |sum: &Crc<u32>| [body, &sum.checksum(body).to_le_bytes()].concat();
    let (mut agent, mut modeller) = (agent(0, Rule::Curvature), SCENE.modeller.clone());
    if agent.restore(&mended(&AGENT_SUM)).is_ok() {
        assert_eq!(NETWORK.carry_on(&mut agent, Rule::Curvature).len(), SCENE.coming.len());
    } else if modeller.restore(&mended(&MODELLER_SUM)).is_ok() {
        for moment in &SCENE.coming {
            modeller.model(&moment.epoch, &SCENE.info, &moment.sky, &SCENE.products);
        }
    } else {
        return false;
    }
    true
}

/// Both checkpoints of the scene's first station.
pub fn seeds() -> Vec<Vec<u8>> {
    vec![NETWORK.checkpoint.clone(), SCENE.modeller.checkpoint()]
}

//! Finds a member that tells its peers different things.
//!
//! With its next term each member repeats a digest of every term that it received. If two of them
//! received another than this agent did, the sender is at fault, since only one can be lying.

use std::sync::Arc;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::Round;

/// The last epoch, and a digest of each member's term then, or 0: as they are sent.
#[derive(Debug, Default)]
pub(crate) struct Echoes(pub Vec<u64>);

impl Echoes {
    /// Takes an epoch's first messages, by place. Gives the members that the echoes in them expose.
    pub fn compare(&mut self, time: GpsTime, group: &[(usize, Option<Arc<Round>>)]) -> Vec<usize> {
        let short = |round: &Option<Arc<Round>>| {
            let digest = round.as_ref().and_then(|round| round.digest());
            digest.map_or(0, |digest| u128::from_le_bytes(digest) as u64)
        };
        let digests = group.iter().map(|member| short(&member.1));
        let own = std::mem::replace(
            &mut self.0,
            [time.nanos() as u64].into_iter().chain(digests).collect(),
        );
        let is_exposed = |at: usize| {
            let others = group.iter().enumerate().filter(|other| other.0 + 1 != at);
            let echoes = others.filter_map(|(_, other)| Some(&other.1.as_ref()?.lean()?.echoes));
            let comparable =
                echoes.filter(|echoes| echoes.len() == own.len() && echoes[0] == own[0]);
            own[at] != 0 && comparable.filter(|one| ![0, own[at]].contains(&one[at])).count() >= 2
        };
        (1..own.len()).zip(group).filter(|one| is_exposed(one.0)).map(|one| one.1.0).collect()
    }
}

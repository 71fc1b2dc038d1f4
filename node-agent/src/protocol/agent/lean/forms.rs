//! Which peers speak the lean form, and which only the plain one.
//!
//! Nothing is announced. An agent of an earlier release follows no block's topic, so a publication
//! never reaches it. It shows itself by its own messages, and every lean summary says which of its
//! agents were plain.

use std::collections::BTreeSet;

use gratdiff_wire::Round;

/// Whether a set of agents, with one bit for each place, has this one.
pub(super) fn has(agents: &[u8], place: usize) -> bool {
    agents.get(place / 8).is_some_and(|byte| byte >> (place % 8) & 1 == 1)
}

/// Those of a mixture's `agents` that its parts show to be plain, without trailing zeros.
pub(crate) fn plain_agents<'a>(agents: &[u8], parts: impl Iterator<Item = &'a Round>) -> Vec<u8> {
    let mut plain = vec![0; agents.len()];
    for part in parts {
        let all = part.summary().map_or(&[][..], |summary| &summary.agents);
        let more = part.lean().map_or(all, |lean| &lean.plain_agents);
        plain.iter_mut().zip(more).zip(agents).for_each(|((sum, more), all)| *sum |= more & all);
    }
    while plain.pop_if(|byte| *byte == 0).is_some() {}
    plain
}

#[derive(Debug, Default)]
pub(crate) struct Forms {
    /// The agents of the last epoch, and those of them that were plain.
    agents: Vec<u8>,
    plain: Vec<u8>,
    /// The peers that were themselves heard in the lean form: since the last epoch, and in it.
    heard_lean: [Vec<u8>; 2],
    /// Those that were heard in the plain form, and have not been in a solution since.
    heard_plain: BTreeSet<usize>,
}

impl Forms {
    pub fn heard_lean(&mut self, peer: usize) {
        let since = &mut self.heard_lean[0];
        since.resize(since.len().max(peer / 8 + 1), 0);
        since[peer / 8] |= 1 << (peer % 8);
        self.heard_plain.remove(&peer);
    }

    /// A lean peer is heard in the plain form too, for as long as it takes this agent for plain.
    pub fn heard_plain(&mut self, peer: usize) {
        if !self.is_lean(peer) {
            self.heard_plain.insert(peer);
        }
    }

    /// Whether a peer is alive and speaks the lean form.
    pub fn is_lean(&self, peer: usize) -> bool {
        (has(&self.agents, peer) && !has(&self.plain, peer))
            || self.heard_lean.iter().any(|heard| has(heard, peer))
    }

    /// Whether a peer is alive and needs the plain form.
    pub fn is_plain(&self, peer: usize) -> bool {
        has(&self.plain, peer) || self.heard_plain.contains(&peer)
    }

    pub fn close(&mut self, agents: &[u8], plain: &[u8]) {
        agents.clone_into(&mut self.agents);
        plain.clone_into(&mut self.plain);
        self.heard_lean.swap(0, 1);
        self.heard_lean[0].clear();
        self.heard_plain.retain(|&peer| !has(agents, peer));
    }
}

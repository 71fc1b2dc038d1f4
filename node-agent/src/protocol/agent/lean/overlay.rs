//! One agent's place among the blocks of the overlay, and whose turn it is to speak for a block.

use std::ops::Range;

use crc::{CRC_32_ISCSI, Crc};
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_schedules::overlay;
use gratdiff_wire::lean::{Block, Lean};

use super::forms::has;
use crate::Roster;

const CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
/// One would expose a liar. With two, a lost digest seldom costs a request.
const WITNESSES: usize = 2;

/// What an agent publishes of its block's summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Speaker,
    Witness,
    Listener,
}

/// Another block that is merged with the agent's own.
#[derive(Debug)]
pub(crate) struct Sibling {
    pub members: Range<usize>,
    /// The member that the plain schedule has the agent hear from.
    pub peer: usize,
    pub weight: f64,
}

#[derive(Debug)]
pub(crate) struct Overlay {
    /// Of the roster's names, in their order.
    pub checksum: u32,
    /// How many the roster has.
    pub agents: usize,
    place: usize,
    /// For each round, the agent's own block and the others.
    rounds: Vec<(Range<usize>, Vec<Sibling>)>,
}

impl Overlay {
    /// `None` where links are prescribed, or the station is no member.
    pub fn of(roster: &Roster, station: &StationName) -> Option<Self> {
        let place = roster.place(station).filter(|_| !roster.has_prescribed_links())?;
        let mut checksum = CHECKSUM.digest();
        for name in roster.stations() {
            checksum.update(name.as_str().as_bytes());
            checksum.update(&[0]);
        }
        let round = |(index, mut blocks): (usize, Vec<Range<usize>>)| {
            let total: usize = blocks.iter().map(Range::len).sum();
            let own = blocks.remove(blocks.iter().position(|block| block.contains(&place))?);
            let senders = roster.schedule().layer(index).senders(place);
            let sibling = |members: Range<usize>| {
                let peer = senders.iter().find(|sender| members.contains(&sender.0))?.0;
                Some(Sibling { weight: members.len() as f64 / total as f64, members, peer })
            };
            Some((own, blocks.into_iter().map(sibling).collect::<Option<_>>()?))
        };
        let rounds = overlay::merges(roster.len(), place).into_iter().enumerate().map(round);
        let (checksum, agents) = (checksum.finalize(), roster.len());
        Some(Self { checksum, agents, place, rounds: rounds.collect::<Option<_>>()? })
    }

    /// Whether any summary is passed on. If not, every agent receives every station's own term.
    pub fn has_later_rounds(&self) -> bool {
        self.rounds.len() > 1
    }

    pub fn siblings(&self, round: usize) -> &[Sibling] {
        self.rounds.get(round).map_or(&[], |round| &round.1)
    }

    /// The members of the other blocks of a round.
    pub fn others(&self, round: usize) -> impl Iterator<Item = Range<usize>> {
        self.siblings(round).iter().map(|sibling| sibling.members.clone())
    }

    /// The scheduled peer in the block to which `member` belongs.
    pub fn peer_for(&self, round: usize, member: usize) -> Option<usize> {
        self.siblings(round).iter().find(|one| one.members.contains(&member)).map(|one| one.peer)
    }

    pub fn own(&self, round: usize) -> Block {
        Block { round, first: self.rounds[round].0.start }
    }

    /// The other blocks of all rounds.
    pub fn heard(&self) -> impl Iterator<Item = Block> {
        let of_round = |round| self.others(round).map(move |one| Block { round, first: one.start });
        (0..self.rounds.len()).flat_map(of_round)
    }

    /// The form of what the agent publishes in a round.
    pub fn publication(&self, round: usize) -> Lean {
        Lean { block: Some(self.own(round)), roster: self.checksum, ..Lean::default() }
    }

    /// Members take turns, from a place that follows from the time. Only those count that are lean
    /// `agents` of the summary itself, so all who hold it concur, and a dead agent is never chosen.
    pub(super) fn role(&self, round: usize, time: GpsTime, agents: &[u8], plain: &[u8]) -> Role {
        if round == 0 {
            return Role::Speaker;
        }
        let members = &self.rounds[round].0;
        let draw = CHECKSUM.checksum(&(time.nanos() ^ round as i64).to_le_bytes()) as usize;
        let first = members.start + draw % members.len();
        let turns = (first..members.end).chain(members.start..first);
        let able = turns.filter(|&member| has(agents, member) && !has(plain, member));
        match able.take(1 + WITNESSES).position(|member| member == self.place) {
            Some(0) => Role::Speaker,
            Some(_) => Role::Witness,
            None => Role::Listener,
        }
    }
}

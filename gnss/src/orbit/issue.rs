//! All copies of one ephemeris, and which of them holds.

use std::sync::Arc;

use super::health::{Ballot, Voter};
use crate::ephemeris::{BroadcastOrbit, Ephemeris, NavMessage};
use crate::{GpsTime, StationName, System};

/// The most differing copies of one ephemeris that are counted.
const MAX_VARIANTS: usize = 8;

/// The reference time, the message and the issue of data (IOD).
pub type Key = (GpsTime, NavMessage, u16);

/// Where a copy came from.
pub enum Origin {
    File,
    /// A stream without a name, whose last word holds.
    Latest,
    Stream(Voter<Option<StationName>>),
}

/// Copies that agree.
#[derive(Clone, Debug)]
struct Variant {
    ephemeris: Ephemeris,
    ballot: Arc<Ballot<Option<StationName>>>,
}

/// All copies of one ephemeris; the first variant has the most.
#[derive(Clone, Debug)]
pub struct Issue {
    pub key: Key,
    variants: Vec<Variant>,
}

/// Whether two copies agree, to the digits that files print.
fn agree(a: &BroadcastOrbit, b: &BroadcastOrbit) -> bool {
    let values = |orbit: &BroadcastOrbit| match orbit {
        BroadcastOrbit::Kepler(k) => (
            [k.sqrt_a, k.i0, k.omega0, k.omega, k.m0, k.clock[0] * 1e2, k.eccentricity],
            [k.i_dot, k.omega_dot, k.delta_n, k.cuc, k.cus, k.crc, k.crs, k.cic, k.cis, k.clock[1]],
        ),
        BroadcastOrbit::Glonass(g) => {
            let (r, v, a) = (g.position_m, g.velocity_m_s, g.acceleration_m_s2);
            (
                [r.x, r.y, r.z, v.x, v.y, v.z, g.clock_s],
                [a.x, a.y, a.z, g.clock_rate, g.channel.into(), 0.0, 0.0, 0.0, 0.0, 0.0],
            )
        }
    };
    let close = |a: &[f64], b: &[f64], share: f64, floor: f64| {
        a.iter().zip(b).all(|(a, b)| (a - b).abs() <= share * a.abs() + floor)
    };
    let ((a_large, a_small), (b_large, b_small)) = (values(a), values(b));
    close(&a_large, &b_large, 1e-10, 1e-10) && close(&a_small, &b_small, 1e-5, 0.0)
}

impl Variant {
    fn count(&mut self, copy: &Ephemeris, origin: Origin) {
        let known = &mut self.ephemeris;
        known.transmitted = known.transmitted.into_iter().chain(copy.transmitted).min();
        if let (BroadcastOrbit::Kepler(known), BroadcastOrbit::Kepler(copy)) =
            (&mut known.orbit, &copy.orbit)
        {
            // F/NAV and damaged copies lack a group delay.
            for (known_s, copy_s) in known.group_delay_s.iter_mut().zip(copy.group_delay_s) {
                *known_s = if *known_s == 0.0 { copy_s } else { *known_s };
            }
        }
        let ballot = Arc::make_mut(&mut self.ballot);
        match origin {
            Origin::File => ballot.log(copy.health),
            Origin::Latest => {
                ballot.log(copy.health);
                ballot.vote(Voter::Ruling(None), copy.health);
            }
            Origin::Stream(voter) => ballot.vote(voter, copy.health),
        }
        known.health = ballot.outcome().unwrap_or(copy.health);
    }
}

impl Issue {
    pub fn key_of(copy: &Ephemeris) -> Key {
        (copy.reference_time, copy.message, copy.ssr_iod())
    }

    /// An issue that must be given a copy at once.
    pub fn new(key: Key) -> Self {
        Self { key, variants: Vec::with_capacity(1) }
    }

    pub fn winner(&self) -> &Ephemeris {
        &self.variants[0].ephemeris
    }

    fn copies(&self) -> u64 {
        self.variants[0].ballot.copies()
    }

    fn place_of(&self, copy: &Ephemeris) -> Option<usize> {
        self.variants.iter().position(|known| agree(&known.ephemeris.orbit, &copy.orbit))
    }

    /// Whether the stream has brought the same before.
    pub fn has(&self, voter: &Voter<Option<StationName>>, copy: &Ephemeris) -> bool {
        self.place_of(copy).is_some_and(|place| self.variants[place].ballot.has(voter, copy.health))
    }

    pub fn count(&mut self, copy: &Ephemeris, origin: Origin) {
        let place = self.place_of(copy).unwrap_or_else(|| {
            self.variants.truncate(MAX_VARIANTS - 1);
            self.variants.push(Variant { ephemeris: copy.clone(), ballot: Arc::default() });
            self.variants.len() - 1
        });
        self.variants[place].count(copy, origin);
        self.variants.sort_by_key(|variant| std::cmp::Reverse(variant.ballot.copies()));
    }

    /// Whether its IOD is the one that the satellite sent, judged by the issues of the hours around.
    pub fn has_true_iod(&self, near: &[Self]) -> bool {
        // Some receivers write 0 for an IOD that they do not know.
        let weight = |issue: &Self| (issue.copies(), issue.key.2 != 0);
        let outvotes = |twin: &Self| {
            (twin.key.0, twin.key.1) == (self.key.0, self.key.1)
                && weight(twin) > weight(self)
                && agree(&twin.winner().orbit, &self.winner().orbit)
                && !twin.repeats_iod(near)
        };
        !self.repeats_iod(near) && !near.iter().any(outvotes)
    }

    /// A satellite never gives two ephemerides one IOD within hours (IS-GPS-200, 20.3.4.4, and the
    /// Galileo service definition). Only one with far more copies than the other is then believed.
    fn repeats_iod(&self, near: &[Self]) -> bool {
        let (time, message, iod) = self.key;
        let rivals = |other: &Self| {
            (other.key.2, other.key.1) == (iod, message)
                && other.key.0 != time
                && 2 * other.copies() >= self.copies()
        };
        matches!(self.winner().sat.system, System::Gps | System::Galileo) && near.iter().any(rivals)
    }
}

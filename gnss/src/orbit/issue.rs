//! All copies of one ephemeris, and which of them holds.

use std::sync::Arc;

use super::health::{Ballot, Voter};
use crate::ephemeris::{BroadcastOrbit, Ephemeris, NavMessage};
use crate::time::GPS_MINUS_BDT_S;
use crate::{GpsTime, StationName, System};

/// The most differing copies of one ephemeris that are counted.
const MAX_VARIANTS: usize = 8;

/// The reference time, the message and the issue of data (IOD).
pub type Key = (GpsTime, NavMessage, u16);

/// Where a copy came from.
pub enum Origin {
    /// A file, by a number that no other has.
    File(u64),
    /// A stream without a name, whose last word holds.
    Latest,
    Stream(Voter<Option<StationName>>),
}

/// Copies that agree.
#[derive(Clone, Debug)]
struct Variant {
    ephemeris: Ephemeris,
    ballot: Arc<Ballot<Option<StationName>>>,
    /// How many files have it, and the last of them.
    files: u64,
    last_file: Option<u64>,
}

/// All copies of one ephemeris; the first variant has the most weight.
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

/// Whether the navigation message has a value for this reference time. One that was converted to
/// another time scale has none.
fn is_sendable(system: System, reference_time: GpsTime) -> bool {
    let (time, step_s) = match system {
        System::Gps | System::Qzss => (reference_time, 16.0),
        System::Galileo => (reference_time, 60.0),
        System::Beidou => (reference_time.plus_seconds(-GPS_MINUS_BDT_S), 8.0),
        System::Glonass => (reference_time.utc_reading(), 900.0),
        _ => return true,
    };
    time == time.rounded_to(step_s)
}

impl Variant {
    /// The receivers that have it: each stream and each file once, however often it repeats itself.
    fn receivers(&self) -> u64 {
        self.ballot.streams() + self.files
    }

    /// Between as many receivers the copies decide, since one file may be merged from many.
    fn weight(&self) -> (u64, u64) {
        (self.receivers(), self.ballot.copies())
    }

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
            Origin::File(file) => {
                self.files += u64::from(self.last_file.replace(file) != Some(file));
                ballot.log(copy.health);
            }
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

    fn receivers(&self) -> u64 {
        self.variants[0].receivers()
    }

    /// Whether more than one receiver has this copy.
    pub fn confirms(&self, copy: &Ephemeris) -> bool {
        self.place_of(copy).is_some_and(|place| self.variants[place].receivers() > 1)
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
            let (ephemeris, ballot) = (copy.clone(), Arc::default());
            self.variants.push(Variant { ephemeris, ballot, files: 0, last_file: None });
            self.variants.len() - 1
        });
        self.variants[place].count(copy, origin);
        self.variants.sort_by_key(|variant| std::cmp::Reverse(variant.weight()));
    }

    /// Whether its IOD and reference time are those that the satellite sent, judged by the issues
    /// of the hours around.
    pub fn has_true_iod(&self, near: &[Self]) -> bool {
        let outvotes = |rival: &Self| self.yields_to(rival) && rival.is_credible(near);
        self.is_credible(near) && !near.iter().any(outvotes)
    }

    fn is_credible(&self, near: &[Self]) -> bool {
        is_sendable(self.winner().sat.system, self.key.0) && !self.repeats_iod(near)
    }

    /// Whether more receivers give the same numbers another IOD or time, or whether it is one
    /// receiver's word for a reference time against that of several.
    fn yields_to(&self, rival: &Self) -> bool {
        // Some receivers write 0 for an IOD that they do not know.
        let weight =
            |issue: &Self| (issue.receivers(), issue.key.2 != 0, issue.variants[0].weight());
        let is_alone = rival.key.0 == self.key.0 && self.receivers() == 1 && rival.receivers() > 1;
        rival.key.1 == self.key.1
            && weight(rival) > weight(self)
            && (is_alone || agree(&rival.winner().orbit, &self.winner().orbit))
    }

    /// A satellite never gives two ephemerides one IOD within hours (IS-GPS-200, 20.3.4.4, and the
    /// Galileo service definition). Only one with far more receivers than the other is then believed.
    fn repeats_iod(&self, near: &[Self]) -> bool {
        let (time, message, iod) = self.key;
        let rivals = |other: &Self| {
            (other.key.2, other.key.1) == (iod, message)
                && other.key.0 != time
                && 2 * other.receivers() >= self.receivers()
                && !agree(&other.winner().orbit, &self.winner().orbit)
        };
        matches!(self.winner().sat.system, System::Gps | System::Galileo) && near.iter().any(rivals)
    }
}

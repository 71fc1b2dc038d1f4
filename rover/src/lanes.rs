//! How near each arc's ambiguities are to whole numbers, which shows how good the phase biases are.

use std::f64::consts::TAU;

use gratdiff_gnss::{GpsTime, Sat};
use serde::Serialize;

use super::filter::{Arc, Filter, State};

/// An ambiguity of this age is as good as any older one.
const MATURE_S: f64 = 1800.0;

/// The lanes of one arc's pair of bands. The receiver's biases are in them.
#[derive(Clone, Copy)]
struct Lanes<'a> {
    arc: &'a Arc,
    wide_cycles: f64,
    /// Given the nearest whole wide lane, if the service vouches for it.
    narrow_cycles: Option<f64>,
}

/// How near one arc's ambiguities are to integers, −0.5 to 0.5 cycles.
///
/// The receiver's share is taken from the other satellites alone, so that without the right biases
/// every value is equally likely.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Fractions {
    /// The satellite.
    pub sat: Sat,
    /// When the ambiguity's estimation began.
    pub since: GpsTime,
    /// The epoch of these values.
    pub until: GpsTime,
    /// `None` without biases that are flagged for it, on this satellite and another.
    pub wide_lane_cycles: Option<f64>,
    /// Likewise. It is given for the nearest wide lane, however doubtful that is.
    pub narrow_lane_cycles: Option<f64>,
}

fn fraction(cycles: f64) -> f64 {
    cycles - cycles.round()
}

/// The weighted mean of fractions of a cycle, taken around the circle.
fn mean_fraction(values: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let phasors = values
        .map(|(cycles, weight)| ((TAU * cycles).sin() * weight, (TAU * cycles).cos() * weight));
    phasors.reduce(|sum, one| (sum.0 + one.0, sum.1 + one.1)).map(|(sin, cos)| sin.atan2(cos) / TAU)
}

impl<'a> Lanes<'a> {
    /// With the narrow lane for the float wide lane; `None` without biases for the wide lane.
    fn of(arc: &'a Arc, filter: &Filter) -> Option<Self> {
        let [first, second] = [0, 1].map(|place| &arc.last.phases[place]);
        let cycles = [first, second].map(|one| {
            filter.states.value_m(State::Ambiguity(arc.last.sat, one.signal)) / one.wavelength_m
        });
        let narrow_cycles = (first.is_integer() && second.is_integer()).then_some(cycles[0]);
        let is_sound = arc.last.trusted && arc.last.codes.iter().all(|code| code.bias_m.is_some());
        (is_sound && first.has_wide_lane_with(second)).then_some(Self {
            arc,
            wide_cycles: cycles[0] - cycles[1],
            narrow_cycles,
        })
    }

    /// Whether the difference of the two arcs' lanes is free of the receiver's biases.
    fn pairs_with(&self, other: &Self) -> bool {
        let key = |Self { arc, .. }: &Self| {
            let phase =
                |place: usize| (arc.last.phases[place].signal, arc.last.phases[place].wavelength_m);
            (arc.last.group, phase(0), phase(1))
        };
        key(self) == key(other)
    }

    fn weight(&self) -> f64 {
        self.arc.seen.seconds_since(self.arc.since).clamp(1.0, MATURE_S)
    }

    /// Rounds the wide lane, and moves the narrow lane so that the ionosphere-free ambiguity stays.
    fn given_wide_lane(self, all: &[Self]) -> Self {
        let peers = all.iter().filter(|peer| peer.pairs_with(&self));
        let receiver = mean_fraction(peers.map(|peer| (peer.wide_cycles, peer.weight())));
        let whole = (self.wide_cycles - receiver.unwrap_or(0.0)).round();
        let [first_m, second_m] = [0, 1].map(|place| self.arc.last.phases[place].wavelength_m);
        let shift_cycles = (self.wide_cycles - whole) * first_m / (second_m - first_m);
        Self { narrow_cycles: self.narrow_cycles.map(|cycles| cycles + shift_cycles), ..self }
    }
}

/// The fractions of every arc that was seen at the latest epoch.
pub(super) fn fractions(filter: &Filter) -> Vec<Fractions> {
    let floats: Vec<Lanes> = filter.tracked().filter_map(|arc| Lanes::of(arc, filter)).collect();
    let all: Vec<Lanes> = floats.iter().map(|one| one.given_wide_lane(&floats)).collect();
    let of_arc = |arc: &Arc| {
        let sat = arc.last.sat;
        let against_peers = |cycles: fn(&Lanes) -> Option<f64>| {
            let own = all.iter().find(|one| one.arc.last.sat == sat)?;
            let peers = all.iter().filter(|peer| peer.arc.last.sat != sat && peer.pairs_with(own));
            let receiver =
                mean_fraction(peers.filter_map(|peer| Some((cycles(peer)?, peer.weight()))))?;
            Some(fraction(cycles(own)? - receiver))
        };
        Fractions {
            sat,
            since: arc.since,
            until: arc.seen,
            wide_lane_cycles: against_peers(|one| Some(one.wide_cycles)),
            narrow_lane_cycles: against_peers(|one| one.narrow_cycles),
        }
    };
    filter.tracked().map(of_arc).collect()
}

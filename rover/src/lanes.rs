//! From float ambiguities to wide and narrow lanes, less the receiver's own fractions of a cycle.

use std::f64::consts::TAU;

use gratdiff_gnss::{GpsTime, Sat};
use serde::Serialize;

use super::filter::Filter;
use super::measurement::Measurement;

/// A wide lane is rounded when its nearest integer is this much likelier than the next.
const WIDE_LANE_ODDS: f64 = 1000.0;
const MAX_WIDE_FRACTION: f64 = 0.3;

/// One satellite's ambiguity at the current epoch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lanes<'a> {
    pub measurement: &'a Measurement,
    /// The filter's state that holds it.
    pub state: usize,
    since: GpsTime,
    wide_cycles: f64,
    wide_variance: f64,
    /// Given the nearest whole wide lane. The receiver's bias is still in it.
    pub narrow_cycles: f64,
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
    /// The lanes of the satellites that were seen at `time` and have wide-lane biases.
    pub fn of(filter: &'a Filter, time: GpsTime) -> Vec<Self> {
        let seen = filter
            .ambiguities
            .iter()
            .enumerate()
            .filter(|(_, one)| one.seen == time && one.last.trusted);
        let raw: Vec<Self> = seen
            .filter_map(|(place, one)| {
                let (wide_cycles, wide_variance) =
                    one.wide_lane.corrected(&one.last, filter.code_noise_factor(one.last.sat))?;
                let (measurement, state) = (&one.last, Filter::state_of(place));
                Some(Self {
                    measurement,
                    state,
                    since: one.since,
                    wide_cycles,
                    wide_variance,
                    narrow_cycles: 0.0,
                })
            })
            .collect();
        let reduced = |one: &Self| {
            let peers = raw.iter().filter(|peer| peer.measurement.pairs_with(one.measurement));
            let receiver =
                mean_fraction(peers.map(|peer| (peer.wide_cycles, 1.0 / peer.wide_variance)));
            let wide_cycles = one.wide_cycles - receiver.unwrap_or(0.0);
            let ambiguity_m = filter.estimate.state[one.state];
            let narrow_cycles =
                one.measurement.narrow_lane_cycles(ambiguity_m, wide_cycles.round());
            Self { wide_cycles, narrow_cycles, ..*one }
        };
        raw.iter().map(reduced).collect()
    }

    fn is_integer(&self) -> bool {
        self.measurement.biases.is_some_and(|biases| biases.integer)
    }

    /// Whether the service vouches for an integer narrow lane, and the wide lane is beyond doubt.
    pub fn can_be_fixed(&self) -> bool {
        let off = fraction(self.wide_cycles).abs();
        let log_odds = (1.0 - 2.0 * off) / (2.0 * self.wide_variance);
        self.is_integer() && off < MAX_WIDE_FRACTION && log_odds > WIDE_LANE_ODDS.ln()
    }
}

/// The fractions of every ambiguity that was seen at `time`.
pub(super) fn fractions(filter: &Filter, lanes: &[Lanes], time: GpsTime) -> Vec<Fractions> {
    let seen = filter.ambiguities.iter().filter(|one| one.seen == time);
    seen.map(|ambiguity| {
        let sat = ambiguity.last.sat;
        let own = lanes.iter().find(|one| one.measurement.sat == sat);
        let peers = || {
            lanes.iter().filter(|peer| {
                peer.measurement.sat != sat && peer.measurement.pairs_with(&ambiguity.last)
            })
        };
        let wide = mean_fraction(peers().map(|peer| (peer.wide_cycles, 1.0 / peer.wide_variance)));
        let settled =
            |peer: &Lanes| (peer.narrow_cycles, time.seconds_since(peer.since).clamp(1.0, 1800.0));
        let narrow = mean_fraction(peers().filter(|peer| peer.is_integer()).map(settled));
        Fractions {
            sat,
            since: ambiguity.since,
            until: time,
            wide_lane_cycles: own
                .zip(wide)
                .map(|(own, receiver)| fraction(own.wide_cycles - receiver)),
            narrow_lane_cycles: own
                .filter(|own| own.is_integer())
                .zip(narrow)
                .map(|(own, receiver)| fraction(own.narrow_cycles - receiver)),
        }
    })
    .collect()
}

//! Interpolates an unbroken run of one satellite's SP3 records.
//!
//! A polynomial is poor near the ends of its data and useless beyond them. So each end is first
//! continued by dynamics: an integrated orbit takes the large part of the motion, and a short
//! polynomial only what is left. Every interpolation then has its nodes on both sides.

use nalgebra::Rotation3;

use super::dynamics::propagate;
use super::table::Sp3Record;
use crate::{EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, GpsTime, Vec3};

/// The nodes of one interpolation.
const NODES: usize = 10;
/// The nodes from which an end is continued, and so the shortest run that can be used.
pub const MIN_RECORDS: usize = 6;
/// Those nodes lie about this angle apart, which is also how far a continuation holds.
const SPACING_RAD: f64 = 0.14;
/// The furthest that an orbit is followed beyond its file.
pub const MAX_REACH_S: f64 = 900.0;
/// Epochs may lie this far off the second.
pub const SLACK_S: f64 = 1.0;

/// Equally spaced records of one satellite, without a gap or a manoeuvre.
#[derive(Clone, Debug)]
pub struct Track {
    first: GpsTime,
    interval_s: f64,
    /// The records' positions, with `padding` continued ones at each end.
    positions_m: Vec<Vec3>,
    padding: usize,
    clocks_s: Vec<Option<f64>>,
    /// The seconds from `first` between which it may be used.
    usable_s: std::ops::RangeInclusive<f64>,
}

/// The polynomial through nodes at 0, 1, 2 and so on, and its slope, at `x` (Newton's form).
fn polynomial<const N: usize>(mut nodes: [Vec3; N], x: f64) -> [Vec3; 2] {
    for order in 1..N {
        let scale = 1.0 / order as f64;
        for index in (order..N).rev() {
            nodes[index] = (nodes[index] - nodes[index - 1]) * scale;
        }
    }
    let (mut value, mut slope) = (nodes[N - 1], Vec3::zeros());
    for index in (0..N - 1).rev() {
        slope = slope * (x - index as f64) + value;
        value = value * (x - index as f64) + nodes[index];
    }
    [value, slope]
}

/// The `count` positions that follow `nodes`, which lie `stride` steps of `step_s` apart.
fn continuation(nodes: [Vec3; MIN_RECORDS], stride: usize, step_s: f64, count: usize) -> Vec<Vec3> {
    const MIDDLE: usize = MIN_RECORDS / 2;
    let spacing_s = step_s * stride as f64;
    let [position_m, slope_m] = polynomial(nodes, MIDDLE as f64);
    let none = Vec3::zeros();
    let mut state = propagate([position_m, slope_m / spacing_s], &none, -spacing_s * MIDDLE as f64);
    // What the dynamics miss turns more slowly in axes that do not turn with the Earth.
    let spin =
        |x: f64| Rotation3::from_axis_angle(&Vec3::z_axis(), EARTH_ROTATION_RAD_S * spacing_s * x);
    let missed_m: [Vec3; MIN_RECORDS] = std::array::from_fn(|index| {
        if index > 0 {
            state = propagate(state, &none, spacing_s);
        }
        spin(index as f64) * (nodes[index] - state[0])
    });
    let next = |step: usize| {
        state = propagate(state, &none, step_s);
        let x = (MIN_RECORDS - 1) as f64 + step as f64 / stride as f64;
        state[0] + spin(-x) * polynomial(missed_m, x)[0]
    };
    (1..=count).map(next).collect()
}

impl Track {
    /// A track of at least [`MIN_RECORDS`] records. `open` says at which of its two ends the file
    /// ends too: only there may it be followed further, since a gap may hide a manoeuvre.
    pub fn new(first: GpsTime, interval_s: f64, records: &[Sp3Record], open: [bool; 2]) -> Self {
        let last = records.len() - 1;
        let rate_rad_s = (EARTH_GM_M3_S2 / records[0].position_m.norm().powi(3)).sqrt();
        let spacing_s = (SPACING_RAD / rate_rad_s).min(MAX_REACH_S);
        let stride = ((spacing_s / interval_s).round() as usize).clamp(1, last / (MIN_RECORDS - 1));
        let padding = stride + NODES / 2;
        let inward = |index: usize| (MIN_RECORDS - 1 - index) * stride;
        let head = std::array::from_fn(|index| records[inward(index)].position_m);
        let tail = std::array::from_fn(|index| records[last - inward(index)].position_m);
        let mut positions_m = continuation(head, stride, -interval_s, padding);
        positions_m.reverse();
        positions_m.extend(records.iter().map(|record| record.position_m));
        positions_m.extend(continuation(tail, stride, interval_s, padding));
        let reach_s = (stride as f64 * interval_s).min(MAX_REACH_S);
        let [before_s, after_s] = open.map(|open| SLACK_S + if open { reach_s } else { 0.0 });
        Self {
            first,
            interval_s,
            positions_m,
            padding,
            clocks_s: records.iter().map(|record| record.clock_s).collect(),
            usable_s: -before_s..=last as f64 * interval_s + after_s,
        }
    }

    pub fn covers(&self, time: GpsTime) -> bool {
        self.usable_s.contains(&time.seconds_since(self.first))
    }

    /// The first and the last instant that it covers.
    pub fn ends(&self) -> [GpsTime; 2] {
        [self.usable_s.start(), self.usable_s.end()].map(|&s| self.first.plus_seconds(s))
    }

    /// The position and velocity at a time that it covers.
    pub fn state(&self, time: GpsTime) -> [Vec3; 2] {
        let x = time.seconds_since(self.first) / self.interval_s + self.padding as f64;
        let start = (x as usize).saturating_sub(NODES / 2 - 1).min(self.positions_m.len() - NODES);
        let nodes: [Vec3; NODES] = std::array::from_fn(|index| self.positions_m[start + index]);
        let [position_m, slope_m] = polynomial(nodes, x - start as f64);
        [position_m, slope_m / self.interval_s]
    }

    /// The clock and its rate, along the line through the nearest two adjacent clocks.
    pub fn clock(&self, time: GpsTime) -> Option<(f64, f64)> {
        let x = time.seconds_since(self.first) / self.interval_s;
        let below = (x as usize).min(self.clocks_s.len() - 2);
        [below, below.saturating_sub(1), below + 1].into_iter().find_map(|index| {
            let (start_s, end_s) = (self.clocks_s[index]?, (*self.clocks_s.get(index + 1)?)?);
            let step_s = end_s - start_s;
            Some((start_s + step_s * (x - index as f64), step_s / self.interval_s))
        })
    }
}

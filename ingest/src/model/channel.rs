//! Finds a GLONASS satellite's frequency channel from its observations.
//!
//! The wide-lane phase turns by (f₁ − f₂)/c cycles for each metre of narrow-lane code, whatever the
//! ionosphere and the clocks do. Neighbouring channels differ in that by 0.35 m per kilometre.

use gratdiff_gnss::observation::SatObservation;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Signal};
use serde::{Deserialize, Serialize};

use super::signal_choice::{best_code, best_phase};

/// Over this change of range one channel is 5 m, several times the code's noise.
const BASELINE_M: f64 = 15e3;
/// A slip or a code outlier can fake one measurement, but not three in a row.
const AGREEING_NEEDED: u8 = 3;
/// Channels are reassigned between passes, not during one.
const PASS_GAP_S: f64 = 1800.0;

/// What one satellite's observations have shown so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct ChannelFit {
    /// The wide-lane phase in cycles and the narrow-lane code where the baseline starts.
    start: Option<(f64, f64)>,
    /// The latest measurement, and how many in a row gave it.
    streak: (i8, u8),
    fitted: Option<i8>,
    /// What the observations' source and the ephemeris said when last seen.
    stated: [Option<i8>; 2],
    seen: GpsTime,
}

/// The channel to use, if one can be, and whether a stated one is wrong.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Channel {
    pub number: Option<i8>,
    pub contradicted: bool,
}

impl ChannelFit {
    pub fn update(
        &mut self,
        observed: &SatObservation,
        broadcast: Option<i8>,
        time: GpsTime,
    ) -> Channel {
        let stated = [observed.channel, broadcast];
        if time.seconds_since(self.seen) > PASS_GAP_S {
            *self =
                Self { fitted: self.fitted.filter(|_| stated == self.stated), ..Self::default() };
        }
        (self.stated, self.seen) = (stated, time);
        if let Some(lanes) = lanes(observed) {
            self.measure(lanes);
        }
        let number = self.fitted.or(match stated {
            [Some(one), Some(other)] if one != other => None,
            [one, other] => one.or(other).filter(|channel| (-7..=13).contains(channel)),
        });
        Channel { number, contradicted: stated.iter().flatten().any(|&said| Some(said) != number) }
    }

    fn measure(&mut self, (cycles, code_m): (f64, f64)) {
        let (start_cycles, start_m) = *self.start.get_or_insert((cycles, code_m));
        if (code_m - start_m).abs() < BASELINE_M {
            return;
        }
        self.start = Some((cycles, code_m));
        let wide_lane_hz = LIGHT_M_S * (cycles - start_cycles) / (code_m - start_m);
        let channel = (wide_lane_hz - 356e6) / 125e3;
        let whole = channel.round();
        if (channel - whole).abs() > 0.35 || !(-7.0..=13.0).contains(&whole) {
            self.streak.1 = 0;
            return;
        }
        let before = if self.streak.0 == whole as i8 { self.streak.1 } else { 0 };
        self.streak = (whole as i8, before.saturating_add(1));
        if self.streak.1 >= AGREEING_NEEDED {
            self.fitted = Some(self.streak.0);
        }
    }
}

/// The two frequencies are as 9 to 7 on every channel.
fn lanes(observed: &SatObservation) -> Option<(f64, f64)> {
    let [first, second] = [Signal::new(1, b'P'), Signal::new(2, b'P')];
    let cycles = best_phase(observed, first)?.1 - best_phase(observed, second)?.1;
    Some((
        cycles,
        (9.0 * best_code(observed, first)?.1 + 7.0 * best_code(observed, second)?.1) / 16.0,
    ))
}

//! One satellite's unbroken run of phases.

use gratdiff_gnss::observation::SatObservation;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Signal};
use gratdiff_wire::FaultKind;
use gratdiff_wire::model::SignalResidual;
use serde::{Deserialize, Serialize};

use super::signal_choice::{best_code, best_phase};
use super::site::Sight;
use super::slips::{Sample, SlipDetector, Verdict};

/// An arc younger than this is worth less than a better signal that has since been acquired.
const YOUNG_S: f64 = 120.0;
/// A further signal has slipped when it leaves the pair's prediction by this much. It catches
/// half cycles.
const SLIP_CYCLES: f64 = 0.35;

/// The epoch, and how the station's epochs are spaced.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    pub time: GpsTime,
    pub interval_s: f64,
    pub max_gap_s: f64,
    /// The station's whole stream has been out, for no longer than an arc can last. That says nothing
    /// against the receiver's tracking.
    pub after_outage: bool,
}

/// One signal's unbroken phase.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Carrier {
    signal: Signal,
    /// Whole cycles and whole milliseconds, taken off the phase.
    offset_m: f64,
    began: GpsTime,
    seen: GpsTime,
    /// The phase, less what the pair's geometry and ionosphere predict for it.
    level_m: f64,
}

/// The signals of one epoch that make a track, as places in the sight's list.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pairs {
    pub code: [usize; 2],
    pub phase: [usize; 2],
}

/// What is remembered of one satellite.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct PhaseArc {
    pub began: GpsTime,
    pub seen: GpsTime,
    pub wind_up_cycles: f64,
    /// The ionosphere-free phase at `seen`, less the receiver's clock, while it can be compared.
    pub level_m: Option<f64>,
    pair: Option<[Signal; 2]>,
    codes: Option<[Signal; 2]>,
    carriers: Vec<Carrier>,
    detector: SlipDetector,
    attitude_was_uncertain: bool,
}

/// The combinations of an arc's two phases.
#[derive(Clone, Copy, Debug)]
pub(super) struct Combinations {
    pub ionosphere_free_m: f64,
    geometry_free_m: f64,
    wide_lane_m: f64,
}

/// What became of an arc at one epoch.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outcome {
    /// Why the arc was ended, if a fault did that.
    pub ended_by: Option<FaultKind>,
    pub suspect: bool,
}

impl PhaseArc {
    /// Forgets each signal that lost lock, even at an epoch that makes no track.
    pub fn note_lost_locks(&mut self, observed: &SatObservation) {
        for lost in observed.signals.iter().filter(|one| one.lost_lock) {
            self.carriers.retain(|carrier| carrier.signal != lost.signal);
        }
    }

    /// Takes a jump of the receiver's phases off all of them.
    pub fn shift(&mut self, jump_m: f64) {
        self.carriers.iter_mut().for_each(|carrier| carrier.offset_m += jump_m);
    }

    /// The best codes, and the arc's own phases for as long as they may still come back.
    pub fn choose(&self, sight: &Sight, pace: &Pace) -> Result<Pairs, FaultKind> {
        let candidate = sight.candidate;
        candidate.code_m?;
        let kept = self.pair.filter(|_| {
            self.is_whole()
                && self.bands() == Some(candidate.wanted.map(|one| one.band))
                && pace.time.seconds_since(self.began) > YOUNG_S
                && pace.time.seconds_since(self.seen) <= pace.max_gap_s
        });
        let place = |signal: Signal, has: fn(&SignalResidual) -> bool| {
            sight.signals.iter().position(|one| one.signal == signal && has(one))
        };
        let code = candidate.wanted.map(|wanted| {
            place(best_code(candidate.observed, wanted)?.0, |one| one.code_m.is_some())
        });
        let phase = [0, 1].map(|band| {
            let best = || Some(best_phase(candidate.observed, candidate.wanted[band])?.0);
            place(kept.map(|pair| pair[band]).or_else(best)?, |one| one.phase_m.is_some())
        });
        match (code, phase) {
            ([Some(a), Some(b)], [Some(c), Some(d)]) => Ok(Pairs { code: [a, b], phase: [c, d] }),
            _ => Err(FaultKind::MissingSignal),
        }
    }

    /// The bands of its two phases.
    pub fn bands(&self) -> Option<[u8; 2]> {
        self.pair.map(|pair| pair.map(|signal| signal.band))
    }

    fn carrier(&self, signal: Signal) -> Option<&Carrier> {
        self.carriers.iter().find(|carrier| carrier.signal == signal)
    }

    fn is_whole(&self) -> bool {
        self.pair.is_some_and(|pair| pair.iter().all(|&signal| self.carrier(signal).is_some()))
    }

    /// The pair's phases less their offsets; `None` unless they are this arc's, and kept lock.
    fn phases_m(&self, sight: &Sight, pairs: &Pairs) -> Option<[f64; 2]> {
        let [first, second] = pairs.phase.map(|place| &sight.signals[place]);
        let reduced_m =
            |one: &SignalResidual| Some(one.phase_m? - self.carrier(one.signal)?.offset_m);
        (self.pair == Some([first.signal, second.signal]))
            .then_some([reduced_m(first)?, reduced_m(second)?])
    }

    /// This epoch's combinations, if the arc can go on with these signals.
    pub fn combinations(&self, sight: &Sight, pairs: &Pairs) -> Option<Combinations> {
        let [first_m, second_m] = self.phases_m(sight, pairs)?;
        let [first_hz, second_hz] = sight.candidate.frequencies_hz;
        let [first_code_m, second_code_m] = pairs.code.map(|place| sight.signals[place].code_m);
        let narrow_m =
            (first_hz * first_code_m? + second_hz * second_code_m?) / (first_hz + second_hz);
        Some(Combinations {
            ionosphere_free_m: sight.candidate.ionosphere_free([first_m, second_m]),
            geometry_free_m: first_m - second_m,
            wide_lane_m: (first_hz * first_m - second_hz * second_m) / (first_hz - second_hz)
                - narrow_m,
        })
    }

    /// How far the phases have moved against the codes.
    pub fn phase_jump_m(&self, now: &Combinations) -> f64 {
        self.detector.wide_lane_offset_m(now.wide_lane_m)
    }

    /// Continues the arc or begins a new one, and takes the offsets off the sight's phases.
    ///
    /// `step_m` is how far the ionosphere-free phase moved against the other satellites'.
    pub fn advance(
        &mut self,
        sight: &mut Sight,
        pairs: &Pairs,
        step_m: Option<f64>,
        pace: &Pace,
    ) -> Outcome {
        let elapsed_s = pace.time.seconds_since(self.seen);
        let sample = |now: Combinations| Sample {
            frequencies_hz: sight.candidate.frequencies_hz,
            geometry_free_m: now.geometry_free_m,
            wide_lane_m: now.wide_lane_m,
            step_m,
            elapsed_s,
            interval_s: pace.interval_s,
            after_outage: pace.after_outage,
            sin_elevation: sight.sin_elevation,
        };
        let codes = Some(pairs.code.map(|place| sight.signals[place].signal));
        let verdict = match self.combinations(sight, pairs).map(sample) {
            _ if self.pair.is_none() => None,
            _ if elapsed_s > pace.max_gap_s => {
                self.detector = SlipDetector::default();
                Some(Verdict::Unverifiable)
            }
            Some(now) => {
                if self.codes != codes {
                    self.detector.restart_wide_lane(&now);
                }
                Some(self.detector.judge(&now))
            }
            None if self.is_whole() => None,
            None => Some(Verdict::Slipped),
        };
        let trusted = sight.candidate.sky.attitude.trusted;
        // The satellite may have turned the other way round, which is a whole cycle of wind-up.
        let recovered = trusted && self.attitude_was_uncertain;
        if recovered || !matches!(verdict, Some(Verdict::Unbroken | Verdict::Suspect)) {
            self.begin(sight, pairs, pace.time);
            if let Some(first) = self.combinations(sight, pairs).map(sample) {
                self.detector.restart(&first);
            }
        }
        (self.codes, self.seen, self.attitude_was_uncertain) = (codes, pace.time, !trusted);
        self.wind_up_cycles = sight.wind_up_cycles;
        self.reduce_phases(sight, pairs, pace);
        let ended_by = match verdict {
            Some(Verdict::Slipped) => Some(FaultKind::CycleSlip),
            Some(Verdict::Unverifiable) => Some(FaultKind::DataGap),
            _ => None,
        };
        Outcome { ended_by, suspect: verdict == Some(Verdict::Suspect) && !recovered }
    }

    fn begin(&mut self, sight: &Sight, pairs: &Pairs, time: GpsTime) {
        let carrier = |band: usize| {
            let code_m = sight.signals[pairs.code[band]].code_m?;
            Carrier::near(&sight.signals[pairs.phase[band]], code_m, time)
        };
        self.began = time;
        self.pair = Some(pairs.phase.map(|place| sight.signals[place].signal));
        self.carriers = (0..2).filter_map(carrier).collect();
    }

    /// Follows every signal's phase against the pair's, which is known to be unbroken.
    fn reduce_phases(&mut self, sight: &mut Sight, pairs: &Pairs, pace: &Pace) {
        let Some([first_m, second_m]) = self.phases_m(sight, pairs) else { return };
        let [first_hz, second_hz] = sight.candidate.frequencies_hz;
        let dispersion = |frequency_hz: f64| (first_hz / frequency_hz).powi(2) - 1.0;
        let ionosphere_m = (first_m - second_m) / dispersion(second_hz);
        self.carriers.retain(|carrier| pace.time.seconds_since(carrier.seen) <= pace.max_gap_s);
        for (place, one) in sight.signals.iter_mut().enumerate() {
            one.arc = self.began;
            let Some(phase_m) = one.phase_m else { continue };
            let level_m = phase_m - first_m + dispersion(one.frequency_hz) * ionosphere_m;
            let holds = |carrier: &Carrier| {
                let moved_m = level_m - carrier.offset_m - carrier.level_m;
                pairs.phase.contains(&place)
                    || moved_m.abs() * one.frequency_hz < SLIP_CYCLES * LIGHT_M_S
            };
            if !self.carrier(one.signal).is_some_and(holds) {
                self.carriers.retain(|carrier| carrier.signal != one.signal);
                self.carriers.extend(Carrier::near(one, one.code_m.unwrap_or(first_m), pace.time));
            }
            if let Some(carrier) =
                self.carriers.iter_mut().find(|carrier| carrier.signal == one.signal)
            {
                (carrier.seen, carrier.level_m) = (pace.time, level_m - carrier.offset_m);
                (one.arc, one.phase_m) = (carrier.began, Some(phase_m - carrier.offset_m));
            }
        }
    }
}

impl Carrier {
    /// Begins with the whole cycles that bring the phase nearest to `code_m`.
    fn near(one: &SignalResidual, code_m: f64, time: GpsTime) -> Option<Self> {
        let wavelength_m = LIGHT_M_S / one.frequency_hz;
        let offset_m = ((one.phase_m? - code_m) / wavelength_m).round() * wavelength_m;
        Some(Self { signal: one.signal, offset_m, began: time, seen: time, level_m: 0.0 })
    }
}

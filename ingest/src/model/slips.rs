//! Finds cycle slips that the receiver did not flag.
//!
//! Three combinations of the two phases are predicted from their past, each with a noise that is
//! learned as the arc goes on. None decides alone, as each has false alarms of its own:
//!
//! | Combination | One cycle on both GPS bands | Also moved by |
//! |---|---|---|
//! | geometry-free | 5.4 cm | the ionosphere |
//! | ionosphere-free, less the model and the receiver's clock | 10.7 cm | the satellite's clock |
//! | Melbourne-Wübbena | nothing | code outliers |
//!
//! A slip is declared when some pair of whole cycles explains the three much better than none does.

use gratdiff_gnss::LIGHT_M_S;
use gratdiff_gnss::signal::ionosphere_free_weights;
use serde::{Deserialize, Serialize};

/// By how much a slip must lower the cost, which is −2 log likelihood.
const EVIDENCE_NEEDED: f64 = 13.0;
/// The most that a jump of the ionosphere-free phase, or of the codes, can speak for a slip.
const IONOSPHERE_FREE_CAP: f64 = 12.0;
const WIDE_LANE_CAP: f64 = 9.0;
/// The most that a steady ionosphere-free phase can speak against one.
const VETO_CAP: f64 = 25.0;
/// After an outage less is needed, and the ionosphere-free phase alone can supply it.
const OUTAGE_EVIDENCE: f64 = 6.0;
const OUTAGE_CAP: f64 = 16.0;
/// A geometry-free jump beyond this and six sigmas is a slip, whatever the others say.
const CERTAIN_M: f64 = 0.25;
/// The ionosphere's rate is averaged over about this time.
const RATE_MEMORY_S: f64 = 45.0;
/// The weight of one epoch in a learned noise.
const LEARNING: f64 = 0.06;
const WIDE_LANE_MEMORY: u32 = 50;

/// One epoch of one satellite, as the detector sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub frequencies_hz: [f64; 2],
    pub geometry_free_m: f64,
    /// The Melbourne-Wübbena combination.
    pub wide_lane_m: f64,
    /// How far the ionosphere-free phase moved against the other satellites', if that is known.
    pub step_m: Option<f64>,
    pub elapsed_s: f64,
    /// The station's usual spacing of epochs.
    pub interval_s: f64,
    /// The gap before it is that of the station's whole stream.
    pub after_outage: bool,
    pub sin_elevation: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Unbroken,
    /// A code outlier or a slip: the next epoch will tell.
    Suspect,
    Slipped,
    /// After this gap a slip of one cycle could pass unseen, or is more likely than none.
    Unverifiable,
}

/// The past of one satellite's combinations.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct SlipDetector {
    geometry_free_m: f64,
    rate_m_s: f64,
    /// The differences behind the rate and the learned variances, which outlive a slip.
    steps: u32,
    wide_lane_m: f64,
    wide_lane_epochs: u32,
    /// The wide lane's offset at the last epoch, if it was an outlier.
    wide_lane_outlier_m: Option<f64>,
    /// Geometry-free, ionosphere-free, wide lane.
    variances_m2: [f64; 3],
}

/// Observed minus predicted, and its standard deviation.
#[derive(Clone, Copy)]
struct Surprise {
    size_m: f64,
    sigma_m: f64,
}

impl Surprise {
    fn squared(&self, slip_m: f64) -> f64 {
        ((self.size_m - slip_m) / self.sigma_m).powi(2)
    }
}

impl SlipDetector {
    /// Takes `sample` as the first of a new arc.
    pub fn restart(&mut self, sample: &Sample) {
        self.geometry_free_m = sample.geometry_free_m;
        self.restart_wide_lane(sample);
    }

    /// Forgets the wide lane's level, as when another code takes over.
    pub fn restart_wide_lane(&mut self, sample: &Sample) {
        (self.wide_lane_m, self.wide_lane_epochs) = (sample.wide_lane_m, 1);
        self.wide_lane_outlier_m = None;
    }

    /// How far the Melbourne-Wübbena combination is from its mean.
    pub fn wide_lane_offset_m(&self, wide_lane_m: f64) -> f64 {
        wide_lane_m - self.wide_lane_m
    }

    /// Tests a sample and learns from it. Unless the arc goes on, `restart` must follow.
    pub fn judge(&mut self, sample: &Sample) -> Verdict {
        if self.steps == 0 {
            let spans = sample.interval_s / 30.0;
            self.variances_m2 = [(0.005 + 0.005 * spans).powi(2), 2e-4 + 7e-4 * spans, 0.25];
        }
        let (free, step, wide) = self.surprises(sample);
        let outlier_m = (wide.squared(0.0) > 16.0).then_some(wide.size_m);
        let persists = outlier_m
            .zip(self.wide_lane_outlier_m)
            .is_some_and(|(now_m, last_m)| (now_m - last_m).abs() < 0.5 * now_m.abs());
        let test = Test::new(sample.frequencies_hz, free, step, wide);
        let verdict = if test.shows_slip() || (persists && !test.step_is_steady()) {
            Verdict::Slipped
        } else if !test.can_bridge(sample) {
            Verdict::Unverifiable
        } else if outlier_m.is_some() && !test.step_is_steady() {
            Verdict::Suspect
        } else {
            Verdict::Unbroken
        };
        self.learn(sample, [Some(free), step, Some(wide)], verdict);
        self.wide_lane_outlier_m = outlier_m;
        if persists {
            self.restart_wide_lane(sample);
        } else if outlier_m.is_none() {
            self.wide_lane_epochs = self.wide_lane_epochs.saturating_add(1).min(WIDE_LANE_MEMORY);
            self.wide_lane_m += wide.size_m / f64::from(self.wide_lane_epochs);
        }
        verdict
    }

    fn surprises(&self, sample: &Sample) -> (Surprise, Option<Surprise>, Surprise) {
        let [free_m2, step_m2, wide_m2] = self.variances_m2;
        let missed_s = (sample.elapsed_s - sample.interval_s).max(0.0);
        // Below 30 s the learned noise is the receiver's, which does not grow with a gap.
        let stretch = (sample.elapsed_s / sample.interval_s.max(30.0)).max(1.0);
        let floor_m = 0.001 * (1.0 + sample.sin_elevation.powi(-2)).sqrt();
        let rate_error_m = if self.steps == 0 { 0.002 * sample.elapsed_s } else { 3e-4 * missed_s };
        let free = Surprise {
            size_m: sample.geometry_free_m
                - self.geometry_free_m
                - self.rate_m_s * sample.elapsed_s,
            sigma_m: (free_m2 * stretch * stretch + floor_m.powi(2) + rate_error_m.powi(2)).sqrt(),
        };
        let sigma_m = (step_m2 * stretch + (3.0 * floor_m).powi(2) + 1.6e-5 * missed_s).sqrt();
        let wide = Surprise {
            size_m: self.wide_lane_offset_m(sample.wide_lane_m),
            sigma_m: (wide_m2 * (1.0 + 1.0 / f64::from(self.wide_lane_epochs)) + 0.02).sqrt(),
        };
        (free, sample.step_m.map(|size_m| Surprise { size_m, sigma_m }), wide)
    }

    fn learn(&mut self, sample: &Sample, surprises: [Option<Surprise>; 3], verdict: Verdict) {
        let slipped = matches!(verdict, Verdict::Slipped | Verdict::Unverifiable);
        let weight = (1.0 / (f64::from(self.steps) + 4.0)).max(LEARNING);
        // A run of slips may be a storm in the ionosphere, so even a slip counts, but for little.
        let limit = if slipped { 2.0 } else { 4.0 };
        let usual = self.steps > 0 && sample.elapsed_s <= 1.5 * sample.interval_s;
        for (variance_m2, surprise) in self.variances_m2.iter_mut().zip(surprises) {
            if let Some(Surprise { size_m, sigma_m }) = surprise.filter(|_| usual) {
                let seen_m = size_m.abs().min(limit * sigma_m).min(2.0);
                *variance_m2 += weight * (seen_m * seen_m - *variance_m2);
            }
        }
        if !slipped {
            self.steps = self.steps.saturating_add(1);
            let rate_m_s = (sample.geometry_free_m - self.geometry_free_m) / sample.elapsed_s;
            let weight = sample.elapsed_s / (sample.elapsed_s + RATE_MEMORY_S);
            self.rate_m_s += weight.max(1.0 / f64::from(self.steps)) * (rate_m_s - self.rate_m_s);
        }
        self.geometry_free_m = sample.geometry_free_m;
    }
}

/// Weighs pairs of whole cycles against one epoch's surprises.
struct Test {
    wavelengths_m: [f64; 2],
    weights: [f64; 2],
    wide_wavelength_m: f64,
    free: Surprise,
    step: Option<Surprise>,
    wide: Surprise,
}

impl Test {
    fn new(
        frequencies_hz: [f64; 2],
        free: Surprise,
        step: Option<Surprise>,
        wide: Surprise,
    ) -> Self {
        let [first_hz, second_hz] = frequencies_hz;
        Self {
            wavelengths_m: frequencies_hz.map(|frequency_hz| LIGHT_M_S / frequency_hz),
            weights: ionosphere_free_weights(first_hz, second_hz),
            wide_wavelength_m: LIGHT_M_S / (first_hz - second_hz),
            free,
            step,
            wide,
        }
    }

    /// What a slip does to the geometry-free and the ionosphere-free phase.
    fn effects_m(&self, cycles: [f64; 2]) -> (f64, f64) {
        let [first_m, second_m] = [0, 1].map(|band| cycles[band] * self.wavelengths_m[band]);
        (first_m - second_m, self.weights[0] * first_m + self.weights[1] * second_m)
    }

    fn cost(&self, cycles: [f64; 2], step_cap: f64) -> f64 {
        let (free_m, step_m) = self.effects_m(cycles);
        // Student's t with 8 degrees of freedom: the ionosphere has long tails.
        9.0 * (self.free.squared(free_m) / 8.0).ln_1p()
            + self.step.map_or(0.0, |step| step.squared(step_m).min(step_cap))
            + self.wide.squared((cycles[0] - cycles[1]) * self.wide_wavelength_m).min(WIDE_LANE_CAP)
    }

    fn shows_slip(&self) -> bool {
        let to_beat = self.cost([0.0; 2], IONOSPHERE_FREE_CAP) - EVIDENCE_NEEDED;
        if to_beat <= 0.0 {
            return false;
        }
        self.free.size_m.abs() > CERTAIN_M.max(6.0 * self.free.sigma_m)
            || self.likely_slips().any(|cycles| self.cost(cycles, VETO_CAP) < to_beat)
    }

    /// The slips next to what the geometry-free phase implies with each of the other two.
    fn likely_slips(&self) -> impl Iterator<Item = [f64; 2]> {
        let ([first_m, second_m], free_m) = (self.wavelengths_m, self.free.size_m);
        let by_wide_lane = move |lanes: f64| {
            let first = (free_m - second_m * lanes) / (first_m - second_m);
            [first, first - lanes]
        };
        let lanes = (self.wide.size_m / self.wide_wavelength_m).round();
        let by_step = self.step.map(|Surprise { size_m, .. }| {
            [
                (size_m + self.weights[1] * free_m) / first_m,
                (size_m - self.weights[0] * free_m) / second_m,
            ]
        });
        let centres =
            [0.0, lanes - 1.0, lanes, lanes + 1.0].map(by_wide_lane).into_iter().chain(by_step);
        centres
            .flat_map(|centre| {
                [-1.0, 0.0, 1.0].map(|both| centre.map(|cycles| cycles.round() + both))
            })
            .filter(|&cycles| cycles != [0.0; 2])
    }

    /// A slip that the geometry-free phase misses and the wide lane sees moves this by 0.8 m or more.
    fn step_is_steady(&self) -> bool {
        self.step.is_some_and(|step| step.size_m.abs() < 0.4)
    }

    /// Whether the arc may go on over any gap before the sample.
    ///
    /// After an outage the receiver's word on its lock holds unless the phases speak against it. One
    /// cycle on both bands may pass here, and is left to the test against the network's clocks.
    fn can_bridge(&self, sample: &Sample) -> bool {
        if sample.elapsed_s <= 1.5 * sample.interval_s || self.can_see_one_cycle() {
            return true;
        }
        let unbroken = self.cost([0.0; 2], OUTAGE_CAP);
        let is_likelier = |cycles| self.cost(cycles, VETO_CAP) < unbroken - OUTAGE_EVIDENCE;
        sample.after_outage && !self.likely_slips().any(is_likelier)
    }

    fn can_see_one_cycle(&self) -> bool {
        let (free_m, step_m) = self.effects_m([1.0; 2]);
        let seen = (free_m / self.free.sigma_m).powi(2)
            + self.step.map_or(0.0, |step| (step_m / step.sigma_m).powi(2));
        seen > 1.5 * EVIDENCE_NEEDED
    }
}

//! Precise satellite clocks, at the epochs for which they were estimated.
//!
//! They are never interpolated: between records 15 minutes apart a clock wanders by centimetres.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_algebra::median::median;
use gratdiff_gnss::formats::rinex_clock::ClockSeries;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, System};

/// Epochs closer than this share their errors, and add little.
const SPACING_S: f64 = 300.0;
/// The third differences of the best clocks in orbit are four times this. Those of a polynomial
/// are the file's rounding of 1 ps.
const SMOOTH_S: f64 = 2.5e-12;
/// An SP3 file and a clock file of one solution differ by less, apart from their common offset.
const SAME_SOLUTION_S: f64 = 20e-12;

/// One file's clocks.
pub(super) struct ClockFile {
    series: ClockSeries,
    pub span: [GpsTime; 2],
    pub interval_s: f64,
}

impl ClockFile {
    /// Fails with the reason why a survey cannot use them.
    pub fn new(mut series: ClockSeries) -> Result<Self, &'static str> {
        for clocks in series.values_mut() {
            clocks.retain(|(time, _)| time.rounded_to(SPACING_S) == *time);
        }
        series.retain(|_, clocks| clocks.len() > 1);
        let times = || series.values().flatten().map(|(time, _)| *time);
        let steps_s = series.values().flat_map(|all| all.windows(2));
        let interval_s = median(steps_s.map(|pair| pair[1].0.seconds_since(pair[0].0)));
        let ((first, last), interval_s) = (times().min().zip(times().max()).zip(interval_s))
            .ok_or("it has no estimated clocks")?;
        let third =
            |four: &[(GpsTime, f64)]| (four[3].1 - four[0].1 - 3.0 * (four[2].1 - four[1].1)).abs();
        let roughness_s = median(series.values().flat_map(|all| all.windows(4)).map(third));
        if roughness_s.is_some_and(|roughness_s| roughness_s < SMOOTH_S) {
            return Err("its clocks are smooth curves, so they are predicted and not estimated");
        }
        Ok(Self { series, span: [first, last], interval_s })
    }

    /// Whether the two come from different solutions, as far as their common epochs show.
    pub fn contradicts(&self, other: &Self) -> bool {
        let mut differences_s = BTreeMap::<_, Vec<f64>>::new();
        for (sat, clocks) in &self.series {
            let others = other.series.get(sat).map_or(&[][..], Vec::as_slice);
            for (time, clock_s) in clocks {
                if let Ok(at) = others.binary_search_by_key(time, |(time, _)| *time) {
                    differences_s
                        .entry((*time, sat.system))
                        .or_default()
                        .push(clock_s - others[at].1);
                }
            }
        }
        let spreads_s = differences_s.values().flat_map(|all_s| {
            let common_s = median(all_s.iter().copied()).unwrap_or(0.0);
            all_s.iter().map(move |one_s| (one_s - common_s).abs())
        });
        median(spreads_s).is_some_and(|spread_s| spread_s > SAME_SOLUTION_S)
    }

    pub fn satellites(&self) -> usize {
        self.series.len()
    }

    pub fn systems(&self) -> BTreeSet<System> {
        self.series.keys().map(|sat| sat.system).collect()
    }
}

/// A satellite's clock at one epoch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    pub offset_m: f64,
    /// Since when its records are unbroken. After a gap, and in each day and file, the analysis
    /// centre has levelled it anew.
    pub since: GpsTime,
}

#[derive(Default)]
pub(super) struct Clocks(BTreeMap<GpsTime, BTreeMap<Sat, Clock>>);

impl Clocks {
    /// Where two files share an epoch, the one added later holds.
    pub fn add(&mut self, file: &ClockFile) {
        for (&sat, clocks) in &file.series {
            let (mut last, mut since) = (None::<GpsTime>, GpsTime::default());
            for &(time, clock_s) in clocks {
                let goes_on = |last: GpsTime| {
                    time.seconds_since(last) < 1.5 * file.interval_s
                        && time.day_of_year() == last.day_of_year()
                };
                since = if last.replace(time).is_some_and(goes_on) { since } else { time };
                let clock = Clock { offset_m: clock_s * LIGHT_M_S, since };
                self.0.entry(time).or_default().insert(sat, clock);
            }
        }
    }

    pub fn at(&self, time: GpsTime) -> Option<&BTreeMap<Sat, Clock>> {
        self.0.get(&time)
    }

    pub fn span(&self) -> Option<[GpsTime; 2]> {
        Some([*self.0.first_key_value()?.0, *self.0.last_key_value()?.0])
    }
}

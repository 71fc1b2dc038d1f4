//! Watches each satellite's Melbourne-Wübbena combination for a drift.
//!
//! A phase that drifts at the satellite drifts at every station alike, and the clock follows it
//! without any misfit. Only the code can tell, and this combination of the two is the quietest: it
//! moves by 1.8 times the clock's error for the first frequency, and by 2.3 times for the second.

use gratdiff_algebra::median::median;
use gratdiff_gnss::{GpsTime, Sat, SatMap, Signal, System};
use gratdiff_wire::model::Track;
use serde::{Deserialize, Serialize};

use crate::filter::share;

/// The present level is a mean over this time, and is compared with the whole arc's.
const RECENT_S: f64 = 240.0;
/// A younger arc has no level to compare with.
const MIN_AGE_S: f64 = 600.0;
/// The multipath that is left in the recent mean, times √(1 + 1/sin² elevation).
const SIGMA_M: f64 = 0.05;

/// Names the four observations of the combination, and the arcs of the phases.
type Source = ([Signal; 2], [GpsTime; 2]);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Level {
    source: Source,
    began: GpsTime,
    seen: GpsTime,
    lasting_m: f64,
    weight: f64,
    recent_m: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct WideLanes(SatMap<Level>);

fn combination_m(track: &Track) -> Option<(Source, f64)> {
    let pair = |places: [u8; 2]| {
        Some([
            track.signals.get(usize::from(places[0]))?,
            track.signals.get(usize::from(places[1]))?,
        ])
    };
    let (codes, phases) = (pair(track.code_pair)?, pair(track.phase_pair)?);
    let [first_hz, second_hz] = phases.map(|one| one.frequency_hz);
    let wide_m =
        (first_hz * phases[0].phase_m? - second_hz * phases[1].phase_m?) / (first_hz - second_hz);
    let narrow_m =
        (first_hz * codes[0].code_m? + second_hz * codes[1].code_m?) / (first_hz + second_hz);
    let source = (codes.map(|one| one.signal), phases.map(|one| one.arc));
    Some((source, wide_m - narrow_m)).filter(|(_, size_m)| size_m.is_finite())
}

fn sigma_m(track: &Track) -> f64 {
    // GLONASS's codes are slower, and BeiDou's vary with elevation at the satellite.
    let noisy = matches!(track.sat.system, System::Glonass | System::Beidou);
    let slant = (1.0 + track.elevation_rad.sin().max(0.05).powi(-2)).sqrt();
    SIGMA_M * slant * if noisy { 2.0 } else { 1.0 }
}

impl WideLanes {
    /// Takes in an epoch.
    pub fn absorb(&mut self, time: GpsTime, tracks: &[Track]) {
        self.0.retain(|_, level| time.seconds_since(level.seen).abs() < MIN_AGE_S);
        let seen: Vec<_> =
            tracks.iter().filter_map(|track| Some((track, combination_m(track)?))).collect();
        // The receiver's own bias may step or drift. The median leaves one satellite's drift in.
        let change_m = |(track, (source, size_m)): &(&Track, (Source, f64))| {
            self.0
                .get(track.sat)
                .filter(|old| old.source == *source)
                .map(|old| size_m - old.lasting_m)
        };
        let receiver_m = median(seen.iter().filter_map(change_m)).unwrap_or(0.0);
        for (track, (source, size_m)) in seen {
            let (size_m, sigma_m) = (size_m - receiver_m, sigma_m(track));
            let first = Level {
                source,
                began: time,
                seen: time,
                lasting_m: size_m,
                weight: 0.0,
                recent_m: size_m,
            };
            let level = self.0.get_or_insert_with(track.sat, || first.clone());
            if level.source != source {
                *level = first;
            }
            let elapsed_s = time.seconds_since(level.seen).max(1e-3);
            let size_m =
                level.recent_m + (size_m - level.recent_m).clamp(-30.0 * sigma_m, 30.0 * sigma_m);
            let weight = elapsed_s / (sigma_m * sigma_m);
            level.weight += weight;
            level.lasting_m += weight / level.weight * (size_m - level.lasting_m);
            level.recent_m +=
                share(elapsed_s, RECENT_S).max(weight / level.weight) * (size_m - level.recent_m);
            level.seen = time;
        }
    }

    /// How far the satellite has drifted, in standard deviations.
    pub fn drift_sigmas(&self, track: &Track) -> Option<f64> {
        let level = self.0.get(track.sat)?;
        let variance_m2 = sigma_m(track).powi(2) + 2.0 * RECENT_S / level.weight;
        (level.seen.seconds_since(level.began) >= MIN_AGE_S)
            .then(|| (level.recent_m - level.lasting_m) / variance_m2.sqrt())
    }

    pub fn forget(&mut self, sat: Sat) {
        self.0.remove(sat);
    }
}

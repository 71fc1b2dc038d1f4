//! One station's values at one epoch, in the form in which they are interpolated.

use std::collections::BTreeMap;
use std::sync::Arc;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, Sat, Signal, StationName, System, Vec3};
use gratdiff_wire::atmosphere::{Atmosphere, Band, Slant};

use super::leave_one_out::Errors;
use super::ties::Tie;

/// Codes are smoothed by the phases over this long. The ionosphere does not limit it.
const SMOOTHING_S: f64 = 1200.0;
/// The height over which the wet delay falls to 1/e.
const WET_HEIGHT_M: f64 = 2000.0;
/// A code this far from its smoothed value has jumped.
const CODE_JUMP_M: f64 = 20.0;

/// What is interpolated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Quantity {
    /// A band's phase, less the station's wet delay and the cycles that tie it to its group.
    Phase(u8),
    /// A band's change of phase since the last epoch.
    Change(u8),
    /// A smoothed code, less the station's wet delay.
    Code(Signal),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    pub sat: Sat,
    pub channel: i8,
    pub value_m: f64,
    /// Values can be averaged only within a group. An untied phase has none.
    pub group: Option<usize>,
    pub sin_elevation: f64,
}

#[derive(Debug)]
pub(super) struct Reference {
    pub name: StationName,
    pub position_m: Vec3,
    pub height_m: f64,
    pub wet_m: f64,
    pub errors: Errors,
    pub values: BTreeMap<(System, Quantity), Vec<Value>>,
    /// The satellites whose ambiguities could be fixed, and whether they are.
    pub fixed: Vec<(Sat, bool)>,
}

/// What a station's earlier epochs left.
#[derive(Debug, Default)]
pub(super) struct History {
    last: Option<Arc<Atmosphere>>,
    levels: BTreeMap<(Sat, Signal), Level>,
}

/// The mean of a code less what the phases predict for it.
#[derive(Clone, Copy, Debug)]
struct Level {
    /// The band's and the best pair's arcs.
    arcs: [(u8, GpsTime); 3],
    time: GpsTime,
    mean_m: f64,
    weight: f64,
}

impl History {
    pub fn time(&self) -> Option<GpsTime> {
        self.last.as_ref().map(|last| last.time)
    }

    /// `previous` is the epoch that closed before this one.
    pub fn reference(
        &mut self,
        now: &Arc<Atmosphere>,
        previous: Option<GpsTime>,
        errors: Errors,
        excluded: &[Sat],
        tie: impl Fn(Sat, u8) -> Option<Tie>,
    ) -> Reference {
        let last = self.last.replace(now.clone()).filter(|last| Some(last.time) == previous);
        let (mut values, mut fixed) = (BTreeMap::<_, Vec<Value>>::new(), Vec::new());
        for slant in now.slants.iter().filter(|slant| !excluded.contains(&slant.sat)) {
            let (sat, wet_m) = (slant.sat, now.wet_m * f64::from(slant.wet_mapping));
            let mut add = |quantity, value_m, group| {
                let sin_elevation = slant.sin_elevation.into();
                let value = Value { sat, channel: slant.channel, value_m, group, sin_elevation };
                values.entry((sat.system, quantity)).or_default().push(value);
            };
            for band in &slant.bands {
                let tie = tie(sat, band.band);
                let cycles_m =
                    tie.map_or(0.0, |tie| tie.cycles as f64 * slant.wavelength_m(band.band));
                add(
                    Quantity::Phase(band.band),
                    band.phase_m - wet_m - cycles_m,
                    tie.map(|tie| tie.group),
                );
                let before = last.as_ref().and_then(|last| last.slant(sat)?.band(band.band));
                if let Some(before) = before.filter(|before| before.since == band.since) {
                    add(Quantity::Change(band.band), band.phase_m - before.phase_m, Some(0));
                }
                for &(attribute, code_m) in &band.codes_m {
                    let signal = Signal::new(band.band, attribute);
                    let smoothed_m = self.smooth(now.time, slant, band, signal, code_m.into());
                    add(Quantity::Code(signal), band.phase_m + smoothed_m - wet_m, Some(0));
                }
            }
            if sat.system != System::Glonass {
                fixed.push((sat, slant.bands.iter().any(|band| tie(sat, band.band).is_some())));
            }
        }
        Reference {
            name: now.station.clone(),
            position_m: now.position_m,
            height_m: Geodetic::of(&now.position_m).height_m,
            wet_m: now.wet_m,
            errors,
            values,
            fixed,
        }
    }

    /// A code less its band's phase, smoothed without divergence.
    fn smooth(
        &mut self,
        time: GpsTime,
        slant: &Slant,
        band: &Band,
        signal: Signal,
        code_m: f64,
    ) -> f64 {
        let divergence_m = 2.0 * slant.ionosphere_m(band.band);
        let arcs = [band, &slant.bands[0], &slant.bands[1]].map(|one| (one.band, one.since));
        let new = Level { arcs, time, mean_m: code_m - divergence_m, weight: 0.0 };
        let level = self.levels.entry((slant.sat, signal)).or_insert(new);
        if level.arcs != arcs || (new.mean_m - level.mean_m).abs() > CODE_JUMP_M {
            *level = new;
        }
        let weight = f64::from(slant.sigma_m).powi(-2);
        level.weight =
            weight + level.weight * (-time.seconds_since(level.time).abs() / SMOOTHING_S).exp();
        level.mean_m += (new.mean_m - level.mean_m) * weight / level.weight;
        level.time = time;
        level.mean_m + divergence_m
    }
}

impl Reference {
    /// Its wet delay beyond the standard atmosphere's, brought to another height.
    pub fn wet_at_m(&self, height_m: f64) -> f64 {
        self.wet_m * ((self.height_m - height_m) / WET_HEIGHT_M).exp()
    }

    /// Lets a satellite's phases stand alone.
    pub fn untie(&mut self, sat: Sat) {
        let phases = self.values.iter_mut().filter(|(key, _)| matches!(key.1, Quantity::Phase(_)));
        for value in phases.flat_map(|(_, values)| values).filter(|value| value.sat == sat) {
            value.group = None;
        }
        self.fixed.iter_mut().filter(|fixed| fixed.0 == sat).for_each(|fixed| fixed.1 = false);
    }

    pub fn fixed_tracks(&self) -> usize {
        self.fixed.iter().filter(|fixed| fixed.1).count()
    }
}

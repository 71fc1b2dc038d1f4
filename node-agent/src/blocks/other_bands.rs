//! Keeps tracks on other bands than the clock's from bending it.
//!
//! Their code is off by the further band's remainder until the network has measured that, and their
//! phase may drift against the clock. Neither matters while no station uses the clock's bands.

use std::borrow::Cow;

use gratdiff_gnss::signal::inter_frequency_walk_m_sqrt_h;
use gratdiff_gnss::{GpsTime, Sat, SatMap, Signal, System};
use gratdiff_wire::StationModel;
use gratdiff_wire::ledger::{Entry, Lane, Ledger};
use gratdiff_wire::model::Track;

use super::biases::further_sigmas_m;
use super::lane_pair::has_other_bands_only;
use super::pair::{Bands, Pair};
use crate::filter::Filter;
use crate::filter::bands::other_bands;

/// A clock's offset from the code is fixed when it is first published. So a track with an unknown
/// remainder gives stations on the clock's bands this long to see the satellite too.
const WAIT_S: f64 = 1200.0;
const UNKNOWN_REMAINDER_M: f64 = 1.0;

/// How far the ionosphere-free combination of two codes is off for their remainders on other bands.
fn doubt_m(entry: Option<&Entry>, system: System, codes: [Signal; 2], time: GpsTime) -> f64 {
    let [first_m, second_m] = further_sigmas_m(entry, system, codes, time);
    Bands::of(system, codes).map_or(0.0, |bands| {
        bands.ionosphere_free([first_m, 0.0]).hypot(bands.ionosphere_free([0.0, second_m]))
    })
}

/// Whether some station uses the bands of a system's clocks.
fn is_mixed(ledger: &Ledger, system: System) -> bool {
    ledger.entries.iter().any(|one| one.sat.system == system && one.lane(Lane::Wide).is_some())
}

/// How far two codes are off at every station alike, where that matters.
pub(crate) fn unknown_remainder_m(
    ledger: &Ledger,
    sat: Sat,
    codes: [Signal; 2],
    time: GpsTime,
) -> f64 {
    let entry = ledger.entry(sat);
    let is_alone = entry.is_some_and(has_other_bands_only) && !is_mixed(ledger, sat.system);
    if is_alone { 0.0 } else { doubt_m(entry, sat.system, codes, time) }
}

/// What was done to this epoch's tracks.
#[derive(Clone, Debug, Default)]
pub(crate) struct OtherBands {
    /// The standard deviations that the weakened codes came with.
    own_sigmas_m: SatMap<f64>,
    waiting: Vec<Sat>,
}

impl OtherBands {
    /// Weakens the codes and loosens the ambiguities of such tracks.
    pub fn weigh(
        &mut self,
        model: &mut StationModel,
        ledger: Option<&Ledger>,
        filter: &mut Filter,
    ) {
        let time = model.time;
        *self = Self::default();
        for track in &mut model.tracks {
            let Some([_, band]) = other_bands(track, time) else { continue };
            let (Some(pair), system) = (Pair::of(track), track.sat.system) else { continue };
            let entry = ledger.and_then(|ledger| ledger.entry(track.sat));
            let doubt_m = doubt_m(entry, system, pair.codes, time);
            let is_mixed = ledger.is_some_and(|ledger| is_mixed(ledger, system));
            let is_young = time.seconds_since(track.arc) < WAIT_S;
            if is_mixed && is_young && doubt_m > UNKNOWN_REMAINDER_M {
                self.waiting.push(track.sat);
            }
            // A station on the clock's bands may see the satellite for minutes before its lanes show that.
            let is_alone = entry.is_some_and(has_other_bands_only);
            if is_mixed || !is_alone {
                self.own_sigmas_m.get_or_insert_with(track.sat, || track.code_sigma_m);
                track.code_sigma_m = track.code_sigma_m.hypot(doubt_m);
            }
            if !is_alone {
                let walk_m_sqrt_h = inter_frequency_walk_m_sqrt_h(track.sat, band, time);
                filter.loosen_ambiguity(track.sat, time, walk_m_sqrt_h);
            }
        }
    }

    /// Whether the satellite's track must not yet count towards publishing its clock.
    pub fn is_waiting(&self, sat: Sat) -> bool {
        self.waiting.contains(&sat)
    }

    /// The variance of what a track's code is off by at every station alike.
    pub fn shared_m2(&self, track: &Track) -> f64 {
        self.own_sigmas_m
            .get(track.sat)
            .map_or(0.0, |own_m| track.code_sigma_m.powi(2) - own_m * own_m)
    }

    /// A track with the noise that it was measured with. A constant bias blurs no mean.
    pub fn as_measured<'a>(&self, track: &'a Track) -> Cow<'a, Track> {
        match self.own_sigmas_m.get(track.sat) {
            Some(&code_sigma_m) => Cow::Owned(Track { code_sigma_m, ..track.clone() }),
            None => Cow::Borrowed(track),
        }
    }
}

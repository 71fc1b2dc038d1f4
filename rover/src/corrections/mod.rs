//! What the stream has said, and which of its two kinds of corrections serves an epoch.

mod global;
mod orbits;

use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::spacecraft::BeidouGeneration;
use gratdiff_gnss::{GpsTime, Sat, Signal, System, Systems, Vec3};
use gratdiff_rtcm::compact::{self, Grid, Local, Unserved};
use gratdiff_wire::model::Track;

use self::global::Global;
use crate::inbox::Correction;
use crate::priors::{SlantPrior, ZenithPrior};

/// How fast a satellite's clock wanders from its last correction.
const CLOCK_WANDER_M2_S: f64 = 1.6e-5;
/// What BeiDou-2's orbits leave in a phase, whatever the URA says: they are several times worse than GPS's.
const BEIDOU_2_LASTING_M: f64 = 0.01;
/// Of a global stream's URA, the share that is left in a phase with its bias for good, and the share
/// that passes within a minute. The phase bias takes up the rest.
const LASTING_SHARE_OF_URA: f64 = 0.125;
const PASSING_SHARE_OF_URA: f64 = 0.15;
/// A network's URA is what is left. This share of it passes.
const PASSING_SHARE_OF_NETWORK_URA: f64 = 0.3;

/// Why a stream's Compact SSR is not used.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum CompactTrouble {
    #[error("Compact SSR needs the stream's grid file; give it with --grid")]
    NoGrid,
    #[error(transparent)]
    Unserved(Unserved),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Corrections {
    global: Global,
    /// There are none without a grid.
    regional: Option<compact::Corrections>,
    /// Whether any Compact SSR has come.
    pub has_compact: bool,
}

/// The corrections of one epoch.
pub(super) enum Served<'a> {
    Global(&'a Global),
    Regional(Local),
}

/// What to add to one phase.
#[derive(Clone, Copy, Debug)]
pub(super) struct PhaseBias {
    pub bias_m: f64,
    pub integer: bool,
    /// Signals that share one of these bits have an integer wide lane.
    pub wide_lane_groups: u8,
    /// Another number means another ambiguity.
    pub continuity: u32,
}

/// The errors that the corrections leave in all of a satellite's signals alike.
#[derive(Clone, Copy, Debug)]
pub(super) struct RangeAccuracy {
    pub lasting_m: f64,
    pub passing_m: f64,
    /// How far the clock may have wandered since its correction.
    pub wander_m: f64,
}

impl Corrections {
    pub fn set_grid(&mut self, grid: Grid) {
        self.regional = Some(compact::Corrections::new(grid));
    }

    pub fn apply(&mut self, correction: Correction) {
        match correction {
            Correction::Ssr(message) => self.global.apply(message),
            Correction::Compact(message) => {
                self.has_compact = true;
                if let Some(regional) = &mut self.regional {
                    regional.apply(message);
                }
            }
        }
    }

    pub fn global(&self) -> Served<'_> {
        Served::Global(&self.global)
    }

    pub fn regional(&mut self, time: GpsTime, position_m: &Vec3) -> Result<Local, CompactTrouble> {
        let regional = self.regional.as_mut().ok_or(CompactTrouble::NoGrid)?;
        regional.at(time, position_m).map_err(CompactTrouble::Unserved)
    }
}

impl Served<'_> {
    pub fn is_regional(&self) -> bool {
        matches!(self, Self::Regional(_))
    }

    /// The satellites with a fresh orbit and clock, and the ephemeris that those name.
    pub fn sky(&self, time: GpsTime, systems: Systems, products: &Products) -> Sky {
        let located = match self {
            Self::Global(global) => global.locate(time, systems, products),
            Self::Regional(local) => {
                let wanted =
                    local.satellites.values().filter(|one| systems.contains(one.sat.system));
                wanted.filter_map(|one| one.locate(time, products)).collect()
            }
        };
        Sky::of(time, located, products.earth_rotation.at(time))
    }

    /// Changes when the provider starts anew, and its clocks lose their continuity.
    pub fn issue(&self, sat: Sat) -> Option<u8> {
        match self {
            Self::Global(global) => global.issue(sat),
            Self::Regional(_) => None,
        }
    }

    pub fn accuracy(&self, track: &Track, time: GpsTime) -> Option<RangeAccuracy> {
        let (sat, ura_m) = (track.sat, track.orbit_sigma_m);
        let wander_m = |age_s: f64| (CLOCK_WANDER_M2_S * age_s.abs()).sqrt();
        Some(match self {
            Self::Global(global) => {
                let is_older = track.beidou_generation() == Some(BeidouGeneration::Second);
                RangeAccuracy {
                    lasting_m: (LASTING_SHARE_OF_URA * ura_m)
                        .max(f64::from(is_older) * BEIDOU_2_LASTING_M),
                    passing_m: PASSING_SHARE_OF_URA * ura_m,
                    wander_m: wander_m(global.clock_age_s(sat, time)?),
                }
            }
            Self::Regional(local) => RangeAccuracy {
                lasting_m: ura_m,
                passing_m: PASSING_SHARE_OF_NETWORK_URA * ura_m,
                wander_m: wander_m(local.satellites.get(&sat)?.clock_age_s),
            },
        })
    }

    /// What to add to a code.
    pub fn code_bias_m(&self, sat: Sat, signal: Signal, time: GpsTime) -> Option<f64> {
        match self {
            Self::Global(global) => global.code_bias_m(sat, signal, time),
            Self::Regional(local) => Some(-local.satellites.get(&sat)?.code_bias_m(signal)?),
        }
    }

    pub fn phase_bias(&self, sat: Sat, signal: Signal, time: GpsTime) -> Option<PhaseBias> {
        match self {
            Self::Global(global) => global.phase_bias(sat, signal, time).map(|bias| PhaseBias {
                bias_m: bias.bias_m,
                integer: bias.integer,
                wide_lane_groups: bias.wide_lane_groups,
                continuity: bias.discontinuities.into(),
            }),
            Self::Regional(local) => {
                local.satellites.get(&sat)?.phase_bias(signal).map(|bias| PhaseBias {
                    bias_m: -bias.bias_m,
                    integer: sat.system != System::Glonass,
                    wide_lane_groups: 0,
                    continuity: bias.arc,
                })
            }
        }
    }

    pub fn ionosphere(
        &self,
        track: &Track,
        position_m: &Vec3,
        time: GpsTime,
    ) -> Option<SlantPrior> {
        match self {
            Self::Global(global) => {
                SlantPrior::of_model(global.vtec(time)?, position_m, &track.line_of_sight, time)
            }
            Self::Regional(local) => {
                Some(SlantPrior::of_network(local.network, local.satellites.get(&track.sat)?))
            }
        }
    }

    pub fn zenith(&self) -> Option<ZenithPrior> {
        match self {
            Self::Global(_) => None,
            Self::Regional(local) => Some(ZenithPrior::of_network(&local.troposphere)),
        }
    }
}

//! A user's latest messages, read at a time and a place.

use std::collections::BTreeMap;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::physics::ionosphere::delay_m_per_tecu;
use gratdiff_gnss::{GpsTime, Sat, Signal, Vec3};

use super::reading::{Reading, UNKNOWN_M};
use super::{
    Atmosphere, Biases, Body, Corrected, Grid, Header, Local, Message, Network, Orbit, PhaseArc,
    PhaseBias, Point,
};
use crate::ssr::Ura;

/// No place further than this from a grid point is served.
const REACH_M: f64 = 120e3;
/// Another network takes over when it is this much nearer.
const HYSTERESIS_M: f64 = 3e3;
/// Messages expire after this, or after two of their intervals if that is longer.
const LIFE_S: f64 = 30.0;
/// A receiver's time tag may be this early.
const EARLY_S: f64 = 0.5;
/// How fast a slant delay on L1 usually changes.
const IONOSPHERE_RATE_M_S: f64 = 0.001;
const L1_HZ: f64 = 1575.42e6;

/// Why there are no corrections for a place.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Unserved {
    #[error(
        "the nearest grid point is {:.0} km away; check that the grid file belongs to this stream",
        distance_m / 1e3
    )]
    OutsideGrid { distance_m: f64 },
    #[error(
        "network {network} has {sent} points in the stream and {listed} in the grid file; \
         fetch the grid file of this stream"
    )]
    OtherGrid { network: u8, sent: usize, listed: usize },
    #[error("the stream has no recent corrections for network {network}")]
    Stale { network: u8 },
}

type Cells<T> = BTreeMap<(Sat, Signal), T>;
/// By network, or `None` for what holds everywhere.
type Scoped<T> = BTreeMap<Option<u8>, (Header, T)>;

/// What a stream has said.
#[derive(Clone, Debug, Default)]
pub struct Corrections {
    grid: Grid,
    orbits: Option<(Header, BTreeMap<Sat, Orbit>)>,
    clocks_m: Option<(Header, BTreeMap<Sat, f64>)>,
    uras: Option<(Header, BTreeMap<Sat, Ura>)>,
    codes_m: Scoped<Cells<f64>>,
    /// With the number of each one's arc.
    phases: Scoped<Cells<(PhaseBias, u32)>>,
    atmospheres: BTreeMap<u8, (Header, Atmosphere)>,
    arcs: u32,
    serving: Option<u8>,
}

/// A message that has not expired.
fn fresh<T>(dated: Option<&(Header, T)>, time: GpsTime) -> Option<&(Header, T)> {
    dated.filter(|(header, _)| {
        let life_s = LIFE_S.max(2.0 * header.interval.seconds());
        (-EARLY_S..=life_s).contains(&time.seconds_since(header.time))
    })
}

fn of_satellite<T>(cells: &Cells<T>, sat: Sat) -> impl Iterator<Item = (Signal, &T)> {
    let all = cells.range((sat, Signal::new(0, 0))..).take_while(move |(cell, _)| cell.0 == sat);
    all.map(|(cell, value)| (cell.1, value))
}

impl Corrections {
    /// The state of a user who has the stream's grid, and no message yet.
    pub fn new(grid: Grid) -> Self {
        Self { grid, ..Self::default() }
    }

    /// Takes a message, which replaces the last of its kind.
    pub fn apply(&mut self, Message { header, body }: Message) {
        match body {
            Body::Mask(_) => {}
            Body::Orbits(orbits) => self.orbits = Some((header, orbits)),
            Body::Clocks(clocks_m) => self.clocks_m = Some((header, clocks_m)),
            Body::Ura(uras) => self.uras = Some((header, uras)),
            Body::Biases(Biases { network, codes_m, phases }) => {
                self.codes_m.extend(codes_m.map(|codes_m| (network, (header, codes_m))));
                phases.into_iter().for_each(|phases| self.follow_arcs(network, header, phases));
            }
            Body::Atmosphere(one) => drop(self.atmospheres.insert(one.network, (header, one))),
        }
    }

    /// A counter of two bits cannot vouch for an update that was missed, so that too ends an arc.
    fn follow_arcs(&mut self, network: Option<u8>, header: Header, phases: Cells<PhaseBias>) {
        let before = self.phases.remove(&network).filter(|(last, _)| {
            (0.0..=1.5 * header.interval.seconds()).contains(&header.time.seconds_since(last.time))
        });
        let follow = |(cell, bias): (_, PhaseBias)| {
            let last = before.as_ref().and_then(|(_, before)| before.get(&cell));
            let kept = last.filter(|last| last.0.discontinuities == bias.discontinuities);
            self.arcs = self.arcs.wrapping_add(kept.is_none().into());
            (cell, (bias, kept.map_or(self.arcs, |kept| kept.1)))
        };
        let phases = phases.into_iter().map(follow).collect();
        self.phases.insert(network, (header, phases));
    }

    /// The corrections at an epoch and a position, from the nearest network that has any.
    pub fn at(&mut self, time: GpsTime, position_m: &Vec3) -> Result<Local, Unserved> {
        let place = Geodetic::of(position_m);
        let point = Point::below(&place);
        let rank_m = |network: &Network| {
            network.distance_m(point) - f64::from(self.serving == Some(network.id)) * HYSTERESIS_M
        };
        let mut ranked: Vec<_> = self.grid.networks.iter().map(|one| (rank_m(one), one)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let distance_m = ranked.first().map_or(f64::INFINITY, |first| first.0);
        let near = ranked.iter().take_while(|one| one.0 <= REACH_M);
        let mut outcomes = near.map(|(_, network)| self.in_network(network, time, &place));
        let local = match outcomes.next().unwrap_or(Err(Unserved::OutsideGrid { distance_m })) {
            Err(stale @ Unserved::Stale { .. }) => outcomes.find_map(Result::ok).ok_or(stale)?,
            nearest => nearest?,
        };
        self.serving = Some(local.network);
        Ok(local)
    }

    fn in_network(
        &self,
        network: &Network,
        time: GpsTime,
        place: &Geodetic,
    ) -> Result<Local, Unserved> {
        let stale = Unserved::Stale { network: network.id };
        let (header, atmosphere) = fresh(self.atmospheres.get(&network.id), time).ok_or(stale)?;
        let (sent, listed) = (atmosphere.troposphere.wet_m.len(), network.points.len());
        if sent != listed {
            return Err(Unserved::OtherGrid { network: network.id, sent, listed });
        }
        let reading = Reading::new(network, Point::below(place));
        let troposphere = reading.zenith(&atmosphere.troposphere, place, time).ok_or(stale)?;
        let aged_m = IONOSPHERE_RATE_M_S * time.seconds_since(header.time);
        let mut satellites = BTreeMap::new();
        for (&sat, slant) in &atmosphere.slants {
            let stec = reading.between(&slant.residuals_tecu).zip(reading.sigma_m(slant.quality));
            let Some((residual_tecu, sigma_m)) = stec else { continue };
            let corrected =
                self.satellite(sat, network.id, header.time, time).map(|one| Corrected {
                    stec_tecu: slant.polynomial_tecu(reading.offset_deg) + residual_tecu,
                    stec_sigma_tecu: sigma_m.hypot(aged_m) / delay_m_per_tecu(L1_HZ),
                    ..one
                });
            satellites.extend(corrected.map(|corrected| (sat, corrected)));
        }
        let local = Local { network: network.id, troposphere, satellites };
        Some(local).filter(|local| !local.satellites.is_empty()).ok_or(stale)
    }

    /// All but the ionosphere, whose epoch is `updated`. Parts of different updates do not fit together.
    fn satellite(
        &self,
        sat: Sat,
        network: u8,
        updated: GpsTime,
        time: GpsTime,
    ) -> Option<Corrected> {
        let (orbit_header, orbits) = fresh(self.orbits.as_ref(), time)?;
        let (clock_header, clocks_m) = fresh(self.clocks_m.as_ref(), time)?;
        let (phase_header, phases) = self.phases.get(&Some(network))?;
        if orbit_header.time > updated.min(clock_header.time) || phase_header.time != updated {
            return None;
        }
        let ura = fresh(self.uras.as_ref(), time).and_then(|(_, uras)| uras.get(&sat)?.sigma_m());
        let everywhere = fresh(self.phases.get(&None), time);
        let phase = |(signal, &(own, arc)): (Signal, &(PhaseBias, u32))| {
            let (common, common_arc) = everywhere
                .map_or(Some(Default::default()), |all| all.1.get(&(sat, signal)).copied())?;
            Some((
                signal,
                PhaseArc { bias_m: own.bias_m + common.bias_m, arc: arc.max(common_arc) },
            ))
        };
        let orbit = orbits.get(&sat)?;
        Some(Corrected {
            sat,
            iod: orbit.iod,
            orbit_m: orbit.offset_m,
            clock_m: *clocks_m.get(&sat)?,
            clock_age_s: time.seconds_since(clock_header.time),
            ura_m: Some(ura.unwrap_or(UNKNOWN_M)).filter(|ura_m| ura_m.is_finite())?,
            stec_tecu: 0.0,
            stec_sigma_tecu: 0.0,
            codes_m: self.codes_m(sat, network, updated).unwrap_or_default(),
            phases: of_satellite(phases, sat).filter_map(phase).collect(),
        })
    }

    fn codes_m(&self, sat: Sat, network: u8, updated: GpsTime) -> Option<Vec<(Signal, f64)>> {
        let parts = [None, Some(network)].map(|scope| self.codes_m.get(&scope));
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        if parts.iter().any(|(header, _)| header.time != updated) {
            return None;
        }
        let sum_m =
            |signal| parts.iter().map(|part| part.1.get(&(sat, signal))).sum::<Option<f64>>();
        let signals = of_satellite(&parts.first()?.1, sat).map(|(signal, _)| signal);
        Some(signals.filter_map(|signal| Some((signal, sum_m(signal)?))).collect())
    }
}

//! The orbits and clocks of an update.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::{Sky, SkySat};
use gratdiff_gnss::{Sat, Vec3};
use gratdiff_rtcm::compact::Orbit;
use gratdiff_rtcm::compact::scale::{CLOCK_M, ORBIT_M};
use gratdiff_rtcm::ssr::Header;
use gratdiff_wire::solution::Withheld;

use crate::Agreed;
use crate::generator::correction::correct;

/// A satellite as it is, and as users model it.
pub(super) struct Satellite<'a> {
    pub real: &'a SkySat,
    /// On the orbit that is sent, with the broadcast clock.
    pub modelled: SkySat,
    pub orbit: Orbit,
    pub clock_m: f64,
}

impl<'a> Satellite<'a> {
    /// With the orbit and the clock correction of the last update.
    pub fn held(
        sat: Sat,
        orbit: Orbit,
        clock_m: f64,
        sky: &'a Sky,
        products: &Products,
    ) -> Option<Self> {
        let (real, modelled) = (sky.get(sat).ok()?, orbit.locate(sat, sky.time, products)?);
        Some(Self { real, modelled, orbit, clock_m })
    }

    /// With the corrections of the other streams, rounded as users get them.
    ///
    /// The phase biases take up any error of the clock. So a satellite is served even if too few
    /// stations have followed it for its clock to stand alone.
    fn corrected(
        sat: Sat,
        agreed: &Agreed,
        sky: &'a Sky,
        products: &Products,
    ) -> Result<Self, Withheld> {
        let real = sky.get(sat).map_err(|_| Withheld::NoOrbit)?;
        let clock = agreed.clocks.iter().find(|clock| clock.sat == sat);
        if let Some(reason @ (Withheld::Misfit | Withheld::Disagreement)) =
            clock.and_then(|one| one.withheld)
        {
            return Err(reason);
        }
        let (header, clock_m) = (
            Header { time: sky.time, ..Header::default() },
            clock.map_or(real.clock_m, |one| one.clock_m),
        );
        let correction = correct(real, clock_m, &header, products).correction?;
        let full = correction.orbits[0];
        let rounded_m =
            |axis: usize| ORBIT_M[axis].quantise(full.offset_m[axis]).ok_or(Withheld::OutOfRange);
        let offset_m = Vec3::new(rounded_m(0)?, rounded_m(1)?, rounded_m(2)?);
        let clock_m = CLOCK_M.quantise(correction.clock.c0_m).ok_or(Withheld::OutOfRange)?;
        Self::held(sat, Orbit { iod: full.iod as u16, offset_m }, clock_m, sky, products)
            .ok_or(Withheld::NoEphemeris)
    }
}

/// Those of the satellites `seen` that can be corrected, and why the others cannot.
pub(super) fn corrected<'a>(
    seen: BTreeSet<Sat>,
    agreed: &Agreed,
    sky: &'a Sky,
    products: &Products,
) -> (BTreeMap<Sat, Satellite<'a>>, BTreeMap<Sat, Withheld>) {
    let (mut served, mut withheld) = (BTreeMap::new(), BTreeMap::new());
    for sat in seen {
        match Satellite::corrected(sat, agreed, sky, products) {
            Ok(satellite) => drop(served.insert(sat, satellite)),
            Err(reason) => drop(withheld.insert(sat, reason)),
        }
    }
    (served, withheld)
}

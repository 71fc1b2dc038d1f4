//! The level of each satellite's electron content, which phases do not give.
//!
//! It is taken from the codes when an arc begins, and follows the phases from then on. Its error
//! goes into the biases and harms no user, but must leave the code biases within their field.

use std::collections::BTreeMap;

use gratdiff_algebra::median::median;
use gratdiff_gnss::physics::ionosphere::obliquity;
use gratdiff_gnss::vtec::{PiercePoint, evaluate};
use gratdiff_gnss::{GpsTime, Sat, Signal, Vec3};
use gratdiff_wire::solution::SlowProducts;

use super::user_model::Unmodelled;
use crate::region::metres_per_tecu;

/// The vertical content that is assumed as long as nothing better is known.
const USUAL_TECU: f64 = 15.0;

/// Each pair's bands and their arcs, and the content less that which the phases give.
#[derive(Default)]
pub(super) struct Levels(BTreeMap<Sat, ([(u8, GpsTime); 2], f64)>);

struct Content {
    sat: Sat,
    arcs: [(u8, GpsTime); 2],
    of_phases_tecu: f64,
    /// With the receiver's bias, which is the same where the signals are.
    of_codes: Option<([Signal; 2], f64)>,
    /// On an arc that goes on.
    carried_tecu: Option<f64>,
    modelled_tecu: Option<f64>,
    usual_tecu: f64,
}

impl Levels {
    /// The content at the middle.
    pub fn update(
        &mut self,
        all: &BTreeMap<Sat, Unmodelled>,
        middle_m: &Vec3,
        time: GpsTime,
        slow: Option<&SlowProducts>,
    ) -> BTreeMap<Sat, f64> {
        let content = |(&sat, one): (&Sat, &Unmodelled)| {
            let modelled_tecu = slow.and_then(|slow| slow.vtec.as_ref()).and_then(|map| {
                let point = PiercePoint::of(middle_m, &one.path.line_of_sight, map.height_m)?;
                Some(
                    point.mapping
                        * evaluate(map.degree, map.degree, &map.coefficients_tecu, &point, time),
                )
            });
            Some(Content { modelled_tecu, ..self.content(sat, one, slow)? })
        };
        let all: Vec<Content> = all.iter().filter_map(content).collect();
        self.0.clear();
        let level = |one: &Content| {
            let tecu = one.carried_tecu.or_else(|| of_codes_tecu(one, &all)).or(one.modelled_tecu);
            let tecu = tecu.unwrap_or(one.usual_tecu);
            self.0.insert(one.sat, (one.arcs, tecu - one.of_phases_tecu));
            (one.sat, tecu)
        };
        all.iter().map(level).collect()
    }

    fn content(&self, sat: Sat, one: &Unmodelled, slow: Option<&SlowProducts>) -> Option<Content> {
        let pair = one.own.pair;
        let [upper, lower] = pair.map(|band| metres_per_tecu(sat, band, one.own.channel));
        let per_tecu_m = lower? - upper?;
        let [first, second] = pair.map(|band| one.phases[&band]);
        let arcs = [(pair[0], first.since), (pair[1], second.since)];
        let of_phases_tecu = (first.delay_m - second.delay_m) / per_tecu_m;
        let biases = slow.and_then(|slow| slow.biases.iter().find(|biases| biases.sat == sat));
        let code = |band: u8| {
            let (&signal, code_m) = one.codes_m.iter().find(|code| code.0.band == band)?;
            let bias = biases.and_then(|all| all.code.iter().find(|bias| bias.signal == signal));
            Some((signal, code_m - bias.map_or(0.0, |bias| bias.bias_m)))
        };
        let last = self.0.get(&sat).filter(|last| last.0 == arcs);
        Some(Content {
            sat,
            arcs,
            of_phases_tecu,
            of_codes: code(pair[0])
                .zip(code(pair[1]))
                .map(|(a, b)| ([a.0, b.0], (b.1 - a.1) / per_tecu_m)),
            carried_tecu: last.map(|last| of_phases_tecu + last.1),
            modelled_tecu: None,
            usual_tecu: USUAL_TECU * obliquity(one.path.sin_elevation),
        })
    }
}

/// The receiver's bias is found against the best that is known of the satellites with the same signals.
fn of_codes_tecu(own: &Content, all: &[Content]) -> Option<f64> {
    let (signals, tecu) = own.of_codes?;
    let known: [fn(&Content) -> Option<f64>; 3] =
        [|one| one.modelled_tecu, |one| one.carried_tecu, |one| Some(one.usual_tecu)];
    let bias_tecu = known.into_iter().find_map(|known| {
        let alike = all.iter().filter(|one| one.sat.system == own.sat.system);
        median(alike.filter_map(|one| {
            Some(one.of_codes.filter(|codes| codes.0 == signals)?.1 - known(one)?)
        }))
    });
    Some(tecu - bias_tecu?)
}

//! The messages of one update: mask, orbits, clocks, code biases, URA, and then each network's.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_gnss::{Sat, Signal};
use gratdiff_rtcm::compact::scale::CODE_BIAS_M;
use gratdiff_rtcm::compact::{Atmosphere, Biases, Body, CompactError, Header, Mask, Message};
use gratdiff_rtcm::ssr::Ura;

use super::fit::mean;
use super::network::NetworkUpdate;
use super::satellites::Satellite;

/// The most phase biases that one frame holds, beside the bits that pick a network's satellites.
const MAX_CELLS: usize = 465;

/// The signals that have a code and a phase in some network. If they are too many, those go first
/// that the fewest satellites have.
pub(super) fn mask(networks: &[NetworkUpdate]) -> Mask {
    let mut cells = BTreeSet::new();
    for NetworkUpdate { codes_m, phases, .. } in networks {
        let is_whole = |&(sat, signal): &(Sat, Signal)| {
            phases.contains_key(&(sat, signal.band)) && Mask::has_slot(sat, signal)
        };
        cells.extend(codes_m.keys().copied().filter(is_whole));
    }
    while cells.len() > MAX_CELLS {
        let (mut counts, mut sats) =
            (BTreeMap::<_, usize>::new(), BTreeMap::<_, BTreeSet<_>>::new());
        for (sat, signal) in &cells {
            *counts.entry((sat.system, *signal)).or_default() += 1;
            sats.entry(sat.system).or_default().insert(*sat);
        }
        let share = |((system, _), count): &(_, usize)| 1000 * count / sats[system].len();
        let rarest = counts.into_iter().rev().min_by_key(share).map(|rarest| rarest.0);
        cells.retain(|(sat, signal)| Some((sat.system, *signal)) != rarest);
    }
    Mask::new(&cells)
}

/// An update's frames, and how many of its values did not fit.
pub(super) struct Frames<'a> {
    header: Header,
    mask: &'a Mask,
    pub bytes: Vec<u8>,
    pub withheld_values: u64,
}

impl<'a> Frames<'a> {
    pub fn new(header: Header, mask: &'a Mask) -> Self {
        Self { header, mask, bytes: Vec::new(), withheld_values: 0 }
    }

    fn try_add(&mut self, body: Body, more: bool) -> Result<(), CompactError> {
        let header = Header { more, ..self.header };
        self.bytes.extend(Message { header, body }.encode(self.mask)?);
        Ok(())
    }

    pub fn add(&mut self, body: Body, more: bool) {
        self.withheld_values += u64::from(self.try_add(body, more).is_err());
    }

    /// Adds all that follows the clocks.
    pub fn add_networks(&mut self, networks: &[NetworkUpdate]) {
        let of_all = |cell| {
            let all_m: Vec<f64> =
                networks.iter().filter_map(|one| one.codes_m.get(&cell).copied()).collect();
            Some((cell, CODE_BIAS_M.quantise(mean(all_m.into_iter()))?))
        };
        let everywhere_m: BTreeMap<_, f64> = self.mask.cells().filter_map(of_all).collect();
        self.add(
            Body::Biases(Biases { codes_m: Some(everywhere_m.clone()), ..Biases::default() }),
            false,
        );
        let ura = |sat| {
            let all: Vec<f64> =
                networks.iter().filter_map(|one| Some(one.sigmas_m.get(&sat)?.powi(2))).collect();
            (sat, Ura::covering(mean(all.into_iter()).sqrt()))
        };
        self.add(Body::Ura(self.mask.satellites().map(ura).collect()), false);
        for (at, one) in networks.iter().enumerate() {
            let (network, more) = (Some(one.atmosphere.network), at + 1 < networks.len());
            let (mut codes_m, mut phases) = (BTreeMap::new(), BTreeMap::new());
            for cell @ (sat, signal) in self.mask.cells() {
                phases.extend(one.phases.get(&(sat, signal.band)).map(|&phase| (cell, phase)));
                let Some(code_m) = one.codes_m.get(&cell) else { continue };
                match everywhere_m
                    .get(&cell)
                    .and_then(|common_m| CODE_BIAS_M.quantise(code_m - common_m))
                {
                    Some(own_m) => drop(codes_m.insert(cell, own_m)),
                    None => self.withheld_values += 1,
                }
            }
            // Apart, since together they would fill a frame with 290 signals.
            self.add(Body::Biases(Biases { network, codes_m: Some(codes_m), phases: None }), true);
            self.add(Body::Biases(Biases { network, codes_m: None, phases: Some(phases) }), more);
            self.add_atmosphere(one.atmosphere.clone(), more);
        }
    }

    /// A network's atmosphere cannot be sent in parts, so the worst satellites go until it fits.
    fn add_atmosphere(&mut self, mut atmosphere: Atmosphere, more: bool) {
        let lacking = atmosphere.troposphere.wet_m.iter().filter(|wet_m| wet_m.is_none());
        self.withheld_values += lacking.count() as u64;
        while self.try_add(Body::Atmosphere(atmosphere.clone()), more).is_err() {
            self.withheld_values += 1;
            let worst = atmosphere.slants.iter().max_by_key(|(_, slant)| slant.quality);
            let Some((&sat, _)) = worst else { return };
            atmosphere.slants.remove(&sat);
        }
    }

    /// Adds the mask and the orbits.
    pub fn add_orbits(&mut self, satellites: &BTreeMap<Sat, Satellite>) {
        self.add(Body::Mask(self.mask.clone()), false);
        self.add(
            Body::Orbits(satellites.iter().map(|(&sat, one)| (sat, one.orbit)).collect()),
            false,
        );
    }

    /// Adds the clocks, which may come more often than the rest.
    pub fn add_clocks(&mut self, clocks_m: BTreeMap<Sat, f64>, header: Header) {
        let rest = std::mem::replace(&mut self.header, header);
        self.add(Body::Clocks(clocks_m), false);
        self.header = rest;
    }
}

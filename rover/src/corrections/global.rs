//! The latest corrections of RTCM SSR or IGS SSR, which hold everywhere.

use std::collections::BTreeMap;

use gratdiff_gnss::physics::sun_moon::sun_m;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::SkySat;
use gratdiff_gnss::{GpsTime, Sat, Signal, System, Systems};
use gratdiff_rtcm::ssr::{
    Body, Clock, CodeBias, Format, Header, Message, Orbit, PhaseBias, PhaseBiases, Ura, Vtec,
};

use crate::EARLY_TAG_S;

/// Corrections expire after this, or after two of their update intervals if that is longer.
pub(super) const LIFE_S: f64 = 90.0;
const VTEC_LIFE_S: f64 = 900.0;
const CODE_BIAS_LIFE_S: f64 = 3600.0;

/// A value with the message that carried it.
#[derive(Clone, Debug)]
pub(super) struct Dated<T> {
    pub value: T,
    pub header: Header,
    pub format: Format,
}

pub(super) fn fresh<T>(dated: &Option<Dated<T>>, time: GpsTime, life_s: f64) -> Option<&Dated<T>> {
    dated.as_ref().filter(|Dated { header, .. }| {
        (-EARLY_TAG_S..=life_s.max(2.0 * header.interval.seconds()))
            .contains(&time.seconds_since(header.time))
    })
}

#[derive(Clone, Debug, Default)]
pub(super) struct SatCorrections {
    pub orbit: Option<Dated<Orbit>>,
    pub clock: Option<Dated<Clock>>,
    pub high_rate_m: Option<Dated<f64>>,
    pub ura: Option<Dated<Ura>>,
    code: Option<Dated<Vec<CodeBias>>>,
    pub phase: Option<Dated<PhaseBiases>>,
}

/// What a stream has said about each satellite.
#[derive(Clone, Debug, Default)]
pub(crate) struct Global {
    satellites: BTreeMap<Sat, SatCorrections>,
    vtec: Option<Dated<Vtec>>,
}

impl Global {
    pub fn apply(&mut self, Message { format, header, body, .. }: Message) {
        let from = Dated { value: (), header, format };
        match body {
            Body::Orbit(list) => self.store(list, &from, |sat| &mut sat.orbit),
            Body::Clock(list) => self.store(list, &from, |sat| &mut sat.clock),
            Body::Combined(list) => {
                self.store(list.iter().map(|(sat, both)| (*sat, both.0)), &from, |sat| {
                    &mut sat.orbit
                });
                self.store(list.iter().map(|(sat, both)| (*sat, both.1)), &from, |sat| {
                    &mut sat.clock
                });
            }
            Body::HighRateClock(list) => self.store(list, &from, |sat| &mut sat.high_rate_m),
            Body::CodeBias(list) => self.store(list, &from, |sat| &mut sat.code),
            Body::PhaseBias(list) => self.store(list, &from, |sat| &mut sat.phase),
            Body::Ura(list) => self.store(list, &from, |sat| &mut sat.ura),
            Body::Vtec(value) => self.vtec = Some(Dated { value, header, format }),
        }
    }

    fn store<T>(
        &mut self,
        list: impl IntoIterator<Item = (Sat, T)>,
        &Dated { header, format, .. }: &Dated<()>,
        slot: fn(&mut SatCorrections) -> &mut Option<Dated<T>>,
    ) {
        for (sat, value) in list {
            *slot(self.satellites.entry(sat).or_default()) = Some(Dated { value, header, format });
        }
    }

    /// The satellites with a fresh orbit and clock, and the ephemeris that those name.
    pub fn locate(&self, time: GpsTime, systems: Systems, products: &Products) -> Vec<SkySat> {
        let sun_m = sun_m(time);
        let wanted = self.satellites.iter().filter(|(sat, _)| systems.contains(sat.system));
        wanted.filter_map(|(&sat, known)| known.locate(sat, time, sun_m, products)).collect()
    }

    /// The IOD SSR of a satellite's clock.
    pub fn issue(&self, sat: Sat) -> Option<u8> {
        Some(self.satellites.get(&sat)?.clock.as_ref()?.header.iod_ssr)
    }

    pub fn clock_age_s(&self, sat: Sat, time: GpsTime) -> Option<f64> {
        Some(time.seconds_since(self.satellites.get(&sat)?.clock.as_ref()?.header.time))
    }

    pub fn vtec(&self, time: GpsTime) -> Option<&Vtec> {
        fresh(&self.vtec, time, VTEC_LIFE_S).map(|model| &model.value)
    }

    /// What to add to a code.
    pub fn code_bias_m(&self, sat: Sat, signal: Signal, time: GpsTime) -> Option<f64> {
        let set = self.biases(sat, |known| fresh(&known.code, time, CODE_BIAS_LIFE_S))?;
        // The open and the encrypted codes of the two older systems differ by decimetres, unlike the
        // data and pilot components of one signal.
        let is_component = |signal: Signal| b"SLXIQ".contains(&signal.attribute);
        let alike = |other: Signal| {
            !matches!(sat.system, System::Gps | System::Glonass)
                || (is_component(signal) && is_component(other))
        };
        let named = set
            .value
            .iter()
            .map(|bias| (set.format.signal(sat.system, bias.signal_id), bias.bias_m));
        serving(named, signal, alike)
    }

    /// What to add to a phase. The phases of one band are aligned, so any of its biases serves.
    pub fn phase_bias(&self, sat: Sat, signal: Signal, time: GpsTime) -> Option<PhaseBias> {
        let set = self.biases(sat, |known| fresh(&known.phase, time, LIFE_S))?;
        let named = set
            .value
            .biases
            .iter()
            .map(|bias| (set.format.signal(sat.system, bias.signal_id), *bias));
        serving(named, signal, |_| true)
    }

    /// A set of biases, if it belongs to the clock in force.
    fn biases<T>(
        &self,
        sat: Sat,
        pick: impl Fn(&SatCorrections) -> Option<&Dated<T>>,
    ) -> Option<&Dated<T>> {
        pick(self.satellites.get(&sat)?).filter(|set| Some(set.header.iod_ssr) == self.issue(sat))
    }
}

/// The bias of the `wanted` signal, or else of one on its band that is `alike`.
fn serving<T>(
    biases: impl Iterator<Item = (Option<Signal>, T)>,
    wanted: Signal,
    alike: impl Fn(Signal) -> bool,
) -> Option<T> {
    let fits = |signal: Signal| signal == wanted || (signal.band == wanted.band && alike(signal));
    let fitting = biases.filter(|(signal, _)| signal.is_some_and(fits));
    fitting.min_by_key(|(signal, _)| *signal != Some(wanted)).map(|(_, bias)| bias)
}

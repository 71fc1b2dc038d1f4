//! Sorts out the satellites that can be modelled at all.

use std::collections::BTreeMap;

use gratdiff_gnss::observation::{Epoch, SatObservation};
use gratdiff_gnss::physics::light_time::Motion;
use gratdiff_gnss::signal::{frequency_hz, ionosphere_free_weights};
use gratdiff_gnss::sky::{Sky, SkySat, Unusable};
use gratdiff_gnss::spacecraft::Spacecraft;
use gratdiff_gnss::{Sat, Signal, System};
use gratdiff_wire::FaultKind;

use super::ModelSettings;
use super::channel::ChannelFit;
use super::findings::Findings;
use super::signal_choice::{best_code, has_bad_value, tracked, wanted_signals};

/// No ionosphere or bias puts two codes of one satellite further apart.
pub(super) const MAX_CODE_SPREAD_M: f64 = 1000.0;
/// What the antenna offsets of an earlier spacecraft do to a range, beyond what the clock absorbs:
/// up to 0.6 m sideways, seen at a nadir angle of about 10°.
const OTHER_ANTENNA_M: f64 = 0.1;

/// A satellite with an orbit and known frequencies.
pub(super) struct Candidate<'a> {
    pub observed: &'a SatObservation,
    pub sky: &'a SkySat,
    pub spacecraft: Spacecraft<'a>,
    /// Whether the sky's attitude holds for that spacecraft.
    pub attitude_trusted: bool,
    /// The GLONASS channel; 0 in other systems.
    pub channel: i8,
    /// The best signals that the two chosen bands could have.
    pub wanted: [Signal; 2],
    pub frequencies_hz: [f64; 2],
    /// The best ionosphere-free code, uncorrected, or why there is none.
    pub code_m: Result<f64, FaultKind>,
}

impl Candidate<'_> {
    pub fn motion(&self) -> Motion {
        let SkySat { position_m, velocity_m_s, acceleration_m_s2, .. } = *self.sky;
        Motion { position_m, velocity_m_s, acceleration_m_s2 }
    }

    /// How far its phase centre may be off along the line of sight.
    pub fn orbit_sigma_m(&self) -> f64 {
        match self.spacecraft.is_newer_than_antex {
            true => self.sky.orbit_sigma_m.hypot(OTHER_ANTENNA_M),
            false => self.sky.orbit_sigma_m,
        }
    }

    /// The ionosphere-free combination of two values on its bands.
    pub fn ionosphere_free(&self, [first_m, second_m]: [f64; 2]) -> f64 {
        let [_, second] = ionosphere_free_weights(self.frequencies_hz[0], self.frequencies_hz[1]);
        first_m + second * (second_m - first_m)
    }

    fn best_code_m(&self) -> Result<f64, FaultKind> {
        match self.wanted.map(|wanted| best_code(self.observed, wanted)) {
            [Some(first), Some(second)] if (first.1 - second.1).abs() < MAX_CODE_SPREAD_M => {
                Ok(self.ionosphere_free([first.1, second.1]))
            }
            [Some(_), Some(_)] => Err(FaultKind::BadObservation),
            _ => Err(FaultKind::MissingSignal),
        }
    }
}

/// The epoch's candidates, sorted by satellite. Each satellite that is left out gets a fault.
///
/// `open_bands` gives the bands of a satellite's arc, while that can go on.
pub(super) fn screen<'a>(
    epoch: &'a Epoch,
    sky: &'a Sky,
    settings: &ModelSettings,
    channels: &mut BTreeMap<Sat, ChannelFit>,
    open_bands: impl Fn(Sat) -> Option<[u8; 2]>,
    findings: &mut Findings,
) -> Vec<Candidate<'a>> {
    let mut candidates = Vec::with_capacity(epoch.satellites.len());
    for observed in epoch.satellites.iter().filter(|one| settings.systems.contains(one.sat.system))
    {
        let sat = observed.sat;
        match sky.get(sat) {
            Ok(seen) if seen.is_geostationary() && !settings.geostationary => {
                findings.satellite(FaultKind::Geostationary, sat);
            }
            Err(Unusable::Unhealthy) => findings.satellite(FaultKind::Unhealthy, sat),
            Err(_) => findings.satellite(FaultKind::NoOrbit, sat),
            Ok(seen) => {
                candidates.extend(admit(observed, seen, sky, channels, open_bands(sat), findings))
            }
        }
    }
    candidates.sort_by_key(|candidate| candidate.sky.sat);
    candidates.dedup_by_key(|candidate| candidate.sky.sat);
    candidates
}

/// Says why an epoch gives no tracks. `failure` is what its codes could not do, and no cause if
/// there are none.
pub(super) fn explain_no_tracks(
    failure: FaultKind,
    candidates: &[Candidate],
    findings: &mut Findings,
) {
    for candidate in candidates {
        if let Err(kind) = candidate.code_m {
            findings.track(kind, candidate.sky.sat);
        }
    }
    if candidates.iter().any(|candidate| candidate.code_m.is_ok()) {
        findings.station(failure, None);
    }
}

fn admit<'a>(
    observed: &'a SatObservation,
    seen: &'a SkySat,
    sky: &Sky,
    channels: &mut BTreeMap<Sat, ChannelFit>,
    open_bands: Option<[u8; 2]>,
    findings: &mut Findings,
) -> Option<Candidate<'a>> {
    let sat = observed.sat;
    if observed.signals.iter().any(has_bad_value) {
        findings.track(FaultKind::BadObservation, sat);
    }
    let mut channel = 0;
    if sat.system == System::Glonass {
        let found = channels.entry(sat).or_default().update(observed, seen.channel, sky.time);
        if found.contradicted {
            findings.track(FaultKind::WrongChannel, sat);
        } else if found.number.is_none() {
            findings.track(FaultKind::UnknownChannel, sat);
        }
        channel = found.number?;
    }
    let wanted = wanted_signals(observed, sky.time, open_bands)?;
    let [first_hz, second_hz] =
        wanted.map(|signal| frequency_hz(sat.system, signal.band, Some(channel)));
    let frequencies_hz = [first_hz?, second_hz?];
    let spacecraft = seen.spacecraft(tracked(observed));
    let attitude_trusted = seen.has_attitude_of(&spacecraft, sky.sun_m);
    let bare = Candidate {
        observed,
        sky: seen,
        spacecraft,
        attitude_trusted,
        channel,
        wanted,
        frequencies_hz,
        code_m: Ok(0.0),
    };
    Some(Candidate { code_m: bare.best_code_m(), ..bare })
}

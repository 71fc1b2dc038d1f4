//! Why a station was never used, or went without a constellation.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_gnss::System;
use gratdiff_wire::{FaultKind, Solution};

/// What keeps a whole station's observations from the network, however sound they are.
const REFUSALS: [FaultKind; 3] =
    [FaultKind::OrbitMismatch, FaultKind::FalseMessage, FaultKind::InvalidMessage];
/// What leaves an epoch without any track.
const EPOCH_FAULTS: [FaultKind; 4] = [
    FaultKind::NoPosition,
    FaultKind::NoReceiverClock,
    FaultKind::BadObservation,
    FaultKind::OrbitsExpired,
];
/// What leaves a satellite without a track.
const TRACK_FAULTS: [FaultKind; 7] = [
    FaultKind::Geostationary,
    FaultKind::Unhealthy,
    FaultKind::NoOrbit,
    FaultKind::MissingSignal,
    FaultKind::UnknownChannel,
    FaultKind::WrongChannel,
    FaultKind::BadObservation,
];

/// Geostationary satellites are lost at every station, and say nothing of their constellation.
fn tells(kind: FaultKind) -> bool {
    kind != FaultKind::Geostationary
}

/// The key with the highest count.
pub(super) fn commonest<'a, K: Copy + 'a>(
    counts: impl IntoIterator<Item = (&'a K, &'a u64)>,
) -> Option<K> {
    counts.into_iter().max_by_key(|(_, count)| **count).map(|(key, _)| *key)
}

/// What stood between one station's observations and the solution.
#[derive(Default)]
pub(super) struct Reasons {
    /// The constellations of which it had tracks.
    pub tracked: BTreeSet<System>,
    /// What the caller knows of its inputs, by constellation or for the whole station.
    pub explained: BTreeMap<Option<System>, String>,
    /// How often each fault cost it a track of a constellation, or a whole epoch.
    losses: BTreeMap<Option<System>, BTreeMap<FaultKind, u64>>,
}

impl Reasons {
    /// Takes the station's own solution.
    pub fn add(&mut self, solution: &Solution) {
        if let Some(local) = &solution.local {
            let by_system = local.residuals.chunk_by(|one, next| one.sat.system == next.sat.system);
            self.tracked.extend(by_system.map(|residuals| residuals[0].sat.system));
        }
        for fault in &solution.faults {
            let system = fault.sat.map(|sat| sat.system);
            let costly = if system.is_some() { &TRACK_FAULTS[..] } else { &EPOCH_FAULTS };
            if costly.contains(&fault.kind) {
                *self.losses.entry(system).or_default().entry(fault.kind).or_default() += 1;
            }
        }
    }

    /// Why a constellation gave no track, if anything was found against it.
    fn against(&self, system: System) -> Option<&str> {
        let of_losses = || {
            let losses = self.losses.get(&Some(system))?;
            let others = losses.iter().filter(|(kind, _)| tells(**kind));
            commonest(others).or(commonest(losses)).map(FaultKind::meaning)
        };
        self.explained.get(&Some(system)).map(String::as_str).or_else(of_losses)
    }

    /// The constellations without a track, of those that the station saw or the `network` has.
    pub fn lacking(&self, network: &BTreeSet<System>) -> BTreeMap<System, String> {
        let seen = self.losses.iter().filter(|(_, losses)| losses.keys().any(|&kind| tells(kind)));
        let expected = network.iter().chain(seen.filter_map(|(system, _)| system.as_ref()));
        let reason = |&system: &System| {
            let reason = self.against(system).unwrap_or("none is tracked above the elevation mask");
            (system, reason.to_owned())
        };
        expected.filter(|system| !self.tracked.contains(system)).map(reason).collect()
    }

    /// Why the station never had enough tracks. `faults` are all that name it.
    pub fn why_unobserved(&self, faults: &BTreeMap<FaultKind, u64>) -> String {
        if let Some(reason) = self.explained.get(&None).map(String::as_str).or(refusal(faults)) {
            return reason.to_owned();
        }
        let of_epochs = self.losses.get(&None).and_then(commonest);
        if of_epochs == Some(FaultKind::OrbitsExpired) {
            return FaultKind::OrbitsExpired.meaning().to_owned();
        }
        let mut by_reason = BTreeMap::<&str, Vec<String>>::new();
        for &system in self.losses.keys().flatten() {
            if let Some(reason) = self.against(system) {
                by_reason.entry(reason).or_default().push(system.to_string());
            }
        }
        let of_systems =
            by_reason.iter().map(|(reason, systems)| format!("{reason} ({})", systems.join(", ")));
        let all: Vec<String> =
            of_epochs.map(|kind| kind.meaning().to_owned()).into_iter().chain(of_systems).collect();
        match all.is_empty() {
            true => "it has no usable observations in this span".to_owned(),
            false => all.join("; "),
        }
    }
}

/// Why the network did not listen to a station, if it did not.
pub(super) fn refusal(faults: &BTreeMap<FaultKind, u64>) -> Option<&'static str> {
    commonest(faults.iter().filter(|(kind, _)| REFUSALS.contains(kind))).map(FaultKind::meaning)
}

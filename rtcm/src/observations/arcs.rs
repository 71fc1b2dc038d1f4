//! Follows each signal's phase from epoch to epoch, and turns metres into cycles.

use std::collections::BTreeMap;

use gratdiff_gnss::observation::{Epoch, SatObservation, SignalObservation};
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal};

use super::{Assembled, Cell, Lock, Source};
use crate::{Counts, Loss};

/// Legacy messages keep phase minus code in range by shifting it this much, without losing lock.
const LEGACY_ROLLOVER_CYCLES: f64 = 1500.0;
/// A counter that has stopped neither vouches for a gap nor speaks against it. Over one of up to
/// this length, the phases themselves are left to show a slip.
const STOPPED_GAP_S: f64 = 360.0;

/// What must stay the same for a phase to keep its whole cycles.
#[derive(Clone, Copy, PartialEq)]
struct Origin {
    station_id: u16,
    is_legacy: bool,
    wavelength_m: f64,
}

/// A signal's latest phase.
struct Arc {
    time: GpsTime,
    origin: Origin,
    lock: Lock,
    /// Since when the lock time has been the same.
    unchanged: GpsTime,
    from_base_cycles: f64,
}

/// Bounded by the satellites and signals that RTCM can name.
#[derive(Default)]
pub(crate) struct Arcs {
    pub channels: BTreeMap<Sat, i8>,
    arcs: BTreeMap<(Sat, Signal), Arc>,
}

impl Arcs {
    pub fn observe(&mut self, assembled: &Assembled, counts: &mut Counts) -> Epoch {
        let mut satellites = Vec::new();
        for cells in assembled.cells.chunk_by(|a, b| a.sat == b.sat) {
            let sat = cells[0].sat;
            let channel = self.channels.get(&sat).copied();
            let signals = cells.iter().map(|cell| self.signal(cell, channel, assembled, counts));
            let signals: Vec<_> =
                signals.filter(|one| *one != SignalObservation::empty(one.signal)).collect();
            if !signals.is_empty() {
                satellites.push(SatObservation { sat, channel, signals });
            }
        }
        Epoch { time: assembled.time, satellites }
    }

    fn signal(
        &mut self,
        cell: &Cell,
        channel: Option<i8>,
        epoch: &Assembled,
        counts: &mut Counts,
    ) -> SignalObservation {
        let mut found = SignalObservation::empty(cell.signal);
        (found.code_m, found.strength_dbhz) = (cell.code_m, cell.strength_dbhz);
        let Some(hertz) = frequency_hz(cell.sat.system, cell.signal.band, channel) else {
            counts.lose(Loss::NoGlonassChannel, cell.phase_from_base_m.is_some().into());
            return found;
        };
        let wavelength_m = LIGHT_M_S / hertz;
        found.doppler_hz = cell.rate_m_s.map(|rate_m_s| -rate_m_s / wavelength_m);
        let Some(from_base_m) = cell.phase_from_base_m else { return found };
        let is_legacy = cell.source == Source::Legacy;
        let mut arc = Arc {
            time: epoch.time,
            origin: Origin { station_id: epoch.station_id, is_legacy, wavelength_m },
            lock: cell.lock,
            unchanged: epoch.time,
            from_base_cycles: from_base_m / wavelength_m,
        };
        let key = (cell.sat, cell.signal);
        found.lost_lock = self.arcs.get(&key).map_or(cell.lock.is_fresh(), |last| !arc.join(last));
        found.phase_cycles = Some(cell.base_m / wavelength_m + arc.from_base_cycles);
        found.half_cycle = cell.half_cycle;
        self.arcs.insert(key, arc);
        found
    }
}

impl Arc {
    /// Continues `last`, or gives `false` if the lock was lost since.
    fn join(&mut self, last: &Self) -> bool {
        let elapsed_s = self.time.seconds_since(last.time);
        let stopped = self.lock == last.lock
            && last.lock.has_stopped(last.time.seconds_since(last.unchanged))
            && (0.0..=STOPPED_GAP_S).contains(&elapsed_s);
        let continues =
            self.origin == last.origin && (stopped || self.lock.continues(last.lock, elapsed_s));
        if continues && self.lock == last.lock {
            self.unchanged = last.unchanged;
        }
        if continues && self.origin.is_legacy {
            let rollovers =
                (last.from_base_cycles - self.from_base_cycles) / LEGACY_ROLLOVER_CYCLES;
            self.from_base_cycles += rollovers.round() * LEGACY_ROLLOVER_CYCLES;
        }
        continues
    }
}

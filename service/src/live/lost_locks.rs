//! Losses of lock that no epoch has told of yet.

use std::collections::BTreeMap;

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::{Sat, Signal};

/// Flags each signal's next phase, however many epochs later that comes.
#[derive(Default)]
pub struct LostLocks {
    /// What holds for the signals that are not listed.
    of_others: bool,
    listed: BTreeMap<(Sat, Signal), bool>,
}

impl LostLocks {
    /// No phase continues its last.
    pub fn of_all() -> Self {
        Self { of_others: true, listed: BTreeMap::new() }
    }

    /// Keeps the flags of an epoch that is passed over.
    pub fn keep(&mut self, epoch: &Epoch) {
        for satellite in &epoch.satellites {
            let lost = satellite.signals.iter().filter(|one| one.lost_lock);
            self.listed.extend(lost.map(|one| ((satellite.sat, one.signal), true)));
        }
    }

    pub fn flag(&mut self, epoch: &mut Epoch) {
        if !self.of_others && self.listed.is_empty() {
            return;
        }
        for satellite in &mut epoch.satellites {
            for one in satellite.signals.iter_mut().filter(|one| one.phase_cycles.is_some()) {
                let owed = self.listed.insert((satellite.sat, one.signal), false);
                one.lost_lock |= owed.unwrap_or(self.of_others);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::observation::{SatObservation, SignalObservation};

    use super::*;

    fn epoch(phases: [Option<f64>; 2]) -> Epoch {
        let signals = [1, 2].map(|band| SignalObservation {
            phase_cycles: phases[usize::from(band) - 1],
            ..SignalObservation::empty(Signal::new(band, b'C'))
        });
        let (sat, signals) = ("G01".parse().unwrap(), signals.into());
        Epoch {
            satellites: vec![SatObservation { sat, channel: None, signals }],
            ..Epoch::default()
        }
    }

    fn flags(lost: &mut LostLocks, mut epoch: Epoch) -> [bool; 2] {
        lost.flag(&mut epoch);
        [0, 1].map(|place| epoch.satellites[0].signals[place].lost_lock)
    }

    #[test]
    fn each_signal_is_flagged_once_when_its_phase_next_comes() {
        let (mut lost, both) = (LostLocks::of_all(), epoch([Some(1.0); 2]));
        assert_eq!(flags(&mut lost, epoch([Some(1.0), None])), [true, false]);
        assert_eq!(flags(&mut lost, both.clone()), [false, true]);
        let mut passed_over = both.clone();
        passed_over.satellites[0].signals[0].lost_lock = true;
        lost.keep(&passed_over);
        assert_eq!(flags(&mut lost, both.clone()), [true, false]);
        assert_eq!(flags(&mut lost, both), [false, false]);
    }
}

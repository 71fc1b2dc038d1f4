//! Tests an epoch's observations, and allows for the likeliest fault until the rest fit.

use gratdiff_algebra::innovations::{Innovations, Misfit};
use gratdiff_algebra::kalman::Observation;
use gratdiff_gnss::{Sat, Signal};

use super::Filter;
use super::noise::Class;
use super::rows::{Kind, Label};
use super::states::State;

const OUTLIER_SIGMAS: f64 = 4.5;
/// A phase that misfits by less is let move by that much, and one that misfits by more has slipped.
const SLIP_M: f64 = 0.08;
/// A state that has jumped may have done so by this many times what it seems.
const JUMP_MARGIN: f64 = 3.0;

/// The satellites whose observations did not fit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outliers {
    pub codes: Vec<Sat>,
    pub phases: Vec<Sat>,
}

#[derive(Clone, Copy, Debug)]
enum Fault {
    /// The observation at this place is left out.
    Code(usize),
    /// Of the phase at this place.
    Phase(usize, Signal),
    /// Of all of a satellite's phases.
    Range(Sat),
    /// The state at this index is let go: a restless ionosphere, or a prior that is wrong.
    Jump(usize),
}

impl Filter {
    pub(super) fn screen_and_update(
        &mut self,
        rows: Vec<(Label, Observation)>,
    ) -> Option<Outliers> {
        let (mut labels, mut observations): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let (mut outliers, mut residuals) = (Outliers::default(), Vec::new());
        for _ in 0..2 * observations.len() {
            let innovations = Innovations::of(&self.states.estimate, &observations)?;
            let faults = self.faults(&labels, &innovations);
            let &(fault, worst) = faults.iter().max_by(|a, b| a.1.sigmas.total_cmp(&b.1.sigmas))?;
            if worst.sigmas <= OUTLIER_SIGMAS {
                innovations.apply(&mut self.states.estimate);
                residuals.extend(faults.iter().filter_map(|(fault, misfit)| match fault {
                    Fault::Code(place) | Fault::Phase(place, _) => {
                        Some((labels[*place], misfit.sigmas))
                    }
                    _ => None,
                }));
                self.learn(&residuals);
                return Some(outliers);
            }
            match fault {
                Fault::Code(place) => {
                    observations.remove(place);
                    note(&mut outliers.codes, labels[place].sat);
                    residuals.push((labels.remove(place), OUTLIER_SIGMAS));
                }
                Fault::Phase(place, signal) => {
                    self.release(labels[place].sat, Some(signal), worst.size, &mut outliers);
                }
                Fault::Range(sat) => self.release(sat, None, worst.size, &mut outliers),
                Fault::Jump(index) => {
                    self.states.estimate.add_noise(index, (JUMP_MARGIN * worst.size).powi(2));
                }
            }
        }
        None
    }

    fn release(&mut self, sat: Sat, signal: Option<Signal>, size_m: f64, outliers: &mut Outliers) {
        let Some(arc) = self.arcs.get_mut(&sat) else { return };
        if size_m.abs() < SLIP_M {
            arc.step(&mut self.states, signal, size_m);
        } else {
            arc.slip(&mut self.states, signal);
            note(&mut outliers.phases, sat);
        }
    }

    fn faults(&self, labels: &[Label], innovations: &Innovations) -> Vec<(Fault, Misfit)> {
        let mut faults = Vec::with_capacity(2 * labels.len());
        let jump = |state| self.states.find(state).map(|index| (index, innovations.jump(index)));
        for (place, &Label { sat, kind, share }) in labels.iter().enumerate() {
            let misfit = innovations.outlier(place);
            faults.extend(match kind {
                // It is weighted down for being correlated, not for being noisy.
                Kind::Code(_) => Some((
                    Fault::Code(place),
                    Misfit { sigmas: misfit.sigmas / share.sqrt(), ..misfit },
                )),
                Kind::Phase(signal) => Some((Fault::Phase(place, signal), misfit)),
                Kind::Prior => self
                    .states
                    .find(State::PriorError(sat))
                    .map(|index| (Fault::Jump(index), misfit)),
            });
        }
        for sat in self.tracked().map(|arc| arc.last.sat) {
            faults.extend(
                jump(State::Ionosphere(sat)).map(|(index, misfit)| (Fault::Jump(index), misfit)),
            );
            let range =
                jump(State::RangeError(sat)).filter(|_| self.arcs[&sat].since != self.states.time);
            faults.extend(range.map(|(_, misfit)| (Fault::Range(sat), misfit)));
        }
        faults
    }

    /// Takes residuals, in the sigmas that they were given.
    fn learn(&mut self, residuals: &[(Label, f64)]) {
        let classed = |&(Label { sat, kind, share }, sigmas): &(Label, f64)| {
            let arc = &self.arcs[&sat];
            match kind {
                Kind::Code(signal) => Some((Class::Code(sat.system, signal), sigmas, share)),
                // A new ambiguity leaves no residual, and a pair of bands leaves one between them.
                Kind::Phase(signal) if signal == arc.last.phases[0].signal && arc.last.trusted => {
                    (arc.since < arc.seen).then_some((
                        Class::Phases(sat.system),
                        sigmas,
                        (2.0 * share).min(1.0),
                    ))
                }
                _ => None,
            }
        };
        self.noise.learn(residuals.iter().filter_map(classed));
    }
}

fn note(sats: &mut Vec<Sat>, sat: Sat) {
    if !sats.contains(&sat) {
        sats.push(sat);
    }
}

//! The last epochs' figures, for the page's charts.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::{GpsTime, Vec3};
use tokio::sync::watch;
use tokio::time::MissedTickBehavior;

use super::gather::View;
use super::report::Epoch;
use crate::live::Context;

const KEPT_SAMPLES: usize = 600;

#[derive(Clone, Debug)]
pub struct Sample {
    pub time: GpsTime,
    pub epoch: Epoch,
    /// The first monitor's error: east, north and up.
    pub error_m: Option<Vec3>,
}

pub struct History(watch::Receiver<VecDeque<Sample>>);

impl History {
    /// Takes a sample each interval, for as long as the history is kept.
    pub fn follow(context: Arc<Context>) -> Self {
        let (samples, reader) = watch::channel(VecDeque::new());
        let interval = Duration::from_secs_f64(context.plan.config.network.interval_s);
        tokio::spawn(async move {
            let mut ticks = tokio::time::interval(interval);
            ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
            while !samples.is_closed() {
                ticks.tick().await;
                let view = View::of(&context);
                let error_m = view.monitors().into_iter().next().and_then(|m| m.solution?.error_m);
                let sample = Sample { time: context.clock.now(), epoch: view.epoch(), error_m };
                samples.send_modify(|samples| add(samples, sample));
            }
        });
        Self(reader)
    }

    /// The samples, oldest first.
    pub fn samples(&self) -> Vec<Sample> {
        self.0.borrow().iter().cloned().collect()
    }
}

/// In playback the clock can stand still or go back, and a chart must not.
fn add(samples: &mut VecDeque<Sample>, sample: Sample) {
    samples.retain(|earlier| earlier.time < sample.time);
    if samples.len() == KEPT_SAMPLES {
        samples.pop_front();
    }
    samples.push_back(sample);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_history_is_bounded_and_in_order() {
        let at = |second| GpsTime::from_week(2400, f64::from(second));
        let mut samples = VecDeque::new();
        for second in (0..1000).chain([990]) {
            add(&mut samples, Sample { time: at(second), epoch: Epoch::default(), error_m: None });
        }
        assert!(samples.iter().map(|sample| sample.time).eq((400..=990).map(at)));
    }
}

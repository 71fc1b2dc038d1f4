//! What the network's last solutions let an agent expect of every clock, seen by its station or not.

use gratdiff_algebra::median::median;
use gratdiff_gnss::{GpsTime, Sat, SatMap};

use crate::blocks::network::Network;

/// No clock is expected to walk less than 3 cm in 30 s, since peers may allow it that much.
const LEAST_WALK_M2_S: f64 = 3e-5;
const WALK_EPOCHS: f64 = 30.0;
/// A clock that has not been solved for this long is forgotten.
const MEMORY_S: f64 = 120.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Trend {
    time: GpsTime,
    value_m: f64,
    /// The rates over the last three steps. Their median outlasts a jump.
    rates_m_s: [Option<f64>; 3],
    step_s: f64,
    walk_m2_s: f64,
    /// What is not known of its level.
    variance_m2: f64,
    pub is_published: bool,
    pub fold_m: f64,
    /// The code offset and its variance.
    pub offset_m: Option<(f64, f64)>,
}

impl Trend {
    pub fn age_s(&self, time: GpsTime) -> f64 {
        time.seconds_since(self.time)
    }

    /// The clock and its variance.
    pub fn at(&self, time: GpsTime) -> Option<(f64, f64)> {
        let [first, second, third] = self.rates_m_s;
        let (first, second, third) = (first?, second?, third?);
        let rate_m_s = third.clamp(first.min(second), first.max(second));
        let age_s = self.age_s(time);
        let walk_m2 = self.walk_m2_s.max(LEAST_WALK_M2_S) * age_s * (age_s / self.step_s).max(1.0);
        Some((self.value_m + rate_m_s * age_s, walk_m2 + self.variance_m2))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Forecast {
    trends: SatMap<Trend>,
    founded: Option<GpsTime>,
}

impl Forecast {
    pub(super) fn of(&self, sat: Option<Sat>, time: GpsTime) -> Option<&Trend> {
        self.trends.get(sat?).filter(|trend| (1e-3..=MEMORY_S).contains(&trend.age_s(time)))
    }

    pub(super) fn last(&self, sat: Option<Sat>) -> Option<&Trend> {
        self.trends.get(sat?)
    }

    pub(super) fn learn(&mut self, time: GpsTime, network: &Network) {
        let is_continuous =
            std::mem::replace(&mut self.founded, network.founded) == network.founded;
        self.trends
            .retain(|_, trend| is_continuous && (1e-3..=MEMORY_S).contains(&trend.age_s(time)));
        let error_m = |sat, value_m: f64| Some(value_m - self.trends.get(sat)?.at(time)?.0);
        let errors_m: Vec<_> =
            network.clocks.iter().map(|one| error_m(one.sat, one.value_m)).collect();
        let shared_m = median(errors_m.iter().flatten().copied()).unwrap_or(0.0);
        for (clock, error_m) in network.clocks.iter().zip(errors_m) {
            let offset_m2 = 1.0 / f64::from(clock.sums.code_weight);
            let mut new = Trend {
                time,
                value_m: clock.value_m,
                rates_m_s: [None; 3],
                step_s: 0.0,
                walk_m2_s: LEAST_WALK_M2_S,
                // Without a settled station, a clock may still move to the code.
                variance_m2: clock.variance_m2 + f64::from(clock.stations() == 0),
                is_published: clock.withheld.is_none(),
                fold_m: clock.fold_m(),
                offset_m: clock.code_offset_m().zip(Some(offset_m2)),
            };
            if let Some(old) = self.trends.get(clock.sat) {
                new.step_s = old.age_s(time);
                let rate_m_s = (clock.value_m - old.value_m) / new.step_s;
                new.rates_m_s = [Some(rate_m_s), old.rates_m_s[0], old.rates_m_s[1]];
                let walk_m2_s =
                    error_m.map_or(old.walk_m2_s, |m| (m - shared_m).powi(2) / new.step_s);
                // A jump teaches little.
                let walk_m2_s = walk_m2_s.min(16.0 * old.walk_m2_s.max(LEAST_WALK_M2_S));
                new.walk_m2_s = old.walk_m2_s + (walk_m2_s - old.walk_m2_s) / WALK_EPOCHS;
            }
            *self.trends.get_or_insert_with(clock.sat, || new) = new;
        }
    }
}

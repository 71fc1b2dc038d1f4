//! Which slow blocks travel at an epoch. It follows from the time alone, so all agents concur.

use gratdiff_gnss::GpsTime;

/// The blocks of one epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Due {
    pub lanes: bool,
    pub ledger: bool,
    pub codes: bool,
    pub dispersive: bool,
    pub map: bool,
}

impl Due {
    /// A block is due at the first epoch of each of its periods. Their starts are staggered, on
    /// whole minutes: every stream has those, whatever its own interval.
    pub fn at(time: GpsTime, interval_s: f64) -> Self {
        let begins = |period_s: i64, start_s: i64| {
            let since_ns = time.nanos().saturating_sub(start_s * 1_000_000_000);
            (since_ns.rem_euclid(period_s * 1_000_000_000) as f64) < (interval_s * 1e9).round()
        };
        Self {
            // At every one of long epochs they would cost half as much as the clocks.
            lanes: begins(if interval_s < 20.0 { 30 } else { 60 }, 0),
            ledger: begins(120, 0),
            codes: begins(240, 60),
            dispersive: begins(900, 120),
            map: begins(300, 60),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_block_comes_once_a_period_where_the_data_are_slower_than_the_epochs() {
        for (interval_s, data_s) in [(1.0, 15), (5.0, 20), (5.0, 30), (5.0, 60), (30.0, 60)] {
            let at = |second| Due::at(GpsTime::from_week(2000, f64::from(second)), interval_s);
            let count = |is: fn(&Due) -> bool| (0..3600).step_by(data_s).map(at).filter(is).count();
            let slow = [count(|due| due.codes), count(|due| due.dispersive), count(|due| due.map)];
            assert_eq!((count(|due| due.ledger && due.lanes), slow), (30, [15, 4, 12]), "{data_s}");
        }
    }

    #[test]
    fn every_block_comes_once_a_period_at_any_interval() {
        for interval_s in [0.2, 1.0, 5.0, 7.0, 20.0, 30.0, 60.0, 900.0] {
            let start = GpsTime::from_week(2000, 0.0).rounded_to(interval_s);
            let epochs = (25_200.0_f64 / interval_s).round() as usize;
            let at = |epoch| Due::at(start.plus_seconds(epoch as f64 * interval_s), interval_s);
            let count = |is: fn(&Due) -> bool| (0..epochs).map(at).filter(is).count();
            assert_eq!(count(|due| due.ledger && due.lanes), epochs.min(210), "{interval_s}");
            assert_eq!(count(|due| due.dispersive), epochs.min(28), "{interval_s}");
            assert_eq!(count(|due| due.map), epochs.min(84), "{interval_s}");
        }
    }
}

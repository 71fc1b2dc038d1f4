//! Which slow blocks travel at an epoch. It follows from the epochs' times alone, so all agents concur.
//!
//! The periods and their starts are those of the first release, whose agents may share a network with these.

use gratdiff_gnss::GpsTime;

/// No stream has its epochs further apart.
pub(crate) const LONGEST_INTERVAL_S: f64 = 60.0;
pub(crate) const LEDGER_PERIOD_S: i64 = 120;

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
    /// A block is due at the first epoch of each of its periods, whose starts are staggered.
    ///
    /// Where all streams are slower than `interval_s`, the network's `last` epoch shows which one
    /// that is. An agent that has missed an epoch may err, but its ledger is then out of date and
    /// takes no part.
    pub fn at(time: GpsTime, last: Option<GpsTime>, interval_s: f64) -> Self {
        let step_s = last.map(|last| time.seconds_since(last));
        let step_s = step_s.filter(|&step_s| step_s <= LONGEST_INTERVAL_S).unwrap_or(0.0);
        let begins = |period_s: i64, start_s: i64, within_s: f64| {
            let since_ns = time.nanos().saturating_sub(start_s * 1_000_000_000);
            (since_ns.rem_euclid(period_s * 1_000_000_000) as f64) < (within_s * 1e9).round()
        };
        Self {
            // At every one of long epochs they would cost half as much as the clocks.
            lanes: begins(if interval_s < 20.0 { 30 } else { 60 }, 0, interval_s),
            ledger: begins(LEDGER_PERIOD_S, 0, interval_s),
            codes: begins(240, 40, interval_s.max(step_s)),
            dispersive: begins(900, 80, interval_s.max(step_s)),
            map: begins(300, 15, interval_s.max(step_s)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is due at each second of an hour at which the data have an epoch.
    fn hour(interval_s: f64, data_s: u16) -> Vec<(u16, Due)> {
        let due = |second| {
            let time = GpsTime::from_week(2000, f64::from(second));
            (second, Due::at(time, Some(time.plus_seconds(-f64::from(data_s))), interval_s))
        };
        (0..3600).step_by(data_s.into()).map(due).collect()
    }

    #[test]
    fn every_block_comes_once_a_period_where_the_data_are_slower_than_the_epochs() {
        for (interval_s, data_s) in [(1.0, 15), (5.0, 20), (5.0, 30), (5.0, 60), (30.0, 60)] {
            let hour = hour(interval_s, data_s);
            let count = |is: fn(&Due) -> bool| hour.iter().filter(|one| is(&one.1)).count();
            let slow = [count(|due| due.codes), count(|due| due.dispersive), count(|due| due.map)];
            assert_eq!((count(|due| due.ledger && due.lanes), slow), (30, [15, 4, 12]), "{data_s}");
        }
    }

    #[test]
    fn the_blocks_keep_their_released_epochs() {
        for (interval_s, released) in [(1, [40, 80, 15]), (5, [40, 80, 15]), (30, [60, 90, 30])] {
            let hour = hour(interval_s.into(), interval_s);
            let first = |is: fn(&Due) -> bool| hour.iter().find(|one| is(&one.1)).unwrap().0;
            let slow = [first(|due| due.codes), first(|due| due.dispersive), first(|due| due.map)];
            assert_eq!(slow, released);
        }
    }

    #[test]
    fn every_block_comes_once_a_period_at_any_interval() {
        for interval_s in [0.2, 1.0, 5.0, 7.0, 20.0, 30.0, 60.0, 900.0] {
            let start = GpsTime::from_week(2000, 0.0).rounded_to(interval_s);
            let epochs = (25_200.0_f64 / interval_s).round() as usize;
            let time = |epoch: usize| start.plus_seconds(epoch as f64 * interval_s);
            let at =
                |epoch: usize| Due::at(time(epoch), epoch.checked_sub(1).map(time), interval_s);
            let count = |is: fn(&Due) -> bool| (0..epochs).map(at).filter(is).count();
            assert_eq!(count(|due| due.ledger && due.lanes), epochs.min(210), "{interval_s}");
            assert_eq!(count(|due| due.dispersive), epochs.min(28), "{interval_s}");
            assert_eq!(count(|due| due.map), epochs.min(84), "{interval_s}");
        }
    }
}

//! Tells a satellite that is lost from one whose stations do not observe at this epoch.
//!
//! Where stations have different intervals, all observe at whole half minutes, and only the faster
//! in between. A satellite that needs the slower keeps its last correction until they are due again.

use gratdiff_gnss::{GpsTime, Sat};
use gratdiff_wire::solution::Withheld;

use crate::Agreed;

const COMMON_INTERVAL_S: f64 = 30.0;

/// The last common epoch, and how many pairs of a station and a satellite it had.
#[derive(Default)]
pub(super) struct Coverage(Option<(GpsTime, u32)>);

impl Coverage {
    /// Takes an epoch. If it is only a part of the network's, gives the common epoch before it.
    pub fn partial_since(&mut self, agreed: &Agreed) -> Option<GpsTime> {
        let pairs = agreed.clocks.iter().map(|clock| u32::from(clock.stations)).sum();
        if agreed.time == agreed.time.rounded_to(COMMON_INTERVAL_S) {
            self.0 = Some((agreed.time, pairs));
        }
        let (common, all_pairs) = self.0?;
        let is_between = (0.0..COMMON_INTERVAL_S).contains(&agreed.time.seconds_since(common));
        (is_between && pairs < all_pairs).then_some(common)
    }
}

/// Whether nothing but a lack of stations keeps a satellite from being corrected.
pub(super) fn lacks_only_stations(sat: Sat, withheld: &[(Sat, Withheld)]) -> bool {
    let reason = withheld.iter().find(|one| one.0 == sat).map(|one| one.1);
    matches!(reason, None | Some(Withheld::TooFewStations | Withheld::NotTied))
}

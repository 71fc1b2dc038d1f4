//! Keeps a bad station's, satellite's or agent's error out of the clocks. See `docs/integrity.md`.
//!
//! | Suspect | Evidence | Decision |
//! |---|---|---|
//! | the station itself | [`move_test`], [`offset`](crate::filter::offset) | [`station_test`], by the station |
//! | an ambiguity, after an outage | its phase against the agreed clocks | [`gap_test`], by the station |
//! | a satellite | [`residual_test`] and [`wide_lane`], summed in the tallies | [`exclusion`], by every agent alike |
//! | a peer | its own term | [`audit`], by every agent that receives it |

pub(crate) mod audit;
pub(crate) mod exclusion;
pub(crate) mod gap_test;
pub(crate) mod move_test;
pub(crate) mod residual_test;
pub(crate) mod station_test;
pub(crate) mod wide_lane;

//! Keeps a bad station's, satellite's or agent's error out of the clocks. See `docs/integrity.md`.
//!
//! | Suspect | Evidence | Verdict |
//! |---|---|---|
//! | the station itself | [`jump`], [`offset`](crate::filter::offset) | [`standing`], by the station |
//! | a satellite | [`witness`], summed in the tallies | [`quarantine`], by every agent alike |
//! | a peer | its own term | [`audit`], by every agent that receives it |

pub(crate) mod audit;
pub(crate) mod jump;
pub(crate) mod quarantine;
pub(crate) mod standing;
pub(crate) mod wide_lane;
pub(crate) mod witness;

/// A phase that is less sure than this, as in an eclipse, supports no clock and accuses nobody.
pub(crate) const TRUSTED_PHASE_M: f64 = 0.15;

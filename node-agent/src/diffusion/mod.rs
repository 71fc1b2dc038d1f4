//! GraT-Diff: the two step rules by which nodes find the minimum of the sum of their terms.
//!
//! Nothing here knows about satellites, messages or time.

mod curvature;
mod scalar;

pub use curvature::{CurvatureNode, Minimum, central, mix, places};
pub use gratdiff_wire::term::{Entry, Term, Unknown};
pub use scalar::ScalarNode;

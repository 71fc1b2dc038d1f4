//! GraT-Diff: the two step rules by which nodes find the minimum of the sum of their terms.
//!
//! [`ScalarNode`] is the paper's Algorithm 2, and [`CurvatureNode`] the rule that agents use by default.
//! Nothing here knows about satellites, messages or time.

mod curvature;
mod last_minimum;
mod layout;
mod rounding;
mod scalar;

pub(crate) use curvature::mix_laid_out;
pub use curvature::{CurvatureNode, Minimum, central, mix};
pub use gratdiff_wire::term::{Entry, Term, Unknown};
pub(crate) use last_minimum::shared_minimum;
pub(crate) use layout::Layout;
pub use layout::places;
pub use rounding::round_off_term;
pub(crate) use rounding::{round_off_singular, rounded};
pub use scalar::ScalarNode;

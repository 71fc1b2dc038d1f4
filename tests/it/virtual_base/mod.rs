//! RTKLIB's RTK against a virtual base, and the base's errors against what it states.

mod phase_error;
mod real;
mod simulated;

//! A station's recursive filter, and GraT-Diff.

//! The numerical methods that several crates share. Nothing here knows about GNSS.
//!
//! | Module | Holds |
//! |---|---|
//! | [`columns`], [`dense`] | Products and the inverse of small dense matrices, with SIMD. |
//! | [`innovations`] | A Kalman update with many observations, tested for faults before it is made. |
//! | [`kalman`] | A Kalman filter that takes one sparse observation at a time. |
//! | [`lambda`] | Integer least squares, for ambiguities. |
//! | [`median`] | Medians, by what they make of an even count. |
//! | [`sorted`] | Walks through sorted lists. |

pub mod columns;
pub mod dense;
pub mod innovations;
pub mod kalman;
pub mod lambda;
pub mod median;
pub mod sorted;

//! RTCM 3 framing, observations, ephemerides and SSR.

pub mod frame;
pub mod ssr;

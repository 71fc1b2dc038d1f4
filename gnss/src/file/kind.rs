//! The kinds of file that are read.

use std::fmt;

use serde::Serialize;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum FileKind {
    /// RINEX observations, plain or in Hatanaka's compact form.
    Observation,
    /// RINEX broadcast ephemerides.
    Navigation,
    /// Precise orbits.
    Sp3,
    /// RINEX clocks.
    Clock,
    /// Antenna calibrations.
    Antex,
    /// Station coordinates.
    Sinex,
    /// Differential code biases in the Bernese format.
    Dcb,
    /// Code and phase biases.
    BiasSinex,
    /// Ocean loading coefficients.
    Blq,
    /// Earth rotation parameters.
    Erp,
    /// A capture of an RTCM 3 stream.
    Rtcm,
    /// None of these.
    Unknown,
}

impl fmt::Display for FileKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Observation => "RINEX observations",
            Self::Navigation => "RINEX navigation",
            Self::Sp3 => "SP3 orbits",
            Self::Clock => "RINEX clocks",
            Self::Antex => "ANTEX antenna calibrations",
            Self::Sinex => "SINEX coordinates",
            Self::Dcb => "DCB code biases",
            Self::BiasSinex => "Bias-SINEX biases",
            Self::Blq => "BLQ ocean loading",
            Self::Erp => "ERP Earth rotation",
            Self::Rtcm => "RTCM 3 capture",
            Self::Unknown => "unknown",
        })
    }
}

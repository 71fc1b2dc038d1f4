//! Which message number or subtype carries what.

use gratdiff_gnss::System;

use super::{Body, Format};

/// The message number of IGS SSR.
pub(super) const IGS_MESSAGE: u16 = 4076;

/// The kinds of content, in the order of the IGS subtypes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Orbit,
    Clock,
    Combined,
    HighRateClock,
    CodeBias,
    PhaseBias,
    Ura,
    Vtec,
}

/// Each system's RTCM number for orbits, RTCM number for phase biases and IGS subtype for orbits.
const SYSTEMS: [(System, u16, u16, u16); 6] = [
    (System::Gps, 1057, 1265, 21),
    (System::Glonass, 1063, 1266, 41),
    (System::Galileo, 1240, 1267, 61),
    (System::Qzss, 1246, 1268, 81),
    (System::Beidou, 1258, 1270, 101),
    (System::Sbas, 1252, 1269, 121),
];

/// Whether an RTCM message number is one of SSR.
pub fn is_ssr(number: u16) -> bool {
    matches!(number, 1057..=1068 | 1240..=1270 | IGS_MESSAGE)
}

impl Kind {
    const ALL: [Self; 8] = [
        Self::Orbit,
        Self::Clock,
        Self::Combined,
        Self::HighRateClock,
        Self::CodeBias,
        Self::PhaseBias,
        Self::Ura,
        Self::Vtec,
    ];

    pub fn of(body: &Body) -> Self {
        match body {
            Body::Orbit(_) => Self::Orbit,
            Body::Clock(_) => Self::Clock,
            Body::Combined(_) => Self::Combined,
            Body::HighRateClock(_) => Self::HighRateClock,
            Body::CodeBias(_) => Self::CodeBias,
            Body::PhaseBias(_) => Self::PhaseBias,
            Body::Ura(_) => Self::Ura,
            Body::Vtec(_) => Self::Vtec,
        }
    }

    /// The RTCM message number or the IGS subtype.
    pub fn number(self, format: Format, system: System) -> Option<u16> {
        let &(_, orbit, phase_bias, subtype) = SYSTEMS.iter().find(|row| row.0 == system)?;
        Some(match (format, self) {
            (_, Self::Vtec) if system != System::Gps => return None,
            (Format::Igs, Self::Vtec) => 201,
            (Format::Igs, _) => subtype + self as u16,
            (Format::Rtcm, Self::Orbit) => orbit,
            (Format::Rtcm, Self::Clock) => orbit + 1,
            (Format::Rtcm, Self::CodeBias) => orbit + 2,
            (Format::Rtcm, Self::Combined) => orbit + 3,
            (Format::Rtcm, Self::Ura) => orbit + 4,
            (Format::Rtcm, Self::HighRateClock) => orbit + 5,
            (Format::Rtcm, Self::PhaseBias) => phase_bias,
            (Format::Rtcm, Self::Vtec) => 1264,
        })
    }

    /// The content and system that an RTCM message number or an IGS subtype stands for.
    pub fn with_number(format: Format, number: u16) -> Option<(Self, System)> {
        let mut all = SYSTEMS.iter().flat_map(|row| Self::ALL.map(|kind| (kind, row.0)));
        all.find(|&(kind, system)| kind.number(format, system) == Some(number))
    }
}

//! What a service found wrong with a station or a satellite.

use std::fmt;

use gratdiff_gnss::{Sat, StationName};
use serde::{Deserialize, Serialize};

/// A finding of one epoch. It is repeated at every epoch at which it holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fault {
    /// What was found.
    pub kind: FaultKind,
    /// The station at fault, if one is.
    pub station: Option<StationName>,
    /// The satellite at fault, if one is.
    pub sat: Option<Sat>,
    /// The size of the fault, where it has one.
    pub size_m: Option<f64>,
}

macro_rules! fault_kinds {
    ($($name:ident $label:literal $meaning:literal,)*) => {
        /// The kinds of fault. The order is part of the wire format: add new kinds at the end.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum FaultKind {
            $(#[doc = $meaning] #[serde(rename = $label)] $name,)*
        }

        impl FaultKind {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The name in logs, metrics and `summary.json`.
            pub fn label(self) -> &'static str {
                match self { $(Self::$name => $label,)* }
            }

            /// What it means, for people.
            pub fn meaning(self) -> &'static str {
                match self { $(Self::$name => $meaning,)* }
            }
        }
    };
}

fault_kinds! {
    CycleSlip "cycle_slip" "the carrier phase slipped",
    ReceiverClockJump "receiver_clock_jump" "the receiver's clock jumped",
    DataGap "data_gap" "the observations had a gap",
    NoOrbit "no_orbit" "there is no orbit for the satellite",
    Unhealthy "unhealthy" "the satellite is marked unhealthy",
    Geostationary "geostationary" "geostationary orbits are too poor to use",
    MissingSignal "missing_signal" "code or phase is missing on one of the two bands",
    UnknownChannel "unknown_channel" "the GLONASS channel is not known",
    WrongChannel "wrong_channel" "the stated GLONASS channel does not fit the observations",
    UncertainAttitude "uncertain_attitude" "the satellite's attitude is uncertain, so its phase is distrusted",
    UnknownAntenna "unknown_antenna" "the ANTEX file lacks the antenna",
    NoPosition "no_position" "the station's position cannot be found yet",
    CodeOutlier "code_outlier" "the code does not fit the solution",
    PhaseOutlier "phase_outlier" "the phase does not fit the solution",
    SatelliteClockJump "satellite_clock_jump" "the satellite's clock jumped, and was followed",
    StationPosition "station_position" "the observations do not fit the station's coordinates or antenna",
    SatelliteMisfit "satellite_misfit" "the stations disagree about the satellite: its orbit or a signal is wrong",
    StaleEphemeris "stale_ephemeris" "the broadcast ephemeris is out of date or does not fit the orbit",
    FalseMessage "false_message" "the agent's messages contradict the rest of the network",
    InvalidMessage "invalid_message" "a message was malformed, and was refused",
    OrbitMismatch "orbit_mismatch" "the station uses another orbit file than the network",
    BadObservation "bad_observation" "a value or a time tag is impossible, and was dropped",
    NoReceiverClock "no_receiver_clock" "too few codes agree on the receiver's clock",
    OrbitsExpired "orbits_expired" "the orbit files do not cover this time, so only broadcast orbits can serve",
    PoorFit "poor_fit" "the station's phases fit badly as a whole, so they weigh less",
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(station) = &self.station {
            write!(out, "{station}: ")?;
        }
        if let Some(sat) = self.sat {
            write!(out, "{sat}: ")?;
        }
        out.write_str(self.kind.meaning())?;
        self.size_m.map_or(Ok(()), |size_m| write!(out, " ({size_m:.3} m)"))
    }
}

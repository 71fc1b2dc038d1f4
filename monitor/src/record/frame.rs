//! What users must know about the frame of their positions, in the words of the summary and the status.

use gratdiff_gnss::StationName;
use gratdiff_wire::FaultKind;

/// Why users' positions may all be off together.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FrameDoubt {
    /// No station counts with given coordinates. The estimated ones have this standard deviation.
    Unanchored(f64),
    /// The given coordinates lie this far from where the satellites put the stations.
    Shifted(f64),
}

impl FrameDoubt {
    /// The doubt, if all the stations in use have a `sigma_m`, and so an estimated position.
    pub fn of_sigmas(sigmas_m: impl Iterator<Item = Option<f64>>) -> Option<Self> {
        let sigmas_m: Vec<f64> = sigmas_m.collect::<Option<_>>()?;
        sigmas_m.into_iter().reduce(f64::min).map(Self::Unanchored)
    }

    /// The doubt, if a fault is of the coordinates of the network as a whole.
    pub fn of_fault(
        kind: FaultKind,
        station: Option<&StationName>,
        size_m: Option<f64>,
    ) -> Option<Self> {
        size_m
            .filter(|_| kind == FaultKind::StationPosition && station.is_none())
            .map(Self::Shifted)
    }

    /// What is wrong, and why.
    pub fn what(self) -> String {
        match self {
            Self::Unanchored(sigma_m) => format!(
                "No station has known coordinates, so the network has placed itself. It is off as a \
                 whole by about {sigma_m:.2} m, and users' positions share that offset."
            ),
            Self::Shifted(size_m) => format!(
                "The stations' coordinates seem shifted together by {size_m:.1} m from the orbits' \
                 frame, and users' positions share that offset."
            ),
        }
    }

    /// What the operator can do.
    pub fn remedy(self) -> &'static str {
        match self {
            Self::Unanchored(_) => {
                "Give one station its coordinates, in a SINEX file or a named frame; \
                 `gratdiff survey` finds them."
            }
            Self::Shifted(_) => {
                "If they are in a national frame or of another year, name their frame and epoch; \
                 otherwise check them with `gratdiff survey`."
            }
        }
    }
}

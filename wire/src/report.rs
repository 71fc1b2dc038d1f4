//! A [`Solution`] without its clocks and slow products: what only its own agent can tell.
//!
//! All agents hold the same clocks, so a broadcaster of a large network takes those from a few, and
//! a report from the rest.

use bytes::Bytes;
use gratdiff_gnss::{GpsTime, Sat, StationName, Vec3};
use serde::{Deserialize, Serialize};

use crate::codec::{self, Refusal};
use crate::solution::{Convergence, LocalState, Residual};
use crate::{Fault, FaultKind, Solution};

/// The topic of reports, and their kind in metrics.
pub const TOPIC: &str = "report";
/// Agents send reports in a network of more stations than this.
pub const SMALL_NETWORK: usize = 64;
/// Its number in the header.
const KIND: u8 = 7;
const CODE_STEP_M: f32 = 0.02;
const PHASE_STEP_M: f32 = 0.0005;

#[derive(Serialize, Deserialize)]
struct Report {
    station: StationName,
    time: GpsTime,
    orbit_id: u32,
    founded: GpsTime,
    /// Agents heard and configured, rounds, and messages received and lost.
    counts: [u32; 5],
    disagreement_m: f32,
    gradient_norm: f32,
    local: Option<Local>,
    faults: Vec<(FaultKind, Blamed, Option<Sat>, Option<f32>)>,
}

#[derive(Serialize, Deserialize)]
struct Local {
    position_m: Vec3,
    position_sigma_m: Option<f32>,
    contributing: bool,
    zenith_delay_m: f32,
    zenith_sigma_m: f32,
    /// Of the code and of the phase, in their steps.
    residuals: Vec<(Sat, i32, i32)>,
}

#[derive(Serialize, Deserialize)]
enum Blamed {
    Nobody,
    Itself,
    Other(StationName),
}

/// The report of a solution.
pub fn to_bytes(solution: &Solution) -> Result<Bytes, Refusal> {
    let Solution { time, orbit_id, founded, agents_heard, agents_configured, .. } = *solution;
    let Convergence { rounds, disagreement_m, gradient_norm, received, lost } =
        solution.convergence;
    let fault = |fault: &Fault| {
        let blamed = match &fault.station {
            None => Blamed::Nobody,
            Some(station) if *station == solution.station => Blamed::Itself,
            Some(station) => Blamed::Other(station.clone()),
        };
        (fault.kind, blamed, fault.sat, fault.size_m.map(|size_m| size_m as f32))
    };
    let report = Report {
        station: solution.station.clone(),
        time,
        orbit_id,
        founded,
        counts: [agents_heard, agents_configured, rounds, received, lost],
        disagreement_m: disagreement_m as f32,
        gradient_norm: gradient_norm as f32,
        local: solution.local.as_ref().map(Local::of),
        faults: solution.faults.iter().map(fault).collect(),
    };
    codec::encode_numbered(KIND, &report)
}

/// The solution in a report, if it is well formed and its values can be. It has no clocks.
pub fn from_bytes(bytes: &[u8]) -> Result<Solution, Refusal> {
    let report: Report = codec::decode_numbered(KIND, TOPIC, bytes)?;
    let [agents_heard, agents_configured, rounds, received, lost] = report.counts;
    let (disagreement_m, gradient_norm) =
        (report.disagreement_m.into(), report.gradient_norm.into());
    let fault = |(kind, blamed, sat, size_m): (_, _, _, Option<f32>)| {
        let station = match blamed {
            Blamed::Nobody => None,
            Blamed::Itself => Some(report.station.clone()),
            Blamed::Other(station) => Some(station),
        };
        Fault { kind, station, sat, size_m: size_m.map(f64::from) }
    };
    let solution = Solution {
        faults: report.faults.into_iter().map(fault).collect(),
        station: report.station,
        time: report.time,
        orbit_id: report.orbit_id,
        founded: report.founded,
        agents_heard,
        agents_configured,
        clocks: Vec::new(),
        slow: None,
        convergence: Convergence { rounds, disagreement_m, gradient_norm, received, lost },
        local: report.local.map(Local::into_state),
    };
    solution.validate().map_err(|cause| Refusal::Invalid(cause.into()))?;
    Ok(solution)
}

impl Local {
    fn of(local: &LocalState) -> Self {
        let steps = |size_m: f32, step_m: f32| (size_m / step_m).round() as i32;
        let residual = |one: &Residual| {
            (one.sat, steps(one.code_m, CODE_STEP_M), steps(one.phase_m, PHASE_STEP_M))
        };
        Self {
            position_m: local.position_m,
            position_sigma_m: local.position_sigma_m.map(|sigma_m| sigma_m as f32),
            contributing: local.contributing,
            zenith_delay_m: local.zenith_delay_m as f32,
            zenith_sigma_m: local.zenith_sigma_m as f32,
            residuals: local.residuals.iter().map(residual).collect(),
        }
    }

    fn into_state(self) -> LocalState {
        let residual = |(sat, code, phase): (Sat, i32, i32)| Residual {
            sat,
            code_m: code as f32 * CODE_STEP_M,
            phase_m: phase as f32 * PHASE_STEP_M,
        };
        LocalState {
            position_m: self.position_m,
            position_sigma_m: self.position_sigma_m.map(f64::from),
            contributing: self.contributing,
            zenith_delay_m: self.zenith_delay_m.into(),
            zenith_sigma_m: self.zenith_sigma_m.into(),
            residuals: self.residuals.into_iter().map(residual).collect(),
        }
    }
}

//! A position good to a few metres, from one epoch's codes and the first-guess clocks.

use gratdiff_gnss::geodesy::EARTH_RADIUS_M;
use gratdiff_gnss::physics::relativity::periodic_clock_m;
use gratdiff_gnss::sky::ClockSource;
use gratdiff_gnss::{LIGHT_M_S, System, Vec3};
use nalgebra::SVector;

use super::robust::{Fit, Row, fit};
use super::screening::Candidate;

/// The position, the receiver's clock, and the offsets of GLONASS, Galileo and BeiDou from it.
/// QZSS keeps GPS time.
type Unknowns = SVector<f64, 7>;

const FREE: f64 = f64::INFINITY;
const PRIOR_SIGMAS_M: [f64; 7] = [FREE, FREE, FREE, FREE, 300.0, 300.0, 300.0];
const ZENITH_SIGMA_M: f64 = 2.0;
const MAX_ITERATIONS: usize = 12;

/// Where the antenna is, and how many more satellites agree on that than it takes.
#[derive(Clone, Copy, Debug)]
pub(super) struct SinglePoint {
    pub position_m: Vec3,
    pub spare_satellites: usize,
}

/// What is left of a code for the receiver's clock, in a model good to a metre.
pub(super) struct CoarseResidual {
    pub value_m: f64,
    line_of_sight: Vec3,
    /// The length of the path through the air, in zenith paths.
    air_mass: f64,
}

impl CoarseResidual {
    /// For a signal that reached `antenna_m` at `received_s` past the sky's time.
    pub fn of(candidate: &Candidate, antenna_m: &Vec3, received_s: f64) -> Option<Self> {
        let (code_m, sky) = (candidate.code_m.ok()?, candidate.sky);
        if sky.clock_source == ClockSource::None {
            return None;
        }
        let path = candidate.motion().path_to(antenna_m, received_s);
        let radius_m = antenna_m.norm();
        let on_earth = (radius_m - EARTH_RADIUS_M).abs() < 50e3;
        let sin_elevation =
            if on_earth { path.line_of_sight.dot(antenna_m) / radius_m } else { 1.0 };
        let air_mass = 1.0 / (sin_elevation * sin_elevation + 0.002).sqrt();
        let clock_m = sky.clock_m + periodic_clock_m(&sky.position_m, &sky.velocity_m_s);
        let antenna_offset_m = path.line_of_sight.dot(&sky.offset_m(candidate.wanted[0].band));
        let value_m = code_m + clock_m - path.range_m - antenna_offset_m - 2.3 * air_mass;
        value_m.is_finite().then_some(Self { value_m, line_of_sight: path.line_of_sight, air_mass })
    }
}

/// Solves from `start_m`, which may be the Earth's centre, leaving out codes that do not fit.
///
/// `tag_s` is the epoch's time tag, counted from the sky's time.
pub(super) fn solve(candidates: &[Candidate], tag_s: f64, start_m: Vec3) -> Option<SinglePoint> {
    let usable = |one: &&Candidate| CoarseResidual::of(one, &start_m, tag_s).is_some();
    let mut used: Vec<_> = candidates.iter().filter(usable).collect();
    let mut unknowns = Unknowns::zeros();
    unknowns.fixed_rows_mut::<3>(0).copy_from(&start_m);
    loop {
        let systems = used.chunk_by(|one, next| one.sky.sat.system == next.sky.sat.system).count();
        let spare_satellites = used.len().checked_sub(3 + systems).filter(|&spare| spare > 0)?;
        let before = unknowns;
        let (found, converged) = iterate(&used, tag_s, &mut unknowns)?;
        if converged && found.worst_sigmas < 5.0 {
            return Some(SinglePoint { position_m: unknowns.xyz(), spare_satellites });
        }
        if !converged {
            unknowns = before;
        }
        used.remove(found.worst_row);
    }
}

/// Gauss-Newton steps. Gives the last fit if they converge, and the first if a wild code bars that.
fn iterate(used: &[&Candidate], tag_s: f64, unknowns: &mut Unknowns) -> Option<(Fit<7>, bool)> {
    let mut first = None;
    for _ in 0..MAX_ITERATIONS {
        let rows: Option<Vec<_>> = used.iter().map(|one| row(one, tag_s, unknowns)).collect();
        let Some(found) = rows.and_then(|rows| fit(&rows, PRIOR_SIGMAS_M)) else { break };
        let step = found.unknowns.fixed_rows::<4>(0);
        unknowns.fixed_rows_mut::<4>(0).axpy(1.0, &step, 1.0);
        // The next step would be under a centimetre: the model bends by step²/range.
        if step.xyz().norm() < 100.0 && step[3].abs() < 3e3 {
            return Some((found, true));
        }
        first.get_or_insert(found);
    }
    first.map(|found| (found, false))
}

fn row(candidate: &Candidate, tag_s: f64, unknowns: &Unknowns) -> Option<Row<7>> {
    let clock_m = unknowns[3];
    let residual = CoarseResidual::of(candidate, &unknowns.xyz(), tag_s - clock_m / LIGHT_M_S)?;
    let (towards, system) = (residual.line_of_sight, candidate.sky.sat.system);
    let [glonass, galileo, beidou] =
        [System::Glonass, System::Galileo, System::Beidou].map(|one| f64::from(one == system));
    Some(Row {
        design: [-towards.x, -towards.y, -towards.z, 1.0, glonass, galileo, beidou].into(),
        value: residual.value_m - clock_m,
        sigma: ZENITH_SIGMA_M * (1.0 + glonass) * residual.air_mass.hypot(1.0),
    })
}

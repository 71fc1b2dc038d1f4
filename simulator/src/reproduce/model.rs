//! One epoch of the paper's problem: y_r = A_r x_r + B_r z + n_r at every station.
//!
//! The local state is the position's increment, the receiver clock and one float ambiguity for each
//! satellite. The global state is one bias for each satellite but the first, the reference.

use std::borrow::Cow;

use gratdiff_gnss::Vec3;
use gratdiff_gnss::geodesy::{Geodetic, azimuth_elevation_rad};
use gratdiff_node_agent::diffusion::{Term, Unknown};
use nalgebra::{DMatrix, DVector};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// The noise of a code observation.
pub const CODE_SIGMA_M: f64 = 0.3;
/// The noise of a phase observation.
pub const PHASE_SIGMA_M: f64 = 0.003;
/// The elevation mask.
pub const MASK_DEG: f64 = 10.0;
/// The spread of the true biases, position increments, clocks and ambiguities.
pub const STATE_SIGMA_M: f64 = 3.0;

/// Which problem is posed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Model {
    /// The paper's: positions are local states and the reference's bias is held at zero. A shift of
    /// all stations or of all other biases is then barely observable, so it is ill-conditioned.
    Paper,
    /// As the service runs: positions are known, and nodes iterate on the reference's bias too and
    /// subtract it afterwards. It is well-conditioned, so mixing sets the pace.
    Service,
}

impl Model {
    /// The name for people.
    pub fn label(self) -> &'static str {
        if self == Self::Paper { "the paper's model" } else { "the service's model" }
    }

    /// The position's increment in a local state.
    fn position_in(self, state: &DVector<f64>) -> Vec3 {
        if self == Self::Service { Vec3::zeros() } else { state.fixed_rows::<3>(1).into() }
    }
}

/// Independent normal values of this spread.
pub fn normal(count: usize, sigma: f64, random: &mut impl Rng) -> DVector<f64> {
    DVector::from_fn(count, |_, _| sigma * random.sample::<f64, _>(StandardNormal))
}

/// The line of sight to a satellite, if it stands above the mask.
pub fn line_of_sight(site_m: &Vec3, satellite_m: &Vec3) -> Option<Vec3> {
    let towards = (satellite_m - site_m).normalize();
    let (_, elevation_rad) = azimuth_elevation_rad(&(Geodetic::of(site_m).to_enu() * towards));
    (elevation_rad >= MASK_DEG.to_radians()).then_some(towards)
}

/// A station's equations, each divided by its noise so that Q is the identity.
pub struct Station {
    model: Model,
    sees_reference: bool,
    /// A.
    local: DMatrix<f64>,
    /// B, less its columns of zeros.
    global: DMatrix<f64>,
    /// y.
    observed: DVector<f64>,
    /// (AᵀA)⁻¹ Aᵀ.
    local_solver: DMatrix<f64>,
    /// Where the columns of B stand in z.
    pub places: Vec<usize>,
    /// The true increment of the position.
    pub true_position_m: Vec3,
    /// The cost over z that is left once x is eliminated, about z = 0.
    pub term: Term<f64>,
}

impl Station {
    /// Simulates a code and a phase to each satellite in view; `None` if they cannot fix a position.
    pub fn observe(
        site_m: &Vec3,
        satellites_m: &[Vec3],
        true_biases_m: &DVector<f64>,
        model: Model,
        random: &mut impl Rng,
    ) -> Option<Self> {
        let sight = |(index, satellite_m)| Some((index, line_of_sight(site_m, satellite_m)?));
        let seen: Vec<(usize, Vec3)> = satellites_m.iter().enumerate().filter_map(sight).collect();
        // The clock comes first, then the position.
        let shared = if model == Model::Service { 1 } else { 4 };
        if seen.len() <= shared {
            return None;
        }
        let places: Vec<usize> = seen.iter().filter_map(|sat| sat.0.checked_sub(1)).collect();
        let mut local = DMatrix::zeros(2 * seen.len(), shared + seen.len());
        let mut global = DMatrix::zeros(2 * seen.len(), places.len());
        for (index, (_, towards)) in seen.iter().enumerate() {
            for (row, sigma_m) in [(2 * index, CODE_SIGMA_M), (2 * index + 1, PHASE_SIGMA_M)] {
                local[(row, 0)] = 1.0 / sigma_m;
                (1..shared).for_each(|axis| local[(row, axis)] = -towards[axis - 1] / sigma_m);
                if let Some(column) = (index + places.len()).checked_sub(seen.len()) {
                    global[(row, column)] = -1.0 / sigma_m;
                }
            }
            local[(2 * index + 1, shared + index)] = 1.0 / PHASE_SIGMA_M;
        }
        let truth = normal(local.ncols(), STATE_SIGMA_M, random);
        let noise = normal(local.nrows(), 1.0, random);
        let observed = &local * &truth + &global * true_biases_m.select_rows(&places) + noise;
        let local_solver = local.tr_mul(&local).cholesky()?.solve(&local.transpose());
        // The paper's C B and C y: what the local state cannot absorb.
        let reduced = &global - &local * (&local_solver * &global);
        let gradient = -reduced.tr_mul(&(&observed - &local * (&local_solver * &observed)));
        let unknowns = places.iter().map(|&place| Unknown(place as u32)).collect();
        let (point, curvature) = (vec![0.0; places.len()], reduced.tr_mul(&reduced));
        let term = Term::new(unknowns, point, gradient.as_slice().to_vec(), &curvature);
        let true_position_m = model.position_in(&truth);
        let sees_reference = seen.len() > places.len();
        Some(Self {
            model,
            sees_reference,
            local,
            global,
            observed,
            local_solver,
            places,
            true_position_m,
            term,
        })
    }

    /// The term with the reference's bias as a further unknown, after the `size` others. The receiver
    /// clock absorbs a shift of all biases, so its row is whatever brings each sum to zero.
    fn freed_term(&self, size: usize) -> Term<f64> {
        let mut term = self.term.clone();
        if self.sees_reference {
            term.unknowns.push(Unknown(size as u32));
            term.point.push(0.0);
            term.gradient.push(-self.term.gradient.iter().sum::<f64>());
            term.couplings.extend(self.term.row_sums.iter().map(|sum| -sum));
        }
        term.row_sums = vec![0.0; term.unknowns.len()];
        term
    }

    /// The station's own entries of z.
    pub fn own(&self, biases_m: &[f64]) -> Vec<f64> {
        self.places.iter().map(|&place| biases_m[place]).collect()
    }

    /// The position given z: the local update of the paper's Algorithm 2.
    pub fn position_m(&self, biases_m: &[f64]) -> Vec3 {
        let left = &self.observed - &self.global * DVector::from(self.own(biases_m));
        self.model.position_in(&(&self.local_solver * left))
    }

    /// The triangular factor of [A B y].
    fn triangle(&self) -> DMatrix<f64> {
        let parts = [&self.local, &self.global].map(|part| part.column_iter());
        let columns: Vec<_> =
            parts.into_iter().flatten().chain([self.observed.column(0)]).collect();
        DMatrix::from_columns(&columns).qr().unpack_r()
    }
}

/// The paper's C-BLUE: all stations' observations adjusted in one place.
///
/// It works on the raw equations by orthogonal factorisation, and so shares neither code nor normal
/// equations with the solvers that are judged against it.
pub struct Central {
    /// z.
    pub biases_m: DVector<f64>,
    /// Each station's position.
    pub positions_m: Vec<Vec3>,
    /// The triangular root of z's precision matrix.
    pub precision_root: DMatrix<f64>,
}

impl Central {
    /// `None` if the stations do not determine all `size` biases.
    pub fn of(stations: &[Station], size: usize) -> Option<Self> {
        let triangles: Vec<DMatrix<f64>> = stations.iter().map(Station::triangle).collect();
        let rows: usize = stations.iter().map(|one| one.local.nrows() - one.local.ncols()).sum();
        let (mut stacked, mut row) = (DMatrix::zeros(rows.max(size), size + 1), 0);
        for (station, triangle) in stations.iter().zip(&triangles) {
            let states = station.local.ncols();
            let rest = triangle.view_range(states.., states..);
            for (column, &place) in rest.column_iter().zip(station.places.iter().chain([&size])) {
                stacked.view_mut((row, place), (rest.nrows(), 1)).copy_from(&column);
            }
            row += rest.nrows();
        }
        let whole = stacked.qr().unpack_r();
        let precision_root = whole.view((0, 0), (size, size)).into_owned();
        if precision_root.diagonal().amin() < 1e-6 {
            return None;
        }
        let biases_m = precision_root.solve_upper_triangular(&whole.column(size).rows(0, size))?;
        let position_m = |(station, triangle): (&Station, &DMatrix<f64>)| {
            let states = station.local.ncols();
            let known = (-biases_m.select_rows(&station.places)).push(1.0);
            let left = triangle.view_range(..states, states..) * known;
            let state = triangle.view_range(..states, ..states).solve_upper_triangular(&left)?;
            Some(station.model.position_in(&state))
        };
        let positions_m = stations.iter().zip(&triangles).map(position_m).collect::<Option<_>>()?;
        Some(Self { biases_m, positions_m, precision_root })
    }
}

/// One epoch, with its truth and its central solution.
pub struct Problem {
    /// Which problem it is.
    pub model: Model,
    /// In the order of the graph's nodes.
    pub stations: Vec<Station>,
    /// The true z.
    pub true_biases_m: DVector<f64>,
    /// C-BLUE.
    pub central: Central,
}

impl Problem {
    /// The size of z.
    pub fn size(&self) -> usize {
        self.true_biases_m.len()
    }

    /// The terms that a rule without curvature iterates on, and its start for a given z.
    pub fn iterated(&self, start: &[f64]) -> (Vec<Term<f64>>, Vec<f64>) {
        let stations = self.stations.iter();
        match self.model {
            Model::Paper => {
                (stations.map(|station| station.term.clone()).collect(), start.to_vec())
            }
            Model::Service => (
                stations.map(|station| station.freed_term(self.size())).collect(),
                [start, &[0.0]].concat(),
            ),
        }
    }

    /// The z that such an iterate stands for.
    pub fn biases_m<'a>(&self, iterate: &'a [f64]) -> Cow<'a, [f64]> {
        match iterate.split_at(self.size()) {
            (biases_m, [reference_m]) => {
                biases_m.iter().map(|bias_m| bias_m - reference_m).collect()
            }
            _ => iterate.into(),
        }
    }

    /// The Mahalanobis distance of a solution from the truth.
    pub fn mahalanobis(&self, biases_m: &[f64]) -> f64 {
        let error_m = DVector::from_column_slice(biases_m) - &self.true_biases_m;
        (&self.central.precision_root * error_m).norm()
    }

    /// The condition number of the whole network's curvature, which slows a scalar step.
    pub fn condition_number(&self) -> f64 {
        let root = &self.central.precision_root;
        let roots = match self.model {
            Model::Paper => root.singular_values(),
            Model::Service => {
                let mut freed = root.clone().insert_column(self.size(), 0.0);
                freed.set_column(self.size(), &-root.column_sum());
                freed.singular_values()
            }
        };
        (roots.max() / roots.min()).powi(2)
    }
}

//! Fits a satellite's electron content over a network with the format's polynomial and residuals.

use gratdiff_rtcm::compact::scale::{STEC_RESIDUAL_TECU, STEC_TECU};
use gratdiff_rtcm::compact::{Point, Slant, polynomial_terms};
use gratdiff_rtcm::ssr::Ura;
use nalgebra::{Matrix6, Vector6};

/// Points on one or two lines leave some terms open, and this keeps those at zero.
const DAMPING: [f64; 6] = [0.0, 1e-5, 1e-5, 1e-3, 1e-3, 1e-3];

pub(super) struct Surface {
    /// North and east of the first point.
    offsets_deg: Vec<[f64; 2]>,
    /// For each term, the points' weights in its coefficient, by least squares over the terms up to it.
    gains: Vec<Vec<f64>>,
}

impl Surface {
    pub fn new(points: &[Point]) -> Self {
        let offsets_deg: Vec<_> = points.iter().map(|point| point.offset_deg(points[0])).collect();
        let gains = |last: usize| {
            let row = |&offset_deg: &[f64; 2]| {
                let mut terms = polynomial_terms(offset_deg);
                terms[last + 1..].fill(0.0);
                Vector6::from(terms)
            };
            let damped = Matrix6::from_diagonal(&DAMPING.into());
            let normal =
                offsets_deg.iter().map(row).fold(damped, |sum, row| sum + row * row.transpose());
            let inverse = normal.cholesky().map_or(Matrix6::zeros(), |factor| factor.inverse());
            offsets_deg.iter().map(|offset_deg| (inverse * row(offset_deg))[last]).collect()
        };
        let terms = match points.len() {
            0..3 => 1,
            3..8 => 3,
            _ => 6,
        };
        let gains = (0..terms).map(gains).collect();
        Self { offsets_deg, gains }
    }

    /// What is nearest to the points' values; `None` if they are beyond the fields. Its quality is left open.
    pub fn fit(&self, values_tecu: &[f64]) -> Option<Slant> {
        let (mut left_tecu, mut coefficients_tecu) =
            (values_tecu.to_vec(), vec![0.0; self.gains.len()]);
        // From the last term down, so that those before it make up for its rounding.
        for (term, gains) in self.gains.iter().enumerate().rev() {
            let rounded =
                STEC_TECU[term].quantise(gains.iter().zip(&left_tecu).map(|(a, b)| a * b).sum());
            coefficients_tecu[term] = if term == 0 { rounded? } else { rounded.unwrap_or(0.0) };
            for (left_tecu, &offset_deg) in left_tecu.iter_mut().zip(&self.offsets_deg) {
                *left_tecu -= coefficients_tecu[term] * polynomial_terms(offset_deg)[term];
            }
        }
        let is_enough =
            |&length: &usize| coefficients_tecu.iter().skip(length).all(|&one| one == 0.0);
        coefficients_tecu.truncate([1, 3, 4].into_iter().find(is_enough).unwrap_or(6));
        let (residual_scale, residuals_tecu) =
            STEC_RESIDUAL_TECU.iter().enumerate().find_map(|(at, scale)| {
                let residuals =
                    left_tecu.iter().map(|&left_tecu| scale.quantise(left_tecu).map(Some));
                Some((at, residuals.collect::<Option<_>>()?))
            })?;
        Some(Slant { quality: Ura::default(), coefficients_tecu, residual_scale, residuals_tecu })
    }

    /// What users read at each point.
    pub fn read_tecu(&self, slant: &Slant) -> impl ExactSizeIterator<Item = f64> {
        let points = self.offsets_deg.iter().zip(&slant.residuals_tecu);
        points.map(|(&offset_deg, residual)| {
            slant.polynomial_tecu(offset_deg) + residual.unwrap_or(0.0)
        })
    }
}

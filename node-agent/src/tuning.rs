//! The estimator's noise model and thresholds.

/// What the estimator assumes. `docs/estimator.md` gives the reasons for the defaults.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    /// The random walk of the wet zenith delay.
    pub zenith_walk_m_sqrt_h: f64,
    /// The random walk of an ambiguity, which lets it forget an early error.
    pub ambiguity_walk_m_sqrt_h: f64,
    /// The random walk of a receiver's phase bias between constellations.
    pub system_walk_m_sqrt_h: f64,
    /// The share of the clocks' uncertainty that a station keeps in its own covariance.
    ///
    /// At 0 it takes the agreed clocks as exact. At 1 a clock that rests on one link would follow
    /// the code for as long as it does.
    pub kept_uncertainty: f64,
    /// How long an arc must be used before it counts as settled.
    pub settle_s: f64,
    /// How long a station without coordinates waits for published clocks before it counts anyway.
    pub listen_s: f64,
    /// How many standard deviations make an outlier.
    pub outlier_sigmas: f64,
    /// The largest standard deviation against the network's core at which a clock counts as tied.
    pub tie_sigma_m: f64,
    /// The share of the configured agents that must be exceeded for an epoch to count.
    pub quorum: f64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            zenith_walk_m_sqrt_h: 0.006,
            ambiguity_walk_m_sqrt_h: 0.002,
            system_walk_m_sqrt_h: 0.002,
            kept_uncertainty: 0.8,
            settle_s: 300.0,
            listen_s: 900.0,
            outlier_sigmas: 4.0,
            tie_sigma_m: 0.15,
            quorum: 0.5,
        }
    }
}

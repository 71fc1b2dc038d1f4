//! A station's epoch, as the filter hands it to the blocks.

use gratdiff_wire::StationModel;

use crate::filter::Fit;

/// A clock as predicted for a new epoch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prediction {
    pub value_m: f64,
    pub variance_m2: f64,
    /// Whether it continues the network's clock; otherwise it is ingest's first guess.
    pub remembered: bool,
    pub code_offset_m: f64,
    /// The fold that this station proposes.
    pub fold_m: f64,
}

/// A station's observations, fitted to the predicted clocks. The lists have one entry for each track.
#[derive(Debug)]
pub(crate) struct Observed {
    pub model: StationModel,
    pub predictions: Vec<Prediction>,
    /// How far the first guesses lie above the predictions as a whole.
    pub datum_m: f64,
    pub fit: Fit,
    /// The misfit of each row that lies far from its predicted clock; two rows for each track.
    pub surprises: Vec<Option<f64>>,
    /// The ambiguity must prove itself again.
    pub doubted: Vec<bool>,
    /// The ambiguity is old and good enough to support the clock.
    pub settled: Vec<bool>,
    /// The observations count in the network's solution.
    pub contributing: bool,
}

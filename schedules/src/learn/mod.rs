//! Learns a window of mixing layers for a prescribed graph: the paper's Algorithm 1.
//!
//! Each iteration takes the gradient of the loss through the layers' product, an
//! exponentiated-gradient step on each layer's masked weights, and the Sinkhorn-Knopp scaling.
//! Beyond the paper, steps size themselves, the scaling is finished by Newton's method, and the
//! loss moves from the Frobenius norm towards the spectral norm, which is what ε_τ measures.

mod fastest;
mod laplacian;
mod product;
mod weights;

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use fastest::{Spectrum, fastest_mixing};
use product::{LANES, Product, Signals, Sparse, norm_gradient};
use weights::Weights;

use crate::schedule::check_counts;
use crate::{Disconnected, Graph, Layer, Schedule, ScheduleError, rounds_to_reach_all};

/// Above this many nodes each iteration estimates the loss from a few random signals.
const MOST_EXACT_NODES: usize = 256;
const RANDOM_SIGNALS: usize = 32;
/// The most nodes that can be trained, and the most where a step decomposes a dense matrix.
const MOST_NODES: usize = 2_000;
const MOST_DENSE_NODES: usize = 400;
/// Links are pruned this far into the training, which leaves time to make up for them.
const PRUNE_AT: f64 = 0.85;
const PEAK_RATE: f64 = 0.2;
/// The order of the norm doubles in even stages, and ends one doubling short of this.
const MOST_DOUBLINGS: f64 = 4.0;
/// The scaling cannot tell a lighter link from rounding.
const LEAST_WEIGHT: f64 = 1e-9;

/// What is minimised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Loss {
    /// The Frobenius norm at first, then Schatten norms of rising order.
    #[default]
    Spectral,
    /// The paper's loss throughout.
    Frobenius,
}

/// How to train.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The number of layers, τ.
    pub window: usize,
    /// Whether each layer is (W + I) / 2.
    pub lazy: bool,
    /// What is minimised.
    pub loss: Loss,
    /// The weight of each layer's regulariser ‖W‖_* − tr W, beside the squared Frobenius norm.
    pub nuclear: f64,
    /// Links lighter than this are dropped.
    pub prune: f64,
    /// The number of steps.
    pub iterations: usize,
    /// The seed of the first weights.
    pub seed: u64,
    /// Whether to accept a window in which some node cannot hear of some other.
    pub allow_short_window: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            window: 15,
            lazy: false,
            loss: Loss::default(),
            nuclear: 0.0,
            prune: 1e-3,
            iterations: 1_000,
            seed: 1,
            allow_short_window: false,
        }
    }
}

/// Why there is no schedule.
#[derive(Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "the messages say it")]
pub enum TrainError {
    #[error(transparent)]
    Disconnected(#[from] Disconnected),
    #[error(
        "a window of {window} is too short for this graph: data needs {needed} rounds to cross it \
         (its diameter), so use a window of {needed} or more"
    )]
    ShortWindow { window: usize, needed: usize },
    #[error("a window of {window} is too short for {masks} masks, one for each layer")]
    UnusedMasks { window: usize, masks: usize },
    #[error("the graph has {nodes} nodes, and this method takes {most} at most")]
    TooLarge { nodes: usize, most: usize },
    #[error("{0}")]
    Setting(&'static str),
    #[error("no usable schedule: {0}")]
    Unusable(#[from] ScheduleError),
}

/// Trains a schedule whose layer l uses the links of mask l mod their number. Single masks may be
/// disconnected. `progress` is given each iteration's loss: the mean square entry of the product
/// less the average, which is the figure that the paper plots.
pub fn train(
    masks: &[Graph],
    settings: &Settings,
    mut progress: impl FnMut(f64),
) -> Result<Schedule, TrainError> {
    check(masks, settings)?;
    let mut training = Training::new(masks, settings);
    for iteration in 0..settings.iterations {
        if iteration == (PRUNE_AT * settings.iterations as f64) as usize {
            training.prune();
        }
        progress(training.step(iteration));
    }
    training.prune();
    let layer = |weights| Layer::new(training.size, training.applied(weights));
    let layers = training.layers.iter().map(layer).collect();
    let schedule = Schedule { nodes: masks[0].nodes().to_vec(), layers };
    schedule.validate()?;
    Ok(schedule)
}

fn check(masks: &[Graph], settings: &Settings) -> Result<(), TrainError> {
    let (nodes, window) = (masks.first().map_or(0, |mask| mask.nodes().len()), settings.window);
    check_counts(nodes, window)?;
    let most = if settings.nuclear > 0.0 { MOST_DENSE_NODES } else { MOST_NODES };
    if nodes > most {
        return Err(TrainError::TooLarge { nodes, most });
    }
    if !(0.0..=1e6).contains(&settings.nuclear) {
        return Err(TrainError::Setting("the regulariser's weight must lie between 0 and 1e6"));
    }
    if !(0.0..=0.25).contains(&settings.prune) {
        return Err(TrainError::Setting("the pruning threshold must lie between 0 and 0.25"));
    }
    let needed = rounds_to_reach_all(masks)?;
    if masks.len() > window {
        return Err(TrainError::UnusedMasks { window, masks: masks.len() });
    }
    if window < needed && !settings.allow_short_window {
        return Err(TrainError::ShortWindow { window, needed });
    }
    Ok(())
}

/// The largest change of a weight's logarithm in one step, over the fraction of training done.
fn rate(peak: f64, done: f64) -> f64 {
    peak * (20.0 * done + 0.1).min(1.0) * (1.0 - done)
}

struct Training<'a> {
    settings: &'a Settings,
    size: usize,
    layers: Vec<Weights>,
    /// The regulariser's gradient for each layer, as last worked out.
    penalties: Vec<Vec<f64>>,
    product: Product,
    random: ChaCha8Rng,
}

impl<'a> Training<'a> {
    fn new(masks: &[Graph], settings: &'a Settings) -> Self {
        let size = masks[0].nodes().len();
        let mut random = ChaCha8Rng::seed_from_u64(settings.seed);
        let blanks: Vec<Weights> = masks.iter().map(|mask| Weights::new(mask, false)).collect();
        let layers = blanks.iter().cycle().take(settings.window);
        let layers = layers.map(|blank| blank.clone().randomised(&mut random)).collect();
        // Centred impulses come out as the product less the average. Spare rows stay zero.
        let impulse =
            |signal, node| f32::from(signal == node) - f32::from(signal < size) / size as f32;
        let signals =
            if size > MOST_EXACT_NODES { RANDOM_SIGNALS } else { size.next_multiple_of(LANES) };
        let product = Product::new(Signals::from_fn(signals, size, impulse), settings.window);
        let penalties = vec![Vec::new(); settings.window];
        Self { settings, size, layers, penalties, product, random }
    }

    /// The weights as they mix: the trained ones, or their lazy form.
    fn applied(&self, weights: &'a Weights) -> impl Iterator<Item = (usize, usize, f64)> + use<'a> {
        let kept = if self.settings.lazy { 0.5 } else { 0.0 };
        weights.entries.iter().zip(&weights.values).map(move |(&(receiver, sender), value)| {
            (receiver, sender, (1.0 - kept) * value + if receiver == sender { kept } else { 0.0 })
        })
    }

    fn prune(&mut self) {
        let least =
            self.settings.prune.max(LEAST_WEIGHT) * if self.settings.lazy { 2.0 } else { 1.0 };
        self.layers.iter_mut().for_each(|weights| weights.prune(least));
    }

    fn draw_signals(&mut self) {
        let (input, level) = (self.product.input_mut(), (RANDOM_SIGNALS as f32).sqrt().recip());
        input.apply(|value| *value = if self.random.random() { level } else { -level });
        input.row_iter_mut().for_each(|mut signal| signal.add_scalar_mut(-signal.mean()));
    }

    /// One iteration; gives the loss before it.
    fn step(&mut self, iteration: usize) -> f64 {
        let done = iteration as f64 / self.settings.iterations as f64;
        let mut doublings = 0;
        if self.size > MOST_EXACT_NODES {
            self.draw_signals();
        } else if self.settings.loss == Loss::Spectral {
            doublings = (MOST_DOUBLINGS * done) as u32;
        }
        let narrow = |weights| self.applied(weights).map(|w| (w.0, w.1, w.2 as f32)).collect();
        let sparse: Vec<Sparse> = self.layers.iter().map(narrow).collect();
        if self.settings.nuclear > 0.0 {
            // A decomposition costs as much as several whole iterations, so layers take turns.
            let turn = iteration % sparse.len();
            self.penalties[turn] = nuclear_gradient(self.size, &sparse[turn]);
        }
        let error = self.product.forward(&sparse);
        let loss = f64::from(error.norm_squared()) / self.size.pow(2) as f64;
        let at_output = norm_gradient(error, doublings);
        let mut gradients = self.product.backward(&sparse, at_output);
        let strength = self.settings.nuclear;
        for (index, gradient) in gradients.iter_mut().enumerate() {
            gradient.iter_mut().zip(&self.penalties[index]).for_each(|(g, p)| *g += strength * p);
            self.layers[index].descend(gradient, rate(PEAK_RATE, done));
        }
        loss
    }
}

/// The gradient of ‖W‖_* − tr W on the layer's entries: W (WᵀW)^(−1/2) − I, with the root
/// smoothed where a singular value nears zero and the norm has a corner.
fn nuclear_gradient(size: usize, layer: &Sparse) -> Vec<f64> {
    let mut dense = DMatrix::<f64>::zeros(size, size);
    layer.iter().for_each(|&(row, column, weight)| dense[(row, column)] = weight.into());
    let mut gram = (dense.transpose() * &dense).symmetric_eigen();
    gram.eigenvalues.apply(|square| *square = (*square + 1e-4).sqrt().recip());
    let polar = dense * gram.recompose();
    layer.iter().map(|&(row, column, _)| polar[(row, column)] - f64::from(row == column)).collect()
}

#[cfg(test)]
mod tests;

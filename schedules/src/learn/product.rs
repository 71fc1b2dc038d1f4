//! The deep linear network: the layers' product, and backpropagation through it.
//!
//! The product is never formed from matrices. A block of signals, one column for each node, is
//! mixed layer by layer, at a cost of one column operation for each weight. Single precision is
//! ample for a gradient and twice as fast.

use nalgebra::DMatrix;

/// Signals in rows, nodes in columns.
pub type Signals = DMatrix<f32>;

/// Signals come in multiples of this, so that the inner loops fill the vector registers.
pub const LANES: usize = 8;

/// A layer's `(receiver, sender, weight)`.
pub type Sparse = Vec<(usize, usize, f32)>;

/// The signals before and after each layer.
pub struct Product {
    stages: Vec<Signals>,
}

fn column(signals: &Signals, node: usize) -> &[f32] {
    &signals.as_slice()[node * signals.nrows()..][..signals.nrows()]
}

fn add_scaled(to: &mut Signals, node: usize, weight: f32, from: &[f32]) {
    let to = &mut to.as_mut_slice()[node * from.len()..][..from.len()];
    to.iter_mut().zip(from).for_each(|(to, from)| *to += weight * from);
}

fn dot(a: &[f32], b: &[f32]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    f64::from(sums.iter().sum::<f32>())
}

impl Product {
    /// Room for `window` layers that start from `input`.
    pub fn new(input: Signals, window: usize) -> Self {
        Self { stages: vec![input; window + 1] }
    }

    /// The signals that enter the first layer.
    pub fn input_mut(&mut self) -> &mut Signals {
        &mut self.stages[0]
    }

    /// Mixes the input through every layer.
    pub fn forward(&mut self, layers: &[Sparse]) -> &Signals {
        for (index, layer) in layers.iter().enumerate() {
            let (before, after) = self.stages.split_at_mut(index + 1);
            after[0].as_mut_slice().fill(0.0);
            for &(receiver, sender, weight) in layer.iter().filter(|entry| entry.2 > 0.0) {
                add_scaled(&mut after[0], receiver, weight, column(&before[index], sender));
            }
        }
        &self.stages[layers.len()]
    }

    /// The gradient for each weight, from the gradient at the output of the last `forward`.
    pub fn backward(&self, layers: &[Sparse], mut after: Signals) -> Vec<Vec<f64>> {
        let mut gradients = vec![Vec::new(); layers.len()];
        let mut before = after.clone();
        for (index, layer) in layers.iter().enumerate().rev() {
            before.as_mut_slice().fill(0.0);
            let gradient = |&(receiver, sender, weight): &(usize, usize, f32)| {
                if weight == 0.0 {
                    return 0.0;
                }
                add_scaled(&mut before, sender, weight, column(&after, receiver));
                dot(column(&after, receiver), column(&self.stages[index], sender))
            };
            gradients[index] = layer.iter().map(gradient).collect();
            std::mem::swap(&mut before, &mut after);
        }
        gradients
    }
}

/// The gradient of the squared Frobenius norm, or after each doubling that of a Schatten norm of
/// twice the order, which is nearer to the spectral norm. All are scaled to the same slope along
/// `matrix`, so that the step does not jump when the order does.
pub fn norm_gradient(matrix: &Signals, doublings: u32) -> Signals {
    let mut gradient = matrix.clone();
    if doublings > 0 {
        let mut power = matrix * matrix.transpose();
        for doubling in 1..=doublings {
            // Only the direction counts, and single precision would soon underflow.
            power /= power.amax().max(f32::MIN_POSITIVE);
            power.apply(|value| *value *= f32::from(value.abs() > 1e-12));
            gradient = &power * gradient;
            gradient /= gradient.amax().max(f32::MIN_POSITIVE);
            if doubling < doublings {
                power = &power * &power;
            }
        }
    }
    let scale = 2.0 * matrix.norm_squared() / gradient.dot(matrix).max(f32::MIN_POSITIVE);
    gradient * scale
}

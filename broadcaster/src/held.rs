//! Keeps the biases and the ionosphere over the epochs that bring none.

use std::sync::Arc;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::solution::SlowProducts;

use crate::Agreed;

/// Products older than this are no longer published.
const MAX_AGE_S: f64 = 1800.0;

/// The last products, and the datum to which they belong.
#[derive(Default)]
pub(crate) struct HeldProducts(Option<(GpsTime, Arc<SlowProducts>)>);

impl HeldProducts {
    /// The products that hold at this epoch.
    pub fn update(&mut self, agreed: &Agreed) -> Option<Arc<SlowProducts>> {
        let offered = agreed.slow.clone().map(|slow| (agreed.founded, slow));
        self.0 = offered.or(self.0.take()).filter(|(founded, slow)| {
            *founded == agreed.founded && agreed.time.seconds_since(slow.time) <= MAX_AGE_S
        });
        self.0.as_ref().map(|(_, slow)| slow.clone())
    }
}

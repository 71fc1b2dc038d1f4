//! What a stream says of the atmosphere, and how far that is trusted.

use gratdiff_gnss::vtec::{PiercePoint, delay_m_per_tecu, evaluate};
use gratdiff_gnss::{GpsTime, Vec3};
use gratdiff_rtcm::compact::{Corrected, Zenith};
use gratdiff_rtcm::ssr::Vtec;

use super::measurement::IONOSPHERE_HZ;

/// The quality of a VTEC model that states none.
const USUAL_QUALITY_TECU: f64 = 8.0;
/// The stated quality holds at the provider's stations. Elsewhere the model is taken to be this many
/// times worse, and a thin layer of low degree to miss this share of the content.
const QUALITY_MARGIN: f64 = 1.5;
const UNRESOLVED_SHARE: f64 = 0.2;
/// The error of a satellite's differential code bias, as a delay on L1.
const DISPERSIVE_BIAS_M: f64 = 0.3;
/// For how long the errors of a model and of a network's delays stay much the same.
const MODEL_MEMORY_S: f64 = 7200.0;
const NETWORK_MEMORY_S: f64 = 600.0;
/// A prior's steps from one message to the next, as a share of its error.
const STEP_SHARE: f64 = 0.3;

/// Where a prior comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    /// The global VTEC model. It may be far off by one vertical delay for the whole sky.
    Model,
    /// A network's slant delays. They hold one unknown offset for each constellation.
    Network(u8),
}

/// A satellite's ionospheric delay on L1.
#[derive(Clone, Copy, Debug)]
pub(super) struct SlantPrior {
    pub source: Source,
    /// What is taken off the observations, because the biases are right only together with it.
    pub correction_m: f64,
    /// What is expected to be left.
    pub delay_m: f64,
    /// The part of its error that lasts, and for how long.
    pub lasting_sigma_m: f64,
    pub memory_s: f64,
    /// The part that changes from one value to the next.
    pub passing_sigma_m: f64,
}

/// A network's zenith delay beyond the standard atmosphere's.
#[derive(Clone, Copy, Debug)]
pub(super) struct ZenithPrior {
    pub excess_m: f64,
    pub sigma_m: f64,
}

impl ZenithPrior {
    pub fn of_network(zenith: &Zenith) -> Self {
        Self { excess_m: zenith.beyond_standard_m, sigma_m: zenith.sigma_m }
    }
}

impl SlantPrior {
    pub fn of_network(network: u8, corrected: &Corrected) -> Self {
        let [correction_m, sigma_m] = [corrected.stec_tecu, corrected.stec_sigma_tecu]
            .map(|tecu| tecu * delay_m_per_tecu(IONOSPHERE_HZ));
        Self {
            source: Source::Network(network),
            correction_m,
            delay_m: 0.0,
            lasting_sigma_m: sigma_m,
            memory_s: NETWORK_MEMORY_S,
            passing_sigma_m: STEP_SHARE * sigma_m,
        }
    }

    /// The delay that a VTEC model gives along a line of sight.
    pub fn of_model(
        model: &Vtec,
        position_m: &Vec3,
        towards: &Vec3,
        time: GpsTime,
    ) -> Option<Self> {
        let (mut slant_tecu, mut mapping) = (0.0, None);
        for layer in &model.layers {
            let point = PiercePoint::of(position_m, towards, layer.height_m)?;
            let tecu = evaluate(layer.degree, layer.order, &layer.coefficients_tecu, &point, time);
            slant_tecu += point.mapping * tecu;
            mapping.get_or_insert(point.mapping);
        }
        let quality_tecu =
            if model.quality_tecu > 0.0 { model.quality_tecu } else { USUAL_QUALITY_TECU };
        let per_tecu_m = delay_m_per_tecu(IONOSPHERE_HZ);
        let sigma_tecu =
            (mapping? * QUALITY_MARGIN * quality_tecu).hypot(UNRESOLVED_SHARE * slant_tecu);
        let lasting_sigma_m = (per_tecu_m * sigma_tecu).hypot(DISPERSIVE_BIAS_M);
        Some(Self {
            source: Source::Model,
            correction_m: 0.0,
            delay_m: per_tecu_m * slant_tecu,
            lasting_sigma_m,
            memory_s: MODEL_MEMORY_S,
            passing_sigma_m: STEP_SHARE * lasting_sigma_m,
        })
    }
}

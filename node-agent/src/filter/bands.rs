//! What decides which of a receiver's biases a track has: its two bands, and BeiDou's generation.

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::spacecraft::BeidouGeneration;
use gratdiff_wire::model::Track;

/// The bands of its codes, which are those of its phases too.
pub(crate) fn bands(track: &Track) -> Option<[u8; 2]> {
    let band = |place: u8| Some(track.signals.get(usize::from(place))?.signal.band);
    Some([band(track.code_pair[0])?, band(track.code_pair[1])?])
}

/// Its bands, unless they are those to which the satellite's clock refers.
pub(crate) fn other_bands(track: &Track, time: GpsTime) -> Option<[u8; 2]> {
    let own = clock_signals(track.sat.system, time)?.map(|signal| signal.band);
    bands(track).filter(|&bands| bands != own)
}

/// Receivers delay the same signal of BeiDou-2 and BeiDou-3 differently, by up to a metre or two.
pub(crate) fn is_beidou2(track: &Track) -> bool {
    track.beidou_generation() == Some(BeidouGeneration::Second)
}

//! The two bands of a track.

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::signal::clock_signals;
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

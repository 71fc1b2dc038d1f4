//! The Compact SSR stream, in a few sentences.

use super::overview::Overview;
use crate::config::COMPACT;

pub(super) fn summary(overview: &Overview) -> Option<String> {
    let stream = overview.compact_ssr.as_ref()?;
    let state = match (stream.networks, stream.updates) {
        (0, _) => {
            "is silent: its grid follows two minutes after two stations within 300 km work".into()
        }
        (_, 0) => {
            "is silent: no working station within 300 km of its grid has a satellite to serve"
                .into()
        }
        _ => format!("sends {stream}. Its users need /grid.def"),
    };
    let omissions =
        stream.omissions().map(|omissions| format!(" It has just withheld {omissions}."));
    Some(format!("{COMPACT} {state}.{}", omissions.unwrap_or_default()))
}

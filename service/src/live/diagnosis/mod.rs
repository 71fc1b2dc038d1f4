//! Finds the troubles that no task would report, since they are an absence or a pattern.

mod antex;
mod frame;
mod host_clock;
mod network;
mod streams;
#[cfg(test)]
mod tests;

use std::time::Instant;

use super::context::Context;
use super::readiness::not_ready;
use super::region::watch as region;

/// Raises what is wrong now, and clears what no longer is. It is called every second.
pub fn examine(context: &Context) {
    let (snapshot, now) = (context.status.snapshot(), Instant::now());
    let (is_ready, roster) =
        (not_ready(context, &snapshot).is_empty(), context.roster.borrow().clone());
    let activity = context.status.with_activity(|activity| {
        activity.was_ready |= is_ready;
        activity.stations.retain(|name, _| roster.place(name).is_some());
        roster.stations().iter().for_each(|name| _ = activity.station(name));
        activity.streams.retain(|name, _| snapshot.streams.contains_key(name));
        for (name, stream) in &snapshot.streams {
            let log = activity.stream(name);
            match stream.connected {
                true => log.connected_at = now,
                false => log.down_at = Some(now),
            }
        }
        activity.clone()
    });
    let troubles = &context.troubles;
    troubles.replace(streams::CAUSES, streams::troubles(&snapshot, &activity, now));
    troubles.replace(host_clock::CAUSES, host_clock::troubles(context, &snapshot, &activity, now));
    troubles.replace(antex::CAUSES, antex::troubles(context, &snapshot));
    troubles.replace(frame::CAUSES, frame::troubles(&snapshot, &activity));
    troubles.replace(region::CAUSES, region::troubles(context, &snapshot, &activity, now));
    troubles.replace(network::CAUSES, network::troubles(context, &snapshot, &activity));
}

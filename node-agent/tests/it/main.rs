//! The agents between ingest and a broadcaster, on real and simulated observations.

mod integrity;
mod positions;

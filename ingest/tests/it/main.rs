//! Ingest on real data.

mod model;

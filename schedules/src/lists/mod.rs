//! Edge lists and station lists, as people and spreadsheets save them.

mod edges;
mod sheet;
mod stations;

pub use edges::{EdgeList, read_edges, write_edges};
pub use stations::{Place, Station, read_stations};

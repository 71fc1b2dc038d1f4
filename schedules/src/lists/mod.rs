//! Edge lists and station lists, as people and spreadsheets save them.

mod edges;
mod sheet;
mod stations;
mod title;

pub use edges::{EdgeList, read_edges, write_edges};
pub use stations::{Place, Station, read_stations};
pub use title::{is_title, warn_of_title};

//! The schedule file: JSON with a version, the nodes' names and each layer's weights.

use std::path::Path;

use serde::Deserialize;

use crate::schedule::check_counts;
use crate::text::read_text;
use crate::{FileError, Layer, Schedule, ScheduleError};

/// The version of the file format.
pub const VERSION: u64 = 1;
const MAX_FILE_BYTES: u64 = 128 << 20;

#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

#[derive(Deserialize)]
struct Stored {
    nodes: Vec<String>,
    layers: Vec<Vec<(usize, usize, f64)>>,
}

impl Stored {
    fn into_schedule(self) -> Result<Schedule, ScheduleError> {
        let size = self.nodes.len();
        check_counts(size, self.layers.len())?;
        let mut layers = Vec::new();
        for (layer, weights) in self.layers.into_iter().enumerate() {
            if let Some(index) = weights.iter().map(|w| w.0.max(w.1)).find(|&index| index >= size) {
                return Err(ScheduleError::Index { layer, index, last: size - 1 });
            }
            // A layer takes memory for every node, so a small file of empty ones could take 500 MB.
            // Validation refuses the first.
            let lacks_nodes = weights.len() < size;
            layers.push(Layer::new(size, weights));
            if lacks_nodes {
                break;
            }
        }
        let schedule = Schedule { nodes: self.nodes, layers };
        schedule.validate()?;
        Ok(schedule)
    }
}

impl Schedule {
    /// Reads and validates a schedule file.
    pub fn load(path: &Path) -> Result<Self, FileError> {
        let text = read_text(path, MAX_FILE_BYTES)?;
        Self::from_json(&text).map_err(|cause| FileError::new(path, None, cause))
    }

    /// Parses and validates the text of a schedule file; the error says what is wrong with it.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches('\u{feff}');
        let malformed = |error: serde_json::Error| format!("not a schedule: {error}");
        // The version comes first: another version may lay out the rest differently.
        let Versioned { version } = serde_json::from_str(text).map_err(malformed)?;
        if version != VERSION {
            return Err(format!(
                "schedule version {version}; this program reads version {VERSION}"
            ));
        }
        let stored: Stored = serde_json::from_str(text).map_err(malformed)?;
        stored.into_schedule().map_err(|error| format!("unusable schedule: {error}"))
    }

    /// The text of the schedule file, one layer a line. Weights read back to the last bit.
    pub fn to_json(&self) -> String {
        let line =
            |layer: &Layer| serde_json::json!(layer.weights().collect::<Vec<_>>()).to_string();
        format!(
            "{{\n  \"version\": {VERSION},\n  \"nodes\": {},\n  \"layers\": [\n    {}\n  ]\n}}\n",
            serde_json::json!(self.nodes),
            self.layers.iter().map(line).collect::<Vec<_>>().join(",\n    ")
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::overlay;

    #[test]
    fn a_schedule_reads_back_to_the_last_bit() {
        let schedule = overlay::exact((0..37).map(|node| format!("\"N{node}")).collect());
        let saved_on_windows = format!("\u{feff}{}", schedule.to_json().replace('\n', "\r\n"));
        assert_eq!(Schedule::from_json(&saved_on_windows), Ok(schedule));
    }

    #[test]
    fn each_fault_is_named() {
        let refusal = |nodes: &str, layers: &str| {
            Schedule::from_json(&format!(r#"{{"version":1,"nodes":{nodes},"layers":{layers}}}"#))
                .unwrap_err()
        };
        for (layers, cause) in [
            ("[]", "0 layers"),
            ("[[[0,2,1]]]", "index 2"),
            ("[[[0,0,0.5],[0,0,0.5],[1,1,1]]]", "two weights"),
            ("[[[0,0,1.5],[0,1,-0.5],[1,0,-0.5],[1,1,1.5]]]", "weight 1.5"),
            ("[[[0,0,1],[1,0,0.5],[1,1,0.5]]]", "not doubly stochastic"),
            ("[[[0,0,1],[1,1,1]]]", "disconnected"),
            ("[[[0,1,1],[1,0,1]],[[0,1,1],[1,0,1]]]", "disconnected"),
            ("[[[0,0]]]", "line 1"),
        ] {
            assert!(refusal(r#"["A","B"]"#, layers).contains(cause), "{layers}");
        }
        assert!(refusal(r#"["A","a"]"#, "[[]]").contains("twice"));
        assert!(refusal("[]", "[[]]").contains("0 nodes"));
        assert!(Schedule::from_json(r#"{"version":2}"#).unwrap_err().contains("version 2"));
    }

    #[test]
    fn reading_stops_at_the_first_layer_that_lacks_nodes() {
        let text = r#"{"version":1,"nodes":["A","B"],"layers":[[],[[0,2,1]]]}"#;
        assert!(Schedule::from_json(text).unwrap_err().contains("layer 0 is not doubly"));
    }
}

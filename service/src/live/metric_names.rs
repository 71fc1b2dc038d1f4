//! Installs the metrics recorder, and gives each metric its help text.

use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};

const LATENCY_BUCKETS_S: &[f64] = &[
    0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0,
    5.0, 10.0, 30.0,
];

/// One metric a line: its name, a space, and what it means.
const HELP: &str = include_str!("metric_help.txt");

pub fn install() -> anyhow::Result<PrometheusHandle> {
    let handle = PrometheusBuilder::new().set_buckets(LATENCY_BUCKETS_S)?.install_recorder()?;
    describe();
    Ok(handle)
}

pub fn describe() {
    for (name, help) in HELP.lines().filter_map(|line| line.split_once(' ')) {
        // The exporter keeps one description a name, whatever the metric's type.
        metrics::describe_gauge!(name, help);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_lists_every_metric() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/metrics.md");
        let manual = std::fs::read_to_string(path).unwrap();
        for (name, _) in super::HELP.lines().filter_map(|line| line.split_once(' ')) {
            assert!(manual.contains(&format!("`{name}`")), "docs/metrics.md lacks {name}");
        }
    }
}

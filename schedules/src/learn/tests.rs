use std::f64::consts::PI;

use gratdiff_testkit::data;

use super::*;
use crate::graph::tests::{graph, path};
use crate::lists::read_edges;

fn trained(masks: &[Graph], settings: &Settings) -> Schedule {
    let schedule = train(masks, settings, |_| ()).unwrap();
    assert!(schedule.summary().sum_error < 1e-12);
    for (layer, mask) in schedule.layers.iter().zip(masks.iter().cycle()) {
        for (receiver, sender, weight) in layer.weights().filter(|entry| entry.0 != entry.1) {
            assert!(mask.neighbours(receiver).contains(&sender) && weight >= settings.prune);
        }
    }
    schedule
}

fn dense(layer: &Layer) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(layer.size(), layer.size());
    layer.weights().for_each(|(row, column, weight)| matrix[(row, column)] = weight);
    matrix
}

#[test]
fn the_igs_graph_mixes_faster_than_in_the_paper() {
    let masks = read_edges(&[data!("graphs/igs100.csv")]).unwrap().masks;
    for (lazy, most) in [(true, 0.66), (false, 0.12)] {
        let schedule = trained(&masks, &Settings { lazy, ..Settings::default() });
        let product = schedule.layers.iter().map(dense).reduce(|so_far, next| next * so_far);
        let eps = product.unwrap().add_scalar(-0.01).singular_values().max();
        assert!(eps <= most, "eps {eps}");
        assert!((schedule.eps() - eps).abs() < 1e-9);
        assert!(!lazy || schedule.layers.iter().all(|layer| dense(layer).diagonal().min() >= 0.5));
    }
}

/// Each layer of a hypercube is a set of separate pairs, and pairwise means average exactly.
#[test]
fn disconnected_layers_find_the_hypercube_average() {
    let masks = [1, 2, 4].map(|bit| graph(8, (0..8).map(|node| (node, node ^ bit))));
    assert!(trained(&masks, &Settings { window: 3, ..Settings::default() }).eps() < 1e-3);
}

#[test]
fn the_seed_alone_decides() {
    let run = |seed| trained(&[path(6)], &Settings { seed, iterations: 50, ..Settings::default() });
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn the_regulariser_lifts_negative_eigenvalues() {
    let penalty = |nuclear| {
        let schedule =
            trained(&[path(10)], &Settings { window: 10, nuclear, ..Settings::default() });
        assert!(schedule.eps() < 0.9);
        let layers = schedule.layers.iter().map(dense);
        layers.map(|layer| layer.singular_values().sum() - layer.trace()).sum::<f64>()
    };
    assert!(penalty(0.1) < 0.1 * penalty(0.0));
}

#[test]
fn a_large_graph_trains_on_random_signals() {
    let torus = graph(300, (0..300).flat_map(|node| [1, 17].map(|hop| (node, (node + hop) % 300))));
    let settings = Settings { window: 18, iterations: 150, ..Settings::default() };
    let plain = crate::metropolis::plain_layer(&torus);
    let untrained = Schedule { nodes: torus.nodes().to_vec(), layers: vec![plain; 18] };
    assert!(trained(&[torus], &settings).eps() < 0.5 * untrained.eps());
}

#[test]
fn tiny_and_dense_graphs_train() {
    let complete = graph(7, (0..7).flat_map(|a| (0..7).map(move |b| (a, b))));
    for mask in [path(1), path(2), complete] {
        assert!(trained(&[mask], &Settings { window: 2, ..Settings::default() }).eps() < 1e-3);
    }
}

#[test]
fn hopeless_requests_are_refused() {
    let refusal =
        |mask, window| train(&[mask], &Settings { window, ..Settings::default() }, |_| ());
    assert_eq!(refusal(path(9), 7), Err(TrainError::ShortWindow { window: 7, needed: 8 }));
    assert!(matches!(refusal(graph(4, [(0, 1), (2, 3)]), 9), Err(TrainError::Disconnected(_))));
    assert!(refusal(path(3), 0).is_err());
}

/// The path's optimum is from Boyd, Diaconis, Sun and Xiao (2006), the star's (n − 2)/(n − 1).
#[test]
fn the_fastest_chain_reaches_known_optima() {
    let star = graph(9, (1..9).map(|leaf| (0, leaf)));
    for (graph, best) in [(path(12), (PI / 12.0).cos()), (star, 7.0 / 8.0)] {
        let eps = fastest_mixing(&graph, Spectrum::Free).unwrap().eps();
        assert!((best - 1e-9..best + 1e-4).contains(&eps), "{eps} for {best}");
        let layer = dense(&fastest_mixing(&graph, Spectrum::NonNegative).unwrap().layers[0]);
        assert_eq!(layer, layer.transpose());
        assert!(layer.symmetric_eigenvalues().min() >= 0.0);
    }
}

use gratdiff_gnss::Systems;
use gratdiff_gnss::file::FileKind;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_schedules::Graph;
use gratdiff_schedules::lists::read_edges;
use gratdiff_testkit::data;

use super::*;
use crate::Layout;

fn counted_rounds(cost: Option<Cost>) -> usize {
    cost.filter(|cost| !cost.extrapolated).expect("the run should get there").rounds
}

#[test]
fn on_the_igs_graph_the_curvature_rule_meets_c_blue_in_few_rounds() {
    let graph = read_edges(&[data!("graphs/igs100.csv")]).unwrap().masks.remove(0);
    let mut products = Products::default();
    let navigation = data!("formats/products/nav/BRD400DLR_S_20260680000_01D_MN.rnx.gz");
    products.load(FileKind::Navigation, &navigation).unwrap();
    products.load(FileKind::Sinex, &data!("formats/products/stations/igs22P2223.ssc")).unwrap();
    let start: GpsTime = "2026-03-09T12:00:00".parse().unwrap();
    let site_m = |name: &String| products.coordinates.position_m(&name.parse().ok()?, None, start);
    let sites_m = graph.nodes().iter().map(site_m).collect::<Option<_>>().unwrap();
    let sky = |time| {
        let sky = Sky::at(time, &products, Systems::GREC);
        sky.satellites().iter().map(|one| (one.sat, one.position_m)).collect()
    };
    let scene = Scene::new(graph, sites_m, start, 2, sky).unwrap();
    assert_eq!((scene.graph.links().count(), scene.satellites.len()), (182, 105));
    let problem = &scene.problem(0, Model::Paper, &mut random(1, 0)).unwrap();
    // A squared Mahalanobis distance is χ² with 104 degrees of freedom, if the model is consistent.
    assert!((8.0..12.5).contains(&accuracy::central_errors(problem).mahalanobis));
    for (method, most) in [(Method::CURVATURE, 30), (Method::OVERLAY, 4)] {
        let network = &method.weights.unwrap().build(&scene.graph, 15, 1).unwrap();
        let contender = Contender { method, problem, network, failures: None };
        assert!(counted_rounds(contender.run(&[0.0; 104], None, 40).trace.to_1_mm) <= most);
        let answer = accuracy::answer(&contender, 0.0, 1_000);
        assert!(
            answer.settled && answer.position_difference_m.max(answer.bias_difference_m) <= 5e-9
        );
    }
}

/// Twelve stations and every third satellite.
fn small_scene() -> Scene {
    let sites = Layout::Global.sites(12).unwrap();
    let sites: Vec<_> = sites.into_iter().map(|site| (site.0.to_string(), site.1)).collect();
    let sites_m = sites.iter().map(|site| site.1).collect();
    let mut scene = Scene::nominal(Graph::nearest(&sites, 3), sites_m, 1).unwrap();
    scene.satellites = scene.satellites.into_iter().step_by(3).collect();
    scene.skies[0].1 = scene.skies[0].1.iter().copied().step_by(3).collect();
    scene
}

#[test]
fn every_method_reaches_the_central_solution_with_and_without_failures() {
    let settings = Settings { window: 6, most_rounds: 10_000, seed: 3 };
    let experiment = Experiment::new(&small_scene(), settings).unwrap();
    for convergence in experiment.race(Model::Service, &|_| ()).methods {
        let Convergence { method, cold, warm, cold_with_failures, warm_with_failures } =
            convergence;
        assert!(counted_rounds(warm.trace.to_1_mm) <= counted_rounds(cold.trace.to_1_mm));
        for run in [&cold, &warm, &cold_with_failures, &warm_with_failures] {
            let reached = if method.rule == Rule::CurvatureF32 {
                run.trace.to_1_mm
            } else {
                run.trace.to_1_um
            };
            assert!(counted_rounds(reached) > 0, "{}", method.label());
        }
        if method == Method::PAPER {
            let contender = experiment.contender(method, Model::Service, 0);
            let answer = accuracy::answer(&contender, cold.parameter.unwrap(), 10_000);
            assert!(answer.settled && answer.bias_difference_m <= 5e-9, "{answer:?}");
        }
    }
}

#[test]
fn an_extrapolation_is_marked_and_near_the_counted_figure() {
    let scene = small_scene();
    let problem = &scene.problem(0, Model::Service, &mut random(1, 0)).unwrap();
    let network = &Weights::LazyMetropolis.build(&scene.graph, 1, 1).unwrap();
    let method = Method { rule: Rule::Scalar, weights: Some(Weights::LazyMetropolis) };
    let contender = Contender { method, problem, network, failures: None };
    let cost = |most| contender.run(&vec![0.0; problem.size()], Some(0.0005), most).trace.to_1_um;
    let counted = counted_rounds(cost(100_000));
    let foretold = cost(counted / 2).unwrap();
    assert!(foretold.extrapolated && foretold.rounds.abs_diff(counted) < counted / 10);
}

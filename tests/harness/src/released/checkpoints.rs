//! What earlier releases stored must open whole. The included files are of the simulated scene's first
//! station, written by the release that introduced their version, and are never renewed.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use gratdiff::config::Config;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, LIGHT_M_S};
use gratdiff_ingest::inputs::discover;
use gratdiff_ingest::model::Modeller;
use gratdiff_node_agent::{Agent, Rule};
use gratdiff_testkit::{data, stored_by_releases};
use gratdiff_wire::Solution;

use crate::network::{agent, exchange};
use crate::scene::SCENE;

#[test]
fn an_agents_checkpoint_of_version_1_loses_nothing() {
    let (stored, mut agent) =
        (include_bytes!("../../released/agent-1.checkpoint"), agent(0, Rule::Curvature));
    agent.restore(stored).unwrap();
    // What came later is appended, before the checksum.
    assert!(agent.checkpoint().starts_with(&stored[..stored.len() - size_of::<u32>()]));
}

#[test]
fn an_ingest_checkpoint_of_version_1_loses_nothing() {
    let (stored, mut modeller) =
        (include_bytes!("../../released/ingest-1.checkpoint"), SCENE.modeller.clone());
    let moment = &SCENE.coming[0];
    modeller.model(&moment.epoch, &SCENE.info, &moment.sky, &SCENE.products);
    modeller.restore(stored).unwrap();
    assert!(modeller.checkpoint() == stored);
}

/// The solutions of the first release's network at the epoch after its checkpoints, with or without them.
fn next_solutions(data: &Path, stored: &Path, restores: bool) -> Vec<Arc<Solution>> {
    let time: GpsTime = "2021-01-01T00:50:30".parse().unwrap();
    let config = Config::load(&stored.join("gratdiff.toml")).unwrap();
    let inputs = discover(&[data.join("region-2021-001/input"), data.join("models-2020")]).unwrap();
    let mut products = Products::default();
    for (kind, path) in &inputs.product_files {
        products.load(*kind, path).unwrap();
    }
    let (sky, roster) =
        (Sky::at(time, &products, config.network.systems), config.roster().unwrap());
    let (mut agents, mut models) = (Vec::new(), Vec::new());
    for station in &config.stations {
        let name = &station.name;
        let mut agent = Agent::new(config.agent_settings(name.clone(), roster.clone()));
        let mut modeller = Modeller::new(name.clone(), config.model_settings(station));
        if restores {
            let state = |role| fs::read(config.state.dir.join(format!("{name}.{role}"))).unwrap();
            agent.restore(&state("agent")).unwrap();
            modeller.restore(&state("ingest")).unwrap();
        }
        let files = inputs.stations.iter().find(|files| files.name() == name).unwrap();
        let mut source = files.open();
        let epoch = std::iter::from_fn(|| source.next_epoch()).find(|epoch| epoch.time >= time);
        models.push(modeller.model(&epoch.unwrap(), files.info(), &sky, &products));
        agents.push(agent);
    }
    exchange(&mut agents, &models).solutions
}

/// What the release itself went on to publish at that epoch, in microseconds.
const PUBLISHED_US: [(&str, f64); 7] = [
    ("G08", -4.955_687),
    ("G10", -28.969_682),
    ("G16", -258.506_694),
    ("G20", 525.369_513),
    ("G21", 82.779_896),
    ("G23", 113.838_907),
    ("G27", -46.703_379),
];

#[test]
fn a_real_network_goes_on_from_its_released_checkpoints_without_converging_again() {
    let data = data!("");
    let stored = stored_by_releases(&data).next().unwrap();
    let [cold, warm] = [false, true].map(|restores| next_solutions(&data, &stored, restores));
    assert_eq!((cold.len(), warm.len()), (4, 4));
    assert!(cold.iter().flat_map(|one| &one.clocks).all(|clock| clock.withheld.is_some()));
    for solution in warm {
        for (sat, clock_us) in PUBLISHED_US {
            let clock = solution.clocks.iter().find(|clock| clock.sat.to_string() == sat).unwrap();
            let off_m = clock.clock_m - clock_us * 1e-6 * LIGHT_M_S;
            assert!(clock.withheld.is_none() && off_m.abs() < 0.01, "{clock:?} is {off_m} m off");
        }
    }
}

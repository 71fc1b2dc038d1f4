//! A broadcaster of a network that is too large to be heard in full.

use std::fs;
use std::time::Duration;

use super::{is_served, listed, settle, simulate};
use crate::live::listener::Listener;
use crate::live::process::Process;
use crate::live::{eventually, scratch};

const STATIONS: usize = 66;
const EPOCHS: usize = 4;

#[test]
fn a_broadcaster_takes_fifteen_solutions_and_still_shows_every_station() {
    let folder = &scratch("live-panel");
    let (mut stations, config) = simulate(folder, STATIONS, "model-wait-s = 20\nround-wait-s = 20");
    let keys = "[state]\ncheckpoints = false\n[virtual-base]\nenabled = false\n";
    let config = config + keys + &listed(&stations, &stations.names);
    fs::write(folder.join("gratdiff.toml"), config).unwrap();
    let (_server, nats) = Process::nats(folder, "nats", &[]);
    let mut main = Process::service(folder, "main", &[&["broadcast", "--nats", &nats]]);
    let mut sites =
        Process::service(folder, "sites", &[&["run", "--roles", "ingest,agent", "--nats", &nats]]);
    sites.until_metric("gratdiff_bus_connected", "", STATIONS);
    stations.until_clients(STATIONS);
    settle(&mut stations, &mut main);
    let user = Listener::client(&main.address("corrections"));
    let (received, slot) = ("gratdiff_link_messages_total", Duration::from_secs(120));
    let of = |kind| format!("direction=\"received\",kind=\"{kind}\"");
    // The broadcaster looks at its panel once a second.
    eventually("the panel", || {
        std::thread::sleep(Duration::from_secs(2));
        let before = ["solution", "report"].map(|kind| main.metric(received, &of(kind)) as usize);
        (0..EPOCHS).for_each(|_| assert!(is_served(&mut stations, &[&user], slot)));
        main.until_metric(received, &of("report"), before[1] + EPOCHS * STATIONS);
        (main.metric(received, &of("solution")) as usize == before[0] + EPOCHS * 15).then_some(())
    });
    let epochs = sites.metric("gratdiff_agent_epochs_total", "");
    assert!(main.metric(received, &of("solution")) < epochs);
    assert_eq!(main.metric("gratdiff_station_contributing", ""), STATIONS as f64);
    for name in ["gratdiff_station_zenith_delay_meters", "gratdiff_station_satellites"] {
        assert!((main.metric(name, "") - sites.metric(name, "")).abs() < 1e-4, "{name}");
    }
    assert_eq!(main.metric("gratdiff_messages_refused_total", ""), 0.0);
    assert_eq!(main.metric("gratdiff_broadcast_missed_epochs_total", ""), 0.0);
}

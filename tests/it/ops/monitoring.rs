//! The dashboards and alerts, with Prometheus scraping a live demo.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use gratdiff_testkit::{python, stdout_of};
use gratdiff_wire::FaultKind;
use serde_json::Value;

use super::{ANY_PORT, PAUSE, adapted, shipped, until_status};
use crate::live::process::Process;
use crate::live::{eventually, scratch};

const ALERTS: &str = "dashboards/prometheus/alerts.yml";
/// So few that some satellites are withheld, whatever the time of day.
const STATIONS: usize = 8;

/// Every query of every panel, with Grafana's variables filled in.
fn panel_queries() -> Vec<String> {
    let mut queries = Vec::new();
    for file in fs::read_dir(shipped("dashboards/grafana")).unwrap() {
        let board: Value =
            serde_json::from_slice(&fs::read(file.unwrap().path()).unwrap()).unwrap();
        for panel in board["panels"].as_array().unwrap().iter().filter(|one| one["type"] != "row") {
            let targets = panel["targets"].as_array().unwrap();
            assert!(!targets.is_empty(), "{panel}");
            queries.extend(targets.iter().map(|target| {
                let query = target["expr"].as_str().unwrap().replace("$station", ".*");
                query.replace("$__rate_interval", "1m").replace("$__range", "1h")
            }));
        }
    }
    queries
}

fn words(text: &str) -> BTreeSet<&str> {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').collect()
}

/// The data of an answer of Prometheus, once it is ready to give one.
fn api(address: &str, path: &str, query: &str) -> Value {
    let text = eventually("Prometheus to be ready", || {
        let request = ureq::get(format!("http://{address}/api/v1/{path}")).query("query", query);
        match request.config().proxy(None).build().call() {
            Err(ureq::Error::StatusCode(503)) => None,
            reply => reply.expect(query).into_body().read_to_string().ok(),
        }
    });
    serde_json::from_str::<Value>(&text).unwrap()["data"].take()
}

fn prometheus(folder: &Path, target: &str) -> Process {
    let hurried = [("interval: 5s", "interval: 2s"), ("interval: 15s", "interval: 2s")];
    for (file, changes) in [
        ("prometheus.yml", &hurried[..]),
        ("targets.yml", &[("127.0.0.1:9190", target)]),
        ("alerts.yml", &[]),
    ] {
        fs::write(folder.join(file), adapted(&format!("dashboards/prometheus/{file}"), changes))
            .unwrap();
    }
    let options =
        ["--config.file=prometheus.yml", "--storage.tsdb.path=data", "--web.listen-address"];
    Process::start(folder, "prometheus", Command::new("prometheus").args(options).arg(ANY_PORT))
}

#[test]
fn prometheus_scrapes_the_live_demo_and_every_panel_has_data() {
    let (folder, stations) = (scratch("monitoring"), STATIONS.to_string());
    let options = ["demo", "--live", "--stations", &stations, "--caster", ANY_PORT];
    let mut demo = Process::service(&folder, "demo", &[&options]);
    let mut server = prometheus(&folder, &demo.address("metrics"));
    let address = server.after("msg=\"Listening on\" address=");
    check_status(&until_status(&mut demo, "the monitor's position", |status| {
        status["ready"] == true && !status["monitors"][0]["solution"].is_null()
    }));

    let queries = panel_queries();
    assert!(queries.len() >= 40);
    // Stations this far apart have no region. The test of the virtual base reads those metrics.
    let is_regional =
        |query: &str| ["_tracks", "_leave_one_out_"].iter().any(|word| query.contains(word));
    for query in &queries {
        if is_regional(query) {
            assert!(api(&address, "query", query)["result"].is_array(), "{query}");
            continue;
        }
        eventually(&format!("data from {query}"), || {
            let series = &api(&address, "query", query)["result"];
            let number = |one: &Value| one["value"][1].as_str().unwrap().parse::<f64>().unwrap();
            series.as_array().unwrap().iter().map(number).find(|value| value.is_finite()).or_else(
                || {
                    std::thread::sleep(PAUSE);
                    None
                },
            )
        });
    }
    eventually("every alert to be evaluated, and quiet", || {
        std::thread::sleep(PAUSE);
        let groups = api(&address, "rules", "")["groups"].take();
        let mut rules =
            groups.as_array().unwrap().iter().flat_map(|g| g["rules"].as_array().unwrap());
        rules.all(|rule| rule["health"] == "ok" && rule["state"] != "firing").then_some(())
    });
    check_names(&demo.get("/metrics").1);
}

fn check_status(status: &Value) {
    let list = |key: &str| status[key].as_array().unwrap();
    assert_eq!(list("stations").len(), STATIONS);
    assert_eq!(list("links").len(), STATIONS * (STATIONS - 1));
    let (corrected, others): (Vec<_>, Vec<_>) =
        list("satellites").iter().partition(|satellite| satellite["state"] == "corrected");
    assert_eq!(status["corrected"], corrected.len());
    assert!(others.iter().any(|satellite| satellite["reason"] == "too_few_stations"), "{status}");
    assert!(others.iter().all(|satellite| satellite["explanation"].is_string()), "{status}");
}

/// Some metrics appear only with a failure, so the scrape cannot vouch for every name.
fn check_names(scraped: &str) {
    let (described, alerts) =
        (adapted("service/src/live/metric_help.txt", &[]), adapted(ALERTS, &[]));
    let (known, used) = (format!("{scraped} {described}"), panel_queries().join(" ") + &alerts);
    let known = words(&known);
    for name in words(&used).into_iter().filter(|word| word.starts_with("gratdiff_")) {
        assert!(known.contains(name), "there is no metric {name}");
    }
    for selector in used.split("gratdiff_faults_total{").skip(1) {
        let Some(kinds) = selector.trim_start().strip_prefix("kind=") else { continue };
        for kind in kinds.split('"').nth(1).unwrap().split('|') {
            assert!(
                FaultKind::ALL.iter().any(|real| real.label() == kind),
                "there is no fault {kind}"
            );
        }
    }
}

#[test]
fn each_alert_fires_in_a_test_and_is_in_the_runbook() {
    stdout_of(
        Command::new("promtool").args(["test", "rules"]).arg(shipped("dashboards/alerts_test.yml")),
    );
    let [defined, tested, explained] = [ALERTS, "dashboards/alerts_test.yml", "docs/runbook.md"]
        .map(|file| {
            let text = adapted(file, &[]);
            Vec::from_iter(
                words(&text).into_iter().filter(|w| w.starts_with("Gratdiff")).map(String::from),
            )
        });
    assert_eq!(defined.len(), adapted(ALERTS, &[]).matches("- alert:").count());
    assert_eq!((&defined, &defined), (&tested, &explained));
}

#[test]
fn the_dashboards_are_what_their_sources_give() {
    stdout_of(python().arg(shipped("dashboards/generate.py")).arg("--check"));
}

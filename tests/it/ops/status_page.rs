//! Separate services under the shipped NATS permissions, as their status shows them.

use std::path::Path;

use gratdiff_testkit::{python, stdout_of};
use serde_json::{Value, json};

use super::hubs::{Hubs, MARKUP, OTHERS};
use super::{ANY_PORT, shipped, until_status};
use crate::gratdiff;
use crate::live::process::Process;

const START: &str = "2024-03-01T00:00:00";

fn states(status: &Value) -> Vec<&str> {
    let stations = status["stations"].as_array().unwrap();
    stations.iter().map(|station| station["state"].as_str().unwrap()).collect()
}

/// Serves four simulated stations, whose first epoch waits for all to be read.
fn serve_stations(nats: &mut Hubs) -> Process {
    let simulate = "simulate --out products --stations 4 --region 50,10,800 --systems GE --hours 4";
    stdout_of(
        gratdiff().args(simulate.split(' ')).args(["--from", START]).current_dir(&nats.folder),
    );
    let serve = "serve products --speed 45 --wait-for 4 --listen".split(' ');
    let mut caster = Process::start(&nats.folder, "serve", gratdiff().args(serve).arg(ANY_PORT));
    let more =
        format!("[network]\ninterval-s = 30\nsystems = 'GE'\n[playback]\ndate = '{START}'\n");
    nats.configure(&caster.after("ntrip://"), &more);
    caster
}

/// What `gratdiff status --check` prints, or how it fails.
fn check(address: &str) -> Result<String, String> {
    let output = gratdiff().args(["status", "--check", address]).output().unwrap();
    let [printed, errors] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    if output.status.success() { Ok(printed) } else { Err(errors) }
}

#[test]
fn the_status_follows_a_network_of_separate_services() {
    let mut nats = Hubs::start("status-page");
    let _caster = serve_stations(&mut nats);
    let service =
        |name, options: &[&str]| Process::service(&nats.folder, name, &[&[name], options]);
    let mut broadcaster = service("broadcast", &["--caster", ANY_PORT]);
    let address = broadcaster.address("metrics");
    let at_start = until_status(&mut broadcaster, "a status", |_| true);
    assert_eq!((states(&at_start), &at_start["state"]), (vec!["silent"; 4], &json!("starting")));
    assert!(check(&address).unwrap_err().contains("no corrections"));

    let others = OTHERS.map(|name| ["--station", name]).concat();
    let mut agents = service("agent", &others);
    let at_leaf = service("run", &["leaf.toml", "--roles", "ingest,agent", "--station", MARKUP]);
    let mut ingest = service("ingest", &others);
    until_status(&mut broadcaster, "all to hear each other", |status| {
        let hears_all = |station: &Value| station["agents_heard"] == 4;
        status["ready"] == true && status["stations"].as_array().unwrap().iter().all(hears_all)
    });
    let streams = until_status(&mut ingest, "a status", |_| true);
    assert_eq!(states(&streams), ["elsewhere", "streaming", "streaming", "streaming"]);
    for hub in &nats.hubs {
        assert!(!hub.log().contains("Violation"), "{}", hub.log());
    }
    assert!(check(&address).unwrap().contains(MARKUP));
    in_a_browser(&address);

    drop(at_leaf);
    until_status(&mut agents, "lost rounds", |status| {
        let mut links = status["links"].as_array().unwrap().iter();
        links.any(|link| link["from"] == MARKUP && link["losing"] == true)
    });
    drop(broadcaster);
    assert!(check(&address).unwrap_err().contains("is gratdiff running"));
}

/// What a browser sees of a page, which must be readable at 390 px.
fn browse(url: &str) -> Value {
    let seen = stdout_of(python().arg(shipped("tests/it/ops/browser.py")).arg(url));
    let seen: Value = serde_json::from_str(&seen).unwrap();
    let fit = &seen["telephone"];
    assert_eq!((&fit["scrolled"], &fit["covered"]), (&json!([]), &json!([])), "{url}");
    assert!(fit["least_text_px"].as_f64().unwrap() >= 10.0, "{url}: {fit}");
    seen
}

/// Fails unless a report is readable at 390 px.
pub fn assert_fits_a_telephone(page: &Path) {
    browse(&format!("file://{}", page.display()));
}

fn in_a_browser(address: &str) {
    let url = format!("http://{address}/");
    let seen = browse(&url);
    let texts = |key: &str| seen[key].as_array().unwrap().iter().map(|text| text.as_str().unwrap());
    assert!(texts("cells").any(|text| text == MARKUP), "{seen}");
    assert!(texts("on_map").any(|text| text == MARKUP), "{seen}");
    assert!(!texts("ids").any(|id| id == "bold"), "{seen}");
    assert!(texts("satellites").any(|text| text.starts_with("corrected")), "{seen}");
    assert!(texts("requests").count() >= 3, "{seen}");
    assert!(texts("requests").all(|to| to.starts_with(&url) || to == "data:,"), "{seen}");
    assert_eq!((&seen["complaints"], &seen["loads"]), (&json!([]), &json!(1)), "{seen}");
}

//! A process with bad streams, a wrong clock and no room for checkpoints says so everywhere.

use std::fs::{self, File};
use std::process::Command;
use std::time::Duration;

use gratdiff::live::host_time;
use gratdiff::status::{Overview, terminal};
use gratdiff_gnss::observation::{Epoch, SatObservation, SignalObservation};
use gratdiff_gnss::{GpsTime, Signal};
use gratdiff_ntrip::{Caster, CasterSettings, Mountpoint, StreamEntry};
use gratdiff_rtcm::{StreamEncoder, frame};
use gratdiff_testkit::{data, stdout_of};
use serde_json::{Value, json};
use tokio::runtime::Runtime;
use tokio_util::sync::CancellationToken;

use super::{ANY_PORT, adapted, until_status};
use crate::gratdiff;
use crate::live::process::Process;
use crate::live::scratch;

const SERVED: [&str; 3] = ["GOOD", "MSM3", "STALLS"];
const HOST_BEHIND_S: f64 = 4.0;

fn epoch(time: GpsTime) -> Epoch {
    let signal =
        |signal| SignalObservation { code_m: Some(2e7), ..SignalObservation::empty(signal) };
    let signals = [(Signal::new(1, b'C'), 1.051e8), (Signal::new(2, b'W'), 8.1896e7)]
        .map(|(name, cycles)| SignalObservation { phase_cycles: Some(cycles), ..signal(name) });
    let satellite =
        SatObservation { sat: "G01".parse().unwrap(), channel: None, signals: signals.into() };
    Epoch { time, satellites: vec![satellite] }
}

/// The same messages under the number of GPS MSM3.
fn as_msm3(bytes: &[u8]) -> Vec<u8> {
    let renumbered = frame::frames(bytes).flat_map(|frame| {
        let mut payload = frame.payload().to_vec();
        payload[..2].copy_from_slice(&(1073_u16 << 4).to_be_bytes());
        frame::wrap(&payload).unwrap()
    });
    renumbered.collect()
}

/// Serves the streams at 1 Hz for as long as the runtime lives, and gives their caster's address.
fn serve(runtime: &Runtime) -> String {
    let _within = runtime.enter();
    let streams = SERVED.map(|name| Mountpoint::new(StreamEntry::named(name)));
    let caster =
        Caster::bind(ANY_PORT.parse().unwrap(), &streams, CasterSettings::default()).unwrap();
    let address = caster.address().to_string();
    runtime.spawn(caster.run(CancellationToken::new()));
    runtime.spawn(async move {
        for stream in &streams {
            stream.wait_for_clients(1).await;
        }
        let ([good, msm3, stalls], mut encoder) = (streams, StreamEncoder::new(0));
        let first = host_time().rounded_to(1.0);
        for second in 1..u32::MAX {
            let due = first.plus_seconds(second.into());
            tokio::time::sleep(Duration::from_secs_f64(due.seconds_since(host_time()).max(0.0)))
                .await;
            let bytes = encoder.epoch(&epoch(due.plus_seconds(HOST_BEHIND_S)));
            good.send(&bytes);
            msm3.send(as_msm3(&bytes));
            if second <= 3 {
                stalls.send(&bytes);
            }
        }
    });
    address
}

fn trouble<'a>(status: &'a Value, cause: &str, subject: &Value) -> Option<&'a Value> {
    let mut troubles = status["troubles"].as_array().unwrap().iter();
    troubles.find(|one| one["cause"] == cause && one["subject"] == *subject)
}

#[test]
fn each_trouble_shows_with_its_remedy_in_every_view() {
    let (folder, runtime) = (&scratch("troubles"), Runtime::new().unwrap());
    let caster = serve(&runtime);
    let station =
        |name| format!("[[station]]\nname = '{name}'\nsource = 'ntrip://{caster}/{name}'\n");
    let stations: String = SERVED.into_iter().chain(["GONE"]).map(station).collect();
    let config = "version = 1\nnetwork.interval-s = 1\nstate.checkpoint-interval-s = 1\n";
    fs::write(folder.join("gratdiff.toml"), format!("{config}{stations}")).unwrap();
    let mut process = Process::service(folder, "run", &[&["run", "--caster", ANY_PORT]]);
    // A file takes the place of the folder.
    crate::live::eventually("the folder to be blocked", || {
        let _ = fs::remove_dir_all(folder.join("state"));
        fs::write(folder.join("state"), "").ok()
    });

    let expected = [
        ("host_clock", Value::Null, "s behind"),
        ("stream_down", json!("GONE"), "mountpoint"),
        ("stream_unusable", json!("MSM3"), "MSM3"),
        ("stream_stalled", json!("STALLS"), "no observations come"),
        ("checkpoint_failed", json!("GOOD.ingest"), "cannot be written"),
    ];
    let status = until_status(&mut process, "every trouble", |status| {
        expected.iter().all(|(cause, subject, _)| trouble(status, cause, subject).is_some())
    });
    let address = process.address("metrics");
    let text = stdout_of(gratdiff().args(["status", &address]));
    let (page, metrics) = (process.get("/").1, process.get("/metrics").1);
    for (cause, subject, words) in &expected {
        let found = trouble(&status, cause, subject).unwrap();
        let [what, remedy] = ["what", "remedy"].map(|key| found[key].as_str().unwrap());
        assert!(what.contains(words) && text.contains(cause) && text.contains(remedy), "{text}");
        let top = page.split("class=\"tiles\"").next().unwrap();
        assert!(top.contains(&gratdiff_plot::escape(remedy)), "{top}");
        assert!(
            metrics.lines().any(|line| line.contains(cause) && line.contains(remedy)),
            "{metrics}"
        );
        assert!(adapted("docs/runbook.md", &[]).contains(&format!("| `{cause}` |")), "{cause}");
    }
    fs::write(folder.join("metrics"), &metrics).unwrap();
    let exposed = File::open(folder.join("metrics")).unwrap();
    stdout_of(Command::new("promtool").args(["check", "metrics"]).stdin(exposed));

    let [_, good, msm3, stalls] = &status["streams"].as_array().unwrap()[..] else {
        panic!("{status}")
    };
    assert!(good["latency_s"].as_f64().unwrap() < -0.5, "{good}");
    assert_eq!((&good["message_types"], &msm3["message_types"]), (&json!([1077]), &json!([1073])));
    assert!(stalls["outages"] == 1 && stalls["age_s"].as_f64().unwrap() >= 10.0, "{stalls}");
    assert_eq!((&status["ready"], process.metric("gratdiff_degraded", "")), (&json!(false), 1.0));

    fs::remove_file(folder.join("state")).unwrap();
    until_status(&mut process, "checkpoints again", |status| {
        trouble(status, "checkpoint_failed", &json!("GOOD.ingest")).is_none()
    });
}

#[test]
fn the_released_status_still_opens() {
    let file = data!("").join("../released/bee7c8d/status.json");
    let overview: Overview = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
    let text = terminal::render(&overview);
    assert!(["Ready", "4 of 4", "ZIMM"].iter().all(|words| text.contains(words)), "{text}");
}

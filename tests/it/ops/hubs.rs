//! The shipped NATS configuration: two hubs with TLS, and one station's leaf.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use gratdiff_testkit::stdout_of;
use gratdiff_wire::bus::{Bus, Login, NatsSettings};
use gratdiff_wire::subject::escape;

use super::adapted;
use crate::gratdiff;
use crate::live::process::Process;

/// The station behind the leaf. Its name must survive subjects, file names, a URL and a page.
pub const MARKUP: &str = "<b id=\"bold\">Ny-Å.&amp;</b>";
pub const OTHERS: [&str; 3] = ["S001", "S002", "S003"];
const FREE_PORT: &str = "127.0.0.1:-1";
const CLIENTS: &str = "Listening for client connections on";

pub struct Hubs {
    pub hubs: [Process; 2],
    leaf: Process,
    pub folder: PathBuf,
}

fn nats_server(folder: &Path, name: &str, conf: String) -> Process {
    fs::write(folder.join(name), conf).unwrap();
    Process::start(folder, name, Command::new("nats-server").args(["-c", name]))
}

fn make_certificate(folder: &Path) {
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=hub \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -keyout hub.key -out hub.pem";
    stdout_of(Command::new("openssl").args(request.split_whitespace()).current_dir(folder));
    fs::copy(folder.join("hub.pem"), folder.join("ca.pem")).unwrap();
}

/// Writes the shipped `gratdiff.toml` with the test's servers and stations.
fn write_config(folder: &Path, hubs: &[String; 2], caster: &str, more: &str) {
    let servers = [("hub1.example:4222", &*hubs[0]), ("hub2.example:4222", &hubs[1])];
    let third = (", \"tls://hub3.example:4222\"", "");
    let text = adapted("deploy/nats/gratdiff.toml", &[servers[0], servers[1], third]);
    let mut text = text.split("[[station]]").next().unwrap().to_owned() + more;
    for (place, name) in [MARKUP].iter().chain(&OTHERS).enumerate() {
        text +=
            &format!("\n[[station]]\nname = '{name}'\nsource = 'ntrip://{caster}/S00{place}'\n");
    }
    fs::write(folder.join("gratdiff.toml"), text).unwrap();
}

fn password(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join("secrets").join(escape(name))).unwrap().trim().into()
}

impl Hubs {
    pub fn start(test: &str) -> Self {
        let folder = crate::live::scratch(test);
        let at = &*folder;
        make_certificate(at);
        write_config(at, &["127.0.0.1:1".into(), "127.0.0.1:1".into()], "127.0.0.1:1", "");
        // One password is the operator's own.
        fs::create_dir(at.join("secrets")).unwrap();
        fs::write(at.join("secrets/S001"), "a \"b\" \\ $c #d\r\n").unwrap();
        stdout_of(gratdiff().args(["nats-users", "--leaf", MARKUP]).current_dir(at));

        let here = ("/etc/nats/", "");
        let ports = [here, ("0.0.0.0:4222", FREE_PORT), ("0.0.0.0:7422", FREE_PORT)];
        fs::write(at.join("hub.conf"), adapted("deploy/nats/hub.conf", &ports)).unwrap();
        let routes =
            r#""nats://hub1.example:6222", "nats://hub2.example:6222", "nats://hub3.example:6222""#;
        let hub = |name, route: &str| {
            let changes = [here, ("0.0.0.0:6222", FREE_PORT), (routes, route)];
            nats_server(at, name, adapted("deploy/nats/cluster.conf", &changes))
        };
        let mut first = hub("first.conf", "");
        let route = first.after("Listening for route connections on");
        let mut second = hub("second.conf", &format!("\"nats://{route}\""));
        let for_leaves = second.after("Listening for leafnode connections on");
        let login = format!("{}:{}", escape(MARKUP).replace('%', "%25"), password(at, MARKUP));
        let remote = ("STATION:PASSWORD@hub1.example:7422", &*format!("{login}@{for_leaves}"));
        let conf = adapted("deploy/nats/leaf.conf", &[here, ("127.0.0.1:4222", FREE_PORT), remote]);
        let leaf = nats_server(at, "leaf.conf", conf);
        Self { hubs: [first, second], leaf, folder }
    }

    /// Points `gratdiff.toml` at the hubs and at a caster, and adds `more` to it.
    /// `leaf.toml` is the same for the station behind the leaf.
    pub fn configure(&mut self, caster: &str, more: &str) {
        let hubs = self.hubs.each_mut().map(|hub| hub.after(CLIENTS));
        write_config(&self.folder, &hubs, caster, more);
        let mut file: toml::Table =
            fs::read_to_string(self.folder.join("gratdiff.toml")).unwrap().parse().unwrap();
        file["nats"] =
            toml::Table::from_iter([("servers".into(), vec![self.leaf_url()].into())]).into();
        fs::write(self.folder.join("leaf.toml"), file.to_string()).unwrap();
    }

    fn leaf_url(&mut self) -> String {
        format!("nats://{}", self.leaf.after(CLIENTS))
    }

    /// The way into the first hub.
    fn settings(&mut self, user: Option<&str>) -> NatsSettings {
        let at = &self.folder;
        NatsSettings {
            servers: vec![format!("tls://{}", self.hubs[0].after(CLIENTS)).parse().unwrap()],
            login: user.map(|user| Login::Password(user.into(), password(at, user))),
            ca_file: Some(at.join("ca.pem")),
            ..NatsSettings::default()
        }
    }
}

/// Publishes a solution as S002, then one as itself, until a broadcaster has heard three.
/// A connection keeps its order, so a forgery that passed would be among them.
async fn subjects_heard(broadcaster: &Bus, station: &Bus, own_subject: &str) -> Vec<String> {
    let mut solutions = broadcaster.subscribe("gratdiff.main.station.*.solution").await.unwrap();
    let (mut heard, payload) = (Vec::new(), bytes::Bytes::from(own_subject.to_owned()));
    for _ in 0..600 {
        station.publish("gratdiff.main.station.S002.solution", payload.clone());
        station.publish(own_subject, payload.clone());
        let next = tokio::time::timeout(Duration::from_millis(100), solutions.next()).await;
        let delivery = next.ok().flatten().filter(|delivery| delivery.payload == payload);
        heard.extend(delivery.map(|delivery| delivery.subject.to_string()));
        if heard.len() == 3 {
            break;
        }
    }
    heard
}

#[tokio::test(flavor = "multi_thread")]
async fn one_station_cannot_publish_as_another() {
    let mut nats = Hubs::start("permissions");
    assert!(Bus::nats(&nats.settings(None)).await.is_err(), "the hub wants a login");
    let broadcaster = Bus::nats(&nats.settings(Some("main"))).await.unwrap();
    let at_hub = Bus::nats(&nats.settings(Some("S001"))).await.unwrap();
    let servers = vec![nats.leaf_url().parse().unwrap()];
    let at_leaf = Bus::nats(&NatsSettings { servers, ..NatsSettings::default() }).await.unwrap();
    for (station, name) in [(&at_hub, "S001"), (&at_leaf, MARKUP)] {
        let own = format!("gratdiff.main.station.{}.solution", escape(name));
        assert_eq!(subjects_heard(&broadcaster, station, &own).await, [&*own; 3]);
    }
    assert!(nats.hubs[0].after("Publish Violation").contains("station.S002.solution"));

    let _refused = at_hub.subscribe("gratdiff.main.station.S002.model").await.unwrap();
    assert!(nats.hubs[0].after("Subscription Violation").contains("station.S002.model"));
}

#[test]
fn passwords_are_private_distinct_and_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (at, nowhere) = (folder.path(), String::from("127.0.0.1:1"));
    write_config(at, &[nowhere.clone(), nowhere.clone()], &nowhere, "");
    let users = || {
        stdout_of(gratdiff().arg("nats-users").current_dir(at));
        fs::read_to_string(at.join("users.conf")).unwrap()
    };
    assert_eq!(users(), users());
    assert_eq!(users().matches(r#"allowed_connection_types: ["STANDARD"]"#).count(), 5);
    assert_ne!(password(at, "S001"), password(at, "S002"));
    for file in ["users.conf", "secrets", "secrets/main"] {
        assert_eq!(at.join(file).metadata().unwrap().permissions().mode() & 0o027, 0, "{file}");
    }

    let shared = fs::read_to_string(at.join("gratdiff.toml")).unwrap().replace("/{name}", "/main");
    fs::write(at.join("gratdiff.toml"), shared).unwrap();
    let refused = gratdiff().arg("nats-users").current_dir(at).output().unwrap();
    assert!(!refused.status.success());
    assert!(String::from_utf8_lossy(&refused.stderr).contains("secrets/{name}"));
}

//! A running service's users, secrets, monitors and uploads, and its way through a proxy.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::sync::{Arc, Mutex};

use gratdiff_ntrip::sourcetable;
use gratdiff_testkit::stdout_of;
use serde_json::Value;

use super::process::Process;
use super::{PATIENCE, eventually, scratch};

/// In Base64: `ann:secret`, `bob:secret`, `me:old` and `me:new`.
const ANN: &str = "YW5uOnNlY3JldA==";
const BOB: &str = "Ym9iOnNlY3JldA==";
const OLD: &str = "bWU6b2xk";
const NEW: &str = "bWU6bmV3";

/// A peer that notes each request, and gives a connection its answers in turn.
struct Peer {
    address: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Peer {
    fn start(answers: fn(&str) -> &'static [&'static str]) -> Self {
        let (port, requests) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::default());
        let peer = Self { address: port.local_addr().unwrap().to_string(), requests };
        let requests = peer.requests.clone();
        std::thread::spawn(move || {
            let mut kept = Vec::new();
            for mut socket in port.incoming().flatten() {
                let mut request = head(&socket);
                for (turn, answer) in answers(&request).iter().enumerate() {
                    request += &if turn > 0 { head(&socket) } else { String::new() };
                    let _ = socket.write_all(answer.as_bytes());
                }
                requests.lock().unwrap().push(request);
                kept.push(socket);
            }
        });
        peer
    }

    fn count(&self, words: &[&str]) -> usize {
        let has_all = |request: &&String| words.iter().all(|word| request.contains(word));
        self.requests.lock().unwrap().iter().filter(has_all).count()
    }

    #[track_caller]
    fn until_asked(&self, words: &[&str]) {
        eventually(&format!("a request with {words:?}"), || (self.count(words) > 0).then_some(()));
    }
}

fn head(socket: &TcpStream) -> String {
    let lines = BufReader::with_capacity(1, socket).lines().map_while(Result::ok);
    lines.take_while(|line| !line.is_empty()).map(|line| line + "\n").collect()
}

/// The status of our caster's answer, and the connection.
fn ask(caster: &str, mountpoint: &str, login: &str) -> (u16, TcpStream) {
    let mut socket = TcpStream::connect(caster).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    let lines = format!("Ntrip-Version: Ntrip/2.0\r\nAuthorization: Basic {login}\r\n\r\n");
    socket.write_all(format!("GET /{mountpoint} HTTP/1.1\r\n{lines}").as_bytes()).unwrap();
    (head(&socket)[9..12].parse().unwrap(), socket)
}

fn rest(mut socket: TcpStream) -> String {
    std::io::read_to_string(Read::by_ref(&mut socket)).unwrap()
}

fn passwd(folder: &Path, arguments: &[&str]) -> String {
    fs::write(folder.join("typed"), "secret\n").unwrap();
    let typed = File::open(folder.join("typed")).unwrap();
    stdout_of(crate::gratdiff().arg("passwd").args(arguments).stdin(typed))
}

fn reload(service: &mut Process, folder: &Path, text: &str) {
    let before = service.metric("gratdiff_config_reloads_total", "") as usize;
    fs::write(folder.join("next"), text).unwrap();
    fs::rename(folder.join("next"), folder.join("gratdiff.toml")).unwrap();
    service.signal("HUP");
    service.until_metric("gratdiff_config_reloads_total", "", before + 1);
}

fn status_of(service: &mut Process) -> Value {
    serde_json::from_str(&service.get("/status.json").1).unwrap()
}

/// What the status says of a trouble.
fn trouble(service: &mut Process, cause: &str) -> Option<String> {
    let status = status_of(service);
    let found = status["troubles"].as_array()?.iter().find(|trouble| trouble["cause"] == cause)?;
    found["what"].as_str().map(String::from)
}

#[test]
fn users_are_reloaded_limited_logged_and_disconnected() {
    let (folder, stations) = (&scratch("live-users"), Peer::start(|_| &["ICY 200 OK\r\n"]));
    let open = format!(
        "version = 1\n[caster]\nlisten = '127.0.0.1:0'\naccess-log = 'logs/access'\n\
         operator = {{ name = 'Survey', country = 'NLD' }}\n\
         [[station]]\nname = 'A'\nsource = 'ntrip://{}/A'\nnear-deg = [52, 5]\ngga = false\n",
        stations.address
    );
    fs::write(folder.join("gratdiff.toml"), &open).unwrap();
    let mut service = Process::service(folder, "run", &[&["run"]]);
    let caster = &service.address("corrections");
    let (status, anonymous) = ask(caster, "SSRA00GRD0", "");
    assert_eq!(status, 200);

    let ann = passwd(folder, &["ann", "--mountpoint", "SSRA00GRD0", "--max-connections", "1"]);
    reload(&mut service, folder, &format!("{open}{ann}{}", passwd(folder, &["bob"])));
    assert_eq!(rest(anonymous), "");
    let asked = [("SSRA00GRD0", ANN), ("SSRA00GRD0", ANN), ("SSRA00GRD1", ANN), ("SSRA00GRD0", "")];
    let held = asked.map(|(mountpoint, login)| ask(caster, mountpoint, login));
    assert_eq!(held.each_ref().map(|answer| answer.0), [200, 429, 403, 401]);
    let (status, bob) = ask(caster, "SSRA00GRD1", BOB);
    assert_eq!(status, 200);

    reload(&mut service, folder, &format!("{open}{ann}[network]\ninterval-s = 1\n"));
    assert_eq!((rest(bob), ask(caster, "SSRA00GRD1", BOB).0), (String::new(), 401));
    assert_eq!(service.metric("gratdiff_caster_clients", "SSRA00GRD0"), 1.0);
    let clients = &status_of(&mut service)["clients"];
    assert!(clients[0]["user"] == "ann" && clients[1].is_null(), "{clients}");
    assert!(service.get("/").1.contains(">ann<"));
    assert!(trouble(&mut service, "restart_needed").unwrap().ends_with(": network.interval-s."));
    reload(&mut service, folder, &format!("{open}nonsense"));
    assert!(trouble(&mut service, "config_refused").unwrap().contains("line 11"));
    assert_eq!(ask(caster, "SSRA00GRD0", "").0, 401);
    reload(&mut service, folder, &format!("{open}{ann}"));
    let troubles = ["config_refused", "restart_needed"].map(|cause| trouble(&mut service, cause));
    assert_eq!(troubles, [None, None]);

    let table = rest(ask(caster, "", "").1);
    assert!(table.starts_with("CAS;127.0.0.1;") && table.contains("\nNET;main;Survey;B;N;"));
    let entry = &sourcetable::parse(table.as_bytes())[0];
    assert!(entry.format_details.starts_with("1059(30),1060(5),"), "{table}");
    assert!((entry.latitude_deg, entry.longitude_deg, &*entry.country) == (52.0, 5.0, "NLD"));
    assert!(entry.needs_login && entry.bit_rate > 0);

    // Without its last user the caster stays shut.
    reload(&mut service, folder, &open);
    assert_eq!(ask(caster, "SSRA00GRD0", "").0, 401);
    assert!(trouble(&mut service, "restart_needed").unwrap().ends_with(": caster.user."));

    assert!(service.stop().contains("a login to the caster failed"));
    let log = fs::read_to_string(folder.join("logs/access")).unwrap();
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let told = |line: &Value| format!("{} {}", line["outcome"], line["user"]).replace('"', "");
    let expected = "connected null,revoked null,connected ann,user_limit ann,forbidden ann,\
                    no_login null,connected bob,revoked bob,unknown_user null,no_login null,\
                    sourcetable null,revoked ann,no_login null";
    let [mut found, mut expected]: [Vec<_>; 2] =
        [lines.iter().map(told).collect(), expected.split(',').map(String::from).collect()];
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
    assert!(lines[0]["address"] == "127.0.0.1" && !log.contains("secret"));
}

#[test]
fn a_reload_takes_new_secrets_and_monitors_and_leaves_the_other_streams_alone() {
    let folder = &scratch("live-secrets");
    let outside =
        Peer::start(|request| match request.starts_with("POST") && request.contains(OLD) {
            true => &["HTTP/1.1 401 Unauthorized\r\n\r\n"],
            false => &["ICY 200 OK\r\n"],
        });
    let table = |kind: &str, name: &str, more: &str| {
        let source = format!("ntrip://{}/{name}", outside.address);
        format!("[[{kind}]]\nname = '{name}'\nsource = '{source}'\ngga = false\n{more}\n")
    };
    let config = format!(
        "version = 1\ncaster.listen = '127.0.0.1:0'\n\
         login.out = {{ user = 'me', password = {{ file = 'password' }} }}\n\
         upload = [{{ url = 'ntrip://{}/UP', login = 'out' }}]\n{}{}",
        outside.address,
        table("station", "LOCKED", "login = 'out'"),
        table("station", "FREE", ""),
    );
    fs::write(folder.join("gratdiff.toml"), &config).unwrap();
    fs::write(folder.join("password"), "old\n").unwrap();
    let mut service = Process::service(folder, "run", &[&["run"]]);
    outside.until_asked(&["GET /LOCKED ", OLD]);
    assert!(service.until_logged("upload_failing").contains("refused the login"));

    fs::write(folder.join("password"), "new\n").unwrap();
    service.signal("HUP");
    outside.until_asked(&["GET /LOCKED ", NEW]);
    outside.until_asked(&["POST /UP ", NEW]);
    assert_eq!(trouble(&mut service, "upload_failing"), None);

    fs::remove_file(folder.join("password")).unwrap();
    reload(&mut service, folder, &(config.clone() + &table("monitor", "CHECK", "")));
    outside.until_asked(&["GET /CHECK "]);
    service.until_logged("secret_unreadable");
    service.until_metric("gratdiff_stream_connected", "", 3);
    assert!(service.get("/status.json").1.contains("CHECK"));
    reload(&mut service, folder, &config);
    eventually("the monitor's end", || {
        (!service.get("/status.json").1.contains("CHECK")).then_some(())
    });
    assert_eq!([outside.count(&["GET /FREE "]), outside.count(&["GET /LOCKED "])], [1, 2]);
    assert!(!service.stop().contains("restart_needed"));
}

#[test]
fn init_and_run_pass_the_proxy_of_the_environment_or_of_the_file() {
    const TABLE: &str = "SOURCETABLE 200 OK\r\n\r\n\
        STR;ONSA;;RTCM 3;1077(1);2;GPS;;SWE;57.4;11.9;0;0;;none;N;N;0;\r\nENDSOURCETABLE\r\n";
    let (folder, caster) = (&scratch("live-proxy"), Peer::start(|_| &[]));
    let proxy = Peer::start(|_| &["HTTP/1.1 200 OK\r\n\r\n", TABLE]);
    // The variables leave loopback out, unless it is spelt like this.
    let place = caster.address.replace("127.0.0.1", "127.1");
    let command = |arguments: &[&str], no_proxy: &str| {
        let mut command = crate::gratdiff();
        command.args(arguments).current_dir(folder).env("no_proxy", no_proxy);
        command.env("http_proxy", format!("http://me:old@{}", proxy.address));
        command
    };
    stdout_of(&mut command(&["init", "--caster", &place], "other.example"));
    proxy.until_asked(&[&format!("CONNECT {place} "), OLD, "GET / "]);
    assert!(fs::read_to_string(folder.join("gratdiff.toml")).unwrap().contains("/ONSA"));

    let run = |name: &str, more: &str, no_proxy| {
        let station = format!("[[station]]\nname = 'A'\nsource = 'ntrip://{place}/{name}'\n");
        fs::write(folder.join(name), format!("version = 1\n{station}{more}")).unwrap();
        let arguments = ["run", name, "--http", "127.0.0.1:0", "--caster", "127.0.0.1:0"];
        Process::start(folder, name, command(&arguments, no_proxy).env("PASSWORD", "new"))
    };
    let in_file = format!(
        "[proxy]\nurl = 'http://{}'\nlogin = 'p'\n[login.p]\nuser = 'me'\npassword.env = 'PASSWORD'",
        proxy.address
    );
    let _running = [
        run("BYENV", "", "other.example"),
        run("DIRECT", "", "127.1"),
        run("BYFILE", &in_file, "*"),
    ];
    proxy.until_asked(&["GET /BYENV ", OLD]);
    proxy.until_asked(&["GET /BYFILE ", NEW]);
    caster.until_asked(&["GET /DIRECT "]);
    assert_eq!(caster.count(&["GET /BY"]) + proxy.count(&["DIRECT"]), 0);
}

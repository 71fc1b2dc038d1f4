//! `gratdiff fetch` against a server on loopback that stands in for every built-in archive.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::Output;
use std::sync::{Arc, Mutex};

use gratdiff_gnss::file::FileKind;
use gratdiff_ingest::inputs::discover;
use gratdiff_testkit::{data, stdout_of};

use crate::gratdiff;

const BOGT: &str = "/bkg/obs/2015/121/BOGT00COL_R_20151210000_01D_30S_MO.crx.gz";
const ORBITS: &str = "/bkg/products/1842/igs18425.sp3.Z";

#[derive(Clone, Copy)]
enum Fault {
    Busy,
    BreakOffHalfway,
    LoginPage,
}

#[derive(Default)]
struct State {
    files: BTreeMap<String, Vec<u8>>,
    /// Each is used up by one request for its path.
    faults: Vec<(&'static str, Fault)>,
    /// The path and the first byte asked for.
    requests: Vec<(String, usize)>,
}

struct Archive {
    state: Arc<Mutex<State>>,
    folder: tempfile::TempDir,
}

impl State {
    fn answer(&mut self, mut stream: &TcpStream) {
        let lines = BufReader::new(stream).lines().map_while(Result::ok);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let Some(path) = head.first().and_then(|line| line.split(' ').nth(1)) else { return };
        let header = |name: &str| {
            head.iter().find_map(|line| Some(line.to_lowercase().strip_prefix(name)?.to_owned()))
        };
        let within = self.files.keys().filter_map(|file| file.strip_prefix(path));
        let index: String =
            within.map(|name| format!("<a href=\"{name}\">{name:.20}..&gt;</a>\n")).collect();
        let body = self.files.get(path).cloned().unwrap_or(index.into_bytes());
        let tag = format!("\"{}\"", body.len());
        let range =
            header("range: bytes=").filter(|_| header("if-range: ").is_none_or(|held| held == tag));
        let start = range.map_or(0, |range| range.trim_end_matches('-').parse().unwrap());
        self.requests.push((path.to_owned(), start));
        let fault =
            self.faults.iter().position(|fault| fault.0 == path).map(|at| self.faults.remove(at).1);
        let (status, rest) = match fault {
            Some(Fault::Busy) => ("503 Busy".into(), &[][..]),
            Some(Fault::LoginPage) => ("200 OK".into(), &b"<html>\nPlease log in\n</html>"[..]),
            _ if body.is_empty() => ("404 Not Found".into(), &[][..]),
            _ if start == 0 => ("200 OK".into(), &body[..]),
            _ => (
                format!(
                    "206 Partial\r\nContent-Range: bytes {start}-{}/{}",
                    body.len() - 1,
                    body.len()
                ),
                &body[start..],
            ),
        };
        let sent =
            if matches!(fault, Some(Fault::BreakOffHalfway)) { rest.len() / 2 } else { rest.len() };
        let head = format!(
            "HTTP/1.1 {status}\r\nETag: {tag}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
            rest.len()
        );
        let _ = stream.write_all(&[head.as_bytes(), &rest[..sent]].concat());
    }
}

impl Archive {
    /// Serves 2015-05-01, with the coordinates of the week before and a sample for navigation.
    fn start(data: &Path) -> Self {
        let files = [
            (BOGT, "network-2015-121/input/obs/bogt1210.15d.gz"),
            ("/sopac/rinex/2015/121/brew1210.15d.Z", "network-2015-121/input/obs/brew1210.15d.gz"),
            ("/bkg/BRDC/2015/121/brdc1210.15n.Z", "formats/rinex/nav/cbw10010.21n.gz"),
            (
                "/bkg/products/1842/igs18424.sp3.Z",
                "network-2015-121/input/products/igs18424.sp3.gz",
            ),
            (ORBITS, "network-2015-121/input/products/igs18425.sp3.gz"),
            (
                "/bkg/products/1842/igs18426.sp3.Z",
                "network-2015-121/input/products/igs18426.sp3.gz",
            ),
            (
                "/bkg/products/1841/igs15P1841.ssc.Z",
                "network-2015-121/input/products/igs15P1842.ssc.gz",
            ),
            ("/igs/station/general/igs14.atx", "formats/products/antex/igs14-small.atx.gz"),
            ("/code/CODE/2015/P1C11505.DCB.Z", "network-2015-121/input/products/P1C11505.DCB.gz"),
        ];
        let files = files.map(|(url, file)| (url.to_owned(), fs::read(data.join(file)).unwrap()));
        let state = Arc::new(Mutex::new(State { files: files.into(), ..State::default() }));
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let archive = Self { state: Arc::clone(&state), folder: tempfile::tempdir().unwrap() };
        archive.point_at(&format!("http://me:secret@{}", listener.local_addr().unwrap()));
        std::thread::spawn(move || {
            listener.incoming().flatten().for_each(|stream| state.lock().unwrap().answer(&stream))
        });
        archive
    }

    /// Moves every built-in archive to `server`, so that no test can reach a real one.
    fn point_at(&self, server: &str) {
        let built_in: toml::Table =
            stdout_of(gratdiff().args(["fetch", "--print-archives"])).parse().unwrap();
        let names = built_in["archives"].as_table().unwrap().keys();
        let moved: String =
            names.map(|name| format!("archives.{name} = '{server}/{name}'\r\n")).collect();
        fs::write(
            self.folder.path().join("archives.toml"),
            format!("\u{feff}version = 1\r\n{moved}"),
        )
        .unwrap();
        let plan = String::from_utf8(self.fetch("BOGT", &["--dry-run"]).stdout).unwrap();
        assert!(
            plan.lines().count() > 20 && plan.lines().all(|line| line.contains("://127.0.0.1:")),
            "{plan}"
        );
    }

    fn out(&self) -> PathBuf {
        self.folder.path().join("out")
    }

    fn fetch(&self, stations: &str, options: &[&str]) -> Output {
        let mut command = gratdiff();
        command
            .current_dir(self.folder.path())
            .env_clear()
            .args(["fetch", "--date", "2015-121", "--out", "out"]);
        command.args([
            "--archives",
            "archives.toml",
            "--retry-wait",
            "0.001",
            "--stations",
            stations,
        ]);
        command.args(options).output().unwrap()
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// The first byte of each request for `path`.
    fn starts(&self, path: &str) -> Vec<usize> {
        self.state()
            .requests
            .iter()
            .filter(|request| request.0 == path)
            .map(|request| request.1)
            .collect()
    }

    fn has_whole(&self, path: &str) -> bool {
        let name = path.rsplit('/').next().unwrap();
        fs::read(self.out().join(name)).is_ok_and(|content| content == self.state().files[path])
    }
}

fn said(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned()
}

#[test]
fn fills_a_folder_that_replay_takes_and_keeps_it_on_a_second_run() {
    let archive = Archive::start(&data!(""));
    fs::write(
        archive.folder.path().join("list.csv"),
        "\u{feff}Station;Note\r\nbogt;Bogotá\r\nBREW00USA;\r\n",
    )
    .unwrap();
    let output = archive.fetch("list.csv", &[]);
    assert!(output.status.success(), "{}", said(&output));
    let inputs = discover(&[archive.out()]).unwrap();
    let stations: Vec<_> = inputs.stations.iter().map(|station| station.name().as_str()).collect();
    assert_eq!((stations, inputs.ignored), (vec!["BOGT", "BREW"], vec![]));
    let mut kinds: Vec<_> = inputs.product_files.iter().map(|file| file.0).collect();
    kinds.sort();
    use FileKind::{Antex, Dcb, Navigation, Sinex, Sp3};
    assert_eq!(kinds, [Navigation, Sp3, Sp3, Sp3, Antex, Sinex, Dcb]);

    archive.state().requests.clear();
    assert_eq!(said(&archive.fetch("BOGT,brew", &[])).matches("(kept)").count(), 9);
    assert!(
        archive.state().requests.iter().all(|request| request.0.to_lowercase().contains(".erp"))
    );
}

#[test]
fn retries_and_resumes() {
    let archive = Archive::start(&data!(""));
    archive.state().faults =
        vec![(BOGT, Fault::Busy), (BOGT, Fault::BreakOffHalfway), (BOGT, Fault::BreakOffHalfway)];
    let output = archive.fetch("BOGT00COL", &[]);
    assert!(output.status.success() && archive.has_whole(BOGT), "{}", said(&output));
    let size = archive.state().files[BOGT].len();
    assert_eq!(archive.starts(BOGT), [0, 0, size / 2, size / 2 + (size - size / 2) / 2]);
}

#[test]
fn a_later_run_resumes_unless_the_file_has_changed() {
    let archive = Archive::start(&data!(""));
    archive.state().faults = vec![(BOGT, Fault::BreakOffHalfway), (ORBITS, Fault::BreakOffHalfway)];
    assert!(!archive.fetch("BOGT", &["--retries", "0"]).status.success());
    assert!(discover(&[archive.out()]).unwrap().stations.is_empty());
    let reissued = archive.state().files["/bkg/products/1842/igs18426.sp3.Z"].clone();
    archive.state().files.insert(ORBITS.into(), reissued);
    assert!(archive.fetch("BOGT", &[]).status.success());
    assert!(
        archive.has_whole(BOGT)
            && archive.has_whole(ORBITS)
            && !archive.out().join(".partial").exists()
    );
    assert!(archive.starts(BOGT)[1] > 0 && archive.starts(ORBITS) == [0, 0]);
}

#[test]
fn takes_neither_a_login_page_nor_a_cut_file_and_says_what_is_missing() {
    let archive = Archive::start(&data!(""));
    archive.state().faults = vec![(ORBITS, Fault::LoginPage)];
    archive.state().files.get_mut(BOGT).unwrap().truncate(100_000);
    let output = archive.fetch("BOGT,BREW,ZZZZ", &[]);
    let text = said(&output);
    assert!(!output.status.success() && text.contains("not found: orbits, BOGT, ZZZZ"), "{text}");
    assert!(
        text.contains("holds something else")
            && text.contains("cut short")
            && !text.contains("secret"),
        "{text}"
    );
    assert_eq!(discover(&[archive.out()]).unwrap().stations.len(), 1);
}

#[test]
fn a_server_that_fails_the_tls_handshake_is_given_up_once() {
    let archive = Archive::start(&data!(""));
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    archive.point_at(&format!("https://{}", listener.local_addr().unwrap()));
    let hellos = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&hellos);
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let first =
                BufReader::new(&stream).fill_buf().ok().and_then(|bytes| bytes.first().copied());
            seen.lock().unwrap().extend(first);
        }
    });
    let output = archive.fetch("BOGT,BREW", &["--jobs", "1", "--retries", "1"]);
    assert_eq!(output.status.code(), Some(1), "{}", said(&output));
    // 22 opens a TLS handshake record.
    assert_eq!(*hellos.lock().unwrap(), [22, 22]);
}

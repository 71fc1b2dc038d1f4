//! Child processes whose logs and metrics a test can read. They end with the test.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use gratdiff_testkit::stdout_of;
use serde_json::Value;

use super::eventually;

pub struct Process {
    child: Child,
    log: PathBuf,
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Process {
    pub fn start(folder: &Path, name: &str, command: &mut Command) -> Self {
        let log = folder.join(format!("{name}.log"));
        let file = File::create(&log).unwrap();
        command.current_dir(folder).stdin(Stdio::null());
        let child = command.stdout(file.try_clone().unwrap()).stderr(file).spawn();
        Self { child: child.unwrap_or_else(|cause| panic!("{command:?}: {cause}")), log }
    }

    /// A service of ours, once it has started.
    pub fn service(folder: &Path, name: &str, arguments: &[&[&str]]) -> Self {
        Self::service_of(crate::gratdiff(), folder, name, arguments)
    }

    /// The same with the program of any release.
    pub fn service_of(
        mut command: Command,
        folder: &Path,
        name: &str,
        arguments: &[&[&str]],
    ) -> Self {
        command.args(arguments.concat()).args(["--http", "127.0.0.1:0", "--log-format", "json"]);
        let mut process = Self::start(folder, name, command.env("NO_PROXY", "127.0.0.1"));
        process.until_logged("\"started\"");
        process
    }

    /// A `nats-server` on a free port, and its address.
    pub fn nats(folder: &Path, name: &str, options: &[&str]) -> (Self, String) {
        let mut command = Command::new("nats-server");
        let mut server =
            Self::start(folder, name, command.args(["-a", "127.0.0.1", "-p", "-1"]).args(options));
        let address = server.after("Listening for client connections on ");
        (server, format!("nats://{address}"))
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into_owned()
    }

    /// The first whole line of the log that holds `text`.
    #[track_caller]
    pub fn until_logged(&mut self, text: &str) -> String {
        eventually(&format!("{text} in {}", self.log.display()), || {
            let (ended, log) = (self.child.try_wait().unwrap(), self.log());
            let line =
                log.split_inclusive('\n').find(|line| line.contains(text) && line.ends_with('\n'));
            assert!(line.is_some() || ended.is_none(), "it ended before {text}:\n{log}");
            line.map(str::to_owned)
        })
    }

    /// What follows `text` on its line of the log.
    pub fn after(&mut self, text: &str) -> String {
        self.until_logged(text).split_once(text).unwrap().1.trim().to_owned()
    }

    /// Where the service serves `what`: metrics or corrections.
    pub fn address(&mut self, what: &str) -> String {
        let line: Value =
            serde_json::from_str(&self.until_logged(&format!("serving {what}"))).unwrap();
        line["address"].as_str().unwrap().to_owned()
    }

    /// The status and the body of an HTTP answer.
    pub fn get(&mut self, path: &str) -> (u16, String) {
        let (mut socket, mut answer) =
            (TcpStream::connect(self.address("metrics")).unwrap(), String::new());
        socket.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).unwrap();
        socket.read_to_string(&mut answer).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    /// The sum of the series of a metric whose labels hold `labels`.
    pub fn metric(&mut self, name: &str, labels: &str) -> f64 {
        let is_wanted =
            |line: &&str| line.split(['{', ' ']).next() == Some(name) && line.contains(labels);
        let value = |line: &str| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap();
        self.get("/metrics").1.lines().filter(is_wanted).map(value).sum()
    }

    #[track_caller]
    pub fn until_metric(&mut self, name: &str, labels: &str, least: usize) {
        let what = format!("{name}{{{labels}}} to reach {least}; see {}", self.log.display());
        eventually(&what, || (self.metric(name, labels) >= least as f64).then_some(()));
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, name: &str) {
        stdout_of(Command::new("sh").arg("-c").arg(format!("kill -{name} {}", self.child.id())));
    }

    /// Waits for a successful end, and gives the log.
    #[track_caller]
    pub fn finish(mut self) -> String {
        let status = eventually("the end of a process", || self.child.try_wait().unwrap());
        assert!(status.success(), "{status}:\n{}", self.log());
        self.log()
    }

    /// Asks the process to stop, which must go well, and gives the log.
    #[track_caller]
    pub fn stop(self) -> String {
        self.signal("TERM");
        self.finish()
    }
}

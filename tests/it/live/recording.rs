//! What a service writes to disk: recordings that replay, old days that go, and a disk that fills.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::Command;

use gratdiff_rtcm::frame::{frames, wrap};
use gratdiff_testkit::{data, stdout_of};

use super::listener::Stations;
use super::process::Process;
use super::{day_config, eventually, scratch};
use crate::real_day::DAY;
use crate::replay::clocks_m;

const STATIONS: usize = 4;
const EPOCHS: usize = 30;
/// More than the log and the journal take.
const LIMIT_BYTES: usize = 1_000_000;

struct Run {
    stations: Stations,
    service: Process,
    epochs: usize,
}

impl Run {
    /// The real day's first stations, with an archive and recordings.
    fn start(data: &Path, folder: &Path) -> Self {
        let stations = Stations::serve(data);
        let waits = "model-wait-s = 60\nround-wait-s = 60";
        let config = day_config(data, &stations.url, &stations.names[..STATIONS], waits)
            + "[broadcast]\narchive = 'archive'\narchive-keep-days = 2\n[record]\nkeep-days = 2\n\
               [state]\ncheckpoints = false\n";
        fs::write(folder.join("gratdiff.toml"), config).unwrap();
        // With the signal ignored, a write beyond the limit on a file's size fails as on a full disk.
        let mut command = Command::new("sh");
        command.args(["-c", "trap '' XFSZ; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_gratdiff")]);
        command.args(["run", "--record", "raw", "--http", "127.0.0.1:0", "--log-format", "json"]);
        let service = Process::start(folder, "run", &mut command);
        stations.until_clients(STATIONS);
        Self { stations, service, epochs: 0 }
    }

    fn epoch(&mut self) {
        self.stations.send_epoch();
        self.epochs += 1;
        self.service.until_metric("gratdiff_broadcast_epochs_total", "", self.epochs);
    }

    fn until_logged(&mut self, words: &[&str]) {
        eventually(&format!("{words:?} in the log"), || {
            self.epoch();
            // A recovery takes seconds, which need not be filled with work.
            std::thread::sleep(std::time::Duration::from_millis(200));
            let has_all = |line: &str| words.iter().all(|word| line.contains(word));
            self.service.log().lines().any(has_all).then_some(())
        });
    }

    fn limit_files(&self, bytes: &str) {
        let (process, limit) = (self.service.id().to_string(), format!("--fsize={bytes}:"));
        stdout_of(Command::new("prlimit").args(["--pid", &process, &limit]));
    }
}

#[test]
fn replay_takes_the_recordings_as_they_are_and_old_days_are_removed() {
    let (data, folder) = (data!(""), &scratch("live-record"));
    let earlier = [
        ("archive/2016-01-02/clocks.clk", false),
        ("archive/2016-01-03/clocks.clk", true),
        ("raw/2016-01-02/GONE_2016-01-02_gratdiff-1.rtcm3", false),
        ("raw/2016-01-02/mine_2016-01-02.rtcm3", true),
    ];
    for path in earlier.map(|(name, _)| folder.join(name)) {
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, "")).unwrap();
    }
    let mut run = Run::start(&data, folder);
    (0..EPOCHS).for_each(|_| run.epoch());
    run.service.stop();
    assert_eq!(earlier.map(|(name, _)| (name, folder.join(name).exists())), earlier);

    let products = [data.join(DAY).join("input/products"), data.join("models")];
    let mut replay = crate::gratdiff();
    stdout_of(replay.current_dir(folder).args(["replay", "raw", "--out", "out"]).args(products));
    let [live, replayed] = ["archive/2016-01-05", "out"].map(|name| clocks_m(&folder.join(name)));
    assert!(
        live.len() > 200 && live.keys().eq(replayed.keys()),
        "{} {}",
        live.len(),
        replayed.len()
    );
    let largest_m =
        live.iter().map(|(key, live_m)| (live_m - replayed[key]).abs()).fold(0.0, f64::max);
    eprintln!("{} clocks differ by {largest_m:.5} m at most", live.len());
    assert!(largest_m < 0.001);
}

#[test]
fn a_full_disk_is_a_trouble_that_tears_no_frame_and_passes() {
    let (data, folder) = (data!(""), &scratch("live-full-disk"));
    let mut run = Run::start(&data, folder);
    (0..EPOCHS).for_each(|_| run.epoch());
    let recording = format!("raw/2016-01-05/{}_2016-01-05_gratdiff-1.rtcm3", run.stations.names[0]);
    let streams = ["corrections.rtcm3", "corrections.igs.rtcm3"];
    let mut files = vec![folder.join(recording)];
    files.extend(streams.map(|name| folder.join("archive/2016-01-05").join(name)));
    let whole_lengths = || {
        let length = |file| {
            let bytes = fs::read(file).unwrap();
            let framed: usize = frames(&bytes).map(|frame| frame.bytes().len()).sum();
            (framed == bytes.len()).then_some(framed)
        };
        eventually("whole frames only", || files.iter().map(length).collect::<Option<Vec<_>>>())
    };
    // Empty frames bring each file to where its next frame is cut short by the limit.
    run.service.until_metric("gratdiff_archive_epochs_total", "written", EPOCHS);
    for (file, length) in files.iter().zip(whole_lengths()) {
        let filler = wrap(&[]).unwrap().repeat((LIMIT_BYTES - length - 1) / 6);
        File::options().append(true).open(file).unwrap().write_all(&filler).unwrap();
    }
    run.limit_files(&LIMIT_BYTES.to_string());
    run.until_logged(&["archive_failing", "File too large"]);
    run.until_logged(&["recording_failing", "File too large"]);
    let when_full = whole_lengths();

    run.limit_files("unlimited");
    run.until_logged(&["archive_failing", "the trouble is over"]);
    run.until_logged(&["recording_failing", "the trouble is over"]);
    run.service.stop();
    assert!(whole_lengths().iter().zip(when_full).all(|(&now, then)| now > then));
    assert!(clocks_m(&folder.join("archive/2016-01-05")).len() > 200);
}

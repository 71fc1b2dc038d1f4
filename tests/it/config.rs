//! `gratdiff init`, `validate` and `passwd`.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Output};

use gratdiff::config::{Config, Source};
use gratdiff_ntrip::{Caster, CasterSettings, Mountpoint, StreamEntry};
use gratdiff_testkit::stdout_of;
use tokio_util::sync::CancellationToken;

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = crate::gratdiff();
    command.current_dir(folder).args(arguments.split(' '));
    command
}

fn refusal(folder: &Path, arguments: &str) -> String {
    let Output { status, stderr, .. } = command(folder, arguments).output().unwrap();
    assert!(!status.success(), "{arguments}");
    String::from_utf8(stderr).unwrap()
}

fn names(config: &Config) -> Vec<&str> {
    config.stations.iter().map(|station| station.name.as_str()).collect()
}

#[test]
fn a_spreadsheet_becomes_a_valid_file_without_its_passwords() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, file) = (folder.path(), folder.path().join("gratdiff.toml"));
    let list = b"Station;URL;Country\r\n\"\xc5re \"\"1\"\"\";ntrip://me:hunter2@localhost/ARE;SWE\r\nONSA;;\r\n;;\r\n";
    fs::write(folder.join("list.csv"), list).unwrap();
    assert!(
        refusal(folder, "init list.csv").contains("list.csv, line 3: the station has no address")
    );
    assert!(!file.exists());

    let advice = stdout_of(&mut command(folder, "init list.csv --caster localhost:2102"));
    assert!(advice.contains("GRATDIFF_CASTER_PASSWORD"), "{advice}");
    let (config, text) = (Config::load(&file).unwrap(), fs::read_to_string(&file).unwrap());
    assert_eq!(names(&config), ["Åre \"1\"", "ONSA"]);
    assert_eq!(
        config.stations[1].source,
        Source::Stream("ntrip://localhost:2102/ONSA".parse().unwrap())
    );
    assert!(!text.contains("hunter2"));

    assert!(stdout_of(&mut command(folder, "validate")).contains("2 stations"));
    assert!(refusal(folder, "validate --strict").contains("GRATDIFF_CASTER_PASSWORD is not set"));
    assert!(refusal(folder, "init list.csv --caster localhost").contains("exists already"));
    assert_eq!(fs::read_to_string(&file).unwrap(), text);
    assert!(refusal(folder, "agent").contains("meet over NATS"));
    assert!(refusal(folder, "run --station KIRU").contains("has no station KIRU"));

    fs::write(folder.join("password"), "hunter2\n").unwrap();
    let user = stdout_of(
        command(folder, "passwd rover").stdin(File::open(folder.join("password")).unwrap()),
    );
    fs::write(&file, text + &user).unwrap();
    assert_eq!(Config::load(&file).unwrap().caster_settings().unwrap().accounts.len(), 1);
    assert!(!user.contains("hunter2"));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_sourcetable_gives_its_stations_and_its_ephemeris_stream() {
    let stream = |(name, format, details): (&str, &str, &str)| {
        let (format, format_details) = (format.into(), details.into());
        Mountpoint::new(StreamEntry {
            format,
            format_details,
            carrier: 2,
            latitude_deg: if name.starts_with("ONSA") { 57.4 } else { 0.0 },
            ..StreamEntry::named(name)
        })
    };
    let streams = [
        ("ONSA00SWE0", "RTCM 3.3", "1006(10),1019,1077(1)"),
        ("WTZR00DEU0", "RTCM3", ""),
        ("OLD0", "RTCM 2.3", "18(1)"),
        ("SSRA00IGS0", "RTCM 3.1", "1060(5)"),
        ("BCEP00BKG0", "RTCM 3.3", "1019(5),1020(5)"),
    ];
    let caster =
        Caster::bind(([127, 0, 0, 1], 0).into(), &streams.map(stream), CasterSettings::default())
            .unwrap();
    let (folder, address) = (tempfile::tempdir().unwrap(), caster.address());
    tokio::spawn(caster.run(CancellationToken::new()));
    stdout_of(&mut command(folder.path(), &format!("init --caster {address}")));
    let config = Config::load(&folder.path().join("gratdiff.toml")).unwrap();
    assert_eq!(names(&config), ["ONSA00SWE0", "WTZR00DEU0"]);
    let polar_m = config.stations[0].rough_position_m().unwrap().z;
    assert!((polar_m - 5_349_787.0).abs() < 1e3 && config.stations[1].near_deg.is_none());
    assert_eq!(config.products.ephemeris_stream.unwrap().url.mountpoint, "BCEP00BKG0");
}

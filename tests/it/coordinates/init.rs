//! What `init` makes of a list's coordinates.

use std::fs;
use std::path::Path;

use gratdiff::config::Config;
use gratdiff_testkit::data;
use tempfile::tempdir;

use super::output_of;

fn init(list: &Path, options: &str) -> (Config, String) {
    let (folder, mut command) = (tempdir().unwrap(), crate::gratdiff());
    command.current_dir(&folder).args(["init", "--caster", "127.0.0.1:1"]).arg(list);
    command.args(options.split_whitespace());
    let (_, log) = output_of(command, true);
    (Config::load(&folder.path().join("gratdiff.toml")).unwrap(), log)
}

#[test]
fn the_igs_list_gives_radomes_and_leaves_positions_to_sinex() {
    let (config, log) = init(&data!("formats/products/stations/IGSNetwork.csv"), "");
    assert!(log.contains("512 stations are rounded or from site logs"), "{log}");
    assert!(config.stations.iter().all(|one| one.position_m.is_none() && one.near_deg.is_some()));
    // The list has stray commas in some receivers' cells.
    assert!(log.contains("line 7: 38 rows") && config.stations[5].antenna.is_none(), "{log}");
    let koug = config.stations.iter().find(|one| one.name.as_str() == "KOUG00GUF").unwrap();
    let settings = config.model_settings(koug);
    assert_eq!(settings.antenna, Some(("LEIAR25.R3".into(), "LEIT".into())));
    assert_eq!((settings.datum, settings.eccentricity_m), (None, None));
}

#[test]
fn each_row_keeps_its_frame_and_a_guessed_code_page_is_shown() {
    let folder = tempdir().unwrap();
    let list = folder.path().join("list.csv");
    let rows = b"Nasze stacje\r\nname;mount;x;y;z;frame;epoch;vx;vy;vz\r\n\
        \xa3\xf3d\x9f;A;3924687,702;301132,766;5001910,775;;;;;\r\n\
        B;B;3924687,364;301133,069;5001911,032;ITRF2014;2010,0;-0,0137;0,0164;0,0098\r\n\
        C;C;3924688;301133;5001911;;;;;\r\nD;D;;;;;;;;\r\n";
    fs::write(&list, rows).unwrap();
    let (config, log) = init(&list, "--frame ETRF2000");
    assert!(log.contains("line 3: this is not UTF-8"), "{log}");
    let settings: Vec<_> = config.stations.iter().map(|one| config.model_settings(one)).collect();
    let [national_m, global_m] = [&settings[0], &settings[1]].map(|one| {
        one.datum.unwrap().to_orbit_frame_m(one.position_m.unwrap(), "2021-01-01".parse().unwrap())
    });
    assert!((national_m - global_m).norm() < 0.02, "{national_m} {global_m}");
    assert_eq!((settings[2].position_m, settings[2].datum), (None, None));
    assert_eq!((settings[3].position_m, settings[3].datum), (None, settings[0].datum));
    assert!(init(&list, "").1.contains("if they are national coordinates, give --frame"));
}

#[test]
fn an_assumed_frame_or_epoch_is_said_and_a_rounded_row_keeps_its_height() {
    let folder = tempdir().unwrap();
    let list = folder.path().join("list.csv");
    let rows = "name,x,y,z,antenna height\nA,3924687.702,301132.766,5001910.775,\n\
        B,3924688,301133,5001911,1.25\n";
    fs::write(&list, rows).unwrap();
    let (config, log) = init(&list, "--epoch 2010 --plate EURA");
    assert!(log.contains("if they are national") && !log.contains("have no epoch"), "{log}");
    assert_eq!(config.stations[1].eccentricity_m, Some([0.0, 0.0, 1.25]));
    let (_, log) = init(&list, "--frame ITRF2014");
    assert!(log.contains("have no epoch") && !log.contains("if they are national"), "{log}");
}

//! The configuration file, and the station lists from which `gratdiff init` writes one.

use gratdiff::config::{Config, station_list};

use crate::samples::on_disk;

/// Reads the file as each of the two. Nothing that it names is opened.
pub fn run(data: &[u8]) -> bool {
    let file = on_disk(data);
    let config = Config::load(file.path()).map(|mut config| {
        config.network.schedule = None;
        let roster = config.roster().expect("a file that passes the checks has a roster");
        for station in &config.stations {
            let settings = config.agent_settings(station.name.clone(), roster.clone());
            assert!(roster.place(&station.name).is_some() && !settings.round_wait.is_zero());
            assert!(config.model_settings(station).elevation_mask_rad.is_finite());
        }
        config.broadcaster_settings(&roster);
        config.ssr_settings();
    });
    let list = station_list::parse(file.path(), &String::from_utf8_lossy(data)).map(|list| {
        let positions_m = list.stations.iter().filter_map(|station| station.position_m);
        assert!(positions_m.map(|position_m| position_m.norm()).all(|radius_m| radius_m > 6e6));
    });
    config.is_ok() || list.is_ok()
}

const CONFIGURATION: &str = r#"version = 1
[network]
name = "north"
interval-s = 5
systems = "GRE"
rule = "scalar"
round-wait-s = 0.5
[nats]
servers = ["tls://127.0.0.1:4222"]
user = "{name}"
password = { file = "{name}.password" }
[products]
paths = ["products"]
orbit-url = "http://127.0.0.1/{week}/igu{week}{dow}_{hh}.sp3"
[broadcast]
quorum = 0.6
[caster]
listen = "127.0.0.1:2101"
[playback]
date = 2016-01-05
[login.a]
user = "me"
password = { env = "PASSWORD" }
[[upload]]
url = "ntrip://127.0.0.1:2101/SSR"
login = "a"
[[station]]
name = "ONSA"
source = "ntrips://127.0.0.1:443/ONSA00SWE0"
position-m = [3370658.5, 711877.1, 5349786.9]
antenna = "AOAD/M_B OSOD"
[[station]]
name = "Ny Å"
source = "file:nya.rtcm3"
near-deg = [78.9, 11.9]
eccentricity-m = [0, 0, 0.1]
"#;

/// A configuration with most kinds of key, and lists as people save them.
pub fn seeds() -> Vec<Vec<u8>> {
    let seeds = [
        CONFIGURATION,
        "ONSA ntrip://127.0.0.1:2101/ONSA0\n# spare\nWTZR tcp://127.0.0.1:5000\n",
        "Name;Mountpoint;X;Y;Z;Notes\nONSA;ONSA0;3370658,5;711877,1;5349786,9;\"a;b\"\n",
        "station,url,antenna\nWTZR,file:w.rtcm3,LEIAR25.R3 LEIT\n",
    ];
    seeds.map(Vec::from).into()
}

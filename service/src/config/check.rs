//! What a configuration must satisfy beyond its syntax, on whichever host it is read.

use std::collections::HashSet;
use std::fmt::Display;
use std::ops::RangeInclusive;

use gratdiff_ntrip::{Account, Protocol};
use gratdiff_wire::round::MAX_AGENTS;

use super::{Config, Source, Station};

/// Something wrong with the value at a key. A number in the key is a place in a list.
pub(super) struct Problem {
    pub key: Vec<String>,
    pub cause: String,
}

impl Problem {
    pub fn new(key: &[&str], cause: impl Display) -> Self {
        Self { key: key.iter().map(|&step| step.into()).collect(), cause: format!("{cause:#}") }
    }
}

struct Checker<'a> {
    config: &'a Config,
    found: Vec<Problem>,
}

pub(super) fn problems(config: &Config) -> Vec<Problem> {
    let mut checker = Checker { config, found: Vec::new() };
    checker.network();
    checker.nats();
    checker.products();
    checker.broadcast();
    checker.mountpoints();
    checker.caster();
    checker.virtual_base();
    checker.compact_ssr();
    checker.proxy_and_retention();
    checker.stations();
    checker.found
}

impl Checker<'_> {
    fn require(&mut self, holds: bool, key: &[&str], cause: impl Display) {
        self.found.extend((!holds).then(|| Problem::new(key, cause)));
    }

    fn within(
        &mut self,
        key: [&str; 2],
        value: impl Into<Option<f64>>,
        range: RangeInclusive<f64>,
    ) {
        let cause = format!("{} must be from {} to {}", key[1], range.start(), range.end());
        self.require(value.into().is_none_or(|value| range.contains(&value)), &key, cause);
    }

    fn login(&mut self, key: &[&str], login: Option<&String>) {
        let known: Vec<&str> = self.config.logins.keys().map(String::as_str).collect();
        let cause = format!("no [login.NAME] table has this name; the file has {known:?}");
        self.require(login.is_none_or(|name| known.contains(&name.as_str())), key, cause);
    }

    fn network(&mut self) {
        let Config { network, playback, state, .. } = self.config;
        let named = (1..=64).contains(&network.name.len());
        self.require(named, &["network", "name"], "the network's name has 1 to 64 bytes");
        let interval_s = network.interval_s;
        let usual = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0].contains(&interval_s);
        let cause = "interval-s must be one of SSR's update intervals: 1, 2, 5, 10, 15, 30 or 60";
        self.require(usual, &["network", "interval-s"], cause);
        self.within(["network", "elevation-mask-deg"], network.elevation_mask_deg, 3.0..=45.0);
        self.within(
            ["network", "scalar-rounds"],
            network.scalar_rounds.map(|n| n as f64),
            1.0..=1e5,
        );
        self.within(["network", "max-latency-s"], network.max_latency_s, 0.1..=30.0);
        self.require(
            network.max_latency_s.zip(network.model_wait_s).is_none(),
            &["network", "max-latency-s"],
            "max-latency-s limits a learned wait, and model-wait-s fixes the wait: give only one",
        );
        self.within(["network", "model-wait-s"], network.model_wait_s, 0.01..=60.0);
        self.within(["network", "round-wait-s"], network.round_wait_s, 0.01..=60.0);
        self.within(["playback", "speed"], playback.as_ref().and_then(|p| p.speed), 0.01..=1e5);
        self.within(["state", "checkpoint-interval-s"], state.checkpoint_interval_s, 0.1..=3600.0);
    }

    fn nats(&mut self) {
        let nats = &self.config.nats;
        let ways = [&nats.password, &nats.token, &nats.nkey, &nats.credentials];
        let cause = "give only one of password, token, nkey and credentials";
        self.require(ways.into_iter().flatten().count() <= 1, &["nats"], cause);
        let paired = nats.user.is_some() == nats.password.is_some();
        self.require(paired, &["nats", "user"], "user and password go together");
        let paired = nats.certificate_file.is_some() == nats.key_file.is_some();
        self.require(paired, &["nats", "key-file"], "certificate-file and key-file go together");
    }

    fn products(&mut self) {
        let products = &self.config.products;
        for (key, value, range) in [
            ("watch-interval-s", products.watch_interval_s, 0.1..=3600.0),
            ("orbit-issue-interval-s", products.orbit_issue_interval_s, 3600.0..=86_400.0),
            ("orbit-poll-interval-s", products.orbit_poll_interval_s, 1.0..=86_400.0),
            ("handover-delay-s", products.handover_delay_s, 0.0..=86_400.0),
            ("handover-fade-s", products.handover_fade_s, 1.0..=21_600.0),
        ] {
            self.within(["products", key], value, range);
        }
        for (key, mirrors) in [
            ("orbit-mirrors", &products.orbit_mirrors),
            ("antenna-mirrors", &products.antenna_mirrors),
            ("coordinate-mirrors", &products.coordinate_mirrors),
        ] {
            for (index, mirror) in mirrors.iter().enumerate() {
                let place = ["products", key, &index.to_string()];
                self.login(&place, mirror.login.as_ref());
                let undated = mirror.url.names_the_day().err().filter(|_| key == "orbit-mirrors");
                self.found.extend(undated.map(|cause| Problem::new(&place, cause)));
            }
        }
        let login = products.ephemeris_stream.as_ref().and_then(|stream| stream.login.as_ref());
        self.login(&["products", "ephemeris-stream", "login"], login);
    }

    fn broadcast(&mut self) {
        let Config { broadcast, uploads, logins, .. } = self.config;
        self.within(["broadcast", "min-agents"], broadcast.min_agents as f64, 1.0..=100.0);
        self.within(["broadcast", "quorum"], broadcast.quorum, 0.0..=1.0);
        self.within(["broadcast", "wait-s"], broadcast.wait_s, 0.01..=60.0);
        self.within(["broadcast", "solution-id"], f64::from(broadcast.solution_id), 0.0..=15.0);
        for (index, upload) in uploads.iter().enumerate() {
            let index = &index.to_string();
            self.login(&["upload", index, "login"], upload.login.as_ref());
        }
        for (name, login) in logins {
            let known = matches!(login.ntrip_version, None | Some(1 | 2));
            self.require(known, &["login", name, "ntrip-version"], "ntrip-version is 1 or 2");
            let complete = login.user.is_empty() || login.password.is_some();
            self.require(complete, &["login", name, "user"], "the user has no password");
        }
    }

    fn mountpoints(&mut self) {
        for (index, cause) in self.config.misnamed_mountpoints() {
            self.found.push(Problem::new(&["mountpoint", &index.to_string(), "name"], cause));
        }
        for (index, mountpoint) in self.config.mountpoints.iter().enumerate() {
            for (place, upload) in mountpoint.uploads.iter().enumerate() {
                let key = ["mountpoint", &index.to_string(), "upload", &place.to_string(), "login"];
                self.login(&key, upload.login.as_ref());
            }
        }
    }

    fn caster(&mut self) {
        let caster = &self.config.caster;
        let paired = caster.certificate_file.is_some() == caster.key_file.is_some();
        self.require(paired, &["caster", "key-file"], "certificate-file and key-file go together");
        for (key, value, range) in [
            ("max-connections", caster.max_connections, 1.0..=1e6),
            ("max-connections-per-address", caster.max_connections_per_address, 1.0..=1e6),
            ("max-request-bytes", caster.max_request_bytes, 256.0..=65_536.0),
        ] {
            self.within(["caster", key], value as f64, range);
        }
        let mut names = HashSet::new();
        for (index, user) in caster.users.iter().enumerate() {
            let key =
                |last| ["caster".into(), "user".into(), index.to_string(), String::from(last)];
            let mut report = |last, cause: &str| {
                self.found.push(Problem { key: key(last).into(), cause: cause.into() });
            };
            if user.name.is_empty() || user.name.contains(':') || !names.insert(&user.name) {
                report("name", "each user needs a name of their own, without a colon");
            }
            if Account::new(&user.name, &user.password_hash).is_err() {
                report("password-hash", "this is not a hash that `gratdiff passwd` made");
            }
            let rights = caster.rights.get(&user.name).cloned().unwrap_or_default();
            let known = self.config.mountpoint_names();
            if !rights.mountpoints.iter().flatten().all(|name| known.contains(&name.as_str())) {
                report("mountpoints", &format!("the mountpoints are {}", known.join(", ")));
            }
            if rights.max_connections == Some(0) {
                report(
                    "max-connections",
                    "max-connections is 1 or more; leave it out for no limit",
                );
            }
        }
        let country = &caster.operator.country;
        let is_code = country.len() == 3 && country.bytes().all(|byte| byte.is_ascii_uppercase());
        let cause = "country is an ISO 3166 code of three capitals, such as NLD";
        self.require(is_code || country.is_empty(), &["caster", "operator", "country"], cause);
    }

    fn virtual_base(&mut self) {
        let section = &self.config.virtual_base;
        self.within(["virtual-base", "max-distance-km"], section.max_distance_km, 1.0..=300.0);
        self.within(["virtual-base", "move-km"], section.move_km, 0.1..=100.0);
        self.within(["virtual-base", "gga-wait-s"], section.gga_wait_s, 0.1..=600.0);
        let problem = |cause| Problem::new(&["virtual-base", "frame"], cause);
        self.found.extend(section.datum().err().map(problem));
    }

    fn compact_ssr(&mut self) {
        let (section, table) = (&self.config.compact_ssr, "compact-ssr");
        let is_stated = super::CompactSsrSection::UPDATES_S.contains(&section.update_s);
        self.require(is_stated, &[table, "update-s"], "update-s is 1, 2, 5, 10, 15 or 30");
        if let Some(km) = section.spacing_km {
            self.within(
                [table, "spacing-km"],
                km,
                gratdiff_broadcaster::compact::Layout::SPACINGS_KM,
            );
            let cause = "a given grid has its own spacing: leave out grid or spacing-km";
            self.require(section.grid.is_none(), &[table, "spacing-km"], cause);
        }
        for (place, upload) in section.uploads.iter().enumerate() {
            self.login(&[table, "upload", &place.to_string(), "login"], upload.login.as_ref());
            let cause =
                "there is nothing to upload unless [compact-ssr] and [virtual-base] are enabled";
            self.require(
                self.config.has_compact_ssr(),
                &[table, "upload", &place.to_string()],
                cause,
            );
        }
    }

    fn proxy_and_retention(&mut self) {
        let Config { proxy, record, broadcast, .. } = self.config;
        self.login(&["proxy", "login"], proxy.login.as_ref());
        let paired = proxy.login.is_none() || proxy.url.is_some();
        self.require(paired, &["proxy", "login"], "the proxy's login needs its url");
        for (key, days) in [
            (["record", "keep-days"], record.keep_days),
            (["broadcast", "archive-keep-days"], broadcast.archive_keep_days),
        ] {
            self.within(key, days.map(f64::from), 1.0..=36_500.0);
        }
    }

    fn stations(&mut self) {
        let Config { stations, monitors, .. } = self.config;
        let cause = format!("a network has 1 to {MAX_AGENTS} [[station]] tables");
        self.require((1..=MAX_AGENTS).contains(&stations.len()), &["station"], cause);
        let mut names = HashSet::new();
        for (table, list) in [("station", stations), ("monitor", monitors)] {
            for (index, station) in list.iter().enumerate() {
                let (index, name) = (&index.to_string(), &station.name);
                let is_new = names.insert(name.as_str().to_uppercase());
                self.require(
                    is_new,
                    &[table, index, "name"],
                    format_args!("{name} is listed twice"),
                );
                self.station(table, index, station);
            }
        }
    }

    fn station(&mut self, table: &str, index: &str, station: &Station) {
        for (key, source, login) in [
            ("login", Some(&station.source), &station.login),
            ("second-login", station.second_source.as_ref(), &station.second_login),
        ] {
            self.login(&[table, index, key], login.as_ref());
            let is_ntrip =
                matches!(source, Some(Source::Stream(url)) if url.protocol != Protocol::Tcp);
            let cause = "only an NTRIP source takes a login";
            self.require(is_ntrip || login.is_none(), &[table, index, key], cause);
        }
        let is_sound = (station.second_source.as_ref())
            .is_none_or(|second| *second != station.source && station.streams().count() == 2);
        let cause = "a station's two sources are different streams, and neither is a file";
        self.require(is_sound, &[table, index, "second-source"], cause);
        let is_placed = station.gga != Some(true) || station.rough_position_m().is_some();
        self.require(is_placed, &[table, index, "gga"], "gga needs position-m or near-deg");
        let dated = self.config.playback.is_some() || !matches!(station.source, Source::File(_));
        let cause = "RTCM carries no date: add [playback] with the recording's date";
        self.require(dated, &[table, index, "source"], cause);
        let near = station.eccentricity_m.iter().flatten().all(|offset_m| offset_m.abs() < 100.0);
        let cause = "eccentricity-m is east, north and up, each under 100 m";
        self.require(near, &[table, index, "eccentricity-m"], cause);
        let problem = |cause| Problem::new(&[table, index, "frame"], cause);
        self.found.extend(station.datum().err().map(problem));
    }
}

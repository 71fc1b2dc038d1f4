//! What a sound configuration needs and this host lacks. Another host may well have it.

use gratdiff_gnss::file::FileKind;
use gratdiff_ingest::inputs::discover;

use super::check::Problem;
use super::{Config, Source};

pub(super) fn shortcomings(config: &Config) -> Vec<Problem> {
    let mut found = products(config);
    let mut note = |key: &[&str], outcome: anyhow::Result<()>| {
        found.extend(outcome.err().map(|cause| Problem::new(key, cause)));
    };
    note(&["network", "schedule"], config.roster().map(drop));
    note(&["compact-ssr", "grid"], config.compact_ssr.given_layout().map(drop));
    note(&["caster", "certificate-file"], config.caster_settings().map(drop));
    for (name, login) in &config.logins {
        let password = login.password.as_ref().map(super::Secret::reveal).transpose();
        note(&["login", name, "password"], password.map(drop));
        let roots = login.ca_file.as_deref().map(gratdiff_ntrip::TlsRoots::from_file).transpose();
        note(&["login", name, "ca-file"], roots.map(drop).map_err(Into::into));
    }
    // A host holds the credentials of its own stations only, so one that works is enough.
    let logins = || config.stations.iter().map(|station| config.nats_settings(&station.name));
    if !logins().any(|outcome| outcome.is_ok()) {
        note(&["nats"], logins().next().transpose().map(drop));
    }
    for (table, list) in [("station", &config.stations), ("monitor", &config.monitors)] {
        for (index, station) in list.iter().enumerate() {
            if let Source::File(path) = &station.source {
                let opened = gratdiff_gnss::file::open_bytes(path).map(drop);
                note(&[table, &index.to_string(), "source"], opened.map_err(Into::into));
            }
        }
    }
    found
}

fn products(config: &Config) -> Vec<Problem> {
    let (sources, mut found, mut kinds) = (&config.products, Vec::new(), Vec::new());
    for (index, path) in sources.paths.iter().enumerate() {
        match discover(std::slice::from_ref(path)) {
            Ok(inputs) => kinds.extend(inputs.product_files.into_iter().map(|(kind, _)| kind)),
            Err(cause) => {
                found.push(Problem::new(&["products", "paths", &index.to_string()], cause))
            }
        }
    }
    for (key, mirrors) in [
        ("orbit-mirrors", &sources.orbit_mirrors),
        ("antenna-mirrors", &sources.antenna_mirrors),
        ("coordinate-mirrors", &sources.coordinate_mirrors),
    ] {
        let exposed = mirrors
            .iter()
            .enumerate()
            .filter(|(_, mirror)| mirror.login.is_some() && mirror.url.is_plain());
        let cause = "over http:// anyone on the way can read this login: use https://";
        found.extend(
            exposed.map(|(index, _)| Problem::new(&["products", key, &index.to_string()], cause)),
        );
    }
    let streams_ephemerides =
        sources.ephemerides_from_stations || sources.ephemeris_stream.is_some();
    let all_placed =
        config.stations.iter().all(|one| one.position_m.is_some() || one.frame.is_some());
    for (kind, otherwise, cause) in [
        (
            FileKind::Antex,
            !sources.antenna_mirrors.is_empty(),
            "no ANTEX file: antennas are not calibrated",
        ),
        (
            FileKind::Sp3,
            !sources.orbit_sources().is_empty(),
            "no SP3 file or orbit-mirrors: broadcast orbits are used",
        ),
        (
            FileKind::Sinex,
            all_placed || !sources.coordinate_mirrors.is_empty(),
            "no SINEX file: stations without position-m must estimate theirs",
        ),
        (
            FileKind::Navigation,
            streams_ephemerides,
            "no source of ephemerides: there is nothing to correct",
        ),
    ] {
        if !otherwise && !kinds.contains(&kind) {
            found.push(Problem::new(&["products", "paths"], cause));
        }
    }
    found
}

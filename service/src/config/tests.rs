use std::path::Path;

use super::load::Document;
use super::*;

const STATION: &str = "[[station]]\nname = \"ONSA\"\nsource = \"tcp://localhost:1\"\n";

fn parse(text: &str) -> Result<Config, String> {
    let document = Document { path: Path::new("etc/net.toml"), text: text.into() };
    document.parse().map_err(|error| error.to_string())
}

fn with(tables: &str) -> Result<Config, String> {
    parse(&format!("version = 1\n{tables}\n{STATION}"))
}

#[test]
fn listeners_default_to_loopback_and_paths_count_from_the_file() {
    let config = with("[nats]\ntoken = { file = \"keys/{name}\" }").unwrap();
    let Http { listen, ingest_listen, agent_listen } = config.http;
    for address in [listen, ingest_listen, agent_listen, config.caster.listen] {
        assert!(address.ip().is_loopback());
    }
    assert_eq!(config.state.dir, Path::new("etc/state"));
    assert_eq!(config.nats.token.unwrap().of("A"), Secret::File("etc/keys/A".into()));
}

#[test]
fn a_refusal_has_its_line_and_cause() {
    for (tables, refusal) in [
        ("[network]\ninterval_s = 5", "line 3: unknown key `interval_s`, expected one of `name`"),
        ("[network]\n\ninterval-s = nan", "line 4: interval-s must be"),
        (
            "[network]\nmax-latency-s = 8\nmodel-wait-s = 2",
            "line 3: max-latency-s limits a learned",
        ),
        ("[network]\nround-wait-s = -1", "line 3: round-wait-s must be from 0.01 to 60"),
        ("[network]\nsystems = \"GX\"", "line 3: \"GX\" is not a set"),
        ("[http]\nlisten = \"everywhere\"", "line 3: write ADDRESS:PORT"),
        ("[products]\norbit-url = \"https://a/{day}\"", "line 3: the placeholders are"),
        ("[[station]]\nname = \"onsa\"\nsource = \"tcp://a:1\"", "line 6: ONSA is listed twice"),
        ("[[station]]\nname = \"A\"\nsource = \"file:a.rtcm3\"", "line 4: RTCM carries no date"),
        ("[[station]]\nname = \"A\"", "line 2: missing key `source`"),
        (
            "[[monitor]]\nname = \"A\"\nsource = \"tcp://a:1\"\nposition-m = [57, 12, 40]",
            "line 5: the position",
        ),
        (
            "[[station]]\nname = \"A\"\nsource = \"tcp://a:1\"\nnear-deg = [139, 35]",
            "line 5: give a latitude",
        ),
        ("[proxy]\nurl = \"socks5://a:1\"", "line 3: a proxy's address is http://"),
        ("[record]\nkeep-days = 0", "line 3: keep-days must be from 1"),
        ("[caster.operator]\ncountry = \"NL\"", "line 3: country is an ISO 3166 code"),
        (
            "[[caster.user]]\nname = \"a\"\npassword-hash = \"\"\nmountpoints = [\"SSR\"]",
            "line 5: the mountpoints are SSRA00GRD0",
        ),
        ("[[station]]\nname = \"A\"\nsource = \"tcp://a:1\"\ngga = true", "line 5: gga needs"),
        (
            "[[station]]\nname = \"A\"\nsource = \"tcp://a:1\"\nsecond-source = \"file:a\"",
            "line 5: a station's two sources",
        ),
        ("[nats]\nuser = \"me\"", "line 3: user and password go together"),
    ] {
        let found = with(tables).unwrap_err();
        assert!(found.starts_with("etc/net.toml, ") && found.contains(refusal), "{found}");
    }
    assert!(parse("version = 2\n[new]").unwrap_err().contains("line 1: this release reads"));
    assert!(parse("version = 1").unwrap_err().contains("[[station]]"));
    let both = with("[broadcast]\nquorum = 2\nsolution-id = 16").unwrap_err();
    assert_eq!(both.lines().count(), 2, "{both}");
}

#[test]
fn a_mountpoint_needs_a_name_that_is_free_and_misleads_no_client() {
    let own = |name: &str, point: &str, rest: &str| {
        let keys = format!("name = '{name}'\nformat = 'igs-ssr'\nreference-point = '{point}'\n");
        with(&format!("[[mountpoint]]\n{keys}{rest}"))
    };
    let user = format!(
        "[[caster.user]]\nname = 'a'\npassword-hash = '{}'\nmountpoints = ['OWN', 'SSRC00GRD1']",
        gratdiff_ntrip::hash_password("a")
    );
    assert_eq!(own("OWN", "center-of-mass", &user).unwrap().ssr_mountpoints().len(), 5);
    let upload = "[[mountpoint.upload]]\nurl = 'ntrip://a/B'\nlogin = 'b'";
    for (name, point, rest, refusal) in [
        ("ssrc00grd0", "centre-of-mass", "", "line 3: there is a mountpoint ssrc00grd0 already"),
        ("VIRTUAL", "centre-of-mass", "", "line 3: there is a mountpoint VIRTUAL already"),
        ("a;b", "centre-of-mass", "", "line 3: a mountpoint's name"),
        ("", "centre-of-mass", "", "line 3: a mountpoint's name"),
        ("SSRA01", "centre-of-mass", "", "line 3: clients take SSRA for a phase centre"),
        ("SSRC01", "first-frequency", "", "line 3: clients take SSRC for the centre of mass"),
        ("OWN", "apc", "", "`ionosphere-free`, `first-frequency`"),
        ("OWN", "ionosphere-free", upload, "line 8: no [login.NAME] table"),
    ] {
        let found = own(name, point, rest).unwrap_err();
        assert!(found.contains(refusal), "{found}");
    }
}

#[test]
fn a_frame_reaches_the_modeller_with_its_epoch_and_velocity() {
    let datum = |keys: &str| {
        let config = parse(&format!("version = 1\n{STATION}{keys}"))?;
        Ok::<_, String>(config.model_settings(&config.stations[0]).datum)
    };
    assert_eq!(datum(""), Ok(None));
    let (now, at_m) = ("2026-01-01".parse().unwrap(), gratdiff_gnss::Vec3::x() * 6_378e3);
    for epoch in ["2016", "2016.0", "2016-01-01", "\"2016-01-01\""] {
        let keys = format!("frame = \"ITRF2020\"\nepoch = {epoch}\nvelocity-m-yr = [0, 0.02, 0]");
        let moved_m = datum(&keys).unwrap().unwrap().to_orbit_frame_m(at_m, now) - at_m;
        assert!((moved_m.y - 0.2).abs() < 1e-4, "{epoch}");
    }
    for (keys, refusal) in [
        ("frame = \"ETRS89\"", "line 5: \"ETRS89\" has several realisations"),
        ("frame = \"ITRF2014\"\nplate = \"EURA\"", "line 5: a velocity or a plate needs the epoch"),
        ("frame = \"GDA2020\"\nvelocity-m-yr = [nan, 0, 0]", "line 5: no ground moves that fast"),
        ("frame = \"ITRF2014\"\nepoch = 21", "line 6: \"21\" is not an epoch"),
        ("epoch = 2010", "line 2: epoch, velocity-m-yr and plate need a frame"),
    ] {
        let found = datum(keys).unwrap_err();
        assert!(found.contains(refusal), "{found}");
    }
}

#[test]
fn stations_meet_their_neighbours_first_in_whatever_order_they_are_listed() {
    let roster = |numbers: &mut dyn Iterator<Item = i32>| {
        let table = |number: i32| {
            let near = [60 - 30 * (number % 5), number / 5];
            format!(
                "[[station]]\nname = \"S{number:02}\"\nsource = \"tcp://a:1\"\nnear-deg = {near:?}\n"
            )
        };
        let text = format!("version = 1\n{}", numbers.map(table).collect::<String>());
        parse(&text).unwrap().roster().unwrap().stations().to_vec()
    };
    let stations = roster(&mut (0..25));
    assert_eq!(stations, roster(&mut (0..25).rev()));
    let region = |name: &gratdiff_gnss::StationName| name.as_str()[1..].parse::<i32>().unwrap() % 5;
    assert!(
        stations.chunks(5).all(|group| group.iter().all(|one| region(one) == region(&group[0])))
    );
}

#[test]
fn a_mirrors_login_without_tls_is_warned_of() {
    for (mirror, is_exposed) in [
        ("{ url = 'http://a/b', login = 'a' }", true),
        ("{ url = 'https://a/b', login = 'a' }", false),
        ("'http://a/b'", false),
    ] {
        let config = with(&format!("[products]\nantenna-mirrors = [{mirror}]\n[login.a]")).unwrap();
        let mut found = super::host::shortcomings(&config).into_iter();
        assert_eq!(found.any(|one| one.cause.contains("use https://")), is_exposed, "{mirror}");
    }
}

#[test]
fn no_refusal_quotes_a_password() {
    for tables in [
        "[login.a]\npassword = \"hunter2\"",
        "[login.a]\npassword = hunter2",
        "[proxy]\nurl = \"http://me:hunter2@host\"",
        "[login]\na = \"me:hunter2\"",
        "[nats]\nservers = [\"nats://me:hunter2@host\"]",
        "[nats]\nservers = \"nats://me:hunter2@host\"",
        "[products]\norbit-url = \"https://me:hunter2@host/{doy}\"",
        "[[caster.user]]\nname = \"me\"\npassword-hash = \"hunter2\"",
        "[[upload]]\nurl = \"ntrip://me:hunter2@host/A\"",
        "[[upload]]\nurl = \"ntrip://host/A\"\nlogin = \"me:hunter2\"",
        "[[station]]\nname = \"A\"\nsource = \"me:hunter2@host/A\"",
    ] {
        let found = with(tables).unwrap_err();
        assert!(found.contains(", line ") && !found.contains("hunter2"), "{found}");
    }
}

#[test]
fn the_file_reads_alike_however_an_editor_saved_it() {
    let clean =
        format!("version = 1\n[playback]\ndate = 2016-01-05\n{}", STATION.replace("ONSA", "Åre"));
    let windows = clean.replace('\n', "  \r\n");
    let folder = tempfile::tempdir().unwrap();
    let load = |bytes: Vec<u8>| {
        std::fs::write(folder.path().join("a.toml"), bytes).unwrap();
        Config::load(&folder.path().join("a.toml")).unwrap()
    };
    let expected = load(clean.into());
    assert_eq!(load(format!("\u{feff}{windows}").into()), expected);
    assert_eq!(load(windows.chars().map(|letter| letter as u8).collect()), expected);
    let utf16 = format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(load(utf16), expected);
}

#[test]
fn an_orbit_address_has_the_names_of_the_igs() {
    let pattern = "https://a/{week}/igu{week}{dow}_{hh}/IGS0OPSULT_{yyyy}{doy}{hh}00/{yy}{mm}{dd}";
    let url =
        UrlPattern::try_from(pattern.to_owned()).unwrap().at("2016-01-05T06:00".parse().unwrap());
    assert_eq!(url, "https://a/1878/igu18782_06/IGS0OPSULT_20160050600/160105");
}

//! `VIRTUAL` and `NEAREST` on a simulated region of real processes. One run serves all checks.

mod compact;
mod network;
mod operator;

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use gratdiff_gnss::frame::{Datum, Frame};
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::observation::{Epoch, SatObservation};
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Vec3};
use gratdiff_rtcm::{Decoded, StreamDecoder};
use gratdiff_testkit::stdout_of;

use self::network::{Client, Network, ROVER, gga};
use super::eventually;
use super::process::Process;

const SETTLING_EPOCHS: usize = 26;
/// Before the agent is killed, and again after.
const RECORDED_EPOCHS: usize = 8;
const RTK: &str = "pos1-posmode=kinematic\npos1-frequency=l1+l2\npos1-elmask=15\npos1-navsys=13\n\
    pos1-ionoopt=off\npos1-tropopt=saas\npos1-posopt2=on\npos2-armode=continuous\n\
    pos2-gloarmode=off\nout-solformat=xyz\nant1-anttype=*\nant2-postype=rinexhead\n\
    file-rcvantfile=products/antennas.atx\n";
const FIXED: &str = "1";

fn moved_m(position_m: &Vec3, east_m: f64, north_m: f64) -> Vec3 {
    let from = Geodetic::of(position_m);
    let shifted_m = position_m + from.to_enu().transpose() * Vec3::new(east_m, north_m, 0.0);
    Geodetic { height_m: from.height_m, ..Geodetic::of(&shifted_m) }.position_m()
}

fn in_etrf_m(position_m: Vec3, time: GpsTime) -> Vec3 {
    Datum::from("ETRF2000".parse::<Frame>().unwrap()).to_own_frame_m(position_m, time)
}

/// Each base that a client has had: its station ID and its position.
fn bases(client: &Client, time: GpsTime) -> Vec<(u16, Vec3)> {
    let described = client.frames().into_iter().filter(|frame| frame.number() == 1006);
    let base = |frame: gratdiff_rtcm::frame::Frame| match &StreamDecoder::new(time)
        .push(frame.bytes())[..]
    {
        [Decoded::Station(info)] => {
            (frame.station_id().unwrap(), info.approximate_position_m.unwrap())
        }
        other => panic!("{other:?}"),
    };
    let mut bases: Vec<_> = described.map(base).collect();
    bases.dedup();
    bases
}

fn epochs(bytes: &[u8], time: GpsTime) -> Vec<Epoch> {
    let decoded = StreamDecoder::new(time).push(bytes).into_iter();
    decoded
        .filter_map(|one| if let Decoded::Epoch(epoch) = one { Some(epoch) } else { None })
        .collect()
}

#[test]
fn a_rover_keeps_its_fix_when_the_nearest_agent_dies_and_clients_are_followed_or_refused() {
    let mut network = Network::start();
    let rover_m = network.position_m(ROVER);
    let early = Client::connect(&network.caster, "VIRTUAL", &gga(&rover_m));
    let silent = Client::connect(&network.caster, "VIRTUAL", "");
    eventually("a notice", || early.notices().contains("no working station").then_some(()));
    let one_way = Client::connect(&network.caster, "COMPACT", "");
    assert_eq!(network.hub.get("/grid.def").0, 503);
    network.run(SETTLING_EPOCHS);
    compact::serves_the_rover(&mut network, &one_way, &rover_m);
    assert!(!epochs(&early.bytes(), network.time).is_empty());
    assert!(silent.until_closed().notices().contains("send NMEA GGA"));

    refuses_those_far_away(&network, &moved_m(&rover_m, 0.0, 400e3));
    follows_a_client(&mut network, &rover_m);
    relays_the_nearest_station(&mut network);
    shows_the_region_and_no_user(&mut network);
    outlasts_the_nearest_agent(&mut network, &rover_m);
}

fn refuses_those_far_away(network: &Network, far_m: &Vec3) {
    for mountpoint in ["VIRTUAL", "NEAREST"] {
        let asked = Client::connect(&network.caster, mountpoint, &gga(far_m));
        let answer = String::from_utf8(asked.until_closed().bytes()).unwrap();
        assert!(answer.starts_with("HTTP/1.1 422") && answer.contains("You are 3"), "{answer}");
        let mut late = Client::connect(&network.caster, mountpoint, "");
        late.say(&gga(far_m));
        assert!(late.until_closed().notices().contains("serves up to 100 km"));
    }
}

fn follows_a_client(network: &mut Network, rover_m: &Vec3) {
    let (mut client, time) =
        (Client::connect(&network.caster, "VIRTUAL", &gga(rover_m)), network.time);
    let heightless =
        Client::connect(&network.caster, "VIRTUAL", "$GPGGA,,5200,N,00500,E,1,,,-9999,M\n");
    let first = network.until("a base", || bases(&client, time).pop());
    assert!((first.1 - in_etrf_m(*rover_m, time)).norm() < 0.005, "{first:?}");
    let guessed = network.until("a base on the ground", || bases(&heightless, time).pop());
    let heights_m =
        [guessed.1, network.position_m(&network.nearest.0)].map(|at| Geodetic::of(&at).height_m);
    assert!((heights_m[0] - heights_m[1]).abs() < 1.0, "{heights_m:?}");

    client.say(&gga(&moved_m(rover_m, 2500.0, 0.0)));
    network.run(2);
    let far_m = moved_m(rover_m, 9000.0, 0.0);
    client.say(&gga(&far_m));
    let second = network.until("a new base", || bases(&client, time).get(1).copied());
    assert!(
        second.0 != first.0 && (second.1 - in_etrf_m(far_m, time)).norm() < 0.005,
        "{second:?}"
    );
    let mut numbers: Vec<_> =
        client.frames().iter().map(|one| (one.station_id(), one.number())).collect();
    numbers.dedup_by_key(|one| one.0);
    assert_eq!(numbers, [(Some(first.0), 1006), (Some(second.0), 1006)]);
}

fn relays_the_nearest_station(network: &mut Network) {
    let ([one, other], time) =
        (["S003", "S006"].map(|name| network.position_m(name)), network.time);
    let own = Client::connect(network.stations.url.trim_start_matches("ntrip://"), "S003", "");
    let mut client = Client::connect(&network.caster, "NEAREST", &gga(&moved_m(&one, 900.0, 0.0)));
    let last_msm = |client: &Client| client.frames().into_iter().rfind(|one| one.number() == 1077);
    network.until("the station's bytes", || {
        last_msm(&client).filter(|one| Some(one) == last_msm(&own).as_ref())
    });
    client.say(&gga(&other));
    let both = network.until("another station", || <[_; 2]>::try_from(bases(&client, time)).ok());
    assert!(
        both[0].0 != both[1].0
            && (both[0].1 - one).norm() < 3.0
            && (both[1].1 - other).norm() < 3.0
    );
}

fn shows_the_region_and_no_user(network: &mut Network) {
    let (status, hub) = (network.status(), &mut network.hub);
    assert_eq!(status["virtual_base"]["stations"].as_array().unwrap().len(), 7);
    let [fixed, all] =
        ["fixed_tracks", "tracks"].map(|name| hub.metric(&format!("gratdiff_region_{name}"), ""));
    assert!(fixed > 0.8 * all, "{fixed} of {all}");
    let error_m = hub.metric("gratdiff_region_leave_one_out_meters", "") / 7.0;
    assert!(error_m > 0.0 && error_m < 0.05, "{error_m}");
    assert!(hub.get("/").1.contains("Expected error"));
    let accesses = fs::read_to_string(network.folder.join("access.jsonl")).unwrap();
    assert!(accesses.contains("\"too_far\"") && accesses.contains("\"no_position\""));
    for shown in [accesses, status.to_string(), hub.log()] {
        assert!(!shown.contains("place_") && !shown.contains("GGA"), "{shown}");
    }
}

fn outlasts_the_nearest_agent(network: &mut Network, rover_m: &Vec3) {
    let (folder, place) = (network.folder.clone(), Geodetic::of(&moved_m(rover_m, 1.5, -1.0)));
    let (latitude, longitude) = (place.latitude_rad.to_degrees(), place.longitude_rad.to_degrees());
    let options = format!(
        "-in ntrip://{}/VIRTUAL -out file://base.rtcm3 -n 200 -p {latitude} {longitude} {}",
        network.caster, place.height_m
    );
    let _recorder =
        Process::start(&folder, "str2str", Command::new("str2str").args(options.split(' ')));
    let recorded = |time| epochs(&fs::read(folder.join("base.rtcm3")).unwrap_or_default(), time);
    let start = network.time;
    network.until("str2str", || recorded(start).pop());
    network.run(RECORDED_EPOCHS);
    network.nearest.1 = None;
    network.run(RECORDED_EPOCHS);
    assert!(!network.status()["virtual_base"].to_string().contains(&network.nearest.0));
    let is_whole = |all: &Vec<Epoch>| all.last().is_some_and(|last| last.time == network.time);
    let all = eventually("the last epoch", || Some(recorded(start)).filter(is_whole));
    assert!(all.len() > 2 * RECORDED_EPOCHS);
    all.windows(2).for_each(|pair| assert_continuous(&pair[0], &pair[1]));

    fs::write(folder.join("rtk.conf"), RTK).unwrap();
    let run = |line: &str| {
        let mut words = line.split(' ');
        stdout_of(Command::new(words.next().unwrap()).args(words).current_dir(&folder))
    };
    run("convbin -r rtcm3 -tr 2025/01/06 00:00:00 -v 3.04 -o base.obs base.rtcm3");
    let from = all[0].time.to_string().replace('-', "/").replace('T', " ");
    let solved = run(&format!(
        "rnx2rtkp -k rtk.conf -ts {from} obs/{ROVER}.rnx base.obs products/broadcast.rnx"
    ));
    let rows: Vec<_> =
        solved.lines().filter(|line| !line.starts_with('%')).take(all.len()).collect();
    assert_eq!(rows.len(), all.len());
    for row in rows {
        let fields: Vec<_> = row.split_whitespace().collect();
        let error_m =
            Vec3::from_fn(|axis, _| fields[2 + axis].parse().unwrap()) - in_etrf_m(*rover_m, start);
        println!("{} quality {}, {:.3} m off", fields[1], fields[5], error_m.norm());
        assert!(fields[5] == FIXED && error_m.norm() < 0.1, "{solved}");
    }
}

/// No epoch is missing, no lock time starts again, and no band slips against the first.
fn assert_continuous(before: &Epoch, after: &Epoch) {
    assert_eq!(after.time.seconds_since(before.time), 30.0);
    let phases_m = |one: &SatObservation| -> BTreeMap<u8, f64> {
        let wavelength_m =
            |band| LIGHT_M_S / frequency_hz(one.sat.system, band, one.channel).unwrap();
        let bands =
            one.signals.iter().map(|signal| (signal.signal.band, signal.phase_cycles.unwrap()));
        bands.map(|(band, cycles)| (band, cycles * wavelength_m(band))).collect()
    };
    let mut kept = 0;
    for now in &after.satellites {
        let Some(then) = before.satellites.iter().find(|then| then.sat == now.sat) else {
            continue;
        };
        assert!(
            now.signals.iter().all(|signal| !signal.lost_lock),
            "{} at {}",
            now.sat,
            after.time
        );
        let (old_m, new_m) = (phases_m(then), phases_m(now));
        let changes_m: Vec<_> =
            new_m.iter().filter_map(|(band, m)| Some(m - old_m.get(band)?)).collect();
        // The smallest slip, one cycle on both bands, is 5.4 cm.
        assert!(
            changes_m.iter().all(|m| (m - changes_m[0]).abs() < 0.05),
            "{}: {changes_m:?}",
            now.sat
        );
        kept += 1;
    }
    assert!(kept >= 15 && kept + 2 >= before.satellites.len(), "{kept} at {}", after.time);
}

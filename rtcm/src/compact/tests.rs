use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use gratdiff_gnss::file::TextFile;
use gratdiff_gnss::{GpsTime, Sat, Signal, Vec3};

use super::*;
use crate::frame::frames;
use crate::ssr::{UpdateInterval, Ura};

const GRID: &str = "1 1 52.00 4.00 0\n1 2 52.00 5.00 0\n1 3 52.50 4.00 0\n1 4 52.50 5.00 0\n";

fn sat(name: &str) -> Sat {
    name.parse().unwrap()
}

fn cell(name: &str) -> (Sat, Signal) {
    (sat(&name[..3]), name[4..].parse().unwrap())
}

fn grid(text: &str) -> Result<Grid, String> {
    let file = TextFile::from_bytes(Path::new("grid.def"), text).unwrap();
    Grid::from_text(file).map_err(|error| error.to_string())
}

fn at(seconds: f64) -> GpsTime {
    "2026-04-30T10:59:55".parse::<GpsTime>().unwrap().plus_seconds(seconds)
}

fn mask() -> Mask {
    let names = ["G05 1C", "G05 2W", "G07 1C", "E11 5Q", "C45 2I", "J02 1C", "C60 2I", "G05 2D"];
    Mask::new(&BTreeSet::from(names.map(cell)))
}

fn sent_and_read(seconds: f64, bodies: Vec<Body>) -> Vec<Message> {
    let interval = UpdateInterval::covering(5.0);
    let header = Header { time: at(seconds), interval, more: false, iod_ssr: 3 };
    let all = [Body::Mask(mask())].into_iter().chain(bodies);
    let bytes: Vec<u8> =
        all.flat_map(|body| Message { header, body }.encode(&mask()).unwrap()).collect();
    let mut decoder = Decoder::default();
    frames(&bytes).map(|frame| decoder.decode(frame.payload(), at(9e4)).unwrap()).collect()
}

fn update(discontinuities: u8) -> Vec<Body> {
    let (g05, l1) = (sat("G05"), cell("G05 1C"));
    let troposphere = Troposphere {
        quality: Ura::covering(0.01),
        hydrostatic_m: vec![0.012],
        wet_m: [0.1, 0.12, 0.1, 0.12].map(Some).into(),
    };
    let slant = Slant {
        quality: Ura::covering(0.02),
        coefficients_tecu: vec![20.0, 2.0, -1.0],
        residual_scale: 0,
        residuals_tecu: [0.0, 0.0, 0.16, 0.16].map(Some).into(),
    };
    let phases = Some([(l1, PhaseBias { bias_m: 0.05, discontinuities })].into());
    vec![
        Body::Orbits([(g05, Orbit { iod: 7, offset_m: Vec3::new(0.16, 0.64, -1.28) })].into()),
        Body::Clocks([(g05, 0.8)].into()),
        Body::Biases(Biases { network: None, codes_m: Some([(l1, 1.0)].into()), phases: None }),
        Body::Biases(Biases { network: Some(1), codes_m: Some([(l1, 0.5)].into()), phases }),
        Body::Atmosphere(Atmosphere { network: 1, troposphere, slants: [(g05, slant)].into() }),
    ]
}

fn place_m(latitude_deg: f64, longitude_deg: f64) -> Vec3 {
    Point { latitude_deg, longitude_deg }.at_height(0.0).position_m()
}

#[test]
fn the_mask_keeps_what_has_a_slot_in_the_order_of_the_wire() {
    let read = sent_and_read(0.0, Vec::new()).remove(0);
    assert_eq!((read.header.time, &read.body), (at(0.0), &Body::Mask(mask())));
    let kept = ["G05 1C", "G05 2W", "G07 1C", "E11 5Q", "J02 1C", "C45 2I"].map(cell);
    assert_eq!(mask().cells().collect::<Vec<_>>(), kept);
}

#[test]
fn a_value_beyond_its_field_is_withheld_and_its_neighbours_stay() {
    let clocks_m = [("G05", 26.3), ("G07", -26.2), ("E11", f64::NAN), ("J02", -26.22)];
    let orbit = |iod, along_m| Orbit { iod, offset_m: Vec3::new(0.0, along_m, 0.0) };
    let orbits = [("G05", orbit(256, 0.0)), ("G07", orbit(1, 27.0)), ("E11", orbit(1023, 0.0))];
    let bodies = vec![
        Body::Clocks(clocks_m.map(|(name, clock_m)| (sat(name), clock_m)).into()),
        Body::Orbits(orbits.map(|(name, orbit)| (sat(name), orbit)).into()),
    ];
    let read = sent_and_read(0.0, bodies);
    let Body::Clocks(clocks_m) = &read[1].body else { panic!("{read:?}") };
    assert!(clocks_m.len() == 1 && (clocks_m[&sat("G07")] + 26.2).abs() < 1e-9, "{clocks_m:?}");
    assert_eq!(read[2].body, Body::Orbits(BTreeMap::from([(sat("E11"), orbit(1023, 0.0))])));
}

#[test]
fn a_message_needs_its_own_mask_and_takes_the_hour_nearest_to_it() {
    let frame = |seconds, iod_ssr, body| {
        let header = Header { time: at(seconds), iod_ssr, ..Header::default() };
        frames(&Message { header, body }.encode(&mask()).unwrap()).next().unwrap()
    };
    let mut decoder = Decoder::default();
    let mut read = |seconds, iod_ssr, body| {
        decoder.decode(frame(seconds, iod_ssr, body).payload(), at(0.0)).map(|one| one.header.time)
    };
    let clocks = || Body::Clocks(BTreeMap::new());
    assert_eq!(read(0.0, 1, clocks()), Err(CompactError::NoMask));
    assert_eq!(read(0.0, 1, Body::Mask(mask())), Ok(at(0.0)));
    assert_eq!(read(7.0, 1, clocks()), Ok(at(7.0)));
    assert_eq!(read(7.0, 2, clocks()), Err(CompactError::NoMask));
}

#[test]
fn a_user_reads_between_the_points_and_sums_the_biases() {
    let mut user = Corrections::new(grid(GRID).unwrap());
    sent_and_read(0.0, update(0)).into_iter().for_each(|message| user.apply(message));
    let local = user.at(at(1.0), &place_m(52.125, 4.5)).unwrap();
    let g05 = &local.satellites[&sat("G05")];
    assert!((g05.stec_tecu - (20.0 + 0.25 - 0.5 + 0.04)).abs() < 1e-6, "{g05:?}");
    assert!((g05.code_bias_m(cell("G05 1C").1).unwrap() - 1.5).abs() < 1e-9);
    assert_eq!(g05.code_bias_m(cell("G05 1W").1), None);
    let Zenith { hydrostatic_m, wet_m, .. } = local.troposphere;
    assert!((hydrostatic_m - 2.312).abs() < 1e-6 && (wet_m - 0.11).abs() < 1e-6);
    assert_eq!(user.at(at(31.0), &place_m(52.1, 4.5)), Err(Unserved::Stale { network: 1 }));
    assert!(matches!(user.at(at(1.0), &place_m(54.0, 4.5)), Err(Unserved::OutsideGrid { .. })));

    let mut other = Corrections::new(grid("1 1 52 4 0").unwrap());
    sent_and_read(0.0, update(0)).into_iter().for_each(|message| other.apply(message));
    let refusal = Unserved::OtherGrid { network: 1, sent: 4, listed: 1 };
    assert_eq!(other.at(at(0.0), &place_m(52.1, 4.5)), Err(refusal));
}

#[test]
fn an_arc_ends_with_its_counter_and_with_a_missed_update() {
    let mut user = Corrections::new(grid(GRID).unwrap());
    let arcs = [(0.0, 0), (5.0, 0), (10.0, 1), (20.0, 1), (25.0, 1)].map(|(seconds, count)| {
        sent_and_read(seconds, update(count)).into_iter().for_each(|message| user.apply(message));
        let local = user.at(at(seconds), &place_m(52.1, 4.5)).unwrap();
        local.satellites[&sat("G05")].phase_bias(cell("G05 1C").1).unwrap().arc
    });
    assert_eq!(arcs, [1, 1, 2, 3, 3]);
}

#[test]
fn a_grid_file_is_read_as_people_save_it_and_refused_with_its_line() {
    let clean = grid(GRID).unwrap();
    let written = clean.to_string();
    let second = "                 1           2     52.00          5.00                0.00";
    assert_eq!(written.lines().nth(2), Some(second));
    let saved = format!("\u{feff}{}\r\n", written.replace("  ", "\t").replace('\n', "\r\n"));
    assert_eq!(grid(&saved), Ok(clean));
    for (text, cause) in [
        ("1 1 52 4 0\n1 3 52 5 0", "line 2: expected point 2 of network 1"),
        ("32 1 52 4 0", "1 to 31"),
        ("1 1 135 35 0", "latitude"),
        ("1 1 52 4", "five numbers"),
        ("1 1 52 4 40", "height"),
        ("# nothing", "no grid point"),
    ] {
        assert!(grid(text).unwrap_err().contains(cause), "{text}: {:?}", grid(text));
    }
}

use std::path::Path;

use gratdiff_testkit::data;

use super::*;
use crate::ephemeris::BroadcastOrbit;
use crate::file::{FileKind, TextFile};
use crate::formats::{bias_sinex, sinex};
use crate::{LIGHT_M_S, Sat, Signal, StationName, System, Vec3};

const PRODUCTS_2016: &str = "network-2016-005/input/products";

fn loaded(files: &[(FileKind, &Path)]) -> Products {
    let mut products = Products::default();
    for (kind, path) in files {
        assert_eq!(products.load(*kind, path), Ok(Vec::new()));
    }
    products
}

fn at(text: &str) -> GpsTime {
    text.parse().unwrap()
}

fn named(text: &str) -> StationName {
    text.parse().unwrap()
}

#[test]
fn antennas_are_found_by_date_radome_and_nearest_band() {
    let antennas = loaded(&[(FileKind::Antex, &data!("models/igs14.atx.gz"))]).antennas;
    let g01 = |date| antennas.satellite(Sat::new(System::Gps, 1), at(date));
    assert_eq!(g01("2009-06-01").unwrap().block, "BLOCK IIR-M");
    assert!(g01("1985-01-01").is_none());
    let iif = g01("2016-01-05").unwrap();
    assert!((iif.offset_m(System::Gps, 5) - Vec3::new(0.394, 0.0, 1.5018)).norm() < 1e-9);
    assert!(
        (iif.variation_m(System::Gps, 1, 0.5f64.to_radians(), Some(1.0)) - 0.00525).abs() < 1e-8
    );

    let choke = antennas.receiver("trm59800.00", "SCIS").unwrap();
    let east_north_up_m = Vec3::new(0.00019, 0.00066, 0.08654);
    assert!((choke.offset_m(System::Galileo, 1) - east_north_up_m).norm() < 1e-9);
    for (system, band) in [(System::Galileo, 5), (System::Galileo, 6), (System::Beidou, 6)] {
        assert_eq!(choke.offset_m(system, band), choke.offset_m(System::Gps, 2));
    }
    assert_ne!(choke.calibrations()[2].mean_m, choke.calibrations()[0].mean_m);
    let at_azimuth =
        |step: i32| choke.variation_m(System::Gps, 1, 0.7, Some(f64::from(5 * step).to_radians()));
    let mean_m = (-36..36).map(at_azimuth).sum::<f64>() / 72.0;
    assert!((mean_m - choke.variation_m(System::Gps, 1, 0.7, None)).abs() < 2e-5);
    assert_eq!(antennas.receiver("TRM59800.00", "ABCD").unwrap().radome, "NONE");
    assert!(antennas.receiver("HOMEMADE", "NONE").is_none());
}

#[test]
fn coordinates_are_the_estimates_of_the_right_site() {
    let path = data!(PRODUCTS_2016).join("igs16P18782.ssc.gz");
    let (coordinates, time) = (loaded(&[(FileKind::Sinex, &path)]).coordinates, at("2016-01-05"));
    let brux_m = coordinates.position_m(&named("brux00bel"), Some(Vec3::zeros()), time).unwrap();
    assert_eq!(brux_m.x, 4.027_881_437_872_02e6);
    assert_eq!(coordinates.position_m(&named("BRUX"), Some(-brux_m), time), None);
    assert_eq!(coordinates.position_m(&named("MYVA"), None, time), None);
}

#[test]
fn a_frame_gives_the_solution_of_the_span_moved_by_its_velocity() {
    let mut text = String::from("%=SNX 2.02\n+SOLUTION/EPOCHS\n");
    text += " TEST  A    1 P 00:000:00000 11:070:00000 05:001:00000\n";
    text += " TEST  A    2 P 11:070:00000 20:001:00000 15:001:00000\n";
    text += "-SOLUTION/EPOCHS\n+SOLUTION/ESTIMATE\n";
    for (solution, x_m) in [(1, 6_378_000.0), (2, 6_378_002.0)] {
        for (name, value) in [("STAX", x_m), ("STAY", 0.0), ("STAZ", 0.0), ("VELY", 0.02)] {
            text += &format!(
                "     1 {name}   TEST  A    {solution} 10:001:00000 m    2 {value:21.6} 1e-3\n"
            );
        }
    }
    let file =
        &mut TextFile::from_bytes(Path::new("frame"), text + "-SOLUTION/ESTIMATE\n").unwrap();
    let mut coordinates = Coordinates::default();
    coordinates.extend(sinex::read(file).unwrap().content);
    for (date, x_m, y_m) in [("2005-01-01", 6_378_000.0, -0.1), ("2025-01-01", 6_378_002.0, 0.3)] {
        let found_m = coordinates.position_m(&named("TEST"), None, at(date)).unwrap();
        assert!((found_m - Vec3::new(x_m, y_m, 0.0)).norm() < 1e-4, "{date}");
    }
}

#[test]
fn differential_biases_become_absolute_ones_that_match_the_broadcast_group_delay() {
    let folder = data!(PRODUCTS_2016);
    let products = loaded(&[
        (FileKind::Dcb, &folder.join("P1C11601.DCB.gz")),
        (FileKind::Dcb, &folder.join("P1P21601.DCB.gz")),
        (FileKind::Navigation, &folder.join("../nav/brst0050.16n.gz")),
    ]);
    let time = at("2016-01-05");
    let bias_ns = |sat, signal: &str, time| {
        products.code_biases.bias_m(sat, signal.parse().unwrap(), time).map(|m| m / LIGHT_M_S * 1e9)
    };
    let g01 = |signal| bias_ns(Sat::new(System::Gps, 1), signal, time).unwrap();
    assert!(
        (g01("1W") - g01("1C") - 1.418).abs() < 1e-9
            && (g01("1W") - g01("2W") + 7.721).abs() < 1e-9
    );
    assert!((2.545_728 * g01("1W") - 1.545_728 * g01("2W")).abs() < 1e-4);
    assert_eq!(bias_ns(Sat::new(System::Gps, 1), "1C", at("2020-01-01")), None);
    // TGD is the bias of L1 on the same datum, apart from a constant for the whole constellation.
    let mut apart_ns: Vec<f64> = (products.ephemerides.iter())
        .filter_map(|one| match &one.orbit {
            BroadcastOrbit::Kepler(k) => {
                Some(bias_ns(one.sat, "1W", time)? - k.group_delay_s[0] * 1e9)
            }
            BroadcastOrbit::Glonass(_) => None,
        })
        .collect();
    apart_ns.sort_by(f64::total_cmp);
    let tenth = apart_ns.len() / 10;
    assert!(apart_ns[9 * tenth] - apart_ns[tenth] < 1.5, "{apart_ns:?}");
}

#[test]
fn absolute_and_differential_bias_sinex_give_the_same() {
    let (g04, time) = (Sat::new(System::Gps, 4), at("2026-06-15"));
    let absolute = loaded(&[(FileKind::BiasSinex, &data!("formats/products/bias/CODE.BIA"))]);
    let line = |pair: &str, ns: f64| {
        format!(
            " DSB  G074 G04           {pair}  2026:152:00000 2026:182:00000 ns   {ns:21.4}      0.0046\n"
        )
    };
    let lines = line("C1C  C1W", -0.2624) + &line("C1C  C2W", 0.2746);
    let text = format!("%=BIA 1.00\n+BIAS/SOLUTION\n{lines}-BIAS/SOLUTION\n");
    let mut differential = CodeBiases::default();
    differential.extend(
        bias_sinex::read(&mut TextFile::from_bytes(Path::new("dsb"), text).unwrap())
            .unwrap()
            .content,
    );
    for (signal, ns) in [(Signal::new(1, b'C'), -1.0925), (Signal::new(2, b'W'), -1.3671)] {
        for biases in [&absolute.code_biases, &differential] {
            assert!(
                (biases.bias_m(g04, signal, time).unwrap() - ns * 1e-9 * LIGHT_M_S).abs() < 1e-4
            );
        }
    }
}

#[test]
fn loading_goes_by_place_when_the_name_misleads() {
    let loading = loaded(&[(FileKind::Blq, &data!("models/OLOAD_GO.BLQ.gz"))]).loading;
    let alice_springs_m = Vec3::new(-4_052_052.0, 4_212_836.0, -2_545_105.0);
    for name in ["ALIC", "ZIMM"] {
        let site = loading.site(&named(name), alice_springs_m).unwrap();
        assert_eq!((site.amplitude_m[0][0], site.phase_deg[2][10]), (0.00249, -178.8));
    }
    assert!(loading.site(&named("ALIC"), -alice_springs_m).is_none());
}

#[test]
fn earth_rotation_counts_from_utc_whatever_the_file_does() {
    let rotation = loaded(&[
        (FileKind::Erp, &data!(PRODUCTS_2016).join("gbm18782.erp.gz")),
        (FileKind::Erp, &data!("network-2015-121/input/products/igs18427.erp.gz")),
    ])
    .earth_rotation;
    let from_tai = rotation.at(at("2016-01-05T00:00:17")).unwrap();
    assert!((from_tai.ut1_minus_utc_s - (0.072_869_8 + 0.001_861_5 / 2.0)).abs() < 1e-8);
    assert!(
        (from_tai.pole_x_rad.to_degrees() * 3600.0 - (0.043_313 + 0.001_427 / 2.0)).abs() < 1e-8
    );
    let between = rotation.at(at("2015-05-01T00:00:16")).unwrap();
    assert!((between.ut1_minus_utc_s + (0.616_460_7 + 0.617_837_4) / 2.0).abs() < 1e-8);
    assert!(rotation.at(at("2015-09-01")).is_none());
}

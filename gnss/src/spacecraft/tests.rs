use std::collections::BTreeMap;
use std::path::Path;

use gratdiff_testkit::data;

use super::*;
use crate::ephemeris::Ephemeris;
use crate::file::FileKind;
use crate::products::Products;
use crate::sky::{Sky, Unusable};
use crate::{GpsTime, Sat, Systems};

const NAVIGATION_2026: &str = "formats/products/nav/BRD400DLR_S_20260680000_01D_MN.rnx.gz";

fn loaded(data: &Path, files: &[(FileKind, &str)]) -> Products {
    let mut products = Products::default();
    for (kind, name) in files {
        products.load(*kind, &data.join(name)).unwrap();
    }
    products
}

fn sat(name: &str) -> Sat {
    name.parse().unwrap()
}

fn signals(names: &str) -> impl Iterator<Item = Signal> + Clone {
    names.split(' ').map(|name| name.parse().unwrap())
}

#[test]
fn a_satellite_of_2026_is_told_by_its_orbit_its_signals_and_its_block() {
    let (data, noon) = (data!(""), "2026-03-09T12:10".parse::<GpsTime>().unwrap());
    let mut products = loaded(&data, &[(FileKind::Navigation, NAVIGATION_2026)]);
    let bare = Sky::at(noon, &products, Systems::GRECJ);
    let geostationary = bare.satellites().iter().filter(|one| one.is_geostationary());
    let names: Vec<String> = geostationary.map(|one| one.sat.to_string()).collect();
    assert!(names.join(" ").starts_with("C01 C02 C03 C04 C05 C59 C60 J07"), "{names:?}");
    // J02 flags L1 C/B and J04 L1 C/A, which they do not send.
    assert!(["J02", "J03", "J04"].iter().all(|name| bare.get(sat(name)).is_ok()));
    assert_eq!(bare.get(sat("C47")).err(), Some(Unusable::Unhealthy));

    products.load(FileKind::Antex, &data.join("models/igs14.atx.gz")).unwrap();
    let listed = Sky::at(noon, &products, Systems::GRECJ);
    let (second, third) = (Some(BeidouGeneration::Second), Some(BeidouGeneration::Third));
    for (sky, name, tracked, expected) in [
        (&bare, "C06", "2I 6I", ("", None, false)),
        (&bare, "C06", "2I 6I 7I", ("BEIDOU-2I", second, false)),
        (&bare, "C36", "2I 6I 7I", ("BEIDOU-2M", second, false)),
        (&bare, "C11", "2I 5X 7I", ("", third, false)),
        (&listed, "C06", "2I 6I", ("BEIDOU-2I", second, false)),
        (&listed, "C06", "1P 2I 5P 6I 7D", ("", third, true)),
        (&listed, "G23", "1C 2W 2X", ("BLOCK IIR-B", None, false)),
        (&listed, "G23", "1C 2W 2L", ("", None, true)),
        (&listed, "G01", "1C 2L 5Q", ("BLOCK IIF", None, false)),
        (&listed, "G01", "1C 1L 2L 5Q", ("", None, true)),
    ] {
        let found = sky.get(sat(name)).unwrap().spacecraft(signals(tracked));
        assert_eq!((found.block, found.generation, found.is_newer_than_antex), expected, "{name}");
    }
    // That file has an inclined geosynchronous satellite under this number.
    assert!(listed.get(sat("C32")).unwrap().antenna.is_none());
}

#[test]
fn elements_mean_the_same_under_any_number() {
    let products = loaded(&data!(""), &[(FileKind::Navigation, NAVIGATION_2026)]);
    for (own, other) in [("C03", "C33"), ("C38", "C04"), ("C20", "C61")] {
        let ephemeris = products.ephemerides.of(sat(own)).next().unwrap();
        let renumbered = Ephemeris { sat: sat(other), ..ephemeris.clone() };
        let time = ephemeris.reference_time.plus_seconds(1800.0);
        assert_eq!(renumbered.state(time), ephemeris.state(time));
    }
}

#[test]
fn qzss_broadcast_orbits_and_clocks_agree_with_codes_final_ones() {
    let data = data!("network-2020-177");
    let files = [
        (FileKind::Navigation, "input/nav/ESBC00DNK_R_20201770000_01D_MN.rnx.gz"),
        (FileKind::Navigation, "input/nav/MOJN00DNK_R_20201770000_01D_MN.rnx.gz"),
        (FileKind::Antex, "../formats/products/antex/igs14_sats_only.atx.gz"),
    ];
    let whole_day = "../formats/products/day_2020_177/COD0MGXFIN_20201770000_01D_05M_ORB.SP3.gz";
    let products = [loaded(&data, &files), loaded(&data, &[files[2], (FileKind::Sp3, whole_day)])];
    let (start, mut compared) = ("2020-06-25T00:10".parse::<GpsTime>().unwrap(), 0);
    for hour in 0..23 {
        let time = start.plus_seconds(3600.0 * f64::from(hour));
        let [broadcast, truth] =
            products.each_ref().map(|of| Sky::at(time, of, "J".parse().unwrap()));
        for (ours, theirs) in
            broadcast.satellites().iter().filter_map(|one| Some((one, truth.get(one.sat).ok()?)))
        {
            let off_m = (ours.phase_centre_m() - theirs.phase_centre_m()).norm();
            assert!(off_m < 4.0 && (ours.clock_m - theirs.clock_m).abs() < 2.0, "{}", ours.sat);
            compared += 1;
        }
    }
    assert!(compared > 10, "{compared}");
}

/// Two days of July 2026.
#[test]
fn gps_iii_keeps_its_phase_under_a_low_sun() {
    let files = [
        (FileKind::Sp3, "formats/products/ultra/IGS0OPSULT_20261811800_02D_15M_ORB.SP3.gz"),
        (FileKind::Antex, "pair-2026-120/igs20_pasa_scoa_gps.atx.gz"),
    ];
    let products = loaded(&data!(""), &files);
    let start = products.orbits.span().unwrap().0;
    // The epochs of each satellite in a turn, and those of them that are distrusted.
    let mut counts = BTreeMap::<Sat, [u32; 2]>::new();
    for step in 0..576 {
        let sky = Sky::at(start.plus_seconds(300.0 * f64::from(step)), &products, Systems::GREC);
        for one in sky.satellites().iter().filter(|one| one.listed_block() == "BLOCK IIIA") {
            let unmodelled = attitude(one.sat, "", one.position_m, one.velocity_m_s, sky.sun_m);
            if (unmodelled.x - one.attitude.x).norm() > 1e-6 {
                let [turning, distrusted] = counts.entry(one.sat).or_default();
                *turning += 1;
                *distrusted += u32::from(!one.attitude.trusted);
            }
        }
    }
    let [turning, distrusted] = [0, 1].map(|at| counts.values().map(|one| one[at]).sum::<u32>());
    assert!(turning > 100 && distrusted == 0, "{counts:?}");
}

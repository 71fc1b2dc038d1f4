//! Product files: navigation, SP3, CLK, ANTEX, SINEX, DCB, Bias-SINEX, BLQ and ERP.

use gratdiff_gnss::file::{FileKind, recognise_bytes};
use gratdiff_gnss::formats::{Description, describe};
use gratdiff_gnss::physics::ocean_loading::displacement_m;
use gratdiff_gnss::physics::tidal_arguments::TidalArguments;
use gratdiff_gnss::products::{Antenna, Products};
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, StationName, System, Systems, Vec3};

use crate::samples::{excerpt, heads, on_disk};

/// Loads the file as its content says, and evaluates it at its first, middle and last time.
pub fn run(data: &[u8]) -> bool {
    let (kind, file) = (recognise_bytes(data), on_disk(data));
    let Ok(described) = describe(kind, file.path()) else { return false };
    let (held, mut products) = (described.content, Products::default());
    if products.load(kind, file.path()).is_err() {
        return false;
    }
    let first = held.first.unwrap_or(GpsTime::from_week(2000, 0.0));
    let span_s = held.last.map_or(0.0, |last| last.seconds_since(first));
    for time in [0.0, span_s / 2.0, span_s + 700.0].map(|later_s| first.plus_seconds(later_s)) {
        check_sky(&products, time);
        look_up(&products, &held, time);
    }
    true
}

fn is_finite(vector: &Vec3) -> bool {
    vector.iter().all(|part| part.is_finite())
}

/// Every satellite that the products place in the sky has finite values.
pub(crate) fn check_sky(products: &Products, time: GpsTime) {
    let sky = Sky::at(time, products, Systems::GREC);
    for one in sky.satellites() {
        let clock = Vec3::new(one.clock_m, one.drift_m_s, one.orbit_sigma_m);
        let vectors = [one.phase_centre_m(), one.velocity_m_s, one.acceleration_m_s2, clock];
        assert!(vectors.iter().all(is_finite), "{one:?}");
    }
    assert!(sky.earth_orientation.is_none_or(|earth| {
        is_finite(&Vec3::new(earth.pole_x_rad, earth.pole_y_rad, earth.ut1_minus_utc_s))
    }));
}

/// Asks for every satellite and name that the file holds.
fn look_up(products: &Products, held: &Description, time: GpsTime) {
    for &sat in &held.satellites {
        products.antennas.satellite(sat, time).inspect(|antenna| check_antenna(antenna));
        for signal in held.names.iter().filter_map(|name| name.get(1..)?.parse().ok()) {
            assert!(products.code_biases.bias_m(sat, signal, time).is_none_or(f64::is_finite));
        }
    }
    for name in &held.names {
        let (kind, radome) = name.rsplit_once(' ').unwrap_or((name, ""));
        products.antennas.receiver(kind, radome).inspect(|antenna| check_antenna(antenna));
        let Ok(station) = name.parse::<StationName>() else { continue };
        assert!(products.coordinates.position_m(&station, None, time).iter().all(is_finite));
        if let Some(site) = products.loading.site(&station, Vec3::zeros()) {
            assert!(is_finite(&displacement_m(site, &TidalArguments::at(time))));
        }
    }
}

fn check_antenna(antenna: &Antenna) {
    for (system, band) in [(System::Gps, 1), (System::Glonass, 2), (System::Galileo, 5)] {
        assert!(is_finite(&antenna.offset_m(system, band)));
        for (angle_rad, azimuth_rad) in [(0.0, None), (0.2, Some(-1e-20)), (1.6, Some(3.0))] {
            assert!(antenna.variation_m(system, band, angle_rad, azimuth_rad).is_finite());
        }
    }
}

/// A few records of each real product file, and two antennas with a small grid.
pub fn seeds() -> Vec<Vec<u8>> {
    let folders = [
        "formats/products/bias",
        "formats/products/day_2020_177",
        "formats/products/nav",
        "formats/products/ultra",
        "formats/rinex/nav",
        "models",
        "network-2016-005/input/products",
    ];
    heads(&folders, 256 << 10).iter().map(|text| shorten(text)).chain([antennas()]).collect()
}

fn shorten(text: &[u8]) -> Vec<u8> {
    let (kind, mut in_block) = (recognise_bytes(text), 0);
    excerpt(text, 4000, |line| match kind {
        FileKind::Sp3 if line.starts_with('P') => line.starts_with("PG05"),
        FileKind::Clock => !line.starts_with("AR ") && !line.contains("SOLN STA"),
        FileKind::Blq => !line.starts_with("$$") || line.contains("lon/lat"),
        FileKind::Sinex | FileKind::BiasSinex => {
            in_block = if line.starts_with(' ') { in_block + 1 } else { 0 };
            !line.starts_with('*') && in_block <= 3
        }
        _ => true,
    })
}

fn antennas() -> Vec<u8> {
    let record = |content: &str, label: &str| format!("{content:60}{label}\n");
    let mut text = record("     1.4            M", "ANTEX VERSION / SYST");
    for name in ["MADE-UP         NONE", "BLOCK IIF           G01                 G063"] {
        text += &record("", "START OF ANTENNA");
        text += &record(name, "TYPE / SERIAL NO");
        text += &record("   180.0", "DAZI");
        text += &record("     0.0  90.0  45.0", "ZEN1 / ZEN2 / DZEN");
        text += &record("  2011     7    16     0     0    0.0000000", "VALID FROM");
        text += &record("   G01", "START OF FREQUENCY");
        text += &record("      1.00     -2.00     60.00", "NORTH / EAST / UP");
        for row in ["NOAZI", "0.0", "180.0", "360.0"] {
            text += &format!("{row:>8}    0.00   -1.50    3.25\n");
        }
        text += &record("   G01", "END OF FREQUENCY");
        text += &record("", "END OF ANTENNA");
    }
    text.into_bytes()
}

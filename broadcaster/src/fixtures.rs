//! Made-up solutions for the tests.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use gratdiff_gnss::file::FileKind;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System, Systems};
use gratdiff_wire::Solution;
use gratdiff_wire::solution::{
    CodeBias, Convergence, PhaseBias, SatBiases, SatClock, SlowProducts, Vtec,
};

use crate::Agreed;

/// Epochs of 30 s, from noon of 2016-01-05.
pub fn epoch(index: i32) -> GpsTime {
    GpsTime::from_week(1878, 216_000.0 + 30.0 * f64::from(index))
}

pub fn clock(sat: Sat, clock_m: f64) -> SatClock {
    SatClock { sat, clock_m, sigma_m: 0.01, stations: 4, withheld: None }
}

pub fn solution(agent: usize) -> Solution {
    let clocks = (1..=8).map(|prn| clock(Sat::new(System::Gps, prn), 12_345.678 * f64::from(prn)));
    Solution {
        station: format!("S{agent:03}").parse().unwrap(),
        time: epoch(0),
        orbit_id: 1,
        founded: epoch(-100),
        agents_heard: 10,
        agents_configured: 10,
        clocks: clocks.collect(),
        slow: None,
        convergence: Convergence::default(),
        local: None,
        faults: Vec::new(),
    }
}

/// On the clocks' two signals, a code bias of 1.5 m and a phase bias of 0.06 m; and an ionosphere.
pub fn slow(clocks: &[SatClock], time: GpsTime) -> SlowProducts {
    let code = |signal: Signal| CodeBias { signal, bias_m: 1.5, sigma_m: 0.03 };
    let phase = |signal: Signal| PhaseBias {
        signal,
        bias_m: 0.06,
        sigma_m: 0.003,
        integer: true,
        wide_lane_integer: true,
        discontinuities: 3,
    };
    let biases = clocks.iter().map(|clock| {
        let signals = clock_signals(clock.sat.system, time).unwrap();
        SatBiases {
            sat: clock.sat,
            code: signals.map(code).into(),
            phase: signals.map(phase).into(),
        }
    });
    let coefficients_tecu = vec![20.0, 2.0, 5.0, -1.0];
    let vtec = Some(Vtec { height_m: 450e3, degree: 1, coefficients_tecu, quality_tecu: 2.0 });
    SlowProducts { time, biases: biases.collect(), vtec }
}

/// The navigation files of the real day, by the names that RTKLIB is given.
pub const NAVIGATION: [&str; 4] = ["tlsg0050.16p", "brst0050.16n", "brux0050.16g", "brux0050.16l"];

/// The real orbits, antennas and ephemerides of 2016-01-05, from the folder of the real data.
pub fn products(data: &Path) -> &'static Products {
    static PRODUCTS: OnceLock<Products> = OnceLock::new();
    PRODUCTS.get_or_init(|| {
        let (mut products, input) = (Products::default(), data.join("network-2016-005/input"));
        products.load(FileKind::Sp3, &input.join("products/gbm18782.sp3.gz")).unwrap();
        products.load(FileKind::Antex, &data.join("models/igs14.atx.gz")).unwrap();
        for name in NAVIGATION {
            products.load(FileKind::Navigation, &input.join(format!("nav/{name}.gz"))).unwrap();
        }
        products
    })
}

/// An epoch that publishes the clocks of the orbit file, with made-up biases.
pub fn agreed(time: GpsTime, products: &Products) -> (Agreed, Sky) {
    let sky = Sky::at(time, products, Systems::GREC);
    let clocks = sky.satellites().iter().filter_map(|satellite| {
        Some(clock(satellite.sat, products.orbits.clock(satellite.sat, time)?.0 * LIGHT_M_S))
    });
    let clocks: Vec<_> = clocks.collect();
    let slow = Some(Arc::new(slow(&clocks, time)));
    (
        Agreed {
            time,
            orbit_id: sky.orbit_id,
            founded: epoch(-100),
            clocks,
            slow,
            ..Agreed::default()
        },
        sky,
    )
}

//! A simulated network whose satellites' offsets differ by band, from its files to the streams.

use std::collections::BTreeMap;
use std::fs;

use gratdiff_gnss::System;
use gratdiff_rtcm::frame::frames;
use gratdiff_rtcm::ssr::{Body, Message};
use gratdiff_simulator::Scenario;
use gratdiff_testkit::stdout_of;

use crate::gratdiff;

#[test]
fn the_streams_differ_by_each_satellites_ionosphere_free_offset() {
    let folder = tempfile::tempdir().unwrap();
    for command in [
        "simulate --stations 16 --hours 0.3 --interval 30 --systems GE --out in",
        "replay in/obs in/products --systems GE",
    ] {
        stdout_of(gratdiff().args(command.split(' ')).current_dir(&folder));
    }
    let read = |name: &str| fs::read(folder.path().join("out").join(name)).unwrap();
    let radial_m = |name: &str| {
        let mut all_m = BTreeMap::new();
        for frame in frames(&read(name)) {
            let message = Message::decode(frame.payload(), Scenario::default().start).unwrap();
            let Body::Combined(sats) = message.body else { continue };
            all_m.extend(sats.iter().map(|(sat, (orbit, _))| (*sat, orbit.offset_m.x)));
        }
        all_m
    };
    for ending in ["rtcm3", "igs.rtcm3"] {
        let [phase_centre_m, mass_m] =
            ["", "com."].map(|point| radial_m(&format!("corrections.{point}{ending}")));
        assert!(phase_centre_m.keys().eq(mass_m.keys()));
        assert!(mass_m.keys().any(|sat| sat.system == System::Gps && sat.prn % 5 == 4));
        for (sat, mass_m) in mass_m {
            // The first band's offset, and the second's difference times its weight.
            let expected_m = match (sat.system, sat.prn % 5) {
                (System::Gps, 0 | 1) => 0.85,
                (System::Gps, 2 | 3) => 1.5,
                (System::Gps, _) => 1.2 + 1.5457 * 0.5,
                _ => 0.75 + 1.2606 * 0.125,
            };
            let offset_m = phase_centre_m[&sat] - mass_m;
            assert!((offset_m - expected_m).abs() < 0.01, "{sat}: {offset_m}");
        }
    }
    assert!(
        String::from_utf8(read("clocks.clk")).unwrap().contains("gratdiff          antennas.atx")
    );
}

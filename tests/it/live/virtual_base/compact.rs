//! `COMPACT`, its grid over HTTP, its status and its archive.

use std::fs;

use gratdiff_gnss::Vec3;
use gratdiff_rtcm::compact::{Corrections, Decoder, Grid};
use gratdiff_rtcm::frame::frames;

use super::network::{Client, Network};
use crate::live::eventually;

pub fn serves_the_rover(network: &mut Network, client: &Client, rover_m: &Vec3) {
    let (day, time) = (network.folder.join("archive/2025-01-06"), network.time);
    let (status, served) = network.hub.get("/grid.def");
    assert_eq!((status, &served), (200, &fs::read_to_string(day.join("grid.def")).unwrap()));
    let grid = Grid::read(&day.join("grid.def")).unwrap();
    eventually("the rover's corrections of the last epoch", || {
        let (mut decoder, mut user) = (Decoder::default(), Corrections::new(grid.clone()));
        client
            .frames()
            .iter()
            .for_each(|one| user.apply(decoder.decode(one.payload(), time).unwrap()));
        let satellites = user.at(time, rover_m).ok()?.satellites;
        (satellites.values().filter(|one| one.clock_age_s == 0.0).count() >= 15).then_some(())
    });
    let archived = eventually("the archive to hold what the client has", || {
        let archived = fs::read(day.join("corrections.compact.rtcm3")).unwrap();
        frames(&archived).eq(client.frames()).then_some(archived)
    });
    let shown = &network.status()["compact_ssr"];
    let masks = frames(&archived).filter(|frame| frame.payload()[1] & 15 == 1).count();
    let share =
        shown["bit_rate"].as_f64().unwrap() * 30.0 * masks as f64 / (8 * archived.len()) as f64;
    assert!((0.8..1.2).contains(&share) && shown["points"] == grid.points(), "{shown}");
    assert!(network.hub.get("/").1.contains("COMPACT sends"));
}

//! Compact SSR and its grid file, as parts of the targets `rtcm` and `lists`.

use std::path::Path;

use gratdiff_gnss::file::TextFile;
use gratdiff_gnss::{GpsTime, Sat, Signal, System};
use gratdiff_rtcm::compact::{
    Atmosphere, Biases, Body, Corrections, Decoder, Grid, Header, Mask, Message, Orbit, PhaseBias,
    Slant, Troposphere,
};
use gratdiff_rtcm::frame::frames;

pub(crate) const GRID: &str = "1 1 52 4 0\n1 2 52 5 0\n1 3 53 4 0\n1 4 53 5 0\n";

fn grid(text: &[u8]) -> Option<Grid> {
    Grid::from_text(TextFile::from_bytes(Path::new("grid.def"), text).ok()?).ok()
}

/// A user who has this grid and this stream; `true` if the first grid point is served.
fn serve(grid: Grid, stream: &[u8], time: GpsTime) -> bool {
    let place_m = grid.networks[0].points[0].at_height(0.0).position_m();
    let (mut decoder, mut user) = (Decoder::default(), Corrections::new(grid));
    for message in frames(stream).filter_map(|frame| decoder.decode(frame.payload(), time).ok()) {
        let _ = message.encode(&Mask::default());
        user.apply(message);
    }
    user.at(time, &place_m).is_ok_and(|local| {
        assert!(local.satellites.values().all(|one| one.stec_tecu.is_finite()));
        true
    })
}

pub(crate) fn run_stream(stream: &[u8], time: GpsTime) -> bool {
    serve(grid(GRID.as_bytes()).unwrap(), stream, time)
}

pub(crate) fn run_grid(text: &[u8]) -> bool {
    grid(text).is_some_and(|read| {
        assert_eq!(grid(read.to_string().as_bytes()).as_ref(), Some(&read));
        serve(read, &stream(GpsTime::default()), GpsTime::default());
        true
    })
}

/// One update for one satellite.
pub(crate) fn stream(time: GpsTime) -> Vec<u8> {
    let cell @ (sat, _) = (Sat::new(System::Gps, 5), Signal::new(1, b'C'));
    let (mask, values) = (Mask::new(&[cell].into()), vec![Some(0.04); 4]);
    let slant = Slant {
        coefficients_tecu: vec![0.1; 6],
        residuals_tecu: values.clone(),
        ..Slant::default()
    };
    let troposphere =
        Troposphere { hydrostatic_m: vec![0.0; 3], wet_m: values, ..Troposphere::default() };
    let (codes_m, phases) = ([(cell, 1.0)].into(), [(cell, PhaseBias::default())].into());
    let bodies = [
        Body::Mask(mask.clone()),
        Body::Orbits([(sat, Orbit::default())].into()),
        Body::Clocks([(sat, 0.5)].into()),
        Body::Biases(Biases { network: Some(1), codes_m: Some(codes_m), phases: Some(phases) }),
        Body::Atmosphere(Atmosphere { network: 1, troposphere, slants: [(sat, slant)].into() }),
    ];
    let header = Header { time, ..Header::default() };
    bodies.into_iter().flat_map(|body| Message { header, body }.encode(&mask).unwrap()).collect()
}

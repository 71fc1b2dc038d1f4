//! Broadcast ephemerides both ways: 1019, 1020, 1042, 1044, 1045 and 1046.

mod accuracy;
mod glonass;
mod kepler;
mod scale;

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris};
use gratdiff_gnss::{GpsTime, Sat, System};
use rtcm_rs::Message;

use crate::clock::Clock;
use crate::frame::Frame;
use crate::library;

/// Why an ephemeris cannot be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum EphemerisError {
    #[error("ephemerides of {0} are not sent")]
    System(System),
    #[error("the ephemeris of {0} for {1} has a value that does not fit its RTCM field")]
    OutOfRange(Sat, GpsTime),
}

/// The ephemeris in a frame, if it holds one. `near` must be right to within 12 hours.
pub fn decode(frame: &Frame, near: GpsTime) -> Option<Ephemeris> {
    read(&library::parse(frame.bytes()), Clock::new(near))
}

pub(crate) fn read(message: &Message, clock: Clock) -> Option<Ephemeris> {
    let found = match message {
        Message::Msg1020(message) => glonass::read(message, clock),
        _ => kepler::read(message, clock.near),
    };
    found.filter(|ephemeris| ephemeris.sat.prn > 0)
}

/// The framed message for an ephemeris.
pub fn encode(ephemeris: &Ephemeris) -> Result<Vec<u8>, EphemerisError> {
    let message = match &ephemeris.orbit {
        BroadcastOrbit::Glonass(orbit) => Some(glonass::write(ephemeris, orbit)),
        BroadcastOrbit::Kepler(orbit) => kepler::write(ephemeris, orbit),
    };
    let message = message.ok_or(EphemerisError::System(ephemeris.sat.system))?;
    // `rtcm-rs` wraps a value that overflows its field, so the message is read back.
    let reads_back = |bytes: &Vec<u8>| {
        let copy = read(&library::parse(bytes), Clock::new(ephemeris.reference_time));
        copy.is_some_and(|copy| is_faithful(&copy, ephemeris))
    };
    let refusal = EphemerisError::OutOfRange(ephemeris.sat, ephemeris.reference_time);
    library::build(&message).filter(reads_back).ok_or(refusal)
}

/// Rounding to the fields moves an orbit by a metre or so; a wrapped value does far more.
fn is_faithful(copy: &Ephemeris, original: &Ephemeris) -> bool {
    let agrees_after = |seconds: f64| {
        let time = original.reference_time.plus_seconds(seconds);
        let (a, b) = (copy.state(time), original.state(time));
        (a.position_m - b.position_m).norm() < 5.0 && (a.clock_s - b.clock_s).abs() < 3e-9
    };
    let extras_agree = match (&copy.orbit, &original.orbit) {
        (BroadcastOrbit::Kepler(a), BroadcastOrbit::Kepler(b)) => {
            (a.group_delay_s[0] - b.group_delay_s[0]).abs() < 1e-9
        }
        (BroadcastOrbit::Glonass(a), BroadcastOrbit::Glonass(b)) => a.channel == b.channel,
        _ => false,
    };
    (copy.sat, copy.reference_time, copy.ssr_iod(), copy.health == 0)
        == (original.sat, original.reference_time, original.ssr_iod(), original.health == 0)
        && extras_agree
        && [0.0, 900.0].into_iter().all(agrees_after)
}

//! The streams that are made of a [`Batch`]: each format, to any reference point, with or without
//! phase biases.

use std::borrow::Cow;

use gratdiff_gnss::sky::{ReferencePoint, Sky};
use gratdiff_gnss::{Sat, Vec3};
use gratdiff_rtcm::frame::frames;
use gratdiff_rtcm::ssr::{Body, Clock, Format, Message, Orbit, orbit_axes};

use super::Batch;

/// What a stream of corrections holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SsrStream {
    /// Its messages.
    pub format: Format,
    /// The point to which its orbits lead.
    pub reference_point: ReferencePoint,
    /// Whether the batch's phase biases go along.
    pub phase_biases: bool,
}

impl SsrStream {
    /// A stream with phase biases.
    pub const fn new(format: Format, reference_point: ReferencePoint) -> Self {
        Self { format, reference_point, phase_biases: true }
    }

    /// The same, with phase biases or without.
    pub const fn with_phase_biases(self, phase_biases: bool) -> Self {
        Self { phase_biases, ..self }
    }

    /// One epoch's frames for a file. `sky` is the one that the batch was made with.
    pub fn filed<'a>(&self, batch: &'a Batch, sky: &Sky) -> Cow<'a, [u8]> {
        self.converted(self.source(batch), sky)
    }

    /// One epoch's frames for live clients. They lack the empty clock message, which only files
    /// need, and for which BNC logs an error.
    pub fn live<'a>(&self, batch: &'a Batch, sky: &Sky) -> Cow<'a, [u8]> {
        let source = self.source(batch);
        let empty_clocks = frames(source).next().filter(|first| {
            let message = Message::decode(first.payload(), sky.time);
            message.is_ok_and(|message| message.body == Body::Clock(Vec::new()))
        });
        self.converted(&source[empty_clocks.map_or(0, |frame| frame.bytes().len())..], sky)
    }

    fn source<'a>(&self, batch: &'a Batch) -> &'a [u8] {
        match self.format {
            Format::Rtcm => &batch.rtcm,
            Format::Igs => &batch.igs,
        }
    }

    fn converted<'a>(&self, source: &'a [u8], sky: &Sky) -> Cow<'a, [u8]> {
        let moves_orbits = self.reference_point != ReferencePoint::IonosphereFree;
        if self.phase_biases && !moves_orbits {
            return source.into();
        }
        let mut out = Vec::with_capacity(source.len());
        for frame in frames(source) {
            if self.phase_biases && !Message::has_orbits(frame.payload()) {
                out.extend(frame.bytes());
                continue;
            }
            let Ok(mut message) = Message::decode(frame.payload(), sky.time) else { continue };
            match &mut message.body {
                Body::PhaseBias(_) if !self.phase_biases => {}
                Body::Combined(corrections) if moves_orbits => {
                    corrections
                        .retain_mut(|(sat, (orbit, clock))| self.moved(*sat, orbit, clock, sky));
                    // It cannot fail: the header was read from a frame, and the orbits were checked.
                    let _ = message.encode(&mut out);
                }
                _ => out.extend(frame.bytes()),
            }
        }
        out.into()
    }

    /// Moves a correction from the ionosphere-free phase centre. Gives whether it still fits its fields.
    ///
    /// The rate stays, being that of the centre of mass for every point. Users project on the
    /// broadcast orbit's axes, which are the precise orbit's within microradians.
    fn moved(&self, sat: Sat, orbit: &mut Orbit, clock: &Clock, sky: &Sky) -> bool {
        let Ok(satellite) = sky.get(sat) else { return false };
        let axes = orbit_axes(self.format, sat, &satellite.position_m, &satellite.velocity_m_s);
        let back_m = satellite.phase_centre_m() - satellite.point_m(self.reference_point);
        orbit.offset_m += Vec3::from(axes.map(|axis| axis.dot(&back_m)));
        self.format.check(sat, orbit, clock).is_ok()
    }
}

#[cfg(test)]
mod tests;

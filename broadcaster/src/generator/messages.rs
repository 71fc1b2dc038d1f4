//! The order of an epoch's messages.

use gratdiff_gnss::{Sat, System};
use gratdiff_rtcm::ssr::{Body, Format, Header, Message, SsrError, UpdateInterval, Ura};
use gratdiff_wire::solution::Vtec;

use super::{Published, biases};

/// What one epoch has to say, in either format.
pub(super) struct Content<'a> {
    pub header: Header,
    pub published: &'a [Published<'a>],
    /// Satellites that get the worst URA and nothing else.
    pub disowned: Vec<Sat>,
    /// The biases' interval, if they are due.
    pub biases: Option<UpdateInterval>,
    pub vtec: Option<(UpdateInterval, &'a Vtec)>,
}

impl Content<'_> {
    /// The frames. Each type ends with its own cleared multiple-message flag, and each system with
    /// its orbits and clocks, so that a client which acts on those already holds the rest.
    pub fn encode(
        &self,
        format: Format,
        phase_biases: bool,
        errors: &mut Vec<SsrError>,
    ) -> Vec<u8> {
        let mut out = Vec::with_capacity(4096);
        let mut send = |system, interval, body| {
            let header = Header { interval, ..self.header };
            errors.extend(Message { format, system, header, body }.encode(&mut out).err());
        };
        // RTKLIB reads a file until a finished message is later than its epoch, and keeps only one
        // correction a satellite. An empty clock message stops it before it overwrites those.
        send(System::Gps, self.header.interval, Body::Clock(Vec::new()));
        if let Some((interval, model)) = self.vtec {
            send(System::Gps, interval, Body::Vtec(biases::ionosphere(model)));
        }
        for system in System::ALL {
            let own =
                || self.published.iter().filter(|satellite| satellite.sky.sat.system == system);
            if let Some(interval) = self.biases {
                let sets =
                    || own().filter_map(|satellite| Some((satellite.biases?, satellite.sky)));
                let code = sets().map(|(set, _)| (set.sat, biases::code(format, set)));
                let code: Vec<_> = code.filter(|(_, biases)| !biases.is_empty()).collect();
                if !code.is_empty() {
                    send(system, interval, Body::CodeBias(code));
                }
                let wanted = sets().filter(|_| phase_biases);
                let phase = wanted.map(|(set, sky)| (set.sat, biases::phase(format, set, sky)));
                let phase: Vec<_> = phase.filter(|(_, set)| !set.biases.is_empty()).collect();
                if !phase.is_empty() {
                    send(system, interval, Body::PhaseBias(phase));
                }
            }
            let disowned = self.disowned.iter().filter(|sat| sat.system == system);
            let mut accuracies: Vec<_> =
                own().map(|satellite| (satellite.sky.sat, satellite.ura)).collect();
            accuracies.extend(disowned.map(|&sat| (sat, Ura::WORST)));
            accuracies.sort_unstable();
            if !accuracies.is_empty() {
                send(system, self.header.interval, Body::Ura(accuracies));
            }
            let combined = own().map(|Published { sky, correction, .. }| {
                (sky.sat, (correction.orbits[usize::from(format == Format::Igs)], correction.clock))
            });
            if own().next().is_some() {
                send(system, self.header.interval, Body::Combined(combined.collect()));
            }
        }
        out
    }
}

//! `VIRTUAL` and `NEAREST` as the caster sees them.

use std::sync::{Arc, Weak};
use std::time::Duration;

use gratdiff_gnss::System;
use gratdiff_ntrip::nmea::Position;
use gratdiff_ntrip::{Mountpoint, PersonalSource, StreamEntry, Subscriber};

use super::client::{self, Client};
use crate::config::{Config, NEAREST, VIRTUAL};
use crate::live::caster::sourcetable;
use crate::live::{Context, lock};

const MSM7: [(System, u16); 5] = [
    (System::Gps, 1077),
    (System::Glonass, 1087),
    (System::Galileo, 1097),
    (System::Qzss, 1117),
    (System::Beidou, 1127),
];
/// An MSM7 of ten satellites on three bands.
const MSM_BITS: f64 = 3000.0;
const DESCRIPTION_INTERVAL_S: f64 = 10.0;

#[derive(Clone, Copy)]
enum Kind {
    Virtual,
    Nearest,
}

struct Source {
    kind: Kind,
    /// The context holds the caster, which holds this.
    context: Weak<Context>,
    gga_wait: Duration,
}

impl PersonalSource for Source {
    fn refusal(&self, position: &Position) -> Option<String> {
        let (context, at_m) = (self.context.upgrade()?, client::position_m(position, 0.0));
        let distance_m = match self.kind {
            Kind::Virtual => context.field()?.nearest(&at_m)?.1,
            Kind::Nearest => context.region.relays.distance_m(&at_m)?,
        };
        client::refusal(distance_m, context.plan.config.virtual_base.max_distance_km)
    }

    fn serve(&self, stream: Subscriber) {
        let Some(context) = self.context.upgrade() else { return };
        match self.kind {
            Kind::Virtual => lock(&context.region.arrivals).push(Client::new(stream)),
            Kind::Nearest => context.region.relays.add(&context, Client::new(stream)),
        }
    }

    fn notice(&self, text: &str) -> Vec<u8> {
        let time = self.context.upgrade().map(|context| context.clock.now());
        gratdiff_rtcm::text::encode(0, time.unwrap_or_default(), text)
    }

    fn position_wait(&self) -> Duration {
        self.gga_wait
    }
}

/// Those of the two that this process serves.
pub fn all(context: &Arc<Context>) -> Vec<Mountpoint> {
    let config = &context.plan.config;
    let gga_wait = Duration::from_secs_f64(config.virtual_base.gga_wait_s);
    let kinds =
        [(Kind::Virtual, context.serves_virtual()), (Kind::Nearest, context.serves_nearest())];
    let served = kinds.into_iter().filter(|kind| kind.1).map(|(kind, _)| {
        let source = Source { kind, context: Arc::downgrade(context), gga_wait };
        Mountpoint::personal(entry(config, kind), Arc::new(source))
    });
    served.collect()
}

fn entry(config: &Config, kind: Kind) -> StreamEntry {
    let (network, shared) = (&config.network, sourcetable::ephemerides(config));
    let msm = || MSM7.iter().filter(|row| network.systems.contains(row.0)).map(|row| row.1);
    let epoch_bits = MSM_BITS * msm().count() as f64;
    match kind {
        Kind::Virtual => {
            let rarely_s = DESCRIPTION_INTERVAL_S.max(network.interval_s);
            let rare = |number: u16| format!("{number}({rarely_s})");
            let messages = ([1006, 1008, 1033].map(rare).into_iter())
                .chain(msm().map(|number| format!("{number}({})", network.interval_s)))
                .chain([rare(1230)]);
            let frame = config.virtual_base.frame.map(|frame| frame.to_string());
            StreamEntry {
                mountpoint: VIRTUAL.into(),
                identifier: "A virtual base at your position".into(),
                format_details: messages.collect::<Vec<_>>().join(","),
                carrier: 2,
                bit_rate: (epoch_bits / network.interval_s) as u32,
                remarks: frame.unwrap_or_else(|| "ITRF, current epoch".into()),
                ..shared
            }
        }
        Kind::Nearest => StreamEntry {
            mountpoint: NEAREST.into(),
            identifier: "The nearest real station".into(),
            format_details: String::new(),
            carrier: 2,
            from_network: false,
            bit_rate: epoch_bits as u32,
            remarks: "as the station sends it".into(),
            ..shared
        },
    }
}

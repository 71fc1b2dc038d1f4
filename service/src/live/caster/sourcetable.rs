//! What the sourcetable says of the streams and of the network.

use gratdiff_broadcaster::SsrStream;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::sky::ReferencePoint;
use gratdiff_gnss::{System, Vec3};
use gratdiff_ntrip::{Operator, StreamEntry};
use gratdiff_rtcm::ssr::Format;

use crate::config::{COMPACT, Config, Product};
use crate::live::Context;
use crate::live::ephemeris_feed::REPEAT_S;

/// A constellation's abbreviation, and its RTCM numbers: the first of its SSR messages, its phase
/// biases, and its ephemerides.
const SYSTEMS: [(System, &str, u16, Option<u16>, u16); 5] = [
    (System::Gps, "GPS", 1057, Some(1265), 1019),
    (System::Glonass, "GLO", 1063, None, 1020),
    (System::Galileo, "GAL", 1240, Some(1267), 1046),
    (System::Beidou, "BDS", 1258, Some(1270), 1042),
    (System::Qzss, "QZS", 1246, Some(1268), 1044),
];
/// Sizes for a satellite, and satellites in a constellation, by which the bit rate is estimated
/// until it has been measured.
const CORRECTION_BITS: f64 = 220.0;
const BIAS_BITS: f64 = 250.0;
const COMPACT_BITS: f64 = 350.0;
const EPHEMERIS_BITS: f64 = 520.0;
const SATELLITES: f64 = 30.0;

fn systems(config: &Config) -> impl Iterator<Item = (System, &str, u16, Option<u16>, u16)> {
    SYSTEMS.into_iter().filter(|row| config.network.systems.contains(row.0))
}

pub fn corrections(config: &Config, name: &str, stream: SsrStream) -> StreamEntry {
    let ssr = config.ssr_settings();
    let (epoch_s, bias_s) = (ssr.interval_s, ssr.bias_interval_s);
    let own = systems(config).flat_map(|(_, _, first, phase, _)| {
        let always = [(first + 2, bias_s), (first + 3, epoch_s), (first + 4, epoch_s)];
        let phase = phase.filter(|_| stream.phase_biases);
        always.into_iter().chain(phase.map(|number| (number, bias_s)))
    });
    let (format, messages) = match stream.format {
        Format::Rtcm => ("RTCM SSR", own.chain([(1264, ssr.vtec_interval_s)]).collect()),
        Format::Igs => ("IGS SSR", vec![(4076, epoch_s)]),
    };
    let is_centre_of_mass = stream.reference_point == ReferencePoint::CentreOfMass;
    StreamEntry {
        identifier: format!("{format}, {}", stream.reference_point),
        remarks: if is_centre_of_mass { "CoM" } else { "APC" }.into(),
        ..entry(config, name, messages, CORRECTION_BITS / epoch_s + BIAS_BITS / bias_s)
    }
}

pub fn compact(config: &Config) -> StreamEntry {
    let epoch_s = config.network.interval_s.max(1.0);
    let bits_per_s = COMPACT_BITS / config.compact_ssr.update_s.max(epoch_s);
    StreamEntry {
        identifier: "Compact SSR, for PPP-RTK".into(),
        remarks: "needs grid.def".into(),
        ..entry(config, COMPACT, vec![(gratdiff_rtcm::compact::NUMBER, epoch_s)], bits_per_s)
    }
}

pub fn ephemerides(config: &Config) -> StreamEntry {
    let period_s = REPEAT_S.max(config.network.interval_s);
    let messages = systems(config).map(|row| (row.4, period_s)).collect();
    StreamEntry {
        identifier: "Broadcast ephemerides".into(),
        remarks: "none".into(),
        ..entry(config, Product::Ephemerides.mountpoint(), messages, EPHEMERIS_BITS / period_s)
    }
}

/// `messages` are numbers and their periods, and `bits_per_s` is for one satellite.
fn entry(
    config: &Config,
    name: &str,
    mut messages: Vec<(u16, f64)>,
    bits_per_s: f64,
) -> StreamEntry {
    messages.sort_by_key(|message| message.0);
    let details = messages.iter().map(|(number, period_s)| format!("{number}({period_s})"));
    StreamEntry {
        format: "RTCM 3.3".into(),
        format_details: details.collect::<Vec<_>>().join(","),
        systems: systems(config).map(|row| row.1).collect::<Vec<_>>().join("+"),
        network: config.network.name.clone(),
        from_network: true,
        generator: "gratdiff".into(),
        bit_rate: (bits_per_s * SATELLITES * systems(config).count() as f64) as u32,
        ..StreamEntry::named(name)
    }
}

/// The operator as the file has it, at the middle of the stations that have been placed.
pub fn operator(context: &Context) -> Operator {
    let (config, mut sum_m) = (context.config(), Vec3::zeros());
    context.status.change(|snapshot| {
        for station in &config.stations {
            let placed = snapshot.stations.get(&station.name).and_then(|known| known.position_m);
            sum_m += placed.or_else(|| station.rough_position_m()).unwrap_or_default();
        }
    });
    let (given, mut operator) = (config.caster.operator.clone(), Operator::default());
    (operator.name, operator.country) = (given.name, given.country);
    (operator.web, operator.registration) = (given.web, given.registration);
    operator.network.clone_from(&config.network.name);
    if let Some(middle) = sum_m.try_normalize(1.0).map(|up| Geodetic::of(&(6.371e6 * up))) {
        operator.latitude_deg = middle.latitude_rad.to_degrees();
        operator.longitude_deg = middle.longitude_rad.to_degrees();
    }
    operator
}

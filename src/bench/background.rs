//! What every process hears of each station beside its epochs: its cards and its ephemerides.

use std::collections::BTreeSet;

use gratdiff_gnss::products::Products;
use gratdiff_gnss::{StationName, System};
use gratdiff_rtcm::ephemeris;
use gratdiff_wire::card::{self, Card, Service};
use gratdiff_wire::news::{self, EphemerisRecord};
use gratdiff_wire::subject::{Sender, Subjects};
use gratdiff_wire::{EphemerisNews, Message, Solution};

/// A message with the server's line before it.
pub(super) fn delivered(from: &StationName, topic: &str, bytes: usize) -> f64 {
    let subject = Subjects::new("main").of(&Sender::Station(from.clone()), topic);
    (format!("MSG {subject} 1000 {bytes}\r\n\r\n").len() + bytes) as f64
}

/// Bytes a second of one station's card.
pub(super) fn card_bytes_s(solution: &Solution, stations: usize) -> anyhow::Result<f64> {
    let card = Card {
        sender: solution.station.clone(),
        service: Service::Agent,
        started_us: 1 << 51,
        host: "a-host-of-usual-name[12345]".into(),
        asking: false,
        settings: vec![String::new(); 8],
        orbits: Some((u32::MAX, "COD0OPSULT_20250060000_02D_05M_ORB.SP3.gz".into())),
        listed: card::Digest::default(),
        listed_since: solution.time,
        in_force: card::Digest::default(),
        dead: Some((solution.time, Vec::new())),
        listings: Vec::new(),
    };
    let bytes = delivered(&card.sender, card::TOPIC, card.to_bytes()?.len());
    Ok(bytes / card::period(stations).as_secs_f64())
}

/// Bytes a second of one station's ephemerides. A short run sees too few, so they are counted at the
/// rates at which the constellations issue them.
pub(super) fn ephemeris_bytes_s(
    solution: &Solution,
    products: &Products,
    stations: usize,
) -> anyhow::Result<f64> {
    let residuals = solution.local.iter().flat_map(|local| &local.residuals);
    let in_view: BTreeSet<_> = residuals.map(|residual| residual.sat).collect();
    let (mut news_bytes_s, mut held, mut seen) = (0.0, Vec::new(), BTreeSet::new());
    let bytes = |records| {
        let news = EphemerisNews { sender: solution.station.clone(), asking: false, records };
        anyhow::Ok(delivered(&news.sender, "ephemerides", news.to_bytes()?.len()))
    };
    for one in products.ephemerides.iter().filter(|one| seen.insert(one.sat)) {
        // Galileo has two kinds of message. A station holds those of the last hour, and one before.
        let (an_hour, kept) = match one.sat.system {
            System::Galileo => (12.0, 16),
            System::Glonass => (2.0, 4),
            System::Gps => (0.5, 2),
            _ => (1.0, 3),
        };
        let (reference_time, frame) = (one.reference_time, ephemeris::encode(one)?);
        let record = EphemerisRecord { reference_time, transmitted: Some(reference_time), frame };
        if in_view.contains(&one.sat) {
            news_bytes_s += bytes(vec![record.clone()])? * an_hour / 3600.0;
        }
        held.extend(std::iter::repeat_n(record, kept));
    }
    Ok(news_bytes_s + bytes(held)? / news::ask_interval(stations).as_secs_f64())
}

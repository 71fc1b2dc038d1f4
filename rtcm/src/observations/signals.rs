//! How MSM numbers constellations, satellites and signals (RTCM 10403.3 and its amendments).

use gratdiff_gnss::{Sat, Signal, System};

/// In the order of their message numbers, ten apart from 1070.
pub(crate) const SYSTEMS: [System; 7] = [
    System::Gps,
    System::Glonass,
    System::Galileo,
    System::Sbas,
    System::Qzss,
    System::Beidou,
    System::Navic,
];

/// The constellation of an MSM's number.
pub(crate) fn system_of(number: u16) -> Option<System> {
    let system = SYSTEMS.get(usize::from(number.checked_sub(1070)? / 10))?;
    (1..=7).contains(&(number % 10)).then_some(*system)
}

/// SBAS starts at PRN 120, which RINEX calls S20.
fn first_prn(system: System) -> u16 {
    if system == System::Sbas { 20 } else { 1 }
}

/// The satellite at a place of the satellite mask, from 0.
pub(crate) fn sat_at(system: System, place: usize) -> Sat {
    Sat::new(system, first_prn(system) + place as u16)
}

pub(crate) fn place_of_sat(sat: Sat) -> Option<usize> {
    let place = sat.prn.checked_sub(first_prn(sat.system)).filter(|&place| place < 64);
    place.filter(|_| SYSTEMS.contains(&sat.system)).map(usize::from)
}

/// Runs of signal IDs: the first ID, the band, and the attributes from that ID on.
fn runs(system: System) -> &'static [(usize, u8, &'static str)] {
    match system {
        System::Gps => {
            &[(2, 1, "CPW"), (8, 2, "CPW"), (15, 2, "SLX"), (22, 5, "IQX"), (30, 1, "SLX")]
        }
        System::Glonass => &[(2, 1, "CP"), (8, 2, "CP")],
        System::Galileo => {
            &[(2, 1, "CABXZ"), (8, 6, "CABXZ"), (14, 7, "IQX"), (18, 8, "IQX"), (22, 5, "IQX")]
        }
        System::Sbas => &[(2, 1, "C"), (22, 5, "IQX")],
        // L1 C/B (1E) is where receivers put it and RTKLIB-EX reads it.
        System::Qzss => {
            &[(2, 1, "CE"), (9, 6, "SLX"), (15, 2, "SLX"), (22, 5, "IQX"), (30, 1, "SLX")]
        }
        System::Beidou => &[
            (2, 2, "IQX"),
            (8, 6, "IQX"),
            (14, 7, "IQX"),
            (22, 5, "DPX"),
            (25, 7, "D"),
            (30, 1, "DPX"),
        ],
        System::Navic => &[(22, 5, "A")],
        System::Leo => &[],
    }
}

/// The signal at a place of the signal mask, from 0.
pub(crate) fn signal_at(system: System, place: usize) -> Option<Signal> {
    runs(system).iter().find_map(|&(first_id, band, attributes)| {
        let attribute = attributes.as_bytes().get((place + 1).checked_sub(first_id)?)?;
        Some(Signal::new(band, *attribute))
    })
}

pub(crate) fn place_of_signal(system: System, signal: Signal) -> Option<usize> {
    runs(system).iter().filter(|run| run.1 == signal.band).find_map(|(first_id, _, attributes)| {
        Some(first_id - 1 + attributes.bytes().position(|letter| letter == signal.attribute)?)
    })
}

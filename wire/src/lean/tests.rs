use std::sync::Arc;

use gratdiff_gnss::{GpsTime, Sat, System};
use nalgebra::DMatrix;

use super::columns::{Reader, Writer};
use super::*;
use crate::Message;
use crate::ledger::Lane;
use crate::round::{Round, Summary, Tally};
use crate::slow::{LaneTally, SlowBlocks};
use crate::term::Term;

fn packed(values: &[f64]) -> Vec<u8> {
    let mut out = Writer::new();
    out.column(values.iter().copied()).unwrap();
    out.finish().unwrap()
}

#[test]
fn any_column_comes_back_bit_for_bit() {
    let odd = [0.0, -0.0, 1.0, -1e300, f64::MIN_POSITIVE / 8.0, f64::MAX, f64::NAN, 0.1];
    for picks in 0..256 {
        let values: Vec<f64> = (0..8).filter(|at| picks >> at & 1 == 1).map(|at| odd[at]).collect();
        let bytes = packed(&values);
        let back = Reader::new(&bytes).column(values.len()).unwrap();
        assert!(back.iter().map(|one| one.to_bits()).eq(values.iter().map(|one| one.to_bits())));
    }
}

#[test]
fn a_column_costs_about_the_bits_that_its_values_have() {
    let values: Vec<f64> = (0..1000).map(|index| -f64::from(32 + index * 7 % 32)).collect();
    assert!(packed(&values).len() < 1000 * 7 / 8);
    assert_eq!(packed(&[0.0; 1000]).len(), 1);
}

fn message() -> Round {
    let sats = [Sat::new(System::Gps, 3), Sat::new(System::Gps, 9), Sat::new(System::Beidou, 40)];
    let curvature = DMatrix::from_row_slice(3, 3, &[9.1, -2.3, 0.0, -2.3, 7.0, 0.4, 0.0, 0.4, 1.0]);
    let (point, gradient) = (vec![1e5 / 3.0, -0.2, 0.0], vec![0.3, -7.7, 1e-9]);
    let clocks = Term::new(sats.map(Into::into).into(), point, gradient, &curvature);
    let tally = Tally { settled: 0.2, fold_weight: 0.4, fold_m: -0.123, ..Tally::default() };
    let lane = |lane, seed| LaneTally {
        sat: sats[1],
        lane,
        stations: 1.0,
        weight: 90.0,
        phasor: [-3.0, 80.0],
        seed,
    };
    let lanes = vec![lane(Lane::Wide, None), lane(Lane::Band(5), Some((u32::MAX, -0.25)))];
    let slow = SlowBlocks { lanes, dispersive: clocks.clone(), ..SlowBlocks::default() };
    let (tallies, slow) = (vec![tally; 3], Some(Arc::new(slow)));
    let summary =
        Summary { weight: 1.0, agents: vec![0, 6], clocks, tallies, slow, ..Summary::default() };
    let lean = Lean { roster: 7, plain_agents: vec![0, 2], echoes: vec![5, 0], ..Lean::default() };
    Round::new("ONSA".parse().unwrap(), GpsTime::default(), 1, Body::Summary(summary)).in_form(lean)
}

#[test]
fn a_message_comes_back_with_its_digest_and_every_cut_of_it_is_refused() {
    let (sent, bytes) = (message(), message().to_bytes().unwrap());
    let back = Round::from_bytes(&bytes).unwrap();
    assert_eq!((back.summary(), back.lean()), (sent.summary(), sent.lean()));
    assert!(back.digest().is_some() && back.digest() == sent.digest());
    assert!((0..bytes.len()).all(|length| Round::from_bytes(&bytes[..length]).is_err()));
}

#[test]
fn a_flipped_bit_is_refused_or_changes_the_digest_or_the_head() {
    let (sent, bytes) = (message(), message().to_bytes().unwrap());
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        if let Ok(back) = Round::from_bytes(&damaged) {
            assert!(back.summary() == sent.summary() || back.digest() != sent.digest(), "{bit}");
        }
    }
}

//! With final clocks in place of the unknowns, the model must leave only noise.

use std::collections::BTreeMap;

use gratdiff_gnss::file::TextFile;
use gratdiff_gnss::formats::sp3;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, System, Systems};
use gratdiff_ingest::model::{ModelSettings, Modeller};
use gratdiff_testkit::data;
use gratdiff_wire::FaultKind;
use gratdiff_wire::model::Track;
use nalgebra::{DMatrix, DVector};

use super::day;

/// The hourly nodes of the wet delay, then the position.
const FIXED_COLUMNS: usize = 25 + 3;

/// One station's trusted tracks at the epochs of the final clocks, with those clocks added.
type Samples = Vec<(GpsTime, Vec<Track>)>;

/// The residuals after fitting a clock for each epoch, the wet delay and each arc's ambiguity.
fn residuals_m(samples: &Samples, position_known: bool) -> Vec<(System, f64)> {
    let mut arcs = BTreeMap::new();
    for track in samples.iter().flat_map(|(_, tracks)| tracks) {
        let next = FIXED_COLUMNS + arcs.len();
        arcs.entry((track.sat, track.arc)).or_insert(next);
    }
    let columns = FIXED_COLUMNS + arcs.len();
    // Each epoch's rows, with the value as a last column, less their weighted mean: the clock.
    let rows = |(time, tracks): &(GpsTime, Vec<Track>)| {
        let hour = time.seconds_of_day() / 3600.0;
        let mut rows = DMatrix::zeros(tracks.len(), columns + 1);
        for (mut row, track) in rows.row_iter_mut().zip(tracks) {
            row[hour as usize] = track.wet_mapping * (1.0 - hour.fract());
            row[hour as usize + 1] = track.wet_mapping * hour.fract();
            (0..3).for_each(|axis| {
                row[25 + axis] = f64::from(!position_known) * track.line_of_sight[axis]
            });
            row[arcs[&(track.sat, track.arc)]] = 1.0;
            row[columns] = track.phase_m;
        }
        let weights = DVector::from_iterator(
            tracks.len(),
            tracks.iter().map(|one| one.phase_sigma_m.powi(-2)),
        );
        let mean = weights.tr_mul(&rows) / weights.sum();
        rows.row_iter_mut().for_each(|mut row| row -= &mean);
        (rows, weights)
    };
    let mut normal = DMatrix::identity(columns + 1, columns + 1) * 1e-6;
    for (rows, weights) in samples.iter().map(rows) {
        normal += rows.transpose() * DMatrix::from_diagonal(&weights) * rows;
    }
    let factor = normal.view((0, 0), (columns, columns)).cholesky().unwrap();
    let unknowns = (-factor.solve(&normal.column(columns).rows(0, columns))).push(1.0);
    let left = samples.iter().flat_map(|sample| {
        let left_m = rows(sample).0 * &unknowns;
        sample.1.iter().enumerate().map(move |(row, track)| (track.sat.system, left_m[row]))
    });
    left.collect()
}

#[test]
fn final_clocks_leave_a_centimetre_and_few_arcs_break() {
    let path = data!("network-2016-005/truth/gbm18782.sp3.gz");
    let truth: BTreeMap<_, _> = sp3::read(&mut TextFile::open(&path).unwrap())
        .unwrap()
        .content
        .epochs
        .into_iter()
        .collect();
    let clock_m = |time, sat: Sat| {
        Some(truth.get(&time)?.iter().find(|one| one.sat == sat)?.clock_s? * LIGHT_M_S)
    };
    let day = day().unwrap();
    let start = *truth.keys().next().unwrap();
    let skies: Vec<_> = (0..2880)
        .map(|epoch| {
            Sky::at(start.plus_seconds(30.0 * f64::from(epoch)), &day.products, Systems::GRECJ)
        })
        .collect();
    let (mut squares, mut tracks, mut arcs, mut slips) =
        (BTreeMap::<System, Vec<f64>>::new(), 0, 0, [0; 2]);
    let settings = ModelSettings { systems: Systems::GRECJ, ..ModelSettings::default() };
    for station in &day.stations {
        let mut modeller = Modeller::new(station.name().clone(), settings.clone());
        let (mut source, mut samples, mut known) = (station.open(), Samples::new(), true);
        while let Some(epoch) = source.next_epoch() {
            let Some(sky) = skies.get((epoch.time.seconds_since(start) / 30.0).round() as usize)
            else {
                break;
            };
            let mut model = modeller.model(&epoch, source.info(), sky, &day.products);
            known &= model.position_known;
            arcs += model.tracks.iter().filter(|track| track.arc == model.time).count();
            tracks += model.tracks.len();
            let flagged = |sat| {
                let observed = epoch.satellites.iter().filter(|one| Some(one.sat) == sat);
                observed.flat_map(|one| &one.signals).any(|one| one.lost_lock)
            };
            for slip in model.faults.iter().filter(|fault| fault.kind == FaultKind::CycleSlip) {
                slips[usize::from(flagged(slip.sat))] += 1;
            }
            model.tracks.retain_mut(|track| {
                // Undoes each move of the linearisation point.
                let moved_m = model.position_m - source.info().approximate_position_m.unwrap();
                track.phase_m -= f64::from(!known) * track.line_of_sight.dot(&moved_m);
                let final_m = clock_m(sky.time, track.sat);
                if final_m.is_some() {
                    // The final clocks step by decimetres across their own gaps.
                    let missing = |time: &&GpsTime| clock_m(**time, track.sat).is_none();
                    let gap =
                        truth.range(track.arc..=sky.time).map(|(time, _)| time).rfind(missing);
                    track.arc = *gap.unwrap_or(&track.arc);
                }
                track.phase_m += final_m.unwrap_or(0.0);
                final_m.is_some() && track.phase_sigma_m < 0.1
            });
            if model.tracks.len() > 1 {
                samples.push((sky.time, model.tracks));
            }
        }
        assert_eq!(known, station.name().site_code() != "MYVA");
        for (system, left_m) in residuals_m(&samples, known) {
            squares.entry(system).or_default().push(left_m * left_m);
        }
    }
    let [found, flagged] = slips;
    println!("{tracks} tracks in {arcs} arcs; {flagged} slips flagged and {found} more found");
    for system in Systems::GRECJ.iter() {
        let count = squares[&system].len();
        let rms_m = (squares[&system].iter().sum::<f64>() / count as f64).sqrt();
        println!("{system}: {:.1} mm RMS of {count} phases", 1e3 * rms_m);
        // One station tracks the one satellite that QZSS had.
        let least = if system == System::Qzss { 200 } else { 3000 };
        assert!(count > least && rms_m < 0.015, "{system}");
    }
    // Real slips and false alarms together end under one arc in twenty.
    assert!(found * 20 < arcs);
}

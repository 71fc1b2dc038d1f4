//! Whole files, sound and damaged. Their values are checked against outside readers in the tests
//! of `gratdiff inspect`.

use std::io::Read;
use std::path::Path;

use gratdiff_testkit::data;

use super::*;
use crate::file::{FileError, TextFile, open_bytes};
use crate::observation::Epoch;
use crate::{Signal, Vec3};

fn read(content: impl Into<Vec<u8>>) -> Result<(Vec<Epoch>, Header, Vec<FileError>), FileError> {
    let mut reader = ObservationReader::new(TextFile::from_bytes(Path::new("x"), content)?)?;
    let epochs = std::iter::from_fn(|| reader.next_epoch()).collect();
    Ok((epochs, reader.header().clone(), reader.problems().take()))
}

fn content(path: &Path) -> String {
    let mut bytes = Vec::new();
    open_bytes(path).unwrap().read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A RINEX 3 file from lines in which `|` stands before a label.
fn rinex_3(system: char, lines: &[&str]) -> String {
    let version = format!("     3.04           OBSERVATION DATA    {system}|RINEX VERSION / TYPE");
    let expand = |line: &str| match line.split_once('|') {
        Some((content, label)) => format!("{content:60}{label}\n"),
        None => format!("{line}\n"),
    };
    expand(&version) + &lines.iter().copied().map(expand).collect::<String>()
}

/// Every value of `damaged` is in `sound`, at the same time and under the same name.
fn assert_nothing_false(damaged: &[Epoch], sound: &[Epoch], case: &str) {
    for epoch in damaged {
        let twin = sound.iter().find(|twin| twin.time == epoch.time).expect(case);
        for record in &epoch.satellites {
            let twin = twin.satellites.iter().find(|twin| twin.sat == record.sat).expect(case);
            for one in &record.signals {
                let twin = twin.signals.iter().find(|twin| twin.signal == one.signal).expect(case);
                for (value, truth) in [
                    (one.code_m, twin.code_m),
                    (one.phase_cycles, twin.phase_cycles),
                    (one.doppler_hz, twin.doppler_hz),
                    (one.strength_dbhz, twin.strength_dbhz),
                ] {
                    assert!(
                        value.is_none() || value == truth,
                        "{case}: {} {}",
                        epoch.time,
                        record.sat
                    );
                }
            }
        }
    }
}

const ONE_OF_EACH_FORMAT: [&str; 4] =
    ["AJAC3550.21O", "bogi1210.09d.Z", "VLNS0010.22O", "THTG00PYF_R_20160440000_01D_30S_MO.crx.gz"];

#[test]
fn a_file_cut_anywhere_gives_no_false_value() {
    for name in ONE_OF_EACH_FORMAT {
        let text = content(&data!("formats/rinex/obs").join(name));
        let sound = read(text.clone()).unwrap().0;
        let mut epochs_so_far = 0;
        for end in (0..text.len()).step_by(23) {
            let epochs = read(&text.as_bytes()[..end]).map_or(Vec::new(), |read| read.0);
            let case = format!("{name} cut at {end}");
            assert_nothing_false(&epochs, &sound, &case);
            assert!(epochs.len() >= epochs_so_far, "{case} loses a whole epoch");
            epochs_so_far = epochs.len();
        }
        assert_eq!(epochs_so_far, sound.len());
    }
}

#[test]
fn a_lost_or_doubled_line_is_reported_and_gives_no_false_value() {
    for name in ONE_OF_EACH_FORMAT {
        let text = content(&data!("formats/rinex/obs").join(name));
        let (sound, _, sound_problems) = read(text.clone()).unwrap();
        let lines: Vec<_> = text.split_inclusive('\n').collect();
        let body = lines.iter().position(|line| line.contains("END OF HEADER")).unwrap() + 1;
        // In the last epoch a lost line cannot be told from a cut file.
        for at in body..body + (lines.len() - body) / 3 {
            for (fault, resume) in [("lost", at + 1), ("doubled", at - 1)] {
                let (epochs, _, problems) =
                    read([&lines[..at], &lines[resume..]].concat().concat()).unwrap();
                let case = format!("{name} with line {} {fault}", at + 1);
                assert_nothing_false(&epochs, &sound, &case);
                assert!(epochs == sound || problems != sound_problems, "{case}");
            }
        }
    }
}

#[test]
fn joined_files_read_as_one() {
    let [first, second] = ["AJAC3550.21D", "VLNS0010.22O"];
    let [first, second] = [
        content(&data!("formats/rinex/obs").join(first)),
        content(&data!("formats/rinex/obs").join(second)),
    ];
    let apart = [read(first.clone()).unwrap().0, read(second.clone()).unwrap().0].concat();
    assert_eq!(read(first + &second).unwrap().0, apart);
}

#[test]
fn an_event_changes_types_scale_and_antenna() {
    let (epochs, header, problems) = read(rinex_3(
        'G',
        &[
            "G    2 C1C L1C|SYS / # / OBS TYPES",
            "|END OF HEADER",
            "> 2024 01 02 00 00  0.0000000  0  1",
            "G01  20000000.001   100000000.0023",
            ">                              4  4",
            "G    2 L2W C2W|SYS / # / OBS TYPES",
            "G   10   1 C2W|SYS / SCALE FACTOR",
            "123                 TRM59800.00 SCIS|ANT # / TYPE",
            "       10.1234    -1234.5678     1234.5678|ANTENNA: DELTA H/E/N",
            "> 2024 01 02 00 00 30.0000000  1  1",
            "G01  80000000.003   200000000.040",
        ],
    ))
    .unwrap();
    let [before, after] = [0, 1].map(|index| epochs[index].satellites[0].signals[0]);
    assert!(before.lost_lock && before.half_cycle && after.lost_lock && !after.half_cycle);
    assert_eq!(after.signal, Signal::new(2, b'W'));
    assert_eq!((after.code_m, after.phase_cycles), (Some(20_000_000.004), Some(80_000_000.003)));
    assert_eq!((&*header.station.antenna, &*header.station.radome), ("TRM59800.00", "SCIS"));
    assert_eq!(header.station.eccentricity_m, Vec3::new(-1234.5678, 1234.5678, 10.1234));
    assert_eq!(problems, []);
}

#[test]
fn other_time_systems_become_gps_time() {
    for (system, stated, seconds) in [
        ('M', "GLO", 18.0),
        ('R', "", 18.0),
        ('M', "BDT", 14.0),
        ('C', "", 14.0),
        ('C', "GPS", 0.0),
        ('E', "", 0.0),
    ] {
        let first =
            format!("  2024     1     2     0     0    0.0000000     {stated}|TIME OF FIRST OBS");
        let lines = [
            "G    1 C1C|SYS / # / OBS TYPES",
            &first,
            "|END OF HEADER",
            "> 2024 01 02 00 00  0.0000000  0  1",
            "G01  20000000.001",
        ];
        assert_eq!(read(rinex_3(system, &lines)).unwrap().0[0].time.seconds_of_day(), seconds);
    }
}

#[test]
fn one_wild_time_costs_one_epoch() {
    let mut text = rinex_3('G', &["G    1 C1C|SYS / # / OBS TYPES", "|END OF HEADER"]);
    for (year, minute) in [(2024, 0), (2042, 1), (2024, 2), (2004, 3), (2024, 4), (2024, 4)] {
        text += &format!("> {year} 01 02 00 0{minute}  0.0000000  0  1\nG01  20000000.001\n");
    }
    let (epochs, _, problems) = read(text).unwrap();
    let minutes: Vec<_> = epochs.iter().map(|epoch| epoch.time.calendar().minute).collect();
    assert_eq!(minutes, [0, 2, 4]);
    assert_eq!(
        problems.iter().map(|problem| problem.line.unwrap()).collect::<Vec<_>>(),
        [6, 10, 14]
    );
}

#[test]
fn rinex_2_wavelength_factors_mark_half_cycles() {
    let (epochs, ..) = read(content(&data!("formats/rinex/edited/aiub0000.00o"))).unwrap();
    let halved = |epoch: &Epoch| -> Vec<_> {
        let records = epoch
            .satellites
            .iter()
            .filter(|record| record.signals.iter().any(|one| one.half_cycle));
        records.map(|record| record.sat.prn).collect()
    };
    assert_eq!((halved(&epochs[0]), halved(&epochs[1])), (vec![], vec![9, 12]));
}

#[test]
fn what_is_written_reads_back_the_same() {
    let path = data!("formats/rinex/obs/KMS300DNK_R_20221591000_01H_30S_MO.crx");
    let (epochs, original, _) = read(content(&path)).unwrap();
    let mut header = WriterHeader {
        station: original.station,
        first_time: epochs[0].time,
        ..Default::default()
    };
    for record in epochs.iter().flat_map(|epoch| &epoch.satellites) {
        header.channels.extend(record.channel.map(|channel| (record.sat, channel)));
        let signals = header.signals.entry(record.sat.system).or_default();
        signals.extend(record.signals.iter().map(|one| one.signal));
        signals.sort_unstable();
        signals.dedup();
    }
    let mut writer = ObservationWriter::new(Vec::new(), &header).unwrap();
    epochs.iter().for_each(|epoch| writer.write(epoch).unwrap());
    let mut unfit = epochs[0].clone();
    unfit.satellites[0].signals[0].phase_cycles = Some(-1e9);
    assert!(writer.write(&unfit).is_err());
    let (again, written, problems) = read(writer.finish().unwrap()).unwrap();
    assert!(again == epochs && header.channels.len() > 5);
    assert_eq!((written.station, problems), (header.station, vec![]));
}

#[test]
fn changed_bytes_never_panic_or_disorder() {
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let folder = data!("formats/rinex");
    let names = ONE_OF_EACH_FORMAT.map(|name| format!("obs/{name}"));
    let mut samples = names.map(|name| content(&folder.join(name)).into_bytes()).to_vec();
    for name in
        ["edited/aiub0000.00o", "edited/demo3.10o", "obs/arev0440.16d.Z", "obs/ab430140.18o.zip"]
    {
        samples.push(std::fs::read(folder.join(name)).unwrap());
    }
    for round in 0..2400 {
        let mut bytes = samples[round % samples.len()].clone();
        for _ in 0..=below(20) {
            let (at, alphabet) = (below(bytes.len()), b"0123456789 -.&>\nEGR\xff");
            bytes[at] = alphabet[below(alphabet.len())];
        }
        let epochs = read(bytes).map_or(Vec::new(), |read| read.0);
        assert!(epochs.is_sorted_by(|one, next| one.time < next.time), "round {round}");
        let is_sorted =
            |epoch: &Epoch| epoch.satellites.is_sorted_by(|one, next| one.sat < next.sat);
        assert!(epochs.iter().all(is_sorted), "round {round}");
    }
}

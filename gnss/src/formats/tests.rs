use std::io::{Cursor, Read};
use std::path::Path;

use gratdiff_testkit::data;

use super::*;
use crate::ephemeris::{BroadcastOrbit, NavMessage};
use crate::file::{FileError, FileKind, TextFile, open_bytes};
use crate::{GpsTime, Sat};

const DAY: &str = "formats/products/day_2020_177";

fn text(bytes: impl Into<Vec<u8>>) -> TextFile {
    TextFile::from_bytes(Path::new("sample"), bytes).unwrap()
}

fn bytes_of(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    open_bytes(path).unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

fn sat(name: &str) -> Sat {
    name.parse().unwrap()
}

/// The counts are those of `grep` and `awk` on the same files.
#[test]
fn every_sample_gives_all_its_records() {
    use FileKind::{Antex, BiasSinex, Blq, Clock, Dcb, Erp, Navigation, Sinex, Sp3};
    let samples = [
        (Navigation, "formats/rinex/nav/07590920.05n", 162),
        (Navigation, "formats/rinex/nav/14601736.18n", 7),
        (Navigation, "formats/rinex/nav/AMEL00NLD_R_20210010000_01D_MN.rnx", 6),
        (Navigation, "formats/rinex/nav/BRDM00DLR_R_20130010000_01D_MN.rnx", 10),
        (Navigation, "formats/rinex/nav/KMS300DNK_R_20221591000_01H_MN.rnx.gz", 199),
        (Navigation, "formats/rinex/nav/amel0010.21g", 6),
        (Navigation, "formats/rinex/nav/cbw10010.21n.gz", 187),
        (Navigation, "formats/rinex/nav/ceda2100.18e", 29),
        (Navigation, "formats/products/nav/BRD400DLR_S_20230710000_01D_MN.rnx.gz", 8665),
        (Navigation, "formats/products/nav/BRD400DLR_S_20260680000_01D_MN.rnx.gz", 8886),
        (Navigation, "formats/products/day_2020_177/ESBC00DNK_R_20201770000_01D_MN.rnx.gz", 2741),
        (Navigation, "formats/rtcm/ssr/has_idd_2023229c.nav", 100),
        (Navigation, "formats/rtcm/ssr/BRDC00WRD_S_20261880000_01D_MN_GPS_SSR_20261881400.rnx", 30),
        (Sp3, "formats/products/day_2020_177/COD0MGXFIN_20201770000_01D_05M_ORB.SP3.gz", 26010),
        (Sp3, "formats/products/day_2020_177/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz", 7200),
        (Sp3, "formats/products/ultra/ESA0OPSULT_20232320600_02D_15M_ORB.SP3.gz", 10368),
        (Sp3, "formats/products/ultra/IGS0OPSULT_20261811800_02D_15M_ORB.SP3.gz", 6061),
        (Clock, "formats/products/day_2020_177/GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz", 215999),
        (Antex, "formats/products/antex/igs05.atx.gz", 323),
        (Antex, "formats/products/antex/igs14-small.atx.gz", 38),
        (Antex, "formats/products/antex/igs14_sats_only.atx.gz", 327),
        (Antex, "formats/products/antex/igs20-small.atx.gz", 16),
        (Antex, "formats/products/antex/igs20_pasa_scoa_gps.atx.gz", 118),
        (Antex, "models/igs14.atx.gz", 558),
        (Sinex, "formats/products/stations/igs20P2131_wocov.snx.gz", 549),
        (Sinex, "formats/products/stations/igs22P2223.ssc", 579),
        (BiasSinex, "formats/products/bias/COD0OPSFIN_20261330000_01D_01D_OSB.BIA.gz", 320),
        (BiasSinex, "formats/products/bias/CODE.BIA", 351),
        (Dcb, "formats/products/bias/P1C12011.DCB", 32),
        (Blq, "formats/products/misc/OLOAD_GO.BLQ.gz", 979),
        (Erp, "network-2015-121/input/products/igs18427.erp.gz", 7),
    ];
    for (kind, name, records) in samples {
        let Parsed { content, problems } = describe(kind, &data!(name)).unwrap();
        assert_eq!((content.records, problems), (records, Vec::new()), "{name}");
    }
}

#[test]
fn rinex_2_glonass_has_utc_dates_and_kilometres() {
    let file = &mut TextFile::open(&data!("formats/rinex/nav/amel0010.21g")).unwrap();
    let first = &rinex_nav::read(file).unwrap().content.ephemerides[0];
    let BroadcastOrbit::Glonass(state) = &first.orbit else { panic!("{first:?}") };
    assert_eq!((first.sat, state.channel), (sat("R01"), 1));
    assert_eq!(first.reference_time.to_string(), "2020-12-31T23:45:18");
    assert!((state.position_m.y - 12_928_807.128_9).abs() < 1e-4);
}

#[test]
fn rinex_4_keeps_the_two_galileo_messages_apart() {
    let path = data!("formats/products/nav/BRD400DLR_S_20260680000_01D_MN.rnx.gz");
    let read = rinex_nav::read(&mut TextFile::open(&path).unwrap()).unwrap().content;
    let fnav = read.ephemerides.iter().filter(|one| one.message == NavMessage::GalileoFnav);
    assert_eq!(fnav.count(), 2892);
}

#[test]
fn written_ephemerides_read_back() {
    let path = data!(DAY).join("ESBC00DNK_R_20201770000_01D_MN.rnx.gz");
    let read = rinex_nav::read(&mut TextFile::open(&path).unwrap()).unwrap().content.ephemerides;
    let mut writer = NavWriter::new(Vec::new()).unwrap();
    read.iter().for_each(|ephemeris| writer.write(ephemeris).unwrap());
    let again = rinex_nav::read(&mut text(writer.finish().unwrap())).unwrap().content.ephemerides;
    assert_eq!(again.len(), read.len());
    for (old, new) in read.iter().zip(&again) {
        assert_eq!((&old.orbit, old.health, old.message), (&new.orbit, new.health, new.message));
        assert_eq!(old.available_from(), new.available_from());
    }
}

#[test]
fn written_orbits_have_the_columns_of_the_igs() {
    let igs = bytes_of(&data!("formats/products/ultra/IGS0OPSULT_20261811800_02D_15M_ORB.SP3.gz"));
    let read = sp3::read(&mut text(igs.clone())).unwrap().content;
    assert_eq!(read.accuracy_m[&sat("G09")], 0.016);
    let satellites = read.epochs[0].1.iter().map(|record| record.sat).collect();
    let header = Sp3Header { satellites, interval_s: 900.0, comment: "two\nlines".into() };
    let mut writer = Sp3Writer::new(Cursor::new(Vec::new()), header).unwrap();
    read.epochs.iter().for_each(|(time, records)| writer.write(*time, records).unwrap());
    let ours = writer.finish().unwrap().into_inner();
    assert_eq!(sp3::read(&mut text(ours.clone())).unwrap().content.epochs, read.epochs);
    let [igs, ours] = [igs, ours].map(|bytes| String::from_utf8(bytes).unwrap());
    for (index, (igs, ours)) in igs.lines().zip(ours.lines()).enumerate() {
        let columns = match index {
            0 => 2..39,
            1..7 | 22.. => 0..ours.len().min(60),
            _ => continue,
        };
        assert_eq!(igs[columns.clone()], ours[columns]);
    }
}

#[test]
fn a_centres_clock_file_agrees_with_its_orbit_file() {
    let open = |name| TextFile::open(&gratdiff_testkit::data_dir()?.join(DAY).join(name)).ok();
    let Some(mut clk) = open("GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz") else { return };
    let dense = rinex_clock::read(&mut clk).unwrap().content;
    let orbits =
        sp3::read(&mut open("GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz").unwrap()).unwrap();
    let sparse = rinex_clock::from_sp3(&orbits.content);
    assert_eq!(sparse.len(), 75);
    for (sat, clocks) in sparse {
        for (time, clock_s) in clocks {
            let index = dense[&sat].binary_search_by_key(&time, |(time, _)| *time).unwrap();
            assert!((dense[&sat][index].1 - clock_s).abs() < 1e-12, "{sat} {time}");
        }
    }
}

#[test]
fn written_clocks_have_the_columns_of_the_format() {
    let time: GpsTime = "2020-06-25".parse().unwrap();
    let mut writer = ClockWriter::new(Vec::new(), &[sat("E01")], "").unwrap();
    writer.write(time, sat("E01"), -8.847e-4, Some(3e-11)).unwrap();
    let written = String::from_utf8(writer.finish().unwrap()).unwrap();
    let record = "AS E01  2020  6 25  0  0  0.000000  2   -8.847000000000E-04  3.000000000000E-11";
    assert_eq!(written.lines().last(), Some(record));
    assert_eq!(
        rinex_clock::read(&mut text(written)).unwrap().content[&sat("E01")],
        [(time, -8.847e-4)]
    );
}

#[test]
fn sp3_a_has_bare_numbers_and_other_time_systems_are_converted() {
    let file = |system: &str| {
        let header = format!("#aP2016  1  5  0  0  0.00000000       1\n%c cc cc {system} ccc\n");
        let record = "P  5  13261.979547 -14421.754360  17795.856822 999999.999999";
        sp3::read(&mut text(format!("{header}*  2016  1  5  0  0  0.0\n{record}\nEOF\n")))
    };
    let (time, records) = &file("ccc").unwrap().content.epochs[0];
    assert_eq!(
        (time.seconds_of_day(), records[0].sat, records[0].clock_s),
        (0.0, sat("G05"), None)
    );
    assert_eq!(file("UTC").unwrap().content.epochs[0].0.seconds_of_day(), 17.0);
    assert_eq!(file("XYZ").unwrap_err().line, Some(2));
}

#[test]
fn a_damaged_record_is_named_and_its_neighbours_are_kept() {
    let clean = String::from_utf8(bytes_of(&data!("formats/rinex/nav/ceda2100.18e"))).unwrap();
    let whole = rinex_nav::read(&mut text(clean.clone())).unwrap().content.ephemerides;
    for (damage, line) in [("5.44062196****D+03", 9), ("0.000000000000D+00", 7)] {
        let damaged = clean.replacen("5.440621961594D+03", damage, 1);
        let read = rinex_nav::read(&mut text(damaged)).unwrap();
        assert_eq!(read.content.ephemerides, whole[1..]);
        assert_eq!(read.problems.iter().map(|one| one.line).collect::<Vec<_>>(), [Some(line)]);
    }
}

/// Cuts the start of a file at many places. What is read must be what the whole gives.
fn survives_cuts<T: PartialEq>(
    name: &str,
    read: impl Fn(&mut TextFile) -> Result<Vec<T>, FileError>,
) {
    let bytes = bytes_of(&data!(name));
    let whole = read(&mut text(bytes.clone())).unwrap();
    let crlf = String::from_utf8_lossy(&bytes).replace('\n', "  \r\n");
    assert!(read(&mut text(format!("\u{feff}{crlf}"))).unwrap() == whole, "{name} with CRLF");
    for length in (0..bytes.len().min(40_000)).step_by(97) {
        let part = read(&mut text(&bytes[..length])).unwrap_or_default();
        assert!(part == whole[..part.len()], "{name} cut after {length} bytes");
    }
}

#[test]
fn a_cut_file_never_gives_a_wrong_value() {
    survives_cuts("formats/rinex/nav/ceda2100.18e", |f| {
        Ok(rinex_nav::read(f)?.content.ephemerides)
    });
    survives_cuts("formats/products/antex/igs14-small.atx.gz", |f| Ok(antex::read(f)?.content));
    survives_cuts("formats/products/bias/CODE.BIA", |f| Ok(bias_sinex::read(f)?.content));
    survives_cuts("formats/products/bias/P1C12011.DCB", |f| Ok(dcb::read(f)?.content));
    survives_cuts("formats/products/misc/OLOAD_GO.BLQ.gz", |f| {
        Ok(blq::read(f)?.content.iter().map(|site| site.coefficients.phase_deg).collect())
    });
    survives_cuts("network-2015-121/input/products/igs18427.erp.gz", |f| {
        Ok(erp::read(f)?.content.iter().map(|day| (day.pole_rad, day.day_excess_s)).collect())
    });
    survives_cuts("network-2015-121/truth/igs18425.sp3.gz", |f| {
        Ok(sp3::read(f)?.content.epochs.into_iter().flat_map(|(_, records)| records).collect())
    });
}

#[test]
fn written_antennas_read_back() {
    let path = data!("formats/products/antex/igs14-small.atx.gz");
    let antennas = antex::read(&mut TextFile::open(&path).unwrap()).unwrap().content;
    let mut written = Vec::new();
    write_antex(&mut written, &antennas).unwrap();
    assert!(antex::read(&mut text(written)).unwrap().content == antennas);
}

/// A decoder wrote this file's GLONASS and BeiDou records wrongly: x, y and z are one number.
#[test]
fn impossible_orbits_are_left_out_and_named() {
    let read =
        describe(FileKind::Navigation, &data!("formats/rinex/nav/alby233h_rnx.nav")).unwrap();
    assert_eq!((read.content.records, read.problems.len()), (92, 51));
    assert_eq!(read.problems[0].line, Some(15));
    let letters: String = read.content.satellites.iter().map(|sat| sat.system.letter()).collect();
    assert!(!letters.contains(['R', 'C']), "{letters}");
}

#[test]
fn joined_orbit_files_are_all_read_and_only_a_cut_one_is_damaged() {
    let folder = data!("network-2015-121/input/products");
    let day = |name| String::from_utf8(bytes_of(&folder.join(name))).unwrap();
    let (first, second) = (day("igs18424.sp3.gz"), day("igs18425.sp3.gz"));
    let read = |content: &str| sp3::read_joined(&mut text(content)).unwrap();
    let both = [read(&first).content, read(&second).content].concat();
    for joint in ["\n", "", "\n\n\u{feff}", "\n\u{1a}"] {
        let joined = read(&format!("{}{joint}{second}", first.trim_end()));
        assert!(joined.content == both && joined.problems.is_empty(), "{joint:?}");
    }
    let reversed = sp3::read(&mut text(format!("{second}{first}{first}"))).unwrap().content;
    assert_eq!(reversed.epochs, [&both[0].epochs[..], &both[1].epochs].concat());

    let unended = &first[..first.rfind("EOF").unwrap()];
    let remarks = |content: &str| Vec::from_iter(read(content).problems.iter().map(sp3::is_remark));
    assert!(read(&format!("{unended}{second}")).content == both);
    assert_eq!(remarks(unended), [true]);
    for cut in ["PG30", "*  2015"].map(|line| &unended[..unended.rfind(line).unwrap()]) {
        assert_eq!(remarks(cut), [false]);
        assert_eq!(remarks(&format!("{cut}{second}")), [false]);
    }
}

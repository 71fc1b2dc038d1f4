//! On real orbits, ephemerides and antennas of 2026, whose GPS III offsets differ by band.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileKind;
use gratdiff_gnss::products::Products;
use gratdiff_testkit::{data, stdout_of};

use super::ReferencePoint::{CentreOfMass, FirstFrequency, IonosphereFree};
use super::*;
use crate::fixtures::agreed;
use crate::generator::tests::traced;
use crate::generator::{FORMATS, SsrGenerator, SsrSettings};

const ANTEX: &str = "pair-2026-120/igs20_pasa_scoa_gps.atx.gz";
const NAVIGATION: &str = "formats/rtcm/ssr/BRDC00WRD_S_20261880000_01D_MN_GPS_SSR_20261881400.rnx";
const ORBITS: &str = "formats/rtcm/ssr/IGS0OPSULT_20261870600_02D_15M_ORB_20261881315_07E.SP3";

fn time() -> GpsTime {
    "2026-07-07T14:07:50".parse().unwrap()
}

fn epoch(data: &Path) -> (Batch, Sky) {
    let mut products = Products::default();
    for (kind, name) in
        [(FileKind::Antex, ANTEX), (FileKind::Navigation, NAVIGATION), (FileKind::Sp3, ORBITS)]
    {
        products.load(kind, &data.join(name)).unwrap();
    }
    let (agreed, sky) = agreed(time(), &products);
    (SsrGenerator::new(SsrSettings::new(5.0)).batch(&agreed, &sky, &products), sky)
}

fn bodies(bytes: &[u8]) -> Vec<Body> {
    frames(bytes).map(|frame| Message::decode(frame.payload(), time()).unwrap().body).collect()
}

fn orbits(bytes: &[u8]) -> BTreeMap<Sat, Orbit> {
    let orbits = bodies(bytes).into_iter().flat_map(|body| match body {
        Body::Combined(sats) => sats.into_iter().map(|(sat, (orbit, _))| (sat, orbit)).collect(),
        Body::Orbit(sats) => sats,
        _ => Vec::new(),
    });
    orbits.collect()
}

fn is_gps_iii(sat: Sat, sky: &Sky) -> bool {
    sky.get(sat).unwrap().antenna.as_ref().is_some_and(|antenna| antenna.block == "BLOCK IIIA")
}

#[test]
fn the_first_frequency_is_the_point_of_the_igss_own_stream() {
    let (data, capture) = (data!(""), "formats/rtcm/ssr/SSRA03IGS0_2026188140760_3epoch.rtcm3");
    let ((batch, sky), igs) = (epoch(&data), orbits(&fs::read(data.join(capture)).unwrap()));
    let radial_m = |point| {
        let ours = orbits(&SsrStream::new(Format::Rtcm, point).live(&batch, &sky));
        let compared = ours.iter().filter(|(sat, _)| is_gps_iii(**sat, &sky));
        let off_m = compared.filter_map(|(sat, ours)| {
            let theirs = igs.get(sat).filter(|theirs| theirs.iod == ours.iod)?;
            Some(ours.offset_m.x - theirs.offset_m.x)
        });
        off_m.collect::<Vec<_>>()
    };
    for (point, expected_m) in
        [(FirstFrequency, 0.0), (IonosphereFree, 0.78), (CentreOfMass, -1.16)]
    {
        let off_m = radial_m(point);
        let is_expected = |off_m: &f64| (off_m - expected_m).abs() < 0.1;
        assert!(off_m.len() >= 5 && off_m.iter().all(is_expected), "{point}: {off_m:.3?}");
    }
}

#[test]
fn rtklib_reaches_the_phase_centre_from_the_centre_of_mass() {
    let (data, folder) = (data!(""), tempfile::tempdir().unwrap());
    let (batch, sky) = epoch(&data);
    let antennas = stdout_of(Command::new("gzip").arg("-dc").arg(data.join(ANTEX)));
    fs::write(folder.path().join("igs20.atx"), antennas).unwrap();
    let positions_m = |format, point, option: &str| {
        let options = format!("pos1-sateph=brdc+{option}\nfile-satantfile=igs20.atx\n");
        fs::write(folder.path().join("ssr.conf"), options).unwrap();
        let stream = SsrStream::new(format, point).filed(&batch, &sky);
        fs::write(folder.path().join("ssr.rtcm3"), stream).unwrap();
        let observations = data.join("formats/rtcm/ssr/LAMA00POL_S_20261881407_04E_01S_MO.rnx");
        let mut rtklib = Command::new("rnx2rtkp");
        rtklib.args("-k ssr.conf -p 7 -x 4 -o out".split(' ')).arg(observations);
        stdout_of(rtklib.arg(data.join(NAVIGATION)).arg("ssr.rtcm3").current_dir(&folder));
        let trace = fs::read_to_string(folder.path().join("out.trace")).unwrap();
        let traced = trace.lines().filter_map(traced);
        traced.map(|(_, sat, position_m, _)| (sat, position_m)).collect::<BTreeMap<_, _>>()
    };
    for format in FORMATS {
        let direct_m = positions_m(format, IonosphereFree, "ssrapc");
        let by_antex_m = positions_m(format, CentreOfMass, "ssrcom");
        assert!(direct_m.keys().eq(by_antex_m.keys()));
        assert!(direct_m.keys().any(|&sat| is_gps_iii(sat, &sky)), "{:?}", direct_m.keys());
        for (sat, direct_m) in direct_m {
            let off_m = (by_antex_m[&sat] - direct_m).norm();
            // RTKLIB turns the offset with a yaw of its own.
            assert!(off_m < 0.01, "{sat} {off_m}");
        }
    }
}

#[test]
fn only_files_have_the_empty_clock_message_and_only_orbits_depend_on_the_point() {
    let (batch, sky) = epoch(&data!(""));
    for (format, released) in FORMATS.into_iter().zip([&batch.rtcm, &batch.igs]) {
        let stream = |point| SsrStream::new(format, point);
        assert_eq!(*stream(IonosphereFree).filed(&batch, &sky), **released);
        let without_orbits = |bytes: &[u8]| {
            let mut bodies = bodies(bytes);
            for body in &mut bodies {
                let Body::Combined(sats) = body else { continue };
                sats.iter_mut().for_each(|(_, (orbit, _))| orbit.offset_m = Vec3::zeros());
            }
            bodies
        };
        let all = without_orbits(released);
        assert_eq!(all[0], Body::Clock(Vec::new()));
        let mut float = all[1..].to_vec();
        float.retain(|body| !matches!(body, Body::PhaseBias(_)));
        assert!(float.len() < all.len() - 1);
        for stream in [IonosphereFree, CentreOfMass, FirstFrequency].map(stream) {
            assert_eq!(without_orbits(&stream.filed(&batch, &sky)), all);
            assert_eq!(without_orbits(&stream.live(&batch, &sky)), all[1..]);
            assert_eq!(without_orbits(&stream.with_phase_biases(false).live(&batch, &sky)), float);
        }
    }
}

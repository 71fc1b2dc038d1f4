//! What the station, the settings and SINEX say about its position, antenna and height.

use gratdiff_gnss::Vec3;
use gratdiff_gnss::frame::{Datum, Frame};
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::station::StationInfo;
use gratdiff_ingest::model::{Metadata, ModelSettings};

use super::{Recording, day};

/// The remarks as text, with a `!` before each doubt.
fn remarks(metadata: Metadata) -> String {
    let mark = |is_doubt| if is_doubt { "!" } else { "" };
    let lines = metadata.remarks().into_iter().map(|one| format!("{}{one}", mark(one.is_doubt)));
    lines.collect::<Vec<_>>().join("\n")
}

fn metadata(recording: &Recording) -> Metadata<'_> {
    let Recording { station, info, settings, epochs } = recording;
    Metadata::new(station.name(), settings, info, &day().unwrap().products, None, epochs[0].1.time)
}

fn short(code: &str) -> Option<Recording> {
    let mut recording = Recording::of(code)?;
    recording.epochs.truncate(3);
    Some(recording)
}

#[test]
fn what_a_station_does_not_state_comes_from_sinex() {
    let Some(whole) = short("ROAP") else { return };
    assert_eq!(remarks(metadata(&whole)), "");
    let mut bare = whole.clone();
    let approximate_position_m = whole.info.approximate_position_m;
    bare.info = StationInfo { approximate_position_m, ..StationInfo::default() };
    assert_eq!(bare.models(), whole.models());
    assert_eq!(
        remarks(metadata(&bare)),
        "ROAP: it states no antenna, so LEIAR25.R4 NONE from SINEX is used\n\
         ROAP: it states no antenna height, or 0, so 1.0690 m (-0.3808 m east, -0.0234 m north) \
         from SINEX is used"
    );

    let mut nico = short("NICO").unwrap();
    for (antenna, remark) in [("LEIAR25.R4", "no radome"), ("UNKNOWN", "which ANTEX lacks")] {
        (nico.info.antenna, nico.info.radome) = (antenna.into(), String::new());
        assert_eq!(metadata(&nico).antenna(), ("LEIAR25.R4", "LEIT"));
        assert!(remarks(metadata(&nico)).contains(remark));
    }
}

#[test]
fn a_conflict_is_named_with_both_values() {
    let Some(mut brst) = short("BRST") else { return };
    (brst.info.antenna, brst.info.eccentricity_m.z) = ("TRM55971.00".into(), 1.5);
    assert_eq!(metadata(&brst).antenna(), ("TRM55971.00", "NONE"));
    assert_eq!(metadata(&brst).eccentricity_m().z, 1.5);
    assert_eq!(
        remarks(metadata(&brst)),
        "!BRST: it states the antenna TRM55971.00 NONE and SINEX has TRM57971.00 NONE; its own is used\n\
         !BRST: it states an antenna height of 1.5000 m and SINEX has 2.0431 m; its own is used"
    );

    brst.settings.antenna = Some(("TRM55971.00".into(), "NONE".into()));
    brst.settings.eccentricity_m = Some(Vec3::z() * 2.0431);
    brst.settings.position_m = brst.info.approximate_position_m;
    let found = remarks(metadata(&brst));
    for part in
        ["though SINEX has TRM57971.00", "though it states 1.5000 m", "m from that in SINEX"]
    {
        assert!(found.contains(part) && !found.contains('!'), "{found}");
    }
}

#[test]
fn a_stream_that_states_its_antenna_and_no_height_agrees_with_sinex() {
    let Some(mut brst) = short("BRST") else { return };
    let (marker_m, time) = (metadata(&brst).position_m().unwrap(), brst.epochs[0].1.time);
    let datum = Datum::from("ETRF2000".parse::<Frame>().unwrap());
    let up = Geodetic::of(&marker_m).to_enu().tr_mul(&Vec3::z());
    (brst.settings.datum, brst.info.eccentricity_m) = (Some(datum), Vec3::zeros());
    for (height_m, conflicts) in [(0.0, false), (2.0431, false), (1.0, true)] {
        let stated_m = datum.to_own_frame_m(marker_m + up * height_m, time);
        brst.info.approximate_position_m = Some(stated_m);
        assert_eq!(remarks(metadata(&brst)).contains('!'), conflicts, "{height_m}");
    }
}

#[test]
fn a_stated_position_counts_once_its_frame_is_named() {
    let Some(mut myva) = short("MYVA") else { return };
    assert!(!myva.models()[0].position_known);
    let mut bare = myva.clone();
    bare.info.eccentricity_m = Vec3::zeros();
    assert!(remarks(metadata(&bare)).ends_with("SINEX has none, so 0 is used"));
    let datum = Datum::from("ETRF2000".parse::<Frame>().unwrap());
    myva.settings = ModelSettings { datum: Some(datum), ..ModelSettings::default() };
    let (model, stated_m) = (&myva.models()[0], myva.info.approximate_position_m.unwrap());
    assert!(model.position_known && (model.position_m - stated_m).norm() > 0.5);
    assert!((datum.to_own_frame_m(model.position_m, model.time) - stated_m).norm() < 1e-5);

    // Message 1005 gives the antenna, so a configured height lowers the marker.
    myva.settings.eccentricity_m = Some(Vec3::z() * 2.0);
    let lowered_m = myva.models()[0].position_m - model.position_m;
    assert!((Geodetic::of(&stated_m).to_enu() * lowered_m + Vec3::z() * 2.0).norm() < 1e-5);

    myva.settings.datum = Datum::new(Frame::default(), "2010".parse().ok(), None, None).ok();
    assert!(remarks(metadata(&myva)).contains("6.0 years away"));
    myva.info.approximate_position_m = Some(stated_m.map(f64::round));
    assert!(!myva.models()[0].position_known);
    assert!(remarks(metadata(&myva)).starts_with("!MYVA: it states no position, or a rounded one"));
}

//! Holds SSR messages against what pyrtcm and cssrlib read. The tests of the binary use it too.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use gratdiff_gnss::Sat;
use gratdiff_testkit::{python, stdout_of};

use super::{Body, Format, Header, Message, Orbit, frame};

type Fields = BTreeMap<String, Vec<f64>>;

/// A message's values under the names of `ssr_fields.py`.
pub fn fields(message: &Message) -> Fields {
    let mut all = Fields::new();
    let mut put = |names: &str, values: &[f64]| {
        names
            .split(' ')
            .zip(values)
            .for_each(|(name, &x)| all.entry(name.into()).or_default().push(x));
    };
    let Header { interval, more, iod_ssr, provider, solution, .. } = message.header;
    put("more iod_ssr solution", &[more.into(), iod_ssr, solution].map(f64::from));
    put("interval provider", &[interval.seconds(), provider.into()]);
    if matches!(message.body, Body::PhaseBias(_)) {
        let flags = [message.header.dispersive_consistent, message.header.wide_lane_consistent];
        put("dispersive melbourne", &flags.map(f64::from));
    }
    const ORBIT: &str = "sat iod radial along cross radial_rate along_rate cross_rate";
    let orbit = |sat: &Sat, orbit: &Orbit| {
        [&[sat.prn.into(), orbit.iod.into()], orbit.offset_m.as_slice(), orbit.rate_m_s.as_slice()]
            .concat()
    };
    match &message.body {
        Body::Orbit(sats) => sats.iter().for_each(|(sat, o)| put(ORBIT, &orbit(sat, o))),
        Body::Clock(sats) => sats.iter().for_each(|(sat, c)| {
            put("sat c0 c1 c2", &[sat.prn.into(), c.c0_m, c.c1_m_s, c.c2_m_s2]);
        }),
        Body::Combined(sats) => sats.iter().for_each(|(sat, (o, c))| {
            put(ORBIT, &orbit(sat, o));
            put("c0 c1 c2", &[c.c0_m, c.c1_m_s, c.c2_m_s2]);
        }),
        Body::HighRateClock(sats) => {
            sats.iter().for_each(|(sat, x)| put("sat high_rate", &[sat.prn.into(), *x]))
        }
        Body::Ura(sats) => {
            sats.iter().for_each(|(sat, ura)| put("sat ura", &[sat.prn.into(), ura.0.into()]))
        }
        Body::CodeBias(sats) => sats.iter().for_each(|(sat, biases)| {
            put("sat", &[sat.prn.into()]);
            biases.iter().for_each(|b| put("signal code_bias", &[b.signal_id.into(), b.bias_m]));
        }),
        Body::PhaseBias(sats) => sats.iter().for_each(|(sat, set)| {
            put("sat yaw yaw_rate", &[sat.prn.into(), set.yaw_rad / PI, set.yaw_rate_rad_s / PI]);
            for b in &set.biases {
                let flags = [b.signal_id, b.integer.into(), b.wide_lane_groups, b.discontinuities];
                put("signal integer wide_lane discontinuities", &flags.map(f64::from));
                put("phase_bias", &[b.bias_m]);
                if message.format == Format::Rtcm {
                    let signal = message.format.signal(message.system, b.signal_id).unwrap();
                    put("band attribute", &[signal.band, signal.attribute].map(f64::from));
                }
            }
        }),
        Body::Vtec(model) => model.layers.iter().for_each(|layer| {
            put("quality height", &[model.quality_tecu, layer.height_m]);
            layer.coefficients_tecu.iter().for_each(|&x| put("coefficient", &[x]));
        }),
    }
    all
}

/// Compares each message with the outside reading of its payload. Gives the epoch fields.
pub fn assert_read_alike(cases: &[(Vec<u8>, Message)]) -> Vec<f64> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let frames = cases.iter().flat_map(|(payload, _)| frame::wrap(payload).unwrap());
    std::fs::write(&file, frames.collect::<Vec<u8>>()).unwrap();
    let lines = stdout_of(python().args(["-c", include_str!("ssr_fields.py")]).arg(file.path()));
    assert_eq!(lines.lines().count(), cases.len());
    let mut epochs = Vec::new();
    for (line, (_, message)) in lines.lines().zip(cases) {
        let Some(mut theirs) = serde_json::from_str::<Option<Fields>>(line).unwrap() else {
            continue;
        };
        epochs.extend(theirs.remove("epoch").unwrap());
        let ours = fields(message);
        assert!(ours.keys().eq(theirs.keys()), "{message:?}\n{line}");
        for (name, values) in ours {
            assert_eq!(values.len(), theirs[&name].len(), "{name}");
            let close = values.iter().zip(&theirs[&name]).all(|(a, b)| (a - b).abs() < 1e-10);
            assert!(close, "{name} of {message:?}\n{line}");
        }
    }
    epochs
}

//! Every field that we encode, against the real senders'. Each captured message is decoded and
//! encoded again, and `rtcm-rs` reads both. SSR has the same check in `src/ssr/tests.rs`.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_rtcm::{StreamEncoder, Survey, ephemeris, frame};
use gratdiff_testkit::data;

use crate::readers::Reading;

/// Each field's values in one message.
type Fields = BTreeMap<String, Vec<String>>;

fn fields(frame: &[u8]) -> Fields {
    let text = format!("{:#?}", rtcm_rs::next_msg_frame(frame).1.unwrap().get_message());
    let (mut fields, mut name) = (Fields::new(), "");
    for line in text.lines().map(|line| line.trim().trim_end_matches(',')) {
        let value;
        (name, value) = line.split_once(": ").unwrap_or((name, line));
        if !value.ends_with(['(', ')', '{', '}', '[', ']']) {
            fields.entry(name.into()).or_default().push(value.into());
        }
    }
    fields
}

#[derive(Default)]
struct Comparison {
    /// By message and field, every value of the real senders, and each of ours that replaced one.
    values: BTreeMap<(u16, String), [BTreeSet<String>; 2]>,
    pairs: BTreeMap<u16, usize>,
}

impl Comparison {
    fn add(&mut self, real: &frame::Frame, ours: &[u8]) {
        *self.pairs.entry(real.number()).or_default() += 1;
        let [theirs, ours] = [real.bytes(), ours].map(fields);
        for name in theirs.keys().chain(ours.keys()) {
            let [theirs, ours] =
                [&theirs, &ours].map(|all| all.get(name).cloned().unwrap_or_default());
            let [real, changed] = self.values.entry((real.number(), name.clone())).or_default();
            changed.extend((ours != theirs).then(|| ours.concat()));
            real.insert(theirs.concat());
        }
    }

    /// The fields that we change, by message. A star marks one to which we give a value that no
    /// real sender has given it.
    fn changed(&self) -> Vec<String> {
        let of_message = |number: &u16| {
            let own = self
                .values
                .iter()
                .filter(|(key, values)| key.0 == *number && !values[1].is_empty());
            let marked = own.map(|((_, name), [real, ours])| {
                format!(" {name}{}", if ours.is_subset(real) { "" } else { "*" })
            });
            format!("{number}:{}", marked.collect::<String>())
        };
        self.pairs.keys().map(of_message).collect()
    }
}

#[test]
fn ephemerides_keep_every_field_of_orbit_clock_and_health() {
    let mut comparison = Comparison::default();
    for name in [
        "eph/eph.rtcm",
        "eph/wn-rollover2.rtcm",
        "obs/20221213-010900.rtcm",
        "obs/USCL00CHL0.rtcm3",
        "obs/sept.rtcm",
    ] {
        let bytes = std::fs::read(data!("formats/rtcm").join(name)).unwrap();
        let near = Survey::of(&bytes, "2026-01-01".parse().unwrap()).start;
        for real in frame::frames(&bytes) {
            let Some(read) = ephemeris::decode(&real, near).filter(|one| one.is_plausible()) else {
                continue;
            };
            comparison.add(&real, &ephemeris::encode(&read).unwrap());
        }
    }
    assert!(comparison.pairs.values().all(|&count| count > 50), "{:?}", comparison.pairs);
    let expected = [
        "1019: code_on_l2_ind fit_interval_ind",
        // Flags and offsets of time scales that we do not keep. Some senders leave the fifth string
        // out, so that its date and health are new.
        "1020: additional_data_flag glo_alm_health_avail_flag glo_alm_health_flag \
         glo_m_3str_ln_flag glo_m_5str_ln_flag* glo_m_delta_tau_n_s glo_m_ft_ind glo_m_m_ind \
         glo_m_n4_year* glo_m_p4_flag glo_m_p_ind glo_m_tau_gps_s na_d* p1_ind p2_flag p3_flag \
         tau_c_s tk_min tk_s",
        "1042:",
        "1044: fit_interval_ind",
        // A spare index becomes "no prediction".
        "1045: sisa_e1_e5a_index",
        "1046:",
    ];
    assert_eq!(comparison.changed(), expected);
}

#[test]
fn stations_and_observations_change_only_what_describes_the_receiver() {
    let mut comparison = Comparison::default();
    for name in ["sept.rtcm", "USCL00CHL0.rtcm3", "20221213-010900.rtcm", "leica.rtcm"] {
        let bytes = std::fs::read(data!("formats/rtcm/obs").join(name)).unwrap();
        let survey = Survey::of(&bytes, "2026-01-01".parse().unwrap());
        let (read, mut encoder) = (Reading::by_us(&bytes, survey.decoder()), StreamEncoder::new(0));
        let mut ours = [encoder.station(&read.station), encoder.date(survey.start)].concat();
        read.epochs.iter().take(3).for_each(|epoch| ours.extend(encoder.epoch(epoch)));
        // The number and, in MSM, the epoch and the satellites.
        let label = |frame: &frame::Frame| {
            let is_msm = (1071..=1137).contains(&frame.number());
            let mut parts = frame.payload().get(3..17).filter(|_| is_msm).unwrap_or(&[]).to_vec();
            parts.iter_mut().take(7).skip(3).for_each(|flags| *flags = 0);
            (frame.number(), parts)
        };
        // `rtcm-rs` is built without the other constellations' MSM, which share the writer.
        for ours in frame::frames(&ours).filter(|one| ![1107, 1117, 1137].contains(&one.number())) {
            if let Some(real) = frame::frames(&bytes).find(|real| label(real) == label(&ours)) {
                comparison.add(&real, ours.bytes());
            }
        }
    }
    // We say "unknown" of the receiver's clock, and count lock times from our own start.
    let msm = "clock_steering_ind* external_clock_ind* gnss_phaserange_lock_time_ext_ind*";
    let expected = [
        "1006: galileo_flag quarter_cycle_ind single_receiver_osc_ind",
        "1008: antenna_serial_number_str*",
        "1013: message_id* message_sync_flag* message_transmission_interval_s* seconds_of_day_s*",
        // One sender does not put the radome in the IGS's columns.
        "1033: antenna_descriptor_str* antenna_serial_number_str* receiver_firmware_version_str* \
         receiver_serial_number_str*",
        &format!("1077: {msm} reserved_8_4*"),
        // A value may be split otherwise into rough and fine; `round_trip` checks the sums.
        &format!(
            "1087: {msm} gnss_satellite_rough_range_mod1ms_ms* gnss_signal_fine_phaserange_ext_ms* \
             gnss_signal_fine_pseudorange_ext_ms*"
        ),
        &format!(
            "1097: {msm} gnss_satellite_rough_phaserange_rates_m_s* \
             gnss_signal_fine_phaserange_rate_m_s* reserved_8_4"
        ),
        &format!("1127: {msm} msm_multiple_message_flag reserved_8_4*"),
    ];
    assert_eq!(comparison.changed(), expected);
}

#[test]
fn aligned_glonass_phases_are_stated_as_a_receiver_states_them() {
    let bytes = std::fs::read(data!("formats/rtcm/obs/sept.rtcm")).unwrap();
    let ours = StreamEncoder::new(0).virtual_station(&Default::default());
    let [real, ours] =
        [bytes, ours].map(|bytes| frame::frames(&bytes).find(|one| one.number() == 1230).unwrap());
    assert_eq!(ours.bytes(), real.bytes());
}

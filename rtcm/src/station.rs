//! What a station says about itself: 1005 to 1008, 1013, 1033 and 1230.

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Signal, Vec3};
use rtcm_rs::Message;
use rtcm_rs::msg::{Msg1006T, Msg1008T, Msg1013T, Msg1033T};
use rtcm_rs::util::Df88591String;

use crate::bits::{Malformed, Reader, Writer};
use crate::{frame, library};

const MAX_HEIGHT_M: f64 = 6.5535;
/// The IGS writes an antenna's type in this many columns, then its radome in four.
const TYPE_COLUMNS: usize = 16;

/// Message 1230. The biases are constant, so ambiguities absorb them, and they are not applied.
#[derive(Clone, Debug, PartialEq)]
pub struct GlonassBiases {
    /// Whether the sender has already aligned its phases with its codes.
    pub aligned: bool,
    /// Code minus phase, for the signals that have a value.
    pub biases_m: Vec<(Signal, f64)>,
}

impl GlonassBiases {
    /// `rtcm-rs` misses the three reserved bits, and so misreads every bias.
    pub(crate) fn read(payload: &[u8]) -> Result<Self, Malformed> {
        const SIGNALS: [(u8, u8); 4] = [(1, b'C'), (1, b'P'), (2, b'C'), (2, b'P')];
        let mut bits = Reader::new(payload);
        bits.skip(24)?;
        let mut found = Self { aligned: bits.flag()?, biases_m: Vec::new() };
        bits.skip(3)?;
        for place in bits.mask(SIGNALS.len())? {
            let signal = Signal::new(SIGNALS[place].0, SIGNALS[place].1);
            found.biases_m.extend(bits.measured(16, 0.02)?.map(|bias_m| (signal, bias_m)));
        }
        Ok(found)
    }
}

fn is_on_earth(position_m: &Vec3) -> bool {
    (6.3e6..6.5e6).contains(&position_m.norm())
}

fn to_ecef(position_m: &Vec3, enu_m: &Vec3) -> Vec3 {
    Geodetic::of(position_m).to_enu().transpose() * enu_m
}

fn text_of(chars: impl Iterator<Item = char>) -> String {
    // `rtcm-rs` turns the NULs with which some receivers pad into a currency sign.
    let blank = |letter: char| if letter.is_control() || letter == '¤' { ' ' } else { letter };
    chars.map(blank).collect::<String>().trim().to_owned()
}

fn set_antenna(info: &mut StationInfo, descriptor: &str) {
    let (antenna, radome) = match descriptor.rsplit_once(' ') {
        Some((antenna, radome)) if radome.len() == 4 => (antenna, radome),
        _ if descriptor.len() == TYPE_COLUMNS + 4 => {
            descriptor.split_at_checked(TYPE_COLUMNS).unwrap_or((descriptor, ""))
        }
        _ => (descriptor, ""),
    };
    // Of 1007, 1008 and 1033, often only one is filled in, or only one names the radome.
    let says_less = radome.is_empty() && (antenna.is_empty() || antenna == info.antenna);
    if !says_less {
        (info.antenna, info.radome) = (antenna.trim().to_owned(), radome.trim().to_owned());
    }
}

/// Streams give the antenna reference point, and the marker lies below it.
fn set_position(info: &mut StationInfo, antenna_m: Vec3) {
    info.approximate_position_m =
        is_on_earth(&antenna_m).then(|| antenna_m - to_ecef(&antenna_m, &info.eccentricity_m));
}

/// Adds what a message says to `info`.
pub(crate) fn update(info: &mut StationInfo, message: &Message) {
    macro_rules! antenna_m {
        ($m:ident) => {
            Vec3::new(
                $m.antenna_ref_point_ecef_x_m,
                $m.antenna_ref_point_ecef_y_m,
                $m.antenna_ref_point_ecef_z_m,
            )
        };
    }
    match message {
        Message::Msg1005(m) => set_position(info, antenna_m!(m)),
        Message::Msg1006(m) => {
            info.eccentricity_m = Vec3::new(0.0, 0.0, m.antenna_height_m);
            set_position(info, antenna_m!(m));
        }
        Message::Msg1007(m) => set_antenna(info, &text_of(m.antenna_descriptor_str.chars())),
        Message::Msg1008(m) => set_antenna(info, &text_of(m.antenna_descriptor_str.chars())),
        Message::Msg1033(m) => {
            set_antenna(info, &text_of(m.antenna_descriptor_str.chars()));
            info.receiver = text_of(m.receiver_type_descriptor_str.chars());
        }
        _ => {}
    }
}

/// Messages 1006, 1008 and 1033. Of the eccentricity, they can state only a height up to 6.5 m;
/// all of it is in the position, which is zero where unknown. A `computed` station is not physical.
pub(crate) fn encode(
    info: &StationInfo,
    reference_station_id: u16,
    computed: bool,
) -> Vec<Vec<u8>> {
    let antenna_m = info.approximate_position_m.map(|at| at + to_ecef(&at, &info.eccentricity_m));
    let antenna_m = antenna_m.filter(is_on_earth).unwrap_or_default();
    let height_m = Some(info.eccentricity_m.z).filter(|up| (0.0..=MAX_HEIGHT_M).contains(up));
    let descriptor = format!("{:TYPE_COLUMNS$}{}", info.antenna, info.radome);
    let descriptor = || Df88591String::from(descriptor.trim_end());
    let messages = [
        Message::Msg1006(Msg1006T {
            reference_station_id,
            gps_flag: 1,
            glonass_flag: 1,
            galileo_flag: 1,
            reference_station_ind: computed.into(),
            antenna_ref_point_ecef_x_m: antenna_m.x,
            antenna_ref_point_ecef_y_m: antenna_m.y,
            antenna_ref_point_ecef_z_m: antenna_m.z,
            antenna_height_m: height_m.unwrap_or_default(),
            ..Default::default()
        }),
        Message::Msg1008(Msg1008T {
            reference_station_id,
            antenna_descriptor_str: descriptor(),
            ..Default::default()
        }),
        Message::Msg1033(Msg1033T {
            reference_station_id,
            antenna_descriptor_str: descriptor(),
            receiver_type_descriptor_str: info.receiver.as_str().into(),
            ..Default::default()
        }),
    ];
    messages.iter().filter_map(library::build).collect()
}

/// Message 1230 of a sender whose GLONASS phases need no bias.
pub(crate) fn encode_aligned(reference_station_id: u16) -> Vec<u8> {
    let mut bits = Writer::new();
    bits.unsigned(12, 1230);
    bits.unsigned(12, reference_station_id.into());
    bits.flag(true);
    bits.unsigned(3, 0);
    bits.unsigned(4, 0b1111);
    (0..4).for_each(|_| bits.unsigned(16, 0));
    frame::wrap(&bits.finish()).unwrap_or_default()
}

pub(crate) fn encode_date(time: GpsTime, reference_station_id: u16) -> Option<Vec<u8>> {
    let utc = time.utc_reading();
    library::build(&Message::Msg1013(Msg1013T {
        reference_station_id,
        modified_julian_day_number: u16::try_from(utc.mjd() as i64).ok()?,
        seconds_of_day_s: utc.seconds_of_day() as u32,
        leap_seconds_gps_utc_s: u8::try_from(time.leap_seconds()).ok(),
        ..Default::default()
    }))
}

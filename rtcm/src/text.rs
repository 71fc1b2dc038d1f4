//! Message 1029: text for the person at the receiver.

use gratdiff_gnss::GpsTime;

use crate::frame;

/// What the message's field of seven bits can count.
pub const MAX_CHARS: usize = 127;
const MAX_BYTES: usize = 255;

/// The framed message, with as much of `text` as fits. Its date starts again at zero in 2038.
pub fn encode(station_id: u16, time: GpsTime, text: &str) -> Vec<u8> {
    let text: String = text.chars().take(MAX_CHARS).collect();
    let (text, utc) = (&text[..text.floor_char_boundary(MAX_BYTES)], time.utc_reading());
    let fields = [
        (12, 1029),
        (12, u128::from(station_id)),
        (16, utc.mjd() as u128),
        (17, utc.seconds_of_day() as u128),
        (7, text.chars().count() as u128),
        (8, text.len() as u128),
    ];
    let head = fields.iter().fold(0, |head, (bits, value)| (head << bits) | (value % (1 << bits)));
    frame::wrap(&[&head.to_be_bytes()[7..], text.as_bytes()].concat()).expect("264 bytes fit")
}

#[cfg(test)]
mod tests {
    use rtcm_rs::Message;

    use super::*;

    #[test]
    fn rtcm_rs_reads_it_and_long_text_is_cut_between_letters() {
        let time = "2021-01-01T00:01:18".parse().unwrap();
        for (text, kept) in [("Höfn".into(), 4), ("a".repeat(300), 127), ("語".repeat(99), 85)] {
            let text: String = text;
            let Message::Msg1029(read) = crate::library::parse(&encode(7, time, &text)) else {
                panic!("{text}")
            };
            let said = (read.modified_julian_day_number, read.seconds_of_day_s);
            assert_eq!((read.reference_station_id, said), (7, (59_215, 60)));
            assert_eq!(*read.text_str, text.chars().take(kept).collect::<String>());
        }
    }
}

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
    use gratdiff_testkit::{python, stdout_of};

    use super::*;

    const READ: &str = "import sys, pyrtcm\n\
        for text in sys.argv[1:]:\n \
        m = pyrtcm.RTCMReader.parse(bytes.fromhex(text))\n \
        print(m.identity, m.DF003, m.DF051, m.DF052, m.DF138, m.DF139, m.DF140[:1] == 'H')";

    #[test]
    fn pyrtcm_reads_it_and_long_text_is_cut_between_letters() {
        let time = "2021-01-01T00:01:18".parse().unwrap();
        let hex = ["Höfn".into(), "H".repeat(300), "語".repeat(99)].map(|text: String| {
            let sent = frame::frames(&encode(4000, time, &text)).next().unwrap();
            sent.with_station_id(7)
                .bytes()
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect::<String>()
        });
        let lengths = ["4 5 True", "127 127 True", "85 255 False"];
        let expected = lengths.map(|lengths| format!("1029 7 59215 60 {lengths}\n")).concat();
        assert_eq!(stdout_of(python().args(["-c", READ]).args(hex)), expected);
    }
}

//! Finds a client's position in what it sends, without I/O.

/// NMEA allows 82. Receivers that give more decimals go past that.
const MAX_SENTENCE_BYTES: usize = 160;
/// From below the Dead Sea's shore to above the highest summit.
const HEIGHTS_M: std::ops::RangeInclusive<f64> = -500.0..=9000.0;
/// The geoid is nowhere further from the ellipsoid.
const MAX_SEPARATION_M: f64 = 120.0;

/// Where a client says that it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// North of the equator.
    pub latitude_deg: f64,
    /// East of Greenwich.
    pub longitude_deg: f64,
    /// Above the ellipsoid, unless the client gave none that can be believed.
    pub height_m: Option<f64>,
}

/// Why a GGA sentence gives no position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum BadGga {
    #[error("has a wrong checksum")]
    Checksum,
    #[error("says that the receiver has no position yet")]
    NoFix,
    #[error("has no readable latitude and longitude")]
    Malformed,
}

/// Picks the GGA sentences of any talker out of a stream, and passes over all else.
#[derive(Clone, Debug, Default)]
pub struct GgaReader {
    /// What has come since the `$`.
    sentence: Option<Vec<u8>>,
}

impl GgaReader {
    /// The last position that `bytes` complete or, if there is none, the last GGA's fault.
    pub fn push(&mut self, bytes: &[u8]) -> Option<Result<Position, BadGga>> {
        let read = bytes.iter().filter_map(|&byte| self.take(byte));
        read.reduce(
            |earlier, later| if later.is_err() && earlier.is_ok() { earlier } else { later },
        )
    }

    fn take(&mut self, byte: u8) -> Option<Result<Position, BadGga>> {
        if byte == b'$' {
            self.sentence = Some(Vec::new());
            return None;
        }
        let mut sentence = self.sentence.take().filter(|held| held.len() < MAX_SENTENCE_BYTES)?;
        let ends_line = matches!(byte, b'\r' | b'\n');
        sentence.extend((!ends_line).then_some(byte));
        // Some clients send no line ending after the checksum, and some no checksum.
        if ends_line || matches!(sentence[..], [.., b'*', _, _]) {
            let is_gga = sentence.get(2..6) == Some(b"GGA,");
            return is_gga.then(|| position(&sentence));
        }
        self.sentence = Some(sentence);
        None
    }
}

fn position(sentence: &[u8]) -> Result<Position, BadGga> {
    let sentence = str::from_utf8(sentence).map_err(|_| BadGga::Malformed)?;
    let (body, stated) = sentence.split_once('*').unwrap_or((sentence, ""));
    let sum = body.bytes().fold(0, |sum, byte| sum ^ byte);
    if !stated.is_empty() && u8::from_str_radix(stated, 16) != Ok(sum) {
        return Err(BadGga::Checksum);
    }
    let fields: Vec<&str> = body.split(',').map(str::trim).collect();
    let [_, _, latitude, north, longitude, east, quality, ref rest @ ..] = fields[..] else {
        return Err(BadGga::Malformed);
    };
    if quality == "0" || latitude.is_empty() {
        return Err(BadGga::NoFix);
    }
    let latitude_deg = degrees(latitude, north, ["N", "S"], 90.0).ok_or(BadGga::Malformed)?;
    let longitude_deg = degrees(longitude, east, ["E", "W"], 180.0).ok_or(BadGga::Malformed)?;
    if [latitude_deg, longitude_deg] == [0.0; 2] {
        return Err(BadGga::NoFix);
    }
    let number = |index: usize| rest.get(index)?.parse::<f64>().ok();
    Ok(Position { latitude_deg, longitude_deg, height_m: height_m(number(2), number(4)) })
}

/// Reads `dddmm.mmmm` and its hemisphere.
fn degrees(text: &str, side: &str, [ahead, behind]: [&str; 2], limit_deg: f64) -> Option<f64> {
    let value = text.parse::<f64>().ok().filter(|value| *value >= 0.0 && value % 100.0 <= 60.0)?;
    let degrees = (value / 100.0).floor() + value % 100.0 / 60.0;
    let signs = [(ahead, 1.0), (behind, -1.0)];
    let (_, sign) = signs.into_iter().find(|(letter, _)| side.eq_ignore_ascii_case(letter))?;
    (degrees <= limit_deg).then_some(sign * degrees)
}

/// GGA gives the altitude above the geoid, and the geoid's height above the ellipsoid.
fn height_m(altitude_m: Option<f64>, separation_m: Option<f64>) -> Option<f64> {
    let separation_m = separation_m.filter(|m| m.abs() <= MAX_SEPARATION_M).unwrap_or(0.0);
    // A position that was typed in has zeros for the height.
    Some(altitude_m? + separation_m).filter(|m| HEIGHTS_M.contains(m) && m.abs() > 1e-3)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MUNICH: &str = "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47";

    fn read(text: &str) -> Option<Result<Position, BadGga>> {
        GgaReader::default().push(text.as_bytes())
    }

    #[test]
    fn reads_a_sentence_among_others_wherever_it_is_cut() {
        let stream = format!("$GPRMC,1,A*00\r\n\u{d3}\0${MUNICH}");
        for cut in 0..stream.len() {
            let (mut reader, (first, second)) =
                (GgaReader::default(), stream.as_bytes().split_at(cut));
            assert_eq!(reader.push(first), None);
            let found = reader.push(second).unwrap().unwrap();
            let values = [found.latitude_deg, found.longitude_deg, found.height_m.unwrap()];
            assert_eq!(
                values.map(|value| format!("{value:.4}")),
                ["48.1173", "11.5167", "592.3000"]
            );
        }
    }

    #[test]
    fn a_height_that_cannot_be_is_left_out_and_the_place_is_kept() {
        for (fields, height_m) in [
            (",8,1,700,M,-30,M", Some(670.0)),
            (",8,1,700,M,,", Some(700.0)),
            (",8,1,700,M,9999,M", Some(700.0)),
            (",8,1,0.0,M,0.0,M", None),
            (",8,1,-47.1,M,47.1,M", None),
            (",8,1,99999,M,0,M", None),
            (",8,1,NaN,M,inf,M", None),
            ("", None),
        ] {
            let expected = Position { latitude_deg: -33.5, longitude_deg: -70.25, height_m };
            assert_eq!(read(&format!("$GNGGA,,3330,S,07015,W,4{fields}\n")), Some(Ok(expected)));
        }
    }

    #[test]
    fn says_why_a_sentence_is_of_no_use() {
        for (text, fault) in [
            (&*MUNICH.replace("4807", "4907"), BadGga::Checksum),
            ("$GPGGA,,,,,,0,00,99.99,,,,,,*48", BadGga::NoFix),
            ("$GPGGA,1,0000.0,N,00000.0,E,1\n", BadGga::NoFix),
            ("$GPGGA,1,9100.0,N,00100.0,E,1\n", BadGga::Malformed),
            ("$GPGGA,1,5275.0,N,00100.0,E,1\n", BadGga::Malformed),
            ("$GPGGA,1,inf,N,NaN,E,1\n", BadGga::Malformed),
            ("$GPGGA,1,5200.0,E,00100.0,N,1\n", BadGga::Malformed),
            ("$GPGGA,1,5200.0\n", BadGga::Malformed),
        ] {
            assert_eq!(read(text), Some(Err(fault)), "{text}");
        }
        assert_eq!(read(&format!("$GPGGA,{}\n", "1".repeat(500))), None);
    }
}

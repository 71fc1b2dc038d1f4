//! The position that some mountpoints want before they send anything, as an NMEA GGA sentence.

use std::time::{Duration, Instant, SystemTime};

use tokio::sync::Mutex;

use crate::StreamEntry;

/// How long a sourcetable is relied on, and how long the lack of one is put up with.
const TABLE_LIFE: Duration = Duration::from_secs(3600);
const FAILURE_LIFE: Duration = Duration::from_secs(60);

/// Latitude and longitude in degrees, and the height above the ellipsoid in metres.
pub(crate) type Place = [f64; 3];

/// When a client tells the caster where it is, and where that is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gga {
    pub(crate) always: bool,
    pub(crate) place: Option<Place>,
}

impl Gga {
    /// On every connection: latitude and longitude in degrees, and the height above the ellipsoid
    /// in metres.
    pub fn always(place: [f64; 3]) -> Self {
        Self { always: true, place: Some(place) }
    }

    /// If the mountpoint stays silent and the sourcetable says that it wants a position. Without a
    /// `place`, the mountpoint's own in the sourcetable is sent.
    pub fn where_wanted(place: Option<[f64; 3]>) -> Self {
        Self { always: false, place }
    }

    /// What to tell a mountpoint that wants a position. Casters write zeros where they know none.
    pub(crate) fn place_for(&self, entry: &StreamEntry) -> Option<Place> {
        let listed = [entry.latitude_deg, entry.longitude_deg, 0.0];
        self.place.or((listed != [0.0; 3] && listed[0].abs() <= 90.0).then_some(listed))
    }
}

/// The mountpoints of a caster that want a position, and until when that list serves.
#[derive(Default)]
pub(crate) struct Wishes(Mutex<Option<(Vec<StreamEntry>, Instant)>>);

impl Wishes {
    /// The mountpoint's entry, if it wants a position. One `fetch` serves all streams of the caster.
    pub(crate) async fn of(
        &self,
        mountpoint: &str,
        fetch: impl Future<Output = Option<Vec<StreamEntry>>>,
    ) -> Option<StreamEntry> {
        let mut held = self.0.lock().await;
        if held.as_ref().is_none_or(|(_, until)| *until <= Instant::now()) {
            let table = fetch.await;
            let life = if table.is_some() { TABLE_LIFE } else { FAILURE_LIFE };
            let wanting = table.into_iter().flatten().filter(|entry| entry.needs_position);
            *held = Some((wanting.collect(), Instant::now() + life));
        }
        held.as_ref()?.0.iter().find(|entry| entry.mountpoint == mountpoint).cloned()
    }
}

/// The sentence with its line ending. It claims an ordinary fix, since casters ignore one without.
pub(crate) fn sentence([latitude_deg, longitude_deg, height_m]: Place, time: SystemTime) -> String {
    let angle = |degrees: f64, width: usize, [ahead, behind]: [char; 2]| {
        // Counted in the last digit, so that rounding carries into the degrees.
        let steps = (degrees.abs() * 60e5).round() as u64;
        let (whole, minutes, side) =
            (steps / 6_000_000, steps / 100_000 % 60, if degrees < 0.0 { behind } else { ahead });
        format!("{whole:0width$}{minutes:02}.{:05},{side}", steps % 100_000)
    };
    let utc_s = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs();
    let fields = format!(
        "GPGGA,{:02}{:02}{:02}.00,{},{},1,12,1.0,{height_m:.3},M,0.000,M,,",
        utc_s / 3600 % 24,
        utc_s / 60 % 60,
        utc_s % 60,
        angle(latitude_deg, 2, ['N', 'S']),
        angle((longitude_deg + 180.0).rem_euclid(360.0) - 180.0, 3, ['E', 'W']),
    );
    format!("${fields}*{:02X}\r\n", fields.bytes().fold(0, |sum, byte| sum ^ byte))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pynmeagps_reads_the_place_and_accepts_the_checksum() {
        let time = SystemTime::UNIX_EPOCH + Duration::from_secs(86_400 + 3723);
        let script = "import sys, pynmeagps\n\
                      m = pynmeagps.NMEAReader.parse(sys.argv[1].encode(), validate=1)\n\
                      print(m.time, f'{m.lat:.6f} {m.lon:.6f}', m.alt, m.quality)";
        let line = sentence([-33.999_999_999, 289.331_445, 723.04], time);
        let read =
            gratdiff_testkit::stdout_of(gratdiff_testkit::python().args(["-c", script, &line]));
        assert_eq!(read, "01:02:03 -34.000000 -70.668555 723.04 1\n");
    }
}

//! Feeds the mountpoint of broadcast ephemerides.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::products::Ephemerides;
use gratdiff_gnss::{GpsTime, Sat, Systems};
use gratdiff_ntrip::Mountpoint;
use gratdiff_rtcm::ephemeris::encode;

/// For users behind another caster, who get no greeting.
pub const REPEAT_S: f64 = 30.0;
/// Clients keep the first copy that they get, so a new ephemeris waits this long for a second receiver
/// to confirm it. Corrections name it only a minute after it was sent.
const CONFIRMATION_S: f64 = 20.0;
/// Clients take a longer silence for a dead connection; BNC reconnects after 20 s.
const MAX_SILENCE: Duration = Duration::from_secs(10);

/// Sends each ephemeris when it becomes current, and all of them to a new client.
pub struct EphemerisFeed {
    mountpoint: Mountpoint,
    systems: Systems,
    sent: BTreeMap<Sat, Sent>,
    repeated: Option<GpsTime>,
    last_sent: Instant,
}

struct Sent {
    current: Ephemeris,
    frame: Vec<u8>,
    /// Corrections may still name the ephemeris before.
    previous_frame: Vec<u8>,
}

impl EphemerisFeed {
    pub fn new(mountpoint: Mountpoint, systems: Systems) -> Self {
        Self {
            mountpoint,
            systems,
            sent: BTreeMap::new(),
            repeated: None,
            last_sent: Instant::now(),
        }
    }

    /// Gives what it sent.
    pub fn send_due(&mut self, time: GpsTime, ephemerides: &Ephemerides) -> Vec<u8> {
        let held = self.sent.len();
        self.sent.retain(|&sat, _| ephemerides.current(sat, time).is_some());
        let (any_expired, mut due) = (self.sent.len() < held, Vec::new());
        for sat in ephemerides.satellites().filter(|sat| self.systems.contains(sat.system)) {
            let Some(current) = ephemerides.current(sat, time) else { continue };
            let may_wait = |sent: &Sent| {
                let until = current.available_from().plus_seconds(CONFIRMATION_S);
                sent.current.reference_time < current.reference_time
                    && time < until
                    && until < sent.current.expires()
                    && !ephemerides.is_confirmed(current)
            };
            if self.sent.get(&sat).is_some_and(|sent| sent.current == *current || may_wait(sent)) {
                continue;
            }
            let previous_frame = self.sent.remove(&sat).map_or_else(Vec::new, |before| {
                let is_same_issue = before.current.reference_time == current.reference_time;
                if is_same_issue { before.previous_frame } else { before.frame }
            });
            let frame = encode(current).unwrap_or_default();
            due.extend(&frame);
            self.sent.insert(sat, Sent { current: current.clone(), frame, previous_frame });
        }
        if any_expired || !due.is_empty() {
            let previous = self.sent.values().map(|sent| &sent.previous_frame[..]);
            let all: Vec<_> =
                previous.chain(self.sent.values().map(|sent| &sent.frame[..])).collect();
            self.mountpoint.set_greeting(all.concat());
        }
        if self.repeated.is_none_or(|last| time.seconds_since(last).abs() >= REPEAT_S) {
            self.repeated = Some(time);
            due = self.sent.values().map(|sent| &sent.frame[..]).collect::<Vec<_>>().concat();
        }
        if !due.is_empty() {
            self.last_sent = Instant::now();
        }
        self.mountpoint.send(&due);
        due
    }

    /// Repeats one ephemeris if the stream has been silent for long. Gives whether it did.
    pub fn keep_alive(&mut self, now: Instant) -> bool {
        let is_silent = now.duration_since(self.last_sent) >= MAX_SILENCE;
        let mut frames = self.sent.values().map(|sent| &sent.frame);
        let Some(frame) = frames.find(|frame| is_silent && !frame.is_empty()) else { return false };
        self.mountpoint.send(frame);
        self.last_sent = now;
        true
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::file::FileKind;
    use gratdiff_gnss::products::Products;
    use gratdiff_ntrip::StreamEntry;
    use gratdiff_testkit::data;

    use super::*;

    #[test]
    fn a_new_ephemeris_waits_for_a_second_receiver_but_not_for_long() {
        let mut products = Products::default();
        let file = data!("formats/products/day_2020_177/ESBC00DNK_R_20201770000_01D_MN.rnx.gz");
        products.load(FileKind::Navigation, &file).unwrap();
        let (sat, noon) = ("G27".parse().unwrap(), "2020-06-25T12:25".parse().unwrap());
        let new = products.ephemerides.current(sat, noon).unwrap().clone();
        let (start, frame) = (new.available_from(), encode(&new).unwrap());
        let first_sent_s = |ephemerides: &Ephemerides| {
            let mut feed =
                EphemerisFeed::new(Mountpoint::new(StreamEntry::default()), Systems::GREC);
            (-1..60).find(|&second| {
                let sent = feed.send_due(start.plus_seconds(second.into()), ephemerides);
                sent.windows(frame.len()).any(|bytes| bytes == frame)
            })
        };
        let old = products.ephemerides.current(sat, start.plus_seconds(-1.0)).unwrap().clone();
        let mut known = Ephemerides::default();
        known.add_logged([old, new.clone()]);
        assert_eq!(first_sent_s(&known), Some(20));
        known.add_logged([new]);
        assert_eq!(first_sent_s(&known), Some(0));
    }

    #[test]
    fn is_never_silent_for_over_ten_seconds() {
        let mut products = Products::default();
        let file = data!("formats/rinex/nav/KMS300DNK_R_20221591000_01H_MN.rnx.gz");
        products.load(FileKind::Navigation, &file).unwrap();
        let mut feed = EphemerisFeed::new(Mountpoint::new(StreamEntry::default()), Systems::GREC);
        let time = "2022-06-08T10:30".parse().unwrap();
        assert!(!feed.send_due(time, &products.ephemerides).is_empty());
        let start = feed.last_sent;
        let repeats = |second: &u64| feed.keep_alive(start + Duration::from_secs(*second));
        assert_eq!((1..30).filter(repeats).collect::<Vec<_>>(), [10, 20]);
    }
}

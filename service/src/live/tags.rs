//! Picks a stream's epochs for the network's, and says so when its time tags never fit.

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_ingest::inputs::EpochPicker;
use gratdiff_ingest::model::MAX_TAG_OFFSET_S;

use super::{Trouble, Troubles};

const CAUSE: &str = "tags_off_grid";
/// So many of the network's epochs, and so many of the station's, must pass without a match.
const PATIENCE_EPOCHS: u32 = 6;

pub struct Tags {
    picker: EpochPicker,
    interval_s: f64,
    /// The first tag since the last that fitted, and how many there have been.
    missing: Option<(GpsTime, u32)>,
}

impl Tags {
    pub fn new(interval_s: f64) -> Self {
        Self { picker: EpochPicker::new(interval_s), interval_s, missing: None }
    }

    /// The network's epoch that the stream's next time tag stands for, if any.
    pub fn pick(
        &mut self,
        tag: GpsTime,
        station: &StationName,
        troubles: &Troubles,
    ) -> Option<GpsTime> {
        let time = self.picker.pick(tag);
        if time.is_some() {
            if self.missing.take().is_some_and(|(_, count)| count >= PATIENCE_EPOCHS) {
                troubles.clear(CAUSE, station.as_str());
            }
            return time;
        }
        let (since, count) = self.missing.get_or_insert((tag, 0));
        *count = count.saturating_add(1);
        let waited_s = tag.seconds_since(*since).abs();
        if *count >= PATIENCE_EPOCHS && waited_s >= f64::from(PATIENCE_EPOCHS) * self.interval_s {
            let offset_s = tag.seconds_since(tag.rounded_to(self.interval_s));
            let what = format!(
                "{station} is not used: its time tags are {offset_s:+.3} s off the network's epochs, \
                 and up to {MAX_TAG_OFFSET_S} s can be bridged"
            );
            let remedy = "have the receiver sample on whole multiples of interval-s in GPS time";
            troubles.raise(Trouble::new(CAUSE, station.as_str(), what, remedy));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_tags_serve_and_tags_that_never_fit_are_a_trouble_while_that_lasts() {
        let (mut tags, troubles) = (Tags::new(30.0), Troubles::default());
        let station = "BRST".parse().unwrap();
        let mut feed = |epochs: std::ops::Range<u32>, offset_s: f64| {
            let tag = |epoch| GpsTime::from_week(2000, 30.0 * f64::from(epoch) + offset_s);
            let picked = epochs.filter_map(|epoch| tags.pick(tag(epoch), &station, &troubles));
            (picked.count(), troubles.current().pop().map(|(trouble, _)| trouble.what))
        };
        assert_eq!(feed(0..10, 0.03), (10, None));
        let (picked, what) = feed(10..20, 12.0);
        assert!(picked == 0 && what.unwrap().contains("+12.000 s"));
        assert_eq!(feed(20..30, -0.4), (10, None));
    }
}

//! Which of a station's epochs stands for each of the network's.

use gratdiff_gnss::GpsTime;

use crate::model::MAX_TAG_OFFSET_S;

/// Tags this near the network's epoch always stand for it, however closely they follow each other.
const ON_GRID_S: f64 = 0.02;
/// Receivers step their tags by this much.
const TAG_STEP_S: f64 = 0.001;
/// The spacing that is assumed of a station until it has shown its own.
const USUAL_SPACING_S: f64 = 1.0;

/// Takes the time tag nearest to each of the network's epochs, if it is within a second of it.
///
/// It never waits for the next tag: the spacing of the last ones says whether a nearer one is to come.
#[derive(Clone, Debug)]
pub struct EpochPicker {
    interval_s: f64,
    last_tag: Option<GpsTime>,
    last_step_s: Option<f64>,
}

impl EpochPicker {
    /// For a network whose epochs are the multiples of `interval_s`.
    pub fn new(interval_s: f64) -> Self {
        Self { interval_s, last_tag: None, last_step_s: None }
    }

    /// The network's epoch that the station's next time tag stands for, if any. Two tags that lie
    /// equally far on either side of an epoch may both be given it.
    pub fn pick(&mut self, tag: GpsTime) -> Option<GpsTime> {
        let last_tag = self.last_tag.replace(tag);
        let step_s = last_tag.map(|last| tag.seconds_since(last)).filter(|&step_s| step_s > 0.0);
        // The shorter of two steps is not fooled by a gap.
        let spacing_s = step_s.into_iter().chain(self.last_step_s).reduce(f64::min);
        self.last_step_s = step_s.or(self.last_step_s);
        let reach_s = spacing_s.unwrap_or(USUAL_SPACING_S) / 2.0 + TAG_STEP_S;
        let time = tag.rounded_to(self.interval_s);
        (tag.seconds_since(time).abs() <= reach_s.clamp(ON_GRID_S, MAX_TAG_OFFSET_S))
            .then_some(time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tags that are taken for a network at 30 s.
    fn picked(tags_s: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut picker = EpochPicker::new(30.0);
        let tags_s = tags_s.into_iter();
        tags_s.filter(|&tag_s| picker.pick(GpsTime::from_week(2000, tag_s)).is_some()).collect()
    }

    #[test]
    fn tags_within_a_second_serve_and_others_do_not() {
        for offset_s in [0.0, 0.03, -0.03, 0.5, -0.9] {
            let tags_s = [30.0, 60.0, 90.0].map(|epoch_s| epoch_s + offset_s);
            assert!(picked(tags_s).ends_with(&tags_s[1..]), "{offset_s}");
        }
        assert!(picked([31.5, 61.5, 91.5]).is_empty());
    }

    #[test]
    fn of_faster_epochs_only_the_nearest_is_taken_even_beside_a_gap() {
        assert_eq!(
            picked((200..700).map(|tenth| f64::from(10 * tenth + 3) / 100.0)),
            [30.03, 60.03]
        );
        assert_eq!(picked((29..62).filter(|&second| second != 60).map(f64::from)), [30.0]);
    }
}

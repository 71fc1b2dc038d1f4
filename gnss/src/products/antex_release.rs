//! The name of a release of the IGS's antenna file.

use std::fmt;

/// A release such as `IGS20_2415`: its reference frame, and the GPS week in which it came out.
/// Later ones are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct AntexRelease {
    week: u16,
    frame: u8,
}

impl AntexRelease {
    /// The release that `text` begins with. Other makers' codes, and one without a week, are none.
    pub fn named(text: &str) -> Option<Self> {
        let name = text.get(..10)?.to_ascii_uppercase();
        let (frame, week) = name.strip_prefix("IGS")?.split_once('_')?;
        let [frame, week] = [frame, week].map(str::parse::<u16>);
        Some(Self { week: week.ok().filter(|&week| week >= 1000)?, frame: frame.ok()? as u8 })
    }
}

impl fmt::Display for AntexRelease {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("IGS{:02}_{}", self.frame, self.week))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn releases_are_ordered_by_their_week() {
        let [old, new] = ["igs08_1869 OL/AL", "IGS20_2415"].map(AntexRelease::named);
        assert!(old < new && old.unwrap().to_string() == "IGS08_1869");
        for text in ["IGS14      OL/AL:FES2014b", "GSAT_2023 ", "ESA14_2018", "IGS20_241é", ""] {
            assert_eq!(AntexRelease::named(text), None, "{text}");
        }
    }
}

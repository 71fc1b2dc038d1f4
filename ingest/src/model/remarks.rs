//! Says where the sources of a station's [`Metadata`] differ, and which of them is used.

use std::fmt;

use gratdiff_gnss::Vec3;
use gratdiff_gnss::geodesy::Geodetic;

use super::metadata::{Metadata, SAME_SET_UP_M};

/// Two positions of one marker differ by less.
const SAME_MARKER_M: f64 = 0.1;
/// Most plates move by 2 cm or more in this time.
const STALE_YEARS: f64 = 1.0;

/// Something that an operator should know about a station's metadata.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// What the sources say, and what is used.
    pub text: String,
    /// Whether what is used may well be wrong, and no setting has decided the matter.
    pub is_doubt: bool,
}

impl fmt::Display for Remark {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

fn antenna_text((kind, radome): (&str, &str)) -> String {
    let radome = if radome.is_empty() { "NONE" } else { radome };
    format!("{kind} {radome}").replace(char::is_control, " ")
}

fn eccentricity_text(offset_m: &Vec3) -> String {
    let level = format!(" ({:.4} m east, {:.4} m north)", offset_m.x, offset_m.y);
    format!("{:.4} m{}", offset_m.z, if offset_m.xy().amax() < SAME_SET_UP_M { "" } else { &level })
}

fn position_text(position_m: Vec3) -> String {
    format!("{:.3}, {:.3}, {:.3}", position_m.x, position_m.y, position_m.z)
}

impl Metadata<'_> {
    /// What was filled in from SINEX, and each conflict with both of its values.
    pub fn remarks(&self) -> Vec<Remark> {
        let all = [self.of_antenna(), self.of_eccentricity(), self.of_position(), self.of_epoch()];
        let remark = |(text, is_doubt)| Remark { text: format!("{}: {text}", self.name), is_doubt };
        all.into_iter().flatten().map(remark).collect()
    }

    fn of_antenna(&self) -> Option<(String, bool)> {
        let used = antenna_text(self.antenna());
        let said = (self.said.antenna.as_str(), self.said.radome.as_str());
        let stated = (!said.0.is_empty()).then(|| antenna_text(said));
        let listed = self.site.and_then(|site| site.antenna(self.time)).map(antenna_text);
        if self.settings.antenna.is_some() {
            return overruled("antenna", &used, stated, listed, |other| *other != used);
        }
        let listed = listed?;
        Some(match stated {
            Some(stated) if stated == listed => return None,
            Some(stated) if stated == used => {
                let text = format!("it states the antenna {stated} and SINEX has {listed}");
                (text + "; its own is used", true)
            }
            Some(stated) if self.antenna().0 != said.0 => {
                let text = format!("it states the antenna {stated}, which ANTEX lacks");
                (format!("{text}, so {listed} from SINEX is used"), true)
            }
            Some(_) => (format!("it states no radome, so {listed} from SINEX is used"), false),
            None => (format!("it states no antenna, so {listed} from SINEX is used"), false),
        })
    }

    fn of_eccentricity(&self) -> Option<(String, bool)> {
        let (used_m, said_m) = (self.eccentricity_m(), self.said.eccentricity_m);
        let listed_m = self.site.and_then(|site| site.eccentricity_m(self.time));
        let differs = |other_m: &Vec3| (other_m - used_m).amax() >= SAME_SET_UP_M;
        let used = eccentricity_text(&used_m);
        let height_differs = (said_m.z - used_m.z).abs() >= SAME_SET_UP_M;
        if self.settings.eccentricity_m.is_some() {
            let stated = (said_m.z != 0.0 && height_differs).then(|| eccentricity_text(&said_m));
            let listed = listed_m.filter(differs).as_ref().map(eccentricity_text);
            return overruled("antenna height", &used, stated, listed, |_| true);
        }
        let Some(listed_m) = listed_m else {
            // Many markers are the antenna's own reference point, so 0 is no doubt.
            let text = "it states no antenna height, or 0, and SINEX has none, so 0 is used";
            return (said_m.z == 0.0).then(|| (text.into(), false));
        };
        match listed_m {
            listed_m if differs(&listed_m) => {
                let listed = eccentricity_text(&listed_m);
                let text = format!("it states an antenna height of {used} and SINEX has {listed}");
                Some((text + "; its own is used", true))
            }
            _ => height_differs.then(|| {
                (format!("it states no antenna height, or 0, so {used} from SINEX is used"), false)
            }),
        }
    }

    fn of_position(&self) -> Option<(String, bool)> {
        let (own_m, is_configured) = match self.configured_m() {
            Some(configured_m) => (Some(configured_m), true),
            None => (self.stated_m(), false),
        };
        let Some(own_m) = own_m else {
            let text = "it states no position, or a rounded one, so its position is estimated";
            let is_wanted = self.settings.datum.is_some() && self.site.is_none();
            return is_wanted.then(|| (text.into(), true));
        };
        let published_m = self.published_m()?;
        let off_m = Some((own_m - published_m).norm()).filter(|&off_m| off_m > SAME_MARKER_M)?;
        // Message 1005 states the antenna and no height, so it lies above the marker in SINEX.
        let local_m = Geodetic::of(&published_m).to_enu() * (own_m - published_m);
        let filled_m = self.eccentricity_m() - self.said.eccentricity_m;
        let is_as_stated = !is_configured && self.settings.eccentricity_m.is_none();
        if is_as_stated && (local_m - filled_m).norm() <= SAME_MARKER_M {
            return None;
        }
        let (source, used) =
            if is_configured { ("configured", "the former") } else { ("stated", "the latter") };
        let text = format!(
            "its {source} position ({} in the orbits' frame) is {off_m:.2} m from that in SINEX ({}); \
             {used} is used",
            position_text(own_m),
            position_text(published_m),
        );
        Some((text, !is_configured))
    }

    fn of_epoch(&self) -> Option<(String, bool)> {
        let is_used = self.settings.position_m.is_some() || self.site.is_none();
        let datum = self.settings.datum.filter(|_| is_used)?;
        let years = Some(datum.unmodelled_years(self.time)).filter(|&years| years > STALE_YEARS)?;
        let text = format!(
            "its coordinates are of an epoch {years:.1} years away, in a frame in which the ground \
             moves by centimetres a year; give its velocity or its plate"
        );
        Some((text, true))
    }
}

/// Names the sources that say something else than a setting does.
fn overruled(
    what: &str,
    used: &str,
    stated: Option<String>,
    listed: Option<String>,
    differs: impl Fn(&String) -> bool,
) -> Option<(String, bool)> {
    let other = |(source, value): (&str, Option<String>)| {
        value.filter(&differs).map(|value| format!("{source} {value}"))
    };
    let others = [("it states", stated), ("SINEX has", listed)].map(other);
    let others = others.into_iter().flatten().reduce(|one, next| format!("{one} and {next}"))?;
    Some((format!("the configured {what} {used} is used, though {others}"), false))
}

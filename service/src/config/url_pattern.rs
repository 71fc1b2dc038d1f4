//! An archive's address with placeholders for a date.

use gratdiff_gnss::GpsTime;
use serde::Deserialize;

/// An HTTP address in which `{yyyy}`, `{yy}`, `{mm}`, `{dd}`, `{doy}`, `{hh}`, `{week}` and `{dow}`
/// stand for the parts of a GPS time.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct UrlPattern(String);

impl UrlPattern {
    /// The address for `time`.
    pub fn at(&self, time: GpsTime) -> String {
        let date = time.calendar();
        let parts = [
            ("{yyyy}", format!("{:04}", date.year)),
            ("{yy}", format!("{:02}", date.year % 100)),
            ("{mm}", format!("{:02}", date.month)),
            ("{dd}", format!("{:02}", date.day)),
            ("{doy}", format!("{:03}", time.day_of_year())),
            ("{hh}", format!("{:02}", date.hour)),
            ("{week}", format!("{:04}", time.week())),
            ("{dow}", format!("{}", (time.seconds_of_week() / 86_400.0) as u8)),
        ];
        parts.iter().fold(self.0.clone(), |url, (placeholder, part)| url.replace(placeholder, part))
    }

    /// An address that may be the same on every day.
    pub(super) fn of_any_file(text: String) -> Result<Self, &'static str> {
        let rest = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://"));
        let rest = rest.ok_or("the address must begin with https:// or http://")?;
        if rest.split('/').next().is_some_and(|authority| authority.contains('@')) {
            return Err("every host reads this file, so an address holds no login");
        }
        let pattern = Self(text);
        if pattern.at(GpsTime::default()).contains(['{', '}']) {
            return Err("the placeholders are {yyyy} {yy} {mm} {dd} {doy} {hh} {week} {dow}");
        }
        Ok(pattern)
    }

    /// Whether it goes without TLS.
    pub(super) fn is_plain(&self) -> bool {
        self.0.starts_with("http://")
    }

    pub(super) fn names_the_day(&self) -> Result<(), &'static str> {
        let [sunday, monday] = [0.0, 86_400.0].map(|s| self.at(GpsTime::from_week(2400, s)));
        (sunday != monday)
            .then_some(())
            .ok_or("the address must name the day, with {doy}, {dow} or {dd}")
    }
}

impl TryFrom<String> for UrlPattern {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let pattern = Self::of_any_file(text)?;
        pattern.names_the_day().map(|()| pattern)
    }
}

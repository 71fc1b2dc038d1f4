//! Works out which station a file belongs to, from its marker and its own name.

use std::path::Path;

use gratdiff_gnss::StationName;
use gratdiff_gnss::station::MAX_NAME_BYTES;

use super::dating::date_in;

/// What programs write when nobody has named the marker.
const PLACEHOLDERS: [&str; 7] =
    ["", "UNKNOWN", "UNKN", "NONE", "XXXX", "DEFAULT MARKER NAME", "DEFAULT"];

/// The names by which a file knows its station.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Names {
    /// Normally the four-character site code, in capitals.
    pub station: StationName,
    /// The nine characters of a long name: `WTZR00DEU`.
    pub long: Option<StationName>,
    /// The site code in a file name of the IGS kind.
    pub file_code: Option<StationName>,
}

fn is_code(word: &str) -> bool {
    word.len() == 4 && word.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

fn is_long(word: &str) -> bool {
    let [_, _, _, _, b'0'..=b'9', b'0'..=b'9', country @ ..] = word.as_bytes() else {
        return false;
    };
    word.get(..4).is_some_and(is_code)
        && country.len() == 3
        && country.iter().all(u8::is_ascii_alphabetic)
}

/// `ssssdddf` or `ssssdddfmm`: site, day of the year, session or hour, minute.
fn is_short(stem: &str) -> bool {
    let [_, _, _, _, b'0'..=b'3', b'0'..=b'9', b'0'..=b'9', _, minute @ ..] = stem.as_bytes()
    else {
        return false;
    };
    stem.get(..4).is_some_and(is_code) && matches!(minute, [] | [b'0'..=b'5', b'0'..=b'9'])
}

/// A file's name up to its first dot, in capitals.
pub(super) fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
    name.split('.').next().unwrap_or_default().to_owned()
}

/// A capture's name up to the date in it, or if that leaves nothing the name of its folder.
pub(super) fn capture_name(path: &Path) -> String {
    let whole = path.file_name().unwrap_or_default().to_string_lossy();
    let before_date = &whole[..date_in(&whole).map_or(whole.len(), |(start, _)| start)];
    match stem(Path::new(before_date)).trim_end_matches(['_', '-', ' ']) {
        "" => path
            .canonicalize()
            .ok()
            .and_then(|full| full.parent().map(stem))
            .unwrap_or_else(|| stem(path)),
        name => name.to_owned(),
    }
}

fn name(text: &str) -> Option<StationName> {
    text[..text.floor_char_boundary(MAX_NAME_BYTES)].replace(char::is_control, "?").parse().ok()
}

/// `marker` is empty where the file has none; then `fallback` serves, if the name is not IGS's.
pub(super) fn names(marker: &str, path: &Path, fallback: &str) -> Option<Names> {
    let (marker, stem) = (marker.trim().to_ascii_uppercase(), stem(path));
    let marker = if PLACEHOLDERS.contains(&marker.as_str()) { "" } else { &marker };
    let first_word = marker.split(' ').next().unwrap_or_default();
    let stem_start = stem.split(['_', '-', ' ']).next().unwrap_or_default();
    // A caster's mountpoint is a long name and one digit.
    let mountpoint = stem_start.strip_suffix(|last: char| last.is_ascii_digit());
    let stem_start = mountpoint.filter(|long| is_long(long)).unwrap_or(stem_start);
    let code_in = |word: &'_ str| (is_code(word) || is_long(word)).then(|| name(&word[..4]))?;
    let file_code =
        (is_long(stem_start) || is_short(stem_start)).then(|| name(&stem[..4])).flatten();
    // "Mont Blanc" starts with four letters, too, so a first word yields to the file's name.
    let station = (code_in(marker).or(file_code.clone()).or_else(|| code_in(first_word)))
        .or_else(|| name(marker))
        .or_else(|| name(fallback))?;
    let long = [stem_start, first_word]
        .into_iter()
        .find(|word| is_long(word) && word.starts_with(station.as_str()));
    Some(Names { long: long.and_then(name), station, file_code })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_site_code_wherever_it_is() {
        for (marker, file, expected) in [
            ("brst", "anything", "BRST"),
            ("WTZR00DEU", "copy (2).rnx", "WTZR"),
            ("CHUR CACS-GSD 924001 Churchill MB Canada", "data.obs", "CHUR"),
            ("Mont Blanc", "mtbl005a15.16O.gz", "MTBL"),
            ("", "ZIMM00CHE_R_20190320000_15M_30S_MO.crx", "ZIMM"),
            ("Unknown", "roof.obs", "ROOF"),
            ("North pillar", "x.obs", "NORTH PILLAR"),
            ("", "ééé0050.16o", "ÉÉÉ0050"),
        ] {
            let path = Path::new(file);
            assert_eq!(names(marker, path, &stem(path)).unwrap().station.as_str(), expected);
        }
    }
}

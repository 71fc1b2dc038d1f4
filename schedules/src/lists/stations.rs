//! Station lists: a name a row, with Cartesian or geodetic coordinates or none.

use std::collections::HashMap;
use std::path::Path;

use super::sheet::{self, Row};
use super::title::{is_title, warn_of_title};
use crate::{FileError, MAX_NODES};

const NAME: [&str; 12] = [
    "station",
    "stationname",
    "stationid",
    "site",
    "sitename",
    "siteid",
    "name",
    "marker",
    "markername",
    "code",
    "node",
    "id",
];
const CARTESIAN: [&[&str]; 3] =
    [&["x", "xm", "ecefx"], &["y", "ym", "ecefy"], &["z", "zm", "ecefz"]];
const LATITUDE: [&str; 4] = ["latitude", "lat", "latitudedeg", "latdeg"];
const LONGITUDE: [&str; 6] = ["longitude", "lon", "long", "lng", "longitudedeg", "londeg"];
const HEIGHT: [&str; 5] = ["height", "heightm", "h", "altitude", "alt"];

/// Where a station is, as the list gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Place {
    Cartesian { position_m: [f64; 3] },
    Geodetic { latitude_deg: f64, longitude_deg: f64, height_m: f64 },
}

/// One row of a station list.
#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    /// The name.
    pub name: String,
    /// The coordinates, unless the list is of names alone.
    pub place: Option<Place>,
}

#[derive(Clone, Copy)]
enum Coordinates {
    Cartesian([usize; 3]),
    Geodetic([usize; 2], Option<usize>),
    Absent,
}

/// Reads a station list. A station may stand twice only with the same coordinates.
pub fn read_stations(path: &Path) -> Result<Vec<Station>, FileError> {
    stations(&sheet::read(path)?, path).map_err(|(line, cause)| FileError::new(path, line, cause))
}

fn stations(rows: &[Row], path: &Path) -> Result<Vec<Station>, (Option<usize>, String)> {
    let last = rows.iter().rfind(|row| !row.commented).map_or(&[][..], |row| &row.cells);
    let is_header = |row: &Row| {
        let is_placed = |(_, coordinates)| !matches!(coordinates, Coordinates::Absent);
        let fits = row.cells.len() == last.len() || (2..row.cells.len()).contains(&last.len());
        header(row).is_some_and(|found| fits || is_placed(found))
    };
    let is_caption = |row: &Row| !row.commented && !is_header(row) && is_title(&row.cells, last);
    let first = rows.iter().position(|row| !row.commented && !is_caption(row));
    let first = first.unwrap_or(rows.len());
    // Titles stand in the first row, in a comment just above it, or under a caption.
    let titled = (first.saturating_sub(1)..rows.len().min(first + 3))
        .filter(|&index| index >= first || rows[index].commented)
        .find_map(|index| Some((index + 1, header(&rows[index])?)));
    let captions = rows[..first].iter().filter(|row| !row.commented && titled.is_none());
    captions.for_each(|row| warn_of_title(path, row.line));
    let (start, (name, coordinates)) =
        titled.unwrap_or_else(|| (first, (0, rows.get(first).map_or(Coordinates::Absent, guess))));
    let (mut stations, mut seen) = (Vec::new(), HashMap::new());
    for row in rows[start..].iter().filter(|row| !row.commented) {
        let at_row = |cause| (Some(row.line), cause);
        let (name, place) =
            (row.name(name).map_err(at_row)?, place(row, coordinates).map_err(at_row)?);
        match seen.insert(name.to_ascii_uppercase(), (row.line, place)) {
            None => stations.push(Station { name: name.to_owned(), place }),
            Some((_, earlier)) if earlier == place => {}
            Some((line, _)) => {
                return Err(at_row(format!("{name} has other coordinates on line {line}")));
            }
        }
    }
    if !(1..=MAX_NODES).contains(&stations.len()) {
        return Err((None, format!("{} stations; a list needs 1 to {MAX_NODES}", stations.len())));
    }
    Ok(stations)
}

fn header(row: &Row) -> Option<(usize, Coordinates)> {
    let coordinates = match (
        CARTESIAN.map(|titles| row.column(titles)),
        row.column(&LATITUDE),
        row.column(&LONGITUDE),
    ) {
        ([Some(x), Some(y), Some(z)], _, _) => Coordinates::Cartesian([x, y, z]),
        (_, Some(north), Some(east)) => Coordinates::Geodetic([north, east], row.column(&HEIGHT)),
        _ if row.commented || row.cells.iter().any(|cell| number(cell).is_some()) => return None,
        _ => return Some((row.column(&NAME)?, Coordinates::Absent)),
    };
    Some((row.column(&NAME).unwrap_or(0), coordinates))
}

/// Without titles: the name, then x, y, z or latitude, longitude and perhaps height.
fn guess(row: &Row) -> Coordinates {
    match [1, 2, 3].map(|column| number(row.cell(column))) {
        [Some(x), Some(y), Some(z)] if x.hypot(y).hypot(z) > 1e5 => {
            Coordinates::Cartesian([1, 2, 3])
        }
        [Some(_), Some(_), height] => Coordinates::Geodetic([1, 2], height.map(|_| 3)),
        _ => Coordinates::Absent,
    }
}

/// A number with either decimal mark, and perhaps with its thousands set apart.
pub(super) fn number(cell: &str) -> Option<f64> {
    let mut text = cell.replace('−', "-");
    text.retain(|character| !character.is_whitespace() && !"'°".contains(character));
    let decimal = text.rfind(['.', ',']).filter(|&at| text.matches(&text[at..=at]).count() == 1);
    let (whole, fraction) =
        decimal.map_or((&*text, None), |at| (&text[..at], Some(&text[at + 1..])));
    let fraction = fraction.map(|digits| format!(".{digits}")).unwrap_or_default();
    (whole.replace(['.', ','], "") + &fraction).parse().ok().filter(|value: &f64| value.is_finite())
}

fn place(row: &Row, coordinates: Coordinates) -> Result<Option<Place>, String> {
    let value = |column: usize| {
        let cell = row.cell(column);
        // Degrees and minutes would otherwise run together into one plausible number.
        number(cell).filter(|_| !cell.trim_end_matches('°').contains('°')).ok_or_else(|| {
            format!("column {} should be a decimal number, but is {cell:?}", column + 1)
        })
    };
    match coordinates {
        Coordinates::Absent => Ok(None),
        Coordinates::Cartesian([x, y, z]) => {
            let position_m = [value(x)?, value(y)?, value(z)?];
            let radius_m = position_m.into_iter().fold(0.0, f64::hypot);
            if !(6.3e6..6.4e6).contains(&radius_m) {
                return Err(format!(
                    "x, y, z lie {radius_m:.3e} m from the Earth's centre; give metres"
                ));
            }
            Ok(Some(Place::Cartesian { position_m }))
        }
        Coordinates::Geodetic([north, east], height) => {
            let (latitude_deg, longitude_deg) = (value(north)?, value(east)?);
            let height_m =
                height.filter(|&column| !row.cell(column).is_empty()).map_or(Ok(0.0), value)?;
            if latitude_deg.abs() > 90.0 || longitude_deg.abs() > 360.0 || height_m.abs() > 2e4 {
                return Err(format!(
                    "latitude {latitude_deg}, longitude {longitude_deg} and height {height_m} m \
                     are no place on Earth"
                ));
            }
            Ok(Some(Place::Geodetic { latitude_deg, longitude_deg, height_m }))
        }
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_testkit::data;

    use super::*;

    fn read(text: &str) -> Result<Vec<Station>, (Option<usize>, String)> {
        stations(&sheet::parse(text), Path::new("list"))
    }

    #[test]
    fn layouts_and_locales_give_the_same_place() {
        let cartesian = Place::Cartesian { position_m: [3_370_658.5, -711_877.0, 5_349_786.9] };
        let geodetic = Place::Geodetic { latitude_deg: 57.4, longitude_deg: -11.9, height_m: 0.0 };
        for (text, place) in [
            ("ONSA 3370658.5 -711877 5.3497869E+06", Some(cartesian)),
            (
                "X (m),Y (m),Z (m),Site\n\"3,370,658.5\",\"-711,877.0\",5349786.9,ONSA",
                Some(cartesian),
            ),
            ("Our sites;;;\nName;X;Y;Z\nONSA;3.370.658,5;−711 877;5349786,9\n;;;", Some(cartesian)),
            ("ONSA,57.4,-11.9\nonsa,57.4,-11.9", Some(geodetic)),
            ("# name lon lat\nONSA -11.9 57.4", Some(geodetic)),
            ("Station\tLong.\tLat.\tHeight\r\nONSA\t-11,9°\t57,4°\t\r\n", Some(geodetic)),
            ("station\nONSA\n", None),
            ("Our Swedish stations\nExported in 2024\n\nONSA\n", None),
            ("Station list\nONSA 57.4 -11.9", Some(geodetic)),
        ] {
            assert_eq!(read(text), Ok(vec![Station { name: "ONSA".into(), place }]), "{text}");
        }
    }

    #[test]
    fn faults_name_their_line() {
        for row in ["B,91,0", "B,NaN,0", "B,1", "A,1,3", ",1,2", "B,5°3',2"] {
            assert_eq!(
                read(&format!("name,lat,lon\nA,1,2\n{row}")).unwrap_err().0,
                Some(3),
                "{row}"
            );
        }
        assert!(read("name,x,y,z\nA,3370.6,711.8,5349.7").unwrap_err().1.contains("metres"));
    }

    #[test]
    fn the_igs_station_list_reads() {
        let path = data!("formats/products/stations/IGSNetwork.csv");
        let stations = read_stations(&path).unwrap();
        assert_eq!(stations.len() + 1, std::fs::read_to_string(path).unwrap().lines().count());
        let place = Some(Place::Cartesian { position_m: [2_919_786.0, -5_383_745.0, 1_774_604.0] });
        assert_eq!(stations[0], Station { name: "ABMF00GLP".into(), place });
    }
}

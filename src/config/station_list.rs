//! Reads a list of stations as people type it and as spreadsheets save it.
//!
//! Without a header a row is a name, a source, or both, and then perhaps X, Y and Z. With a header the
//! columns come in any order, and those of other meanings are named and left alone.

use std::path::Path;

use gratdiff_gnss::file::FileError;
use gratdiff_gnss::{StationName, Vec3};

use super::Position;

/// One station of a list.
#[derive(Clone, Debug, PartialEq)]
pub struct Listed {
    /// Its line in the list.
    pub line: u64,
    /// Its name.
    pub name: StationName,
    /// An address, a file, or a mountpoint.
    pub source: Option<String>,
    /// Its marker's coordinates.
    pub position_m: Option<Vec3>,
    /// Its antenna and radome.
    pub antenna: Option<String>,
}

/// What a list holds.
#[derive(Debug, Default)]
pub struct StationList {
    /// In the list's order.
    pub stations: Vec<Listed>,
    /// The headings of the columns that were not used.
    pub unused_columns: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Name,
    Source,
    Axis(usize),
    Antenna,
    Unused,
}

impl Column {
    fn headed(heading: &str) -> Self {
        let letters = heading.chars().filter(char::is_ascii_alphanumeric);
        match letters.collect::<String>().to_ascii_lowercase().as_str() {
            "name" | "station" | "stationname" | "stationid" | "site" | "sitename" | "siteid"
            | "id" | "marker" | "markername" => Self::Name,
            "source" | "url" | "stream" | "streamurl" | "address" | "mountpoint" | "mount" => {
                Self::Source
            }
            "x" | "xm" | "ecefx" => Self::Axis(0),
            "y" | "ym" | "ecefy" => Self::Axis(1),
            "z" | "zm" | "ecefz" => Self::Axis(2),
            "antenna" | "antennatype" | "antennaname" => Self::Antenna,
            _ => Self::Unused,
        }
    }
}

/// The stations in `text`; `path` names it in errors.
pub fn parse(path: &Path, text: &str) -> Result<StationList, FileError> {
    let at = |line, cause: String| FileError { line: Some(line), ..FileError::new(path, cause) };
    let mut list = StationList::default();
    let mut header: Option<Vec<Column>> = None;
    for (line, cells) in rows(text) {
        if header.is_none() && list.stations.is_empty() {
            header = columns(&cells, &mut list.unused_columns);
            if header.is_some() {
                continue;
            }
        }
        if cells[0].starts_with('#') {
            continue;
        }
        let columns = header.clone().unwrap_or_else(|| columns_by_shape(&cells));
        let listed = station(line, &cells, &columns, header.is_some());
        list.stations.push(listed.map_err(|cause| at(line, cause))?);
    }
    if list.stations.is_empty() {
        return Err(FileError::new(path, "it lists no station"));
    }
    Ok(list)
}

/// The rows that are not blank, with their line numbers.
fn rows(text: &str) -> Vec<(u64, Vec<String>)> {
    let data = || text.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with('#'));
    // A comma comes last, because the others go with decimal commas.
    let delimiter =
        ['\t', ';', ','].into_iter().find(|&d| data().next().is_some_and(|l| l.contains(d)));
    let mut rows: Vec<(u64, Vec<String>)> = Vec::new();
    if let Some(delimiter) = delimiter {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter as u8).has_headers(false).flexible(true).trim(csv::Trim::All);
        let (mut line, mut counted) = (1, 0);
        for record in reader.from_reader(text.as_bytes()).records().flatten() {
            // The reader's own line is that of any blank lines before the record.
            let after_last = record.position().map_or(counted, |position| position.byte() as usize);
            let start = text.len() - text[after_last..].trim_start_matches('\n').len();
            line += text[counted..start].matches('\n').count() as u64;
            counted = start;
            rows.push((line, record.iter().map(unquoted).collect()));
        }
    } else {
        let words = |line: &str| match line.trim().strip_prefix('"') {
            Some(quoted) => vec![quoted.trim_end_matches('"').to_owned()],
            None if Column::headed(line) == Column::Name => vec![line.to_owned()],
            None => {
                line.split(" #").take(1).flat_map(str::split_whitespace).map(Into::into).collect()
            }
        };
        rows.extend((1..).zip(text.lines().map(words)));
    }
    rows.retain(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()) && cells[0] != "sep=");
    rows
}

/// The reader leaves the quotes on a cell that has a blank before them.
fn unquoted(cell: &str) -> String {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).into()
}

/// The columns, if `cells` is a header. One behind a `#` counts if it is more than a remark.
fn columns(cells: &[String], unused: &mut Vec<String>) -> Option<Vec<Column>> {
    let mut columns = Vec::new();
    for cell in cells.iter().filter(|cell| *cell != "#") {
        let column = Column::headed(cell);
        columns.push(if columns.contains(&column) { Column::Unused } else { column });
    }
    let known = columns.iter().filter(|&&column| column != Column::Unused).count();
    let names_stations = columns.contains(&Column::Name) || columns.contains(&Column::Source);
    let is_data = cells.iter().any(|cell| cell.contains("://"));
    if !names_stations || is_data || (cells[0].starts_with('#') && known < 2) {
        return None;
    }
    let headings = cells.iter().filter(|cell| *cell != "#").zip(&columns);
    let left = headings.filter(|(cell, column)| **column == Column::Unused && !cell.is_empty());
    unused.extend(left.map(|(cell, _)| cell.clone()));
    Some(columns)
}

fn columns_by_shape(cells: &[String]) -> Vec<Column> {
    let mut columns = match cells {
        [first, ..] if first.contains("://") => vec![Column::Source],
        [_, second, ..] if number(second).is_none() => vec![Column::Name, Column::Source],
        _ => vec![Column::Name],
    };
    columns.extend([0, 1, 2].map(Column::Axis));
    columns
}

fn number(cell: &str) -> Option<f64> {
    let digits: String = cell.chars().filter(|letter| !letter.is_whitespace()).collect();
    // Of a point and a comma, the later is the decimal sign and the other groups the digits.
    let decimal_comma = digits.rfind(',') > digits.rfind('.') && digits.matches(',').count() == 1;
    let plain = if decimal_comma {
        digits.replace('.', "").replace(',', ".")
    } else {
        digits.replace(',', "")
    };
    plain.parse().ok()
}

fn station(
    line: u64,
    cells: &[String],
    columns: &[Column],
    headed: bool,
) -> Result<Listed, String> {
    if !headed && cells.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
        return Err("there are more columns than name, source, X, Y and Z: add a header".into());
    }
    let cell = |wanted| {
        let found = cells.iter().zip(columns).find(|(_, column)| **column == wanted);
        found.map(|(cell, _)| cell.as_str()).filter(|cell| !cell.is_empty())
    };
    let source = cell(Column::Source);
    let mountpoint = source.and_then(|source| source.rsplit('/').next());
    // What is left of an address without a mountpoint may hold a login.
    let name = cell(Column::Name).or(mountpoint.filter(|last| !last.contains([':', '@'])));
    let position_m = match [0, 1, 2].map(|axis| cell(Column::Axis(axis)).map(number)) {
        [None, None, None] => None,
        [Some(Some(x)), Some(Some(y)), Some(Some(z))] => Some(Position::try_from([x, y, z])?.0),
        _ => return Err("X, Y and Z must be three numbers, or all be empty".into()),
    };
    Ok(Listed {
        line,
        name: name.ok_or("the station has no name")?.parse()?,
        source: source.map(str::to_owned),
        position_m,
        antenna: cell(Column::Antenna).map(str::to_owned),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<Listed>, String> {
        let list = parse(Path::new("list"), text).map_err(|error| error.to_string())?;
        Ok(list.stations.into_iter().map(|listed| Listed { line: 0, ..listed }).collect())
    }

    #[test]
    fn every_layout_gives_the_same_stations() {
        let plain = read("ONSA tcp://a:1 3370658.5 711877.1 5349786.9\nWTZR tcp://b:2\n").unwrap();
        assert_eq!(plain[0].position_m, Some(Vec3::new(3_370_658.5, 711_877.1, 5_349_786.9)));
        assert_eq!(
            (plain[1].name.as_str(), plain[1].source.as_deref()),
            ("WTZR", Some("tcp://b:2"))
        );
        for text in [
            "# our station list\n\nONSA,tcp://a:1,3370658.5,711877.1,5349786.9\n WTZR , tcp://b:2 ,,,\n,,,,",
            "sep=;\nURL;Site Name;X (m);Y (m);Z (m);Note\ntcp://a:1;ONSA;3.370.658,5;711877,1;5 349 786,9;\"two\nlines\"\ntcp://b:2;WTZR",
            "Station\tStream\tX\tY\tZ\nONSA\ttcp://a:1\t3,370,658.5\t711877.1\t5349786.9\nWTZR\ttcp://b:2\t\t\t",
            "# name source x y z\nONSA  tcp://a:1 3370658.5 711877.1 5349786.9 # Sweden\n# KIRU tcp://c:3\nWTZR tcp://b:2",
        ] {
            assert_eq!(read(text), Ok(plain.clone()), "{text}");
        }
    }

    #[test]
    fn a_mountpoint_names_a_station_without_a_name() {
        let stations = read("ntrip://caster:2101/ONSA00SWE0\n").unwrap();
        assert_eq!(stations[0].name.as_str(), "ONSA00SWE0");
        assert_eq!(read("Station name\nONSA\n").unwrap().len(), 1);
    }

    #[test]
    fn a_refusal_names_the_line() {
        for (text, cause) in [
            ("name,x,y,z\n\n\nONSA,57.4,11.9,45", "line 4: the position"),
            ("A\nB 1 2", "line 2: X, Y and Z"),
            ("name;url\nA;\n;tcp://user:pw@host:1", "line 3: the station has no name"),
            ("name\n", "lists no station"),
        ] {
            let refusal = read(text).unwrap_err();
            assert!(refusal.contains(cause), "{refusal}");
        }
    }
}

//! Reads a list of stations as people type it and as spreadsheets save it.
//!
//! Without a header a row is a name, a source, or both, and then perhaps X, Y and Z. With a header the
//! columns come in any order, and those of other meanings are named and left alone.

mod columns;
mod rows;

use std::path::Path;

use gratdiff_gnss::file::FileError;
use gratdiff_gnss::frame::{CoordinateEpoch, Frame};
use gratdiff_gnss::{StationName, Vec3};
use gratdiff_schedules::lists::warn_of_title;

use self::columns::{Column, number};
use super::{Near, Position};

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

/// What else a row says about where its station is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Placement {
    /// The list is made from site logs, whose coordinates are approximate however many digits they have.
    pub from_site_log: bool,
    pub frame: Option<Frame>,
    pub epoch: Option<CoordinateEpoch>,
    pub velocity_m_yr: Option<Vec3>,
    pub eccentricity_m: Option<Vec3>,
    pub near_deg: Option<[f64; 2]>,
}

/// The stations in `text`; `path` names it in errors.
pub fn parse(path: &Path, text: &str) -> Result<StationList, FileError> {
    parse_placed(path, text, None).map(|(list, _)| list)
}

/// As [`parse`], with each station's placement. `usual` is the frame of the rows that name none.
pub(super) fn parse_placed(
    path: &Path,
    text: &str,
    usual: Option<Frame>,
) -> Result<(StationList, Vec<Placement>), FileError> {
    let (mut list, mut placements) = (StationList::default(), Vec::new());
    let all = rows::split(text);
    let (titles, header) = rows::head(&all);
    let (titles, mut rest) = all.split_at(titles);
    if let Some((columns, ((_, cells), below))) = header.as_ref().zip(rest.split_first()) {
        let headings = columns::headings(cells).zip(columns);
        let unused = headings.filter(|(cell, column)| !column.is_used() && !cell.is_empty());
        (list.unused_columns, rest) = (unused.map(|(cell, _)| cell.clone()).collect(), below);
    }
    let guessed = titles.iter().filter(|row| header.is_none() && !rows::is_comment(row));
    guessed.for_each(|(line, _)| warn_of_title(path, line));
    let mut shifted = Vec::new();
    for (line, cells) in rest.iter().filter(|row| !rows::is_comment(row)) {
        let at_line = |cause| FileError { line: Some(*line), ..FileError::new(path, cause) };
        let columns = header.clone().unwrap_or_else(|| columns::by_shape(cells));
        if header.is_none() && cells.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
            let cause = "there are more columns than name, source, X, Y and Z: add a header";
            return Err(at_line(cause.into()));
        }
        let record = Record { cells, columns: &columns };
        shifted.extend(record.is_shifted().then_some(*line));
        list.stations.push(record.station(*line).map_err(at_line)?);
        placements.push(record.placement(usual).map_err(at_line)?);
    }
    if let Some(first) = shifted.first() {
        let (path, count) = (path.display(), shifted.len());
        tracing::warn!(
            "{path}, line {first}: {count} rows from here on have something else under the antenna \
             or the radome, so their antennas will come from their streams or SINEX"
        );
    }
    if list.stations.is_empty() {
        return Err(FileError::new(path, "it lists no station"));
    }
    Ok((list, placements))
}

/// Whether a cell names no frame but a system, such as ETRS89, of which `frame` is a realisation.
fn realises(frame: Frame, cell: &str) -> bool {
    let system = cell.replace(|one: char| !one.is_alphanumeric(), "").to_uppercase();
    let stem = match system.as_str() {
        "ETRS89" | "ETRS" | "ETRF" => "ETRF",
        "ITRS" | "ITRF" | "WGS84" => "ITRF",
        "NAD83" => "NAD83",
        _ => return false,
    };
    frame.to_string().starts_with(stem)
}

struct Record<'a> {
    cells: &'a [String],
    columns: &'a [Column],
}

impl Record<'_> {
    fn cell(&self, wanted: Column) -> Option<&str> {
        let found = self.cells.iter().zip(self.columns).find(|(_, column)| **column == wanted);
        found.map(|(cell, _)| cell.as_str()).filter(|cell| !cell.is_empty())
    }

    /// Whether the antenna's columns hold other cells, as after a comma that was not quoted.
    fn is_shifted(&self) -> bool {
        self.cell(Column::Radome).is_some_and(|radome| radome.len() != 4)
            || self.cell(Column::Antenna).is_some_and(|kind| !kind.contains(char::is_alphabetic))
    }

    fn three(&self, column: fn(usize) -> Column, what: &str) -> Result<Option<[f64; 3]>, String> {
        match [0, 1, 2].map(|axis| self.cell(column(axis)).map(number)) {
            [None, None, None] => Ok(None),
            [Some(Some(x)), Some(Some(y)), Some(Some(z))] => Ok(Some([x, y, z])),
            _ => Err(format!("{what} must be three numbers, or all be empty")),
        }
    }

    fn station(&self, line: u64) -> Result<Listed, String> {
        let source = self.cell(Column::Source);
        let mountpoint = source.and_then(|source| source.rsplit('/').next());
        // What is left of an address without a mountpoint may hold a login.
        let name = self.cell(Column::Name).or(mountpoint.filter(|last| !last.contains([':', '@'])));
        let position =
            self.three(Column::Axis, "X, Y and Z")?.map(Position::try_from).transpose()?;
        let with_radome = |kind: &str| match self.cell(Column::Radome) {
            Some(radome) if !kind.ends_with(&format!(" {radome}")) => format!("{kind} {radome}"),
            _ => kind.to_owned(),
        };
        Ok(Listed {
            line,
            name: name.ok_or("the station has no name")?.parse()?,
            source: source.map(str::to_owned),
            position_m: position.map(|position| position.0),
            antenna: self.cell(Column::Antenna).filter(|_| !self.is_shifted()).map(with_radome),
        })
    }

    fn eccentricity_m(&self) -> Result<Option<Vec3>, &'static str> {
        let cells = [0, 1, 2].map(|axis| self.cell(Column::Eccentricity(axis)));
        if cells[2].is_none() || self.is_shifted() {
            return Ok(None);
        }
        let [east, north, up] = cells.map(|cell| {
            let offset_m = cell.map_or(Some(0.0), number).filter(|offset_m| offset_m.abs() < 100.0);
            offset_m.ok_or("the antenna's height and offsets must be metres, under 100")
        });
        Ok(Some(Vec3::new(east?, north?, up?)))
    }

    fn placement(&self, usual: Option<Frame>) -> Result<Placement, String> {
        let datum = self.cell(Column::Datum).filter(|cell| !cell.starts_with(char::is_numeric));
        let [latitude, longitude] =
            [0, 1].map(|axis| number(self.cell(Column::Angle(axis))?.trim_end_matches('°')));
        let near_deg = latitude.zip(longitude).map(<[f64; 2]>::from);
        let near_deg = near_deg.filter(|&near| Near::try_from(near).is_ok());
        // A frame beside a latitude and a longitude is that of a rough position, and says nothing.
        let is_rough = near_deg.is_some() && self.cell(Column::Axis(0)).is_none();
        let frame = self.cell(Column::Frame).or(datum).filter(|_| !is_rough);
        let frame = frame.filter(|system| !usual.is_some_and(|usual| realises(usual, system)));
        let in_metres = self.three(Column::Velocity, "VX, VY and VZ")?.map(Vec3::from);
        let in_millimetres = self.three(Column::VelocityInMillimetres, "VX, VY and VZ")?;
        Ok(Placement {
            from_site_log: self.columns.contains(&Column::SiteLog),
            frame: frame.map(str::parse).transpose()?,
            epoch: self.cell(Column::Epoch).map(str::parse).transpose()?,
            velocity_m_yr: in_metres.or(in_millimetres.map(|speeds| Vec3::from(speeds) / 1e3)),
            eccentricity_m: self.eccentricity_m()?,
            near_deg,
        })
    }
}

#[cfg(test)]
mod tests;

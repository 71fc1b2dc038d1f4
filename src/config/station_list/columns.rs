//! What the columns of a station list mean.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Column {
    Name,
    Source,
    Axis(usize),
    /// Latitude and longitude.
    Angle(usize),
    Antenna,
    Radome,
    /// East, north and up.
    Eccentricity(usize),
    Frame,
    /// A frame, or in several languages a date.
    Datum,
    Epoch,
    Velocity(usize),
    VelocityInMillimetres(usize),
    /// Found only in lists made from site logs, whose coordinates are approximate by definition.
    SiteLog,
    Unused,
}

impl Column {
    pub fn headed(heading: &str) -> Self {
        let letters = heading.chars().filter(char::is_ascii_alphanumeric);
        let word = letters.collect::<String>().to_ascii_lowercase();
        match word.as_str() {
            "name" | "station" | "stationname" | "stationid" | "site" | "sitename" | "siteid"
            | "id" | "marker" | "markername" => Self::Name,
            "source" | "url" | "stream" | "streamurl" | "address" | "mountpoint" | "mount" => {
                Self::Source
            }
            "x" | "xm" | "ecefx" => Self::Axis(0),
            "y" | "ym" | "ecefy" => Self::Axis(1),
            "z" | "zm" | "ecefz" => Self::Axis(2),
            "lat" | "latitude" | "latdeg" | "latitudedeg" => Self::Angle(0),
            "lon" | "long" | "longitude" | "londeg" | "longitudedeg" => Self::Angle(1),
            "antenna" | "antennatype" | "antennaname" => Self::Antenna,
            "radome" | "dome" | "antennaradome" | "radometype" => Self::Radome,
            "antennamarkereast" => Self::Eccentricity(0),
            "antennamarkernorth" => Self::Eccentricity(1),
            "antennamarkerup" | "antennaheight" | "antennaheightm" => Self::Eccentricity(2),
            "frame" | "referenceframe" | "refframe" | "crs" => Self::Frame,
            "datum" => Self::Datum,
            "epoch" | "referenceepoch" | "refepoch" | "coordinateepoch" | "epochyr" => Self::Epoch,
            "receiversatellitesystem"
            | "receiverdateinstalled"
            | "antennadateinstalled"
            | "antennaarp"
            | "clocktype" => Self::SiteLog,
            _ => Self::velocity(&word).unwrap_or(Self::Unused),
        }
    }

    /// Headings such as `VX`, `vel_y (m/yr)` and `Vz [mm/a]`.
    fn velocity(word: &str) -> Option<Self> {
        let rest = ["velocity", "vel", "v"].iter().find_map(|stem| word.strip_prefix(stem))?;
        let (axis, unit) = rest.split_at_checked(1)?;
        let axis = "xyz".find(axis)?;
        match unit {
            "" | "ma" | "my" | "myr" | "myear" => Some(Self::Velocity(axis)),
            "mma" | "mmy" | "mmyr" | "mmyear" => Some(Self::VelocityInMillimetres(axis)),
            _ => None,
        }
    }

    pub fn is_used(self) -> bool {
        !matches!(self, Self::SiteLog | Self::Unused)
    }
}

/// The headings of a row. A lone `#` is none.
pub(super) fn headings(cells: &[String]) -> impl Iterator<Item = &String> {
    cells.iter().filter(|cell| *cell != "#")
}

/// The columns, if `cells` is a header. One behind a `#` counts if it is more than a remark.
pub(super) fn of_header(cells: &[String]) -> Option<Vec<Column>> {
    let mut columns = Vec::new();
    for column in headings(cells).map(|cell| Column::headed(cell)) {
        columns.push(if columns.contains(&column) { Column::Unused } else { column });
    }
    let names_stations = columns.contains(&Column::Name) || columns.contains(&Column::Source);
    let is_data = cells.iter().any(|cell| cell.contains("://"));
    let is_remark = cells.first()?.starts_with('#') && used(&columns) < 2;
    (names_stations && !is_data && !is_remark).then_some(columns)
}

pub(super) fn used(columns: &[Column]) -> usize {
    columns.iter().filter(|column| column.is_used()).count()
}

pub(super) fn by_shape(cells: &[String]) -> Vec<Column> {
    let mut columns = match cells {
        [first, ..] if first.contains("://") => vec![Column::Source],
        [_, second, ..] if number(second).is_none() => vec![Column::Name, Column::Source],
        _ => vec![Column::Name],
    };
    columns.extend([0, 1, 2].map(Column::Axis));
    columns
}

pub(super) fn number(cell: &str) -> Option<f64> {
    let digits: String = cell.chars().filter(|letter| !letter.is_whitespace()).collect();
    let digits = digits.replace('−', "-");
    // Of a point and a comma, the later is the decimal sign and the other groups the digits.
    let decimal_comma = digits.rfind(',') > digits.rfind('.') && digits.matches(',').count() == 1;
    let plain = if decimal_comma {
        digits.replace('.', "").replace(',', ".")
    } else {
        digits.replace(',', "")
    };
    plain.parse().ok()
}

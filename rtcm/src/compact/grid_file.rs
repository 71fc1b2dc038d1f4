//! `grid.def`: a title, then a line for each point, as in the grid definition of CLAS.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use gratdiff_gnss::file::{FileError, TextFile};

use super::{Grid, Network, Point};

/// CLASLIB tells the layout by this line, letter for letter.
const TITLE: &str = "Compact Network ID    GRID No.  Latitude     Longitude   Ellipsoidal height";
/// A broadcaster splits a large network, but into no more than 31 of 32 points.
const MAX_POINTS: usize = 992;

impl Grid {
    /// Reads a grid file.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::from_text(TextFile::open(path)?)
    }

    /// Reads a grid file that is open. The title may be missing, and `#` starts a comment.
    pub fn from_text(mut file: TextFile) -> Result<Self, FileError> {
        let mut networks = BTreeMap::<u8, Vec<Point>>::new();
        while file.advance()? {
            let line = file.line().split('#').next().unwrap_or_default().trim();
            let is_title = networks.is_empty() && line.to_lowercase().contains("network");
            if line.is_empty() || is_title {
                continue;
            }
            let (id, number, point) = parse(line).map_err(|cause| file.error(cause))?;
            let points = networks.entry(id).or_default();
            points.push(point);
            if number != points.len() {
                let expected = points.len();
                return Err(file.error(format!(
                    "expected point {expected} of network {id}: the stream sends them in this order"
                )));
            }
        }
        if networks.is_empty() {
            return Err(FileError::new(file.path(), "it has no grid point"));
        }
        let networks = networks.into_iter().map(|(id, points)| Network { id, points });
        Ok(Self { networks: networks.collect() })
    }
}

/// A line's network, number and point.
fn parse(line: &str) -> Result<(u8, usize, Point), &'static str> {
    let words = line.split([' ', ',', ';']).filter(|word| !word.is_empty());
    let numbers: Result<Vec<f64>, _> = words.map(str::parse).collect();
    let Ok(&[id, number, latitude_deg, longitude_deg, height_m]) = numbers.as_deref() else {
        return Err("expected five numbers: network, point, latitude, longitude and height");
    };
    let counts =
        |value: f64, most: usize| value.fract() == 0.0 && (1.0..=most as f64).contains(&value);
    if !counts(id, Grid::MAX_NETWORKS) {
        Err("a network's number is 1 to 31")
    } else if !counts(number, MAX_POINTS) {
        Err("a point's number is 1 to 992")
    } else if !(-90.0..=90.0).contains(&latitude_deg) || !(-180.0..=360.0).contains(&longitude_deg)
    {
        Err("expected a latitude and then a longitude, in degrees")
    } else if height_m != 0.0 {
        Err("the height must be 0, which is where clients take the troposphere to be given")
    } else {
        Ok((id as u8, number as usize, Point { latitude_deg, longitude_deg }))
    }
}

/// The grid file.
impl fmt::Display for Grid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Two decimals as in CLAS's own file, unless a number has more.
        let text = |deg: f64| {
            let short = format!("{deg:.2}");
            if short.parse() == Ok(deg) { short } else { deg.to_string() }
        };
        writeln!(out, "{TITLE}")?;
        for Network { id, points } in &self.networks {
            for (point, number) in points.iter().zip(1..) {
                let (latitude, longitude) = (text(point.latitude_deg), text(point.longitude_deg));
                writeln!(out, "{id:18} {number:11} {latitude:>9} {longitude:>13} {:19.2}", 0.0)?;
            }
        }
        Ok(())
    }
}

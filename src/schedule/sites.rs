//! Named stations and their positions, from a SINEX file or a station list.

use std::path::Path;

use anyhow::{Context, bail, ensure};
use gratdiff_gnss::file::{FileKind, recognise};
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_schedules::lists::{Place, Station, read_stations};

/// A station's name and, if its list gives one, its position.
pub type Site = (String, Option<Vec3>);

/// Every station of a file.
pub fn read(path: &Path) -> anyhow::Result<Vec<Site>> {
    if !matches!(recognise(path), Ok(FileKind::Sinex)) {
        let site = |station: Station| (station.name, station.place.map(position_m));
        return Ok(read_stations(path)?.into_iter().map(site).collect());
    }
    let mut products = Products::default();
    for problem in products.load(FileKind::Sinex, path)? {
        tracing::warn!("{problem}");
    }
    // A graph does not mind a site's motion, so its latest solution will do as it stands.
    let site = |code: &str| {
        let latest = GpsTime::from_week(9_999, 0.0);
        let solution = products.coordinates.solution(&code.parse().ok()?, None, latest)?;
        Some((code.to_owned(), Some(solution.position_m)))
    };
    let sites: Vec<Site> = products.coordinates.codes().filter_map(site).collect();
    ensure!(!sites.is_empty(), "{} holds no station coordinates", path.display());
    Ok(sites)
}

fn position_m(place: Place) -> Vec3 {
    match place {
        Place::Cartesian { position_m } => position_m.into(),
        Place::Geodetic { latitude_deg, longitude_deg, height_m } => {
            let (latitude_rad, longitude_rad) =
                (latitude_deg.to_radians(), longitude_deg.to_radians());
            Geodetic { latitude_rad, longitude_rad, height_m }.position_m()
        }
    }
}

/// The positions that a file gives for all its stations, or for those named. A name matches in any
/// letter case, or else as a four-letter code and its long form do (ONSA and ONSA00SWE).
pub fn locate(path: &Path, names: Option<&[String]>) -> anyhow::Result<Vec<(String, Vec3)>> {
    let placed: Option<Vec<(String, Vec3)>> =
        read(path)?.into_iter().map(|(name, position_m)| Some((name, position_m?))).collect();
    let placed = placed.with_context(|| {
        format!("{} has no coordinates; give columns x,y,z or latitude,longitude", path.display())
    })?;
    let Some(names) = names else { return Ok(placed) };
    let code = |name: &str| name.parse::<StationName>().ok().map(|name| name.site_code());
    let find = |name: &String| {
        let is_form =
            |other: &String| other.len().min(name.len()) == 4 && code(other) == code(name);
        let exact = placed.iter().find(|site| site.0.eq_ignore_ascii_case(name));
        Some((name.clone(), exact.or_else(|| placed.iter().find(|site| is_form(&site.0)))?.1))
    };
    let missing: Vec<&str> =
        names.iter().filter(|n| find(n).is_none()).map(String::as_str).collect();
    if !missing.is_empty() {
        let (count, some) = (missing.len(), missing[..missing.len().min(10)].join(", "));
        bail!("{} has no coordinates for {count} of the stations: {some}", path.display());
    }
    Ok(names.iter().filter_map(find).collect())
}

//! Decides what a new configuration says about where a station is.

use gratdiff_gnss::Vec3;
use gratdiff_gnss::frame::{CoordinateEpoch, Datum, Frame, Plate, is_rounded};
use gratdiff_gnss::geodesy::Geodetic;

use super::station_list::Placement;

/// The frame of the stations whose rows name none.
#[derive(Debug, clap::Args)]
pub(super) struct FrameArgs {
    /// The frame of the list's X, Y and Z, such as ETRF2000. A station without any then takes the
    /// position in its stream as exact
    #[arg(long)]
    pub frame: Option<Frame>,
    /// The epoch of those coordinates, such as 2010.0
    #[arg(long, value_name = "YEAR")]
    epoch: Option<CoordinateEpoch>,
    /// The plate that stations without a velocity move with, such as EURA [default: the frame's]
    #[arg(long)]
    plate: Option<Plate>,
}

/// The keys of a station's table that place it.
#[derive(Debug, Default)]
pub(super) struct Place {
    pub position_m: Option<Vec3>,
    pub frame: Option<Frame>,
    pub epoch: Option<CoordinateEpoch>,
    pub velocity_m_yr: Option<Vec3>,
    pub plate: Option<Plate>,
    pub near_deg: Option<[f64; 2]>,
    pub eccentricity_m: Option<Vec3>,
    /// The list's X, Y and Z are not exact, and gave `near_deg` alone.
    pub is_approximate: bool,
    /// They became `position_m`, though nobody named their frame.
    pub lacks_frame: bool,
}

impl FrameArgs {
    /// A `position-m` overrides SINEX, so only coordinates that can be exact become one.
    pub fn place(&self, position_m: Option<Vec3>, row: Placement) -> Result<Place, &'static str> {
        let frame = row.frame.or(self.frame);
        let is_rough = |at_m: &Vec3| is_rounded(at_m) || (row.from_site_log && frame.is_none());
        if let Some(at_m) = position_m.filter(is_rough) {
            let Geodetic { latitude_rad, longitude_rad, .. } = Geodetic::of(&at_m);
            let near_deg = Some([latitude_rad, longitude_rad].map(f64::to_degrees));
            // A site log's height is in SINEX too, which follows its changes.
            let eccentricity_m = row.eccentricity_m.filter(|_| !row.from_site_log);
            return Ok(Place {
                near_deg,
                eccentricity_m,
                is_approximate: true,
                ..Place::default()
            });
        }
        let mut place = Place {
            position_m,
            near_deg: row.near_deg.filter(|_| position_m.is_none()),
            eccentricity_m: row.eccentricity_m,
            lacks_frame: position_m.is_some() && frame.is_none(),
            ..Place::default()
        };
        let (epoch, velocity_m_yr) = (row.epoch.or(self.epoch), row.velocity_m_yr);
        let plate = self.plate.filter(|_| velocity_m_yr.is_none());
        // Coordinates without a frame are those of the orbits.
        let is_dated = position_m.is_some() && (epoch, velocity_m_yr, plate) != (None, None, None);
        if let Some(frame) = frame.or(is_dated.then(Frame::default)) {
            Datum::new(frame, epoch, velocity_m_yr, plate)?;
            place = Place { frame: Some(frame), epoch, velocity_m_yr, plate, ..place };
        }
        Ok(place)
    }
}

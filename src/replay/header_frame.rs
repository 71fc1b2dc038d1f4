//! The options that make the positions in RINEX headers count as known.

use gratdiff_gnss::frame::{CoordinateEpoch, Datum, Frame, Plate};

/// The frame of the positions that the stations state.
#[derive(Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct HeaderFrame {
    /// Take the positions in RINEX headers and RTCM 1005/1006 as exact, and in this frame: ITRF2020,
    /// ITRF2014, ETRF2000, ETRF2014, NAD83(2011), GDA2020, or 14 parameters. SINEX comes first
    #[arg(long = "header-frame", value_name = "FRAME")]
    pub frame: Option<Frame>,
    /// The epoch of those positions, such as 2010.0
    #[arg(long = "header-epoch", value_name = "YEAR", requires = "frame")]
    pub epoch: Option<CoordinateEpoch>,
    /// The plate that the stations move with since then, such as EURA [default: the frame's]
    #[arg(long = "header-plate", value_name = "PLATE", requires = "frame")]
    pub plate: Option<Plate>,
}

impl HeaderFrame {
    /// What the options say, if they name a frame.
    pub fn datum(&self) -> anyhow::Result<Option<Datum>> {
        let datum = self.frame.map(|frame| Datum::new(frame, self.epoch, None, self.plate));
        datum.transpose().map_err(|cause| anyhow::anyhow!("{cause}: give --header-epoch"))
    }
}

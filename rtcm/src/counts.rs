//! What a stream held, and what of it was dropped.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

/// Why something was left out or mended. `Display` names what is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Loss {
    StrayByte,
    BadCrc,
    CutFrame,
    MalformedMessage,
    AmbiguousRange,
    LateMessage,
    UnfinishedEpoch,
    TimeReversal,
    BeidouInGpsTime,
    UnknownSignal,
    UnknownSatellite,
    NoGlonassChannel,
    OutOfRange,
    PhaseRestart,
}

impl Loss {
    fn texts(self) -> [&'static str; 2] {
        match self {
            Self::StrayByte => ["stray_byte", "bytes outside any frame"],
            Self::BadCrc => ["bad_crc", "frames with a wrong CRC"],
            Self::CutFrame => ["cut_frame", "frames cut short by the end of a file or connection"],
            Self::MalformedMessage => ["malformed_message", "messages that cannot be read"],
            Self::AmbiguousRange => [
                "ambiguous_range",
                "messages without whole ranges (1001, 1003, 1009, 1011, MSM1-3)",
            ],
            Self::LateMessage => ["late_message", "messages for an epoch that had already ended"],
            Self::UnfinishedEpoch => ["unfinished_epoch", "epochs kept without their last message"],
            Self::TimeReversal => ["time_reversal", "jumps back in time"],
            Self::BeidouInGpsTime => {
                ["beidou_in_gps_time", "BeiDou messages kept though in GPS time"]
            }
            Self::UnknownSignal => {
                ["unknown_signal", "observations of a signal that MSM does not list"]
            }
            Self::UnknownSatellite => ["unknown_satellite", "satellites that RTCM does not list"],
            Self::NoGlonassChannel => {
                ["no_glonass_channel", "GLONASS phases of an unknown channel"]
            }
            Self::OutOfRange => ["out_of_range", "values that do not fit their field"],
            Self::PhaseRestart => {
                ["phase_restart", "arcs restarted because phase left code behind"]
            }
        }
    }

    /// A word for a metric's label.
    pub fn label(self) -> &'static str {
        self.texts()[0]
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.texts()[1])
    }
}

/// Totals since a decoder or encoder was made.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    /// Frames by message number.
    pub messages: BTreeMap<u16, u64>,
    /// Of those, the ones of a type that is not read here, such as SSR and proprietary messages.
    pub unread: BTreeMap<u16, u64>,
    /// Epochs.
    pub epochs: u64,
    /// What was left out or mended; only what occurred is there.
    pub losses: BTreeMap<Loss, u64>,
}

impl Counts {
    /// How often `loss` occurred.
    pub fn of(&self, loss: Loss) -> u64 {
        self.losses.get(&loss).copied().unwrap_or_default()
    }

    pub(crate) fn lose(&mut self, loss: Loss, count: u64) {
        if count > 0 {
            *self.losses.entry(loss).or_default() += count;
        }
    }
}

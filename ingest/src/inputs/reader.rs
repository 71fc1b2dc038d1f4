//! One of a station's files, open, in either format.

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::file::Problems;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::rinex_obs::ObservationReader;
use gratdiff_gnss::station::StationInfo;

use super::CaptureReader;

pub(super) trait Reader: Send {
    fn next_epoch(&mut self) -> Option<Epoch>;
    fn info(&self) -> &StationInfo;
    fn problems(&mut self) -> &mut Problems;
    fn take_ephemerides(&mut self) -> Vec<Ephemeris>;
}

impl Reader for ObservationReader {
    fn next_epoch(&mut self) -> Option<Epoch> {
        self.next_epoch()
    }

    fn info(&self) -> &StationInfo {
        &self.header().station
    }

    fn problems(&mut self) -> &mut Problems {
        self.problems()
    }

    fn take_ephemerides(&mut self) -> Vec<Ephemeris> {
        Vec::new()
    }
}

impl Reader for CaptureReader {
    fn next_epoch(&mut self) -> Option<Epoch> {
        self.next_epoch()
    }

    fn info(&self) -> &StationInfo {
        self.info()
    }

    fn problems(&mut self) -> &mut Problems {
        self.problems()
    }

    fn take_ephemerides(&mut self) -> Vec<Ephemeris> {
        self.take_ephemerides()
    }
}

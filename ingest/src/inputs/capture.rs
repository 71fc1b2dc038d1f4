//! Reads a recorded RTCM stream as a station's file.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::file::{FileError, Problems};
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Sat};
use gratdiff_rtcm::{Counts, DatedBy, Decoded, StreamDecoder, Survey};

use super::CaptureBytes;
use super::dating::{self, DateSource};

/// Some minutes of a stream, in which its station messages and ephemerides all come round.
const SURVEYED_BYTES: usize = 1 << 20;
/// The most ephemerides that are held or remembered: a month of every satellite's.
const MAX_EPHEMERIDES: usize = 300_000;

/// A capture whose start has been looked through.
#[derive(Clone, Debug)]
pub struct Capture {
    path: PathBuf,
    survey: Survey,
    date_source: DateSource,
}

impl Capture {
    /// Dates a capture: by its messages, or else by `given`, its name, or `other_files`.
    pub fn survey(
        path: &Path,
        given: Option<GpsTime>,
        other_files: impl FnOnce() -> Option<GpsTime>,
    ) -> Result<Self, FileError> {
        let (mut bytes, mut head) = (CaptureBytes::open(path)?, Vec::new());
        // An error here is met again, and reported, when the capture is read.
        while head.len() < SURVEYED_BYTES
            && let Ok(Some(block)) = bytes.next_block()
        {
            head.extend_from_slice(block);
        }
        let (source, hint) = dating::hint(path, given, other_files);
        let survey = Survey::of(&head, hint);
        let date_source =
            if survey.dated_by == DatedBy::Hint { source } else { DateSource::Messages };
        Ok(Self { path: path.to_owned(), survey, date_source })
    }

    /// The time of the first observation, or a time near the first message.
    pub fn start(&self) -> GpsTime {
        self.survey.start
    }

    /// Where the week comes from.
    pub fn date_source(&self) -> DateSource {
        self.date_source
    }

    /// Opens the capture at its start.
    pub fn open(&self) -> Result<CaptureReader, FileError> {
        let mut problems = Problems::default();
        if self.date_source == DateSource::FileTime {
            let cause = "its week is a guess from the file's time; give --date, or put the date in its name";
            problems.note("guessed dates", 1, || FileError::new(&self.path, cause));
        }
        Ok(CaptureReader {
            path: self.path.clone(),
            bytes: Some(CaptureBytes::open(&self.path)?),
            decoder: self.survey.decoder(),
            decoded: VecDeque::new(),
            info: self.survey.station.clone(),
            ephemerides: Vec::new(),
            known: HashSet::new(),
            problems,
        })
    }
}

/// A stream of epochs from a capture.
pub struct CaptureReader {
    path: PathBuf,
    /// `None` once they have all been decoded.
    bytes: Option<CaptureBytes>,
    decoder: StreamDecoder,
    decoded: VecDeque<Decoded>,
    info: StationInfo,
    ephemerides: Vec<Ephemeris>,
    known: HashSet<(Sat, GpsTime, u16, u8)>,
    problems: Problems,
}

impl CaptureReader {
    /// The next epoch; `None` at the end of what can be read.
    pub fn next_epoch(&mut self) -> Option<Epoch> {
        loop {
            match self.decoded.pop_front() {
                Some(Decoded::Epoch(epoch)) => return Some(epoch),
                Some(Decoded::Station(info)) => self.update_info(info),
                Some(Decoded::Ephemeris(ephemeris)) => self.keep(ephemeris),
                None => match self.bytes.as_mut()?.next_block() {
                    Ok(Some(block)) => self.decoded = self.decoder.push(block).into(),
                    outcome => {
                        let error = outcome.err();
                        self.finish(error);
                    }
                },
            }
        }
    }

    /// What the station says about itself.
    pub fn info(&self) -> &StationInfo {
        &self.info
    }

    /// The ephemerides that have come for the first time since the last call.
    pub fn take_ephemerides(&mut self) -> Vec<Ephemeris> {
        std::mem::take(&mut self.ephemerides)
    }

    /// The messages that have been read, and what was dropped of them.
    pub fn counts(&self) -> Counts {
        self.decoder.counts()
    }

    /// The faults that have been survived. The decoder's are added at the end.
    pub fn problems(&mut self) -> &mut Problems {
        &mut self.problems
    }

    /// The decoder knows only the messages so far; what the survey saw of later ones still holds.
    fn update_info(&mut self, mut info: StationInfo) {
        let before = std::mem::take(&mut self.info);
        if info.antenna.is_empty() {
            (info.antenna, info.radome) = (before.antenna, before.radome);
        }
        if info.receiver.is_empty() {
            info.receiver = before.receiver;
        }
        if info.approximate_position_m.is_none() {
            (info.approximate_position_m, info.eccentricity_m) =
                (before.approximate_position_m, before.eccentricity_m);
        }
        self.info = info;
    }

    fn keep(&mut self, ephemeris: Ephemeris) {
        if self.known.len() >= MAX_EPHEMERIDES {
            self.known.clear();
        }
        // Health is part of the key, since it can change while the issue of data stays.
        let variant = 2 * ephemeris.message as u8 + u8::from(ephemeris.is_unhealthy());
        if !self.known.insert((
            ephemeris.sat,
            ephemeris.reference_time,
            ephemeris.ssr_iod(),
            variant,
        )) {
            return;
        }
        if self.ephemerides.len() < MAX_EPHEMERIDES {
            self.ephemerides.push(ephemeris);
        } else {
            let error = || {
                FileError::new(
                    &self.path,
                    format!("there are more than {MAX_EPHEMERIDES} ephemerides"),
                )
            };
            self.problems.note("ephemerides over the limit", 1, error);
        }
    }

    fn finish(&mut self, error: Option<FileError>) {
        (self.bytes, self.decoded) = (None, self.decoder.finish().into());
        if let Some(error) = error {
            self.problems.note("read errors", 1, || error);
        }
        for (loss, count) in self.decoder.counts().losses {
            self.problems.note(loss.label(), count, || {
                FileError::new(&self.path, format!("{loss}: {count}"))
            });
        }
        self.problems.sum_up(&self.path);
    }
}

//! The header of an observation file, and the changes that events make to it.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::description;
use super::epoch_line::parse_time;
use super::layout::{Cell, Layout, MAX_TYPES, pair_up};
use super::lines::{APPLIED_CORRECTIONS, Lines, ODD_HEADER_RECORDS, columns};
use crate::file::FileError;
use crate::observation::SatObservation;
use crate::station::StationInfo;
use crate::time::GPS_MINUS_BDT_S;
use crate::{GpsTime, Sat, System};

const MAX_HEADER_LINES: usize = 20_000;

/// The time scale of a file's epochs. The reader turns them all into GPS time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum TimeSystem {
    /// GPS time, or that of Galileo, QZSS or NavIC, which have the same whole seconds.
    #[default]
    Gps,
    /// UTC, which RINEX calls GLO.
    Utc,
    /// BeiDou time.
    Bdt,
}

impl TimeSystem {
    pub(super) fn to_gps(self, reading: GpsTime) -> GpsTime {
        match self {
            Self::Gps => reading,
            Self::Utc => GpsTime::from_utc_reading(reading),
            Self::Bdt => reading.plus_seconds(GPS_MINUS_BDT_S),
        }
    }
}

/// What an observation file says about itself, as of the last epoch read.
#[derive(Clone, Debug, Default)]
pub struct Header {
    /// The RINEX version.
    pub version: f64,
    /// Whether the file is in Hatanaka's compact form.
    pub compact: bool,
    /// The station.
    pub station: StationInfo,
    /// The receiver's serial number.
    pub receiver_serial: String,
    /// The time scale in which the file is written.
    pub time_system: TimeSystem,
    /// The stated time between epochs.
    pub interval_s: Option<f64>,
    /// The stated time of the last epoch.
    pub last_time: Option<GpsTime>,
    /// Whether the receiver's clock offset has been taken off. RINEX takes it off time, code and
    /// phase alike, so either way the values are those of one clock, and are used as they stand.
    pub clock_offset_applied: bool,
    /// The one constellation of the file, if it is not mixed.
    only_system: Option<System>,
    channels: BTreeMap<Sat, i8>,
    layouts: [Layout; System::ALL.len()],
    /// Whether the L1 and L2 phases of GPS come in half cycles; the key `None` holds the default.
    squared: BTreeMap<Option<Sat>, [bool; 2]>,
    /// Whose list of types a continuation line adds to, and which scale factor.
    listing: Vec<System>,
    scaling: Option<(Option<System>, f64)>,
}

impl Header {
    pub(super) fn read(lines: &mut Lines) -> Result<Self, FileError> {
        let mut header = Self::default();
        for _ in 0..MAX_HEADER_LINES {
            if !lines.advance() {
                let cut = || lines.file.error("the file ends inside its header");
                return Err(lines.failure.clone().unwrap_or_else(cut));
            }
            if is_end(lines.line()) {
                header.settle(lines);
                return match header.layouts.iter().any(|layout| !layout.names.is_empty()) {
                    _ if header.version == 0.0 => {
                        Err(lines.file.error("the header has no RINEX version"))
                    }
                    true => Ok(header),
                    false => Err(lines.file.error("the header lists no observation types")),
                };
            }
            header.apply(lines)?;
        }
        Err(lines.file.error(format!("the header has not ended after {MAX_HEADER_LINES} lines")))
    }

    /// Applies the current line. An error means that no later value could be trusted.
    pub(super) fn apply(&mut self, lines: &mut Lines) -> Result<(), FileError> {
        let line = lines.line().to_owned();
        let label = columns(&line, 60..80).trim().to_ascii_uppercase();
        let content = columns(&line, 0..60);
        let capitals = content.to_ascii_uppercase();
        let outcome = match label.as_str() {
            "RINEX VERSION / TYPE" => self.set_version(&capitals),
            "# / TYPES OF OBSERV" | "SYS / # / OBS TYPES" => self.add_types(&capitals, &label),
            "SYS / SCALE FACTOR" | "OBS SCALE FACTOR" => self.add_scales(&capitals, &label),
            "TIME OF FIRST OBS" => self.set_time_system(&capitals),
            "SYS / DCBS APPLIED" | "SYS / PCVS APPLIED"
                if !columns(content, 1..60).trim().is_empty() =>
            {
                let cause =
                    format_args!("{label}: these corrections will be applied a second time");
                lines.note(APPLIED_CORRECTIONS, 1, cause);
                Ok(())
            }
            _ => {
                if self.apply_optional(content, &label).is_none() {
                    lines.note(ODD_HEADER_RECORDS, 1, format_args!("cannot read {label}"));
                }
                Ok(())
            }
        };
        outcome.map_err(|cause| lines.file.error(cause))
    }

    fn apply_optional(&mut self, content: &str, label: &str) -> Option<()> {
        let first_word = content.split_whitespace().next().unwrap_or("0");
        match label {
            _ if label.starts_with("CRINEX VERS") => self.compact = true,
            "INTERVAL" => {
                let seconds: f64 = first_word.replace(['D', 'd'], "E").parse().ok()?;
                self.interval_s = (0.001..=86_400.0).contains(&seconds).then_some(seconds);
            }
            "TIME OF LAST OBS" => {
                self.last_time =
                    parse_time(columns(content, 0..44)).map(|time| self.time_system.to_gps(time));
            }
            "RCV CLOCK OFFS APPL" => self.clock_offset_applied = first_word == "1",
            // Not through the `rinex` crate, which panics on a line that ends within a slot.
            "GLONASS SLOT / FRQ #" => {
                for slot in columns(content, 3..60).split(['R', 'r']).skip(1) {
                    let sat = Sat::new(System::Glonass, columns(slot, 0..2).trim().parse().ok()?);
                    let channel = columns(slot, 2..7).trim().parse().ok();
                    self.channels
                        .extend(channel.filter(|k| (-7..=13).contains(k)).map(|k| (sat, k)));
                }
            }
            "WAVELENGTH FACT L1/2" => {
                let squared = [0..6, 6..12].map(|at| columns(content, at).trim() == "2");
                let sats: Vec<_> = (0..7)
                    .filter_map(|at| self.sat(columns(content, 21 + 6 * at..24 + 6 * at)))
                    .collect();
                self.squared.extend(sats.is_empty().then_some((None, squared)));
                self.squared.extend(sats.into_iter().map(|sat| (Some(sat), squared)));
            }
            _ => return description::apply(self, content, label),
        }
        Some(())
    }

    fn set_version(&mut self, content: &str) -> Result<(), String> {
        let mut words = content.split_whitespace();
        let version = words.next().unwrap_or_default();
        self.version = (version.parse().ok().filter(|number| (1.0..5.0).contains(number)))
            .ok_or_else(|| format!("RINEX version {version:?} is not read; versions 2 to 4 are"))?;
        if !words.next().is_some_and(|kind| kind.starts_with('O')) {
            return Err("this RINEX file does not hold observations".into());
        }
        self.only_system = columns(content, 40..41).chars().next().and_then(System::from_letter);
        self.set_time_system("")
    }

    fn set_time_system(&mut self, content: &str) -> Result<(), String> {
        let name = content.trim_start_matches(|letter: char| !letter.is_ascii_alphabetic());
        self.time_system = match (name.split(' ').next().unwrap_or_default(), self.only_system) {
            ("GLO" | "UTC", _) | ("", Some(System::Glonass)) => TimeSystem::Utc,
            ("BDT" | "BDS", _) | ("", Some(System::Beidou)) => TimeSystem::Bdt,
            ("" | "GPS" | "GAL" | "GST" | "QZS" | "IRN", _) => TimeSystem::Gps,
            (other, _) => return Err(format!("the time system {other} is not known")),
        };
        Ok(())
    }

    fn add_types(&mut self, content: &str, label: &str) -> Result<(), String> {
        if !columns(content, 0..6).trim().is_empty() {
            self.listing = match label.starts_with('#') {
                true => System::ALL.to_vec(),
                false => content.chars().take(1).filter_map(System::from_letter).collect(),
            };
            self.listing.iter().for_each(|&system| self.layouts[system as usize].names.clear());
        }
        for &system in &self.listing {
            let layout = &mut self.layouts[system as usize];
            layout.stated = columns(content, 1..6).trim().parse().unwrap_or(layout.stated);
            layout.names.extend(columns(content, 6..60).split_whitespace().map(str::to_owned));
            if layout.names.len() > MAX_TYPES {
                return Err(format!("there are more than {MAX_TYPES} observation types"));
            }
        }
        Ok(())
    }

    fn add_scales(&mut self, content: &str, label: &str) -> Result<(), String> {
        let opens = !columns(content, 0..6).trim().is_empty();
        if opens {
            let factor = columns(content, 1..6).trim();
            let factor = factor.parse::<u16>().ok().filter(|&factor| factor > 0).map(f64::from);
            let system = content.chars().next().and_then(System::from_letter);
            self.scaling = Some((system, factor.ok_or_else(|| format!("cannot read {label}"))?));
        }
        let Some((system, factor)) = self.scaling else { return Ok(()) };
        let is_type = |word: &&str| word.starts_with(|first: char| first.is_ascii_alphabetic());
        let named = columns(content, 6..60).split_whitespace().filter(is_type);
        let mut names: Vec<_> = named.map(|name| Some(name.to_owned())).collect();
        names.extend((opens && names.is_empty()).then_some(None));
        for system in system.map_or(System::ALL.to_vec(), |system| vec![system]) {
            let scales = &mut self.layouts[system as usize].scales;
            scales.retain(|(name, _)| !names.contains(name));
            scales.extend(names.iter().map(|name| (name.clone(), factor)));
            scales.truncate(MAX_TYPES);
        }
        Ok(())
    }

    /// Brings the layouts up to date with the records applied.
    pub(super) fn settle(&mut self, lines: &mut Lines) {
        for (system, layout) in System::ALL.into_iter().zip(&mut self.layouts) {
            layout.settle(system, self.version);
            let (stated, listed) = (layout.stated, layout.names.len());
            if stated != listed && (self.version >= 3.0 || system == System::Gps) {
                let cause = format_args!(
                    "the header announces {stated} observation types and lists {listed}"
                );
                lines.note(ODD_HEADER_RECORDS, 1, cause);
            }
        }
    }

    /// The observation types that are no code, phase, Doppler or strength, and so are passed over.
    pub fn unread_types(&self) -> BTreeSet<&str> {
        self.layouts.iter().flat_map(Layout::unread).collect()
    }

    /// The satellite in three columns. A blank letter is the file's one constellation, or GPS.
    pub(super) fn sat(&self, name: &str) -> Option<Sat> {
        let &[letter, tens, units @ b'0'..=b'9'] = name.as_bytes() else { return None };
        let system = match letter {
            b' ' => self.only_system.unwrap_or(System::Gps),
            _ => System::from_letter(char::from(letter))?,
        };
        let tens = if tens == b' ' { 0 } else { char::from(tens).to_digit(10)? as u16 };
        Some(Sat::new(system, 10 * tens + u16::from(units - b'0'))).filter(|sat| sat.prn > 0)
    }

    /// How many columns a record has.
    pub(super) fn column_count(&self, system: System) -> usize {
        self.layouts[system as usize].names.len()
    }

    /// What a record's columns say.
    pub(super) fn observation(&self, sat: Sat, cells: &[Cell]) -> SatObservation {
        let mut signals = self.layouts[sat.system as usize].signals(cells);
        if self.version < 3.0 && sat.system == System::Gps {
            // In RINEX 2 the half-cycle bit means: the opposite of the header's wavelength factor.
            let squared = self.squared.get(&Some(sat)).or(self.squared.get(&None));
            for signal in signals.iter_mut().filter(|signal| signal.phase_cycles.is_some()) {
                let band = usize::from(signal.signal.band) - 1;
                signal.half_cycle ^= squared.and_then(|bands| bands.get(band)) == Some(&true);
            }
        }
        if self.version < 2.115 {
            pair_up(&mut signals);
        }
        SatObservation { sat, channel: self.channels.get(&sat).copied(), signals }
    }
}

/// Editors that strip blanks leave this one label at the start of its line.
fn is_end(line: &str) -> bool {
    [line, columns(line, 60..80)]
        .iter()
        .any(|label| label.trim().eq_ignore_ascii_case("END OF HEADER"))
}

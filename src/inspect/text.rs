//! The report as people read it.

use std::fmt::Display;
use std::io::{self, Write};

use gratdiff_gnss::formats::Description;
use gratdiff_gnss::rinex_obs::TimeSystem;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, System, Vec3};
use gratdiff_ingest::inputs::DateSource;

use super::capture::{Series, Stream};
use super::observations::Observations;
use super::{Report, rinex};

const TITLE_WIDTH: usize = 14;
const TEXT_WIDTH: usize = 84;
/// Of a long list of sites or antennas, this many are shown. The JSON has them all.
const SHOWN_NAMES: usize = 24;

/// Titled rows of text.
#[derive(Default)]
struct Rows(Vec<(String, String)>);

impl Rows {
    /// Adds a row, unless it would be empty.
    fn add(&mut self, title: &str, text: impl Display) {
        let text = text.to_string().replace(char::is_control, "?");
        self.0.extend((!text.trim().is_empty()).then(|| (title.to_owned(), text)));
    }

    /// Adds as many rows as the items need.
    fn list(
        &mut self,
        mut title: &str,
        items: impl IntoIterator<Item = impl Display>,
        separator: &str,
    ) {
        let mut row = String::new();
        for item in items.into_iter().map(|item| item.to_string()) {
            if !row.is_empty() && row.len() + item.len() > TEXT_WIDTH {
                self.add(std::mem::take(&mut title), std::mem::take(&mut row).trim_end());
            }
            row += &(item + separator);
        }
        self.add(title, row.strip_suffix(separator).unwrap_or(&row));
    }

    fn span(&mut self, first: Option<GpsTime>, last: Option<GpsTime>) {
        if let Some((first, last)) = first.zip(last) {
            self.add("Span", format_args!("{first} to {last}, GPS time"));
        }
    }

    fn rinex(&mut self, format: &rinex::Format) {
        let traits = [
            (format.hatanaka, ", Hatanaka"),
            (format.time_system == TimeSystem::Utc, ", written in UTC"),
            (format.time_system == TimeSystem::Bdt, ", written in BeiDou time"),
            (format.clock_offset_applied, ", receiver clock offset applied"),
        ];
        let traits: String =
            traits.iter().filter(|(holds, _)| *holds).map(|(_, text)| *text).collect();
        self.add("Format", format_args!("RINEX {:.2}{traits}", format.version));
        if format.events > 0 {
            self.add("Events", format.events);
        }
        self.list("Passed over", &format.unread_types, " ");
    }

    fn rtcm(&mut self, stream: &Stream) {
        self.add(
            "Date from",
            match stream.date_source {
                DateSource::Messages => "its messages",
                DateSource::Given => "--date",
                DateSource::FileName => "its name",
                DateSource::OtherFiles => "other files",
                DateSource::FileTime => "the file's time (a guess)",
            },
        );
        self.list(
            "Messages",
            stream.messages.iter().map(|(number, count)| format!("{number}:{count}")),
            " ",
        );
        self.list("Passed over", &stream.unread_messages, " ");
        self.series("Ephemerides", "different ones", &stream.ephemerides);
        for (name, series) in &stream.corrections {
            self.series("Corrections", &format!("messages of {name}"), series);
        }
    }

    fn series(&mut self, title: &str, what: &str, series: &Series) {
        if let Series { count, first: Some(first), last: Some(last), satellites } = series {
            self.add(title, format_args!("{count} {what}, {first} to {last}"));
            let systems = System::ALL.into_iter().filter_map(|system| {
                let count = satellites.iter().filter(|sat| sat.system == system).count();
                (count > 0).then(|| format!("{count} {system}"))
            });
            self.list("", systems, ", ");
        }
    }

    fn station(&mut self, station: &StationInfo) {
        let triple = |vector: Vec3| format!("{:.4} {:.4} {:.4} m", vector.x, vector.y, vector.z);
        self.add("Marker", &station.marker);
        self.add("Receiver", &station.receiver);
        self.add("Antenna", format!("{} {}", station.antenna, station.radome).trim());
        self.add("Position", station.approximate_position_m.map(triple).unwrap_or_default());
        self.add("Eccentricity", triple(station.eccentricity_m) + " (east, north, up)");
    }

    fn observations(&mut self, found: &Observations) {
        self.span(found.first, found.last);
        let interval =
            found.interval_s.map(|seconds| format!(", every {seconds} s, gaps: {}", found.gaps));
        self.add("Epochs", format_args!("{}{}", found.epochs, interval.unwrap_or_default()));
        self.add("Values", format_args!("{}, losses of lock: {}", found.values, found.lost_locks));
        for (system, constellation) in &found.systems {
            self.list(system, &constellation.satellites, " ");
            let mut codes: Vec<_> = constellation.codes.keys().collect();
            codes.sort_by_key(|code| (code[1..].to_owned(), "CLDS".find(&code[..1])));
            self.list("", codes, " ");
        }
    }

    fn product(&mut self, product: &Description) {
        self.span(product.first, product.last);
        self.add("Records", product.records);
        if product.other_records > 0 {
            self.add(
                "Passed over",
                format_args!("{} records of other kinds", product.other_records),
            );
        }
        self.list("Satellites", &product.satellites, " ");
        let hidden = product.names.len().saturating_sub(SHOWN_NAMES);
        let more = (hidden > 0).then(|| format!("and {hidden} more"));
        self.list("Names", product.names.iter().take(SHOWN_NAMES).chain(&more), ", ");
    }
}

pub(super) fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let mut rows = Rows::default();
    rows.add("File", &report.file);
    rows.add("Kind", report.kind);
    report.rinex.iter().for_each(|format| rows.rinex(format));
    report.rtcm.iter().for_each(|stream| rows.rtcm(stream));
    report.station.iter().for_each(|station| rows.station(station));
    report.observations.iter().for_each(|found| rows.observations(found));
    report.product.iter().for_each(|product| rows.product(product));
    if report.problems.is_empty() {
        rows.add("Problems", "none");
    }
    for (index, problem) in report.problems.iter().enumerate() {
        let place = problem.line.map(|line| format!("line {line}: ")).unwrap_or_default();
        rows.add(if index == 0 { "Problems" } else { "" }, place + &problem.cause);
    }
    rows.0.iter().try_for_each(|(title, text)| writeln!(out, "{title:TITLE_WIDTH$}{text}"))
}

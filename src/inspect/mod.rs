//! `gratdiff inspect`: says what a file holds and what is wrong with it.

mod capture;
mod observations;
mod rinex;
mod text;

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::bail;
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::{FileError, FileKind, Problems, recognise};
use gratdiff_gnss::formats::{self, Description};
use gratdiff_gnss::station::StationInfo;
use serde::Serialize;

use observations::{Observations, Tally};

const REPORT_VERSION: u32 = 1;
const UNKNOWN: &str = "not a kind of file that is read: RINEX, RTCM 3, SP3, ANTEX, SINEX, Bias-SINEX, DCB, BLQ or ERP";

/// Say what a file or an RTCM capture holds, and what is wrong with it
#[derive(Debug, clap::Args)]
#[command(
    after_help = "The exit status is 1 if the file is damaged; what could be read is still printed.

Examples:
  gratdiff inspect brst0050.16o.Z
  gratdiff inspect --json igs18425.sp3.gz
  gratdiff inspect --csv --date 2018-01-02 base.rtcm3 > base.csv"
)]
pub struct Args {
    /// Any file that `replay` reads, or a capture of corrections
    file: PathBuf,
    /// Print the report as JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print the observations as time,satellite,code,value, in GPS time and with RINEX 3 codes
    #[arg(long)]
    csv: bool,
    /// The day of a capture, where neither its messages nor its name give it
    #[arg(long, value_name = "DAY")]
    date: Option<GpsTime>,
}

/// Everything that is said about a file.
#[derive(Debug, Serialize)]
struct Report {
    version: u32,
    file: String,
    kind: FileKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    rinex: Option<rinex::Format>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rtcm: Option<capture::Stream>,
    #[serde(skip_serializing_if = "Option::is_none")]
    station: Option<StationInfo>,
    #[serde(skip_serializing_if = "Option::is_none")]
    observations: Option<Observations>,
    #[serde(skip_serializing_if = "Option::is_none")]
    product: Option<Description>,
    /// The first fault that is damage, and not just a remark on a sound file.
    damage: Option<Problem>,
    /// How many things each kind of fault touched.
    fault_counts: BTreeMap<&'static str, u64>,
    problems: Vec<Problem>,
}

#[derive(Debug, PartialEq, Serialize)]
struct Problem {
    line: Option<u64>,
    cause: String,
}

impl Report {
    fn new(path: &Path, kind: FileKind) -> Self {
        Self {
            version: REPORT_VERSION,
            file: path.display().to_string(),
            kind,
            rinex: None,
            rtcm: None,
            station: None,
            observations: None,
            product: None,
            damage: None,
            fault_counts: BTreeMap::new(),
            problems: Vec::new(),
        }
    }

    fn add_problems(&mut self, errors: Vec<FileError>, damage: Option<FileError>) {
        let problem = |error: FileError| Problem { line: error.line, cause: error.cause };
        self.problems = errors.into_iter().map(problem).collect();
        self.problems.sort_by_key(|problem| problem.line.unwrap_or(u64::MAX));
        self.damage = damage.map(problem);
    }

    fn add_account(&mut self, problems: &mut Problems, damage: Option<FileError>) {
        self.fault_counts = problems.counts().collect();
        self.add_problems(problems.take(), damage);
    }
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let (path, mut out) = (&args.file, BufWriter::new(std::io::stdout().lock()));
    let mut report = Report::new(path, recognise(path)?);
    let tally = Tally::new(args.csv.then_some(&mut out));
    match report.kind {
        FileKind::Rtcm => capture::read(path, args.date, tally, &mut report)?,
        FileKind::Unknown => bail!(FileError::new(path, UNKNOWN)),
        FileKind::Observation => rinex::read(path, tally, &mut report)?,
        kind if args.csv => bail!(FileError::new(
            path,
            format!("--csv prints observations, and this file holds {kind}")
        )),
        kind => {
            let parsed = formats::describe(kind, path)?;
            report.product = Some(parsed.content);
            let damage = parsed.problems.iter().find(|one| !formats::sp3::is_remark(one)).cloned();
            report.add_problems(parsed.problems, damage);
        }
    }
    if args.json {
        writeln!(out, "{}", serde_json::to_string_pretty(&report)?)?;
    } else if !args.csv {
        text::write(&report, &mut out)?;
    }
    out.flush()?;
    let located = |problem: &Problem| FileError {
        line: problem.line,
        ..FileError::new(path, &problem.cause)
    };
    if args.csv {
        for problem in
            report.problems.iter().filter(|&problem| Some(problem) != report.damage.as_ref())
        {
            tracing::warn!("{}", located(problem));
        }
    }
    report.damage.as_ref().map_or(Ok(()), |damage| Err(located(damage).into()))
}

//! What stands above all else on the page and in the terminal: the state, the start and the troubles.

use gratdiff_plot::Tone;

use super::overview::{Overview, State, Trouble};
use super::units::duration;

const MOST_SUBJECTS: usize = 12;
const MOST_LINES: usize = 6;

/// The troubles that share a cause and a remedy.
pub struct Notice<'a> {
    pub cause: &'a str,
    /// How long the oldest has lasted.
    pub age: String,
    /// What is wrong, and with what.
    pub lines: Vec<String>,
    pub remedy: &'a str,
}

/// The state in a word or two.
pub fn verdict(overview: &Overview) -> (&'static str, Tone) {
    match overview.state {
        State::Starting => ("Starting", Tone::Plain),
        _ if !overview.report.ready => ("Not ready", Tone::Bad),
        _ if overview.troubles.is_empty() => ("Ready", Tone::Good),
        _ => ("Degraded", Tone::Warning),
    }
}

/// What stands before each notice's cause. A trouble is no part of a start.
pub fn heading(overview: &Overview) -> &'static str {
    if overview.state == State::Starting { "Trouble" } else { verdict(overview).0 }
}

/// How far a start that is on time has come, as a share and in words.
pub fn progress(overview: &Overview) -> Option<(f64, String)> {
    let start = overview.start.as_ref().filter(|_| overview.state == State::Starting)?;
    let left = match start.remaining_s {
        Some(left_s @ 1.0..) => format!("About {} to go.", duration(left_s)),
        Some(_) => "Corrections are due.".into(),
        None => "A cold start takes five minutes from then.".into(),
    };
    Some((start.progress, format!("Starting: {}. {left}", start.stage)))
}

/// The notices, those of the whole process first.
pub fn notices(overview: &Overview) -> Vec<Notice<'_>> {
    let mut troubles: Vec<_> = overview.troubles.iter().collect();
    troubles.sort_by_key(|&one| (one.subject.is_some(), &one.cause, &one.remedy, &one.what));
    let groups = troubles.chunk_by(|a, b| (&a.cause, &a.remedy) == (&b.cause, &b.remedy));
    groups.map(notice).collect()
}

fn notice<'a>(troubles: &[&'a Trouble]) -> Notice<'a> {
    let line = |alike: &[&Trouble]| {
        let subjects = alike.iter().filter_map(|one| one.subject.clone()).collect();
        match shortened(subjects, MOST_SUBJECTS).join(", ") {
            subjects if subjects.is_empty() => alike[0].what.clone(),
            subjects => format!("{subjects}: {}", alike[0].what),
        }
    };
    let lines = troubles.chunk_by(|a, b| a.what == b.what).map(line).collect();
    Notice {
        cause: &troubles[0].cause,
        age: duration(troubles.iter().map(|one| one.age_s).fold(0.0, f64::max)),
        lines: shortened(lines, MOST_LINES),
        remedy: &troubles[0].remedy,
    }
}

fn shortened(mut items: Vec<String>, most: usize) -> Vec<String> {
    if items.len() > most {
        let more = items.split_off(most - 1).len();
        items.push(format!("and {more} more"));
    }
    items
}

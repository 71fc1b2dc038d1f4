//! An overview as plain text.

use super::overview::Overview;
use super::sheets::{self, Sheet};
use super::{notices, region, wording};

/// What `gratdiff status` prints.
pub fn render(overview: &Overview) -> String {
    let report = &overview.report;
    let mut lines = vec![wording::title(report), wording::lead(report), String::new()];
    if let Some((share, words)) = notices::progress(overview) {
        lines.extend([format!("{words} {:.0}% done.", 100.0 * share), String::new()]);
    }
    for notice in notices::notices(overview) {
        let state = notices::heading(overview);
        lines.push(format!("{state}: {}, for {}", notice.cause, notice.age));
        lines.extend(notice.lines.iter().map(|line| format!("  {line}")));
        lines.extend([format!("  What to do: {}", notice.remedy), String::new()]);
    }
    let figures = wording::figures(overview).into_iter();
    lines.extend(figures.map(|(value, meaning, _)| format!("{value:>12}  {meaning}")));
    let streams = region::summary(overview).into_iter().chain(super::compact::summary(overview));
    lines.extend(streams.flat_map(|words| [String::new(), words]));
    let sheets = [
        sheets::stations(report),
        region::sheet(overview),
        sheets::streams(overview),
        sheets::monitors(report),
        sheets::orbits(overview),
        sheets::withheld(report),
        sheets::findings(report),
        sheets::losing_links(report),
        sheets::clients(overview),
    ];
    for sheet in sheets.iter().filter(|sheet| !sheet.rows.is_empty()) {
        lines.extend([String::new(), sheet.title.into()]);
        lines.extend(aligned(sheet));
    }
    // A stream's problem quotes a remote caster, which must not steer the terminal.
    lines.iter().map(|line| line.trim_end().replace(char::is_control, " ") + "\n").collect()
}

fn aligned(sheet: &Sheet) -> Vec<String> {
    let mut rows = vec![sheet.headers.to_vec()];
    rows.extend(sheet.rows.iter().map(|(_, cells)| cells.iter().map(String::as_str).collect()));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..sheet.headers.len()).filter_map(width).collect();
    let pad = |(cell, width): (&&str, &usize)| {
        format!("  {cell}{}", " ".repeat(width - cell.chars().count()))
    };
    rows.iter().map(|row| row.iter().zip(&widths).map(pad).collect()).collect()
}

//! A report as plain text.

use super::report::Report;
use super::wording::{self, Sheet};

/// What `gratdiff status` prints.
pub fn render(report: &Report) -> String {
    let mut lines = vec![wording::title(report), wording::lead(report), String::new()];
    let figures = wording::figures(report).into_iter();
    lines.extend(figures.map(|(value, meaning, _)| format!("{value:>12}  {meaning}")));
    let sheets = [
        wording::stations,
        wording::monitors,
        wording::withheld,
        wording::findings,
        wording::losing_links,
    ];
    for sheet in sheets.map(|sheet| sheet(report)).iter().filter(|sheet| !sheet.rows.is_empty()) {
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

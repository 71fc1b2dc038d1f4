//! Tables.

use std::fmt;

use super::{Tone, escape};

/// The letters that fit across a telephone.
const NARROW_LETTERS: usize = 40;

/// A table of text. Columns of numbers align to the right. On a screen too narrow for it, each
/// row becomes a paragraph in which the cells carry their headers.
#[derive(Clone, Debug)]
pub struct Table {
    headers: Vec<String>,
    rows: Vec<(Tone, Vec<String>)>,
}

fn texts(cells: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    cells.into_iter().map(|cell| cell.to_string()).collect()
}

impl Table {
    /// A table with these column headers.
    pub fn new(headers: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { headers: texts(headers), rows: Vec::new() }
    }

    /// Adds a row.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        self.toned_row(Tone::Plain, cells);
    }

    /// Adds a row with a coloured mark before it.
    pub fn toned_row(&mut self, tone: Tone, cells: impl IntoIterator<Item = impl ToString>) {
        self.rows.push((tone, texts(cells)));
    }

    /// Whether a column's cells are short and at least half are numbers, with or without a unit.
    fn is_numeric(&self, column: usize) -> bool {
        let is_number = |cell: &&String| {
            let digits = cell.trim_start_matches(['-', '+', '−']);
            digits.starts_with(|first: char| first.is_ascii_digit())
        };
        let cells = self.rows.iter().filter_map(|row| row.1.get(column));
        let are_short = cells.clone().all(|cell| cell.chars().count() <= 20);
        column > 0 && are_short && 2 * cells.filter(is_number).count() >= self.rows.len().max(1)
    }

    fn fits_a_narrow_screen(&self) -> bool {
        let letters = |(column, header): (usize, &String)| {
            let cells = self.rows.iter().filter_map(|row| row.1.get(column)).map(String::as_str);
            2 + cells.chain(header.split(' ')).map(|text| text.chars().count()).max().unwrap_or(0)
        };
        self.headers.iter().enumerate().map(letters).sum::<usize>() <= NARROW_LETTERS
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numeric: Vec<_> = (0..self.headers.len()).map(|index| self.is_numeric(index)).collect();
        let stacks = !self.fits_a_narrow_screen();
        let cells = |out: &mut fmt::Formatter<'_>, tag: &str, cells: &[String]| {
            cells.iter().enumerate().try_for_each(|(column, cell)| {
                let class =
                    if numeric.get(column) == Some(&true) { " class=\"number\"" } else { "" };
                write!(out, "<{tag}{class}")?;
                if let Some(header) = self.headers.get(column).filter(|_| stacks && tag == "td") {
                    write!(out, " data-header=\"{}\"", escape(header))?;
                }
                write!(out, ">{}</{tag}>", escape(cell))
            })
        };
        let class = if stacks { "table stacks" } else { "table" };
        write!(out, "<div class=\"{class}\"><table><thead><tr>")?;
        cells(out, "th", &self.headers)?;
        out.write_str("</tr></thead><tbody>")?;
        for (tone, row) in &self.rows {
            write!(out, "<tr class=\"{}\">", tone.class())?;
            cells(out, "td", row)?;
            out.write_str("</tr>\n")?;
        }
        out.write_str("</tbody></table></div>\n")
    }
}

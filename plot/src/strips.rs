//! One strip for each satellite or station, coloured by its state over time.

use std::fmt;

use super::frame::{self, Across};
use super::{Axis, Tone, escape};

const WIDTH: f64 = 900.0;
const ROW_HEIGHT: f64 = 13.0;
const LONGEST_LABEL: usize = 24;

/// From, to, and the state in between.
type Span = (f64, f64, Tone);

/// Availability strips over a shared axis.
#[derive(Clone, Debug)]
pub struct Strips {
    title: String,
    axis: Axis,
    rows: Vec<(String, Vec<Span>)>,
    legend: Vec<(Tone, String)>,
}

impl Strips {
    /// No strips yet.
    pub fn new(title: impl Into<String>, axis: Axis) -> Self {
        Self { title: title.into(), axis, rows: Vec::new(), legend: Vec::new() }
    }

    /// Says what a colour means.
    #[must_use]
    pub fn legend(mut self, tone: Tone, meaning: impl Into<String>) -> Self {
        self.legend.push((tone, meaning.into()));
        self
    }

    /// Adds a strip of `(from, to, tone)` spans in order. Touching spans of one tone are joined,
    /// so one span an epoch will do.
    pub fn row(&mut self, label: impl Into<String>, spans: impl IntoIterator<Item = Span>) {
        let mut joined: Vec<Span> = Vec::new();
        for (from, to, tone) in spans {
            match joined.last_mut() {
                Some(last) if last.2 == tone && (last.1 - from).abs() <= 1e-3 * (to - from) => {
                    last.1 = to;
                }
                _ => joined.push((from, to, tone)),
            }
        }
        self.rows.push((label.into(), joined));
    }
}

impl fmt::Display for Strips {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letters = self.rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
        let left = (12.0 + 7.0 * letters.min(LONGEST_LABEL) as f64).max(40.0);
        let bottom = ROW_HEIGHT * self.rows.len() as f64;
        let ends = self.rows.iter().flat_map(|row| &row.1).flat_map(|span| [span.0, span.1]);
        let scale = self.axis.fit(ends, (0.0, WIDTH));
        frame::open_plot(out, &self.title, left, bottom + 42.0)?;
        frame::draw_x_axis(out, &scale, (0.0, bottom), WIDTH)?;
        for (index, (label, spans)) in self.rows.iter().enumerate() {
            let y = ROW_HEIGHT * index as f64 + 2.0;
            let (text_y, label) = (y + 8.5, escape(label));
            write!(out, "<text class=\"end row\" x=\"-6\" y=\"{text_y}\">{label}</text>")?;
            for &(from, to, tone) in spans {
                let Some((from, to)) = scale.place(from).zip(scale.place(to)) else { continue };
                if to >= 0.0 && from <= WIDTH {
                    let (from, class) = (from.max(0.0), tone.class());
                    let [x, width] =
                        [from, (to.min(WIDTH) - from).max(0.6)].map(|x| Across(x, WIDTH));
                    write!(
                        out,
                        "<rect class=\"{class}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" \
                         height=\"9\"/>"
                    )?;
                }
            }
        }
        frame::close(out, frame::tone_legend(&self.legend))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn epochs_join_into_spans_and_gaps_stay() {
        let mut strips = Strips::new("", Axis::linear(""));
        let epochs = (0..100).filter(|&epoch| epoch != 40).map(f64::from);
        strips.row("G01", epochs.map(|epoch| (epoch, epoch + 1.0, Tone::Good)));
        assert_eq!(strips.rows[0].1, [(0.0, 40.0, Tone::Good), (41.0, 100.0, Tone::Good)]);
    }
}

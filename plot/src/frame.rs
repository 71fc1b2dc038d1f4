//! The figure around a drawing, and its axes.
//!
//! A drawing takes the width that it is given, and its text keeps its size: places across it are
//! written as percentages, and places down it as pixels.

use std::fmt;

use super::axis::Scale;
use super::{Tone, escape};

/// The width that a telephone leaves to an axis.
const NARROW_AXIS: f64 = 250.0;
/// The width of an axis in the narrowest figure that shows labels of the class `roomy`.
const ROOMY_AXIS: f64 = 330.0;

/// A place across a drawing that was laid out at a nominal width.
pub struct Across(pub f64, pub f64);

impl fmt::Display for Across {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:.2}%", 100.0 * self.0 / self.1)
    }
}

/// Opens a figure and its drawing, which has these attributes.
pub fn open(out: &mut fmt::Formatter<'_>, title: &str, attributes: fmt::Arguments) -> fmt::Result {
    let title = escape(title);
    write!(
        out,
        "<figure><figcaption>{title}</figcaption>\
         <div class=\"drawing\"><svg {attributes} role=\"img\" aria-label=\"{title}\">"
    )
}

/// Opens a figure with axes. Its labels go in a margin to the `left` of the drawing.
pub fn open_plot(out: &mut fmt::Formatter<'_>, title: &str, left: f64, height: f64) -> fmt::Result {
    open(out, title, format_args!("class=\"plot\" style=\"--left:{left}px\" height=\"{height}\""))
}

/// Closes a figure with its legend: for each entry the class of its swatch, and its text.
pub fn close<'a>(
    out: &mut fmt::Formatter<'_>,
    legend: impl IntoIterator<Item = (String, &'a str)>,
) -> fmt::Result {
    out.write_str("</svg></div><div class=\"legend\">")?;
    for (class, text) in legend.into_iter().filter(|entry| !entry.1.is_empty()) {
        write!(out, "<span><i class=\"{class}\"></i>{}</span>", escape(text))?;
    }
    out.write_str("</div></figure>\n")
}

pub fn tone_legend(legend: &[(Tone, String)]) -> impl Iterator<Item = (String, &str)> {
    legend.iter().map(|(tone, text)| (format!("spot {}", tone.class()), text.as_str()))
}

/// Draws a line right across.
pub fn draw_rule(out: &mut fmt::Formatter<'_>, class: &str, y: f64) -> fmt::Result {
    write!(out, "<line class=\"{class}\" x2=\"100%\" y1=\"{y:.1}\" y2=\"{y:.1}\"/>")
}

/// Draws a horizontal axis of this nominal width, with its grid lines between two heights.
/// A narrow figure hides the labels that would touch.
pub fn draw_x_axis(
    out: &mut fmt::Formatter<'_>,
    scale: &Scale,
    (top, bottom): (f64, f64),
    width: f64,
) -> fmt::Result {
    let ticks = scale.ticks();
    let letters = ticks.iter().map(|tick| tick.1.chars().count().min(8)).max().unwrap_or(0);
    let needed = (7.5 * letters as f64 + 6.0) * ticks.len() as f64;
    let stride = ((needed / NARROW_AXIS).ceil() as usize).max(1);
    let spare = if needed < ROOMY_AXIS { " roomy" } else { " wide" };
    for (index, (x, label)) in ticks.into_iter().enumerate() {
        let (x, y) = (Across(x, width), bottom + 18.0);
        let shown = if index % stride == 0 { "" } else { spare };
        write!(out, "<line class=\"grid\" x1=\"{x}\" x2=\"{x}\" y1=\"{top}\" y2=\"{bottom}\"/>")?;
        write!(out, "<text class=\"middle{shown}\" x=\"{x}\" y=\"{y}\">{label}</text>")?;
    }
    let label = escape(&scale.label);
    write!(out, "<text class=\"middle\" x=\"50%\" y=\"{}\">{label}</text>", bottom + 37.0)
}

/// Draws a vertical axis in a margin of the width `left`, with its name at the height `middle`.
pub fn draw_y_axis(
    out: &mut fmt::Formatter<'_>,
    scale: &Scale,
    left: f64,
    middle: f64,
) -> fmt::Result {
    for (y, label) in scale.ticks() {
        draw_rule(out, "grid", y)?;
        write!(out, "<text class=\"end\" x=\"-6\" y=\"{:.1}\">{label}</text>", y + 4.0)?;
    }
    let (x, label) = (12.0 - left, escape(&scale.label));
    write!(
        out,
        "<text class=\"middle\" transform=\"translate({x} {middle})rotate(-90)\">{label}</text>"
    )
}

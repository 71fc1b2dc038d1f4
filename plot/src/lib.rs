//! Charts, maps and tables as self-contained HTML: inline SVG and one style sheet, no scripts.
//!
//! Every part implements `Display` and escapes the text that it is given. Collect parts in a
//! [`Page`], whose style sheet gives them their colours in a light and a dark theme, and fits
//! them to any width from a telephone's up.

mod axis;
mod chart;
mod frame;
mod map;
mod page;
mod strips;
mod table;

pub use axis::{Axis, seconds};
pub use chart::{LineChart, Series};
pub use map::Map;
pub use page::Page;
pub use strips::Strips;
pub use table::Table;

/// Text made safe for an HTML element or a quoted attribute.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            _ if character.is_control() => safe.push(' '),
            _ => safe.push(character),
        }
    }
    safe
}

/// How a station, a span of time or a figure is doing, which sets its colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Tone {
    #[default]
    Plain,
    Good,
    Warning,
    Bad,
    Muted,
}

impl Tone {
    /// The class that sets `--tone` in the style sheet.
    pub fn class(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Good => "good",
            Self::Warning => "warning",
            Self::Bad => "bad",
            Self::Muted => "muted",
        }
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::Vec3;

    use super::*;

    #[test]
    fn text_stays_text_in_every_part() {
        let text = "<script>\"A&B\"";
        let mut map = Map::new(text).legend(Tone::Good, text);
        map.station(text, &Vec3::new(4e6, 1e6, 4.8e6), Tone::Good);
        let mut strips = Strips::new(text, Axis::linear(text)).legend(Tone::Bad, text);
        strips.row(text, [(0.0, 1.0, Tone::Bad)]);
        let mut table = Table::new([text]);
        table.row([text]);
        let chart = LineChart::new(text, Axis::linear(text), Axis::log(text))
            .series(Series::line(text, [(0.0, 1.0)]))
            .level(1.0, text);
        let mut page = Page::new(text);
        page.lead(text).heading(text).paragraph(text).tiles([(text, text, Tone::Plain)]);
        page.add(map).add(strips).add(table).columns([chart]).folded(text, "");
        let html = page.to_string();
        assert!(!html.contains("<script") && !html.contains("A&B"));
        assert!(html.matches("&lt;script&gt;&quot;A&amp;B&quot;").count() >= 20);
    }
}

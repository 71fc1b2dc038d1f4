//! The page around the figures.

use std::fmt::{self, Display, Write};

use super::{Tone, escape};

const STYLE: &str = include_str!("page.css");

/// An HTML page that needs no other file. Methods that take `&str` escape it; those that take a
/// part (`impl Display`) insert it as HTML.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    body: String,
    refresh_s: Option<u32>,
}

impl Page {
    /// A page with only its title.
    pub fn new(title: &str) -> Self {
        Self { title: escape(title), body: String::new(), refresh_s: None }
    }

    /// Makes the browser reload the page at this interval.
    pub fn refresh_every(&mut self, interval_s: u32) -> &mut Self {
        self.refresh_s = Some(interval_s);
        self
    }

    /// Adds a chart, map, table or other HTML.
    pub fn add(&mut self, part: impl Display) -> &mut Self {
        let _ = writeln!(self.body, "{part}");
        self
    }

    /// Adds the summary that stands under the title.
    pub fn lead(&mut self, text: &str) -> &mut Self {
        self.add(format_args!("<p class=\"lead\">{}</p>", escape(text)))
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.add(format_args!("<h2>{}</h2>", escape(text)))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.add(format_args!("<p>{}</p>", escape(text)))
    }

    /// Adds a row of headline figures, each `(value, what it is, tone)`.
    pub fn tiles(
        &mut self,
        tiles: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>, Tone)>,
    ) -> &mut Self {
        self.add("<div class=\"tiles\">");
        for (value, meaning, tone) in tiles {
            let (value, meaning) = (escape(value.as_ref()), escape(meaning.as_ref()));
            self.add(format_args!("<div class=\"{}\"><b>{value}</b>{meaning}</div>", tone.class()));
        }
        self.add("</div>")
    }

    /// Adds parts two abreast, or one under another on a narrow screen.
    pub fn columns(&mut self, parts: impl IntoIterator<Item = impl Display>) -> &mut Self {
        self.add("<div class=\"columns\">");
        for part in parts {
            self.add(part);
        }
        self.add("</div>")
    }

    /// Adds a part that opens when its summary is clicked.
    pub fn folded(&mut self, summary: &str, part: impl Display) -> &mut Self {
        self.add(format_args!("<details><summary>{}</summary>{part}</details>", escape(summary)))
    }
}

impl Display for Page {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { title, body, refresh_s } = self;
        out.write_str(
            "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
             <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\
             <link rel=\"icon\" href=\"data:,\">",
        )?;
        if let Some(interval_s) = refresh_s {
            write!(out, "<meta http-equiv=\"refresh\" content=\"{interval_s}\">")?;
        }
        writeln!(out, "<title>{title}</title><style>\n{STYLE}</style></head>")?;
        writeln!(out, "<body><main><h1>{title}</h1>\n{body}</main></body></html>")
    }
}

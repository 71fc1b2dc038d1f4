//! Line and scatter charts.

use std::fmt::{self, Write};

use super::axis::{Axis, Scale};
use super::{escape, frame};

const COLOURS: usize = 8;
const LEFT: f64 = 62.0;
const TOP: f64 = 10.0;
const RIGHT_MARGIN: f64 = 24.0;
const BOTTOM_MARGIN: f64 = 42.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stroke {
    Solid,
    Dashed,
    Thin,
    Dots,
}

/// One curve. A point that is not finite breaks the line.
#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    stroke: Stroke,
    colour: Option<usize>,
}

impl Series {
    /// A line through `(x, y)` points. With an empty name it stays out of the legend.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().collect();
        Self { name: name.into(), points, stroke: Stroke::Solid, colour: None }
    }

    /// A dot at each point.
    pub fn dots(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { stroke: Stroke::Dots, ..Self::line(name, points) }
    }

    /// Draws the line dashed.
    #[must_use]
    pub fn dashed(self) -> Self {
        Self { stroke: Stroke::Dashed, ..self }
    }

    /// Draws the line thin and faint, for one of many.
    #[must_use]
    pub fn thin(self) -> Self {
        Self { stroke: Stroke::Thin, ..self }
    }

    /// Takes this one of the eight colours, in place of the next.
    #[must_use]
    pub fn colour(self, index: usize) -> Self {
        Self { colour: Some(index), ..self }
    }

    fn class(&self, position: usize) -> String {
        let stroke = match self.stroke {
            Stroke::Solid => "solid",
            Stroke::Dashed => "dashed",
            Stroke::Thin => "thin",
            Stroke::Dots => "spot",
        };
        format!("{stroke} c{}", self.colour.unwrap_or(position) % COLOURS)
    }

    fn path(&self, x: &Scale, y: &Scale) -> String {
        let placed: Vec<_> = self.points.iter().map(|p| x.place(p.0).zip(y.place(p.1))).collect();
        let mut path = String::new();
        for run in placed.split(Option::is_none) {
            let run: Vec<(f64, f64)> = run.iter().flatten().copied().collect();
            let dots = self.stroke == Stroke::Dots;
            for (index, (x, y)) in (if dots { run } else { thinned(&run) }).iter().enumerate() {
                // A stroke of no length shows as a dot, so a lone point is not lost.
                let (pen, dot) = if dots || index == 0 { ("M", "h0") } else { ("L", "") };
                let _ = write!(path, "{pen}{x:.1} {y:.1}{dot}");
            }
        }
        path
    }
}

/// Keeps the extremes of each column of the drawing, so that a long series stays small and no
/// spike is lost.
fn thinned(run: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut kept = Vec::new();
    for column in run.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let lowest = (0..column.len()).min_by(by_height).unwrap_or(0);
        let highest = (0..column.len()).max_by(by_height).unwrap_or(0);
        kept.push(column[lowest.min(highest)]);
        kept.extend((lowest != highest).then(|| column[lowest.max(highest)]));
    }
    kept
}

/// Curves over two axes, with a legend.
#[derive(Clone, Debug)]
pub struct LineChart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    levels: Vec<(f64, String)>,
    size: (f64, f64),
}

impl LineChart {
    /// An empty chart as wide as the page.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        let (series, levels) = (Vec::new(), Vec::new());
        Self { title: title.into(), x, y, series, levels, size: (1000.0, 320.0) }
    }

    /// Shapes it for half the page's width, as in [`Page::columns`](super::Page::columns).
    #[must_use]
    pub fn half(self) -> Self {
        Self { size: (480.0, 300.0), ..self }
    }

    /// Adds a curve.
    #[must_use]
    pub fn series(self, series: Series) -> Self {
        self.all([series])
    }

    /// Adds several curves.
    #[must_use]
    pub fn all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    /// Marks a target or a limit with a labelled horizontal line.
    #[must_use]
    pub fn level(mut self, y: f64, label: impl Into<String>) -> Self {
        self.levels.push((y, label.into()));
        self
    }
}

impl fmt::Display for LineChart {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, bottom) = (self.size.0 - LEFT - RIGHT_MARGIN, self.size.1 - BOTTOM_MARGIN);
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x = self.x.fit(points().map(|point| point.0), (0.0, width));
        let heights = points().map(|point| point.1).chain(self.levels.iter().map(|level| level.0));
        let y = self.y.fit(heights, (bottom, TOP));
        frame::open_plot(out, &self.title, LEFT, self.size.1)?;
        frame::draw_x_axis(out, &x, (TOP, bottom), width)?;
        frame::draw_y_axis(out, &y, LEFT, (TOP + bottom) / 2.0)?;
        for (level, label) in &self.levels {
            let is_shown = |y: &f64| (TOP - 1.0..bottom + 1.0).contains(y);
            let Some(y) = y.place(*level).filter(is_shown) else { continue };
            frame::draw_rule(out, "level", y)?;
            let (text_y, label) = (if y < TOP + 16.0 { y + 14.0 } else { y - 5.0 }, escape(label));
            write!(out, "<text class=\"end\" x=\"100%\" y=\"{text_y:.1}\">{label}</text>")?;
        }
        // An inner drawing stretches the curves and clips them, with room for a dot on the frame.
        let (from_x, from_y) = (-0.01 * width, TOP - 4.0);
        let (width, height) = (1.02 * width, bottom - TOP + 8.0);
        write!(
            out,
            "<svg x=\"-1%\" y=\"{from_y}\" width=\"102%\" height=\"{height}\" \
             viewBox=\"{from_x:.2} {from_y} {width:.2} {height}\" preserveAspectRatio=\"none\">"
        )?;
        for (position, series) in self.series.iter().enumerate() {
            let (class, path, name) =
                (series.class(position), series.path(&x, &y), escape(&series.name));
            write!(out, "<path class=\"curve {class}\" d=\"{path}\"><title>{name}</title></path>")?;
        }
        out.write_str("</svg>")?;
        let legend = self.series.iter().enumerate();
        frame::close(out, legend.map(|(position, series)| (series.class(position), &*series.name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_series_stays_small_and_keeps_its_spike_and_gap() {
        let value = |x| match x {
            31_234 => 1.0,
            70_000 => f64::NAN,
            _ => 0.0,
        };
        let series = Series::line("", (0..100_000).map(|x| (f64::from(x), value(x))));
        let x = Axis::linear("").fit([0.0, 1e5].into_iter(), (0.0, 500.0));
        let y = Axis::linear("").fit([0.0, 1.0].into_iter(), (100.0, 7.0));
        let path = series.path(&x, &y);
        assert!(path.len() < 20_000);
        assert!(path.contains("L156.2 7.0"));
        assert_eq!(path.matches('M').count(), 2);
    }
}

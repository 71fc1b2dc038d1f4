//! A map of stations and the links between them.

use std::fmt::{self, Write};

use gratdiff_gnss::Vec3;
use gratdiff_gnss::geodesy::Geodetic;

use super::frame::{self, Across};
use super::{Tone, escape};

/// Natural Earth's 1:110m land (public domain, naturalearthdata.com), by way of the `world-atlas`
/// 2.0.2 package, as an SVG path in tenths of a degree east and south.
const LAND: &str = include_str!("land.path");
const WIDTH: f64 = 1000.0;
const HEIGHT: f64 = 480.0;
/// The width that a telephone leaves to the map.
const NARROW_WIDTH: f64 = 340.0;
/// The coastline is too coarse for a closer view.
const LEAST_HEIGHT_DEG: f64 = 12.0;
/// A shaded map has no coastline, and may come this close.
const LEAST_SHADED_DEG: f64 = 1.0;
const DEGREE_M: f64 = 111e3;
const MOST_LABELS: usize = 40;
const LINK_SEGMENTS: u32 = 12;

/// An equirectangular map that closes in on a regional network.
#[derive(Clone, Debug, Default)]
pub struct Map {
    title: String,
    stations: Vec<(String, (f64, f64), Tone)>,
    links: Vec<(Vec3, Vec3, Tone)>,
    legend: Vec<(Tone, String)>,
    /// Squares on the ground: centre, side and colour.
    shades: Vec<((f64, f64), f64, Tone)>,
}

/// The part of the world that is shown: its centre, and pixels to a degree of each kind.
struct View {
    centre_deg: (f64, f64),
    scale: (f64, f64),
}

fn longitude_latitude_deg(position_m: &Vec3) -> (f64, f64) {
    let site = Geodetic::of(position_m);
    (site.longitude_rad.to_degrees(), site.latitude_rad.to_degrees())
}

fn wrapped_deg(longitude_deg: f64) -> f64 {
    (longitude_deg + 180.0).rem_euclid(360.0) - 180.0
}

fn is_a_place(position_m: &Vec3) -> bool {
    (1e6..1e8).contains(&position_m.norm())
}

impl View {
    fn around(sites_deg: &[(f64, f64)], least_height_deg: f64) -> Self {
        let world = Self { centre_deg: (0.0, 0.0), scale: (WIDTH / 360.0, HEIGHT / 180.0) };
        let Some(first) = sites_deg.first() else { return world };
        let span = |of: &dyn Fn(&(f64, f64)) -> f64| {
            let low = sites_deg.iter().map(of).fold(f64::INFINITY, f64::min);
            let high = sites_deg.iter().map(of).fold(f64::NEG_INFINITY, f64::max);
            ((low + high) / 2.0, 1.25 * (high - low))
        };
        let (east_deg, width_deg) = span(&|site| first.0 + wrapped_deg(site.0 - first.0));
        let (north_deg, height_deg) = span(&|site| site.1);
        let squeeze = north_deg.to_radians().cos().max(0.3);
        let scale = (HEIGHT / height_deg.max(least_height_deg)).min(WIDTH / (width_deg * squeeze));
        if scale * squeeze < 1.5 * world.scale.0 {
            return world;
        }
        Self { centre_deg: (wrapped_deg(east_deg), north_deg), scale: (scale * squeeze, scale) }
    }

    fn place(&self, site_deg: (f64, f64)) -> (f64, f64) {
        let x = WIDTH / 2.0 + wrapped_deg(site_deg.0 - self.centre_deg.0) * self.scale.0;
        (x, HEIGHT / 2.0 - (site_deg.1 - self.centre_deg.1) * self.scale.1)
    }

    /// The great circle between two places. Where it crosses the map's edge it is drawn leaving
    /// on one side and entering on the other.
    fn arc(&self, from_m: &Vec3, to_m: &Vec3) -> String {
        let turn = 360.0 * self.scale.0;
        let mut last = self.place(longitude_latitude_deg(from_m));
        let mut path = format!("M{:.1} {:.1}", last.0, last.1);
        for segment in 1..=LINK_SEGMENTS {
            let chord_m = from_m.lerp(to_m, f64::from(segment) / f64::from(LINK_SEGMENTS));
            let Some(direction) = chord_m.try_normalize(1.0) else { continue };
            let (x, y) = self.place(longitude_latitude_deg(&(direction * from_m.norm())));
            let jump = turn * ((x - last.0) / turn).round();
            if jump != 0.0 {
                let _ = write!(path, "L{:.1} {y:.1}M{:.1} {:.1}", x - jump, last.0 + jump, last.1);
            }
            let _ = write!(path, "L{x:.1} {y:.1}");
            last = (x, y);
        }
        path
    }

    /// Draws the land three times side by side, as shapes and views cross the date line.
    fn draw_land(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let x = WIDTH / 2.0 - self.centre_deg.0 * self.scale.0;
        let y = HEIGHT / 2.0 + self.centre_deg.1 * self.scale.1;
        write!(
            out,
            "<rect class=\"sea\" width=\"{WIDTH}\" height=\"{HEIGHT}\"/>\
             <g transform=\"translate({x:.1} {y:.1})scale({:.5} {:.5})\">\
             <path id=\"land\" class=\"land\" d=\"{LAND}\"/>\
             <use href=\"#land\" x=\"3600\"/><use href=\"#land\" x=\"-3600\"/></g>",
            self.scale.0 / 10.0,
            self.scale.1 / 10.0,
        )
    }
}

impl Map {
    /// An empty map.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Says what a colour means.
    #[must_use]
    pub fn legend(mut self, tone: Tone, meaning: impl Into<String>) -> Self {
        self.legend.push((tone, meaning.into()));
        self
    }

    /// Adds a station at an Earth-fixed position. One far from the Earth's surface is not drawn.
    pub fn station(&mut self, name: impl Into<String>, position_m: &Vec3, tone: Tone) {
        if is_a_place(position_m) {
            self.stations.push((name.into(), longitude_latitude_deg(position_m), tone));
        }
    }

    /// Colours a square on the ground. A map with such squares zooms in on them.
    pub fn shade(&mut self, centre_m: &Vec3, side_m: f64, tone: Tone) {
        if is_a_place(centre_m) {
            self.shades.push((longitude_latitude_deg(centre_m), side_m / DEGREE_M, tone));
        }
    }

    /// Adds a link between two Earth-fixed positions.
    pub fn link(&mut self, from_m: &Vec3, to_m: &Vec3) {
        self.toned_link(from_m, to_m, Tone::Plain);
    }

    /// Adds a link that stands out in a colour.
    pub fn toned_link(&mut self, from_m: &Vec3, to_m: &Vec3, tone: Tone) {
        if is_a_place(from_m) && is_a_place(to_m) {
            self.links.push((*from_m, *to_m, tone));
        }
    }

    fn view(&self) -> View {
        match self.shades.is_empty() {
            true => View::around(
                &self.stations.iter().map(|site| site.1).collect::<Vec<_>>(),
                LEAST_HEIGHT_DEG,
            ),
            false => View::around(
                &self.shades.iter().map(|shade| shade.0).collect::<Vec<_>>(),
                LEAST_SHADED_DEG,
            ),
        }
    }

    fn draw_ground(&self, out: &mut fmt::Formatter<'_>, view: &View) -> fmt::Result {
        if self.shades.is_empty() || HEIGHT / view.scale.1 > LEAST_HEIGHT_DEG {
            view.draw_land(out)?;
        }
        out.write_str("<g opacity=\".45\" shape-rendering=\"crispEdges\">")?;
        for &(centre_deg, side_deg, tone) in &self.shades {
            // A little over size, so that no seam shows.
            let ((x, y), side, class) =
                (view.place(centre_deg), 1.1 * side_deg * view.scale.1, tone.class());
            let (x, y) = (x - side / 2.0, y - side / 2.0);
            write!(
                out,
                "<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{side:.1}\" height=\"{side:.1}\"/>"
            )?;
        }
        out.write_str("</g>")
    }

    /// How much a narrow screen enlarges the map, cutting off sides that hold no station.
    fn zoom(&self, view: &View) -> f64 {
        let offsets = self.stations.iter().map(|site| (view.place(site.1).0 - WIDTH / 2.0).abs());
        WIDTH / (2.2 * offsets.fold(0.0, f64::max)).clamp(HEIGHT, WIDTH)
    }

    /// Names the stations of a small network for one kind of `screen`, which shows a map of this
    /// `zoom` in `room` pixels. A name that would cover another is left out.
    fn draw_names(
        &self,
        out: &mut fmt::Formatter<'_>,
        view: &View,
        (screen, room, zoom): (&str, f64, f64),
    ) -> fmt::Result {
        let (mut taken, scale) = (Vec::<(f64, f64, f64)>::new(), zoom * room / WIDTH);
        for (name, site_deg, _) in &self.stations {
            let place = view.place(*site_deg);
            let (x, y) = (room / 2.0 + scale * (place.0 - WIDTH / 2.0), scale * place.1);
            let width = 8.0 * name.chars().count() as f64;
            let is_free = |&left: &f64| {
                let covers = |t: &(f64, f64, f64)| {
                    left < t.1 && t.0 < left + width && (t.2 - y).abs() < 12.0
                };
                left >= 0.0 && left + width <= room && !taken.iter().any(covers)
            };
            let Some(left) = [x + 7.0, x - 7.0 - width].into_iter().find(is_free) else { continue };
            taken.push((left, left + width, y));
            let (side, dx) = if left > x { ("", 7) } else { (" end", -7) };
            let (x, y, name) = (Across(place.0, WIDTH), Across(place.1, HEIGHT), escape(name));
            write!(
                out,
                "<text class=\"name {screen}{side}\" x=\"{x}\" y=\"{y}\" dx=\"{dx}\" dy=\"4\">\
                 {name}</text>"
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for Map {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let view = self.view();
        let zoom = self.zoom(&view);
        frame::open(out, &self.title, format_args!("class=\"map\" style=\"--zoom:{zoom:.2}\""))?;
        write!(out, "<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\">")?;
        self.draw_ground(out, &view)?;
        for alike in self.links.chunk_by(|a, b| a.2 == b.2) {
            let arcs: String = alike.iter().map(|(from, to, _)| view.arc(from, to)).collect();
            write!(out, "<path class=\"link {}\" d=\"{arcs}\"/>", alike[0].2.class())?;
        }
        out.write_str("</svg>")?;
        let radius = if self.stations.len() > 300 { 2.5 } else { 4.0 };
        for (name, site_deg, tone) in &self.stations {
            let ((x, y), class, name) = (view.place(*site_deg), tone.class(), escape(name));
            let (x, y) = (Across(x, WIDTH), Across(y, HEIGHT));
            write!(
                out,
                "<circle class=\"{class}\" cx=\"{x}\" cy=\"{y}\" r=\"{radius}\">\
                 <title>{name}</title></circle>"
            )?;
        }
        for screen in [("wide", WIDTH, 1.0), ("narrow", NARROW_WIDTH, zoom)] {
            if self.stations.len() <= MOST_LABELS {
                self.draw_names(out, &view, screen)?;
            }
            let (class, right) = (screen.0, Across(1.0 + 1.0 / screen.2, 2.0));
            write!(
                out,
                "<text class=\"end credit {class}\" x=\"{right}\" y=\"100%\" dx=\"-6\" dy=\"-6\">\
                 Natural Earth</text>"
            )?;
        }
        frame::close(out, frame::tone_legend(&self.legend))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_region_across_the_date_line_fills_the_map() {
        let sites_deg = [(166.0, -22.0), (-172.0, -14.0), (175.0, -41.0)];
        let view = View::around(&sites_deg, LEAST_HEIGHT_DEG);
        let [west, east, south] = sites_deg.map(|site| view.place(site));
        assert!(0.0 < west.0 && west.0 < south.0 && south.0 < east.0 && east.0 < WIDTH);
        assert!(east.1 > 0.0 && south.1 < HEIGHT && south.1 - east.1 > 0.7 * HEIGHT);
    }
}

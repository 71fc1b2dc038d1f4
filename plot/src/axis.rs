//! Axes: their range, scale and ticks.

use gratdiff_gnss::GpsTime;

const DAY_S: f64 = 86_400.0;
const TIME_STEPS_S: [f64; 17] = [
    1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0,
    10_800.0, 21_600.0, 43_200.0,
];
/// Beyond this a range's width overflows.
const LARGEST: f64 = 1e300;

/// A time as a value on [`Axis::time`].
pub fn seconds(time: GpsTime) -> f64 {
    time.seconds_since(GpsTime::default())
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Linear,
    Log,
    Time,
}

/// An axis. Without [`Axis::range`] it fits the data.
#[derive(Clone, Debug)]
pub struct Axis {
    kind: Kind,
    label: String,
    range: Option<(f64, f64)>,
}

impl Axis {
    /// A linear axis; the label should name the unit.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { kind: Kind::Linear, label: label.into(), range: None }
    }

    /// A logarithmic axis. Values that are not positive leave a gap.
    pub fn log(label: impl Into<String>) -> Self {
        Self { kind: Kind::Log, ..Self::linear(label) }
    }

    /// GPS time, with values from [`seconds`].
    pub fn time() -> Self {
        Self { kind: Kind::Time, ..Self::linear("") }
    }

    /// Fixes the range; what lies outside is cut off.
    #[must_use]
    pub fn range(self, from: f64, to: f64) -> Self {
        Self { range: Some((from, to)), ..self }
    }

    /// Lays the axis over the data, between two coordinates of the drawing.
    pub(crate) fn fit(&self, values: impl Iterator<Item = f64>, pixels: (f64, f64)) -> Scale {
        let kind = self.kind;
        let extent = |values: &mut dyn Iterator<Item = f64>| {
            let straight = values.filter_map(|value| straighten(kind, value));
            straight.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        };
        let fixed = self.range.and_then(|(from, to)| extent(&mut [from, to].into_iter()));
        let (mut low, mut high) = fixed.or_else(|| extent(&mut { values })).unwrap_or((0.0, 1.0));
        if high - low <= (1e-12 * high.abs()).max(1e-100) {
            let margin = if kind == Kind::Linear { 0.1 * high.abs() } else { 0.0 };
            let margin = if margin > 1e-100 { margin } else { 1.0 };
            (low, high) = (low - margin, high + margin);
        }
        let most_ticks = ((pixels.1 - pixels.0).abs() / 70.0).clamp(6.0, 12.0);
        let step = tick_step(kind, (high - low) / most_ticks);
        if fixed.is_none() && kind != Kind::Time {
            let unit = if kind == Kind::Log { 1.0 } else { step };
            (low, high) = ((low / unit).floor() * unit, (high / unit).ceil() * unit);
        }
        let label = if kind == Kind::Time { time_label(low) } else { self.label.clone() };
        Scale { kind, low, high, step, pixels, label }
    }
}

fn straighten(kind: Kind, value: f64) -> Option<f64> {
    Some(if kind == Kind::Log { value.log10() } else { value }).filter(|v| v.abs() < LARGEST)
}

fn tick_step(kind: Kind, least: f64) -> f64 {
    let round = |least: f64| {
        let power = 10f64.powf(least.log10().floor());
        power * [1.0, 2.0, 5.0].into_iter().find(|step| step * power >= least).unwrap_or(10.0)
    };
    match kind {
        Kind::Linear => round(least),
        Kind::Log => least.ceil().max(1.0),
        Kind::Time => (TIME_STEPS_S.into_iter().find(|&step| step >= least))
            .unwrap_or_else(|| DAY_S * round(least / DAY_S).max(1.0)),
    }
}

fn calendar(seconds: f64) -> gratdiff_gnss::time::Calendar {
    GpsTime::from_nanos((seconds.clamp(0.0, 6e9).round() as i64) * 1_000_000_000).calendar()
}

fn time_label(start_s: f64) -> String {
    let start = calendar(start_s);
    format!("GPS time, from {}-{:02}-{:02}", start.year, start.month, start.day)
}

/// An axis laid over its data.
pub(crate) struct Scale {
    kind: Kind,
    low: f64,
    high: f64,
    step: f64,
    pixels: (f64, f64),
    pub label: String,
}

impl Scale {
    /// A value's coordinate in the drawing; `None` if the axis has no place for it.
    pub fn place(&self, value: f64) -> Option<f64> {
        straighten(self.kind, value).map(|straight| self.pixel(straight))
    }

    fn pixel(&self, straight: f64) -> f64 {
        let fraction = ((straight - self.low) / (self.high - self.low)).clamp(-100.0, 100.0);
        self.pixels.0 + fraction * (self.pixels.1 - self.pixels.0)
    }

    /// Each tick's coordinate and its label as SVG.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let first = (self.low / self.step - 1e-9).ceil() as i64;
        let last = (self.high / self.step + 1e-9).floor() as i64;
        let values = (first..=last).map(|tick| tick as f64 * self.step);
        values.map(|value| (self.pixel(value), self.tick_label(value))).collect()
    }

    fn tick_label(&self, value: f64) -> String {
        let decimals = |step: f64| (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let text = match self.kind {
            Kind::Log if self.low > -4.0 && self.high < 5.0 => {
                format!("{:.*}", (-value).max(0.0) as usize, 10f64.powf(value))
            }
            Kind::Log => format!("10<tspan dy=\"-5\" font-size=\"9\">{value}</tspan>"),
            Kind::Linear if value == 0.0 => "0".to_owned(),
            Kind::Linear if (1e-4..1e6).contains(&self.step) => {
                format!("{value:.*}", decimals(self.step))
            }
            Kind::Linear => {
                let power = 10f64.powf(value.abs().log10().floor());
                format!("{value:.*e}", decimals(self.step / power))
            }
            Kind::Time => {
                let at = calendar(value);
                return match self.step {
                    DAY_S.. => format!("{:02}-{:02}", at.month, at.day),
                    60.0.. => format!("{:02}:{:02}", at.hour, at.minute),
                    _ => format!("{:02}:{:02}:{:02.0}", at.hour, at.minute, at.second),
                };
            }
        };
        text.replacen('-', "−", usize::from(self.kind == Kind::Linear && value < 0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: [f64; 2]) -> Vec<String> {
        axis.fit(values.into_iter(), (0.0, 400.0)).ticks().into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(&Axis::linear(""), [-0.07, 0.26]), ["−0.1", "0", "0.1", "0.2", "0.3"]);
        assert_eq!(labels(&Axis::log(""), [0.02, 30.0]), ["0.01", "0.1", "1", "10", "100"]);
        let noon_s = seconds("2016-01-05T12:00:00".parse().unwrap());
        let hours = labels(&Axis::time(), [noon_s - 100.0, noon_s + 12_000.0]);
        assert_eq!(hours, ["12:00", "13:00", "14:00", "15:00"]);
    }

    #[test]
    fn any_values_give_a_few_ticks() {
        let odd = [f64::NAN, f64::INFINITY, f64::MAX, -1e299, 1e15, 1e-320, 0.0, -1.0, 5.0];
        for axis in [Axis::linear(""), Axis::log(""), Axis::time()] {
            for values in odd.into_iter().flat_map(|a| odd.map(|b| [a, b])) {
                assert!(labels(&axis, values).len() <= 12, "{axis:?} {values:?}");
            }
        }
    }
}

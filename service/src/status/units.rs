//! Spans of time and lengths, each in the unit that suits it.

pub fn duration(span_s: f64) -> String {
    match span_s.abs() {
        ..1.0 => format!("{:.0} ms", span_s * 1e3),
        ..10.0 => format!("{span_s:.1} s"),
        ..120.0 => format!("{span_s:.0} s"),
        ..7200.0 => format!("{:.0} min", span_s / 60.0),
        ..172_800.0 => format!("{:.0} h", span_s / 3600.0),
        _ => format!("{:.0} days", span_s / 86_400.0),
    }
}

pub fn length(length_m: f64) -> String {
    match length_m.abs() {
        ..0.01 => format!("{:.1} mm", length_m * 1e3),
        ..1.0 => format!("{:.1} cm", length_m * 1e2),
        _ => format!("{length_m:.2} m"),
    }
}

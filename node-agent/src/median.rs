//! The median.

/// The middle value, or the upper of the middle two.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    // Most come through a filter, for which `collect` would grow the vector step by step.
    let (given, mut values) = (values, Vec::with_capacity(64));
    values.extend(given);
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The middle value, or the lower of the middle two.
pub(crate) fn lower_median(values: impl Iterator<Item = f64>) -> Option<f64> {
    median(values.map(|value| -value)).map(|value| -value)
}

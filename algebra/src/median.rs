//! The median. The functions differ in what they make of an even count.

/// The middle value, or the upper of the middle two. It reorders `values`.
pub fn median_in_place(values: &mut [f64]) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The middle value, or the upper of the middle two.
pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    median_in_place(&mut values.collect::<Vec<_>>())
}

/// The middle value, or the lower of the middle two.
pub fn lower_median(values: impl Iterator<Item = f64>) -> Option<f64> {
    median(values.map(|value| -value)).map(|value| -value)
}

/// The middle value, or the mean of the middle two.
pub fn mid_median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    Some(values.get(values.len() / 2)?.midpoint(values[(values.len() - 1) / 2]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_differ_only_for_an_even_count() {
        let all = |values: &[f64]| {
            let values = || values.iter().copied();
            [lower_median(values()), mid_median(values()), median(values())]
        };
        assert_eq!(all(&[9.0, 1.0, 4.0]), [Some(4.0); 3]);
        assert_eq!(all(&[9.0, 1.0, 4.0, 2.0]), [Some(2.0), Some(3.0), Some(4.0)]);
        assert_eq!(all(&[]), [None; 3]);
    }
}

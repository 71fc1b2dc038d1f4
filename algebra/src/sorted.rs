//! Walks through sorted lists that mostly hold the same keys, which is faster than searching them.

/// Adds each of `more` to the item of `sums` that has its key, or inserts it. Both are sorted by key.
pub fn merge<T, K: Ord>(
    sums: &mut Vec<T>,
    more: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
    add: impl Fn(&mut T, &T),
) {
    sums.reserve(more.size_hint().0);
    let mut place = 0;
    for next in more {
        let wanted = key(&next);
        while sums.get(place).is_some_and(|sum| key(sum) < wanted) {
            place += 1;
        }
        match sums.get_mut(place).filter(|sum| key(sum) == wanted) {
            Some(sum) => add(sum, &next),
            None => sums.insert(place, next),
        }
    }
}

/// Gives a function that finds the items with a key. It must be asked for keys in rising order.
pub fn finder<'a, T, K: Ord>(mut rest: &'a [T], key: impl Fn(&T) -> K) -> impl FnMut(K) -> &'a [T] {
    move |wanted| {
        while rest.first().is_some_and(|item| key(item) < wanted) {
            rest = &rest[1..];
        }
        let found;
        (found, rest) = rest.split_at(rest.iter().take_while(|item| key(item) == wanted).count());
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_each_run_and_passes_over_what_is_not_asked_for() {
        let mut find = finder(&[11, 20, 21, 35, 50], |item| item / 10);
        assert_eq!([0, 2, 4, 5, 6].map(&mut find), [&[][..], &[20, 21], &[], &[50], &[]]);
    }
}

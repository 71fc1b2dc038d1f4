//! Merges sorted lists that mostly hold the same keys.

/// Adds each of `more` to the item of `sums` that has its key, or inserts it. Both are sorted by key.
pub(crate) fn merge<T, K: Ord>(
    sums: &mut Vec<T>,
    more: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
    add: impl Fn(&mut T, &T),
) {
    sums.reserve(more.size_hint().0);
    let mut place = 0;
    for next in more {
        place += sums[place..].iter().take_while(|sum| key(sum) < key(&next)).count();
        match sums.get_mut(place).filter(|sum| key(sum) == key(&next)) {
            Some(sum) => add(sum, &next),
            None => sums.insert(place, next),
        }
    }
}

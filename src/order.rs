//! Stable sorting through one copy of the sort.
//!
//! The standard sort is compiled anew for each key and each closure, which would be a tenth of this crate's code.

use std::cmp::Ordering;
use std::vec::IntoIter;

pub trait Sorting: Iterator + Sized {
    /// The items by their keys, each of which is computed once. Equal keys keep their order.
    fn ordered_by<K: Ord>(self, key: impl FnMut(&Self::Item) -> K) -> IntoIter<Self::Item> {
        let items: Vec<_> = self.collect();
        let keys: Vec<K> = items.iter().map(key).collect();
        let order = positions(keys.len(), &|a, b| keys[a].cmp(&keys[b]));
        arranged(items, order)
    }

    fn ordered(self) -> IntoIter<Self::Item>
    where
        Self::Item: Ord,
    {
        let items: Vec<_> = self.collect();
        let order = positions(items.len(), &|a, b| items[a].cmp(&items[b]));
        arranged(items, order)
    }
}

impl<I: Iterator> Sorting for I {}

fn positions(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|a, b| compare(*a, *b));
    order
}

/// Puts the item from position `order[i]` at position `i`, by following each cycle of the permutation.
fn arranged<T>(mut items: Vec<T>, mut order: Vec<usize>) -> IntoIter<T> {
    for start in 0..order.len() {
        let mut at = start;
        while order[at] != start {
            items.swap(at, order[at]);
            at = std::mem::replace(&mut order[at], at);
        }
        order[at] = at;
    }
    items.into_iter()
}

#[cfg(test)]
mod tests {
    use super::Sorting;
    use itertools::Itertools;

    #[test]
    fn it_is_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..60 {
            let items: Vec<(u8, u8)> = (0..length)
                .map(|_| (random.u8(..6), random.u8(..)))
                .collect();
            assert!(
                items
                    .iter()
                    .ordered_by(|it| it.0)
                    .eq(items.iter().sorted_by_key(|it| it.0))
            );
            assert!(items.iter().ordered().eq(items.iter().sorted()));
        }
    }
}

//! Tables that all engines in a process share, so that in a song one instance warms the caches for
//! the next.

use std::sync::{Arc, Mutex, PoisonError, Weak};

/// A table for each key. It is freed with the last engine that holds it.
pub(crate) struct Shared<K, T>(Mutex<Vec<(K, Weak<[T]>)>>);

impl<K: PartialEq, T> Shared<K, T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// This locks and allocates, so it is for an engine that is being made.
    pub fn get(&self, key: K, make: impl FnOnce() -> Arc<[T]>) -> Arc<[T]> {
        let mut tables = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        tables.retain(|(_, table)| table.strong_count() > 0);
        let known = tables.iter().find(|(other, _)| *other == key);
        known
            .and_then(|(_, table)| table.upgrade())
            .unwrap_or_else(|| {
                let table = make();
                tables.push((key, Arc::downgrade(&table)));
                table
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_made_once_for_each_key_and_goes_with_its_last_user() {
        let shared = Shared::new();
        let get = |key: u8, value: u8| shared.get(key, || [value].into());
        let (first, other) = (get(1, 10), get(2, 20));
        assert_eq!([get(1, 11)[0], other[0]], [10, 20]);
        drop(first);
        assert_eq!([get(1, 12)[0], get(2, 21)[0]], [12, 20]);
    }
}

//! Lookup by name in a list that must keep its declared order.

/// The positions of a list's entries, sorted by name.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct NameIndex(Box<[u32]>);

impl NameIndex {
    pub(crate) fn new<'a>(length: usize, name_at: impl Fn(usize) -> &'a str) -> NameIndex {
        let mut positions: Box<[u32]> = (0..length as u32).collect();
        positions.sort_by_key(|&position| name_at(position as usize));
        NameIndex(positions)
    }

    /// The positions that have this name, in order.
    pub(crate) fn find<'a>(
        &self,
        name: &str,
        name_at: impl Fn(usize) -> &'a str,
    ) -> impl Iterator<Item = usize> {
        let first = self.0.partition_point(|&position| name_at(position as usize) < name);
        self.0[first..]
            .iter()
            .map(|&position| position as usize)
            .take_while(move |&position| name_at(position) == name)
    }
}

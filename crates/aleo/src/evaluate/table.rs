//! A sparse array whose copies share their parts, so that a branch costs only what it changes.

use std::{array, mem, rc::Rc};

const DIGIT_BITS: usize = 4;
const WIDTH: usize = 1 << DIGIT_BITS;
const LEVELS: usize = 6;

/// Indices are below this.
pub(super) const CAPACITY: usize = 1 << (DIGIT_BITS * LEVELS);

#[derive(Clone, Default)]
pub(super) enum Table<T> {
    #[default]
    Empty,
    Leaf(T),
    Branch(Rc<[Table<T>; WIDTH]>),
}

/// What a join does with an entry that only one side has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unmatched {
    Keep,
    Drop,
}

fn digit(index: usize, level: usize) -> usize {
    (index >> (level * DIGIT_BITS)) % WIDTH
}

impl<T: Clone> Table<T> {
    pub(super) fn get(&self, index: usize) -> Option<&T> {
        let mut node = self;
        let mut level = LEVELS;
        while let Table::Branch(children) = node {
            level -= 1;
            node = &children[digit(index, level)];
        }
        if let Table::Leaf(value) = node { Some(value) } else { None }
    }

    pub(super) fn set(&mut self, index: usize, value: T) {
        *self.leaf(index) = Table::Leaf(value);
    }

    pub(super) fn take(&mut self, index: usize) -> Option<T> {
        if let Table::Leaf(value) = mem::take(self.leaf(index)) { Some(value) } else { None }
    }

    /// Drops every entry from `start` on.
    pub(super) fn truncate(&mut self, start: usize) {
        let mut node = self;
        for level in (0..LEVELS).rev() {
            let Table::Branch(children) = node else { return };
            let children = Rc::make_mut(children);
            children[digit(start, level) + 1..].fill(Table::Empty);
            node = &mut children[digit(start, level)];
        }
        *node = Table::Empty;
    }

    /// Combines the entries that the two do not share.
    pub(super) fn join(
        &self,
        other: &Self,
        unmatched: Unmatched,
        both: &mut impl FnMut(&T, &T) -> Option<T>,
    ) -> Self {
        match (self, other) {
            (Table::Branch(left), Table::Branch(right)) if Rc::ptr_eq(left, right) => self.clone(),
            (Table::Branch(left), Table::Branch(right)) => {
                Table::Branch(Rc::new(array::from_fn(|index| {
                    left[index].join(&right[index], unmatched, both)
                })))
            }
            (Table::Leaf(left), Table::Leaf(right)) => {
                both(left, right).map_or(Table::Empty, Table::Leaf)
            }
            (Table::Empty, only) | (only, _) if unmatched == Unmatched::Keep => only.clone(),
            _ => Table::Empty,
        }
    }

    fn leaf(&mut self, index: usize) -> &mut Table<T> {
        let mut node = self;
        for level in (0..LEVELS).rev() {
            if !matches!(node, Table::Branch(_)) {
                *node = Table::Branch(Rc::new([const { Table::Empty }; WIDTH]));
            }
            let Table::Branch(children) = node else {
                unreachable!("it has just been made a branch")
            };
            node = &mut Rc::make_mut(children)[digit(index, level)];
        }
        node
    }
}

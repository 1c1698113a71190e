//! What globals hold when the program starts.

use std::{iter, mem, slice};

use crate::{Constant, Symbol};

/// The first value of a global, in the shape of its type.
///
/// It nests as deep as its type does, so cloning, comparing and dropping it do not recurse.
#[derive(Debug)]
#[non_exhaustive]
pub enum Initializer {
    /// Any type: the bytes have no value yet.
    Undefined,
    /// Any type: all bytes are zero.
    Zero,
    /// A scalar.
    Scalar(Constant),
    /// Each field of a struct, or each element of an array.
    Aggregate(Vec<Initializer>),
    /// An array of equal elements.
    Repeat(Box<Initializer>),
    /// The variant of a union with this index, and its payload.
    Variant(u32, Box<Initializer>),
    /// A fat pointer.
    Erased {
        /// The data pointer.
        data: Constant,
        /// A vtable for each component.
        vtables: Vec<Symbol>,
    },
}

impl Initializer {
    /// The initializers directly inside this one.
    pub(crate) fn parts(&self) -> &[Initializer] {
        match self {
            Initializer::Aggregate(parts) => parts,
            Initializer::Repeat(part) | Initializer::Variant(_, part) => slice::from_ref(part),
            _ => &[],
        }
    }

    /// This initializer and all inside it, each before its parts.
    pub(crate) fn preorder(&self) -> impl Iterator<Item = &Initializer> {
        let mut pending = vec![self];
        iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().iter().rev());
            Some(next)
        })
    }

    fn parts_mut(&mut self) -> &mut [Initializer] {
        match self {
            Initializer::Aggregate(parts) => parts,
            Initializer::Repeat(part) | Initializer::Variant(_, part) => slice::from_mut(part),
            _ => &mut [],
        }
    }

    /// A copy whose parts are all `Undefined`.
    fn hollow_copy(&self) -> Initializer {
        match self {
            Initializer::Undefined => Initializer::Undefined,
            Initializer::Zero => Initializer::Zero,
            Initializer::Scalar(constant) => Initializer::Scalar(constant.clone()),
            Initializer::Aggregate(parts) => {
                Initializer::Aggregate(parts.iter().map(|_| Initializer::Undefined).collect())
            }
            Initializer::Repeat(_) => Initializer::Repeat(Box::new(Initializer::Undefined)),
            Initializer::Variant(index, _) => {
                Initializer::Variant(*index, Box::new(Initializer::Undefined))
            }
            Initializer::Erased { data, vtables } => {
                Initializer::Erased { data: data.clone(), vtables: vtables.clone() }
            }
        }
    }

    fn equals_but_for_parts(&self, other: &Initializer) -> bool {
        use Initializer::{Aggregate, Erased, Repeat, Scalar, Undefined, Variant, Zero};
        match self {
            Undefined | Zero | Repeat(_) => mem::discriminant(self) == mem::discriminant(other),
            Scalar(constant) => matches!(other, Scalar(other) if constant == other),
            Aggregate(parts) => matches!(other, Aggregate(others) if parts.len() == others.len()),
            Variant(index, _) => matches!(other, Variant(other, _) if index == other),
            Erased { data, vtables } => {
                matches!(other, Erased { data: other, vtables: others } if data == other && vtables == others)
            }
        }
    }

    fn detach_nested_parts(&mut self, detached: &mut Vec<Initializer>) {
        let nested = self.parts_mut().iter_mut().filter(|part| !part.parts().is_empty());
        detached.extend(nested.map(|part| mem::replace(part, Initializer::Undefined)));
    }
}

impl Clone for Initializer {
    fn clone(&self) -> Initializer {
        let mut root = Initializer::Undefined;
        let mut pending = vec![(self, &mut root)];
        while let Some((original, copy)) = pending.pop() {
            *copy = original.hollow_copy();
            pending.extend(original.parts().iter().zip(copy.parts_mut()));
        }
        root
    }
}

impl PartialEq for Initializer {
    fn eq(&self, other: &Initializer) -> bool {
        self.preorder().zip(other.preorder()).all(|(left, right)| left.equals_but_for_parts(right))
    }
}

impl Eq for Initializer {}

impl Drop for Initializer {
    fn drop(&mut self) {
        let mut detached = Vec::new();
        self.detach_nested_parts(&mut detached);
        while let Some(mut part) = detached.pop() {
            part.detach_nested_parts(&mut detached);
        }
    }
}

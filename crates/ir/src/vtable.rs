//! Vtables: a word for each slot, then a word for each base, and no header.

use crate::{Signature, Symbol};

/// What all vtables of one applied contract have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VTableShape {
    /// What fat pointer types and vtables name.
    pub symbol: Symbol,
    /// The applied contract as the source spells it, such as `Sink(i32)`.
    pub contract: String,
    /// The active operations: the bases' first, then the contract's own.
    pub slots: Vec<SlotShape>,
    /// The shapes of all direct and indirect bases, whose vtable pointers follow the slots.
    pub bases: Vec<Symbol>,
}

/// A slot of a [`VTableShape`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SlotShape {
    /// The operation as the source spells it, such as `Sink(i32).put`.
    pub operation: String,
    /// The signature of every function in this slot. Its first parameter is the data pointer.
    pub signature: Signature,
}

/// The read-only table of one applied contract for one implementer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VTable {
    /// What erasures name.
    pub symbol: Symbol,
    /// The symbol of its [`VTableShape`].
    pub shape: Symbol,
    /// The applied contract as the source spells it.
    pub contract: String,
    /// The implementing type as the source spells it.
    pub implementer: String,
    /// The first words: function pointers.
    pub slots: Vec<Slot>,
    /// The remaining words: vtable pointers.
    pub bases: Vec<VTableBase>,
}

/// A function pointer in a vtable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slot {
    /// The operation as the source spells it.
    pub operation: String,
    /// The function it points to.
    pub function: Symbol,
    /// Where that function comes from.
    pub filler: SlotFiller,
}

/// Where the function in a slot comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SlotFiller {
    /// The conformance's own function.
    Implementation,
    /// The contract's default body, specialized to the implementer and the dynamic surface.
    Default,
    /// A generated function that gives a relaxed implementation the contract's signature.
    Adapter,
}

/// A pointer from a vtable to that of a base, for the same implementer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VTableBase {
    /// The base as the source spells it.
    pub contract: String,
    /// Its vtable.
    pub vtable: Symbol,
}

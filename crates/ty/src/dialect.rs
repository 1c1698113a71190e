//! The rules in which the frozen `.cat` dialect differs from V1. Nothing else in the checker asks
//! which of the two a file is in.

use catalyst_hir::{Dialect, File};

use crate::Db;

/// Each rule holds in V1, and none in the dialect.
pub struct Rules {
    /// Impls are visible by scope, and the chosen one is recorded. In the dialect an impl stands in
    /// the file of its type or contract and overlaps no other, so there is nothing to record.
    pub scoped_conformances: bool,
    /// An impl establishes its bases, and inherent functions and derived defaults fill operations.
    pub implied_operations: bool,
    /// Generic and opaque types have the operations of generic impls.
    pub impls_serve_parameters: bool,
    /// A call on a `dyn` pointer looks only at its erased surface.
    pub erased_surface_only: bool,
    /// A default body in a slot may give `Self` to a generic function.
    pub slots_may_pass_self: bool,
    /// What only the kind of an argument decides is checked for each instance.
    pub deferred_checks: bool,
    /// A function that returns a type is a factory, and an array's length may be any expression.
    pub factories: bool,
    /// `or`, `not` and `else` give no facts about types.
    pub positive_facts_only: bool,
    /// Literals are exact, numbers widen, and `usize` is an alias.
    pub exact_numbers: bool,
    /// Operators and indexing go through contracts.
    pub operator_contracts: bool,
    /// A function's last statement is its result.
    pub tail_values: bool,
    /// An optional coerces to `bool`, and a function to a pointer.
    pub value_coercions: bool,
    /// Errors are cases of nominal sets, and enums form unions.
    pub nominal_cases: bool,
    /// Slices have the field `ptr`, pointers `take` and `upcast`, and types all the predicates.
    pub builtin_members: bool,
    /// Bit operators and `_` need `preview`.
    pub preview_gate: bool,
}

const V1: Rules = Rules::all(true);
const CAT: Rules = Rules::all(false);

impl Rules {
    const fn all(holds: bool) -> Rules {
        Rules {
            scoped_conformances: holds,
            implied_operations: holds,
            impls_serve_parameters: holds,
            erased_surface_only: holds,
            slots_may_pass_self: holds,
            deferred_checks: holds,
            factories: holds,
            positive_facts_only: holds,
            exact_numbers: holds,
            operator_contracts: holds,
            tail_values: holds,
            value_coercions: holds,
            nominal_cases: holds,
            builtin_members: holds,
            preview_gate: holds,
        }
    }
}

pub fn rules(db: &dyn Db, file: File) -> &'static Rules {
    match file.dialect(db) {
        Dialect::V1 => &V1,
        Dialect::Cat => &CAT,
    }
}

//! Terms: the one representation of types, constraints and comptime values.
//!
//! Catalyst passes all three as arguments and nests them in each other, so each is a [`Head`]
//! applied to further terms. Substitution, matching, ordering and hashing are then written once.
//!
//! Terms are plain data. [`Term::new`] sorts sets and folds arithmetic on literals, and asks
//! nothing of any declaration. Whatever needs the solver stays as it is until [`Term::evaluate`] is
//! called.

mod arithmetic;
mod fingerprint;
mod head;
mod normalize;
mod order;

mod substitute;
mod unify;
mod witness;

use catalyst_hir::{BinaryOp, FloatTy, IntTy, Item, LedgerTy, ensure_stack};
use smallvec::SmallVec;

use self::head::Atom;
pub(crate) use self::{arithmetic::ordered, order::compare, unify::bind};
pub use self::{
    arithmetic::{Integer, int_bits},
    fingerprint::{fingerprint, module_name},
    head::{Fault, Head, NumberKind, Predicate, Reflection, Step, Text},
    unify::Unifier,
};
use crate::Db;
pub use crate::display::TermPrinter;

/// How deep a type may nest.
pub const MAX_TYPE_DEPTH: u8 = 128;

/// A type, a constraint or a comptime value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Term<'db>(Repr<'db>);

/// A term that is a type.
pub type Ty<'db> = Term<'db>;

/// A term that is an applied contract, a shape, `Numeric`, a contract parameter, or an intersection
/// of those.
pub type Constraint<'db> = Term<'db>;

pub type Terms<'db> = SmallVec<[Term<'db>; 4]>;

/// The commonest terms are too small to be worth interning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
enum Repr<'db> {
    Atom(Atom),
    Compound(Compound<'db>),
}

/// An interned term, which is what a query can take as its key.
#[salsa::interned(debug)]
pub struct Compound<'db> {
    parts: Parts<'db>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Parts<'db> {
    head: Head<'db>,
    arguments: SmallVec<[Term<'db>; 2]>,
    summary: Summary,
}

/// What is known of a term without walking it. Terms share their parts, so a walk can be
/// exponentially long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Summary {
    mentions: Mentions,
    type_depth: u8,
    /// The number of heads in it, as far as a byte counts.
    weight: u8,
}

/// A set of the things that a term may wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mentions(u16);

impl Mentions {
    const NOTHING: Mentions = Mentions(0);
    pub const PARAMETER: Mentions = Mentions(1);
    pub const INFERENCE_VAR: Mentions = Mentions(2);
    pub const IMPLEMENTER: Mentions = Mentions(4);
    pub const SURFACE: Mentions = Mentions(8);
    /// An opaque type or an inferred error set.
    pub const HIDDEN: Mentions = Mentions(16);
    const ANY_UNKNOWN: Mentions = Mentions(31 | Mentions::UNEVALUATED.0 | Mentions::OPERAND.0);
    pub const DYN: Mentions = Mentions(32);
    /// A type or a value that only programs have.
    pub const LEDGER: Mentions = Mentions(64);
    /// A question that has not been answered.
    pub const UNEVALUATED: Mentions = Mentions(128);
    /// An intersection or a type with conformances, which evaluation may make smaller.
    pub const REDUCIBLE: Mentions = Mentions(256);
    /// What [`Term::evaluate`] looks at.
    pub const EVALUABLE: Mentions = Mentions(128 | 256);
    pub const SHAPE_SELF: Mentions = Mentions(512);
    pub const OPERAND: Mentions = Mentions(1024);
    /// The type `Type`.
    pub const TYPE_VALUE: Mentions = Mentions(2048);
}

impl<'db> Term<'db> {
    pub const ERROR: Term<'db> = Term(Repr::Atom(Atom::Error));
    pub const NEVER: Ty<'db> = Term(Repr::Atom(Atom::Never));
    pub const VOID: Ty<'db> = Term(Repr::Atom(Atom::Void));
    pub const BOOL: Ty<'db> = Term(Repr::Atom(Atom::Bool));
    pub const TYPE: Ty<'db> = Term(Repr::Atom(Atom::TypeType));
    pub const OPAQUE_POINTEE: Ty<'db> = Term(Repr::Atom(Atom::OpaquePointee));
    pub const IMPLEMENTER: Ty<'db> = Term(Repr::Atom(Atom::Implementer));
    pub const I32: Ty<'db> = Term::int(IntTy::I32);
    pub const U8: Ty<'db> = Term::int(IntTy::U8);
    pub const USIZE: Ty<'db> = Term::int(IntTy::Usize);
    pub const F64: Ty<'db> = Term::float(FloatTy::F64);
    pub const NUMERIC: Constraint<'db> = Term(Repr::Atom(Atom::Numeric));
    pub const TRUE: Term<'db> = Term::boolean(true);
    pub const FALSE: Term<'db> = Term::boolean(false);

    pub const fn int(int: IntTy) -> Ty<'db> {
        Term(Repr::Atom(Atom::Int(int)))
    }

    pub const fn float(float: FloatTy) -> Ty<'db> {
        Term(Repr::Atom(Atom::Float(float)))
    }

    pub const fn ledger(ledger: LedgerTy) -> Ty<'db> {
        Term(Repr::Atom(Atom::Ledger(ledger)))
    }

    pub const fn boolean(value: bool) -> Term<'db> {
        Term(Repr::Atom(Atom::Boolean(value)))
    }

    pub const fn fault(fault: Fault) -> Term<'db> {
        Term(Repr::Atom(Atom::Fault(fault)))
    }

    /// The normal form of a head applied to arguments. An error or a fault among them becomes the
    /// whole.
    pub fn new(db: &'db dyn Db, head: Head<'db>, arguments: &[Term<'db>]) -> Term<'db> {
        normalize::apply(db, head, arguments)
    }

    pub fn leaf(db: &'db dyn Db, head: Head<'db>) -> Term<'db> {
        Term::verbatim(db, head, &[])
    }

    /// A term that is known to be in normal form.
    fn verbatim(db: &'db dyn Db, head: Head<'db>, arguments: &[Term<'db>]) -> Term<'db> {
        if let Some(atom) = Atom::from_head(head).filter(|_| arguments.is_empty()) {
            return Term(Repr::Atom(atom));
        }
        let mut summary = Summary { mentions: head.mentions(), type_depth: 0, weight: 1 };
        for argument in arguments {
            let inner = argument.summary(db);
            summary.mentions.0 |= inner.mentions.0;
            summary.type_depth =
                summary.type_depth.max(inner.type_depth + u8::from(head.nests_types()));
            summary.weight = summary.weight.saturating_add(inner.weight);
        }
        if summary.type_depth > MAX_TYPE_DEPTH {
            return Term::fault(Fault::TooDeep);
        }
        Compound::new(db, Parts { head, arguments: SmallVec::from_slice(arguments), summary })
            .term()
    }

    pub fn pointer(db: &'db dyn Db, is_mutable: bool, pointee: Ty<'db>) -> Ty<'db> {
        Term::new(db, Head::Pointer { is_mutable }, &[pointee])
    }

    pub fn slice(db: &'db dyn Db, is_mutable: bool, element: Ty<'db>) -> Ty<'db> {
        Term::new(db, Head::Slice { is_mutable }, &[element])
    }

    pub fn optional(db: &'db dyn Db, payload: Ty<'db>) -> Ty<'db> {
        Term::new(db, Head::Optional, &[payload])
    }

    pub fn string(db: &'db dyn Db) -> Ty<'db> {
        Term::slice(db, false, Term::U8)
    }

    #[inline]
    pub fn view(self, db: &'db dyn Db) -> (Head<'db>, &'db [Term<'db>]) {
        match self.0 {
            Repr::Atom(atom) => (atom.to_head(), &[]),
            Repr::Compound(compound) => {
                let parts = compound.parts(db);
                (parts.head, &parts.arguments)
            }
        }
    }

    pub fn head(self, db: &'db dyn Db) -> Head<'db> {
        self.view(db).0
    }

    pub fn arguments(self, db: &'db dyn Db) -> &'db [Term<'db>] {
        self.view(db).1
    }

    pub fn compound(self) -> Option<Compound<'db>> {
        match self.0 {
            Repr::Atom(_) => None,
            Repr::Compound(compound) => Some(compound),
        }
    }

    fn summary(self, db: &'db dyn Db) -> Summary {
        match self.0 {
            Repr::Atom(atom) => {
                Summary { mentions: atom.to_head().mentions(), type_depth: 0, weight: 1 }
            }
            Repr::Compound(compound) => compound.parts(db).summary,
        }
    }

    pub fn mentions(self, db: &'db dyn Db, what: Mentions) -> bool {
        self.summary(db).mentions.0 & what.0 != 0
    }

    /// Whether it is the same in every instance, and hides nothing.
    pub fn is_ground(self, db: &'db dyn Db) -> bool {
        !self.mentions(db, Mentions::ANY_UNKNOWN)
    }

    /// Whether a walk should remember having seen it.
    pub(crate) fn is_heavy(self, db: &'db dyn Db) -> bool {
        self.summary(db).weight > 16
    }

    /// Whether it stands for something that went wrong, and so must cause no further diagnostic.
    pub fn is_error(self) -> bool {
        matches!(self.0, Repr::Atom(Atom::Error | Atom::Fault(_)))
    }

    /// The type of a part that this type lacks. That is a mistake, unless no value of this type
    /// ever arrives.
    pub(crate) fn of_missing_part(self) -> Ty<'db> {
        if self == Term::NEVER { self } else { Term::ERROR }
    }

    pub fn as_fault(self) -> Option<Fault> {
        match self.0 {
            Repr::Atom(Atom::Fault(fault)) => Some(fault),
            _ => None,
        }
    }

    pub fn as_boolean(self) -> Option<bool> {
        match self.0 {
            Repr::Atom(Atom::Boolean(value)) => Some(value),
            _ => None,
        }
    }

    pub fn as_int_ty(self) -> Option<IntTy> {
        match self.0 {
            Repr::Atom(Atom::Int(int)) => Some(int),
            _ => None,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self.0, Repr::Atom(Atom::Float(_)))
    }

    pub fn is_number(self) -> bool {
        matches!(self.0, Repr::Atom(Atom::Int(_) | Atom::Float(_)))
    }

    pub fn as_integer(self, db: &'db dyn Db) -> Option<Integer> {
        match self.head(db) {
            Head::Integer(integer) => Some(integer),
            _ => None,
        }
    }

    /// The mutability and pointee of a pointer.
    pub fn as_pointer(self, db: &'db dyn Db) -> Option<(bool, Ty<'db>)> {
        match self.view(db) {
            (Head::Pointer { is_mutable }, &[pointee]) => Some((is_mutable, pointee)),
            _ => None,
        }
    }

    pub fn as_optional(self, db: &'db dyn Db) -> Option<Ty<'db>> {
        match self.view(db) {
            (Head::Optional, &[payload]) => Some(payload),
            _ => None,
        }
    }

    /// The payload and the errors of an error union.
    pub fn as_error_union(self, db: &'db dyn Db) -> Option<(Ty<'db>, Ty<'db>)> {
        match self.view(db) {
            (Head::ErrorUnion, &[payload, errors]) => Some((payload, errors)),
            _ => None,
        }
    }

    /// The type itself, or the payload if it is an error union.
    pub fn without_errors(self, db: &'db dyn Db) -> Ty<'db> {
        self.as_error_union(db).map_or(self, |(payload, _)| payload)
    }

    pub fn as_dyn(self, db: &'db dyn Db) -> Option<Constraint<'db>> {
        match self.view(db) {
            (Head::Dyn, &[constraint]) => Some(constraint),
            _ => None,
        }
    }

    /// The declaration and arguments of a struct or an enum.
    pub fn as_data(self, db: &'db dyn Db) -> Option<(Item<'db>, &'db [Term<'db>])> {
        match self.view(db) {
            (Head::Data(item), arguments) => Some((item, arguments)),
            _ => None,
        }
    }

    /// The declaration and arguments of an applied contract.
    pub fn as_contract(self, db: &'db dyn Db) -> Option<(Item<'db>, &'db [Term<'db>])> {
        match self.view(db) {
            (Head::Contract(item), arguments) => Some((item, arguments)),
            _ => None,
        }
    }

    /// The components of a constraint, in normal order.
    pub fn components(&self, db: &'db dyn Db) -> &[Constraint<'db>] {
        match self.view(db) {
            (Head::Intersection, components) => components,
            _ => std::slice::from_ref(self),
        }
    }

    /// The names, parameters and inferred sets that an error set is the union of.
    pub fn error_members(&self, db: &'db dyn Db) -> &[Term<'db>] {
        match self.view(db) {
            (Head::ErrorSet, members) => members,
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether it is a contract, a shape, a class of built-in types, or an intersection.
    pub fn is_constraint(self, db: &'db dyn Db) -> bool {
        matches!(
            self.head(db),
            Head::Contract(_) | Head::Shape | Head::Numeric | Head::Class(_) | Head::Intersection
        )
    }

    /// The enums of a union, or else the type itself.
    pub fn union_members(&self, db: &'db dyn Db) -> &[Ty<'db>] {
        match self.view(db) {
            (Head::EnumUnion, members) => members,
            _ => std::slice::from_ref(self),
        }
    }

    /// `Error`.
    pub fn any_error(db: &'db dyn Db) -> Ty<'db> {
        Term::new(db, Head::ErrorSet, &[Term::leaf(db, Head::AnyError)])
    }

    /// The same condition, which tells nothing about types where it holds.
    pub fn without_facts(self, db: &'db dyn Db) -> Term<'db> {
        match self.view(db) {
            (head @ (Head::Not | Head::Binary(BinaryOp::And | BinaryOp::Or)), parts) => {
                let parts: Terms<'db> =
                    parts.iter().map(|part| ensure_stack(|| part.without_facts(db))).collect();
                Term::new(db, head, &parts)
            }
            (Head::Reflection(_) | Head::SameType, _) => Term::new(db, Head::Truth, &[self]),
            _ => self,
        }
    }

    pub fn negated(self, db: &'db dyn Db) -> Term<'db> {
        Term::new(db, Head::Not, &[self])
    }

    pub fn and(self, db: &'db dyn Db, other: Term<'db>) -> Term<'db> {
        Term::new(db, Head::Binary(BinaryOp::And), &[self, other])
    }

    pub fn or(self, db: &'db dyn Db, other: Term<'db>) -> Term<'db> {
        Term::new(db, Head::Binary(BinaryOp::Or), &[self, other])
    }
}

impl<'db> Compound<'db> {
    pub fn term(self) -> Term<'db> {
        Term(Repr::Compound(self))
    }
}

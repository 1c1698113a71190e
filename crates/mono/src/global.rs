//! Comptime values as data: scalar constants, and the initializers of globals.

use std::sync::Arc;

use catalyst_hir::{FloatTy, IntTy, Item, ItemKind, ensure_stack};
use catalyst_ir::{Constant, Global, Initializer, Target, TypeKind};
use catalyst_ty::{
    Db, Head, Surface, Term, Ty,
    constant::static_value,
    fields::part_type,
    layout::{NONE, has_null_niche},
    opaque::reveal,
    term::{Compound, TermPrinter, fingerprint},
    typed::Dispatch,
};

use crate::{
    demand::first_argument,
    enums::case_tag,
    erasure::erased_vtables,
    mono_item::{MonoItem, Substitution},
    naming::symbol,
    types::{int_type, scalars, target},
};

/// The value and the type of a global mono item.
pub(crate) fn global_value<'db>(db: &'db dyn Db, global: MonoItem<'db>) -> (Term<'db>, Ty<'db>) {
    match global.subject(db).view(db) {
        (Head::Address(item), _) => {
            let (value, ty) = static_value(db, item);
            (reveal(db, value), reveal(db, ty))
        }
        (_, &[value, ty]) => (value, ty),
        _ => (Term::ERROR, Term::ERROR),
    }
}

/// Whether reading a top-level name gives a number or a `bool` directly, with no global behind it.
pub(crate) fn is_inlined<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    item.kind(db) == ItemKind::Constant
        && matches!(
            static_value(db, item).0.head(db),
            Head::Integer(_) | Head::Real(..) | Head::Boolean(_)
        )
}

/// Whether instructions make a value in a step or two. Any other is copied from a read-only global.
pub(crate) fn is_immediate<'db>(db: &'db dyn Db, value: Term<'db>) -> bool {
    !matches!(
        value.view(db),
        (Head::Aggregate | Head::Repeat | Head::Coerced, _) | (Head::Variant(_), [_, _])
    )
}

/// The fields, elements or payload of a value, with their types.
pub(crate) fn parts<'db>(
    db: &'db dyn Db,
    value: Term<'db>,
    ty: Ty<'db>,
) -> impl Iterator<Item = (Term<'db>, Ty<'db>)> {
    let (first, values) = match value.view(db) {
        (Head::Variant(index), [_, payload @ ..]) => (index, payload),
        (_, values) => (0, values),
    };
    (first..).zip(values).map(move |(index, &value)| (value, part_type(db, ty, index)))
}

/// Terms share their parts and initializers do not, so a few lines could otherwise fill any memory.
pub const MAX_CONSTANT_PARTS: u64 = 1 << 22;

/// How many fields and elements the initializer of a value has.
pub(crate) fn part_count<'db>(db: &'db dyn Db, value: Term<'db>) -> u64 {
    let composite = value.compound().filter(|_| !is_immediate(db, value));
    composite.map_or(0, |value| ensure_stack(|| composite_part_count(db, value)))
}

#[salsa::tracked(returns(copy))]
fn composite_part_count<'db>(db: &'db dyn Db, value: Compound<'db>) -> u64 {
    value
        .term()
        .arguments(db)
        .iter()
        .fold(0, |count, &part| count.saturating_add(part_count(db, part)).saturating_add(1))
}

/// Turns values into data, and notes the errors that they name.
pub(crate) struct Constants<'db> {
    db: &'db dyn Db,
    pub(crate) errors: Vec<Arc<str>>,
    /// V1's errors and the types that are values, which an evaluation has to know again by their
    /// bits.
    pub(crate) named: Vec<Term<'db>>,
}

impl<'db> Constants<'db> {
    pub(crate) fn new(db: &'db dyn Db) -> Constants<'db> {
        Constants { db, errors: Vec::new(), named: Vec::new() }
    }

    pub(crate) fn scalar(&mut self, value: Term<'db>) -> Option<Constant> {
        let db = self.db;
        Some(match value.view(db) {
            (Head::Boolean(value), _) => Constant::Bool(value),
            (Head::Integer(value), _) => Constant::int(int_type(db, value.ty), value.bits()),
            (Head::Real(FloatTy::F32, bits), _) => {
                Constant::F32((f64::from_bits(bits) as f32).to_bits())
            }
            (Head::Real(FloatTy::F64, bits), _) => Constant::F64(bits),
            (Head::TypeValue, _) => {
                self.named.push(value);
                Constant::int(int_type(db, IntTy::U64), fingerprint(db, value).into())
            }
            (Head::ErrorName(_), set) => {
                self.named.extend(set.first().map(|_| value));
                self.errors.push(error_name(db, value));
                Constant::Error(self.errors[self.errors.len() - 1].clone())
            }
            (Head::Function(_), _) => {
                let none = Substitution { db, arguments: &[], surface: Surface::Static };
                Constant::Function(symbol(db, none.pointee(value, Dispatch::Static).ok()?).clone())
            }
            (Head::Address(item), path) => Constant::Global(
                symbol(db, MonoItem::named_global(db, item)).clone(),
                offset(db, reveal(db, static_value(db, item).1), path)?,
            ),
            (Head::Anonymous, &[value, ty]) => {
                Constant::Global(symbol(db, MonoItem::anonymous_global(db, value, ty)).clone(), 0)
            }
            _ => return None,
        })
    }

    fn initializer(&mut self, value: Term<'db>, ty: Ty<'db>) -> Initializer {
        let db = self.db;
        if let Some(scalar) = self.scalar(value) {
            return Initializer::Scalar(scalar);
        }
        // A value without bytes may still have any number of parts.
        if scalars(db).lower(db, ty).size() == 0 {
            return Initializer::Zero;
        }
        let is_bare = ty.as_optional(db).is_some_and(|payload| has_null_niche(db, payload));
        let mut parts =
            parts(db, value, ty).map(|(part, ty)| ensure_stack(|| self.initializer(part, ty)));
        let unit = || Initializer::Scalar(Constant::Void);
        match value.view(db) {
            (Head::Null, _) if is_bare => Initializer::Zero,
            (Head::Null, _) => Initializer::Variant(NONE, Box::new(unit())),
            (Head::Variant(_), _) if is_bare => parts.next().unwrap_or(Initializer::Undefined),
            (Head::Variant(index), _) => {
                Initializer::Variant(index, Box::new(parts.next().unwrap_or_else(unit)))
            }
            (Head::UnionCase, _) if let Some(tag) = case_tag(db, value) => {
                Initializer::Variant(tag, Box::new(unit()))
            }
            (Head::Aggregate, _) => Initializer::Aggregate(parts.collect()),
            (Head::Repeat, _) => {
                Initializer::Repeat(Box::new(parts.next().unwrap_or(Initializer::Undefined)))
            }
            (Head::Bytes(text), _) => slice(
                target(db),
                Constant::Bytes(text.bytes(db).into()),
                text.bytes(db).len() as u128,
            ),
            (Head::Coerced, &[pointer, from, coercion]) => {
                drop(parts);
                self.widened_pointer(pointer, coercion, from, ty).unwrap_or(Initializer::Undefined)
            }
            _ => Initializer::Undefined,
        }
    }

    /// A slice of a whole array, or a fat pointer.
    fn widened_pointer(
        &mut self,
        pointer: Term<'db>,
        coercion: Term<'db>,
        from: Ty<'db>,
        ty: Ty<'db>,
    ) -> Option<Initializer> {
        let db = self.db;
        let data = self.scalar(pointer)?;
        if first_argument(db, ty).as_dyn(db).is_none() {
            return Some(slice(
                target(db),
                data,
                first_argument(db, first_argument(db, from)).as_integer(db)?.bits(),
            ));
        }
        let vtables = erased_vtables(db, coercion, from, ty);
        Some(Initializer::Erased {
            data,
            vtables: vtables.into_iter().map(|it| symbol(db, it).clone()).collect(),
        })
    }
}

/// An error as the IR names it. V1's sets are nominal, so a case goes by its set.
pub fn error_name<'db>(db: &'db dyn Db, error: Term<'db>) -> Arc<str> {
    match error.view(db) {
        (Head::ErrorName(name), []) => name.as_str(db).into(),
        _ => TermPrinter::for_symbols(db).spell(error).into(),
    }
}

fn slice(target: Target, data: Constant, length: u128) -> Initializer {
    Initializer::Aggregate(vec![
        Initializer::Scalar(data),
        Initializer::Scalar(Constant::int(target.word(), length)),
    ])
}

/// The offset of the part that a path of field and element indices leads to.
fn offset<'db>(db: &'db dyn Db, ty: Ty<'db>, path: &[Term<'db>]) -> Option<u64> {
    let whole = scalars(db).lower(db, ty);
    let (_, offset) = path.iter().try_fold((&whole, 0), |(ty, offset), index| {
        let index = index.as_integer(db)?.bits() as u64;
        match ty.kind() {
            TypeKind::Struct(fields) => {
                fields.get(index as usize).map(|field| (&field.ty, offset + field.offset))
            }
            TypeKind::Array { element, .. } => Some((element, offset + index * element.size())),
            _ => None,
        }
    })?;
    Some(offset)
}

pub(crate) fn lower_global<'db>(
    db: &'db dyn Db,
    constants: &mut Constants<'db>,
    global: MonoItem<'db>,
) -> Global {
    let (value, ty) = global_value(db, global);
    Global {
        symbol: symbol(db, global).clone(),
        ty: scalars(db).lower(db, ty),
        mutable: global.declaration(db).is_some_and(|item| item.kind(db) == ItemKind::Global),
        initializer: constants.initializer(value, ty),
    }
}

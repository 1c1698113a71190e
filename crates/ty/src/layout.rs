//! Sizes and alignments, by C's rules. They are here and not with the IR because `size_of` is a
//! comptime value.

use catalyst_hir::{FloatTy, IntTy, ItemKind, Settings, ensure_stack};

use crate::{
    Db, Head, Term, Ty,
    containment::containment,
    definition_cycle::on_cycle,
    fields::fields,
    solver::Solver,
    term::{Compound, Fault, int_bits},
};

/// The most bytes that a type may take, if the target can address them.
pub const MAX_SIZE: u64 = 1 << 40;

/// The tags of an optional without a niche.
pub const NONE: u32 = 0;
pub const SOME: u32 = 1;
/// The tags of an error union.
pub const OK: u32 = 0;
pub const FAILED: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
}

impl Layout {
    pub const EMPTY: Layout = Layout { size: 0, align: 1 };

    fn scalar(size: u64) -> Layout {
        Layout { size, align: size }
    }

    /// Appends a field, and gives its offset.
    pub fn push(&mut self, field: Layout) -> u64 {
        let offset = self.size.next_multiple_of(field.align);
        *self = Layout {
            size: offset.saturating_add(field.size).min(2 * MAX_SIZE),
            align: self.align.max(field.align),
        };
        offset
    }

    pub fn padded(self) -> Layout {
        Layout { size: self.size.next_multiple_of(self.align), ..self }
    }

    fn sequence(parts: Vec<Layout>) -> Layout {
        let mut whole = Layout::EMPTY;
        parts.into_iter().for_each(|part| _ = whole.push(part));
        whole.padded()
    }

    /// A tag followed by a union of the payloads. Also gives the offset that all payloads share.
    pub fn tagged(payloads: &[Layout]) -> (Layout, u64) {
        let widest = payloads.iter().fold(Layout::EMPTY, |widest, payload| Layout {
            size: widest.size.max(payload.size),
            align: widest.align.max(payload.align),
        });
        let mut whole = Layout::scalar(u64::from(tag_type(payloads.len()).bits(0) / 8));
        let offset = whole.push(widest);
        (whole.padded(), offset)
    }
}

/// The smallest unsigned type that tells this many variants apart.
pub fn tag_type(variants: usize) -> IntTy {
    match variants {
        ..=0x100 => IntTy::U8,
        0x101..=0x1_0000 => IntTy::U16,
        _ => IntTy::U32,
    }
}

/// How many cases an enum or an enum union has.
pub fn case_count<'db>(db: &'db dyn Db, ty: Ty<'db>) -> usize {
    let enums = ty.union_members(db).iter().filter_map(|member| member.as_data(db));
    enums.map(|(item, _)| fields(db, item).list.len()).sum()
}

/// Whether its first word is a pointer that is never null, so that `?ty` needs no tag.
pub fn has_null_niche<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    matches!(ty.head(db), Head::Pointer { .. } | Head::Slice { .. } | Head::FunctionPointer)
}

/// The layout of a sized type without parameters or opaque types. The error is a fault, or
/// [`Term::ERROR`].
pub fn layout<'db>(db: &'db dyn Db, ty: Ty<'db>) -> Result<Layout, Term<'db>> {
    scalar_layout(db, ty).unwrap_or_else(|ty| ensure_stack(|| composite_layout(db, ty)))
}

impl<'db> Solver<'db> {
    /// The same on the goal stack, since the fields of a generic type may ask for further sizes.
    pub(crate) fn layout(&mut self, ty: Ty<'db>) -> Result<Layout, Term<'db>> {
        let db = self.db;
        if ty.arguments(db).is_empty() {
            return layout(db, ty);
        }
        if let Some(&known) = self.layouts.get(&ty) {
            return known;
        }
        let mut part = |part: Ty<'db>, arguments: &[Term<'db>]| {
            let part = self.instantiate(part, arguments);
            ensure_stack(|| self.layout(part))
        };
        let found = scalar_layout(db, ty).unwrap_or_else(|_| combine_parts(db, ty, &mut part));
        self.layouts.insert(ty, found);
        found
    }
}

/// The layout of a type that holds no other. The error is a type that does.
fn scalar_layout<'db>(
    db: &'db dyn Db,
    ty: Ty<'db>,
) -> Result<Result<Layout, Term<'db>>, Compound<'db>> {
    let word = || u64::from(Settings::get(db).pointer_bits(db) / 8);
    let words = |count: usize| Layout { size: count as u64 * word(), align: word() };
    Ok(Ok(match ty.view(db) {
        (Head::Void | Head::Never | Head::Metadata, _) => Layout::EMPTY,
        (Head::Bool, _) => Layout::scalar(1),
        (Head::Int(int), _) => Layout::scalar(u64::from(int_bits(db, int) / 8)),
        (Head::Float(FloatTy::F32) | Head::ErrorSet | Head::InferredErrors(_), _) => {
            Layout::scalar(4)
        }
        (Head::Float(FloatTy::F64) | Head::TypeType, _) => Layout::scalar(8),
        (Head::Pointer { .. }, &[pointee]) => {
            words(1 + pointee.as_dyn(db).map_or(0, |it| it.components(db).len()))
        }
        (Head::Ledger(_), _) => Layout { size: 32, align: 8 },
        (Head::FunctionPointer, _) => words(1),
        (Head::Slice { .. }, _) => words(2),
        (Head::Fault(_), _) => return Ok(Err(ty)),
        _ => return ty.compound().map_or(Ok(Err(Term::ERROR)), Err),
    }))
}

#[salsa::tracked(returns(copy), cycle_result = cyclic_layout)]
fn composite_layout<'db>(db: &'db dyn Db, ty: Compound<'db>) -> Result<Layout, Term<'db>> {
    combine_parts(db, ty.term(), &mut |part, arguments| layout(db, part.instantiate(db, arguments)))
}

/// Gives the layout of a part's type under some arguments.
type PartLayout<'a, 'db> = dyn FnMut(Ty<'db>, &[Term<'db>]) -> Result<Layout, Term<'db>> + 'a;

fn combine_parts<'db>(
    db: &'db dyn Db,
    ty: Ty<'db>,
    of: &mut PartLayout<'_, 'db>,
) -> Result<Layout, Term<'db>> {
    let whole = match ty.view(db) {
        (Head::Optional, &[payload]) if has_null_niche(db, payload) => of(payload, &[])?,
        (Head::Optional, &[payload]) => Layout::tagged(&[Layout::EMPTY, of(payload, &[])?]).0,
        (Head::ErrorUnion, &[payload, errors]) => {
            Layout::tagged(&[of(payload, &[])?, of(errors, &[])?]).0
        }
        (Head::Array, &[length, element]) => {
            let length = length.as_integer(db).ok_or(Term::ERROR)?;
            let element = of(element, &[])?;
            Layout { size: element.size.saturating_mul(length.bits() as u64), ..element }
        }
        (Head::Tuple, parts) => {
            Layout::sequence(parts.iter().map(|&part| of(part, &[])).collect::<Result<_, _>>()?)
        }
        (Head::EnumUnion, _) => Layout::tagged(&vec![Layout::EMPTY; case_count(db, ty)]).0,
        (Head::Data(item), arguments) if !containment(db, item).holds_itself => {
            let parts = fields(db, item).list.iter().map(|field| of(field.ty, arguments));
            let parts = parts.collect::<Result<Vec<_>, _>>()?;
            if item.kind(db) == ItemKind::Enum {
                Layout::tagged(&parts).0
            } else {
                Layout::sequence(parts)
            }
        }
        _ => return Err(Term::ERROR),
    };
    let largest = MAX_SIZE.min((1 << (Settings::get(db).pointer_bits(db) - 1)) - 1);
    if whole.size > largest { Err(Term::fault(Fault::TooLarge)) } else { Ok(whole) }
}

fn cyclic_layout<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Compound<'db>,
) -> Result<Layout, Term<'db>> {
    on_cycle(db, Err(Term::ERROR))
}

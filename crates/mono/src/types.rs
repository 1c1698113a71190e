//! Types as the IR has them, with their offsets.

use catalyst_hir::{FloatTy, IntTy, Item, ItemKind, LedgerTy, Settings, ensure_stack};
use catalyst_ir::{
    Field, FloatType, IntType, LedgerType, Signature, Target, Type, TypeKind, Variant,
};
use catalyst_ty::{
    Db, Head, Term, Ty,
    fields::fields,
    layout::{Layout, has_null_niche, layout, tag_type},
    term::{Compound, TermPrinter, int_bits},
};

use crate::{
    mono_item::{MonoItem, Substitution},
    naming::symbol,
};

/// The fields of a slice.
pub(crate) const SLICE_DATA: u32 = 0;
pub(crate) const SLICE_LENGTH: u32 = 1;

pub(crate) fn target(db: &dyn Db) -> Target {
    if Settings::get(db).pointer_bits(db) == 32 { Target::Bits32 } else { Target::Bits64 }
}

pub(crate) fn int_type(db: &dyn Db, int: IntTy) -> IntType {
    IntType { bits: int_bits(db, int) as u8, signed: int.is_signed() }
}

/// The types that need no lookup, made once.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Scalars {
    ints: Vec<Type>,
    f32: Type,
    f64: Type,
    slice: Type,
    pub(crate) pointer: Type,
    pub(crate) word: IntType,
}

#[salsa::tracked]
pub(crate) fn scalars(db: &dyn Db) -> Scalars {
    let pointer = Type::pointer(target(db));
    let word = target(db).word();
    Scalars {
        ints: IntTy::ALL.iter().map(|&int| Type::int(int_type(db, int))).collect(),
        f32: Type::float(FloatType::F32),
        f64: Type::float(FloatType::F64),
        slice: record(
            "slice".into(),
            [("data".into(), pointer.clone()), ("len".into(), Type::int(word))],
        ),
        pointer,
        word,
    }
}

impl Scalars {
    /// The IR's type for one without parameters or opaque types, whose layout has been found to be
    /// in order.
    pub(crate) fn lower<'db>(&self, db: &'db dyn Db, ty: Ty<'db>) -> Type {
        match ty.view(db) {
            (Head::Int(int), _) => self.ints[int as usize].clone(),
            (Head::Float(FloatTy::F32), _) => self.f32.clone(),
            (Head::Float(FloatTy::F64), _) => self.f64.clone(),
            (Head::Bool, _) => Type::bool(),
            // A type as a value is its fingerprint.
            (Head::TypeType, _) => self.ints[IntTy::U64 as usize].clone(),
            (Head::Ledger(ledger), _) => Type::ledger(match ledger {
                LedgerTy::Address => LedgerType::Address,
                LedgerTy::Field => LedgerType::Field,
                LedgerTy::Identifier => LedgerType::Identifier,
                LedgerTy::Final => LedgerType::Future,
                LedgerTy::DynRecord => LedgerType::DynRecord,
            }),
            (Head::ErrorSet | Head::InferredErrors(_), _) => Type::error(),
            (Head::Slice { .. }, _) => self.slice.clone(),
            (Head::FunctionPointer, _) => self.pointer.clone(),
            (Head::Pointer { .. }, &[pointee]) if pointee.as_dyn(db).is_none() => {
                self.pointer.clone()
            }
            (Head::Optional, &[payload]) if has_null_niche(db, payload) => self.lower(db, payload),
            _ => ty
                .compound()
                .map_or_else(Type::void, |ty| ensure_stack(|| composite_type(db, ty)).clone()),
        }
    }

    /// The signature of a function under these arguments.
    pub(crate) fn signature<'db>(
        &self,
        substitution: Substitution<'db>,
        function: Item<'db>,
    ) -> Signature {
        let mut parameters: Vec<Type> =
            substitution.signature(function).map(|ty| self.lower(substitution.db, ty)).collect();
        let result = parameters.pop().unwrap_or_else(Type::void);
        Signature { parameters, result }
    }
}

/// All but structs and enums are named after their parts in the IR, so that types which differ only
/// in constness or in their errors are one type there.
#[salsa::tracked]
fn composite_type<'db>(db: &'db dyn Db, ty: Compound<'db>) -> Type {
    let scalars = scalars(db);
    let ty = ty.term();
    let lower = |ty| scalars.lower(db, ty);
    let whole = layout(db, ty).unwrap_or(Layout::EMPTY);
    match ty.view(db) {
        (Head::Pointer { .. }, &[pointee]) => {
            let constraint = pointee.as_dyn(db).unwrap_or(Term::ERROR);
            let shapes = constraint
                .components(db)
                .iter()
                .map(|&it| symbol(db, MonoItem::shape(db, it)).clone())
                .collect();
            Type::new(
                format!("*{}", TermPrinter::for_symbol_of(db, pointee).spell(pointee)),
                whole.size,
                whole.align,
                TypeKind::Dyn(shapes),
            )
        }
        (Head::Optional, &[payload]) => {
            let payload = lower(payload);
            union(
                db,
                format!("?{}", operand_name(&payload)),
                [("null".into(), Type::void()), ("some".into(), payload)],
            )
        }
        (Head::ErrorUnion, &[payload, _]) => {
            let payload = lower(payload);
            union(
                db,
                format!("{}!error", operand_name(&payload)),
                [("ok".into(), payload), ("error".into(), Type::error())],
            )
        }
        (Head::Array, &[length, element]) => {
            let length = length.as_integer(db).map_or(0, |length| length.bits() as u64);
            let element = lower(element);
            Type::new(
                format!("[{length}]{}", operand_name(&element)),
                whole.size,
                whole.align,
                TypeKind::Array { element, length },
            )
        }
        (Head::Tuple, parts) => {
            let parts: Vec<Type> = parts.iter().map(|&part| lower(part)).collect();
            let name = format!(
                "({})",
                parts.iter().map(|part| part.name().as_str()).collect::<Vec<_>>().join(", ")
            );
            record(
                name,
                parts.into_iter().enumerate().map(|(index, part)| (index.to_string(), part)),
            )
        }
        (Head::EnumUnion, members) => {
            let members: Vec<Type> = members.iter().map(|&member| lower(member)).collect();
            let name =
                members.iter().map(|member| member.name().as_str()).collect::<Vec<_>>().join(" | ");
            union(db, format!("({name})"), members.iter().flat_map(qualified_cases))
        }
        (Head::Data(item), arguments) => {
            let name = TermPrinter::for_symbol_of(db, ty).spell(ty);
            let parts = fields(db, item)
                .list
                .iter()
                .map(|it| (it.name.to_string(), lower(it.ty.instantiate(db, arguments))));
            if item.kind(db) == ItemKind::Enum {
                union(db, name, parts)
            } else {
                record(name, parts)
            }
        }
        _ => Type::void(),
    }
}

/// The cases of an enum, as a union that has it as a member names them.
fn qualified_cases(member: &Type) -> impl Iterator<Item = (String, Type)> {
    let cases =
        if let TypeKind::Union { variants, .. } = member.kind() { &variants[..] } else { &[] };
    cases.iter().map(|case| (format!("{}.{}", member.name(), case.name), Type::void()))
}

fn operand_name(ty: &Type) -> String {
    let name = ty.name().as_str();
    if name.ends_with("!error") { format!("({name})") } else { name.into() }
}

fn layout_of(ty: &Type) -> Layout {
    Layout { size: ty.size(), align: ty.align() }
}

fn record(name: String, parts: impl IntoIterator<Item = (String, Type)>) -> Type {
    let mut whole = Layout::EMPTY;
    let fields = parts
        .into_iter()
        .map(|(name, ty)| Field { offset: whole.push(layout_of(&ty)), name, ty })
        .collect();
    let whole = whole.padded();
    Type::new(name, whole.size, whole.align, TypeKind::Struct(fields))
}

fn union(db: &dyn Db, name: String, parts: impl IntoIterator<Item = (String, Type)>) -> Type {
    let parts: Vec<_> = parts.into_iter().collect();
    let (whole, offset) =
        Layout::tagged(&parts.iter().map(|(_, payload)| layout_of(payload)).collect::<Vec<_>>());
    let tag = int_type(db, tag_type(parts.len()));
    let variants =
        parts.into_iter().map(|(name, payload)| Variant { name, payload, offset }).collect();
    Type::new(name, whole.size, whole.align, TypeKind::Union { tag, variants })
}

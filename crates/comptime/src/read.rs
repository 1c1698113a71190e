//! From the interpreter's bytes to terms.

use catalyst_hir::{FloatTy, IntTy, ItemKind, ensure_stack};
use catalyst_interp::evaluation::{State, Value};
use catalyst_ir::{Type, TypeKind};
use catalyst_mono::{JobModule, MAX_CONSTANT_PARTS, inspect::lower_type};
use catalyst_ty::{
    Db, Head, Term, Terms, Ty,
    constant::static_value,
    evaluation::{Cause, Escape},
    fields::{fields, part_type},
    layout::{NONE, SOME, case_count, has_null_niche},
    opaque::reveal,
    term::{Fault, Integer, Step, Text},
};
use rustc_hash::FxHashMap;

use crate::names::Names;

type Read<'db> = Result<Term<'db>, Cause<'db>>;

pub(crate) struct Reader<'a, 's, 'm, 'db> {
    db: &'db dyn Db,
    program: &'a JobModule<'db>,
    names: &'a mut Names<'db>,
    state: &'a State<'s, 'm>,
    /// The value at each address that has been followed. One that is still being read has none.
    pointees: FxHashMap<(u64, Ty<'db>), Option<Term<'db>>>,
    /// How many fields and elements have been read.
    pub(crate) parts: u64,
}

impl<'a, 's, 'm, 'db> Reader<'a, 's, 'm, 'db> {
    pub(crate) fn new(
        db: &'db dyn Db,
        program: &'a JobModule<'db>,
        names: &'a mut Names<'db>,
        state: &'a State<'s, 'm>,
    ) -> Self {
        Reader { db, program, names, state, pointees: FxHashMap::default(), parts: 0 }
    }

    pub(crate) fn value(&mut self, bytes: &Value, ty: Ty<'db>) -> Read<'db> {
        self.part(bytes, 0, ty, &self.lowered(ty)?)
    }

    fn lowered(&self, ty: Ty<'db>) -> Result<Type, Cause<'db>> {
        lower_type(self.db, ty).map_err(|_| Cause::Escapes(ty, Escape::Untyped))
    }

    fn part(&mut self, bytes: &Value, offset: u64, ty: Ty<'db>, lowered: &Type) -> Read<'db> {
        let db = self.db;
        self.parts += 1;
        if self.parts > MAX_CONSTANT_PARTS {
            return Err(Cause::Problem(Box::new(Fault::TooManyParts.into())));
        }
        let scalar_size = match *lowered.kind() {
            _ if matches!(ty.head(db), Head::Slice { .. }) || has_bare_payload(db, ty) => {
                self.word_size()
            }
            TypeKind::Struct(_) | TypeKind::Array { .. } => {
                return ensure_stack(|| self.aggregate(bytes, offset, ty, lowered));
            }
            TypeKind::Void => return Ok(Term::leaf(db, Head::Aggregate)),
            TypeKind::Union { tag, .. } => u64::from(tag.bits / 8),
            TypeKind::Dyn(_) => self.word_size(),
            _ => lowered.size(),
        };
        let Some(bits) = bytes.read(offset, scalar_size) else {
            return Ok(Term::leaf(db, Head::Undefined));
        };
        let invalid = Cause::Escapes(ty, Escape::Invalid);
        match ty.view(db) {
            (Head::Bool, _) => Ok(Term::boolean(bits != 0)),
            (Head::Int(int), _) => Ok(Integer::wrapping(db, int, bits).term(db)),
            (Head::Float(FloatTy::F32), _) => Ok(Term::leaf(
                db,
                Head::Real(FloatTy::F32, f64::from(f32::from_bits(bits as u32)).to_bits()),
            )),
            (Head::Float(FloatTy::F64), _) => {
                Ok(Term::leaf(db, Head::Real(FloatTy::F64, bits as u64)))
            }
            (Head::ErrorSet, _) => self.names.error(bits).ok_or(invalid),
            (Head::TypeType, _) => self.names.type_value(bits).ok_or(invalid),
            (Head::FunctionPointer, _) => self.symbol_at(bits as u64).ok_or(invalid),
            (Head::Pointer { .. } | Head::Slice { .. }, _) => {
                ensure_stack(|| self.reference(bytes, offset, bits as u64, ty))
            }
            (Head::Optional, _) if bits == NONE.into() => Ok(Term::leaf(db, Head::Null)),
            (Head::Optional, &[payload]) if has_null_niche(db, payload) => Ok(Term::new(
                db,
                Head::Variant(SOME),
                &[ty, self.part(bytes, offset, payload, lowered)?],
            )),
            (Head::EnumUnion, members) => union_case(db, ty, members, bits as usize).ok_or(invalid),
            _ if let TypeKind::Union { variants, .. } = lowered.kind() => {
                let index = bits as u32;
                let variant = variants.get(index as usize).ok_or(invalid)?;
                if ty
                    .as_data(db)
                    .is_some_and(|(item, _)| !fields(db, item).list[index as usize].has_type)
                {
                    return Ok(Term::new(db, Head::Variant(index), &[ty]));
                }
                let payload_type = part_type(db, ty, index);
                let payload = ensure_stack(|| {
                    self.part(bytes, offset + variant.offset, payload_type, &variant.payload)
                })?;
                Ok(Term::new(db, Head::Variant(index), &[ty, payload]))
            }
            _ => Err(invalid),
        }
    }

    fn aggregate(&mut self, bytes: &Value, offset: u64, ty: Ty<'db>, lowered: &Type) -> Read<'db> {
        let db = self.db;
        let mut parts = Vec::new();
        match *lowered.kind() {
            TypeKind::Struct(ref fields) => {
                for (index, field) in (0..).zip(fields) {
                    parts.push(self.part(
                        bytes,
                        offset + field.offset,
                        part_type(db, ty, index),
                        &field.ty,
                    )?);
                }
            }
            TypeKind::Array { ref element, length } => {
                let element_type = part_type(db, ty, 0);
                // Elements without bytes are all alike, and there may be any number of them.
                let distinct = if element.size() == 0 { length.min(2) } else { length };
                for index in 0..distinct {
                    parts.push(self.part(
                        bytes,
                        offset + index * element.size(),
                        element_type,
                        element,
                    )?);
                }
                if element.size() == 0 && length > 1 {
                    return Ok(Term::new(db, Head::Repeat, &parts[..1]));
                }
            }
            _ => {}
        }
        Ok(Term::new(db, Head::Aggregate, &parts))
    }

    /// A pointer or a slice whose first word is `address`.
    fn reference(&mut self, bytes: &Value, offset: u64, address: u64, ty: Ty<'db>) -> Read<'db> {
        let db = self.db;
        let word_size = self.word_size();
        let word = |index: u64| {
            bytes
                .read(offset + index * word_size, word_size)
                .ok_or(Cause::Escapes(ty, Escape::Invalid))
        };
        match ty.view(db) {
            (Head::Slice { is_mutable }, &[element]) => {
                let length = word(1)? as u64;
                if element == Term::U8
                    && !is_mutable
                    && let Some(text) = self.text(address, length)
                {
                    return Ok(Term::leaf(db, Head::Bytes(Text::new(db, text))));
                }
                let array = Term::new(db, Head::Array, &[Term::count(db, length), element]);
                self.widened(
                    address,
                    Term::pointer(db, is_mutable, array),
                    Term::leaf(db, Head::Coercion(Step::ArrayToSlice)),
                )
            }
            (Head::Pointer { is_mutable }, &[pointee])
                if let Some(constraint) = pointee.as_dyn(db) =>
            {
                let mut implementer = None;
                let mut witnesses = Terms::new();
                for index in 1..=constraint.components(db).len() as u64 {
                    let vtable = self
                        .symbol_at(word(index)? as u64)
                        .filter(|it| it.head(db) == Head::Metadata);
                    let witnessed =
                        vtable.ok_or(Cause::Escapes(ty, Escape::Invalid))?.arguments(db)[0];
                    implementer = Some(witnessed.plain(db));
                    witnesses.extend_from_slice(witnessed.witnesses(db));
                }
                let implementer = implementer.unwrap_or(Term::ERROR);
                let erasure = Term::new(
                    db,
                    Head::Coercion(Step::ToDyn),
                    &[implementer.carrying(db, &witnesses)],
                );
                self.widened(address, Term::pointer(db, is_mutable, implementer), erasure)
            }
            _ => self.pointer(address, ty),
        }
    }

    fn widened(&mut self, address: u64, thin: Ty<'db>, coercion: Term<'db>) -> Read<'db> {
        Ok(Term::new(self.db, Head::Coerced, &[self.pointer(address, thin)?, thin, coercion]))
    }

    fn text(&mut self, address: u64, length: u64) -> Option<Vec<u8>> {
        if self.global_at(address).is_some_and(|(global, _)| is_variable(self.db, global)) {
            return None;
        }
        let bytes = self.state.load(address, length).ok()?;
        (0..length).map(|index| Some(bytes.read(index, 1)? as u8)).collect()
    }

    /// A pointer into a global stays one. Whatever else it points to is copied, so it must be
    /// readonly.
    fn pointer(&mut self, address: u64, ty: Ty<'db>) -> Read<'db> {
        let db = self.db;
        let (is_mutable, pointee) = ty.as_pointer(db).unwrap_or((false, Term::ERROR));
        if let Some((global, offset)) = self.global_at(address)
            && let Head::Address(item) = global.head(db)
            && let Some(path) = self.path_to(reveal(db, static_value(db, item).1), offset, pointee)
        {
            return Ok(Term::new(db, Head::Address(item), &path));
        }
        let lowered = self.lowered(pointee).map_err(|_| Cause::Escapes(ty, Escape::Untyped))?;
        if is_mutable && lowered.size() > 0 {
            return Err(Cause::Escapes(ty, Escape::Mutable));
        }
        let value = match self.pointees.insert((address, pointee), None) {
            Some(known) => known.ok_or(Cause::Escapes(ty, Escape::Circular))?,
            None => self.part(
                &self.state.load(address, lowered.size()).map_err(Cause::Trap)?,
                0,
                pointee,
                &lowered,
            )?,
        };
        self.pointees.insert((address, pointee), Some(value));
        Ok(Term::new(db, Head::Anonymous, &[value, pointee]))
    }

    /// The indices of the fields and elements that lead to the part of type `wanted` at an offset.
    fn path_to(&self, mut ty: Ty<'db>, mut offset: u64, wanted: Ty<'db>) -> Option<Terms<'db>> {
        let db = self.db;
        let mut path = Terms::new();
        while offset > 0 || (ty != wanted && wanted != Term::OPAQUE_POINTEE) {
            let (index, start) = match *self.lowered(ty).ok()?.kind() {
                TypeKind::Struct(ref fields) if ty.as_data(db).is_some() => {
                    let index = fields
                        .iter()
                        .position(|it| (it.offset..it.offset + it.ty.size()).contains(&offset))?;
                    (index as u64, fields[index].offset)
                }
                TypeKind::Array { ref element, length } => {
                    let index =
                        offset.checked_div(element.size()).filter(|&index| index < length)?;
                    (index, index * element.size())
                }
                _ => return None,
            };
            path.push(Integer::wrapping(db, IntTy::Usize, index.into()).term(db));
            ty = part_type(db, ty, index as u32);
            offset -= start;
        }
        Some(path)
    }

    /// The nearest symbol at or below an address, and how far past it that is.
    fn global_at(&mut self, address: u64) -> Option<(Term<'db>, u64)> {
        let symbols = self.names.symbols(self.program, self.state);
        let &(start, symbol) =
            symbols[..symbols.partition_point(|&(start, _)| start <= address)].last()?;
        let Head::Address(item) = symbol.head(self.db) else {
            return Some((symbol, address - start));
        };
        let size = self.lowered(reveal(self.db, static_value(self.db, item).1)).ok()?.size();
        (address - start < size.max(1)).then_some((symbol, address - start))
    }

    fn symbol_at(&mut self, address: u64) -> Option<Term<'db>> {
        self.global_at(address).filter(|&(_, offset)| offset == 0).map(|(symbol, _)| symbol)
    }

    fn word_size(&self) -> u64 {
        self.program.module.target.word_size()
    }
}

fn is_variable<'db>(db: &'db dyn Db, symbol: Term<'db>) -> bool {
    matches!(symbol.head(db), Head::Address(item) if item.kind(db) == ItemKind::Global)
}

/// Whether it is an optional that is laid out as its payload.
pub(crate) fn has_bare_payload<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    ty.as_optional(db).is_some_and(|payload| has_null_niche(db, payload))
}

fn union_case<'db>(
    db: &'db dyn Db,
    union: Ty<'db>,
    members: &[Ty<'db>],
    mut tag: usize,
) -> Option<Term<'db>> {
    for &member in members {
        match tag.checked_sub(case_count(db, member)) {
            Some(later) => tag = later,
            None => {
                return Some(Term::new(
                    db,
                    Head::UnionCase,
                    &[Term::new(db, Head::Variant(tag as u32), &[member]), union],
                ));
            }
        }
    }
    None
}

//! From terms to the interpreter's bytes.

use catalyst_hir::{FloatTy, ensure_stack};
use catalyst_interp::evaluation::{State, Value};
use catalyst_ir::{Type, TypeKind};
use catalyst_mono::{JobModule, case_tag, inspect::lower_type};
use catalyst_ty::{Db, Head, Term, Ty, fields::part_type, term::Step};

use crate::{names::Names, read::has_bare_payload};

pub(crate) struct Writer<'a, 's, 'm, 'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) program: &'a JobModule<'db>,
    pub(crate) names: &'a mut Names<'db>,
    pub(crate) state: &'a mut State<'s, 'm>,
}

impl<'db> Writer<'_, '_, '_, 'db> {
    /// It fails for a pointer to a function, a global or a vtable that the running module lacks.
    pub(crate) fn value(&mut self, value: Term<'db>, ty: Ty<'db>) -> Option<Value> {
        let lowered = lower_type(self.db, ty).ok()?;
        let mut bytes = Value::undefined(lowered.size());
        self.part(&mut bytes, 0, value, ty, &lowered)?;
        Some(bytes)
    }

    fn part(
        &mut self,
        bytes: &mut Value,
        offset: u64,
        value: Term<'db>,
        ty: Ty<'db>,
        lowered: &Type,
    ) -> Option<()> {
        let db = self.db;
        let word = self.program.module.target.word_size();
        self.state.charge(1);
        let bits = match (value.view(db), lowered.kind()) {
            _ if lowered.size() == 0 => return Some(()),
            ((Head::Undefined, _), _) => return Some(()),
            ((Head::Boolean(value), _), _) => value.into(),
            ((Head::Integer(value), _), _) => value.bits(),
            ((Head::Real(FloatTy::F32, bits), _), _) => {
                (f64::from_bits(bits) as f32).to_bits().into()
            }
            ((Head::Real(FloatTy::F64, bits), _), _) => bits.into(),
            ((Head::ErrorName(_), _), _) => self.names.error_bits(value),
            ((Head::TypeValue, _), _) => self.names.type_bits(db, value),
            ((Head::Function(_) | Head::Address(_) | Head::Anonymous, _), _) => {
                self.address(value)?.into()
            }
            ((Head::Null, _), _) if has_bare_payload(db, ty) => {
                (0..lowered.size() / word)
                    .for_each(|index| bytes.write(offset + index * word, word, 0));
                return Some(());
            }
            ((Head::Variant(_), &[_, payload]), _) if has_bare_payload(db, ty) => {
                return self.part(bytes, offset, payload, part_type(db, ty, 0), lowered);
            }
            (
                (head @ (Head::Null | Head::Variant(_) | Head::UnionCase), parts),
                TypeKind::Union { tag, variants },
            ) => {
                let index = if head == Head::Null { 0 } else { case_tag(db, value)? };
                bytes.write(offset, u64::from(tag.bits / 8), index.into());
                let (Head::Variant(_), &[_, payload]) = (head, parts) else { return Some(()) };
                let variant = variants.get(index as usize)?;
                return ensure_stack(|| {
                    self.part(
                        bytes,
                        offset + variant.offset,
                        payload,
                        part_type(db, ty, index),
                        &variant.payload,
                    )
                });
            }
            ((Head::Bytes(_) | Head::Coerced, _), _) => {
                return self.wide_pointer(bytes, offset, value, ty);
            }
            ((Head::Aggregate, parts), TypeKind::Struct(fields)) => {
                return (0..).zip(parts.iter().zip(fields)).try_for_each(
                    |(index, (&part, field))| {
                        ensure_stack(|| {
                            self.part(
                                bytes,
                                offset + field.offset,
                                part,
                                part_type(db, ty, index),
                                &field.ty,
                            )
                        })
                    },
                );
            }
            ((Head::Aggregate | Head::Repeat, parts), TypeKind::Array { element, length }) => {
                return (0..*length).zip(parts.iter().cycle()).try_for_each(|(index, &part)| {
                    ensure_stack(|| {
                        self.part(
                            bytes,
                            offset + index * element.size(),
                            part,
                            part_type(db, ty, 0),
                            element,
                        )
                    })
                });
            }
            _ => return None,
        };
        bytes.write(offset, lowered.size(), bits);
        Some(())
    }

    /// A string, a slice or a fat pointer.
    fn wide_pointer(
        &mut self,
        bytes: &mut Value,
        offset: u64,
        value: Term<'db>,
        ty: Ty<'db>,
    ) -> Option<()> {
        let db = self.db;
        let words: Vec<u64> = match value.view(db) {
            (Head::Bytes(text), _) => {
                let length = text.bytes(db).len() as u64;
                let mut contents = Value::undefined(length);
                (0..)
                    .zip(text.bytes(db))
                    .for_each(|(index, &byte)| contents.write(index, 1, byte.into()));
                vec![self.state.store(&contents, length, 1)?, length]
            }
            (_, &[pointer, thin, coercion])
                if coercion.head(db) == Head::Coercion(Step::ArrayToSlice) =>
            {
                let length = thin.as_pointer(db)?.1.arguments(db).first()?.as_integer(db)?;
                vec![self.address(pointer)?, length.bits() as u64]
            }
            (_, &[pointer, thin, coercion]) => {
                let implementer =
                    coercion.arguments(db).first().copied().unwrap_or(thin.as_pointer(db)?.1);
                let constraint = ty.as_pointer(db)?.1.as_dyn(db)?;
                let vtable = |&contract: &Term<'db>| {
                    Term::new(db, Head::Metadata, &[implementer, contract]).evaluate(db)
                };
                let targets =
                    [pointer].into_iter().chain(constraint.components(db).iter().map(vtable));
                targets.map(|target| self.address(target)).collect::<Option<_>>()?
            }
            _ => return None,
        };
        let word = self.program.module.target.word_size();
        (0..)
            .zip(words)
            .for_each(|(index, bits)| bytes.write(offset + index * word, word, bits.into()));
        Some(())
    }

    fn address(&mut self, target: Term<'db>) -> Option<u64> {
        if let (Head::Anonymous, &[value, ty]) = target.view(self.db) {
            let lowered = lower_type(self.db, ty).ok()?;
            let contents = ensure_stack(|| self.value(value, ty))?;
            return self.state.store(&contents, lowered.size(), lowered.align());
        }
        let symbols = self.names.symbols(self.program, self.state);
        symbols.iter().find(|&&(_, symbol)| symbol == target).map(|&(address, _)| address)
    }
}

//! Where the parts of a value are.

use catalyst_ir::{Type, TypeKind};
use catalyst_mono::inspect::{lower_type, target};
use catalyst_ty::{Head, Term, Ty, fields::fields, layout::has_null_niche};

use super::Inspector;

/// How the values of a sized type lie in memory. All figures are in bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The size, a multiple of the alignment.
    pub size: u64,
    /// The alignment.
    pub align: u64,
    /// What the parts are.
    pub kind: LayoutKind,
    /// The parts, by offset. What none of them covers is padding.
    pub parts: Vec<Part>,
    /// Whether it is an optional without a tag, which is `null` when its first word is zero.
    pub is_nullable: bool,
}

/// What the parts of a [`Layout`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LayoutKind {
    /// None: it is `void`, a `bool`, a number, an error or a thin pointer.
    Scalar,
    /// The fields.
    Struct,
    /// `data` and `len`.
    Slice,
    /// The first element, named `[0]`, even if there are none.
    Array {
        /// How many elements there are.
        length: u64,
    },
    /// `tag`, then the payload of each variant of an enum, an optional or an error union.
    Tagged,
    /// `data`, then a `vtable` for each component of the constraint.
    FatPointer,
}

/// A stretch of a value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// The name of the field or the variant, or the one that [`LayoutKind`] gives.
    pub name: String,
    /// Its type, or for a vtable pointer the applied contract.
    pub ty: String,
    /// Bytes from the start of the value.
    pub offset: u64,
    /// How many bytes it takes.
    pub size: u64,
    /// The value of the tag while this part is live, if it is a payload.
    pub tag: Option<u32>,
}

impl<'db> Inspector<'db> {
    /// Offsets and sizes are the IR's. Names are the source's, as the IR forgets what pointers
    /// point to.
    pub(super) fn layout(&self, ty: Ty<'db>) -> Result<Layout, Term<'db>> {
        let db = self.db;
        let payload = ty.as_optional(db).filter(|&payload| has_null_niche(db, payload));
        let lowered = lower_type(db, ty)?;
        let word = target(db).word_size();
        let ty = payload.unwrap_or(ty);
        let mut types = self.part_types(ty).into_iter().map(|part| self.spell(part));
        let mut part = |name: &str, offset, size, tag| Part {
            name: name.into(),
            ty: types.next().unwrap_or_default(),
            offset,
            size,
            tag,
        };
        let (kind, parts) = match lowered.kind() {
            TypeKind::Struct(fields) => {
                let kind =
                    if ty.as_data(db).is_some() { LayoutKind::Struct } else { LayoutKind::Slice };
                (
                    kind,
                    fields
                        .iter()
                        .map(|field| part(&field.name, field.offset, field.ty.size(), None))
                        .collect(),
                )
            }
            TypeKind::Array { element, length } => {
                (LayoutKind::Array { length: *length }, vec![part("[0]", 0, element.size(), None)])
            }
            TypeKind::Union { tag, variants } => {
                let size = Type::int(*tag).size();
                let tag =
                    Part { name: "tag".into(), ty: tag.to_string(), offset: 0, size, tag: None };
                let payloads = (0..)
                    .zip(variants)
                    .map(|(index, it)| part(&it.name, it.offset, it.payload.size(), Some(index)));
                let mut parts: Vec<Part> = [tag].into_iter().chain(payloads).collect();
                parts[1..]
                    .iter_mut()
                    .zip(self.union_cases(ty))
                    .for_each(|(part, name)| part.name = name);
                (LayoutKind::Tagged, parts)
            }
            TypeKind::Dyn(shapes) => {
                let name = |index| if index == 0 { "data" } else { "vtable" };
                let words = (0..=shapes.len() as u64)
                    .map(|index| part(name(index), index * word, word, None));
                (LayoutKind::FatPointer, words.collect())
            }
            _ => (LayoutKind::Scalar, Vec::new()),
        };
        Ok(Layout {
            size: lowered.size(),
            align: lowered.align(),
            kind,
            parts,
            is_nullable: payload.is_some(),
        })
    }

    /// The cases of an enum union, each after its enum as the source spells that.
    fn union_cases(&self, ty: Ty<'db>) -> Vec<String> {
        let db = self.db;
        let (Head::EnumUnion, members) = ty.view(db) else { return Vec::new() };
        let cases = |&member: &Ty<'db>| {
            let declared =
                member.as_data(db).into_iter().flat_map(move |(item, _)| &fields(db, item).list);
            declared.map(move |case| format!("{}.{}", self.spell(member), case.name))
        };
        members.iter().flat_map(cases).collect()
    }

    /// The type of each part but a tag, in the IR's order.
    fn part_types(&self, ty: Ty<'db>) -> Vec<Term<'db>> {
        let db = self.db;
        match ty.view(db) {
            (Head::Data(item), arguments) => fields(db, item)
                .list
                .iter()
                .map(|field| field.ty.instantiate(db, arguments))
                .collect(),
            (Head::Slice { is_mutable }, &[element]) => {
                vec![Term::pointer(db, is_mutable, element), Term::USIZE]
            }
            (Head::Pointer { is_mutable }, &[pointee])
                if let Some(constraint) = pointee.as_dyn(db) =>
            {
                [&[Term::pointer(db, is_mutable, Term::OPAQUE_POINTEE)], constraint.components(db)]
                    .concat()
            }
            (Head::Array, &[_, element]) => vec![element],
            (Head::Optional, &[payload]) => vec![Term::VOID, payload],
            (Head::ErrorUnion, parts) => parts.into(),
            (Head::EnumUnion, members) => {
                members.iter().flat_map(|&member| self.part_types(member)).collect()
            }
            _ => Vec::new(),
        }
    }
}

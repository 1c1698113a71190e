//! The fields of structs and the variants of enums.

use catalyst_hir::{Declaration, ExprId, Item, Name, ensure_stack};

use crate::{
    Db, Head, Term, Ty,
    definition_cycle::on_cycle,
    infer::Checker,
    layout::FAILED,
    name_index::NameIndex,
    problem::{Checked, Findings},
};

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Fields<'db> {
    pub list: Box<[Field<'db>]>,
    by_name: NameIndex,
    pub findings: Findings<'db>,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Field<'db> {
    pub name: Name,
    pub word: ExprId,
    /// In terms of the owner's parameters. A variant without a payload has `void`.
    pub ty: Ty<'db>,
    /// False for a variant without a payload.
    pub has_type: bool,
    pub has_default: bool,
    pub is_private: bool,
}

impl<'db> Fields<'db> {
    pub fn find(&self, name: &str) -> Option<(u32, &Field<'db>)> {
        let index = self.by_name.find(name, |index| &self.list[index].name).next()?;
        Some((index as u32, &self.list[index]))
    }
}

fn declared<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db [catalyst_hir::Field] {
    match &item.header(db).declaration {
        Declaration::Data { fields } => fields,
        _ => &[],
    }
}

fn list_fields<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    mut lower: impl FnMut(ExprId) -> Ty<'db>,
) -> Fields<'db> {
    let list: Box<[Field<'db>]> = (declared(db, item).iter())
        .map(|field| Field {
            name: item.header(db).code.word(field.word).clone(),
            word: field.word,
            ty: field.ty.map_or(Term::VOID, &mut lower),
            has_type: field.ty.is_some(),
            has_default: field.default.is_some(),
            is_private: field.is_private,
        })
        .collect();
    let by_name = NameIndex::new(list.len(), |index| &list[index].name);
    Fields { list, by_name, findings: Findings::default() }
}

#[salsa::tracked(cycle_result = cyclic_fields)]
pub fn fields<'db>(db: &'db dyn Db, item: Item<'db>) -> Fields<'db> {
    let mut checker = Checker::for_header(db, item);
    let fields = list_fields(db, item, |ty| checker.sized_type(ty));
    Fields { findings: checker.into_findings(), ..fields }
}

fn cyclic_fields<'db>(db: &'db dyn Db, _: salsa::Id, item: Item<'db>) -> Fields<'db> {
    on_cycle(db, Fields { findings: Findings::cyclic(), ..list_fields(db, item, |_| Term::ERROR) })
}

/// The type of the field, element or variant with this index.
pub fn part_type<'db>(db: &'db dyn Db, ty: Ty<'db>, index: u32) -> Ty<'db> {
    match ty.view(db) {
        (Head::Data(item), arguments) => {
            fields(db, item).list[index as usize].ty.instantiate(db, arguments)
        }
        (Head::ErrorUnion, &[payload, _]) if index != FAILED => payload,
        (Head::Tuple, parts) => parts[index as usize],
        (_, parts) => parts.last().copied().unwrap_or(Term::ERROR),
    }
}

/// The default value of a field, in terms of its owner's parameters.
pub fn field_default<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    index: u32,
) -> &'db Checked<'db, Term<'db>> {
    ensure_stack(|| evaluate_default(db, item, index))
}

#[salsa::tracked(cycle_result = cyclic_default)]
fn evaluate_default<'db>(db: &'db dyn Db, item: Item<'db>, index: u32) -> Checked<'db, Term<'db>> {
    let mut checker = Checker::for_header(db, item);
    let default = declared(db, item).get(index as usize).and_then(|field| field.default);
    let value = default.map_or(Term::ERROR, |it| {
        checker.comptime_value(it, fields(db, item).list[index as usize].ty)
    });
    Checked { value, findings: checker.into_findings() }
}

fn cyclic_default<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Item<'db>,
    _: u32,
) -> Checked<'db, Term<'db>> {
    on_cycle(db, Checked { value: Term::ERROR, findings: Findings::cyclic() })
}

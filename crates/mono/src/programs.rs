//! Programs as the IR describes them.

use catalyst_hir::{Declaration, File, Item, ItemKind, item_tree, members};
use catalyst_ir::{CallInterface, EntryPoint, Mapping, Program, Record, Type, Visibility};
use catalyst_ty::{
    Db, Head, Surface, Term, Ty,
    programs::{State, is_entry_point, outputs, state},
};

use crate::{MonoItem, naming::symbol, types::scalars};

/// The programs that a file declares.
#[salsa::tracked(returns(deref))]
pub fn file_programs(db: &dyn Db, file: File) -> Vec<Item<'_>> {
    item_tree(db, file)
        .top_level
        .iter()
        .copied()
        .filter(|item| item.kind(db) == ItemKind::Program)
        .collect()
}

/// Each entry point of a program, with its instance.
#[salsa::tracked(returns(deref))]
pub fn entry_points<'db>(db: &'db dyn Db, program: Item<'db>) -> Vec<(Item<'db>, MonoItem<'db>)> {
    let functions =
        members(db, program).iter().copied().filter(|&member| is_entry_point(db, member));
    functions
        .map(|it| (it, MonoItem::instance(db, Term::leaf(db, Head::Function(it)), Surface::Static)))
        .collect()
}

/// The name of the mapping that holds a mapping's entries, a storage variable's value or a vector's
/// elements.
///
/// The spelling is Leo's, so that its programs and ours can read each other's state.
pub fn mapping_name<'db>(db: &'db dyn Db, item: Item<'db>) -> String {
    let suffix = if matches!(state(db, item).value, State::Mapping { .. }) { "" } else { "__" };
    format!("{}{suffix}", item.name(db))
}

/// The name of the mapping that holds a vector's length.
pub(crate) fn length_mapping_name<'db>(db: &'db dyn Db, vector: Item<'db>) -> String {
    format!("{}__len__", vector.name(db))
}

pub(crate) const INDEX: Ty<'static> = Term::int(catalyst_hir::IntTy::U32);

fn visibility(is_public: bool) -> Visibility {
    if is_public { Visibility::Public } else { Visibility::Private }
}

pub(crate) fn call_interface<'db>(db: &'db dyn Db, function: Item<'db>) -> CallInterface {
    CallInterface {
        parameters: function
            .header(db)
            .parameters
            .iter()
            .map(|parameter| visibility(parameter.is_public))
            .collect(),
        results: outputs(db, function).iter().map(|output| visibility(output.is_public)).collect(),
    }
}

pub(crate) fn lower_program<'db>(db: &'db dyn Db, program: Item<'db>) -> Program {
    let lower = |ty: Ty<'db>| -> Type { scalars(db).lower(db, ty) };
    let mapping = |name, key, value| Mapping { name, key: lower(key), value: lower(value) };
    let mut records = Vec::new();
    let mut mappings = Vec::new();
    for &member in members(db, program) {
        match &member.header(db).declaration {
            Declaration::Data { fields } => records.push(Record {
                name: member.name(db).to_string(),
                ty: lower(Term::leaf(db, Head::Data(member))),
                visibilities: fields.iter().map(|field| visibility(field.is_public)).collect(),
            }),
            Declaration::State { .. } => match state(db, member).value {
                State::Mapping { key, value } => {
                    mappings.push(mapping(mapping_name(db, member), key, value))
                }
                State::Variable(value) => {
                    mappings.push(mapping(mapping_name(db, member), Term::BOOL, value))
                }
                State::Vector(element) => {
                    mappings.push(mapping(mapping_name(db, member), INDEX, element));
                    mappings.push(mapping(length_mapping_name(db, member), Term::BOOL, INDEX));
                }
            },
            _ => {}
        }
    }
    let entry_point = |&(function, instance): &(Item<'db>, MonoItem<'db>)| EntryPoint {
        name: function.name(db).to_string(),
        function: symbol(db, instance).clone(),
        interface: call_interface(db, function),
    };
    Program {
        name: program.name(db).to_string(),
        records,
        mappings,
        entry_points: entry_points(db, program).iter().map(entry_point).collect(),
    }
}

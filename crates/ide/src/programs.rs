//! What editors know about programs alone: which members go together, and the words that are built
//! in.

use catalyst_hir::{Expr, ExprId, Item, ItemKind, member, members};
use catalyst_ty::{
    Db, Term,
    constant::Constant,
    fields::fields,
    programs::{State, enclosing, flattened, interfaces, state},
    semantics::Denotation,
};
use rustc_hash::FxHashSet;

use super::{
    builtins::{
        BuiltIn, CONTEXT_MEMBERS, FUTURE_MEMBERS, MAPPING_MEMBERS, RECORD_MEMBERS, SURFACE_MEMBERS,
        VECTOR_MEMBERS,
    },
    describe::Describer,
    piece::Piece,
    target::Target,
};

/// The members of interfaces that have this member's name and that its owner takes on, the nearest
/// last.
fn required_members<'db>(db: &'db dyn Db, own: Item<'db>) -> Vec<Item<'db>> {
    let inherited =
        enclosing(db, own).into_iter().flat_map(|owner| interfaces(db, owner).list.iter().rev());
    inherited
        .filter_map(|&interface| member(db, interface, own.name(db).clone()))
        .filter(|&it| it != own)
        .collect()
}

/// What a member or a record's field stands in for in interfaces, the nearest last.
pub(crate) fn requirements<'db>(db: &'db dyn Db, target: &Target<'db>) -> Vec<Target<'db>> {
    match *target {
        Target::Item(member) => {
            required_members(db, member).into_iter().map(Target::Item).collect()
        }
        Target::Field(record, index) => {
            let name = &fields(db, record).list[index as usize].name;
            required_members(db, record)
                .into_iter()
                .filter_map(|prototype| field_named(db, prototype, name))
                .collect()
        }
        _ => Vec::new(),
    }
}

fn field_named<'db>(db: &'db dyn Db, record: Item<'db>, name: &str) -> Option<Target<'db>> {
    let record = Some(record).filter(|record| record.kind(db) == ItemKind::Struct)?;
    Some(Target::Field(record, fields(db, record).find(name)?.0))
}

/// Whether it is a member of a program or an interface, or a field of one.
pub(crate) fn is_member<'db>(db: &'db dyn Db, target: &Target<'db>) -> bool {
    matches!(*target, Target::Item(item) | Target::Field(item, _) if enclosing(db, item).is_some())
}

/// All that must keep one name with `start`, because one of the `owners` has them as one member or
/// one field.
pub(crate) fn namesakes<'db>(
    db: &'db dyn Db,
    start: &Target<'db>,
    name: &str,
    owners: impl Iterator<Item = Item<'db>>,
) -> FxHashSet<Target<'db>> {
    let mut family = FxHashSet::from_iter([start.clone()]);
    let (Target::Item(item) | Target::Field(item, _)) = *start else { return family };
    let group = |owner| -> Vec<Target<'db>> {
        let declaring = interfaces(db, owner).list.iter().copied().chain([owner]);
        let members = declaring.filter_map(|it| member(db, it, item.name(db).clone()));
        match start {
            Target::Field(..) => {
                members.filter_map(|record| field_named(db, record, name)).collect()
            }
            _ => members.map(Target::Item).collect(),
        }
    };
    let owners =
        owners.filter(|owner| matches!(owner.kind(db), ItemKind::Program | ItemKind::Interface));
    let mut groups: Vec<_> = owners.map(group).filter(|group| group.len() > 1).collect();
    loop {
        let joined: Vec<_> =
            groups.extract_if(.., |group| group.iter().any(|it| family.contains(it))).collect();
        if joined.is_empty() {
            return family;
        }
        family.extend(joined.into_iter().flatten());
    }
}

/// The interface that an item is, names, or is a member of.
pub(crate) fn interface_of<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Item<'db>> {
    let Constant::Program(named) = Constant::of(db, item.parent(db).unwrap_or(item)) else {
        return None;
    };
    (named.kind(db) == ItemKind::Interface).then_some(named)
}

/// The programs among `candidates` that implement an interface, or what they have for its member
/// `item`.
pub(crate) fn implementers<'db>(
    db: &'db dyn Db,
    (interface, item): (Item<'db>, Item<'db>),
    candidates: impl Iterator<Item = Item<'db>>,
) -> Vec<Item<'db>> {
    let programs = candidates.filter(|&it| {
        it.kind(db) == ItemKind::Program && interfaces(db, it).list.contains(&interface)
    });
    match item.parent(db) {
        Some(_) => {
            programs.filter_map(|program| member(db, program, item.name(db).clone())).collect()
        }
        None => programs.collect(),
    }
}

/// The members that a bare name can stand for within a program or an interface.
pub(crate) fn members_in_scope<'db>(db: &'db dyn Db, owner: Item<'db>) -> Vec<Item<'db>> {
    match owner.kind(db) {
        ItemKind::Program => members(db, owner).into(),
        ItemKind::Interface => {
            let nearest = flattened(db, owner).iter().filter_map(|group| group.last().copied());
            nearest.filter(|member| member.kind(db) == ItemKind::Struct).collect()
        }
        _ => Vec::new(),
    }
}

/// The built-in words that may follow `base` and a dot, if it has a set of its own.
pub(crate) fn built_in_members(piece: Piece<'_>, base: ExprId) -> Option<&'static [BuiltIn]> {
    let db = piece.db;
    Some(match piece.denotation(base) {
        Denotation::Surface => SURFACE_MEMBERS,
        Denotation::Value(Term::FINAL) => FUTURE_MEMBERS,
        Denotation::Value(Term::DYN_RECORD) => RECORD_MEMBERS,
        Denotation::Item(item) if item.kind(db) == ItemKind::State => match state(db, item).value {
            State::Mapping { .. } => MAPPING_MEMBERS,
            State::Variable(_) | State::Vector(_) => VECTOR_MEMBERS,
        },
        Denotation::Item(_) if matches!(piece.code.exprs[base], Expr::Builtin(_)) => {
            CONTEXT_MEMBERS
        }
        _ => return None,
    })
}

/// How a built-in word is declared. A method of `receiver`, if that is state, shows the types that
/// the state holds.
pub(crate) fn declaration<'db>(
    describer: &Describer<'db>,
    word: &BuiltIn,
    receiver: Denotation<'db>,
) -> String {
    let db = describer.db;
    let held = match receiver {
        Denotation::Item(item) if item.kind(db) == ItemKind::State => match state(db, item).value {
            State::Mapping { key, value } => vec![("Key", key), ("Value", value)],
            State::Variable(element) | State::Vector(element) => vec![("Element", element)],
        },
        _ => Vec::new(),
    };
    let spell = |part: &str| {
        let known = held.iter().filter(|(_, ty)| !ty.is_error());
        let mut filled =
            known.filter_map(|&(name, ty)| Some(describer.term(ty) + part.strip_prefix(name)?));
        filled.next().unwrap_or_else(|| part.into())
    };
    word.declaration.split_inclusive([' ', '?']).map(spell).collect()
}

/// How the function that `callee` names is reached, if that is through a program.
pub(crate) fn call_fact<'db>(
    piece: Piece<'db>,
    callee: ExprId,
    function: Item<'db>,
) -> Option<&'static str> {
    let db = piece.db;
    let owner = function.parent(piece.db)?;
    let is_path = matches!(piece.code.exprs[callee], Expr::Field(..));
    match owner.kind(db) {
        ItemKind::Interface if is_path => {
            Some("Dynamic call, to the program that the target names at run time.")
        }
        ItemKind::Program if is_path && piece.item.parent(db) != Some(owner) => {
            Some("Static call to another program.")
        }
        _ => None,
    }
}

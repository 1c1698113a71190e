//! Which impls a place in the source can see.

use catalyst_hir::{File, Item, imported_files, reachable_files, used_files};
use smallvec::SmallVec;

use super::{index::written_index, written::written_head};
use crate::{Db, Head, Term, Ty, definition_cycle::on_cycle, dialect::rules};

/// The impls that a search looks at. A goal's homes are the files of its type and its contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    /// Those in the goal's homes, whatever their visibility.
    Home,
    /// Those that are visible in a file.
    File(File),
    /// Those of them that the head of an impl can rely on without reading itself.
    Head(File),
    /// Those of the homes and of the file.
    FileAndHome(File),
    /// All in the files that a file loads, directly or not. It tells a hidden impl from a missing
    /// one.
    Reachable(File),
}

impl Scope {
    /// The scope of the code in a file.
    pub fn of(db: &dyn Db, file: File) -> Scope {
        if rules(db, file).scoped_conformances { Scope::File(file) } else { Scope::Home }
    }

    /// The scope of a question about a parameter: that of its [`Head::Scope`], or else the asker's.
    pub(crate) fn of_question<'db>(db: &'db dyn Db, written: &[Term<'db>], asker: Scope) -> Scope {
        match written.first().map(|scope| scope.head(db)) {
            Some(Head::Scope(file)) => Scope::FileAndHome(file),
            _ => asker,
        }
    }

    pub(crate) fn file(self) -> Option<File> {
        match self {
            Scope::Home => None,
            Scope::File(file)
            | Scope::Head(file)
            | Scope::FileAndHome(file)
            | Scope::Reachable(file) => Some(file),
        }
    }

    /// The files that may have an impl for a goal with these homes.
    pub(super) fn files(self, db: &dyn Db, homes: &Homes) -> SmallVec<[File; 8]> {
        let others: &[File] = match self {
            Scope::Home => &[],
            Scope::File(file) | Scope::Head(file) | Scope::FileAndHome(file) => {
                extending_files(db, file)
            }
            Scope::Reachable(file) => reachable_extending_files(db, file),
        };
        homes.iter().chain(others.iter().filter(|file| !homes.contains(file))).copied().collect()
    }

    pub(super) fn sees<'db>(self, db: &'db dyn Db, conformance: Item<'db>, homes: &Homes) -> bool {
        match self {
            Scope::Home | Scope::Reachable(_) => true,
            Scope::File(file) | Scope::Head(file) => is_visible(db, conformance, file),
            Scope::FileAndHome(file) => {
                homes.contains(&conformance.file(db)) || is_visible(db, conformance, file)
            }
        }
    }
}

pub(super) type Homes = SmallVec<[File; 2]>;

/// The file of a contract, and that of the struct or enum which heads a type.
pub(super) fn homes<'db>(db: &'db dyn Db, contract: Item<'db>, ty: Ty<'db>) -> Homes {
    let of_contract = contract.file(db);
    [of_contract].into_iter().chain(type_home(db, ty).filter(|&file| file != of_contract)).collect()
}

pub(super) fn type_home<'db>(db: &'db dyn Db, ty: Ty<'db>) -> Option<File> {
    let declared = match ty.view(db) {
        (Head::ErrorSet, [case, ..]) => *case.arguments(db).first()?,
        _ => ty,
    };
    declared.as_data(db).map(|(item, _)| item.file(db))
}

pub(super) fn is_visible<'db>(db: &'db dyn Db, conformance: Item<'db>, file: File) -> bool {
    let own = conformance.file(db);
    own == file
        || is_visible_everywhere(db, conformance)
        || (conformance.header(db).is_public && used_files(db, file).contains(&own))
}

/// Whether an impl is `pub`, and stands in the file of its type or its contract.
pub(super) fn is_visible_everywhere<'db>(db: &'db dyn Db, conformance: Item<'db>) -> bool {
    let file = conformance.file(db);
    conformance.header(db).is_public
        && (!rules(db, file).scoped_conformances
            || file.is_library(db)
            || stands_at_home(db, conformance))
}

#[salsa::tracked(returns(copy), cycle_result = cyclic_home)]
fn stands_at_home<'db>(db: &'db dyn Db, conformance: Item<'db>) -> bool {
    let file = conformance.file(db);
    let head = written_head(db, conformance)
        .unwrap_or_else(|| super::written::resolved_head(db, conformance));
    head.type_home == Some(file) || head.contract.is_none_or(|contract| contract.file(db) == file)
}

fn cyclic_home<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> bool {
    on_cycle(db, true)
}

/// The file itself, those that it loads or imports which have impls for others' types, and the
/// prelude.
#[salsa::tracked(returns(deref), cycle_result = cyclic_files)]
pub(super) fn extending_files(db: &dyn Db, file: File) -> Vec<File> {
    let direct = imported_files(db, file);
    let named = direct
        .iter()
        .chain(used_files(db, file).iter().filter(|used| !direct.contains(used)))
        .copied();
    with_extending(db, file, named)
}

#[salsa::tracked(returns(deref), cycle_result = cyclic_files)]
pub(super) fn reachable_extending_files(db: &dyn Db, file: File) -> Vec<File> {
    let reachable = reachable_files(db, &[file], |_| {});
    let library = extending_files(db, file).iter().copied().filter(|it| !reachable.contains(it));
    with_extending(db, file, reachable.iter().copied().chain(library))
}

fn with_extending(db: &dyn Db, file: File, others: impl Iterator<Item = File>) -> Vec<File> {
    let prelude = file.prelude(db);
    let others = others.filter(|&other| {
        other != file && other != prelude && written_index(db, other).extends_other_types
    });
    [file]
        .into_iter()
        .chain(others)
        .chain(Some(prelude).filter(|&prelude| prelude != file))
        .collect()
}

fn cyclic_files(db: &dyn Db, _: salsa::Id, file: File) -> Vec<File> {
    on_cycle(db, vec![file])
}

/// Whether a file may see an impl that is not in the homes of a goal which it meets.
#[salsa::tracked(returns(copy), cycle_result = cyclic_adapters)]
pub(crate) fn has_adapters(db: &dyn Db, file: File) -> bool {
    extending_files(db, file).iter().any(|&other| written_index(db, other).has_adapters)
}

fn cyclic_adapters(db: &dyn Db, _: salsa::Id, _: File) -> bool {
    on_cycle(db, true)
}

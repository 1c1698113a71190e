//! Where collection starts.

use catalyst_hir::{Declaration, File, Item, ItemKind, Name, file_item, item_tree, member};
use catalyst_ty::{
    Db, Head, Surface, Term,
    factory::comptime_kind,
    generics::generics,
    problem::{Problem, ProblemKind},
    programs::{enclosing, uses_ledger},
    signature::signature,
};

use crate::{
    MonoItem,
    programs::{entry_points, file_programs},
};

/// The functions that a module is made for.
#[derive(Clone, Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Roots<'db> {
    pub functions: Vec<MonoItem<'db>>,
    /// The one among them that starts a program.
    pub main: Option<MonoItem<'db>>,
    /// The programs of a ledger whose entry points are among them.
    pub programs: Vec<Item<'db>>,
}

impl<'db> Roots<'db> {
    /// Adds the programs of some files. They are deployed together, since any may be called by
    /// name.
    pub fn add_programs(&mut self, db: &'db dyn Db, files: &[File]) {
        for &program in files.iter().flat_map(|&file| file_programs(db, file)) {
            self.programs.push(program);
            self.functions.extend(entry_points(db, program).iter().map(|&(_, instance)| instance));
        }
    }
}

/// `main`, or without one the file's public functions that are not generic. The error is a `main`
/// that cannot start a program.
#[salsa::tracked(returns(clone))]
pub fn file_roots<'db>(db: &'db dyn Db, file: File) -> Result<Roots<'db>, Problem<'db>> {
    let Some(main) =
        file_item(db, file, "main".into()).filter(|item| item.kind(db) == ItemKind::Function)
    else {
        let public = item_tree(db, file)
            .items()
            .filter(|item| item.kind(db) == ItemKind::Function && item.header(db).is_public);
        // Code for a ledger is only ever reached from an entry point.
        let public = public.filter(|&item| enclosing(db, item).is_none() && !uses_ledger(db, item));
        return Ok(Roots {
            functions: public.filter_map(|function| root(db, function)).collect(),
            ..Roots::default()
        });
    };
    let header = main.header(db);
    let signature = signature(db, main);
    let offender = match header.declaration {
        _ if signature.is_poisoned => None,
        _ if !header.parameters.is_empty() => Some(header.parameters[0].word),
        Declaration::Function { is_extern: true, .. } => Some(header.word),
        Declaration::Function { guard: Some(guard), .. } if signature.guard == Term::FALSE => {
            Some(guard)
        }
        Declaration::Function { result, .. } => Some(result).filter(|_| {
            !matches!(signature.result.without_errors(db), Term::VOID | Term::I32 | Term::ERROR)
        }),
        _ => None,
    };
    if let Some(offender) = offender {
        return Err(Problem { site: main.header_site(offender), kind: ProblemKind::MainSignature });
    }
    let main = instance(db, main);
    Ok(Roots { functions: vec![main], main: Some(main), programs: Vec::new() })
}

/// The function `name` or `Type.name` of a file, if it can be a root.
pub fn named_root<'db>(db: &'db dyn Db, file: File, path: &str) -> Option<MonoItem<'db>> {
    let function = match path.split_once('.') {
        Some((owner, name)) => member(db, file_item(db, file, Name::new(owner))?, Name::new(name)),
        None => file_item(db, file, Name::new(path)),
    };
    root(db, function?)
}

fn root<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<MonoItem<'db>> {
    let runs = function.body(db).is_some() && comptime_kind(db, function).is_none();
    let is_concrete = runs && generics(db, function).parameters.is_empty();
    (is_concrete && signature(db, function).guard == Term::TRUE).then(|| instance(db, function))
}

fn instance<'db>(db: &'db dyn Db, function: Item<'db>) -> MonoItem<'db> {
    MonoItem::instance(db, Term::leaf(db, Head::Function(function)), Surface::Static)
}

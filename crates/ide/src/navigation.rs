//! Definitions, implementations and references.

use catalyst_diagnostics::{Location, locate};
use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Db, Expr, File, Item, ItemKind, Name, item_tree, member, reachable_files};
use catalyst_syntax::TextRange;
use catalyst_ty::{
    Head, Term,
    conformance::{conformance_head, conformances_in},
    constant::Constant,
    fields::fields,
    signature::self_type,
};
use rustc_hash::FxHashSet;

use super::{
    dispatch::{call_of, implementation},
    occurrence::{Occurrence, occurrence_at, occurrences_named},
    programs::{implementers, interface_of, is_member, namesakes, requirements},
    target::Target,
    workspace::Workspace,
};

/// A place where something is named.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference {
    /// The name.
    pub location: Location,
    /// Whether it is declared there. An implementation counts as a declaration of its operation.
    pub is_declaration: bool,
}

/// Where the name at a place is declared. Only an error or a shape's field can have several declarations.
pub fn definitions(analysis: &Analysis, path: &str, offset: usize) -> Result<Vec<Location>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let places = occurrence_at(db, file, offset).map(|occurrence| declarations(db, file, &occurrence));
        places.into_iter().flatten().map(|(file, range)| locate(db, file, range)).collect()
    })
}

/// The conformances of the contract or type at a place, or the functions that implement the operation there.
pub fn implementations(
    analysis: &Analysis,
    path: &str,
    offset: usize,
    workspace: &[impl AsRef<str>],
) -> Result<Vec<Location>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let Some(Target::Item(item)) = occurrence_at(db, file, offset).map(|it| it.target.origin(db)) else {
            return Vec::new();
        };
        let at_name = |item: Item<'_>| locate(db, item.file(db), item.name_site(db).range(db));
        let files = Workspace::new(db, &[file], workspace).files.into_iter().chain([file.prelude(db)]);
        if let Some(interface) = interface_of(db, item) {
            let files = files.filter(|file| file.text(db).contains("program"));
            let candidates = files.flat_map(|file| item_tree(db, file).top_level.iter().copied());
            return implementers(db, (interface, item), candidates).into_iter().map(at_name).collect();
        }
        let conformances = files.filter(|file| file.text(db).contains("impl")).flat_map(|it| conformances_in(db, it));
        let subjects = subjects(db, item.parent(db).unwrap_or(item));
        let found = conformances.filter_map(|conformance| {
            let head = conformance_head(db, conformance);
            let is_about = |term: Term<'_>| subjects.contains(&term.head(db));
            match item.parent(db) {
                Some(_) if is_about(head.contract) => member(db, conformance, item.name(db).clone()),
                None if is_about(head.contract) || is_about(head.implementer) => Some(conformance),
                _ => None,
            }
        });
        found.map(at_name).collect()
    })
}

/// Every place that names what this place names, ordered by file and place.
pub fn references(
    analysis: &Analysis,
    path: &str,
    offset: usize,
    workspace: &[impl AsRef<str>],
) -> Result<Vec<Reference>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let found = occurrence_at(db, file, offset).map(|it| Search::new(db, file, &it, workspace).run(db));
        let reference = |it: Occurrence<'_>| Reference {
            location: locate(db, it.site.item.file(db), it.range),
            is_declaration: it.is_declaration,
        };
        found.into_iter().flatten().map(reference).collect()
    })
}

pub(crate) fn declarations<'db>(db: &'db dyn Db, file: File, occurrence: &Occurrence<'db>) -> Vec<(File, TextRange)> {
    let (name, item) = (&file.text(db)[occurrence.range], occurrence.site.item);
    let target = match call_of(db, occurrence).and_then(|call| implementation(db, call)) {
        Some(function) => Target::Item(function),
        None if occurrence.is_declaration => {
            requirements(db, &occurrence.target).pop().unwrap_or_else(|| occurrence.target.origin(db))
        }
        None => occurrence.target.clone(),
    };
    match target {
        Target::Error(_) | Target::ShapeField(_) => {
            let mut files = reachable_files(db, &[file, file.prelude(db)], |_| {});
            files.retain(|file| file.text(db).contains(name));
            let mut all: Vec<_> = files.into_iter().flat_map(|file| occurrences_named(db, file, name)).collect();
            all.retain(|it| it.target == target);
            // An error that is only in inferred sets is declared by being used.
            let is_declared = all.iter().any(|it| it.is_declaration);
            all.iter()
                .filter(|it| it.is_declaration || !is_declared)
                .map(|it| (it.site.item.file(db), it.range))
                .collect()
        }
        Target::BuiltIn(_) if name == "Self" => {
            let data = self_type(db, item).map(|ty| ty.as_data(db).map_or(item.parent(db).unwrap_or(item), |it| it.0));
            data.or(item.parent(db)).and_then(|item| Target::Item(item).declaration(db)).into_iter().collect()
        }
        _ => target.declaration(db).into_iter().collect(),
    }
}

/// The contracts or the type that a declaration stands for, through any alias.
fn subjects<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Head<'db>> {
    match Constant::of(db, item) {
        Constant::Type(term) | Constant::Constraint(term) if !term.is_error() => {
            term.components(db).iter().map(|component| component.head(db)).collect()
        }
        Constant::Generic(item) if item.kind(db) == ItemKind::Contract => vec![Head::Contract(item)],
        Constant::Generic(item) => vec![Head::Data(item)],
        _ => Vec::new(),
    }
}

/// All that must go by one name, and where it may be named.
pub(crate) struct Search<'db> {
    pub(crate) name: Name,
    pub(crate) origins: FxHashSet<Target<'db>>,
    /// The prelude is last, if it is among them.
    pub(crate) files: Vec<File>,
}

impl<'db> Search<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: File, start: &Occurrence<'db>, paths: &[impl AsRef<str>]) -> Search<'db> {
        let (name, origin) = (Name::new(&file.text(db)[start.range]), start.target.origin(db));
        let prelude = file.prelude(db);
        let is_everywhere = match origin {
            Target::Binding(_) => return Search { name, origins: [origin].into_iter().collect(), files: vec![file] },
            Target::BuiltIn(_) => true,
            Target::Error(_) => occurrences_named(db, prelude, &name).iter().any(|it| it.target == origin),
            _ => origin.declaration(db).is_some_and(|(file, _)| file.is_library(db)),
        };
        let workspace = Workspace::new(db, &[file], paths);
        let mut files = if is_everywhere { workspace.files } else { workspace.connected_to(db, file) };
        files.extend((!files.contains(&prelude)).then_some(prelude));
        let mut search = Search { name, origins: [origin.clone()].into_iter().collect(), files };
        if is_member(db, &origin) {
            let all = search.files.iter().flat_map(|&file| item_tree(db, file).top_level.iter().copied());
            search.origins = namesakes(db, &origin, &search.name, all);
        }
        if origin.kind(db) == super::Kind::Field {
            search.join_shapes(db);
        }
        search
    }

    /// The declarations of the files that have the name in them.
    pub(crate) fn items(&self, db: &'db dyn Db) -> impl Iterator<Item = Item<'db>> {
        let files = self.files.iter().filter(move |file| file.text(db).contains(self.name.as_str()));
        files.flat_map(move |&file| item_tree(db, file).items())
    }

    /// A struct meets a shape by its names, so neither may change one alone.
    fn join_shapes(&mut self, db: &'db dyn Db) {
        let shapes: Vec<_> = self.items(db).flat_map(|item| shapes(db, item, &self.name)).collect();
        let mut family: FxHashSet<_> = [Target::ShapeField(self.name.clone())].into_iter().collect();
        for item in self.items(db).filter(|item| item.kind(db) == ItemKind::Struct && !shapes.is_empty()) {
            let fields = fields(db, item);
            if shapes.iter().any(|names| names.iter().all(|name| fields.find(name).is_some())) {
                family.extend(fields.find(&self.name).map(|(index, _)| Target::Field(item, index)));
            }
        }
        if !family.is_disjoint(&self.origins) {
            self.origins.extend(family);
        }
    }

    pub(crate) fn run(&self, db: &'db dyn Db) -> Vec<Occurrence<'db>> {
        let named = self.files.iter().flat_map(|&file| occurrences_named(db, file, &self.name));
        named.filter(|occurrence| self.origins.contains(&occurrence.target.origin(db))).collect()
    }
}

/// The field names of each shape in a declaration that has a field of this name.
pub(crate) fn shapes<'db>(db: &'db dyn Db, item: Item<'db>, name: &str) -> Vec<Vec<&'db Name>> {
    let codes = [Some(&item.header(db).code), item.body(db).map(|body| &body.code)].into_iter().flatten();
    let exprs = codes.flat_map(|code| code.exprs.values().map(move |expr| (code, expr)));
    let all = exprs.filter_map(|(code, expr)| match expr {
        Expr::Shape(fields) => Some(fields.iter().map(|field| code.word(field.word)).collect::<Vec<_>>()),
        _ => None,
    });
    all.filter(|names| names.iter().any(|it| *it == name)).collect()
}

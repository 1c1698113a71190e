//! Definitions, implementations and references.

use catalyst_diagnostics::{Location, locate};
use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Expr, File, Item, ItemKind, Name, item_tree, member, reachable_files};
use catalyst_syntax::{TextRange, TextSize};
use catalyst_ty::{
    Db, Head, Term,
    bases::with_bases,
    conformance::{FunctionSource, conformance_head, conformances_in, impl_for},
    constant::Constant,
    dialect::rules,
    fields::fields,
    generics::generics,
    signature::self_type,
};
use rustc_hash::FxHashSet;

use super::{
    dispatch::{call_of, implementation},
    impls::{fillings, implicit_calls},
    items::ancestors,
    occurrence::{Occurrence, occurrence_at, occurrences_at, occurrences_named},
    piece::Piece,
    programs::{implementers, interface_of, is_member, namesakes, requirements},
    scope::token_at,
    target::{Target, reexported},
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

/// Where the name at a place is declared. Only an error or a shape's field can have several
/// declarations.
pub fn definitions(analysis: &Analysis, path: &str, offset: usize) -> Result<Vec<Location>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let named = occurrences_at(db, file, offset);
        // The `a` of `{ a }` leads to the member, which is the occurrence before its declaration.
        let occurrence = named.iter().rfind(|it| !(it.is_shorthand && it.is_declaration));
        let called = if occurrence.is_some_and(|it| it.range.contains(offset)) {
            None
        } else {
            called_at(db, file, offset)
        };
        let places = called.or_else(|| Some(declarations(db, file, occurrence?)));
        places.into_iter().flatten().map(|(file, range)| locate(db, file, range)).collect()
    })
}

/// The functions that the operator or the loop at a place calls, if it calls any.
fn called_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Vec<(File, TextRange)>> {
    let token = token_at(db, file, offset).filter(|token| !token.kind().is_trivia())?;
    let piece = Piece::at(db, file, offset)?;
    let calls = implicit_calls(piece, piece.innermost(offset, |id, _| Some(id))?, &token);
    let places = calls.into_iter().filter_map(|call| {
        let Head::Function(operation) = call.function.head(db) else { return None };
        Target::Item(implementation(db, call).unwrap_or(operation)).declaration(db)
    });
    Some(Vec::from_iter(places)).filter(|places| !places.is_empty())
}

/// The conformances of the contract or type at a place, or the functions that implement the
/// operation there.
pub fn implementations(
    analysis: &Analysis,
    path: &str,
    offset: usize,
    workspace: &[impl AsRef<str>],
) -> Result<Vec<Location>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let Some(Target::Item(item)) =
            occurrence_at(db, file, offset).map(|it| it.target.origin(db))
        else {
            return Vec::new();
        };
        let item = reexported(db, item);
        let at_name = |item: Item<'_>| locate(db, item.file(db), item.name_site(db).range(db));
        let mut files = Workspace::new(db, &[file], workspace).files;
        add_library_files(db, &mut files, file, Some(item.file(db)));
        let files = files.into_iter();
        if let Some(interface) = interface_of(db, item) {
            let files = files.filter(|file| file.text(db).contains("program"));
            let candidates = files.flat_map(|file| item_tree(db, file).top_level.iter().copied());
            return implementers(db, (interface, item), candidates)
                .into_iter()
                .map(at_name)
                .collect();
        }
        let conformances = files
            .filter(|&file| may_have_impls(db, file))
            .flat_map(|file| conformances_in(db, file));
        let mut found: Vec<_> = match item.is_operation(db) {
            true => conformances.flat_map(|conformance| fillers(db, conformance, item)).collect(),
            false => {
                let subjects = subjects(db, item);
                conformances.filter(|&conformance| is_about(db, conformance, &subjects)).collect()
            }
        };
        let mut seen = FxHashSet::default();
        found.retain(|&item| seen.insert(item));
        found.into_iter().map(at_name).collect()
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
        let found =
            occurrence_at(db, file, offset).map(|it| Search::new(db, file, &it, workspace).run(db));
        let reference = |it: Occurrence<'_>| Reference {
            location: locate(db, it.site.item.file(db), it.range),
            is_declaration: it.is_declaration,
        };
        found.into_iter().flatten().map(reference).collect()
    })
}

/// Adds the prelude of `file`, and the file that declares what is sought if that is the library's.
fn add_library_files(db: &dyn Db, files: &mut Vec<File>, file: File, declaring: Option<File>) {
    for library in declaring.filter(|it| it.is_library(db)).into_iter().chain([file.prelude(db)]) {
        files.extend((!files.contains(&library)).then_some(library));
    }
}

/// A file with none of these words need not be parsed.
fn may_have_impls(db: &dyn Db, file: File) -> bool {
    ["impl", "struct", "enum"].iter().any(|word| file.text(db).contains(word))
}

/// The functions with which an impl fills an operation, but for the operation's own default.
fn fillers<'db>(db: &'db dyn Db, conformance: Item<'db>, operation: Item<'db>) -> Vec<Item<'db>> {
    let filled = fillings(db, conformance, operation.name(db))
        .into_iter()
        .filter(|&(it, _)| it == operation);
    filled
        .filter_map(|(_, filling)| filling.function)
        .filter(|&function| function != operation)
        .collect()
}

/// Whether an impl is for one of these types or contracts, or establishes one as a base.
fn is_about<'db>(db: &'db dyn Db, conformance: Item<'db>, subjects: &[Head<'db>]) -> bool {
    let head = conformance_head(db, conformance);
    let is_subject = |term: &Term<'db>| subjects.contains(&term.head(db));
    let own = Term::new(db, Head::Impl(conformance), &generics(db, conformance).identity);
    let is_established =
        |base: &Term<'db>| is_subject(base) && impl_for(db, own, *base) == Some(own);
    [head.contract, head.implementer].iter().any(is_subject)
        || (rules(db, conformance.file(db)).implied_operations
            && with_bases(db, head.contract, head.implementer).iter().any(is_established))
}

pub(crate) fn declarations<'db>(
    db: &'db dyn Db,
    file: File,
    occurrence: &Occurrence<'db>,
) -> Vec<(File, TextRange)> {
    let name = &file.text(db)[occurrence.range];
    let item = occurrence.site.item;
    let target = match call_of(db, occurrence).and_then(|call| implementation(db, call)) {
        Some(function) => Target::Item(function),
        None if occurrence.is_declaration => requirements(db, &occurrence.target)
            .pop()
            .unwrap_or_else(|| occurrence.target.origin(db)),
        None if let Target::Item(item) = occurrence.target => Target::Item(reexported(db, item)),
        None => occurrence.target.clone(),
    };
    match target {
        Target::Error(_) | Target::ShapeField(_) => {
            let mut files = reachable_files(db, &[file, file.prelude(db)], |_| {});
            files.retain(|file| file.text(db).contains(name));
            let mut all: Vec<_> =
                files.into_iter().flat_map(|file| occurrences_named(db, file, name)).collect();
            all.retain(|it| it.target == target);
            // An error that is only in inferred sets is declared by being used.
            let is_declared = all.iter().any(|it| it.is_declaration);
            all.iter()
                .filter(|it| it.is_declaration || !is_declared)
                .map(|it| (it.site.item.file(db), it.range))
                .collect()
        }
        Target::BuiltIn(_) if name == "Self" => {
            let owner = ancestors(db, item)
                .find(|it| matches!(it.kind(db), ItemKind::Contract | ItemKind::Conformance));
            let data = self_type(db, item).and_then(|ty| ty.as_data(db).map(|it| it.0).or(owner));
            data.or(item.parent(db))
                .and_then(|item| Target::Item(item).declaration(db))
                .into_iter()
                .collect()
        }
        _ => target.declaration(db).into_iter().collect(),
    }
}

/// The contracts or the type that a declaration stands for, through any alias.
fn subjects<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Head<'db>> {
    match Constant::of(db, item) {
        Constant::Type(term) | Constant::Constraint(term)
            if !term.is_error() && term.head(db) != Head::ErrorSet =>
        {
            term.components(db).iter().map(|component| component.head(db)).collect()
        }
        Constant::Generic(item) if item.kind(db) == ItemKind::Contract => {
            vec![Head::Contract(item)]
        }
        Constant::Generic(item) => vec![Head::Data(item)],
        _ => Vec::new(),
    }
}

/// All that must go by one name, and where it may be named.
pub(crate) struct Search<'db> {
    pub(crate) name: Name,
    pub(crate) origins: FxHashSet<Target<'db>>,
    /// Those of the library are last.
    pub(crate) files: Vec<File>,
}

impl<'db> Search<'db> {
    pub(crate) fn new(
        db: &'db dyn Db,
        file: File,
        start: &Occurrence<'db>,
        paths: &[impl AsRef<str>],
    ) -> Search<'db> {
        let name = Name::new(&file.text(db)[start.range]);
        let origin = start.target.origin(db);
        let prelude = file.prelude(db);
        let is_everywhere = match origin {
            Target::Binding(_) => {
                return Search { name, origins: [origin].into_iter().collect(), files: vec![file] };
            }
            Target::BuiltIn(_) => true,
            Target::Error(_) => {
                occurrences_named(db, prelude, &name).iter().any(|it| it.target == origin)
            }
            _ => origin.declaration(db).is_some_and(|(file, _)| file.is_library(db)),
        };
        let workspace = Workspace::new(db, &[file], paths);
        let mut files =
            if is_everywhere { workspace.files } else { workspace.connected_to(db, file) };
        add_library_files(db, &mut files, file, origin.declaration(db).map(|(file, _)| file));
        let mut search = Search { name, origins: [origin.clone()].into_iter().collect(), files };
        if is_member(db, &origin) {
            let all =
                search.files.iter().flat_map(|&file| item_tree(db, file).top_level.iter().copied());
            search.origins = namesakes(db, &origin, &search.name, all);
        }
        let is_method =
            origin.kind(db) == super::Kind::Method && rules(db, file).implied_operations;
        if is_method {
            search.join_inherent_functions(db);
        }
        if is_method || origin.kind(db) == super::Kind::Field {
            search.join_shapes(db);
        }
        search
    }

    /// The declarations of the files that have the name in them.
    pub(crate) fn items(&self, db: &'db dyn Db) -> impl Iterator<Item = Item<'db>> {
        let files =
            self.files.iter().filter(move |file| file.text(db).contains(self.name.as_str()));
        files.flat_map(move |&file| item_tree(db, file).items())
    }

    /// A type's function fills an operation by its name, so neither may change it alone.
    fn join_inherent_functions(&mut self, db: &'db dyn Db) {
        let files = self.files.iter().filter(|&&file| may_have_impls(db, file));
        let filled = files
            .flat_map(|&file| conformances_in(db, file))
            .flat_map(|it| fillings(db, it, &self.name));
        let inherent = filled.filter_map(|(operation, filling)| {
            let function = filling
                .function
                .filter(|&it| FunctionSource::of(db, it) == Some(FunctionSource::Inherent));
            Some([operation, function?].map(Target::Item))
        });
        let mut pairs: Vec<_> = inherent.collect();
        loop {
            let joined: Vec<_> = pairs
                .extract_if(.., |pair| pair.iter().any(|it| self.origins.contains(it)))
                .collect();
            if joined.is_empty() {
                return;
            }
            self.origins.extend(joined.into_iter().flatten());
        }
    }

    /// A struct meets a shape by its names, so neither may change one alone.
    fn join_shapes(&mut self, db: &'db dyn Db) {
        let shapes: Vec<_> = self.items(db).flat_map(|item| shapes(db, item, &self.name)).collect();
        let mut family: FxHashSet<_> =
            [Target::ShapeField(self.name.clone())].into_iter().collect();
        for item in
            self.items(db).filter(|item| item.kind(db) == ItemKind::Struct && !shapes.is_empty())
        {
            let has_functions = rules(db, item.file(db)).builtin_members;
            let find = |name: &Name| {
                let field =
                    fields(db, item).find(name).map(|(index, _)| Target::Field(item, index));
                field.or_else(|| {
                    member(db, item, name.clone()).filter(|_| has_functions).map(Target::Item)
                })
            };
            if shapes.iter().any(|names| names.iter().all(|name| find(name).is_some())) {
                family.extend(find(&self.name));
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
    let codes =
        [Some(&item.header(db).code), item.body(db).map(|body| &body.code)].into_iter().flatten();
    let exprs = codes.flat_map(|code| code.exprs.values().map(move |expr| (code, expr)));
    let all = exprs.filter_map(|(code, expr)| match expr {
        Expr::Shape(fields) | Expr::ReadonlyShape(fields) => {
            Some(fields.iter().map(|field| code.word(field.word)).collect::<Vec<_>>())
        }
        _ => None,
    });
    all.filter(|names| names.iter().any(|it| *it == name)).collect()
}

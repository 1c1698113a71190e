//! Declarations and impls that a file cannot see, and the edits that bring them into view.

use catalyst_hir::{
    Declaration, Expr, File, Item, ItemKind, Load, Name, Nesting, Site, import_target, item_tree,
    load_target, manifest_of, preview_file, reachable_files, relative_path, use_target, used_files,
};
use catalyst_syntax::{SyntaxKind as K, TextRange, preview_import};
use catalyst_ty::{conformance::conformance_head, fields::fields};

use super::{Writer, editing::Change, text::IMPORT_PREVIEW};
use crate::{Code, Diagnostic, Fix, Label};

const BIND_STD: &str = "const std = module(\"std\")";

impl<'db> Writer<'_, 'db> {
    pub(super) fn unresolved_import(&self, reason: &str) -> Diagnostic {
        let message = format!("cannot {} {}: {reason}", self.words.load, self.text(self.site));
        let error = self.error(Code::UnresolvedImport, message);
        let extension = self.words.extension;
        let path = match self.failed_load() {
            Some(Load::Include(path))
                if !(self.words.has_modules && path.starts_with("module://")) =>
            {
                path
            }
            Some(Load::Module(name)) if name.ends_with(extension) => {
                return error.help(format!("a file is loaded with `include(\"{name}\")`"));
            }
            _ => return error,
        };
        let error = error.note("the path is relative to the folder of this file");
        match &*path {
            "std" => error.help(self.words.loading_std),
            _ if !path.ends_with(extension) && !path.ends_with(".cat") => {
                error.help(format!("give the whole name of the file, with its `{extension}`"))
            }
            _ => error,
        }
    }

    fn failed_load(&self) -> Option<Load> {
        match (self.expr(self.site), &self.site.item.header(self.db).declaration) {
            (Expr::Load(load), _) => Some(load.clone()),
            (_, Declaration::Import { path, is_module, .. }) => {
                let path = path.clone().unwrap_or_default();
                Some(if *is_module { Load::Module(path) } else { Load::Include(path) })
            }
            _ => None,
        }
    }

    pub(super) fn private(&self, item: Item<'db>) -> Diagnostic {
        let is_marked = self.modifiers_of(item).token(K::PrivKw).is_some();
        self.error(Code::Private, format!("`{}` is private to its file", self.name(item)))
            .label("used from another file")
            .related(self.at_name(
                item,
                if is_marked { "declared `priv`" } else { "declared without `pub`" },
            ))
            .offer(self.make_public(item))
    }

    pub(super) fn private_field(&self, data: Item<'db>, index: u32) -> Diagnostic {
        let field = &fields(self.db, data).list[index as usize];
        let declared = data.header_site(field.word);
        self.error(
            Code::Private,
            format!("the field `{}` of `{}` is private", field.name, self.name(data)),
        )
        .label("used from another file")
        .related(self.at(declared, "declared `priv`"))
        .offer(self.fix("make it public", self.syntax(declared).remove_word(K::PrivKw)))
    }

    pub(super) fn make_public(&self, item: Item<'db>) -> Fix {
        self.fix("make it public", self.publish(item))
    }

    /// The node that has the `pub` or `priv` of a declaration.
    fn modifiers_of(&self, item: Item<'db>) -> super::editing::Syntax {
        let declaration = self.declaration(item);
        let kinds = [K::FnDecl, K::ConstDecl, K::VarDecl, K::ImplDecl, K::ContractEntry];
        let found = declaration.ancestors().find(|node| kinds.contains(&node.kind()));
        found.unwrap_or(declaration)
    }

    fn publish(&self, item: Item<'db>) -> Option<Change> {
        let declaration = self.modifiers_of(item);
        if item.header(self.db).nesting == Nesting::Listed {
            return declaration
                .replace_token(K::PrivKw, "pub")
                .or(Some(declaration.prepend("pub ")));
        }
        declaration.remove_word(K::PrivKw).or_else(|| {
            let mut parts = declaration.node.children_with_tokens();
            let first = parts.find(|it| !it.kind().is_trivia() && it.kind() != K::Attribute)?;
            Some(declaration.insert(first.text_range().start(), "pub "))
        })
    }

    pub(super) fn not_visible(&self, conformance: Item<'db>) -> Diagnostic {
        let db = self.db;
        let home = conformance.file(db);
        let head = self.head_of(conformance);
        let is_public = conformance.header(db).is_public;
        let message = match is_public {
            true => format!("`{head}` is not imported here"),
            false => format!("`{head}` is private to its file"),
        };
        let why = if is_public {
            "only files that import this one see it"
        } else {
            "declared without `pub`"
        };
        let error = self
            .error(Code::ConformanceNotVisible, message)
            .label("this relies on it")
            .related(self.at_head(conformance, why));
        if !is_public
            && (self.is_at_home(conformance) || used_files(db, self.scope.file).contains(&home))
        {
            return error.offer(self.make_public(conformance));
        }
        let error = error
            .note("a `pub impl` is visible everywhere only from the file of its type or contract");
        let first = if is_public { "" } else { "make it public, and " };
        let Some(line) = self.import_line(home) else {
            return error
                .help(format!("{first}`import` the namespace of `{}`", self.file_name(home)));
        };
        let changes = self
            .publish(conformance)
            .filter(|_| !is_public)
            .into_iter()
            .chain([self.add_import(&line)]);
        error.advise(self.fix(format!("{first}add `{line}`"), changes))
    }

    /// Whether `pub` alone makes an impl visible everywhere.
    fn is_at_home(&self, conformance: Item<'db>) -> bool {
        let db = self.db;
        let head = conformance_head(db, conformance);
        let mut homes =
            head.contract.as_contract(db).into_iter().chain(head.implementer.as_data(db));
        !self.rules().scoped_conformances
            || homes.any(|(item, _)| item.file(db) == conformance.file(db))
    }

    /// A label at the `import` that makes an impl visible in this file, if it takes one.
    pub(super) fn at_import_of(&self, conformance: Item<'db>) -> Option<Label> {
        let db = self.db;
        let mut all = self.scope.affordable(&item_tree(db, self.scope.file).top_level);
        let import = all.find(|&&it| {
            it.kind(db) == ItemKind::Use && use_target(db, it) == Some(conformance.file(db))
        })?;
        let Declaration::Value { value, .. } = import.header(db).declaration else { return None };
        self.at(import.header_site(value), "this brings one in")
            .filter(|_| !self.is_at_home(conformance))
    }

    /// A file's path, as an `include` in this file would give it.
    pub(super) fn file_name(&self, file: File) -> String {
        let own = self.scope.file.path(self.db);
        relative_path(&own[..own.rfind('/').map_or(0, |slash| slash + 1)], file.path(self.db))
    }

    /// The `import` of a file, if this one has a way to name it.
    fn import_line(&self, target: File) -> Option<String> {
        let db = self.db;
        let file = self.scope.file;
        if let Some(prefix) = self.scope.printer.prefixes.get(&target) {
            return Some(format!("import {}", prefix.trim_end_matches('.')));
        }
        let is_sibling = !target.is_library(db) && manifest_of(db, target) == manifest_of(db, file);
        let loads = &item_tree(db, file).loads;
        let written = loads.iter().find(|load| load_target(db, file, load) == Ok(target)).cloned();
        Some(
            match written
                .or_else(|| is_sibling.then(|| Load::Include(self.file_name(target).into())))?
            {
                Load::Include(path) => format!("import include({path:?})"),
                Load::Module(name) => format!("import module({name:?})"),
            },
        )
    }

    /// Adds a line after the imports that open the file, or else below its opening comments.
    fn add_import(&self, line: &str) -> Change {
        let db = self.db;
        let file = self.scope.file;
        let top_level = item_tree(db, file).top_level.iter();
        let last = top_level
            .take_while(|item| matches!(item.kind(db), ItemKind::Use | ItemKind::Import))
            .last();
        let mut edit = preview_import(file.text(db));
        edit.replacement = format!("{line}\n");
        if let Some(start) = last.and_then(|item| self.next_line_start(item.range(db).end())) {
            edit.range = TextRange::empty(start);
        }
        Change { file, edit }
    }

    pub(super) fn add_preview(&self) -> Change {
        Change { file: self.scope.file, edit: preview_import(self.scope.file.text(self.db)) }
    }

    /// Whether `preview` has this name, and this file does not import it.
    pub(super) fn needs_preview(&self, name: &str) -> bool {
        !self.has_preview() && self.public_item(preview_file(self.db), &name.into()).is_some()
    }

    fn public_item(&self, file: File, name: &Name) -> Option<Item<'db>> {
        item_tree(self.db, file).get(None, name).filter(|item| item.header(self.db).is_public)
    }

    fn std_file(&self) -> Option<File> {
        let std = load_target(self.db, self.scope.file, &Load::Module("std".into()));
        std.ok().filter(|_| self.words.has_modules)
    }

    /// How this file names `std`, with the dot after it.
    pub(super) fn std_prefix(&self) -> Option<&str> {
        self.scope.printer.prefixes.get(&self.std_file()?).map(String::as_str)
    }

    /// Says how to reach an unknown name, if `preview`, `std` or another file has it.
    pub(super) fn declared_elsewhere(&self, error: &Diagnostic, name: &Name) -> Option<Diagnostic> {
        let db = self.db;
        let std = self.std_file()?;
        let error = error.clone();
        if self.needs_preview(name) {
            let error =
                error.note(format!("`{name}` is not part of V1, but the module `preview` has it"));
            return Some(error.advise(self.fix(IMPORT_PREVIEW, [self.add_preview()])));
        }
        if name == "std" {
            return Some(
                error.advise(self.fix(format!("add `{BIND_STD}`"), [self.add_import(BIND_STD)])),
            );
        }
        let mut used = self.scope.affordable(used_files(db, self.scope.file));
        if let Some(item) = used.find_map(|&file| item_tree(db, file).get(None, name)) {
            let error = error
                .related(self.at_name(item, "declared without `pub`, so no import brings it in"));
            return Some(error.offer(self.make_public(item)));
        }
        let in_std =
            item_tree(db, std).top_level.iter().filter(|it| it.kind(db) == ItemKind::Import).find(
                |&&it| {
                    import_target(db, it)
                        .as_ref()
                        .is_ok_and(|&file| self.public_item(file, name).is_some())
                },
            );
        if let Some(namespace) = in_std {
            let path =
                format!("{}{}.{name}", self.std_prefix().unwrap_or("std."), namespace.name(db));
            let is_free = item_tree(db, self.scope.file).get(None, &"std".into()).is_none();
            let binding = self.std_prefix().is_none().then(|| self.add_import(BIND_STD));
            let changes = (binding.is_none() || is_free)
                .then(|| binding.into_iter().chain([self.replace(self.site, &path)]));
            return Some(
                error.advise(self.fix(format!("write `{path}`"), changes.into_iter().flatten())),
            );
        }
        // The search costs a step for each file, and is not begun once the budget is spent.
        let reachable =
            self.scope.can_afford(1).then(|| reachable_files(db, &[self.scope.file], |_| {}))?;
        let paid: Vec<File> = self.scope.affordable(reachable).collect();
        let item = paid.into_iter().skip(1).find_map(|file| self.public_item(file, name))?;
        let error = error
            .related(self.at_name(item, "declared here"))
            .note("an import brings in what a file declares, and not what that file imports");
        let line = self.import_line(item.file(db));
        Some(
            error.offer(
                line.map(|line| self.fix(format!("add `{line}`"), [self.add_import(&line)])),
            ),
        )
    }

    /// A name that an import or the prelude has a part in giving two meanings.
    pub(super) fn imported_duplicate(&self, name: &str, first: Site<'db>) -> Option<Diagnostic> {
        if self.is_in_library(first.item) && !self.is_in_library(self.site.item) {
            return Some(self.reserved_name(name).related(self.at(first, "declared here")));
        }
        let is_import = |site: Site<'db>| site.item.kind(self.db) == ItemKind::Use;
        let role = |site| if is_import(site) { "this brings in" } else { "this declares" };
        (is_import(first) || is_import(self.site)).then(|| {
            self.error(Code::DuplicateName, format!("`{name}` has two meanings in this file"))
                .label(format!("{} another `{name}`", role(self.site)))
                .related(self.at(first, format!("{} `{name}`", role(first))))
                .help("rename one, or bind the namespace with `const` in place of `import`, and use a dot")
        })
    }
}

//! Names that are not declared, or declared twice.

use catalyst_hir::{
    Expr, File, Item, ItemKind, Name, Part, Site, imported_files, item_tree, member, members,
    used_files,
};
use catalyst_syntax::SyntaxKind as K;
use catalyst_ty::{
    fields::fields,
    signature::{self_type, signature},
};

use super::{Writer, editing::Syntax, list};
use crate::{Code, Diagnostic, Fix};

impl<'db> Writer<'_, 'db> {
    pub(super) fn unresolved_name(&self, name: &Name, module: Option<File>) -> Diagnostic {
        let db = self.db;
        if let Some(module) = module {
            let file = module.path(db).rsplit('/').next().unwrap_or_default();
            let nearest = self.scope.nearest(name, self.names_of(module));
            let error = self.error(Code::UnresolvedName, format!("`{file}` declares no `{name}`"));
            return error
                .label("not found in that file")
                .offer(nearest.map(|nearest| self.rename(nearest)));
        }
        if name == "Self" {
            return self
                .error(Code::UnresolvedName, "there is no `Self` here")
                .note(format!(
                    "`Self` stands inside a struct, an enum, a contract or {}",
                    self.words.a_conformance
                ))
                .help("name the type, or move the function into it");
        }
        let error = self
            .error(Code::UnresolvedName, format!("`{name}` is not declared"))
            .label("not found in this scope");
        if let Some(path) = self.path_to_same_name(name) {
            return error
                .advise(self.fix(format!("write `{path}`"), [self.replace(self.site, path)]));
        }
        if let Some(local) = self.locals().find(|&local| self.text(local) == name) {
            let is_later = local.range(db).start() > self.site.range(db).start();
            let why = if is_later {
                "it is declared only here, after its use"
            } else {
                "this one's block has ended"
            };
            return error.related(self.at(local, why));
        }
        if let Some(error) =
            self.declared_elsewhere(&error, name).or_else(|| self.foreign_name(name))
        {
            return error;
        }
        let locals =
            self.locals().filter(|&local| self.is_in_scope(local)).map(|local| self.text(local));
        let owners = || std::iter::successors(Some(self.site.item), |item| item.parent(db));
        let parameters = owners().map(|owner| owner.header(db)).flat_map(|header| {
            let usable = header.parameters.iter().filter(|parameter| parameter.is_comptime);
            usable.map(|parameter| header.code.word(parameter.word).as_str())
        });
        let types =
            owners().filter(|owner| matches!(owner.kind(db), ItemKind::Struct | ItemKind::Enum));
        let constants = types.flat_map(|owner| self.constants_of(owner));
        let file = self.scope.file;
        let files = [file]
            .into_iter()
            .chain(used_files(db, file).iter().copied())
            .chain([file.prelude(db)]);
        let outer = files.flat_map(|file| self.names_of(file));
        let builtins = (self.words.builtin_names)().into_iter().map(|name| -> &'db str { name });
        let inner = locals.chain(parameters).chain(constants).chain(self.program_names());
        let nearest = self.scope.nearest(name, inner.chain(outer).chain(builtins));
        error.offer(nearest.map(|nearest| self.rename(nearest)))
    }

    pub(super) fn rename(&self, nearest: &str) -> Fix {
        self.fix(
            format!("there is a similar name, `{nearest}`"),
            [self.replace(self.site, nearest)],
        )
    }

    /// The constants and types that a struct or an enum declares, and that this file sees.
    pub(super) fn constants_of(&self, owner: Item<'db>) -> impl Iterator<Item = &'db str> {
        let db = self.db;
        let all = self.scope.affordable(members(db, owner));
        all.filter(move |item| !matches!(item.kind(db), ItemKind::Function | ItemKind::Conformance))
            .filter(move |item| item.file(db) == self.scope.file || item.header(db).is_public)
            .map(move |item| item.name(db).as_str())
    }

    pub(super) fn reserved_name(&self, name: &str) -> Diagnostic {
        self.error(Code::DuplicateName, format!("the prelude already gives `{name}` a meaning"))
            .help("choose another name; only an inner scope may shadow it")
    }

    pub(super) fn not_in_namespace(&self, name: &str, namespace: File) -> Diagnostic {
        let db = self.db;
        let written = self.base_of_member().and_then(|base| self.quote(base));
        let owner = written.map_or_else(|| self.file_name(namespace), str::to_string);
        let error = self
            .error(Code::UnknownMember, format!("the namespace `{owner}` has no `{name}`"))
            .label("not found in that namespace");
        let mut used = self.scope.affordable(used_files(db, namespace));
        if let Some(item) = used.find_map(|&file| item_tree(db, file).get(None, &name.into())) {
            return error
                .related(self.at_name(item, "declared here"))
                .note("that file only imports it, and an import passes nothing on")
                .help(format!("re-export it there, with `pub const {name} = namespace.{name}`"));
        }
        match self.scope.nearest(name, self.names_of(namespace)) {
            Some(nearest) => error.advise(self.rename(nearest)),
            None if self.names_of(namespace).next().is_none() => {
                error.note("it has no public declarations")
            }
            None => error.note(format!("it has {}", list(self.names_of(namespace)))),
        }
    }

    pub(super) fn not_in_builtin(&self, name: &str, owner: &str) -> Diagnostic {
        let error = self.error(Code::UnknownMember, format!("`{owner}` has no member `{name}`"));
        match owner {
            "Compiler" => error.note("it has `err`, `warn`, `note` and `safety_mode`"),
            "ContractSurface" => {
                error.help("test `ContractSurface.current().is_static()` or `.is_dyn()`")
            }
            _ => error,
        }
    }

    /// The names of a file's declarations that could stand at the problem's site.
    fn names_of(&self, file: File) -> impl Iterator<Item = &'db str> {
        let db = self.db;
        let all = self.scope.affordable(&item_tree(db, file).top_level);
        let syntax = self.syntax(self.site);
        let is_type = syntax.next().is_some_and(|next| next.kind() == K::FieldList)
            || syntax
                .parent()
                .is_some_and(|it| matches!(it.kind(), K::Param | K::ReturnType | K::PointerType));
        all.filter(move |item| !matches!(item.kind(db), ItemKind::Conformance | ItemKind::Use))
            .filter(move |item| {
                !is_type || !matches!(item.kind(db), ItemKind::Function | ItemKind::Global)
            })
            .filter(move |item| file == self.scope.file || item.header(db).is_public)
            .map(move |item| item.name(db).as_str())
    }

    /// The names that the body around the problem binds, the last first.
    fn locals(&self) -> impl Iterator<Item = Site<'db>> {
        let bindings =
            self.code(self.site).bindings.values().rev().filter(|_| self.site.part == Part::Body);
        self.scope
            .affordable(bindings)
            .map(|binding| self.beside(binding.word))
            .filter(|&word| matches!(self.expr(word), Expr::Word(_)))
    }

    fn is_in_scope(&self, local: Site<'db>) -> bool {
        let declaration = self.syntax(local);
        let used = self.site.range(self.db);
        let holders = [K::Block, K::Branch, K::ForExpr, K::MatchArm, K::BinaryExpr, K::FnDecl];
        let Some(holder) = declaration.node.ancestors().find(|node| holders.contains(&node.kind()))
        else {
            return false;
        };
        let start = match holder.kind() {
            K::Branch | K::ForExpr => {
                holder.last_child().map_or(used, |body| body.text_range()).start()
            }
            _ => declaration.range().end(),
        };
        start <= used.start() && holder.text_range().contains_range(used)
    }

    /// `self.name`, `Self.name` or `module.name`, if that is where the name is.
    fn path_to_same_name(&self, name: &Name) -> Option<String> {
        let db = self.db;
        let function = self.site.item;
        let owner = function.parent(db).filter(|_| self.site.part == Part::Body);
        if let Some(owner) = owner {
            let signature = |function| signature(db, function);
            let header = function.header(db);
            let receiver = signature(function)
                .receiver
                .and(header.parameters.first())
                .map(|it| header.code.word(it.word));
            let data = self_type(db, function).and_then(|ty| Some(ty.as_data(db)?.0));
            let is_field = data.is_some_and(|it| {
                it.kind(db) == ItemKind::Struct && fields(db, it).find(name).is_some()
            });
            let sibling = [Some(owner), data]
                .into_iter()
                .flatten()
                .find_map(|it| member(db, it, name.clone()));
            if sibling.is_some_and(|it| it.kind(db) == ItemKind::Constant) {
                return Some(format!("Self.{name}"));
            }
            let sibling = sibling.filter(|it| it.kind(db) == ItemKind::Function);
            let is_called =
                self.syntax(self.site).next().is_some_and(|next| next.kind() == K::ArgList);
            let given = || {
                let exprs = Some(&self.code(self.site).exprs)
                    .filter(|exprs| self.scope.can_afford(exprs.len()))?;
                exprs.values().find_map(|expr| match expr {
                    Expr::Call(callee, arguments) if *callee == self.site.expr => {
                        Some(arguments.len())
                    }
                    _ => None,
                })
            };
            let lacks_receiver = |it| {
                signature(it).receiver.is_some() && given() != Some(signature(it).parameters.len())
            };
            match (sibling.filter(|_| is_called).map(lacks_receiver), receiver) {
                (Some(false), _) => return Some(format!("Self.{name}")),
                (Some(true), Some(receiver)) => return Some(format!("{receiver}.{name}")),
                (None, Some(receiver)) if is_field => return Some(format!("{receiver}.{name}")),
                _ => {}
            }
        }
        let mut imported = self.scope.affordable(imported_files(db, self.scope.file));
        imported.find_map(|&file| self.scope.path_to(item_tree(db, file).get(None, name)?))
    }

    pub(super) fn duplicate(&self, name: &str, first: Site<'db>) -> Diagnostic {
        if let Some(error) = self.imported_duplicate(name, first) {
            return error;
        }
        let error = |message| {
            self.error(Code::DuplicateName, message)
                .label("again here")
                .related(self.at(first, "first here"))
        };
        let declared = error(format!("`{name}` is declared twice"));
        match self.syntax(self.site).kind() {
            K::FieldValue => {
                error(format!("the field `{name}` is given twice")).help("remove one of them")
            }
            K::FnDecl => declared.note("functions are not overloaded").help("rename one of them"),
            K::LetStmt => declared
                .note("a local may shadow a name of an enclosing block, but not one of its own")
                .help("rename one of them, or assign to a `var`"),
            _ => declared.help("rename or remove one of them"),
        }
    }

    /// The arguments of the call, if the problem is at the name that is called.
    pub(super) fn called_with(&self) -> Option<Syntax> {
        let is_name = matches!(
            self.expr(self.site),
            Expr::Word(_) | Expr::FileName(_) | Expr::OuterName(_) | Expr::Builtin(_)
        );
        self.syntax(self.site).next().filter(|_| is_name)?.of_kind(K::ArgList)
    }
}

//! What one file calls things, and how it is laid out. All the problems of a file share one of
//! these.

use std::cell::{Cell, OnceCell, RefCell};

use catalyst_hir::{
    Builtin, Expr, ExprId, ExprStore, File, IntTy, Item, ItemKind, import_target, imported_files,
    item_tree, lines, outer_item,
};
use catalyst_ty::{
    Db, Head, Term, constant::Constant, dialect::rules, generics::GenericKind, numbers::aliased,
    term::TermPrinter,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dyn_safety::Memory;

/// How many names and expressions the suggestions for one file may look at. Each search is linear
/// in the file, so without a bound a file full of mistakes would take quadratic time. Past it,
/// errors come without such suggestions.
const SEARCH_BUDGET: usize = 400_000;
const MOST_ALIASES: usize = 32;

pub(super) struct Scope<'db> {
    db: &'db dyn Db,
    pub(super) file: File,
    /// Spells as this file does, with the names of its imports and the aliases that were last
    /// chosen.
    pub(super) printer: TermPrinter<'db>,
    /// Spells without files or aliases.
    pub(super) bare_printer: TermPrinter<'db>,
    aliases_by_item: FxHashMap<Item<'db>, Vec<(Term<'db>, String)>>,
    budget: Cell<usize>,
    indentation_step: OnceCell<&'db str>,
    /// Whether the file has `usize`'s other name anywhere.
    names_fixed_width: OnceCell<bool>,
    pub(super) dyn_safety: RefCell<Memory<'db>>,
}

impl<'db> Scope<'db> {
    pub(super) fn new(db: &'db dyn Db, file: File) -> Scope<'db> {
        let printer = TermPrinter::for_file(db, file);
        let bare_printer = TermPrinter::for_source(
            db,
            [file].into_iter().chain(imported_files(db, file).iter().copied()),
        );
        let (aliases_by_item, indentation_step, dyn_safety) = Default::default();
        let budget = Cell::new(SEARCH_BUDGET);
        Scope {
            db,
            file,
            printer,
            bare_printer,
            aliases_by_item,
            budget,
            indentation_step,
            names_fixed_width: OnceCell::new(),
            dyn_safety,
        }
    }

    /// Spells terms by the aliases that these declarations use. An alias elsewhere is not what the
    /// reader has in mind.
    pub(super) fn use_aliases_of(&mut self, items: impl IntoIterator<Item = Item<'db>>) {
        self.printer.aliases.clear();
        for item in items {
            if !self.aliases_by_item.contains_key(&item) {
                let aliases = self.aliases_in(item);
                self.aliases_by_item.insert(item, aliases);
            }
            for (term, name) in &self.aliases_by_item[&item] {
                self.printer.aliases.entry(*term).or_insert_with(|| name.clone());
            }
        }
        // Where `usize` is an alias, a length or an index is likelier than its twin of fixed width.
        if rules(self.db, self.file).exact_numbers {
            let twin = || self.file.text(self.db).contains(&self.bare_printer.spell(Term::USIZE));
            if !*self.names_fixed_width.get_or_init(twin) {
                self.printer.aliases.entry(Term::USIZE).or_insert_with(|| "usize".into());
            }
        }
    }

    fn aliases_in(&self, item: Item<'db>) -> Vec<(Term<'db>, String)> {
        let db = self.db;
        let mut seen = FxHashSet::default();
        let codes =
            || std::iter::once(&item.header(db).code).chain(item.body(db).map(|body| &body.code));
        let aliases = codes().flat_map(|code| {
            code.exprs.iter().filter_map(move |(expr, _)| self.alias_at(item, code, expr))
        });
        // A name for `i32` stands for only some of the `i32`s around it.
        let aliases = aliases.filter(|(term, _)| term.compound().is_some());
        let integers =
            codes().flat_map(|code| code.exprs.values()).filter_map(|expr| match *expr {
                Expr::Builtin(Builtin::Int(int)) if rules(db, self.file).exact_numbers => {
                    Some((aliased(db, int), int))
                }
                _ => None,
            });
        let pointer_sized =
            integers.filter(|(ty, _)| matches!(ty.as_int_ty(), Some(IntTy::Usize | IntTy::Isize)));
        let all = pointer_sized.map(|(ty, int)| (ty, int.name().into())).chain(aliases);
        all.filter(|(term, _)| seen.insert(*term)).take(MOST_ALIASES).collect()
    }

    /// The term and the name, if an expression of `user` names an alias that this file can name
    /// too.
    pub(super) fn alias_at(
        &self,
        user: Item<'db>,
        code: &ExprStore,
        expr: ExprId,
    ) -> Option<(Term<'db>, String)> {
        let db = self.db;
        let declared = |expr| match &code.exprs[expr] {
            Expr::FileName(name) => item_tree(db, user.file(db)).get(None, name),
            Expr::OuterName(name) => {
                outer_item(db, user.file(db), name).filter(|it| !it.file(db).is_library(db))
            }
            _ => None,
        };
        let named = match code.exprs[expr] {
            Expr::Field(module, word) => {
                let import = declared(module).filter(|item| item.kind(db) == ItemKind::Import)?;
                item_tree(db, *import_target(db, import).as_ref().ok()?).get(None, code.word(word))
            }
            _ => declared(expr),
        };
        let alias = named.filter(|item| item.kind(db) == ItemKind::Constant)?;
        match Constant::of(db, alias) {
            Constant::Type(term) | Constant::Constraint(term) => Some((term, self.path_to(alias)?)),
            _ => None,
        }
    }

    /// How this file names a top-level declaration, if it can.
    pub(super) fn path_to(&self, item: Item<'db>) -> Option<String> {
        let db = self.db;
        let name = item.name(self.db);
        let is_in_scope = || {
            outer_item(db, self.file, name) == Some(item)
                && item_tree(db, self.file).get(None, name).is_none()
        };
        if item.file(db) == self.file || is_in_scope() {
            return Some(name.to_string());
        }
        let prefix =
            self.printer.prefixes.get(&item.file(db)).filter(|_| item.header(db).is_public)?;
        Some(format!("{prefix}{name}"))
    }

    /// A term as source that means it in this file, if there is such source.
    pub(super) fn source_for(&self, term: Term<'db>) -> Option<String> {
        let db = self.db;
        let spelled = self.printer.spell(term);
        let mut pending = vec![term];
        let mut seen = FxHashSet::default();
        let is_whole = !spelled.ends_with("...");
        while let Some(part) = pending.pop().filter(|_| is_whole) {
            if self.printer.aliases.contains_key(&part) || !seen.insert(part) {
                continue;
            }
            match part.head(db) {
                Head::Data(item) | Head::Contract(item) if is_in_impl_head(db, item) => {
                    return None;
                }
                Head::Data(item) | Head::Contract(item) | Head::Applied(item) => {
                    _ = self.path_to(item)?
                }
                Head::Numeric if !item_tree(db, self.file).has_preview => return None,
                Head::Class(_) => return None,
                // The impls that a type carries are not written.
                Head::Witnessed => {
                    pending.push(part.plain(db));
                    continue;
                }
                Head::Opaque(_)
                | Head::InferredErrors(_)
                | Head::Never
                | Head::Error
                | Head::Fault(_) => return None,
                _ if part.parameter_kind(db) == Some(GenericKind::Anonymous) => return None,
                _ => {}
            }
            pending.extend(part.arguments(db));
        }
        is_whole.then_some(spelled)
    }

    /// Takes steps from the budget for suggestions, if it has them.
    pub(super) fn can_afford(&self, steps: usize) -> bool {
        self.budget.get().checked_sub(steps).inspect(|&left| self.budget.set(left)).is_some()
    }

    /// As many of some things as the budget allows.
    pub(super) fn affordable<T>(
        &self,
        all: impl IntoIterator<Item = T>,
    ) -> impl Iterator<Item = T> {
        all.into_iter().take_while(|_| self.can_afford(1))
    }

    /// The candidate that a name is most likely a slip for. Of equally near ones, the first wins.
    pub(super) fn nearest<'n>(
        &self,
        name: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Option<&'n str> {
        const LONGEST_NAME: usize = 64;
        let folded = |name: &str| name.to_lowercase().replace('_', "");
        let wanted = folded(name);
        let allowed = name.chars().count() / 3;
        let is_capitalized = |name: &str| name.starts_with(char::is_uppercase);
        let scored = self.affordable(candidates).filter_map(|candidate| {
            let may_be_near = name.len() <= LONGEST_NAME
                && candidate.len().abs_diff(name.len()) <= allowed.max(2);
            let distance = (may_be_near && candidate != name)
                .then(|| strsim::osa_distance(&wanted, &folded(candidate)))?;
            let changes_case = is_capitalized(name) != is_capitalized(candidate);
            (distance + usize::from(changes_case && distance > 0) <= allowed)
                .then_some(((distance, changes_case), candidate))
        });
        scored.min_by_key(|&(score, _)| score).map(|(_, candidate)| candidate)
    }

    /// One level of indentation, as the file's first indented line has it.
    pub(super) fn indentation_step(&self) -> &'db str {
        self.indentation_step.get_or_init(|| {
            let all =
                self.file.text(self.db).split(['\n', '\r']).filter(|line| !line.trim().is_empty());
            all.map(leading_space).find(|space| !space.is_empty()).unwrap_or("    ")
        })
    }
}

pub(super) fn leading_space(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// What ends the first line of a file.
pub(super) fn line_ending(db: &dyn Db, file: File) -> &'static str {
    let first = lines(db, file).line(0).map_or("", |range| &file.text(db)[range]);
    ["\r\n", "\r"].into_iter().find(|ending| first.ends_with(ending)).unwrap_or("\n")
}

/// Whether it is defined in the head of an impl, where nothing gives it a name.
fn is_in_impl_head<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    matches!(item.header(db).nesting, catalyst_hir::Nesting::Indexed(_))
        && item
            .parent(db)
            .is_some_and(|parent| parent.kind(db) == catalyst_hir::ItemKind::Conformance)
}

//! The names and keywords that are in scope.

use catalyst_hir::{
    File, Item, ItemKind, Nesting, imported_files, item_tree, members, outer_item, used_files,
};
use catalyst_syntax::{SyntaxKind, TextSize};
use catalyst_ty::{
    Db, attributes::has_attribute, dialect::rules, factory::factory_kind, semantics::Denotation,
};

use super::List;
use crate::{
    Kind,
    builtins::{ATTRIBUTES, BuiltIn, PROGRAM_TYPES},
    dialect::vocabulary,
    items::{ancestors, has_name, hoisted_from},
    occurrence::parameters,
    piece::Piece,
    programs::members_in_scope,
    scope::code_before,
};

const PROGRAM_WORDS: [&str; 6] = ["final", "interface", "mapping", "program", "public", "storage"];

impl<'db> List<'db> {
    /// `anchor` is where the code before the word ends.
    pub(super) fn names_in_scope(&mut self, start: TextSize, anchor: TextSize) {
        let db = self.describer.db;
        let file = self.file;
        let is_unfinished = |piece: &Piece<'db>| {
            piece.item.header(db).is_broken
                || piece.item.body(db).is_some_and(|body| body.is_broken)
        };
        let piece = Piece::at(db, file, start)
            .or_else(|| Piece::at(db, file, anchor).filter(is_unfinished));
        let owners: Vec<Item<'db>> =
            piece.into_iter().flat_map(|piece| ancestors(db, piece.item)).collect();
        if let Some(piece) = piece {
            self.locals(piece, start, anchor, true);
        }
        for (depth, &owner) in owners.iter().enumerate() {
            if depth > 0 {
                Piece::both(db, owner).for_each(|outer| self.locals(outer, start, anchor, false));
            }
            self.names_of(owner, start);
        }
        owners
            .iter()
            .flat_map(|&owner| members_in_scope(db, owner))
            .for_each(|member| self.add_item(member));
        file_scope(db, file).into_iter().for_each(|item| self.add_item(item));
        let types =
            owners.iter().filter(|it| matches!(it.kind(db), ItemKind::Struct | ItemKind::Enum));
        for &constant in
            types.filter(|_| rules(db, file).factories).flat_map(|&owner| members(db, owner))
        {
            if constant.kind(db) != ItemKind::Function {
                self.add_item(constant);
            }
        }
        self.built_in_words(&owners);
        let previous = code_before(db, file, start);
        let may_declare = previous.is_none_or(|token| {
            matches!(token.kind(), SyntaxKind::PubKw | SyntaxKind::PrivKw)
                || file.text(db)[anchor.into()..start.into()].contains(['\n', '\r'])
        });
        let is_in_body = piece.is_some_and(|piece| piece.part == catalyst_hir::Part::Body);
        self.attach_snippets(may_declare && !is_in_body);
    }

    /// A nested type sees only the constants of the code around it, and a factory's variables.
    fn locals(&mut self, piece: Piece<'db>, start: TextSize, anchor: TextSize, is_own: bool) {
        let db = piece.db;
        for id in piece.visible_bindings(start, anchor) {
            let binding = piece.binding(id);
            let is_variable = binding.is_mutable || binding.kind == Kind::Parameter;
            if is_own || !is_variable || factory_kind(db, piece.item).is_some() {
                let detail = self.describer.binding(binding, piece.binding_denotation(id));
                self.add(&self.file.text(db)[binding.range], binding.kind, Some(detail), None);
            }
        }
    }

    /// The comptime parameters of an item, and the names that it has without being a binding: its
    /// own if it is a local type, and the leading constants of a factory.
    fn names_of(&mut self, owner: Item<'db>, start: TextSize) {
        let db = self.describer.db;
        let is_nested = |item: &Item<'db>| {
            matches!(item.header(db).nesting, Nesting::Indexed(_)) && has_name(db, *item)
        };
        let is_leading = |item: &Item<'db>| {
            item.parent(db) == Some(owner)
                && item.range(db).end() <= start
                && hoisted_from(db, *item).is_none()
        };
        let top_level = ancestors(db, owner).last().filter(|_| owner.body(db).is_none());
        let inner =
            top_level.into_iter().flat_map(|it| item_tree(db, self.file).descendants(it)).copied();
        let named: Vec<_> = inner.filter(is_leading).chain([owner]).filter(is_nested).collect();
        named.into_iter().for_each(|item| self.add_item(item));
        for (_, binding) in
            parameters(db, owner).into_iter().filter(|(_, it)| it.kind == Kind::ComptimeParameter)
        {
            let detail = self.describer.binding(binding, Denotation::Unknown);
            self.add(&self.file.text(db)[binding.range], binding.kind, Some(detail), None);
        }
    }

    fn built_in_words(&mut self, owners: &[Item<'db>]) {
        use ItemKind::*;
        let db = self.describer.db;
        let file = self.file;
        let is_in = |kinds: &[ItemKind]| owners.iter().any(|owner| kinds.contains(&owner.kind(db)));
        let fits = |built_in: &&BuiltIn| match built_in.name() {
            "surface" => is_in(&[Contract]),
            "Self" => is_in(&[Struct, Enum, Contract, Conformance, Program]),
            _ => true,
        };
        let vocabulary = vocabulary(db, file);
        vocabulary.names.iter().filter(fits).for_each(|built_in| self.add_built_in(built_in));
        let of_preview =
            vocabulary.preview_keywords.iter().copied().filter(|_| item_tree(db, file).has_preview);
        file.dialect(db)
            .keywords()
            .chain(of_preview)
            .for_each(|keyword| self.add(keyword, Kind::Keyword, None, None));
        // A file that has no programs is spared their words.
        let is_program = |item: &Item<'db>| matches!(item.kind(db), Program | Interface);
        let mut files = [file].into_iter().chain(imported_files(db, file).iter().copied());
        if files.any(|file| item_tree(db, file).top_level.iter().any(is_program)) {
            PROGRAM_TYPES.iter().for_each(|built_in| self.add_built_in(built_in));
            PROGRAM_WORDS.iter().for_each(|word| self.add(word, Kind::Keyword, None, None));
        }
    }

    fn attach_snippets(&mut self, may_declare: bool) {
        let db = self.describer.db;
        let vocabulary = vocabulary(db, self.file);
        let declarations = vocabulary.declaration_snippets.iter().filter(|_| may_declare);
        for &(word, snippet) in declarations.chain(vocabulary.code_snippets) {
            // A declaration of the same name comes first, and hides this one.
            if let Some(completion) =
                self.found.iter_mut().rfind(|completion| completion.name == word)
            {
                completion.snippet = Some(snippet.into());
            }
        }
    }

    /// After an `@`: the prelude's attributes, and the providers in scope.
    pub(super) fn attributes(&mut self) {
        let db = self.describer.db;
        ATTRIBUTES.iter().for_each(|built_in| self.add_built_in(built_in));
        let providers = file_scope(db, self.file)
            .into_iter()
            .filter(|&item| has_attribute(db, item, "attribute"));
        providers.for_each(|provider| self.add_item(provider));
    }
}

/// The top-level declarations of a file, then those that its imports and its prelude bring.
fn file_scope(db: &dyn Db, file: File) -> Vec<Item<'_>> {
    let declared =
        |file| item_tree(db, file).top_level.iter().copied().filter(|&item| has_name(db, item));
    let outer = used_files(db, file).iter().copied().chain([file.prelude(db)]).flat_map(declared);
    declared(file)
        .chain(outer.filter(|&item| outer_item(db, file, item.name(db)) == Some(item)))
        .collect()
}

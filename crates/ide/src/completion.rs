//! What can be typed at the cursor.

mod after_dot;

use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Declaration, File, Item, ItemKind, imported_files, item_tree, member};
use catalyst_syntax::{SyntaxKind, SyntaxToken, TextSize};
use catalyst_ty::{
    Term, conformance::conformance_head, fields::fields, semantics::Denotation, signature::signature,
    surface::declared_operations,
};
use rustc_hash::FxHashSet;

use super::{
    Kind,
    builtins::{BuiltIn, NAMES, PROGRAM_TYPES},
    describe::{self, Describer},
    occurrence::{Piece, item_at, parameters},
    programs::members_in_scope,
    scope::{code_before, token_before},
    target::Target,
};

const PROGRAM_WORDS: [&str; 6] = ["final", "interface", "mapping", "program", "public", "storage"];

/// A word that can stand at a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The word.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// Its declaration, on one line.
    pub detail: Option<String>,
    /// Its doc comment.
    pub docs: Option<String>,
}

/// The words that can stand where one is being typed, the nearest declarations first.
pub fn completions(analysis: &Analysis, path: &str, offset: usize) -> Result<Vec<Completion>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let mut list = List { describer: Describer::new(db, file), file, found: Vec::new() };
        list.fill(offset);
        let mut seen = FxHashSet::from_iter(["".into(), "_".into()]);
        list.found.retain(|completion| seen.insert(completion.name.clone()));
        list.found
    })
}

struct List<'db> {
    describer: Describer<'db>,
    file: File,
    found: Vec<Completion>,
}

impl<'db> List<'db> {
    fn fill(&mut self, offset: TextSize) {
        use SyntaxKind::*;
        let (db, file) = (self.describer.db, self.file);
        let start = match token_before(db, file, offset) {
            Some(token) if matches!(token.kind(), Comment | DocComment | Str | Char | Int | Float) => return,
            Some(dots) if dots.kind() == DotDot && dots.text_range().contains(offset) => {
                self.between_dots(dots.text_range().start());
                return;
            }
            Some(token) if token.kind() == Ident || token.kind().is_keyword() => token.text_range().start(),
            _ => offset,
        };
        let previous = code_before(db, file, start);
        let anchor = previous.as_ref().map_or(start, |token| token.text_range().end().min(start));
        let is_on_its_line = !file.text(db)[anchor.into()..start.into()].contains(['\n', '\r']);
        match previous.filter(|_| is_on_its_line) {
            Some(dot) if dot.kind() == Dot => _ = self.after_dot(&dot),
            Some(keyword) if keyword.kind() == FnKw && is_in(&keyword, FnDecl) => _ = self.missing_operations(&keyword),
            Some(token) if matches!(token.kind(), LBrace | Comma) && is_in(&token, FieldPattern) => {
                _ = self.pattern_fields(&token)
            }
            Some(keyword) if starts_declaration(&keyword) => {}
            Some(equals) if equals.kind() == Eq && is_in(&equals, ConstDecl) => {
                self.names_in_scope(start, anchor);
                ["interface", "program"].iter().for_each(|word| self.add(word, Kind::Keyword, None, None));
            }
            _ => self.names_in_scope(start, anchor),
        }
    }

    fn add(&mut self, name: &str, kind: Kind, detail: Option<String>, target: Option<Target<'db>>) {
        let docs = target.and_then(|target| describe::docs(self.describer.db, &target));
        self.found.push(Completion { name: name.into(), kind, detail, docs });
    }

    fn add_item(&mut self, item: Item<'db>) {
        let (db, target) = (self.describer.db, Target::Item(item));
        let has_guard = matches!(item.header(db).declaration, Declaration::Function { guard: Some(_), .. });
        if !has_guard || signature(db, item).guard != Term::FALSE {
            self.add(item.name(db), target.kind(db), Some(describe::head(db, item)), Some(target));
        }
    }

    fn add_field(&mut self, item: Item<'db>, index: u32) {
        let (db, target) = (self.describer.db, Target::Field(item, index));
        let name = &fields(db, item).list[index as usize].name;
        self.add(name, target.kind(db), Some(describe::field(db, item, index)), Some(target));
    }

    fn add_built_in(&mut self, it: &'static BuiltIn) {
        self.add(it.name(), it.kind, Some(it.declaration.into()), Some(Target::BuiltIn(it)));
    }

    fn names_in_scope(&mut self, start: TextSize, anchor: TextSize) {
        let (db, file) = (self.describer.db, self.file);
        let text = file.text(db);
        let is_unfinished = |piece: &Piece<'db>| {
            piece.item.header(db).is_broken || piece.item.body(db).is_some_and(|body| body.is_broken)
        };
        let piece = Piece::at(db, file, start).or_else(|| Piece::at(db, file, anchor).filter(is_unfinished));
        if let Some(piece) = piece {
            for id in piece.visible_bindings(start, anchor) {
                let binding = piece.binding(id);
                let detail = self.describer.binding(binding, piece.binding_denotation(id));
                self.add(&text[binding.range], binding.kind, Some(detail), None);
            }
            let owners = [piece.item].into_iter().chain(piece.item.parent(db));
            for (_, binding) in owners.flat_map(|owner| parameters(db, owner)) {
                if binding.kind == Kind::ComptimeParameter {
                    self.add(
                        &text[binding.range],
                        binding.kind,
                        Some(self.describer.binding(binding, Denotation::Unknown)),
                        None,
                    );
                }
            }
        }
        let owner = piece.map(|piece| piece.item.parent(db).unwrap_or(piece.item));
        owner.into_iter().flat_map(|owner| members_in_scope(db, owner)).for_each(|member| self.add_item(member));
        let prelude = item_tree(db, file.prelude(db)).top_level.iter().filter(|item| item.header(db).is_public);
        let items = item_tree(db, file).top_level.iter().chain(prelude);
        items.filter(|item| item.kind(db) != ItemKind::Conformance).for_each(|&item| self.add_item(item));

        let container = owner.map(|owner| owner.kind(db));
        let fits = |built_in: &&BuiltIn| match built_in.name() {
            "surface" => container == Some(ItemKind::Contract),
            "Self" => matches!(
                container,
                Some(
                    ItemKind::Struct | ItemKind::Enum | ItemKind::Contract | ItemKind::Conformance | ItemKind::Program
                )
            ),
            _ => true,
        };
        NAMES.iter().filter(fits).for_each(|built_in| self.add_built_in(built_in));
        self.file.dialect(db).keywords().for_each(|keyword| self.add(keyword, Kind::Keyword, None, None));
        // A file that has no programs is spared their words.
        let is_program = |item: &Item<'db>| matches!(item.kind(db), ItemKind::Program | ItemKind::Interface);
        let mut files = [file].into_iter().chain(imported_files(db, file).iter().copied());
        if files.any(|file| item_tree(db, file).top_level.iter().any(is_program)) {
            PROGRAM_TYPES.iter().for_each(|built_in| self.add_built_in(built_in));
            PROGRAM_WORDS.iter().for_each(|word| self.add(word, Kind::Keyword, None, None));
        }
    }

    /// In a `{ a, b }` parameter.
    fn pattern_fields(&mut self, token: &SyntaxToken) -> Option<()> {
        let (db, start) = (self.describer.db, token.text_range().start());
        let piece = Piece::at(db, self.file, start)?;
        let parameter = piece
            .item
            .header(db)
            .parameters
            .iter()
            .find(|it| piece.item.header_site(it.word).range(db).contains(start))?;
        let Denotation::Type(ty) = piece.denotation(parameter.ty) else { return None };
        let (item, _) = ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee).as_data(db)?;
        (0..fields(db, item).list.len() as u32).for_each(|index| self.add_field(item, index));
        Some(())
    }

    /// After a `fn` in a conformance: what its contract declares, and no other function there implements.
    fn missing_operations(&mut self, keyword: &SyntaxToken) -> Option<()> {
        let (db, start) = (self.describer.db, keyword.text_range().start());
        let inner = item_at(db, self.file, start)?;
        let conformance = Some(inner.parent(db).unwrap_or(inner)).filter(|it| it.kind(db) == ItemKind::Conformance)?;
        for operation in declared_operations(db, conformance_head(db, conformance).contract) {
            let implementation = member(db, conformance, operation.function.name(db).clone());
            if operation.guard.on_either_surface(db) != Term::FALSE && implementation.is_none_or(|it| it == inner) {
                self.add_item(operation.function);
            }
        }
        Some(())
    }
}

fn is_in(token: &SyntaxToken, node: SyntaxKind) -> bool {
    token.parent().is_some_and(|parent| parent.kind() == node)
}

/// Whether a new name follows this token, for which there is nothing to offer.
fn starts_declaration(token: &SyntaxToken) -> bool {
    use SyntaxKind::*;
    match (token.kind(), token.parent().map(|parent| parent.kind())) {
        (FnKw | VarKw | RecordWord | MappingWord | StorageWord, _)
        | (PublicWord, Some(Param | Field))
        | (LParen | Comma, Some(UnpackStmt))
        | (ConstKw, Some(ConstDecl | LetStmt | Branch))
        | (ForKw, Some(ForExpr)) => true,
        (ComptimeKw, Some(Param)) | (Pipe, Some(Capture)) => token.prev_sibling_or_token().is_none(),
        _ => false,
    }
}

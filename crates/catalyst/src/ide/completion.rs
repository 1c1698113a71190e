//! What can be typed at the cursor.

use catalyst_hir::{Db, Expr, File, Item, ItemKind, imported_files, item_tree};
use catalyst_syntax::{SyntaxKind, SyntaxToken, TextSize};
use catalyst_ty::{
    Head, Ty,
    fields::fields,
    semantics::{Denotation, Member, Referent, members_at},
};
use rustc_hash::FxHashSet;

use super::{
    Kind,
    builtins::{BuiltIn, MEMBERS, NAMES, PROGRAM_TYPES},
    describe::{self, Describer},
    occurrence::{Piece, parameters},
    programs::{built_in_members, declaration, members_in_scope},
    scope::{code_before, token_before},
    target::Target,
};
use crate::{Error, Snapshot};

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

impl Snapshot {
    /// The words that can stand where one is being typed, the nearest declarations first.
    ///
    /// After a dot, an operation is offered only if it is active and can be called on that receiver. The letters typed
    /// so far do not narrow the list, since editors each match in their own way.
    pub fn completions(&self, path: &str, offset: usize) -> Result<Vec<Completion>, Error> {
        self.about_place(path, offset, |db, file, offset| {
            let mut list = List { describer: Describer::new(db, file), file, found: Vec::new() };
            list.fill(offset);
            let mut seen = FxHashSet::from_iter(["".into(), "_".into()]);
            list.found.retain(|completion| seen.insert(completion.name.clone()));
            list.found
        })
    }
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
            Some(token) if token.kind() == Ident || token.kind().is_keyword() => token.text_range().start(),
            _ => offset,
        };
        let previous = code_before(db, file, start);
        let anchor = previous.as_ref().map_or(start, |token| token.text_range().end().min(start));
        let is_on_its_line = !file.text(db)[anchor.into()..start.into()].contains(['\n', '\r']);
        match previous.filter(|_| is_on_its_line) {
            Some(dot) if dot.kind() == Dot => _ = self.after_dot(&dot),
            Some(keyword) if starts_declaration(&keyword) => {}
            _ => self.names_in_scope(start, anchor),
        }
    }

    fn add(&mut self, name: &str, kind: Kind, detail: Option<String>, target: Option<Target<'db>>) {
        let docs = target.and_then(|target| describe::docs(self.describer.db, &target));
        self.found.push(Completion { name: name.into(), kind, detail, docs });
    }

    fn add_item(&mut self, item: Item<'db>) {
        let (db, target) = (self.describer.db, Target::Item(item));
        self.add(item.name(db), target.kind(db), Some(describe::head(db, item)), Some(target));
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
        let prelude = item_tree(db, db.files().prelude(db)).top_level.iter().filter(|item| item.header(db).is_public);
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
        SyntaxKind::KEYWORDS.iter().for_each(|keyword| self.add(keyword, Kind::Keyword, None, None));
        // A file that has no programs is spared their words.
        let is_program = |item: &Item<'db>| matches!(item.kind(db), ItemKind::Program | ItemKind::Interface);
        let mut files = [file].into_iter().chain(imported_files(db, file).iter().copied());
        if files.any(|file| item_tree(db, file).top_level.iter().any(is_program)) {
            PROGRAM_TYPES.iter().for_each(|built_in| self.add_built_in(built_in));
            PROGRAM_WORDS.iter().for_each(|word| self.add(word, Kind::Keyword, None, None));
        }
    }

    fn after_dot(&mut self, dot: &SyntaxToken) -> Option<()> {
        let (db, start) = (self.describer.db, dot.text_range().start());
        let piece = Piece::at(db, self.file, start)?;
        match dot.parent()?.kind() {
            SyntaxKind::ErrorValue => self.errors(),
            SyntaxKind::FieldValue => {
                let (ty, given) = piece.innermost(start, |id, expr| match expr {
                    Expr::StructLiteral(_, given) => Some((piece.facts.literal_types.get(id), given)),
                    _ => None,
                })?;
                let others = given.iter().filter(|field| piece.range(field.word).start() != dot.text_range().end());
                let given: FxHashSet<_> = others.map(|field| piece.code.word(field.word)).collect();
                let (item, _) = ty?.as_data(db)?;
                let missing = (0..).zip(&fields(db, item).list).filter(|(_, field)| !given.contains(&field.name));
                missing.for_each(|(index, _)| self.add_field(item, index));
            }
            _ => match piece.innermost(start, |_, expr| match *expr {
                Expr::Field(base, _) if piece.range(base).end() > start => None,
                Expr::Field(..) | Expr::Variant(_) | Expr::Match { .. } => Some(expr),
                _ => None,
            })? {
                Expr::Field(base, word) => {
                    let (built_ins, receiver) = (built_in_members(piece, *base), piece.denotation(*base));
                    members_at(db, piece.item, piece.part, *word)
                        .iter()
                        .for_each(|it| self.add_member(it, built_ins, receiver))
                }
                Expr::Variant(word) => self.variants(piece.facts.literal_types.get(*word)?),
                Expr::Match { scrutinee, .. } if let Denotation::Value(ty) = piece.denotation(*scrutinee) => {
                    self.variants(ty)
                }
                _ => {}
            },
        }
        Some(())
    }

    fn add_member(&mut self, member: &Member<'db>, built_ins: Option<&'static [BuiltIn]>, receiver: Denotation<'db>) {
        match *member {
            Member::Field { ref name, .. } if let Some(it) = built_ins.and_then(|all| BuiltIn::find(all, name)) => {
                self.add_built_in(it)
            }
            Member::Field { ref name, ty, referent } => {
                let target = match referent {
                    Some(Referent::Field(item, index)) => Some(Target::Field(item, index)),
                    _ => None,
                };
                self.add(name, Kind::Field, Some(format!("{name}: {}", self.describer.term(ty))), target);
            }
            Member::Variant(item, index) => self.add_field(item, index),
            Member::Function(function) if let Head::Function(item) = function.head(self.describer.db) => {
                self.add_item(item)
            }
            Member::Function(_) => {}
            Member::Declaration(item) => self.add_item(item),
            Member::Builtin(name) => {
                if let Some(it) = BuiltIn::find(built_ins.unwrap_or(MEMBERS), name) {
                    self.add(
                        name,
                        it.kind,
                        Some(declaration(&self.describer, it, receiver)),
                        Some(Target::BuiltIn(it)),
                    );
                }
            }
        }
    }

    fn variants(&mut self, ty: Ty<'db>) {
        let db = self.describer.db;
        match ty.head(db) {
            Head::Data(item) if item.kind(db) == ItemKind::Enum => {
                (0..fields(db, item).list.len() as u32).for_each(|index| self.add_field(item, index));
            }
            Head::SurfaceType => {
                MEMBERS.iter().filter(|it| it.kind == Kind::Variant).for_each(|it| self.add_built_in(it))
            }
            _ => {}
        }
    }

    /// The members of the sets that this file, its imports and the prelude declare.
    fn errors(&mut self) {
        let db: &'db dyn Db = self.describer.db;
        let files = [self.file].into_iter().chain(imported_files(db, self.file).iter().copied());
        for item in files.chain([db.files().prelude(db)]).flat_map(|file| item_tree(db, file).items()) {
            let code = &item.header(db).code;
            for expr in code.exprs.values() {
                if let Expr::ErrorSet(words) = expr {
                    words.iter().for_each(|&word| self.add(code.word(word), Kind::Error, None, None));
                }
            }
        }
    }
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

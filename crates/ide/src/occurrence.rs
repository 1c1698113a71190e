//! The names in a declaration, each with what it stands for. Every feature about names starts here.

use catalyst_hir::{
    BindingId, Code, Db, Declaration, Expr, ExprId, File, Item, ItemKind, Part, Site, file_item, import_target,
    item_tree, member, outer_item,
};
use catalyst_syntax::{TextRange, TextSize};
use catalyst_ty::{
    Head, Term,
    constant::Constant,
    semantics::{Denotation, Referent, Semantics, semantics},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Kind,
    builtins::{BuiltIn, MEMBERS, NAMES, PROGRAM_TYPES},
    programs::built_in_members,
    target::{Binding, Target},
};

#[derive(Clone)]
pub(crate) struct Occurrence<'db> {
    pub(crate) range: TextRange,
    pub(crate) target: Target<'db>,
    pub(crate) is_declaration: bool,
    /// The expression that ends in the name: all of `a.b` for `b`.
    pub(crate) site: Site<'db>,
    /// The call of that expression, or the taking of its address.
    pub(crate) call: Option<ExprId>,
}

/// A header or a body, with all that is known about it.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) item: Item<'db>,
    pub(crate) part: Part,
    pub(crate) code: &'db Code,
    pub(crate) facts: &'db Semantics<'db>,
}

impl<'db> Piece<'db> {
    /// What `a` is, if the expression is `a.b`.
    pub(crate) fn receiver(self, expr: ExprId) -> Denotation<'db> {
        if let Expr::Field(base, _) = self.code.exprs[expr] { self.denotation(base) } else { Denotation::Unknown }
    }

    pub(crate) fn new(db: &'db dyn Db, item: Item<'db>, part: Part) -> Option<Piece<'db>> {
        let code = if part == Part::Header { &item.header(db).code } else { &item.body(db)?.code };
        Some(Piece { db, item, part, code, facts: semantics(db, item, part) })
    }

    pub(crate) fn both(db: &'db dyn Db, item: Item<'db>) -> impl Iterator<Item = Piece<'db>> {
        [Part::Header, Part::Body].into_iter().filter_map(move |part| Piece::new(db, item, part))
    }

    /// The one that an offset lies in.
    pub(crate) fn at(db: &'db dyn Db, file: File, offset: TextSize) -> Option<Piece<'db>> {
        let item = item_at(db, file, offset)?;
        let is_in_body = item.body(db).is_some_and(|body| item.body_site(body.root).range(db).start() <= offset);
        Piece::new(db, item, if is_in_body { Part::Body } else { Part::Header })
    }

    pub(crate) fn site(self, expr: ExprId) -> Site<'db> {
        Site { item: self.item, part: self.part, expr }
    }

    pub(crate) fn range(self, expr: ExprId) -> TextRange {
        self.site(expr).range(self.db)
    }

    pub(crate) fn denotation(self, expr: ExprId) -> Denotation<'db> {
        self.facts.denotations.get(expr).unwrap_or(Denotation::Unknown)
    }

    pub(crate) fn binding_denotation(self, binding: BindingId) -> Denotation<'db> {
        self.facts.bindings.get(binding.into_raw().into_u32() as usize).copied().unwrap_or(Denotation::Unknown)
    }

    /// The smallest expression around an offset that `pick` makes something of.
    pub(crate) fn innermost<T>(self, offset: TextSize, pick: impl Fn(ExprId, &'db Expr) -> Option<T>) -> Option<T> {
        let around = self.code.exprs.iter().filter(|&(id, _)| self.range(id).contains(offset));
        let picked = around.filter_map(|(id, expr)| Some((self.range(id).len(), pick(id, expr)?)));
        picked.min_by_key(|&(length, _)| length).map(|(_, picked)| picked)
    }

    pub(crate) fn binding(self, id: BindingId) -> Binding<'db> {
        let (binding, body) = (&self.code.bindings[id], self.item.body(self.db).filter(|_| self.part == Part::Body));
        let range = self.range(binding.word);
        let is_parameter = body.is_some_and(|body| range.start() < self.range(body.root).start());
        let kind = match self.binding_denotation(id) {
            _ if is_parameter => Kind::Parameter,
            Denotation::Type(_) => Kind::Type,
            Denotation::Constraint(_) => Kind::Contract,
            _ => Kind::Local,
        };
        Binding { owner: self.item, range, kind, is_mutable: binding.is_mutable }
    }
}

/// The innermost declaration that an offset is in or at the end of.
pub(crate) fn item_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Item<'_>> {
    fn among<'db>(db: &'db dyn Db, items: &[Item<'db>], offset: TextSize) -> Option<Item<'db>> {
        let started = &items[..items.partition_point(|item| item.start(db) <= offset)];
        started.last().copied().filter(|item| item.range(db).contains_inclusive(offset))
    }
    let tree = item_tree(db, file);
    among(db, &tree.top_level, offset).map(|outer| among(db, tree.members(outer), offset).unwrap_or(outer))
}

/// The name that an offset is in or at the end of.
pub(crate) fn occurrence_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Occurrence<'_>> {
    let all = occurrences(db, item_at(db, file, offset)?);
    all.into_iter().rfind(|occurrence| occurrence.range.contains_inclusive(offset))
}

/// Those of a name in a file, in order.
pub(crate) fn occurrences_named<'db>(db: &'db dyn Db, file: File, name: &str) -> Vec<Occurrence<'db>> {
    let text = file.text(db);
    if !text.contains(name) {
        return Vec::new();
    }
    let items = item_tree(db, file).items().filter(|item| text[item.range(db)].contains(name));
    let mut found: Vec<_> = items.flat_map(|item| occurrences(db, item)).filter(|it| text[it.range] == *name).collect();
    found.sort_by_key(|occurrence| occurrence.range.start());
    found
}

/// Those of a declaration, without its functions, in order. A name that stands for nothing known is left out.
pub(crate) fn occurrences<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Occurrence<'db>> {
    let own_parameters = parameters(db, item);
    let inherited = item.parent(db).map(|parent| parameters(db, parent)).unwrap_or_default();
    let text = item.file(db).text(db);
    let parameters = inherited.iter().chain(&own_parameters).map(|&(_, it)| (&text[it.range], it)).collect();
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for piece in Piece::both(db, item) {
        let mut reader = Reader::new(piece, &parameters, &mut found);
        if piece.part == Part::Header {
            reader.declarations(&own_parameters);
        }
        reader.code();
    }
    // A body declares its parameters again, and those of `{ a, b }` refer to fields too. The first reading stands.
    found.retain(|occurrence| !occurrence.range.is_empty() && seen.insert(occurrence.range));
    found.sort_by_key(|occurrence| occurrence.range.start());
    found
}

/// The names that a declaration's parameters bind, each with its word in the header.
pub(crate) fn parameters<'db>(db: &'db dyn Db, owner: Item<'db>) -> Vec<(ExprId, Binding<'db>)> {
    let (header, range) = (owner.header(db), |word| owner.header_site(word).range(db));
    let mut found = Vec::new();
    for parameter in &header.parameters {
        let kind = if parameter.is_comptime { Kind::ComptimeParameter } else { Kind::Parameter };
        // The words of a pattern come directly before it.
        let earlier = (0..=parameter.word.into_raw().into_u32()).rev().map(|raw| ExprId::from_raw(raw.into()));
        let words = earlier.take_while(|&word| range(parameter.word).contains_range(range(word)));
        let names = words.filter(|&word| !header.code.word(word).is_empty());
        found.extend(names.map(|word| (word, Binding { owner, range: range(word), kind, is_mutable: false })));
    }
    found.sort_by_key(|&(word, _)| word);
    found
}

struct Reader<'a, 'db> {
    piece: Piece<'db>,
    parameters: &'a FxHashMap<&'db str, Binding<'db>>,
    /// By what is called.
    calls: FxHashMap<ExprId, ExprId>,
    found: &'a mut Vec<Occurrence<'db>>,
}

impl<'a, 'db> Reader<'a, 'db> {
    fn new(
        piece: Piece<'db>,
        parameters: &'a FxHashMap<&'db str, Binding<'db>>,
        found: &'a mut Vec<Occurrence<'db>>,
    ) -> Reader<'a, 'db> {
        let calls = piece.code.exprs.iter().filter_map(|(id, expr)| match *expr {
            Expr::Call(callee, _) | Expr::Prefix(catalyst_hir::PrefixOp::AddressOf, callee) => Some((callee, id)),
            _ => None,
        });
        Reader { piece, parameters, calls: calls.collect(), found }
    }

    fn declare(&mut self, word: ExprId, target: Target<'db>) {
        let (range, site) = (self.piece.range(word), self.piece.site(word));
        self.found.push(Occurrence { range, target, is_declaration: true, site, call: None });
    }

    fn refer(&mut self, word: ExprId, whole: ExprId, target: Option<Target<'db>>) {
        let (range, site, call) = (self.piece.range(word), self.piece.site(whole), self.calls.get(&whole).copied());
        self.found.extend(target.map(|target| Occurrence { range, target, is_declaration: false, site, call }));
    }

    fn declarations(&mut self, parameters: &[(ExprId, Binding<'db>)]) {
        let Piece { db, item, .. } = self.piece;
        let header = item.header(db);
        if item.kind(db) != ItemKind::Conformance {
            self.declare(header.word, Target::Item(item));
        }
        parameters.iter().for_each(|&(word, binding)| self.declare(word, Target::Binding(binding)));
        match header.declaration {
            Declaration::Data { ref fields } => {
                (0..).zip(fields).for_each(|(index, field)| self.declare(field.word, Target::Field(item, index)));
            }
            Declaration::Import { literal, path: Some(_), .. } => {
                self.refer(literal, literal, import_target(db, item).as_ref().ok().map(|&file| Target::File(file)));
            }
            _ => {}
        }
    }

    fn code(&mut self) {
        let piece @ Piece { db, item, code, .. } = self.piece;
        for (id, binding) in code.bindings.iter() {
            self.declare(binding.word, Target::Binding(piece.binding(id)));
        }
        let text = item.file(db).text(db);
        // These come first, as a parameter or a declaration may have the word's name, and the first reading stands.
        for (id, expr) in code.exprs.iter() {
            let word = match (expr, piece.denotation(id)) {
                (&Expr::Prefix(catalyst_hir::PrefixOp::Dyn, word), Denotation::Type(Term::DYN_RECORD)) => word,
                (Expr::OuterName(_) | Expr::RuntimeParameter(_), Denotation::Type(ty))
                    if matches!(ty.head(db), Head::Ledger(_)) =>
                {
                    id
                }
                _ => continue,
            };
            self.refer(word, id, BuiltIn::find(PROGRAM_TYPES, &text[piece.range(word)]).map(Target::BuiltIn));
        }
        for (id, expr) in code.exprs.iter() {
            let spelling = || &text[piece.range(id)];
            match *expr {
                Expr::Local(binding) => self.refer(id, id, Some(Target::Binding(piece.binding(binding)))),
                Expr::Generic(_) | Expr::RuntimeParameter(_) => {
                    self.refer(id, id, self.parameters.get(spelling()).copied().map(Target::Binding));
                }
                Expr::FileName(_) | Expr::OuterName(_) => self.refer(id, id, self.named_item(id).map(Target::Item)),
                Expr::Builtin(_) => self.refer(id, id, BuiltIn::find(NAMES, spelling()).map(Target::BuiltIn)),
                Expr::Field(base, word) => {
                    self.refer(word, id, self.referent(word).or_else(|| self.member(id, base, word)))
                }
                Expr::Variant(word) => {
                    let surface = BuiltIn::find(MEMBERS, code.word(word)).filter(|it| it.kind == Kind::Variant);
                    self.refer(word, id, self.referent(word).or(surface.map(Target::BuiltIn)));
                }
                Expr::ErrorValue(word) => self.refer(word, id, Some(Target::Error(code.word(word).clone()))),
                Expr::ErrorSet(ref words) => {
                    words.iter().for_each(|&word| self.declare(word, Target::Error(code.word(word).clone())));
                }
                Expr::Shape(ref fields) => {
                    fields.iter().for_each(|it| self.declare(it.word, Target::ShapeField(code.word(it.word).clone())));
                }
                _ => {}
            }
        }
        // The fields of literals, and the variants of patterns.
        piece.facts.referents.iter().for_each(|(word, _)| self.refer(word, word, self.referent(word)));
    }

    fn referent(&self, word: ExprId) -> Option<Target<'db>> {
        let is_word = matches!(self.piece.code.exprs[word], Expr::Word(_));
        self.piece.facts.referents.get(word).filter(|_| is_word).map(|referent| match referent {
            Referent::Item(item) => Target::Item(item),
            Referent::Field(item, index) => Target::Field(item, index),
        })
    }

    /// This needs no types, so it works in a branch that is not checked too.
    fn named_item(&self, expr: ExprId) -> Option<Item<'db>> {
        let Piece { db, item, code, facts, .. } = self.piece;
        let program = item.parent(db).filter(|parent| parent.kind(db) == ItemKind::Program);
        match &code.exprs[expr] {
            Expr::FileName(_) | Expr::OuterName(_) if let Some(Referent::Item(item)) = facts.referents.get(expr) => {
                Some(item)
            }
            Expr::FileName(name) | Expr::OuterName(name)
                if let Some(own) = program.and_then(|it| member(db, it, name.clone())) =>
            {
                Some(own)
            }
            Expr::FileName(name) => file_item(db, item.file(db), name.clone()),
            Expr::OuterName(name) => outer_item(db, item.file(db), name),
            _ => None,
        }
    }

    /// What `base.word` is, if the checker found no declaration for it.
    fn member(&self, whole: ExprId, base: ExprId, word: ExprId) -> Option<Target<'db>> {
        let piece @ Piece { db, code, .. } = self.piece;
        let (name, call) = (code.word(word), self.calls.get(&whole).copied());
        if let Some(members) = built_in_members(piece, base) {
            let is_field = piece.denotation(base) == Denotation::Value(Term::DYN_RECORD);
            return BuiltIn::find(members, name)
                .map(Target::BuiltIn)
                .or(is_field.then(|| Target::RecordField(name.clone())));
        }
        let is_known = |expr| piece.denotation(expr) != Denotation::Unknown;
        let built_in = BuiltIn::find(MEMBERS, name);
        let is_method = built_in.is_some_and(|it| it.kind == Kind::Method) && !is_known(whole);
        match piece.denotation(base) {
            Denotation::Unknown => match Constant::of(db, self.named_item(base)?) {
                Constant::Module(file) => file_item(db, file, name.clone()).map(Target::Item),
                _ => None,
            },
            _ if is_method && call.is_some() => built_in.map(Target::BuiltIn),
            Denotation::Value(ty) => match ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee).head(db) {
                Head::Array | Head::Slice { .. } | Head::Metadata => built_in.map(Target::BuiltIn),
                _ => (is_known(whole) || call.is_some_and(is_known)).then(|| Target::ShapeField(name.clone())),
            },
            _ => None,
        }
    }
}

//! Finds the occurrences in one header or body.

use catalyst_hir::{
    BindingId, Builtin, Condition, Declaration, Destructuring, Expr, ExprId, File, Item, ItemKind,
    NamedExpr, Part, PrefixOp, file_item, import_target, load_target, member, nested_item,
    outer_item,
};
use catalyst_syntax::{SyntaxKind, TextRange, TextSize};
use catalyst_ty::{
    Head, Term,
    constant::Constant,
    semantics::{Denotation, Referent},
};
use rustc_hash::FxHashMap;

use super::{Occurrence, parameters};
use crate::{
    Kind,
    builtins::{ATTRIBUTES, BuiltIn, ODD_INTEGER, PROGRAM_TYPES},
    describe::function_part,
    items::{ancestors, has_name, hoisted_binding},
    piece::Piece,
    programs::built_in_members,
    target::{Binding, Target},
};

pub(super) struct Reader<'a, 'db> {
    piece: Piece<'db>,
    file: File,
    parameters: &'a FxHashMap<&'db str, Binding<'db>>,
    /// By what is called.
    calls: FxHashMap<ExprId, ExprId>,
    /// The bindings that are no declaration of their own: that of `if name`, which stands for the
    /// local that it tests, and that of `const Name = struct { }`, which stands for the type.
    aliases: FxHashMap<BindingId, Target<'db>>,
    found: &'a mut Vec<Occurrence<'db>>,
}

impl<'a, 'db> Reader<'a, 'db> {
    pub(super) fn new(
        piece: Piece<'db>,
        parameters: &'a FxHashMap<&'db str, Binding<'db>>,
        found: &'a mut Vec<Occurrence<'db>>,
    ) -> Reader<'a, 'db> {
        let calls = piece.code.exprs.iter().filter_map(|(id, expr)| match *expr {
            Expr::Call(callee, _) | Expr::Prefix(PrefixOp::AddressOf, callee) => Some((callee, id)),
            _ => None,
        });
        let file = piece.item.file(piece.db);
        Reader {
            piece,
            file,
            parameters,
            calls: calls.collect(),
            aliases: FxHashMap::default(),
            found,
        }
    }

    pub(super) fn read(mut self) {
        let piece = self.piece;
        if piece.part == Part::Header {
            self.declarations();
        }
        self.find_aliases();
        for (id, binding) in piece.code.bindings.iter() {
            if !self.aliases.contains_key(&id) && !piece.code.word(binding.word).is_empty() {
                self.declare(binding.word, Target::Binding(piece.binding(id)));
            }
        }
        self.program_types();
        for attribute in &piece.code.attributes {
            let built_in = BuiltIn::find(ATTRIBUTES, piece.text(attribute.path));
            self.refer(attribute.path, attribute.path, built_in.map(Target::BuiltIn));
        }
        piece.code.exprs.iter().for_each(|(id, expr)| self.expression(id, expr));
        // The fields of literals, and the variants of patterns.
        piece
            .facts
            .referents
            .iter()
            .for_each(|(word, _)| self.refer(word, word, self.referent(word)));
    }

    fn declare(&mut self, word: ExprId, target: Target<'db>) {
        let range = self.piece.range(word);
        let site = self.piece.site(word);
        self.found.push(Occurrence {
            range,
            target,
            is_declaration: true,
            is_shorthand: false,
            site,
            call: None,
        });
    }

    fn reference(&self, range: TextRange, whole: ExprId, target: Target<'db>) -> Occurrence<'db> {
        let site = self.piece.site(whole);
        let call = self.calls.get(&whole).copied();
        Occurrence { range, target, is_declaration: false, is_shorthand: false, site, call }
    }

    fn refer(&mut self, word: ExprId, whole: ExprId, target: Option<Target<'db>>) {
        let occurrence = target.map(|target| self.reference(self.piece.range(word), whole, target));
        self.found.extend(occurrence);
    }

    /// `word` names a member. In a pattern it may be the very token that `declared` is.
    fn refer_to_member(
        &mut self,
        word: ExprId,
        whole: ExprId,
        target: Option<Target<'db>>,
        declared: Option<ExprId>,
    ) {
        let range = self.piece.range(word);
        let is_shorthand = declared.is_some_and(|declared| self.piece.range(declared) == range);
        let occurrence = target
            .map(|target| Occurrence { is_shorthand, ..self.reference(range, whole, target) });
        self.found.extend(occurrence);
    }

    fn declarations(&mut self) {
        let Piece { db, item, .. } = self.piece;
        let header = item.header(db);
        if has_name(db, item) {
            self.declare(header.word, Target::Item(item));
        }
        for (word, binding) in parameters(db, item) {
            self.declare(word, Target::Binding(binding));
        }
        // A plain factory is lowered as its definition, without its result type.
        if item.kind(db) != ItemKind::Function
            && !header.parameters.is_empty()
            && let Some(result) = function_part(db, item, SyntaxKind::ReturnType)
        {
            self.built_in_before(header.word, result.text_range().end());
        }
        match header.declaration {
            Declaration::Data { ref fields } => {
                (0..).zip(fields).for_each(|(index, field)| {
                    self.declare(field.word, Target::Field(item, index))
                });
            }
            Declaration::Import { literal, path: Some(_), .. } => {
                self.built_in_before(literal, self.piece.range(literal).start());
                self.refer(
                    literal,
                    literal,
                    import_target(db, item).as_ref().ok().map(|&file| Target::File(file)),
                );
            }
            _ => {}
        }
    }

    fn find_aliases(&mut self) {
        let piece @ Piece { db, item, code, .. } = self.piece;
        let mut rebindings = Vec::new();
        for expr in code.exprs.values() {
            match *expr {
                Expr::Let { binding, value, .. }
                    if let Expr::Nested(index) = code.exprs[value]
                        && let Some(nested) = nested_item(db, item, index)
                        && nested.name_site(db).range(db)
                            == piece.range(code.bindings[binding].word) =>
                {
                    self.aliases.insert(binding, Target::Item(nested));
                }
                Expr::If { ref branches, .. } => {
                    rebindings.extend(branches.iter().filter_map(|branch| {
                        match branch.condition {
                            Condition::Rebind(binding, tested)
                            | Condition::Present(binding, tested) => {
                                (piece.range(code.bindings[binding].word) == piece.range(tested))
                                    .then_some((binding, tested))
                            }
                            Condition::Runtime(_)
                            | Condition::Comptime(_)
                            | Condition::Either(_) => None,
                        }
                    }));
                }
                _ => {}
            }
        }
        // An inner one may test the binding of an outer one.
        rebindings.sort_unstable_by_key(|&(binding, _)| binding);
        for (binding, tested) in rebindings {
            if let Some(target) = self.name(tested) {
                self.aliases.insert(binding, target);
            }
        }
    }

    /// These come early, as a parameter or a declaration may have the word's name.
    fn program_types(&mut self) {
        let piece = self.piece;
        for (id, expr) in piece.code.exprs.iter() {
            let word = match (expr, piece.denotation(id)) {
                (&Expr::Prefix(PrefixOp::Dyn, word), Denotation::Type(Term::DYN_RECORD)) => word,
                (Expr::OuterName(_) | Expr::RuntimeParameter(_), Denotation::Type(ty))
                    if matches!(ty.head(piece.db), Head::Ledger(_)) =>
                {
                    id
                }
                _ => continue,
            };
            self.refer(
                word,
                id,
                BuiltIn::find(PROGRAM_TYPES, piece.text(word)).map(Target::BuiltIn),
            );
        }
    }

    fn expression(&mut self, id: ExprId, expr: &'db Expr) {
        let piece @ Piece { db, item, code, .. } = self.piece;
        match *expr {
            Expr::Field(base, word) => {
                let target = self.referent(word).or_else(|| self.member(id, base, word));
                self.refer_to_member(
                    word,
                    id,
                    target,
                    (piece.part == Part::Header).then(|| item.header(db).word),
                );
            }
            Expr::Destructure { ref pattern, value, .. }
                if let Destructuring::Fields(fields) = &**pattern =>
            {
                for field in fields {
                    let target = self.referent(field.field).or_else(|| {
                        (piece.binding_denotation(field.binding) != Denotation::Unknown)
                            .then_some(())?;
                        self.undeclared_member(value, field.field)
                    });
                    self.refer_to_member(
                        field.field,
                        field.field,
                        target,
                        Some(code.bindings[field.binding].word),
                    );
                }
            }
            Expr::Variant(word) => {
                let surface = BuiltIn::member(db, self.file, code.word(word))
                    .filter(|it| it.kind == Kind::Variant);
                self.refer(word, id, self.referent(word).or(surface.map(Target::BuiltIn)));
            }
            Expr::ErrorValue(word) => {
                self.refer(word, id, Some(Target::Error(code.word(word).clone())))
            }
            Expr::ErrorSet(ref words) => {
                words
                    .iter()
                    .for_each(|&word| self.declare(word, Target::Error(code.word(word).clone())));
            }
            Expr::Shape(ref fields) | Expr::ReadonlyShape(ref fields) => {
                self.built_in_form(id);
                for &NamedExpr { word, .. } in fields {
                    self.declare(word, Target::ShapeField(code.word(word).clone()));
                }
            }
            Expr::StructLiteral(_, ref fields) if matches!(piece.denotation(id), Denotation::Value(ty) if matches!(ty.head(db), Head::Slice { .. })) => {
                for &NamedExpr { word, .. } in fields {
                    self.refer(
                        word,
                        word,
                        BuiltIn::member(db, self.file, code.word(word)).map(Target::BuiltIn),
                    );
                }
            }
            Expr::Load(ref load) => {
                self.built_in_form(id);
                let text = piece.text(id);
                if let (Some(open), Some(close)) = (text.find('"'), text.rfind('"'))
                    && let Ok(file) = load_target(db, self.file, load)
                {
                    let string =
                        TextRange::new(TextSize::of(&text[..open]), TextSize::of(&text[..=close]));
                    let occurrence =
                        self.reference(string + piece.range(id).start(), id, Target::File(file));
                    self.found.push(occurrence);
                }
            }
            _ => self.refer(id, id, self.name(id)),
        }
    }

    /// What an expression stands for, if it is a bare name.
    fn name(&self, id: ExprId) -> Option<Target<'db>> {
        let piece @ Piece { db, item, code, .. } = self.piece;
        // Lowering makes up some names, which are not what the source has at their place.
        let written = |named: &Item<'db>| has_name(db, *named) && named.name(db) == piece.text(id);
        match code.exprs[id] {
            Expr::Local(binding) if code.word(code.bindings[binding].word).is_empty() => None,
            Expr::Local(binding) => Some(
                self.aliases
                    .get(&binding)
                    .cloned()
                    .unwrap_or_else(|| Target::Binding(piece.binding(binding))),
            ),
            Expr::Captured { binding, levels } => {
                let factory =
                    Piece::new(db, ancestors(db, item).nth(levels as usize)?, Part::Body)?;
                let is_bound = factory.code.bindings.iter().any(|(it, _)| it == binding);
                is_bound.then(|| Target::Binding(factory.binding(binding)))
            }
            Expr::Generic(_) | Expr::RuntimeParameter(_) => {
                self.parameters.get(piece.text(id)).copied().map(Target::Binding)
            }
            Expr::FileName(_) | Expr::OuterName(_) => {
                self.named_item(id).filter(written).map(Target::Item)
            }
            Expr::Nested(index) => {
                let nested = nested_item(db, item, index).filter(written)?;
                let local = hoisted_binding(db, nested)
                    .map(|(owner, binding)| Target::Binding(owner.binding(binding)));
                Some(local.unwrap_or(Target::Item(nested)))
            }
            Expr::Builtin(Builtin::SelfType) if piece.text(id) != "Self" => None,
            Expr::Builtin(Builtin::OddInt { .. }) => Some(Target::BuiltIn(&ODD_INTEGER)),
            Expr::Builtin(_) => {
                BuiltIn::in_scope(db, self.file, piece.text(id)).map(Target::BuiltIn)
            }
            _ => None,
        }
    }

    /// The name in `include("...")` or `satisfies(.{ })`, which lowering keeps no node for.
    fn built_in_form(&mut self, whole: ExprId) {
        if let Some(bracket) = self.piece.text(whole).find('(') {
            self.built_in_before(
                whole,
                self.piece.range(whole).start() + TextSize::new(bracket as u32),
            );
        }
    }

    /// The built-in name that ends at `offset`, or before a bracket and spaces that do.
    fn built_in_before(&mut self, whole: ExprId, offset: TextSize) {
        let db = self.piece.db;
        let before = self.file.text(db)[..offset.into()].trim_end_matches([' ', '(']);
        let start = before.trim_end_matches(|it: char| it.is_ascii_alphabetic() || it == '_');
        if let Some(built_in) = BuiltIn::in_scope(db, self.file, &before[start.len()..]) {
            let range = TextRange::new(TextSize::of(start), TextSize::of(before));
            let occurrence = self.reference(range, whole, Target::BuiltIn(built_in));
            self.found.push(occurrence);
        }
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
            Expr::FileName(_) | Expr::OuterName(_)
                if let Some(Referent::Item(item)) = facts.referents.get(expr) =>
            {
                Some(item)
            }
            Expr::FileName(name) | Expr::OuterName(name)
                if let Some(own) = program.and_then(|it| member(db, it, name.clone())) =>
            {
                Some(own)
            }
            Expr::FileName(name) => file_item(db, self.file, name.clone()),
            Expr::OuterName(name) => outer_item(db, self.file, name),
            _ => None,
        }
    }

    /// What `base.word` is, if the checker found no declaration for it.
    fn member(&self, whole: ExprId, base: ExprId, word: ExprId) -> Option<Target<'db>> {
        let piece @ Piece { db, code, .. } = self.piece;
        let name = code.word(word);
        let call = self
            .calls
            .get(&whole)
            .copied()
            .filter(|&call| matches!(code.exprs[call], Expr::Call(..)));
        if let Some(members) = built_in_members(piece, base) {
            let is_field = piece.denotation(base) == Denotation::Value(Term::DYN_RECORD);
            return BuiltIn::find(members, name)
                .map(Target::BuiltIn)
                .or(is_field.then(|| Target::RecordField(name.clone())));
        }
        let is_known = |expr| piece.denotation(expr) != Denotation::Unknown;
        let built_in = BuiltIn::member(db, self.file, name);
        let is_method = built_in.is_some_and(|it| it.kind == Kind::Method) && !is_known(whole);
        let called = call.and_then(|call| piece.facts.calls.get(call));
        let calls_shape =
            called.is_some_and(|called| matches!(called.function.head(db), Head::ShapeCall(_)));
        match piece.denotation(base) {
            _ if calls_shape => Some(Target::ShapeField(name.clone())),
            _ if code.exprs[base] == Expr::Builtin(Builtin::AnyType) => {
                built_in.map(Target::BuiltIn)
            }
            // An exact number gets no type of its own if it is converted right away.
            Denotation::Unknown if is_method && call.is_some_and(is_known) => {
                built_in.map(Target::BuiltIn)
            }
            Denotation::Unknown => match Constant::of(db, self.named_item(base)?) {
                Constant::Module(file) => file_item(db, file, name.clone()).map(Target::Item),
                _ => None,
            },
            Denotation::Module(_) => self.undeclared_member(base, word),
            _ if is_method && call.is_some() => built_in.map(Target::BuiltIn),
            _ => self.undeclared_member(base, word).filter(|it| {
                matches!(it, Target::BuiltIn(_)) || is_known(whole) || call.is_some_and(is_known)
            }),
        }
    }

    /// A member of a value or of the prelude that has no declaration: a built-in, or a shape's.
    fn undeclared_member(&self, base: ExprId, word: ExprId) -> Option<Target<'db>> {
        let piece @ Piece { db, code, .. } = self.piece;
        let name = code.word(word);
        match piece.denotation(base) {
            Denotation::Module(file) if file == self.file.prelude(db) => {
                BuiltIn::in_scope(db, self.file, name).map(Target::BuiltIn)
            }
            Denotation::Value(ty) => {
                match ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee).head(db) {
                    Head::Array | Head::Slice { .. } | Head::Metadata => {
                        BuiltIn::member(db, self.file, name).map(Target::BuiltIn)
                    }
                    _ => Some(Target::ShapeField(name.clone())),
                }
            }
            _ => None,
        }
    }
}

//! The state of lowering, and the arenas under construction.

use catalyst_syntax::{
    Parse, TextRange, TextSize, Token,
    ast::{self, AstNode},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    dialect::Rules,
    drafts::{Draft, Owner},
    nested::LocalConstant,
    scopes::Names,
};
use crate::{
    Attribute, AttributeTarget, Binding, BindingId, Db, Expr, ExprId, ExprStore, File, Load, Name,
    Parameter,
};

/// The prelude's attributes. After `@` they mean these, whatever else is in scope.
const PRELUDE_ATTRIBUTES: [&str; 9] = [
    "align",
    "attribute",
    "callconv",
    "deprecated",
    "export",
    "extern",
    "link_name",
    "repr",
    "resource",
];

/// Where the code of one item starts in the builder's vectors. That of the items around it lies
/// before.
#[derive(Clone, Copy, Default)]
pub(super) struct Offsets {
    exprs: usize,
    bindings: usize,
    duplicates: usize,
    attributes: usize,
}

pub(super) struct CodeBuilder<'a> {
    pub(super) rules: Rules,
    exprs: Vec<Expr>,
    ranges: Vec<TextRange>,
    bindings: Vec<Binding>,
    duplicates: Vec<(ExprId, ExprId)>,
    attributes: Vec<Attribute>,
    pub(super) names: Names<'a>,
    /// The local constants in scope, which a nested item may name.
    pub(super) constants: Vec<LocalConstant<'a>>,
    /// The item being lowered.
    pub(super) owner: Owner,
    /// The items of the current top-level declaration, each before its children. One is `None`
    /// until it is finished.
    pub(super) drafts: Vec<Option<Draft>>,
    /// The place in `drafts` of what each [`Expr::Nested`] stands for.
    pub(super) nested_slots: Vec<u32>,
    /// The index of each nested definition by its offset, so that one lowered twice is one type.
    pub(super) nested_definitions: FxHashMap<TextSize, u32>,
    /// The binders of the impl whose head is being lowered.
    pub(super) binders: Vec<Parameter>,
    /// Where the syntax error is, by the start of the declaration that it breaks.
    pub(super) first_errors: FxHashMap<TextSize, TextSize>,
    pub(super) loads: Vec<Load>,
    known_loads: FxHashSet<Load>,
}

impl<'a> CodeBuilder<'a> {
    pub(super) fn new(db: &dyn Db, file: File, parse: &'a Parse) -> CodeBuilder<'a> {
        CodeBuilder {
            rules: Rules::of(db, file),
            exprs: Vec::new(),
            ranges: Vec::new(),
            bindings: Vec::new(),
            duplicates: Vec::new(),
            attributes: Vec::new(),
            names: Names::of_file(parse),
            constants: Vec::new(),
            owner: Owner::file(),
            drafts: Vec::new(),
            nested_slots: Vec::new(),
            nested_definitions: FxHashMap::default(),
            binders: Vec::new(),
            first_errors: FxHashMap::default(),
            loads: Vec::new(),
            known_loads: FxHashSet::default(),
        }
    }

    pub(super) fn note_errors(&mut self, parse: &Parse) {
        let errors = parse.errors().iter().rev();
        self.first_errors =
            errors.filter_map(|error| Some((error.declaration?, error.range.start()))).collect();
    }

    pub(super) fn note_load(&mut self, load: &Load) {
        if self.known_loads.insert(load.clone()) {
            self.loads.push(load.clone());
        }
    }

    pub(super) fn offsets(&self) -> Offsets {
        Offsets {
            exprs: self.exprs.len(),
            bindings: self.bindings.len(),
            duplicates: self.duplicates.len(),
            attributes: self.attributes.len(),
        }
    }

    /// Hands over what the current item has built, in allocations of the exact size.
    pub(super) fn finish(&mut self) -> (ExprStore, Box<[TextRange]>) {
        let from = self.owner.offsets;
        let mut code =
            ExprStore { exprs: self.exprs.drain(from.exprs..).collect(), ..ExprStore::default() };
        let ranges: Box<[TextRange]> = self.ranges[from.exprs..].into();
        self.ranges.truncate(from.exprs);
        if self.bindings.len() > from.bindings {
            code.bindings = self.bindings.drain(from.bindings..).collect();
        }
        if self.duplicates.len() > from.duplicates {
            code.duplicates = self.duplicates.drain(from.duplicates..).collect();
        }
        if self.attributes.len() > from.attributes {
            code.attributes = self.attributes.drain(from.attributes..).collect();
            code.attributes.sort_by_key(|attribute| ranges[index(attribute.path)].start());
        }
        (code, ranges)
    }

    pub(super) fn alloc(&mut self, expr: Expr, range: TextRange) -> ExprId {
        let id = ExprId::from_raw(((self.exprs.len() - self.owner.offsets.exprs) as u32).into());
        self.exprs.push(expr);
        self.ranges.push(range - self.owner.range.start());
        id
    }

    pub(super) fn get(&self, expr: ExprId) -> &Expr {
        &self.exprs[self.owner.offsets.exprs + index(expr)]
    }

    /// Takes back the expression that was allocated last.
    pub(super) fn discard_last(&mut self) {
        self.exprs.pop();
        self.ranges.pop();
    }

    pub(super) fn missing(&mut self) -> ExprId {
        self.alloc(Expr::Missing, TextRange::empty(self.owner.range.start()))
    }

    pub(super) fn word(&mut self, token: Option<Token<'a>>) -> ExprId {
        match token {
            Some(token) => self.alloc(Expr::Word(token.text.into()), token.range()),
            None => self.missing(),
        }
    }

    pub(super) fn binding_count(&self) -> u32 {
        (self.bindings.len() - self.owner.offsets.bindings) as u32
    }

    pub(super) fn alloc_binding(&mut self, word: ExprId, is_mutable: bool) -> BindingId {
        let binding = BindingId::from_raw(self.binding_count().into());
        self.bindings.push(Binding { word, is_mutable });
        binding
    }

    pub(super) fn attributes(
        &mut self,
        list: impl Iterator<Item = ast::Attribute<'a>>,
        target: AttributeTarget,
    ) {
        for attribute in list {
            let path = match attribute.path() {
                Some(ast::Expr::NameRef(path))
                    if let Some(name) =
                        path.name().filter(|name| PRELUDE_ATTRIBUTES.contains(&name.text)) =>
                {
                    self.alloc(Expr::OuterName(name.text.into()), path.range())
                }
                path => self.expr(path),
            };
            let arguments =
                self.exprs(attribute.arguments().into_iter().flat_map(ast::ArgList::arguments));
            self.attributes.push(Attribute { target, path, arguments });
        }
    }

    pub(super) fn note_duplicate(&mut self, word: ExprId, first: ExprId) {
        self.duplicates.push((word, first));
    }

    /// Records every word that repeats an earlier one.
    pub(super) fn require_distinct(&mut self, words: impl ExactSizeIterator<Item = ExprId>) {
        if words.len() < 2 {
            return;
        }
        let mut seen: FxHashMap<&Name, ExprId> = FxHashMap::default();
        for word in words {
            if let Expr::Word(name) = &self.exprs[self.owner.offsets.exprs + index(word)] {
                let first = *seen.entry(name).or_insert(word);
                self.duplicates.extend((first != word).then_some((word, first)));
            }
        }
    }

    pub(super) fn forget_duplicates(&mut self) {
        self.duplicates.truncate(self.owner.offsets.duplicates);
    }
}

fn index(expr: ExprId) -> usize {
    expr.into_raw().into_u32() as usize
}

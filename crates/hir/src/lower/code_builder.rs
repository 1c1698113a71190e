//! Arenas under construction, and the scopes that resolve names in them.

use catalyst_syntax::{TextRange, TextSize, Token};
use rustc_hash::FxHashMap;

use crate::{Binding, BindingId, Builtin, Code, Expr, ExprId, Name};

#[derive(Clone, Copy)]
pub(super) enum Resolution {
    File,
    Generic(u32),
    Runtime,
    Local(BindingId),
}

#[derive(Clone, Copy)]
struct Declared {
    resolution: Resolution,
    /// The depth of its scope and its word, for finding duplicates. A file's names have none.
    place: Option<(u32, ExprId)>,
}

/// The state to go back to when a scope ends.
pub(super) struct Scope(usize);

pub(super) struct CodeBuilder<'a> {
    exprs: Vec<Expr>,
    ranges: Vec<TextRange>,
    bindings: Vec<Binding>,
    duplicates: Vec<(ExprId, ExprId)>,
    item_start: TextSize,
    visible: FxHashMap<&'a str, Declared>,
    /// Each name that an open scope declares, with what it hides.
    shadowed: Vec<(&'a str, Option<Declared>)>,
    depth: u32,
}

impl<'a> CodeBuilder<'a> {
    pub(super) fn new(file_names: impl Iterator<Item = &'a str>) -> CodeBuilder<'a> {
        let declared = Declared { resolution: Resolution::File, place: None };
        CodeBuilder {
            exprs: Vec::new(),
            ranges: Vec::new(),
            bindings: Vec::new(),
            duplicates: Vec::new(),
            item_start: 0.into(),
            visible: file_names.filter(|&name| name != "_").map(|name| (name, declared)).collect(),
            shadowed: Vec::new(),
            depth: 0,
        }
    }

    pub(super) fn begin(&mut self, item_start: TextSize) {
        self.item_start = item_start;
    }

    /// Hands over what was built in allocations of the exact size, and keeps the buffers.
    pub(super) fn finish(&mut self) -> (Code, Box<[TextRange]>) {
        let code = Code {
            exprs: self.exprs.drain(..).collect(),
            bindings: self.bindings.drain(..).collect(),
            duplicates: std::mem::take(&mut self.duplicates).into(),
            attributes: Box::default(),
        };
        (code, self.ranges.drain(..).collect())
    }

    pub(super) fn alloc(&mut self, expr: Expr, range: TextRange) -> ExprId {
        self.exprs.push(expr);
        self.ranges.push(range - self.item_start);
        ExprId::from_raw((self.exprs.len() as u32 - 1).into())
    }

    pub(super) fn missing(&mut self) -> ExprId {
        self.alloc(Expr::Missing, TextRange::empty(self.item_start))
    }

    pub(super) fn word(&mut self, token: Option<Token<'a>>) -> ExprId {
        match token {
            Some(token) => self.alloc(Expr::Word(token.text.into()), token.range()),
            None => self.missing(),
        }
    }

    pub(super) fn enter_scope(&mut self) -> Scope {
        self.depth += 1;
        Scope(self.shadowed.len())
    }

    pub(super) fn leave_scope(&mut self, scope: Scope) {
        self.depth -= 1;
        for (name, hidden) in self.shadowed.drain(scope.0..).rev() {
            match hidden {
                Some(hidden) => self.visible.insert(name, hidden),
                None => self.visible.remove(name),
            };
        }
    }

    pub(super) fn declare(&mut self, token: Option<Token<'a>>, resolution: Resolution) -> ExprId {
        let word = self.word(token);
        if let Some(Token { text, .. }) = token.filter(|token| token.text != "_") {
            let hidden = self.visible.insert(text, Declared { resolution, place: Some((self.depth, word)) });
            if let Some((_, first)) = hidden.and_then(|hidden| hidden.place).filter(|&(depth, _)| depth == self.depth) {
                self.duplicates.push((word, first));
            }
            self.shadowed.push((text, hidden));
        }
        word
    }

    pub(super) fn binding_count(&self) -> u32 {
        self.bindings.len() as u32
    }

    pub(super) fn bind(&mut self, token: Option<Token<'a>>, is_mutable: bool) -> BindingId {
        let binding = BindingId::from_raw(self.binding_count().into());
        let word = self.declare(token, Resolution::Local(binding));
        self.bindings.push(Binding { word, is_mutable });
        binding
    }

    pub(super) fn resolve(&self, name: &str) -> Expr {
        match self.visible.get(name).map(|declared| declared.resolution) {
            Some(Resolution::Local(binding)) => Expr::Local(binding),
            Some(Resolution::Generic(index)) => Expr::Generic(index),
            Some(Resolution::Runtime) => Expr::RuntimeParameter(name.into()),
            Some(Resolution::File) => Expr::FileName(name.into()),
            None => Builtin::from_name(name).map_or_else(|| Expr::OuterName(name.into()), Expr::Builtin),
        }
    }

    /// Records every word that repeats an earlier one.
    pub(super) fn require_distinct(&mut self, words: impl ExactSizeIterator<Item = ExprId>) {
        if words.len() < 2 {
            return;
        }
        let mut seen: FxHashMap<&Name, ExprId> = FxHashMap::default();
        for word in words {
            if let Expr::Word(name) = &self.exprs[word.into_raw().into_u32() as usize] {
                let first = *seen.entry(name).or_insert(word);
                self.duplicates.extend((first != word).then_some((word, first)));
            }
        }
    }

    pub(super) fn forget_duplicates(&mut self) {
        self.duplicates.clear();
    }
}

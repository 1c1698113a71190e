//! The scopes that resolve names.

use catalyst_syntax::{
    Parse, SyntaxKind as K, TextRange, Token,
    ast::{self, AstNode},
};
use rustc_hash::FxHashMap;

use super::{code_builder::CodeBuilder, patterns::entries};
use crate::{BindingId, Builtin, Expr, ExprId};

#[derive(Clone, Copy)]
pub(super) enum Resolution {
    File,
    Generic(u32),
    Runtime,
    Nested(u32),
    Local(Local),
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    binding: BindingId,
    /// The item in whose code it is bound.
    owner: Option<u32>,
    /// Its place among the local constants, if it is one.
    pub(super) constant: Option<u32>,
    /// The depth of that item, if nested items may name its variables.
    lender: Option<u32>,
}

#[derive(Clone, Copy)]
struct Declared {
    resolution: Resolution,
    /// The depth of its scope and its word, for finding duplicates. A file's names have none.
    place: Option<(u32, ExprId)>,
}

#[derive(Default)]
pub(super) struct Names<'a> {
    visible: FxHashMap<&'a str, Declared>,
    /// Each name that an open scope declares, with what it hides.
    shadowed: Vec<(&'a str, Option<Declared>)>,
    depth: u32,
}

/// The state to go back to when a scope ends.
pub(super) struct Scope {
    names: usize,
    constants: usize,
}

impl<'a> Names<'a> {
    pub(super) fn of_file(parse: &'a Parse) -> Names<'a> {
        let mut names = Names::default();
        let mut add = |name: Token<'a>| {
            names.visible.insert(name.text, Declared { resolution: Resolution::File, place: None });
        };
        for declaration in parse.source_file().declarations() {
            let node = declaration.node();
            match (declaration, node.token(K::Ident)) {
                (ast::Declaration::ImplDecl(_) | ast::Declaration::ImportDecl(_), _) => {}
                (_, Some(name)) => add(name),
                (_, None) => node
                    .children()
                    .filter_map(ast::Pattern::cast)
                    .flat_map(entries)
                    .for_each(|it| add(it.local)),
            }
        }
        names.visible.remove("_");
        names
    }

    /// How many names the open scopes declare.
    pub(super) fn count(&self) -> usize {
        self.shadowed.len()
    }

    /// Forgets all but the first `count` names that the open scopes declare.
    pub(super) fn truncate(&mut self, count: usize) {
        while self.shadowed.len() > count {
            match self.shadowed.pop() {
                Some((name, Some(hidden))) => self.visible.insert(name, hidden),
                Some((name, None)) => self.visible.remove(name),
                None => None,
            };
        }
    }

    /// Gives a name a meaning in the current scope, and gives the word that declared it there
    /// before.
    pub(super) fn insert(
        &mut self,
        name: &'a str,
        word: Option<ExprId>,
        resolution: Resolution,
    ) -> Option<ExprId> {
        if name == "_" {
            return None;
        }
        let hidden = self
            .visible
            .insert(name, Declared { resolution, place: word.map(|word| (self.depth, word)) });
        self.shadowed.push((name, hidden));
        hidden?.place.filter(|&(depth, _)| depth == self.depth).map(|(_, first)| first)
    }

    fn get(&self, name: &str) -> Option<Resolution> {
        self.visible.get(name).map(|declared| declared.resolution)
    }
}

impl<'a> CodeBuilder<'a> {
    pub(super) fn enter_scope(&mut self) -> Scope {
        self.names.depth += 1;
        Scope { names: self.names.count(), constants: self.constants.len() }
    }

    pub(super) fn leave_scope(&mut self, scope: Scope) {
        self.hoist_constants(scope.constants);
        self.names.truncate(scope.names);
        self.names.depth -= 1;
    }

    pub(super) fn declare(&mut self, token: Option<Token<'a>>, resolution: Resolution) -> ExprId {
        let word = self.word(token);
        if let Some(first) =
            token.and_then(|token| self.names.insert(token.text, Some(word), resolution))
        {
            self.note_duplicate(word, first);
        }
        word
    }

    pub(super) fn bind(&mut self, token: Option<Token<'a>>, is_mutable: bool) -> BindingId {
        self.bind_local(token, is_mutable, None)
    }

    /// `constant` is its place among the local constants, if it is one.
    pub(super) fn bind_local(
        &mut self,
        token: Option<Token<'a>>,
        is_mutable: bool,
        constant: Option<u32>,
    ) -> BindingId {
        let binding = BindingId::from_raw(self.binding_count().into());
        let lender = self.owner.lends_variables.then_some(self.owner.depth);
        let word = self.declare(
            token,
            Resolution::Local(Local { binding, owner: self.owner.slot, constant, lender }),
        );
        self.alloc_binding(word, is_mutable)
    }

    /// A binding without a name, which holds what the pattern at `range` takes apart.
    pub(super) fn bind_hidden(&mut self, range: TextRange) -> BindingId {
        let word = self.alloc(Expr::Missing, range);
        self.alloc_binding(word, false)
    }

    /// The local of the current item that has this name.
    pub(super) fn local(&self, name: &str) -> Option<Local> {
        match self.names.get(name)? {
            Resolution::Local(local) if local.owner == self.owner.slot => Some(local),
            _ => None,
        }
    }

    /// Whether it is a local of the current item that only running the code gives a value.
    pub(super) fn is_variable(&self, name: &str) -> bool {
        self.local(name).is_some_and(|local| local.constant.is_none())
    }

    /// What the compiler provides under a name that nothing hides.
    pub(super) fn builtin(&self, name: &str) -> Option<Builtin> {
        self.names.get(name).is_none().then(|| (self.rules.builtin)(name))?
    }

    pub(super) fn resolve(&mut self, name: &str) -> Expr {
        match self.names.get(name) {
            Some(Resolution::Local(local)) if local.owner == self.owner.slot => {
                Expr::Local(local.binding)
            }
            Some(Resolution::Local(Local { constant: Some(constant), .. })) => {
                Expr::Nested(self.hoist(constant))
            }
            Some(Resolution::Local(Local { binding, lender: Some(depth), .. })) => {
                Expr::Captured { binding, levels: self.owner.depth - depth }
            }
            Some(Resolution::Local(_) | Resolution::Runtime) => Expr::RuntimeParameter(name.into()),
            Some(Resolution::Generic(index)) => Expr::Generic(index),
            Some(Resolution::Nested(index)) => Expr::Nested(index),
            Some(Resolution::File) => Expr::FileName(name.into()),
            None => (self.rules.builtin)(name)
                .map_or_else(|| Expr::OuterName(name.into()), Expr::Builtin),
        }
    }
}

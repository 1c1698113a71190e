//! A body as a graph: its locals, blocks, scopes and deferred actions.

use catalyst_hir::{BindingId, ExprId};
use catalyst_ty::{Term, Ty};

use crate::{Statement, Terminator};

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Body<'db> {
    /// The runtime parameters come first.
    pub locals: Vec<Local<'db>>,
    /// In the order of the source, with the code that nothing reaches.
    pub blocks: Vec<Block<'db>>,
    /// Each scope is followed by those inside it.
    pub scopes: Vec<Scope<'db>>,
    pub defers: Vec<Defer>,
}

macro_rules! ids {
    ($($id:ident indexes $field:ident: $element:ty;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, salsa::SalsaValue)]
        pub struct $id(pub(crate) u32);

        impl $id {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<'db> std::ops::Index<$id> for Body<'db> {
            type Output = $element;

            fn index(&self, id: $id) -> &$element {
                &self.$field[id.index()]
            }
        }
    )*};
}

ids! {
    LocalId indexes locals: Local<'db>;
    BlockId indexes blocks: Block<'db>;
    ScopeId indexes scopes: Scope<'db>;
    DeferId indexes defers: Defer;
}

impl BlockId {
    /// Where a body starts. Nothing jumps to it.
    pub const ENTRY: BlockId = BlockId(0);
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Local<'db> {
    pub ty: Ty<'db>,
    pub kind: LocalKind,
    /// It may change once it has a value. A temporary that is not mutable is written by just one
    /// statement, and its address is never taken.
    pub is_mutable: bool,
    /// It lives until control passes to a statement or a terminator outside this scope.
    pub scope: ScopeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    /// A runtime parameter, and its binding unless it is taken apart.
    Parameter(Option<BindingId>),
    /// A binding of the source.
    Binding(BindingId),
    /// A binding that the checker has added.
    Hidden,
    /// The value of an expression.
    Temporary,
    /// Where the function's result waits while deferred actions run.
    Result,
}

impl LocalKind {
    /// The binding that gives the local its name.
    pub fn binding(self) -> Option<BindingId> {
        match self {
            LocalKind::Parameter(binding) => binding,
            LocalKind::Binding(binding) => Some(binding),
            LocalKind::Hidden | LocalKind::Temporary | LocalKind::Result => None,
        }
    }
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Block<'db> {
    pub statements: Vec<Statement<'db>>,
    pub terminator: Terminator<'db>,
    /// The expression that the terminator comes from.
    pub source: ExprId,
    /// The scope that the terminator is in.
    pub scope: ScopeId,
}

/// A stretch of the source that holds bindings, or that runs under a condition of its own.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Scope<'db> {
    pub kind: ScopeKind<'db>,
    pub parent: Option<ScopeId>,
    /// The last scope inside it, or itself.
    pub(crate) last: ScopeId,
    /// The whole block, choice, loop or `defer`.
    pub source: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum ScopeKind<'db> {
    Block,
    /// A part of an `if`, `match`, `and`, `or`, `orelse` or `catch` that may be skipped.
    Branch,
    /// The part of a loop that repeats.
    Loop,
    /// What only those instances have in which the condition has this value.
    Comptime {
        condition: Term<'db>,
        holds: bool,
    },
    /// A deferred action.
    Defer(DeferId),
    /// The code of a `final` block.
    Final,
    /// The operands of an access to the ledger's state.
    StateOperands,
}

/// The action of a `defer` or an `errdefer`.
///
/// Its code exists once, as a subroutine that each way out of its block calls. A graph therefore
/// grows with the source, and not with the number of exits times the number of actions.
#[derive(Debug, PartialEq, Eq)]
pub struct Defer {
    pub entry: BlockId,
    /// Where control goes on after the action, for each way that leads into it.
    pub continuations: Vec<(Exit, BlockId)>,
}

impl Defer {
    pub fn continuation(&self, exit: Exit) -> Option<BlockId> {
        self.continuations.iter().find(|&&(taken, _)| taken == exit).map(|&(_, block)| block)
    }
}

/// A way out of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Exit {
    Return,
    /// A return with an error, while an `errdefer` is still to run.
    Fail,
    Break,
    Continue,
    /// The end of the block.
    Onward,
}

impl<'db> Body<'db> {
    pub fn local_ids(&self) -> impl Iterator<Item = LocalId> + use<> {
        (0..self.locals.len() as u32).map(LocalId)
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn encloses(&self, outer: ScopeId, inner: ScopeId) -> bool {
        (outer..=self[outer].last).contains(&inner)
    }

    /// A scope and those around it, innermost first.
    pub fn ancestors(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self[scope].parent)
    }
}

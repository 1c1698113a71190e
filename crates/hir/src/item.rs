//! Declarations.

use catalyst_syntax::TextSize;

use crate::{BindingId, ExprId, ExprStore, File, Name, SourceMap};

/// A top-level declaration, or a member of one.
#[salsa::tracked]
pub struct Item<'db> {
    #[returns(copy)]
    pub file: File,
    #[returns(copy)]
    pub parent: Option<Item<'db>>,
    /// The declared name. A conformance has none, and goes by the words of its head.
    pub name: Name,
    #[returns(copy)]
    pub kind: ItemKind,

    #[tracked]
    pub header: Header,
    #[tracked]
    #[returns(as_deref)]
    pub body: Option<Box<Body>>,
    #[tracked]
    pub source_map: SourceMap,
    /// The offset that the source map counts from.
    #[tracked]
    #[returns(copy)]
    pub start: TextSize,
}

impl<'db> Item<'db> {
    /// Whether it is a function of a contract.
    pub fn is_operation(self, db: &'db dyn crate::Db) -> bool {
        self.parent(db).is_some_and(|parent| parent.kind(db) == ItemKind::Contract)
            && self.kind(db) == ItemKind::Function
    }
}

impl std::fmt::Debug for Item<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        salsa::with_attached_database(|db| f.write_str(self.name(db)))
            .unwrap_or_else(|| f.write_str("Item"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Function,
    Struct,
    Enum,
    Contract,
    Conformance,
    /// An `error { }` of V1. Its cases are the fields of a [`Declaration::Data`].
    ErrorSet,
    /// `import namespace`, as a [`Declaration::Value`]. It has no name.
    Use,
    Constant,
    Global,
    Import,
    Program,
    Interface,
    /// A mapping, a storage variable or a vector. A record is a struct with a parent.
    State,
}

/// All of a declaration but a function's body and a container's functions.
#[derive(Debug, PartialEq, Eq)]
pub struct Header {
    pub code: ExprStore,
    /// The name, or the `impl` keyword.
    pub word: ExprId,
    pub is_public: bool,
    /// A syntax error lies in it, so what it seems to declare cannot be trusted.
    pub is_broken: bool,
    pub parameters: Box<[Parameter]>,
    pub declaration: Declaration,
    /// The guard of a factory or an impl. A function's is in its declaration.
    pub guard: Option<ExprId>,
    /// The statements of a plain factory before its `return`, but for the constants, which are
    /// nested declarations.
    pub checks: Box<[ExprId]>,
    /// It is a `comptime fn`.
    pub is_comptime: bool,
    pub nesting: Nesting,
    /// It or an item around it has a generic parameter.
    pub is_generic: bool,
    /// An item around it is a function or has a guard, so it may stand under a condition.
    pub may_be_guarded: bool,
}

/// How a declaration is reached from its parent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Nesting {
    /// By its name, if it has one. A top-level declaration is like this too.
    #[default]
    Named,
    /// Through a [`Expr::Nested`](crate::Expr::Nested) with this index.
    Indexed(u32),
    /// It is a function that computes the default of its parent's parameter with this index. It
    /// declares no parameters: its body binds the parent's runtime parameters before that one.
    Default(u32),
    /// It is the empty impl that an entry of its parent's `struct(...)` stands for.
    Listed,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Declaration {
    Function {
        result: ExprId,
        guard: Option<ExprId>,
        is_extern: bool,
        has_body: bool,
        is_final: bool,
    },
    /// A struct or an enum.
    Data {
        fields: Box<[Field]>,
    },
    Contract {
        bases: Option<ExprId>,
    },
    Conformance {
        contract: ExprId,
        implementer: ExprId,
    },
    /// A constant or a global.
    Value {
        ty: Option<ExprId>,
        value: ExprId,
    },
    Import {
        literal: ExprId,
        path: Option<Box<str>>,
        /// It is `module("name")`, and `path` is that name.
        is_module: bool,
    },
    /// A program or an interface.
    Program {
        interfaces: Option<ExprId>,
    },
    /// Only a mapping has a key.
    State {
        key: Option<ExprId>,
        value: ExprId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// The name, or the whole of a `{ a, b }` pattern.
    pub word: ExprId,
    pub is_comptime: bool,
    /// It is marked `public`, in a program or an interface.
    pub is_public: bool,
    pub ty: ExprId,
    /// The index of the nested function that computes its default.
    pub default: Option<u32>,
}

/// A field of a struct, or a variant of an enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub word: ExprId,
    pub ty: Option<ExprId>,
    pub default: Option<ExprId>,
    /// It is marked `public`, in a record.
    pub is_public: bool,
    /// It is marked `priv`.
    pub is_private: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Body {
    pub code: ExprStore,
    /// What each runtime parameter binds.
    pub parameters: Box<[BodyParameter]>,
    pub root: ExprId,
    /// A syntax error lies in it.
    pub is_broken: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum BodyParameter {
    Name(BindingId),
    Fields(Box<[BindingId]>),
}

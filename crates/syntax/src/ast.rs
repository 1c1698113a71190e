//! A typed view of the tree. Every part is optional, since the text may stop anywhere.

mod parts;

use rowan::{NodeOrToken, TextRange};

pub use self::parts::Parts;

use crate::{Node, SyntaxKind as K, Token};

/// A node of a known kind.
pub trait AstNode<'a>: Copy {
    fn cast(node: Node<'a>) -> Option<Self>;

    fn node(self) -> Node<'a>;

    fn range(self) -> TextRange {
        self.node().range()
    }
}

fn child<'a, N: AstNode<'a>>(node: Node<'a>) -> Option<N> {
    node.children().find_map(N::cast)
}

fn children<'a, N: AstNode<'a>>(node: Node<'a>) -> impl Iterator<Item = N> {
    node.children().filter_map(N::cast)
}

/// Declares nodes with their accessors. Each accessor says how it finds its part.
macro_rules! nodes {
    ($($node:ident { $($accessor:ident: $how:ident($($argument:ident),*)),* })*) => {$(
        #[derive(Clone, Copy)]
        pub struct $node<'a>(pub(crate) Node<'a>);

        impl<'a> AstNode<'a> for $node<'a> {
            fn cast(node: Node<'a>) -> Option<Self> {
                (node.kind() == K::$node).then_some(Self(node))
            }

            fn node(self) -> Node<'a> {
                self.0
            }
        }

        impl<'a> $node<'a> {
            $(accessor!($accessor: $how($($argument),*));)*
        }
    )*};
}

macro_rules! accessor {
    ($name:ident: has($token:ident)) => {
        pub fn $name(self) -> bool {
            self.0.token(K::$token).is_some()
        }
    };
    ($name:ident: token($token:ident)) => {
        pub fn $name(self) -> Option<Token<'a>> {
            self.0.token(K::$token)
        }
    };
    ($name:ident: tokens($token:ident)) => {
        pub fn $name(self) -> impl Iterator<Item = Token<'a>> {
            self.0.tokens().filter(|token| token.kind == K::$token)
        }
    };
    ($name:ident: first_token()) => {
        pub fn $name(self) -> Option<Token<'a>> {
            self.0.tokens().next()
        }
    };
    ($name:ident: child($node:ident)) => {
        pub fn $name(self) -> Option<$node<'a>> {
            child(self.0)
        }
    };
    ($name:ident: children($node:ident)) => {
        pub fn $name(self) -> impl Iterator<Item = $node<'a>> {
            children(self.0)
        }
    };
    ($name:ident: after($token:ident, $node:ident)) => {
        pub fn $name(self) -> Option<$node<'a>> {
            self.0.child_after(K::$token).and_then($node::cast)
        }
    };
    ($name:ident: leading($node:ident)) => {
        pub fn $name(self) -> Option<$node<'a>> {
            self.0.elements().next()?.into_node().and_then($node::cast)
        }
    };
    ($name:ident: second($node:ident)) => {
        pub fn $name(self) -> Option<$node<'a>> {
            children(self.0).nth(1)
        }
    };
}

/// Declares enums over nodes.
macro_rules! choices {
    ($($choice:ident { $($node:ident),* })*) => {$(
        #[derive(Clone, Copy)]
        pub enum $choice<'a> {
            $($node($node<'a>),)*
        }

        impl<'a> AstNode<'a> for $choice<'a> {
            fn cast(node: Node<'a>) -> Option<Self> {
                match node.kind() {
                    $(K::$node => Some(Self::$node($node(node))),)*
                    _ => None,
                }
            }

            fn node(self) -> Node<'a> {
                match self {
                    $(Self::$node(it) => it.0,)*
                }
            }
        }
    )*};
}

nodes! {
    SourceFile { declarations: children(Declaration) }
    ConstDecl {
        is_public: has(PubKw), name: token(Ident), ty: after(Colon, Expr), value: after(Eq, Expr),
        definition: child(Definition)
    }
    VarDecl { is_public: has(PubKw), name: token(Ident), ty: after(Colon, Expr), value: after(Eq, Expr) }
    FnDecl {
        is_public: has(PubKw), is_extern: has(ExternKw), is_final: has(FinalWord), name: token(Ident), parameters: child(ParamList),
        result: child(ReturnType), guard: child(Guard), body: child(Block)
    }
    ImplDecl { is_public: has(PubKw), keyword: token(ImplKw), parameters: child(ParamList), members: child(MemberList) }
    ImportDecl { keyword: token(ImportKw), namespace: child(Expr) }
    ErrorDef { members: child(MemberList) }
    ContractList { entries: children(ContractEntry) }
    ContractEntry { is_public: has(PubKw), contract: child(Expr) }
    Binder { name: token(Ident), ty: after(Colon, Expr) }
    ArrowBody { value: child(Expr) }
    Attribute { path: child(Expr), arguments: child(ArgList) }
    AttributedExpr { attributes: children(Attribute), inner: child(Expr) }
    StructPattern { fields: children(PatternField) }
    PatternField { attributes: children(Attribute), is_borrowed: has(Amp), names: tokens(Ident) }
    ArrayPattern { names: tokens(Ident) }
    StructDef { parameters: child(ParamList), members: child(MemberList) }
    EnumDef { parameters: child(ParamList), members: child(MemberList) }
    ContractDef { parameters: child(ParamList), bases: after(Colon, Expr), members: child(MemberList) }
    Import { path: child(Literal) }
    MemberList { fields: children(Field), members: children(Member) }
    Field { is_public: has(PublicWord), name: token(Ident), ty: after(Colon, Expr), default: after(Eq, Expr) }
    ParamList { parameters: children(Param) }
    Param {
        is_comptime: has(ComptimeKw), is_public: has(PublicWord), name: token(Ident), pattern: child(FieldPattern),
        ty: after(Colon, Expr)
    }
    FieldPattern { names: tokens(Ident) }
    ReturnType { ty: child(Expr) }
    Guard { condition: child(Expr) }

    Literal { token: first_token() }
    NameRef { name: first_token() }
    ParenExpr { inner: child(Expr) }
    PrefixExpr { operator: first_token(), operand: child(Expr) }
    BinaryExpr { first: leading(Expr) }
    PostfixExpr { base: leading(Expr), suffixes: children(Suffix) }
    PointerType { is_const: has(ConstKw), pointee: child(Expr) }
    SliceType { is_const: has(ConstKw), element: child(Expr) }
    ArrayType { length: after(LBracket, Expr), element: after(RBracket, Expr) }
    FnType { parameters: child(ArgList), result: child(Expr) }
    BareFnType { parameters: child(ArgList), result: child(Expr) }
    RangeExpr { start: leading(Expr), is_inclusive: has(DotDotEq), end: second(Expr) }
    ListLiteral { elements: children(Expr) }
    ErrorUnionType { payload: leading(Expr), errors: after(Bang, Expr) }
    ErrorSet { names: tokens(Ident) }
    ErrorValue { name: token(Ident) }
    KindExpr { keyword: first_token() }
    SatisfiesExpr { fields: children(Field) }
    VariantExpr { name: token(Ident) }
    AnonymousLiteral { fields: child(FieldList) }
    ArrayExpr { elements: children(Expr) }
    RepeatExpr { element: after(LBracket, Expr), length: after(Semicolon, Expr) }

    FieldSuffix { name: token(Ident) }
    ArgList { arguments: children(Expr) }
    IndexSuffix { index: child(Expr) }
    SliceSuffix { start: after(LBracket, Expr), end: after(DotDot, Expr) }
    DerefSuffix {}
    UnwrapSuffix {}
    FieldList { fields: children(FieldValue) }
    FieldValue { name: token(Ident), value: child(Expr) }
    Capture { name: token(Ident) }

    Block { statements: children(Expr) }
    IfExpr { branches: children(Branch), otherwise: child(Block) }
    WhileExpr { branch: child(Branch) }
    Branch { condition: child(Expr), body: second(Expr) }
    ForExpr { binding: token(Ident), source: after(InKw, Expr), end: after(DotDot, Expr) }
    MatchExpr { scrutinee: child(Expr), arms: children(MatchArm) }
    MatchArm { guard: child(Guard), value: after(FatArrow, Expr) }
    JumpExpr { keyword: first_token(), value: child(Expr) }
    LetStmt { is_mutable: has(VarKw), name: token(Ident), ty: after(Colon, Expr), value: after(Eq, Expr) }
    AssignStmt { place: leading(Expr), operator: first_token(), value: second(Expr) }
    DeferStmt { is_errdefer: has(ErrdeferKw), action: child(Expr) }

    ProgramDef { is_interface: has(InterfaceWord), interfaces: after(Colon, Expr), members: child(MemberList) }
    RecordDecl { name: token(Ident), fields: child(MemberList) }
    StateDecl {
        is_mapping: has(MappingWord), name: token(Ident), first: after(Colon, Expr), second: after(FatArrow, Expr)
    }
    TupleExpr { parts: children(Expr) }
    FinalExpr { body: child(Expr) }
    RemoteSuffix { arguments: child(ArgList) }
    UnpackStmt { is_mutable: has(VarKw), names: tokens(Ident), value: after(Eq, Expr) }
}

choices! {
    Declaration { ConstDecl, VarDecl, FnDecl, ImplDecl, ImportDecl }
    Body { Block, ArrowBody }
    Pattern { FieldPattern, StructPattern, ArrayPattern }
    Definition { StructDef, EnumDef, ContractDef, ProgramDef, Import }
    Member { FnDecl, ConstDecl, RecordDecl, StateDecl }
    Suffix { FieldSuffix, ArgList, IndexSuffix, SliceSuffix, DerefSuffix, UnwrapSuffix, FieldList, RemoteSuffix }
    Expr {
        Literal, NameRef, ParenExpr, PrefixExpr, BinaryExpr, PostfixExpr, PointerType, SliceType, ArrayType, FnType,
        ErrorUnionType, ErrorSet, ErrorValue, KindExpr, SatisfiesExpr, VariantExpr, AnonymousLiteral, ArrayExpr,
        RepeatExpr, Block, IfExpr, WhileExpr, ForExpr, MatchExpr, JumpExpr, LetStmt, AssignStmt, DeferStmt,
        TupleExpr, FinalExpr, UnpackStmt, StructDef, EnumDef, ErrorDef, ContractDef, Binder, AttributedExpr, RangeExpr,
        BareFnType, ListLiteral
    }
}

/// An operator of a chain, and the operand to its right.
pub struct Link<'a> {
    pub operator: Token<'a>,
    /// The `as e` or `|e|` of a `catch`.
    pub capture: Option<Capture<'a>>,
    pub operand: Option<Expr<'a>>,
}

impl<'a> BinaryExpr<'a> {
    pub fn links(self) -> impl Iterator<Item = Link<'a>> {
        let mut elements = self.0.elements().skip(1).peekable();
        std::iter::from_fn(move || {
            let mut link =
                Link { operator: elements.next()?.into_token()?, capture: None, operand: None };
            while let Some(NodeOrToken::Node(node)) =
                elements.next_if(|element| element.as_node().is_some())
            {
                link.capture = link.capture.or(Capture::cast(node));
                link.operand = link.operand.or(Expr::cast(node));
            }
            Some(link)
        })
    }
}

impl<'a> MatchArm<'a> {
    pub fn patterns(self) -> impl Iterator<Item = Expr<'a>> {
        let is_arrow = |element: &crate::Element<'a>| {
            element.as_token().is_some_and(|it| it.kind == K::FatArrow)
        };
        self.0
            .elements()
            .take_while(move |element| !is_arrow(element))
            .filter_map(|it| Expr::cast(it.into_node()?))
    }
}

impl<'a> ImplDecl<'a> {
    /// What follows `as`, or else comes first.
    pub fn contract(self) -> Option<Expr<'a>> {
        match self.0.token(K::AsKw) {
            Some(_) => self.0.child_after(K::AsKw).and_then(Expr::cast),
            None => child(self.0),
        }
    }

    /// What follows `for`, or else comes first.
    pub fn implementer(self) -> Option<Expr<'a>> {
        match self.0.token(K::ForKw) {
            Some(_) => self.0.child_after(K::ForKw).and_then(Expr::cast),
            None => child(self.0),
        }
    }
}

impl<'a> ForExpr<'a> {
    pub fn body(self) -> Option<Block<'a>> {
        children(self.0).last()
    }
}

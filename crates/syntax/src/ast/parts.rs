//! All the parts of a declaration, found in one pass over its node.

use rowan::NodeOrToken;

use super::{
    AstNode, Attribute, Body, ContractList, Expr, Guard, Import, MemberList, ParamList, Pattern,
    ProgramDef, ReturnType, children,
};
use crate::{Node, SyntaxKind as K, Token};

/// What a function, binding, parameter, field or type definition is made of.
#[derive(Clone, Copy)]
pub struct Parts<'a> {
    pub node: Node<'a>,
    pub has_attributes: bool,
    pub is_pub: bool,
    pub is_priv: bool,
    /// It is marked `public`, in a program or an interface.
    pub is_public_input: bool,
    pub is_comptime: bool,
    pub is_var: bool,
    pub is_extern: bool,
    pub is_final: bool,
    pub name: Option<Token<'a>>,
    pub pattern: Option<Pattern<'a>>,
    /// What follows the `:`.
    pub ty: Option<Expr<'a>>,
    /// What follows the `=`.
    pub value: Option<Expr<'a>>,
    pub parameters: Option<ParamList<'a>>,
    pub result: Option<ReturnType<'a>>,
    pub guard: Option<Guard<'a>>,
    pub body: Option<Body<'a>>,
    pub contracts: Option<ContractList<'a>>,
    pub members: Option<MemberList<'a>>,
    pub program: Option<ProgramDef<'a>>,
    pub import: Option<Import<'a>>,
}

impl<'a> Parts<'a> {
    pub fn of(node: Node<'a>) -> Parts<'a> {
        let mut parts = Parts {
            node,
            has_attributes: false,
            is_pub: false,
            is_priv: false,
            is_public_input: false,
            is_comptime: false,
            is_var: false,
            is_extern: false,
            is_final: false,
            name: None,
            pattern: None,
            ty: None,
            value: None,
            parameters: None,
            result: None,
            guard: None,
            body: None,
            contracts: None,
            members: None,
            program: None,
            import: None,
        };
        let mut previous = K::Eof;
        for element in node.elements() {
            match element {
                NodeOrToken::Token(token) => {
                    parts.add_token(token);
                    previous = token.kind;
                }
                NodeOrToken::Node(child) => {
                    parts.add_child(child, previous);
                    previous = K::Eof;
                }
            }
        }
        parts
    }

    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'a>> + use<'a> {
        self.has_attributes.then_some(self.node).into_iter().flat_map(children)
    }

    fn add_token(&mut self, token: Token<'a>) {
        match token.kind {
            K::Ident => self.name = self.name.or(Some(token)),
            K::PubKw => self.is_pub = true,
            K::PrivKw => self.is_priv = true,
            K::PublicWord => self.is_public_input = true,
            K::ComptimeKw => self.is_comptime = true,
            K::VarKw => self.is_var = true,
            K::ExternKw => self.is_extern = true,
            K::FinalWord => self.is_final = true,
            _ => {}
        }
    }

    fn add_child(&mut self, child: Node<'a>, previous: K) {
        match (child.kind(), previous) {
            (K::Attribute, _) => self.has_attributes = true,
            (K::FieldPattern | K::StructPattern | K::ArrayPattern, _) => {
                self.pattern = Pattern::cast(child)
            }
            (K::ParamList, _) => self.parameters = ParamList::cast(child),
            (K::ReturnType, _) => self.result = ReturnType::cast(child),
            (K::Guard, _) => self.guard = Guard::cast(child),
            (K::ContractList, _) => self.contracts = ContractList::cast(child),
            (K::MemberList, _) => self.members = MemberList::cast(child),
            (K::ProgramDef, _) => self.program = ProgramDef::cast(child),
            (K::Import, _) => self.import = Import::cast(child),
            (_, K::Colon) => self.ty = self.ty.or(Expr::cast(child)),
            // A definition lacks the `=` in `struct Name { }`, as other languages have it.
            (_, K::Eq) | (K::StructDef | K::EnumDef | K::ContractDef, _) => {
                self.value = Expr::cast(child)
            }
            (K::Block | K::ArrowBody, _) => self.body = Body::cast(child),
            _ => {}
        }
    }
}

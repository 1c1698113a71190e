//! The parts of a source text, sorted by what may stand in for what.

use std::ops::Range;

use catalyst_syntax::{
    Dialect, Node, SyntaxKind as K, Token,
    ast::{AstNode, Expr},
    parse,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Declaration,
    /// A function within another declaration, or a record or the state of a program.
    Member,
    Field,
    Parameter,
    Statement,
    Arm,
    Expression,
    Literal,
    Type,
    Constraint,
    /// The condition of a guard or of a comptime branch.
    Condition,
    /// A whole guard, or the empty place where a function could have one.
    Guard,
    Suffix,
    Operator,
    TypeName,
    ValueName,
    /// The name after a dot.
    MemberName,
}

impl Role {
    /// What stands between two of a kind, if they come in lists.
    pub(super) fn separator(self) -> Option<&'static str> {
        match self {
            Role::Declaration | Role::Member | Role::Field | Role::Statement | Role::Arm => {
                Some("\n")
            }
            Role::Parameter => Some(", "),
            Role::Suffix => Some(""),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Fragment {
    pub(super) role: Role,
    pub(super) range: Range<usize>,
}

/// Every fragment of a text. One comes before those that it holds.
pub(super) fn fragments(text: &str, dialect: Dialect) -> Vec<Fragment> {
    let mut found = Found(Vec::new());
    found.children_of(parse(text, dialect).source_file().node(), None);
    found.0
}

struct Found(Vec<Fragment>);

impl Found {
    fn children_of(&mut self, parent: Node, parent_role: Option<Role>) {
        let mut previous = None;
        for element in parent.elements() {
            if let Some(&token) = element.as_token() {
                self.0.extend(
                    role_of_token(parent, token)
                        .map(|role| Fragment { role, range: token.range().into() }),
                );
                previous = Some(token.kind);
            } else if let Some(&node) = element.as_node() {
                let role = role_of_node(parent, parent_role, previous, node);
                let range = Range::from(node.range());
                self.0.extend(role.map(|role| Fragment { role, range: range.clone() }));
                self.children_of(node, role.or(parent_role.filter(|_| node.kind() == K::ArgList)));
                if node.kind() == K::ReturnType
                    && parent.children().all(|child| child.kind() != K::Guard)
                {
                    self.0.push(Fragment { role: Role::Guard, range: range.end..range.end });
                }
                previous = Some(node.kind());
            }
        }
    }
}

fn role_of_token(parent: Node, token: Token) -> Option<Role> {
    match (parent.kind(), token.kind) {
        (K::FieldSuffix | K::FieldValue | K::VariantExpr | K::ErrorValue, K::Ident) => {
            Some(Role::MemberName)
        }
        (_, K::Ident) => {
            Some(if looks_like_type(token.text) { Role::TypeName } else { Role::ValueName })
        }
        (K::BinaryExpr, _) => Some(Role::Operator),
        _ => None,
    }
}

fn looks_like_type(name: &str) -> bool {
    let is_number = name
        .strip_prefix(['i', 'u', 'f'])
        .is_some_and(|rest| rest == "size" || rest.parse::<u8>().is_ok());
    is_number || name.starts_with(char::is_uppercase) || ["bool", "void"].contains(&name)
}

fn is_a_predicate(node: Node) -> bool {
    let mut found = false;
    node.for_each_token(&mut |token| {
        found |= ["implements", "ContractSurface"].contains(&token.text)
    });
    found && node.kind() != K::Block
}

fn role_of_node(
    parent: Node,
    parent_role: Option<Role>,
    previous: Option<K>,
    node: Node,
) -> Option<Role> {
    let is_in_type = matches!(parent_role, Some(Role::Type | Role::Constraint));
    Some(match (parent.kind(), previous, node.kind()) {
        (K::SourceFile, ..) => Role::Declaration,
        (_, _, K::FnDecl | K::RecordDecl | K::StateDecl) | (K::MemberList, _, K::ConstDecl) => {
            Role::Member
        }
        (_, _, K::Field) => Role::Field,
        (_, _, K::Param) => Role::Parameter,
        (_, _, K::Guard) => Role::Guard,
        (_, _, K::MatchArm) => Role::Arm,
        (K::Block, ..) => Role::Statement,
        (K::PostfixExpr, Some(_), _) if !is_in_type => Role::Suffix,
        _ if Expr::cast(node).is_none() => return None,
        // A body is replaced statement by statement.
        (K::FnDecl | K::Branch | K::IfExpr | K::ForExpr, _, K::Block) => return None,
        (K::Guard, ..) | (K::Branch, Some(K::ComptimeKw), _) => Role::Condition,
        (K::Branch, ..) if is_a_predicate(node) => Role::Condition,
        (K::ImplDecl, Some(K::ForKw), _) => Role::Type,
        (K::ImplDecl, Some(K::ImplKw), _) if parent.token(K::AsKw).is_some() => Role::Type,
        (K::ContractEntry | K::Binder, ..) => Role::Constraint,
        (K::ImplDecl | K::ContractDef, ..)
        | (K::PrefixExpr, Some(K::DynKw | K::ImplKw | K::ComptimeKw), _) => Role::Constraint,
        (K::Param, ..) if parent.token(K::ComptimeKw).is_some() => Role::Constraint,
        (K::ParenExpr | K::BinaryExpr, ..) if parent_role == Some(Role::Constraint) => {
            Role::Constraint
        }
        (_, _, K::Literal) => Role::Literal,
        (K::PostfixExpr, ..) if is_in_type => return None,
        (K::ReturnType, ..) | (_, Some(K::Colon | K::AsKw), _) => Role::Type,
        (_, _, K::PointerType | K::SliceType | K::ArrayType | K::FnType | K::ErrorUnionType) => {
            Role::Type
        }
        _ if is_in_type => Role::Type,
        (K::ArgList, _, K::NameRef) if node.tokens().any(|name| looks_like_type(name.text)) => {
            Role::Type
        }
        _ => Role::Expression,
    })
}

//! Structs, enums, error sets and contracts, and their members.

use catalyst_syntax::{
    SyntaxKind as K,
    ast::{self, AstNode, Parts},
};

use super::{
    code_builder::CodeBuilder, declarations::spaced_words, drafts::Outline, factories::Factory,
};
use crate::{
    AttributeTarget, BinaryOp, Builtin, Declaration, Expr, ExprId, Field, ItemKind, Link, LinkOp,
    Nesting,
};

/// A `struct`, `enum`, `error` or `contract` expression.
#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    /// It with the attributes and parentheses around it.
    pub(super) whole: ast::Expr<'a>,
    pub(super) bare: ast::Expr<'a>,
    kind: ItemKind,
}

impl<'a> Definition<'a> {
    pub(super) fn of(whole: ast::Expr<'a>) -> Option<Definition<'a>> {
        let bare = unwrapped(whole)?;
        let kind = match bare.node().kind() {
            K::StructDef => ItemKind::Struct,
            K::EnumDef => ItemKind::Enum,
            K::ErrorDef => ItemKind::ErrorSet,
            K::ContractDef => ItemKind::Contract,
            _ => return None,
        };
        Some(Definition { whole, bare, kind })
    }
}

/// An expression, and then what is inside each pair of parentheses or list of attributes that it
/// is.
fn layers(whole: ast::Expr<'_>) -> impl Iterator<Item = ast::Expr<'_>> {
    std::iter::successors(Some(whole), |&layer| match layer {
        ast::Expr::ParenExpr(it) => it.inner(),
        ast::Expr::AttributedExpr(it) => it.inner(),
        _ => None,
    })
}

/// An expression without the parentheses and attributes around it.
pub(super) fn unwrapped(whole: ast::Expr<'_>) -> Option<ast::Expr<'_>> {
    layers(whole).last()
}

impl<'a> CodeBuilder<'a> {
    /// The definition that a constant names, if it is `const Name = definition` with no other type
    /// than `Type`.
    pub(super) fn named_definition(&self, parts: &Parts<'a>) -> Option<Definition<'a>> {
        Definition::of(parts.value?)
            .filter(|_| !parts.is_var && parts.ty.is_none_or(|ty| self.is_any_type(ty)))
    }

    pub(super) fn is_any_type(&self, ty: ast::Expr<'a>) -> bool {
        let ast::Expr::NameRef(ty) = ty else { return false };
        ty.name().is_some_and(|name| self.builtin(name.text) == Some(Builtin::AnyType))
    }

    /// `declaration` is the constant or the factory that it is flattened into.
    pub(super) fn definition(
        &mut self,
        outline: Outline<'a>,
        declaration: Option<&Parts<'a>>,
        definition: Definition<'a>,
        factory: Option<Factory<'a>>,
    ) {
        let parts = Parts::of(definition.bare.node());
        let Factory { parameters, guard, leading } = factory.unwrap_or_else(|| Factory {
            parameters: self.parameter_parts(parts.parameters),
            guard: None,
            leading: Vec::new(),
        });
        let is_contract = definition.kind == ItemKind::Contract;
        let inherited = self.owner.generic_count;
        let item =
            self.open(outline, definition.kind, parameters.len() as u32 + u32::from(is_contract));
        declaration.inspect(|parts| self.declaration_attributes(parts));
        let parameters = self.parameters(&parameters, inherited);
        let guard = guard.map(|guard| self.expr(guard.condition()));
        self.owner.gives_facts |= guard.is_some();
        let scope = self.enter_scope();
        let checks = self.leading_statements(&leading);
        for layer in layers(definition.whole) {
            if let ast::Expr::AttributedExpr(it) = layer {
                self.attributes(it.attributes(), AttributeTarget::Definition);
            }
        }
        let declared = if is_contract {
            Declaration::Contract { bases: self.bases(&parts) }
        } else {
            self.listed_conformances(parts.contracts);
            self.declare_constants(parts.members);
            Declaration::Data { fields: self.fields(parts.members) }
        };
        let mut draft = self.draft(&item, declared);
        draft.header.parameters = parameters;
        draft.header.guard = guard;
        draft.header.checks = checks;
        self.members(parts.members);
        self.leave_scope(scope);
        self.close(item, draft);
    }

    fn bases(&mut self, parts: &Parts<'a>) -> Option<ExprId> {
        let Some(list) = parts.contracts else { return self.optional_expr(parts.ty) };
        let mut entries = list.entries();
        let first = entries.next()?;
        let mut range = first.range();
        let first = self.expr(first.contract());
        let links: Box<[Link]> = entries
            .map(|entry| {
                range = range.cover(entry.range());
                Link { op: LinkOp::Binary(BinaryOp::BitAnd), operand: self.expr(entry.contract()) }
            })
            .collect();
        Some(if links.is_empty() { first } else { self.alloc(Expr::Chain(first, links), range) })
    }

    /// An empty impl for each entry of `struct(...)`.
    fn listed_conformances(&mut self, list: Option<ast::ContractList<'a>>) {
        for entry in list.into_iter().flat_map(ast::ContractList::entries) {
            let Some(contract) = entry.contract() else { continue };
            let name = smol_str::format_smolstr!(
                "{} as {}",
                self.owner.name,
                spaced_words([contract.node()])
            );
            let outline = Outline::unnamed(entry.range(), name, contract.range(), Nesting::Listed);
            self.plain_item(
                Outline { is_public: entry.is_public(), ..outline },
                ItemKind::Conformance,
                |builder| Declaration::Conformance {
                    implementer: builder.alloc(Expr::Builtin(Builtin::SelfType), contract.range()),
                    contract: builder.expr(Some(contract)),
                },
            );
        }
    }

    /// Lets a type's constants hide the parameters, locals and built-ins around it. The checker
    /// looks for a member before a name of the file, so they resolve as those do.
    fn declare_constants(&mut self, members: Option<ast::MemberList<'a>>) {
        let members = members.filter(|_| self.rules.has_public_members);
        for member in members.into_iter().flat_map(ast::MemberList::members) {
            let ast::Member::ConstDecl(constant) = member else { continue };
            let parts = Parts::of(constant.node());
            let Some(name) = parts.name else { continue };
            // `const Item = Item` passes on the outer name.
            let is_passed_on = matches!(parts.value, Some(ast::Expr::NameRef(value))
                if value.name().is_some_and(|value| value.text == name.text));
            if !is_passed_on {
                self.names.insert(name.text, None, super::scopes::Resolution::File);
            }
        }
    }

    pub(super) fn fields(&mut self, members: Option<ast::MemberList<'a>>) -> Box<[Field]> {
        let fields = members.into_iter().flat_map(ast::MemberList::fields).zip(0..);
        let fields: Box<[Field]> = fields
            .map(|(field, index)| {
                let parts = Parts::of(field.node());
                self.attributes(parts.attributes(), AttributeTarget::Field(index));
                Field {
                    word: self.word(parts.name),
                    ty: self.optional_expr(parts.ty),
                    default: self.optional_expr(parts.value),
                    is_public: parts.is_public_input,
                    is_private: parts.is_priv,
                }
            })
            .collect();
        self.require_distinct(fields.iter().map(|field| field.word));
        fields
    }

    /// The members that are items, of the current item.
    pub(super) fn members(&mut self, list: Option<ast::MemberList<'a>>) {
        for member in list.into_iter().flat_map(ast::MemberList::members) {
            crate::ensure_stack(|| match member {
                ast::Member::FnDecl(it) => self.function(&Parts::of(it.node())),
                ast::Member::ConstDecl(it) => {
                    let parts = Parts::of(it.node());
                    if let Some(name) = parts.name {
                        let outline = Outline::named(it.range(), name, self.is_public(&parts));
                        self.constant(outline, ItemKind::Constant, &parts);
                    }
                }
                ast::Member::RecordDecl(it) => self.record(it),
                ast::Member::StateDecl(it) => self.state(it),
            });
        }
    }

    /// Whether a declaration that stands directly in the current item is public.
    pub(super) fn is_public(&self, parts: &Parts<'a>) -> bool {
        let is_in_type = self.owner.slot.is_some()
            && self.owner.kind != ItemKind::Program
            && self.owner.kind != ItemKind::Interface;
        parts.is_pub || (is_in_type && self.rules.has_public_members && !parts.is_priv)
    }
}

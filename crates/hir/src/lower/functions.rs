//! Functions, their parameters and their defaults.

use catalyst_syntax::{
    SyntaxKind as K, TextRange,
    ast::{self, AstNode, Parts},
};

use super::{
    code_builder::CodeBuilder,
    definitions::unwrapped,
    drafts::{Draft, Outline},
    factories::Factory,
    patterns::entries,
    scopes::Resolution,
};
use crate::{
    AttributeTarget, Body, BodyParameter, Declaration, Expr, ExprId, ItemKind, Nesting, Parameter,
};

impl<'a> CodeBuilder<'a> {
    pub(super) fn function(&mut self, parts: &Parts<'a>) {
        let Some(name) = parts.name else { return };
        let outline = Outline::named(parts.node.range(), name, self.is_public(parts));
        let mut list = self.parameter_parts(parts.parameters);
        if parts.is_comptime {
            self.promote_parameters(parts, &mut list);
        }
        if let Some((definition, leading)) = self.plain_factory(parts, &list) {
            let factory = Factory { parameters: list, guard: parts.guard, leading };
            return self.definition(outline, Some(parts), definition, Some(factory));
        }
        let inherited = self.owner.generic_count;
        let item = self.open(
            outline,
            ItemKind::Function,
            list.iter().filter(|it| is_generic(it)).count() as u32,
        );
        self.owner.lends_variables = self.may_make_types(parts, &list);
        self.declaration_attributes(parts);
        let parameters = self.parameters(&list, inherited);
        let result = match parts.result {
            None if self.rules.infers_results && parts.body.is_some() => {
                self.alloc(Expr::Inferred, name.range())
            }
            result => self.expr(result.and_then(ast::ReturnType::ty)),
        };
        let declaration = Declaration::Function {
            result,
            guard: parts.guard.map(|guard| self.expr(guard.condition())),
            is_extern: parts.is_extern,
            has_body: parts.body.is_some(),
            is_final: parts.is_final,
        };
        let mut draft = self.draft(&item, declaration);
        draft.header.parameters = parameters;
        draft.header.is_comptime = parts.is_comptime;
        if let Some(body) = parts.body {
            // An error in the body leaves a signature that states its result whole.
            let is_in_body = self.owner.error.is_some_and(|error| body.range().start() <= error);
            draft.header.is_broken &= !(is_in_body && parts.result.is_some());
            self.body(&mut draft, &list, true, |builder, prologue| match body {
                ast::Body::Block(block) => {
                    builder.block_after(prologue, block.statements(), block.range())
                }
                ast::Body::ArrowBody(arrow) => {
                    builder.block_after(prologue, arrow.value().into_iter(), arrow.range())
                }
            });
        }
        self.close(item, draft);
    }

    pub(super) fn parameter_parts(&self, list: Option<ast::ParamList<'a>>) -> Vec<Parts<'a>> {
        list.into_iter()
            .flat_map(ast::ParamList::parameters)
            .map(|parameter| Parts::of(parameter.node()))
            .collect()
    }

    /// Declares all parameters before it lowers their types, so that a constraint may name any of
    /// them. A default sees only the earlier ones.
    pub(super) fn parameters(
        &mut self,
        list: &[Parts<'a>],
        mut next_generic: u32,
    ) -> Box<[Parameter]> {
        let mut lowered = Vec::with_capacity(list.len());
        for (index, parameter) in list.iter().enumerate() {
            let default = parameter
                .value
                .map(|value| self.default(value, &list[..index], list[0].node.range()));
            let is_comptime = parameter.is_comptime;
            let resolution =
                if is_comptime { Resolution::Generic(next_generic) } else { Resolution::Runtime };
            next_generic += u32::from(is_comptime);
            let word = match parameter.pattern {
                Some(pattern) => {
                    entries(pattern)
                        .for_each(|entry| _ = self.declare(Some(entry.local), resolution));
                    self.alloc(Expr::Missing, pattern.range())
                }
                None => self.declare(parameter.name, resolution),
            };
            lowered.push(Parameter {
                word,
                is_comptime,
                is_public: parameter.is_public_input,
                ty: word,
                default,
            });
        }
        for (lowered, parameter) in lowered.iter_mut().zip(list) {
            lowered.ty = self.expr(parameter.ty);
        }
        for (parameter, index) in
            list.iter().zip(0..).filter(|(parameter, _)| parameter.has_attributes)
        {
            self.attributes(parameter.attributes(), AttributeTarget::Parameter(index));
        }
        lowered.into()
    }

    /// The nested function that computes a default. It starts at the `first` parameter, as it binds
    /// the `earlier` ones.
    fn default(&mut self, value: ast::Expr<'a>, earlier: &[Parts<'a>], first: TextRange) -> u32 {
        let index = self.reserve_nested();
        self.nested_slots[index as usize] = self.drafts.len() as u32;
        let nesting = Nesting::Default(earlier.len() as u32);
        let outline = Outline::unnamed(
            first.cover(value.range()),
            self.owner.name.clone(),
            value.range(),
            nesting,
        );
        let item = self.open(outline, ItemKind::Function, 0);
        let result = self.alloc(Expr::Inferred, value.range());
        let declaration = Declaration::Function {
            result,
            guard: None,
            is_extern: false,
            has_body: true,
            is_final: false,
        };
        let mut draft = self.draft(&item, declaration);
        self.body(&mut draft, earlier, false, |builder, prologue| {
            builder.block_after(prologue, [value].into_iter(), value.range())
        });
        self.close(item, draft);
        index
    }

    /// Binds the runtime parameters and lowers a body, which `root` starts with the statements that
    /// take them apart.
    fn body(
        &mut self,
        draft: &mut Draft,
        list: &[Parts<'a>],
        owns_parameters: bool,
        root: impl FnOnce(&mut Self, Vec<ExprId>) -> ExprId,
    ) {
        let scope = self.enter_scope();
        let mut prologue = Vec::new();
        let runtime = list.iter().filter(|parameter| !parameter.is_comptime);
        let parameters = runtime
            .map(|parameter| match parameter.pattern {
                Some(ast::Pattern::FieldPattern(pattern)) => BodyParameter::Fields(
                    pattern.names().map(|name| self.bind(Some(name), false)).collect(),
                ),
                Some(pattern) => {
                    let (binding, statement) = self.bind_pattern(pattern, false, owns_parameters);
                    prologue.push(statement);
                    BodyParameter::Name(binding)
                }
                None => BodyParameter::Name(self.bind(parameter.name, false)),
            })
            .collect();
        // The header has reported these.
        self.forget_duplicates();
        let root = root(self, prologue);
        self.leave_scope(scope);
        let (code, ranges) = self.finish();
        draft.body =
            Some(Box::new(Body { code, parameters, root, is_broken: self.owner.error.is_some() }));
        draft.source_map.body = ranges;
    }
}

/// Whether it adds a generic parameter: it is comptime, or its type is `*impl C`.
fn is_generic(parameter: &Parts<'_>) -> bool {
    let pointee = || match unwrapped(parameter.ty?)? {
        ast::Expr::PointerType(pointer) => unwrapped(pointer.pointee()?),
        _ => None,
    };
    let is_impl = |prefix: ast::PrefixExpr<'_>| {
        prefix.operator().is_some_and(|operator| operator.kind == K::ImplKw)
    };
    parameter.is_comptime
        || matches!(pointee(), Some(ast::Expr::PrefixExpr(prefix)) if is_impl(prefix))
}

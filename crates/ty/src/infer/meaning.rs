//! What an expression stands for: the dispatch over expressions, names, and chains of suffixes.

use catalyst_hir::{
    Builtin, Expr, ExprId, File, Item, ItemKind, Name, PrefixOp, ensure_stack, file_item, item_tree, outer_item,
};
use smallvec::SmallVec;

use super::{Checker, Expect, Local, ledger::Handle};
use crate::{
    Constraint, Head, Term, Ty,
    constant::{Constant, global_type},
    generics::GenericKind,
    problem::{NotComptime, ProblemKind, Sort, Uninferred},
    semantics::Referent,
    typed::{NodeId, NodeKind},
};

#[derive(Clone, Copy)]
pub(super) enum Meaning<'db> {
    Value(NodeId),
    Type(Ty<'db>),
    Constraint(Constraint<'db>),
    Module(File),
    /// A struct, an enum or a contract that has yet to be given its arguments.
    Generic(Item<'db>),
    Function(FunctionPath<'db>),
    /// A built-in function.
    Builtin(Builtin),
    Ledger(Handle<'db>),
    Error,
}

/// A function that has been found, and not yet given its own arguments.
#[derive(Clone, Copy)]
pub(super) struct FunctionPath<'db> {
    /// The function with the arguments of its parent.
    pub(super) function: Term<'db>,
    /// What `Self` must be shown to meet, if it is an operation and finding it did not show that.
    pub(super) unproved: Option<Constraint<'db>>,
}

impl<'db> Checker<'db> {
    /// A sized value that fulfils the expectation.
    pub(super) fn expression(&mut self, expr: ExprId, expect: Expect<'db>) -> NodeId {
        let meaning = self.meaning(expr, expect);
        let node = self.sized_value(expr, meaning);
        self.fulfil(node, expect)
    }

    pub(super) fn coerced(&mut self, expr: ExprId, ty: Ty<'db>) -> NodeId {
        self.expression(expr, Expect::Coerce(ty, None))
    }

    pub(super) fn fulfil(&mut self, node: NodeId, expect: Expect<'db>) -> NodeId {
        match expect {
            Expect::Coerce(ty, origin) => self.coerce(node, ty, origin),
            Expect::OpaqueResult => self.return_hidden(node),
            Expect::Discard if self.type_of(node).as_error_union(self.db).is_some() => {
                self.report(self.at(node).source, ProblemKind::UnhandledError(self.type_of(node)));
                node
            }
            Expect::Discard | Expect::Nothing | Expect::Assigned | Expect::Hint(_) => node,
        }
    }

    /// The type that the surroundings would like, if they care.
    pub(super) fn hint(&self, expect: Expect<'db>) -> Option<Ty<'db>> {
        match expect {
            Expect::Hint(ty) | Expect::Coerce(ty, _) => Some(self.assumptions.normalize(self.db, self.filled(ty))),
            Expect::OpaqueResult => self.hidden_so_far(),
            Expect::Nothing | Expect::Discard | Expect::Assigned => None,
        }
    }

    /// A value that may be a place without a size.
    pub(super) fn value(&mut self, expr: ExprId, meaning: Meaning<'db>) -> NodeId {
        match meaning {
            Meaning::Value(node) => node,
            other => {
                self.wrong_sort(expr, Sort::Value, other);
                self.error_node(expr)
            }
        }
    }

    pub(super) fn sized_value(&mut self, expr: ExprId, meaning: Meaning<'db>) -> NodeId {
        let node = self.value(expr, meaning);
        match self.at(node).kind {
            NodeKind::Deref(_) if !self.assumptions.is_sized(self.db, self.type_of(node)) => {
                self.fail(expr, ProblemKind::Unsized(self.type_of(node)))
            }
            _ => node,
        }
    }

    pub(super) fn wrong_sort(&mut self, expr: ExprId, expected: Sort, found: Meaning<'db>) {
        let found = match found {
            Meaning::Error => return,
            Meaning::Value(node) if self.type_of(node).is_error() => return,
            Meaning::Generic(item) if expected != Sort::Value => {
                let expected = item.header(self.db).parameters.len();
                return self.report(expr, ProblemKind::ArgumentCount { callee: Some(item), expected, found: 0 });
            }
            Meaning::Constraint(constraint) if expected == Sort::Type => {
                return self.report(expr, ProblemKind::ConstraintAsType(constraint));
            }
            Meaning::Value(node) if expected != Sort::Value && self.fold(node).is_err() => {
                return self.report(expr, ProblemKind::NotComptime(NotComptime::RuntimeValue));
            }
            Meaning::Value(_) => Sort::Value,
            Meaning::Generic(item) if item.kind(self.db) == ItemKind::Contract => Sort::Constraint,
            Meaning::Type(_) | Meaning::Generic(_) => Sort::Type,
            Meaning::Constraint(_) => Sort::Constraint,
            Meaning::Module(_) => Sort::Module,
            Meaning::Ledger(handle) => handle.sort(self.db),
            Meaning::Function(_) | Meaning::Builtin(_) => Sort::Function,
        };
        self.report(expr, ProblemKind::WrongSort { expected, found });
    }

    /// Reports a problem, and gives the meaning of something wrong.
    pub(super) fn reject(&mut self, expr: ExprId, kind: ProblemKind<'db>) -> Meaning<'db> {
        self.report(expr, kind);
        Meaning::Error
    }

    pub(super) fn meaning(&mut self, expr: ExprId, expect: Expect<'db>) -> Meaning<'db> {
        let meaning = self.find_meaning(expr, expect);
        self.record_meaning(expr, meaning);
        meaning
    }

    fn find_meaning(&mut self, expr: ExprId, expect: Expect<'db>) -> Meaning<'db> {
        let (db, code) = (self.db, self.code);
        match &code.exprs[expr] {
            Expr::Missing | Expr::Word(_) => Meaning::Error,
            Expr::Literal(literal) => Meaning::Value(self.literal(expr, literal, false, expect)),
            &Expr::Local(binding) => match self.locals[binding.into_raw().into_u32() as usize] {
                Local::Parameter(index, ty) => Meaning::Value(self.node(expr, NodeKind::Parameter(index), ty)),
                Local::Variable { ty, .. } => Meaning::Value(self.node(expr, NodeKind::Local(binding), ty)),
                Local::Alias(Meaning::Type(ty)) => self.type_meaning(expr, ty),
                Local::Alias(Meaning::Constraint(constraint)) => self.constraint_meaning(expr, constraint),
                Local::Alias(meaning) => meaning,
            },
            &Expr::Generic(index) => self.generic_parameter(expr, index as usize),
            Expr::FileName(name) | Expr::OuterName(name) if let Some(member) = self.member_in_scope(expr, name) => {
                member
            }
            Expr::OuterName(name) | Expr::RuntimeParameter(name) if let Some(ledger) = self.ledger_type(expr, name) => {
                Meaning::Type(ledger)
            }
            Expr::RuntimeParameter(_) => self.reject(expr, ProblemKind::NotComptime(NotComptime::RuntimeValue)),
            Expr::FileName(name) => self.declaration(expr, file_item(db, self.file, name.clone()), name, None),
            Expr::OuterName(name) => self.declaration(expr, outer_item(db, self.file, name), name, None),
            &Expr::Builtin(builtin) => self.builtin_name(expr, builtin),
            _ => ensure_stack(|| self.composite_meaning(expr, expect)),
        }
    }

    fn composite_meaning(&mut self, expr: ExprId, expect: Expect<'db>) -> Meaning<'db> {
        let code = self.code;
        Meaning::Value(match code.exprs[expr] {
            ref suffix if suffix.suffix_base().is_some() => return self.suffixed(expr, expect),
            Expr::Chain(first, ref links) => return self.chain(expr, first, links, expect),
            Expr::Prefix(op @ (PrefixOp::Negate | PrefixOp::Not | PrefixOp::Complement), operand) => {
                self.unary(expr, op, operand, expect)
            }
            Expr::Prefix(PrefixOp::AddressOf, operand) => self.address_expression(expr, operand, expect),
            Expr::Prefix(PrefixOp::Try, operand) => self.try_expression(expr, operand, expect),
            Expr::StructLiteral(_, ref fields) => self.anonymous_literal(expr, fields, expect),
            Expr::ErrorValue(word) => {
                self.record_expected_errors(word, expect);
                self.error_value(expr, word)
            }
            Expr::Variant(word) => self.inferred_variant(expr, word, None, expect),
            Expr::Array(ref elements) => self.array(expr, elements, expect),
            Expr::Repeat { element, length } => self.repeat(expr, element, length, expect),
            Expr::Block(ref statements) => self.block(expr, statements, expect),
            Expr::If { ref branches, otherwise } => self.if_expression(expr, branches, otherwise, expect),
            Expr::While(branch) => self.while_loop(expr, branch),
            Expr::For { binding, source, end, body } => self.for_loop(expr, binding, source, end, body),
            Expr::Match { scrutinee, ref arms } => self.match_expression(expr, scrutinee, arms, expect),
            Expr::Return(value) => self.return_expression(expr, value),
            Expr::Break => self.loop_jump(expr, NodeKind::Break),
            Expr::Continue => self.loop_jump(expr, NodeKind::Continue),
            Expr::Let { binding, ty, value } => self.let_statement(expr, binding, ty, value),
            Expr::Assign { place, op, value } => self.assignment(expr, place, op, value),
            Expr::Defer(action) => self.defer(expr, action),
            Expr::Tuple(ref parts) => self.tuple(expr, parts, expect),
            Expr::Unpack(ref bindings, value) => self.unpack(expr, bindings, value),
            Expr::Final { first_binding, body } => self.final_block(expr, first_binding, body),
            Expr::Prefix(PrefixOp::Public, _) => {
                self.fail(expr, crate::programs::ProgramProblem::PublicPosition.into())
            }
            _ => return self.type_expression(expr),
        })
    }

    /// Applies a chain of suffixes in a loop, as it may be of any length.
    fn suffixed(&mut self, outermost: ExprId, expect: Expect<'db>) -> Meaning<'db> {
        let exprs = &self.code.exprs;
        let mut pending: SmallVec<[ExprId; 8]> =
            std::iter::successors(Some(outermost), |&expr| exprs[expr].suffix_base()).collect();
        let expect_for = |expr| if expr == outermost { expect } else { Expect::Nothing };
        let take_call = |pending: &mut SmallVec<[ExprId; 8]>| {
            let Expr::Call(_, arguments) = &exprs[*pending.last()?] else { return None };
            Some((pending.pop()?, &arguments[..]))
        };
        let in_condition = std::mem::replace(&mut self.in_condition, false);
        let Some(base) = pending.pop() else { return Meaning::Error };
        let mut meaning = match exprs[base] {
            Expr::Variant(word) if let Some((call, arguments)) = take_call(&mut pending) => {
                let meaning = Meaning::Value(self.inferred_variant(call, word, Some(arguments), expect_for(call)));
                self.record_meaning(call, meaning);
                meaning
            }
            _ => self.meaning(base, Expect::Nothing),
        };
        while let Some(mut expr) = pending.pop() {
            meaning = match exprs[expr] {
                Expr::Field(base, word) if let Some((call, arguments)) = take_call(&mut pending) => {
                    expr = call;
                    self.member_call(call, base, meaning, word, arguments, expect_for(call))
                }
                Expr::Field(_, word)
                    if let Meaning::Value(record) = meaning
                        && self.type_of(record) == Term::DYN_RECORD =>
                {
                    let expect = if matches!(expect, Expect::Assigned) { expect } else { expect_for(expr) };
                    Meaning::Value(self.record_field(expr, record, word, expect))
                }
                Expr::Field(base, word) => self.member(expr, base, meaning, word),
                Expr::Remote(base, ref arguments) => self.remote(expr, base, meaning, arguments),
                Expr::Call(callee, ref arguments) => {
                    self.call_expression(expr, callee, meaning, arguments, expect_for(expr))
                }
                Expr::StructLiteral(Some(base), ref fields) => {
                    let ty = self.as_type(base, meaning);
                    Meaning::Value(self.struct_literal(expr, ty, fields))
                }
                ref suffix => {
                    let base = self.value(suffix.suffix_base().unwrap_or(expr), meaning);
                    Meaning::Value(self.value_suffix(expr, base))
                }
            };
            self.record_meaning(expr, meaning);
        }
        self.in_condition = in_condition;
        meaning
    }

    /// `base.word`, where it is not called.
    pub(super) fn member(&mut self, expr: ExprId, base: ExprId, meaning: Meaning<'db>, word: ExprId) -> Meaning<'db> {
        let member = self.find_member(expr, base, meaning, word);
        if let Meaning::Function(path) = member
            && let Head::Function(function) = path.function.head(self.db)
        {
            self.record_referent(word, Referent::Item(function));
        }
        member
    }

    fn find_member(&mut self, expr: ExprId, base: ExprId, meaning: Meaning<'db>, word: ExprId) -> Meaning<'db> {
        let (db, name) = (self.db, self.code.word(word));
        match meaning {
            _ if name.is_empty() => Meaning::Error,
            Meaning::Value(node) => Meaning::Value(self.field(expr, node, word)),
            Meaning::Module(file) => match file_item(db, file, name.clone())
                .inspect(|&item| self.record_referent(word, Referent::Item(item)))
            {
                Some(item) if !self.can_see(item) => self.reject(word, ProblemKind::Private(item)),
                None if item_tree(db, file).is_unreadable => Meaning::Error,
                item => self.declaration(if item.is_some() { expr } else { word }, item, name, Some(file)),
            },
            Meaning::Type(ty) => match self.variant_of(expr, ty, word, None) {
                Some(variant) => Meaning::Value(variant),
                None => self.associated_function(ty, word),
            },
            Meaning::Constraint(constraint) => self.qualified_operation(constraint, word),
            Meaning::Ledger(handle) => self.ledger_member(expr, handle, word),
            other => {
                self.wrong_sort(
                    base,
                    if matches!(other, Meaning::Generic(_)) { Sort::Type } else { Sort::Value },
                    other,
                );
                Meaning::Error
            }
        }
    }

    pub(super) fn can_see(&self, item: Item<'db>) -> bool {
        item.file(self.db) == self.file || is_public(self.db, item)
    }

    fn declaration(
        &mut self,
        expr: ExprId,
        item: Option<Item<'db>>,
        name: &Name,
        module: Option<File>,
    ) -> Meaning<'db> {
        let db = self.db;
        let Some(item) = item else {
            return self.reject(expr, ProblemKind::UnresolvedName { name: name.clone(), module });
        };
        if module.is_none() {
            self.record_referent(expr, Referent::Item(item));
        }
        match self.constant_of(item) {
            Constant::Type(ty) => Meaning::Type(ty),
            Constant::Constraint(constraint) => Meaning::Constraint(constraint),
            Constant::Value { value, ty } if matches!(value.head(db), Head::LedgerValue(_)) => {
                Meaning::Value(self.constant_node(expr, value, ty))
            }
            Constant::Program(item) => Meaning::Ledger(Handle::Declaration(item)),
            Constant::Value { ty, .. } => Meaning::Value(self.node(expr, NodeKind::Static(item), ty)),
            Constant::Module(file) => Meaning::Module(file),
            Constant::Generic(item) => Meaning::Generic(item),
            Constant::Function(function) => {
                Meaning::Function(FunctionPath { function: Term::leaf(db, Head::Function(function)), unproved: None })
            }
            Constant::Error if item.kind(db) == ItemKind::Global => {
                Meaning::Value(self.node(expr, NodeKind::Static(item), global_type(db, item).value))
            }
            Constant::Error => Meaning::Error,
        }
    }

    fn generic_parameter(&mut self, expr: ExprId, index: usize) -> Meaning<'db> {
        let term = self.generics.identity[index];
        match self.generics.parameters[index].kind {
            GenericKind::Poisoned => Meaning::Error,
            GenericKind::Contract | GenericKind::DynContract => self.constraint_meaning(expr, term),
            GenericKind::Value(ty) => Meaning::Value(self.constant_node(expr, term, ty)),
            _ => self.type_meaning(expr, term),
        }
    }

    fn builtin_name(&mut self, expr: ExprId, builtin: Builtin) -> Meaning<'db> {
        match builtin {
            Builtin::Int(int) => Meaning::Type(Term::int(int)),
            Builtin::Float(float) => Meaning::Type(Term::float(float)),
            Builtin::Bool => Meaning::Type(Term::BOOL),
            Builtin::Void => Meaning::Type(Term::VOID),
            Builtin::Opaque => Meaning::Type(Term::OPAQUE_POINTEE),
            Builtin::Numeric => Meaning::Constraint(Term::NUMERIC),
            Builtin::SelfType => {
                self.has_named_self = true;
                match self.self_type() {
                    Some(ty) => self.type_meaning(expr, ty),
                    None if let Some(context) = self.program_context() => context,
                    None => self.reject(expr, ProblemKind::UnresolvedName { name: "Self".into(), module: None }),
                }
            }
            Builtin::Surface => self.surface_value(expr),
            Builtin::Placeholder => self.reject(expr, ProblemKind::CannotInfer(Uninferred::Placeholder)),
            Builtin::Type | Builtin::Unsized => {
                self.reject(expr, ProblemKind::WrongSort { expected: Sort::Type, found: Sort::ParameterKind })
            }
            function => Meaning::Builtin(function),
        }
    }

    fn surface_value(&mut self, expr: ExprId) -> Meaning<'db> {
        let parent = self.item.parent(self.db).map(|parent| parent.kind(self.db));
        let value = match &mut self.function {
            _ if !self.in_condition => None,
            Some(function) => {
                function.depends_on_surface = true;
                function.surface.map(Head::Surface)
            }
            None => matches!(parent, Some(ItemKind::Contract | ItemKind::Conformance)).then_some(Head::CurrentSurface),
        };
        let Some(value) = value else { return self.reject(expr, ProblemKind::NotComptime(NotComptime::Surface)) };
        Meaning::Value(self.constant_node(expr, Term::leaf(self.db, value), Term::leaf(self.db, Head::SurfaceType)))
    }

    pub(super) fn type_meaning(&mut self, expr: ExprId, ty: Ty<'db>) -> Meaning<'db> {
        Some(self.vetted(expr, ty)).filter(|ty| !ty.is_error()).map_or(Meaning::Error, Meaning::Type)
    }

    pub(super) fn constraint_meaning(&mut self, expr: ExprId, constraint: Constraint<'db>) -> Meaning<'db> {
        Some(self.vetted(expr, constraint)).filter(|it| !it.is_error()).map_or(Meaning::Error, Meaning::Constraint)
    }

    pub(super) fn constant_node(&mut self, expr: ExprId, value: Term<'db>, ty: Ty<'db>) -> NodeId {
        let value = self.vetted(expr, value);
        if value.is_error() { self.error_node(expr) } else { self.node(expr, NodeKind::Constant(value), ty) }
    }
}

/// A query of its own, so that users of a declaration in other files do not depend on all of its header.
#[salsa::tracked(returns(copy))]
fn is_public<'db>(db: &'db dyn crate::Db, item: Item<'db>) -> bool {
    item.header(db).is_public
}

//! What an expression stands for: the dispatch over expressions, and chains of suffixes.

use catalyst_hir::{
    Builtin, Expr, ExprId, File, Item, ItemKind, PrefixOp, ensure_stack, file_item, nested_item,
    outer_item,
};
use smallvec::SmallVec;

use super::{Checker, Expect, Phase, calls::CallSite, ledger::Handle};
use crate::{
    Constraint, Head, Mentions, Term, Ty,
    constant::enclosing_member,
    exact::Exact,
    factory::written_kind,
    instance::Check,
    problem::{NotComptime, ProblemKind, Sort},
    semantics::Referent,
    typed::{NodeId, NodeKind},
};

#[derive(Clone, Copy)]
pub(super) enum Meaning<'db> {
    Value(NodeId),
    /// A number that takes the type which its use expects.
    Number(Exact<'db>),
    /// `ContractSurface.current()`.
    Surface(Term<'db>),
    Type(Ty<'db>),
    Constraint(Constraint<'db>),
    Module(File),
    /// A struct, an enum or a contract that has yet to be given its arguments, and the type that it
    /// was reached through.
    Generic(Item<'db>, Option<Ty<'db>>),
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
        let node = self.unfulfilled(expr, expect);
        self.fulfil(node, expect)
    }

    /// A sized value that has been read with an expectation in mind, and not yet coerced to it.
    pub(super) fn unfulfilled(&mut self, expr: ExprId, expect: Expect<'db>) -> NodeId {
        let expect = if matches!(expect, Expect::Tail) && !self.is_choice(expr) {
            self.result_expectation()
        } else {
            expect
        };
        let meaning = self.meaning(expr, expect);
        let meaning = self.realized(expr, meaning, expect);
        self.sized_value(expr, meaning)
    }

    /// Whether it has the value of one of its parts: it is a block, an `if` or a `match`.
    fn is_choice(&self, expr: ExprId) -> bool {
        matches!(self.code.exprs[expr], Expr::Block(_) | Expr::If { .. } | Expr::Match { .. })
    }

    /// Makes a value of what becomes one only where a value is needed.
    pub(super) fn realized(
        &mut self,
        expr: ExprId,
        meaning: Meaning<'db>,
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        Meaning::Value(match meaning {
            Meaning::Number(number) => self.typed_number(expr, number, expect),
            Meaning::Type(ty) | Meaning::Constraint(ty)
                if self.rules.factories && self.expects_type_value(expect) =>
            {
                self.type_value(expr, ty)
            }
            Meaning::Type(ty) | Meaning::Constraint(ty)
                if self.rules.factories
                    && ty != Term::VOID
                    && matches!(expect, Expect::Nothing)
                    && (self.phase == Phase::Evaluated || self.is_choice(expr)) =>
            {
                self.type_value(expr, ty)
            }
            Meaning::Type(Term::VOID) if self.rules.value_coercions => {
                self.node(expr, NodeKind::Unit, Term::VOID)
            }
            Meaning::Function(path) if self.rules.value_coercions => {
                self.function_pointer(CallSite { expr, callee: expr, arguments: &[], expect }, path)
            }
            other => return other,
        })
    }

    pub(super) fn coerced(&mut self, expr: ExprId, ty: Ty<'db>) -> NodeId {
        self.expression(expr, Expect::Coerce(ty, None))
    }

    pub(super) fn fulfil(&mut self, node: NodeId, expect: Expect<'db>) -> NodeId {
        match expect {
            Expect::Coerce(ty, origin) => self.coerce(node, ty, origin),
            Expect::OpaqueResult => self.return_hidden(node),
            Expect::Tail => self.return_tail(node),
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
            Expect::Hint(ty) | Expect::Coerce(ty, _) => {
                Some(self.assumptions.normalize(self.db, self.resolve_vars(ty)))
            }
            Expect::OpaqueResult => self.hidden_so_far(),
            Expect::Tail => self.hint(self.result_expectation()),
            Expect::Nothing | Expect::Discard | Expect::Assigned => None,
        }
    }

    /// A value that may be a place without a size.
    pub(super) fn value(&mut self, expr: ExprId, meaning: Meaning<'db>) -> NodeId {
        match meaning {
            Meaning::Value(node) => node,
            Meaning::Number(number) => self.typed_number(expr, number, Expect::Nothing),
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
                self.fail(expr, crate::obligation::without_size(self.db, self.type_of(node)))
            }
            NodeKind::Deref(_) => {
                self.defer_if_unknown(expr, Check::Sized, self.type_of(node));
                node
            }
            _ => node,
        }
    }

    pub(super) fn wrong_sort(&mut self, expr: ExprId, expected: Sort, found: Meaning<'db>) {
        let found = match found {
            Meaning::Error => return,
            Meaning::Value(node) if self.type_of(node).is_error() => return,
            Meaning::Generic(item, _) if expected != Sort::Value => {
                let expected = item.header(self.db).parameters.len();
                return self.report(
                    expr,
                    ProblemKind::ArgumentCount { callee: Some(item), expected, found: 0 },
                );
            }
            Meaning::Constraint(constraint) if expected == Sort::Type => {
                return self.report(expr, ProblemKind::ConstraintAsType(constraint));
            }
            Meaning::Value(node) if expected != Sort::Value && self.demand(node).is_err() => {
                return self.report(expr, ProblemKind::NotComptime(NotComptime::RuntimeValue));
            }
            Meaning::Surface(_) => {
                return self.report(expr, ProblemKind::NotComptime(NotComptime::Surface));
            }
            Meaning::Function(path)
                if expected != Sort::Value
                    && let Some(factory) = self.factory_of(path) =>
            {
                let expected = factory.header(self.db).parameters.len();
                return self.report(
                    expr,
                    ProblemKind::ArgumentCount { callee: Some(factory), expected, found: 0 },
                );
            }
            Meaning::Value(_) | Meaning::Number(_) => Sort::Value,
            Meaning::Generic(item, _) if item.kind(self.db) == ItemKind::Contract => {
                Sort::Constraint
            }
            Meaning::Type(_) | Meaning::Generic(..) => Sort::Type,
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
        let meaning = self.unwrapped_type(expr, meaning, expect);
        self.record_meaning(expr, meaning);
        meaning
    }

    /// A value of the type `Type` is a type, but where it is stored.
    fn unwrapped_type(
        &mut self,
        expr: ExprId,
        meaning: Meaning<'db>,
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        match meaning {
            Meaning::Value(node)
                if self.type_of(node) == Term::TYPE
                    && !matches!(expect, Expect::Assigned | Expect::Discard)
                    && !self.expects_type_value(expect) =>
            {
                self.denoted(expr, node)
            }
            _ => meaning,
        }
    }

    fn find_meaning(&mut self, expr: ExprId, expect: Expect<'db>) -> Meaning<'db> {
        let db = self.db;
        let code = self.code;
        match &code.exprs[expr] {
            Expr::Missing | Expr::Word(_) => Meaning::Error,
            Expr::Inferred => Meaning::Error,
            Expr::Literal(literal)
                if self.rules.exact_numbers
                    && let Some(number) = Exact::of_literal(db, literal) =>
            {
                self.number_meaning(expr, number)
            }
            Expr::Literal(literal) => Meaning::Value(self.literal(expr, literal, false, expect)),
            &Expr::Local(binding) => self.local_name(expr, binding),
            &Expr::Generic(index) => self.generic_parameter(expr, index as usize, expect),
            Expr::Load(load) => self.load(expr, load),
            &Expr::Nested(index) => match nested_item(db, self.item, index) {
                Some(item) => {
                    self.record_referent(expr, Referent::Item(item));
                    self.capture_for(expr, item);
                    self.item_meaning(expr, item, None)
                }
                None => Meaning::Error,
            },
            &Expr::Captured { binding, levels } => self.captured(expr, binding, levels),
            Expr::FileName(name) | Expr::OuterName(name)
                if let Some(member) = self.member_in_scope(expr, name) =>
            {
                member
            }
            Expr::OuterName(name) | Expr::RuntimeParameter(name)
                if let Some(ledger) = self.ledger_type(expr, name) =>
            {
                Meaning::Type(ledger)
            }
            Expr::RuntimeParameter(_) => {
                self.reject(expr, ProblemKind::NotComptime(NotComptime::RuntimeValue))
            }
            Expr::FileName(name) => {
                let item = enclosing_member(db, self.item, name)
                    .or_else(|| file_item(db, self.file, name.clone()));
                self.declaration(expr, item, name)
            }
            Expr::OuterName(name) => {
                let item = enclosing_member(db, self.item, name)
                    .or_else(|| outer_item(db, self.file, name));
                self.declaration(expr, item, name)
            }
            &Expr::Builtin(builtin) => self.builtin_name(expr, builtin),
            _ => ensure_stack(|| self.composite_meaning(expr, expect)),
        }
    }

    fn composite_meaning(&mut self, expr: ExprId, expect: Expect<'db>) -> Meaning<'db> {
        let code = self.code;
        Meaning::Value(match code.exprs[expr] {
            Expr::Field(..) if written_kind(code, expr).is_some() => {
                return self.reject(expr, ProblemKind::NotComptime(NotComptime::ComptimeOnlyType));
            }
            Expr::Field(..)
            | Expr::Call(..)
            | Expr::Index(..)
            | Expr::Slice(..)
            | Expr::Remote(..)
            | Expr::Deref(_)
            | Expr::Unwrap(_)
            | Expr::StructLiteral(Some(_), _) => return self.suffixed(expr, expect),
            Expr::Chain(first, ref links) => return self.chain(expr, first, links, expect),
            Expr::Prefix(
                op @ (PrefixOp::Negate | PrefixOp::Not | PrefixOp::Complement),
                operand,
            ) => {
                return self.prefix_operator(expr, op, operand, expect);
            }
            Expr::Prefix(PrefixOp::Move, operand) => self.move_expression(expr, operand, expect),
            Expr::Prefix(PrefixOp::Comptime, operand) if self.rules.factories => {
                return self.forced(expr, operand, expect);
            }
            Expr::Suffixed(literal, suffix) => self.suffixed_number(expr, literal, suffix, false),
            Expr::Range { start, end, is_inclusive } => {
                self.range(expr, [start, end], is_inclusive, expect)
            }
            Expr::ForIn { binding, is_mutable, source, body } => {
                self.for_in(expr, binding, is_mutable, source, body)
            }
            Expr::ErrDefer(action) => self.defer(expr, action, NodeKind::ErrDefer),
            Expr::Destructure { .. } => self.block(expr, &[expr], Expect::Discard),
            Expr::Prefix(PrefixOp::AddressOf, operand) => {
                self.address_expression(expr, operand, expect)
            }
            Expr::Prefix(PrefixOp::Try, operand) => self.try_expression(expr, operand, expect),
            Expr::StructLiteral(None, ref fields) => self.anonymous_literal(expr, fields, expect),
            Expr::ErrorValue(word) => {
                self.record_expected_errors(word, expect);
                self.error_value(expr, word)
            }
            Expr::Variant(word) => self.inferred_variant(expr, word, None, expect),
            Expr::Array(ref elements) => self.array(expr, elements, expect),
            Expr::Repeat { element, length } => self.repeat(expr, element, length, expect),
            Expr::Block(ref statements) => self.block(expr, statements, expect),
            Expr::If { ref branches, otherwise } => {
                self.if_expression(expr, branches, otherwise, expect)
            }
            Expr::While(branch) => self.while_loop(expr, branch),
            Expr::For { binding, source, end, body } => {
                self.for_loop(expr, binding, source, end, body)
            }
            Expr::Match { scrutinee, ref arms } => {
                self.match_expression(expr, scrutinee, arms, expect)
            }
            Expr::Return(value) => self.return_expression(expr, value),
            Expr::Break => self.loop_jump(expr, NodeKind::Break),
            Expr::Continue => self.loop_jump(expr, NodeKind::Continue),
            Expr::Let { binding, ty, value } => self.let_statement(expr, binding, ty, value),
            Expr::Assign { place, op, value } => self.assignment(expr, place, op, value),
            Expr::Defer(action) => self.defer(expr, action, NodeKind::Defer),
            Expr::Tuple(ref parts) => self.tuple(expr, parts, expect),
            Expr::Unpack(ref bindings, value) => self.unpack(expr, bindings, value),
            Expr::Final { first_binding, body } => self.final_block(expr, first_binding, body),
            Expr::Prefix(PrefixOp::Public, _) => {
                self.fail(expr, crate::programs::ProgramProblem::PublicPosition.into())
            }
            Expr::Prefix(
                PrefixOp::Optional | PrefixOp::Dyn | PrefixOp::Impl | PrefixOp::Comptime,
                _,
            )
            | Expr::PointerType { .. }
            | Expr::SliceType { .. }
            | Expr::ArrayType { .. }
            | Expr::FunctionType { .. }
            | Expr::BareFunctionType { .. }
            | Expr::ErrorUnionType { .. }
            | Expr::ErrorSet(_)
            | Expr::Shape(_)
            | Expr::ReadonlyShape(_)
            | Expr::Kind(_) => return self.type_expression(expr),
            Expr::Missing
            | Expr::Word(_)
            | Expr::Inferred
            | Expr::Literal(_)
            | Expr::Local(_)
            | Expr::Generic(_)
            | Expr::RuntimeParameter(_)
            | Expr::Captured { .. }
            | Expr::FileName(_)
            | Expr::OuterName(_)
            | Expr::Builtin(_)
            | Expr::Nested(_)
            | Expr::Load(_) => return self.find_meaning(expr, expect),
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
                let meaning = Meaning::Value(self.inferred_variant(
                    call,
                    word,
                    Some(arguments),
                    expect_for(call),
                ));
                self.record_meaning(call, meaning);
                meaning
            }
            _ => self.meaning(base, Expect::Nothing),
        };
        while let Some(mut expr) = pending.pop() {
            meaning = match exprs[expr] {
                Expr::Field(base, word)
                    if let Some((call, arguments)) = take_call(&mut pending) =>
                {
                    expr = call;
                    self.member_call(call, base, meaning, word, arguments, expect_for(call))
                }
                Expr::Field(_, word)
                    if let Meaning::Value(record) = meaning
                        && self.type_of(record) == Term::DYN_RECORD =>
                {
                    let expect =
                        if matches!(expect, Expect::Assigned) { expect } else { expect_for(expr) };
                    Meaning::Value(self.record_field(expr, record, word, expect))
                }
                Expr::Field(_, word)
                    if matches!(expect_for(expr), Expect::Assigned)
                        && let Meaning::Value(base) = meaning
                        && let Some(length) = self.slice_length_place(expr, base, word) =>
                {
                    Meaning::Value(length)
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
            meaning = self.unwrapped_type(expr, meaning, expect_for(expr));
            self.record_meaning(expr, meaning);
        }
        self.in_condition = in_condition;
        meaning
    }

    /// `base.word`, where it is not called.
    pub(super) fn member(
        &mut self,
        expr: ExprId,
        base: ExprId,
        meaning: Meaning<'db>,
        word: ExprId,
    ) -> Meaning<'db> {
        let member = self.find_member(expr, base, meaning, word);
        if let Meaning::Function(path) = member
            && let Head::Function(function) = path.function.head(self.db)
        {
            self.record_referent(word, Referent::Item(function));
        }
        member
    }

    fn find_member(
        &mut self,
        expr: ExprId,
        base: ExprId,
        meaning: Meaning<'db>,
        word: ExprId,
    ) -> Meaning<'db> {
        let name = self.code.word(word);
        match meaning {
            _ if name.is_empty() => Meaning::Error,
            Meaning::Value(node) => Meaning::Value(self.field(expr, node, word)),
            Meaning::Number(_) => {
                let node = self.value(base, meaning);
                Meaning::Value(self.field(expr, node, word))
            }
            Meaning::Module(file) => self.namespace_member(expr, file, word),
            Meaning::Type(ty) => {
                match self.variant_of(expr, ty, word, None).or_else(|| self.case_of(expr, ty, word))
                {
                    Some(variant) => Meaning::Value(variant),
                    None => self
                        .declared_member(expr, ty, word)
                        .unwrap_or_else(|| self.associated_function(ty, word)),
                }
            }
            Meaning::Constraint(constraint) => self.qualified_operation(constraint, word),
            Meaning::Ledger(handle) => self.ledger_member(expr, handle, word),
            other => {
                self.wrong_sort(
                    base,
                    if matches!(other, Meaning::Generic(..)) { Sort::Type } else { Sort::Value },
                    other,
                );
                Meaning::Error
            }
        }
    }

    pub(super) fn type_meaning(&mut self, expr: ExprId, ty: Ty<'db>) -> Meaning<'db> {
        Some(self.normalize_or_report(expr, ty))
            .filter(|ty| !ty.is_error())
            .map_or(Meaning::Error, Meaning::Type)
    }

    /// A type or a constraint, whichever the term is.
    pub(super) fn term_meaning(&mut self, expr: ExprId, term: Term<'db>) -> Meaning<'db> {
        match self.type_meaning(expr, term) {
            Meaning::Type(term) if term.is_constraint(self.db) => Meaning::Constraint(term),
            other => other,
        }
    }

    pub(super) fn constraint_meaning(
        &mut self,
        expr: ExprId,
        constraint: Constraint<'db>,
    ) -> Meaning<'db> {
        Some(self.normalize_or_report(expr, constraint))
            .filter(|it| !it.is_error())
            .map_or(Meaning::Error, Meaning::Constraint)
    }

    pub(super) fn constant_node(&mut self, expr: ExprId, value: Term<'db>, ty: Ty<'db>) -> NodeId {
        let value = self.normalize_or_report(expr, value);
        match value {
            _ if value.is_error() => self.error_node(expr),
            _ if value.mentions(self.db, Mentions::OPERAND) => self.computed(expr, value, ty),
            _ => self.node(expr, NodeKind::Constant(value), ty),
        }
    }
}

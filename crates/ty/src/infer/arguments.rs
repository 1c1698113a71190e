//! Comptime arguments, and the operands whose types may depend on them.

use catalyst_hir::{Expr, ExprId, Item, ItemKind, PrefixOp, Site};
use smallvec::SmallVec;

use super::{Checker, Expect, Reading, calls::CallSite, literals::Flexibility, meaning::Meaning};
use crate::{
    Constraint, Head, Term, Terms, Ty,
    conformance::{Scope, choose_conformances, has_adapters, prove},
    constant::{applied_definition, declaration_at_path},
    generics::{
        GenericKind, GenericParameter, generics, impl_constraint, inherited_count, parameter_bound,
    },
    instance::Check,
    obligation::Claim,
    problem::{PreviewSyntax, ProblemKind},
    typed::{Conditional, NodeId},
};

/// An argument or a field, and the type that it is for.
pub(super) struct Operand<'db> {
    pub(super) expr: ExprId,
    pub(super) ty: Ty<'db>,
    pub(super) origin: Option<Site<'db>>,
}

/// Where an argument for a comptime parameter comes from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Written(ExprId),
    /// It is to be inferred, and problems with it are reported here.
    Inferred(ExprId),
    /// It is the default with this index among the nested declarations, and problems with it are
    /// reported here.
    Default(ExprId, u32),
}

impl<'db> Checker<'db> {
    /// `Pair(A, B)` or `Sink(T)`. A member of a generic type has the arguments of `owner`, or else
    /// those in scope.
    pub(super) fn application(
        &mut self,
        call: CallSite<'_, 'db>,
        item: Item<'db>,
        owner: Option<Ty<'db>>,
    ) -> Meaning<'db> {
        let db = self.db;
        let expr = call.expr;
        if !self.has_enough(CallSite { callee: expr, ..call }, item, 0) {
            return Meaning::Error;
        }
        let inherited = owner
            .map_or(&generics(db, item).identity[..inherited_count(db, item)], |owner| {
                owner.arguments(db)
            });
        let sources = self.comptime_sources(call, item, 0);
        let arguments = self.comptime_arguments(item, inherited.into(), &sources);
        if item.header(db).guard.is_some() {
            self.require(
                expr,
                Claim::Active {
                    function: Term::new(db, Head::Function(item), &arguments),
                    surface: None,
                },
            );
        }
        let meaning = self.term_meaning(expr, applied_definition(db, item, &arguments));
        let head = if item.kind(db) == ItemKind::Contract {
            Head::Contract(item)
        } else {
            Head::Data(item)
        };
        if self.rules.deferred_checks && !matches!(meaning, Meaning::Error) {
            self.defer_check(expr, Check::Instance, Term::new(db, head, &arguments));
        }
        meaning
    }

    /// Where the arguments of a callee's own comptime and `impl` parameters come from. The first
    /// `skipped` parameters have theirs.
    pub(super) fn comptime_sources(
        &self,
        call: CallSite<'_, 'db>,
        callee: Item<'db>,
        skipped: usize,
    ) -> SmallVec<[Source; 4]> {
        let header = callee.header(self.db);
        let written = || {
            header
                .parameters
                .iter()
                .skip(skipped)
                .enumerate()
                .map(|(index, it)| (it, call.arguments.get(index).copied()))
        };
        let comptime =
            written().filter(|(declared, _)| declared.is_comptime).map(|(declared, argument)| {
                argument
                    .map(Source::Written)
                    .unwrap_or(Source::Default(call.callee, declared.default.unwrap_or_default()))
            });
        let anonymous =
            written().filter(|(declared, _)| impl_constraint(&header.code, declared).is_some());
        comptime
            .chain(anonymous.map(|(_, argument)| Source::Inferred(argument.unwrap_or(call.callee))))
            .collect()
    }

    /// Chooses the conformances that an item's own constraints and its guard ask for, and lets the
    /// arguments carry them.
    pub(super) fn choose_conformances(&self, item: Item<'db>, arguments: &mut Terms<'db>) {
        let db = self.db;
        if !self.rules.scoped_conformances || arguments.is_empty() {
            return;
        }
        let may_choose = match self.reading {
            Reading::Ordinary => true,
            Reading::Constraints => {
                let is_own =
                    std::iter::successors(Some(self.item), |it| it.parent(db)).any(|it| it == item);
                !is_own
                    && arguments.iter().all(|it| it.is_ground(db))
                    && has_adapters(db, self.file)
            }
        };
        if may_choose {
            let first = inherited_count(db, item) - usize::from(item.is_operation(db));
            let is_head =
                self.reading == Reading::Constraints && self.item.kind(db) == ItemKind::Conformance;
            let facts = if is_head {
                self.assumptions.in_scope(Scope::Head(self.file))
            } else {
                self.assumptions
            };
            choose_conformances(db, facts, item, arguments, first);
        }
    }

    /// Appends an item's own arguments to those it inherits, and requires each to be what its
    /// parameter accepts.
    pub(super) fn comptime_arguments(
        &mut self,
        item: Item<'db>,
        mut arguments: Terms<'db>,
        sources: &[Source],
    ) -> Terms<'db> {
        let first = arguments.len();
        let parameters = sources.iter().zip(&generics(self.db, item).parameters[first..]);
        for (&source, parameter) in parameters.clone() {
            let argument = match source {
                Source::Default(expr, index) => {
                    self.comptime_default(expr, item, index, &arguments)
                }
                _ => self.comptime_argument(source, parameter),
            };
            arguments.push(argument);
        }
        let written = arguments.clone();
        self.choose_conformances(item, &mut arguments);
        for (
            index,
            (
                &(Source::Written(expr) | Source::Inferred(expr) | Source::Default(expr, _)),
                parameter,
            ),
        ) in (first..).zip(parameters)
        {
            if parameter.kind.has_bound() {
                self.require_bound(expr, item, index, written[index], &arguments);
            }
        }
        arguments
    }

    fn comptime_argument(
        &mut self,
        source: Source,
        parameter: &GenericParameter<'db>,
    ) -> Term<'db> {
        let (expr, argument) = match (source, parameter.kind) {
            (_, GenericKind::Poisoned) | (Source::Default(..), _) => return Term::ERROR,
            (Source::Inferred(expr), _) => (expr, self.new_var(expr, Some(&parameter.name))),
            (Source::Written(expr), _) if self.is_placeholder(expr) => {
                self.require_preview(expr, PreviewSyntax::Placeholder);
                (expr, self.new_var(expr, Some(&parameter.name)))
            }
            (Source::Written(expr), GenericKind::Value(ty)) => {
                let node = self.coerced(expr, ty);
                (expr, self.folded_argument(expr, node))
            }
            (Source::Written(expr), GenericKind::Contract | GenericKind::DynContract) => {
                (expr, self.constraint_pattern(expr))
            }
            (Source::Written(expr), GenericKind::Any) => {
                let meaning = self.meaning(expr, Expect::Nothing);
                (expr, self.as_type_or_constraint(expr, meaning))
            }
            (Source::Written(expr), _) => (expr, self.type_pattern(expr)),
        };
        let is_shape =
            |component: &Term<'db>| matches!(component.head(self.db), Head::Shape | Head::Numeric);
        match parameter.kind {
            GenericKind::Type => self.require_sized(expr, argument),
            GenericKind::Constrained => {
                self.defer_if_unknown(expr, Check::Sized, argument);
                argument
            }
            GenericKind::ErrorSet => self.require_error_set(expr, argument),
            GenericKind::DynContract => {
                self.require(expr, Claim::DynSafe(argument));
                argument
            }
            GenericKind::Contract if argument.components(self.db).iter().any(is_shape) => {
                self.report(expr, ProblemKind::NotAContract(argument));
                Term::ERROR
            }
            _ => argument,
        }
    }

    /// A header leaves even looking up the bound for later, since the bound may mention that very
    /// header's item.
    fn require_bound(
        &mut self,
        expr: ExprId,
        item: Item<'db>,
        index: usize,
        ty: Ty<'db>,
        arguments: &[Term<'db>],
    ) {
        let db = self.db;
        if self.function.is_none() && !arguments.iter().any(|&argument| self.has_vars(argument)) {
            let application = Term::new(db, Head::Function(item), arguments);
            return self.require(expr, Claim::WithinBound { application, index: index as u32 });
        }
        let Some(bound) = parameter_bound(db, item, index as u32) else { return };
        let constraint = bound.instantiate(db, arguments);
        let origin = Some(generics(db, item).parameters[index].annotation);
        self.require(expr, Claim::Meets { ty, constraint, origin });
        if self.is_default_body() && !self.rules.slots_may_pass_self {
            self.given_to_parameters.push((expr, self.assumptions, ty, constraint));
        }
    }

    pub(super) fn is_default_body(&self) -> bool {
        self.function.as_ref().is_some_and(|function| function.surface.is_some())
    }

    /// Notes where a default body hands `Self` to code that would use its static surface.
    pub(super) fn note_self_given_away(&mut self) {
        let db = self.db;
        let given = std::mem::take(&mut self.given_to_parameters);
        let Some(self_type) = self.self_type().filter(|_| !given.is_empty()) else { return };
        for (expr, assumptions, ty, constraint) in given {
            let ty = self.resolve_vars(ty);
            let constraint = self.resolve_vars(constraint);
            let is_contract = |component: &Constraint<'db>| {
                !matches!(component.head(db), Head::Shape | Head::Numeric)
            };
            let needs_self =
                || prove(db, assumptions, ty, constraint).is_ok_and(|proof| proof.uses_assumption);
            if !constraint.is_error()
                && constraint.components(db).iter().any(is_contract)
                && (ty == self_type || (ty.contains(db, self_type) && needs_self()))
            {
                self.rely_on_static_surface(expr, assumptions.condition);
            }
        }
    }

    pub(super) fn rely_on_static_surface(&mut self, expr: ExprId, condition: Term<'db>) {
        let value = self.site(expr);
        if let Some(function) = &mut self.function {
            function.depends_on_surface = true;
            if function.surface == Some(crate::Surface::Dynamic) {
                function.leaks.reliances.push(Conditional { condition, value });
            }
        }
    }

    /// Checks operands against types with inference variables. Literals go last, after `between`,
    /// as they say least of their types.
    pub(super) fn operands(
        &mut self,
        operands: &[Operand<'db>],
        between: impl FnOnce(&mut Self),
    ) -> Vec<NodeId> {
        let check = |this: &mut Self, it: &Operand<'db>| {
            this.expression(it.expr, Expect::Coerce(it.ty, it.origin))
        };
        let waits = |this: &Self, it: &Operand<'db>| {
            this.has_vars(this.resolve_vars(it.ty))
                && (this.needs_context(it.expr) || this.points_to_generic_function(it.expr))
        };
        let mut early: SmallVec<[_; 8]> =
            operands.iter().map(|it| (!waits(self, it)).then(|| check(self, it))).collect();
        between(self);
        if early.contains(&None) {
            self.fill_through_constraints();
            // An integer literal can be a float, but not the other way round.
            for (operand, node) in operands.iter().zip(&mut early) {
                if node.is_none() && self.flexibility(operand.expr) == Flexibility::Float {
                    *node = Some(check(self, operand));
                }
            }
        }
        operands
            .iter()
            .zip(early)
            .map(|(operand, node)| node.unwrap_or_else(|| check(self, operand)))
            .collect()
    }

    /// Whether it is `&f`, and takes the arguments of `f` from the type that is expected.
    fn points_to_generic_function(&self, expr: ExprId) -> bool {
        let path = match self.code.exprs[expr] {
            Expr::Prefix(PrefixOp::AddressOf, path) => path,
            _ if self.rules.value_coercions => expr,
            _ => return false,
        };
        let named = declaration_at_path(self.db, self.item, self.code, path);
        named.is_some_and(|item| {
            item.kind(self.db) == ItemKind::Function
                && !generics(self.db, item).parameters.is_empty()
        })
    }

    /// Looks for mistakes in the operands of something that is itself wrong.
    pub(super) fn abandon(
        &mut self,
        expr: ExprId,
        operands: impl IntoIterator<Item = ExprId>,
    ) -> NodeId {
        for operand in operands {
            if !self.is_placeholder(operand) {
                self.meaning(operand, Expect::Hint(Term::ERROR));
            }
        }
        self.error_node(expr)
    }
}

//! Comptime arguments, and the operands whose types may depend on them.

use catalyst_hir::{Expr, ExprId, Item, ItemKind, PrefixOp, Site};
use smallvec::SmallVec;

use super::{Checker, Expect, literals::Flexibility, meaning::Meaning};
use crate::{
    Constraint, Head, Term, Terms, Ty,
    conformance::prove,
    constant::declaration_at_path,
    generics::{GenericKind, GenericParameter, generics, parameter_bound},
    obligation::Claim,
    problem::ProblemKind,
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
}

impl<'db> Checker<'db> {
    /// `Pair(A, B)` or `Sink(T)`.
    pub(super) fn application(&mut self, expr: ExprId, item: Item<'db>, written: &[ExprId]) -> Meaning<'db> {
        let (db, expected) = (self.db, item.header(self.db).parameters.len());
        if written.len() != expected {
            return self
                .reject(expr, ProblemKind::ArgumentCount { callee: Some(item), expected, found: written.len() });
        }
        let sources: SmallVec<[Source; 4]> = written.iter().copied().map(Source::Written).collect();
        let arguments = self.comptime_arguments(item, Terms::new(), &sources);
        match item.kind(db) {
            ItemKind::Contract => self.constraint_meaning(expr, Term::new(db, Head::Contract(item), &arguments)),
            _ => self.type_meaning(expr, Term::new(db, Head::Data(item), &arguments)),
        }
    }

    /// Appends an item's own arguments to those it inherits, and requires each to be what its parameter accepts.
    pub(super) fn comptime_arguments(
        &mut self,
        item: Item<'db>,
        mut arguments: Terms<'db>,
        sources: &[Source],
    ) -> Terms<'db> {
        let first = arguments.len();
        let parameters = sources.iter().zip(&generics(self.db, item).parameters[first..]);
        for (&source, parameter) in parameters.clone() {
            let argument = self.comptime_argument(source, parameter);
            arguments.push(argument);
        }
        for (index, (&(Source::Written(expr) | Source::Inferred(expr)), parameter)) in (first..).zip(parameters) {
            if parameter.kind.has_bound() {
                self.require_bound(expr, item, index, &arguments);
            }
        }
        arguments
    }

    fn comptime_argument(&mut self, source: Source, parameter: &GenericParameter<'db>) -> Term<'db> {
        let (expr, argument) = match (source, parameter.kind) {
            (_, GenericKind::Poisoned) => return Term::ERROR,
            (Source::Inferred(expr), _) => (expr, self.new_hole(expr, Some(&parameter.name))),
            (Source::Written(expr), _) if self.is_placeholder(expr) => {
                (expr, self.new_hole(expr, Some(&parameter.name)))
            }
            (Source::Written(expr), GenericKind::Value(ty)) => (expr, self.comptime_scalar(expr, ty)),
            (Source::Written(expr), GenericKind::Contract | GenericKind::DynContract) => {
                (expr, self.constraint_pattern(expr))
            }
            (Source::Written(expr), _) => (expr, self.type_pattern(expr)),
        };
        let is_shape = |component: &Term<'db>| matches!(component.head(self.db), Head::Shape | Head::Numeric);
        match parameter.kind {
            GenericKind::Type => self.require_sized(expr, argument),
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

    /// A header leaves even looking up the bound for later, since the bound may mention that very header's item.
    fn require_bound(&mut self, expr: ExprId, item: Item<'db>, index: usize, arguments: &[Term<'db>]) {
        let db = self.db;
        if self.function.is_none() && !arguments.iter().any(|&argument| self.has_holes(argument)) {
            let application = Term::new(db, Head::Function(item), arguments);
            return self.require(expr, Claim::WithinBound { application, index: index as u32 });
        }
        let Some(bound) = parameter_bound(db, item, index as u32) else { return };
        let (ty, constraint) = (arguments[index], bound.substitute(db, arguments));
        let origin = Some(generics(db, item).parameters[index].annotation);
        self.require(expr, Claim::Meets { ty, constraint, origin });
        if self.is_default_body() {
            self.given_to_parameters.push((expr, self.assumptions, ty, constraint));
        }
    }

    pub(super) fn is_default_body(&self) -> bool {
        self.function.as_ref().is_some_and(|function| function.surface.is_some())
    }

    /// Notes where a default body hands `Self` to code that would use its static surface.
    pub(super) fn note_self_given_away(&mut self) {
        let (db, given) = (self.db, std::mem::take(&mut self.given_to_parameters));
        let Some(self_type) = self.self_type().filter(|_| !given.is_empty()) else { return };
        for (expr, assumptions, ty, constraint) in given {
            let (ty, constraint) = (self.filled(ty), self.filled(constraint));
            let is_contract = |component: &Constraint<'db>| !matches!(component.head(db), Head::Shape | Head::Numeric);
            let needs_self = || prove(db, assumptions, ty, constraint).is_ok_and(|proof| proof.uses_assumption);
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

    /// Checks operands against types with holes. Literals go last, after `between`, as they say least of their types.
    pub(super) fn operands(&mut self, operands: &[Operand<'db>], between: impl FnOnce(&mut Self)) -> Vec<NodeId> {
        let check = |this: &mut Self, it: &Operand<'db>| this.expression(it.expr, Expect::Coerce(it.ty, it.origin));
        let waits = |this: &Self, it: &Operand<'db>| {
            this.has_holes(this.filled(it.ty))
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
        operands.iter().zip(early).map(|(operand, node)| node.unwrap_or_else(|| check(self, operand))).collect()
    }

    /// Whether it is `&f`, and takes the arguments of `f` from the type that is expected.
    fn points_to_generic_function(&self, expr: ExprId) -> bool {
        let Expr::Prefix(PrefixOp::AddressOf, path) = self.code.exprs[expr] else { return false };
        let named = declaration_at_path(self.db, self.file, self.code, path);
        named.is_some_and(|item| {
            item.kind(self.db) == ItemKind::Function && !generics(self.db, item).parameters.is_empty()
        })
    }

    /// Looks for mistakes in the operands of something that is itself wrong.
    pub(super) fn abandon(&mut self, expr: ExprId, operands: impl IntoIterator<Item = ExprId>) -> NodeId {
        for operand in operands {
            if !self.is_placeholder(operand) {
                self.meaning(operand, Expect::Hint(Term::ERROR));
            }
        }
        self.error_node(expr)
    }
}

//! The parts of headers that are more than a type or a constraint.

use catalyst_hir::{Builtin, Expr, ExprId};

use super::{Checker, Expect, ledger::Handle, meaning::Meaning};
use crate::{
    Constraint, Head, Mentions, Term, Ty,
    constant::Constant,
    factory::{FactoryKind, written_kind},
    problem::{NotComptime, ProblemKind, Sort, Uninferred},
    term::bind,
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    /// The annotation of a comptime parameter that is no keyword and no type of comptime values.
    pub(crate) fn parameter_constraint(&mut self, annotation: ExprId) -> Constraint<'db> {
        match self.meaning(annotation, Expect::Nothing) {
            Meaning::Type(ty) if !ty.promises_nothing(self.db) => {
                self.report(annotation, ProblemKind::ValueParameterType(ty));
                Term::ERROR
            }
            other => {
                let constraint = self.as_constraint(annotation, other);
                self.resolve_or_report(constraint)
            }
        }
    }

    /// Reads `A & B` operand by operand, since a base list keeps its order.
    pub(crate) fn base_list(&mut self, list: ExprId) -> Vec<Constraint<'db>> {
        let mut bases = Vec::new();
        for part in self.code.conjuncts(list) {
            let components = self.constraint(part).components(self.db).to_vec();
            bases.extend(
                components.into_iter().map(|component| self.require_contract(part, component)),
            );
        }
        bases
    }

    fn require_contract(&mut self, expr: ExprId, constraint: Constraint<'db>) -> Constraint<'db> {
        if constraint.is_error() || constraint.as_contract(self.db).is_some() {
            return constraint;
        }
        self.report(expr, ProblemKind::NotAContract(constraint));
        Term::ERROR
    }

    /// The contract and the implementer of a conformance.
    pub(crate) fn conformance_head(
        &mut self,
        contract: ExprId,
        implementer: ExprId,
    ) -> (Constraint<'db>, Ty<'db>) {
        let is_listed = self.item.header(self.db).nesting == catalyst_hir::Nesting::Listed;
        self.self_type = Some(
            self.item
                .parent(self.db)
                .filter(|_| is_listed)
                .and_then(|it| crate::signature::self_type(self.db, it)),
        );
        let written = implementer;
        let pattern = self.type_pattern(implementer);
        // A conformance for any `unsized` parameter applies to those of its arguments that have a
        // size.
        let is_blanket = matches!(pattern.head(self.db), Head::Parameter(..));
        let implementer = if is_blanket { pattern } else { self.require_sized(written, pattern) };
        let implementer = self.resolve_or_report(implementer);
        self.self_type = Some(Some(implementer));
        let applied = self.constraint(contract);
        let applied = self.require_contract(contract, applied);

        let mut is_determined =
            vec![applied.is_error() || implementer.is_error(); self.generics.parameters.len()];
        for part in [applied, implementer] {
            bind(self.db, Mentions::PARAMETER, part, Term::ERROR, &mut |index, _| {
                is_determined[index as usize] = true
            });
        }
        let Some(index) = is_determined.iter().position(|&is_determined| !is_determined) else {
            return (applied, implementer);
        };
        let word = self.item.header(self.db).parameters[index].word;
        self.report(
            word,
            ProblemKind::CannotInfer(Uninferred::ConformanceParameter(self.item, index as u32)),
        );
        (Term::ERROR, implementer)
    }

    /// The value of a `const`, top-level or local.
    pub(super) fn bound_meaning(
        &mut self,
        annotation: Option<ExprId>,
        value: ExprId,
    ) -> Meaning<'db> {
        let meaning = match annotation {
            None => self.meaning(value, Expect::Nothing),
            Some(annotation) if self.code.exprs[annotation] == Expr::Builtin(Builtin::Type) => {
                let ty = self.type_pattern(value);
                self.type_meaning(value, ty)
            }
            Some(annotation) if let Some(meaning) = self.comptime_only(annotation, value) => {
                meaning
            }
            Some(annotation) => {
                let mentions_before = self.comptime_mentions;
                let node = self.annotated(annotation, value);
                // A predicate that is coerced to `bool` loses its facts.
                let was_predicate = self.rules.positive_facts_only
                    && self.comptime_mentions != mentions_before
                    && self.type_of(node) == Term::BOOL;
                return Meaning::Value(match was_predicate.then(|| self.fold(node)) {
                    Some(Ok(condition)) => {
                        self.constant_node(value, condition.without_facts(self.db), Term::BOOL)
                    }
                    _ => node,
                });
            }
        };
        self.checked_alias(value, meaning)
    }

    /// What a constant is, if its annotation is a type that exists only at compile time.
    fn comptime_only(&mut self, annotation: ExprId, value: ExprId) -> Option<Meaning<'db>> {
        let expected = match (written_kind(self.code, annotation), &self.code.exprs[annotation]) {
            (Some(FactoryKind::Predicate), _) => {
                let condition = self.comptime_scalar(value, Term::BOOL);
                return Some(Meaning::Value(self.predicate_node(value, condition)));
            }
            (Some(_), _) => Sort::Type,
            (_, Expr::Builtin(Builtin::Namespace)) => Sort::Module,
            (_, Expr::Builtin(Builtin::ComptimeInt | Builtin::ComptimeFloat)) => Sort::Value,
            _ => return None,
        };
        let wants_float = self.code.exprs[annotation] == Expr::Builtin(Builtin::ComptimeFloat);
        Some(match (expected, self.meaning(value, Expect::Nothing)) {
            (Sort::Type, meaning @ (Meaning::Type(_) | Meaning::Constraint(_)))
            | (Sort::Module, meaning @ Meaning::Module(_)) => meaning,
            (Sort::Value, Meaning::Number(number)) if wants_float => {
                Meaning::Number(number.as_float(self.db))
            }
            (Sort::Value, Meaning::Number(number)) if !number.is_float() => Meaning::Number(number),
            (Sort::Value, Meaning::Value(_) | Meaning::Number(_)) => {
                self.reject(value, ProblemKind::NotComptime(NotComptime::ComptimeOnlyType))
            }
            (_, other) => {
                self.wrong_sort(value, expected, other);
                Meaning::Error
            }
        })
    }

    /// What a name may be bound to, of all that an expression can mean.
    pub(super) fn checked_alias(&mut self, value: ExprId, meaning: Meaning<'db>) -> Meaning<'db> {
        match meaning {
            Meaning::Value(_) => Meaning::Value(self.sized_value(value, meaning)),
            // Its target would be evaluated at each use.
            Meaning::Ledger(handle) if !matches!(handle, Handle::Declaration(_)) => {
                self.wrong_sort(value, Sort::Value, meaning);
                Meaning::Error
            }
            Meaning::Type(ty) => {
                let ty = self.resolve_or_report(ty);
                self.type_meaning(value, ty)
            }
            Meaning::Constraint(constraint) => {
                let constraint = self.resolve_or_report(constraint);
                self.constraint_meaning(value, constraint)
            }
            // Its inference variables could be filled differently at each use.
            Meaning::Function(path) if !path.function.arguments(self.db).is_empty() => {
                self.wrong_sort(value, Sort::Value, meaning);
                Meaning::Error
            }
            other => other,
        }
    }

    /// A value of the annotated type, which it has even if it is wrong.
    pub(super) fn annotated(&mut self, annotation: ExprId, value: ExprId) -> NodeId {
        let ty = self.sized_pattern(annotation);
        let node = self.expression(value, Expect::Coerce(ty, Some(self.site(annotation))));
        let ty = self.resolve_or_report(ty);
        match self.type_of(node) {
            found if found == ty => node,
            Term::NEVER => self.node(value, NodeKind::Block([node].into(), None), ty),
            _ => self.node(value, NodeKind::Error, ty),
        }
    }

    pub(crate) fn constant(&mut self, annotation: Option<ExprId>, value: ExprId) -> Constant<'db> {
        let is_predicate = annotation.is_none_or(|it| written_kind(self.code, it).is_some());
        match self.bound_meaning(annotation, value) {
            Meaning::Number(number) => Constant::Number(number),
            Meaning::Builtin(builtin) if self.rules.factories => Constant::Builtin(builtin),
            Meaning::Value(node) => match self.folded(node) {
                folded if folded.is_error() => Constant::Error,
                folded
                    if is_predicate
                        && self.comptime_mentions > 0
                        && self.rules.factories
                        && self.type_of(node) == Term::BOOL =>
                {
                    Constant::Predicate(folded)
                }
                folded => Constant::Value { value: folded, ty: self.type_of(node) },
            },
            Meaning::Type(ty) => Constant::Type(ty),
            Meaning::Constraint(constraint) => Constant::Constraint(constraint),
            Meaning::Module(file) => Constant::Module(file),
            Meaning::Generic(item, owner)
                if owner.is_none_or(|it| it.arguments(self.db).is_empty()) =>
            {
                Constant::Generic(item)
            }
            Meaning::Ledger(Handle::Declaration(item)) => Constant::Program(item),
            Meaning::Function(path)
                if let Head::Function(function) = path.function.head(self.db) =>
            {
                Constant::Function(function)
            }
            other => {
                self.wrong_sort(value, Sort::Value, other);
                Constant::Error
            }
        }
    }

    /// The type of a global. The value is read only if neither an annotation nor a literal names
    /// the type.
    pub(crate) fn global_type(&mut self, annotation: Option<ExprId>, value: ExprId) -> Ty<'db> {
        let written = match self.code.exprs[value] {
            Expr::StructLiteral(named, _) => annotation.or(named),
            _ => annotation,
        };
        let stated = written.map(|written| {
            let ty = self.sized_pattern(written);
            self.require_runtime_type(written, ty)
        });
        if let Some(ty) = stated.filter(|&ty| !self.has_vars(ty)) {
            return ty;
        }
        let node = match annotation {
            Some(annotation) => self.annotated(annotation, value),
            None => self.expression(value, Expect::Nothing),
        };
        self.require_runtime_type(value, self.type_of(node))
    }
}

//! Expressions that stand for types and constraints.

use catalyst_hir::{BinaryOp, Builtin, Expr, ExprId, Link, LinkOp, NamedExpr, PrefixOp};

use super::{Checker, Expect, meaning::Meaning};
use crate::{
    Constraint, Head, Mentions, Term, Terms, Ty,
    instance::Check,
    obligation::{Claim, without_size},
    problem::{Action, NotComptime, PreviewSyntax, ProblemKind, Sort, Uninferred},
    term::Text,
};

impl<'db> Checker<'db> {
    pub(super) fn is_placeholder(&self, expr: ExprId) -> bool {
        self.code.exprs[expr] == Expr::Builtin(Builtin::Placeholder)
    }

    pub(super) fn as_type(&mut self, expr: ExprId, meaning: Meaning<'db>) -> Ty<'db> {
        if let Meaning::Type(ty) = meaning {
            self.defer_if_unknown(expr, Check::Concrete, ty);
            return ty;
        }
        self.wrong_sort(expr, Sort::Type, meaning);
        Term::ERROR
    }

    /// A type that may be unsized, and may have inference variables.
    pub(super) fn type_pattern(&mut self, expr: ExprId) -> Ty<'db> {
        if self.is_placeholder(expr) {
            self.require_preview(expr, PreviewSyntax::Placeholder);
            return self.new_var(expr, None);
        }
        let meaning = self.meaning(expr, Expect::Nothing);
        self.as_type(expr, meaning)
    }

    pub(super) fn sized_pattern(&mut self, expr: ExprId) -> Ty<'db> {
        let ty = self.type_pattern(expr);
        self.require_sized(expr, ty)
    }

    pub(crate) fn sized_type(&mut self, expr: ExprId) -> Ty<'db> {
        let ty = self.sized_pattern(expr);
        self.resolve_or_report(ty)
    }

    pub(super) fn require_sized(&mut self, expr: ExprId, ty: Ty<'db>) -> Ty<'db> {
        if matches!(ty.head(self.db), Head::InferenceVar(_)) {
            self.require(expr, Claim::Sized(ty));
        } else if !self.assumptions.is_sized(self.db, self.assumptions.normalize(self.db, ty)) {
            self.forget_obligations_at(expr);
            self.report(expr, without_size(self.db, ty));
            return Term::ERROR;
        }
        self.defer_if_unknown(expr, Check::Sized, ty);
        ty
    }

    /// Drops what was last required of an expression that has turned out to be misplaced
    /// altogether.
    fn forget_obligations_at(&mut self, expr: ExprId) {
        if self
            .obligations
            .last()
            .is_some_and(|last| last.site.expr == expr && matches!(last.claim, Claim::DynSafe(_)))
        {
            self.obligations.pop();
        }
    }

    pub(super) fn require_error_set(&mut self, expr: ExprId, ty: Ty<'db>) -> Ty<'db> {
        if matches!(ty.head(self.db), Head::InferenceVar(_)) {
            self.require(expr, Claim::IsErrorSet(ty));
        } else if self.defer_if_unknown(expr, Check::ErrorSet, ty) {
            return ty;
        } else if ty.head(self.db) == Head::EnumUnion
            && ty.arguments(self.db).iter().all(|it| it.promises_nothing(self.db))
        {
            self.defer_check(expr, Check::ErrorSet, ty);
            return Term::new(self.db, Head::ErrorSet, ty.arguments(self.db));
        } else if !ty.is_error() && !self.assumptions.normalize(self.db, ty).is_error_set(self.db) {
            self.report(expr, ProblemKind::NotAnErrorSet(ty));
            return Term::ERROR;
        }
        ty
    }

    pub(crate) fn error_set(&mut self, expr: ExprId) -> Ty<'db> {
        let ty = self.type_pattern(expr);
        let ty = self.resolve_or_report(ty);
        self.require_error_set(expr, ty)
    }

    pub(super) fn as_constraint(&mut self, expr: ExprId, meaning: Meaning<'db>) -> Constraint<'db> {
        match meaning {
            Meaning::Constraint(constraint) => return constraint,
            Meaning::Type(unknown) if self.defer_if_unknown(expr, Check::Constraint, unknown) => {
                return unknown;
            }
            _ => {}
        }
        self.wrong_sort(expr, Sort::Constraint, meaning);
        Term::ERROR
    }

    pub(super) fn constraint_pattern(&mut self, expr: ExprId) -> Constraint<'db> {
        if self.is_placeholder(expr) {
            return self.new_var(expr, None);
        }
        let meaning = self.meaning(expr, Expect::Nothing);
        self.as_constraint(expr, meaning)
    }

    pub(crate) fn constraint(&mut self, expr: ExprId) -> Constraint<'db> {
        let constraint = self.constraint_pattern(expr);
        self.resolve_or_report(constraint)
    }

    pub(super) fn type_expression(&mut self, expr: ExprId) -> Meaning<'db> {
        let db = self.db;
        let code = self.code;
        let (head, arguments): (Head<'db>, Terms<'db>) = match code.exprs[expr] {
            Expr::PointerType { is_mutable, pointee } => {
                (Head::Pointer { is_mutable }, Terms::from_slice(&[self.type_pattern(pointee)]))
            }
            Expr::SliceType { is_mutable, element } => {
                (Head::Slice { is_mutable }, Terms::from_slice(&[self.sized_pattern(element)]))
            }
            Expr::ArrayType { length, element } => (
                Head::Array,
                Terms::from_slice(&[self.array_length(length), self.sized_pattern(element)]),
            ),
            Expr::Prefix(PrefixOp::Optional, payload) => {
                (Head::Optional, Terms::from_slice(&[self.sized_pattern(payload)]))
            }
            Expr::FunctionType { ref parameters, result } => (
                Head::FunctionPointer,
                parameters.iter().chain([&result]).map(|&part| self.sized_pattern(part)).collect(),
            ),
            Expr::BareFunctionType { ref parameters, result } => (
                Head::FunctionType,
                parameters.iter().chain([&result]).map(|&part| self.sized_pattern(part)).collect(),
            ),
            Expr::ErrorUnionType { payload, errors: None }
                if self.self_type == Some(Some(Term::leaf(db, Head::ShapeSelf))) =>
            {
                (
                    Head::ErrorUnion,
                    Terms::from_slice(&[self.sized_pattern(payload), Term::any_error(db)]),
                )
            }
            Expr::ErrorUnionType { payload, errors } => {
                let payload = self.sized_pattern(payload);
                let errors = errors.map(|errors| (errors, self.type_pattern(errors)));
                let Some((written, errors)) = errors else {
                    return if payload.is_error() {
                        Meaning::Error
                    } else {
                        self.reject(expr, ProblemKind::CannotInfer(Uninferred::ErrorSet))
                    };
                };
                // With one side wrong, the other may just be on the wrong side.
                if payload.is_error() {
                    self.poison(errors);
                    return Meaning::Error;
                }
                (
                    Head::ErrorUnion,
                    Terms::from_slice(&[payload, self.require_error_set(written, errors)]),
                )
            }
            Expr::ErrorSet(ref words) => {
                (Head::ErrorSet, words.iter().map(|&word| self.error_name(word)).collect())
            }
            Expr::Prefix(PrefixOp::Dyn, word) if self.is_record_word(word) => {
                return Meaning::Type(Term::DYN_RECORD);
            }
            Expr::Prefix(PrefixOp::Dyn, constraint) => {
                let constraint = self.constraint_pattern(constraint);
                self.require(expr, Claim::DynSafe(constraint));
                if constraint.mentions(db, Mentions::PARAMETER) {
                    self.defer_check(expr, Check::DynSafe, constraint);
                }
                (Head::Dyn, Terms::from_slice(&[constraint]))
            }
            Expr::Shape(ref members) => return self.shape(expr, members, true),
            Expr::ReadonlyShape(ref members) => return self.shape(expr, members, false),
            Expr::Prefix(op, constraint) => {
                if self.recorder.is_some() {
                    self.constraint(constraint);
                }
                let problem = if op == PrefixOp::Impl {
                    ProblemKind::ImplPosition
                } else {
                    ProblemKind::OpaquePosition
                };
                return self.reject(expr, problem);
            }
            _ => {
                return self.reject(
                    expr,
                    ProblemKind::WrongSort { expected: Sort::Type, found: Sort::ParameterKind },
                );
            }
        };
        self.type_meaning(expr, Term::new(db, head, &arguments))
    }

    /// A shape. In V1 `Self` in it is the type that meets it, and a function type asks for an
    /// inherent function.
    fn shape(&mut self, expr: ExprId, written: &[NamedExpr], is_mutable: bool) -> Meaning<'db> {
        let db = self.db;
        let outer = (self.self_type, self.has_named_self);
        if self.rules.builtin_members {
            self.self_type = Some(Some(Term::leaf(db, Head::ShapeSelf)));
        }
        let member = |member: &NamedExpr| {
            let name = Text::name(db, self.code.word(member.word));
            let ty = self.type_pattern(member.value);
            match ty.head(db) {
                Head::FunctionType if !is_mutable => {
                    Term::new(db, Head::ShapeFunction(name), &[ty])
                }
                _ if is_mutable => {
                    Term::new(db, Head::ShapeField(name), &[self.require_sized(member.value, ty)])
                }
                _ => Term::new(
                    db,
                    Head::ReadonlyField(name),
                    &[self.require_sized(member.value, ty)],
                ),
            }
        };
        let members: Terms<'db> = written.iter().map(member).collect();
        if self.rules.builtin_members {
            (self.self_type, self.has_named_self) = outer;
        }
        self.constraint_meaning(expr, Term::new(db, Head::Shape, &members))
    }

    /// `A | B` of enums or of error sets.
    fn union(&mut self, expr: ExprId, first: (ExprId, Ty<'db>), links: &[Link]) -> Meaning<'db> {
        let db = self.db;
        let mut operands = vec![first];
        operands.extend(links.iter().map(|link| (link.operand, self.sized_type(link.operand))));
        let members: Terms<'db> = operands.iter().map(|it| it.1).collect();
        let has_errors = members
            .iter()
            .find(|it| !it.promises_nothing(db))
            .is_some_and(|it| it.is_error_set(db));
        let fits = |ty: Ty<'db>| match has_errors {
            _ if ty.is_error() || ty.promises_nothing(db) => true,
            true => ty.is_error_set(db),
            false => ty.head(db) == Head::EnumUnion || ty.is_plain_enum(db),
        };
        if let Some(&(written, stray)) = operands.iter().find(|it| !fits(it.1)) {
            return self.reject(written, ProblemKind::NotUnionMember(stray));
        }
        let union =
            Term::new(db, if has_errors { Head::ErrorSet } else { Head::EnumUnion }, &members);
        if union.mentions(db, Mentions::PARAMETER) {
            self.defer_check(expr, Check::Union, union);
        }
        self.type_meaning(expr, union)
    }

    pub(super) fn error_name(&self, word: ExprId) -> Term<'db> {
        let name = self.code.word(word);
        if name.is_empty() {
            Term::ERROR
        } else {
            Term::leaf(self.db, Head::ErrorName(Text::name(self.db, name)))
        }
    }

    /// In the dialect it is a constant or a lone parameter, so that comparing two array types never
    /// takes arithmetic.
    pub(super) fn array_length(&mut self, expr: ExprId) -> Term<'db> {
        if self.is_placeholder(expr) {
            return self.new_var(expr, None);
        }
        if self.rules.factories {
            return self.comptime_integer(expr, Term::USIZE);
        }
        let length = self.comptime_scalar(expr, Term::USIZE);
        if length.head(self.db).is_computation() {
            self.report(expr, ProblemKind::NotComptime(NotComptime::ArrayLength));
            return Term::ERROR;
        }
        length
    }

    /// `A & B` or `E | F`, once the first operand has turned out to be a constraint or a type.
    pub(super) fn set_chain(
        &mut self,
        expr: ExprId,
        first: (ExprId, Meaning<'db>),
        links: &[Link],
    ) -> Meaning<'db> {
        let db = self.db;
        match (links[0].op, first.1) {
            (LinkOp::Binary(BinaryOp::BitAnd), _) => {
                let mut parts = Terms::from_slice(&[self.as_constraint(first.0, first.1)]);
                parts.extend(links.iter().map(|link| self.constraint_pattern(link.operand)));
                self.constraint_meaning(expr, Term::new(db, Head::Intersection, &parts))
            }
            (LinkOp::Binary(BinaryOp::BitOr), Meaning::Type(member))
                if self.rules.nominal_cases =>
            {
                self.union(expr, (first.0, member), links)
            }
            (LinkOp::Binary(BinaryOp::BitOr), Meaning::Type(set)) => {
                let mut parts = Terms::from_slice(&[self.require_error_set(first.0, set)]);
                parts.extend(links.iter().map(|link| self.error_set(link.operand)));
                self.type_meaning(expr, Term::new(db, Head::ErrorSet, &parts))
            }
            (LinkOp::Binary(op), Meaning::Constraint(ty)) => {
                self.reject(expr, ProblemKind::InvalidOperand { action: Action::Binary(op), ty })
            }
            _ => {
                self.wrong_sort(first.0, Sort::Value, first.1);
                Meaning::Error
            }
        }
    }
}

//! Reading the body of a factory into its results, and applying one.

use catalyst_hir::{Condition, Expr, ExprId, Item, Part, ensure_stack};

use super::{
    Checker, Expect, Phase,
    calls::CallSite,
    contract_calls::Route,
    meaning::{FunctionPath, Meaning},
};
use crate::{
    Db, Head, Mentions, Term, Ty,
    evaluation::Request,
    factory::{FactoryKind, Results, factory_kind, is_plain, results},
    guard::Assumptions,
    instance::Check,
    problem::{Checked, NotComptime, Problem, ProblemKind, Sort},
    signature::declared_signature,
    typed::{Conditional, NodeId, NodeKind},
};

/// What a factory is to give, and what it has been found to.
struct Evaluation<'db> {
    kind: FactoryKind,
    ty: Ty<'db>,
    results: Vec<Conditional<'db, Term<'db>>>,
}

impl<'db> Checker<'db> {
    pub(crate) fn evaluate_factory(db: &'db dyn Db, item: Item<'db>) -> Results<'db> {
        let header = item.header(db);
        let mut evaluation =
            Evaluation { kind: FactoryKind::Value, ty: Term::VOID, results: Vec::new() };
        let Some(body) = item.body(db) else {
            let mut checker = Checker::for_header(db, item);
            checker.phase = Phase::Factory;
            checker.evaluate_statements(&header.checks, false, &mut evaluation);
            return Checked { value: Vec::new(), findings: checker.into_findings() };
        };
        let signature = declared_signature(db, item);
        let mut checker = Checker::new(db, item, Part::Body, &body.code);
        checker.phase = Phase::Factory;
        checker.assumptions = Assumptions::within(db, item).taken_for_granted();
        evaluation.kind = factory_kind(db, item).unwrap_or(FactoryKind::Value);
        evaluation.ty = signature.result;
        if let Some(runtime) = header.parameters.iter().find(|parameter| !parameter.is_comptime) {
            checker.problems.push(Problem {
                site: item.header_site(runtime.word),
                kind: ProblemKind::NotComptime(NotComptime::Factory),
            });
        } else if !body.is_broken && !signature.is_poisoned {
            let leaves = checker.evaluate_statement(body.root, true, &mut evaluation);
            let is_void = evaluation.kind == FactoryKind::Value && evaluation.ty == Term::VOID;
            if !is_void
                && checker.assumptions.evaluate(db, leaves) != Some(true)
                && checker.problems.is_empty()
            {
                checker.problems.push(Problem {
                    site: checker.result_site(),
                    kind: ProblemKind::MissingResult,
                });
            }
        }
        Checked { value: evaluation.results, findings: checker.into_findings() }
    }

    /// Reads statements, and gives the condition under which they leave the function.
    fn evaluate_statements(
        &mut self,
        statements: &[ExprId],
        is_tail: bool,
        evaluation: &mut Evaluation<'db>,
    ) -> Term<'db> {
        let db = self.db;
        let outer = self.assumptions;
        let mut leaves = Term::FALSE;
        for (index, &statement) in statements.iter().enumerate() {
            let here = ensure_stack(|| {
                self.evaluate_statement(
                    statement,
                    is_tail && index + 1 == statements.len(),
                    evaluation,
                )
            });
            if self.assumptions.evaluate(db, here) == Some(true) {
                leaves = Term::TRUE;
                break;
            }
            leaves = leaves.or(db, here);
            self.assume(here.without_facts(db).negated(db));
        }
        self.assumptions = outer;
        leaves
    }

    fn evaluate_statement(
        &mut self,
        statement: ExprId,
        is_tail: bool,
        evaluation: &mut Evaluation<'db>,
    ) -> Term<'db> {
        let db = self.db;
        let code = self.code;
        let is_void = evaluation.kind == FactoryKind::Value && evaluation.ty == Term::VOID;
        match code.exprs[statement] {
            Expr::Block(ref statements) => {
                self.evaluate_statements(statements, is_tail, evaluation)
            }
            Expr::If { ref branches, otherwise } => {
                let outer = self.assumptions;
                let mut arms = Vec::new();
                let mut last = otherwise;
                for branch in branches {
                    let (Condition::Either(test)
                    | Condition::Runtime(test)
                    | Condition::Comptime(test)
                    | Condition::Rebind(_, test)
                    | Condition::Present(_, test)) = branch.condition;
                    if let Condition::Rebind(binding, _) = branch.condition {
                        self.keep_tested_local(binding, test);
                    }
                    let condition = self.condition(test);
                    match self.assumptions.evaluate(db, condition) {
                        _ if condition.is_error() => return Term::TRUE,
                        Some(false) => {}
                        Some(true) => {
                            last = Some(branch.body);
                            break;
                        }
                        None => {
                            let before = self.assumptions;
                            self.assume(condition);
                            arms.push((
                                condition.without_facts(db),
                                self.evaluate_statement(branch.body, is_tail, evaluation),
                            ));
                            self.assumptions =
                                before.assume(db, condition.without_facts(db).negated(db));
                        }
                    }
                }
                let rest = last
                    .map_or(Term::FALSE, |body| self.evaluate_statement(body, is_tail, evaluation));
                self.assumptions = outer;
                arms.into_iter()
                    .rev()
                    .fold(rest, |rest, (condition, leaves)| either(db, condition, leaves, rest))
            }
            Expr::Return(None) if is_void => Term::TRUE,
            Expr::Return(Some(value)) => {
                self.evaluate_statement(value, true, evaluation).or(db, Term::boolean(is_void))
            }
            Expr::Let { .. } | Expr::Destructure { .. } => {
                let node = self.expression(statement, Expect::Discard);
                if let NodeKind::Let(_, value) = self.at(node).kind {
                    self.run_for_effect(value);
                }
                Term::FALSE
            }
            _ if is_tail && !is_void => self.evaluate_result(statement, evaluation),
            _ => {
                let node = self.expression(statement, Expect::Discard);
                let leaves = self.type_of(node) == Term::NEVER;
                if !leaves {
                    self.run_for_effect(node);
                }
                Term::boolean(leaves)
            }
        }
    }

    /// Has each instance run code whose value nothing may ask for, as it may fail or warn.
    fn run_for_effect(&mut self, node: NodeId) {
        if let failed @ Err(_) = self.demand(node) {
            self.reported(node, failed);
        }
    }

    fn evaluate_result(&mut self, expr: ExprId, evaluation: &mut Evaluation<'db>) -> Term<'db> {
        let value = match evaluation.kind {
            FactoryKind::Type => match self.meaning(expr, Expect::Nothing) {
                Meaning::Value(node) if self.type_of(node) == Term::NEVER => return Term::TRUE,
                meaning => self.as_type_or_constraint(expr, meaning),
            },
            FactoryKind::Predicate | FactoryKind::Value => {
                let node = self.coerced(expr, evaluation.ty);
                if self.type_of(node) == Term::NEVER {
                    return Term::TRUE;
                }
                let value = self.folded(node);
                if evaluation.kind == FactoryKind::Value {
                    value.without_facts(self.db)
                } else {
                    value
                }
            }
        };
        let value = self.resolve_or_report(value);
        evaluation.results.push(Conditional { condition: self.assumptions.condition, value });
        Term::TRUE
    }

    /// The function that a path names, if it is read into results.
    pub(super) fn factory_of(&self, path: FunctionPath<'db>) -> Option<Item<'db>> {
        let Head::Function(function) = path.function.head(self.db) else { return None };
        factory_kind(self.db, function).map(|_| function)
    }

    /// A call of such a function.
    pub(super) fn apply_factory(
        &mut self,
        call: CallSite<'_, 'db>,
        path: FunctionPath<'db>,
        factory: Item<'db>,
    ) -> Meaning<'db> {
        let db = self.db;
        let header = factory.header(db);
        if crate::check::has_syntax_error(db, factory)
            || header.parameters.iter().any(|it| !it.is_comptime)
            || !self.has_enough(call, factory, 0)
        {
            self.abandon_call(call);
            return Meaning::Error;
        }
        if factory.is_operation(db) {
            return self.reject(call.callee, ProblemKind::NotComptime(NotComptime::Call));
        }
        let sources = self.comptime_sources(call, factory, 0);
        let arguments =
            self.comptime_arguments(factory, path.function.arguments(db).into(), &sources);
        let (arguments, _) =
            self.complete_function(call.callee, factory, arguments, None, Route::Static);
        let kind = factory_kind(db, factory).unwrap_or(FactoryKind::Value);
        let ty = if kind == FactoryKind::Type {
            Term::VOID
        } else {
            declared_signature(db, factory).result.instantiate(db, &arguments)
        };
        let result = match kind {
            FactoryKind::Value if ty == Term::VOID => Term::VOID,
            _ if is_plain(db, factory) => results(db, factory)
                .value
                .first()
                .map_or(Term::ERROR, |it| it.value.instantiate(db, &arguments)),
            // Its results are being read, and only an instance asks for them.
            _ if factory == self.item => {
                return self.unevaluated(
                    call.expr,
                    kind,
                    Term::new(db, Head::Applied(factory), &arguments),
                    ty,
                );
            }
            _ => Term::new(db, Head::Applied(factory), &arguments),
        };
        let result = self.normalize_or_report(call.expr, result);
        let instance = Term::new(db, Head::Function(factory), &arguments);
        let is_check = kind == FactoryKind::Value && ty == Term::VOID;
        let is_run_later =
            self.phase == Phase::Evaluated && self.is_runtime_conditional && is_check;
        if instance.mentions(db, Mentions::OPERAND) {
            // A result that has been seen through would not make the factory's own checks.
            let result = Term::new(db, Head::Applied(factory), &arguments);
            return match kind {
                FactoryKind::Type => Meaning::Type(result),
                _ => Meaning::Value(self.computed(
                    call.expr,
                    if is_check { instance } else { result },
                    ty,
                )),
            };
        }
        if !is_run_later
            && self.problems.last().is_none_or(|last| last.site != self.site(call.expr))
        {
            self.defer_check(call.expr, Check::Instance, instance);
        }
        match kind {
            FactoryKind::Type => self.term_meaning(call.expr, result),
            FactoryKind::Predicate => Meaning::Value(self.predicate_node(call.expr, result)),
            // Here a condition around the call may be tested only as the code runs.
            FactoryKind::Value if ty == Term::VOID && is_run_later => {
                Meaning::Value(self.request(call.expr, Request::Compute, instance, Vec::new(), ty))
            }
            FactoryKind::Value if ty == Term::VOID => {
                Meaning::Value(self.node(call.expr, NodeKind::Unit, ty))
            }
            FactoryKind::Value => Meaning::Value(self.constant_node(call.expr, result, ty)),
        }
    }

    fn unevaluated(
        &mut self,
        expr: ExprId,
        kind: FactoryKind,
        application: Term<'db>,
        ty: Ty<'db>,
    ) -> Meaning<'db> {
        if application.arguments(self.db).iter().all(|argument| argument.is_ground(self.db)) {
            return self.reject(expr, crate::term::Fault::Cyclic.into());
        }
        self.defer_check(
            expr,
            Check::Instance,
            Term::new(self.db, Head::Function(self.item), application.arguments(self.db)),
        );
        if kind == FactoryKind::Type {
            Meaning::Type(application)
        } else {
            Meaning::Value(self.constant_node(expr, application, ty))
        }
    }

    /// What stands where `Type` is expected.
    pub(super) fn as_type_or_constraint(
        &mut self,
        expr: ExprId,
        meaning: Meaning<'db>,
    ) -> Term<'db> {
        if let Meaning::Type(term) | Meaning::Constraint(term) = meaning {
            return term;
        }
        self.wrong_sort(expr, Sort::Type, meaning);
        Term::ERROR
    }
}

/// The condition that is `then` where `condition` holds, and `otherwise` elsewhere.
pub(super) fn either<'db>(
    db: &'db dyn Db,
    condition: Term<'db>,
    then: Term<'db>,
    otherwise: Term<'db>,
) -> Term<'db> {
    match (then, otherwise) {
        _ if then == otherwise => then,
        (Term::TRUE, _) => condition.or(db, otherwise),
        _ => condition.and(db, then).or(db, condition.negated(db).and(db, otherwise)),
    }
}

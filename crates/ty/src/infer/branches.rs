//! `if`, `if comptime`, and giving one type to several branches.

use catalyst_hir::{Condition, ExprId};

use super::{Checker, Expect};
use crate::{
    Head, Term, Terms, Ty,
    guard::Assumptions,
    typed::{Branch, NodeId, NodeKind, Test},
};

/// How many of the branches' own types are tried as the type of them all.
pub(super) const MAX_JOIN_CANDIDATES: usize = 8;

/// A branch of an `if` that has a comptime condition.
pub(super) struct ComptimeArm {
    /// The `if`.
    pub(super) choice: ExprId,
    /// How many of its comptime conditions come before this branch.
    pub(super) position: u32,
    pub(super) parent: Option<u32>,
}

/// A branch, and what holds in it.
#[derive(Clone, Copy)]
pub(super) struct Alternative<'db> {
    body: ExprId,
    assumptions: Assumptions<'db>,
    comptime_arm: Option<u32>,
    /// A test at run time decides whether it runs.
    is_runtime_conditional: bool,
}

impl<'db> Checker<'db> {
    pub(super) fn alternative(&self, body: ExprId) -> Alternative<'db> {
        Alternative {
            body,
            assumptions: self.assumptions,
            comptime_arm: self.comptime_arm,
            is_runtime_conditional: true,
        }
    }

    fn within<R>(
        &mut self,
        alternative: Alternative<'db>,
        check: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let outer = self.alternative(alternative.body);
        (self.assumptions, self.comptime_arm) = (alternative.assumptions, alternative.comptime_arm);
        let was_conditional =
            std::mem::replace(&mut self.is_runtime_conditional, alternative.is_runtime_conditional);
        let result = check(self);
        self.is_runtime_conditional = was_conditional;
        (self.assumptions, self.comptime_arm) = (outer.assumptions, outer.comptime_arm);
        result
    }

    fn enter_comptime_arm(&mut self, choice: ExprId, position: u32, parent: Option<u32>) {
        self.comptime_arm = Some(self.comptime_arms.len() as u32);
        self.comptime_arms.push(ComptimeArm { choice, position, parent });
    }

    /// A condition that is tested at run time.
    pub(super) fn runtime_test(&mut self, condition: Condition) -> Test<'db> {
        match condition {
            Condition::Runtime(tested)
            | Condition::Comptime(tested)
            | Condition::Either(tested)
            | Condition::Rebind(_, tested) => Test::Runtime(self.coerced(tested, Term::BOOL)),
            Condition::Present(binding, tested) => self.payload_test(binding, tested),
        }
    }

    /// The condition of an `if`. One that is made of predicates or comptime parameters is decided
    /// at compile time.
    fn branch_test(&mut self, condition: Condition) -> Test<'db> {
        let written = match condition {
            Condition::Comptime(written) => {
                return Test::Comptime(self.condition(written), written);
            }
            Condition::Runtime(_) | Condition::Present(..) => return self.runtime_test(condition),
            Condition::Rebind(binding, name) if let Some(test) = self.rebinding(binding, name) => {
                return test;
            }
            Condition::Either(written) | Condition::Rebind(_, written) => written,
        };
        let mentions_before = self.comptime_mentions;
        let node = self.coerced(written, Term::BOOL);
        match (self.comptime_mentions != mentions_before).then(|| self.fold(node)) {
            Some(Ok(decided)) if decided.head(self.db) != Head::Undefined => {
                Test::Comptime(self.normalize_or_report(written, decided), written)
            }
            _ => Test::Runtime(node),
        }
    }

    pub(super) fn if_expression(
        &mut self,
        expr: ExprId,
        branches: &[catalyst_hir::Branch],
        mut otherwise: Option<ExprId>,
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let outer = self.alternative(expr);
        let has_else = otherwise.is_some();
        let mut tests = Vec::new();
        let mut alternatives = Vec::new();
        let mut position = 0;
        let mut is_runtime_conditional = self.is_runtime_conditional;
        for branch in branches {
            let test = match tests.is_empty() {
                true => self.branch_test(branch.condition),
                false => self.conditionally(|this| this.branch_test(branch.condition)),
            };
            let Test::Comptime(condition, written) = test else {
                is_runtime_conditional = true;
                tests.push(test);
                alternatives.push(self.alternative(branch.body));
                continue;
            };
            if condition.is_error() && !self.reads_every_branch() {
                (self.assumptions, self.comptime_arm, self.diverges) =
                    (outer.assumptions, outer.comptime_arm, true);
                return self.error_node(expr);
            }
            match self.assumptions.evaluate(db, condition).filter(|_| !self.reads_every_branch()) {
                Some(false) => {}
                Some(true) => {
                    otherwise = Some(branch.body);
                    break;
                }
                None => {
                    self.enter_comptime_arm(expr, position, outer.comptime_arm);
                    let assumptions = self.assumptions.assume(db, condition);
                    tests.push(Test::Comptime(condition, written));
                    alternatives.push(Alternative {
                        assumptions,
                        is_runtime_conditional,
                        ..self.alternative(branch.body)
                    });
                    position += 1;
                    self.enter_comptime_arm(expr, position, outer.comptime_arm);
                    self.assume(self.without_facts(condition).negated(db));
                }
            }
        }
        alternatives.extend(
            otherwise.map(|body| Alternative { is_runtime_conditional, ..self.alternative(body) }),
        );
        (self.assumptions, self.comptime_arm) = (outer.assumptions, outer.comptime_arm);

        let (mut bodies, ty) = match otherwise {
            Some(_) => self.join(&alternatives, if has_else { expect } else { Expect::Discard }),
            None => {
                (self.conditionally(|this| this.join(&alternatives, Expect::Discard).0), Term::VOID)
            }
        };
        let otherwise = otherwise.and_then(|_| bodies.pop());
        let branches =
            tests.into_iter().zip(bodies).map(|(test, body)| Branch { test, body }).collect();
        self.node(expr, NodeKind::If(branches, otherwise), ty)
    }

    /// Checks branches of which exactly one runs, and gives the type of the whole.
    pub(super) fn join(
        &mut self,
        alternatives: &[Alternative<'db>],
        expect: Expect<'db>,
    ) -> (Vec<NodeId>, Ty<'db>) {
        let stated = match expect {
            Expect::Discard | Expect::Tail => Some(Term::VOID),
            Expect::Coerce(..) => self.hint(expect).filter(|&ty| !self.has_vars(ty)),
            Expect::OpaqueResult => {
                self.function.as_ref().map(|function| function.signature.result)
            }
            Expect::Nothing | Expect::Assigned | Expect::Hint(_) => None,
        };
        let (nodes, ty) = match stated {
            Some(ty) => (alternatives.iter().map(|&it| self.branch_body(it, expect)).collect(), ty),
            None => self.join_own_types(alternatives, self.hint(expect)),
        };
        let all_diverge = nodes.iter().all(|&node| self.type_of(node) == Term::NEVER);
        (nodes, if all_diverge { Term::NEVER } else { ty })
    }

    fn branch_body(&mut self, alternative: Alternative<'db>, expect: Expect<'db>) -> NodeId {
        self.conditionally(|this| {
            this.within(alternative, |this| this.expression(alternative.body, expect))
        })
    }

    /// With no type expected, literals follow the other branches, and all take a type that one of
    /// them has.
    fn join_own_types(
        &mut self,
        alternatives: &[Alternative<'db>],
        mut hint: Option<Ty<'db>>,
    ) -> (Vec<NodeId>, Ty<'db>) {
        let db = self.db;
        let bodies: Vec<ExprId> = alternatives.iter().map(|alternative| alternative.body).collect();
        let (anchor, _) = self.anchor(&bodies, None);
        let mut order: Vec<usize> = (0..bodies.len()).collect();
        order.sort_by_cached_key(|&index| (self.needs_context(bodies[index]), index != anchor));

        let mut checked = Vec::with_capacity(order.len());
        let mut types = Terms::new();
        for index in order {
            let node =
                self.branch_body(alternatives[index], hint.map_or(Expect::Nothing, Expect::Hint));
            let ty = self.type_of(node);
            if ty != Term::NEVER && types.last() != Some(&ty) {
                types.push(ty);
                hint = Some(types[0]);
            }
            checked.push((index, node));
        }
        checked.sort_unstable_by_key(|&(index, _)| index);

        let fits = |this: &mut Self, candidate: Ty<'db>| {
            checked.iter().all(|&(index, node)| {
                this.within(alternatives[index], |this| {
                    this.can_coerce(this.type_of(node), this.assumptions.normalize(db, candidate))
                })
            })
        };
        let ty = match types[..] {
            [] => Term::NEVER,
            [only] => only,
            _ if types.iter().any(|ty| ty.is_error()) => Term::ERROR,
            _ if types.iter().all(|ty| ty.is_error_set(db)) => {
                Term::new(db, Head::ErrorSet, &types)
            }
            _ => types
                .iter()
                .copied()
                .take(MAX_JOIN_CANDIDATES)
                .find(|&it| fits(self, it))
                .unwrap_or(types[0]),
        };
        let coerce = |(index, node): (usize, NodeId)| {
            self.within(alternatives[index], |this| this.coerce(node, ty, None))
        };
        (checked.into_iter().map(coerce).collect(), ty)
    }
}

//! Problems with `dyn` types.

use std::collections::VecDeque;

use catalyst_hir::{BinaryOp, Expr, Item, ItemKind, LinkOp, Part};
use catalyst_syntax::SyntaxKind as K;
use catalyst_ty::{
    Constraint, Head, Mentions, Surface, Term, Ty,
    bases::{MAX_BASES, direct_bases},
    dyn_safety::{Reason, Rule},
    infer::infer,
    surface::{Operation, surface},
    typed::{Dispatch, NodeKind},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    LONGEST_LIST, Writer, editing::Change, list, stubs::MOST_STUBS, type_forms::is_parameter_type,
};
use crate::{Code, Diagnostic, DynSafetyReason, Label};

/// How many reasons are explained in words. The diagnostic's `reasons` hold all.
const MOST_REASONS: usize = 24;

/// What has been worked out about the constraints of a file's `dyn` types, as one is often refused
/// many times.
#[derive(Default)]
pub(super) struct Memory<'db> {
    /// For each constraint, the contract through which each of its bases is nearest.
    derived: FxHashMap<Constraint<'db>, FxHashMap<Constraint<'db>, Constraint<'db>>>,
    guarded: FxHashMap<(Constraint<'db>, Vec<Item<'db>>), Option<Vec<Item<'db>>>>,
}

impl<'db> Writer<'_, 'db> {
    pub(super) fn not_in_surface(&self, contract: Constraint<'db>, object: Ty<'db>) -> Diagnostic {
        let wanted = self.spell(contract);
        let erased = self.spell(object);
        self.error(Code::NotInSurface, format!("`{wanted}` is no component or base of `{erased}`"))
            .label(format!("there is no vtable for `{wanted}` here"))
            .note("an erased value is never searched for other conformances")
            .help(self.widening(object.as_dyn(self.db).unwrap_or(object), contract))
    }

    fn widening(&self, from: Constraint<'db>, missing: Constraint<'db>) -> String {
        let both = Term::new(self.db, Head::Intersection, &[from, missing]);
        format!("erase the value as `dyn {}` in the first place", self.operand(both))
    }

    pub(super) fn dyn_needs_pointer(&self, expected: Ty<'db>, found: Ty<'db>) -> Diagnostic {
        let is_mutable = expected.as_pointer(self.db).is_some_and(|(is_mutable, _)| is_mutable);
        let expected = self.spell(expected);
        let found = self.spell(found);
        self.error(
            Code::DynNeedsPointer,
            format!("`{expected}` is made from a pointer, not from a value"),
        )
        .label(format!("this is `{found}` itself"))
        .advise(self.take_address(is_mutable))
    }

    pub(super) fn invalid_upcast(
        &self,
        from: Constraint<'db>,
        missing: Constraint<'db>,
    ) -> Diagnostic {
        let erased = self.operand(from);
        let wanted = self.spell(missing);
        self.error(
            Code::InvalidUpcast,
            format!("a pointer to `dyn {erased}` has no vtable for `{wanted}`"),
        )
        .label(format!("`{wanted}` is no component or base of this"))
        .related(self.at_declaration_of(from))
        .note("an upcast keeps components and their bases, and never looks for other conformances")
        .help(self.widening(from, missing))
    }

    pub(super) fn not_dyn_safe(
        &self,
        constraint: Constraint<'db>,
        reasons: &[Reason<'db>],
    ) -> Diagnostic {
        let mut error = self.error(
            Code::NotDynSafe,
            format!("`{}` cannot be used as `dyn`", self.spell(constraint)),
        );
        let (shown, rest) = reasons.split_at(reasons.len().min(MOST_REASONS));
        let mut introduced = FxHashSet::default();
        for reason in shown {
            let explanation = self.explain(reason);
            let site = reason.site.or_else(|| self.origin_of(reason.subject));
            error = match self.at(site, explanation.as_str()) {
                Some(label) => error.related([label]),
                None => error.note(explanation),
            };
            let contract = reason.operation.map_or(reason.subject, |operation| operation.contract);
            if introduced.insert((contract, None)) {
                error.notes.extend(self.path_to_base(constraint, contract));
            }
            if let Some(operation) =
                reason.operation.filter(|it| introduced.insert((contract, Some(it.function))))
            {
                error = error.related(self.why_active(operation));
            }
        }
        if !rest.is_empty() {
            let names =
                list(rest.iter().filter_map(|reason| Some(self.name(reason.operation?.function))));
            error = error.note(format!(
                "{} more reasons concern {names}; `--format json` lists all",
                rest.len()
            ));
        }
        let bare = |it: Operation<'db>| {
            format!("{}.{}", self.scope.bare_printer.spell(it.contract), self.name(it.function))
        };
        error.reasons.extend(
            reasons.iter().map(|it| DynSafetyReason {
                operation: it.operation.map(bare),
                rule: it.rule.name(),
            }),
        );
        self.with_ways_out(error, constraint, reasons)
    }

    fn with_ways_out(
        &self,
        mut error: Diagnostic,
        constraint: Constraint<'db>,
        reasons: &[Reason<'db>],
    ) -> Diagnostic {
        if let Some(functions) = self.operations_to_guard(constraint, reasons) {
            let title = format!(
                "keep {} for static dispatch only",
                list(functions.iter().map(|&it| self.name(it)))
            );
            let changes: Option<Vec<_>> =
                functions.iter().map(|&function| self.guard_out(function)).collect();
            error = error.advise(self.fix(title, changes.into_iter().flatten().flatten()));
        } else if reasons.iter().any(|reason| reason.rule == Rule::EmptySurface) {
            let spelled = self.spell(constraint);
            error = error.help(format!(
                "it can be joined with a contract that has an operation: `dyn (Other & {spelled})`"
            ));
        } else if reasons.iter().all(|reason| reason.rule == Rule::UnknownContract) {
            let annotations = reasons.iter().filter_map(|reason| self.origin_of(reason.subject));
            let free = annotations.filter(|it| {
                it.item.kind(self.db) != ItemKind::Function || self.owns_signature(it.item)
            });
            error = error.advise(self.fix(
                "accept only dyn-safe contracts",
                free.map(|it| self.replace(it, "dyn contract")),
            ));
        }
        let keyword = Some(self.syntax(self.site))
            .filter(|it| it.kind() == K::PrefixExpr && self.site.part == Part::Header);
        let pointer = keyword
            .as_ref()
            .and_then(|it| it.parent_of_kind(K::PointerType))
            .filter(is_parameter_type);
        let constness = if pointer.as_ref().is_some_and(|it| it.token(K::ConstKw).is_none()) {
            ""
        } else {
            "const "
        };
        let change = keyword.filter(|_| pointer.is_some() && self.owns_signature(self.site.item));
        let or = if error.fixes.is_empty() && error.help.is_empty() { "" } else { "or " };
        let title =
            format!("take `*{constness}impl {}`, which needs no vtable", self.operand(constraint));
        match change.and_then(|it| it.replace_token(K::DynKw, "impl")) {
            Some(change) => error.advise(self.fix(title, [change])),
            None => error.help(format!("{or}let a function {title}")),
        }
    }

    fn explain(&self, reason: &Reason<'db>) -> String {
        let name = reason.operation.map(|operation| self.name(operation.function));
        let subject = self.spell(reason.subject);
        let predicate = match reason.rule {
            Rule::ReturnsSelf => "returns `Self`, whose size is erased",
            Rule::TakesSelf => "takes `Self` by value, whose size is erased",
            Rule::SelfOutsideReceiver if name.is_none() => {
                "is a base that mentions `Self`, which is erased"
            }
            Rule::SelfOutsideReceiver => "mentions `Self` outside its receiver",
            Rule::NoReceiver => "has no `*Self` or `*const Self` to be called on",
            Rule::ComptimeParameter => {
                "has a comptime parameter, so it is many functions and not one slot"
            }
            Rule::ImplParameter => {
                "has an `impl` parameter, so it is many functions and not one slot"
            }
            Rule::OpaqueReturn => "returns a different hidden type for each implementer",
            Rule::InferredError => "infers different errors for each implementer",
            Rule::MentionsUnsafeDyn => {
                &format!("mentions `dyn {}`, which is not dyn-safe", self.operand(reason.subject))
            }
            Rule::StaticOnlyDefault => "relies on the static surface in its default body",
            Rule::EmptySurface => {
                "has no operation that is sure to be active on the dynamic surface"
            }
            Rule::Structural => "is a shape, which has no vtable",
            Rule::UnknownContract => "may be any contract, dyn-safe or not",
            Rule::Fault => "has a guard that depends on this answer",
        };
        format!("`{}` {predicate}", name.unwrap_or(&subject))
    }

    /// How a contract comes to be part of a constraint, if that is as a base.
    fn path_to_base(&self, constraint: Constraint<'db>, base: Constraint<'db>) -> Option<String> {
        let db = self.db;
        let mut memory = self.scope.dyn_safety.borrow_mut();
        let derived = memory.derived.entry(constraint).or_insert_with(|| {
            let components = constraint.components(db);
            let mut derived = FxHashMap::default();
            let mut pending = VecDeque::from_iter(components.iter().copied());
            while let Some(contract) = pending.pop_front().filter(|_| derived.len() <= MAX_BASES) {
                for base in direct_bases(db, contract, Term::IMPLEMENTER) {
                    if !components.contains(&base) && !derived.contains_key(&base) {
                        derived.insert(base, contract);
                        pending.push_back(base);
                    }
                }
            }
            derived
        });
        let mut path: Vec<_> =
            std::iter::successors(Some(base), |step| derived.get(step).copied()).collect();
        path.reverse();
        let spell = |steps: &[Constraint<'db>]| {
            steps.iter().map(|&it| format!("`{}`", self.spell(it))).collect::<Vec<_>>()
        };
        let steps = match path.len() {
            0 | 1 => return None,
            length if length <= LONGEST_LIST => spell(&path),
            length => [
                spell(&path[..2]),
                vec![format!("({} more)", length - 4)],
                spell(&path[length - 2..]),
            ]
            .concat(),
        };
        Some(format!("`{}` comes in as a base: {}", self.spell(base), steps.join(" -> ")))
    }

    fn why_active(&self, operation: Operation<'db>) -> Option<Label> {
        let db = self.db;
        let arguments = self.with_arguments(operation.function, operation.contract);
        let message = match operation.activity(db, Surface::Dynamic) {
            Term::TRUE if operation.guard.mentions(db, Mentions::SURFACE) => {
                format!("this is true on the dynamic surface{arguments}")
            }
            Term::TRUE => format!("this is true{arguments}"),
            condition => format!("this may be true: `{}` is not known here", self.spell(condition)),
        };
        self.at(self.guard_site(operation.function), message)
    }

    /// The operations whose guarding makes a constraint dyn-safe, if there are such.
    fn operations_to_guard(
        &self,
        constraint: Constraint<'db>,
        reasons: &[Reason<'db>],
    ) -> Option<Vec<Item<'db>>> {
        // An operation that mentions this very `dyn` type is mended along with it.
        let causes = reasons
            .iter()
            .filter(|it| it.rule != Rule::MentionsUnsafeDyn || it.subject != constraint);
        let mut offenders: Vec<Item<'db>> =
            causes.map(|it| Some(it.operation?.function)).collect::<Option<_>>()?;
        let mut seen = FxHashSet::default();
        offenders.retain(|&function| seen.insert(function));
        if offenders.is_empty() || offenders.len() > MOST_STUBS {
            return None;
        }
        let mut memory = self.scope.dyn_safety.borrow_mut();
        let entry = memory.guarded.entry((constraint, offenders));
        entry
            .or_insert_with_key(|(_, offenders)| {
                self.with_dependent_defaults(constraint, offenders)
            })
            .clone()
    }

    /// A default body that calls a static-only operation has to be static-only too.
    fn with_dependent_defaults(
        &self,
        constraint: Constraint<'db>,
        offenders: &[Item<'db>],
    ) -> Option<Vec<Item<'db>>> {
        let db = self.db;
        let all = constraint.components(db).iter().filter_map(|&component| surface(db, component));
        let operations: Vec<&Operation<'db>> = all
            .flat_map(|all| &all.list)
            .filter(|it| it.activity(db, Surface::Dynamic) != Term::FALSE)
            .collect();
        if !self.scope.can_afford(operations.len()) {
            return None;
        }
        let mut callers: FxHashMap<Item<'db>, Vec<Item<'db>>> = FxHashMap::default();
        for caller in operations.iter().map(|operation| operation.function) {
            let Some(body) = infer(db, caller, Surface::Dynamic) else { continue };
            let mut pending = vec![body.root];
            while let Some(node) = pending.pop() {
                if let NodeKind::Call { function, dispatch: Dispatch::OnSelf, .. } = body[node].kind
                    && let Head::Function(callee) = function.head(db)
                {
                    callers.entry(callee).or_default().push(caller);
                }
                body[node].kind.for_each_child(|child| pending.push(child));
            }
        }
        let mut guarded = offenders.to_vec();
        let mut done = 0usize;
        let mut is_guarded: FxHashSet<_> = offenders.iter().copied().collect();
        while let Some(function) = guarded.get(done) {
            let dependents = callers.remove(function).unwrap_or_default();
            guarded.extend(dependents.into_iter().filter(|&caller| is_guarded.insert(caller)));
            done += 1;
        }
        let (gone, kept): (Vec<Operation<'db>>, Vec<Operation<'db>>) =
            operations.into_iter().partition(|it| is_guarded.contains(&it.function));
        let is_left_a_surface =
            kept.iter().any(|it| it.activity(db, Surface::Dynamic) == Term::TRUE);
        let all_stay_static = gone.iter().all(|it| it.activity(db, Surface::Static) != Term::FALSE);
        (is_left_a_surface && all_stay_static && guarded.len() <= MOST_STUBS).then_some(guarded)
    }

    fn guard_out(&self, function: Item<'db>) -> Option<Vec<Change>> {
        let declaration = self.declaration(function);
        let static_only = self.words.static_only;
        let Some(guard) = self.guard_site(function) else {
            return Some(vec![
                declaration
                    .insert(self.signature_range(function)?.end(), format!(" if {static_only}")),
            ]);
        };
        let condition = declaration.child(K::Guard)?.last_child()?;
        let is_or = matches!(self.expr(guard), Expr::Chain(_, links) if links.iter().any(|it| it.op == LinkOp::Binary(BinaryOp::Or)));
        Some(match is_or && condition.is_loose() {
            true => vec![condition.prepend("("), condition.append(format!(") and {static_only}"))],
            false => vec![condition.append(format!(" and {static_only}"))],
        })
    }
}

//! Inference: from expressions to their meaning.
//!
//! Types are expressions, so one [`Checker`] reads headers and bodies alike. It is bidirectional:
//! an expected type flows in, a typed node comes out, and the only unknowns are the inference
//! variables of one call or literal. A comptime value is checked like any other, and then folded to
//! a term.

mod arguments;
mod branches;
mod builtins;
mod calls;
mod captures;
mod cases;
mod coercion;
mod comparisons;
mod comptime;
mod contract_calls;
mod conversions;
mod declarations;
mod defaults;
mod deferring;
mod demands;
mod factories;
mod fallible;
mod fold;
mod indexing;
mod ledger;
mod literals;
mod lookup;
mod loops;
mod matching;
mod meaning;
mod members;
mod method_calls;
mod names;
mod numbers;
mod operators;
mod overloading;
mod patterns;
mod places;
mod predicates;
mod recording;
mod results;
mod returns;
mod statements;
mod type_expressions;
mod variables;

use catalyst_hir::{BindingId, Body, ExprId, ExprStore, File, Item, Part, Site, ensure_stack};

pub use self::overloading::operator_contract;
use self::{
    branches::ComptimeArm, meaning::Meaning, recording::Recorder, results::ResultInference,
    returns::Returned, variables::InferenceVar,
};
use crate::{
    Db, Mentions, Surface, Term, Ty,
    definition_cycle::on_cycle,
    dialect::{Rules, rules},
    factory::{comptime_kind, factory_kind},
    generics::{Generics, generics},
    guard::Assumptions,
    instance::Deferred,
    obligation::{Claim, Obligation},
    problem::{Findings, NotComptime, Problem, ProblemKind},
    signature::{Signature, self_type, signature},
    typed::{Leaks, Node, NodeId, NodeKind, TypedBody},
};

/// The checked body of a function, unless it has none or is never active on this surface.
///
/// Only the default bodies of contracts are on the dynamic surface. Everything else counts as
/// static.
pub fn infer<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    surface: Surface,
) -> Option<&'db TypedBody<'db>> {
    if surface == Surface::Static {
        return infer_body(db, function).as_ref();
    }
    function.is_operation(db).then_some(())?;
    let same_guard = !signature(db, function).guard.mentions(db, Mentions::SURFACE);
    let on_static = same_guard.then(|| infer_body(db, function).as_ref()).flatten();
    on_static
        .filter(|body| !body.depends_on_surface)
        .or_else(|| infer_dynamic_default(db, function).as_ref())
}

/// The body that says what a function's `comptime C` and `T!` stand for.
pub fn defining_surface<'db>(db: &'db dyn Db, function: Item<'db>) -> Surface {
    let is_dynamic_only =
        signature(db, function).guard.on_surface(db, Surface::Static) == Term::FALSE;
    let is_default = function.is_operation(db);
    if is_default && is_dynamic_only { Surface::Dynamic } else { Surface::Static }
}

pub(crate) fn defining_body<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
) -> Option<&'db TypedBody<'db>> {
    infer(db, function, defining_surface(db, function))
}

#[salsa::tracked(cycle_result = cyclic_body)]
fn infer_body<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<TypedBody<'db>> {
    ensure_stack(|| Checker::check_body(db, function, Surface::Static))
}

#[salsa::tracked(cycle_result = cyclic_body)]
fn infer_dynamic_default<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<TypedBody<'db>> {
    ensure_stack(|| Checker::check_body(db, function, Surface::Dynamic))
}

fn cyclic_body<'db>(db: &'db dyn Db, _: salsa::Id, function: Item<'db>) -> Option<TypedBody<'db>> {
    let root = Node { kind: NodeKind::Error, ty: Term::ERROR, source: function.body(db)?.root };
    let findings = Findings::cyclic();
    on_cycle(
        db,
        Some(TypedBody {
            nodes: [root].into(),
            first: 0,
            root: NodeId(0),
            binding_count: 0,
            leaks: None,
            depends_on_surface: false,
            uses_ledger: false,
            findings,
        }),
    )
}

/// What the surroundings of an expression want of it.
#[derive(Clone, Copy)]
enum Expect<'db> {
    Nothing,
    /// It is a statement.
    Discard,
    /// It is the target of an assignment.
    Assigned,
    /// Literals take this type, and nothing is coerced to it.
    Hint(Ty<'db>),
    /// It is coerced to this type, which the annotation at the site asked for.
    Coerce(Ty<'db>, Option<Site<'db>>),
    /// It is returned from a function with an opaque result.
    OpaqueResult,
    /// It is the last statement of a function, and so is returned. Blocks and choices pass this on.
    Tail,
}

/// What a local name stands for.
#[derive(Clone, Copy)]
enum Local<'db> {
    Parameter(u32, Ty<'db>),
    /// `value` is what a `const` was given, which may turn out to be a comptime value.
    Variable {
        ty: Ty<'db>,
        value: Option<NodeId>,
    },
    /// A type, a constraint or the like, which takes no room at run time.
    Alias(Meaning<'db>),
    /// The local that `if name` tests, where that is not rebound.
    Same(BindingId),
}

/// When the code being checked runs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Runtime,
    /// It is a factory that is read into results. Only its expressions may be run.
    Factory,
    /// At compile time: it is a header, a function that is executed, or the operand of `comptime`.
    Evaluated,
}

/// How a header treats the conformances of a factory's arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    /// It chooses and records them.
    Ordinary,
    /// It is a constraint, a guard or the head of an impl, which choosing them would read again.
    Constraints,
}

/// A local that the checker has added.
#[derive(Clone, Copy)]
struct Temporary<'db> {
    binding: BindingId,
    ty: Ty<'db>,
}

/// What only a function's body has.
struct FunctionState<'db> {
    signature: &'db Signature<'db>,
    /// The surface that this is checked for, if it is a default body.
    surface: Option<Surface>,
    depends_on_surface: bool,
    leaks: Leaks<'db>,
    returned: Vec<Returned<'db>>,
    /// What has been returned, in the run that only finds a result type which is left out.
    inference: Option<ResultInference<'db>>,
}

pub(crate) struct Checker<'db> {
    db: &'db dyn Db,
    item: Item<'db>,
    file: File,
    rules: &'static Rules,
    reading: Reading,
    part: Part,
    code: &'db ExprStore,
    generics: &'db Generics<'db>,
    /// `Self`, once it has been asked for.
    self_type: Option<Option<Ty<'db>>>,
    has_named_self: bool,
    function: Option<FunctionState<'db>>,
    /// Only a run for an editor has one.
    recorder: Option<Box<Recorder<'db>>>,

    nodes: Vec<Node<'db>>,
    problems: Vec<Problem<'db>>,
    obligations: Vec<Obligation<'db>>,
    deferred: Vec<Deferred<'db>>,

    locals: Vec<Local<'db>>,
    folded_locals: rustc_hash::FxHashMap<NodeId, Option<Term<'db>>>,
    /// The same for those whose values may take running code.
    demanded_locals: rustc_hash::FxHashMap<NodeId, Option<Term<'db>>>,
    phase: Phase,
    /// The nodes from this one on do not run at run time.
    first_comptime_node: u32,
    /// The requests that have to go before the statement being checked.
    pending_captures: Vec<NodeId>,
    vars: Vec<InferenceVar<'db>>,
    /// The obligations that may yet fill an inference variable, by index.
    open_obligations: Vec<usize>,
    /// Each type that a default body shows to meet a constraint on some parameter, with that
    /// constraint.
    given_to_parameters: Vec<(ExprId, Assumptions<'db>, Ty<'db>, Term<'db>)>,
    assumptions: Assumptions<'db>,
    comptime_arms: Vec<ComptimeArm>,
    /// The innermost branch of an `if comptime` around here, as an index into `comptime_arms`.
    comptime_arm: Option<u32>,
    /// For each loop around here, whether a `break` leaves it.
    loops: Vec<bool>,
    /// How many of those loops are outside the innermost `defer`, if this is in one.
    loops_outside_defer: Option<usize>,
    /// This is directly in a guard or in the condition of an `if comptime`.
    in_condition: bool,
    /// This is in a guard, whose questions about conformances are answered where it is used.
    in_guard: bool,
    /// Control does not get past what has been checked of the current block.
    diverges: bool,
    /// A condition that is tested at run time decides whether control gets here.
    is_runtime_conditional: bool,
    /// Counts the predicates and comptime parameters that have been read. An `if` with any is
    /// decided at compile time.
    comptime_mentions: u32,
    /// The local constants that were made of those.
    comptime_locals: Vec<BindingId>,
    /// The places that are `Indexable.at` so far, and become `at_mut` if they are written to.
    indexed_places: Vec<NodeId>,
    /// The program or the interface around here.
    program: Option<Item<'db>>,
    uses_ledger: bool,
    /// The first binding of the `final` block around here, if this is in one.
    captures_before: Option<u32>,
}

impl<'db> Checker<'db> {
    fn new(db: &'db dyn Db, item: Item<'db>, part: Part, code: &'db ExprStore) -> Checker<'db> {
        let rules = rules(db, item.file(db));
        let is_evaluated =
            rules.factories && (part == Part::Header || comptime_kind(db, item).is_some());
        Checker {
            db,
            item,
            file: item.file(db),
            rules,
            reading: Reading::Ordinary,
            part,
            code,
            generics: generics(db, item),
            self_type: None,
            has_named_self: false,
            function: None,
            recorder: None,
            nodes: Vec::new(),
            problems: Vec::new(),
            obligations: Vec::new(),
            locals: vec![Local::Alias(Meaning::Error); code.bindings.len()],
            folded_locals: Default::default(),
            demanded_locals: Default::default(),
            phase: if is_evaluated { Phase::Evaluated } else { Phase::Runtime },
            first_comptime_node: if is_evaluated { 0 } else { u32::MAX },
            pending_captures: Vec::new(),
            vars: Vec::new(),
            deferred: Vec::new(),
            in_guard: false,
            is_runtime_conditional: false,
            comptime_mentions: 0,
            comptime_locals: Vec::new(),
            indexed_places: Vec::new(),
            open_obligations: Vec::new(),
            given_to_parameters: Vec::new(),
            assumptions: Assumptions::around(db, item).taken_for_granted(),
            comptime_arms: Vec::new(),
            comptime_arm: None,
            loops: Vec::new(),
            loops_outside_defer: None,
            in_condition: false,
            diverges: false,
            program: crate::programs::enclosing(db, item),
            uses_ledger: false,
            captures_before: None,
        }
    }

    pub(crate) fn for_header(db: &'db dyn Db, item: Item<'db>) -> Checker<'db> {
        let mut checker = Checker::new(db, item, Part::Header, &item.header(db).code);
        if item.header(db).guard.is_some() {
            checker.assumptions = Assumptions::within(db, item).taken_for_granted();
        }
        checker
    }

    /// A checker for an item's constraints, its guard, or the head of an impl.
    pub(crate) fn for_constraints(db: &'db dyn Db, item: Item<'db>) -> Checker<'db> {
        Checker {
            reading: Reading::Constraints,
            ..Checker::new(db, item, Part::Header, &item.header(db).code)
        }
    }

    /// A checker at the start of a body, unless that is never active on this surface.
    fn for_body(
        db: &'db dyn Db,
        function: Item<'db>,
        signature: &'db Signature<'db>,
        surface: Surface,
    ) -> Option<Checker<'db>> {
        let body = function.body(db)?;
        let surface = function.is_operation(db).then_some(surface);
        let guard = surface.map_or_else(
            || signature.guard.on_either_surface(db),
            |it| signature.guard.on_surface(db, it),
        );
        let is_inactive = guard.is_error()
            || Assumptions::around(db, function).evaluate(db, guard) == Some(false);
        if is_inactive || factory_kind(db, function).is_some() {
            return None;
        }
        let mut checker = Checker::at_start_of(db, function, body, signature, surface);
        checker.assumptions = checker.assumptions.assume(db, guard).taken_for_granted();
        Some(checker)
    }

    fn at_start_of(
        db: &'db dyn Db,
        function: Item<'db>,
        body: &'db Body,
        signature: &'db Signature<'db>,
        surface: Option<Surface>,
    ) -> Checker<'db> {
        let mut checker = Checker::new(db, function, Part::Body, &body.code);
        checker.nodes.reserve(body.code.exprs.len() + 2);
        let (leaks, returned) = Default::default();
        checker.function = Some(FunctionState {
            signature,
            surface,
            depends_on_surface: false,
            leaks,
            returned,
            inference: None,
        });
        checker
    }

    fn check_body(
        db: &'db dyn Db,
        function: Item<'db>,
        surface: Surface,
    ) -> Option<TypedBody<'db>> {
        let body = function.body(db)?;
        let mut checker = Checker::for_body(db, function, signature(db, function), surface)?;
        let root = checker.function_body(body);

        let FunctionState { leaks, depends_on_surface, .. } = checker.function.take()?;
        let leaks = (leaks != Leaks::default()).then(|| Box::new(leaks));
        let nodes = std::mem::take(&mut checker.nodes).into();
        let uses_ledger = checker.uses_ledger;
        let binding_count = checker.locals.len() as u32;
        Some(TypedBody {
            nodes,
            first: 0,
            root,
            binding_count,
            leaks,
            depends_on_surface,
            uses_ledger,
            findings: checker.into_findings(),
        })
    }

    pub(crate) fn into_findings(mut self) -> Findings<'db> {
        self.close_vars();
        Findings {
            problems: self.problems.into(),
            obligations: self.obligations.into(),
            deferred: self.deferred.into(),
            is_cyclic: false,
        }
    }

    pub(crate) fn assume(&mut self, condition: Term<'db>) {
        self.assumptions = self.assumptions.assume(self.db, condition);
    }

    pub(crate) fn self_type(&mut self) -> Option<Ty<'db>> {
        let ty = (*self.self_type.get_or_insert_with(|| self_type(self.db, self.item)))?;
        Some(self.normalized(ty))
    }

    pub(crate) fn has_named_self(&self) -> bool {
        self.has_named_self
    }

    fn site(&self, expr: ExprId) -> Site<'db> {
        Site { item: self.item, part: self.part, expr }
    }

    pub(crate) fn report(&mut self, expr: ExprId, kind: ProblemKind<'db>) {
        self.problems.push(Problem { site: self.site(expr), kind });
    }

    fn require(&mut self, expr: ExprId, claim: Claim<'db>) {
        if matches!(claim, Claim::Meets { constraint, .. } if constraint.mentions(self.db, Mentions::INFERENCE_VAR))
        {
            self.open_obligations.push(self.obligations.len());
        }
        self.obligations.push(Obligation {
            site: self.site(expr),
            assumptions: self.assumptions,
            claim,
        });
    }

    /// A header keeps its parameters even where its guard equates them with something, since
    /// callers read it before they know that the guard holds.
    fn normalized(&self, term: Term<'db>) -> Term<'db> {
        if self.part == Part::Header { term } else { self.assumptions.normalize(self.db, term) }
    }

    /// Applies the facts in scope and evaluates. A term that fails to evaluate is reported, and
    /// leaves an error.
    fn normalize_or_report(&mut self, expr: ExprId, term: Term<'db>) -> Term<'db> {
        let term = self.normalized(term).evaluate_in(self.db, self.assumptions.scope);
        self.report_fault(expr, term)
    }

    fn report_fault(&mut self, expr: ExprId, term: Term<'db>) -> Term<'db> {
        let Some(fault) = term.as_fault() else { return term };
        self.report(expr, fault.into());
        Term::ERROR
    }

    fn node(&mut self, source: ExprId, kind: NodeKind<'db>, ty: Ty<'db>) -> NodeId {
        let mut ty = self.report_fault(source, self.normalized(ty));
        if self.phase == Phase::Evaluated && ty.mentions(self.db, Mentions::OPERAND) {
            self.report(source, ProblemKind::NotComptime(NotComptime::VariableType));
            ty = Term::ERROR;
        }
        if self.rules.deferred_checks {
            self.check_copies(&kind);
        }
        self.diverges |= ty == Term::NEVER;
        self.uses_ledger |= ty.mentions(self.db, Mentions::LEDGER);
        self.nodes.push(Node { kind, ty, source });
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn error_node(&mut self, source: ExprId) -> NodeId {
        self.node(source, NodeKind::Error, Term::ERROR)
    }

    /// Reports a problem, and gives the node that stands for the expression.
    fn fail(&mut self, source: ExprId, kind: ProblemKind<'db>) -> NodeId {
        self.report(source, kind);
        self.error_node(source)
    }

    fn at(&self, node: NodeId) -> &Node<'db> {
        &self.nodes[node.0 as usize]
    }

    fn type_of(&self, node: NodeId) -> Ty<'db> {
        self.at(node).ty
    }

    /// Whether there is no value to do anything with, as the node is wrong or never finishes.
    fn yields_nothing(&self, node: NodeId) -> bool {
        self.type_of(node).is_error() || self.type_of(node) == Term::NEVER
    }

    /// Checks something that need not run, so that its divergence is not that of its surroundings.
    fn conditionally<R>(&mut self, check: impl FnOnce(&mut Self) -> R) -> R {
        let diverged = self.diverges;
        let was_conditional = std::mem::replace(&mut self.is_runtime_conditional, true);
        let result = check(self);
        self.diverges = diverged;
        self.is_runtime_conditional = was_conditional;
        result
    }

    fn local(&self, binding: BindingId) -> Local<'db> {
        match self.locals[binding.into_raw().into_u32() as usize] {
            Local::Same(hidden) => self.local(hidden),
            local => local,
        }
    }

    /// Binds a value to a new local without a name. It gives the statement, and the local.
    fn temporary(&mut self, expr: ExprId, value: NodeId) -> (NodeId, Temporary<'db>) {
        let temporary = Temporary {
            binding: BindingId::from_raw((self.locals.len() as u32).into()),
            ty: self.type_of(value),
        };
        self.locals.push(Local::Variable { ty: temporary.ty, value: None });
        (self.node(expr, NodeKind::Let(temporary.binding, value), Term::VOID), temporary)
    }

    fn read(&mut self, expr: ExprId, temporary: Temporary<'db>) -> NodeId {
        self.node(expr, NodeKind::Local(temporary.binding), temporary.ty)
    }

    /// `value`, after some statements if there are any.
    fn after(&mut self, expr: ExprId, statements: Vec<NodeId>, value: NodeId) -> NodeId {
        if statements.is_empty() {
            return value;
        }
        self.node(expr, NodeKind::Block(statements.into(), Some(value)), self.type_of(value))
    }
}

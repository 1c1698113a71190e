//! Function signatures.

use catalyst_hir::{Declaration, Expr, ExprId, Header, Item, ItemKind, PrefixOp};

use crate::{
    Constraint, Db, Head, Surface, Term, Ty,
    conformance::{conformance_head, inherited_guard},
    definition_cycle::on_cycle,
    generics::{generics, impl_constraint, inherited_count},
    guard::Assumptions,
    infer::Checker,
    problem::{Difference, Findings, NotComptime, ProblemKind},
};

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Signature<'db> {
    /// In the order of the source.
    pub parameters: Box<[Parameter<'db>]>,
    pub result: Ty<'db>,
    /// The `C` of a `comptime C` result.
    pub opaque_bound: Option<Constraint<'db>>,
    /// When it may be called. An implementation has its operation's.
    pub guard: Term<'db>,
    pub receiver: Option<Receiver>,
    /// Nothing in it can be trusted.
    pub is_poisoned: bool,
    pub findings: Findings<'db>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Parameter<'db> {
    /// The comptime parameter with this index.
    Comptime(u32),
    Runtime(Ty<'db>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receiver {
    Value,
    Pointer { is_mutable: bool },
}

impl<'db> Signature<'db> {
    pub fn runtime_parameters(&self) -> impl Iterator<Item = Ty<'db>> {
        self.parameters.iter().filter_map(|parameter| match *parameter {
            Parameter::Runtime(ty) => Some(ty),
            Parameter::Comptime(_) => None,
        })
    }

    /// Whether the result is written `T!`.
    pub fn infers_errors(&self, db: &'db dyn Db) -> bool {
        self.result.as_error_union(db).is_some_and(|(_, errors)| matches!(errors.head(db), Head::InferredErrors(_)))
    }

    fn poisoned(findings: Findings<'db>) -> Signature<'db> {
        let (parameters, result, guard) = (Box::default(), Term::ERROR, Term::ERROR);
        Signature { parameters, result, opaque_bound: None, guard, receiver: None, is_poisoned: true, findings }
    }
}

/// What `Self` means in a struct, enum, contract or conformance, or in one of their functions.
pub fn self_type<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Ty<'db>> {
    let owner = item.parent(db).unwrap_or(item);
    match owner.kind(db) {
        ItemKind::Conformance => Some(conformance_head(db, owner).implementer),
        ItemKind::Contract => generics(db, owner).identity.last().copied(),
        ItemKind::Struct | ItemKind::Enum => Some(Term::new(db, Head::Data(owner), &generics(db, owner).identity)),
        _ => None,
    }
}

#[salsa::tracked(cycle_result = cyclic_signature)]
pub fn signature<'db>(db: &'db dyn Db, function: Item<'db>) -> Signature<'db> {
    match function.header(db).is_broken {
        true => Signature::poisoned(Findings::default()),
        false => read_signature(db, function, Checker::for_header(db, function)),
    }
}

/// As much of a signature as can be made out, so that an editor can help in the body while the header is half typed.
pub(crate) fn sketched_signature<'db>(db: &'db dyn Db, function: Item<'db>) -> &'db Signature<'db> {
    let signature = signature(db, function);
    let is_whole = !signature.runtime_parameters().chain([signature.result]).any(Term::is_error);
    if is_whole { signature } else { sketch_signature(db, function) }
}

#[salsa::tracked]
fn sketch_signature<'db>(db: &'db dyn Db, function: Item<'db>) -> Signature<'db> {
    read_signature(db, function, Checker::for_header(db, function).lenient())
}

fn read_signature<'db>(db: &'db dyn Db, function: Item<'db>, mut checker: Checker<'db>) -> Signature<'db> {
    let header = function.header(db);
    let Declaration::Function { result, guard, is_extern, .. } = header.declaration else {
        return Signature::poisoned(Findings::default());
    };
    let guard = lower_guard(db, &mut checker, function, guard);
    checker.assume(guard.on_either_surface(db));
    let parameters = lower_parameters(db, &mut checker, function, header);
    let (result_type, opaque_bound) = lower_result(db, &mut checker, function, result);

    let receiver = parameters.first().zip(checker.self_type()).and_then(|(&first, self_type)| match first {
        Parameter::Runtime(ty) if ty == self_type => Some(Receiver::Value),
        Parameter::Runtime(ty) => {
            let pointer = ty.as_pointer(db).filter(|&(_, pointee)| pointee == self_type);
            pointer.map(|(is_mutable, _)| Receiver::Pointer { is_mutable })
        }
        Parameter::Comptime(_) => None,
    });
    if is_extern {
        let types = header.parameters.iter().zip(&parameters).map(|(declared, parameter)| match *parameter {
            Parameter::Runtime(ty) => (declared.ty, ty != Term::VOID && has_c_abi(db, ty)),
            Parameter::Comptime(_) => (declared.word, false),
        });
        if let Some((offender, _)) = types.chain([(result, has_c_abi(db, result_type))]).find(|&(_, is_fine)| !is_fine)
        {
            checker.report(offender, ProblemKind::ExternSignature);
        }
    }
    let findings = checker.into_findings();
    Signature { parameters, result: result_type, opaque_bound, guard, receiver, is_poisoned: false, findings }
}

fn cyclic_signature<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Signature<'db> {
    on_cycle(db, Signature::poisoned(Findings::cyclic()))
}

fn lower_guard<'db>(
    db: &'db dyn Db,
    checker: &mut Checker<'db>,
    function: Item<'db>,
    written: Option<ExprId>,
) -> Term<'db> {
    let inherited = inherited_guard(db, function);
    let Some(written) = written else { return inherited.map_or(Term::TRUE, |(_, guard)| guard) };
    let guard = checker.condition(written);
    if let Some((operation, inherited)) = inherited {
        let implies = |premise: Term<'db>, conclusion: Term<'db>, surface| {
            let [premise, conclusion] = [premise, conclusion].map(|guard| guard.on_surface(db, surface));
            premise == Term::FALSE || Assumptions::NONE.assume(db, premise).evaluate(db, conclusion) == Some(true)
        };
        let agree_on = |surface| implies(guard, inherited, surface) && implies(inherited, guard, surface);
        if guard != inherited
            && !guard.is_error()
            && !inherited.is_error()
            && ![Surface::Static, Surface::Dynamic].into_iter().all(agree_on)
        {
            checker.report(written, ProblemKind::IncompatibleSignature { operation, difference: Difference::Guard });
            return Term::ERROR;
        }
        return inherited;
    }
    let in_contract = function.is_operation(db);
    if in_contract && checker.has_named_self() && !guard.is_error() {
        checker.report(written, ProblemKind::NotComptime(NotComptime::SelfInGuard));
        return Term::ERROR;
    }
    guard
}

fn lower_parameters<'db>(
    db: &'db dyn Db,
    checker: &mut Checker<'db>,
    function: Item<'db>,
    header: &Header,
) -> Box<[Parameter<'db>]> {
    let first_own = inherited_count(db, function);
    let mut comptime = first_own as u32..;
    let declared_count = header.parameters.iter().filter(|parameter| parameter.is_comptime).count();
    let mut anonymous = generics(db, function).identity.iter().skip(first_own + declared_count);
    let lower = |parameter: &catalyst_hir::Parameter| match header.code.exprs[parameter.ty] {
        _ if parameter.is_comptime => Parameter::Comptime(comptime.next().unwrap_or_default()),
        Expr::PointerType { is_mutable, .. } if impl_constraint(&header.code, parameter).is_some() => {
            Parameter::Runtime(Term::pointer(db, is_mutable, anonymous.next().copied().unwrap_or(Term::ERROR)))
        }
        _ => Parameter::Runtime(checker.sized_type(parameter.ty)),
    };
    header.parameters.iter().map(lower).collect()
}

/// Only here do `comptime C` and `T!` mean something.
fn lower_result<'db>(
    db: &'db dyn Db,
    checker: &mut Checker<'db>,
    function: Item<'db>,
    written: ExprId,
) -> (Ty<'db>, Option<Constraint<'db>>) {
    let exprs = &function.header(db).code.exprs;
    let own = |head| Term::new(db, head, &generics(db, function).identity);
    let (payload, errors) = match exprs[written] {
        Expr::ErrorUnionType { payload, errors } => (payload, Some(errors)),
        _ => (written, None),
    };
    let (payload, bound) = match exprs[payload] {
        Expr::Prefix(PrefixOp::Comptime, bound) => {
            let bound = checker.constraint(bound);
            (if bound.is_error() { bound } else { own(Head::Opaque(function)) }, Some(bound))
        }
        _ if errors.is_none() && checker.is_output_list(payload) => (checker.output_types(payload), None),
        _ => (checker.sized_type(payload), None),
    };
    let Some(errors) = errors else { return (payload, bound) };
    let errors = match errors {
        None => own(Head::InferredErrors(function)),
        // With one side wrong, the other may just be on the wrong side.
        Some(errors) if payload.is_error() => checker.sized_type(errors),
        Some(errors) => checker.error_set(errors),
    };
    (Term::new(db, Head::ErrorUnion, &[payload, errors]), bound)
}

fn has_c_abi<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    match ty.view(db) {
        (Head::Pointer { .. }, &[pointee]) => pointee.is_ground(db) && pointee.as_dyn(db).is_none(),
        (head, _) => ty.is_number() || ty.is_error() || matches!(head, Head::Bool | Head::Void | Head::FunctionPointer),
    }
}

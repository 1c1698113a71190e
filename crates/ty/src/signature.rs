//! Function signatures.

use catalyst_hir::{
    BodyParameter, Declaration, Expr, ExprId, Header, Item, ItemKind, Nesting, PrefixOp,
    ensure_stack,
};

use crate::{
    Constraint, Db, Head, Term, Ty,
    conformance::conformance_head,
    definition_cycle::on_cycle,
    factory::{FactoryKind, comptime_kind, is_executed},
    generics::{GenericKind, generics, impl_constraint, inherited_count},
    guard::guard,
    infer::Checker,
    problem::{Findings, Problem, ProblemKind, Uninferred},
    programs::enclosing,
};

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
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
    /// The source leaves the result out. Only [`signature`] has it then.
    pub has_inferred_result: bool,
    /// It is run at compile time wherever it is called.
    pub is_executed: bool,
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
        self.result
            .as_error_union(db)
            .is_some_and(|(_, errors)| matches!(errors.head(db), Head::InferredErrors(_)))
    }

    fn poisoned(findings: Findings<'db>) -> Signature<'db> {
        let parameters = Box::default();
        let result = Term::ERROR;
        let guard = Term::ERROR;
        Signature {
            parameters,
            result,
            opaque_bound: None,
            guard,
            receiver: None,
            is_poisoned: true,
            has_inferred_result: false,
            is_executed: false,
            findings,
        }
    }
}

/// What `Self` means in a struct, enum, contract or conformance, or in anything inside one.
pub fn self_type<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<Ty<'db>> {
    for owner in std::iter::successors(Some(item), |inner| inner.parent(db)) {
        match owner.kind(db) {
            ItemKind::Conformance => return Some(conformance_head(db, owner).implementer),
            ItemKind::Contract => return generics(db, owner).identity.last().copied(),
            ItemKind::Struct | ItemKind::Enum if enclosing(db, owner).is_none() => {
                return Some(Term::new(db, Head::Data(owner), &generics(db, owner).identity));
            }
            _ => {}
        }
    }
    None
}

/// A function's signature, with the result that its body gives if the source leaves that out.
pub fn signature<'db>(db: &'db dyn Db, function: Item<'db>) -> &'db Signature<'db> {
    let declared = declared_signature(db, function);
    if declared.has_inferred_result {
        ensure_stack(|| inferred_signature(db, function))
    } else {
        declared
    }
}

/// A function's signature as far as its header says. It reads no body.
#[salsa::tracked(cycle_result = cyclic_signature)]
pub fn declared_signature<'db>(db: &'db dyn Db, function: Item<'db>) -> Signature<'db> {
    match function.header(db) {
        header if header.is_broken => Signature::poisoned(Findings::default()),
        &Header { nesting: Nesting::Default(index), .. } => {
            default_signature(db, function, index as usize)
        }
        _ => read_signature(db, function, Checker::for_header(db, function), guard(db, function)),
    }
}

/// The same without its guard, which may be that of the operation which this signature selects.
pub(crate) fn unguarded_signature<'db>(db: &'db dyn Db, function: Item<'db>) -> Signature<'db> {
    read_signature(db, function, Checker::for_header(db, function), Term::TRUE)
}

#[salsa::tracked(cycle_result = cyclic_result)]
fn inferred_signature<'db>(db: &'db dyn Db, function: Item<'db>) -> Signature<'db> {
    let declared = declared_signature(db, function);
    with_result(declared, Checker::infer_result(db, function, declared))
}

fn cyclic_result<'db>(db: &'db dyn Db, _: salsa::Id, function: Item<'db>) -> Signature<'db> {
    let problem = Problem {
        site: function.name_site(db),
        kind: ProblemKind::CannotInfer(Uninferred::RecursiveResult),
    };
    on_cycle(db, with_result(declared_signature(db, function), Err(Some(problem))))
}

fn with_result<'db>(
    declared: &Signature<'db>,
    result: Result<Ty<'db>, Option<Problem<'db>>>,
) -> Signature<'db> {
    let mut signature = declared.clone();
    match result {
        Ok(result) => signature.result = result,
        Err(problem) => {
            signature.findings.problems =
                declared.findings.problems.iter().cloned().chain(problem).collect()
        }
    }
    signature
}

/// The function that computes a parameter's default takes the earlier runtime parameters, if it
/// names any.
fn default_signature<'db>(db: &'db dyn Db, function: Item<'db>, index: usize) -> Signature<'db> {
    let mut signature = Signature {
        guard: Term::TRUE,
        is_poisoned: false,
        ..Signature::poisoned(Findings::default())
    };
    let Some(owner) = function.parent(db) else { return signature };
    let declared = &owner.header(db).parameters;
    if declared.get(index).is_some_and(|parameter| parameter.is_comptime) {
        let own = declared[..index].iter().filter(|parameter| parameter.is_comptime).count();
        signature.result =
            match generics(db, owner).parameters[inherited_count(db, owner) + own].kind {
                GenericKind::Value(ty) => ty,
                _ => Term::VOID,
            };
        return signature;
    }
    let Some([earlier @ .., Parameter::Runtime(result)]) =
        declared_signature(db, owner).parameters.get(..=index)
    else {
        return Signature::poisoned(Findings::default());
    };
    let names_parameter = function.body(db).is_some_and(|body| {
        let is_parameter =
            |expr: &Expr| matches!(*expr, Expr::Local(it) if body.parameters.contains(&BodyParameter::Name(it)));
        body.code.exprs.values().any(is_parameter)
    });
    let runtime =
        earlier.iter().copied().filter(|it| names_parameter && matches!(it, Parameter::Runtime(_)));
    Signature { parameters: runtime.collect(), result: *result, ..signature }
}

/// As much of a signature as can be made out, so that an editor can help in the body while the
/// header is half typed.
pub(crate) fn sketched_signature<'db>(db: &'db dyn Db, function: Item<'db>) -> &'db Signature<'db> {
    let signature = signature(db, function);
    let is_whole = !signature.runtime_parameters().chain([signature.result]).any(Term::is_error);
    if is_whole
        || signature.has_inferred_result
        || matches!(function.header(db).nesting, Nesting::Default(_))
    {
        signature
    } else {
        sketch_signature(db, function)
    }
}

#[salsa::tracked]
fn sketch_signature<'db>(db: &'db dyn Db, function: Item<'db>) -> Signature<'db> {
    let mut checker = Checker::for_header(db, function).lenient();
    let guard = match function.header(db).declaration {
        Declaration::Function { guard: Some(written), .. } => checker.guard(written),
        _ => Some(guard(db, function)).filter(|guard| !guard.is_error()).unwrap_or(Term::TRUE),
    };
    read_signature(db, function, checker, guard)
}

fn read_signature<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    mut checker: Checker<'db>,
    guard: Term<'db>,
) -> Signature<'db> {
    let header = function.header(db);
    let Declaration::Function { result, is_extern, .. } = header.declaration else {
        return Signature::poisoned(Findings::default());
    };

    checker.assume(guard.on_either_surface(db));
    let kind = comptime_kind(db, function);
    let is_executed = kind.is_some() && is_executed(db, function);
    let parameters = lower_parameters(db, &mut checker, function, header, kind.is_some());
    let kind = kind.filter(|&kind| !is_executed || kind != FactoryKind::Value);
    let has_inferred_result = kind.is_none() && header.code.exprs[result] == Expr::Inferred;
    let (result_type, opaque_bound) = match kind {
        Some(FactoryKind::Type) => (if is_executed { Term::TYPE } else { Term::VOID }, None),
        Some(FactoryKind::Predicate) => (Term::BOOL, None),

        _ if has_inferred_result => (Term::ERROR, None),
        _ => lower_result(db, &mut checker, function, result),
    };

    let receiver =
        parameters.first().zip(checker.self_type()).and_then(|(&first, self_type)| match first {
            Parameter::Runtime(ty) if ty == self_type => Some(Receiver::Value),
            Parameter::Runtime(ty) => {
                let pointer = ty.as_pointer(db).filter(|&(_, pointee)| pointee == self_type);
                pointer.map(|(is_mutable, _)| Receiver::Pointer { is_mutable })
            }
            Parameter::Comptime(_) => None,
        });
    if is_extern {
        let types =
            header.parameters.iter().zip(&parameters).map(
                |(declared, parameter)| match *parameter {
                    Parameter::Runtime(ty) => (declared.ty, ty != Term::VOID && has_c_abi(db, ty)),
                    Parameter::Comptime(_) => (declared.word, false),
                },
            );
        if let Some((offender, _)) =
            types.chain([(result, has_c_abi(db, result_type))]).find(|&(_, is_fine)| !is_fine)
        {
            checker.report(offender, ProblemKind::ExternSignature);
        }
    }
    let findings = checker.into_findings();
    Signature {
        parameters,
        result: result_type,
        opaque_bound,
        guard,
        receiver,
        is_poisoned: false,
        has_inferred_result,
        is_executed,
        findings,
    }
}

fn cyclic_signature<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Signature<'db> {
    on_cycle(db, Signature::poisoned(Findings::cyclic()))
}

fn lower_parameters<'db>(
    db: &'db dyn Db,
    checker: &mut Checker<'db>,
    function: Item<'db>,
    header: &Header,
    is_comptime_only: bool,
) -> Box<[Parameter<'db>]> {
    let first_own = inherited_count(db, function);
    let mut comptime = first_own as u32..;
    let declared_count = header.parameters.iter().filter(|parameter| parameter.is_comptime).count();
    let mut anonymous = generics(db, function).identity.iter().skip(first_own + declared_count);
    let lower = |parameter: &catalyst_hir::Parameter| match header.code.exprs[parameter.ty] {
        _ if parameter.is_comptime => Parameter::Comptime(comptime.next().unwrap_or_default()),
        Expr::PointerType { is_mutable, .. }
            if impl_constraint(&header.code, parameter).is_some() =>
        {
            Parameter::Runtime(Term::pointer(
                db,
                is_mutable,
                anonymous.next().copied().unwrap_or(Term::ERROR),
            ))
        }
        _ => {
            let ty = checker.sized_type(parameter.ty);
            Parameter::Runtime(if is_comptime_only {
                ty
            } else {
                checker.require_runtime_type(parameter.ty, ty)
            })
        }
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
        _ if errors.is_none() && checker.is_output_list(payload) => {
            (checker.output_types(payload), None)
        }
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
        (head, _) => {
            ty.is_number()
                || ty.is_error()
                || matches!(head, Head::Bool | Head::Void | Head::FunctionPointer)
        }
    }
}

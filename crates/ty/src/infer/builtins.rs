//! The built-in functions, reflection, and the methods of pointers.

use catalyst_hir::{Builtin, ExprId};

use super::{Checker, Expect, calls::CallSite};
use crate::{
    Constraint, Head, Term, Ty,
    obligation::Claim,
    problem::{Action, ProblemKind},
    term::{Reflection, Step},
    typed::{Intrinsic, NodeId, NodeKind},
};

pub(super) const REFLECTION_METHODS: [&str; 4] =
    ["implements", "erases_to", "dyn_metadata", "is_dyn_safe"];

pub(super) const POINTER_METHODS: [&str; 6] =
    ["address", "as_slice", "as_type", "assume_aligned", "cast", "data"];

impl<'db> Checker<'db> {
    pub(super) fn builtin_call(&mut self, call: CallSite<'_, 'db>, builtin: Builtin) -> NodeId {
        let db = self.db;
        let text = || Term::string(db);
        let memory = || Term::pointer(db, true, Term::OPAQUE_POINTEE);
        match builtin {
            Builtin::SizeOf => self.measure(call, Reflection::SizeOf),
            Builtin::AlignOf => self.measure(call, Reflection::AlignOf),
            Builtin::TypeId => self.measure(call, Reflection::TypeId),
            Builtin::Panic => self.intrinsic(call, Intrinsic::Panic, None, &[text()], Term::NEVER),
            Builtin::Assert => {
                let parameters = &[Term::BOOL, text()][..call.arguments.len().clamp(1, 2)];
                self.intrinsic(call, Intrinsic::Assert, None, parameters, Term::VOID)
            }
            Builtin::RawAlloc => self.intrinsic(
                call,
                Intrinsic::RawAlloc,
                None,
                &[Term::USIZE; 2],
                Term::optional(db, memory()),
            ),
            Builtin::RawFree => self.intrinsic(
                call,
                Intrinsic::RawFree,
                None,
                &[memory(), Term::USIZE, Term::USIZE],
                Term::VOID,
            ),
            _ => {
                let arguments =
                    call.arguments.iter().map(|&argument| self.printable(argument)).collect();
                self.node(call.expr, NodeKind::Intrinsic(Intrinsic::Print, arguments), Term::VOID)
            }
        }
    }

    fn intrinsic(
        &mut self,
        call: CallSite<'_, 'db>,
        intrinsic: Intrinsic,
        receiver: Option<NodeId>,
        parameters: &[Ty<'db>],
        result: Ty<'db>,
    ) -> NodeId {
        if !self.has_count(call, None, parameters.len()) {
            return self.abandon_call(call);
        }
        let arguments = call
            .arguments
            .iter()
            .zip(parameters)
            .map(|(&argument, &ty)| self.coerced(argument, ty));
        let kind = NodeKind::Intrinsic(intrinsic, receiver.into_iter().chain(arguments).collect());
        self.node(call.expr, kind, result)
    }

    fn printable(&mut self, expr: ExprId) -> NodeId {
        let db = self.db;
        let node = self.expression(expr, Expect::Nothing);
        let ty = self.type_of(node);
        let is_text = matches!(ty.view(db), (Head::Slice { .. }, &[Term::U8]));
        if is_text
            || ty == Term::BOOL
            || self.yields_nothing(node)
            || self.assumptions.is_numeric(db, ty)
            || ty.is_error_set(db)
        {
            return node;
        }
        self.fail(expr, ProblemKind::InvalidOperand { action: Action::Print, ty })
    }

    /// The one argument of a call, read by `read`.
    fn only_argument(
        &mut self,
        call: CallSite<'_, 'db>,
        read: fn(&mut Self, ExprId) -> Term<'db>,
    ) -> Term<'db> {
        if self.has_count(call, None, 1) { read(self, call.arguments[0]) } else { Term::ERROR }
    }

    fn measure(&mut self, call: CallSite<'_, 'db>, question: Reflection) -> NodeId {
        let ty = self.only_argument(call, Self::sized_type);
        self.constant_node(
            call.expr,
            Term::new(self.db, Head::Reflection(question), &[ty]),
            Term::USIZE,
        )
    }

    /// `T.implements(C)`, `T.erases_to(C)` or `T.dyn_metadata(C)`, if the call is one of them.
    pub(super) fn type_reflection(
        &mut self,
        call: CallSite<'_, 'db>,
        ty: Ty<'db>,
    ) -> Option<NodeId> {
        let question = match self.code.word(call.callee).as_str() {
            "implements" => Some(Reflection::Implements),
            "erases_to" => Some(Reflection::ErasesTo),
            "dyn_metadata" => None,
            _ => return None,
        };
        let db = self.db;
        let ty = self.resolve_or_report(ty);
        let constraint = self.only_argument(call, Self::constraint);
        if let Some(question) = question {
            return Some(self.constant_node(
                call.expr,
                Term::new(db, Head::Reflection(question), &[ty, constraint]),
                Term::BOOL,
            ));
        }
        self.require(call.expr, Claim::DynSafe(constraint));
        let is_assumed = crate::reflection::erased_as(db, self.assumptions, ty, constraint).is_ok();
        if !(is_assumed && self.assumptions.is_sized(db, ty)) {
            self.require_meets(call.expr, ty, constraint);
        }
        Some(self.node(call.expr, NodeKind::Unit, Term::new(db, Head::Metadata, &[ty, constraint])))
    }

    /// `C.is_dyn_safe()`, if the call is that.
    pub(super) fn constraint_reflection(
        &mut self,
        call: CallSite<'_, 'db>,
        constraint: Constraint<'db>,
    ) -> Option<NodeId> {
        (self.code.word(call.callee) == "is_dyn_safe").then(|| {
            let constraint = if self.has_count(call, None, 0) {
                self.resolve_or_report(constraint)
            } else {
                Term::ERROR
            };
            self.constant_node(
                call.expr,
                Term::new(self.db, Head::Reflection(Reflection::IsDynSafe), &[constraint]),
                Term::BOOL,
            )
        })
    }

    /// Whether a pointer to this type is one word in every instance.
    pub(super) fn is_thin(&self, pointee: Ty<'db>) -> bool {
        pointee == Term::OPAQUE_POINTEE || self.assumptions.is_sized(self.db, pointee)
    }

    pub(super) fn has_pointer_method(&self, pointee: Ty<'db>, name: &str) -> bool {
        match name {
            "as_type" | "as_slice" => pointee == Term::OPAQUE_POINTEE,
            "cast" => self.is_thin(pointee),
            _ => true,
        }
    }

    /// A method of a pointer or of `dyn` metadata, if the call is one.
    pub(super) fn builtin_method(
        &mut self,
        call: CallSite<'_, 'db>,
        receiver: NodeId,
    ) -> Option<NodeId> {
        let db = self.db;
        let ty = self.type_of(receiver);
        let name = self.code.word(call.callee).as_str();
        let (is_mutable, pointee) = match (ty.view(db), name) {
            ((Head::Metadata, &[implementer, constraint]), "attach") => {
                let attached = self.attach(call, implementer, constraint);
                return Some(self.after_evaluating(receiver, attached));
            }
            ((Head::Pointer { is_mutable }, &[pointee]), _) => (is_mutable, pointee),
            ((Head::FunctionPointer, _), _) => (false, Term::VOID),
            _ => return None,
        };
        POINTER_METHODS.contains(&name).then_some(())?;
        if !self.has_pointer_method(pointee, name) {
            self.report(
                call.callee,
                ProblemKind::InvalidOperand { action: Action::PointerMethod, ty },
            );
            return Some(self.abandon_call(call));
        }
        let opaque = Term::pointer(db, is_mutable, Term::OPAQUE_POINTEE);
        Some(match name {
            "assume_aligned" => {
                self.intrinsic(call, Intrinsic::AssumeAligned, Some(receiver), &[Term::USIZE], ty)
            }
            "data" => self.intrinsic(call, Intrinsic::Data, Some(receiver), &[], opaque),
            "address" => {
                let data = self.intrinsic(call, Intrinsic::Data, Some(receiver), &[], opaque);
                self.node(call.expr, NodeKind::Cast(data), Term::USIZE)
            }
            "as_slice" if self.has_count(call, None, 2) => {
                let slice = Term::slice(db, is_mutable, self.sized_type(call.arguments[0]));
                let call = CallSite { arguments: &call.arguments[1..], ..call };
                self.intrinsic(call, Intrinsic::AsSlice, Some(receiver), &[Term::USIZE], slice)
            }
            "as_slice" => self.abandon_call(call),
            _ => {
                let target = self.only_argument(call, Self::thin_pointee);
                self.convert(
                    call.expr,
                    receiver,
                    Step::Retype,
                    Term::pointer(db, is_mutable, target),
                )
            }
        })
    }

    fn thin_pointee(&mut self, expr: ExprId) -> Ty<'db> {
        let ty = self.type_pattern(expr);
        let ty = self.resolve_or_report(ty);
        if ty == Term::OPAQUE_POINTEE { ty } else { self.require_sized(expr, ty) }
    }

    /// `metadata.attach(pointer)`, which keeps the pointer's constness.
    fn attach(
        &mut self,
        call: CallSite<'_, 'db>,
        implementer: Ty<'db>,
        constraint: Constraint<'db>,
    ) -> NodeId {
        if !self.has_count(call, None, 1) {
            return self.abandon_call(call);
        }
        let db = self.db;
        let data = self.expression(call.arguments[0], Expect::Nothing);
        let is_mutable = self.type_of(data).as_pointer(db).is_none_or(|(is_mutable, _)| is_mutable);
        let data = self.coerce(data, Term::pointer(db, is_mutable, Term::OPAQUE_POINTEE), None);
        let typed =
            self.convert(call.expr, data, Step::Retype, Term::pointer(db, is_mutable, implementer));
        self.convert(
            call.expr,
            typed,
            Step::ToDyn,
            Term::pointer(db, is_mutable, Term::new(db, Head::Dyn, &[constraint])),
        )
    }
}

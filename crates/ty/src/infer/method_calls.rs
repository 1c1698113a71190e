//! Calls that follow a dot, and fitting a receiver to its parameter.

use catalyst_hir::ExprId;

use super::{
    Checker, Expect,
    calls::CallSite,
    ledger::Handle,
    lookup::Miss,
    meaning::{FunctionPath, Meaning},
};
use crate::{
    Head, Term,
    problem::{MemberKind, ProblemKind},
    semantics::Referent,
    signature::{Receiver, signature},
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    /// `base.word(arguments)`.
    pub(super) fn member_call(
        &mut self,
        expr: ExprId,
        base: ExprId,
        meaning: Meaning<'db>,
        word: ExprId,
        arguments: &[ExprId],
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        let call = CallSite { expr, callee: word, arguments, expect };
        let special = match meaning {
            _ if self.code.word(word).is_empty() => None,
            Meaning::Value(future) if self.type_of(future) == Term::FINAL && self.code.word(word) == "run" => {
                Some(self.run_future(call, future))
            }
            Meaning::Ledger(Handle::State(state, target)) => self.state_call(call, state, target),
            Meaning::Value(receiver) => Some(self.method_call(call, receiver)),
            Meaning::Type(ty) => {
                self.variant_of(expr, ty, word, Some(arguments)).or_else(|| self.type_reflection(call, ty))
            }
            Meaning::Constraint(constraint) => self.constraint_reflection(call, constraint),
            _ => None,
        };
        special.map(Meaning::Value).unwrap_or_else(|| {
            let callee = self.member(word, base, meaning, word);
            self.call_expression(expr, word, callee, arguments, expect)
        })
    }

    fn method_call(&mut self, call: CallSite<'_, 'db>, receiver: NodeId) -> NodeId {
        let (db, ty, word) = (self.db, self.type_of(receiver), call.callee);
        if self.yields_nothing(receiver) {
            self.abandon_call(call);
            return receiver;
        }
        let pointee = ty.as_pointer(db).map(|(_, pointee)| pointee);
        let miss = match self.find_method(ty, word, self.code.word(word)) {
            Ok((path, is_pointer)) => return self.call_method(call, path, receiver, is_pointer),
            Err(miss) => miss,
        };
        let is_ambiguous = matches!(miss, Miss::Unusable(ProblemKind::Ambiguous { .. } | ProblemKind::Private(_)));
        if !is_ambiguous {
            let field = self.find_field(word, receiver, word);
            if let Some(field) =
                field.filter(|&it| matches!(self.type_of(it).head(db), Head::FunctionPointer | Head::Error))
            {
                return self.call_pointer(call, field);
            }
            if let Some(result) = self.builtin_method(call, receiver) {
                return result;
            }
        }
        self.report_miss(word, pointee.unwrap_or(ty), MemberKind::Method, miss);
        self.abandon_call(call)
    }

    /// Fits the receiver to the first parameter, taking its address or following it as needed, and calls.
    fn call_method(
        &mut self,
        call: CallSite<'_, 'db>,
        path: FunctionPath<'db>,
        receiver: NodeId,
        is_pointer: bool,
    ) -> NodeId {
        let (db, source) = (self.db, self.at(receiver).source);
        let Head::Function(function) = path.function.head(db) else { return self.abandon_call(call) };
        self.record_referent(call.callee, Referent::Item(function));
        let receiver = match signature(db, function).receiver {
            None => return self.abandon_call(call),
            Some(Receiver::Value) if is_pointer => self.dereference(source, receiver),
            Some(Receiver::Value) => receiver,
            Some(Receiver::Pointer { is_mutable }) => {
                let place = if is_pointer { self.dereference(source, receiver) } else { receiver };
                if let Some(cause) = self.immutability(place).filter(|_| is_mutable) {
                    self.report(call.callee, ProblemKind::NotMutable { cause, callee: Some(function) });
                }
                let ty = Term::pointer(db, is_mutable, self.type_of(place));
                if is_pointer { receiver } else { self.node(source, NodeKind::AddressOf(place), ty) }
            }
        };
        self.call(call, path, Some(receiver))
    }
}

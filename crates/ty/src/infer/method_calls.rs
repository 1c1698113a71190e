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
    signature::{Receiver, declared_signature},
    typed::NodeId,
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
        if let Some(result) = self.compiler_call(call, meaning) {
            return result;
        }
        let special = match meaning {
            _ if self.code.word(word).is_empty() => None,
            Meaning::Value(future)
                if self.type_of(future) == Term::FINAL && self.code.word(word) == "run" =>
            {
                Some(self.run_future(call, future))
            }
            Meaning::Ledger(Handle::State(state, target)) => self.state_call(call, state, target),
            Meaning::Value(_) | Meaning::Number(_) => {
                self.conversion(call, base, meaning).or_else(|| {
                    let receiver = self.value(base, meaning);
                    Some(self.method_call(call, receiver))
                })
            }
            Meaning::Type(ty) | Meaning::Constraint(ty) if self.rules.builtin_members => (self
                .variant_of(expr, ty, word, Some(arguments)))
            .or_else(|| self.shape_call(call, ty, None))
            .or_else(|| self.reflection(call, ty)),
            Meaning::Type(ty) => self
                .variant_of(expr, ty, word, Some(arguments))
                .or_else(|| self.type_reflection(call, ty)),
            Meaning::Constraint(constraint) => self.constraint_reflection(call, constraint),
            _ => None,
        };
        special.map(Meaning::Value).unwrap_or_else(|| {
            let callee = self.member(word, base, meaning, word);
            self.call_expression(expr, word, callee, arguments, expect)
        })
    }

    fn method_call(&mut self, call: CallSite<'_, 'db>, receiver: NodeId) -> NodeId {
        let db = self.db;
        let ty = self.type_of(receiver);
        let word = call.callee;
        if self.yields_nothing(receiver) {
            self.abandon_call(call);
            return receiver;
        }
        let pointee = ty.as_pointer(db).map(|(_, pointee)| pointee);
        if self.rules.builtin_members {
            if let Some(field) = self.callable_field(receiver, word) {
                return self.call_pointer(call, field);
            }
            if let Some(result) = self.shape_call(call, pointee.unwrap_or(ty), Some(receiver)) {
                return result;
            }
        }
        let miss = match self.find_method(ty, word, self.code.word(word)) {
            Ok((path, is_pointer)) => return self.call_method(call, path, receiver, is_pointer),
            Err(miss) => miss,
        };
        let is_ambiguous =
            matches!(miss, Miss::Unusable(ProblemKind::Ambiguous { .. } | ProblemKind::Private(_)));
        if !is_ambiguous {
            let field = self.find_field(word, receiver, word);
            if let Some(field) = field.filter(|&it| {
                matches!(self.type_of(it).head(db), Head::FunctionPointer | Head::Error)
            }) {
                return self.call_pointer(call, field);
            }
            if let Some(result) = self
                .builtin_method(call, receiver)
                .or_else(|| self.pointer_conversion(call, receiver))
            {
                return result;
            }
        }
        self.report_miss(word, pointee.unwrap_or(ty), MemberKind::Method, miss);
        self.abandon_call(call)
    }

    /// The field of this name, if it is a function pointer that this file may read.
    fn callable_field(&mut self, receiver: NodeId, word: ExprId) -> Option<NodeId> {
        let db = self.db;
        let ty = self.type_of(receiver);
        let (item, _) = ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee).as_data(db)?;
        let (_, field) = crate::fields::fields(db, item).find(self.code.word(word))?;
        let is_callable = field.ty.head(db) == Head::FunctionPointer
            && (!field.is_private || item.file(db) == self.file);
        is_callable.then(|| self.find_field(word, receiver, word)).flatten()
    }

    /// The address of a receiver, which must be writable if the function is to write to it.
    pub(super) fn receiver_address(
        &mut self,
        word: ExprId,
        place: NodeId,
        is_mutable: bool,
        callee: Option<catalyst_hir::Item<'db>>,
    ) -> NodeId {
        self.require_writable_receiver(word, place, is_mutable, callee);
        self.borrow(place, is_mutable)
    }

    fn require_writable_receiver(
        &mut self,
        word: ExprId,
        place: NodeId,
        is_mutable: bool,
        callee: Option<catalyst_hir::Item<'db>>,
    ) {
        if is_mutable {
            self.demand_mutable(place);
            self.immutability(place)
                .into_iter()
                .for_each(|cause| self.report(word, ProblemKind::NotMutable { cause, callee }));
        }
    }

    /// Fits the receiver to the first parameter, taking its address or following it as needed, and
    /// calls.
    fn call_method(
        &mut self,
        call: CallSite<'_, 'db>,
        path: FunctionPath<'db>,
        receiver: NodeId,
        is_pointer: bool,
    ) -> NodeId {
        let db = self.db;
        let source = self.at(receiver).source;
        let Head::Function(function) = path.function.head(db) else {
            return self.abandon_call(call);
        };
        self.record_referent(call.callee, Referent::Item(function));
        let receiver = match declared_signature(db, function).receiver {
            None => return self.abandon_call(call),
            Some(Receiver::Value) if is_pointer => self.dereference(source, receiver),
            Some(Receiver::Value) => receiver,
            Some(Receiver::Pointer { is_mutable }) if is_pointer => {
                let place = self.dereference(source, receiver);
                self.require_writable_receiver(call.callee, place, is_mutable, Some(function));
                receiver
            }
            Some(Receiver::Pointer { is_mutable }) => {
                self.receiver_address(call.callee, receiver, is_mutable, Some(function))
            }
        };
        self.call(call, path, Some(receiver))
    }
}

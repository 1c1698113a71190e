//! V1's patterns in bindings, and `if name`.

use catalyst_hir::{BindingId, Destructuring, Expr, ExprId, FieldBinding};

use super::{Checker, Expect, Local, Temporary, meaning::Meaning};
use crate::{
    Head, Term,
    ownership::held_resource,
    problem::{Action, ProblemKind},
    typed::{NodeId, NodeKind, Test},
};

/// What a pattern takes apart, in a form that can be read any number of times.
#[derive(Clone, Copy)]
enum Whole<'db> {
    Name(ExprId),
    Value(Temporary<'db>),
    /// A pointer to the place.
    Address(Temporary<'db>),
}

impl<'db> Checker<'db> {
    /// Binds the names of a pattern. They belong to the block around it, so its statements go to
    /// that.
    pub(super) fn destructure_statement(&mut self, expr: ExprId, statements: &mut Vec<NodeId>) {
        let code = self.code;
        let Expr::Destructure { ref pattern, ty, value } = code.exprs[expr] else { return };
        let meaning = match ty {
            Some(annotation) => Meaning::Value(self.annotated(annotation, value)),
            None => self.meaning(value, Expect::Nothing),
        };
        if let (Meaning::Module(_) | Meaning::Type(_), Destructuring::Fields(fields)) =
            (meaning, &**pattern)
        {
            for field in fields.iter() {
                let member = self.member(field.field, value, meaning, field.field);
                let member = self.checked_alias(field.field, member);
                statements.push(self.bind_meaning(field.field, field.binding, field.field, member));
            }
            return;
        }
        let node = self.sized_value(value, meaning);
        if self.yields_nothing(node) {
            return statements.push(node);
        }
        let borrows = matches!(&**pattern, Destructuring::Fields(fields) if fields.iter().any(|it| it.is_borrowed));
        let whole = self.kept_whole(value, node, borrows, statements);
        match &**pattern {
            Destructuring::Fields(fields) => {
                fields.iter().for_each(|&field| self.bind_field(whole, field, statements))
            }
            Destructuring::Elements(bindings) => {
                self.bind_elements(expr, whole, bindings, statements)
            }
        }
    }

    fn kept_whole(
        &mut self,
        expr: ExprId,
        node: NodeId,
        borrows: bool,
        statements: &mut Vec<NodeId>,
    ) -> Whole<'db> {
        if matches!(self.at(node).kind, NodeKind::Local(_) | NodeKind::Parameter(_)) {
            return Whole::Name(expr);
        }
        let is_borrowed = self.is_place(node) && self.type_of(node).as_pointer(self.db).is_none();
        if borrows {
            self.demand_mutable(node);
        }
        let kept =
            if is_borrowed { self.borrow(node, self.immutability(node).is_none()) } else { node };
        let (statement, temporary) = self.temporary(expr, kept);
        statements.push(statement);
        if is_borrowed { Whole::Address(temporary) } else { Whole::Value(temporary) }
    }

    fn read_whole(&mut self, expr: ExprId, whole: Whole<'db>) -> NodeId {
        match whole {
            Whole::Name(name) => self.expression(name, Expect::Nothing),
            Whole::Value(temporary) => self.read(expr, temporary),
            Whole::Address(pointer) => {
                let pointer = self.read(expr, pointer);
                self.dereference(expr, pointer)
            }
        }
    }

    fn bind_field(
        &mut self,
        whole: Whole<'db>,
        FieldBinding { field, binding, is_borrowed }: FieldBinding,
        statements: &mut Vec<NodeId>,
    ) {
        let base = self.read_whole(field, whole);
        let mut value = self.field(field, base, field);
        if is_borrowed && !self.yields_nothing(value) {
            value = self.borrow(value, self.immutability(value).is_none());
        }
        self.bind_part(field, binding, value, statements);
    }

    fn bind_elements(
        &mut self,
        expr: ExprId,
        whole: Whole<'db>,
        bindings: &[BindingId],
        statements: &mut Vec<NodeId>,
    ) {
        let db = self.db;
        let array = self.read_whole(expr, whole);
        let array = self.dereference(expr, array);
        let ty = self.type_of(array);
        let (Head::Array, &[length, element]) = ty.view(db) else {
            return self.report(expr, ProblemKind::PatternLength { ty, found: bindings.len() });
        };
        if length != Term::count(db, bindings.len() as u64) {
            return self.report(expr, ProblemKind::PatternLength { ty, found: bindings.len() });
        }
        for (index, &binding) in (0..).zip(bindings) {
            let word = self.code.bindings[binding].word;
            let array = self.read_whole(word, whole);
            let array = self.dereference(word, array);
            let position = self.node(word, NodeKind::Number(index), Term::USIZE);
            let value = self.node(word, NodeKind::Index(array, position), element);
            self.bind_part(word, binding, value, statements);
        }
    }

    fn bind_part(
        &mut self,
        expr: ExprId,
        binding: BindingId,
        value: NodeId,
        statements: &mut Vec<NodeId>,
    ) {
        if self.code.word(self.code.bindings[binding].word) != "_" {
            statements.push(self.bind_meaning(expr, binding, expr, Meaning::Value(value)));
        }
    }

    /// Lets the binding of `if name` be the local that it hides.
    pub(super) fn keep_tested_local(&mut self, binding: BindingId, tested: ExprId) {
        if let Expr::Local(hidden) = self.code.exprs[tested] {
            self.bind(binding, Local::Same(hidden));
        }
    }

    /// `if name`, if the local is an optional whose payload can be copied. Any other is only
    /// tested.
    pub(super) fn rebinding(&mut self, binding: BindingId, tested: ExprId) -> Option<Test<'db>> {
        self.keep_tested_local(binding, tested);
        let (Local::Parameter(_, ty) | Local::Variable { ty, .. }) = self.local(binding) else {
            return None;
        };
        let payload = self.normalized(ty).as_optional(self.db).filter(|&it| it != Term::VOID)?;
        if held_resource(self.db, payload).is_some() {
            return None;
        }
        Some(self.payload_test(binding, tested))
    }

    /// `const name = optional` as a condition.
    pub(super) fn payload_test(&mut self, binding: BindingId, optional: ExprId) -> Test<'db> {
        let tested = self.expression(optional, Expect::Nothing);
        let ty = self.type_of(tested);
        let payload = ty.as_optional(self.db);
        if payload.is_none() && !self.yields_nothing(tested) {
            self.report(
                self.at(tested).source,
                ProblemKind::InvalidOperand { action: Action::Unwrap, ty },
            );
        }
        self.bind_readonly(binding, payload.unwrap_or(ty.of_missing_part()));
        let test = Test::Present(binding, tested);
        self.check_bound_payload(test);
        test
    }
}

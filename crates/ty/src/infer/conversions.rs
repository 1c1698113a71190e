//! The members that V1 gives to slices and pointers, and the functions of shapes.

use catalyst_hir::{ExprId, NamedExpr};

use super::{Checker, Expect, calls::CallSite};
use crate::{
    Head, Term, Ty,
    instance::Check,
    obligation::Claim,
    problem::{Action, MemberKind, ProblemKind},
    term::{Step, Text},
    typed::{Dispatch, NodeId, NodeKind},
};

/// The indices of a slice's fields.
pub(super) const SLICE_POINTER: u32 = 0;
const SLICE_LENGTH: u32 = 1;

impl<'db> Checker<'db> {
    /// `slice.len` as the target of an assignment.
    pub(super) fn slice_length_place(
        &mut self,
        expr: ExprId,
        base: NodeId,
        word: ExprId,
    ) -> Option<NodeId> {
        (self.rules.builtin_members && self.code.word(word) == "len").then_some(())?;
        let slice = self.dereference(expr, base);
        let is_slice = matches!(self.type_of(slice).head(self.db), Head::Slice { .. });
        is_slice.then(|| self.node(expr, NodeKind::Field(slice, SLICE_LENGTH), Term::USIZE))
    }

    /// `.{ .ptr = p, .len = n }` as a slice, if the type is one.
    pub(super) fn slice_literal(
        &mut self,
        expr: ExprId,
        ty: Ty<'db>,
        written: &[NamedExpr],
    ) -> Option<NodeId> {
        let (Head::Slice { is_mutable }, &[element]) = ty.view(self.db) else { return None };
        self.rules.builtin_members.then_some(())?;
        let parts = [("ptr", Term::pointer(self.db, is_mutable, element)), ("len", Term::USIZE)];
        let mut values = Vec::new();
        for &NamedExpr { word, value } in written {
            let name = self.code.word(word);
            let Some((index, &(_, part))) = (0..).zip(&parts).find(|(_, part)| part.0 == name)
            else {
                return Some(self.fail(
                    word,
                    ProblemKind::UnknownMember {
                        owner: ty,
                        name: name.clone(),
                        member: MemberKind::Field,
                        unmet: None,
                    },
                ));
            };
            values.push((index, self.coerced(value, part)));
        }
        let names: Vec<_> = (0..)
            .zip(parts)
            .filter(|(index, _)| values.iter().all(|it| it.0 != *index))
            .map(|(_, part)| part.0.into())
            .collect();
        Some(match names.is_empty() {
            true => self.node(expr, NodeKind::Struct(values.into()), ty),
            false => self.fail(expr, ProblemKind::MissingFields { ty, names }),
        })
    }

    /// `p.take()`, `p.upcast(C)` or the library's `p.__retype(T)`, if the call is one of them.
    pub(super) fn pointer_conversion(
        &mut self,
        call: CallSite<'_, 'db>,
        pointer: NodeId,
    ) -> Option<NodeId> {
        let db = self.db;
        let ty = self.type_of(pointer);
        let (is_mutable, pointee) = ty.as_pointer(db).filter(|_| self.rules.builtin_members)?;
        let name = self.code.word(call.callee).as_str();
        let count = match name {
            "take" if pointee != Term::OPAQUE_POINTEE => 0,
            "upcast" => 1,
            "__retype" if self.file.is_library(db) => 1,
            _ => return None,
        };
        if !self.has_count(call, None, count) {
            return Some(self.abandon_call(call));
        }
        Some(match name {
            "take" => {
                let place = self.dereference(call.expr, pointer);
                let place = self.sized_value(call.expr, super::Meaning::Value(place));
                if let Some(cause) = self.immutability(place) {
                    self.report(call.callee, ProblemKind::NotMutable { cause, callee: None });
                }
                self.node(call.expr, NodeKind::Take(place), self.type_of(place))
            }
            "upcast" if pointee.as_dyn(db).is_none() => {
                self.report(
                    call.callee,
                    ProblemKind::InvalidOperand { action: Action::PointerMethod, ty },
                );
                self.abandon_call(call)
            }
            "upcast" => {
                let constraint = self.constraint(call.arguments[0]);
                let target = Term::pointer(db, is_mutable, Term::new(db, Head::Dyn, &[constraint]));
                let before = self.problems.len();
                let upcast = self.coerce(pointer, target, None);
                if self.problems.len() == before {
                    self.require(call.arguments[0], Claim::DynSafe(constraint));
                }
                upcast
            }
            _ => {
                let target = Term::pointer(db, is_mutable, self.type_pattern(call.arguments[0]));
                self.convert(call.expr, pointer, Step::Retype, target)
            }
        })
    }

    /// The type of the function that some shape on a type promises.
    pub(super) fn shape_function(&self, ty: Ty<'db>, name: &str) -> Option<Ty<'db>> {
        let db = self.db;
        self.rules.builtin_members.then_some(())?;
        let bounds = self.assumptions.bounds(db, ty);
        let shapes = bounds
            .iter()
            .flat_map(|bound| bound.components(db))
            .filter(|it| it.head(db) == Head::Shape);
        shapes.flat_map(|shape| shape.arguments(db)).find_map(|member| match member.view(db) {
            (Head::ShapeFunction(own), &[function]) if own.as_str(db) == name => {
                Some(function.with_shape_self(db, ty))
            }
            _ => None,
        })
    }

    /// Calls the function of a shape, on a value or a pointer if it is given one. It is none if
    /// there is no such function.
    pub(super) fn shape_call(
        &mut self,
        call: CallSite<'_, 'db>,
        ty: Ty<'db>,
        receiver: Option<NodeId>,
    ) -> Option<NodeId> {
        let db = self.db;
        let name = self.code.word(call.callee);
        let [parameters @ .., result] = self.shape_function(ty, name)?.arguments(db) else {
            return None;
        };
        let mut arguments = Vec::new();
        if let Some(receiver) = receiver {
            let place = self.dereference(self.at(receiver).source, receiver);
            arguments.push(match parameters.first().map(|&first| (first, first.as_pointer(db))) {
                Some((first, _)) if first == ty => place,
                Some((_, Some((is_mutable, pointee)))) if pointee == ty => {
                    self.receiver_address(call.callee, place, is_mutable, None)
                }
                _ => return None,
            });
        }
        let parameters = &parameters[arguments.len()..];
        if !self.has_count(call, None, parameters.len()) {
            return Some(self.abandon_call(call));
        }
        arguments.extend(
            call.arguments
                .iter()
                .zip(parameters)
                .map(|(&argument, &ty)| self.expression(argument, Expect::Coerce(ty, None))),
        );
        let function = Term::new(db, Head::ShapeCall(Text::name(db, name)), &[ty]).evaluate(db);
        self.defer_check(call.expr, Check::Instance, function);
        Some(self.node(
            call.expr,
            NodeKind::Call { function, dispatch: Dispatch::Static, arguments: arguments.into() },
            *result,
        ))
    }
}

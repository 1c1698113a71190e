//! Folding checked expressions to comptime values. No function is run.

use catalyst_hir::{BinaryOp, ExprId, IntTy, ItemKind, ensure_stack};

use super::{Checker, Local};
use crate::{
    Db, Head, Term, Terms, Ty,
    constant::static_value,
    layout::{FAILED, OK, SOME},
    problem::{NotComptime, ProblemKind},
    term::{Fault, Integer, Step},
    typed::{NodeId, NodeKind},
};

/// A value, or the node that has none at compile time.
type Folded<'db> = Result<Term<'db>, NodeId>;

impl<'db> Checker<'db> {
    /// A comptime value of a type.
    pub(crate) fn comptime_value(&mut self, expr: ExprId, ty: Ty<'db>) -> Term<'db> {
        if ty.is_error() {
            return ty;
        }
        let node = self.coerced(expr, ty);
        self.folded(node)
    }

    /// A comptime number, `bool` or variant that decides something, and so must be defined.
    pub(super) fn comptime_scalar(&mut self, expr: ExprId, ty: Ty<'db>) -> Term<'db> {
        if ty.is_error() {
            return ty;
        }
        let node = self.coerced(expr, ty);
        self.folded_scalar(expr, node)
    }

    pub(super) fn folded_scalar(&mut self, expr: ExprId, node: NodeId) -> Term<'db> {
        let value = self.folded(node);
        if value.head(self.db) != Head::Undefined {
            return value;
        }
        self.report(expr, ProblemKind::NotComptime(NotComptime::RuntimeValue));
        Term::ERROR
    }

    /// The guard of a declaration.
    pub(crate) fn guard(&mut self, expr: ExprId) -> Term<'db> {
        self.in_guard = true;
        let guard = self.condition(expr);
        self.in_guard = false;
        guard
    }

    /// A condition as it is after `or`, `not` or `else`.
    pub(super) fn without_facts(&self, condition: Term<'db>) -> Term<'db> {
        if self.rules.positive_facts_only { condition.without_facts(self.db) } else { condition }
    }

    /// A guard, or the condition of an `if comptime`.
    pub(super) fn condition(&mut self, expr: ExprId) -> Term<'db> {
        let outer = std::mem::replace(&mut self.in_condition, true);
        let condition = self.conditionally(|this| this.comptime_scalar(expr, Term::BOOL));
        self.in_condition = outer;
        condition
    }

    /// The value of a node. If it has none, or computing it fails, that is reported.
    pub(super) fn folded(&mut self, node: NodeId) -> Term<'db> {
        match self.fold(node) {
            Ok(value) if self.is_literal_in_data(value) => {
                self.report(self.at(node).source, crate::programs::ProgramProblem::LiteralInData.into());
                Term::ERROR
            }
            Ok(value) => self.normalize_or_report(self.at(node).source, value),
            Err(culprit) => {
                let is_call = matches!(self.at(culprit).kind, NodeKind::Call { .. } | NodeKind::CallPointer(..));
                let cause = if is_call { NotComptime::Call } else { NotComptime::RuntimeValue };
                self.report(self.at(culprit).source, ProblemKind::NotComptime(cause));
                Term::ERROR
            }
        }
    }

    pub(super) fn fold(&mut self, node: NodeId) -> Folded<'db> {
        ensure_stack(|| self.fold_node(node))
    }

    /// The operand of an operator.
    fn fold_defined(&mut self, node: NodeId) -> Folded<'db> {
        self.fold(node).and_then(|value| if value.head(self.db) == Head::Undefined { Err(node) } else { Ok(value) })
    }

    fn fold_all(&mut self, head: Head<'db>, nodes: &[NodeId]) -> Folded<'db> {
        let parts: Result<Terms<'db>, _> = nodes.iter().map(|&node| self.fold(node)).collect();
        Ok(Term::new(self.db, head, &parts?))
    }

    fn fold_node(&mut self, node: NodeId) -> Folded<'db> {
        let (db, ty) = (self.db, self.type_of(node));
        Ok(match self.at(node).kind {
            _ if ty.is_error() => Term::ERROR,
            NodeKind::Error => Term::ERROR,
            NodeKind::Unit => Term::leaf(db, Head::Aggregate),
            NodeKind::Number(number) => {
                let exact =
                    Integer::wrapping(db, ty.as_int_ty().unwrap_or(IntTy::I64), i128::from(number) as u128).term(db);
                Term::new(db, Head::Cast, &[exact, ty])
            }
            NodeKind::Constant(value) | NodeKind::FunctionPointer(value, _) => value,
            NodeKind::Static(item) if item.kind(db) == ItemKind::Constant => static_value(db, item).0,
            NodeKind::Local(binding) => match self.local(binding) {
                Local::Variable { value: Some(value), .. } => self.fold_local(value).ok_or(node)?,
                _ => return Err(node),
            },
            NodeKind::Negate(operand) => Term::new(db, Head::Negate, &[self.fold_defined(operand)?]),
            NodeKind::Not(operand) => {
                let operand = self.fold_defined(operand)?;
                Term::new(db, Head::Not, &[self.without_facts(operand)])
            }
            NodeKind::Binary(op @ BinaryOp::Or, left, right) => {
                let operands = [self.fold_defined(left)?, self.fold_defined(right)?];
                Term::new(db, Head::Binary(op), &operands.map(|it| self.without_facts(it)))
            }
            NodeKind::CheckedCast(operand) => Term::new(db, Head::CheckedCast, &[self.fold_defined(operand)?, ty]),
            NodeKind::Block(ref statements, Some(value)) if self.rules.factories && statements.is_empty() => {
                self.fold(value)?
            }
            NodeKind::If(ref branches, Some(only)) if self.rules.factories && branches.is_empty() => self.fold(only)?,
            NodeKind::Coerce(operand, coercion) if coercion.head(db) == Head::Coercion(Step::Presence) => {
                match self.fold(operand)?.head(db) {
                    Head::Null => Term::FALSE,
                    Head::Variant(_) => Term::TRUE,
                    _ => return Err(node),
                }
            }
            NodeKind::Binary(op, left, right) => {
                Term::new(db, Head::Binary(op), &[self.fold_defined(left)?, self.fold_defined(right)?])
            }
            NodeKind::Cast(operand) if self.assumptions.is_numeric(db, self.type_of(operand)) => {
                Term::new(db, Head::Cast, &[self.fold_defined(operand)?, ty])
            }
            NodeKind::Coerce(operand, coercion) => {
                coerced(db, self.fold(operand)?, Some(coercion), self.type_of(operand), ty)
            }
            NodeKind::Struct(ref fields) if ty.as_data(db).is_some() || ty.head(db) == Head::Tuple => {
                let mut fields = fields.to_vec();
                fields.sort_unstable_by_key(|&(index, _)| index);
                self.fold_all(Head::Aggregate, &fields.iter().map(|&(_, value)| value).collect::<Vec<_>>())?
            }
            NodeKind::Array(ref elements) => self.fold_all(Head::Aggregate, &elements.clone())?,
            NodeKind::Repeat(element) => self.fold_all(Head::Repeat, &[element])?,
            NodeKind::Variant(index, None) => Term::new(db, Head::Variant(index), &[ty]),
            NodeKind::Variant(index, Some(payload)) => Term::new(db, Head::Variant(index), &[ty, self.fold(payload)?]),
            NodeKind::Field(base, _) if matches!(self.type_of(base).head(db), Head::Slice { .. }) => return Err(node),
            NodeKind::Field(base, index) => self.fold_part(base, index.into(), node)?,
            NodeKind::Index(base, index) => {
                self.fold_index(base, index, node)?.map_or_else(Ok, |it| self.fold_part(base, it, node))?
            }
            NodeKind::Length(base) => self.fold_length(base, node)?,
            NodeKind::AddressOf(place) => match self.fold_address(place)? {
                Some(address) => address,
                None => Term::new(db, Head::Anonymous, &[self.fold(place)?, self.type_of(place)]),
            },
            _ => return Err(node),
        })
    }

    /// Remembers the answer, as local constants may double up on each other.
    fn fold_local(&mut self, value: NodeId) -> Option<Term<'db>> {
        if let Some(&folded) = self.folded_locals.get(&value) {
            return folded;
        }
        let folded = self.fold(value).ok();
        self.folded_locals.insert(value, folded);
        folded
    }

    fn fold_length(&mut self, base: NodeId, whole: NodeId) -> Folded<'db> {
        let db = self.db;
        if let (Head::Array, &[length, _]) = self.type_of(base).view(db) {
            return Ok(length);
        }
        match self.fold(base)?.view(db) {
            (Head::Bytes(text), _) => Ok(Term::count(db, text.bytes(db).len() as u64)),
            (Head::Coerced, &[_, from, ..]) if let Some((_, array)) = from.as_pointer(db) => Ok(array.arguments(db)[0]),
            (Head::Error, _) => Ok(Term::ERROR),
            _ => Err(whole),
        }
    }

    /// An index that is within range, or else the error or fault that the element is.
    fn fold_index(&mut self, base: NodeId, index: NodeId, whole: NodeId) -> Result<Result<u64, Term<'db>>, NodeId> {
        let (index, length) = (self.fold(index)?, self.fold_length(base, whole)?);
        if let Some(error) = [index, length].into_iter().find(|term| term.is_error()) {
            return Ok(Err(error));
        }
        let (index, length) = index.as_integer(self.db).zip(length.as_integer(self.db)).ok_or(whole)?;
        Ok(if index.bits() < length.bits() { Ok(index.bits() as u64) } else { Err(Term::fault(Fault::OutOfRange)) })
    }

    fn fold_part(&mut self, base: NodeId, index: u64, whole: NodeId) -> Folded<'db> {
        let (db, base) = (self.db, self.fold(base)?);
        match base.view(db) {
            (Head::Aggregate, parts) => parts.get(index as usize).copied().ok_or(whole),
            (Head::Repeat, &[element]) => Ok(element),
            (Head::Bytes(text), _) => {
                Ok(Integer::wrapping(db, IntTy::U8, text.bytes(db)[index as usize].into()).term(db))
            }
            (Head::Undefined | Head::Error | Head::Fault(_), _) => Ok(base),
            _ => Err(whole),
        }
    }

    /// The address of a global or a constant, or of a part of one. Any other place has none of its own.
    fn fold_address(&mut self, place: NodeId) -> Result<Option<Term<'db>>, NodeId> {
        let db = self.db;
        let (base, index) = match self.at(place).kind {
            NodeKind::Static(item) => return Ok(Some(Term::leaf(db, Head::Address(item)))),
            NodeKind::Field(base, index) => (base, Ok(index.into())),
            NodeKind::Index(base, index) if self.type_of(base).head(db) == Head::Array => {
                (base, self.fold_index(base, index, place)?)
            }
            _ => return Ok(None),
        };
        Ok(ensure_stack(|| self.fold_address(base))?.map(|address| {
            let (head, path) = address.view(db);
            let step = index.map_or_else(|error| error, |index| Term::count(db, index));
            if address.is_error() { address } else { Term::new(db, head, &[path, &[step]].concat()) }
        }))
    }
}

/// A comptime value after a coercion. Optionals and error unions become variants, numbered as at run time.
fn coerced<'db>(
    db: &'db dyn Db,
    value: Term<'db>,
    coercion: Option<Term<'db>>,
    from: Ty<'db>,
    to: Ty<'db>,
) -> Term<'db> {
    let Some((Head::Coercion(step), inner)) = coercion.map(|coercion| coercion.view(db)) else { return value };
    let holding = if to.head(db) == Head::Optional { SOME } else { OK };
    let wrap = |value, from| {
        Term::new(
            db,
            Head::Variant(holding),
            &[to, coerced(db, value, inner.first().copied(), from, to.arguments(db)[0])],
        )
    };
    match (step, value.view(db)) {
        (Step::Wrap, _) => wrap(value, from),
        (Step::WrapError, _) => Term::new(db, Head::Variant(FAILED), &[to, value]),
        (Step::Map, (Head::Variant(index), &[_, payload])) if index == holding => wrap(payload, from.arguments(db)[0]),
        (Step::ArrayToSlice | Step::ToDyn, (head, _)) if !matches!(head, Head::Coerced | Head::Undefined) => {
            Term::new(db, Head::Coerced, &[value, from, coercion.unwrap_or(Term::ERROR)])
        }
        (Step::Widen, (head, _)) if head != Head::Undefined => Term::new(db, Head::Cast, &[value, to]),
        (Step::WidenEnum, (Head::UnionCase, &[case, _])) => Term::new(db, Head::UnionCase, &[case, to]),
        (Step::WidenEnum, (head, _)) if head != Head::Undefined => Term::new(db, Head::UnionCase, &[value, to]),
        _ => value,
    }
}

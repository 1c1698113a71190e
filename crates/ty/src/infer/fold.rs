//! Folding checked expressions to terms. Nothing is run: a call becomes a term that waits to be
//! evaluated.

use catalyst_hir::{BinaryOp, BindingId, ExprId, IntTy, ItemKind, ensure_stack};
use rustc_hash::FxHashMap;

use super::Local;
use crate::{
    Db, Head, Term, Terms, Ty,
    constant::static_value,
    dialect::Rules,
    guard::Assumptions,
    layout::{FAILED, OK, SOME},
    term::{Fault, Integer, Step},
    typed::{Dispatch, Node, NodeId, NodeKind},
};

/// A value, or the node that has none at compile time.
pub(super) type Folded<'db> = Result<Term<'db>, NodeId>;

/// A call that has been folded, and the condition under which it is evaluated.
pub(super) struct FoldedCall<'db> {
    pub(super) source: ExprId,
    pub(super) condition: Term<'db>,
    pub(super) job: Term<'db>,
}

pub(super) struct Folder<'a, 'db> {
    pub(super) db: &'db dyn Db,
    pub(super) rules: &'static Rules,
    pub(super) assumptions: Assumptions<'db>,
    pub(super) nodes: &'a [Node<'db>],
    pub(super) locals: &'a [Local<'db>],
    /// The values of local constants so far, as they may double up on each other.
    pub(super) constants: &'a mut FxHashMap<NodeId, Option<Term<'db>>>,
    /// The calls that have been folded. Without this list, no call is.
    pub(super) calls: Option<Vec<FoldedCall<'db>>>,
    /// The item being checked, which cannot be run yet.
    pub(super) unfinished: Head<'db>,
}

impl<'a, 'db> Folder<'a, 'db> {
    fn at(&self, node: NodeId) -> &'a Node<'db> {
        &self.nodes[node.0 as usize]
    }

    fn type_of(&self, node: NodeId) -> Ty<'db> {
        self.at(node).ty
    }

    fn local(&self, binding: BindingId) -> Local<'db> {
        self.locals[binding.into_raw().into_u32() as usize]
    }

    fn without_facts(&self, condition: Term<'db>) -> Term<'db> {
        if self.rules.positive_facts_only { condition.without_facts(self.db) } else { condition }
    }

    pub(super) fn fold(&mut self, node: NodeId) -> Folded<'db> {
        ensure_stack(|| self.fold_node(node))
    }

    /// The operand of an operator.
    fn fold_defined(&mut self, node: NodeId) -> Folded<'db> {
        self.fold(node).and_then(|value| {
            if value.head(self.db) == Head::Undefined { Err(node) } else { Ok(value) }
        })
    }

    fn fold_all(&mut self, head: Head<'db>, nodes: &[NodeId]) -> Folded<'db> {
        let parts: Result<Terms<'db>, _> = nodes.iter().map(|&node| self.fold(node)).collect();
        Ok(Term::new(self.db, head, &parts?))
    }

    fn fold_node(&mut self, node: NodeId) -> Folded<'db> {
        let db = self.db;
        let ty = self.type_of(node);
        Ok(match self.at(node).kind {
            _ if ty.is_error() => Term::ERROR,
            NodeKind::Error => Term::ERROR,
            NodeKind::Unit => Term::leaf(db, Head::Aggregate),
            NodeKind::Number(number) => {
                let exact = Integer::wrapping(
                    db,
                    ty.as_int_ty().unwrap_or(IntTy::I64),
                    i128::from(number) as u128,
                )
                .term(db);
                Term::new(db, Head::Cast, &[exact, ty])
            }
            NodeKind::Constant(value) | NodeKind::FunctionPointer(value, _) => value,
            NodeKind::Static(item) if item.kind(db) == ItemKind::Constant => {
                static_value(db, item).0
            }
            NodeKind::Local(binding) => match self.local(binding) {
                Local::Variable { value: Some(value), .. } => self.fold_local(value).ok_or(node)?,
                _ => return Err(node),
            },
            NodeKind::Negate(operand) => {
                Term::new(db, Head::Negate, &[self.fold_defined(operand)?])
            }
            NodeKind::Not(operand) => {
                let operand = self.fold_defined(operand)?;
                Term::new(db, Head::Not, &[self.without_facts(operand)])
            }
            NodeKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                self.fold_logical(op, left, right)?
            }
            NodeKind::Call {
                function,
                dispatch: Dispatch::Direct | Dispatch::Static,
                ref arguments,
            } => self.fold_call(node, function, arguments)?,
            NodeKind::Try(tried)
            | NodeKind::Unwrap(tried)
            | NodeKind::Fallback { tried, widen: None, .. }
                if self.rules.factories =>
            {
                let holding =
                    if self.type_of(tried).head(db) == Head::Optional { SOME } else { OK };
                match self.fold(tried)?.view(db) {
                    (Head::Variant(index), &[_, payload]) if index == holding => payload,
                    _ => return Err(node),
                }
            }
            NodeKind::CheckedCast(operand) => {
                Term::new(db, Head::CheckedCast, &[self.fold_defined(operand)?, ty])
            }
            NodeKind::Block(ref statements, Some(value))
                if self.rules.factories && statements.is_empty() =>
            {
                self.fold(value)?
            }
            NodeKind::If(ref branches, Some(only))
                if self.rules.factories && branches.is_empty() =>
            {
                self.fold(only)?
            }
            NodeKind::Coerce(operand, coercion)
                if coercion.head(db) == Head::Coercion(Step::Presence) =>
            {
                match self.fold(operand)?.head(db) {
                    Head::Null => Term::FALSE,
                    Head::Variant(_) => Term::TRUE,
                    _ => return Err(node),
                }
            }
            NodeKind::Binary(op, left, right) => Term::new(
                db,
                Head::Binary(op),
                &[self.fold_defined(left)?, self.fold_defined(right)?],
            ),
            NodeKind::Cast(operand) if self.assumptions.is_numeric(db, self.type_of(operand)) => {
                Term::new(db, Head::Cast, &[self.fold_defined(operand)?, ty])
            }
            NodeKind::Coerce(operand, coercion) => match self.fold(operand)? {
                // Which variant it is has to be known, to coerce its payload.
                value
                    if coercion.head(db) == Head::Coercion(Step::Map)
                        && value.head(db).is_computation() =>
                {
                    return Err(node);
                }
                value
                    if value.head(db) == Head::Evaluated
                        && coercion.head(db) != Head::Coercion(Step::Widen) =>
                {
                    return Err(node);
                }
                value => coerced(db, value, Some(coercion), self.type_of(operand), ty),
            },
            NodeKind::Struct(ref fields)
                if ty.as_data(db).is_some() || ty.head(db) == Head::Tuple =>
            {
                let mut fields = fields.to_vec();
                fields.sort_unstable_by_key(|&(index, _)| index);
                self.fold_all(
                    Head::Aggregate,
                    &fields.iter().map(|&(_, value)| value).collect::<Vec<_>>(),
                )?
            }
            NodeKind::Array(ref elements) => self.fold_all(Head::Aggregate, &elements.clone())?,
            NodeKind::Repeat(element) => self.fold_all(Head::Repeat, &[element])?,
            NodeKind::Variant(index, None) => Term::new(db, Head::Variant(index), &[ty]),
            NodeKind::Variant(index, Some(payload)) => {
                Term::new(db, Head::Variant(index), &[ty, self.fold(payload)?])
            }
            NodeKind::Field(base, _)
                if matches!(self.type_of(base).head(db), Head::Slice { .. }) =>
            {
                return Err(node);
            }
            NodeKind::Field(base, index) => self.fold_part(base, index.into(), node)?,
            NodeKind::Index(base, index) => self
                .fold_index(base, index, node)?
                .map_or_else(Ok, |it| self.fold_part(base, it, node))?,
            NodeKind::Length(base) => self.fold_length(base, node)?,
            NodeKind::AddressOf(place) => match self.fold_address(place)? {
                Some(address) => address,
                None => Term::new(db, Head::Anonymous, &[self.fold(place)?, self.type_of(place)]),
            },
            _ => return Err(node),
        })
    }

    fn fold_local(&mut self, value: NodeId) -> Option<Term<'db>> {
        if let Some(&folded) = self.constants.get(&value) {
            return folded;
        }
        // A call in the value of a local is not demanded where the local is.
        let calls = self.calls.take();
        let folded = self.fold(value).ok();
        self.calls = calls;
        self.constants.insert(value, folded);
        folded
    }

    fn fold_logical(&mut self, op: BinaryOp, left: NodeId, right: NodeId) -> Folded<'db> {
        let db = self.db;
        let left = self.fold_defined(left)?;
        let calls_before = self.calls.as_ref().map_or(0, Vec::len);
        let right = self.fold_defined(right)?;
        for call in self.calls.iter_mut().flat_map(|calls| &mut calls[calls_before..]) {
            let goes_on = if op == BinaryOp::And { left } else { left.negated(db) };
            call.condition = goes_on.and(db, call.condition);
        }
        let operands =
            [left, right].map(|it| if op == BinaryOp::Or { self.without_facts(it) } else { it });
        Ok(Term::new(db, Head::Binary(op), &operands))
    }

    /// The term is made of the function and its arguments alone, so the same call is the same term
    /// everywhere.
    fn fold_call(
        &mut self,
        call: NodeId,
        function: Term<'db>,
        arguments: &[NodeId],
    ) -> Folded<'db> {
        let db = self.db;
        // A constant is read-only, so what the callee may write to has to be made by code.
        let may_write = |&argument: &NodeId| {
            matches!(
                self.type_of(argument).head(db),
                Head::Pointer { is_mutable: true } | Head::Slice { is_mutable: true }
            )
        };
        let head = function.head(db);
        if self.calls.is_none()
            || !matches!(head, Head::Function(_))
            || (head == self.unfinished && function.is_ground(db))
            || arguments.iter().any(may_write)
        {
            return Err(call);
        }
        let mut parts = Terms::from_slice(&[function]);
        for &argument in arguments {
            parts.push(self.fold(argument)?.without_facts(db));
        }
        let job = Term::new(db, Head::Call, &parts);
        let folded = FoldedCall { source: self.at(call).source, condition: Term::TRUE, job };
        self.calls.get_or_insert_default().push(folded);
        Ok(Term::new(db, Head::Evaluated, &[job]))
    }

    fn fold_length(&mut self, base: NodeId, whole: NodeId) -> Folded<'db> {
        let db = self.db;
        if let (Head::Array, &[length, _]) = self.type_of(base).view(db) {
            return Ok(length);
        }
        match self.fold(base)?.view(db) {
            (Head::Bytes(text), _) => Ok(Term::count(db, text.bytes(db).len() as u64)),
            (Head::Coerced, &[_, from, ..]) if let Some((_, array)) = from.as_pointer(db) => {
                Ok(array.arguments(db)[0])
            }
            (Head::Error, _) => Ok(Term::ERROR),
            _ => Err(whole),
        }
    }

    /// An index that is within range, or else the error or fault that the element is.
    fn fold_index(
        &mut self,
        base: NodeId,
        index: NodeId,
        whole: NodeId,
    ) -> Result<Result<u64, Term<'db>>, NodeId> {
        let index = self.fold(index)?;
        let length = self.fold_length(base, whole)?;
        if let Some(error) = [index, length].into_iter().find(|term| term.is_error()) {
            return Ok(Err(error));
        }
        let (index, length) =
            index.as_integer(self.db).zip(length.as_integer(self.db)).ok_or(whole)?;
        Ok(if index.bits() < length.bits() {
            Ok(index.bits() as u64)
        } else {
            Err(Term::fault(Fault::OutOfRange))
        })
    }

    fn fold_part(&mut self, base: NodeId, index: u64, whole: NodeId) -> Folded<'db> {
        let db = self.db;
        let base = self.fold(base)?;
        match base.view(db) {
            (Head::Aggregate, parts) => parts.get(index as usize).copied().ok_or(whole),
            (Head::Repeat, &[element]) => Ok(element),
            (Head::Bytes(text), _) => {
                Ok(Integer::wrapping(db, IntTy::U8, text.bytes(db)[index as usize].into()).term(db))
            }
            (Head::Coerced, &[array, ..])
                if let (Head::Anonymous, &[elements, _]) = array.view(db) =>
            {
                elements.arguments(db).get(index as usize).copied().ok_or(whole)
            }
            (Head::Undefined | Head::Error | Head::Fault(_), _) => Ok(base),
            _ => Err(whole),
        }
    }

    /// The address of a global or a constant, or of a part of one. Any other place has none of its
    /// own.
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
            if address.is_error() {
                address
            } else {
                Term::new(db, head, &[path, &[step]].concat())
            }
        }))
    }
}

/// A comptime value after a coercion. Optionals and error unions become variants, numbered as at
/// run time.
fn coerced<'db>(
    db: &'db dyn Db,
    value: Term<'db>,
    coercion: Option<Term<'db>>,
    from: Ty<'db>,
    to: Ty<'db>,
) -> Term<'db> {
    let Some((Head::Coercion(step), inner)) = coercion.map(|coercion| coercion.view(db)) else {
        return value;
    };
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
        (Step::Map, (Head::Variant(index), &[_, payload])) if index == holding => {
            wrap(payload, from.arguments(db)[0])
        }
        (Step::ArrayToSlice | Step::ToDyn, (head, _))
            if !matches!(head, Head::Coerced | Head::Undefined) =>
        {
            Term::new(db, Head::Coerced, &[value, from, coercion.unwrap_or(Term::ERROR)])
        }
        (Step::Widen, (head, _)) if head != Head::Undefined => {
            Term::new(db, Head::Cast, &[value, to])
        }
        (Step::WidenEnum, (Head::UnionCase, &[case, _])) => {
            Term::new(db, Head::UnionCase, &[case, to])
        }
        (Step::WidenEnum, (head, _)) if head != Head::Undefined => {
            Term::new(db, Head::UnionCase, &[value, to])
        }
        _ => value,
    }
}

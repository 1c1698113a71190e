//! Fields, elements, pointees and addresses, and whether they may be written to.

use catalyst_hir::{Expr, ExprId, ItemKind};

use super::{Checker, Expect, Local, calls::CallSite, meaning::Meaning};
use crate::{
    Head, Term, Ty,
    fields::fields,
    problem::{Action, Immutable, MemberKind, ProblemKind},
    semantics::Referent,
    term::{Reflection, Text},
    typed::{NodeId, NodeKind},
};

impl<'db> Checker<'db> {
    /// The place that a node points to if it is a pointer, or else the node.
    pub(super) fn dereference(&mut self, expr: ExprId, node: NodeId) -> NodeId {
        match self.type_of(node).as_pointer(self.db) {
            Some((_, pointee)) => self.node(expr, NodeKind::Deref(node), pointee),
            None => node,
        }
    }

    pub(super) fn field(&mut self, expr: ExprId, base: NodeId, word: ExprId) -> NodeId {
        if self.yields_nothing(base) {
            return base;
        }
        self.find_field(expr, base, word).unwrap_or_else(|| {
            let ty = self.type_of(base);
            let name = self.code.word(word).clone();
            let owner = ty.as_pointer(self.db).map_or(ty, |(_, pointee)| pointee);
            if !self.assumptions.bounds(self.db, owner).iter().any(|bound| bound.is_error()) {
                self.report(
                    word,
                    ProblemKind::UnknownMember {
                        owner,
                        name,
                        member: MemberKind::Field,
                        unmet: None,
                    },
                );
            }
            self.error_node(expr)
        })
    }

    pub(super) fn find_field(
        &mut self,
        expr: ExprId,
        base: NodeId,
        word: ExprId,
    ) -> Option<NodeId> {
        let db = self.db;
        let name = self.code.word(word);
        let base = self.dereference(self.at(base).source, base);
        let (kind, ty) = match (self.type_of(base).view(db), name.as_str()) {
            ((Head::Data(item), arguments), _) if item.kind(db) == ItemKind::Struct => {
                let (index, field) = fields(db, item).find(name)?;
                self.record_referent(word, Referent::Field(item, index));
                if field.is_private && item.file(db) != self.file {
                    return Some(self.fail(word, ProblemKind::PrivateField(item, index)));
                }
                (NodeKind::Field(base, index), field.ty.instantiate(db, arguments))
            }
            ((Head::Array | Head::Slice { .. }, _), "len") => (NodeKind::Length(base), Term::USIZE),
            ((Head::Slice { is_mutable }, &[element]), "ptr") if self.rules.builtin_members => (
                NodeKind::Field(base, super::conversions::SLICE_POINTER),
                Term::pointer(db, is_mutable, element),
            ),
            ((Head::Metadata, &[implementer, _]), "size" | "align") => {
                let question =
                    if name == "size" { Reflection::SizeOf } else { Reflection::AlignOf };
                let answer = self.constant_node(
                    expr,
                    Term::new(db, Head::Reflection(question), &[implementer]),
                    Term::USIZE,
                );
                return Some(self.after_evaluating(base, answer));
            }
            _ => (
                NodeKind::ShapeField(base, Text::name(db, name)),
                self.shape_field(self.type_of(base), name)?.0,
            ),
        };
        Some(self.node(expr, kind, ty))
    }

    /// `value`, once `first` has been evaluated for whatever it does.
    pub(super) fn after_evaluating(&mut self, first: NodeId, value: NodeId) -> NodeId {
        match self.at(first).kind {
            NodeKind::Unit | NodeKind::Local(_) | NodeKind::Parameter(_) => value,
            _ => self.node(
                self.at(value).source,
                NodeKind::Block([first].into(), Some(value)),
                self.type_of(value),
            ),
        }
    }

    /// The type of a field that some shape on the type promises, and whether one lets it be
    /// assigned.
    pub(super) fn shape_field(&self, ty: Ty<'db>, name: &str) -> Option<(Ty<'db>, bool)> {
        let db = self.db;
        let bounds = self.assumptions.bounds(db, ty);
        let shapes = bounds
            .iter()
            .flat_map(|bound| bound.components(db))
            .filter(|it| it.head(db) == Head::Shape);
        let promises =
            shapes.flat_map(|shape| shape.arguments(db)).filter_map(|field| match field.view(db) {
                (Head::ShapeField(field), &[promised]) if field.as_str(db) == name => {
                    Some((promised, true))
                }
                (Head::ReadonlyField(field), &[promised]) if field.as_str(db) == name => {
                    Some((promised, false))
                }
                _ => None,
            });
        let (promised, is_mutable) = promises.min_by_key(|&(_, is_mutable)| !is_mutable)?;
        Some((promised.with_shape_self(db, ty), is_mutable))
    }

    /// `base.*`, `base.?`, `base[i]` or `base[i..j]`.
    pub(super) fn value_suffix(&mut self, expr: ExprId, base: NodeId) -> NodeId {
        let db = self.db;
        let ty = self.type_of(base);
        let (action, result) = match self.code.exprs[expr] {
            Expr::Index(_, index) if self.rules.operator_contracts => {
                return self.index_expression(expr, base, index);
            }
            Expr::Index(_, index) => {
                let sequence = self.sequence(base);
                let index = self.coerced(index, Term::USIZE);
                (
                    Action::Index,
                    sequence.map(|(base, element)| (NodeKind::Index(base, index), element)),
                )
            }
            Expr::Slice(_, start, end) => {
                let sequence = self.sequence(base);
                let [start, end] =
                    [start, end].map(|bound| bound.map(|bound| self.coerced(bound, Term::USIZE)));
                let slice = |(base, element)| {
                    let ty = Term::slice(db, self.element_immutability(base).is_none(), element);
                    (NodeKind::Slice { base, start, end }, ty)
                };
                (Action::Index, sequence.map(slice))
            }
            Expr::Unwrap(_) => (
                Action::Unwrap,
                ty.as_optional(db).map(|payload| (NodeKind::Unwrap(base), payload)),
            ),
            _ => {
                let pointee = ty
                    .as_pointer(db)
                    .map(|(_, pointee)| pointee)
                    .filter(|&it| it != Term::OPAQUE_POINTEE);
                (Action::Dereference, pointee.map(|pointee| (NodeKind::Deref(base), pointee)))
            }
        };
        match result {
            Some((kind, ty)) => self.node(expr, kind, ty),
            None if self.yields_nothing(base) => base,
            None => self.fail(expr, ProblemKind::InvalidOperand { action, ty }),
        }
    }

    /// An array or a slice, seen through one pointer, and its element type.
    pub(super) fn sequence(&mut self, node: NodeId) -> Option<(NodeId, Ty<'db>)> {
        let node = self.dereference(self.at(node).source, node);
        match self.type_of(node).view(self.db) {
            (Head::Array | Head::Slice { .. }, &[.., element]) => Some((node, element)),
            _ => None,
        }
    }

    /// Why the place may not be written to, if it may not.
    pub(super) fn immutability(&self, mut place: NodeId) -> Option<Immutable<'db>> {
        let db = self.db;
        loop {
            let behind = |pointer| match self.type_of(pointer).head(db) {
                Head::Pointer { is_mutable: false } | Head::Slice { is_mutable: false } => {
                    Some(Immutable::Behind(self.type_of(pointer)))
                }
                _ => None,
            };
            place = match self.at(place).kind {
                _ if self.type_of(place).is_error() => return None,
                NodeKind::ShapeField(base, name)
                    if self
                        .shape_field(self.type_of(base), name.as_str(db))
                        .is_some_and(|it| !it.1) =>
                {
                    return Some(Immutable::ShapeField(self.type_of(base)));
                }
                NodeKind::Field(base, _)
                | NodeKind::ShapeField(base, _)
                | NodeKind::Unwrap(base) => base,
                NodeKind::Deref(pointer) if let Some([owner, _]) = self.indexed_operands(place) => {
                    return behind(pointer).map(|cause| {
                        catalyst_hir::ensure_stack(|| self.immutability(owner)).unwrap_or(cause)
                    });
                }
                NodeKind::Index(base, _) if self.type_of(base).head(db) == Head::Array => base,
                NodeKind::Index(pointer, _) | NodeKind::Deref(pointer) => return behind(pointer),
                NodeKind::Static(item) => {
                    return (item.kind(db) != ItemKind::Global)
                        .then(|| Immutable::Constant(item.name_site(db)));
                }
                // The checker's own locals are mutable.
                NodeKind::Local(binding)
                    if binding.into_raw().into_u32() as usize >= self.code.bindings.len() =>
                {
                    return None;
                }
                ref kind @ (NodeKind::Local(_) | NodeKind::Parameter(_))
                    if let Expr::Local(named) = self.code.exprs[self.at(place).source] =>
                {
                    let binding =
                        if let NodeKind::Local(binding) = *kind { binding } else { named };
                    let declared = &self.code.bindings[binding];
                    let local = self.local(binding);
                    let is_constant = matches!(local, Local::Variable { value: Some(_), .. });
                    let cause = if is_constant { Immutable::Constant } else { Immutable::Binding };
                    return (!declared.is_mutable).then(|| cause(self.site(declared.word)));
                }
                _ => return Some(Immutable::Temporary),
            };
        }
    }

    pub(super) fn element_immutability(&self, sequence: NodeId) -> Option<Immutable<'db>> {
        match self.type_of(sequence).head(self.db) {
            Head::Slice { is_mutable } => {
                (!is_mutable).then(|| Immutable::Behind(self.type_of(sequence)))
            }
            _ => self.immutability(sequence),
        }
    }

    /// `&operand`.
    pub(super) fn address_expression(
        &mut self,
        expr: ExprId,
        operand: ExprId,
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let code = self.code;
        let inner = match self.literal_hint(expect) {
            Some(ty) => Expect::Hint(ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee)),
            None => Expect::Nothing,
        };
        let meaning = match code.exprs[operand] {
            Expr::Call(callee, ref arguments)
                if !matches!(code.exprs[callee], Expr::Variant(_)) =>
            {
                let (base, word) = match code.exprs[callee] {
                    Expr::Field(base, word) => (base, Some(word)),
                    _ => (callee, None),
                };
                let mut meaning = self.meaning(base, Expect::Nothing);
                if let Some(word) = word {
                    if self.is_called_with_its_base(meaning, word) {
                        let result =
                            self.member_call(operand, base, meaning, word, arguments, inner);
                        return self.address_of(expr, operand, result, expect);
                    }
                    meaning = self.member(callee, base, meaning, word);
                }
                match meaning {
                    Meaning::Function(path) if self.names_instance(path, arguments, expect) => {
                        return self
                            .function_pointer(CallSite { expr, callee, arguments, expect }, path);
                    }
                    _ => self.call_expression(
                        operand,
                        word.unwrap_or(callee),
                        meaning,
                        arguments,
                        inner,
                    ),
                }
            }
            _ => self.meaning(operand, inner),
        };
        self.address_of(expr, operand, meaning, expect)
    }

    /// Whether `base.word(...)` is a method call, a variant or a reflection, none of which names a
    /// function alone.
    fn is_called_with_its_base(&self, base: Meaning<'db>, word: ExprId) -> bool {
        let name = self.code.word(word);
        match base {
            Meaning::Value(_)
            | Meaning::Number(_)
            | Meaning::Ledger(_)
            | Meaning::Builtin(_)
            | Meaning::Surface(_) => true,
            Meaning::Type(ty) | Meaning::Constraint(ty) => {
                let is_enum =
                    |(item, _): &(catalyst_hir::Item<'db>, _)| item.kind(self.db) == ItemKind::Enum;
                let is_variant = ty
                    .as_data(self.db)
                    .filter(is_enum)
                    .is_some_and(|(item, _)| fields(self.db, item).find(name).is_some());
                let is_predicate = crate::term::Predicate::ALL.iter().any(|it| it.1 == name)
                    || super::predicates::TYPE_METHODS.contains(&name.as_str());
                is_variant
                    || (self.rules.builtin_members && is_predicate)
                    || self.shape_function(ty, name).is_some()
                    || super::builtins::REFLECTION_METHODS.contains(&name.as_str())
            }
            _ => false,
        }
    }

    fn address_of(
        &mut self,
        expr: ExprId,
        operand: ExprId,
        meaning: Meaning<'db>,
        expect: Expect<'db>,
    ) -> NodeId {
        if let Meaning::Function(path) = meaning {
            return self.function_pointer(
                CallSite { expr, callee: operand, arguments: &[], expect },
                path,
            );
        }
        let wanted = self.literal_hint(expect).and_then(|ty| ty.as_pointer(self.db));
        let meaning = self.realized(
            operand,
            meaning,
            wanted.map_or(Expect::Nothing, |(_, pointee)| Expect::Hint(pointee)),
        );
        let place = self.value(operand, meaning);
        if self.yields_nothing(place) {
            return place;
        }
        if self.literal_hint(expect).is_some_and(|ty| {
            matches!(
                ty.head(self.db),
                Head::Pointer { is_mutable: true } | Head::Slice { is_mutable: true }
            )
        }) {
            self.demand_mutable(place);
        }
        let ty = Term::pointer(self.db, self.immutability(place).is_none(), self.type_of(place));
        self.node(expr, NodeKind::AddressOf(place), ty)
    }
}

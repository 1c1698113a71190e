//! Literals of every type.

use catalyst_hir::{
    Expr, ExprId, FloatTy, ItemKind, LinkOp, Literal, NamedExpr, PrefixOp, ensure_stack,
};

use super::{Checker, Expect, arguments::Operand};
use crate::{
    Head, Surface, Term, Ty,
    constant::{Constant, declaration_at_path},
    fields::{field_default, fields},
    problem::{LiteralKind, MemberKind, ProblemKind, Uninferred},
    semantics::Referent,
    term::{Integer, Text},
    typed::{NodeId, NodeKind},
};

/// How much an expression's type is left to its surroundings. The greater of two stands for both.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flexibility {
    /// It leaves the block, so it says nothing.
    Jump,
    /// Made of integer literals.
    Integer,
    /// Made of number literals, a float among them.
    Float,
    /// `null`, `undefined`, `.name`, `.{ }`, or an array of such or of numbers.
    Contextual,
    /// It has a type of its own.
    Fixed,
}

impl<'db> Checker<'db> {
    pub(super) fn needs_context(&self, expr: ExprId) -> bool {
        self.flexibility(expr) != Flexibility::Fixed
    }

    pub(super) fn flexibility(&self, expr: ExprId) -> Flexibility {
        let greatest = |parts: &mut dyn Iterator<Item = ExprId>| {
            let mut greatest = Flexibility::Jump;
            while let Some(part) = parts.next().filter(|_| greatest != Flexibility::Fixed) {
                greatest = greatest.max(ensure_stack(|| self.flexibility(part)));
            }
            greatest
        };
        match self.code.exprs[expr] {
            Expr::Return(_) | Expr::Break | Expr::Continue => Flexibility::Jump,
            Expr::Literal(Literal::Int(_) | Literal::WideInt(_) | Literal::HugeInt(_)) => {
                Flexibility::Integer
            }
            Expr::Local(_)
            | Expr::FileName(_)
            | Expr::OuterName(_)
            | Expr::Nested(_)
            | Expr::Generic(_)
                if self.rules.exact_numbers =>
            {
                self.name_flexibility(expr)
            }
            Expr::Literal(Literal::Float(..)) => Flexibility::Float,
            Expr::Literal(Literal::Null | Literal::Undefined)
            | Expr::Variant(_)
            | Expr::StructLiteral(None, _) => Flexibility::Contextual,
            Expr::Call(callee, _) if matches!(self.code.exprs[callee], Expr::Variant(_)) => {
                Flexibility::Contextual
            }
            Expr::Prefix(PrefixOp::Negate | PrefixOp::Complement, operand) => {
                greatest(&mut [operand].into_iter())
            }
            Expr::Prefix(PrefixOp::AddressOf, element) | Expr::Repeat { element, .. } => {
                greatest(&mut [element].into_iter()).max(Flexibility::Contextual)
            }
            Expr::Array(ref elements) => {
                greatest(&mut elements.iter().copied()).max(Flexibility::Contextual)
            }
            Expr::Chain(first, ref links) => match links.first().map(|link| link.op) {
                Some(LinkOp::Binary(op)) if op.is_shift() => greatest(&mut [first].into_iter()),
                Some(LinkOp::Binary(op)) if !op.is_comparison() && !op.is_logical() => greatest(
                    &mut std::iter::once(first).chain(links.iter().map(|link| link.operand)),
                ),
                _ => Flexibility::Fixed,
            },
            Expr::Block(ref statements) if !statements.is_empty() => {
                greatest(&mut statements.last().copied().into_iter())
            }
            Expr::If { ref branches, otherwise: Some(last) } => {
                greatest(&mut branches.iter().map(|it| it.body).chain([last]))
            }
            Expr::Match { ref arms, .. } if !arms.is_empty() => {
                greatest(&mut arms.iter().map(|arm| arm.value))
            }
            _ => Flexibility::Fixed,
        }
    }

    /// A name is as flexible as a literal if it stands for a number without a type.
    fn name_flexibility(&self, name: ExprId) -> Flexibility {
        let db = self.db;
        let number = match self.code.exprs[name] {
            Expr::Generic(index) if self.is_untyped_parameter(index as usize) => {
                return Flexibility::Integer;
            }
            Expr::Local(binding) => match self.local(binding) {
                super::Local::Alias(super::Meaning::Number(number)) => number,
                _ => return Flexibility::Fixed,
            },
            _ => match declaration_at_path(db, self.item, self.code, name)
                .filter(|it| it.kind(db) == ItemKind::Constant)
            {
                Some(item) if let Constant::Number(number) = Constant::of(db, item) => number,
                _ => return Flexibility::Fixed,
            },
        };
        if number.is_float() { Flexibility::Float } else { Flexibility::Integer }
    }

    /// The type that a literal should take: the expected one without the `?` and `!` that it will
    /// be wrapped in.
    pub(super) fn literal_hint(&self, expect: Expect<'db>) -> Option<Ty<'db>> {
        let mut ty = self.hint(expect)?;
        while let (Head::Optional | Head::ErrorUnion, &[payload, ..]) = ty.view(self.db) {
            ty = payload;
        }
        Some(ty).filter(|ty| !matches!(ty.head(self.db), Head::InferenceVar(_)))
    }

    /// A literal. `is_negated` takes a `-` before a number as part of it, so that `-128` fits an
    /// `i8`.
    pub(super) fn literal(
        &mut self,
        expr: ExprId,
        literal: &Literal,
        is_negated: bool,
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        match *literal {
            Literal::Int(magnitude) => {
                self.integer(expr, is_negated, Some(magnitude.into()), expect)
            }
            Literal::WideInt(ref magnitude) => {
                self.integer(expr, is_negated, magnitude.as_deref().copied(), expect)
            }
            Literal::HugeInt(_) => self.integer(expr, is_negated, None, expect),
            Literal::Float(narrow, wide) => {
                let (ty, value) = match self.literal_hint(expect).map(|ty| ty.head(db)) {
                    Some(Head::Float(FloatTy::F32)) => {
                        (FloatTy::F32, f64::from(f32::from_bits(narrow)))
                    }
                    _ => (FloatTy::F64, f64::from_bits(wide)),
                };
                self.float(expr, ty, if is_negated { -value } else { value })
            }
            Literal::Byte(byte) => self.node(expr, NodeKind::Number(byte.into()), Term::U8),
            Literal::Bool(value) => self.constant_node(expr, Term::boolean(value), Term::BOOL),
            Literal::String(ref bytes)
                if let Some(name) = self.ledger_string(expr, bytes, expect) =>
            {
                name
            }
            Literal::String(ref bytes) => self.constant_node(
                expr,
                Term::leaf(db, Head::Bytes(Text::new(db, &bytes[..]))),
                Term::string(db),
            ),
            Literal::Undefined => {
                let ty = self.contextual_type(expr, self.hint(expect));
                let ty = self.resolve_or_report(ty);
                self.constant_node(expr, Term::leaf(db, Head::Undefined), ty)
            }
            Literal::Null => {
                let mut ty = self.contextual_type(expr, self.hint(expect));
                while let Some((payload, _)) = ty.as_error_union(db) {
                    ty = payload;
                }
                match self.resolve_or_report(ty) {
                    ty if ty.is_error() || ty.as_optional(db).is_some() => {
                        self.constant_node(expr, Term::leaf(db, Head::Null), ty)
                    }
                    expected => self.fail(
                        expr,
                        ProblemKind::UnexpectedLiteral { expected, literal: LiteralKind::Null },
                    ),
                }
            }
        }
    }

    fn contextual_type(&mut self, expr: ExprId, hint: Option<Ty<'db>>) -> Ty<'db> {
        hint.unwrap_or_else(|| {
            self.report(expr, ProblemKind::CannotInfer(Uninferred::Literal));
            Term::ERROR
        })
    }

    pub(super) fn integer(
        &mut self,
        expr: ExprId,
        is_negative: bool,
        magnitude: Option<u128>,
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let hint = self.literal_hint(expect);
        if hint == Some(Term::FIELD) {
            return self.field_element(expr, is_negative, magnitude);
        }
        let ty = hint
            .filter(|&ty| ty.is_error() || self.assumptions.is_numeric(db, ty))
            .unwrap_or(Term::I32);
        let small = magnitude
            .and_then(|it| i64::try_from(it).ok())
            .map(|it| if is_negative { -it } else { it });
        let kind = match (ty.head(db), magnitude) {
            (Head::Error, _) => Some(NodeKind::Error),
            (Head::Int(int), Some(magnitude)) => Integer::exact(db, int, is_negative, magnitude)
                .map(|exact| {
                    small.map_or_else(|| NodeKind::Constant(exact.term(db)), NodeKind::Number)
                }),
            (Head::Float(float), Some(magnitude)) => {
                let value = if float == FloatTy::F32 {
                    f64::from(magnitude as f32)
                } else {
                    magnitude as f64
                };
                return self.float(expr, float, if is_negative { -value } else { value });
            }
            _ => small.filter(|number| (0..=127).contains(number)).map(NodeKind::Number),
        };
        match kind {
            Some(kind) => self.node(expr, kind, ty),
            None => self.fail(expr, ProblemKind::OutOfRange(ty)),
        }
    }

    pub(super) fn float(&mut self, expr: ExprId, ty: FloatTy, value: f64) -> NodeId {
        if value.is_infinite() {
            return self.fail(expr, ProblemKind::OutOfRange(Term::float(ty)));
        }
        self.constant_node(expr, Term::real(self.db, ty, value), Term::float(ty))
    }

    pub(super) fn error_value(&mut self, expr: ExprId, word: ExprId) -> NodeId {
        let name = self.error_name(word);
        self.constant_node(expr, name, Term::new(self.db, Head::ErrorSet, &[name]))
    }

    /// `.{ fields }`.
    pub(super) fn anonymous_literal(
        &mut self,
        expr: ExprId,
        written: &[NamedExpr],
        expect: Expect<'db>,
    ) -> NodeId {
        let ty = self.contextual_type(expr, self.literal_hint(expect));
        self.struct_literal(expr, ty, written)
    }

    pub(super) fn struct_literal(
        &mut self,
        expr: ExprId,
        ty: Ty<'db>,
        written: &[NamedExpr],
    ) -> NodeId {
        let db = self.db;
        self.record_literal_type(expr, ty);
        if let Some(slice) = self.slice_literal(expr, ty, written) {
            return slice;
        }
        let Some((item, arguments)) =
            ty.as_data(db).filter(|(item, _)| item.kind(db) == ItemKind::Struct)
        else {
            if !ty.is_error() {
                self.report(
                    expr,
                    ProblemKind::UnexpectedLiteral { expected: ty, literal: LiteralKind::Struct },
                );
            }
            return self.abandon(expr, written.iter().map(|field| field.value));
        };
        self.require_own_record(expr, ty);
        let fields = fields(db, item);
        let problems_before = self.problems.len();
        let mut is_given = vec![false; fields.list.len()];
        let mut has_stranger = false;
        let mut indices = Vec::with_capacity(fields.list.len());
        let mut operands = Vec::with_capacity(written.len());
        for &NamedExpr { word, value } in written {
            let name = self.code.word(word);
            let Some((index, field)) = fields.find(name) else {
                self.report(
                    word,
                    ProblemKind::UnknownMember {
                        owner: ty,
                        name: name.clone(),
                        member: MemberKind::Field,
                        unmet: None,
                    },
                );
                self.abandon(value, [value]);
                has_stranger = true;
                continue;
            };
            self.record_referent(word, Referent::Field(item, index));
            if field.is_private && item.file(db) != self.file {
                self.report(word, ProblemKind::PrivateField(item, index));
            }
            is_given[index as usize] = true;
            indices.push(index);
            let ty = self.normalize_or_report(value, field.ty.instantiate(db, arguments));
            operands.push(Operand { expr: value, ty, origin: Some(item.header_site(field.word)) });
        }
        let mut values: Vec<(u32, NodeId)> =
            indices.into_iter().zip(self.operands(&operands, |_| {})).collect();

        let left_out = || {
            (0..).zip(&fields.list).filter(|&(index, field)| {
                !is_given[index as usize]
                    && fields.find(&field.name).is_some_and(|(first, _)| first == index)
            })
        };
        let names: Vec<_> = left_out()
            .filter(|(_, field)| !field.has_default)
            .map(|(_, field)| field.name.clone())
            .collect();
        // A field of the wrong name is most likely one of those that are missing.
        if !names.is_empty() && !has_stranger {
            self.report(expr, ProblemKind::MissingFields { ty: self.resolve_vars(ty), names });
        }
        let is_spoiled = self.problems.len() > problems_before;
        if is_spoiled {
            self.poison(ty);
        }
        let had_vars = self.has_vars(ty);
        let mut ty = self.resolve_or_report(ty);
        if had_vars && !ty.is_error() {
            let mut arguments = ty.arguments(db).into();
            self.choose_conformances(item, &mut arguments);
            ty = Term::new(db, Head::Data(item), &arguments);
        }
        if is_spoiled || ty.is_error() {
            return self.node(expr, NodeKind::Error, ty);
        }
        for (index, field) in left_out() {
            let [value, ty] = [field_default(db, item, index).value, field.ty]
                .map(|it| it.instantiate(db, ty.arguments(db)));
            values.push((index, self.constant_node(expr, value, ty)));
        }
        self.node(expr, NodeKind::Struct(values.into()), ty)
    }

    /// `.word` or `.word(payload)`.
    pub(super) fn inferred_variant(
        &mut self,
        expr: ExprId,
        word: ExprId,
        payload: Option<&[ExprId]>,
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let name = self.code.word(word);
        if self.rules.nominal_cases
            && payload.is_none()
            && let Some(case) = self.inferred_case(expr, word, expect)
        {
            return case;
        }
        let ty = self.contextual_type(expr, self.literal_hint(expect));
        self.record_literal_type(word, ty);
        if let Some(variant) = self.variant_of(expr, ty, word, payload) {
            return variant;
        }
        let is_surface = ty.head(db) == Head::SurfaceType;
        if let Some(surface) = [Surface::Static, Surface::Dynamic]
            .into_iter()
            .find(|it| is_surface && it.name() == name)
        {
            return self.constant_node(expr, Term::leaf(db, Head::Surface(surface)), ty);
        }
        if is_surface || ty.as_data(db).is_some_and(|(item, _)| item.kind(db) == ItemKind::Enum) {
            self.report(
                word,
                ProblemKind::UnknownMember {
                    owner: ty,
                    name: name.clone(),
                    member: MemberKind::Variant,
                    unmet: None,
                },
            );
        } else if !ty.is_error() {
            self.report(
                expr,
                ProblemKind::UnexpectedLiteral { expected: ty, literal: LiteralKind::Variant },
            );
        }
        self.abandon(expr, payload.into_iter().flatten().copied())
    }

    /// The variant of this name, if the type is an enum that has one.
    pub(super) fn variant_of(
        &mut self,
        expr: ExprId,
        ty: Ty<'db>,
        word: ExprId,
        payload: Option<&[ExprId]>,
    ) -> Option<NodeId> {
        let db = self.db;
        let (item, arguments) =
            ty.as_data(db).filter(|(item, _)| item.kind(db) == ItemKind::Enum)?;
        let (index, variant) = fields(db, item).find(self.code.word(word))?;
        self.record_referent(word, Referent::Field(item, index));
        let payload_type = variant
            .has_type
            .then(|| self.normalize_or_report(expr, variant.ty.instantiate(db, arguments)));
        let payload = match (payload_type, payload) {
            (None, None) => None,
            (Some(ty), Some(&[value])) => Some(
                self.expression(value, Expect::Coerce(ty, Some(item.header_site(variant.word)))),
            ),
            _ => {
                self.report(
                    word,
                    ProblemKind::VariantPayload {
                        name: variant.name.clone(),
                        payload: payload_type,
                    },
                );
                return Some(self.abandon(expr, payload.into_iter().flatten().copied()));
            }
        };
        let ty = self.resolve_or_report(ty);
        Some(self.node(expr, NodeKind::Variant(index, payload), ty))
    }

    fn element_hint(&self, expect: Expect<'db>) -> Option<Ty<'db>> {
        let ty = self.literal_hint(expect)?;
        match ty.view(self.db) {
            (Head::Array | Head::Slice { .. }, &[.., element]) => Some(element),
            _ => ty.is_error().then_some(ty),
        }
    }

    pub(super) fn array(
        &mut self,
        expr: ExprId,
        elements: &[ExprId],
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let (nodes, element) = match self.element_hint(expect) {
            Some(element) if !self.has_vars(element) => {
                (elements.iter().map(|&it| self.coerced(it, element)).collect(), element)
            }
            hint if elements.is_empty() => {
                let element = self.contextual_type(expr, hint);
                (Vec::new(), self.resolve_or_report(element))
            }
            hint => self.operands_of_one_type(elements, hint),
        };
        let ty = if element == Term::NEVER {
            element
        } else {
            Term::new(db, Head::Array, &[Term::count(db, nodes.len() as u64), element])
        };
        self.node(expr, NodeKind::Array(nodes.into()), ty)
    }

    pub(super) fn repeat(
        &mut self,
        expr: ExprId,
        element: ExprId,
        length: ExprId,
        expect: Expect<'db>,
    ) -> NodeId {
        let element = match self.element_hint(expect) {
            Some(ty) if !self.has_vars(ty) => self.coerced(element, ty),
            hint => self.expression(element, hint.map_or(Expect::Nothing, Expect::Hint)),
        };
        let length = self.array_length(length);
        if let Some((Head::Array, &[expected, _])) =
            self.literal_hint(expect).map(|ty| ty.view(self.db))
        {
            self.fill(length, expected);
        }
        let ty = Term::new(
            self.db,
            Head::Array,
            &[self.resolve_or_report(length), self.type_of(element)],
        );
        if self.yields_nothing(element) {
            element
        } else {
            self.node(expr, NodeKind::Repeat(element), ty)
        }
    }
}

//! Addresses, identifiers, field elements, records and tuples.

use catalyst_hir::{
    BinaryOp, BindingId, Expr, ExprId, ItemKind, LedgerTy, Name, PrefixOp, file_item,
};

use crate::{
    Head, Mentions, Term, Terms, Ty,
    constant::Constant,
    infer::{Checker, Expect, Local},
    programs::{LedgerNode, Place, ProgramProblem, holds_resource},
    term::Text,
    typed::{NodeId, NodeKind},
};

const LONGEST_IDENTIFIER: usize = 31;
const ADDRESS_BYTES: usize = 32;

fn is_identifier(text: &str) -> bool {
    text.len() <= LONGEST_IDENTIFIER
        && text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn is_address(text: &str) -> bool {
    let decoded = bech32::primitives::decode::CheckedHrpstring::new::<bech32::Bech32m>(text);
    text.starts_with("aleo1")
        && decoded.is_ok_and(|decoded| {
            decoded.hrp().as_str() == "aleo" && decoded.byte_iter().len() == ADDRESS_BYTES
        })
}

impl<'db> Checker<'db> {
    /// The type that a name stands for if nothing declares it. A program may also write
    /// `address: address`.
    pub(in crate::infer) fn ledger_type(&self, expr: ExprId, name: &Name) -> Option<Ty<'db>> {
        let is_free = self.program.is_some() || matches!(self.code.exprs[expr], Expr::OuterName(_));
        let is_offered = || {
            self.program.is_some()
                || !self.rules.preview_gate
                || crate::infer::names::has_preview(self.db, self.file)
        };
        LedgerTy::from_name(name).filter(|_| is_free && is_offered()).map(Term::ledger)
    }

    /// Whether what follows a `dyn` is `record`, and no constraint has that name here.
    pub(in crate::infer) fn is_record_word(&self, word: ExprId) -> bool {
        match self.code.exprs[word] {
            Expr::OuterName(ref name) | Expr::RuntimeParameter(ref name) => name == "record",
            Expr::Local(binding) => {
                !matches!(self.local(binding), Local::Alias(_))
                    && self.code.word(self.code.bindings[binding].word) == "record"
            }
            Expr::FileName(ref name) if name == "record" => {
                let named = file_item(self.db, self.file, name.clone())
                    .map(|item| Constant::of(self.db, item));
                !matches!(
                    named,
                    Some(Constant::Constraint(_) | Constant::Generic(_) | Constant::Error)
                )
            }
            _ => false,
        }
    }

    fn ledger_literal(&mut self, expr: ExprId, text: &str, ty: Ty<'db>) -> NodeId {
        self.constant_node(
            expr,
            Term::leaf(self.db, Head::LedgerValue(Text::name(self.db, text))),
            ty,
        )
    }

    pub(super) fn identifier(&mut self, expr: ExprId, name: &str) -> NodeId {
        self.ledger_literal(expr, name, Term::IDENTIFIER)
    }

    /// A string literal as the address or the identifier that is expected, if one is.
    pub(in crate::infer) fn ledger_string(
        &mut self,
        expr: ExprId,
        bytes: &[u8],
        expect: Expect<'db>,
    ) -> Option<NodeId> {
        let ty = self.literal_hint(expect)?;
        let (kind, is_valid): (_, fn(&str) -> bool) = match ty {
            Term::ADDRESS => (LedgerTy::Address, is_address),
            Term::IDENTIFIER => (LedgerTy::Identifier, is_identifier),
            _ => return None,
        };
        Some(match std::str::from_utf8(bytes).ok().filter(|text| is_valid(text)) {
            Some(text) => self.ledger_literal(expr, text, ty),
            None => self.fail(expr, ProgramProblem::BadLiteral(kind).into()),
        })
    }

    pub(in crate::infer) fn field_element(
        &mut self,
        expr: ExprId,
        is_negative: bool,
        magnitude: Option<u128>,
    ) -> NodeId {
        let Some(magnitude) = magnitude else {
            return self.fail(expr, ProgramProblem::BadLiteral(LedgerTy::Field).into());
        };
        let literal = self.ledger_literal(expr, &magnitude.to_string(), Term::FIELD);
        if is_negative { self.negated_field(expr, literal) } else { literal }
    }

    pub(in crate::infer) fn negated_field(&mut self, expr: ExprId, value: NodeId) -> NodeId {
        let zero = self.ledger_literal(expr, "0", Term::FIELD);
        self.node(expr, NodeKind::Binary(BinaryOp::Subtract, zero, value), Term::FIELD)
    }

    /// `value as dyn record`.
    pub(in crate::infer) fn erase_record(&mut self, expr: ExprId, value: NodeId) -> NodeId {
        match self.type_of(value) {
            _ if self.yields_nothing(value) => value,
            ty if ty.as_record(self.db).is_some() => {
                self.ledger_node(expr, LedgerNode::EraseRecord, [value], Term::DYN_RECORD)
            }
            ty => self.fail(expr, ProgramProblem::NotARecord(ty).into()),
        }
    }

    /// `record.word`, for a `dyn record`.
    pub(in crate::infer) fn record_field(
        &mut self,
        expr: ExprId,
        record: NodeId,
        word: ExprId,
        expect: Expect<'db>,
    ) -> NodeId {
        let db = self.db;
        let name = self.code.word(word);
        let expected =
            self.hint(expect).map(|ty| ty.without_errors(db)).filter(|&ty| !self.has_vars(ty));
        let expected = expected.filter(|&ty| ty != Term::VOID);
        match expected.filter(|_| name != "owner").or((name == "owner").then_some(Term::ADDRESS)) {
            _ if matches!(expect, Expect::Assigned) => {
                self.fail(expr, ProgramProblem::AssignedRecordField.into())
            }
            Some(Term::DYN_RECORD) => {
                self.fail(expr, ProgramProblem::DynRecordPosition(Place::Composite).into())
            }
            Some(ty) if holds_resource(db, ty) => {
                self.fail(expr, ProgramProblem::NotPlain(ty).into())
            }
            Some(ty) => {
                self.ledger_node(expr, LedgerNode::RecordField(Text::name(db, name)), [record], ty)
            }
            None => self.fail(expr, ProgramProblem::UntypedRecordField(name.clone()).into()),
        }
    }

    /// Whether the node reads a field of a `dyn record` as this type, so that a cast to it only
    /// says what to read.
    pub(in crate::infer) fn is_record_field(&self, node: NodeId, ty: Ty<'db>) -> bool {
        matches!(self.at(node).kind, NodeKind::Ledger(LedgerNode::RecordField(_), _))
            && self.type_of(node) == ty
    }

    /// Reports the making of another program's record, if this is one.
    pub(in crate::infer) fn require_own_record(&mut self, expr: ExprId, ty: Ty<'db>) {
        if let Some((record, _)) =
            ty.as_record(self.db).filter(|&(_, owner)| Some(owner) != self.item.parent(self.db))
        {
            self.report(expr, ProgramProblem::ForeignRecord(record).into());
        }
    }

    pub(crate) fn is_output_list(&self, written: ExprId) -> bool {
        matches!(self.code.exprs[written], Expr::Tuple(_) | Expr::Prefix(PrefixOp::Public, _))
    }

    /// A function's result, which may be several, each of which may be `public`.
    pub(crate) fn output_types(&mut self, written: ExprId) -> Ty<'db> {
        let db = self.db;
        let exprs = &self.code.exprs;
        let mut output = |part: ExprId| {
            self.sized_type(if let Expr::Prefix(PrefixOp::Public, ty) = exprs[part] {
                ty
            } else {
                part
            })
        };
        match &exprs[written] {
            Expr::Tuple(parts) => Term::new(
                db,
                Head::Tuple,
                &parts.iter().map(|&part| output(part)).collect::<Terms<'db>>(),
            ),
            _ => output(written),
        }
    }

    /// Only instructions make these values, so no data can hold one. It may be all of a constant.
    pub(in crate::infer) fn is_literal_in_data(&self, value: Term<'db>) -> bool {
        let is_literal = |part: Term<'db>| matches!(part.head(self.db), Head::LedgerValue(_));
        let may_stand = is_literal(value) && self.item.kind(self.db) != ItemKind::Global;
        !may_stand && value.any_part(self.db, Mentions::LEDGER, is_literal)
    }

    /// `(a, b)`, which stands only where a function's result is expected.
    pub(in crate::infer) fn tuple(
        &mut self,
        expr: ExprId,
        parts: &[ExprId],
        expect: Expect<'db>,
    ) -> NodeId {
        let problem = match self.literal_hint(expect).map(|ty| (ty, ty.view(self.db))) {
            Some((ty, (Head::Tuple, types))) if types.len() == parts.len() => {
                let values = (0..)
                    .zip(parts.iter().zip(types))
                    .map(|(index, (&part, &ty))| (index, self.coerced(part, ty)))
                    .collect();
                return self.node(expr, NodeKind::Struct(values), ty);
            }
            Some((_, (Head::Error, _))) => None,
            Some((found, _)) if self.function.is_some() => {
                Some(ProgramProblem::TupleCount { expected: parts.len(), found })
            }
            _ => Some(ProgramProblem::TuplePosition),
        };
        problem.into_iter().for_each(|problem| self.report(expr, problem.into()));
        self.abandon(expr, parts.iter().copied())
    }

    /// `const (a, b) = value`.
    pub(in crate::infer) fn unpack(
        &mut self,
        expr: ExprId,
        bindings: &[BindingId],
        value: ExprId,
    ) -> NodeId {
        let tuple = self.expression(value, Expect::Nothing);
        match self.type_of(tuple).view(self.db) {
            (Head::Tuple, types) if types.len() == bindings.len() => {
                bindings
                    .iter()
                    .zip(types)
                    .for_each(|(&binding, &ty)| self.bind_readonly(binding, ty));
                self.node(expr, NodeKind::Unpack(bindings.into(), tuple), Term::VOID)
            }
            _ if self.yields_nothing(tuple) => tuple,
            _ => self.fail(
                value,
                ProgramProblem::TupleCount { expected: bindings.len(), found: self.type_of(tuple) }
                    .into(),
            ),
        }
    }
}

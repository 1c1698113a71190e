//! What only programs have: calls between them, final code, and state.

use catalyst_hir::Item;
use catalyst_ir::{
    BinaryOp, Constant, LedgerOp, LocalId, Operand, Rvalue, Signature, StateAccess, Symbol, Type,
};
use catalyst_mir as mir;
use catalyst_ty::{
    Ty,
    programs::{Access, LedgerNode},
};

use super::{
    Lowering,
    builder::{Builder, Label, VOID},
    frame::Value,
};
use crate::{
    demand::first_argument,
    programs::{INDEX, call_interface, length_mapping_name, mapping_name},
    types::int_type,
};

/// The key under which a storage variable and a vector's length are kept.
const ONLY_KEY: Operand = Operand::Constant(Constant::Bool(false));

pub(super) fn ledger(op: LedgerOp, operands: Vec<Operand>) -> Rvalue {
    Rvalue::Ledger(Box::new(op), operands)
}

/// A mapping, with the operands that name its program if that is another.
struct MappingAt<'a> {
    name: String,
    target: &'a [Operand],
}

impl MappingAt<'_> {
    fn access(&self, access: StateAccess, operands: impl IntoIterator<Item = Operand>) -> Rvalue {
        let op = if self.target.is_empty() { LedgerOp::State } else { LedgerOp::ForeignState };
        ledger(op(access, self.name.clone()), self.target.iter().cloned().chain(operands).collect())
    }
}

impl<'db> Lowering<'db> {
    /// `ty` is the generic type of the result.
    pub(super) fn ledger(
        &mut self,
        kind: LedgerNode<'db>,
        arguments: &[mir::Operand<'db>],
        ty: Ty<'db>,
    ) -> Option<Rvalue> {
        let db = self.db;
        let operands = self.operands(arguments)?;
        let op = match kind {
            LedgerNode::Caller => LedgerOp::Caller,
            LedgerNode::Signer => LedgerOp::Signer,
            LedgerNode::EraseRecord => LedgerOp::EraseRecord,
            LedgerNode::RecordField(name) => LedgerOp::RecordField(name.as_str(db).into()),
            LedgerNode::Call(function) => LedgerOp::Call {
                program: function.parent(db)?.name(db).to_string(),
                function: function.name(db).to_string(),
            },
            LedgerNode::DynamicCall(function) => LedgerOp::DynamicCall {
                function: function.name(db).to_string(),
                interface: call_interface(db, function),
            },
            LedgerNode::Run => LedgerOp::Run,
            // The graph has a terminator for it.
            LedgerNode::Final => return None,
            LedgerNode::State { state, access, is_foreign } => {
                let (target, operands) = operands.split_at(if is_foreign { 2 } else { 0 });
                let ty = self.ty(if access == Access::Write { arguments[0].ty() } else { ty });
                return self.state_access(state, access, target, operands, ty);
            }
        };
        Some(ledger(op, operands))
    }

    /// `ty` is that of the result, or of the optional that is written.
    fn state_access(
        &mut self,
        state: Item<'db>,
        access: Access,
        target: &[Operand],
        operands: &[Operand],
        ty: Ty<'db>,
    ) -> Option<Rvalue> {
        let db = self.db;
        let given = operands.iter().cloned();
        let mapping = MappingAt { name: mapping_name(db, state), target };
        let lengths = MappingAt { name: length_mapping_name(db, state), target };
        let count =
            |count| Operand::Constant(Constant::int(int_type(db, catalyst_hir::IntTy::U32), count));
        let length = || lengths.access(StateAccess::GetOrUse, [ONLY_KEY, count(0)]);
        Some(match access {
            Access::Get => mapping.access(StateAccess::Get, given),
            Access::GetOrUse => mapping.access(StateAccess::GetOrUse, given),
            Access::Contains => mapping.access(StateAccess::Contains, given),
            Access::Set => mapping.access(StateAccess::Set, given),
            Access::Remove => mapping.access(StateAccess::Remove, given),
            Access::Length => length(),
            Access::Read => {
                let is_set = self
                    .out
                    .operand(Type::bool(), mapping.access(StateAccess::Contains, [ONLY_KEY]));
                self.optional_if(is_set, mapping.access(StateAccess::Get, [ONLY_KEY]), ty)?
            }
            Access::Element => {
                let length = self.out.operand(self.lower_type(INDEX), length());
                let is_within = self.out.compare(BinaryOp::Less, operands[0].clone(), length);
                self.optional_if(is_within, mapping.access(StateAccess::Get, given), ty)?
            }
            Access::Push => {
                let length = self.out.operand(self.lower_type(INDEX), length());
                self.out.operand(
                    Type::void(),
                    mapping.access(StateAccess::Set, [length.clone()].into_iter().chain(given)),
                );
                let longer = self.out.operand(
                    self.lower_type(INDEX),
                    Rvalue::Binary(BinaryOp::Add, length, count(1)),
                );
                lengths.access(StateAccess::Set, [ONLY_KEY, longer])
            }
            Access::Write => {
                let held = self.out.in_local(self.lower_type(ty), operands[0].clone());
                let mut done = Label::default();
                let empty = self.branch_on_payload(held, ty)?;
                let value = self
                    .out
                    .operand(self.lower_type(first_argument(db, ty)), self.payload(held, ty));
                self.out.operand(Type::void(), mapping.access(StateAccess::Set, [ONLY_KEY, value]));
                self.out.jump(&mut done);
                self.out.enter(empty);
                self.out.operand(Type::void(), mapping.access(StateAccess::Remove, [ONLY_KEY]));
                self.out.arrive(done)?;
                Rvalue::Use(VOID)
            }
        })
    }

    /// An optional that holds `payload` if the condition is true. Otherwise `payload` is not
    /// computed.
    fn optional_if(
        &mut self,
        condition: Operand,
        payload: Rvalue,
        optional: Ty<'db>,
    ) -> Option<Rvalue> {
        let result = self.out.temporary(self.lower_type(optional), self.null(optional));
        let done = self.out.branch(condition);
        let wrapped = self.wrap(payload, optional);
        self.out.assign(result, wrapped);
        self.out.arrive(done.into())?;
        Some(Rvalue::Use(Operand::Local(result)))
    }

    /// Makes a function of the code at `entry`, and puts the future that will run it in `result`.
    pub(super) fn final_block(
        &mut self,
        captures: &[mir::Capture<'db>],
        entry: mir::BlockId,
        result: mir::LocalId,
    ) -> Option<()> {
        let mut operands = Vec::new();
        let mut parameters = Vec::new();
        for (index, capture) in (0..).zip(captures) {
            operands.push(self.operand(&capture.value)?);
            parameters.push(self.ir_type(capture.value.ty()));
            self.frame.set(capture.local, Value::local(LocalId(index)));
        }
        let signature = Signature { parameters, result: Type::void() };
        let outer = std::mem::replace(&mut self.out, Builder::new(signature, std::iter::empty()));
        self.blocks_from(entry);
        let symbol = Symbol::from(format!("{}#final{}", self.symbol, self.final_blocks.len()));
        self.final_blocks
            .push(std::mem::replace(&mut self.out, outer).finish(symbol.clone(), "final"));
        let result = self.local(result);
        self.out.assign(result, ledger(LedgerOp::Defer(symbol), operands));
        Some(())
    }
}

//! What only programs have: calls between them, final code, and state.

use catalyst_hir::Item;
use catalyst_ir::{
    BinaryOp, Constant, LedgerOp, LocalId, Operand, Projection, Rvalue, Signature, StateAccess, Terminator, Type,
};
use catalyst_ty::{
    Head, Term, Ty,
    programs::{Access, LedgerNode},
    typed::{NodeId, NodeKind},
};
use rustc_hash::FxHashMap;

use super::{
    Lowering,
    builder::{Builder, Label, VOID, project, whole},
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

/// What a `final` block takes from outside it.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Capture {
    /// A local or a parameter, and the fields that lead into it.
    Path(LocalId, Vec<u32>),
    Caller,
    Signer,
}

impl<'db> Lowering<'db> {
    pub(super) fn ledger(&mut self, node: NodeId, kind: LedgerNode<'db>, children: &[NodeId]) -> Option<Rvalue> {
        let db = self.db;
        if kind == LedgerNode::Final {
            return self.final_block(node, children[0]);
        }
        let operands = self.operands(children)?;
        self.at(node);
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
            LedgerNode::Final | LedgerNode::Run => LedgerOp::Run,
            LedgerNode::State { state, access, is_foreign } => {
                let (target, operands) = operands.split_at(if is_foreign { 2 } else { 0 });
                let ty = self.type_of(if access == Access::Write { children[0] } else { node });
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
        let (db, given) = (self.db, operands.iter().cloned());
        let (mapping, lengths) = (
            MappingAt { name: mapping_name(db, state), target },
            MappingAt { name: length_mapping_name(db, state), target },
        );
        let count = |count| Operand::Constant(Constant::int(int_type(db, catalyst_hir::IntTy::U32), count));
        let length = || lengths.access(StateAccess::GetOrUse, [ONLY_KEY, count(0)]);
        Some(match access {
            Access::Get => mapping.access(StateAccess::Get, given),
            Access::GetOrUse => mapping.access(StateAccess::GetOrUse, given),
            Access::Contains => mapping.access(StateAccess::Contains, given),
            Access::Set => mapping.access(StateAccess::Set, given),
            Access::Remove => mapping.access(StateAccess::Remove, given),
            Access::Length => length(),
            Access::Read => {
                let is_set = self.out.operand(Type::bool(), mapping.access(StateAccess::Contains, [ONLY_KEY]));
                self.optional_if(is_set, mapping.access(StateAccess::Get, [ONLY_KEY]), ty)?
            }
            Access::Element => {
                let length = self.out.operand(self.lower_type(INDEX), length());
                let is_within = self.out.compare(BinaryOp::Less, operands[0].clone(), length);
                self.optional_if(is_within, mapping.access(StateAccess::Get, given), ty)?
            }
            Access::Push => {
                let length = self.out.operand(self.lower_type(INDEX), length());
                self.out
                    .operand(Type::void(), mapping.access(StateAccess::Set, [length.clone()].into_iter().chain(given)));
                let longer = self.out.operand(self.lower_type(INDEX), Rvalue::Binary(BinaryOp::Add, length, count(1)));
                lengths.access(StateAccess::Set, [ONLY_KEY, longer])
            }
            Access::Write => {
                let (held, mut done) = (self.out.in_local(self.lower_type(ty), operands[0].clone()), Label::default());
                let holds_payload = self.holds_payload(held, ty)?;
                let empty = self.out.branch(holds_payload);
                let value = self.out.operand(self.lower_type(first_argument(db, ty)), self.payload(held, ty));
                self.out.operand(Type::void(), mapping.access(StateAccess::Set, [ONLY_KEY, value]));
                self.out.jump(&mut done);
                self.out.enter(empty);
                self.out.operand(Type::void(), mapping.access(StateAccess::Remove, [ONLY_KEY]));
                self.out.arrive(done)?;
                Rvalue::Use(VOID)
            }
        })
    }

    /// An optional that holds `payload` if the condition is true. Otherwise `payload` is not computed.
    fn optional_if(&mut self, condition: Operand, payload: Rvalue, optional: Ty<'db>) -> Option<Rvalue> {
        let null = self.constant(Term::leaf(self.db, Head::Null), optional)?;
        let result = self.out.temporary(self.lower_type(optional), null);
        let done = self.out.branch(condition);
        let wrapped = self.wrap(payload, optional);
        self.out.assign(result, wrapped);
        self.out.arrive(done.into())?;
        Some(Rvalue::Use(Operand::Local(result)))
    }

    pub(super) fn unpack(&mut self, bindings: &[catalyst_hir::BindingId], value: NodeId) -> Option<()> {
        let (tuple, types) = (self.kept_local(value, false)?, self.type_of(value).arguments(self.db));
        for (index, (&binding, &ty)) in (0..).zip(bindings.iter().zip(types)) {
            let local = self.declare(binding, self.lower_type(ty));
            self.out.assign(local, Rvalue::Load(project(whole(tuple), Projection::Field(index))));
        }
        Some(())
    }

    /// What the node reads from outside the block that it is in, if that is all it does.
    fn capture(&self, mut node: NodeId) -> Option<Capture> {
        let mut fields = Vec::new();
        while let NodeKind::Field(base, index) = self.body[node].kind {
            fields.push(index);
            node = base;
        }
        match self.body[node].kind {
            NodeKind::Parameter(index) => Some(Capture::Path(LocalId(index), fields)),
            // The block's own bindings have no local yet.
            NodeKind::Local(binding) => Some(Capture::Path(self.binding(binding)?, fields)),
            NodeKind::Ledger(LedgerNode::Caller, _) => Some(Capture::Caller),
            NodeKind::Ledger(LedgerNode::Signer, _) => Some(Capture::Signer),
            _ => None,
        }
    }

    /// Makes a function of the block. It takes just the fields that it reads, as the ledger publishes all it is given.
    fn final_block(&mut self, node: NodeId, block: NodeId) -> Option<Rvalue> {
        let (mut pending, mut parameters, mut arguments) = (vec![block], FxHashMap::default(), Vec::new());
        let mut captured = FxHashMap::default();
        while let Some(current) = pending.pop() {
            let first_child = pending.len();
            match self.capture(current) {
                Some(capture) => {
                    let parameter = *parameters.entry(capture).or_insert_with(|| {
                        arguments.push(current);
                        LocalId(arguments.len() as u32 - 1)
                    });
                    captured.insert(current, parameter);
                }
                None => self.body[current].kind.for_each_child(|child| pending.push(child)),
            }
            pending[first_child..].reverse();
        }
        let operands = self.operands(&arguments)?;
        let signature =
            Signature { parameters: arguments.iter().map(|&it| self.ir_type_of(it)).collect(), result: Type::void() };

        let outer = std::mem::replace(&mut self.out, Builder::new(signature, std::iter::empty()));
        let outer_scopes = std::mem::take(&mut self.scopes);
        self.captured = captured;
        self.run(block);
        self.out.terminate::<()>(Terminator::Return(VOID));
        (self.captured, self.scopes) = (FxHashMap::default(), outer_scopes);
        let symbol = catalyst_ir::Symbol::from(format!("{}#final{}", self.symbol, self.final_blocks.len()));
        self.final_blocks.push(std::mem::replace(&mut self.out, outer).finish(symbol.clone(), "final"));
        self.at(node);
        Some(ledger(LedgerOp::Defer(symbol), operands))
    }
}

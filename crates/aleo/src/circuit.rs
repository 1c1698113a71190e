//! A circuit: straight-line gates on wires, each made once, with all that is constant folded away.

mod integers;
mod logic;

use catalyst_ir::{CallInterface, LedgerType, StateAccess, Type, TypeKind};
use rustc_hash::FxHashMap;

pub(crate) use self::integers::{fold, int_type};
use crate::catalog::members;

/// The output of a gate. A gate's operands come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Wire(u32);

impl Wire {
    pub(crate) const FALSE: Wire = Wire(0);
    pub(crate) const TRUE: Wire = Wire(1);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Gate {
    pub(crate) operation: Operation,
    pub(crate) operands: Vec<Wire>,
    pub(crate) ty: Type,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Bool(bool),
    /// Two's-complement bits, cut to the width.
    Int(u128),
    Literal(String),
    Input,
    Caller,
    Signer,
    /// A scalar of the function, made public for its final code. Nothing is folded through it, as
    /// that could publish more than was captured.
    Captured,
    /// An integer that lies within these bounds on the paths that use it.
    Narrowed(i128, i128),
    /// An element of an array, or one of the [`members`].
    Part(usize),
    /// That of a `dyn record`.
    Owner,
    /// One of a call's.
    Result(usize),
    Not,
    And,
    Or,
    Equal,
    Less,
    /// A condition, the value if it holds, and the other.
    Select,
    /// An instruction of this name, of which nothing more is known.
    Opcode(&'static str),
    /// To the gate's type, from one operand.
    Cast,
    /// To the gate's type, dropping bits.
    Truncate,
    /// A struct, an array or a record of its parts.
    Build,
    /// Halts unless whether its operands are equal is this.
    Assert(bool),
    RecordField(String),
    Call {
        program: String,
        function: String,
        results: Vec<Type>,
    },
    /// The program, the network, then the arguments.
    DynamicCall {
        function: String,
        interface: CallInterface,
        results: Vec<Type>,
    },
    /// Without a mapping, the operands start with the program, the network and the mapping's name.
    /// Reads are the same only if the same number of changes came before them.
    Read {
        access: StateAccess,
        mapping: Option<String>,
        changes: usize,
    },
    /// Whether to do it, the key, and the value unless the key is removed.
    Write(String),
    /// Whether to do it, and the future.
    Await,
}

pub(crate) struct Circuit {
    gates: Vec<Gate>,
    /// The least and the greatest value of each integer that comes from constants alone, wherever
    /// it is used.
    bounds: Vec<Option<(i128, i128)>>,
    shared: FxHashMap<Gate, Wire>,
    /// What has been spent of [`WORK`](crate::limits::WORK).
    pub(crate) work: usize,
}

impl Circuit {
    pub(crate) fn new() -> Circuit {
        let mut circuit = Circuit {
            gates: Vec::new(),
            bounds: Vec::new(),
            shared: FxHashMap::default(),
            work: 0,
        };
        for value in [false, true] {
            circuit.add(Operation::Bool(value), [], Type::bool());
        }
        circuit
    }

    pub(crate) fn gate(&self, wire: Wire) -> &Gate {
        &self.gates[wire.index()]
    }

    pub(crate) fn ty(&self, wire: Wire) -> &Type {
        &self.gate(wire).ty
    }

    /// A gate's operation and operands, to match on.
    pub(crate) fn view(&self, wire: Wire) -> (&Operation, &[Wire]) {
        let gate = self.gate(wire);
        (&gate.operation, &gate.operands)
    }

    /// A gate, or an equal one that is there already.
    pub(crate) fn add(
        &mut self,
        operation: Operation,
        operands: impl Into<Vec<Wire>>,
        ty: Type,
    ) -> Wire {
        let gate = Gate { operation, operands: operands.into(), ty };
        if let Some(wire) = self.shared.get(&gate) {
            self.work += 1;
            return *wire;
        }
        let wire =
            self.add_distinct(gate.operation.clone(), gate.operands.clone(), gate.ty.clone());
        self.shared.insert(gate, wire);
        wire
    }

    /// A gate that counts even if an equal one is there.
    pub(crate) fn add_distinct(
        &mut self,
        operation: Operation,
        operands: impl Into<Vec<Wire>>,
        ty: Type,
    ) -> Wire {
        self.work += 2;
        self.gates.push(Gate { operation, operands: operands.into(), ty });
        self.bounds.push(None);
        Wire(self.gates.len() as u32 - 1)
    }

    pub(crate) fn is_constant(&self, wire: Wire) -> bool {
        matches!(
            self.gate(wire).operation,
            Operation::Bool(_) | Operation::Int(_) | Operation::Literal(_)
        )
    }

    pub(crate) fn literal(&mut self, text: &str, ty: LedgerType) -> Wire {
        self.add(Operation::Literal(text.to_owned()), [], Type::ledger(ty))
    }

    /// What stands in for a value that is absent, if the type is that of a wire and has no parts.
    pub(crate) fn zero(&mut self, ty: &Type) -> Option<Wire> {
        const NOBODY: &str = "aleo1qqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqq3ljyzc";
        Some(match *ty.kind() {
            TypeKind::Bool => Wire::FALSE,
            TypeKind::Int(_) | TypeKind::Error => self.int(int_type(ty), 0),
            TypeKind::Ledger(ledger @ LedgerType::Field) => self.literal("0", ledger),
            TypeKind::Ledger(ledger @ LedgerType::Address) => self.literal(NOBODY, ledger),
            // No identifier is empty.
            TypeKind::Ledger(ledger @ LedgerType::Identifier) => self.literal("a", ledger),
            _ => return None,
        })
    }

    pub(crate) fn part(&mut self, whole: Wire, index: usize) -> Wire {
        match self.view(whole) {
            (Operation::Build, parts) => parts[index],
            _ => {
                let ty = match self.ty(whole).kind() {
                    TypeKind::Array { element, .. } => element.clone(),
                    _ => members(self.ty(whole)).swap_remove(index).1,
                };
                self.add(Operation::Part(index), [whole], ty)
            }
        }
    }

    pub(crate) fn captured(&mut self, private: Wire) -> Wire {
        if self.is_constant(private) {
            return private;
        }
        let public = self.add(Operation::Captured, [private], self.ty(private).clone());
        self.bounds[public.index()] = self.bounds(private);
        public
    }

    /// An identifier or a field element, as the latter.
    pub(crate) fn as_field(&mut self, name: Wire) -> Wire {
        let field = Type::ledger(LedgerType::Field);
        match self.view(name) {
            _ if *self.ty(name) == field => name,
            (Operation::Cast, &[original]) if *self.ty(original) == field => original,
            _ => self.add(Operation::Cast, [name], field),
        }
    }
}

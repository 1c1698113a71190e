//! Programs: what a module deploys to a ledger, and the operations that only they have.

use crate::{Symbol, Type};

/// A program of the ledger.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    /// Its name, without a network.
    pub name: String,
    /// The records that only it can make and spend.
    pub records: Vec<Record>,
    /// Its state. Storage variables and vectors are mappings here, under the names that the ledger
    /// knows them by.
    pub mappings: Vec<Mapping>,
    /// What can be called.
    pub entry_points: Vec<EntryPoint>,
}

/// Who can see a parameter, a result or a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Visibility {
    /// Only those who are party to it.
    Private,
    /// Everyone.
    Public,
}

/// A record of a [`Program`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The declared name.
    pub name: String,
    /// The struct that stands for it in functions. One of its fields is `owner`.
    pub ty: Type,
    /// That of each field.
    pub visibilities: Vec<Visibility>,
}

/// A table in a program's state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mapping {
    /// Its name on the ledger.
    pub name: String,
    /// The type of its keys.
    pub key: Type,
    /// The type of its values.
    pub value: Type,
}

/// A function of a [`Program`] that transactions and other programs call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EntryPoint {
    /// The declared name.
    pub name: String,
    /// Its code.
    pub function: Symbol,
    /// How it is called.
    pub interface: CallInterface,
}

/// How a call passes values. The types come from the function, or from the operands and the
/// destination.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CallInterface {
    /// That of each parameter. A record's or a future's means nothing.
    pub parameters: Vec<Visibility>,
    /// That of each result. With none the result is `void`, and with several it is a struct of
    /// them.
    pub results: Vec<Visibility>,
}

/// A type that only programs have. Each takes 32 bytes, aligned to 8, whose meaning is the back
/// end's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LedgerType {
    /// An account or a program. It has `==` and `!=`.
    Address,
    /// An element of the ledger's prime field. It has `==`, `!=`, `+`, `-`, `*` and `/`.
    Field,
    /// A name, such as a program's. It has `==` and `!=`.
    Identifier,
    /// A record of any program.
    DynRecord,
    /// Final code that has yet to run.
    Future,
}

/// An operation that only programs have. Each one's comment lists its operands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LedgerOp {
    /// None. An address, an identifier, or a field element in decimal.
    Literal(String),
    /// None. The address of the account or program that made the call.
    Caller,
    /// None. The address of the account that signed the transaction.
    Signer,
    /// A record. It gives a `dyn record`.
    EraseRecord,
    /// A `dyn record`. It gives the field of this name, and halts unless there is one of the
    /// destination's type.
    RecordField(String),
    /// The arguments. It calls an entry point of another program of the module.
    Call {
        /// The program's name.
        program: String,
        /// The entry point's name.
        function: String,
    },
    /// The program and the network, each an identifier or a field, then the arguments. No record is
    /// a static one.
    DynamicCall {
        /// The entry point's name.
        function: String,
        /// How it is called.
        interface: CallInterface,
    },
    /// The arguments of this function, which is final code and returns `void`. It gives the future
    /// that runs it.
    Defer(Symbol),
    /// In final code: a future. It runs it.
    Run,
    /// In final code: a key, and whatever else the access takes. The mapping is one of the running
    /// program's.
    State(StateAccess, String),
    /// In final code: the program and the network, as for a call, then as for [`LedgerOp::State`].
    /// It only reads.
    ForeignState(StateAccess, String),
}

/// What is done to a mapping at a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StateAccess {
    /// Gives the value, and halts if there is none.
    Get,
    /// Gives the value, or else the last operand.
    GetOrUse,
    /// Gives whether there is a value.
    Contains,
    /// Makes the last operand the value.
    Set,
    /// Drops the value, if there is one.
    Remove,
}

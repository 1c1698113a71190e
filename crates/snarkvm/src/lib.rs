//! An in-memory ledger that runs Aleo programs on snarkVM. It knows nothing of Catalyst and does no
//! I/O.
//!
//! The crate is empty unless its `snarkvm` feature is on. Start at [`Ledger`].
//!
//! A program is read by `source` and admitted by `deploy`. A call is read by `call_text`, typed by
//! `arguments` and evaluated by `trace`. No proof is made, since proving keys must be downloaded,
//! so `rules` checks what a verifier would, and `circuits` shows that a proof could be made. Only
//! then do the call's futures touch the mappings.
#![cfg(feature = "snarkvm")]

mod arguments;
mod call_text;
mod circuits;
mod deploy;
mod error;
mod guard;
mod halt;
mod ledger;
mod outcome;
mod rules;
mod source;
#[cfg(test)]
mod tests;
mod trace;
mod value;

pub use error::{Error, ErrorKind};
pub use halt::Halt;
pub use ledger::Ledger;
pub use outcome::{Circuit, CircuitKind, Mapping, Outcome, Output};
pub use value::{DynamicRecord, Record, Value};

/// snarkVM's types, on the one network that we use.
mod vm {
    use snarkvm_console::program;
    use snarkvm_ledger_store::helpers::memory::FinalizeMemory;

    pub(crate) type Network = snarkvm_console::network::MainnetV0;
    pub(crate) type Aleo = snarkvm_circuit::AleoV0;

    pub(crate) type Address = snarkvm_console::account::Address<Network>;
    pub(crate) type PrivateKey = snarkvm_console::account::PrivateKey<Network>;
    pub(crate) type Field = snarkvm_console::types::Field<Network>;

    pub(crate) type DynamicRecord = program::DynamicRecord<Network>;
    pub(crate) type Identifier = program::Identifier<Network>;
    pub(crate) type Literal = program::Literal<Network>;
    pub(crate) type Locator = program::Locator<Network>;
    pub(crate) type Plaintext = program::Plaintext<Network>;
    pub(crate) type PlaintextType = program::PlaintextType<Network>;
    pub(crate) type ProgramId = program::ProgramID<Network>;
    pub(crate) type Record = program::Record<Network, Plaintext>;
    pub(crate) type Request = program::Request<Network>;
    pub(crate) type Response = program::Response<Network>;
    pub(crate) type Value = program::Value<Network>;
    pub(crate) type ValueType = program::ValueType<Network>;

    pub(crate) type Command = snarkvm_synthesizer_program::Command<Network>;
    pub(crate) type Instruction = snarkvm_synthesizer_program::Instruction<Network>;
    pub(crate) type Program = snarkvm_synthesizer_program::Program<Network>;

    pub(crate) type Process = snarkvm_synthesizer_process::Process<Network>;
    pub(crate) type Stack = snarkvm_synthesizer_process::Stack<Network>;
    pub(crate) type Store = snarkvm_ledger_store::FinalizeStore<Network, FinalizeMemory<Network>>;
    pub(crate) type Transition = snarkvm_ledger_block::Transition<Network>;

    /// A function, record or mapping as calls name it: `gold.mint`.
    pub(crate) fn qualified_name(program: &ProgramId, member: &Identifier) -> String {
        format!("{}.{member}", program.name())
    }
}

//! The state of the machine, and the few things that change it.

use std::sync::Arc;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;
use snarkvm_console::prelude::{Network as _, Result, anyhow, bail, ensure};
use snarkvm_synthesizer_program::{FinalizeGlobalState, StackTrait};

use crate::arguments::Scope;
use crate::deploy::{CONSENSUS_VERSION, Deployer, initialize_mappings};
use crate::guard::guarded;
use crate::rules::Records;
use crate::trace::Trace;
use crate::vm::{self, Address, Identifier, Network, PrivateKey, Process, ProgramId, Stack, Store};
use crate::{Error, ErrorKind, Mapping, Outcome, Output, Value, call_text, circuits, halt, rules};

/// Deployed programs, their mappings, and the records and outputs of the calls so far.
///
/// One signer makes all calls, and the same steps always give the same results. Its key is no
/// secret, so its address must never hold anything of value. Whatever fails changes nothing.
/// `credits.aleo` is deployed from the start, and nobody has any credits.
///
/// snarkVM halts by panicking, so the first ledger installs a panic hook that silences those panics
/// and passes all others on.
///
/// ```
/// # fn main() -> Result<(), catalyst_snarkvm::Error> {
/// let mut ledger = catalyst_snarkvm::Ledger::new()?;
/// ledger.deploy(&["
///     program numbers.aleo;
///     function twice:
///         input r0 as u8.private;
///         add r0 r0 into r1;
///         output r1 as u8.private;
/// "])?;
/// assert_eq!(ledger.call("numbers.twice(100)")?.to_string(), "$0 = 200\n");
/// let halt = ledger.call("numbers.twice($0)").unwrap_err();
/// assert_eq!(halt.to_string(), "overflow in 200u8 + 200u8 (in `numbers.twice`)");
/// # Ok(()) }
/// ```
pub struct Ledger {
    process: Process,
    store: Store,
    key: PrivateKey,
    signer: Address,
    records: Records,
    outputs: Vec<vm::Value>,
    /// Each call is a block of its own.
    completed_calls: u32,
    synthesizes_circuits: bool,
}

impl Ledger {
    /// Starts the machine. This fails only if snarkVM cannot load what is built into it.
    pub fn new() -> Result<Ledger, Error> {
        attempt(ErrorKind::Halted, || {
            let process = Process::load()?;
            let store = Store::open(0)?;
            initialize_mappings(&store, process.get_stack(ProgramId::credits())?.program())?;
            let key = PrivateKey::try_from(vm::Field::from_u8(1))?;
            Ok(Ledger {
                process,
                store,
                key,
                signer: Address::try_from(&key)?,
                records: Records::new(),
                outputs: Vec::new(),
                completed_calls: 0,
                synthesizes_circuits: false,
            })
        })
    }

    /// The address that signs every call.
    pub fn signer(&self) -> String {
        self.signer.to_string()
    }

    /// Whether later calls also synthesize and check their circuits, which is far slower. It is off
    /// at first.
    pub fn set_circuits(&mut self, synthesize: bool) {
        self.synthesizes_circuits = synthesize;
    }

    /// Deploys all of the programs, given as Aleo instructions in any order, or none. Constructors
    /// are run, but a program needs none, and cannot be upgraded.
    pub fn deploy(&mut self, programs: &[impl AsRef<str>]) -> Result<(), Error> {
        self.deploy_texts(&programs.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    /// Not generic, so that snarkVM is not instantiated again in the caller's crate.
    fn deploy_texts(&mut self, texts: &[&str]) -> Result<(), Error> {
        let block = attempt(ErrorKind::Halted, || self.block())?;
        let deployer =
            Deployer { process: &self.process, store: &self.store, owner: self.signer, block };
        let result = self.atomically(|| deployer.stage_all(texts));
        match result {
            Ok(()) => self.process.lock().commit_stacks(),
            Err(_) => self.process.lock().revert_stacks(),
        }
        result
    }

    /// Makes a call such as `router.route("gold", $0, signer)`, and finalizes its future.
    ///
    /// Each argument takes the type of the function's input:
    ///
    /// | Input | Argument |
    /// |---|---|
    /// | an integer, `field`, `group` or `scalar` | `-1_000`, `0xff`, `7u8`, and for a `u8` also `'a'` |
    /// | `boolean` | `true`, `false` |
    /// | `address` | `"aleo1..."`, `signer` |
    /// | `identifier`, or a `field` that holds one | `"gold"` |
    /// | a struct or array | `.{ .a = 1 }`, `Point{ .a = 1 }`, `[1, 2]`, `[0; 4]` |
    /// | a struct of `is_some` and `val` | also `null`, or just the payload |
    /// | any, and the only way to give a record | `$N`, the [`Output`] of that number |
    ///
    /// A record is converted between static and dynamic as the input needs.
    pub fn call(&mut self, text: &str) -> Result<Outcome, Error> {
        let trace = self.evaluate(text)?;
        let (records, outputs, circuits) = attempt(ErrorKind::Halted, || {
            let records = rules::check(&trace, &self.records)?;
            let circuits = self
                .synthesizes_circuits
                .then(|| circuits::synthesize(&trace, &self.key))
                .transpose()?;
            Ok((records, self.numbered_outputs(&trace)?, circuits.unwrap_or_default()))
        })?;
        self.atomically(|| {
            attempt(ErrorKind::Halted, || {
                let process = self.process.lock();
                process
                    .finalize_execution(self.block()?, &self.store, &trace.execution, None)
                    .map_err(halt::in_finalize)
            })
        })?;
        self.records.extend(records);
        self.outputs.extend_from_slice(&trace.response.outputs()[..outputs.len()]);
        self.completed_calls += 1;
        Ok(Outcome { outputs, circuits })
    }

    /// All mappings, by program in the order of deployment. Those of `credits.aleo` are left out
    /// while they are empty.
    pub fn mappings(&self) -> Result<Vec<Mapping>, Error> {
        attempt(ErrorKind::Halted, || {
            let mut mappings = Vec::new();
            for program in self.process.program_ids() {
                for name in self.process.get_stack(program)?.program().mappings().keys() {
                    let mut entries = Vec::new();
                    for (key, value) in self.store.get_mapping_confirmed(program, *name)? {
                        let vm::Value::Plaintext(value) = value else {
                            bail!("`{name}` holds a record or future")
                        };
                        entries.push((Value::from_plaintext(&key), Value::from_plaintext(&value)));
                    }
                    entries.sort();
                    if !entries.is_empty() || program != ProgramId::credits() {
                        mappings.push(Mapping {
                            program: program.name().to_string(),
                            name: name.to_string(),
                            entries,
                        });
                    }
                }
            }
            Ok(mappings)
        })
    }

    pub(crate) fn evaluate(&self, text: &str) -> Result<Trace, Error> {
        let (stack, function, inputs) = attempt(ErrorKind::InvalidCall, || self.resolve(text))?;
        let randomness = ChaCha20Rng::seed_from_u64(self.completed_calls.into());
        attempt(ErrorKind::Halted, || {
            Trace::evaluate(&self.key, &stack, function, &inputs, randomness)
        })
    }

    fn resolve(&self, text: &str) -> Result<(Arc<Stack>, Identifier, Vec<vm::Value>)> {
        let call_text::Call { program, function, arguments } = call_text::parse(text)?;
        let stack = self.process.get_stack(format!("{program}.aleo"));
        let stack = stack.map_err(|_| anyhow!("there is no program `{program}`"))?;
        let Some(declared) =
            function.parse().ok().and_then(|name| stack.get_function_ref(&name).ok())
        else {
            let names: Vec<_> =
                stack.program().functions().keys().map(|name| format!("`{name}`")).collect();
            bail!(
                "the program `{program}` has no function `{function}`: it has {}",
                names.join(", ")
            )
        };
        let types = declared.input_types();
        let expected = types.len();
        let given = arguments.len();
        let plural = if expected == 1 { "" } else { "s" };
        ensure!(
            given == expected,
            "`{program}.{function}` takes {expected} argument{plural}, not {given}"
        );
        let scope = Scope { signer: self.signer, outputs: &self.outputs };
        let inputs =
            (1..).zip(arguments.iter().zip(&types)).map(|(position, (argument, declared))| {
                let input = scope.input(argument, declared, &stack);
                input.map_err(|error| {
                    anyhow!("argument {position} of `{program}.{function}`: {error}")
                })
            });
        Ok((stack.clone(), *declared.name(), inputs.collect::<Result<_>>()?))
    }

    /// A future can only be a function's last output.
    fn numbered_outputs(&self, trace: &Trace) -> Result<Vec<Output>> {
        let program = trace.requests[0].program_id();
        let function = trace.requests[0].function_name();
        let types = trace.stacks[program].get_function_ref(function)?.output_types();
        let values = trace
            .response
            .outputs()
            .iter()
            .take_while(|value| !matches!(value, vm::Value::Future(_)));
        (self.outputs.len()..)
            .zip(values.zip(&types))
            .map(|(number, (value, declared))| {
                Ok(Output { number, value: Value::from_output(value, declared, program)? })
            })
            .collect()
    }

    fn block(&self) -> Result<FinalizeGlobalState> {
        let height = Network::CONSENSUS_HEIGHT(CONSENSUS_VERSION)? + self.completed_calls;
        let timestamp = Some(self.completed_calls.into());
        FinalizeGlobalState::new::<Network>(
            height.into(),
            height,
            timestamp,
            0,
            0,
            Default::default(),
            None,
            None,
        )
    }

    /// Keeps what `work` writes to the mappings only if it succeeds.
    fn atomically<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<(), Error> {
        self.store.start_atomic();
        work().inspect_err(|_| self.store.abort_atomic())?;
        attempt(ErrorKind::Halted, || self.store.finish_atomic())
    }
}

fn attempt<T>(kind: ErrorKind, work: impl FnOnce() -> Result<T>) -> Result<T, Error> {
    guarded(work).map_err(|error| Error::of(kind, &error))
}

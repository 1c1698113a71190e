//! Admits programs, each after those that it imports.

use snarkvm_console::network::ConsensusVersion;
use snarkvm_console::prelude::{Network as _, Result, anyhow, ensure};
use snarkvm_synthesizer_process::FinalizeRegisters;
use snarkvm_synthesizer_program::{FinalizeGlobalState, RegistersTrait, StackTrait};

use crate::Error;
use crate::guard::guarded;
use crate::halt::plain_reason;
use crate::source::{Extent, Source};
use crate::vm::{Address, Command, Network, Process, Program, ProgramId, Stack, Store};

/// The newest rules that the network has a height for.
pub(crate) const CONSENSUS_VERSION: ConsensusVersion = ConsensusVersion::V21;

/// Stages programs in the process and in the store. The ledger commits them or takes them back.
pub(crate) struct Deployer<'ledger> {
    pub(crate) process: &'ledger Process,
    pub(crate) store: &'ledger Store,
    pub(crate) owner: Address,
    pub(crate) block: FinalizeGlobalState,
}

impl Deployer<'_> {
    pub(crate) fn stage_all(&self, texts: &[&str]) -> Result<(), Error> {
        let mut waiting = Vec::new();
        for (index, text) in texts.iter().enumerate() {
            waiting.push((index, parse(index, text)?));
        }
        while !waiting.is_empty() {
            let Some(ready) =
                waiting.iter().position(|(_, source)| self.missing_import(source).is_none())
            else {
                return Err(self.import_error(&waiting));
            };
            let (index, source) = waiting.remove(ready);
            self.stage(&source)
                .map_err(|(line, reason)| rejection(index, &source, line, &reason))?;
        }
        Ok(())
    }

    fn missing_import(&self, source: &Source) -> Option<(ProgramId, usize)> {
        source.imports.iter().copied().find(|(import, _)| !self.process.contains_program(import))
    }

    /// Follows imports from the first of the programs that cannot go on, to one that nobody gave or
    /// round a cycle.
    fn import_error(&self, waiting: &[(usize, Source)]) -> Error {
        let mut current = &waiting[0];
        let mut steps = 0;
        loop {
            let (index, source) = current;
            let (import, line) = self.missing_import(source).unwrap_or((source.id, source.id_line));
            let fault = match waiting.iter().find(|(_, other)| other.id == import) {
                None => "is not deployed",
                Some(_) if steps == waiting.len() => "leads back to it",
                Some(next) => {
                    (current, steps) = (next, steps + 1);
                    continue;
                }
            };
            return rejection(
                *index,
                source,
                Some(line),
                &format!("it imports `{import}`, which {fault}"),
            );
        }
    }

    fn stage(&self, source: &Source) -> Result<(), (Option<usize>, String)> {
        if self.process.contains_program(&source.id) {
            return Err((
                Some(source.id_line),
                "there is already a program of that name".to_owned(),
            ));
        }
        let program = guarded(|| self.read(source, source.whole())).map_err(|error| {
            let cut = |line| {
                self.read(source, Extent { functions_to_line: line, declarations_to_line: line })
            };
            let line = first_line_with(&error.to_string(), source, cut);
            (Some(if line == 0 { source.id_line } else { line }), error.to_string())
        })?;
        let stack = guarded(|| self.check_types(&program)).map_err(|error| {
            // A function may use what is declared after it, so only the functions are cut off.
            let cut = |line| {
                self.check_types(
                    &source.read(Extent { functions_to_line: line, ..source.whole() })?,
                )
            };
            let line = first_line_with(&error.to_string(), source, cut);
            // A fault that shows with any function at all lies in none of them.
            (
                Some(line).filter(|line| *line > source.id_line && !source.begins_function(*line)),
                error.to_string(),
            )
        })?;
        guarded(|| self.install(stack)).map_err(|error| (None, error.to_string()))
    }

    fn read(&self, source: &Source, extent: Extent) -> Result<Program> {
        let program = source.read(extent)?;
        program.check_restricted_keywords_for_consensus_version(CONSENSUS_VERSION)?;
        program.check_program_naming_structure()?;
        program.check_external_calls_to_credits_upgrade()?;
        program.check_program_writes(self.block.block_height())?;
        program.check_program_size(self.block.block_height())?;
        Ok(program)
    }

    fn check_types(&self, program: &Program) -> Result<Stack> {
        self.process.mapping_types_exist(program)?;
        Stack::new(self.process, program)
    }

    fn install(&self, mut stack: Stack) -> Result<()> {
        stack.set_program_owner(Some(self.owner));
        initialize_mappings(self.store, stack.program())?;
        self.run_constructor(&stack)?;
        self.process.lock().stage_stack(stack);
        Ok(())
    }

    /// snarkVM runs a constructor only for a deployment that has verifying keys and a proven fee.
    fn run_constructor(&self, stack: &Stack) -> Result<()> {
        let Some(constructor) = stack.program().constructor() else { return Ok(()) };
        let name = *stack.program_id().name();
        let types = stack.get_constructor_types()?;
        let mut registers =
            FinalizeRegisters::new(self.block, Some(Default::default()), name, types, Some(0));
        let mut next = 0;
        while let Some(command) = constructor.commands().get(next) {
            next += 1;
            let (first, second, position, jumps_if_equal) = match command {
                Command::BranchEq(branch) => {
                    (branch.first(), branch.second(), branch.position(), true)
                }
                Command::BranchNeq(branch) => {
                    (branch.first(), branch.second(), branch.position(), false)
                }
                _ => {
                    guarded(|| Ok(command.finalize(stack, self.store, &mut registers)?)).map_err(
                        |error| {
                            anyhow!("its constructor halts: {}", plain_reason(&error.to_string()))
                        },
                    )?;
                    continue;
                }
            };
            if (registers.load(stack, first)? == registers.load(stack, second)?) == jumps_if_equal {
                let target = constructor.positions().get(position).copied().unwrap_or_default();
                ensure!(
                    target >= next,
                    "its constructor branches to `{position}`, which does not follow"
                );
                next = target;
            }
        }
        Ok(())
    }
}

pub(crate) fn initialize_mappings(store: &Store, program: &Program) -> Result<()> {
    program
        .mappings()
        .keys()
        .try_for_each(|name| store.initialize_mapping(*program.id(), *name).map(drop))
}

fn parse(index: usize, text: &str) -> Result<Source, Error> {
    let most = Network::LATEST_MAX_PROGRAM_SIZE();
    let parsed = guarded(|| {
        ensure!(text.len() <= most, "a program may be at most {most} bytes long");
        Ok(Source::parse(text))
    });
    parsed
        .map_err(|error| Error::rejected(index, None, &plain_reason(&error.to_string())))?
        .map_err(|error| Error::rejected(index, Some(error.line), &error.message))
}

fn rejection(index: usize, source: &Source, line: Option<usize>, reason: &str) -> Error {
    Error::rejected(
        index,
        line,
        &format!("`{}` cannot be deployed: {}", source.id, plain_reason(reason)),
    )
}

/// Bisects for the first line after which `cut` fails for `reason`. Line 0 means that it does so
/// with no lines at all.
fn first_line_with<T>(reason: &str, source: &Source, cut: impl Fn(usize) -> Result<T>) -> usize {
    let lines: Vec<usize> = (0..source.last_line).collect();
    lines.partition_point(|line| {
        !guarded(|| cut(*line)).is_err_and(|error| error.to_string() == reason)
    })
}

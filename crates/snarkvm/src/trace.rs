//! Evaluates a call and all the calls beneath it. Nothing is spent or stored here.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use rand_chacha::ChaCha20Rng;
use snarkvm_console::prelude::{Result, anyhow};
use snarkvm_ledger_block::Execution;
use snarkvm_synthesizer_process::{Authorization, CallStack};
use snarkvm_synthesizer_program::{CallDynamic, StackTrait};

use crate::guard::guarded;
use crate::halt;
use crate::vm::{
    self, Aleo, Identifier, Instruction, Network, PrivateKey, Process, Request, Response, Stack,
    Value,
};

type TransitionId = <Network as snarkvm_console::network::Network>::TransitionID;

/// All that a call did, short of its futures.
pub(crate) struct Trace {
    /// Callers come before their callees, so the first is the root.
    pub(crate) requests: Vec<Request>,
    /// Here callees come before their callers.
    pub(crate) execution: Execution<Network>,
    pub(crate) response: Response,
    pub(crate) stacks: IndexMap<vm::ProgramId, Arc<Stack>>,
    pub(crate) call_graph: HashMap<TransitionId, Vec<TransitionId>>,
    /// The randomness from which the callees were signed, so that circuits can make the same calls.
    pub(crate) callee_randomness: ChaCha20Rng,
}

/// One run of one function.
pub(crate) struct Step<'trace> {
    /// The place of `request` in the trace.
    index: usize,
    pub(crate) request: &'trace Request,
    pub(crate) transition: &'trace vm::Transition,
    pub(crate) stack: &'trace Stack,
    pub(crate) function: &'trace snarkvm_synthesizer_program::Function<Network>,
}

pub(crate) struct DynamicCall<'trace> {
    pub(crate) instruction: &'trace CallDynamic<Network>,
    pub(crate) caller: &'trace Request,
    pub(crate) callee: Step<'trace>,
}

pub(crate) fn function_name(request: &Request) -> String {
    vm::qualified_name(request.program_id(), request.function_name())
}

impl Trace {
    pub(crate) fn evaluate(
        key: &PrivateKey,
        stack: &Stack,
        function: Identifier,
        inputs: &[Value],
        mut randomness: ChaCha20Rng,
    ) -> Result<Trace> {
        let types = stack.get_function_ref(&function)?.input_types();
        let checksum = stack
            .program()
            .contains_constructor()
            .then(|| stack.program_checksum_as_field())
            .transpose()?;
        let program = *stack.program_id();
        let inputs = inputs.iter();
        let root = Request::sign(
            key,
            program,
            function,
            inputs,
            &types,
            None,
            true,
            checksum,
            false,
            &mut randomness,
        )
        .map_err(|error| halt::in_transition(&error, &[vm::qualified_name(&program, &function)]))?;
        let callee_randomness = randomness.clone();

        // We keep a handle on the authorization, since after a halt it tells which functions began
        // and did not end.
        let authorization = Authorization::new(root.clone());
        let call_stack = CallStack::Authorize(vec![root], Some(*key), authorization.clone());
        let response = guarded(|| {
            Ok(stack.evaluate_function::<Aleo, _>(call_stack, None, None, &mut randomness)?)
        });
        let requests = Vec::from(authorization.to_vec_deque());
        let transitions = authorization.transitions();
        let response = response.map_err(|error| {
            let is_running =
                |request: &&Request| transitions.values().all(|ended| ended.tcm() != request.tcm());
            halt::in_transition(
                &error,
                &requests.iter().filter(is_running).map(function_name).collect::<Vec<_>>(),
            )
        })?;

        let stacks = requests.iter().map(|request| {
            Ok((*request.program_id(), stack.get_stack_global(request.program_id())?))
        });
        let stacks = stacks.collect::<Result<_>>()?;
        let execution = Execution::from(transitions.into_values(), Default::default(), None)?;
        let call_graph = Process::construct_call_graph(execution.transitions(), &stacks)?;
        Ok(Trace { requests, execution, response, stacks, call_graph, callee_randomness })
    }

    /// Every function that ran, in the order in which they ended.
    pub(crate) fn steps(&self) -> impl Iterator<Item = Result<Step<'_>>> {
        self.execution.transitions().map(|transition| self.step(transition.id()))
    }

    fn step(&self, id: &TransitionId) -> Result<Step<'_>> {
        let found = self.execution.get_transition(id).and_then(|transition| {
            let index =
                self.requests.iter().position(|request| request.tcm() == transition.tcm())?;
            Some((index, transition, self.stacks.get(transition.program_id())?))
        });
        let (index, transition, stack) =
            found.ok_or_else(|| anyhow!("snarkVM has lost the transition {id}"))?;
        let function = stack.get_function_ref(transition.function_name())?;
        Ok(Step { index, request: &self.requests[index], transition, stack, function })
    }

    pub(crate) fn dynamic_calls(&self) -> Result<Vec<DynamicCall<'_>>> {
        let mut calls = Vec::new();
        for caller in self.steps() {
            let caller = caller?;
            let mut callees = self.call_graph.get(caller.transition.id()).into_iter().flatten();
            for instruction in caller.function.instructions() {
                match instruction {
                    Instruction::Call(call) if call.is_function_call(caller.stack)? => {
                        _ = callees.next()
                    }
                    Instruction::CallDynamic(instruction) => {
                        let callee = callees
                            .next()
                            .ok_or_else(|| anyhow!("snarkVM has lost a dynamic call"))?;
                        calls.push(DynamicCall {
                            instruction,
                            caller: caller.request,
                            callee: self.step(callee)?,
                        });
                    }
                    _ => {}
                }
            }
        }
        Ok(calls)
    }

    /// What the callee gave. A transition hides that, so the callee's signed requests are evaluated
    /// once more.
    pub(crate) fn response_of(&self, call: &DynamicCall<'_>) -> Result<Response> {
        let authorization = Authorization::new(call.callee.request.clone());
        self.requests[call.callee.index + 1..]
            .iter()
            .try_for_each(|request| authorization.push(request.clone()))?;
        Ok(call.callee.stack.evaluate_function::<Aleo, _>(
            CallStack::Evaluate(authorization),
            Some(*call.caller.program_id()),
            Some(*self.requests[0].tvk()),
            &mut self.callee_randomness.clone(),
        )?)
    }
}

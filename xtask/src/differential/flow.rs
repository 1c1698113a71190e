//! The part of a program that computes: arithmetic, aggregates, control flow, `defer`, optionals
//! and errors.
//!
//! A function grows one statement at a time, and keeps only those with which the model runs it to
//! its end. One that made it trap may be called last of all.

mod evaluate;
mod expressions;
mod spelling;
mod statements;
mod tree;

use fastrand::Rng;

use self::{
    evaluate::{Machine, Run, Stop},
    expressions::Generator,
    tree::{Expression, Function},
};
use super::{
    Feature,
    program::{Draw, Program},
};

pub(super) fn generate(random: &mut Rng, program: &mut Program) {
    let mut functions = Vec::<Function>::new();
    let mut trapping = Vec::new();
    for _ in 0..random.usize(2..=4) {
        let mut generator = Generator::new(random, &functions);
        let (mut function, call) = generator.start_function();
        for _ in 0..12 {
            let variables_before = generator.variables.len();
            let mut longer = function.clone();
            longer.body.insert(longer.body.len() - 1, generator.statement(2));
            match Machine::run(&functions, &longer, &call).end {
                Ok(()) => function = longer,
                Err(stop) => {
                    trapping.extend(
                        matches!(stop, Stop::Trap(_))
                            .then(|| (longer, functions.len(), call.clone())),
                    );
                    generator.variables.truncate(variables_before);
                }
            }
        }
        generator.finish_function(&mut function);
        let other_calls: Vec<_> = (0..2).map(|_| generator.literal_arguments(&function)).collect();
        for arguments in [call].into_iter().chain(other_calls) {
            let run = Machine::run(&functions, &function, &arguments);
            if run.end.is_ok() {
                add_call(&function, &Expression::Call(functions.len(), arguments), run, program);
            }
        }
        functions.push(function);
    }
    if !trapping.is_empty() && random.one_in(3) {
        let (function, visible, arguments) = random.pick(&trapping);
        let run = Machine::run(&functions[..visible], &function, &arguments);
        if let Err(Stop::Trap(reason)) = run.end {
            program.main.push(function.show(Expression::Call(functions.len(), arguments)));
            program.output.extend(run.output);
            program.trap = Some(reason);
            functions.push(function);
        }
    }
    program.declarations.push(include_str!("flow/support.ct").trim_end().into());
    program
        .declarations
        .extend(functions.iter().enumerate().map(|(index, function)| function.declaration(index)));
}

/// Calls a function from `main`. A pure one must give the same at compile time, in both ways of
/// asking.
fn add_call(function: &Function, call: &Expression, run: Run, program: &mut Program) {
    let mut results = vec![call.to_string()];
    if function.is_pure {
        let constant = format!("known{}", program.main.len());
        program.declarations.push(format!("const {constant} = {call}"));
        results.extend([constant, format!("comptime {call}")]);
        program.features.insert(Feature::Comptime);
    }
    for result in results {
        program.main.push(function.show(result));
        program.output.extend(run.output.iter().cloned());
    }
    program.features.extend(run.features);
}

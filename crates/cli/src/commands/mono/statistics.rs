//! `catalyst mono --stats`.

use std::io::{self, Write};

use catalyst::inspect::{GenericFunction, Instance, Statistics};
use serde_json::{Value, json};

use crate::commands::layout::{
    impls::with_impls,
    presentation::{Presenter, Table, counted},
};

pub(super) fn write(
    out: &mut dyn Write,
    presenter: &Presenter,
    statistics: &Statistics,
) -> io::Result<()> {
    let share = |part: usize| {
        format!("{:.1}%", 100.0 * part as f64 / statistics.instructions.max(1) as f64)
    };
    let mut table = Table::new(3);
    let mut instances = 0;
    let mut instructions = 0;
    table.row(&[&"instructions", &"share", &"instances", &"generic function", &"declared at"]);
    for function in &statistics.generic_functions {
        let size = function.instructions;
        let place = presenter.place(&function.location);
        table.row(&[&size, &share(size), &function.instances.len(), &function.name, &place]);
        instances += function.instances.len();
        instructions += size;
    }
    if instances == 0 {
        writeln!(out, "No generic function has an instance.")?;
    } else {
        table.write(out, "")?;
        let functions = counted(statistics.generic_functions.len(), "generic function");
        let size = counted(instructions, "instruction");
        writeln!(
            out,
            "\nGeneric: {} of {functions}, {size} ({}).",
            counted(instances, "instance"),
            share(instructions)
        )?;
    }
    writeln!(
        out,
        "In all: {}, {}, and {} of {}.",
        counted(statistics.functions, "function"),
        counted(statistics.instructions, "instruction"),
        counted(statistics.vtables, "vtable"),
        counted(statistics.vtable_bytes, "byte"),
    )
}

/// Fields are only ever added.
pub(super) fn json(presenter: &Presenter, statistics: &Statistics) -> Value {
    let instance = |it: &Instance| {
        let object = json!({ "name": it.name, "symbol": it.symbol.as_str(), "instructions": it.instructions });
        with_impls(presenter, object, &it.impls)
    };
    let function = |function: &GenericFunction| {
        json!({
            "name": function.name,
            "location": presenter.json_place(&function.location),
            "instructions": function.instructions,
            "instances": Value::from_iter(function.instances.iter().map(instance)),
        })
    };
    json!({
        "generic_functions": Value::from_iter(statistics.generic_functions.iter().map(function)),
        "functions": statistics.functions,
        "instructions": statistics.instructions,
        "vtables": statistics.vtables,
        "vtable_bytes": statistics.vtable_bytes,
    })
}

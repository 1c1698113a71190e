//! `catalyst mono --why`.

use std::{
    io::{self, Write},
    path::Path,
};

use catalyst::inspect::{Causes, Declared, Step, StepKind};
use serde_json::{Value, json};

use crate::{
    commands::layout::{
        impls::{sentence, source_name, source_words, with_impls},
        presentation::{Presenter, Table},
    },
    failure::Failure,
};

/// How many steps of an earlier chain a later one repeats. Beyond that the output would grow with
/// the square.
const MOST_REPEATED_STEPS: usize = 8;

/// A name that nothing is declared by is a wrong call. One that nothing needs is an answer.
pub(super) fn require_known(causes: &Causes, name: &str, file: &Path) -> Result<(), Failure> {
    if !causes.matches.is_empty() || !causes.unreached.is_empty() {
        return Ok(());
    }
    let advice = match &causes.similar[..] {
        [] => "name one as `function`, `Type.function` or `Contract.operation`".into(),
        similar => format!("did you mean `{}`?", similar.join("` or `")),
    };
    Err(Failure::Unusable(format!(
        "there is no function `{name}` in `{}` or what it imports; {advice}",
        file.display()
    )))
}

pub(super) fn write(
    out: &mut dyn Write,
    presenter: &Presenter,
    causes: &Causes,
    name: &str,
) -> io::Result<()> {
    if causes.matches.is_empty() {
        match causes.unreached.iter().any(|it| it.is_inline) {
            true => write!(out, "Nothing needs `{name}` but calls that are inlined, if any")?,
            false => write!(out, "Nothing that the entry points reach needs `{name}`")?,
        }
        writeln!(out, ", so it is not in the IR. It is declared as")?;
        let mut table = Table::new(0);
        for it in &causes.unreached {
            table.row(&[
                &it.name,
                &presenter.place(&it.location),
                &if it.is_inline { "@inline" } else { "" },
            ]);
        }
        return table.write(out, "  ");
    }
    let mut is_shown = vec![false; causes.steps.len()];
    for (number, &last) in causes.matches.iter().enumerate() {
        let declared = causes.steps[last]
            .declared_at
            .as_ref()
            .map(|it| format!("  ({})", presenter.place(it)));
        let gap = if number == 0 { "" } else { "\n" };
        writeln!(out, "{gap}{}{}", causes.steps[last].name, declared.unwrap_or_default())?;

        let mut backwards = Vec::new();
        let mut repeated = 0;
        for index in std::iter::successors(Some(last), |&index| causes.steps[index].needed_by) {
            backwards.push(&causes.steps[index]);
            repeated += usize::from(std::mem::replace(&mut is_shown[index], true));
            if repeated == MOST_REPEATED_STEPS {
                break;
            }
        }
        let mut table = Table::new(0);
        let mut previous = None;
        for step in backwards.into_iter().rev() {
            let place =
                step.needed_at.as_ref().or(step.declared_at.as_ref()).map(|it| presenter.place(it));
            let is_in_slot = matches!(previous, Some(StepKind::VTable | StepKind::Adapter));
            let source =
                step.source.filter(|_| is_in_slot).map(|it| format!(", {}", source_words(it)));
            let line =
                format!("{} {}{}", link(previous, step), step.name, source.unwrap_or_default());
            table.row(&[&place.unwrap_or_default(), &line]);
            for chosen in &step.impls {
                table.row(&[&"", &format!("    with {}", sentence(presenter, chosen))]);
            }
            previous = Some(step.kind);
        }
        table.write(out, "  ")?;
    }
    Ok(())
}

/// The words that lead from one step to the next.
fn link(previous: Option<StepKind>, step: &Step) -> &'static str {
    match (previous, step.kind) {
        (None, _) if step.needed_by.is_some() => "as above, to",
        (None, _) => "the entry point",
        (Some(StepKind::VTable), StepKind::VTable) => "→ has the base vtable",
        (Some(StepKind::VTable), _) => "→ has a slot for",
        (Some(_), StepKind::VTable) => "→ erases with the vtable",
        (Some(StepKind::Global), _) => "→ points to",
        (Some(StepKind::Adapter), _) => "→ calls",
        (Some(_), StepKind::Global) => "→ uses the global",
        (Some(_), _) => "→ uses",
    }
}

/// Fields are only ever added.
pub(super) fn json(presenter: &Presenter, causes: &Causes) -> Value {
    let step = |step: &Step| {
        let kind = match step.kind {
            StepKind::Adapter => "adapter",
            StepKind::VTable => "vtable",
            StepKind::Global => "global",
            _ => "function",
        };
        let mut object = json!({
            "kind": kind,
            "name": step.name,
            "symbol": step.symbol.as_str(),
            "declared_at": step.declared_at.as_ref().map(|it| presenter.json_place(it)),
            "needed_by": step.needed_by,
            "needed_at": step.needed_at.as_ref().map(|it| presenter.json_place(it)),
        });
        if let Some(source) = step.source {
            object["source"] = json!(source_name(source));
        }
        with_impls(presenter, object, &step.impls)
    };
    let declared = |it: &Declared| {
        let mut object = json!({ "name": it.name, "location": presenter.json_place(&it.location) });
        if it.is_inline {
            object["inline"] = json!(true);
        }
        object
    };
    json!({
        "steps": Value::from_iter(causes.steps.iter().map(step)),
        "matches": causes.matches,
        "unreached": Value::from_iter(causes.unreached.iter().map(declared)),
    })
}

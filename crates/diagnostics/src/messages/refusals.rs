//! What the Aleo back end refuses. It knows only the IR, so its positions are traced back to the
//! source here.

use catalyst_aleo::{Refusal, RefusalKind};
use catalyst_hir::{Item, ItemKind, body_positions, item_tree, library_file, members};
use catalyst_ir::{Module, Position, Symbol};
use catalyst_mono::programs::mapping_name;
use catalyst_ty::Db;

use super::{LONGEST_LIST, locate};
use crate::{Code, Diagnostic, Label, Location};

pub fn describe_refusal<'db>(
    db: &'db dyn Db,
    module: &Module,
    programs: &[Item<'db>],
    refusal: &Refusal,
) -> Option<Diagnostic> {
    let code = match refusal.kind {
        RefusalKind::LimitExceeded => Code::LimitExceeded,
        RefusalKind::RecordReused => Code::RecordReused,
        RefusalKind::UnusedFinal => Code::UnusedFinal,
        RefusalKind::CallPosition => Code::CallPosition,
        RefusalKind::DuplicateName => Code::DuplicateName,
        _ => Code::NotCircuit,
    };
    let program = *programs.iter().rfind(|program| *program.name(db) == refusal.program)?;
    let is_named = |&&member: &&Item<'db>| {
        let name = if member.kind(db) == ItemKind::State {
            mapping_name(db, member)
        } else {
            member.name(db).to_string()
        };
        refusal
            .member
            .as_ref()
            .is_some_and(|wanted| wanted.strip_suffix("len__").unwrap_or(wanted) == name)
    };
    let declaration = members(db, program).iter().find(is_named).copied().unwrap_or(program);

    let mut steps: Vec<_> =
        refusal.trace.iter().filter_map(|(symbol, at)| step(db, module, symbol, *at)).collect();
    // Whoever reads this can change only their own code.
    while steps.last().is_some_and(|(function, _)| function.file(db).is_library(db)) {
        steps.pop();
    }
    let mut chain: Vec<&str> =
        steps.iter().map(|(function, _)| function.name(db).as_str()).collect();
    chain.dedup();
    let at_name = || locate(db, declaration.file(db), declaration.name_site(db).range(db));
    let mut error = Diagnostic::new(
        code,
        steps.pop().map_or_else(at_name, |(_, place)| place),
        refusal.message.clone(),
    );
    for (function, location) in steps.into_iter().take(LONGEST_LIST) {
        if location != error.location
            && error.related.iter().all(|known| known.location != location)
        {
            error.related.push(Label {
                location,
                message: format!("reached from `{}` here", function.name(db)),
            });
        }
    }
    if chain.len() > 1 {
        let rest = if chain.len() > 2 * LONGEST_LIST { " > ..." } else { "" };
        chain.truncate(2 * LONGEST_LIST);
        error = error.note(format!(
            "the calls that lead here: {}.{}{rest}",
            refusal.program,
            chain.join(" > ")
        ));
    }
    Some(error)
}

/// The declaration of a function of the IR, and its widest expression that starts at a position and
/// stays on that line.
fn step<'db>(
    db: &'db dyn Db,
    module: &Module,
    symbol: &Symbol,
    at: Position,
) -> Option<(Item<'db>, Location)> {
    let origin = module.origins.get(symbol)?;
    let file = library_file(db, &origin.file).or_else(|| db.files().known(&origin.file))?;
    let on_line = item_tree(db, file)
        .items()
        .filter(|item| item.body(db).is_some() && item.line(db) + 1 == origin.line);
    let expressions = on_line.flat_map(|function| {
        let placed = body_positions(db, function).iter().zip(&function.source_map(db).body);
        let here =
            placed.filter(move |&(&(line, column), _)| (line, column + 1) == (at.line, at.column));
        here.map(move |(_, &range)| (function, locate(db, file, range + function.start(db))))
    });
    expressions.max_by_key(|(_, place)| (place.start.line == place.end.line, place.bytes.end))
}

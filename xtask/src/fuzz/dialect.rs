//! What the fuzzer does differently for `.ct` and `.cat` files.

use catalyst_syntax::Dialect;

use super::{fragments::Role, templates};

/// The roots that trials draw from, each as often as its share of them.
pub(super) const ROOTS: [&str; 4] = ["main.ct", "main.ct", "main.ct", "main.cat"];

/// The name of a file in a dialect.
pub(super) fn file_name(stem: &str, dialect: Dialect) -> String {
    match dialect {
        Dialect::V1 => format!("{stem}.ct"),
        Dialect::Cat => format!("{stem}.cat"),
    }
}

pub(super) fn templates(role: Role, dialect: Dialect) -> Vec<&'static str> {
    let own = match dialect {
        Dialect::V1 => templates::v1::templates(role),
        Dialect::Cat => templates::cat::templates(role),
    };
    templates::shared(role).lines().chain(own.lines()).collect()
}

/// The lines that give a file these names of another. V1's also bring its public impls.
pub(super) fn import(stem: &str, names: &[&str], dialect: Dialect) -> String {
    let path = file_name(stem, dialect);
    match dialect {
        Dialect::V1 => format!("import include(\"{path}\")\n"),
        Dialect::Cat => {
            let aliases = names.iter().map(|name| format!("const {name} = file_{stem}.{name}\n"));
            aliases.fold(format!("const file_{stem} = import(\"{path}\")\n"), |text, line| {
                text + &line
            })
        }
    }
}

//! Items as text, with each expression written out where its id stands.

use std::fmt::{Debug, Write};

use catalyst_hir::{BindingId, Db, Expr, ExprId, ExprStore, File, Item, Nesting, item_tree};

/// A value's debug form, without the ids and the parts that are absent.
fn show(code: &ExprStore, value: &dyn Debug) -> String {
    let text = format!("{value:?}");
    let mut pieces = text.split("Idx::<");
    let mut out = pieces.next().unwrap().to_string();
    for piece in pieces {
        let (arena, rest) = piece.split_once(">(").unwrap();
        let (index, rest) = rest.split_once(')').unwrap();
        let index: u32 = index.parse().unwrap();
        if arena == "Binding" {
            let binding = &code.bindings[BindingId::from_raw(index.into())];
            write!(
                out,
                "{}{}#{index}",
                if binding.is_mutable { "var " } else { "" },
                code.word(binding.word)
            )
            .unwrap();
        } else {
            match &code.exprs[ExprId::from_raw(index.into())] {
                Expr::Word(name) => out += name,
                Expr::Builtin(builtin) => write!(out, "{builtin:?}").unwrap(),
                Expr::Literal(literal) => write!(out, "{literal:?}").unwrap(),
                expr => out += &show(code, expr),
            }
        }
        out += rest;
    }
    let is_absent = |field: &&str| field.ends_with(": false") || field.ends_with(": None");
    let fields: Vec<&str> =
        out.split(", ").filter(|field| field.contains(['{', '(']) || !is_absent(field)).collect();
    fields.join(", ").replace('"', "")
}

pub(crate) fn print(db: &dyn Db, file: File) -> String {
    let mut out = String::new();
    for item in item_tree(db, file).items() {
        let indent =
            "  ".repeat(std::iter::successors(item.parent(db), |parent| parent.parent(db)).count());
        for (index, line) in describe(db, item).iter().enumerate() {
            writeln!(out, "{indent}{}{line}", if index == 0 { "" } else { "| " }).unwrap();
        }
    }
    out
}

fn describe(db: &dyn Db, item: Item<'_>) -> Vec<String> {
    let header = item.header(db);
    let code = &header.code;
    let mut title = format!("{:?} `{}`", item.kind(db), item.name(db));
    let flags = [
        (header.is_public, " pub"),
        (header.is_comptime, " comptime"),
        (header.is_broken, " broken"),
    ];
    title.extend(flags.iter().filter(|flag| flag.0).map(|flag| flag.1));
    title.extend((header.nesting != Nesting::Named).then(|| format!(" {:?}", header.nesting)));
    let mut lines = vec![title];
    lines.extend(code.attributes.iter().map(|attribute| show(code, attribute)));
    lines.extend(header.parameters.iter().map(|parameter| show(code, parameter)));
    lines.extend(header.guard.map(|guard| format!("if {}", show(code, &guard))));
    lines.extend(header.checks.iter().map(|check| format!("check {}", show(code, check))));
    lines.push(show(code, &header.declaration));
    if let Some(body) = item.body(db) {
        let Expr::Block(statements) = &body.code.exprs[body.root] else {
            panic!("a body is a block")
        };
        lines.extend(
            (!body.parameters.is_empty())
                .then(|| format!("binds {}", show(&body.code, &body.parameters))),
        );
        lines.extend(
            statements.iter().map(|statement| format!("> {}", show(&body.code, statement))),
        );
        lines.extend(body.code.attributes.iter().map(|attribute| show(&body.code, attribute)));
    }
    lines
}

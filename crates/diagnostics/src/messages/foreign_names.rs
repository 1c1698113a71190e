//! The names that Rust, Zig, Swift and the dialect have, and what Catalyst has in their place.

use catalyst_syntax::{SyntaxKind as K, TextRange};
use catalyst_ty::signature::signature;

use super::{Writer, editing::Change, text::RESPELL};
use crate::{Code, Diagnostic};

/// Catalyst's spelling, if it can take the name's place.
fn spelling(name: &str) -> Option<&'static str> {
    Some(match name {
        "nil" | "None" | "NULL" | "nullptr" => "null",
        "True" => "true",
        "False" => "false",
        "String" | "string" | "str" => "[]const u8",
        "int" | "Int32" | "c_int" => "i32",
        "Int" | "Int64" | "long" => "i64",
        "Int8" => "i8",
        "Int16" => "i16",
        "char" | "byte" | "Character" | "UInt8" => "u8",
        "UInt16" => "u16",
        "uint" | "UInt32" => "u32",
        "UInt" | "UInt64" => "u64",
        "size_t" => "usize",
        "float" | "Float" => "f32",
        "double" | "Double" => "f64",
        "Bool" | "boolean" => "bool",
        "Void" => "void",
        "anyopaque" | "c_void" => "opaque",
        "unreachable" => "panic(\"unreachable\")",
        "println" | "puts" => "print",
        "fatalError" => "panic",
        "sizeof" => "size_of",
        "Vec" | "ArrayList" => "List",
        _ => return None,
    })
}

/// What to say of a name that no single word replaces.
fn advice(name: &str) -> Option<&'static str> {
    Some(match name {
        "Some" => "a value becomes an optional by itself, so `Some(x)` is spelled `x`",
        "Ok" => "a value becomes an error union by itself, so `Ok(x)` is spelled `x`",

        "Option" | "Optional" => "an optional is spelled `?T`",
        "Result" => "an error union is spelled `T!E`",

        "throws" => "the return type `T!` or `T!E` says that a function can fail",

        "noreturn" | "Never" => "a function that never returns is declared `void`",

        "self" | "this" => {
            "a method declares its receiver as its first parameter, as in `self: *const Self`"
        }
        _ => return None,
    })
}

impl Writer<'_, '_> {
    pub(super) fn foreign_name(&self, name: &str) -> Option<Diagnostic> {
        let syntax = self.syntax(self.site);
        let find = |table: &[(&str, &'static str)]| {
            table.iter().find(|row| row.0 == name).map(|row| row.1)
        };
        let spelling = spelling(name).or_else(|| find(self.words.renamed));
        let from_preview =
            spelling.and_then(|it| it.split('(').next()).filter(|word| self.needs_preview(word));
        let (message, changes) = match spelling {
            Some(spelling) => {
                let is_callable = matches!(spelling, "print" | "panic" | "size_of" | "List")
                    || spelling.ends_with("Indexable")
                    || spelling == "Iterable";
                let is_value = matches!(spelling, "null" | "true" | "false");
                let must_be_type = [K::ErrorUnionType, K::FnType, K::ArrayType, K::SliceType]
                    .into_iter()
                    .any(|kind| syntax.parent_of_kind(kind).is_some());
                let fits = match syntax.parent_of_kind(K::PostfixExpr) {
                    Some(_) => is_callable && self.called_with().is_some(),
                    None => !(is_callable || is_value && must_be_type),
                };
                (
                    format!("`{name}` is spelled `{spelling}` in Catalyst"),
                    fits.then(|| vec![syntax.replace(spelling)]),
                )
            }
            None => (
                format!(
                    "there is no `{name}` here: {}",
                    advice(name).or_else(|| find(self.words.explained))?
                ),
                self.without_name(name),
            ),
        };
        let mut error = self.error(Code::UnresolvedName, message).label("not declared");
        error.notes.extend(from_preview.map(|word| {
            format!("`{word}` is not part of V1, and needs `import module(\"preview\")`")
        }));
        let import = from_preview.map(|_| self.add_preview());
        Some(
            error
                .offer(changes.map(|changes| self.fix(RESPELL, changes.into_iter().chain(import)))),
        )
    }

    fn without_name(&self, name: &str) -> Option<Vec<Change>> {
        let syntax = self.syntax(self.site);
        match name {
            "Some" | "Ok" | "Option" | "Optional" => {
                let list = self
                    .called_with()
                    .filter(|list| list.next().is_none() && list.children().count() == 1)?;
                let inner = list.last_child()?;
                let prefix = if name.starts_with("Opt") { "?" } else { "" };
                let (open, close) = if inner.is_loose() { ("(", ")") } else { ("", "") };
                let before = TextRange::new(syntax.range().start(), inner.range().start());
                let after = TextRange::new(inner.range().end(), list.range().end());
                Some(vec![
                    syntax.change(before, format!("{prefix}{open}")),
                    syntax.change(after, close),
                ])
            }
            "anyerror" => {
                let union = syntax.parent_of_kind(K::ErrorUnionType)?;
                let payload =
                    syntax.next().filter(|_| union.parent_of_kind(K::ReturnType).is_some())?;
                Some(vec![union.replace(format!("{}!", payload.text(self.db)))])
            }
            "self" => {
                let function = Some(self.site.item)
                    .filter(|&it| it.parent(self.db).is_some() && self.owns_signature(it))?;
                let list = self.declaration(function).child(K::ParamList)?;
                let has_receiver = signature(self.db, function).receiver.is_some();
                let separator = if list.last_child().is_some() { ", " } else { "" };
                let offset = list.token(K::LParen).filter(|_| !has_receiver)?.text_range().end();
                Some(vec![list.insert(offset, format!("self: *const Self{separator}"))])
            }
            _ => None,
        }
    }
}

//! Terms as text, for people or for symbols.

use std::fmt::Write;

use catalyst_hir::{
    Declaration, Expr, File, Item, ItemKind, Settings, import_target, imported_files, item_tree, relative_path,
};
use rustc_hash::FxHashMap;

use super::{Head, Reflection, Term, fingerprint};
use crate::{
    Db,
    constant::{Constant, constant},
    fields::fields,
    generics::{GenericKind, generics, parameter_bound},
    signature::signature,
};

/// Where a spelling is cut short, in bytes.
const LONGEST: usize = 160;

/// What stands for a file in symbols: its path from the root folder, without `.cat`.
#[salsa::tracked(returns(deref))]
pub fn module_name(db: &dyn Db, file: File) -> String {
    let path = relative_path(Settings::get(db).root(db), file.path(db));
    match path.strip_suffix(".cat") {
        Some(stem) => stem.into(),
        None if file.is_library(db) => path,
        None => path + "/",
    }
}

/// The error sets that a file's constants name.
#[salsa::tracked(returns(deref))]
fn named_error_sets(db: &dyn Db, file: File) -> Vec<(Term<'_>, Item<'_>)> {
    let constants = item_tree(db, file).top_level.iter().filter(|item| item.kind(db) == ItemKind::Constant);
    constants
        .filter_map(|&item| {
            let header = item.header(db);
            let Declaration::Value { value, .. } = header.declaration else { return None };
            let may_be_set = matches!(header.code.exprs[value], Expr::ErrorSet(_) | Expr::Chain(..));
            match may_be_set.then(|| constant(db, item).value)? {
                Constant::Type(set) if set.head(db) == Head::ErrorSet => Some((set, item)),
                _ => None,
            }
        })
        .collect()
}

pub struct Speller<'db> {
    db: &'db dyn Db,
    /// Error sets have no names of their own, so these come from the constants of some files. Symbols use none.
    set_names: FxHashMap<Term<'db>, Item<'db>>,
    /// What goes before the names that a file declares, such as `geo.`.
    pub prefixes: FxHashMap<File, String>,
    /// Terms to spell by a name that the source gave them.
    pub aliases: FxHashMap<Term<'db>, String>,
    is_qualified: bool,
}

impl<'db> Speller<'db> {
    /// Spells as source does. An error set goes by the first name that the files or the prelude give it.
    pub fn for_source(db: &'db dyn Db, files: impl IntoIterator<Item = File>) -> Speller<'db> {
        let mut set_names = FxHashMap::default();
        let files = Vec::from_iter(files);
        for file in files.iter().copied().chain(files.first().map(|file| file.prelude(db))) {
            for &(set, item) in named_error_sets(db, file) {
                set_names.entry(set).or_insert(item);
            }
        }
        Speller { set_names, is_qualified: false, ..Speller::for_symbols(db) }
    }

    /// Spells as one file does, with the names that it gives its imports.
    pub fn for_file(db: &'db dyn Db, file: File) -> Speller<'db> {
        let mut speller = Speller::for_source(db, [file].into_iter().chain(imported_files(db, file).iter().copied()));
        for &import in item_tree(db, file).top_level.iter().filter(|item| item.kind(db) == ItemKind::Import) {
            if let Some(&target) = import_target(db, import).as_ref().ok().filter(|&&target| target != file) {
                speller.prefixes.entry(target).or_insert_with(|| format!("{}.", import.name(db)));
            }
        }
        speller
    }

    /// Spells different terms differently, by naming files and by ending what is cut short in a hash.
    pub fn for_symbols(db: &'db dyn Db) -> Speller<'db> {
        let (set_names, prefixes, aliases) = Default::default();
        Speller { db, set_names, prefixes, aliases, is_qualified: true }
    }

    pub fn spell(&self, term: Term<'db>) -> String {
        let mut out = String::new();
        self.write(&mut out, term);
        if out.len() > LONGEST {
            out.truncate(out.floor_char_boundary(LONGEST));
            out.push_str("...");
            if self.is_qualified {
                let _ = write!(out, "#{:016x}", fingerprint(self.db, term));
            }
        }
        out
    }

    fn write_item(&self, out: &mut String, item: Item<'db>) {
        if self.is_qualified {
            out.push_str(module_name(self.db, item.file(self.db)));
            out.push_str("::");
        } else if let Some(prefix) = self.prefixes.get(&item.file(self.db)) {
            out.push_str(prefix);
        }
        if let Some(program) = item.parent(self.db).filter(|_| item.kind(self.db) == ItemKind::Struct) {
            let _ = write!(out, "{}.", program.name(self.db));
        }
        out.push_str(item.name(self.db));
    }

    fn write_list(&self, out: &mut String, open: &str, terms: &[Term<'db>], separator: &str, close: &str) {
        out.push_str(open);
        for (index, &term) in terms.iter().enumerate().take(LONGEST) {
            out.push_str(if index == 0 { "" } else { separator });
            self.write(out, term);
        }
        out.push_str(close);
    }

    fn write_arguments(&self, out: &mut String, arguments: &[Term<'db>]) {
        if !arguments.is_empty() {
            self.write_list(out, "(", arguments, ", ", ")");
        }
    }

    /// Writes something that an operator applies to, in brackets if it would otherwise come apart.
    fn write_operand(&self, out: &mut String, prefix: &str, term: Term<'db>) {
        let is_loose = match term.view(self.db) {
            _ if self.aliases.contains_key(&term) => false,
            (Head::Intersection | Head::ErrorUnion | Head::Binary(_) | Head::Cast, _) => true,
            (Head::FunctionPointer, _) => prefix.is_empty(),
            (Head::ErrorSet, members) => !members.iter().all(|it| matches!(it.head(self.db), Head::ErrorName(_))),
            _ => false,
        };
        out.push_str(prefix);
        if is_loose { self.write_list(out, "(", &[term], "", ")") } else { self.write(out, term) }
    }

    fn write(&self, out: &mut String, term: Term<'db>) {
        let db = self.db;
        if out.len() > LONGEST {
            return;
        }
        if let Some(alias) = self.aliases.get(&term) {
            return out.push_str(alias);
        }
        match term.view(db) {
            (Head::Parameter(owner, index), _) => self.write_parameter(out, owner, index),
            (Head::Pointer { is_mutable }, &[to]) => {
                self.write_operand(out, if is_mutable { "*" } else { "*const " }, to)
            }
            (Head::Slice { is_mutable }, &[of]) => {
                self.write_operand(out, if is_mutable { "[]" } else { "[]const " }, of)
            }
            (Head::Array, &[length, element]) => {
                self.write_list(out, "[", &[length], "", "");
                self.write_operand(out, "]", element);
            }
            (Head::Optional, &[payload]) => self.write_operand(out, "?", payload),
            (Head::Dyn, &[constraint]) => self.write_operand(out, "dyn ", constraint),
            (Head::ErrorUnion, &[payload, errors]) => {
                self.write_operand(out, "", payload);
                let is_inferred = matches!(errors.head(db), Head::InferredErrors(_));
                if is_inferred { out.push('!') } else { self.write_list(out, "!", &[errors], "", "") }
            }
            (Head::ErrorSet, members) => self.write_error_set(out, term, members),
            (Head::InferredErrors(function), _) => _ = write!(out, "(the errors of {})", function.name(db)),
            (Head::FunctionPointer, [parameters @ .., result]) => {
                self.write_list(out, "*const fn(", parameters, ", ", ") ");
                self.write(out, *result);
            }
            (Head::Data(item) | Head::Contract(item) | Head::Function(item), arguments) => {
                self.write_item(out, item);
                self.write_arguments(out, arguments);
            }
            (Head::Opaque(function), arguments) => {
                let bound = signature(db, function).opaque_bound.unwrap_or(Term::ERROR);
                self.write_operand(out, "comptime ", bound.substitute(db, arguments));
            }
            (Head::Metadata, parts) => self.write_list(out, "", parts, ".dyn_metadata(", ")"),
            (Head::Tuple, parts) => self.write_arguments(out, parts),
            (Head::Shape, fields) => self.write_list(out, "satisfies(.{ ", fields, ", ", " })"),
            (Head::ShapeField(name), ty) => self.write_list(out, &format!("{}: ", name.as_str(db)), ty, "", ""),
            (Head::Intersection, components) => self.write_list(out, "", components, " & ", ""),
            (Head::Variant(index), [ty, ..]) => {
                let variant = ty.as_data(db).and_then(|(item, _)| fields(db, item).list.get(index as usize));
                let _ = write!(out, ".{}", variant.map_or("?", |variant| &variant.name));
            }
            (Head::Negate, &[operand]) => self.write_operand(out, "-", operand),
            (Head::Not, &[operand]) => self.write_operand(out, "!", operand),
            (Head::Binary(op), &[left, right]) => {
                self.write_operand(out, "", left);
                self.write_operand(out, &format!(" {} ", op.spelling()), right);
            }
            (Head::Cast, parts) => self.write_list(out, "", parts, " as ", ""),
            (Head::Reflection(question), parts) => {
                let (open, separator, close) = match question {
                    Reflection::Implements => ("", ".implements(", ")"),
                    Reflection::ErasesTo => ("", ".erases_to(", ")"),
                    Reflection::IsDynSafe => ("", "", ".is_dyn_safe()"),
                    Reflection::SizeOf => ("size_of(", "", ")"),
                    Reflection::AlignOf => ("align_of(", "", ")"),
                    Reflection::TypeId => ("type_id(", "", ")"),
                };
                self.write_list(out, open, parts, separator, close);
            }
            (Head::Integer(value), _) => _ = write!(out, "{value}"),
            (Head::Real(_, bits), _) => _ = write!(out, "{:?}", f64::from_bits(bits)),
            (Head::Boolean(value), _) => _ = write!(out, "{value}"),
            (Head::Surface(surface), _) => _ = write!(out, ".{}", surface.name()),
            (Head::ErrorName(name) | Head::LedgerValue(name), _) => out.push_str(name.as_str(db)),
            (head, _) => out.push_str(match head {
                Head::Implementer => "Self",
                Head::Never => "never",
                Head::Void => "void",
                Head::Bool => "bool",
                Head::Int(int) => int.name(),
                Head::Float(float) => float.name(),
                Head::Ledger(ledger) => ledger.name(),
                Head::OpaquePointee => "opaque",
                Head::Numeric => "Numeric",
                Head::CurrentSurface | Head::SurfaceType => "surface",
                _ => "_",
            }),
        }
    }

    fn write_parameter(&self, out: &mut String, owner: Item<'db>, index: u32) {
        match generics(self.db, owner).parameters.get(index as usize) {
            Some(parameter) if parameter.kind == GenericKind::Anonymous => {
                let bound = parameter_bound(self.db, owner, index).unwrap_or(Term::ERROR);
                self.write_operand(out, "impl ", bound);
            }
            parameter => out.push_str(parameter.map_or("_", |parameter| &parameter.name)),
        }
    }

    fn write_error_set(&self, out: &mut String, set: Term<'db>, members: &[Term<'db>]) {
        if let Some(&constant) = self.set_names.get(&set) {
            return self.write_item(out, constant);
        }
        let (names, others): (Vec<_>, Vec<_>) =
            members.iter().partition(|member| matches!(member.head(self.db), Head::ErrorName(_)));
        self.write_list(out, "", &others, " | ", if others.is_empty() || names.is_empty() { "" } else { " | " });
        match members {
            [] => out.push_str("error {}"),
            _ if names.is_empty() => {}
            _ => self.write_list(out, "error { ", &names, ", ", " }"),
        }
    }
}

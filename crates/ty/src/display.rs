//! Terms as text, for people or for symbols.

use std::fmt::Write;

use catalyst_hir::{
    BinaryOp, Declaration, Expr, File, IntTy, Item, ItemKind, Nesting, TypeClass, import_target,
    imported_files, item_tree,
};
use rustc_hash::FxHashMap;

use crate::{
    Db, Head, Term,
    constant::{Constant, constant},
    dialect::rules,
    fields::fields,
    generics::{GenericKind, generics, parameter_bound},
    signature::declared_signature,
    term::{NumberKind, Reflection, fingerprint, int_bits, module_name},
};

/// Where a spelling is cut short, in bytes.
const LONGEST: usize = 160;

/// The error sets that a file's constants name.
#[salsa::tracked(returns(deref))]
fn named_error_sets(db: &dyn Db, file: File) -> Vec<(Term<'_>, Item<'_>)> {
    let constants =
        item_tree(db, file).top_level.iter().filter(|item| item.kind(db) == ItemKind::Constant);
    constants
        .filter_map(|&item| {
            let header = item.header(db);
            let Declaration::Value { value, .. } = header.declaration else { return None };
            let may_be_set =
                matches!(header.code.exprs[value], Expr::ErrorSet(_) | Expr::Chain(..));
            match may_be_set.then(|| constant(db, item).value)? {
                Constant::Type(set) if set.head(db) == Head::ErrorSet => Some((set, item)),
                _ => None,
            }
        })
        .collect()
}

pub struct TermPrinter<'db> {
    db: &'db dyn Db,
    /// Error sets have no names of their own, so these come from the constants of some files.
    /// Symbols use none.
    set_names: FxHashMap<Term<'db>, Item<'db>>,
    /// What goes before the names that a file declares, such as `geo.`.
    pub prefixes: FxHashMap<File, String>,
    /// Terms to spell by a name that the source gave them.
    pub aliases: FxHashMap<Term<'db>, String>,
    /// A type is followed by the files of the impls that it carries, so that two such types differ.
    pub shows_impls: bool,
    /// It spells as V1 does.
    is_v1: bool,
    /// `usize` and `isize` go by their widths, as they are the same types.
    aliases_sizes: bool,
    is_qualified: bool,
}

impl<'db> TermPrinter<'db> {
    /// Spells as source does. An error set goes by the first name that the files or the prelude
    /// give it.
    pub fn for_source(db: &'db dyn Db, files: impl IntoIterator<Item = File>) -> TermPrinter<'db> {
        let mut set_names = FxHashMap::default();
        let mut files = files.into_iter().peekable();
        let first = files.peek().copied();
        for file in files.chain(first.map(|file| file.prelude(db))) {
            for &(set, item) in named_error_sets(db, file) {
                set_names.entry(set).or_insert(item);
            }
        }
        let is_v1 = first.is_some_and(|file| rules(db, file).exact_numbers);
        TermPrinter {
            set_names,
            is_v1,
            aliases_sizes: is_v1,
            shows_impls: false,
            is_qualified: false,
            ..TermPrinter::for_symbols(db)
        }
    }

    /// Spells as one file does, with the names that it gives its imports.
    pub fn for_file(db: &'db dyn Db, file: File) -> TermPrinter<'db> {
        let mut printer = TermPrinter::for_source(
            db,
            [file].into_iter().chain(imported_files(db, file).iter().copied()),
        );
        for &import in
            item_tree(db, file).top_level.iter().filter(|item| item.kind(db) == ItemKind::Import)
        {
            if let Some(&target) =
                import_target(db, import).as_ref().ok().filter(|&&target| target != file)
            {
                printer.prefixes.entry(target).or_insert_with(|| format!("{}.", import.name(db)));
            }
        }
        printer
    }

    /// Spells different terms differently, by naming files and by ending what is cut short in a
    /// hash.
    pub fn for_symbols(db: &'db dyn Db) -> TermPrinter<'db> {
        let (set_names, prefixes, aliases) = Default::default();
        TermPrinter {
            db,
            set_names,
            prefixes,
            aliases,
            shows_impls: true,
            is_v1: false,
            aliases_sizes: false,
            is_qualified: true,
        }
    }

    /// The same, with number types named as in the file of the first declaration that a term has.
    pub fn for_symbol_of(db: &'db dyn Db, term: Term<'db>) -> TermPrinter<'db> {
        let declared = |term: &Term<'db>| match term.head(db) {
            Head::Data(item) | Head::Contract(item) | Head::Function(item) => Some(item),
            _ => None,
        };
        let item = std::iter::successors(Some(term), |term| term.arguments(db).last().copied())
            .find_map(|it| declared(&it));
        TermPrinter {
            aliases_sizes: item.is_some_and(|it| rules(db, it.file(db)).exact_numbers),
            ..TermPrinter::for_symbols(db)
        }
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
        self.write_path(out, item);
    }

    /// An item's name, after those of the types that it is a member of.
    fn write_path(&self, out: &mut String, item: Item<'db>) {
        let db = self.db;
        let nesting = item.header(db).nesting;
        let is_member = nesting == Nesting::Named && item.kind(db) != ItemKind::Function;
        if let Some(parent) = item
            .parent(db)
            .filter(|_| is_member || (self.is_qualified && nesting != Nesting::Named))
        {
            self.write_path(out, parent);
            out.push('.');
        }
        out.push_str(item.name(db));
        if self.is_qualified && nesting != Nesting::Named {
            let _ =
                write!(out, "#{:08x}", fingerprint(db, Term::leaf(db, Head::Data(item))) as u32);
        }
    }

    fn write_witnesses(&self, out: &mut String, witnessed: Term<'db>) {
        let db = self.db;
        let mut files: Vec<&str> = Vec::new();
        for witness in witnessed.witnesses(db) {
            if let Some(Head::Impl(chosen)) = witness.arguments(db).last().map(|it| it.head(db)) {
                files.push(module_name(db, chosen.file(db)));
            }
        }
        files.dedup();
        match self.is_qualified {
            true => _ = write!(out, "[{}#{:016x}]", files.join(", "), fingerprint(db, witnessed)),
            false if files.is_empty() => {}
            false => _ = write!(out, " with the impl in {}", files.join(" and ")),
        }
    }

    fn write_list(
        &self,
        out: &mut String,
        open: &str,
        terms: &[Term<'db>],
        separator: &str,
        close: &str,
    ) {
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
            (
                Head::Intersection
                | Head::ErrorUnion
                | Head::Binary(_)
                | Head::Cast
                | Head::EnumUnion
                | Head::SameType,
                _,
            ) => true,
            (Head::Truth, &[inner]) => return self.write_operand(out, prefix, inner),
            (Head::ErrorSet, _) if self.is_v1 => {
                !self.set_names.contains_key(&term) && self.declared_sets(term).len() > 1
            }
            (Head::FunctionPointer, _) => prefix.is_empty(),
            (Head::ErrorSet, members) => {
                !members.iter().all(|it| matches!(it.head(self.db), Head::ErrorName(_)))
            }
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
                match is_inferred {
                    true => out.push('!'),
                    false if self.is_v1 => self.write_operand(out, "!", errors),
                    false => self.write_list(out, "!", &[errors], "", ""),
                }
            }
            (Head::ErrorSet, members) => self.write_error_set(out, term, members),
            (Head::InferredErrors(function), _) => {
                _ = write!(out, "(the errors of {})", function.name(db))
            }
            (Head::FunctionPointer, [parameters @ .., result]) => {
                self.write_list(out, "*const fn(", parameters, ", ", ") ");
                self.write(out, *result);
            }
            (Head::FunctionType, [parameters @ .., result]) => {
                self.write_list(out, "fn(", parameters, ", ", ") ");
                self.write(out, *result);
            }
            (Head::Witnessed, &[ty, ..]) => {
                self.write(out, ty);
                if self.shows_impls {
                    self.write_witnesses(out, term);
                }
            }
            (Head::EnumUnion, members) => self.write_list(out, "", members, " | ", ""),
            (Head::Call, [function, arguments @ ..])
                if let (Head::Function(item), comptime) = function.view(db) =>
            {
                self.write_item(out, item);
                self.write_list(out, "(", &[comptime, arguments].concat(), ", ", ")");
            }
            (Head::UnionCase, &[case, _])
            | (Head::Truth | Head::TypeValue | Head::Denoted | Head::Evaluated, &[case]) => {
                self.write(out, case)
            }
            (Head::SameType, sides) => self.write_list(out, "", sides, " == ", ""),
            (Head::CheckedCast, parts) => self.write_list(out, "", parts, ".to_int(", ")"),
            (Head::OddInt { is_signed, bits }, _) => {
                _ = write!(out, "{}{bits}", if is_signed { 'i' } else { 'u' })
            }
            (Head::Int(int @ (IntTy::Isize | IntTy::Usize)), _) if self.aliases_sizes => {
                let _ =
                    write!(out, "{}{}", if int.is_signed() { 'i' } else { 'u' }, int_bits(db, int));
            }
            (Head::Bytes(text), _) if self.is_v1 => {
                _ = write!(out, "{:?}", String::from_utf8_lossy(text.bytes(db)))
            }
            (Head::Bytes(_) | Head::Aggregate | Head::Repeat | Head::Null, _)
                if self.is_qualified =>
            {
                let _ = write!(out, "#{:016x}", fingerprint(db, term));
            }
            (Head::Shape, fields)
                if self.is_v1
                    && fields.iter().any(|it| matches!(it.head(db), Head::ShapeField(_))) =>
            {
                self.write_list(out, "mutable_fields(.{ ", fields, ", ", " })");
            }
            (Head::Not, &[operand]) if self.is_v1 => self.write_operand(out, "not ", operand),
            (Head::Binary(BinaryOp::Equal), sides)
                if self.is_v1
                    && let Some(method) = surface_test(db, sides) =>
            {
                let _ = write!(out, "ContractSurface.current().{method}()");
            }
            (Head::Reflection(Reflection::Is(predicate)), parts) => {
                self.write_list(out, "", parts, "", &format!(".{}()", predicate.name()));
            }
            (Head::Reflection(Reflection::Implements), &[ty, constraint, _]) => {
                self.write_list(out, "", &[ty, constraint], ".implements(", ")");
            }
            (
                Head::Data(item)
                | Head::Contract(item)
                | Head::Function(item)
                | Head::Applied(item),
                arguments,
            ) => {
                self.write_item(out, item);
                self.write_arguments(out, arguments);
            }
            (Head::Opaque(function), arguments) => {
                let bound = declared_signature(db, function).opaque_bound.unwrap_or(Term::ERROR);
                self.write_operand(out, "comptime ", bound.instantiate(db, arguments));
            }
            (Head::Metadata, parts) => self.write_list(out, "", parts, ".dyn_metadata(", ")"),
            (Head::Tuple, parts) => self.write_arguments(out, parts),
            (Head::Shape, fields) => self.write_list(out, "satisfies(.{ ", fields, ", ", " })"),
            (
                Head::ShapeField(name) | Head::ReadonlyField(name) | Head::ShapeFunction(name),
                ty,
            ) => self.write_list(out, &format!("{}: ", name.as_str(db)), ty, "", ""),
            (Head::Intersection, components) => self.write_list(out, "", components, " & ", ""),
            (Head::Variant(index), [ty, ..]) => {
                let variant =
                    ty.as_data(db).and_then(|(item, _)| fields(db, item).list.get(index as usize));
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
                    Reflection::Is(_) | Reflection::ComparedAs => ("(", ", ", ")"),
                    Reflection::ContractOf => ("", "", ".dyn_contract()"),
                    Reflection::NumberType(NumberKind::Signed) => ("SignedInteger(", "", ")"),
                    Reflection::NumberType(NumberKind::Unsigned) => ("UnsignedInteger(", "", ")"),
                    Reflection::NumberType(NumberKind::Float) => ("Float(", "", ")"),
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
            (Head::ErrorName(name), &[set]) => {
                self.write_list(out, "", &[set], "", &format!(".{}", name.as_str(db)))
            }
            (Head::ErrorName(name) | Head::LedgerValue(name), _) => out.push_str(name.as_str(db)),
            (head, _) => out.push_str(match head {
                Head::Implementer | Head::ShapeSelf => "Self",
                Head::AnyError => "Error",
                Head::TypeType => "Type",
                Head::Thunk(_) => "comptime { ... }",
                Head::Class(TypeClass::Integer) => "an integer type",
                Head::Class(TypeClass::Float) => "a float type",
                Head::Class(TypeClass::Signed) => "a signed number type",
                Head::Class(TypeClass::Equatable) => "a built-in type with `==`",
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

    /// The parts of a V1 error set: each declared set that it has all of, and what is left.
    fn declared_sets(&self, set: Term<'db>) -> Vec<Term<'db>> {
        let db = self.db;
        let members = set.arguments(db);
        let mut counts: FxHashMap<Term<'db>, usize> = FxHashMap::default();
        let owner = |member: &Term<'db>| {
            matches!(member.head(db), Head::ErrorName(_))
                .then(|| member.arguments(db).first().copied())
                .flatten()
        };
        members.iter().filter_map(owner).for_each(|owner| *counts.entry(owner).or_default() += 1);
        let is_whole = |owner: &Term<'db>| {
            owner.as_data(db).is_some_and(|(item, _)| fields(db, item).list.len() == counts[owner])
        };
        let mut parts: Vec<_> = members
            .iter()
            .map(|member| owner(member).filter(is_whole).unwrap_or(*member))
            .collect();
        parts.sort_by(|&left, &right| crate::term::compare(db, left, right));
        parts.dedup();
        parts
    }

    fn write_error_set(&self, out: &mut String, set: Term<'db>, members: &[Term<'db>]) {
        if let Some(&constant) = self.set_names.get(&set) {
            return self.write_item(out, constant);
        }
        let is_nominal = |member: &Term<'db>| {
            member.head(self.db) == Head::AnyError
                || matches!(member.view(self.db), (Head::ErrorName(_), [_]))
        };
        if members.iter().any(is_nominal) {
            return self.write_list(out, "", &self.declared_sets(set), " | ", "");
        }
        let (names, others): (Vec<_>, Vec<_>) =
            members.iter().partition(|member| matches!(member.head(self.db), Head::ErrorName(_)));
        self.write_list(
            out,
            "",
            &others,
            " | ",
            if others.is_empty() || names.is_empty() { "" } else { " | " },
        );
        match members {
            [] => out.push_str("error {}"),
            _ if names.is_empty() => {}
            _ => self.write_list(out, "error { ", &names, ", ", " }"),
        }
    }
}

/// The method that tests the current surface as this comparison does, if it is such a test.
fn surface_test<'db>(db: &'db dyn Db, sides: &[Term<'db>]) -> Option<&'static str> {
    match (sides[0].head(db), sides[1].head(db)) {
        (Head::CurrentSurface, Head::Surface(crate::Surface::Static)) => Some("is_static"),
        (Head::CurrentSurface, Head::Surface(crate::Surface::Dynamic)) => Some("is_dyn"),
        _ => None,
    }
}

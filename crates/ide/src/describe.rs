//! Declarations and types as text.

use catalyst_diagnostics::locate;
use catalyst_hir::{
    AttributeTarget, Declaration, File, Item, ItemKind, Nesting, Settings, item_tree, relative_path,
};
use catalyst_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};
use catalyst_ty::{
    Db, Head, Term, Ty,
    conformance::implemented_operation,
    constant::{Constant, global_type},
    factory::{FactoryKind, factory_kind},
    inferred_errors::resolve_errors,
    semantics::Denotation,
    term::TermPrinter,
};

use super::{
    items::has_name,
    programs::requirements,
    scope::token_at,
    target::{Target, reexported},
};

/// Where a piece of source is cut short, in bytes.
const LONGEST_EXCERPT: usize = 400;
/// How many members a description lists before it counts the rest.
const MOST_MEMBERS: usize = 24;

/// Spells types as one file would.
pub(crate) struct Describer<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) printer: TermPrinter<'db>,
}

impl<'db> Describer<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: File) -> Describer<'db> {
        Describer { db, printer: TermPrinter::for_file(db, file) }
    }

    /// An inferred error set is spelled out.
    pub(crate) fn term(&self, term: Term<'db>) -> String {
        let db = self.db;
        self.printer.spell(match term.view(db) {
            (Head::ErrorUnion, &[payload, errors]) => {
                Term::new(db, Head::ErrorUnion, &[payload, resolve_errors(db, errors)])
            }
            (Head::InferredErrors(_) | Head::ErrorSet, _) => resolve_errors(db, term),
            _ => term,
        })
    }

    /// What an inferred set holds, unless that is up to each implementer.
    pub(crate) fn inferred_errors(&self, set: Ty<'db>) -> Option<String> {
        let errors = resolve_errors(self.db, set);
        (errors.error_members(self.db) != [set] && !errors.is_error())
            .then(|| self.printer.spell(errors))
    }

    /// `: T` for a value, and ` = T` for a type or a constraint.
    pub(crate) fn suffix(&self, denotation: Denotation<'db>) -> String {
        match denotation {
            Denotation::Value(ty) if !ty.is_error() => format!(": {}", self.term(ty)),
            Denotation::Type(term) | Denotation::Constraint(term) if !term.is_error() => {
                format!(" = {}", self.term(term))
            }
            Denotation::Number { is_float: false } => ": comptime_int".into(),
            Denotation::Number { is_float: true } => ": comptime_float".into(),
            _ => String::new(),
        }
    }

    /// A declaration with its members, or with its type if it does not write that.
    pub(crate) fn item(&self, item: Item<'db>) -> String {
        let db = self.db;
        let head = head(self.db, item);
        let members: Vec<String> = match item.header(db).declaration {
            Declaration::Data { ref fields } => {
                (0..).zip(fields).map(|(index, _)| field(db, item, index)).collect()
            }
            Declaration::Contract { .. } | Declaration::Program { .. } => {
                item_tree(db, item.file(db))
                    .members(item)
                    .iter()
                    .map(|&it| self::head(db, it))
                    .collect()
            }
            Declaration::Value { ty: None, value } => {
                let suffix = self.suffix(value_denotation(db, item));
                let is_part =
                    item.header_site(value).range(db).contains_range(item.name_site(db).range(db));
                if is_part && !suffix.is_empty() {
                    let keyword = if item.kind(db) == ItemKind::Global { "var" } else { "const" };
                    return format!("{keyword} {}{suffix}", item.name(db));
                }
                return head.replacen(" =", &format!("{suffix} ="), 1);
            }
            _ => return head,
        };
        match members.is_empty() {
            true => format!("{head} {{}}"),
            false => format!("{head} {{\n    {}\n}}", abridged(members).join("\n    ")),
        }
    }
}

/// The type of a constant or a global, if it is a value.
pub(crate) fn value_denotation<'db>(db: &'db dyn Db, item: Item<'db>) -> Denotation<'db> {
    match Constant::of(db, item) {
        Constant::Value { ty, .. } => Denotation::Value(ty),
        Constant::Number(number) => Denotation::Number { is_float: number.is_float() },
        _ if item.kind(db) == ItemKind::Global => Denotation::Value(global_type(db, item).value),
        _ => Denotation::Unknown,
    }
}

/// `file:line`, from the root folder.
pub(crate) fn place(db: &dyn Db, file: File, offset: TextSize) -> String {
    let line = locate(db, file, TextRange::empty(offset)).start.line;
    format!("{}:{line}", relative_path(Settings::get(db).root(db), file.path(db)))
}

/// A part of the syntax of a function or a factory, such as its list of parameters.
pub(crate) fn function_part<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    kind: SyntaxKind,
) -> Option<SyntaxNode> {
    let name = token_at(db, function.file(db), function.name_site(db).range(db).start())?;
    name.parent()
        .filter(|it| it.kind() == SyntaxKind::FnDecl)?
        .children()
        .find(|child| child.kind() == kind)
}

pub(crate) fn abridged(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MOST_MEMBERS + 1 {
        let rest = lines.drain(MOST_MEMBERS..).count();
        lines.push(format!("... and {rest} more"));
    }
    lines
}

/// Source on one line, without comments.
pub(crate) fn excerpt(db: &dyn Db, file: File, range: TextRange) -> String {
    let whole = &file.text(db)[range];
    let text = &whole[..whole.floor_char_boundary(LONGEST_EXCERPT)];
    let ellipsis = if text.len() < whole.len() { "..." } else { "" };
    if !text.contains(['\n', '\r']) {
        return format!("{}{ellipsis}", text.trim_end());
    }
    let mut line = String::new();
    for part in text.split(['\n', '\r']) {
        let code = without_comment(part).trim();
        if code.starts_with(')') && line.ends_with(',') {
            line.pop();
        }
        if !(line.is_empty() || code.is_empty() || line.ends_with('(') || code.starts_with(')')) {
            // Between members, a line break was the separator.
            let was_separator = line.matches('{').count() > line.matches('}').count()
                && !line.ends_with([',', '{'])
                && !code.starts_with('}');
            line.push_str(if was_separator { ", " } else { " " });
        }
        line.push_str(code);
    }
    line + ellipsis
}

fn without_comment(line: &str) -> &str {
    let is_outside_string =
        |&(start, _): &(usize, &str)| line[..start].matches('"').count().is_multiple_of(2);
    line.match_indices("//").find(is_outside_string).map_or(line, |(start, _)| &line[..start])
}

/// A declaration as written, without its body or members.
pub(crate) fn head<'db>(db: &'db dyn Db, item: Item<'db>) -> String {
    let file = item.file(db);
    let whole = item.range(db);
    let header = item.header(db);
    if header.nesting == Nesting::Listed {
        return format!("impl {}", item.name(db));
    }
    let end_of = |expr| item.header_site(expr).range(db).end();
    let last_part = match header.declaration {
        // An alias says no more than its signature would.
        Declaration::Function { .. }
            if factory_kind(db, item) == Some(FactoryKind::Type)
                && function_part(db, item, SyntaxKind::ArrowBody).is_some()
                && !file.text(db)[whole].contains('{') =>
        {
            return excerpt(db, file, whole);
        }
        Declaration::Function { .. } => {
            let end = item
                .body(db)
                .map_or(whole.end(), |body| item.body_site(body.root).range(db).start());
            return excerpt(db, file, TextRange::new(whole.start(), end));
        }
        Declaration::Value { .. } | Declaration::Import { .. } | Declaration::State { .. } => {
            return excerpt(db, file, whole);
        }
        Declaration::Data { .. } => None,
        Declaration::Contract { bases } | Declaration::Program { interfaces: bases } => bases,
        Declaration::Conformance { implementer, .. } => Some(implementer),
    };
    let is_factory = !header.parameters.is_empty() && item.kind(db) != ItemKind::Conformance;
    if let Some(block) = is_factory.then(|| function_part(db, item, SyntaxKind::Block)).flatten() {
        let signature =
            excerpt(db, file, TextRange::new(whole.start(), block.text_range().start()));
        let bases = last_part
            .map(|bases| format!("({})", excerpt(db, file, item.header_site(bases).range(db))));
        return format!(
            "{signature} => {}{}",
            definition_keyword(item.kind(db)),
            bases.unwrap_or_default()
        );
    }
    let parts =
        header.parameters.iter().map(|parameter| parameter.ty).chain(last_part).chain(header.guard);
    let after_parts = parts.map(end_of).fold(end_of(header.word), Ord::max).min(whole.end());
    let rest = &file.text(db)[TextRange::new(after_parts, whole.end())];
    let end = after_parts + TextSize::of(rest.split('{').next().unwrap_or(rest));
    excerpt(db, file, TextRange::new(whole.start(), end))
}

fn definition_keyword(kind: ItemKind) -> &'static str {
    match kind {
        ItemKind::Enum => "enum",
        ItemKind::ErrorSet => "error",
        ItemKind::Contract => "contract",
        _ => "struct",
    }
}

/// The whole of a field or a variant.
pub(crate) fn field_range<'db>(db: &'db dyn Db, item: Item<'db>, index: u32) -> TextRange {
    let Declaration::Data { fields } = &item.header(db).declaration else { return item.range(db) };
    let field = fields[index as usize];
    let range = |expr| item.header_site(expr).range(db);
    let word = range(field.word);
    let end = [field.ty, field.default]
        .into_iter()
        .flatten()
        .fold(word.end(), |end, expr| end.max(range(expr).end()));
    // The range of an expression leaves out the brackets around it.
    let text = item.file(db).text(db);
    let written = &text[TextRange::new(word.start(), end)];
    let after = &text[usize::from(end)..];
    let unclosed = written.matches('(').count().saturating_sub(written.matches(')').count());
    let closers = after.bytes().take(unclosed).take_while(|&byte| byte == b')').count();
    let before = text[..word.start().into()].trim_end();
    let public = before.strip_suffix("public").filter(|_| field.is_public);
    let marker = public.or(before.strip_suffix("priv").filter(|_| field.is_private));
    let mut attributes = item.header(db).code.attributes.iter();
    let attribute = attributes.find(|it| it.target == AttributeTarget::Field(index));
    let at_sign =
        attribute.and_then(|it| text[..range(it.path).start().into()].trim_end().strip_suffix('@'));
    TextRange::new(
        at_sign.or(marker).map_or(word.start(), TextSize::of),
        end + TextSize::new(closers as u32),
    )
}

pub(crate) fn field<'db>(db: &'db dyn Db, item: Item<'db>, index: u32) -> String {
    excerpt(db, item.file(db), field_range(db, item, index))
}

/// What a member belongs to, such as `Shape` or `impl Square as Shape`.
pub(crate) fn owner_name<'db>(db: &'db dyn Db, item: Item<'db>) -> String {
    match item.kind(db) {
        ItemKind::Conformance => {
            let head = head(db, item);
            head[head.find("impl").unwrap_or(0)..].into()
        }
        kind if !has_name(db, item) => definition_keyword(kind).into(),
        _ => item.name(db).to_string(),
    }
}

/// The `///` lines above a declaration. An implementation without any has its operation's, and a
/// re-export those of its original. A namespace has the `//!` lines of its file.
pub(crate) fn docs<'db>(db: &'db dyn Db, target: &Target<'db>) -> Option<String> {
    match *target {
        Target::Item(item) => {
            let own = |item: Item<'db>| docs_above(db, item.file(db), item.start(db));
            let of_namespace = || match Constant::of(db, item) {
                Constant::Module(file) => file_docs(db, file),
                _ => None,
            };
            let inherited =
                || own(implemented_operation(db, item).unwrap_or_else(|| reexported(db, item)));
            own(item).or_else(inherited).or_else(of_namespace).or_else(|| {
                requirements(db, target).iter().rev().find_map(|required| match *required {
                    Target::Item(it) => own(it),
                    _ => None,
                })
            })
        }
        Target::Field(item, index) => {
            docs_above(db, item.file(db), field_range(db, item, index).start())
        }
        Target::BuiltIn(built_in) => Some(built_in.docs.into()),
        Target::File(file) => file_docs(db, file),
        _ => None,
    }
}

pub(crate) fn docs_above(db: &dyn Db, file: File, start: TextSize) -> Option<String> {
    let mut before = file.text(db)[..start.into()].trim_end_matches([' ', '\t']);
    let mut lines = Vec::new();
    while let Some(above) =
        before.strip_suffix("\r\n").or_else(|| before.strip_suffix(['\n', '\r']))
    {
        let (rest, line) = above.split_at(above.rfind(['\n', '\r']).map_or(0, |ending| ending + 1));
        let Some(text) =
            line.trim_start().strip_prefix("///").filter(|text| !text.starts_with('/'))
        else {
            break;
        };
        lines.push(text.strip_prefix(' ').unwrap_or(text));
        before = rest;
    }
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn file_docs(db: &dyn Db, file: File) -> Option<String> {
    let comments = file.text(db).lines().map_while(|line| line.strip_prefix("//!"));
    let lines: Vec<&str> = comments.map(|text| text.strip_prefix(' ').unwrap_or(text)).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

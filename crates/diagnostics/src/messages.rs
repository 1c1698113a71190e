//! The words and the fixes of every diagnostic. The checker only says what is wrong, as data.
//!
//! Whatever else a message needs is worked out here, from the problem's site: only a program with
//! errors pays for it.

mod attributes;
mod conformances;
mod constraints;
mod conversions;
mod declarations;
mod dialect;
mod dyn_safety;
mod editing;
mod evaluation;
mod expressions;
mod foreign_names;
mod imports;
mod instances;
mod lints;
mod lookalikes;
mod lookups;
mod members;
mod mismatches;
mod moves;
mod names;
mod operators;
mod ownership;
mod programs;
mod refusals;
mod scope;
mod stubs;
mod text;
mod type_forms;

use catalyst_hir::{Declaration, File, Item, ItemKind, Site, item_tree, lines};
use catalyst_syntax::{Columns, TextRange};
use catalyst_ty::{
    Db, Head, Term,
    dialect::{Rules, rules},
    generics::generics,
    problem::{Problem, ProblemKind},
};
use rustc_hash::FxHashMap;

use self::{
    dialect::{Spellings, spellings},
    scope::Scope,
};
pub use self::{
    lints::describe_lints,
    refusals::describe_refusal,
    text::{manifest_diagnostics, text_diagnostics},
};
use crate::{Code, Diagnostic, Fix, Label, Location, Position, Severity};

/// How many things a sentence lists before it counts the rest.
const LONGEST_LIST: usize = 6;
/// How many bytes of source a sentence quotes.
const LONGEST_QUOTE: usize = 40;
/// A name may be of any length.
const LONGEST_MESSAGE: usize = 2000;

pub fn describe<'db>(db: &'db dyn Db, problems: &[Problem<'db>]) -> Vec<Diagnostic> {
    let mut scopes: FxHashMap<File, Scope<'db>> = FxHashMap::default();
    let describe = |&Problem { site, ref kind }: &Problem<'db>| {
        let scope =
            scopes.entry(site.item.file(db)).or_insert_with_key(|&file| Scope::new(db, file));
        let origin = match *kind {
            ProblemKind::Mismatch { origin, .. } | ProblemKind::Unsatisfied { origin, .. } => {
                origin
            }
            _ => None,
        };
        scope.use_aliases_of(
            [Some(site.item), site.item.parent(db), origin.map(|it| it.item)].into_iter().flatten(),
        );
        let mut diagnostic =
            Writer { db, scope, site, words: spellings(db, scope.file) }.describe(kind);
        // An expression that was only asked about is in no file, so no edit can mend it.
        diagnostic.fixes.retain(|_| !site.range(db).is_empty());
        diagnostic
    };
    problems.iter().map(describe).collect()
}

pub fn locate(db: &dyn Db, file: File, range: TextRange) -> Location {
    let [start, end] = [range.start(), range.end()].map(|offset| {
        let place = lines(db, file).locate(offset, Columns::Characters);
        Position { line: place.line + 1, column: place.column + 1 }
    });
    Location { file: file.path(db).clone(), bytes: range.into(), start, end }
}

impl Diagnostic {
    fn new(code: Code, location: Location, mut message: String) -> Diagnostic {
        if message.len() > LONGEST_MESSAGE {
            message.replace_range(message.floor_char_boundary(LONGEST_MESSAGE).., "...");
        }
        let severity = Severity::Error;
        let (label, related, notes, help, fixes, reasons) = Default::default();
        Diagnostic {
            code,
            severity,
            message,
            location,
            label,
            related,
            notes,
            help,
            fixes,
            reasons,
        }
    }

    fn label(self, label: impl Into<String>) -> Diagnostic {
        Diagnostic { label: Some(label.into()), ..self }
    }

    fn related(mut self, labels: impl IntoIterator<Item = Label>) -> Diagnostic {
        self.related.extend(labels);
        self
    }

    fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    /// Adds a fix, or its title as help if it has no edits.
    fn advise(self, fix: Fix) -> Diagnostic {
        if fix.edits.is_empty() { self.help(fix.title) } else { self.offer(fix) }
    }

    /// Adds a fix, if there is one with edits.
    fn offer(mut self, fix: impl Into<Option<Fix>>) -> Diagnostic {
        self.fixes.extend(fix.into().filter(|fix| !fix.edits.is_empty()));
        self
    }
}

/// Words one problem.
struct Writer<'a, 'db> {
    db: &'db dyn Db,
    scope: &'a Scope<'db>,
    site: Site<'db>,
    words: &'static Spellings,
}

impl<'db> Writer<'_, 'db> {
    fn describe(&self, kind: &ProblemKind<'db>) -> Diagnostic {
        use ProblemKind as P;
        match *kind {
            P::UnresolvedName { ref name, module } => self.unresolved_name(name, module),
            P::UnresolvedImport { ref reason } => self.unresolved_import(reason),
            P::Duplicate { ref name, first } => self.duplicate(name, first),
            P::Private(item) => self.private(item),
            P::DefinitionCycle(ref others) => self.definition_cycle(others),
            P::HoldsItself { ref others, through_parameter } => {
                self.holds_itself(others, through_parameter)
            }
            P::MissingBody => self.missing_body(),
            P::ReachableMissingBody { caller } => self.reachable_missing_body(caller),
            P::ValueParameterType(ty) => self.value_parameter_type(ty),
            P::ExternSignature => self.extern_signature(),
            P::MainSignature => self.main_signature(),
            P::MissingReturn(ty) => self.missing_return(ty),
            P::OpaquePosition => self.opaque_position(),
            P::OpaqueMismatch { first, expected, found } => {
                self.opaque_mismatch(first, expected, found)
            }
            P::OpaqueRecursive { holds_itself } => self.opaque_recursive(holds_itself),
            P::Fault { fault, ref chain } => self.fault(fault, chain),
            P::TooManyInstances { is_nested, ref chain } => {
                self.too_many_instances(is_nested, chain)
            }
            P::TooManyBases => self.too_many_bases(),

            P::Mismatch { expected, found, origin } => self.mismatch(expected, found, origin),
            P::UnexpectedLiteral { expected, literal } => {
                self.unexpected_literal(expected, literal)
            }
            P::WrongSort { expected, found } => self.wrong_sort(expected, found),
            P::OutOfRange(ty) => self.out_of_range(ty),
            P::NotAnErrorSet(ty) => self.not_an_error_set(ty),
            P::ErrorsNotAllowed { errors, allowed } => self.errors_not_allowed(errors, allowed),
            P::VariantPayload { ref name, payload } => self.variant_payload(name, payload),
            P::InvalidOperand { action, ty } => self.invalid_operand(action, ty),
            P::UnknownMember { owner, ref name, member, ref unmet } => {
                self.unknown_member(owner, name, member, unmet.as_ref())
            }
            P::NoReceiver { function, owner } => self.no_receiver(function, owner),
            P::MissingFields { ty, ref names } => self.missing_fields(ty, names),
            P::ArgumentCount { callee, expected, found } => {
                self.argument_count(callee, expected, found)
            }
            P::CannotInfer(ref what) => self.cannot_infer(what),
            P::NotMutable { cause, callee } => self.not_mutable(cause, callee),
            P::NonExhaustive { ty, ref missing } => self.non_exhaustive(ty, missing),
            P::UnhandledError(ty) => self.unhandled_error(ty),
            P::InvalidJump(jump) => self.invalid_jump(jump),
            P::UseAfterMove { ref name, moved, path, is_variable } => {
                self.use_after_move(name, moved, path, is_variable)
            }
            P::NotComptime(cause) => self.not_comptime(cause),

            P::NotAContract(constraint) => self.not_a_contract(constraint),
            P::ConstraintAsType(constraint) => self.constraint_as_type(constraint),
            P::ImplPosition => self.impl_position(),
            P::Unsatisfied { ref unmet, origin } => self.unsatisfied(unmet, origin),
            P::ErasedArgument { ty, origin } => self.erased_argument(ty, origin),
            P::Ambiguous { ref name, ref candidates } => self.ambiguous(name, candidates),
            P::Inactive { function, guard, surface } => self.inactive(function, guard, surface),

            P::Unsized(ty) => self.unsized_value(ty),
            P::NotInSurface { contract, object } => self.not_in_surface(contract, object),
            P::NotDynSafe { constraint, ref reasons } => self.not_dyn_safe(constraint, reasons),
            P::DynNeedsPointer { expected, found } => self.dyn_needs_pointer(expected, found),
            P::InvalidUpcast { from, missing } => self.invalid_upcast(from, missing),

            P::NotVisible(conformance) => self.not_visible(conformance),
            P::MissingOperations { contract, ref operations } => {
                self.missing_operations(contract, operations)
            }
            P::UnknownOperation { contract, inactive } => {
                self.unknown_operation(contract, inactive)
            }
            P::MissingBases { contract, implementer, ref bases } => {
                self.missing_bases(contract, implementer, bases)
            }
            P::IncompatibleSignature { operation, difference } => {
                self.incompatible_signature(operation, difference)
            }
            P::Orphan { contract, implementer } => self.orphan(contract, implementer),
            P::Overlap { earlier } => self.overlap(earlier),

            P::AmbiguousConformance(ref unmet) => self.ambiguous_conformance(unmet),
            P::AmbiguousImplementation(ref operations) => self.ambiguous_implementation(operations),
            P::IncompatibleInherent { function, operation, difference, site } => {
                self.incompatible_inherent(function, operation, difference, site)
            }

            P::ReservedName(ref name) => self.reserved_name(name),
            P::NotInNamespace { ref name, namespace } => self.not_in_namespace(name, namespace),
            P::NotInBuiltin { ref name, owner } => self.not_in_builtin(name, owner),
            P::PrivateField(data, index) => self.private_field(data, index),
            P::NotInV1(syntax) => self.not_in_v1(syntax),

            P::AmbiguousContracts { action, ty, ref candidates } => {
                self.ambiguous_contracts(action, ty, candidates)
            }
            P::AmbiguousCase { ref name, ref owners } => self.ambiguous_case(name, owners),
            P::InvalidOperands { op, left, right } => self.invalid_operands(op, left, right),
            P::NotIterable { ty, is_mutable } => self.not_iterable(ty, is_mutable),
            P::PatternLength { ty, found } => self.pattern_length(ty, found),
            P::NotUnionMember(ty) => self.not_union_member(ty),
            P::EmptyRangePattern => self.empty_range_pattern(),

            P::NotCopyable { ty, resource, is_movable } => {
                self.not_copyable(ty, resource, is_movable)
            }
            P::NotMovable => self.not_movable(),
            P::InvalidAttribute(misuse) => self.invalid_attribute(misuse),
            P::UnseenDisposal(ty) => self.unseen_disposal(ty),
            P::ResourceNotDisposable(ty) => self.resource_not_disposable(ty),

            P::UnsupportedWidth(ty) => self.unsupported_width(ty),
            P::MissingResult => self.missing_result(),
            P::Evaluation(ref report) => self.evaluation(report),
            P::InInstance { ref cause, ref chain } => self.in_instance(cause, chain),

            P::Program(ref problem) => self.program_problem(problem),
        }
    }

    fn location(&self, site: Site<'db>) -> Location {
        locate(self.db, site.item.file(self.db), site.range(self.db))
    }

    fn rules(&self) -> &'static Rules {
        rules(self.db, self.scope.file)
    }

    /// Whether advice may use the syntax and the names of `preview`.
    fn has_preview(&self) -> bool {
        item_tree(self.db, self.scope.file).has_preview
    }

    fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, self.location(self.site), message.into())
    }

    /// A label at a site, if there is one and it is not the problem's own.
    fn at(&self, site: impl Into<Option<Site<'db>>>, message: impl Into<String>) -> Option<Label> {
        site.into()
            .filter(|&site| site != self.site)
            .map(|site| Label { location: self.location(site), message: message.into() })
    }

    fn at_name(&self, item: Item<'db>, message: impl Into<String>) -> Option<Label> {
        self.at(item.name_site(self.db), message)
    }

    fn spell(&self, term: Term<'db>) -> String {
        self.scope.printer.spell(term)
    }

    /// A constraint as it is written after `dyn`, `impl` or `comptime`, or before a `.`.
    fn operand(&self, constraint: Term<'db>) -> String {
        let spelled = self.spell(constraint);
        if constraint.components(self.db).len() > 1 && spelled.contains('&') {
            format!("({spelled})")
        } else {
            spelled
        }
    }

    /// The source at a site, if it is short enough for a sentence.
    fn quote(&self, site: Site<'db>) -> Option<&'db str> {
        abridged(self.text(site))
    }

    /// A label at the struct, enum or contract that heads a term, unless that is the library's.
    fn at_declaration_of(&self, term: Term<'db>) -> Option<Label> {
        let (Head::Data(item) | Head::Contract(item)) = term.head(self.db) else { return None };
        self.at_name(item, "declared here").filter(|_| !self.is_in_library(item))
    }

    /// What declares the head of a term: a name, a parameter's annotation, or an opaque return
    /// type.
    fn origin_of(&self, term: Term<'db>) -> Option<Site<'db>> {
        match term.head(self.db) {
            Head::Data(item) | Head::Contract(item) => Some(item.name_site(self.db)),
            Head::Opaque(function) => self.result_site(function),
            Head::Parameter(item, index) => {
                Some(generics(self.db, item).parameters.get(index as usize)?.annotation)
            }
            _ => None,
        }
    }

    fn is_in_library(&self, item: Item<'db>) -> bool {
        item.file(self.db).is_library(self.db)
    }

    fn result_site(&self, function: Item<'db>) -> Option<Site<'db>> {
        let Declaration::Function { result, .. } = function.header(self.db).declaration else {
            return None;
        };
        Some(function.header_site(result))
    }

    /// The name of the declaration that the problem is in.
    fn own_name(&self) -> &'db str {
        self.name(self.site.item)
    }

    fn name(&self, item: Item<'db>) -> &'db str {
        if item.kind(self.db) == ItemKind::Conformance { "impl" } else { item.name(self.db) }
    }
}

fn abridged(source: &str) -> Option<&str> {
    Some(source).filter(|source| source.len() <= LONGEST_QUOTE && !source.contains(['\n', '\r']))
}

/// "`a`, `b` and `c`".
fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> =
        items.by_ref().take(LONGEST_LIST).map(|item| format!("`{}`", item.as_ref())).collect();
    shown.extend(Some(items.count()).filter(|&rest| rest > 0).map(|rest| format!("{rest} more")));
    match shown.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => shown.concat(),
    }
}

fn plural(count: usize, noun: &str) -> String {
    format!("{noun}{}", if count == 1 { "" } else { "s" })
}

/// "1 argument", "2 arguments".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {}", plural(count, noun))
}

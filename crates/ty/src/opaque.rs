//! The types that `comptime C` results hide. Callers never ask; only the check for recursion and
//! instances do.

use catalyst_hir::{File, Item, ItemKind, ensure_stack, item_tree};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Db, Head, Mentions, Term, Terms, Ty,
    conformance::{Resolution, implementation_result, resolve_operation},
    definition_cycle::{cyclic_leaks, cyclic_term, on_cycle},
    infer::defining_body,
    inferred_errors::resolve_errors,
    signature::declared_signature,
    term::{Compound, Fault},
    typed::Conditional,
};

/// How deep a generic function may be instantiated within itself.
pub const MAX_SELF_NESTING: u32 = 1024;

/// How many functions are expanded for one, before all of its file are at once.
const SHORT_CHAIN: usize = 16;

/// The types that a function's returns name, in terms of its parameters. An instance takes the
/// first that applies.
#[salsa::tracked(returns(deref), cycle_result = cyclic_leaks)]
pub fn hidden_types<'db>(db: &'db dyn Db, function: Item<'db>) -> Box<[Conditional<'db, Ty<'db>>]> {
    defining_body(db, function)
        .map_or_else(Box::default, |body| body.leaks().hidden.as_slice().into())
}

/// What a function hides, once the opaque types in that are expanded as far as no argument matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) enum Expansion<'db> {
    Type(Ty<'db>),
    /// It is chosen by `if comptime`.
    PerInstance,
    /// Expanding it leads back to it.
    Recursive {
        holds_itself: bool,
    },
}

/// The expansion of each function of a file that has an opaque result.
///
/// Doing a file at once keeps a chain of functions that forward to each other linear, without
/// nesting queries.
#[salsa::tracked(cycle_result = cyclic_expansions)]
fn file_expansions(db: &dyn Db, file: File) -> FxHashMap<Item<'_>, Expansion<'_>> {
    let mut expander = Expander::new(db, usize::MAX);
    let functions = item_tree(db, file).items().filter(|item| item.kind(db) == ItemKind::Function);
    let opaque =
        functions.filter(|&function| declared_signature(db, function).opaque_bound.is_some());
    opaque.map(|function| (function, expander.expand_function(function))).collect()
}

fn cyclic_expansions(db: &dyn Db, _: salsa::Id, _: File) -> FxHashMap<Item<'_>, Expansion<'_>> {
    on_cycle(db, FxHashMap::default())
}

#[salsa::tracked(returns(copy), cycle_result = cyclic_expansion)]
pub(crate) fn expansion<'db>(db: &'db dyn Db, function: Item<'db>) -> Expansion<'db> {
    // The usual one reads no other body of its file, any of which may be waiting for an evaluation.
    let mut expander = Expander::new(db, SHORT_CHAIN);
    let alone = expander.expand_function(function);
    if !expander.has_given_up {
        return alone;
    }
    file_expansions(db, function.file(db))
        .get(&function)
        .copied()
        .unwrap_or(Expansion::Type(Term::ERROR))
}

fn cyclic_expansion<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Expansion<'db> {
    on_cycle(db, Expansion::Type(Term::fault(Fault::Cyclic)))
}

struct Expander<'db> {
    db: &'db dyn Db,
    done: FxHashMap<Item<'db>, Expansion<'db>>,
    active: FxHashSet<Item<'db>>,
    /// How many more functions it may expand.
    budget: usize,
    /// It has run out of those, or has met a cycle, whose report depends on where it is entered.
    has_given_up: bool,
}

impl<'db> Expander<'db> {
    fn new(db: &'db dyn Db, budget: usize) -> Expander<'db> {
        Expander {
            db,
            done: FxHashMap::default(),
            active: FxHashSet::default(),
            budget,
            has_given_up: false,
        }
    }
    fn expand_function(&mut self, function: Item<'db>) -> Expansion<'db> {
        if let Some(&expansion) = self.done.get(&function) {
            return expansion;
        }
        if self.budget == 0 {
            self.has_given_up = true;
            return Expansion::PerInstance;
        }
        self.budget -= 1;
        let db = self.db;
        let hidden = match hidden_types(db, function) {
            [] => Term::ERROR,
            [first, rest @ ..] if rest.iter().all(|other| other.value == first.value) => {
                first.value
            }
            _ => return Expansion::PerInstance,
        };
        self.active.insert(function);
        let expanded = ensure_stack(|| self.expand_type(hidden));
        self.active.remove(&function);
        // A function that is being expanded stays as it is, so the one that a cycle was entered by
        // shows up here.
        let is_recursive =
            expanded.any_part(db, Mentions::HIDDEN, |part| part.head(db) == Head::Opaque(function));
        let expansion = match is_recursive && !function.is_operation(db) {
            true => Expansion::Recursive {
                holds_itself: expanded.plain(db).head(db) != Head::Opaque(function),
            },
            false => Expansion::Type(expanded),
        };
        self.done.insert(function, expansion);
        expansion
    }

    /// Expands the outermost first, as a hidden type may ignore an argument that would lead back.
    fn expand_type(&mut self, ty: Ty<'db>) -> Ty<'db> {
        let db = self.db;
        let expanded = ty.replace(db, Mentions::HIDDEN, &mut |part| {
            let (Head::Opaque(function), arguments) = part.view(db) else {
                return matches!(part.head(db), Head::InferredErrors(_)).then_some(part);
            };
            if function.is_operation(db)
                && let Some(result) = implementation_result(db, function, arguments)
            {
                return Some(ensure_stack(|| self.expand_type(result)));
            }
            self.has_given_up |= self.active.contains(&function);
            if self.active.contains(&function) || function.is_operation(db) {
                return Some(part);
            }
            Some(match self.expand_function(function) {
                Expansion::Type(hidden) => {
                    let expand_argument = &mut |parameter: Term<'db>| match parameter.head(db) {
                        Head::Parameter(_, index) => Some(ensure_stack(|| {
                            self.expand_type(*arguments.get(index as usize).unwrap_or(&Term::ERROR))
                        })),
                        _ => None,
                    };
                    hidden.replace(db, Mentions::PARAMETER, expand_argument)
                }
                Expansion::PerInstance => part,
                Expansion::Recursive { .. } => Term::ERROR,
            })
        });
        if expanded == ty { ty } else { expanded.evaluate(db) }
    }
}

/// A term without parameters, with each opaque type and inferred error set replaced by what it
/// stands for.
pub fn reveal<'db>(db: &'db dyn Db, term: Term<'db>) -> Term<'db> {
    term.compound()
        .filter(|_| term.mentions(db, Mentions::HIDDEN))
        .map_or(term, |term| reveal_compound(db, term))
}

#[salsa::tracked(returns(copy), cycle_result = cyclic_term)]
fn reveal_compound<'db>(db: &'db dyn Db, term: Compound<'db>) -> Term<'db> {
    Revealer { db, done: FxHashMap::default(), nesting: FxHashMap::default() }
        .reveal(term.term())
        .plain(db)
}

struct Revealer<'db> {
    db: &'db dyn Db,
    done: FxHashMap<Term<'db>, Term<'db>>,
    /// How often each function is being revealed within itself.
    nesting: FxHashMap<Item<'db>, u32>,
}

impl<'db> Revealer<'db> {
    fn reveal(&mut self, term: Term<'db>) -> Term<'db> {
        let db = self.db;
        let revealed = term.replace(db, Mentions::HIDDEN, &mut |part| match part.head(db) {
            Head::Opaque(function) | Head::InferredErrors(function) => {
                Some(ensure_stack(|| self.reveal_one(part, function)))
            }
            _ => None,
        });
        if revealed == term { term } else { revealed.evaluate(db) }
    }

    fn reveal_one(&mut self, hidden: Term<'db>, function: Item<'db>) -> Term<'db> {
        // While it is being revealed it is a fault, which is what a way back to it finds.
        if let Some(known) = self.done.get(&hidden) {
            return *known;
        }
        self.done.insert(hidden, Term::fault(Fault::Endless));
        let nesting = self.nesting.entry(function).or_default();
        if *nesting > MAX_SELF_NESTING {
            return Term::fault(Fault::Endless);
        }
        *nesting += 1;
        let revealed = match hidden.view(self.db) {
            (Head::Opaque(_), arguments) => {
                let next = self.hidden_type(function, arguments);
                self.reveal(next)
            }
            _ => self.error_set(hidden),
        };
        *self.nesting.entry(function).or_default() -= 1;
        self.done.insert(hidden, revealed);
        revealed
    }

    fn reveal_all(&mut self, terms: &[Term<'db>]) -> Terms<'db> {
        terms.iter().map(|&term| self.reveal(term)).collect()
    }

    /// One step: the result may have further opaque types in it.
    fn hidden_type(&mut self, function: Item<'db>, arguments: &[Term<'db>]) -> Ty<'db> {
        let db = self.db;
        if function.is_operation(db) {
            let arguments = self.reveal_all(arguments);
            if let Some(&error) = arguments.iter().find(|argument| argument.is_error()) {
                return error;
            }
            if !matches!(resolve_operation(db, function, &arguments), Resolution::Default) {
                return implementation_result(db, function, &arguments).unwrap_or(Term::ERROR);
            }
        }
        match expansion(db, function) {
            Expansion::Type(hidden) => hidden.substitute(db, arguments).evaluate(db),
            Expansion::Recursive { .. } => Term::ERROR,
            Expansion::PerInstance => {
                let candidates = hidden_types(db, function);
                let applies = |it: &&Conditional<'db, _>| {
                    self.reveal(it.condition.instantiate(db, arguments)) == Term::TRUE
                };
                // An instance in which no return names a type never returns one, so any will do.
                candidates
                    .iter()
                    .find(applies)
                    .map_or(Term::VOID, |it| it.value.substitute(db, arguments).evaluate(db))
            }
        }
    }

    /// Goes on where [`resolve_errors`] stops: at operations on opaque types.
    fn error_set(&mut self, set: Ty<'db>) -> Ty<'db> {
        let db = self.db;
        let mut pending = vec![set];
        let mut seen = FxHashSet::default();
        let mut names = Terms::new();
        while let Some(set) = pending.pop().filter(|_| seen.len() <= MAX_SELF_NESTING as usize) {
            let (Head::InferredErrors(function), arguments) = set.view(db) else {
                names.push(set);
                continue;
            };
            let set = Term::new(db, Head::InferredErrors(function), &self.reveal_all(arguments));
            if seen.insert(set) {
                pending.extend(resolve_errors(db, set).error_members(db));
            }
        }
        Term::new(db, Head::ErrorSet, &names)
    }
}

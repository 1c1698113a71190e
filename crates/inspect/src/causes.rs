//! Why a function is in the IR.

use catalyst_diagnostics::Location;
use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Item, ItemKind, item_tree};
use catalyst_ir::Symbol;
use catalyst_mono::{
    MonoItem,
    inspect::{Reached, Subject, lowered, subject, symbol},
};
use catalyst_ty::{attributes::has_attribute, conformance::Choice, generics::generics};

use super::{ChosenImpl, FunctionSource, Inspector};

/// How many other names are offered for one that means nothing, and how alike they must be, from 0
/// to 1.
const MOST_SUGGESTIONS: usize = 3;
const LEAST_LIKENESS: f64 = 0.6;

/// The ways from the entry points to the functions of some name. They share their beginnings, and
/// so form trees.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Causes {
    /// The steps of all chains, each after the one that needs it.
    pub steps: Vec<Step>,
    /// The index in `steps` of each function in the IR that has the name, nearest to an entry point
    /// first.
    pub matches: Vec<usize>,
    /// If there is no match, the declarations that have the name, and that nothing needs.
    pub unreached: Vec<Declared>,
    /// If there are none of those either, names that are like it.
    pub similar: Vec<String>,
}

impl Causes {
    /// The steps from an entry point to the one with this index. No other way there is shorter.
    pub fn chain(&self, index: usize) -> Vec<&Step> {
        let backwards =
            std::iter::successors(self.steps.get(index), |step| self.steps.get(step.needed_by?));
        let mut chain: Vec<&Step> = backwards.collect();
        chain.reverse();
        chain
    }
}

/// A part of the IR, and what needs it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What it is.
    pub kind: StepKind,
    /// Its name, such as `box(i32)`, `<Square as Shape>.area`, or for a vtable `<Square as Shape>`.
    pub name: String,
    /// Its symbol in the IR.
    pub symbol: Symbol,
    /// The declaration that it is made from, if there is one.
    pub declared_at: Option<Location>,
    /// The index of the step before it. An entry point has none.
    pub needed_by: Option<usize>,
    /// The expression that needs it, if the step before it has a body.
    pub needed_at: Option<Location>,
    /// The impl that a vtable or a function belongs to, and those that its arguments come with.
    /// Steps of one name differ in these.
    pub impls: Vec<ChosenImpl>,
    /// Where a function is declared, if it is a member in a `.ct` file.
    pub source: Option<FunctionSource>,
}

/// What a [`Step`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StepKind {
    /// A function or one of its instances.
    Function,
    /// A generated function that gives an implementation its contract's signature.
    Adapter,
    /// A vtable, which needs all that fills its slots, whether or not anything calls it.
    VTable,
    /// A global or a constant, which needs all that it points to.
    Global,
}

/// A declared function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declared {
    /// Its name with its comptime parameters.
    pub name: String,
    /// Its name in its declaration.
    pub location: Location,
    /// It is one of the library's `@inline` functions, so a direct call needs no instance of it.
    pub is_inline: bool,
}

/// Why what monomorphization gives for a file holds the functions of some name.
pub fn why(analysis: &Analysis, path: &str, name: &str) -> Result<Causes, Error> {
    analysis.answer(|db| Ok(Inspector::new(db, analysis.root(path)?)?.causes(name.trim())))
}

impl<'db> Inspector<'db> {
    fn causes(&self, name: &str) -> Causes {
        let reached = self.reached();
        let is_match = |it: &Reached<'db>| {
            self.names_near(it.mono_item, name).iter().any(|known| known == name)
        };
        let is_match: Vec<bool> = reached.iter().map(is_match).collect();
        let mut is_on_the_way = is_match.clone();
        for (index, step) in reached.iter().enumerate().rev() {
            if let Some(earlier) = step.needed_by {
                is_on_the_way[earlier] |= is_on_the_way[index];
            }
        }

        let (steps, matches, unreached, similar) = Default::default();
        let mut causes = Causes { steps, matches, unreached, similar };
        let mut positions = Vec::new();
        for (index, step) in reached.iter().enumerate() {
            positions.push(causes.steps.len());
            causes.matches.extend(is_match[index].then_some(positions[index]));
            if is_on_the_way[index] {
                causes
                    .steps
                    .push(self.step(step, step.needed_by.map(|earlier| positions[earlier])));
            }
        }
        if causes.matches.is_empty() {
            causes.unreached = self.declarations_named(name);
            if causes.unreached.is_empty() {
                causes.similar = self.similar_names(&reached, name);
            }
        }
        causes
    }

    /// The names of a function in the IR. Spelling is spared unless its declared name is somewhere
    /// in `sought`.
    fn names_near(&self, mono_item: MonoItem<'db>, sought: &str) -> Vec<String> {
        let (function, arguments) = match subject(self.db, mono_item) {
            Subject::Instance { function, arguments, .. } => (function, arguments),
            Subject::Adapter { operation, .. } if sought.ends_with("#adapter") => {
                return self.exact_names(mono_item, operation, sought);
            }
            _ => return Vec::new(),
        };
        let mut names = self.exact_names(mono_item, function, sought);
        if !names.is_empty() {
            names.extend(self.short_names(function, arguments));
            names.push(self.declared_name(function));
        }
        names
    }

    fn exact_names(
        &self,
        mono_item: MonoItem<'db>,
        function: Item<'db>,
        sought: &str,
    ) -> Vec<String> {
        let is_near = sought.contains(function.name(self.db).as_str());
        if is_near {
            vec![self.identify(mono_item).1, symbol(self.db, mono_item).to_string()]
        } else {
            Vec::new()
        }
    }

    fn identify(&self, mono_item: MonoItem<'db>) -> (StepKind, String, Option<Item<'db>>) {
        match subject(self.db, mono_item) {
            Subject::Instance { function, arguments, surface } => (
                StepKind::Function,
                self.instance_name(function, arguments, surface),
                Some(function),
            ),
            Subject::Adapter { operation, arguments } => {
                let implementation = lowered(self.db, mono_item).map(|(_, origin)| origin);
                (
                    StepKind::Adapter,
                    self.applied_name(operation, arguments) + "#adapter",
                    implementation,
                )
            }
            Subject::VTable { implementer, contract } => {
                (StepKind::VTable, self.conformance_name(implementer, contract), None)
            }
            Subject::Global(Some(item)) => {
                (StepKind::Global, item.name(self.db).to_string(), Some(item))
            }
            // A shape needs no function, so it is on no chain.
            Subject::Global(None) | Subject::Shape => (StepKind::Global, "<constant>".into(), None),
        }
    }

    fn step(&self, reached: &Reached<'db>, needed_by: Option<usize>) -> Step {
        let (kind, name, declaration) = self.identify(reached.mono_item);
        let impls = match subject(self.db, reached.mono_item) {
            Subject::Instance { function, arguments, .. }
            | Subject::Adapter { operation: function, arguments } => {
                self.instance_impls(function, arguments)
            }
            Subject::VTable { implementer, contract } => {
                self.chosen_impls(Choice::of(self.db, implementer, contract))
            }
            Subject::Global(_) | Subject::Shape => Vec::new(),
        };
        let function =
            declaration.filter(|_| kind == StepKind::Function && self.has_scoped_impls());
        Step {
            impls,
            source: function.and_then(|function| self.function_source(function)),
            kind,
            name,
            symbol: symbol(self.db, reached.mono_item).clone(),
            declared_at: declaration.map(|item| self.locate_name(item)),
            needed_by,
            needed_at: reached.site.map(|site| self.locate(site)),
        }
    }

    /// Each declared function, with the names that it goes by.
    fn declarations(&self) -> impl Iterator<Item = (Item<'db>, Vec<String>)> {
        let items = self.files.iter().flat_map(|&file| item_tree(self.db, file).items());
        let functions = items.filter(|item| item.kind(self.db) == ItemKind::Function);
        functions.map(|function| {
            (function, self.short_names(function, &generics(self.db, function).identity))
        })
    }

    fn declarations_named(&self, name: &str) -> Vec<Declared> {
        let named =
            self.declarations().filter(|(_, names)| names.iter().any(|known| known == name));
        let declared = |(function, _): (Item<'db>, _)| Declared {
            name: self.declared_name(function),
            location: self.locate_name(function),
            is_inline: function.file(self.db).is_library(self.db)
                && has_attribute(self.db, function, "inline"),
        };
        named.map(declared).collect()
    }

    fn similar_names(&self, reached: &[Reached<'db>], name: &str) -> Vec<String> {
        let of_instances = reached.iter().flat_map(|it| self.names_near(it.mono_item, name));
        let names = self.declarations().flat_map(|(_, names)| names).chain(of_instances);
        let is_plausible =
            |known: &String| known.len() <= 2 * name.len() && name.len() <= 2 * known.len();
        let rated = names
            .filter(is_plausible)
            .map(|known| (strsim::normalized_damerau_levenshtein(name, &known), known));
        let mut rated: Vec<(f64, String)> =
            rated.filter(|&(likeness, _)| likeness >= LEAST_LIKENESS).collect();
        rated.sort_by(|left, right| right.0.total_cmp(&left.0).then_with(|| left.1.cmp(&right.1)));
        rated.dedup();
        rated.into_iter().take(MOST_SUGGESTIONS).map(|(_, known)| known).collect()
    }
}

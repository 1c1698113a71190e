//! Functions that take an object, look at it through one constraint after another, and call it
//! through each.

use fastrand::Rng;

use super::{
    Feature,
    contracts::{Applied, Argument, Call, Contracts, Surface},
    declarations::type_parameters,
    implementers::{Implementer, Object},
};
use crate::differential::program::{Draw, Program, block, list};

const POINTER_BYTES: usize = 8;
const MOST_CALLS_THROUGH_A_VIEW: usize = 6;

/// How a pointer to the object is come by.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    /// A parameter with `impl`.
    Static,
    /// A coercion to a `dyn` pointer.
    Coerced,
    /// The same, inside an optional.
    Optional,
    /// From a box that takes over from the last one.
    Boxed,
}

/// A pointer to the object. The first is the parameter.
struct View {
    source: usize,
    route: Route,
    components: Vec<Applied>,
    is_mutable: bool,
    calls: Vec<(Call, i64)>,
}

impl View {
    fn surface(&self) -> Surface {
        if self.route == Route::Static { Surface::Static } else { Surface::Dynamic }
    }
}

pub(super) struct Scenario<'c> {
    contracts: &'c Contracts,
    name: String,
    parameters: usize,
    views: Vec<View>,
}

impl<'c> Scenario<'c> {
    /// There is none if no dyn-safe constraint turns up.
    pub(super) fn generate(
        random: &mut Rng,
        contracts: &'c Contracts,
        index: usize,
    ) -> Option<Scenario<'c>> {
        let parameters = random.usize(..=2);
        let mut candidates =
            (0..10).map(|_| contracts.random_components(random, parameters, 1..=5));
        let components = candidates.find(|components| contracts.is_dyn_safe(components))?;
        let mut scenario =
            Scenario { contracts, name: format!("scenario{index}"), parameters, views: Vec::new() };
        let route = random.pick(&[Route::Static, Route::Coerced, Route::Coerced, Route::Boxed]);
        scenario.add(random, 0, route, components.clone(), MOST_CALLS_THROUGH_A_VIEW);

        // Every base is reached in one step, and then some by longer ways.
        for base in contracts.closure(&components) {
            scenario.add(random, 0, Route::Coerced, vec![base], 1);
        }
        let mut last = 0;
        for _ in 0..random.usize(2..=6) {
            let source = if random.one_in(4) { random.usize(..scenario.views.len()) } else { last };
            let within = contracts.closure(&scenario.views[source].components);
            let components = (0..random.usize(1..=3)).map(|_| random.pick(&within)).collect();
            let route = match scenario.owner() == Some(source) {
                true => Route::Boxed,
                false => random.pick(&[Route::Coerced, Route::Coerced, Route::Optional]),
            };
            last = scenario.add(random, source, route, components, 3).unwrap_or(last);
        }
        Some(scenario)
    }

    /// Adds a view if it is dyn-safe, and gives its index.
    fn add(
        &mut self,
        random: &mut Rng,
        source: usize,
        route: Route,
        components: Vec<Applied>,
        most_calls: usize,
    ) -> Option<usize> {
        let may_mutate = self.views.get(source).is_none_or(|source| source.is_mutable);
        let is_mutable = may_mutate && (route == Route::Boxed || !random.one_in(5));
        let mut view = View { source, route, components, is_mutable, calls: Vec::new() };
        let mut calls = self.contracts.callable(&view.components, is_mutable);
        // In generic code a call stands in an `if` if its guard is unknown.
        calls.retain(|call| self.contracts.guard(call).holds(view.surface()) != Some(false));
        random.shuffle(&mut calls);
        for call in calls.into_iter().take(most_calls) {
            view.calls.push((
                Call { is_qualified: call.is_qualified || random.one_in(4), ..call },
                random.i64(0..100),
            ));
        }
        self.contracts.is_dyn_safe(&view.components).then(|| {
            self.views.push(view);
            self.views.len() - 1
        })
    }

    /// The view whose box is the one to dispose of.
    fn owner(&self) -> Option<usize> {
        self.views.iter().rposition(|view| view.route == Route::Boxed)
    }

    fn pointer_type(&self, view: &View) -> String {
        let constness = if view.is_mutable { "" } else { "const " };
        let keyword = if view.route == Route::Static { "impl" } else { "dyn" };
        format!("*{constness}{keyword} ({})", self.contracts.spell_all(&view.components))
    }

    pub(super) fn declaration(&self) -> String {
        let mut lines = Vec::new();
        for (index, view) in self.views.iter().enumerate() {
            let name = format!("view{index}");
            let source = view.source;
            let ty = self.pointer_type(view);
            match view.route {
                Route::Boxed => {
                    let upcast = format!(
                        "(move box{source}).upcast({})",
                        self.contracts.spell_all(&view.components)
                    );
                    lines.push(format!(
                        "var box{index} = {}",
                        if index == 0 { "move given" } else { &upcast }
                    ));
                    lines.push(format!("const {name} = box{index}.ptr()"));
                }
                _ if index == 0 => lines.push(format!("const {name} = given")),
                Route::Optional => lines.push(format!(
                    "const maybe{index}: ?{ty} = view{source}\nconst {name} = maybe{index}.?"
                )),
                _ => lines.push(format!("const {name}: {ty} = view{source}")),
            }
            if view.route != Route::Static {
                lines.push(format!("print(\"{}\", {index}, size_of({ty}))", self.name));
            }
            for (call, argument) in &view.calls {
                let guard = self.contracts.guard(call);
                let label = &self.contracts.operation(call).name;
                let call = self.contracts.spell_call(call, &name, &argument.to_string());
                let print = format!("print(\"{label}\", {call})");
                let is_known = guard.holds(view.surface()).is_some();
                lines.push(if is_known { print } else { format!("if {guard} {{ {print} }}") });
            }
        }
        lines.extend(self.owner().map(|owner| format!("box{owner}.dispose()")));
        let given = match &self.views[0] {
            view if view.route == Route::Boxed => {
                format!("Box(dyn ({}))", self.contracts.spell_all(&view.components))
            }
            view => self.pointer_type(view),
        };
        let parameters = list(type_parameters(self.parameters).chain([format!("given: {given}")]));
        format!("fn {}({parameters}) void {}", self.name, block(&lines))
    }

    /// Adds a call to `main`, and what it prints.
    pub(super) fn invoke(
        &self,
        random: &mut Rng,
        implementer: &Implementer,
        program: &mut Program,
    ) {
        let arguments: Vec<_> = (0..self.parameters)
            .map(|_| Argument::Type(random.pick(&self.contracts.types)))
            .collect();
        let ty = &implementer.name;
        let state = if implementer.has_state() { random.i64(0..100) } else { 0 };
        let fields =
            if implementer.has_state() { format!(" .state = {state} ") } else { String::new() };
        let variable = format!("thing{}", program.main.len());
        let components: Vec<Applied> =
            self.views[0].components.iter().map(|it| it.substitute(&arguments)).collect();
        let constraint = self.contracts.spell_all(&components);
        let given = match (self.owner(), random.bool()) {
            (None, _) => format!("&{variable}"),
            (_, true) => {
                format!("box_dyn({constraint}, {ty}, &ledger, {variable}) catch panic(\"full\")")
            }
            (_, false) => format!(
                "(box({ty}, &ledger, {variable}) catch panic(\"full\")).into_dyn({constraint})"
            ),
        };
        program.main.push(format!("var {variable} = {ty}{{{fields}}}"));
        program.main.push(format!(
            "{}({})",
            self.name,
            list(arguments.iter().map(ToString::to_string).chain([given]))
        ));

        let mut object = Object {
            contracts: self.contracts,
            implementer,
            state,
            features: &mut program.features,
        };
        self.predict(&mut object, &arguments, &mut program.output);
    }

    fn predict(&self, object: &mut Object<'_>, arguments: &[Argument], output: &mut Vec<String>) {
        for (index, view) in self.views.iter().enumerate() {
            if view.route != Route::Static {
                let components: Vec<Applied> =
                    view.components.iter().map(|it| it.substitute(arguments)).collect();
                let words = 1 + self.contracts.normalize(&components).len();
                output.push(format!("{} {index} {}", self.name, words * POINTER_BYTES));
                object.features.extend(self.contracts.features(&view.components, arguments));
                let is_second_upcast = view.source > 0 && self.views[0].route != Route::Static;
                object.features.extend(is_second_upcast.then_some(Feature::UpcastOfAnUpcast));
            }
            for (call, argument) in &view.calls {
                let call = Call { applied: call.applied.substitute(arguments), ..*call };
                if self.contracts.is_active(&call, view.surface()) {
                    let result = object.call(&call, view.surface(), *argument);
                    output.push(format!("{} {result}", self.contracts.operation(&call).name));
                }
            }
        }
        let Some(owner) = self.owner() else { return };
        let Implementer { name, size, align, is_disposable, .. } = object.implementer;
        output.extend(is_disposable.then(|| format!("dispose {name} {}", object.state)));
        output.push(format!("free {size} {align}"));
        object
            .features
            .extend((owner > 0 && *is_disposable).then_some(Feature::BoxDisposedOfAfterAnUpcast));
    }
}

//! The part of a program in which two files adapt one type to the same contracts, each in its own
//! way.
//!
//! Both files then send a value along the same routes through generic code. What comes back tells
//! whose conformance travelled with it.

mod conformances;
mod family;
mod routes;

use std::collections::BTreeSet;

use fastrand::Rng;

use self::{
    conformances::{Scope, Subject},
    family::Family,
    routes::Route,
};
use super::{
    Feature,
    program::{Draw, Program, block, list},
};

const ADAPTERS: [&str; 2] = ["left", "right"];

/// A file with a function that `main` calls.
struct Client {
    name: &'static str,
    declarations: Vec<String>,
    statements: Vec<String>,
    output: Vec<String>,
}

impl Client {
    fn new(name: &'static str, imports: &[&str], declarations: Vec<String>) -> Client {
        let imports =
            ["family", "subject", "routes"].iter().chain(imports).map(|file| import(file));
        Client {
            name,
            declarations: imports.chain(declarations).collect(),
            statements: Vec::new(),
            output: Vec::new(),
        }
    }

    fn print(&mut self, label: &str, expression: &str, value: i64) {
        self.statements.push(format!("print(\"{} {label}\", {expression})", self.name));
        self.output.push(format!("{} {label} {value}", self.name));
    }

    fn finish(mut self, state: i64, program: &mut Program) {
        let name = self.name;
        self.statements.insert(0, format!("const subject = Subject{{ .state = {state} }}"));
        self.declarations.push(format!("pub fn run_{name}() void {}", block(&self.statements)));
        program.files.insert(format!("{name}.ct"), self.declarations);
        program.declarations.push(format!("const {name} = include(\"{name}.ct\")"));
        program.main.push(format!("{name}.run_{name}()"));
        program.output.extend(self.output);
    }
}

fn import(file: &str) -> String {
    format!("import include(\"{file}.ct\")")
}

pub(super) fn generate(random: &mut Rng, program: &mut Program) {
    let family = Family::generate(random);
    let subject = Subject::generate(random, &family);
    let home = Scope::at_home(random, &family, &subject);
    let scopes = ADAPTERS.map(|_| home.adapted(random));
    program.files.insert("family.ct".into(), family.declarations());
    program.files.insert(
        "subject.ct".into(),
        [vec![import("family")], home.declarations_at_home()].concat(),
    );
    program.vtables.extend(family.vtables());

    // An adapter's impls are public, and still only those who import it see them.
    let mut adapters =
        [0, 1].map(|side| Client::new(ADAPTERS[side], &[], scopes[side].declarations()));
    let imported = random.usize(..2);
    let mut importer = Client::new("importer", &[ADAPTERS[imported]], Vec::new());
    let mut library = vec![import("family"), routes::SUPPORT.into()];

    let shared: Vec<usize> =
        (0..family.len()).filter(|it| scopes.iter().all(|scope| scope.covers(*it))).collect();
    for index in 0..if shared.is_empty() { 0 } else { 6 } {
        // Later contracts have more bases.
        let contract = random.pick(&shared).max(random.pick(&shared));
        let route = Route::generate(random, &family, index, contract);
        library.extend(route.declarations());

        let mut reached = BTreeSet::new();
        let values = scopes.each_ref().map(|scope| route.predict(scope, &mut reached));
        reached
            .retain(|feature| values[0] != values[1] || !routes::NEED_TWO_VALUES.contains(feature));
        program.features.extend(reached);
        let label = format!("route {index}");
        let call = route.call(Some("Subject"), "&subject");
        adapters
            .iter_mut()
            .zip(values)
            .for_each(|(adapter, value)| adapter.print(&label, &call, value));
        importer.print(&label, &call, values[imported]);
        program.features.insert(Feature::ImportedAdapter);

        // A hidden value keeps its conformance in a file that sees another.
        if route.takes_a_nameless_type() {
            let owner = random.usize(..2);
            let contract = family.name(contract);
            let value = format!("Subject{{ .state = {} }}", subject.state);
            adapters[owner]
                .declarations
                .push(format!("pub fn hidden{index}() comptime {contract} => {value}"));
            let guest = &mut adapters[1 - owner];
            guest
                .declarations
                .push(format!("const owner{index} = include(\"{}.ct\")", ADAPTERS[owner]));
            guest.statements.push(format!("const foreign{index} = owner{index}.hidden{index}()"));
            guest.print("foreign", &route.call(None, &format!("&foreign{index}")), values[owner]);
            program
                .features
                .extend((values[0] != values[1]).then_some(Feature::AdapterOfAnotherFile));
        }
    }
    for (adapter, scope) in adapters.iter_mut().zip(&scopes) {
        for operation in scope.operations() {
            let (call, value) = scope.direct_call(random, operation, &mut program.features);
            adapter.print(&family.operation_name(operation), &call, value);
        }
        // A concrete type conforms to what is visible, whatever the other adapter declares.
        let questions =
            list((0..family.len()).map(|it| format!("Subject.implements({})", family.name(it))));
        adapter.statements.push(format!("print({questions})"));
        adapter.output.push(
            (0..family.len()).map(|it| scope.covers(it).to_string()).collect::<Vec<_>>().join(" "),
        );
    }
    program.files.insert("routes.ct".into(), library);
    adapters.into_iter().chain([importer]).for_each(|client| client.finish(subject.state, program));
}

//! What is said of vtables and fat pointers is what the IR holds.

use std::{collections::HashSet, fs, path::Path};

use catalyst::{
    Snapshot,
    inspect::{Constraint, Implementer},
    ir::{Module, SlotFiller, Symbol, Target, TypeKind, VTable},
};

use super::compiler;

/// The examples, and the golden cases of one file that have to do with `dyn`.
fn programs() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let entries = ["docs/examples", "test_data/dyn"]
        .into_iter()
        .flat_map(|it| fs::read_dir(root.join(it)).unwrap());
    let paths = entries
        .map(|entry| entry.unwrap().path())
        .filter(|it| it.extension().is_some_and(|it| it == "cat"));
    paths.map(|path| (path.display().to_string(), fs::read_to_string(path).unwrap())).collect()
}

/// `Any` makes a marker dyn-safe, and adds no implementer.
fn erasable(snapshot: &Snapshot, contract: &str) -> Constraint {
    snapshot.inspect("main.cat", &format!("{contract} & Any")).unwrap().constraints.remove(0)
}

/// Whether the type is the implementer, for some arguments if that has parameters.
fn is_one_of(implementer: &Implementer, ty: &str) -> bool {
    let pieces = |text: &str| {
        text.split_inclusive(['(', ')', ',', ' ', ']', '*']).map(String::from).collect::<Vec<_>>()
    };
    let is_fixed = |piece: &String| {
        !implementer.parameters.iter().any(|it| piece.trim_end_matches([')', ',', ']']) == it)
    };
    let start: String = pieces(&implementer.ty).into_iter().take_while(is_fixed).collect();
    if implementer.parameters.is_empty() { ty == start } else { ty.starts_with(&start) }
}

fn assert_vtable_agrees(snapshot: &Snapshot, vtable: &VTable, word: u64) {
    let constraint = erasable(snapshot, &vtable.contract);
    let layout = constraint.vtables.iter().find(|it| it.contract == vtable.contract).unwrap();
    let slots = vtable.slots.iter().map(|slot| &slot.operation);
    let words: Vec<_> = slots
        .chain(vtable.bases.iter().map(|it| &it.contract))
        .zip((0..).map(|it| it * word))
        .collect();
    let told: Vec<_> =
        layout.slots.iter().chain(&layout.bases).map(|it| (&it.name, it.offset)).collect();
    assert_eq!(
        (told, layout.slots.len(), layout.size),
        (words.clone(), vtable.slots.len(), words.len() as u64 * word)
    );

    let fills_it = |implementer: &Implementer| {
        let filler = |operation| {
            implementer.slots.iter().find(|it| &it.operation == operation).map(|it| it.filler)
        };
        vtable.slots.iter().all(|slot| filler(&slot.operation) == Some(slot.filler))
    };
    let mut listed = constraint.implementers.iter().filter(|it| is_one_of(it, &vtable.implementer));
    assert!(listed.any(fills_it), "{vtable:#?} is not among {:#?}", constraint.implementers);
}

fn assert_pointers_agree(snapshot: &Snapshot, module: &Module) -> usize {
    let mut count = 0;
    for ty in module.types() {
        let TypeKind::Dyn(shapes) = ty.kind() else { continue };
        let contract = |symbol: &Symbol| {
            Some(&*module.shapes.iter().find(|shape| shape.symbol == *symbol)?.contract)
        };
        let Some(contracts) = shapes.iter().map(contract).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let backwards: Vec<&str> = contracts.iter().rev().copied().collect();
        let layout = snapshot
            .inspect("main.cat", &format!("*dyn ({})", backwards.join(" & ")))
            .unwrap()
            .layout
            .unwrap();
        assert_eq!((layout.size, layout.align), (ty.size(), ty.align()));
        assert_eq!(layout.parts[1..].iter().map(|part| &*part.ty).collect::<Vec<_>>(), contracts);
        count += 1;
    }
    count
}

#[test]
fn vtables_and_fat_pointers_are_those_of_the_ir_on_both_targets() {
    for target in [Target::Bits64, Target::Bits32] {
        let mut vtables = 0;
        let mut bases = 0;
        let mut pointers = 0;
        let mut fillers = HashSet::new();
        for (path, source) in programs() {
            let mut compiler = compiler(&source);
            compiler.set_target(target);
            let snapshot = compiler.snapshot();
            let Ok(module) = snapshot.monomorphize("main.cat").map(|compiled| compiled.module)
            else {
                continue;
            };
            println!("{path}");
            for vtable in &module.vtables {
                assert_vtable_agrees(&snapshot, vtable, target.word_size());
                fillers.extend(vtable.slots.iter().map(|slot| slot.filler));
                (vtables, bases) = (vtables + 1, bases + vtable.bases.len());
            }
            pointers += assert_pointers_agree(&snapshot, &module);
        }
        println!("{vtables} vtables, {bases} bases, {pointers} pointers");
        assert!(vtables >= 50 && bases >= 5 && pointers >= 30);
        assert_eq!(
            fillers,
            [SlotFiller::Implementation, SlotFiller::Default, SlotFiller::Adapter].into()
        );
    }
}

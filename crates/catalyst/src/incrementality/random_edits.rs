//! After any edits, and whatever is asked first, the answers are those of a fresh compiler.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::{Compiler, Options, ir::Target};

/// Each slot of each file holds one of its alternatives. They are chosen to change what other declarations mean, and to
/// make and break cycles of every kind.
const FILES: &[(&str, &[&[&str]])] = &[
    (
        "main.cat",
        &[
            &[r#"const a = import("a.cat")"#, r#"const a = import("./b/../a.cat")"#, r#"const a = import("gone.cat")"#],
            &[r#"const b = import("b.cat")"#],
            &[
                "pub const Count: usize = 2",
                "pub const Count: usize = a.Width + 1",
                "pub const Count = size_of(a.Cell(i32))",
            ],
            &[
                "fn total(s: *const impl a.Shape) i32 { return s.area() + s.doubled() }",
                "fn total(s: *const dyn a.Shape) i32 { return s.doubled() }",
            ],
            &[
                "fn strict() i32!error { Low, High } { return b.climb(3) }",
                "fn strict() i32!error { Low } { return b.climb(3) }",
            ],
            &[
                "fn main() void! {\n    const both: *const dyn (a.Shape & b.Named) = &b.Square{ .side = 2 }\n    print(total(&b.make()), both.name(), try strict())\n}",
                "fn main() void {\n    print(total(&a.Cell(b.Square){ .values = [.{}; a.Width] }), b.nest(i32, 2))\n}",
                "pub fn other() bool { return a.Shape.is_dyn_safe() }",
            ],
        ],
    ),
    (
        "a.cat",
        &[
            &[r#"const main = import("main.cat")"#],
            &[r#"const b = import("b.cat")"#],
            &["pub const Width: usize = 3", "pub const Width: usize = main.Count", "pub const Width: usize = Depth"],
            &["const Depth: usize = 1", "const Depth: usize = Width * 2", "const Depth: usize = size_of(b.Square)"],
            &[
                "pub const Base = contract { fn id(self: *const Self) i32 { return 1 } }",
                "pub const Base = contract {}",
                "pub const Base = contract: Shape {}",
            ],
            &["pub const Shape = contract: Base {\n    fn area(self: *const Self) i32"],
            &[
                "",
                "    fn copy(self: *const Self) Self if surface == .static { return self.* }",
                "    fn copy(self: *const Self) Self { return self.* }",
            ],
            &[
                "    fn doubled(self: *const Self) i32 { return self.area() * 2 }\n}",
                "    fn doubled(self: *const Self) i32 { return self.copy().area() }\n}",
                "    fn doubled(self: *const Self) i32 { if comptime Shape.is_dyn_safe() { return 1 } else { return 2 } }\n}",
                "    fn doubled(self: *const Self) i32 if b.Square.implements(Shape) { return 3 }\n}",
            ],
            &[
                "pub const Cell = struct(comptime T: type) { values: [Width]T }",
                "pub const Cell = struct(comptime T: Shape) { values: [Width]T }",
            ],
            &["pub impl(comptime T: Base) Base for Cell(T) {}", "impl(comptime T: Base) Base for Cell(T) {}", ""],
            &[
                "pub impl(comptime T: Shape) Shape for Cell(T) { fn area(self: *const Self) i32 { return self.values[0].area() } }",
            ],
        ],
    ),
    (
        "b.cat",
        &[
            &[r#"const a = import("a.cat")"#],
            &[
                "pub const Named = contract { fn name(self: *const Self) []const u8 }",
                "pub const Named = contract: a.Base { fn name(self: *const Self) []const u8 }",
            ],
            &[
                "pub const Square = struct { side: i32 = 1 }",
                "pub const Square = struct { pad: u8 = 0, side: i32 = 4 }",
                "pub const Square = struct { side: i32 = 1, more: ?a.Cell(Square) = null }",
            ],
            &[
                "pub impl a.Base for Square {}",
                "impl a.Base for Square {}",
                "pub impl a.Base for Square {}\nimpl a.Base for Square {}",
            ],
            &["pub impl a.Shape for Square { fn area(self: *const Self) i32 { return self.side * self.side } }"],
            &[
                "pub impl Named for Square { fn name(self: *const Self) []const u8 { return \"square\" } }",
                "pub impl Named for Square { fn name(self: *const Self) []u8 { panic(\"no\") } }",
            ],
            &[
                "pub fn make() comptime a.Shape { return Square{} }",
                "pub fn make() comptime a.Shape { return again() }",
                "pub fn make() comptime a.Shape",
            ],
            &[
                "fn again() comptime a.Shape { return a.Cell(Square){ .values = undefined } }",
                "fn again() comptime a.Shape { return make() }",
            ],
            &["pub fn climb(n: i32) i32! {\n    if n < 0 { return error.Low }\n    return fall(n)\n}"],
            &[
                "fn fall(n: i32) i32! { return n }",
                "fn fall(n: i32) i32! { return if n > 9 { error.High } else { try climb(n + 1) } }",
            ],
            &[
                "pub fn nest(comptime T: type, comptime n: u8) usize { if comptime n == 0 { return size_of(T) } else { return nest(?T, n - 1) } }",
                "pub fn nest(comptime T: type, comptime n: u8) usize { return nest(T, n - 1) }",
            ],
        ],
    ),
];

struct Session {
    rng: Rng,
    choices: Vec<Vec<usize>>,
    texts: BTreeMap<&'static str, String>,
    target: Target,
    compiler: Compiler,
}

impl Session {
    fn new(seed: u64) -> Session {
        let choices = FILES.iter().map(|(_, slots)| vec![0; slots.len()]).collect();
        let (texts, target, compiler) = Default::default();
        let mut session = Session { rng: Rng::with_seed(seed), choices, texts, target, compiler };
        (0..FILES.len()).for_each(|file| session.write(file, |_, _| {}));
        session
    }

    fn write(&mut self, file: usize, damage: impl FnOnce(&mut Rng, &mut String)) {
        let (path, slots) = FILES[file];
        let mut text: String =
            slots.iter().zip(&self.choices[file]).map(|(slot, &choice)| format!("{}\n", slot[choice])).collect();
        damage(&mut self.rng, &mut text);
        self.compiler.set_file(path, text.as_str());
        self.texts.insert(path, text);
    }

    fn edit(&mut self) {
        let file = self.rng.usize(..FILES.len());
        match self.rng.u8(..20) {
            0 => {
                self.compiler.remove_file(FILES[file].0);
                self.texts.remove(FILES[file].0);
            }
            1 => {
                self.target = if self.rng.bool() { Target::Bits32 } else { Target::Bits64 };
                self.compiler.set_target(self.target);
            }
            2 | 3 => self.write(file, |rng, text| {
                let start = rng.usize(..text.len());
                text.replace_range(
                    start..text.len().min(start + rng.usize(..12)),
                    ["", "{", "}", "(", "\n", " x "][rng.usize(..6)],
                );
            }),
            4 => self.write(file, |rng, text| text.insert_str(0, &"// A comment.\n".repeat(rng.usize(1..4)))),
            5..=7 => {
                // Without a way back, a program with no error would be rare.
                self.choices.iter_mut().flatten().for_each(|choice| *choice = 0);
                (0..FILES.len()).for_each(|file| self.write(file, |_, _| {}));
            }
            _ => {
                let slot = self.rng.usize(..FILES[file].1.len());
                self.choices[file][slot] = self.rng.usize(..FILES[file].1[slot].len());
                self.write(file, |_, _| {});
            }
        }
    }

    fn fresh(&self) -> Compiler {
        let mut compiler = Compiler::with_options(Options::new().target(self.target));
        self.texts.iter().for_each(|(path, text)| compiler.set_file(path, text.as_str()));
        compiler
    }

    /// Asks some questions in a random order. Gives whether one was answered with IR.
    fn compare(&mut self, context: &str) -> bool {
        let (mut questions, mut has_compiled) = ((0..3 * FILES.len()).collect::<Vec<_>>(), false);
        self.rng.shuffle(&mut questions);
        let (edited, fresh) = (self.compiler.snapshot(), self.fresh().snapshot());
        // The fresh compiler always starts from the same end.
        let _ = fresh.check(&["main.cat"]);
        for question in questions.into_iter().take(self.rng.usize(..5)) {
            let (path, texts) = (FILES[question / 3].0, &self.texts);
            match question % 3 {
                0 => assert_eq!(edited.file_diagnostics(path), fresh.file_diagnostics(path), "{context}: {texts:#?}"),
                1 => assert_eq!(edited.check(&[path]), fresh.check(&[path]), "{context}: {texts:#?}"),
                _ => {
                    let compiled = edited.monomorphize(path);
                    assert_eq!(compiled, fresh.monomorphize(path), "{context}: {texts:#?}");
                    has_compiled |= compiled.map(|compiled| compiled.module.verify().unwrap()).is_ok();
                }
            }
        }
        has_compiled
    }
}

#[test]
fn answers_equal_those_of_a_fresh_compiler() {
    let seeds = std::env::var("CATALYST_EDIT_SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    let mut compiled = 0;
    for seed in 0..seeds {
        let mut session = Session::new(seed);
        for step in 0..60 {
            session.edit();
            compiled += u64::from(session.compare(&format!("seed {seed}, step {step}")));
        }
    }
    assert!(compiled > 5 * seeds, "only {compiled} states compiled, so the IR was hardly compared");
}

//! Sound programs about boxes, with the edits that would each plant one mistake.

use fastrand::Rng;

const HELPERS: &str = r#"import module("preview")

const View = struct { value: *i32 }

fn make(value: i32) Box(i32) => box(i32, heap(), value) catch panic("no memory")
fn step(fails: bool) void!AllocError { if fails { return .OutOfMemory } }
fn peek(boxed: *const Box(i32)) i32 => boxed.ptr_const().*
fn bump(value: *i32) void { value.* += 1 }
fn touch(boxed: *Box(i32)) void => bump(boxed.ptr())
fn release(boxed: *Box(i32)) void => boxed.dispose()
fn consume(boxed: Box(i32)) void {
    var owned = move boxed
    owned.dispose()
}

fn main() void {
    for input in 0..48 {
        const n = (input % 3).to_int(i32)
        const a = input / 3 % 2 == 0
        const b = input / 6 % 2 == 0
        var outer = [n, n]
        print(subject(a, b, n, (input / 12).to_int(i32)) catch 0, pick(&outer, a, b).*)
    }
}
"#;

const CONDITIONS: [&str; 7] = ["a", "b", "not a", "n > 0", "n == 1", "a and b", "b or n > 1"];
const MAX_DEPTH: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mistake {
    Leak,
    UseAfterFree,
    DoubleFree,
    DeadFrame,
    UndefinedRead,
}

impl Mistake {
    pub const ALL: [Mistake; 5] = [
        Mistake::Leak,
        Mistake::UseAfterFree,
        Mistake::DoubleFree,
        Mistake::DeadFrame,
        Mistake::UndefinedRead,
    ];

    /// What the interpreter calls it.
    pub fn symptom(self) -> &'static str {
        match self {
            Mistake::Leak => "leak",
            Mistake::UseAfterFree => "use after free",
            Mistake::DoubleFree => "double free",
            Mistake::DeadFrame => "dead frame",
            Mistake::UndefinedRead => "undefined value",
        }
    }

    pub(super) fn is_shown_by(self, complaint: &str) -> bool {
        complaint.lines().next().is_some_and(|line| line.contains(self.symptom()))
    }
}

/// Another text for one line.
struct Edit {
    mistake: Mistake,
    line: usize,
    text: String,
    crosses_functions: bool,
}

pub struct Planted {
    pub mistake: Mistake,
    pub crosses_functions: bool,
    pub source: String,
}

/// The jumps that would leak nothing at some place.
#[derive(Clone, Copy)]
struct Place {
    depth: u32,
    may_return: bool,
    may_break: bool,
}

impl Place {
    fn inner(self) -> Place {
        Place { depth: self.depth + 1, ..self }
    }

    fn without_jumps(self) -> Place {
        Place { may_return: false, may_break: false, ..self }
    }
}

/// A box, and an expression that reads its payload through an earlier borrow or the box itself.
struct Owner {
    name: String,
    read: String,
}

pub struct Program {
    rng: Rng,
    lines: Vec<String>,
    edits: Vec<Edit>,
}

impl Program {
    pub fn generate(seed: u64) -> Program {
        let mut program =
            Program { rng: Rng::with_seed(seed), lines: Vec::new(), edits: Vec::new() };
        program.line("fn subject(a: bool, b: bool, n: i32, failing: i32) i32!AllocError {");
        program.line("var total: i32 = 0");
        let top = Place { depth: 0, may_return: true, may_break: false };
        program.lifetime(top);
        program.late_value(top);
        program.statements(top);
        program.line("total");
        program.line("}");
        program.pointer_function();
        program
    }

    pub fn source(&self) -> String {
        self.source_with(None)
    }

    /// One program for each kind of mistake, planted at a random one of its places.
    pub fn planted(&self) -> Vec<Planted> {
        let mut rng = self.rng.clone();
        let choose = |mistake| {
            let edits: Vec<&Edit> =
                self.edits.iter().filter(|edit| edit.mistake == mistake).collect();
            let edit = rng.choice(edits)?;
            Some(Planted {
                mistake,
                crosses_functions: edit.crosses_functions,
                source: self.source_with(Some(edit)),
            })
        };
        Mistake::ALL.into_iter().filter_map(choose).collect()
    }

    fn source_with(&self, edit: Option<&Edit>) -> String {
        let mut source = format!("{HELPERS}\n");
        let mut depth = 0;
        for (index, line) in self.lines.iter().enumerate() {
            depth -= usize::from(line.starts_with('}'));
            let text = match edit.filter(|edit| edit.line == index) {
                Some(edit) => format!("{} // planted", edit.text),
                None => line.clone(),
            };
            source.extend(text.lines().map(|part| format!("{}{part}\n", "    ".repeat(depth))));
            depth += usize::from(line.ends_with('{'));
        }
        source
    }

    fn line(&mut self, text: impl Into<String>) {
        self.lines.push(text.into());
    }

    /// Notes what the last line could be instead.
    fn or(&mut self, mistake: Mistake, text: impl Into<String>) {
        let line = self.lines.len() - 1;
        let crosses_functions =
            mistake != Mistake::Leak && self.lines[line].starts_with("release(");
        self.edits.push(Edit { mistake, line, text: text.into(), crosses_functions });
    }

    fn or_followed_by(&mut self, mistake: Mistake, text: &str) {
        self.or(mistake, format!("{}\n{text}", self.lines[self.lines.len() - 1]));
    }

    fn name(&self, stem: &str) -> String {
        format!("{stem}_{}", self.lines.len())
    }

    fn condition(&mut self) -> &'static str {
        CONDITIONS[self.rng.usize(..CONDITIONS.len())]
    }

    fn block(&mut self, head: impl Into<String>, body: impl FnOnce(&mut Self)) {
        self.line(format!("{} {{", head.into()));
        body(self);
        self.line("}");
    }

    fn attempt(&mut self) -> String {
        format!("try step(failing == {})", self.rng.u32(1..4))
    }

    fn statements(&mut self, place: Place) {
        for _ in 0..self.rng.u32(u32::from(place.depth == 0)..3) {
            let condition = self.condition();
            let may_nest = place.depth < MAX_DEPTH;
            match self.rng.u32(..10) {
                0..=2 if may_nest => self.lifetime(place),
                3 if may_nest => {
                    self.block(format!("if {condition}"), |this| this.statements(place.inner()))
                }
                4 if may_nest => {
                    let inner = Place { may_break: true, ..place.inner() };
                    self.block("for _ in 0..n", |this| this.statements(inner));
                }
                5 if may_nest => self.late_value(place),
                6 | 7 if place.may_return => {
                    let attempt = self.attempt();
                    self.line(attempt);
                }
                8 | 9 if place.may_break => {
                    let jump = if self.rng.bool() { "break" } else { "continue" };
                    self.line(format!("if {condition} {{ {jump} }}"));
                }
                8 if place.may_return && place.depth > 0 => {
                    self.line(format!("if {condition} {{ return total }}"))
                }
                _ => self.line("total += 1"),
            }
        }
    }

    fn borrow(&mut self, name: &str) -> Owner {
        let pointer = self.name("pointer");
        let (borrow, read) = match self.rng.u32(..10) {
            0..=3 => (None, format!("{name}.ptr().*")),
            4 => (None, format!("peek(&{name})")),
            5..=7 => (Some(format!("{name}.ptr()")), format!("{pointer}.*")),
            8 => (Some(format!("&{name}")), format!("{pointer}.ptr().*")),
            _ => (Some(format!("View{{ .value = {name}.ptr() }}")), format!("{pointer}.value.*")),
        };
        borrow.into_iter().for_each(|borrow| self.line(format!("const {pointer} = {borrow}")));
        Owner { name: name.into(), read: format!("total += {read}") }
    }

    fn use_of(&mut self, owner: &Owner) {
        match self.rng.u32(..10) {
            0 => self.line(format!("touch(&{})", owner.name)),
            1 | 2 => self.line(format!("bump({}.ptr())", owner.name)),
            _ => self.line(&owner.read),
        }
    }

    /// Cleans a box up, or hands it on.
    fn finish(&mut self, owner: &Owner) {
        let name = &owner.name;
        let statement = match self.rng.u32(..8) {
            0..=4 => format!("{name}.dispose()"),
            5 | 6 => format!("consume(move {name})"),
            _ => format!("release(&{name})"),
        };
        self.finish_by(statement, owner);
    }

    fn finish_by(&mut self, statement: String, Owner { name, read }: &Owner) {
        self.line(statement);
        self.or(Mistake::Leak, "");
        self.or_followed_by(Mistake::UseAfterFree, read);
        self.or_followed_by(Mistake::DoubleFree, &format!("{name}.dispose()"));
    }

    /// Code that runs while a box has no `defer`.
    fn unguarded(&mut self, owner: &Owner, place: Place) {
        self.use_of(owner);
        if place.may_return {
            let attempt = self.attempt();
            self.or_followed_by(Mistake::Leak, &attempt);
        }
        self.statements(place.inner().without_jumps());
    }

    /// A box from its making to its end.
    fn lifetime(&mut self, place: Place) {
        let name = self.name("boxed");
        let condition = self.condition();
        if self.rng.u32(..9) == 0 {
            return self.optional_lifetime(&name, place);
        }
        let value =
            if place.may_return && self.rng.bool() { "try box(i32, heap(), n)" } else { "make(n)" };
        self.line(format!("var {name} = {value}"));
        let owner = self.borrow(&name);
        match self.rng.u32(..9) {
            0 | 1 => {
                self.line(format!("defer {name}.dispose()"));
                self.or(Mistake::Leak, "");
                self.statements(place.inner());
                self.use_of(&owner);
                self.or_followed_by(Mistake::Leak, &format!("{name} = make(2)"));
                self.or_followed_by(
                    Mistake::DoubleFree,
                    &format!("if {condition} {{ {name}.dispose() }}"),
                );
                self.or_followed_by(Mistake::DoubleFree, &format!("consume(move {name})"));
            }
            2 => {
                // `check` does not relate the two conditions, and so would refuse a `move` here.
                self.block(format!("if {condition}"), |this| {
                    this.finish_by(format!("{name}.dispose()"), &owner)
                });
                self.statements(place.inner().without_jumps());
                self.block(format!("if not ({condition})"), |this| {
                    this.use_of(&owner);
                    this.finish(&owner);
                });
            }
            3 => {
                let flag = self.name("is_owned");
                self.line(format!("var {flag} = true"));
                self.line(format!("defer if {flag} {{ {name}.dispose() }}"));
                self.or(Mistake::Leak, "");
                self.statements(place.inner());
                self.block(format!("if {condition}"), |this| {
                    this.line(format!("{flag} = false"));
                    this.or(Mistake::DoubleFree, "");
                    this.finish(&owner);
                });
            }
            4 => {
                self.line(format!("if {condition} {{"));
                self.finish(&owner);
                self.line("} else {");
                self.unguarded(&owner, place);
                self.finish(&owner);
                self.line("}");
            }
            5 if place.may_return => {
                self.block(format!("if {condition}"), |this| {
                    this.finish(&owner);
                    this.line("return total");
                });
                self.block("if true", |this| {
                    this.line(format!("errdefer {name}.dispose()"));
                    this.or(Mistake::Leak, "");
                    let attempt = this.attempt();
                    this.line(attempt);
                });
                self.finish(&owner);
            }
            6 => {
                let fresh = Owner { name: name.clone(), read: format!("total += {name}.ptr().*") };
                self.use_of(&owner);
                self.block("for turn in 0..n", |this| {
                    this.finish(&fresh);
                    this.line(format!("{name} = make(turn)"));
                    this.or(Mistake::DoubleFree, "");
                    this.or_followed_by(Mistake::UseAfterFree, &owner.read);
                });
                self.finish(&fresh);
            }
            _ => {
                self.unguarded(&owner, place);
                self.finish(&owner);
            }
        }
    }

    fn optional_lifetime(&mut self, name: &str, place: Place) {
        let condition = self.condition();
        self.line(format!("var {name}: ?Box(i32) = null"));
        self.line(format!("if {condition} {{ {name} = make(n) }}"));
        self.or_followed_by(Mistake::Leak, &format!("{name} = make(2)"));
        self.statements(place.inner().without_jumps());
        self.line(format!("if {name} {{ {name}.?.dispose() }}"));
        self.or(Mistake::Leak, "");
        self.or_followed_by(Mistake::DoubleFree, &format!("{name}.dispose()"));
        self.or_followed_by(
            Mistake::UseAfterFree,
            &format!("if {name} {{ total += {name}.?.ptr().* }}"),
        );
    }

    /// A local that starts as `undefined`.
    fn late_value(&mut self, place: Place) {
        let name = self.name("late");
        let condition = self.condition();
        let (ty, target) = if self.rng.u32(..6) == 0 {
            ("[2]i32", format!("{name}[1]"))
        } else {
            ("i32", name.clone())
        };
        let assign = |this: &mut Self| {
            this.line(format!("{target} = n"));
            this.or(Mistake::UndefinedRead, "");
        };
        self.line(format!("var {name}: {ty} = undefined"));
        self.block(format!("if {condition}"), assign);
        self.statements(place.inner());
        if self.rng.bool() {
            self.block(format!("if not ({condition})"), assign);
            self.line(format!("total += {target}"));
        } else {
            self.line(format!("if {condition} {{ total += {target} }}"));
            self.or(Mistake::UndefinedRead, format!("total += {target}"));
        }
    }

    /// A function that returns a pointer into its caller, and has others into its own frame.
    fn pointer_function(&mut self) {
        let condition = if self.rng.bool() { "a" } else { "a and not b" };
        self.line("fn pick(outer: *[2]i32, a: bool, b: bool) *i32 {");
        self.line("var own = outer.*");
        let (setup, pointer) = match self.rng.u32(..8) {
            0..=2 => ("const near = &@[0]", "near"),
            3 | 4 => ("const near = @[0..2]", "&near[1]"),
            5 | 6 => ("var near = &own[0]\nbump(near)\nnear = &@[1]", "near"),
            _ => ("const near = View{ .value = &@[0] }", "near.value"),
        };
        self.line(setup.replace('@', "outer"));
        self.or(Mistake::DeadFrame, setup.replace('@', "own"));
        if self.rng.bool() {
            self.line("defer bump(&own[1])");
        }
        self.line(format!("if {condition} {{ return {pointer} }}"));
        self.line("&outer[1]");
        self.or(Mistake::DeadFrame, "&own[1]");
        self.line("}");
    }
}

//! The part of a program that loops through contracts. The output shows what each loop disposes of,
//! and when.

use fastrand::Rng;

use super::{
    Feature,
    program::{Draw, Program, block},
};

const SUPPORT: &str = "const Halt = error { Halted }
fn halt() void!Halt => .Halted
const Cursor = struct(Iterator(i64), Disposable) {
    loop: i64
    left: i64
    fn next(self: *Self) ?i64 {
        if self.left == 0 { return null }
        self.left -= 1
        self.left
    }
    fn dispose(self: *Self) void => print(\"dispose cursor\", self.loop)
}
fn Stock(comptime is_opaque: bool) => struct(Disposable) {
    loop: i64
    left: i64
    fn dispose(self: *Self) void => print(\"dispose stock\", self.loop)
}
impl Stock(false) as Iterable(i64) {
    fn iter(self: *const Self) Cursor => .{ .loop = self.loop, .left = self.left }
}
impl Stock(true) as Iterable(i64) {
    fn iter(self: *const Self) comptime Iterator(i64) {
        Cursor{ .loop = self.loop, .left = self.left }
    }
}";

/// How a loop is given its source.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Passing {
    Named,
    Pointer,
    Temporary,
    Moved,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Break,
    Continue,
    Return,
    Try,
}

/// It counts down to 0.
struct Loop {
    number: usize,
    count: i64,
    /// An `Iterable`, or else the `Iterator` `Cursor`.
    source: &'static str,
    passing: Passing,
    has_a_defer: bool,
    inner: Option<Box<Loop>>,
    /// It is taken at this item, after the inner loop.
    exit: (Exit, i64),
}

pub(super) fn generate(random: &mut Rng, program: &mut Program) {
    program.declarations.push(SUPPORT.into());
    for index in 0..3 {
        let outer = Loop::generate(random, 0);
        let lines = [outer.spell(), "print(\"after\")".into()];
        program.declarations.push(format!("fn loops{index}() void!Halt {}", block(&lines)));
        program.main.push(format!("loops{index}() catch print(\"halted\")"));
        match outer.run(program) {
            None => program.output.push("after".into()),
            Some(Exit::Try) => program.output.push("halted".into()),
            Some(_) => {}
        }
    }
}

impl Loop {
    fn generate(random: &mut Rng, number: usize) -> Loop {
        Loop {
            number,
            count: random.i64(0..4),
            source: random.pick(&["Stock(false)", "Stock(true)", "Cursor"]),
            passing: random.pick(&[
                Passing::Named,
                Passing::Pointer,
                Passing::Temporary,
                Passing::Moved,
            ]),
            has_a_defer: random.bool(),
            inner: (number < 2 && random.bool()).then(|| Loop::generate(random, number + 1).into()),
            exit: (
                random.pick(&[Exit::Break, Exit::Continue, Exit::Return, Exit::Try]),
                random.i64(0..3),
            ),
        }
    }

    fn spell(&self) -> String {
        let Loop { number, count, source, .. } = self;
        let exit = match self.exit.0 {
            Exit::Break => "break",
            Exit::Continue => "continue",
            Exit::Return => "return",
            Exit::Try => "try halt()",
        };
        let mut lines =
            Vec::from_iter(self.has_a_defer.then(|| format!("defer print(\"defer\", {number})")));
        lines.extend(self.inner.as_ref().map(|inner| inner.spell()));
        lines.push(format!("if item{number} == {} {{ {exit} }}", self.exit.1));
        lines.push(format!("print(\"item\", {number}, item{number})"));
        let value = format!("{source}{{ .loop = {number}, .left = {count} }}");
        let prefix = match self.passing {
            Passing::Temporary => {
                return format!("for item{number} in ({value}) {}", block(&lines));
            }
            Passing::Named => "",
            Passing::Pointer => "&",
            Passing::Moved => "move ",
        };
        format!(
            "var source{number} = {value}\nfor item{number} in {prefix}source{number} {}",
            block(&lines)
        )
    }

    /// Gives the exit by which the function is left, if it is.
    fn run(&self, program: &mut Program) -> Option<Exit> {
        let number = self.number;
        let mut taken = None;
        for item in (0..self.count).rev() {
            let inner = self.inner.as_ref().and_then(|inner| inner.run(program));
            let exit = inner.or((item == self.exit.1).then_some(self.exit.0));
            program.output.extend(exit.is_none().then(|| format!("item {number} {item}")));
            program.output.extend(self.has_a_defer.then(|| format!("defer {number}")));
            taken = exit.filter(|exit| *exit != Exit::Continue);
            if taken.is_some() {
                break;
            }
        }
        let is_iterable = self.source != "Cursor";
        let is_owned = matches!(self.passing, Passing::Temporary | Passing::Moved);
        if is_iterable || is_owned {
            program.output.push(format!("dispose cursor {number}"));
            program.features.extend(taken.map(|_| Feature::LoopDisposesOnAnEarlyExit));
        }
        if is_iterable && is_owned {
            program.output.push(format!("dispose stock {number}"));
            program.features.insert(Feature::LoopDisposesOfItsSource);
        }
        taken.filter(|exit| *exit != Exit::Break)
    }
}

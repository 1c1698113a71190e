//! Programs with cursors in them.
//!
//! A line `//- path` starts a file, and the first is `main.cat` or `main.ct`. Each `$` is a cursor.

use catalyst::{Compiler, Location, Snapshot};

pub(crate) const SHAPES: &str = "
//- shapes.cat
pub const Named = contract { fn name(self: *const Self) []const u8 }
/// Something flat.
pub const Shape = contract: Named {
    /// How much it covers.
    fn area(self: *const Self) i32
    fn clone(self: *const Self) Self if surface == .static
    fn doubled(self: *const Self) i32 { return self.area() * 2 }
    fn grow(self: *Self, by: i32) void
}
pub const Square = struct {
    /// In metres.
    side: i32
    fn secret(self: *const Self) i32 { return 0 }
}
pub impl Named for Square { fn name(self: *const Self) []const u8 { return \"square\" } }
pub impl Shape for Square {
    fn area(self: *const Self) i32 { return self.side * self.side }
    fn clone(self: *const Self) Self { return Square{ .side = self.side } }
    fn grow(self: *Self, by: i32) void { self.side += by }
}
";

pub(crate) struct Fixture {
    pub(crate) snapshot: Snapshot,
    pub(crate) paths: Vec<String>,
    cursors: Vec<(String, usize)>,
}

impl Fixture {
    pub(crate) fn new(text: &str) -> Fixture {
        Fixture::starting_with("main.cat", text)
    }

    pub(crate) fn v1(text: &str) -> Fixture {
        Fixture::starting_with("main.ct", text)
    }

    fn starting_with(main: &str, text: &str) -> Fixture {
        let mut compiler = Compiler::new();
        let mut paths = Vec::new();
        let mut cursors = Vec::new();
        for file in format!("{main}\n{}", text.trim_start_matches('\n')).split("//- ") {
            let (path, marked) = file.split_once('\n').unwrap();
            let offsets = marked
                .match_indices('$')
                .enumerate()
                .map(|(earlier, (offset, _))| offset - earlier);
            cursors.extend(offsets.map(|offset| (path.to_owned(), offset)));
            compiler.set_file(path, marked.replace('$', ""));
            paths.push(path.to_owned());
        }
        Fixture { snapshot: compiler.snapshot(), paths, cursors }
    }

    /// With `shapes.cat` imported as `geo`, on the first line.
    pub(crate) fn with_shapes(text: &str) -> Fixture {
        Fixture::new(&format!("const geo = import(\"shapes.cat\"){text}{SHAPES}"))
    }

    /// Fails unless the program is free of errors, so that a test cannot pass by a typo in it.
    pub(crate) fn valid(self) -> Fixture {
        let errors =
            self.snapshot.check(&self.paths[..]).unwrap().into_iter().filter(|it| it.is_error());
        assert_eq!(
            errors
                .map(|it| format!("{}: {}", it.location.start.line, it.message))
                .collect::<Vec<_>>(),
            [""; 0]
        );
        self
    }

    pub(crate) fn text(&self, path: &str) -> String {
        self.snapshot.source(path).unwrap().text().to_owned()
    }

    /// The answer for each cursor, under the code that leads up to it and follows it.
    pub(crate) fn answers(&self, answer: impl Fn(&str, usize) -> String) -> String {
        let describe = |(path, offset): &(String, usize)| {
            let text = self.text(path);
            let before = text[..*offset].rsplit('\n').next().unwrap().trim_start();
            let after = text[*offset..]
                .split(|it: char| !it.is_alphanumeric() && it != '_')
                .next()
                .unwrap();
            let before = &before[before.ceil_char_boundary(before.len().saturating_sub(24))..];
            let lines: String =
                answer(path, *offset).lines().map(|line| format!("    {line}\n")).collect();
            format!("{}${after}\n{lines}", before.trim_start())
        };
        self.cursors.iter().map(describe).collect()
    }

    pub(crate) fn place(&self, location: &Location) -> String {
        let start = location.start;
        let text = &self.text(&location.file)[location.bytes.clone()];
        format!("{}:{}:{} {text}", location.file, start.line, start.column).trim_end().into()
    }

    pub(crate) fn places(&self, locations: &[Location]) -> String {
        locations.iter().map(|location| self.place(location) + "\n").collect()
    }
}

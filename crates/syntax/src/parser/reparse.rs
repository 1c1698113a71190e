//! Parsing again only the declaration that an edit is in.

use rowan::NodeOrToken;

use super::{Parse, parse_file};
use crate::SyntaxKind;

impl Parse {
    /// What parsing gives for `new`, if this is what it gave for `old`.
    pub fn reparse(&self, old: &str, new: &str) -> Parse {
        self.with_declaration_replaced(old, new)
            .unwrap_or_else(|| parse_file(new, self.dialect, self.is_preview_given))
    }

    /// Recovery from an error looks at other declarations, but one without errors that has its
    /// lines to itself reads the same wherever it stands. An import is the exception, as it may be
    /// that of `preview`.
    fn with_declaration_replaced(&self, old: &str, new: &str) -> Option<Parse> {
        self.stands_alone().then_some(())?;
        let first_change = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
        let mut end = 0;
        let (index, declaration) = self.green.children().enumerate().find(|(_, child)| {
            end += usize::from(child.text_len());
            first_change < end
        })?;
        let before = &old[..end - usize::from(declaration.into_node()?.text_len())];
        let after = &old[end..];
        let text = new[before.len()..].strip_suffix(after)?;
        let is_line_end = |byte: Option<u8>| matches!(byte, None | Some(b'\n' | b'\r'));
        (is_line_end(before.bytes().next_back()) && is_line_end(after.bytes().next()))
            .then_some(())?;

        let mut part = parse_file(text, self.dialect, self.has_preview);
        (part.stands_alone() && part.green.children().len() == 1).then_some(())?;
        let replacement = part.green.children().next()?.into_node()?;
        let import = SyntaxKind::ImportDecl.to_raw();
        (declaration.kind() != import && replacement.kind() != import).then_some(())?;
        part.green = self.green.replace_child(index, NodeOrToken::Node(replacement.to_owned()));
        part.is_preview_given = self.is_preview_given;
        Some(part)
    }

    fn stands_alone(&self) -> bool {
        self.errors.is_empty() && !self.depends_on_names && !self.is_deep
    }
}

#[cfg(test)]
mod tests {
    use crate::{Dialect, parse};

    const V1_TEXT: &str = "//! A file.
import module(\"preview\")
const { min } = module(\"std\").math
@deprecated(\"no\")
pub fn Pair(comptime T: Type) => @resource struct(pub Show) { a: T, priv fn é() => 1 }
fn bare(x: i32) i32
impl Pair(comptime T: Type) as Size if T.implements(Size) {}
comptime fn pick(n: u8 = 1) u8 => match n { 0..=9 => n << 1, _ => 0 }
const Step = fn(i32) void
var limit = [2]
fn main() void\r
{ errdefer undo() }";

    const TEXT: &str = "const lib = import(\"lib.cat\")
/// A point.
pub const Point = struct { x: i32, é: [2]u8 = [1, 2] }
extern fn abs(x: i32) i32
impl lib.Shape for Point {
    fn area(self: *const Self) i32 { return self.x * 2 } // Twice.
}
var origin = Point{ .x = 0 }; const limit = [2]
fn main() void {\r
    if origin.x > 1 { print(\"}\") } else { const String = 3 }\r
}\r
const gold = program {
    pub fn f() Final { return final { run() } }
}
final fn run() void {}";

    const PIECES: [&str; 18] = [
        "",
        "x",
        "1",
        " ",
        "\n",
        "//",
        "/*",
        "\"",
        "{",
        "}",
        "}\nfn g() void {",
        ";",
        ".",
        "è",
        "let ",
        "pub ",
        "new ",
        "if a ",
    ];

    /// Checks every small edit that spares the other declarations, and counts them.
    fn reusing_edits(text: &str, dialect: Dialect) -> usize {
        let before = parse(text, dialect);
        assert_eq!(before.errors(), []);
        let mut reused = 0;
        let offsets: Vec<usize> =
            text.char_indices().map(|(offset, _)| offset).chain([text.len()]).collect();
        for (index, &start) in offsets.iter().enumerate() {
            for (&end, piece) in
                offsets[index..].iter().take(2).flat_map(|end| PIECES.map(|piece| (end, piece)))
            {
                let edited = [&text[..start], piece, &text[end..]].concat();
                if let Some(after) = before.with_declaration_replaced(text, &edited) {
                    assert_eq!(after, parse(&edited, dialect), "{edited}");
                    reused += 1;
                }
            }
        }
        reused
    }

    #[test]
    fn any_small_edit_gives_the_tree_of_a_whole_parse() {
        assert!(reusing_edits(TEXT, Dialect::Cat) > 1000);
        assert!(reusing_edits(V1_TEXT, Dialect::V1) > 1000);
    }

    #[test]
    fn the_import_of_preview_may_come_and_go() {
        let texts =
            ["import module(\"preview\")", "import module(\"std\")", "const x = 1"].map(|first| {
                ["fn f() => 1 << 2", "fn f() => 1", "const match = 1"]
                    .map(|rest| format!("{first}\n{rest}"))
            });
        for old in texts.as_flattened() {
            for new in texts.as_flattened() {
                assert_eq!(
                    parse(old, Dialect::V1).reparse(old, new),
                    parse(new, Dialect::V1),
                    "{old} to {new}"
                );
            }
        }
    }
}

//! Parsing again only the declaration that an edit is in.

use rowan::NodeOrToken;

use super::{Parse, parse};

impl Parse {
    /// What [`parse`] gives for `new`, if this is what it gave for `old`.
    pub fn reparse(&self, old: &str, new: &str) -> Parse {
        self.with_declaration_replaced(old, new).unwrap_or_else(|| parse(new))
    }

    /// Recovery from an error looks at other declarations, but one without errors that has its lines to itself and ends in
    /// a brace reads the same wherever it stands.
    fn with_declaration_replaced(&self, old: &str, new: &str) -> Option<Parse> {
        self.stands_alone().then_some(())?;
        let first_change = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
        let mut end = 0;
        let (index, declaration) = self.green.children().enumerate().find(|(_, child)| {
            end += usize::from(child.text_len());
            first_change < end
        })?;
        let (before, after) = (&old[..end - usize::from(declaration.into_node()?.text_len())], &old[end..]);
        let text = new[before.len()..].strip_suffix(after)?;
        let is_line_end = |byte: Option<u8>| matches!(byte, None | Some(b'\n' | b'\r'));
        (is_line_end(before.bytes().next_back()) && is_line_end(after.bytes().next()) && text.ends_with('}'))
            .then_some(())?;

        let part = Some(parse(text)).filter(|part| part.stands_alone() && part.green.children().len() == 1)?;
        let replacement = NodeOrToken::Node(part.green.children().next()?.into_node()?.to_owned());
        Some(Parse { green: self.green.replace_child(index, replacement), ..part })
    }

    fn stands_alone(&self) -> bool {
        self.errors.is_empty() && !self.depends_on_names
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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

    #[test]
    fn any_small_edit_gives_the_tree_of_a_whole_parse() {
        let (before, mut reused) = (parse(TEXT), 0);
        let offsets: Vec<usize> = TEXT.char_indices().map(|(offset, _)| offset).chain([TEXT.len()]).collect();
        for (index, &start) in offsets.iter().enumerate() {
            for (&end, piece) in offsets[index..].iter().take(2).flat_map(|end| PIECES.map(|piece| (end, piece))) {
                let edited = [&TEXT[..start], piece, &TEXT[end..]].concat();
                if let Some(after) = before.with_declaration_replaced(TEXT, &edited) {
                    assert_eq!(after, parse(&edited), "{edited}");
                    reused += 1;
                }
            }
        }
        assert!(reused > 1000, "only {reused} edits spared the other declarations");
    }
}

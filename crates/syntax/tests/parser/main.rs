//! What holds of the parser for any text: it is lossless, shallow, and confines a mistake to its
//! declaration.

mod dialect;
mod foreign_syntax;
mod v1;

use catalyst_syntax::{
    Dialect, MAX_NESTING, Parse, SyntaxErrorKind, SyntaxKind, TextEdit, TextRange, TextSize,
    ast::AstNode, parse,
};

/// The checks that both dialects must pass.
#[derive(Clone, Copy)]
struct Reader(Dialect);

impl Reader {
    /// Parses a text, and checks all that must hold of any result.
    fn parse(self, text: &str) -> Parse {
        let parsed = parse(text, self.0);
        assert!(parsed.syntax().text() == text, "the tree of {text:?} is not lossless");
        let mut broken: Vec<_> =
            parsed.errors().iter().filter_map(|error| error.declaration).collect();
        broken.sort();
        assert!(
            broken.windows(2).all(|pair| pair[0] != pair[1]),
            "two errors in one declaration of {text:?}"
        );
        for error in parsed.errors() {
            let ranges = error
                .further
                .iter()
                .map(|(range, _)| *range)
                .chain(error.edits.iter().map(|edit| edit.range));
            assert!(
                ranges
                    .chain([error.range])
                    .all(|range| text.get(std::ops::Range::<usize>::from(range)).is_some())
            );
            let is_ordered =
                error.edits.windows(2).all(|pair| pair[0].range.end() <= pair[1].range.start());
            assert!(is_ordered, "{text:?}\n{error:#?}");
        }
        parsed
    }

    fn translated(self, text: &str) -> String {
        let mut edits: Vec<TextEdit> =
            self.parse(text).errors().iter().flat_map(|error| error.edits.clone()).collect();
        edits.sort_by_key(TextEdit::place);
        TextEdit::apply(&edits, text, TextRange::up_to(TextSize::of(text)))
    }

    fn messages(self, text: &str) -> Vec<String> {
        self.parse(text).errors().iter().map(|error| error.message.clone()).collect()
    }

    fn kinds(self, text: &str) -> Vec<SyntaxErrorKind> {
        self.parse(text).errors().iter().map(|error| error.kind).collect()
    }

    fn depth(self, text: &str) -> usize {
        let parsed = self.parse(text);
        assert_eq!(parsed.errors(), []);
        parsed.syntax().descendants().map(|node| node.ancestors().count()).max().unwrap()
    }

    /// Checks that a text gets this one error, and leaves the declaration after it whole.
    fn assert_one_error(self, broken: &str, message: &str) {
        let text = format!("{broken}\nfn next() void {{}}\n");
        assert_eq!(self.messages(&text), [message], "{broken}");
        let parsed = self.parse(&text);
        let last = parsed.source_file().declarations().last().unwrap();
        assert_eq!(
            (last.node().kind(), &text[last.range()]),
            (SyntaxKind::FnDecl, "fn next() void {}"),
            "{broken}"
        );
    }

    /// Parses every prefix and suffix of the samples, and many random changes of their tokens.
    fn check_cuts_and_mutations(self, samples: [&str; 2]) {
        for text in samples {
            for (offset, _) in text.char_indices() {
                self.parse(&text[..offset]);
                self.parse(&text[offset..]);
            }
        }
        let samples = samples.map(|text| {
            let all = self
                .parse(text)
                .syntax()
                .descendants_with_tokens()
                .filter_map(|element| element.into_token());
            all.map(|token| token.text().to_string()).collect::<Vec<_>>()
        });
        let mut pool = samples.concat();
        pool.extend(
            ["\u{FEFF}", "\0", "\r", "“", "😀", "/*", "\"", "'", "\\", "#"].map(String::from),
        );
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..3000 {
            let mut text =
                if round % 3 == 2 { vec![String::new(); 12] } else { samples[round % 3].clone() };
            for _ in 0..random.usize(1..12) {
                let index = random.usize(..text.len());
                match random.u8(..3) {
                    0 => text[index].clear(),
                    1 => text[index].clone_from(&pool[random.usize(..pool.len())]),
                    _ => text[index].push_str(&pool[random.usize(..pool.len())]),
                }
            }
            self.parse(&text.concat());
        }
    }

    /// `forms` are this dialect's own ways to nest an expression, and `foreign_syntax` those of
    /// other languages in a type.
    fn check_nesting(self, forms: &'static [(&str, &str)], foreign_syntax: &'static [&str]) {
        const SHARED: [(&str, &str); 8] = [
            ("(", ")"),
            ("[", "]"),
            ("{", "}"),
            ("f(", ")"),
            ("-", ""),
            ("*const ", ""),
            ("[]", ""),
            ("if a { ", " }"),
        ];
        let limit = MAX_NESTING as usize;
        assert_eq!(limit, 256);
        let run = move || {
            for (open, close) in SHARED.iter().chain(forms) {
                let nested = |levels| {
                    format!(
                        "const x = {}a{}\nconst y = (",
                        open.repeat(levels),
                        close.repeat(levels)
                    )
                };
                assert_eq!(self.kinds(&nested(limit)), [SyntaxErrorKind::Malformed], "{open}");
                for levels in [limit + 1, 10 * limit] {
                    let expected = [SyntaxErrorKind::LimitExceeded, SyntaxErrorKind::Malformed];
                    assert_eq!(self.kinds(&nested(levels)), expected, "{open}");
                }
            }
            for open in ["Box<", "&", "&[", "!", "any ", "dyn A + ("].iter().chain(foreign_syntax) {
                self.parse(&format!("const x: {}a = 1", open.repeat(10 * limit)));
            }
        };
        // The smallest stack that an embedder's thread is likely to have.
        std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
    }
}

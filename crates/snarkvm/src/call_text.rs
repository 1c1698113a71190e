//! Reads the text of a call, such as `router.route("gold", $0, signer)`. Nothing is typed yet.

use snarkvm_console::prelude::{Result, anyhow, bail, ensure};

/// Deeper than any value that snarkVM holds.
const MAX_DEPTH: usize = 64;

pub(crate) struct Call<'text> {
    pub(crate) program: &'text str,
    pub(crate) function: &'text str,
    pub(crate) arguments: Vec<Argument<'text>>,
}

pub(crate) struct Argument<'text> {
    /// All of it as written, for messages.
    pub(crate) text: &'text str,
    pub(crate) form: Form<'text>,
}

pub(crate) enum Form<'text> {
    /// A number, `true`, `null`, `signer` or the like.
    Word,
    String(&'text str),
    Output(usize),
    Array(Vec<Argument<'text>>),
    Struct(Vec<(&'text str, Argument<'text>)>),
}

pub(crate) fn parse(text: &str) -> Result<Call<'_>> {
    let mut reader = Reader { text, rest: text };
    let program = reader.word("a call such as `program.function(1, 2)`")?;
    reader.expect(".")?;
    let function = reader.word("the name of a function")?;
    reader.expect("(")?;
    let arguments = reader.list(")", |reader| reader.argument(0))?;
    if !reader.rest.trim().is_empty() {
        return reader.expected("the end of the call");
    }
    Ok(Call { program, function, arguments })
}

struct Reader<'text> {
    text: &'text str,
    rest: &'text str,
}

impl<'text> Reader<'text> {
    fn argument(&mut self, depth: usize) -> Result<Argument<'text>> {
        ensure!(depth < MAX_DEPTH, "an argument is nested more than {MAX_DEPTH} deep");
        let start = self.rest.trim_start();
        let form = if self.eat("\"") {
            let Some((contents, rest)) = self.rest.split_once('"') else { bail!("a string lacks its closing `\"`") };
            self.rest = rest;
            Form::String(contents)
        } else if self.eat("$") {
            let number = self.word("the number of an output")?;
            Form::Output(number.parse().map_err(|_| anyhow!("`${number}` is not the number of an output"))?)
        } else if self.eat("[") {
            Form::Array(self.list("]", |reader| reader.argument(depth + 1))?)
        } else if self.eat(".{") {
            Form::Struct(self.list("}", |reader| {
                reader.expect(".")?;
                let name = reader.word("the name of a field")?;
                reader.expect("=")?;
                Ok((name, reader.argument(depth + 1)?))
            })?)
        } else {
            self.eat("-");
            self.word("an argument")?;
            Form::Word
        };
        Ok(Argument { text: &start[..start.len() - self.rest.len()], form })
    }

    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.rest.starts_with(close) {
                return self.expected(&format!("`,` or `{close}`"));
            }
        }
        Ok(items)
    }

    fn word(&mut self, description: &str) -> Result<&'text str> {
        self.rest = self.rest.trim_start();
        let rest =
            self.rest.trim_start_matches(|character: char| character.is_ascii_alphanumeric() || character == '_');
        let word = &self.rest[..self.rest.len() - rest.len()];
        if word.is_empty() {
            return self.expected(description);
        }
        self.rest = rest;
        Ok(word)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    fn expected<T>(&self, description: &str) -> Result<T> {
        let rest = self.rest.trim_start();
        let Some(found) = rest.chars().next() else { bail!("expected {description}, but the call ends") };
        let column = self.text[..self.text.len() - rest.len()].chars().count() + 1;
        bail!("expected {description} at column {column}, found `{found}`")
    }
}

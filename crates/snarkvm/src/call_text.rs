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
    /// A byte as Catalyst writes it, or an identifier as Aleo does.
    Quoted(&'text str),
    Output(usize),
    Array(Vec<Argument<'text>>),
    /// `[element; count]`.
    Repeat(Box<Argument<'text>>, usize),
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
            Form::String(self.until('"')?)
        } else if self.eat("'") {
            Form::Quoted(self.until('\'')?)
        } else if self.eat("$") {
            let number = self.word("the number of an output")?;
            Form::Output(
                number
                    .parse()
                    .map_err(|_| anyhow!("`${number}` is not the number of an output"))?,
            )
        } else if self.eat("[") {
            self.array(depth + 1)?
        } else if self.eat_struct_head() {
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

    fn until(&mut self, quote: char) -> Result<&'text str> {
        let Some((contents, rest)) = self.rest.split_once(quote) else {
            bail!("a string lacks its closing `{quote}`")
        };
        self.rest = rest;
        Ok(contents)
    }

    fn array(&mut self, depth: usize) -> Result<Form<'text>> {
        let mut count = None;
        let mut elements = self.list("]", |reader| {
            let element = reader.argument(depth)?;
            if reader.eat(";") {
                let number = reader.word("a length")?;
                count = Some(number.parse().map_err(|_| anyhow!("`{number}` is not a length"))?);
            }
            Ok(element)
        })?;
        let Some(count) = count else { return Ok(Form::Array(elements)) };
        ensure!(elements.len() == 1, "a repeated array has one element, as in `[0; 4]`");
        Ok(Form::Repeat(Box::new(elements.remove(0)), count))
    }

    /// `.{`, or `Point{`. The ledger may know the type by another name, so its fields alone must
    /// fit.
    fn eat_struct_head(&mut self) -> bool {
        let path = self.rest.trim_start();
        let rest = path.trim_start_matches(|character: char| {
            character.is_alphanumeric() || "_.".contains(character)
        });
        let fields = rest.trim_start().strip_prefix('{').filter(|_| rest.len() < path.len());
        fields.map(|fields| self.rest = fields).is_some()
    }

    fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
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
        let rest = self.rest.trim_start_matches(|character: char| {
            character.is_ascii_alphanumeric() || character == '_'
        });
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
        let Some(found) = rest.chars().next() else {
            bail!("expected {description}, but the call ends")
        };
        let column = self.text[..self.text.len() - rest.len()].chars().count() + 1;
        bail!("expected {description} at column {column}, found `{found}`")
    }
}

//! What a manifest says, and the mistakes that its text alone shows.

use std::ops::Range;

use catalyst_syntax::{TextRange, TextSize};
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

use super::ManifestError;
use crate::Name;

const REQUIRED: [(&str, &str); 3] = [("name", "app"), ("version", "0.1.0"), ("main", "main.ct")];
const KEYS: &str = "the keys are `name`, `version`, `main`, `author`, `keywords`, `description`, \
    `homepage`, `license` and `repository`, and the table `[dependencies]`";
const DEPENDENCY_FORM: &str = "a dependency is written `dsp = { path = \"../dsp\" }`";

/// All that can be understood of a manifest. What is missing here has an error.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Manifest {
    pub(super) name: Option<Name>,
    pub(super) main: Option<Text>,
    /// In the order of the source. It is `None` if a mistake hides what they are.
    pub(super) dependencies: Option<Vec<Dependency>>,
    pub(super) errors: Vec<ManifestError>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Dependency {
    pub(super) name: Name,
    pub(super) path: Option<Text>,
}

/// A string and its place.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Text {
    pub(super) value: String,
    pub(super) range: TextRange,
}

type Value<'a> = Spanned<DeValue<'a>>;

impl Manifest {
    pub(super) fn parse(text: &str) -> Manifest {
        let mut manifest = Manifest::default();
        match DeTable::parse(text) {
            Ok(table) => manifest.read(table.get_ref()),
            Err(error) => {
                let span = error.span().unwrap_or_default();
                let place =
                    range(text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end));
                let message = format!("this is not valid TOML: {}", error.message());
                manifest
                    .report(ManifestError::new(place, odd_space(text, place).unwrap_or(message)));
            }
        }
        manifest
    }

    fn report(&mut self, error: ManifestError) {
        self.errors.push(error);
    }

    fn read(&mut self, table: &DeTable<'_>) {
        self.dependencies = Some(Vec::new());
        for (key, place, value) in entries(table) {
            match key {
                "name" => self.read_name(value),
                "main" => self.main = self.string(key, value),
                "version" | "description" | "homepage" | "license" | "repository" => {
                    _ = self.string(key, value)
                }
                "author" if value.get_ref().is_str() => {}
                "author" => self.strings(value, "`author` must be a string or an array of strings"),
                "keywords" => self.strings(value, "`keywords` must be an array of strings"),
                "dependencies" => self.read_dependencies(value),
                _ => {
                    let message = format!("a manifest has no key `{}`", key.escape_debug());
                    self.report(ManifestError::new(place, message).help(KEYS));
                }
            }
        }
        for (key, example) in REQUIRED {
            if !table.contains_key(key) {
                let error = ManifestError::new(
                    TextRange::default(),
                    format!("this manifest lacks `{key}`"),
                );
                self.report(
                    error.help(format!(
                        "add a line such as `{key} = \"{example}\"`, above any table"
                    )),
                );
            }
        }
    }

    fn read_name(&mut self, value: &Value<'_>) {
        let Some(Text { value: name, range }) = self.string("name", value) else { return };
        if name == "std" {
            self.report(ManifestError::new(
                range,
                "the name `std` belongs to the standard library",
            ));
        } else if !is_identifier(&name) {
            let error = ManifestError::new(range, "a module's name must be an identifier");
            self.report(error.help("use letters, digits and `_`, and do not start with a digit"));
        }
        self.name = Some(name.into());
    }

    fn read_dependencies(&mut self, value: &Value<'_>) {
        self.dependencies = match value.get_ref() {
            DeValue::Table(table) => {
                let read = |(name, place, value): (&str, _, _)| Dependency {
                    name: name.into(),
                    path: self.dependency_path(name, place, value),
                };
                Some(entries(table).into_iter().map(read).collect())
            }
            _ => {
                let error =
                    ManifestError::new(range(value.span()), "`dependencies` must be a table");
                self.report(error.help(format!("under `[dependencies]`, {DEPENDENCY_FORM}")));
                None
            }
        };
    }

    fn dependency_path(&mut self, name: &str, place: TextRange, value: &Value<'_>) -> Option<Text> {
        if matches!(name, "std" | "preview" | "prelude") {
            let error = ManifestError::new(
                place,
                format!("`{name}` comes with the compiler, and is no dependency"),
            );
            self.report(error.help("remove this entry, or give it another name"));
            return None;
        }
        if name.is_empty() || name.contains('/') {
            self.report(ManifestError::new(
                place,
                "a dependency's name cannot be empty or have a `/`",
            ));
            return None;
        }
        let Some(table) = value.get_ref().as_table().filter(|table| !table.is_empty()) else {
            let message = format!("the dependency `{}` has no `path`", name.escape_debug());
            self.report(ManifestError::new(range(value.span()), message).help(DEPENDENCY_FORM));
            return None;
        };
        for (key, place, _) in entries(table).into_iter().filter(|&(key, ..)| key != "path") {
            let message = format!("a dependency has no key `{}`", key.escape_debug());
            self.report(ManifestError::new(place, message).help(DEPENDENCY_FORM));
        }
        let path = self.string("path", table.get("path")?)?;
        if path.value.is_empty() {
            self.report(
                ManifestError::new(path.range, "this `path` is empty").help(DEPENDENCY_FORM),
            );
            return None;
        }
        Some(path)
    }

    fn string(&mut self, key: &str, value: &Value<'_>) -> Option<Text> {
        let range = range(value.span());
        let text = value.get_ref().as_str().map(|text| Text { value: text.into(), range });
        if text.is_none() {
            self.report(ManifestError::new(range, format!("`{key}` must be a string, in quotes")));
        }
        text
    }

    fn strings(&mut self, value: &Value<'_>, message: &str) {
        let wrong = match value.get_ref() {
            DeValue::Array(elements) => elements.iter().find(|element| !element.get_ref().is_str()),
            _ => Some(value),
        };
        self.errors.extend(wrong.map(|wrong| ManifestError::new(range(wrong.span()), message)));
    }
}

/// Names a space that TOML does not take, if one is at a syntax error. It looks like any other.
fn odd_space(text: &str, place: TextRange) -> Option<String> {
    let before = text[..place.start().into()].chars().next_back();
    let from_start = text[place.start().into()..].chars().take(text[place].chars().count() + 1);
    let space =
        before.into_iter().chain(from_start).find(|it| it.is_whitespace() && !it.is_ascii())?;
    Some(format!(
        "this is not valid TOML: the space U+{:04X} must be a plain one",
        u32::from(space)
    ))
}

/// The keys of a table with their places and values, in the order of the source.
fn entries<'a, 'text>(table: &'a DeTable<'text>) -> Vec<(&'a str, TextRange, &'a Value<'text>)> {
    let mut entries: Vec<_> =
        table.iter().map(|(key, value)| (&**key.get_ref(), range(key.span()), value)).collect();
    entries.sort_by_key(|(_, place, _)| place.start());
    entries
}

fn range(span: Range<usize>) -> TextRange {
    TextRange::new(TextSize::new(span.start as u32), TextSize::new(span.end as u32))
}

fn is_identifier(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first))
        && characters.all(unicode_ident::is_xid_continue)
}

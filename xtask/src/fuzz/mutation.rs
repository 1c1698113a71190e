//! Edits that follow the grammar, and so often leave a program well-formed.

use std::ops::Range;

use catalyst_syntax::Dialect;
use fastrand::Rng;

use super::{
    dialect,
    fragments::{Fragment, Role, fragments},
    templates::role_of_placeholder,
    text,
    trial::Program,
};

/// A text and its fragments.
struct Parsed<'a> {
    text: &'a str,
    dialect: Dialect,
    fragments: Vec<Fragment>,
}

impl<'a> Parsed<'a> {
    fn new(text: &'a str, dialect: Dialect) -> Parsed<'a> {
        Parsed { text, dialect, fragments: fragments(text, dialect) }
    }

    fn pick(&self, random: &mut Rng, role: Role, within: &Range<usize>) -> Option<Range<usize>> {
        let fits = |it: &&Fragment| {
            it.role == role && within.start <= it.range.start && it.range.end <= within.end
        };
        random
            .choice(self.fragments.iter().filter(fits).collect::<Vec<_>>())
            .map(|fragment| fragment.range.clone())
    }

    fn any(&self, random: &mut Rng, role: Role) -> Option<&'a str> {
        self.pick(random, role, &(0..self.text.len())).map(|range| &self.text[range])
    }
}

/// Changes a program once. `stranger` is a file of some other program, to borrow from.
pub(super) fn mutate(random: &mut Rng, program: &mut Program, stranger: &str) {
    let file = random.usize(..program.0.len());
    let dialect = program.dialect();
    match random.u32(..100) {
        0..4 => text::damage(random, &mut program.0[file].1, stranger, dialect),
        4..7 => join(random, &mut program.0[file].1, stranger, dialect),
        7..10 => move_declaration(random, program, file),
        _ => {
            let sibling = &program.0[random.usize(..program.0.len())].1;
            let stranger = if random.bool() && program.0.len() > 1 { sibling } else { stranger };
            let own = Parsed::new(&program.0[file].1, dialect);
            if let Some(text) = Site::choose(random, &own, stranger).and_then(Site::edit) {
                program.0[file].1 = text;
            }
        }
    }
}

/// Adds another program's declarations, which later mutations then mix with this one's.
fn join(random: &mut Rng, text: &mut String, stranger: &str, dialect: Dialect) {
    let declared = |text: &str| -> Vec<String> {
        let declarations = fragments(text, dialect)
            .into_iter()
            .filter(|fragment| fragment.role == Role::Declaration);
        declarations
            .filter_map(|it| declared_name(&text[it.range.clone()]))
            .map(String::from)
            .collect()
    };
    let taken = declared(text);
    let mut stranger = stranger.to_string();
    for name in declared(&stranger).iter().filter(|name| taken.contains(name)) {
        stranger = text::renamed(&stranger, name, &format!("{name}{}", random.u32(..100)));
    }
    *text = format!("{text}\n{stranger}");
}

fn declared_name(declaration: &str) -> Option<&str> {
    let mut words = declaration
        .split(|it: char| !it.is_alphanumeric() && it != '_')
        .filter(|word| !word.is_empty());
    words
        .find(|word| !["pub", "extern", "const", "var", "comptime", "fn"].contains(word))
        .filter(|word| !["impl", "import"].contains(word))
}

/// Moves a declaration to a new file, and lets each of the two files use the other's names.
fn move_declaration(random: &mut Rng, program: &mut Program, file: usize) {
    let (path, text) = &program.0[file];
    let own = Parsed::new(text, program.dialect());
    let Some((origin, _)) = path.split_once('.').filter(|_| !path.contains('/')) else { return };
    let Some(moved) = own.pick(random, Role::Declaration, &(0..text.len())) else { return };
    let module = format!("part{}", program.0.len());
    // The first of each pair is for what stays, and the second for what moves.
    let mut texts = [String::new(), String::new()];
    let mut exports = [Vec::new(), Vec::new()];
    for Fragment { range, .. } in
        own.fragments.iter().filter(|fragment| fragment.role == Role::Declaration)
    {
        let declaration = text[range.clone()].trim_start_matches("pub ");
        let side = usize::from(*range == moved);
        if declaration.starts_with("import ") {
            texts.iter_mut().for_each(|text| *text += &format!("{declaration}\n"));
            continue;
        }
        texts[side] +=
            &format!("{}{declaration}\n", if declaration.starts_with('@') { "" } else { "pub " });
        exports[side]
            .extend(declared_name(declaration).filter(|name| text[moved.clone()].contains(name)));
    }
    let kept = dialect::import(&module, &exports[1], own.dialect) + &texts[0];
    let part = dialect::import(origin, &exports[0], own.dialect) + &texts[1];
    let part_path = dialect::file_name(&module, own.dialect);
    program.0[file].1 = kept;
    program.0.push((part_path, part));
}

/// A fragment to change, and where to find others.
struct Site<'a> {
    random: &'a mut Rng,
    own: &'a Parsed<'a>,
    stranger: &'a str,
    role: Role,
    range: Range<usize>,
    /// The top-level declaration around it. What else stands there is likeliest to be in scope.
    declaration: Range<usize>,
}

impl<'a> Site<'a> {
    fn choose(random: &'a mut Rng, own: &'a Parsed<'a>, stranger: &'a str) -> Option<Site<'a>> {
        // Names far outnumber all else, so a role is chosen before a fragment of it.
        let mut roles = Vec::new();
        for Fragment { role, .. } in &own.fragments {
            if roles.iter().filter(|known| *known == role).count() < weight(*role) {
                roles.push(*role);
            }
        }
        let role = random.choice(roles)?;
        let range = own.pick(random, role, &(0..own.text.len()))?;
        let around = own
            .fragments
            .iter()
            .find(|it| it.range.start <= range.start && range.end <= it.range.end)?;
        Some(Site { random, own, stranger, role, range, declaration: around.range.clone() })
    }

    fn neighbour(&mut self, role: Role) -> String {
        let own = self.own;
        let reach = self.random.u32(..20);
        let near = (reach < 11 && role != Role::Declaration)
            .then(|| own.pick(self.random, role, &self.declaration));
        let found = near.flatten().map(|range| &own.text[range]);
        let found = found.or_else(|| (reach < 19).then(|| own.any(self.random, role)).flatten());
        let found =
            found.or_else(|| Parsed::new(self.stranger, own.dialect).any(self.random, role));
        found.unwrap_or(if role == Role::Constraint { "Any" } else { "true" }).into()
    }

    fn filled_template(&mut self) -> Option<String> {
        let template = self.random.choice(dialect::templates(self.role, self.own.dialect))?;
        let mut filled = String::new();
        let mut characters = template.chars();
        let number = self.random.u32(..1000);
        while let Some(character) = characters.next() {
            match (character == '@').then(|| characters.next()).flatten() {
                None => filled.push(character),
                Some('@') => filled += &self.own.text[self.range.clone()],
                Some('A') => filled.push('@'),
                Some('#') => filled += &number.to_string(),
                Some(letter) => filled += &self.neighbour(role_of_placeholder(letter)?),
            }
        }
        Some(filled)
    }

    fn edit(mut self) -> Option<String> {
        let whole = self.own.text;
        let role = self.role;
        let range = self.range.clone();
        let old = &whole[range.clone()];
        let new = match (self.random.u32(..20), role.separator()) {
            (0..2, Some(_)) => return Some(text::without(whole, range)),
            (2..5, Some(separator)) => format!("{}{separator}{old}", self.neighbour(role)),
            (5, _) => return self.swapped(),
            (6..15, _) => self.filled_template()?,
            _ => self.neighbour(role),
        };
        let new = if role == Role::Guard { format!(" {new}") } else { new };
        // Changing every mention keeps signatures and their uses in step.
        let is_mentioned_again =
            matches!(role, Role::Type | Role::TypeName | Role::Constraint | Role::Parameter);
        if is_mentioned_again && self.random.u32(..3) == 0 {
            let scope = if self.random.bool() { self.declaration } else { 0..whole.len() };
            return Some(text::spliced(
                whole,
                scope.clone(),
                &text::renamed(&whole[scope], old, &new),
            ));
        }
        Some(text::spliced(whole, range, &new))
    }

    fn swapped(self) -> Option<String> {
        let text = self.own.text;
        let other = self.own.pick(self.random, self.role, &(self.range.end..text.len()))?;
        let later_changed = text::spliced(text, other.clone(), &text[self.range.clone()]);
        Some(text::spliced(&later_changed, self.range, &text[other]))
    }
}

fn weight(role: Role) -> usize {
    match role {
        Role::Statement | Role::Expression | Role::Type => 4,
        Role::Declaration | Role::Constraint | Role::Condition | Role::TypeName => 2,
        _ => 1,
    }
}

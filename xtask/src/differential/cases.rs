//! The part of a program that widens enums and errors through unions. Their sets share the names of
//! their cases, which must stay apart.

use fastrand::Rng;

use super::{
    Feature,
    program::{Draw, Program, block},
};

const NAMES: [&str; 4] = ["first", "second", "third", "fourth"];
const SETS: usize = 4;

/// Enums or error sets, each with its cases.
struct Sets {
    /// What the names of these sets and of their functions start with.
    stem: &'static str,
    is_error: bool,
    cases: Vec<Vec<&'static str>>,
}

pub(super) fn generate(random: &mut Rng, program: &mut Program) {
    for (stem, is_error) in [("Mode", false), ("Fault", true)] {
        let mut cases = vec![NAMES.to_vec(); SETS];
        for names in &mut cases {
            random.shuffle(names);
            names.truncate(random.usize(1..=3));
        }
        let sets = Sets { stem, is_error, cases };
        for (index, names) in sets.cases.iter().enumerate() {
            let keyword = if is_error { "error" } else { "enum" };
            program
                .declarations
                .push(format!("const {stem}{index} = {keyword} {{ {} }}", names.join(", ")));
        }
        sets.add_chain(random, program);
    }
}

impl Sets {
    /// The members of a union in any order.
    fn union(&self, random: &mut Rng, members: &[usize]) -> String {
        let mut names: Vec<String> =
            members.iter().map(|set| format!("{}{set}", self.stem)).collect();
        random.shuffle(&mut names);
        format!("({})", names.join(" | "))
    }

    /// Functions whose results are ever wider. Each gives a case of the set that it adds, or else
    /// what the one before it gives. A last function tells the cases apart.
    fn add_chain(&self, random: &mut Rng, program: &mut Program) {
        let stem = self.stem;
        let function = stem.to_lowercase();
        let mut order: Vec<usize> = (0..SETS).collect();
        random.shuffle(&mut order);
        let mut given: Vec<(usize, &str)> = Vec::new();
        for (level, &set) in order.iter().enumerate() {
            let mut lines = Vec::new();
            for name in &self.cases[set] {
                let is_unique = given.iter().all(|(_, other)| other != name);
                let owner =
                    if is_unique && random.bool() { String::new() } else { format!("{stem}{set}") };
                lines.push(format!("if n == {} {{ return {owner}.{name} }}", given.len()));
                given.push((set, name));
            }
            lines.push(match level.checked_sub(1) {
                None => "panic(\"no such case\")".into(),
                Some(last) if self.is_error && random.bool() => format!("try {function}{last}(n)"),
                Some(last) => format!("{function}{last}(n)"),
            });
            let result = format!(
                "{}{}",
                if self.is_error { "i64!" } else { "" },
                self.union(random, &order[..=level])
            );
            program
                .declarations
                .push(format!("fn {function}{level}(n: i64) {result} {}", block(&lines)));
        }

        let test = |(set, name): &(usize, &str)| {
            format!("if case == {stem}{set}.{name} {{ print(\"{stem}{set}.{name}\") }}")
        };
        let tests: Vec<String> = given.iter().map(test).collect();
        let widest = if self.is_error && random.one_in(3) {
            "Error".into()
        } else {
            self.union(random, &order)
        };
        program
            .declarations
            .push(format!("fn show_{function}(case: {widest}) void {}", block(&tests)));
        let call = format!("{function}{}(n)", SETS - 1);
        let shown = match self.is_error {
            true => format!("_ = {call} catch as case {{ show_{function}(case); 0 }}"),
            false => format!("show_{function}({call})"),
        };
        program.main.push(format!("for n in 0..{}i64 {{ {shown} }}", given.len()));
        program.output.extend(given.iter().map(|(set, name)| format!("{stem}{set}.{name}")));
        if given
            .iter()
            .any(|(set, name)| given.iter().any(|other| other.0 != *set && other.1 == *name))
        {
            program.features.insert(if self.is_error {
                Feature::NominalErrors
            } else {
                Feature::EnumUnion
            });
        }
    }
}

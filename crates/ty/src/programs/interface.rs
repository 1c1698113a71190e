//! Interfaces: inheritance, flattening, conflicts, and programs against them.

use catalyst_hir::{Declaration, Item, ItemKind, Name, member, members};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Disagreement, ProgramProblem, State, Stated, is_entry_point, outputs, state};
use crate::{
    Db, Term,
    check::has_syntax_error,
    definition_cycle::on_cycle,
    fields::fields,
    infer::Checker,
    problem::{Checked, Findings, Problem, ProblemKind},
    signature::{Parameter, signature},
};

/// How many interfaces one declaration may take on. Each declaration looks at all of its own, so
/// this bounds the work.
pub const MOST_INTERFACES: usize = 256;

/// The interfaces that a program or an interface names. One that is wrong is there as none.
#[salsa::tracked(cycle_result = cyclic_interfaces)]
pub fn declared_interfaces<'db>(
    db: &'db dyn Db,
    owner: Item<'db>,
) -> Checked<'db, Vec<Option<Item<'db>>>> {
    let mut checker = Checker::for_header(db, owner);
    let value = match owner.header(db).declaration {
        Declaration::Program { interfaces: Some(list) } => checker.interface_list(list),
        _ => Vec::new(),
    };
    Checked { value, findings: checker.into_findings() }
}

fn cyclic_interfaces<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Item<'db>,
) -> Checked<'db, Vec<Option<Item<'db>>>> {
    on_cycle(db, Checked { value: vec![None], findings: Findings::cyclic() })
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Interfaces<'db> {
    /// Each once, nearest first. One that is its own base is here too.
    pub list: Vec<Item<'db>>,
    /// The list lacks something, because of a mistake.
    pub is_poisoned: bool,
}

/// All direct and indirect interfaces of a program or an interface.
#[salsa::tracked(cycle_result = cyclic_closure)]
pub fn interfaces<'db>(db: &'db dyn Db, owner: Item<'db>) -> Interfaces<'db> {
    let mut all = Interfaces::default();
    let mut seen = FxHashSet::default();
    let mut next = Some(owner);
    for visited in 0.. {
        let Some(current) = next else { break };
        let declared = &declared_interfaces(db, current).value;
        all.is_poisoned |= declared.contains(&None);
        all.list.extend(declared.iter().flatten().filter(|&&base| seen.insert(base)));
        all.is_poisoned |= all.list.len() > MOST_INTERFACES;
        next = all.list.get(visited).copied().filter(|_| all.list.len() <= MOST_INTERFACES);
    }
    all
}

fn cyclic_closure<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Interfaces<'db> {
    on_cycle(db, Interfaces { list: Vec::new(), is_poisoned: true })
}

/// The member of this name that an interface has or inherits.
pub(crate) fn interface_member<'db>(
    db: &'db dyn Db,
    interface: Item<'db>,
    name: &Name,
) -> Option<Item<'db>> {
    let inherited =
        || interfaces(db, interface).list.iter().find_map(|&base| member(db, base, name.clone()));
    member(db, interface, name.clone()).or_else(inherited)
}

/// The members that a program must have, or that an interface has: for each name, all that declare
/// it.
#[salsa::tracked(returns(deref))]
pub fn flattened<'db>(db: &'db dyn Db, owner: Item<'db>) -> Vec<Vec<Item<'db>>> {
    let own = (owner.kind(db) == ItemKind::Interface).then_some(owner);
    let mut groups = Vec::<Vec<Item<'db>>>::new();
    let mut index_of = FxHashMap::default();
    for &interface in interfaces(db, owner).list.iter().rev().filter(|&&it| it != owner).chain(&own)
    {
        for &member in
            members(db, interface).iter().filter(|&&member| !has_syntax_error(db, member))
        {
            let index = *index_of.entry(member.name(db)).or_insert(groups.len());
            groups.resize_with(groups.len().max(index + 1), Vec::new);
            groups[index].push(member);
        }
    }
    groups
}

/// Checks what a program or an interface inherits, and a program against it.
pub(crate) fn check_members<'db>(
    db: &'db dyn Db,
    owner: Item<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    let mut report =
        |item: Item<'db>, kind| problems.push(Problem { site: item.name_site(db), kind });
    let all = &interfaces(db, owner).list;
    if all.contains(&owner) {
        return report(owner, ProblemKind::DefinitionCycle(Vec::new()));
    }
    if all.len() > MOST_INTERFACES {
        return report(owner, ProgramProblem::TooManyInterfaces.into());
    }
    let mut missing = Vec::new();
    for group in flattened(db, owner) {
        // Agreement is the usual case, and one pass shows it.
        let is_uniform = group.windows(2).all(|pair| is_same(db, pair[0], pair[1]));
        let pairs = group[..if is_uniform { 0 } else { group.len() }]
            .iter()
            .enumerate()
            .flat_map(|(index, &second)| group[..index].iter().map(move |&first| (first, second)));
        // Two records that each lack a field of the other are settled by one that inherits both.
        let is_settled = |first, second, how: &Disagreement<'db>| {
            let is_heir = |&heir: &Item<'db>| {
                [first, second].into_iter().all(|it| it != heir && refines(db, heir, it))
            };
            matches!(how, Disagreement::MissingField(_))
                && !refines(db, first, second)
                && !refines(db, second, first)
                && group.iter().any(is_heir)
        };
        let conflicts: Vec<_> = pairs
            .filter_map(|(first, second)| conflict(db, first, second))
            .filter(|(first, second, how)| !is_settled(*first, *second, how))
            .collect();
        if !conflicts.is_empty() {
            let joined_here = conflicts
                .into_iter()
                .find(|&(first, second, _)| !are_joined_in_a_base(db, owner, first, second));
            joined_here.into_iter().for_each(|(first, second, how)| {
                report(owner, ProgramProblem::ConflictingMember { first, second, how }.into())
            });
        } else if owner.kind(db) == ItemKind::Program {
            let Some(found) = member(db, owner, group[0].name(db).clone()) else {
                missing.push(group[0]);
                continue;
            };
            let mut required = group.iter().filter(|_| !has_syntax_error(db, found));
            if let Some((required, how)) =
                required.find_map(|&required| Some((required, disagreement(db, required, found)?)))
            {
                report(found, ProgramProblem::IncompatibleMember { required, how }.into());
            }
        }
    }
    if !missing.is_empty() {
        report(owner, ProgramProblem::MissingMembers(missing).into());
    }
}

fn inherits<'db>(db: &'db dyn Db, interface: Item<'db>, member: Item<'db>) -> bool {
    member.parent(db).is_some_and(|parent| {
        parent == interface || interfaces(db, interface).list.contains(&parent)
    })
}

fn is_same<'db>(db: &'db dyn Db, first: Item<'db>, second: Item<'db>) -> bool {
    disagreement(db, first, second).is_none() && disagreement(db, second, first).is_none()
}

fn refines<'db>(db: &'db dyn Db, child: Item<'db>, parent: Item<'db>) -> bool {
    child.parent(db).is_some_and(|interface| inherits(db, interface, parent))
}

fn are_joined_in_a_base<'db>(
    db: &'db dyn Db,
    owner: Item<'db>,
    first: Item<'db>,
    second: Item<'db>,
) -> bool {
    declared_interfaces(db, owner)
        .value
        .iter()
        .flatten()
        .any(|&base| inherits(db, base, first) && inherits(db, base, second))
}

/// A record must list the fields of one that it inherits. Of two that are unrelated, either may be
/// the fuller one.
///
/// It gives the one that asks for something, the one that falls short of it, and how.
fn conflict<'db>(
    db: &'db dyn Db,
    first: Item<'db>,
    second: Item<'db>,
) -> Option<(Item<'db>, Item<'db>, Disagreement<'db>)> {
    let falls_short = |required, found| Some((required, found, disagreement(db, required, found)?));
    match (falls_short(first, second), falls_short(second, first)) {
        (None, None) => None,
        (forward, _) if refines(db, second, first) => forward,
        (_, backward) if refines(db, first, second) => backward,
        (forward, backward) => backward.and(forward),
    }
}

/// How `found` fails to be what `required` asks for.
fn disagreement<'db>(
    db: &'db dyn Db,
    required: Item<'db>,
    found: Item<'db>,
) -> Option<Disagreement<'db>> {
    let compare = |expected: Stated<'db>, given: Stated<'db>| {
        let sites = [required.header_site(expected.written), found.header_site(given.written)];
        // A record of an interface stands for the record of that name in whatever has the member.
        let records = expected.ty.as_record(db).zip(given.ty.as_record(db));
        let is_counterpart = records.is_some_and(|((wanted, asker), (record, owner))| {
            let is_own = owner.kind(db) == ItemKind::Interface || Some(owner) == found.parent(db);
            asker.kind(db) == ItemKind::Interface && is_own && wanted.name(db) == record.name(db)
        });
        if expected.ty != given.ty
            && !is_counterpart
            && !expected.ty.is_error()
            && !given.ty.is_error()
        {
            return Some(Disagreement::Type { expected: expected.ty, found: given.ty, sites });
        }
        (expected.is_public != given.is_public)
            .then_some(Disagreement::Visibility { is_public_expected: expected.is_public, sites })
    };
    let compare_all = |what, expected: Vec<Stated<'db>>, given: Vec<Stated<'db>>| match expected
        .len()
        == given.len()
    {
        true => {
            expected.into_iter().zip(given).find_map(|(expected, given)| compare(expected, given))
        }
        false => Some(Disagreement::Count { what, expected: expected.len(), found: given.len() }),
    };
    match (required.kind(db), found.kind(db)) {
        (ItemKind::Function, ItemKind::Function) => {
            if found.parent(db).is_some_and(|it| it.kind(db) == ItemKind::Program)
                && !is_entry_point(db, found)
            {
                return Some(Disagreement::NoEntryPoint);
            }
            let parameters =
                compare_all("parameter", parameters(db, required)?, parameters(db, found)?);
            parameters
                .or_else(|| compare_all("result", results(db, required)?, results(db, found)?))
        }
        (ItemKind::State, ItemKind::State) => {
            let kind = |item| std::mem::discriminant(&state(db, item).value);
            if kind(required) == kind(found) {
                compare_all("type", held(db, required), held(db, found))
            } else {
                Some(Disagreement::Kind)
            }
        }
        (ItemKind::Struct, ItemKind::Struct) => {
            fields(db, required).list.iter().find_map(|field| {
                match (
                    record_field(db, required, &field.name)?,
                    record_field(db, found, &field.name),
                ) {
                    // Every record has an owner. If one lacks it, or it is no address, that is a
                    // mistake of its own.
                    (expected, given) if field.name == "owner" => compare(
                        expected,
                        Stated {
                            ty: expected.ty,
                            ..given.filter(|_| expected.ty == Term::ADDRESS)?
                        },
                    ),
                    (expected, Some(given)) => compare(expected, given),
                    (_, None) => Some(Disagreement::MissingField(field.name.clone())),
                }
            })
        }
        _ => Some(Disagreement::Kind),
    }
}

fn parameters<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<Vec<Stated<'db>>> {
    let signature = Some(signature(db, function)).filter(|signature| !signature.is_poisoned)?;
    let stated = |(declared, &parameter): (&catalyst_hir::Parameter, _)| match parameter {
        Parameter::Runtime(ty) => {
            Some(Stated { ty, is_public: declared.is_public, written: declared.ty })
        }
        Parameter::Comptime(_) => None,
    };
    function.header(db).parameters.iter().zip(&signature.parameters).map(stated).collect()
}

fn results<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<Vec<Stated<'db>>> {
    (!signature(db, function).result.is_error()).then(|| outputs(db, function))
}

fn held<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Stated<'db>> {
    let stated = |ty, written| Stated { ty, is_public: true, written };
    match (state(db, item).value, &item.header(db).declaration) {
        (
            State::Mapping { key, value },
            &Declaration::State { key: Some(first), value: second },
        ) => {
            vec![stated(key, first), stated(value, second)]
        }
        (State::Variable(ty) | State::Vector(ty), &Declaration::State { value, .. }) => {
            vec![stated(ty, value)]
        }
        _ => Vec::new(),
    }
}

fn record_field<'db>(db: &'db dyn Db, record: Item<'db>, name: &str) -> Option<Stated<'db>> {
    let (index, field) = fields(db, record).find(name)?;
    let Declaration::Data { fields: declared } = &record.header(db).declaration else {
        return None;
    };
    let declared = declared[index as usize];
    Some(Stated {
        ty: field.ty,
        is_public: declared.is_public,
        written: declared.ty.unwrap_or(declared.word),
    })
}

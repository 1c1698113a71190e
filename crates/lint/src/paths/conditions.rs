//! The conditions of a graph's branches, in a form in which equal ones can be recognized.
//!
//! A fact only ever rules a path out. So a fact that is kept for too long, as when a call changes a
//! global, can lose a report but never make one.

mod atoms;
mod truth;

use catalyst_hir::{BinaryOp, Item};
use catalyst_mir::{
    BlockId, Body, Case, LocalId, LocalKind, Place, Projection, Rvalue, ScopeId, ScopeKind,
    Statement, StatementKind, Terminator,
};
use catalyst_ty::{Db, Head, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Facts, Relation, Value};
use crate::pointers::is_mutable_pointer;

/// How many definitions one condition is followed through.
const MAX_DEPTH: u32 = 10;

/// An interned expression.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Atom(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Condition<'db> {
    Known(bool),
    Unknown,
    Test(Atom, Relation<'db>),
    /// The atom has the case with the first number, of as many as the second says.
    Case(Atom, i128, i128),
    Not(Box<Condition<'db>>),
    /// The atom stands for the whole.
    And(Atom, Box<[Condition<'db>; 2]>),
}

impl<'db> Condition<'db> {
    fn negated(self) -> Condition<'db> {
        if let Condition::Not(inner) = self { *inner } else { Condition::Not(Box::new(self)) }
    }

    fn atom(&self) -> Option<Atom> {
        match *self {
            Condition::Known(_) | Condition::Unknown => None,
            Condition::Test(atom, _) | Condition::Case(atom, ..) | Condition::And(atom, _) => {
                Some(atom)
            }
            Condition::Not(ref inner) => inner.atom(),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Operator<'db> {
    Local(LocalId),
    Static(Item<'db>),
    Constant(Value<'db>),
    Deref,
    Field(u32),
    Index,
    Payload,
    Length,
    Presence,
    Address,
    Binary(BinaryOp),
    /// Whether the first operand is less than, equal to or greater than the second: 0, 1 or 2.
    Compare,
    Call(Term<'db>),
    And(Box<[Condition<'db>; 2]>),
}

#[derive(Default)]
struct Reads {
    locals: Vec<LocalId>,
    /// A statement could change its value while a binding keeps the old one.
    may_change: bool,
}

#[derive(Default)]
struct LocalInfo<'db> {
    /// Each statement that initializes it, and the terminator after that.
    definitions: Vec<(&'db Rvalue<'db>, &'db Terminator<'db>)>,
    is_assigned: bool,
    is_lent: bool,
    is_tested: bool,
}

pub(crate) struct Conditions<'db> {
    db: &'db dyn Db,
    body: &'db Body<'db>,
    locals: Vec<LocalInfo<'db>>,
    atoms: FxHashMap<(Operator<'db>, Vec<Atom>), Atom>,
    reads: Vec<Reads>,
    /// For each block, the tests of its terminator in order, and where each leads if it holds.
    cases: Vec<Vec<(Condition<'db>, BlockId)>>,
    /// The flags that may change unseen: fields, globals, and locals whose address is taken.
    fragile_flags: FxHashSet<Atom>,
}

impl<'db> Conditions<'db> {
    pub(super) fn new(db: &'db dyn Db, body: &'db Body<'db>) -> Conditions<'db> {
        let mut this = Conditions {
            db,
            body,
            locals: body.locals.iter().map(|_| LocalInfo::default()).collect(),
            atoms: FxHashMap::default(),
            reads: Vec::new(),
            cases: Vec::new(),
            fragile_flags: FxHashSet::default(),
        };
        let statements = || {
            body.blocks.iter().flat_map(|block| block.statements.iter().map(move |it| (it, block)))
        };
        for (statement, block) in statements() {
            match &statement.kind {
                StatementKind::Init(local, value) => {
                    this.locals[local.index()].definitions.push((value, &block.terminator));
                }
                StatementKind::Assign(place, _) => {
                    place
                        .root()
                        .into_iter()
                        .for_each(|root| this.locals[root.index()].is_assigned = true);
                }
                _ => {}
            }
            if let Some(root) = this.lent_place(statement).and_then(Place::root) {
                this.locals[root.index()].is_lent = true;
            }
        }
        this.cases = body.blocks.iter().map(|block| this.cases_of(&block.terminator)).collect();
        let tested = this.cases.iter().flatten().filter_map(|(condition, _)| condition.atom());
        for local in tested.flat_map(|atom| &this.reads[atom.0].locals) {
            this.locals[local.index()].is_tested = true;
        }
        for (statement, _) in statements() {
            let flag = match &statement.kind {
                StatementKind::Assign(place, _) if place.as_local().is_none() => Some(place),
                _ => this.lent_place(statement),
            };
            let atom =
                flag.filter(|place| place.ty == Term::BOOL).and_then(|place| this.place(place, 0));
            this.fragile_flags.extend(atom);
        }
        this
    }

    pub(super) fn cases(&self, block: BlockId) -> &[(Condition<'db>, BlockId)] {
        &self.cases[block.index()]
    }

    /// Whether an undecided condition tests a flag that may have been set unseen.
    pub(super) fn is_lost_flag(&self, condition: &Condition<'db>) -> bool {
        condition.atom().is_some_and(|atom| self.fragile_flags.contains(&atom))
    }

    /// The branches that are taken when a counter equals something. Such a branch in a loop may
    /// well be taken in exactly one turn, which merged paths cannot show.
    pub(crate) fn chosen_turns(&self) -> impl Iterator<Item = ScopeId> {
        let is_counter = |local: &LocalId| {
            self.locals[local.index()].is_assigned && self.body[*local].ty.is_number()
        };
        self.cases.iter().flatten().filter_map(move |(condition, target)| {
            let (Condition::Test(atom, Relation::Is(_)) | Condition::Case(atom, 1, 3)) = condition
            else {
                return None;
            };
            self.reads[atom.0].locals.iter().any(is_counter).then_some(())?;
            let block = &self.body[*target];
            let start = block.statements.first().map_or(block.scope, |statement| statement.scope);
            self.body.ancestors(start).find(|&scope| self.body[scope].kind == ScopeKind::Branch)
        })
    }

    /// The place that a statement makes a mutable pointer to. One to a payload leaves its optional
    /// as present as it was.
    fn lent_place(&self, statement: &'db Statement<'db>) -> Option<&'db Place<'db>> {
        let (ty, place) = match &statement.kind {
            StatementKind::Init(local, Rvalue::AddressOf(place)) => (self.body[*local].ty, place),
            StatementKind::Assign(target, Rvalue::AddressOf(place)) => (target.ty, place),
            _ => return None,
        };
        (is_mutable_pointer(self.db, ty) && !matches!(place.path[..], [Projection::Payload(_), ..]))
            .then_some(place)
    }

    /// Brings a path's facts past a statement.
    pub(super) fn update(&mut self, facts: &mut Facts<'db>, statement: &'db Statement<'db>) {
        if let Some(root) = self.lent_place(statement).and_then(Place::root) {
            facts.forget(|atom| self.reads[atom.0].locals.contains(&root));
        }
        let (root, target, value) = match &statement.kind {
            StatementKind::Init(local, value) => (Some(*local), None, value),
            StatementKind::Assign(place, value) => (place.root(), Some(place), value),
            _ => return,
        };
        if root.is_some_and(|root| !self.locals[root.index()].is_tested) {
            return;
        }
        let atom = match target {
            Some(place) => self.place(place, 0),
            None => root.map(|local| self.intern(Operator::Local(local), Vec::new())),
        };
        let Some(atom) = atom else { return };
        let presence = self.intern(Operator::Presence, vec![atom]);
        let step = self.step_of(atom, value);
        let mut news: Vec<_> =
            step.iter().flat_map(|&it| facts.after_step(atom, it)).map(|it| (atom, it)).collect();
        let constant = self.constant(value);
        news.extend(constant.map(|value| (atom, Relation::Is(value))));
        // The bound outlasts the value when the turns of a loop are merged.
        if let Some(Value::Number(first)) = constant {
            news.push((atom, Relation::AtLeast(first)));
        }
        let as_relation = |holds| if holds { Relation::TRUE } else { Relation::FALSE };
        news.extend(self.is_present(value).map(|holds| (presence, as_relation(holds))));
        if target.map_or_else(|| root.map(|it| self.body[it].ty), |it| Some(it.ty))
            == Some(Term::BOOL)
        {
            news.extend(
                facts.decide(&self.truth(value, 0)).map(|holds| (atom, as_relation(holds))),
            );
        }
        match root.filter(|_| target.is_none_or(|place| place.as_local().is_some())) {
            Some(root) => facts.forget(|atom| self.reads[atom.0].locals.contains(&root)),
            None => facts.forget(|known| known == atom || known == presence),
        }
        news.into_iter().for_each(|(atom, relation)| facts.add(atom, relation));
    }

    /// The positive constant that a value adds to a counter.
    fn step_of(&mut self, counter: Atom, value: &Rvalue<'db>) -> Option<i128> {
        let Rvalue::Binary(BinaryOp::Add | BinaryOp::WrappingAdd, operands) = value else {
            return None;
        };
        let Value::Number(step @ 1..) = self.literal(&operands[1])? else { return None };
        (self.operand(&operands[0], 0)? == counter).then_some(step)
    }

    fn cases_of(&mut self, terminator: &'db Terminator<'db>) -> Vec<(Condition<'db>, BlockId)> {
        match *terminator {
            Terminator::Branch { ref condition, then, .. } => {
                let local = condition.place().and_then(Place::as_local);
                let condition = match local.and_then(|local| self.short_circuit(local)) {
                    Some((left, first, _)) if std::ptr::eq(first, terminator) => {
                        self.truth(left, 0)
                    }
                    _ => self.operand_truth(condition, 0),
                };
                vec![(condition, then)]
            }
            Terminator::Comptime { mut condition, then, .. } => {
                let mut relation = Relation::TRUE;
                while let (Head::Not | Head::Truth, &[inner]) = condition.view(self.db) {
                    if condition.head(self.db) == Head::Not {
                        relation = if relation == Relation::TRUE {
                            Relation::FALSE
                        } else {
                            Relation::TRUE
                        };
                    }
                    condition = inner;
                }
                let atom = self.intern(Operator::Constant(Value::Other(condition)), Vec::new());
                vec![(Condition::Test(atom, relation), then)]
            }
            Terminator::Switch { ref place, ref cases, .. } => {
                let atom = self.place(place, 0);
                let test = |&(case, target)| {
                    let value = match case {
                        Case::Variant(index) => Some(Value::Number(index.into())),
                        Case::Value(term) => self.value_of(term),
                    };
                    let test = atom
                        .zip(value)
                        .map(|(atom, value)| Condition::Test(atom, Relation::Is(value)));
                    (test.filter(|_| place.ty != Term::BOOL).unwrap_or(Condition::Unknown), target)
                };
                cases.iter().map(test).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The left side of the `and` or `or` whose result a local is, the branch on that, and the
    /// right side.
    fn short_circuit(
        &self,
        local: LocalId,
    ) -> Option<(&'db Rvalue<'db>, &'db Terminator<'db>, &'db Rvalue<'db>)> {
        let &[(left, branch), (right, _)] = &self.locals[local.index()].definitions[..] else {
            return None;
        };
        let Terminator::Branch { condition, .. } = branch else { return None };
        let is_result = self.body[local].kind == LocalKind::Temporary
            && condition.place()?.as_local() == Some(local);
        is_result.then_some((left, branch, right))
    }

    /// The one value that a local ever has.
    pub(crate) fn definition(&self, local: LocalId) -> Option<&'db Rvalue<'db>> {
        let info = &self.locals[local.index()];
        match info.definitions[..] {
            [(value, _)] if !info.is_assigned && !info.is_lent => Some(value),
            _ => None,
        }
    }

    /// Whether a local that was computed from an atom still agrees with it where it is tested.
    fn stays(&self, local: LocalId, atom: Atom) -> bool {
        self.body[local].kind == LocalKind::Temporary || !self.reads[atom.0].may_change
    }

    fn intern(&mut self, operator: Operator<'db>, operands: Vec<Atom>) -> Atom {
        let key = (operator, operands);
        if let Some(&atom) = self.atoms.get(&key) {
            return atom;
        }
        let mut reads =
            Reads { locals: Vec::new(), may_change: matches!(key.0, Operator::Static(_)) };
        if let Operator::Local(local) = key.0 {
            let info = &self.locals[local.index()];
            reads.locals.push(local);
            // A loop's counter changes only between the turns.
            reads.may_change =
                (info.is_assigned || info.is_lent) && self.body[local].kind != LocalKind::Temporary;
        }
        for operand in &key.1 {
            reads.locals.extend(&self.reads[operand.0].locals);
            reads.may_change |= self.reads[operand.0].may_change;
        }
        reads.locals.sort_unstable();
        reads.locals.dedup();
        let atom = Atom(self.reads.len());
        self.reads.push(reads);
        self.atoms.insert(key, atom);
        atom
    }
}

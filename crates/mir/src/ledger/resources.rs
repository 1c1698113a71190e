//! The records and futures of a body: which local holds each, and where it was used.

use catalyst_hir::{ExprId, Item, Site};
use catalyst_ty::{
    Db, Term, Ty,
    problem::Problem,
    programs::{FutureFault, ProgramProblem},
};
use rustc_hash::FxHashMap;

use crate::{Base, LocalId, Operand, Place, Projection};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Record,
    /// A future that a call to a program gave.
    Called,
    /// A `final` block, or what a function of this program made of one.
    Written,
}

/// Something that may be used once.
struct Resource<'db> {
    kind: Kind,
    origin: Site<'db>,
    /// When it was read for that use, and where.
    used: Option<(u32, ExprId)>,
    /// A wrong use has been reported.
    is_misused: bool,
}

/// A resource as a value.
#[derive(Clone, Copy)]
pub(super) struct Held {
    index: usize,
    /// When it was read. An argument is read before the calls in later arguments, and used after.
    time: u32,
}

pub(super) struct Resources<'db> {
    db: &'db dyn Db,
    function: Item<'db>,
    list: Vec<Resource<'db>>,
    /// The resource in each local, and for a temporary when it was read.
    holders: FxHashMap<LocalId, (usize, Option<u32>)>,
    clock: u32,
    pub(super) problems: Vec<Problem<'db>>,
}

impl<'db> Resources<'db> {
    pub(super) fn new(db: &'db dyn Db, function: Item<'db>) -> Resources<'db> {
        Resources {
            db,
            function,
            list: Vec::new(),
            holders: FxHashMap::default(),
            clock: 0,
            problems: Vec::new(),
        }
    }

    pub(super) fn report(&mut self, source: ExprId, problem: ProgramProblem<'db>) {
        self.problems.push(Problem { site: self.function.body_site(source), kind: problem.into() });
    }

    fn now(&mut self) -> u32 {
        self.clock += 1;
        self.clock
    }

    pub(super) fn create(&mut self, kind: Kind, origin: Site<'db>) -> Held {
        self.list.push(Resource { kind, origin, used: None, is_misused: false });
        Held { index: self.list.len() - 1, time: self.now() }
    }

    /// A new future, if a value of this type is one or has one as a part.
    pub(super) fn future_in(&mut self, ty: Ty<'db>, kind: Kind, source: ExprId) -> Option<Held> {
        ty.tuple_parts(self.db)
            .contains(&Term::FINAL)
            .then(|| self.create(kind, self.function.body_site(source)))
    }

    pub(super) fn is_future(&self, held: Held) -> bool {
        self.list[held.index].kind != Kind::Record
    }

    pub(super) fn hold(&mut self, local: LocalId, held: Option<Held>) {
        match held {
            Some(held) => self.holders.insert(local, (held.index, None)),
            None => self.holders.remove(&local),
        };
    }

    /// Puts a resource in a temporary, whose use counts as of the time when it was read.
    pub(super) fn hold_early(&mut self, temporary: LocalId, held: Option<Held>) {
        self.holders.extend(held.map(|held| (temporary, (held.index, Some(held.time)))));
    }

    pub(super) fn in_operand(&mut self, operand: &Operand<'db>) -> Option<Held> {
        self.in_place(operand.place()?)
    }

    /// Reading a record's field spends nothing, and is fine afterwards.
    pub(super) fn in_place(&mut self, place: &Place<'db>) -> Option<Held> {
        let local = match (place.base, &place.path[..]) {
            (Base::Local(local), []) => local,
            (Base::Local(tuple), [Projection::Field(_)]) if place.ty == Term::FINAL => tuple,
            _ => return None,
        };
        if !self.holders.contains_key(&local) && place.ty.is_any_record(self.db) {
            let record = self.create(Kind::Record, self.function.body_site(place.source));
            self.hold(local, Some(record));
        }
        let (index, time) = *self.holders.get(&local)?;
        Some(Held { index, time: time.unwrap_or_else(|| self.now()) })
    }

    /// A use other than giving a record to a program or running a future.
    pub(super) fn pass_on(&mut self, held: Option<Held>, source: ExprId) {
        let Some(held) = held else { return };
        let resource = &mut self.list[held.index];
        match (resource.kind, resource.used) {
            (Kind::Record, Some((time, spent))) if time < held.time => {
                self.report_reuse(source, spent)
            }
            (Kind::Record | Kind::Called, _) => {}
            (Kind::Written, _) => resource.used = Some((held.time, source)),
        }
    }

    /// Gives an argument to a program, which spends it if it is a record.
    pub(super) fn spend(&mut self, argument: &Operand<'db>) {
        let Some(record) = self.in_operand(argument).filter(|&held| !self.is_future(held)) else {
            return;
        };
        let this = (record.time, argument.source());
        let used = &mut self.list[record.index].used;
        if let Some(other) = used.replace(this) {
            let (first, second) = if other < this { (other, this) } else { (this, other) };
            *used = Some(first);
            self.report_reuse(second.1, first.1);
        }
    }

    fn report_reuse(&mut self, source: ExprId, spent: ExprId) {
        self.report(source, ProgramProblem::RecordReused { spent: self.function.body_site(spent) });
    }

    pub(super) fn run(
        &mut self,
        held: Held,
        source: ExprId,
        in_final_code: bool,
        is_skippable: bool,
    ) {
        let future = &mut self.list[held.index];
        let fault = match future.used.replace((held.time, source)) {
            // Outside final code, that is the mistake.
            _ if !in_final_code => return future.is_misused = true,
            Some((_, first)) => FutureFault::RunAgain { first: self.function.body_site(first) },
            None if is_skippable => FutureFault::RunConditionally,
            None => return,
        };
        if !std::mem::replace(&mut future.is_misused, true) {
            self.report(source, ProgramProblem::Future(fault));
        }
    }

    pub(super) fn report_unused(&mut self) {
        for resource in self.list.iter().filter(|resource| resource.used.is_none()) {
            let fault = match resource.kind {
                Kind::Called => FutureFault::NeverRun,
                Kind::Written => FutureFault::NeverReturned,
                Kind::Record => continue,
            };
            self.problems.push(Problem {
                site: resource.origin,
                kind: ProgramProblem::Future(fault).into(),
            });
        }
    }
}

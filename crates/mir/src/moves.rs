//! Uses of a binding that is, or on some path may be, moved.
//!
//! From each `move` that control can reach, a search follows every path until the binding gets a
//! new value, is moved again, or goes out of scope.

use catalyst_hir::{ExprId, Item, Name};
use catalyst_ty::{
    Db, Head, Term,
    problem::{MovePath, Problem, ProblemKind},
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    BlockId, Body, LocalId, Operand, Place, Rvalue, ScopeId, ScopeKind, Statement, StatementKind,
    Terminator, Traversal,
};

/// A statement of a block, or its terminator after the last. Points are in the order of the source.
type Point = (BlockId, usize);

pub(crate) fn check_moves<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    body: &Body<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    let Some(code) = function.body(db).map(|source| &source.code) else { return };
    let mut reachable = Traversal::new(body);
    let mut moves = Vec::new();
    let mut last_uses = vec![(BlockId::ENTRY, 0); body.locals.len()];
    reachable.reach(BlockId::ENTRY);
    while let Some(block) = reachable.next() {
        let mut note_use = |place: &Place<'db>, index| {
            if let Some(local) = place.root() {
                last_uses[local.index()] = last_uses[local.index()].max((block, index));
            }
        };
        body[block].terminator.for_each_use(|place| note_use(place, body[block].statements.len()));
        for (index, statement) in body[block].statements.iter().enumerate() {
            statement.kind.for_each_use(|place| note_use(place, index));
            moves.extend(moved_local(statement).map(|local| ((block, index), local)));
        }
        reachable.follow(&body[block].terminator);
    }
    moves.sort_unstable();

    let mut reported = FxHashSet::default();
    for (point, local) in moves {
        let name: Option<&Name> =
            body[local].kind.binding().map(|binding| code.word(code.bindings[binding].word));
        let Some(name) = name.filter(|name| !name.is_empty()) else { continue };
        let mut search = Search::new(db, body, local, point, last_uses[local.index()]);
        search.run(&reachable);
        for found in search.uses.iter().filter(|found| reported.insert(found.source)) {
            let kind = ProblemKind::UseAfterMove {
                name: name.clone(),
                moved: function.body_site(search.moved.source),
                path: search.path_to(function, found),
                is_variable: body[local].is_mutable,
            };
            problems.push(Problem { site: function.body_site(found.source), kind });
        }
    }
}

fn moved_local(statement: &Statement<'_>) -> Option<LocalId> {
    match &statement.kind {
        StatementKind::Init(_, Rvalue::Use(Operand::Move(place)))
        | StatementKind::Assign(_, Rvalue::Use(Operand::Move(place))) => place.as_local(),
        _ => None,
    }
}

/// A condition without its negations, and whether they leave its value as it is.
fn without_negations<'db>(db: &'db dyn Db, mut condition: Term<'db>) -> (Term<'db>, bool) {
    let mut is_same = true;
    while let (Head::Not, &[inner]) = condition.view(db) {
        condition = inner;
        is_same = !is_same;
    }
    (condition, is_same)
}

struct Use {
    point: Point,
    scope: ScopeId,
    source: ExprId,
}

/// The search from one `move`.
struct Search<'a, 'db> {
    db: &'db dyn Db,
    body: &'a Body<'db>,
    local: LocalId,
    start: Point,
    moved: &'a Statement<'db>,
    /// No path leads from a later point to a use. It keeps a long run of moves linear.
    horizon: Option<Point>,
    /// The values of comptime conditions in every instance that has the `move`.
    decided: FxHashMap<Term<'db>, bool>,
    traversal: Traversal<'a, 'db>,
    uses: Vec<Use>,
}

impl<'a, 'db> Search<'a, 'db> {
    fn new(
        db: &'db dyn Db,
        body: &'a Body<'db>,
        local: LocalId,
        start: Point,
        last_use: Point,
    ) -> Self {
        let moved = &body[start.0].statements[start.1];
        let mut inside =
            body.ancestors(moved.scope).take_while(|&scope| scope != body[local].scope);
        let may_go_back =
            inside.any(|scope| matches!(body[scope].kind, ScopeKind::Loop | ScopeKind::Defer(_)));
        let horizon = (!may_go_back).then_some(last_use);
        let traversal = Traversal::new(body);
        Search {
            db,
            body,
            local,
            start,
            moved,
            horizon,
            decided: FxHashMap::default(),
            traversal,
            uses: Vec::new(),
        }
    }

    fn run(&mut self, reachable: &Traversal<'_, 'db>) {
        let body = self.body;
        for scope in body.ancestors(self.moved.scope) {
            match body[scope].kind {
                ScopeKind::Comptime { condition, holds } => {
                    let (condition, is_same) = without_negations(self.db, condition);
                    self.decided.insert(condition, holds == is_same);
                }
                // A `move` in a deferred action happens at each exit.
                ScopeKind::Defer(defer) => {
                    let exits = body[defer].continuations.iter().map(|&(exit, _)| exit);
                    for exit in exits.filter(|&exit| reachable.has_entered(defer, exit)) {
                        self.traversal.note_entered(defer, exit);
                    }
                }
                ScopeKind::Block
                | ScopeKind::Branch
                | ScopeKind::Loop
                | ScopeKind::Final
                | ScopeKind::StateOperands => {}
            }
        }
        // `x = move x` leaves it with a value.
        if self.moved.kind.overwritten() != Some(self.local) {
            self.scan((self.start.0, self.start.1 + 1));
        }
        while let Some(block) = self.traversal.next() {
            self.scan((block, 0));
        }
    }

    /// Looks at the rest of a block, and goes on from it if the binding is still without a value.
    fn scan(&mut self, (id, first): Point) {
        let body = self.body;
        let block = &body[id];
        for (index, statement) in block.statements.iter().enumerate().skip(first) {
            if self.horizon.is_some_and(|horizon| (id, index) > horizon) {
                return;
            }
            statement.kind.for_each_use(|place| self.note_use(place, (id, index), statement.scope));
            let is_moved = moved_local(statement) == Some(self.local)
                && !self.is_deferred_apart(statement.scope);
            if is_moved || statement.kind.overwritten() == Some(self.local) {
                return;
            }
        }
        block
            .terminator
            .for_each_use(|place| self.note_use(place, (id, block.statements.len()), block.scope));
        if !body.encloses(body[self.local].scope, block.scope) {
            return;
        }
        match block.terminator {
            Terminator::Comptime { condition, then, otherwise }
                if let Some(holds) = self.value_of(condition) =>
            {
                self.traversal.reach(if holds { then } else { otherwise })
            }
            ref terminator => self.traversal.follow(terminator),
        }
    }

    fn value_of(&self, condition: Term<'db>) -> Option<bool> {
        let (condition, is_same) = without_negations(self.db, condition);
        self.decided.get(&condition).map(|&value| value == is_same)
    }

    fn note_use(&mut self, place: &Place<'db>, point: Point, scope: ScopeId) {
        if place.root() == Some(self.local) && !self.is_deferred_apart(scope) {
            self.uses.push(Use { point, scope, source: place.source });
        }
    }

    /// Whether a scope is in a deferred action that the `move` is not in. What such an action does
    /// with the binding is left to a lint, as a flag may guard it.
    fn is_deferred_apart(&self, scope: ScopeId) -> bool {
        let body = self.body;
        let mut apart =
            body.ancestors(scope).take_while(|&scope| !body.encloses(scope, self.moved.scope));
        apart.any(|scope| matches!(body[scope].kind, ScopeKind::Defer(_)))
    }

    /// The loop or the branch by which the `move` comes before a use, unless it always does.
    fn path_to(&self, function: Item<'db>, found: &Use) -> Option<MovePath<'db>> {
        let body = self.body;
        let site = |scope: ScopeId| function.body_site(body[scope].source);
        let holds_use = |scope: ScopeId| body.encloses(scope, found.scope);
        let mut around = body.ancestors(self.moved.scope);
        let is_deferred =
            |scope: ScopeId| matches!(body[scope].kind, ScopeKind::Defer(_)) && !holds_use(scope);
        // A deferred action runs after the rest of its block, though it is written before.
        let runs_later = body
            .ancestors(self.moved.scope)
            .any(|it| is_deferred(it) && body[it].parent.is_some_and(holds_use));
        if found.point <= self.start || runs_later {
            return around
                .find(|&it| body[it].kind == ScopeKind::Loop && holds_use(it))
                .map(site)
                .map(MovePath::NextTurn);
        }
        around.take_while(|&scope| !holds_use(scope)).find_map(|scope| match body[scope].kind {
            ScopeKind::Branch | ScopeKind::Comptime { .. } => Some(MovePath::Branch(site(scope))),
            ScopeKind::Loop => Some(MovePath::Loop(site(scope))),
            ScopeKind::Block
            | ScopeKind::Defer(_)
            | ScopeKind::Final
            | ScopeKind::StateOperands => None,
        })
    }
}
